"""Campbell (2003), as given by Campbell (2004): transcribed by a language model.

It takes the options of east_common, and the site "share". Magnitudes and distances are not limited
to the paper's range.
"""

import math

from . import east_common as common
from .campbell_2003_figures import TABLE_A28
from .east_motion import Motion
from .east_share_figures import CAMPBELL_SHARE

ORIGIN = (
    "A language model's transcription of Campbell (2003), from equations A39-A44 and Table A28 of "
    "Campbell (2004), with the SHARE factors that the OpenQuake engine tabulates."
) + common.OWN_RULES

GSIM = "ENA_Campbell2003"

CHOICES = {**common.SHARED_CHOICES, "site": (*common.SHARED_CHOICES["site"], "share")}


def _ln_median(mag: float, rrup: float, imt: float | str) -> float:
    """ln of the median on hard rock, in g."""
    c1, c2, c3, c4, c5, c6, c7, c8, c9, c10 = common.coefficients(TABLE_A28, imt)[:10]
    f1 = c2 * mag + c3 * (8.5 - mag) ** 2  # eq. A40
    r = math.sqrt(rrup**2 + (c7 * math.exp(c8 * mag)) ** 2)  # eq. A42
    f2 = c4 * math.log(r) + (c5 + c6 * mag) * rrup  # eq. A41
    f3 = 0.0  # eq. A43
    if rrup > 70.0:
        f3 += c9 * (math.log(rrup) - math.log(70.0))
    if rrup > 130.0:
        f3 += c10 * (math.log(rrup) - math.log(130.0))
    return c1 + f1 + f2 + f3  # eq. A39


def _sigma(mag: float, imt: float | str) -> float:
    """The standard deviation in natural log units."""
    c11, c12, c13 = common.coefficients(TABLE_A28, imt)[10:]
    return c11 + c12 * mag if mag < 7.16 else c13  # eq. A44


class _Motion(Motion):
    HARD_ROCK_SPAN = (0.02, 4.0)
    SHARE = CAMPBELL_SHARE

    def hard_rock(self, imt: float | str) -> float:
        return _ln_median(self.mw(), self.distance, imt)

    def sigma(self, imt: float | str) -> float:
        return _sigma(self.mw(), imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    return _Motion(common.complete(options, CHOICES), row, row["dist_rrup"]).results(imt)


def _cases() -> list[dict]:
    """The defaults over the whole range, then the options."""
    # The median has hinges at 70 and 130 km, and sigma has one at Mw 7.16.
    distances = (0.0, 1.0, 10.0, 30.0, 69.0, 70.0, 71.0, 129.0, 130.0, 131.0, 400.0, 1000.0, 1200.0)
    sweep = common.pairs((5.0, 6.5, 8.2), distances)
    sweep += common.pairs((4.5, 5.7, 7.1, 7.16, 7.2, 8.7), (5.0, 100.0, 300.0))
    # Mw 7.16 is mLg 7.11 by one conversion and 6.85 by the other.
    converted = common.pairs((5.0, 6.0, 6.8, 7.0, 7.15), (5.0, 90.0, 300.0))
    strong = common.pairs((5.0, 6.5, 7.5, 8.2), (0.0, 5.0, 15.0, 150.0))
    every = ["pga", *sorted([*common.periods(TABLE_A28), 0.04, 0.6])]
    some = ["pga", 0.02, 0.25, 0.5, 0.6, 4.0]
    on_bc = ["pga", 0.1, 0.14, 0.4, 1.4, 2.0]
    variants: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep, every),
        ("mlg_ab87", common.mlg("ab87"), converted, some),
        ("mlg_j96", common.mlg("j96"), converted, some),
        ("bc", {"site": "bc"}, strong, on_bc),
        ("usgs2002", common.USGS_2002, strong, common.BC_IMTS),
        ("cap_larger", {"cap": True, "component": "larger"}, strong, some),
        # On hard rock, PGA stays below its cap.
        ("bc_cap_larger", {"site": "bc", "cap": True, "component": "larger"}, strong, on_bc),
    ]
    return [
        common.case(name, GSIM, options, ("dist_rrup",), points, imts)
        for name, options, points, imts in variants
    ]


CASES = [
    *_cases(),
    *common.vs30_cases("", GSIM, {"site": "vs30"}, "dist_rrup", 2000.0),
    *common.extended_cases("", GSIM, "dist_rrup", common.MLG_USGS_SIGMA),
    *common.share_cases(GSIM, "dist_rrup", ["pga", 0.025, *common.periods(CAMPBELL_SHARE)]),
]
