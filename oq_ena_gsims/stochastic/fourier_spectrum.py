"""The terms of the Fourier spectrum and the duration. Equations are Atkinson and Boore 2006's."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..simulation_inputs.parameters import Model
from ..simulation_inputs.validators import Curve
from .imts import Array


def seismic_moment(M: Any) -> Any:
    """M0 in dyne-cm."""
    return 10 ** (1.5 * M + 16.05)


def source_constant(model: Model, beta: float) -> float:
    """C of eq. 1. The 1e-20 gives cm/s from km/s and km."""
    RFV = model.radiation_pattern * model.free_surface_factor * model.partition_factor
    return RFV * 1e-20 / (4 * math.pi * model.density_g_cm3 * beta**3)


def omega_squared(f: Any, corner: Any) -> Any:
    """The shape of the displacement spectrum in eq. 1."""
    return 1 / (1 + (f / corner) ** 2)


def _hinged(x: Array, hinges: Sequence[float] | Array, slopes: Sequence[float]) -> Array:
    """A line through the origin, whose slope changes at each hinge."""
    y = slopes[0] * x
    for hinge, change in zip(hinges, np.diff(slopes), strict=True):
        y = y + change * np.maximum(x - hinge, 0)
    return y


def geometric_spreading(R: Array, hinges_km: Sequence[float], exponents: Sequence[float]) -> Array:
    """What stands for 1/R in eq. 1. It is 1 at 1 km."""
    return np.exp(_hinged(np.log(R), np.log(hinges_km), exponents))


def anelastic_per_km(model: Model, f: Array, beta: float) -> Array:
    """pi f / (Q beta) of eq. 1, for f above zero."""
    Q = np.maximum(model.q_at_1_hz * f**model.q_exponent, model.q_minimum)
    return math.pi * f / (Q * beta)


def log_log(x: Any, curve: Curve) -> Array:
    """A curve, straight between its points on logarithmic axes and level beyond its ends."""
    return np.exp(np.interp(np.log(x), *np.log(curve).T))


def site_term(model: Model, f: Array, kappa: float) -> Array:
    """Amplification, kappa as in eq. 1, and the fmax filter of Hanks 1982, for f above zero."""
    high_cut = np.exp(-math.pi * kappa * f) / np.sqrt(1 + (f / model.fmax_hz) ** 8)
    return log_log(f, model.amplification_by_hz) * high_cut


def path_duration(model: Model, R: Array) -> Array:
    """dR of eq. 3, in seconds."""
    return _hinged(R, model.duration_hinges_km, model.duration_slopes_s_km)
