"""The inputs of a simulation: their names, presets, limits and file."""
