"""Campbell and Bozorgnia (2003), transcribed by a language model.

It follows section A2.3 of Campbell (2004).
"""

import math

from . import boore_1997_figures
from . import campbell_bozorgnia_2003_figures as figures
from . import west_common as common

ORIGIN = (
    "A language model's transcription of Campbell and Bozorgnia (2003) from Campbell (2004), eqs "
    "A15-A27 and Tables A4 and A5, with eqs A22, A23 and A26 and columns c15-c17 corrected."
)

# (S_VFS, S_SR, S_FR)
SITES = {
    "firm_soil": (0.0, 0.0, 0.0),
    "very_firm_soil": (1.0, 0.0, 0.0),
    "soft_rock": (0.0, 1.0, 0.0),
    "firm_rock": (0.0, 0.0, 1.0),
    "generic_rock": (0.0, 0.5, 0.5),
    "generic_soil": (0.25, 0.0, 0.0),
}
# (F_RV, F_TH)
MECHANISMS = {
    "strike_slip": (0.0, 0.0),
    "reverse": (1.0, 0.0),
    "thrust": (0.0, 1.0),
    "reverse_or_thrust": (0.5, 0.5),
    "unknown": (0.25, 0.25),
}

HORIZONTAL = "WNA_CampbellBozorgnia2003"
VERTICAL = "WNA_CampbellBozorgnia2003Vertical"
SHARED_OPTIONS = {
    "faulting": ("rake", *MECHANISMS),
    "pga": ("corrected", "uncorrected"),
    "sigma": ("magnitude", "pga"),
    "hanging_wall": ("authors", "off"),
    "seismogenic_distance": ("plane", "vertical_fault"),
}
CLASSES = {
    HORIZONTAL: {"site": ("vs30", *SITES, "bc"), **SHARED_OPTIONS, "component": common.COMPONENTS},
    VERTICAL: {"site": ("vs30", *SITES), **SHARED_OPTIONS},
}


def _tables() -> dict:
    horizontal = common.table(figures.COLUMNS, figures.HORIZONTAL)
    vertical = common.table(figures.COLUMNS, figures.VERTICAL)
    # Corrected: the column printed as c15 is not c15, and c16 and c17 are missing.
    common.put_columns(horizontal, figures.LAST_COLUMNS, figures.HORIZONTAL_LAST)
    common.put_columns(vertical, figures.LAST_COLUMNS, figures.VERTICAL_LAST)

    # The B-C boundary borrows the velocity slope of Boore et al. (1997), at Table A4's periods.
    boore = common.table(boore_1997_figures.COLUMNS, boore_1997_figures.PRINTED)
    boore |= common.table(("c6",), figures.BC_SLOPE_BEYOND_TABLE_A3)
    for imt, c in horizontal.items():
        c["bc_slope"] = boore["pga" if imt == "uncorrected_pga" else imt]["c6"]
    return {HORIZONTAL: horizontal, VERTICAL: vertical}


TABLES = _tables()


def _site(site: str, row: dict) -> tuple[float, float, float]:
    """S_VFS, S_SR and S_FR."""
    if site == "bc":
        return SITES["generic_rock"]
    if site != "vs30":
        return SITES[site]
    if row["site_vs30"] < 368:
        return SITES["firm_soil"]
    if row["site_vs30"] <= 421:
        return SITES["very_firm_soil"]
    if row["site_vs30"] <= 830:
        return SITES["soft_rock"]
    return SITES["firm_rock"]


def _mechanism(faulting: str, row: dict) -> tuple[float, float]:
    """F_RV and F_TH."""
    if faulting != "rake":
        return MECHANISMS[faulting]
    if 22.5 <= row["rup_rake"] <= 157.5:
        return MECHANISMS["thrust" if common.rounded_dip(row) <= 45 else "reverse"]
    return MECHANISMS["strike_slip"]


def _r_seis(rule: str, row: dict) -> float:
    """The distance to the part of a planar rupture that is at least 3 km deep."""
    if rule == "vertical_fault":
        return max(row["dist_rrup"], math.sqrt(row["dist_rjb"] ** 2 + 3**2))
    rrup, ztor = row["dist_rrup"], row["rup_ztor"]
    if ztor >= 3:
        return rrup
    dip = math.radians(row["rup_dip"])
    # Both are measured down dip from the top edge: to the site's projection, and to 3 km depth.
    s = row["dist_rx"] * math.cos(dip) - ztor * math.sin(dip)
    s0 = (3 - ztor) / math.sin(dip)
    return math.sqrt(rrup**2 + max(s0 - s, 0) ** 2 - max(-s, 0) ** 2)


def _hw(stiff: float, row: dict) -> float:
    """Eq A23, where `stiff` is S_VFS + S_SR + S_FR."""
    # Corrected: the printed comma means "or".
    if stiff == 0 or common.rounded_dip(row) > 70 or row["dist_rjb"] >= 5:
        return 0.0
    return stiff * (5 - row["dist_rjb"]) / 5


def _f_hw_magnitude(m: float) -> float:
    """Eq A24."""
    if m < 5.5:
        return 0.0
    if m <= 6.5:
        return m - 5.5
    return 1.0


def _ln_y(c: dict, chosen: dict, row: dict) -> float:
    """Eq A15."""
    m, r_seis = row["rup_mag"], _r_seis(chosen["seismogenic_distance"], row)
    s_vfs, s_sr, s_fr = _site(chosen["site"], row)
    f_rv, f_th = _mechanism(chosen["faulting"], row)

    f1 = c["c2"] * m + c["c3"] * (8.5 - m) ** 2  # eq A16
    g = c["c7"] + c["c8"] * (s_vfs + s_sr) + c["c9"] * s_fr  # eq A19
    saturation = math.exp(c["c5"] * m + c["c6"] * (8.5 - m) ** 2)
    r = math.sqrt(r_seis**2 + g**2 * saturation**2)  # eq A18
    f2 = c["c4"] * math.log(r)  # eq A17
    f3 = c["c10"] * f_rv + c["c11"] * f_th  # eq A20
    f4 = c["c12"] * s_vfs + c["c13"] * s_sr + c["c14"] * s_fr  # eq A21
    if chosen["site"] == "bc":
        f4 += c["bc_slope"] * math.log(760 / 620)  # from generic rock, taken as 620 m/s
    f5 = 0.0
    if chosen["hanging_wall"] == "authors" and f_rv + f_th > 0:
        f_hw_distance = c["c15"] * (r_seis / 8) if r_seis < 8 else c["c15"]  # eq A25
        # Eq A22, corrected: the factor is F_RV + F_TH, not the printed f3(F).
        f5 = _hw(s_vfs + s_sr + s_fr, row) * (f_rv + f_th) * _f_hw_magnitude(m) * f_hw_distance
    return c["c1"] + f1 + f2 + f3 + f4 + f5


def _sigma_by_magnitude(c: dict, m: float) -> float:
    """Eq A26."""
    if m < 7.4:
        return c["c16"] - 0.07 * m
    return c["c16"] - 0.518  # corrected from the printed 0.503


def _sigma_by_pga(c: dict, pga: float) -> float:
    """Eq A27."""
    if pga <= 0.07:
        return c["c17"] + 0.351
    if pga < 0.25:
        return c["c17"] - 0.132 * math.log(pga)
    return c["c17"] + 0.183


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total standard deviation."""
    chosen = common.settings(CLASSES, gsim, options)
    if imt == "pga" and chosen["pga"] == "uncorrected":
        c = TABLES[gsim]["uncorrected_pga"]
    else:
        c = common.at(TABLES[gsim], imt)

    if chosen["sigma"] == "magnitude":
        sigma = _sigma_by_magnitude(c, row["rup_mag"])
    else:
        # PGA takes its own median, corrected or not, and SA the corrected PGA (the note to Table
        # A4). It is never the larger component.
        driver = c if imt == "pga" else TABLES[gsim]["pga"]
        sigma = _sigma_by_pga(c, math.exp(_ln_y(driver, chosen, row)))
    return {"MEAN": common.median(_ln_y(c, chosen, row), chosen), "TOTAL_STDDEV": sigma}


KEYS = (
    "rup_mag",
    "rup_rake",
    "rup_dip",
    "rup_ztor",
    "dist_rrup",
    "dist_rjb",
    "dist_rx",
    "site_vs30",
)
# fmt: off
# (magnitude, rake, dip, ztor, rx, ry0, vs30)
SHORT_ROWS = common.fault_rows(KEYS, [
    (5.0, 0, 90, 6, 10, 0, 300), (5.4, 90, 45, 5, 6, 0, 760), (6.0, 90, 60, 2, 6, 0, 400),
    (6.2, -90, 50, 0, 14, 0, 900), (6.5, 180, 90, 0, 70, 0, 400), (6.8, 90, 30, 0, 5, 0, 1100),
    (7.0, 90, 30, 0, 24, 0, 270), (7.0, 90, 80, 0, 2, 0, 760), (7.0, 60, 55, 1, -2, 0, 600),
    (7.2, 0, 40, 4, 15, 0, 500), (7.5, 120, 45, 0, -35, 0, 200), (7.8, 0, 90, 0, 120, 40, 1500),
])
# The median PGA falls through both hinges of eq A27 in small steps.
PGA_ROWS = common.fault_rows(KEYS, [
    *[(7.0, 0, 90, 0, rx, 0, 760) for rx in (2, 10, 12, 14, 17, 20, 30, 40, 45, 50, 58, 66, 120)],
    (5.0, 90, 45, 5, 6, 0, 300), (5.8, 90, 60, 6, 8, 0, 1100), (6.0, 90, 30, 10, 24, 0, 400),
    (6.0, -90, 60, 3, -18, 0, 300), (7.7, 90, 40, 0, -50, 0, 900),
])
FULL_ROWS = SHORT_ROWS + common.fault_rows(KEYS, [
    # The magnitude hinges, over a thrust
    *[(m, 90, 40, 3, 12, 0, (760, 400, 1000)[i % 3]) for i, m in enumerate(
        (4.5, 5.4, 5.5, 5.6, 6.4, 6.5, 6.6, 7.3, 7.4, 7.5, 8.5, 8.7))],
    # The site thresholds
    *[(6.9, 90, 50, 0, 9, 0, vs30) for vs30 in (367.9, 368, 421, 421.1, 830, 830.1)],
    # The rake and dip thresholds
    *[(6.7, rake, 60, 4, 5, 0, 760) for rake in (-180, -90, 22.4, 22.5, 157.5, 157.6)],
    *[(7.1, 90, dip, 0, 5, 0, 760) for dip in (44.9, 45, 45.04, 45.06, 69.9, 70, 70.04, 70.06)],
    # The taper in rjb, on either side of the rupture and off its end
    *[(7.0, 90, 45, 4, rx, 0, 760) for rx in (-5.1, -5, -4.9, -2.5, 18, 20.9, 21.1)],
    (7.0, 90, 45, 0, 10, 3, 760),
    # The hinge at r_seis = 8 km, and the 3 km depth
    *[(6.6, 90, 35, ztor, 0, 0, 900) for ztor in (0, 2.9, 3, 3.1, 7.8, 8, 8.2)],
    # Shallow ruptures, whose nearest point may be above or below 3 km
    *[(7.3, 90, 20, 0.5, rx, 0, 600) for rx in (-20, -1, 4, 9, 10, 40)],
    (6.3, 0, 90, 0, 0, 0, 300), (6.3, 0, 90, 1, -4, 6, 760), (6.3, -90, 60, 0, -3, 8, 400),
    # Far sites
    (5.0, 0, 90, 5, 200, 0, 760), (8.0, 90, 30, 0, 300, 0, 150),
])
# fmt: on
SHORT_IMTS = ["pga", 0.075, 0.2, 0.6, 1.0, 3.0]


def _read(case: dict) -> dict:
    """The case, less the inputs that its hanging wall and distance do not read."""
    options = case["options"]
    off = options.get("hanging_wall") == "off"
    if options.get("seismogenic_distance") == "vertical_fault":
        unread = ["dist_rx", "rup_ztor", *(["rup_dip"] if off and "faulting" in options else [])]
    else:
        unread = ["dist_rjb"] if off else []
    return case | {"rows": common.without(case["rows"], *unread)}


def _cases(gsim: str) -> list[dict]:
    every = common.all_measures(common.periods(TABLES[gsim]), 0.06, 2.5)
    by_pga = {"sigma": "pga"}
    point = {"hanging_wall": "off", "seismogenic_distance": "vertical_fault"}
    cases = [
        common.case(gsim, {}, FULL_ROWS, every),
        *common.option_cases(CLASSES, gsim, SHORT_ROWS, SHORT_IMTS),
        # c17 and the B-C slope are in no default case, so they get every period here.
        common.case(gsim, by_pga, PGA_ROWS, every, "hinges"),
        common.case(gsim, {"pga": "uncorrected", **by_pga}, PGA_ROWS, SHORT_IMTS),
        common.case(gsim, {"site": "generic_soil", "faulting": "unknown"}, SHORT_ROWS, SHORT_IMTS),
        common.case(gsim, point, SHORT_ROWS, SHORT_IMTS),
        common.case(gsim, {**point, "faulting": "unknown"}, SHORT_ROWS, SHORT_IMTS),
    ]
    if gsim == HORIZONTAL:
        cases += [
            common.case(gsim, {"site": "bc", **by_pga}, PGA_ROWS, every),
            common.case(gsim, {"site": "bc", "pga": "uncorrected"}, SHORT_ROWS, SHORT_IMTS),
            common.case(gsim, {**by_pga, "component": "larger"}, PGA_ROWS, SHORT_IMTS),
        ]
    return [_read(case) for case in cases]


CASES = _cases(HORIZONTAL) + _cases(VERTICAL)
