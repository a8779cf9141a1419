"""Abrahamson and Silva (1997), transcribed by a language model.

It follows section A2.1 of Campbell (2004).
"""

import math

from . import abrahamson_silva_1997_figures as figures
from . import west_common as common

ORIGIN = (
    "A language model's transcription of Abrahamson and Silva (1997) from Campbell (2004), eqs "
    "A1-A9 and Tables A1 and A2, with the hanging wall's dip condition corrected."
)

HORIZONTAL = "WNA_AbrahamsonSilva1997"
VERTICAL = "WNA_AbrahamsonSilva1997Vertical"
SHARED_OPTIONS = {
    "site": ("vs30", "rock", "soil"),
    "faulting": ("rake", "reverse", "oblique", "other"),
    "hanging_wall": ("authors", "usgs2002", "off"),
}
CLASSES = {HORIZONTAL: {**SHARED_OPTIONS, "component": common.COMPONENTS}, VERTICAL: SHARED_OPTIONS}

TABLES = {
    HORIZONTAL: common.table(figures.COLUMNS, figures.HORIZONTAL),
    VERTICAL: common.table(figures.COLUMNS, figures.VERTICAL),
}
# From the text after eq A9.
CONSTANTS = {
    HORIZONTAL: {"c2": 0.512, "c4": 2, "c6": 0.17, "c7": -0.144, "c14": 0.03},
    VERTICAL: {"c2": 0.909, "c4": 3, "c6": 0.06, "c7": 0.275, "c14": 0.3},
}


def _faulting(faulting: str, row: dict) -> float:
    """F."""
    if faulting == "rake":
        return 1.0 if 45 <= row["rup_rake"] <= 135 else 0.0
    return {"reverse": 1.0, "oblique": 0.5, "other": 0.0}[faulting]


def _on_hanging_wall(rule: str, f: float, row: dict) -> bool:
    """HW."""
    if rule == "authors":
        # Corrected: the text after eq A9 has the dip condition the wrong way round.
        return common.rounded_dip(row) <= 70 and row["dist_rx"] > 0 and row["dist_ry0"] <= 0
    if rule == "usgs2002":
        return f == 1 and row["dist_rjb"] <= 0
    return False


def _f1(c: dict, m: float, rrup: float) -> float:
    """Eq A2."""
    r = math.sqrt(rrup**2 + c["c8"] ** 2)  # eq A3
    slope = c["c2"] if m <= 6.4 else c["c7"]
    return (
        slope * (m - 6.4)
        + c["c3"] * (8.5 - m) ** c["c4"]
        + (c["c5"] + c["c6"] * (m - 6.4)) * math.log(r)
    )


def _f2(c: dict, m: float) -> float:
    """Eq A4."""
    if m <= 5.8:
        return c["c9"]
    if m < 6.4:
        return c["c9"] + (c["c10"] - c["c9"]) * (m - 5.8) / 0.6
    return c["c10"]


def _f_hw_magnitude(m: float) -> float:
    """Eq A6."""
    if m <= 5.5:
        return 0.0
    if m < 6.5:
        return m - 5.5
    return 1.0


def _f_hw_distance(c: dict, rrup: float) -> float:
    """Eq A7."""
    if rrup <= 4:
        return 0.0
    if rrup <= 8:
        return c["c11"] * (rrup - 4) / 4
    if rrup <= 18:
        return c["c11"]
    if rrup <= 25:
        return c["c11"] * (1 - (rrup - 18) / 7)
    return 0.0


def _ln_rock(c: dict, m: float, rrup: float, f: float, hw: float) -> float:
    """Eq A1 without the soil term."""
    f3 = _f_hw_magnitude(m) * _f_hw_distance(c, rrup)  # eq A5
    return c["c1"] + _f1(c, m, rrup) + _f2(c, m) * f + f3 * hw


def _sigma(c: dict, m: float) -> float:
    """Eq A9."""
    if m <= 5:
        return c["c15"]
    if m < 7:
        return c["c15"] - c["c16"] * (m - 5)
    return c["c15"] - 2 * c["c16"]


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total standard deviation."""
    chosen = common.settings(CLASSES, gsim, options)
    c = common.at(TABLES[gsim], imt) | CONSTANTS[gsim]
    m, rrup = row["rup_mag"], row["dist_rrup"]
    f = _faulting(chosen["faulting"], row)
    hw = 1.0 if _on_hanging_wall(chosen["hanging_wall"], f, row) else 0.0
    soil = row["site_vs30"] < 600 if chosen["site"] == "vs30" else chosen["site"] == "soil"

    ln_y = _ln_rock(c, m, rrup, f, hw)
    if soil:
        # The rock PGA of the same table, with its faulting and hanging-wall terms.
        a_rock = math.exp(_ln_rock(TABLES[gsim]["pga"] | CONSTANTS[gsim], m, rrup, f, hw))
        ln_y += c["c12"] + c["c13"] * math.log(a_rock + c["c14"])  # eq A8
    return {"MEAN": common.median(ln_y, chosen), "TOTAL_STDDEV": _sigma(c, m)}


KEYS = (
    "rup_mag",
    "rup_rake",
    "rup_dip",
    "dist_rrup",
    "dist_rjb",
    "dist_rx",
    "dist_ry0",
    "site_vs30",
)
# fmt: off
# (magnitude, rake, dip, ztor, rx, ry0, vs30)
SHORT_ROWS = common.fault_rows(KEYS, [
    (5.0, 90, 45, 5, 8, 0, 300), (5.7, 0, 60, 2, 10, 0, 760), (6.0, 90, 45, 2, 12, 0, 400),
    (6.2, -90, 50, 0, 14, 0, 250), (6.6, 90, 30, 0, 12, 0, 900), (7.0, 90, 30, 0, 24, 0, 270),
    (7.0, 90, 80, 10, 1, 0, 760), (7.0, 90, 60, 0, 11.6, 0, 760), (7.0, 90, 45, 0, -10, 0, 350),
    (7.2, 44, 45, 0, 15, 0, 600), (7.2, 45, 45, 0, 15, 0, 599), (7.2, 135, 45, 0, 15, 3, 760),
    (7.5, 180, 90, 0, 2, 0, 200), (7.5, 120, 30, 0, 42, 0, 500), (8.0, 0, 90, 0, 100, 40, 1100),
    (6.7, 90, 45, 8, -3, 0, 760), (6.9, 0, 75, 9, 2, 0, 450), (7.3, 90, 60, 0, 20, 0, 300),
])
FULL_ROWS = SHORT_ROWS + common.fault_rows(KEYS, [
    # The magnitude hinges, on the hanging wall of a reverse fault
    *[(m, 90, 45, 3, 12, 0, (760, 300)[i % 2]) for i, m in enumerate(
        (4.0, 4.9, 5.0, 5.1, 5.4, 5.5, 5.6, 5.75, 5.8, 5.9, 6.3, 6.4, 6.45, 6.5, 6.6, 6.9, 7.0,
         7.1, 8.5, 8.7))],
    # The hanging wall's distance hinges: rrup is about half of rx
    *[(6.8, 90, 30, 0, rx, 0, (760, 300)[i % 2]) for i, rx in enumerate(
        (2, 7.8, 8, 8.4, 15.6, 16, 16.4, 35.6, 36, 36.6, 47, 49, 50))],
    # The edges of the hanging wall
    *[(7.0, 0, dip, 0, 12, 0, 760) for dip in (69.9, 70, 70.04, 70.06)],
    *[(7.0, 90, 45, 9, rx, 0, 760) for rx in (-0.1, 0, 0.1)],
    (7.0, 90, 45, 0, 15, 0.1, 760),
    # The rake and site thresholds
    *[(6.1, rake, 90, 0, 30, 0, 760) for rake in (-180, -135, -45, 44.9, 45, 135, 135.1)],
    *[(6.5, 0, 90, 0, 5, 0, vs30) for vs30 in (150, 599.9, 600, 1500)],
    # The ends of the distance range
    (5.0, 0, 90, 0, 0, 0, 300), (7.8, 0, 90, 0, 0, 0, 760), (4.5, -90, 60, 8, -200, 0, 300),
    (6.0, 90, 45, 4, -60, 20, 760), (8.0, 90, 30, 0, 300, 0, 300),
])
# fmt: on
SHORT_IMTS = ["pga", 0.05, 0.2, 0.7, 1.0, 4.0]

CASES = [
    case
    for gsim in CLASSES
    for case in (
        common.case(
            gsim, {}, FULL_ROWS, common.all_measures(common.periods(TABLES[gsim]), 0.025, 1.2)
        ),
        *common.option_cases(CLASSES, gsim, SHORT_ROWS, SHORT_IMTS),
        # The USGS rule follows F, not the rake.
        *(
            common.case(
                gsim, {"faulting": faulting, "hanging_wall": "usgs2002"}, SHORT_ROWS, SHORT_IMTS
            )
            for faulting in ("reverse", "oblique")
        ),
    )
]
