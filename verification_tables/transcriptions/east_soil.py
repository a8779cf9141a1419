"""The soil terms on a B/C motion, for the eastern transcriptions.

Equations are those of Atkinson and Boore (2006). Those of Boore and Atkinson (2008) are written
from the model's knowledge of that paper.
"""

import math

from . import east_common as common
from .atkinson_boore_2006_figures import SOIL_2008, TABLE_8
from .east_common_figures import Table

G = 980.665  # cm/s^2
V_REF, V_1, V_2 = 760.0, 180.0, 300.0  # m/s, the note to Table 8
SPAN_2006, SPAN_2008 = (0.025, 5.0), (0.01, 10.0)  # s, the ends of the two tables


def _held(table: Table, span: tuple[float, float], imt: float | str) -> tuple[float, ...]:
    """The coefficients, with the end rows held beyond the table."""
    key = imt if isinstance(imt, str) else min(max(imt, span[0]), span[1])
    return common.coefficients(table, key)


def _nonlinear_slope(b1: float, b2: float, vs30: float) -> float:
    """b_nl, which has the same form in both soil terms."""
    if vs30 <= V_1:
        return b1  # eq. 8a
    if vs30 <= V_2:
        return (b1 - b2) * math.log(vs30 / V_2) / math.log(V_1 / V_2) + b2  # eq. 8b
    if vs30 <= V_REF:
        return b2 * math.log(vs30 / V_REF) / math.log(V_2 / V_REF)  # eq. 8c
    return 0.0  # eq. 8d


def _soil_2006(vs30: float, pga: float, imt: float | str) -> float:
    """ln of the soil factor, from the B/C PGA in g."""
    b_lin, b1, b2 = _held(TABLE_8, SPAN_2006, imt)
    nonlinear = _nonlinear_slope(b1, b2, vs30) * math.log(max(pga * G, 60.0) / 100.0)  # eq. 7a, 7b
    return b_lin * math.log(vs30 / V_REF) + nonlinear  # eq. 7a, 7b


def _soil_2008(vs30: float, pga: float, imt: float | str) -> float:
    """ln of the soil factor of Boore and Atkinson (2008), from the B/C PGA in g."""
    b_lin, b1, b2 = _held(SOIL_2008, SPAN_2008, imt)
    b_nl = _nonlinear_slope(b1, b2, vs30)
    a1, pga_low, a2 = 0.03, 0.06, 0.09  # g
    if pga <= a1:
        nonlinear = b_nl * math.log(pga_low / 0.1)
    elif pga <= a2:
        # The cubic in ln PGA that meets both neighbouring branches in value and slope.
        dx = math.log(a2 / a1)
        dy = b_nl * math.log(a2 / pga_low)
        c = (3.0 * dy - b_nl * dx) / dx**2
        d = -(2.0 * dy - b_nl * dx) / dx**3
        x = math.log(pga / a1)
        nonlinear = b_nl * math.log(pga_low / 0.1) + c * x**2 + d * x**3
    else:
        nonlinear = b_nl * math.log(pga / 0.1)
    return b_lin * math.log(vs30 / V_REF) + nonlinear


def ln_factor(term: str, vs30: float, pga: float, imt: float | str) -> float:
    """ln of the soil factor of "2006" or "2008", from the B/C PGA in g."""
    return (_soil_2006 if term == "2006" else _soil_2008)(vs30, pga, imt)
