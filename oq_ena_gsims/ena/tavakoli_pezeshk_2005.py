"""Tavakoli and Pezeshk 2005. The equations are numbered as the engine's class cites them."""

from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import eastern
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values
from ..core.relation import Relation

DATA = Path(__file__).with_name("data")

#: Above this magnitude (8.5 - M) ** 2.5 has no value.
M_MAX = 8.5


@remembered
def f1(C: Columns, M: Values) -> Array:
    """Eq. 19."""
    return C.c1 + C.c2 * M + C.c3 * (8.5 - M) ** 2.5


def f2(C: Columns, r_rup: Array) -> Array:
    """Eq. 20."""
    term = C.c9 * np.log(r_rup + 4.5)
    term += C.c10 * np.log(np.maximum(r_rup / 70, 1))
    term += C.c11 * np.log(np.maximum(r_rup / 130, 1))
    return term


@remembered
def h_squared(C: Columns, M: Values) -> Array:
    """What R² of eq. 21 adds to the square of the rupture distance."""
    return (C.c5 * np.exp(C.c6 * M + C.c7 * (8.5 - M) ** 2.5)) ** 2


def f3(C: Columns, M: Values, r_rup: Array) -> Array:
    """Eq. 21: (c4 + c13 M) ln R + (c8 + c12 M) R, in two arrays."""
    R = r_rup * r_rup + h_squared(C, M)
    np.sqrt(R, out=R)
    term = np.log(R)
    term *= C.c4 + C.c13 * M
    R *= C.c8 + C.c12 * M
    term += R
    return term


def ln_median(C: Columns, M: Values, r_rup: Array) -> Array:
    """Eq. 18, in ln g."""
    M = min(M, M_MAX) if isinstance(M, float) else np.minimum(M, M_MAX)
    ln_y = f3(C, M, r_rup)
    ln_y += f2(C, r_rup)
    ln_y += f1(C, M)
    return ln_y


@remembered
def sigma(C: Columns, M: Values) -> Array:
    """Eq. 23."""
    return np.where(M < 7.2, C.c14 + C.c15 * M, C.c16)


class ENA_TavakoliPezeshk2005(Relation):
    """Tavakoli and Pezeshk 2005, a hybrid empirical relation for eastern North America.

    Reference: Empirical-stochastic ground-motion prediction for eastern North America. Bulletin of
    the Seismological Society of America 95, 2283-2296, eq. 18 to 23.

    Component: average horizontal, in g.

    Site: hard rock, 2,880 m/s.

    Notes: the paper was not at hand. The equations and coefficients are those of the engine's
    TavakoliPezeshk2005, which has them to four figures from the authors' spreadsheet. The USGS's
    program nshmp-haz has three figures, which moves the median by up to 4.5%. At 0.5 s it also has
    another c6, 0.436 for 0.414, and ours is then 1 to 33% higher. The rock's velocity and the range
    are those that the program pygmm gives.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 2880.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (5.0, 8.2), "rrup": (0.0, 1000.0)}
    OPTIONS = (eastern.SITE, *eastern.IN_MW, *eastern.HORIZONTAL)
    SITE_VELOCITIES = eastern.velocities(DEFINED_FOR_REFERENCE_VELOCITY)
    DEPARTURES = (
        "The equations have no value above Mw 8.5. A larger earthquake is given the motion of Mw "
        "8.5, as in the USGS's program.",
    )

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        eastern.set_up(self, read_table(DATA / "tavakoli_pezeshk_2005.csv"))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        eastern.compute(self, ctx, imts, mean, sig, ln_median, lambda C, M, r: sigma(C, M))


eastern.usgs2008_in_each_scale(ENA_TavakoliPezeshk2005)
