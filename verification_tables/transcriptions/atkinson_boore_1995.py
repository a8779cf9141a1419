"""Atkinson and Boore (1995), as tables and as a quadratic: transcribed by a language model.

Tables 1 and 2 are those of Atkinson and Boore (1997). Numbers that start with A are those of
Campbell (2004). Both classes take the options of east_common, with these additions:

- distance: "rhypo" or "rrup", with a floor of 10 km.
- site: also "deep_soil" (Table 2, SA only) or "soil_255" (Vs30 of 255 m/s, SA at 0.1-2 s only).
  For "bc", the tabulated class reads its own B/C tables and the quadratic takes the USGS factors.

Neither soil has an extended spectrum. Below Mw 5 the tables are simulated, and outside them
east_grids extrapolates.
"""

import math

from . import atkinson_boore_1995_simulated_figures as simulated
from . import east_common as common
from .atkinson_boore_1995_figures import (
    BC_GRIDS,
    BC_MAGNITUDES,
    HARD_ROCK_GRIDS,
    HARD_ROCK_MAGNITUDES,
    TABLE_1,
    TABLE_2,
    TABLE_A3,
    TABLE_A20_SIGMA,
)
from .east_grids import Amplitudes, side_by_side
from .east_motion import Motion

ORIGIN = (
    "A language model's transcription of Atkinson and Boore (1995), from Tables 1 and 2 of "
    "Atkinson and Boore (1997) and equations A14 and A36-A38 and Tables A3 and A10-A27 of Campbell "
    "(2004), with the project's simulated figures below Mw 5, and linear extrapolation outside the "
    "tables."
) + common.OWN_RULES

TABULATED = "ENA_AtkinsonBoore1995"
QUADRATIC = "ENA_AtkinsonBoore1995Quadratic"
SOILS = ("deep_soil", "soil_255")

# The values of each option, default first.
CHOICES: dict[str, tuple] = {
    **common.SHARED_CHOICES,
    "site": (*common.SHARED_CHOICES["site"], *SOILS),
    "distance": ("rhypo", "rrup"),
}

G = 981.0  # cm/s^2, section A3.1

HARD_ROCK = Amplitudes(  # Tables A10-A19, in cm/s^2
    simulated.SMALL_HARD_ROCK_MAGNITUDES + HARD_ROCK_MAGNITUDES,
    side_by_side(simulated.SMALL_HARD_ROCK_GRIDS, HARD_ROCK_GRIDS),
)
BC = Amplitudes(  # Tables A21-A27, in g
    simulated.SMALL_BC_MAGNITUDES + BC_MAGNITUDES, side_by_side(simulated.SMALL_BC_GRIDS, BC_GRIDS)
)


def _soil_255_factor(imt: float | str) -> float:
    """The amplitude at a Vs30 of 255 m/s over that on hard rock, of 2800 m/s."""
    if isinstance(imt, str):
        raise ValueError(f"The site 'soil_255' is not defined for {imt!r}")
    c6, c7 = common.coefficients(TABLE_A3, imt)
    soil = (255.0 / c7) ** c6  # eq. A14, relative to rock of velocity c7
    impedance = math.sqrt(2800.0 / c7)
    damping = math.exp(-0.01 * math.pi / imt)
    return soil * impedance * damping


def _sigma(scale: str, imt: float | str) -> float:
    """Table A20's sigma. It covers 0.1 to 1 s, and its end values serve for everything else."""
    period = {"pga": 0.1, "pgv": 1.0}[imt] if isinstance(imt, str) else min(max(imt, 0.1), 1.0)
    for_mw, for_mlg = common.coefficients(TABLE_A20_SIGMA, period)
    return for_mlg if scale == "mLg" else for_mw


class _Motion(Motion):
    """What the two forms share."""

    HARD_ROCK_SPAN = (0.05, 2.0)

    def sigma(self, imt: float | str) -> float:
        return _sigma(self.settings["magnitude"], imt)

    def median(self, imt: float | str) -> float:
        if self.settings["site"] == "deep_soil":  # eq. A38, with Table 2's log factors
            return self.hard_rock(imt) + common.coefficients(TABLE_2, imt)[0] * math.log(10.0)
        if self.settings["site"] == "soil_255":
            return self.hard_rock(imt) + math.log(_soil_255_factor(imt))
        return super().median(imt)


class _Tabulated(_Motion):
    HAS_BC = True

    def hard_rock(self, imt: float | str) -> float:
        return HARD_ROCK.ln(self.mw(), self.distance, imt) - math.log(G)

    def bc(self, imt: float | str) -> float:
        return BC.ln(self.mw(), self.distance, imt)


class _Quadratic(_Motion):
    HAS_PGV = True

    def hard_rock(self, imt: float | str) -> float:
        c1, c2, c3, c4 = common.coefficients(TABLE_1, imt)
        mag, r = self.mw(), self.distance
        source = c1 + c2 * (mag - 6.0) + c3 * (mag - 6.0) ** 2  # eq. A36, A37
        return source - math.log(r) - c4 * r  # eq. A37, with the sign of c4 in Table 1


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim not in (TABULATED, QUADRATIC):
        raise ValueError(f"Unknown class {gsim!r}")
    settings = common.complete(options, CHOICES)
    if settings["site"] in SOILS and settings["spectrum"] == "extended":
        raise ValueError(f"The site {settings['site']!r} has no extended spectrum")
    distance = max(row["dist_" + settings["distance"]], 10.0)  # the USGS's floor, section A3.1
    return (_Tabulated if gsim == TABULATED else _Quadratic)(settings, row, distance).results(imt)


def _cases() -> list[dict]:
    """For each class, the defaults over the whole range, then the options."""
    # The hard-rock tables span Mw 4.4 to 7.25 and 10 to 501 km. These pass each edge and corner.
    distances = (2.0, 10.0, 11.0, 45.0, 100.0, 230.0, 490.0, 510.0, 1000.0)
    sweep = common.pairs((4.4, 5.0, 5.1, 6.15, 7.2, 7.25, 8.0), distances)
    sweep += [(5.4, 18.0), (5.6, 70.0), (5.9, 140.0), (6.4, 28.0), (6.6, 350.0), (6.9, 85.0)]
    # The same for the B/C tables, which span Mw 4.4 to 8.2 and 10 to 1000 km.
    bc_sweep = common.pairs((4.5, 5.7, 6.9, 8.1, 8.6), (5.0, 35.0, 180.0, 850.0, 1400.0))
    spread = common.pairs((5.0, 6.1, 7.0, 7.5), (5.0, 60.0, 400.0))
    strong = common.pairs((5.0, 6.5, 7.5, 8.5), (0.0, 12.0, 20.0, 150.0))
    tabulated_imts = ["pga", *sorted([*common.periods(HARD_ROCK_GRIDS), 0.1, 1.0])]
    quadratic_imts = ["pga", "pgv", *sorted([*common.periods(TABLE_1), 0.16, 0.6])]
    some = ["pga", 0.05, 0.25, 0.5, 0.6, 2.0]
    with_pgv = ["pga", "pgv", 0.05, 0.5, 0.6, 2.0]
    capped_larger = {"cap": True, "component": "larger"}
    soils: list[tuple[str, dict, list, list]] = [
        ("deep_soil", {"site": "deep_soil"}, spread, [0.05, 0.07, 0.2, 0.35, 1.0, 2.0]),
        ("soil_255", {"site": "soil_255"}, spread, [0.1, 0.105, 0.25, 0.52, 1.0, 2.0]),
        ("soil_255_cap", {"site": "soil_255", "cap": True}, strong, [0.13, 0.2, 0.5, 0.77, 1.45]),
    ]
    tabulated: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep + common.SMALL_POINTS, tabulated_imts),
        ("mlg_ab87", common.mlg("ab87"), spread, some),
        ("mlg_j96", common.mlg("j96"), spread, some),
        ("bc", {"site": "bc"}, bc_sweep + common.SMALL_POINTS, common.BC_IMTS),
        ("usgs2002", {**common.USGS_2002, "distance": "rrup"}, strong, common.BC_IMTS),
        ("cap_larger", capped_larger, strong, some),
    ]
    quadratic: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep, quadratic_imts),
        ("mlg_ab87", common.mlg("ab87"), spread, with_pgv),
        ("mlg_j96", common.mlg("j96"), spread, some),
        ("bc", {"site": "bc"}, spread, ["pga", 0.1, 0.14, 0.4, 1.4, 2.0]),
        ("rrup_usgs_sigma", {"distance": "rrup", "sigma": "usgs2002"}, spread, some),
        ("cap_larger", capped_larger, strong, with_pgv),
    ]
    cases = []
    for prefix, gsim, own in (("table", TABULATED, tabulated), ("quadratic", QUADRATIC, quadratic)):
        for name, options, points, imts in own + soils:
            keys = ("dist_" + options.get("distance", "rhypo"),)
            cases.append(common.case(f"{prefix}_{name}", gsim, options, keys, points, imts))
        cases += common.vs30_cases(prefix + "_", gsim, {"site": "vs30"}, "dist_rhypo", 2000.0)
        cases += common.extended_cases(prefix + "_", gsim, "dist_rhypo", common.MLG_USGS_SIGMA)
    return cases


CASES = _cases()
