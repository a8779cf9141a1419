"""Peak motions from a Fourier spectrum and a duration, by random vibration theory."""

import math

import numpy as np

from .imts import DAMPING, Array

#: A hundred to a decade resolve a 5%-damped resonance. The ends allow for M 9 and kappa 0.001 s.
FREQUENCIES = np.geomspace(0.001, 1000, 601)
#: The peak factor's integrand is smooth and even, so the midpoint rule converges very fast.
_Z_STEP = 0.125
_GAUSSIAN = np.exp(-(np.arange(_Z_STEP / 2, 5.5, _Z_STEP) ** 2))


def moment_weights(periods: Array) -> Array:
    """What turns a squared acceleration spectrum into spectral moments, by a matrix product.

    The shape is (frequencies, 3, measures): m0, m2 and m4 of PGA, PGV and SA at each period.
    """
    f = FREQUENCIES[:, None]
    omega, ratio = 2 * math.pi * f, f * periods
    oscillator = 1 / ((1 - ratio**2) ** 2 + (2 * DAMPING * ratio) ** 2)
    transfer = np.hstack([np.ones_like(f), omega**-2, oscillator])
    trapezoid = np.convolve(np.diff(FREQUENCIES), [0.5, 0.5])[:, None]
    return (2 * trapezoid * omega ** np.array([0, 2, 4]))[:, :, None] * transfer[:, None]


def peak_factor(m0: Array, m2: Array, m4: Array, duration: Array) -> Array:
    """The expected peak over the rms, by Cartwright and Longuet-Higgins 1956."""
    bandwidth = m2 / (np.sqrt(m0) * np.sqrt(m4))
    extrema = np.maximum(np.sqrt(m4 / m2) * duration / math.pi, 2)
    # (1 - bandwidth exp(-z²))^extrema, in place because this is most of the work.
    below = np.multiply.outer(_GAUSSIAN, -bandwidth)
    below += 1
    np.log(below, out=below)
    below *= extrema
    np.exp(below, out=below)
    return math.sqrt(2) * _Z_STEP * (len(_GAUSSIAN) - below.sum(axis=0))


def rms_duration(duration: Array, periods: Array) -> Array:
    """The duration lengthened by an oscillator's ringing, by Boore and Joyner 1984."""
    return duration + periods / (2 * math.pi * DAMPING) / (1 + (periods / duration) ** 3 / 3)


def peaks(squared_spectra: Array, durations: Array, periods: Array, weights: Array) -> Array:
    """PGA, PGV and SA in cgs units, in a row for each squared spectrum at FREQUENCIES."""
    m0, m2, m4 = np.tensordot(squared_spectra, weights, 1).transpose(1, 0, 2)
    duration = durations[:, None]
    ringing = np.concatenate([[0, 0], periods])  # PGA and PGV have no oscillator
    return peak_factor(m0, m2, m4, duration) * np.sqrt(m0 / rms_duration(duration, ringing))
