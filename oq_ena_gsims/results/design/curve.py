"""A mean hazard curve as the design formulas read it, and what they can know beyond its levels."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...engine.hazard_curves import motions

LEVELS = "intensity_measure_types_and_levels"


class Unreached(ValueError):
    """A curve's levels do not decide a motion. The text says what they need, such as `higher`."""


class NoPeriods(ValueError):
    """A job lacks the intensity measures that a design result needs."""


class Curve(NamedTuple):
    """It is straight between its points, in the logarithms of both level and rate."""

    #: The levels that have a rate above zero, and those annual rates.
    levels: np.ndarray
    rates: np.ndarray
    #: The first level at which the rate is zero, or infinity.
    end: float

    @classmethod
    def of(cls, levels: np.ndarray, rates: np.ndarray) -> "Curve":
        """From rates that are NaN where exceedance is certain, and may fall to zero."""
        zero = levels[rates == 0]
        end = zero.min() if len(zero) else np.inf
        known = (rates > 0) & (levels < end)
        return cls(levels[known], np.minimum.accumulate(rates[known]), end)

    def motion(self, annual_rate: float) -> float:
        """The level that is exceeded at an annual rate."""
        if not len(self.rates) or self.rates[0] < annual_rate:
            raise Unreached("lower")
        if self.rates[-1] > annual_rate:
            raise Unreached(self.lacks_at_the_top)
        return float(motions(self.rates, self.levels, np.array([annual_rate]))[0][0])

    @property
    def lacks_at_the_top(self) -> str:
        return "higher" if self.end == np.inf else "closer"

    def smoothed(self) -> "Curve":
        """What more levels would probably give, since a real curve bends between them."""
        if len(self.levels) < 3:
            return self
        x = np.log(self.levels)
        fine = np.interp(np.arange(8 * len(x) - 7) / 8, np.arange(len(x)), x)
        rates = np.exp(PchipInterpolator(x, np.log(self.rates))(fine))
        return self._replace(levels=np.exp(fine), rates=rates)

    def carried_on(self) -> "Curve":
        """With a last point far out, on the line of the last two. A real curve falls below it."""
        if len(self.levels) < 2 or self.levels[-1] >= self.end:
            return self
        (x0, x1), (y0, y1) = self.levels[-2:], self.rates[-2:]
        last = min(self.end, 30 * x1)
        rate = max(y1 * (last / x1) ** (np.log(y1 / y0) / np.log(x1 / x0)), 1e-300)
        return Curve(np.r_[self.levels, last], np.r_[self.rates, rate], last)

    def carried_back(self) -> "Curve":
        """Likewise, with a first point on the line of the first two."""
        (x0, x1), (y0, y1) = self.levels[:2], self.rates[:2]
        rate = y0 * 30 ** (np.log(y0 / y1) / np.log(x1 / x0))
        return self._replace(levels=np.r_[x0 / 30, self.levels], rates=np.r_[rate, self.rates])
