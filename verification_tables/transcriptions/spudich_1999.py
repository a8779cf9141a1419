"""Spudich et al. (1999), transcribed by a language model.

It follows section A2.5 of Campbell (2004).
"""

import math

from . import spudich_1999_figures as figures
from . import west_common as common

ORIGIN = (
    "A language model's transcription of Spudich et al. (1999) from Campbell (2004), eqs A32-A35 "
    "and Table A9, with the parts of sigma that OpenSHA and the OpenQuake engine tabulate."
)

GSIM = "WNA_SpudichEtAl1999"
CLASSES = {
    GSIM: {
        "site": ("vs30", "rock", "soil"),
        "sigma": tuple(common.SCATTER_SHARE),
        "component": common.COMPONENTS,
    }
}

TABLE = common.table(figures.COLUMNS, figures.PRINTED)
common.put_columns(TABLE, figures.PART_COLUMNS, figures.PARTS)
common.put_columns(TABLE, ("s",), figures.COMPONENT_SCATTER)


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total, inter-event and intra-event standard deviations."""
    chosen = common.settings(CLASSES, gsim, options)
    c = common.at(TABLE, imt)
    m = row["rup_mag"]
    soil = row["site_vs30"] < 600 if chosen["site"] == "vs30" else chosen["site"] == "soil"

    r = math.sqrt(row["dist_rjb"] ** 2 + c["c5"] ** 2)  # eq A34
    f1 = c["c2"] * (m - 6) + c["c3"] * (m - 6) ** 2 + c["c4"] * math.log(r)  # eq A33
    f2 = c["c6"] if soil else 0.0  # eq A35
    ln_y = c["c1"] + f1 + f2  # eq A32
    return {"MEAN": common.median(ln_y, chosen), **common.sigmas_with_scatter(c, chosen["sigma"])}


KEYS = ("rup_mag", "dist_rjb", "site_vs30")
# fmt: off
SHORT_ROWS = common.rows(KEYS, [
    (5.0, 0, 180), (5.0, 25, 760), (5.5, 3, 1070), (5.5, 60, 310), (6.0, 10, 600), (6.0, 10, 599.9),
    (6.5, 1, 520), (6.5, 30, 1500), (7.0, 15, 400), (7.0, 80, 900), (7.7, 5, 620), (7.7, 100, 250),
])
FULL_ROWS = SHORT_ROWS + common.rows(KEYS, [
    (m, rjb, vs30) for m in (4.5, 5.3, 6.2, 7.2, 8.0) for rjb, vs30 in (
        (0, 760), (2, 150), (8, 601), (20, 599), (70, 2000), (250, 300))
])
# fmt: on
SHORT_IMTS = ["pga", 0.1, 0.175, 0.5, 1.25, 2.0]

CASES = [
    common.case(GSIM, {}, FULL_ROWS, common.all_measures(common.periods(TABLE), 0.105, 0.775)),
    *common.option_cases(CLASSES, GSIM, SHORT_ROWS, SHORT_IMTS),
]
