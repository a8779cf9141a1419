"""Somerville et al. (2001), as given by Campbell (2004): transcribed by a language model.

It takes the options of east_common, and domain: "rifted" or "non_rifted". The vertical class has
no component or spectrum option, and its only site is "hard_rock".

Campbell (2004) prints the equations with rupture distance. The relation takes Joyner-Boore
distance, as in the USGS hazard codes. Magnitudes and distances are not limited to its range.
"""

import math

from . import east_common as common
from .east_common_figures import Table
from .east_motion import Motion
from .somerville_2001_figures import TABLE_A36

ORIGIN = (
    "A language model's transcription of Somerville et al. (2001), from equations A45-A50 and "
    "Table A36 of Campbell (2004), with Joyner-Boore distance in place of the printed rupture "
    "distance."
) + common.OWN_RULES

HORIZONTAL = "ENA_SomervilleEtAl2001"
VERTICAL = "ENA_SomervilleEtAl2001Vertical"

# The values of each class's options, default first.
CHOICES: dict[str, dict[str, tuple]] = {
    HORIZONTAL: {**common.SHARED_CHOICES, "domain": ("rifted", "non_rifted")},
    VERTICAL: {
        **{key: common.SHARED_CHOICES[key] for key in ("magnitude", "conversion", "sigma", "cap")},
        "site": ("hard_rock",),
        "domain": ("rifted", "non_rifted"),
    },
}


def _ln_median(coefficients: tuple[float, ...], mag: float, rjb: float) -> float:
    """ln of the median on hard rock, in g."""
    c1, c2, c3, c4, c5, c6, c7, c8 = coefficients
    r = math.sqrt(rjb**2 + c8**2)  # eq. A49
    r1 = math.sqrt(50.0**2 + c8**2)  # eq. A50
    f1 = c2 * (mag - 6.4) + c3 * (8.5 - mag) ** 2  # eq. A46
    f2 = c4 * (mag - 6.4) * math.log(r) + c5 * rjb  # eq. A47
    near = c6 * math.log(r)
    far = c6 * math.log(r1) + c7 * (math.log(r) - math.log(r1))
    f3 = near if rjb < 50.0 else far  # eq. A48
    return c1 + f1 + f2 + f3  # eq. A45


class _Motion(Motion):
    HARD_ROCK_SPAN = (0.04, 4.0)

    def __init__(self, settings: dict, row: dict, table: Table) -> None:
        super().__init__(settings, row, math.hypot(row["dist_rjb"], 10.0))
        self.table = table

    def hard_rock(self, imt: float | str) -> float:
        return _ln_median(common.coefficients(self.table, imt)[:8], self.mw(), self.row["dist_rjb"])

    def sigma(self, imt: float | str) -> float:
        return common.coefficients(self.table, imt)[8]


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim not in CHOICES:
        raise ValueError(f"Unknown class {gsim!r}")
    settings = common.complete(options, CHOICES[gsim])
    table = TABLE_A36[settings["domain"], "vertical" if gsim == VERTICAL else "horizontal"]
    return _Motion(settings, row, table).results(imt)


def _cases() -> list[dict]:
    """For each class, the defaults over the whole range, then the options."""
    # The only hinge is at 50 km.
    distances = (0.0, 1.0, 6.0, 20.0, 49.0, 50.0, 51.0, 100.0, 250.0, 500.0, 700.0)
    sweep = common.pairs((6.0, 6.8, 7.5), distances)
    sweep += common.pairs((5.0, 5.5, 6.4, 8.0, 8.7), (3.0, 40.0, 200.0))
    spread = common.pairs((5.5, 6.5, 7.5), (0.0, 15.0, 45.0, 55.0, 400.0))
    strong = common.pairs((6.0, 7.5, 8.2, 8.8), (0.0, 5.0, 15.0, 150.0))
    tabulated = common.periods(TABLE_A36["rifted", "horizontal"])
    every = ["pga", *sorted([*tabulated, 0.07, 0.6])]
    some = ["pga", 0.04, 0.25, 0.5, 0.6, 4.0]
    both: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep, every),
        ("non_rifted", {"domain": "non_rifted"}, spread, ["pga", *tabulated]),
        ("mlg_ab87", common.mlg("ab87"), spread, some),
        ("mlg_j96", common.mlg("j96"), spread, some),
    ]
    horizontal: list[tuple[str, dict, list, list]] = [
        ("bc", {"site": "bc"}, spread, ["pga", 0.1, 0.14, 0.4, 1.4, 2.0]),
        ("usgs2002", common.USGS_2002, strong, common.BC_IMTS),
        ("cap_larger", {"cap": True, "component": "larger"}, strong, some),
    ]
    vertical = [("cap_usgs_sigma", {"sigma": "usgs2002", "cap": True}, strong, some)]
    return [
        common.case(f"{prefix}_{name}", gsim, options, ("dist_rjb",), points, imts)
        for prefix, gsim, own in (
            ("horizontal", HORIZONTAL, horizontal),
            ("vertical", VERTICAL, vertical),
        )
        for name, options, points, imts in both + own
    ]


CASES = [
    *_cases(),
    *common.vs30_cases("horizontal_", HORIZONTAL, {"site": "vs30"}, "dist_rjb", 2000.0),
    *common.extended_cases("horizontal_", HORIZONTAL, "dist_rjb", common.MLG_USGS_SIGMA),
]
