"""The hazard curve that lies a given part of the way from one curve to another, in log motion."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

#: Curves are interpolated as this power of the rate. It is nearly as straight as the logarithm,
#: and reaches the zero that truncation gives.
POWER = 0.2


class Curves:
    """Rates of shape (curves, levels), as falling functions of `x`, the logarithm of the motion."""

    def __init__(self, levels: np.ndarray, rates: np.ndarray) -> None:
        self.x = np.log(levels)
        z = np.minimum.accumulate(rates, axis=1) ** POWER
        #: Where each curve has its last value above zero.
        self.end = self.x[np.maximum((z > 0).sum(axis=1) - 1, 0)]
        self._cubics = PchipInterpolator(self.x, z, axis=1).c

    def at(self, curve: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The rate to the `POWER`. Beyond the levels, a curve goes straight on."""
        inside = np.clip(x, self.x[0], self.x[-1])
        piece = np.minimum(np.searchsorted(self.x, inside, "right"), len(self.x) - 1) - 1
        c3, c2, c1, c0 = self._cubics[:, piece, curve]
        u = inside - self.x[piece]
        z = ((c3 * u + c2) * u + c1) * u + c0 + ((3 * c3 * u + 2 * c2) * u + c1) * (x - inside)
        return np.where(z > 1e-9, z, 0)  # or rounding would leave a trace of a zero


def midway(levels: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The curves halfway between two others. Raising either can never lower them.

    A hazard curve bends downward, so the mean of log rates is too low between curves that differ by
    a factor in motion, and the mean of log motions between those that differ by a factor in rate.
    This takes the higher. Its straight lines, which end at the levels, keep it from ever falling.

    :param levels: in g, or the intensity measure's unit
    :param low: the (sites, levels) of rates of the lower curves
    :param high: those of the higher
    :returns: rates of the same shape
    """
    x, in_rate = np.log(levels), np.sqrt(low) * np.sqrt(high)
    if len(x) < 2:
        return in_rate
    roots = low**POWER, high**POWER

    def at(z: np.ndarray, where: np.ndarray) -> np.ndarray:
        place = np.interp(where, x, np.arange(len(x)))
        piece = np.minimum(place.astype(int), len(x) - 2)
        start, end = (np.take_along_axis(z, piece + i, 1) for i in (0, 1))
        return start + (end - start) * (place - piece)

    def ends(gap: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return at(roots[0], x - gap / 2), at(roots[1], x + gap / 2)

    in_motion = np.minimum(*ends(_gap(ends, low.shape, 2 * (x[-1] - x), 1e-11))) ** (1 / POWER)
    return np.clip(np.maximum(in_motion, in_rate), low, high)


def shifted(
    levels: np.ndarray, low: np.ndarray, high: np.ndarray, part: float, usual: float
) -> np.ndarray:
    """The rates `part` of the way, in log motion, from (sites, levels) of rates to higher ones.

    The two differ by a gap in ln motion of about `usual`. So where one curve ends, the other can
    stand in for it, and `part` may be outside 0 to 1.
    """
    curves = Curves(levels, np.concatenate([low, high]))
    a, b = np.arange(2 * len(low)).reshape(2, -1, 1)
    x, first = curves.x, curves.x[0]

    def ends(gap: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gap is measured as near to each level as both curves are known."""
        last = np.minimum(curves.end[a], curves.end[b] - gap)
        start = np.maximum(np.minimum(x - part * gap, last), first)
        return curves.at(a, start), curves.at(b, start + gap)

    gap = np.where(low[:, :1] > 0, _gap(ends, low.shape, 3 * usual), usual)
    on_a, on_b = x - part * gap, x + (1 - part) * gap
    beyond_a = np.maximum(first - on_a, on_a - curves.end[a]) + (low[:, :1] == 0) * 99
    beyond_b = np.maximum(first - on_b, on_b - curves.end[b])
    return np.where(beyond_a < beyond_b, curves.at(a, on_a), curves.at(b, on_b)) ** (1 / POWER)


def _gap(
    ends: Callable[..., Any], shape: tuple[int, ...], widest: Any, precision: float = 1e-4
) -> np.ndarray:
    """By bisection, the gap in ln motion whose two `ends` have the same rate."""
    gap, step = np.full(shape, widest / 2), widest / 2
    while np.max(step := step / 2) > precision:
        lower, upper = ends(gap)
        gap += np.where(lower < upper, step, -step)
    return gap
