"""Conversions from mLg to moment magnitude, in the form that the USGS hazard codes use."""

from .inputs import Values

#: Mw = a + b mLg + c mLg², by Atkinson and Boore 1987 and by Johnston 1996.
CONVERSIONS = {"ab87": (2.715, -0.277, 0.127), "j96": (1.14, 0.24, 0.0933)}


def moment_magnitude(m_Lg: Values, conversion: str) -> Values:
    a, b, c = CONVERSIONS[conversion]
    return a + b * m_Lg + c * m_Lg**2
