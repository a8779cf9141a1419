"""Campbell 2003. Everything is numbered as in Campbell 2004."""

from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import eastern, sites
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values
from ..core.relation import Relation
from ..core.terms import spreading

DATA = Path(__file__).with_name("data")


@remembered
def f1(C: Columns, M: Values) -> Array:
    """Eq. A40."""
    return C.c2 * M + C.c3 * (8.5 - M) ** 2


def f2(C: Columns, M: Values, r_rup: Array) -> Array:
    """Eq. A41 and A42."""
    return spreading(C.c4, r_rup, C.c7 * np.exp(C.c8 * M)) + (C.c5 + C.c6 * M) * r_rup


def f3(C: Columns, r_rup: Array) -> Array:
    """Eq. A43."""
    return C.c9 * np.log(np.maximum(r_rup / 70, 1)) + C.c10 * np.log(np.maximum(r_rup / 130, 1))


def ln_median(C: Columns, M: Values, r_rup: Array) -> Array:
    """Eq. A39, in ln g."""
    return C.c1 + f1(C, M) + f2(C, M, r_rup) + f3(C, r_rup)


@remembered
def sigma(C: Columns, M: Values) -> Array:
    """Eq. A44."""
    return np.where(M < 7.16, C.c11 + C.c12 * M, C.c13)


class ENA_Campbell2003(Relation):
    """Campbell 2003, the hybrid empirical relation for eastern North America.

    Reference: Prediction of strong ground motion using the hybrid empirical method and its use in
    the development of ground motion (attenuation) relations in eastern North America. Bulletin of
    the Seismological Society of America 93, 1012-1033. As given by Campbell 2004, eq. A39 to A44
    and Table A28.

    Component: average horizontal, in g.

    Site: very hard rock, 2,800 m/s.

    Notes: Table A28 is the corrected form of 2004. Campbell 2004 gives no range, so the one here
    is recalled from the 2003 paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 2800.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (5.0, 8.2), "rrup": (0.0, 1000.0)}
    OPTIONS = (eastern.SITE_OR_SHARE, *eastern.IN_MW, *eastern.HORIZONTAL)
    SITE_VELOCITIES = eastern.velocities(DEFINED_FOR_REFERENCE_VELOCITY)
    THRESHOLDS = sites.SHARE_THRESHOLDS

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        eastern.set_up(self, read_table(DATA / "campbell_2003.csv"), paper="campbell_2003")

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        eastern.compute(self, ctx, imts, mean, sig, ln_median, lambda C, M, r: sigma(C, M))


eastern.usgs2002_in_each_scale(ENA_Campbell2003)
