"""The passage from Sadigh et al. to Youngs et al., transcribed by a language model."""

from . import sadigh_1997, youngs_1997
from . import west_common as common

ORIGIN = (
    "A language model's transcription of the project's passage from Sadigh et al. (1997) to Youngs "
    "et al. (1997) on rock, over the taper of Frankel et al. (2002), p. 16."
)

GSIM = "CSZ_SadighToYoungsSInter"
CLASSES = {
    GSIM: {
        "stage": (None, 1, 2, 3),
        "site": ("rock",),
        "depth_km": youngs_1997.CLASSES[youngs_1997.INTERFACE]["depth_km"],
        "component": common.COMPONENTS,
    }
}


def _weight(stage: int | None, m: float, rrup: float) -> float:
    """The share of Youngs et al., which rises over the 30 km taper or over a third of it."""
    centre = 70 - 10 * min(max((m - 8.3) / (9 - 8.3), 0), 1)
    start, width = (centre - 15, 30) if stage is None else (centre - 15 + 10 * (stage - 1), 10)
    return min(max((rrup - start) / width, 0), 1)


def evaluate(gsim: str, options: dict, row: dict, imt: str | float) -> dict:
    """The median in g and the total standard deviation."""
    chosen = common.settings(CLASSES, gsim, options)
    rock = {"site": "rock", "component": chosen["component"]}
    near = sadigh_1997.evaluate(sadigh_1997.INTERFACE, rock, row, imt)
    at_depth = {**rock, "depth_km": chosen["depth_km"]}
    far = youngs_1997.evaluate(youngs_1997.INTERFACE, at_depth, row, imt)
    w = _weight(chosen["stage"], row["rup_mag"], row["dist_rrup"])
    return {
        "MEAN": near["MEAN"] ** (1 - w) * far["MEAN"] ** w,
        "TOTAL_STDDEV": (1 - w) * near["TOTAL_STDDEV"] + w * far["TOTAL_STDDEV"],
    }


KEYS = ("rup_mag", "rup_hypo_depth", "dist_rrup")
# Both sides of the ends of each third of the taper, then of the two hinges in magnitude
ROWS = common.rows(
    KEYS,
    [
        *[(8.3, 20, rrup) for rrup in (10, 54, 56, 64, 66, 74, 76, 84, 86, 300)],
        *[(9.0, 30, rrup) for rrup in (44, 46, 54, 56, 64, 66, 74, 76)],
        *[(m, 15, rrup) for m in (6.0, 8.2, 8.4, 8.9, 9.2) for rrup in (52, 62, 72)],
    ],
)

CASES = [
    common.case(GSIM, {}, ROWS, common.all_measures(common.periods(youngs_1997.ROCK), 0.15, 1.2)),
    *common.option_cases(CLASSES, GSIM, ROWS, ["pga", 0.075, 0.6, 3.0]),
]
