"""Tavakoli and Pezeshk (2005): transcribed by a language model, without the paper at hand.

The equation numbers are those that the OpenQuake engine cites. The rock is of 2,880 m/s. It takes
the options of east_common. The equations are undefined above Mw 8.5, so Mw is held there, after
any conversion, as the USGS holds it. Other magnitudes and distances are not limited.
"""

import math

from . import east_common as common
from .east_motion import Motion
from .tavakoli_pezeshk_2005_figures import COEFFICIENTS

ORIGIN = (
    "A language model's transcription of Tavakoli and Pezeshk (2005), equations 19-21 and 23, with "
    "Mw held at 8.5 above that. The paper was not at hand: the equation numbers and the "
    "coefficients are those that the OpenQuake engine gives."
) + common.OWN_RULES

GSIM = "ENA_TavakoliPezeshk2005"


def _ln_median(mag: float, rrup: float, imt: float | str) -> float:
    """ln of the median on hard rock, in g."""
    row = common.coefficients(COEFFICIENTS, imt)
    c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11, c12, c13 = row[:13]
    f1 = c1 + c2 * mag + c3 * math.pow(8.5 - mag, 2.5)  # eq. 19
    f2 = c9 * math.log(rrup + 4.5)  # eq. 20
    if rrup > 70.0:
        f2 += c10 * math.log(rrup / 70.0)
    if rrup > 130.0:
        f2 += c11 * math.log(rrup / 130.0)
    r = math.sqrt(rrup**2 + (c5 * math.exp(c6 * mag + c7 * math.pow(8.5 - mag, 2.5))) ** 2)
    f3 = (c4 + c13 * mag) * math.log(r) + (c8 + c12 * mag) * r  # eq. 21
    return f1 + f2 + f3


def _sigma(mag: float, imt: float | str) -> float:
    """The standard deviation in natural log units."""
    c14, c15, c16 = common.coefficients(COEFFICIENTS, imt)[13:]
    return c14 + c15 * mag if mag < 7.2 else c16  # eq. 23


class _Motion(Motion):
    HARD_ROCK_SPAN = (0.05, 4.0)

    def mw(self) -> float:
        return min(super().mw(), 8.5)

    def hard_rock(self, imt: float | str) -> float:
        return _ln_median(self.mw(), self.distance, imt)

    def sigma(self, imt: float | str) -> float:
        return _sigma(self.mw(), imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    settings = common.complete(options, common.SHARED_CHOICES)
    return _Motion(settings, row, row["dist_rrup"]).results(imt)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    # The median has hinges at 70 and 130 km and at Mw 8.5, and sigma has one at Mw 7.2.
    distances = (0.0, 1.0, 10.0, 30.0, 69.0, 70.0, 71.0, 129.0, 130.0, 131.0, 400.0, 1000.0, 1200.0)
    sweep = common.pairs((5.0, 6.5, 8.2), distances)
    sweep += common.pairs((4.5, 5.7, 7.19, 7.2, 7.21, 8.45, 8.5, 8.7), (5.0, 100.0, 300.0))
    # Mw 7.2 is mLg 7.13 by one conversion and 6.88 by the other. Mw 8.5 is mLg 7.93 and 7.69.
    converted = common.pairs((5.0, 6.0, 6.8, 7.0, 7.2, 7.6, 7.8, 8.0), (5.0, 90.0, 300.0))
    every = ["pga", *sorted([*common.periods(COEFFICIENTS), 0.06, 0.4, 0.6])]
    some = ["pga", 0.05, 0.25, 0.5, 0.6, 4.0]
    return common.every_option(GSIM, "dist_rrup", sweep, converted, every, some)


CASES = _cases()
