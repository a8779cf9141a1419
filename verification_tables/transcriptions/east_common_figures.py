"""Figures shared by the eastern North America relations, and the types of their tables.

Campbell (2004), section A3, refers to Table 5.5 of its parent chapter for the B/C factors without
printing them. These are the factors of the 2008 USGS hazard codes, parsed by script.
"""

# Rows of coefficients, keyed by period in seconds, "pga" or "pgv".
Table = dict[float | str, tuple[float, ...]]
# Values of log10 Y, with a row for each distance and a column for each magnitude.
Grid = tuple[tuple[float, ...], ...]

# fmt: off
# Amplitude on the NEHRP B/C boundary over amplitude on hard rock.
BC_FACTORS: Table = {
    "pga": (1.52,),
    0.1: (1.74,),
    0.2: (1.76,),
    0.3: (1.72,),
    0.5: (1.58,),
    1.0: (1.34,),
    2.0: (1.20,),
}
# fmt: on
