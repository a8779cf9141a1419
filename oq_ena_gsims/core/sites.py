"""From eastern hard rock to other sites: the USGS's factors, SHARE's, and our rule for any vs30."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .coefficients import Coefficients
from .columns import Columns, remembered
from .files import read_table
from .inputs import Array, Values
from .terms import ramp
from .thresholds import Threshold

DATA = Path(__file__).with_name("data")

#: In m/s. Atkinson and Boore 2006 start hard rock at the first, and their Table 8 gives the others.
V_HARD_ROCK, V_REF, V_1, V_2 = 2000.0, 760.0, 180.0, 300.0
#: Our rule's range in m/s: from the soil term's first hinge to the stiffest reference rock in use.
VS30_RANGE = (V_1, 3000.0)
BY_VS30 = (
    "Between 760 m/s and hard rock, ln motion is interpolated linearly in ln Vs30. Below 760 m/s "
    "the motion is that of the B/C boundary times the soil term of Atkinson and Boore 2006, "
    "which was fitted to western records and does not replace a site-response analysis. Averaged "
    "over the eastern relations, the amplification is 0.7 to 1.5 times that of the NGA-East site "
    "model from 360 to 2,000 m/s. On softer soil they differ more: 0.8 to 2.2 times at "
    "200 m/s. One relation can differ by more than that average."
)

BC_FACTORS = Coefficients(
    {
        imt: {"ln_site": math.log(row["factor"])}
        for imt, row in read_table(DATA / "usgs_bc_factors.csv").rows.items()
    }
)

# The soil term. Equation numbers are those of Atkinson and Boore 2006.

G = 980.665  # cm/s²


def shaking_2006(ln_pga_bc: Array) -> Array:
    """What b_nl multiplies in eq. 7a and 7b, from the B/C PGA in ln g."""
    return np.maximum(ln_pga_bc + math.log(G / 100), math.log(60 / 100))


class Soil(NamedTuple):
    """b_lin, b1 and b2, and the form of the nonlinear term."""

    table: Coefficients
    shaking: Callable[[Array], Array]


SOIL_2006 = Soil(read_table(DATA / "atkinson_boore_2006_table8.csv"), shaking_2006)


@remembered
def _soil_coefficients(C: Columns) -> Array:
    return np.hstack([C.b_lin, C.b1, C.b2])


def ln_soil_factor(C: Columns, ln_V: Array, shaking: Array) -> Array:
    """S of eq. 7, as a natural logarithm. `ln_V` is ln(V30 / V_REF).

    By eq. 8, b_nl is b1 up to V_1, b2 at V_2, 0 from V_REF, and linear in ln V30 between.
    """
    to_V_2 = ramp(ln_V, math.log(V_1 / V_REF), math.log(V_2 / V_REF))
    to_V_REF = ramp(ln_V, math.log(V_2 / V_REF), 0)
    by_site = np.array([ln_V, (1 - to_V_2) * shaking, (to_V_2 - to_V_REF) * shaking])
    return _soil_coefficients(C) @ by_site


# The adjustment of the SHARE project, with the constants of the engine's classes.

SHARE_VELOCITY = 800.0
SHARE_MEANING = (
    "Every site is European rock of 800 m/s: the hard-rock motion times the SHARE project's "
    "factors for that rock and for the style of faulting, which follows each rupture's rake."
)
SHARE_REVERSE = Threshold("rake", above=30, at_most=150)
SHARE_NORMAL = Threshold("rake", above=-120, at_most=-60)
SHARE_THRESHOLDS = {"reverse, for SHARE": SHARE_REVERSE, "normal, for SHARE": SHARE_NORMAL}
#: Normal over strike-slip motion, and the shares of reverse and normal faults in a relation's data.
F_NSS, P_R, P_N = 0.95, 0.81, 0.01


def share_factors(paper: str) -> Coefficients:
    return read_table(DATA / "share_factors.csv", relation=paper)


def ln_share_factor(C: Columns, rake: Values) -> Array:
    reverse, normal = SHARE_REVERSE(rake) - P_R, SHARE_NORMAL(rake) - P_N
    return np.log(C.AFrock) + np.log(C.Frss) * reverse + math.log(F_NSS) * normal
