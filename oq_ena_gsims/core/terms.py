"""Shapes of term that several papers use."""

import numpy as np

from .inputs import Values


def ramp(x: Values, start: float, end: float) -> Values:
    """0 up to `start`, 1 from `end`, and linear between."""
    return np.minimum(np.maximum((x - start) / (end - start), 0.0), 1.0)
