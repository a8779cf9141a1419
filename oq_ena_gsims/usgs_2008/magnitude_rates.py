"""A fault's annual rates by magnitude, with the USGS's uncertainty in magnitude summed in."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

#: Annual rates, by moment magnitude.
MagnitudeRates = dict[float, float]


class MagnitudeUncertainty(NamedTuple):
    """How the USGS varies a fault's magnitude. Every variant keeps the fault's moment rate.

    :param shifts: the epistemic branches, as changes in magnitude
    :param weights: their weights
    :param sigma: the aleatory standard deviation of a characteristic magnitude
    :param samples: the number of magnitudes that sample it, within two standard deviations
    """

    shifts: tuple[float, ...] = (0.0,)
    weights: tuple[float, ...] = (1.0,)
    sigma: float = 0.0
    samples: int = 1


def summed(parts: Iterable[tuple[MagnitudeRates, float]]) -> MagnitudeRates:
    """Add weighted distributions.

    :param parts: each distribution, with its weight
    :returns: their sum, in order of magnitude, without the magnitudes that have no rate
    """
    total: MagnitudeRates = defaultdict(float)
    for rates, weight in parts:
        for magnitude, rate in rates.items():
            total[round(magnitude, 4)] += weight * rate
    return {magnitude: rate for magnitude, rate in sorted(total.items()) if rate}


def characteristic(
    magnitude: float, rate: float, uncertainty: MagnitudeUncertainty
) -> MagnitudeRates:
    """The rates of a characteristic earthquake.

    :param magnitude: its moment magnitude
    :param rate: its rate, per year
    :param uncertainty: how its magnitude varies
    :returns: the weighted sum of the variants
    """
    epsilon = np.linspace(-2, 2, uncertainty.samples) if uncertainty.samples > 1 else np.zeros(1)
    spread, shape = magnitude + uncertainty.sigma * epsilon, np.exp(-(epsilon**2) / 2)
    return summed(
        (_with_moment_rate(spread + shift, shape, rate * _moment(magnitude)), weight)
        for shift, weight in zip(uncertainty.shifts, uncertainty.weights, strict=True)
    )


def gutenberg_richter(
    a: float, b: float, first: float, last: float, step: float, uncertainty: MagnitudeUncertainty
) -> MagnitudeRates:
    """The rates of a Gutenberg-Richter distribution, whose greatest magnitude is uncertain.

    :param a: the incremental a-value, so that a bin's annual rate is 10^(a - b M)
    :param b: the b-value
    :param first: the moment magnitude at the middle of the first bin
    :param last: that of the last bin
    :param step: the width of a bin
    :param uncertainty: how `last` varies. The aleatory part does not apply
    :returns: the weighted sum of the variants
    """

    def bins(shift: float) -> tuple[np.ndarray, np.ndarray]:
        magnitudes = first + step * np.arange(round((last + shift - first) / step) + 1)
        if not len(magnitudes):
            raise ValueError(f"magnitudes from {first:g} to {last + shift:g} are not handled")
        return magnitudes, 10 ** (a - b * magnitudes)

    magnitudes, rates = bins(0)
    return summed(
        (_with_moment_rate(*bins(shift), rates @ _moment(magnitudes)), weight)
        for shift, weight in zip(uncertainty.shifts, uncertainty.weights, strict=True)
    )


def _moment(magnitude: np.ndarray | float) -> np.ndarray:
    """Seismic moment, but for a constant that cancels."""
    return np.power(10, 1.5 * magnitude)


def _with_moment_rate(
    magnitudes: np.ndarray, shape: np.ndarray, moment_rate: np.ndarray
) -> MagnitudeRates:
    rates = shape * moment_rate / (shape @ _moment(magnitudes))
    return summed(
        ({m: rate}, 1) for m, rate in zip(magnitudes.tolist(), rates.tolist(), strict=True)
    )
