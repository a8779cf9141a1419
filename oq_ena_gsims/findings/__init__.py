"""Rules on ground-motion models and their use."""
