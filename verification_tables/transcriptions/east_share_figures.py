"""The factors of the SHARE project, to rock of 800 m/s and for the style of faulting.

Parsed by script from COEFFS_FS_ROCK of ToroEtAl2002SHARE and Campbell2003SHARE in the OpenQuake
engine, by the GEM Foundation. Keys are periods in seconds, or "pga". Columns: Frss, AFrock.
"""

from .east_common_figures import Table

TORO_SHARE: Table = {
    "pga": (1.22, 0.735106),
    0.03: (1.1794, 0.423049),
    0.04: (1.164, 0.477379),
    0.1: (1.08, 0.888509),
    0.2: (1.19, 1.197291),
    0.4: (1.23, 1.308267),
    1.0: (1.196667, 1.265762),
    2.0: (1.14, 1.215779),
    3.0: (1.14, 1.215779),
    4.0: (1.14, 1.215779),
}

CAMPBELL_SHARE: Table = {
    "pga": (1.22, 0.735106),
    0.02: (1.192, 0.474275),
    0.03: (1.178, 0.423049),
    0.05: (1.15, 0.550323),
    0.075: (1.115, 0.730061),
    0.1: (1.08, 0.888509),
    0.15: (1.15, 1.094622),
    0.2: (1.19, 1.197291),
    0.3: (1.23, 1.288309),
    0.5: (1.23, 1.311421),
    0.75: (1.199444, 1.298212),
    1.0: (1.196667, 1.265762),
    1.5: (1.191111, 1.197583),
    2.0: (1.14, 1.215779),
    3.0: (1.14, 1.215779),
    4.0: (1.14, 1.215779),
}
