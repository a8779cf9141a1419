"""The spectra that an engineer designs to, from a finished job.

The standards were not at hand. Their formulas are from memory, and the tests compare them with
published values and with their own aims.
"""
