"""Youngs et al. (1997), transcribed by a language model.

It follows section A4.2 of Campbell (2004).
"""

import math

from . import west_common as common
from . import youngs_1997_figures as figures
from .number_options import Numbers

ORIGIN = (
    "A language model's transcription of Youngs et al. (1997) from Campbell (2004), eqs A64-A69 "
    "and Table A39, with the rock c5 and the soil c8 corrected."
)

INTERFACE = "CSZ_YoungsEtAl1997SInter"
INTRASLAB = "CSZ_YoungsEtAl1997SSlab"
OPTIONS = {"site": ("vs30", "rock", "soil"), "component": common.COMPONENTS}
CLASSES = {
    INTERFACE: {**OPTIONS, "depth_km": Numbers((None, 0, 20, 50))},
    INTRASLAB: {**OPTIONS, "depth_km": Numbers((None, 0, 55, 229))},
}

# Corrected: Table A39 prints 0.00617 for the rock c5, and 0.3648 for the soil c8.
ROCK = {imt: c | {"c5": 0.00607} for imt, c in common.table(figures.COLUMNS, figures.ROCK).items()}
SOIL = {imt: c | {"c8": 0.3643} for imt, c in common.table(figures.COLUMNS, figures.SOIL).items()}


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total standard deviation."""
    chosen = common.settings(CLASSES, gsim, options)
    rock = row["site_vs30"] >= 760 if chosen["site"] == "vs30" else chosen["site"] == "rock"
    c = common.at(ROCK if rock else SOIL, imt)
    m = row["rup_mag"]
    z_t = 1.0 if gsim == INTRASLAB else 0.0

    f1 = c["c2"] * m + c["c3"] * (10 - m) ** 3  # eq A65
    r = row["dist_rrup"] + c["c6"] * math.exp(c["c7"] * m)  # eq A67
    f2 = c["c4"] * math.log(r) + c["c5"] * common.depth(chosen, row)  # eq A66
    f3 = c["c8"] * z_t  # eq A68
    ln_y = c["c1"] + f1 + f2 + f3  # eq A64
    sigma = c["c9"] + c["c10"] * m if m <= 8 else c["c11"]  # eq A69
    return {"MEAN": common.median(ln_y, chosen), "TOTAL_STDDEV": sigma}


KEYS = ("rup_mag", "rup_hypo_depth", "dist_rrup", "site_vs30")
# fmt: off
SHORT_ROWS = common.rows(KEYS, [
    (5.0, 15, 20, 300), (5.5, 50, 120, 800), (6.0, 30, 30, 1100), (6.5, 60, 70, 400),
    (7.0, 20, 10, 760), (7.0, 20, 10, 759.9), (7.5, 100, 150, 900), (7.8, 45, 60, 200),
    (8.0, 25, 300, 1500), (8.2, 120, 130, 560), (8.5, 20, 40, 270), (9.0, 30, 100, 760),
])
ROCK_ROWS, SOIL_ROWS = (
    common.rows(KEYS, [
        (m, depth, rrup, vs30) for m, depth, rrup in (
            (4.5, 10, 10), (5.0, 0, 0), (5.0, 70, 400), (6.0, 40, 45), (6.8, 52, 55),
            (7.2, 150, 160), (7.5, 229, 250), (7.9, 30, 80), (8.0, 30, 80), (8.1, 30, 80),
            (8.5, 15, 15), (8.6, 20, 200), (9.0, 20, 25), (9.5, 35, 500))
    ])
    for vs30 in (1000, 350)
)
# fmt: on
SHORT_IMTS = ["pga", 0.075, 0.2, 0.6, 1.0, 3.0]

CASES = [
    case
    for gsim in CLASSES
    for case in (
        common.case(
            gsim,
            {},
            SHORT_ROWS + ROCK_ROWS + SOIL_ROWS,
            common.all_measures(common.periods(ROCK), 0.15, 1.2),
        ),
        # Only the soil table goes beyond 3 s.
        common.case(gsim, {}, SOIL_ROWS, ["pga", 2.0, 2.5, 3.0, 3.5, 4.0], "soil_periods"),
        *common.option_cases(CLASSES, gsim, SHORT_ROWS, SHORT_IMTS),
    )
]
