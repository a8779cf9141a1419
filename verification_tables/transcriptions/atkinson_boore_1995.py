"""Atkinson and Boore (1995), as tables and as a quadratic: a model-written scalar transcription.

Tables 1 and 2 are those of Atkinson and Boore (1997). Numbers that start with A are those of
Campbell (2004). Both classes take the options of east_common, with these additions:

- distance: "rhypo" or "rrup", with a floor of 10 km.
- site: also "deep_soil" (Table 2, SA only) or "soil_255" (Vs30 of 255 m/s, SA at 0.1-2 s only).
  For "bc", the tabulated class reads its own B/C tables and the quadratic takes the USGS factors.

Outside the tables, east_common extrapolates.
"""

import math

from . import east_common as common
from .atkinson_boore_1995_figures import (
    BC_GRIDS,
    BC_LOG_DISTANCES,
    BC_MAGNITUDES,
    HARD_ROCK_GRIDS,
    HARD_ROCK_LOG_DISTANCES,
    HARD_ROCK_MAGNITUDES,
    TABLE_1,
    TABLE_2,
    TABLE_A3,
    TABLE_A20_SIGMA,
)

ORIGIN = (
    "Model-written transcription of Atkinson and Boore (1995), from Tables 1 and 2 of Atkinson and "
    "Boore (1997) and equations A14 and A36-A38 and Tables A3 and A10-A27 of Campbell (2004), with "
    "linear extrapolation outside the tables."
)

TABULATED = "ENA_AtkinsonBoore1995"
QUADRATIC = "ENA_AtkinsonBoore1995Quadratic"

# The values of each option, default first.
CHOICES: dict[str, tuple] = {
    **common.SHARED_CHOICES,
    "site": ("hard_rock", "bc", "deep_soil", "soil_255"),
    "distance": ("rhypo", "rrup"),
}

G = 981.0  # cm/s^2, section A3.1


def _tabulated(mag: float, distance: float, imt: float | str) -> float:
    """The median on hard rock from Tables A10-A19, in g."""
    axes = HARD_ROCK_MAGNITUDES, HARD_ROCK_LOG_DISTANCES
    return common.look_up(HARD_ROCK_GRIDS, *axes, mag, distance, imt) / G


def _quadratic(mag: float, distance: float, imt: float | str) -> float:
    """The median on hard rock from Table 1, in g or cm/s."""
    c1, c2, c3, c4 = common.coefficients(TABLE_1, imt)
    source = c1 + c2 * (mag - 6.0) + c3 * (mag - 6.0) ** 2  # eq. A36, A37
    path = -math.log(distance) - c4 * distance  # eq. A37, with the sign of c4 in Table 1
    return math.exp(source + path)


def _soil_255_factor(imt: float | str) -> float:
    """The amplitude at a Vs30 of 255 m/s over that on hard rock, of 2800 m/s."""
    if isinstance(imt, str):
        raise ValueError(f"The site 'soil_255' is not defined for {imt!r}")
    c6, c7 = common.coefficients(TABLE_A3, imt)
    soil = (255.0 / c7) ** c6  # eq. A14, relative to rock of velocity c7
    impedance = math.sqrt(2800.0 / c7)
    damping = math.exp(-0.01 * math.pi / imt)
    return soil * impedance * damping


def _site_factor(settings: dict, imt: float | str) -> float:
    """The factor on the hard-rock median."""
    if settings["site"] == "deep_soil":
        return 10.0 ** common.coefficients(TABLE_2, imt)[0]  # eq. A38, with Table 2's log factors
    if settings["site"] == "soil_255":
        return _soil_255_factor(imt)
    return common.bc_factor(settings, imt)


def _sigma(scale: str, imt: float | str) -> float:
    """Table A20's sigma. It covers 0.1 to 1 s, and its end values serve for everything else."""
    period = {"pga": 0.1, "pgv": 1.0}[imt] if isinstance(imt, str) else min(max(imt, 0.1), 1.0)
    for_mw, for_mlg = common.coefficients(TABLE_A20_SIGMA, period)
    return for_mlg if scale == "mLg" else for_mw


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim not in (TABULATED, QUADRATIC):
        raise ValueError(f"Unknown class {gsim!r}")
    settings = common.complete(options, CHOICES)
    mag = common.moment_magnitude(settings, row)
    distance = common.point_source_distance(settings, row)
    if gsim == QUADRATIC:
        median = _quadratic(mag, distance, imt) * _site_factor(settings, imt)
    elif settings["site"] == "bc":  # Tables A21-A27
        median = common.look_up(BC_GRIDS, BC_MAGNITUDES, BC_LOG_DISTANCES, mag, distance, imt)
    else:
        median = _tabulated(mag, distance, imt) * _site_factor(settings, imt)
    return common.finish(settings, median, _sigma(settings["magnitude"], imt), imt)


def _cases() -> list[dict]:
    """For each class, the defaults over the whole range, then the options."""
    # The hard-rock tables span Mw 5 to 7.25 and 10 to 501 km. These pass each edge and each corner.
    distances = (2.0, 10.0, 11.0, 45.0, 100.0, 230.0, 490.0, 510.0, 1000.0)
    sweep = common.pairs((4.4, 5.0, 5.1, 6.15, 7.2, 7.25, 8.0), distances)
    sweep += [(5.4, 18.0), (5.6, 70.0), (5.9, 140.0), (6.4, 28.0), (6.6, 350.0), (6.9, 85.0)]
    # The same for the B/C tables, which span Mw 5 to 8.2 and 10 to 1000 km.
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
        ("default", {}, sweep, tabulated_imts),
        ("mlg_ab87", common.mlg("ab87"), spread, some),
        ("mlg_j96", common.mlg("j96"), spread, some),
        ("bc", {"site": "bc"}, bc_sweep, common.BC_IMTS),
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
    return cases


CASES = _cases()
