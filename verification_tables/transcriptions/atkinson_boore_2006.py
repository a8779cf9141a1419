"""Atkinson and Boore (2006): transcribed by a language model.

It takes the options of east_common, and these, default first:

- site: "vs30" (Table 6 from 2000 m/s up, and otherwise Table 9 with the soil term), "hard_rock"
  (Table 6), "bc" (Table 9, with no USGS factor) or "vs30_smooth" (the vs30 rule of east_motion).
- stress_bars: 140, any number from 35 to 560, or "ab2011" for the magnitude-dependent stress of
  Atkinson and Boore (2011).
- soil_term: "2006" (eq. 7 and 8), or "2008" for the site term of Boore and Atkinson (2008). It
  needs a site that follows vs30.

Rupture distance has a floor of 1 km. Inputs are otherwise not limited to the paper's range.
"""

import math

from . import east_common as common
from .atkinson_boore_2006_figures import TABLE_6, TABLE_7, TABLE_9
from .east_common_figures import Table
from .east_motion import Motion
from .east_soil import G

ORIGIN = (
    "A language model's transcription of Atkinson and Boore (2006), equations 5-8 and Tables 6-9, "
    "with Tables 6 and 9 to four figures, the stress weight of the 2007 erratum, and optionally "
    "the stress of Atkinson and Boore (2011) and the site term of Boore and Atkinson (2008)."
) + common.OWN_RULES

GSIM = "ENA_AtkinsonBoore2006"

# The values of each option, default first. stress_bars is a range, so _settings checks it.
CHOICES: dict[str, tuple] = {
    **common.SHARED_CHOICES,
    "site": ("vs30", "hard_rock", "bc", "vs30_smooth"),
    "soil_term": ("2006", "2008"),
}

SIGMA = 0.30 * math.log(10.0)  # the notes to Tables 6 and 9


def _settings(options: dict) -> dict:
    """The options, checked and completed with their defaults."""
    others = dict(options)
    stress = others.pop("stress_bars", 140.0)
    if stress != "ab2011" and not (isinstance(stress, int | float) and 35.0 <= stress <= 560.0):
        raise ValueError(f"stress_bars must be 35 to 560 or 'ab2011', not {stress!r}")
    settings = common.complete(others, CHOICES)
    if "soil_term" in options and not settings["site"].startswith("vs30"):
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


class _Motion(Motion):
    HARD_ROCK_SPAN = BC_SPAN = (0.025, 5.0)
    HAS_PGV = HAS_BC = True

    def _ln_rock(self, table: Table, imt: float | str) -> float:
        y = _rock(table, self.settings["stress_bars"], self.mw(), self.distance, imt)
        return math.log(y if imt == "pgv" else y / G)

    def hard_rock(self, imt: float | str) -> float:
        return self._ln_rock(TABLE_6, imt)

    def bc(self, imt: float | str) -> float:
        return self._ln_rock(TABLE_9, imt)

    def sigma(self, imt: float | str) -> float:
        return SIGMA

    def median(self, imt: float | str) -> float:
        if self.settings["site"] != "vs30":
            return super().median(imt)
        return self.on("hard_rock", imt) if self.row["site_vs30"] >= 2000.0 else self.on_soil(imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    return _Motion(_settings(options), row, max(row["dist_rrup"], 1.0)).results(imt)


def _sweep() -> list[tuple[float, ...]]:
    """Sweeps of distance, magnitude and Vs30, each passing both sides of its hinges."""
    # The floor is at 1 km, and eq. 5 has hinges at 10, 70 and 140 km.
    distances = (0.0, 0.9, 1.1, 9.5, 10.5, 68.0, 72.0, 137.0, 143.0, 500.0, 1000.0, 1200.0)
    points = common.on(common.pairs((5.5,), distances), 2000.0)
    points += common.on(common.pairs((7.5,), distances), 760.0)
    points += common.on(common.pairs((3.0, 3.5, 5.0, 8.0, 8.5), (4.0, 200.0)), 400.0, 2500.0)
    # Eq. 8 has hinges at 180, 300 and 760 m/s, and Table 6 takes over at 2000 m/s.
    velocities = (120.0, 175.0, 180.0, 185.0, 295.0, 300.0, 305.0, 750.0, 770.0, 1999.0, 2000.0)
    points += common.on(common.pairs((6.5,), (12.0, 100.0)), *velocities)
    # The B/C PGA passes the 60 cm/s^2 of eq. 7 between 29 and 31 km.
    return points + common.on(common.pairs((6.0,), (24.0, 29.0, 31.0, 40.0)), 220.0)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    fixed = common.pairs((4.0, 6.0, 8.0), (0.5, 8.0, 40.0, 100.0, 600.0))
    spread = common.on(common.pairs((5.0, 6.2, 7.5), (8.0, 150.0)), 200.0, 760.0, 2000.0)
    strong = common.on(common.pairs((5.0, 6.5, 8.0), (1.0, 8.0, 40.0)), 250.0, 2000.0)
    # Eq. 6 has hinges from Mw 0 to 8.5, by period, and the 2011 stress has one at Mw 5.
    magnitudes = (3.5, 4.5, 4.9, 5.1, 5.8, 6.6, 7.6, 8.6)
    stressed = common.on(common.pairs(magnitudes, (15.0,)), 180.0, 760.0, 2000.0)
    # The B/C PGA passes 0.09 g between 22 and 25 km, and 0.03 g between 44 and 50 km.
    smoothed = common.on(
        common.pairs((6.0,), (5.0, 22.0, 25.0, 33.0, 44.0, 50.0)), 150.0, 250.0, 500.0
    )
    smoothed += common.on([(7.5, 10.0), (5.0, 200.0)], 760.0, 1200.0, 2000.0)
    every = ["pga", "pgv", *sorted([*common.periods(TABLE_6), 0.2, 1.4])]
    some = ["pga", "pgv", 0.025, 0.5, 0.6, 5.0]
    # Between them, the periods of the stress cases draw on every row of Table 7, and those of the
    # 2008 cases on every row of that term from 0.02 to 5 s.
    soil_2008 = {"soil_term": "2008"}
    jump = common.on([(7.0, 8.0), (5.5, 90.0)], 200.0, 760.0, 1999.0, 2000.0)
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
        ("extended", common.EXTENDED, jump, common.EXTENDED_IMTS),
        ("extended_soil_2008", {**common.EXTENDED, **soil_2008}, jump, common.EXTENDED_IMTS),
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
    smooth = {"site": "vs30_smooth"}
    stressed_2008 = {**smooth, **soil_2008, "stress_bars": 280}
    return [
        *cases,
        *common.vs30_cases("", GSIM, smooth, "dist_rrup", 2000.0),
        *common.vs30_cases("soil_2008_stress_280_", GSIM, stressed_2008, "dist_rrup", 2000.0),
        *common.extended_cases("", GSIM, "dist_rrup", common.MLG_USGS_SIGMA),
    ]


CASES = _cases()
