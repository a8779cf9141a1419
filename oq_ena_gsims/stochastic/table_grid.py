"""The magnitudes and distances of a table."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..simulation_inputs.parameters import Model
from .imts import Array

#: Where the near-source term of eq. 5 begins, in km.
R0 = 10.0
MAGNITUDE_STEP = 0.1
#: GMPETable draws straight lines on linear axes between distances, so they must be close.
DISTANCES_PER_DECADE = 60


def magnitudes(limits: Sequence[float]) -> Array:
    low, high = limits
    steps = math.ceil((high - low) / MAGNITUDE_STEP - 1e-9)
    return np.linspace(low, high, max(steps, 1) + 1).round(9)


def distances(limits: Sequence[float], hinges: Iterable[float]) -> Array:
    """Even in logarithm from 1 km, every 100 m within that, and with a point at each hinge."""
    near, far = limits
    start = min(max(near, 1), far)
    count = math.ceil(DISTANCES_PER_DECADE * math.log10(far / start)) + 1
    inside = (R for R in (*hinges, *np.arange(0.1, 1, 0.1)) if near < R < far)
    return np.unique(np.round([near, *np.geomspace(start, far, count), *inside], 6))


def hinges(model: Model) -> tuple[float, ...]:
    return (R0, *model.spreading_hinges_km, *model.duration_hinges_km)


def grid(model: Model) -> tuple[Array, Array]:
    return (
        magnitudes(model.table_magnitude_range),
        distances(model.table_distance_range_km, hinges(model)),
    )
