"""Sadigh et al. (1993, 1997), transcribed by a language model.

It follows sections A2.4 and A4.3 of Campbell (2004).
"""

import math

from . import sadigh_1997_figures as figures
from . import west_common as common

ORIGIN = (
    "A language model's transcription of Sadigh et al. (1993, 1997) from Campbell (2004), eqs "
    "A28-A31 and Tables A6-A8, with magnitude capped at 8.5 and three values of the soil c12 "
    "corrected."
)

HORIZONTAL = "WNA_SadighEtAl1997"
VERTICAL = "WNA_SadighEtAl1997Vertical"
INTERFACE = "CSZ_SadighEtAl1997SInter"
CLASSES = {
    HORIZONTAL: {
        "site": ("vs30", "rock", "soil"),
        "faulting": ("rake", "reverse", "strike_slip", "usgs_average"),
        "component": common.COMPONENTS,
    },
    VERTICAL: {"site": ("vs30", "rock"), "faulting": ("rake", "reverse", "strike_slip", "oblique")},
    INTERFACE: {"site": ("vs30", "rock", "soil"), "component": common.COMPONENTS},
}


def _soil_table(printed: dict) -> dict:
    table = common.table(figures.COLUMNS, printed)
    # Corrected: Table A8 rounds these to 0.45, 0.48 and 0.52.
    table[0.2]["c12"] = 0.445
    table[0.4]["c12"] = 0.475
    table[0.75]["c12"] = 0.515
    return table


# Each is a pair: the table for M <= 6.5, and the table for M > 6.5.
ROCK = (
    common.table(figures.COLUMNS, figures.ROCK_SMALL),
    common.table(figures.COLUMNS, figures.ROCK_LARGE),
)
VERTICAL_ROCK = (
    common.table(figures.COLUMNS, figures.VERTICAL_ROCK_SMALL),
    common.table(figures.COLUMNS, figures.VERTICAL_ROCK_LARGE),
)
SOIL = (_soil_table(figures.SOIL_SMALL), _soil_table(figures.SOIL_LARGE))


def _tables(gsim: str, site: str, row: dict) -> tuple[dict, dict]:
    rock = row["site_vs30"] > 750 if site == "vs30" else site == "rock"
    if gsim != VERTICAL:
        return ROCK if rock else SOIL
    if not rock:
        raise ValueError("the vertical relation has no coefficients for soil")
    return VERTICAL_ROCK


def _faulting(faulting: str, row: dict) -> float:
    """F."""
    if faulting == "rake":
        return 1.0 if 45 <= row["rup_rake"] <= 135 else 0.0
    return {"reverse": 1.0, "oblique": 0.5, "usgs_average": 0.5, "strike_slip": 0.0}[faulting]


def _sigma(c: dict, m: float) -> float:
    """Eq A31."""
    if m <= c["c13"]:
        return c["c9"]
    if m < c["c14"]:
        return c["c10"] - c["c11"] * m
    return c["c12"]


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total standard deviation."""
    chosen = common.settings(CLASSES, gsim, options)
    # Corrected: eq A29 has no value above M 8.5, so the cap of section A4.3 holds for every class.
    m = min(row["rup_mag"], 8.5)
    rrup = row["dist_rrup"]
    small, large = _tables(gsim, chosen["site"], row)
    c = common.at(small if m <= 6.5 else large, imt)
    f = 1.0 if gsim == INTERFACE else _faulting(chosen["faulting"], row)  # section A4.3

    r = rrup + c["c7"] * math.exp(c["c8"] * m)  # eq A30
    scaling = (  # eq A29
        c["c3"] * m
        + c["c4"] * (8.5 - m) ** 2.5
        + c["c5"] * math.log(r)
        + c["c6"] * math.log(rrup + 2)
    )
    ln_y = c["c1"] * f + c["c2"] + scaling  # eq A28
    return {"MEAN": common.median(ln_y, chosen), "TOTAL_STDDEV": _sigma(c, m)}


KEYS = ("rup_mag", "rup_rake", "dist_rrup", "site_vs30")
# fmt: off
SHORT_ROWS = common.rows(KEYS, [
    (5.0, 0, 5, 300), (5.0, 90, 40, 800), (6.0, -90, 0, 1100), (6.2, 90, 12, 400),
    (6.5, 180, 25, 760), (6.6, 60, 2, 750), (7.0, 120, 70, 900), (7.1, -60, 15, 200),
    (7.5, 0, 1, 1500), (8.0, 90, 150, 560), (8.5, 20, 30, 270), (9.0, 90, 50, 760),
])
# Both sides of every magnitude hinge, for rock and then for soil
HINGE_ROWS = [
    common.rows(KEYS, [
        (m, rake, rrup, vs30) for m, rake, rrup in (
            (4.0, 0, 10), (5.5, 90, 200), (5.9, 90, 0), (6.0, 0, 3), (6.1, -90, 60), (6.4, 90, 20),
            (6.5, 90, 8), (6.51, 0, 8), (6.9, 90, 35), (7.0, 0, 0), (7.05, 180, 100), (7.2, 90, 5),
            (7.21, 0, 18), (7.3, -90, 45), (8.4, 90, 10), (8.5, 90, 300), (8.6, 0, 20),
            (9.2, 90, 80))
    ])
    for vs30 in (1000, 350)
]
THRESHOLD_ROWS = common.rows(KEYS, [
    (5.7, -180, 14, 750.1), (5.8, -135, 14, 750), (6.3, -45, 22, 750.1), (6.7, 44.9, 9, 750.1),
    (6.7, 45, 11, 750), (6.8, 45, 13, 750.1), (7.4, 135, 28, 750.1), (7.6, 135.1, 28, 749.9),
])
# fmt: on
FULL_ROWS = SHORT_ROWS + HINGE_ROWS[0] + HINGE_ROWS[1] + THRESHOLD_ROWS
SHORT_IMTS = ["pga", 0.075, 0.2, 0.6, 1.0, 3.0]


def _horizontal_cases(gsim: str) -> list[dict]:
    def inputs(rows: list[dict]) -> list[dict]:
        keys = [key for key in KEYS if gsim == HORIZONTAL or key != "rup_rake"]
        return [{key: row[key] for key in keys} for row in rows]

    # Rows of both sites can share only the soil table's range, so the rock table's other periods
    # are in a second default case.
    rock, soil = common.periods(ROCK[0]), common.periods(SOIL[0])
    shared = soil + [period for period in rock if soil[0] <= period <= soil[-1]]
    rock_only = sorted([period for period in rock if period not in shared] + [0.06, 6.0])
    return [
        common.case(gsim, {}, inputs(FULL_ROWS), common.all_measures(shared, 0.35, 2.5)),
        common.case(gsim, {}, inputs(HINGE_ROWS[0]), rock_only, "rock_periods"),
        *common.option_cases(CLASSES, gsim, inputs(SHORT_ROWS), SHORT_IMTS),
    ]


def _vertical_cases() -> list[dict]:
    def on_rock(rows: list[dict]) -> list[dict]:
        return [row | {"site_vs30": max(row["site_vs30"], 750.1)} for row in rows]

    every = common.all_measures(common.periods(VERTICAL_ROCK[0]), 0.08, 1.2)
    far = [row | {"dist_rrup": 3 * row["dist_rrup"] + 1} for row in HINGE_ROWS[0][:10]]
    return [
        common.case(
            VERTICAL, {}, on_rock(SHORT_ROWS + HINGE_ROWS[0] + far + THRESHOLD_ROWS), every
        ),
        # With site="rock", a soil velocity is no error.
        common.case(VERTICAL, {"site": "rock"}, SHORT_ROWS, SHORT_IMTS),
        *(
            common.case(VERTICAL, {"faulting": faulting}, on_rock(SHORT_ROWS), SHORT_IMTS)
            for faulting in ("reverse", "strike_slip", "oblique")
        ),
    ]


CASES = _horizontal_cases(HORIZONTAL) + _vertical_cases() + _horizontal_cases(INTERFACE)
