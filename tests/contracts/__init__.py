"""What we rely on in the engine, and it does not promise. Run these first on a new engine.

Each test asks the engine alone, so a failure names what changed in it, and no code of ours.
"""
