"""The inputs of a simulation: their names, presets, limits and file.

They stand under `engine`, since what a simulated table assumes follows from them.
"""
