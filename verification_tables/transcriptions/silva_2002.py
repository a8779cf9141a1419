"""Silva, Gregor and Darragh (2002): transcribed by a language model, without the report at hand.

This is the form with a single corner, constant stress drop and saturation, on rock of 2,830 m/s.
It takes the options of east_common. Magnitudes and distances are not limited to its range.
"""

import math

from . import east_common as common
from .east_motion import Motion
from .silva_2002_figures import COEFFICIENTS

ORIGIN = (
    "A language model's transcription of Silva et al. (2002), for a single corner, constant stress "
    "drop and saturation. The report was not at hand: the equation is the one that the USGS uses, "
    "and the coefficients are those that the OpenQuake engine tabulates."
) + common.OWN_RULES

GSIM = "ENA_SilvaEtAl2002"


def _ln_median(mag: float, rjb: float, imt: float | str) -> float:
    """ln of the median on hard rock, in g."""
    c1, c2, c4, c6, c7, c10 = common.coefficients(COEFFICIENTS, imt)[:6]
    return c1 + c2 * mag + (c6 + c7 * mag) * math.log(rjb + math.exp(c4)) + c10 * (mag - 6.0) ** 2


class _Motion(Motion):
    HARD_ROCK_SPAN = (0.01, 10.0)

    def __init__(self, settings: dict, row: dict) -> None:
        super().__init__(settings, row, math.hypot(row["dist_rjb"], 10.0))

    def hard_rock(self, imt: float | str) -> float:
        return _ln_median(self.mw(), self.row["dist_rjb"], imt)

    def sigma(self, imt: float | str) -> float:
        return common.coefficients(COEFFICIENTS, imt)[6]

    def _limit(self, site: str, imt: float | str) -> float:
        # On hard rock an extended spectrum adds no period, so the limit has none to rise over.
        if site == "hard_rock" and not isinstance(imt, str):
            return math.log(3.0)
        return super()._limit(site, imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    return _Motion(common.complete(options, common.SHARED_CHOICES), row).results(imt)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    # Neither the median nor sigma has a hinge.
    sweep = common.pairs((4.5, 6.0, 7.0, 8.5), (0.0, 1.0, 10.0, 50.0, 150.0, 400.0, 1000.0))
    sweep += common.pairs((4.0, 8.8), (5.0, 100.0, 1200.0))
    converted = common.pairs((5.0, 6.0, 7.0, 7.5), (5.0, 90.0, 300.0))
    every = ["pga", *sorted([*common.periods(COEFFICIENTS), 0.014, 0.03, 0.6, 7.5])]
    some = ["pga", 0.01, 0.025, 0.25, 0.5, 0.6, 10.0]
    return common.every_option(GSIM, "dist_rjb", sweep, converted, every, some)


CASES = _cases()
