"""Frankel et al. (1996), as given by Campbell (2004): a model-written scalar transcription.

It takes the options of east_common, and distance: "rhypo" or "rrup", with a floor of 10 km. The
tables are already for the B/C boundary and the authors give no sigma, so the only site is "bc"
and the only sigma is "usgs2002". Outside the tables, east_common extrapolates.
"""

from . import east_common as common
from .frankel_1996_figures import BC_GRIDS, BC_LOG_DISTANCES, BC_MAGNITUDES

ORIGIN = (
    "Model-written transcription of Frankel et al. (1996), from section A3.3 and Tables A29-A35 "
    "of Campbell (2004), with linear extrapolation outside the tables."
)

GSIM = "ENA_FrankelEtAl1996"

# The values of each option, default first.
CHOICES: dict[str, tuple] = {
    **common.SHARED_CHOICES,
    "site": ("bc",),
    "sigma": ("usgs2002",),
    "distance": ("rhypo", "rrup"),
}


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    settings = common.complete(options, CHOICES)
    mag = common.moment_magnitude(settings, row)
    distance = common.point_source_distance(settings, row)
    median = common.look_up(BC_GRIDS, BC_MAGNITUDES, BC_LOG_DISTANCES, mag, distance, imt)
    return common.finish(settings, median, common.usgs_2002_sigma(imt), imt)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    # The tables span Mw 5 to 8.2 and 10 to 1000 km. These pass each edge and each corner.
    distances = (2.0, 10.0, 11.0, 45.0, 100.0, 330.0, 950.0, 1000.0, 1500.0)
    sweep = common.pairs((4.4, 5.0, 5.1, 6.55, 8.1, 8.2, 8.7), distances)
    sweep += [(5.5, 18.0), (5.9, 70.0), (6.3, 140.0), (6.9, 28.0), (7.3, 220.0), (7.7, 560.0)]
    # mLg 5 converts to an Mw below the tables, and mLg 8 to one above them.
    converted = common.pairs((5.0, 6.0, 7.0, 8.0), (5.0, 60.0, 400.0, 1200.0))
    strong = common.pairs((5.0, 6.5, 7.5, 8.2), (0.0, 12.0, 20.0, 150.0))
    every = ["pga", *sorted([*common.periods(BC_GRIDS), 0.15, 0.6])]
    some = ["pga", 0.1, 0.25, 0.5, 0.6, 2.0]
    variants: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep, every),
        ("mlg_ab87", common.mlg("ab87"), converted, some),
        ("mlg_j96", common.mlg("j96"), converted, some),
        ("usgs2002", {"cap": True, "distance": "rrup"}, strong, common.BC_IMTS),
        ("cap_larger", {"cap": True, "component": "larger"}, strong, some),
    ]
    return [
        common.case(name, GSIM, options, ("dist_" + options.get("distance", "rhypo"),), rows, imts)
        for name, options, rows, imts in variants
    ]


CASES = _cases()
