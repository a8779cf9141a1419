"""Where a period falls among the tabulated ones."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from openquake.hazardlib.imt import IMT

#: Enough for a period that has been through single precision, and far below any table's spacing.
FLOAT_NOISE = 2e-7


def kind(imt: IMT) -> str:
    """An IMT's name without its period, such as "SA". Engine 3.23 has no `IMT.name`."""
    return imt.string.partition("(")[0]


def is_rounding_of(period: float, end: float) -> bool:
    """Whether `period` is `end` written to three or more figures, as 0.02857 is 1/35."""
    roundings = (float(f"{end:.{figures}g}") for figures in range(3, 9))
    return any(math.isclose(period, rounded, rel_tol=FLOAT_NOISE) for rounded in roundings)


def locate(periods: Sequence[float], period: float) -> tuple[int, int, float] | None:
    """The rows below and above `period` and the weight of the upper one, linear in log period.

    None outside the range: a period is never extrapolated, and one inside is never snapped.
    """
    if not periods:
        return None
    if not periods[0] <= period <= periods[-1]:
        end = 0 if period < periods[0] else len(periods) - 1
        return (end, end, 0.0) if is_rounding_of(period, periods[end]) else None
    above = bisect_left(periods, period)
    if periods[above] == period:
        return above, above, 0.0
    below = above - 1
    weight = math.log(period / periods[below]) / math.log(periods[above] / periods[below])
    return below, above, weight
