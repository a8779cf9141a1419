"""Frankel et al. (1996), as given by Campbell (2004): transcribed by a language model.

It takes the options of east_common, and distance: "rhypo" or "rrup", with a floor of 10 km. The
printed tables are for the B/C boundary, which is the default site. Those below Mw 5 and for hard
rock are simulated. The authors give no sigma, so the only one is "usgs2002". Outside the tables,
east_grids extrapolates.
"""

from . import east_common as common
from . import frankel_1996_simulated_figures as simulated
from .east_grids import Amplitudes, side_by_side
from .east_motion import Motion
from .frankel_1996_figures import BC_GRIDS, BC_MAGNITUDES

ORIGIN = (
    "A language model's transcription of Frankel et al. (1996), from section A3.3 and Tables "
    "A29-A35 of Campbell (2004), with the project's simulated figures below Mw 5 and for hard "
    "rock, and linear extrapolation outside the tables."
) + common.OWN_RULES

GSIM = "ENA_FrankelEtAl1996"

# The values of each option, default first.
CHOICES: dict[str, tuple] = {
    **common.SHARED_CHOICES,
    "site": ("bc", "hard_rock", "vs30"),
    "sigma": ("usgs2002",),
    "distance": ("rhypo", "rrup"),
}

BC = Amplitudes(
    simulated.SMALL_BC_MAGNITUDES + BC_MAGNITUDES, side_by_side(simulated.SMALL_BC_GRIDS, BC_GRIDS)
)
HARD_ROCK = Amplitudes(simulated.HARD_ROCK_MAGNITUDES, simulated.HARD_ROCK_GRIDS)


class _Motion(Motion):
    HARD_ROCK_SPAN = (0.1, 2.0)
    HAS_BC = True

    def hard_rock(self, imt: float | str) -> float:
        return HARD_ROCK.ln(self.mw(), self.distance, imt)

    def bc(self, imt: float | str) -> float:
        return BC.ln(self.mw(), self.distance, imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    settings = common.complete(options, CHOICES)
    return _Motion(settings, row, row["dist_" + settings["distance"]]).results(imt)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    # The tables span Mw 4.4 to 8.2 and 10 to 1000 km. These pass each edge and each corner.
    distances = (2.0, 10.0, 11.0, 45.0, 100.0, 330.0, 950.0, 1000.0, 1500.0)
    sweep = common.pairs((4.4, 5.0, 5.1, 6.55, 8.1, 8.2, 8.7), distances)
    sweep += [(5.5, 18.0), (5.9, 70.0), (6.3, 140.0), (6.9, 28.0), (7.3, 220.0), (7.7, 560.0)]
    sweep += common.SMALL_POINTS
    hard = common.SMALL_POINTS + common.pairs((5.1, 6.55, 8.2, 8.7), (2.0, 45.0, 950.0, 1500.0))
    # mLg 5 converts to an Mw below the printed tables, and mLg 8 to one above them.
    converted = common.pairs((5.0, 6.0, 7.0, 8.0), (5.0, 60.0, 400.0, 1200.0))
    strong = common.pairs((5.0, 6.5, 7.5, 8.2), (0.0, 12.0, 20.0, 150.0))
    every = ["pga", *sorted([*common.periods(BC_GRIDS), 0.15, 0.6])]
    some = ["pga", 0.1, 0.25, 0.5, 0.6, 2.0]
    variants: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep, every),
        ("hard_rock", {"site": "hard_rock"}, hard, every),
        ("mlg_ab87", common.mlg("ab87"), converted, some),
        ("mlg_j96", common.mlg("j96"), converted, some),
        ("usgs2002", {"cap": True, "distance": "rrup"}, strong, common.BC_IMTS),
        ("cap_larger", {"cap": True, "component": "larger"}, strong, some),
    ]
    return [
        common.case(name, GSIM, options, ("dist_" + options.get("distance", "rhypo"),), rows, imts)
        for name, options, rows, imts in variants
    ]


CASES = [
    *_cases(),
    *common.vs30_cases("", GSIM, {"site": "vs30"}, "dist_rhypo", 2000.0),
    *common.extended_cases("", GSIM, "dist_rhypo", common.mlg("ab87")),
]
