"""Atkinson and Boore (2006): a model-written scalar transcription.

It takes the options of east_common, and these, default first:

- site: "vs30" (Table 6 from 2000 m/s up, and otherwise Table 9 with the soil term), "hard_rock"
  (Table 6) or "bc" (Table 9, with no USGS factor).
- stress_bars: 140, any number from 35 to 560, or "ab2011" for the magnitude-dependent stress of
  Atkinson and Boore (2011).
- soil_term: "2006" (eq. 7 and 8), or "2008" for the site term of Boore and Atkinson (2008), whose
  equations are written from the model's knowledge of that paper. It needs the site "vs30".

Rupture distance has a floor of 1 km. Inputs are otherwise not limited to the paper's range.
"""

import math

from . import east_common as common
from .atkinson_boore_2006_figures import SOIL_2008, TABLE_6, TABLE_7, TABLE_8, TABLE_9
from .east_common_figures import Table

ORIGIN = (
    "Model-written transcription of Atkinson and Boore (2006), equations 5-8 and Tables 6-9, with "
    "Tables 6 and 9 to four figures, the stress weight of the 2007 erratum, and optionally the "
    "stress of Atkinson and Boore (2011) and the site term of Boore and Atkinson (2008)."
)

GSIM = "ENA_AtkinsonBoore2006"

# The values of each option, default first. stress_bars is a range, so _settings checks it.
CHOICES: dict[str, tuple] = {
    **common.SHARED_CHOICES,
    "site": ("vs30", "hard_rock", "bc"),
    "soil_term": ("2006", "2008"),
}

G = 980.665  # cm/s^2
SIGMA = 0.30 * math.log(10.0)  # the notes to Tables 6 and 9
V_REF, V_1, V_2 = 760.0, 180.0, 300.0  # m/s, the note to Table 8


def _settings(options: dict) -> dict:
    """The options, checked and completed with their defaults."""
    others = dict(options)
    stress = others.pop("stress_bars", 140.0)
    if stress != "ab2011" and not (isinstance(stress, int | float) and 35.0 <= stress <= 560.0):
        raise ValueError(f"stress_bars must be 35 to 560 or 'ab2011', not {stress!r}")
    settings = common.complete(others, CHOICES)
    if "soil_term" in options and settings["site"] != "vs30":
        raise ValueError("A fixed site has no soil term")
    return {**settings, "stress_bars": stress}


def _log_stress_factor(stress: float | str, mag: float, imt: float | str) -> float:
    """log10 of the factor for a stress other than 140 bars."""
    # The formula for "ab2011" is that of Atkinson and Boore (2011).
    bars = 10.0 ** (3.45 - 0.2 * max(mag, 5.0)) if isinstance(stress, str) else stress
    delta, m_1, m_h = common.coefficients(TABLE_7, imt)
    log_sf2 = min(delta + 0.05, 0.05 + delta * max(mag - m_1, 0.0) / (m_h - m_1))  # eq. 6
    # The 2007 erratum gives this weight. The example after eq. 6 has another, which is wrong.
    return math.log2(bars / 140.0) * log_sf2


def _rock(table: Table, stress: float | str, mag: float, rrup: float, imt: float | str) -> float:
    """The median without the soil term, in cm/s^2 or cm/s."""
    c1, c2, c3, c4, c5, c6, c7, c8, c9, c10 = common.coefficients(table, imt)
    f0 = max(math.log10(10.0 / rrup), 0.0)  # eq. 5
    f1 = min(math.log10(rrup), math.log10(70.0))  # eq. 5
    f2 = max(math.log10(rrup / 140.0), 0.0)  # eq. 5
    source = c1 + c2 * mag + c3 * mag**2  # eq. 5
    spreading = (c4 + c5 * mag) * f1 + (c6 + c7 * mag) * f2 + (c8 + c9 * mag) * f0  # eq. 5
    anelastic = c10 * rrup  # eq. 5
    return 10.0 ** (source + spreading + anelastic + _log_stress_factor(stress, mag, imt))


def _nonlinear_slope(b1: float, b2: float, vs30: float) -> float:
    """b_nl, which has the same form in both soil terms."""
    if vs30 <= V_1:
        return b1  # eq. 8a
    if vs30 <= V_2:
        return (b1 - b2) * math.log(vs30 / V_2) / math.log(V_1 / V_2) + b2  # eq. 8b
    if vs30 <= V_REF:
        return b2 * math.log(vs30 / V_REF) / math.log(V_2 / V_REF)  # eq. 8c
    return 0.0  # eq. 8d


def _soil_2006(vs30: float, pga_bc: float, imt: float | str) -> float:
    """The soil factor, from the B/C PGA in cm/s^2."""
    b_lin, b1, b2 = common.coefficients(TABLE_8, imt)
    nonlinear = _nonlinear_slope(b1, b2, vs30) * math.log(max(pga_bc, 60.0) / 100.0)  # eq. 7a, 7b
    return math.exp(b_lin * math.log(vs30 / V_REF) + nonlinear)  # eq. 7a, 7b


def _soil_2008(vs30: float, pga_bc: float, imt: float | str) -> float:
    """The soil factor of Boore and Atkinson (2008), from the B/C PGA in cm/s^2."""
    b_lin, b1, b2 = common.coefficients(SOIL_2008, imt)
    b_nl = _nonlinear_slope(b1, b2, vs30)
    pga = pga_bc / G
    a1, pga_low, a2 = 0.03, 0.06, 0.09  # g
    if pga <= a1:
        nonlinear = b_nl * math.log(pga_low / 0.1)
    elif pga <= a2:
        # The cubic in ln PGA that meets both neighbouring branches in value and slope.
        dx = math.log(a2 / a1)
        dy = b_nl * math.log(a2 / pga_low)
        c = (3.0 * dy - b_nl * dx) / dx**2
        d = -(2.0 * dy - b_nl * dx) / dx**3
        x = math.log(pga / a1)
        nonlinear = b_nl * math.log(pga_low / 0.1) + c * x**2 + d * x**3
    else:
        nonlinear = b_nl * math.log(pga / 0.1)
    return math.exp(b_lin * math.log(vs30 / V_REF) + nonlinear)


def _median(settings: dict, row: dict, imt: float | str) -> float:
    """The median at the site, in cm/s^2 or cm/s."""
    mag = common.moment_magnitude(settings, row)
    rrup = max(row["dist_rrup"], 1.0)
    site, stress = settings["site"], settings["stress_bars"]
    if site == "hard_rock" or (site == "vs30" and row["site_vs30"] >= 2000.0):
        return _rock(TABLE_6, stress, mag, rrup, imt)
    on_bc = _rock(TABLE_9, stress, mag, rrup, imt)
    if site == "bc":
        return on_bc
    # The driving PGA has PGA's own stress factor, and neither cap nor component.
    pga_bc = _rock(TABLE_9, stress, mag, rrup, "pga")
    soil = _soil_2006 if settings["soil_term"] == "2006" else _soil_2008
    return on_bc * soil(row["site_vs30"], pga_bc, imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    settings = _settings(options)
    median = _median(settings, row, imt)
    return common.finish(settings, median if imt == "pgv" else median / G, SIGMA, imt)


def _on(points: list[tuple[float, ...]], *velocities: float) -> list[tuple[float, ...]]:
    """Every magnitude and distance on every Vs30."""
    return [(*point, vs30) for point in points for vs30 in velocities]


def _sweep() -> list[tuple[float, ...]]:
    """Sweeps of distance, magnitude and Vs30, each passing both sides of its hinges."""
    # The floor is at 1 km, and eq. 5 has hinges at 10, 70 and 140 km.
    distances = (0.0, 0.9, 1.1, 9.5, 10.5, 68.0, 72.0, 137.0, 143.0, 500.0, 1000.0, 1200.0)
    points = _on(common.pairs((5.5,), distances), 2000.0)
    points += _on(common.pairs((7.5,), distances), 760.0)
    points += _on(common.pairs((3.0, 3.5, 5.0, 8.0, 8.5), (4.0, 200.0)), 400.0, 2500.0)
    # Eq. 8 has hinges at 180, 300 and 760 m/s, and Table 6 takes over at 2000 m/s.
    velocities = (120.0, 175.0, 180.0, 185.0, 295.0, 300.0, 305.0, 750.0, 770.0, 1999.0, 2000.0)
    points += _on(common.pairs((6.5,), (12.0, 100.0)), *velocities)
    # The B/C PGA passes the 60 cm/s^2 of eq. 7 between 29 and 31 km.
    return points + _on(common.pairs((6.0,), (24.0, 29.0, 31.0, 40.0)), 220.0)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    fixed = common.pairs((4.0, 6.0, 8.0), (0.5, 8.0, 40.0, 100.0, 600.0))
    spread = _on(common.pairs((5.0, 6.2, 7.5), (8.0, 150.0)), 200.0, 760.0, 2000.0)
    strong = _on(common.pairs((5.0, 6.5, 8.0), (1.0, 8.0, 40.0)), 250.0, 2000.0)
    # Eq. 6 has hinges from Mw 0 to 8.5, by period, and the 2011 stress has one at Mw 5.
    magnitudes = (3.5, 4.5, 4.9, 5.1, 5.8, 6.6, 7.6, 8.6)
    stressed = _on(common.pairs(magnitudes, (15.0,)), 180.0, 760.0, 2000.0)
    # The B/C PGA passes 0.09 g between 22 and 25 km, and 0.03 g between 44 and 50 km.
    smoothed = _on(common.pairs((6.0,), (5.0, 22.0, 25.0, 33.0, 44.0, 50.0)), 150.0, 250.0, 500.0)
    smoothed += _on([(7.5, 10.0), (5.0, 200.0)], 760.0, 1200.0, 2000.0)
    every = ["pga", "pgv", *sorted([*common.periods(TABLE_6), 0.2, 1.4])]
    some = ["pga", "pgv", 0.025, 0.5, 0.6, 5.0]
    # Between them, the periods of the stress cases draw on every row of Table 7, and those of the
    # 2008 cases on every row of that term from 0.02 to 5 s.
    soil_2008 = {"soil_term": "2008"}
    variants: list[tuple[str, dict, list, list]] = [
        ("default", {}, _sweep(), every),
        ("hard_rock", {"site": "hard_rock"}, fixed, some),
        ("bc", {"site": "bc"}, fixed, some),
        ("mlg_ab87", common.mlg("ab87"), spread, some),
        ("mlg_j96_ab2011", {**common.mlg("j96"), "stress_bars": "ab2011"}, spread, some),
        ("stress_35", {"stress_bars": 35}, stressed, ["pga", "pgv", 0.028, 0.11, 0.45, 1.8]),
        ("stress_200", {"stress_bars": 200}, stressed, ["pga", "pgv", 0.045, 0.18, 0.7, 2.8]),
        ("stress_560", {"stress_bars": 560}, stressed, ["pga", "pgv", 0.07, 0.28, 1.1, 4.5]),
        ("ab2011", {"stress_bars": "ab2011"}, stressed, ["pga", "pgv", 0.1, 0.3, 1.0, 3.0]),
        ("soil_2008", soil_2008, smoothed, ["pga", "pgv", 0.025, 0.095, 0.22, 0.55, 1.25]),
        (
            "soil_2008_stress_280",
            {**soil_2008, "stress_bars": 280},
            smoothed,
            ["pga", 0.045, 0.13, 0.28, 0.8, 2.5],
        ),
        (
            "soil_2008_ab2011",
            {**soil_2008, "stress_bars": "ab2011"},
            smoothed,
            ["pga", 0.07, 0.17, 0.38, 0.46, 4.5],
        ),
        ("cap_larger", {"cap": True, "component": "larger"}, strong, some),
        (
            "bc_stress_500_cap_usgs_sigma",
            {**common.USGS_2002, "stress_bars": 500},
            fixed,
            ["pga", 0.025, 0.2, 0.5, 0.51, 5.0],
        ),
    ]
    cases = []
    for name, options, points, imts in variants:
        keys = ("dist_rrup",) if "site" in options else ("dist_rrup", "site_vs30")
        cases.append(common.case(name, GSIM, options, keys, points, imts))
    return cases


CASES = _cases()
