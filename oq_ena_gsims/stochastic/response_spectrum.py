"""PGA, PGV and the 5%-damped response spectrum of an acceleration record."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..simulation_inputs import validators
from ..simulation_inputs.parameters import PERIODS_S
from .imts import DAMPING, Array, G, measure_names

#: Straight lines between this many samples a cycle lose 0.3%, and missing the crest at most 0.5%.
SAMPLES_PER_CYCLE = 32
#: Into how many parts a time step is divided. PGA takes the finest. Even long periods need some,
#: because in a small earthquake they follow a displacement pulse of high frequency.
COARSEST_DIVISION, FINEST_DIVISION = 2, 8


@lru_cache(maxsize=1024)
def _oscillator(period: float, dt: float) -> tuple[Array, Array]:
    """The filter from ground to pseudo-acceleration, exact for straight lines between samples."""
    from scipy import signal  # it is slow to import, and point sources do not need it

    omega = 2 * math.pi * dt / period  # per step, which keeps the matrices well scaled
    b, a, _ = signal.cont2discrete(([omega**2], [1, 2 * DAMPING * omega, omega**2]), 1, "foh")
    return b.ravel(), a


def _peak(x: Array) -> float:
    return float(max(x.max(), -x.min()))


def record_peaks(
    acceleration_g: ArrayLike, time_step_s: float, periods_s: Sequence[float]
) -> dict[str, float]:
    """Compute PGA, PGV and the 5%-damped response spectrum of an accelerogram.

    The record must start and end at rest, since no baseline is removed. It is taken as
    band-limited, and is resampled so that peaks between its samples count.

    :param acceleration_g: evenly spaced samples of acceleration, in g
    :param time_step_s: the time between samples, in seconds
    :param periods_s: oscillator periods in seconds, from 0.005 to 20
    :returns: peaks by intensity measure: `"PGA"` and `"SA(T)"` in g, and `"PGV"` in cm/s

    At resonance, a long sine wave is amplified by 1 / (2 x 0.05):

    >>> sine = 0.1 * np.sin(2 * np.pi * np.arange(0, 60, 0.01))
    >>> round(record_peaks(sine, 0.01, [1.0])["SA(1.0)"], 2)
    1.0
    """
    from scipy import signal

    dt = validators.named("time_step_s", validators.number(1e-5, 1), time_step_s)
    periods = validators.named("periods_s", validators.numbers(*PERIODS_S, 0), periods_s)
    record = np.asarray(acceleration_g, float)
    if record.ndim != 1 or len(record) < 2 or not np.isfinite(record).all():
        raise ValueError("acceleration_g must be one row of finite numbers")
    n = fft.next_fast_len(len(record), real=True)
    transform = fft.rfft(record, n)
    if n % 2 == 0:
        transform[-1] /= 2  # a longer transform counts the Nyquist term twice
    finest = fft.irfft(transform, n * FINEST_DIVISION) * FINEST_DIVISION

    @cache
    def divided(division: int) -> Array:
        return finest[:: FINEST_DIVISION // division].copy()

    def spectral(period: float) -> float:
        wanted = 2 ** math.ceil(math.log2(max(COARSEST_DIVISION, SAMPLES_PER_CYCLE * dt / period)))
        division = min(wanted, FINEST_DIVISION)
        b, a = _oscillator(period, dt / division)
        forced, state = signal.lfilter(b, a, divided(division), zi=[0, 0])
        # The peak may come in the half cycle after the record ends.
        free, _ = signal.lfilter(
            b, a, np.zeros(math.ceil(period / 2 / dt * division) + 1), zi=state
        )
        return max(_peak(forced), _peak(free))

    velocity = (np.cumsum(finest) - (finest + finest[0]) / 2) * G * dt / FINEST_DIVISION
    values = [_peak(finest), _peak(velocity), *map(spectral, periods)]
    return dict(zip(measure_names(periods), values, strict=True))
