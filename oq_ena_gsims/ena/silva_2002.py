"""Silva et al. 2002. The coefficients are named as in the USGS's program and the engine."""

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


@remembered
def magnitude_term(C: Columns, M: Values) -> Array:
    return C.c1 + C.c2 * M + C.c10 * (M - 6) ** 2


def distance_term(C: Columns, M: Values, r_jb: Array) -> Array:
    """(c6 + c7 M) ln(R + exp(c4)), in one array."""
    term = r_jb + np.exp(C.c4)
    np.log(term, out=term)
    term *= C.c6 + C.c7 * M
    return term


def ln_median(C: Columns, M: Values, r_jb: Array) -> Array:
    """In ln g."""
    ln_y = distance_term(C, M, r_jb)
    ln_y += magnitude_term(C, M)
    return ln_y


class ENA_SilvaEtAl2002(Relation):
    """Silva, Gregor and Darragh 2002, from point-source simulations.

    Reference: Development of regional hard rock attenuation relations for central and eastern
    North America. Report of Pacific Engineering and Analysis. Of its several forms, this is the
    one that the USGS used: single corner, constant stress drop, with saturation.

    Component: average horizontal, in g.

    Site: hard rock, 2,830 m/s.

    Notes: the report was not at hand. The equation and coefficients are those of the engine's
    SilvaEtAl2002SingleCornerSaturation, and the USGS's program nshmp-haz agrees for PGA and at its
    eight periods. The rock's velocity and the range, which is that of the simulations, are
    recalled from the report and not checked. nshmp-haz states Mw 4 to 8 and up to 1,000 km.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 2830.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rjb"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (4.5, 8.5), "rjb": (0.0, 400.0)}
    OPTIONS = (eastern.SITE, *eastern.IN_MW, *eastern.HORIZONTAL)
    SITE_VELOCITIES = eastern.velocities(DEFINED_FOR_REFERENCE_VELOCITY)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        eastern.set_up(self, read_table(DATA / "silva_2002.csv"))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        eastern.compute(self, ctx, imts, mean, sig, ln_median, lambda C, M, r: C.sigma)


eastern.usgs2008_in_each_scale(ENA_SilvaEtAl2002)
