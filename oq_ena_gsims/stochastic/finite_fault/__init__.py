"""Finite-fault simulation, as Atkinson and Boore 2006 ran it, and the fit to its records."""
