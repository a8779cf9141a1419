"""The intensity measures of a simulation, in the order and with the names that all parts use."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

#: Not taken from `core`, which would make every worker spend seconds importing all the relations.
Array: TypeAlias = NDArray[np.float64]

G = 980.665  # cm/s²
DAMPING = 0.05


def sa_names(periods_s: Iterable[float]) -> list[str]:
    """As the engine writes them."""
    return [f"SA({float(T)})" for T in periods_s]


def measure_names(periods_s: Iterable[float]) -> list[str]:
    return ["PGA", "PGV", *sa_names(periods_s)]
