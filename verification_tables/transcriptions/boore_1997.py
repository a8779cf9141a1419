"""Boore et al. (1997), transcribed by a language model.

It follows section A2.2 of Campbell (2004).
"""

import math

from . import boore_1997_figures as figures
from . import west_common as common

ORIGIN = (
    "A language model's transcription of Boore et al. (1997) from Campbell (2004), eqs A10-A14 and "
    "Table A3, with the parts of sigma that the OpenQuake engine and OpenSHA tabulate."
)

GSIM = "WNA_BooreEtAl1997"
CLASSES = {
    GSIM: {
        "site": ("vs30", "bc"),
        "faulting": ("rake", "strike_slip", "reverse", "unspecified", "usgs_average"),
        "sigma": tuple(common.SCATTER_SHARE),
        "component": common.COMPONENTS,
    }
}

TABLE = common.table(figures.COLUMNS, figures.PRINTED)
common.put_columns(TABLE, figures.PART_COLUMNS, figures.PARTS)
common.put_columns(TABLE, ("s",), figures.COMPONENT_SCATTER)


def _mechanism(rake: float) -> str:
    if abs(rake) <= 30 or abs(rake) >= 150:
        return "strike_slip"
    if 30 < rake < 150:
        return "reverse"
    return "unspecified"


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total, inter-event and intra-event standard deviations."""
    chosen = common.settings(CLASSES, gsim, options)
    c = common.at(TABLE, imt)
    m = row["rup_mag"]
    vs30 = row["site_vs30"] if chosen["site"] == "vs30" else 760.0
    faulting = _mechanism(row["rup_rake"]) if chosen["faulting"] == "rake" else chosen["faulting"]

    c1 = {  # eq A13, and the text after eq A14
        "unspecified": c["c1U"],
        "strike_slip": c["c1S"],
        "reverse": c["c1R"],
        "usgs_average": (c["c1S"] + c["c1R"]) / 2,
    }[faulting]
    r = math.sqrt(row["dist_rjb"] ** 2 + c["c5"] ** 2)  # eq A12
    f1 = c["c2"] * (m - 6) + c["c3"] * (m - 6) ** 2 + c["c4"] * math.log(r)  # eq A11
    f2 = c["c6"] * math.log(vs30 / c["c7"])  # eq A14
    ln_y = c1 + f1 + f2  # eq A10
    return {"MEAN": common.median(ln_y, chosen), **common.sigmas_with_scatter(c, chosen["sigma"])}


KEYS = ("rup_mag", "rup_rake", "dist_rjb", "site_vs30")
# fmt: off
SHORT_ROWS = common.rows(KEYS, [
    (5.0, 0, 0, 180), (5.5, 90, 3, 1070), (5.5, -90, 60, 310), (6.0, 180, 10, 620),
    (6.0, 60, 100, 250), (6.5, -60, 1, 520), (6.5, -170, 30, 1500), (7.0, 120, 15, 400),
    (7.0, -120, 80, 900), (7.5, 20, 5, 200), (7.5, 90, 45, 760), (8.0, -90, 150, 360),
])
FULL_ROWS = SHORT_ROWS + common.rows(KEYS, [
    # The rake thresholds
    *[(6.7, rake, 12, 450) for rake in (
        -180, -150.1, -150, -149.9, -30.1, -30, -29.9, 29.9, 30, 30.1, 149.9, 150, 150.1)],
    # The range of magnitude, distance and site
    *[(m, rake, rjb, vs30) for m in (4.5, 5.8, 7.2, 8.3) for rake, rjb, vs30 in (
        (90, 0, 760), (0, 7, 150), (-90, 40, 2500), (0, 300, 560))],
])
# fmt: on
SHORT_IMTS = ["pga", 0.1, 0.175, 0.5, 1.25, 2.0]

CASES = [
    common.case(GSIM, {}, FULL_ROWS, common.all_measures(common.periods(TABLE), 0.105, 0.775)),
    *common.option_cases(CLASSES, GSIM, SHORT_ROWS, SHORT_IMTS),
]
