"""Conversions from mLg to moment magnitude, in the form that the USGS hazard codes use."""

import math

from .inputs import Values

#: Mw = a + b mLg + c mLg², by Atkinson and Boore 1987 and by Johnston 1996.
CONVERSIONS = {"ab87": (2.715, -0.277, 0.127), "j96": (1.14, 0.24, 0.0933)}


def moment_magnitude(mag: Values, conversion: str | None) -> Values:
    """Mw from a source model's magnitude, which is Mw already if there is no conversion."""
    if conversion is None:
        return mag
    a, b, c = CONVERSIONS[conversion]
    return a + b * mag + c * mag**2


def lg_magnitude(Mw: float, conversion: str) -> float:
    """The mLg that converts to `Mw`."""
    a, b, c = CONVERSIONS[conversion]
    return (math.sqrt(b**2 - 4 * c * (a - Mw)) - b) / (2 * c)


def mean_moment_magnitude(mLg: Values) -> Values:
    """The mean of the two conversions, for a relation in mLg that has a term in Mw."""
    return (moment_magnitude(mLg, "ab87") + moment_magnitude(mLg, "j96")) / 2
