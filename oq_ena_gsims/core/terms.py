"""Shapes of term that several papers use."""

import numpy as np

from .inputs import Array, Values


def ramp(x: Values, start: float, end: float) -> Values:
    """0 up to `start`, 1 from `end`, and linear between."""
    fraction = (x - start) / (end - start)
    if isinstance(fraction, float):  # numpy is slow on one number
        return min(max(fraction, 0.0), 1.0)
    return np.minimum(np.maximum(fraction, 0.0, out=fraction), 1.0, out=fraction)


def spreading(c: Values, r: Values, h: Values) -> Array:
    """c ln R, where R = sqrt(r² + h²). It takes no root, and makes one array instead of four."""
    term = np.add(r * r, h * h)
    np.log(term, out=term)
    term *= 0.5 * c
    return term
