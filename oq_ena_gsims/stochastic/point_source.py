"""The point-source model: eq. 1 and 2 of Atkinson and Boore 1997."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..simulation_inputs import validators
from ..simulation_inputs.parameters import (
    DISTANCES_KM,
    MAGNITUDES,
    Brune,
    Model,
    PointSource,
    TwoCorner,
)
from . import fourier_spectrum, rvt
from .imts import Array, G, measure_names, sa_names

#: Scenarios at a time, so that memory stays small however many are asked for.
BLOCK = 128


def corners(model: PointSource, M: Array) -> tuple[Array, Array, Array]:
    """The lower corner fa, the upper corner fb, and the weight epsilon of the upper."""
    if isinstance(model, Brune):
        # The constant is that of Boore's SMSIM, which the papers round to 4.9e6.
        stress_over_moment = model.stress_bars / fourier_spectrum.seismic_moment(M)
        f0 = 4.906e6 * model.shear_velocity_km_s * np.cbrt(stress_over_moment)
        return f0, f0, np.ones_like(M)
    assert isinstance(model, TwoCorner)
    fa, fb, epsilon, f0 = (
        10 ** (a + b * M)
        for a, b in (model.log_fa_hz, model.log_fb_hz, model.log_epsilon, model.log_one_corner_hz)
    )
    small = model.one_corner_to_magnitude >= M
    return np.where(small, f0, fa), np.where(small, f0, fb), np.where(small, 1, epsilon)


def source_spectrum(model: PointSource, M: Array, f: Array) -> Array:
    """E(M, f) of eq. 1: acceleration at 1 km in cm/s, in a row for each magnitude."""
    fa, fb, epsilon = corners(model, M[:, None])
    lower, upper = fourier_spectrum.omega_squared(f, fa), fourier_spectrum.omega_squared(f, fb)
    C = fourier_spectrum.source_constant(model, model.shear_velocity_km_s)
    level = C * fourier_spectrum.seismic_moment(M[:, None]) * (2 * math.pi * f) ** 2
    return level * ((1 - epsilon) * lower + epsilon * upper)


def diminution(model: PointSource, R: Array, f: Array) -> Array:
    """D(R, f) of eq. 1, in a row for each distance."""
    spread = fourier_spectrum.geometric_spreading(
        R, model.spreading_hinges_km, model.spreading_exponents
    )
    per_km = fourier_spectrum.anelastic_per_km(model, f, model.shear_velocity_km_s)
    return spread[:, None] * np.exp(-np.outer(R, per_km))


def duration(model: PointSource, M: Array, R: Array) -> Array:
    """Eq. 2, in seconds."""
    return model.source_duration_cycles / corners(model, M)[0] + fourier_spectrum.path_duration(
        model, R
    )


def point_source_peaks(model: Model, magnitude: ArrayLike, rhypo_km: ArrayLike) -> dict[str, Array]:
    """Compute the median peak motions of a point source, by random vibration theory.

    The periods are the model's `periods_s`. A model with `sa_factor_by_period_s` gives SA alone,
    because its PGA and PGV would be those of another site.

    :param model: a point-source simulation model, from `preset` or `read_model`
    :param magnitude: moment magnitude, from 2 to 9: a number or an array
    :param rhypo_km: hypocentral distance in km, which broadcasts against `magnitude`
    :returns: arrays by intensity measure: `"PGA"` and `"SA(T)"` in g, and `"PGV"` in cm/s

    >>> from oq_ena_gsims.stochastic import preset
    >>> peaks = point_source_peaks(preset("frankel1996_bc"), 6.0, [10, 100])
    >>> peaks["PGA"].round(2).tolist()
    [0.85, 0.05]
    """
    if not isinstance(model, PointSource):
        raise ValueError(f"{model.preset} is not a point-source model")
    magnitudes, distances = np.broadcast_arrays(
        validators.array("magnitude", magnitude, *MAGNITUDES),
        validators.array("rhypo_km", rhypo_km, *DISTANCES_KM),
    )
    M, R = magnitudes.ravel(), distances.ravel()
    f, periods = rvt.FREQUENCIES, np.array(model.periods_s)
    # The site is the same for every scenario, so it joins the weights.
    site = fourier_spectrum.site_term(model, f, model.kappa_s)
    weights = rvt.moment_weights(periods) * site[:, None, None] ** 2
    durations = duration(model, M, R)
    cgs = np.empty((len(M), 2 + len(periods)))
    for start in range(0, len(M), BLOCK):
        rows = slice(start, start + BLOCK)
        (each_M, i), (each_R, j) = (np.unique(x[rows], return_inverse=True) for x in (M, R))
        squared = (source_spectrum(model, each_M, f) ** 2)[i]
        squared *= (diminution(model, each_R, f) ** 2)[j]
        with np.errstate(divide="ignore", invalid="ignore"):  # refused just below
            cgs[rows] = rvt.peaks(squared, durations[rows], periods, weights)
    if not (cgs > 0).all():
        raise ValueError("the path damps the motion to nothing: check q_at_1_hz and q_exponent")

    peaks = {
        name: (column if name == "PGV" else column / G).reshape(magnitudes.shape)
        for name, column in zip(measure_names(periods), cgs.T, strict=True)
    }
    if not model.sa_factor_by_period_s:
        return peaks
    factors = fourier_spectrum.log_log(periods, model.sa_factor_by_period_s)
    return {name: peaks[name] * x for name, x in zip(sa_names(periods), factors, strict=True)}
