"""Atkinson and Boore (2003), transcribed by a language model.

It follows section A4.1 of Campbell (2004).
"""

import math

from . import atkinson_boore_2003_figures as figures
from . import west_common as common
from .number_options import Numbers

ORIGIN = (
    "A language model's transcription of Atkinson and Boore (2003) from Campbell (2004), eqs "
    "A57-A63 and Table A38, with the units, c5-c8 and eq A63 corrected, the authors' 2008 erratum, "
    "and the parts of sigma that the OpenQuake engine tabulates."
)

# Eq A58
REGIONS = {"global": "c1A", "cascadia": "c1C", "japan": "c1J"}
# (S_C, S_D, S_E)
SITES = {
    "B": (0.0, 0.0, 0.0),
    "C": (1.0, 0.0, 0.0),
    "D": (0.0, 1.0, 0.0),
    "E": (0.0, 0.0, 1.0),
    "bc": (0.5, 0.0, 0.0),
}

INTERFACE = "CSZ_AtkinsonBoore2003SInter"
INTRASLAB = "CSZ_AtkinsonBoore2003SSlab"
OPTIONS: dict[str, tuple] = {
    "region": tuple(REGIONS),
    "site": ("vs30", "vs30_usgs", *SITES),
    "depth_km": Numbers((None, 0, 20, 100)),
    "component": common.COMPONENTS,
}
CLASSES = {INTERFACE: OPTIONS, INTRASLAB: OPTIONS}

# From the text after eq A63.
MAX_MAGNITUDE = {INTERFACE: 8.5, INTRASLAB: 8.0}
MAX_DEPTH = 100.0


def _table(gsim: str, region: str) -> dict:
    if gsim == INTERFACE:
        printed, parts, kind = figures.INTERFACE, figures.INTERFACE_PARTS, "interface"
    else:
        printed, parts, kind = figures.INTRASLAB, figures.INTRASLAB_PARTS, "intraslab"
    table = common.table(figures.COLUMNS, printed)
    common.put_columns(table, figures.PART_COLUMNS, parts)
    # Corrected: c5, c6 and c8 need more digits than are printed, and the two constants that the
    # text calls c6 and c7 are the c7 and c8 of eq A61.
    spreading = dict.fromkeys(table, figures.SPREADING[kind])
    common.put_columns(table, figures.SPREADING_COLUMNS, spreading)
    if gsim == INTERFACE and region == "global":
        # Corrected: Atkinson and Boore's (2008) erratum, at 0.2 and 0.4 s.
        common.put_columns(table, figures.ERRATUM_COLUMNS, figures.ERRATUM)
    for c in table.values():
        c["c1"] = c[REGIONS[region]]
    return table


TABLES = {(gsim, region): _table(gsim, region) for gsim in CLASSES for region in REGIONS}


def _site_class(site: str, row: dict) -> str:
    if site in SITES:
        return site
    vs30 = row["site_vs30"]
    if vs30 > 760:
        return "bc" if site == "vs30_usgs" else "B"
    if vs30 > 360:
        return "C"
    if vs30 >= 180:
        return "D"
    return "E"


def _ln_class_b(c: dict, m: float, rrup: float, depth: float) -> float:
    """Eq A57 without the site term, in g."""
    g = -math.exp(c["c5"] + c["c6"] * m)  # eq A60
    r = math.sqrt(rrup**2 + (c["c7"] * math.exp(c["c8"] * m)) ** 2)  # eq A61
    f1 = c["c2"] * m + g * math.log(r) + c["c3"] * r + c["c4"] * depth  # eq A59
    # Corrected: Table A38 gives cm/s^2, not g.
    return c["c1"] + f1 - math.log(981)


def _f3(a_b: float, period: float) -> float:
    """Eq A63."""
    if a_b <= 0.102 or period >= 1:
        return 1.0
    if a_b < 0.510:
        ramp = (a_b - 0.102) / 0.408
        return 1 - ramp if period <= 0.5 else 1 - (1 / period - 1) * ramp
    if period <= 0.5:
        return 0.0
    return 2 - 1 / period  # corrected: the printed equation omits this case


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total, inter-event and intra-event standard deviations."""
    chosen = common.settings(CLASSES, gsim, options)
    table = TABLES[gsim, chosen["region"]]
    c = common.at(table, imt)
    m = min(row["rup_mag"], MAX_MAGNITUDE[gsim])
    depth = min(common.depth(chosen, row), MAX_DEPTH)
    rrup = row["dist_rrup"]
    s_c, s_d, s_e = SITES[_site_class(chosen["site"], row)]

    a_b = math.exp(_ln_class_b(table["pga"], m, rrup, depth))  # with the region's own c1
    f2 = c["c9"] * s_c + c["c10"] * s_d + c["c11"] * s_e  # eq A62
    f3 = _f3(a_b, 0.0 if isinstance(imt, str) else imt)  # PGA goes with the short periods
    ln_y = _ln_class_b(c, m, rrup, depth) + f2 * f3  # eq A57
    return {
        "MEAN": common.median(ln_y, chosen),
        "TOTAL_STDDEV": c["sigma"],
        "INTER_EVENT_STDDEV": c["s2"] * math.log(10),
        "INTRA_EVENT_STDDEV": c["s1"] * math.log(10),
    }


KEYS = ("rup_mag", "rup_hypo_depth", "dist_rrup", "site_vs30")
# Each class has rows on all three branches of eq A63. An interface event needs an unusual depth
# for A_B to reach 0.51 g.
# fmt: off
SHORT_ROWS = {
    INTERFACE: common.rows(KEYS, [
        (5.5, 15, 30, 300), (6.5, 25, 100, 150), (7.0, 30, 20, 500), (7.5, 40, 40, 1000),
        (8.0, 20, 200, 760), (8.0, 45, 30, 250), (8.5, 20, 15, 170), (8.5, 30, 100, 900),
        (9.0, 25, 60, 400), (9.0, 70, 40, 300), (8.2, 100, 20, 270), (8.5, 120, 10, 600),
    ]),
    INTRASLAB: common.rows(KEYS, [
        (5.5, 45, 50, 300), (6.0, 60, 150, 150), (6.5, 50, 50, 500), (6.8, 52, 55, 1000),
        (7.0, 60, 250, 760), (7.0, 60, 60, 250), (7.3, 50, 70, 170), (7.5, 120, 130, 900),
        (7.5, 45, 45, 400), (8.0, 60, 60, 300), (8.3, 100, 100, 160), (8.0, 70, 120, 600),
    ]),
}
THRESHOLD_ROWS = common.rows(KEYS, [
    # The site thresholds
    *[(7.2, 40, 90, vs30) for vs30 in (179.9, 180, 360, 360.1, 760, 760.1)],
    # The limits on magnitude and depth
    *[(m, 35, 80, 300) for m in (7.9, 8.0, 8.1, 8.4, 8.5, 8.6, 9.2)],
    *[(7.0, depth, 110, 500) for depth in (99, 100, 101, 160)],
    # The ends of the range
    (5.0, 0, 0, 760), (5.0, 30, 300, 250), (6.0, 10, 10, 1500), (8.8, 20, 500, 150),
])
# A_B rises through both hinges of eq A63 in small steps.
HINGE_ROWS = {
    INTERFACE: common.rows(KEYS, [
        *[(8.0, 30, rrup, 250) for rrup in (130, 110, 100, 90, 80, 60)],
        *[(8.5, depth, 20, 150) for depth in (60, 80, 90, 94, 97, 100)],
    ]),
    INTRASLAB: common.rows(KEYS, [
        *[(7.0, 50, rrup, 250) for rrup in (110, 90, 80, 75, 70, 60)],
        *[(8.0, 80, rrup, 150) for rrup in (130, 100, 90, 85, 83, 80)],
    ]),
}
# fmt: on
SHORT_IMTS = ["pga", 0.15, 0.2, 0.4, 0.6, 2.0]


def _cases(gsim: str) -> list[dict]:
    short = SHORT_ROWS[gsim]
    every = common.all_measures(common.periods(TABLES[gsim, "global"]), 0.3, 0.75)
    return [
        common.case(gsim, {}, short + THRESHOLD_ROWS + HINGE_ROWS[gsim], every),
        # A region has its own c1 at every period.
        *(common.case(gsim, {"region": region}, short, every) for region in ("cascadia", "japan")),
        *(common.case(gsim, {"site": site}, short, SHORT_IMTS) for site in SITES),
        common.case(gsim, {"site": "vs30_usgs"}, short + THRESHOLD_ROWS[:6], SHORT_IMTS),
        *(common.case(gsim, {"depth_km": km}, short, SHORT_IMTS) for km in OPTIONS["depth_km"][1:]),
        common.case(gsim, {"component": "larger"}, short, SHORT_IMTS),
        common.case(gsim, {"region": "cascadia", "site": "bc"}, short, SHORT_IMTS),
    ]


CASES = _cases(INTERFACE) + _cases(INTRASLAB)
