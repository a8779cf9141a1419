"""Somerville et al. 2001. Everything is numbered as in Campbell 2004."""

from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import eastern
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values
from ..core.options import Option
from ..core.relation import Relation
from ..core.terms import spreading

DATA = Path(__file__).with_name("data")

DOMAIN = Option(
    "domain",
    "The crustal domain of the source.",
    {
        "rifted": (
            "The source is in rifted crust: the Atlantic margin, or a failed interior rift such "
            "as the Reelfoot or the St. Lawrence. The 2002 USGS maps used this form everywhere."
        ),
        "non_rifted": (
            "The source is in crust that has not been rifted, away from the Atlantic margin and "
            "the failed interior rifts."
        ),
    },
)


@remembered
def f1(C: Columns, M: Values) -> Array:
    """Eq. A46."""
    return C.c2 * (M - 6.4) + C.c3 * (8.5 - M) ** 2


def f2(C: Columns, M: Values, r_jb: Array, ln_R: Array) -> Array:
    """Eq. A47."""
    return C.c4 * (M - 6.4) * ln_R + C.c5 * r_jb


@remembered
def ln_R1(C: Columns) -> Array:
    """Eq. A50."""
    return spreading(1.0, 50.0, C.c8)


def f3(C: Columns, ln_R: Array) -> Array:
    """Eq. A48. R passes R1 where the distance passes 50 km."""
    return C.c6 * ln_R + (C.c7 - C.c6) * np.maximum(ln_R - ln_R1(C), 0)


def ln_median(C: Columns, M: Values, r_jb: Array) -> Array:
    """Eq. A45, in ln g."""
    ln_R = spreading(1.0, r_jb, C.c8)  # eq. A49
    return C.c1 + f1(C, M) + f2(C, M, r_jb, ln_R) + f3(C, ln_R)


class ENA_SomervilleEtAl2001(Relation):
    """Somerville, Collins, Abrahamson, Graves and Saikia 2001, from finite-fault simulations.

    Reference: Ground motion attenuation relations for the central and eastern United States. Final
    report to the USGS, award 99HQGR0098. As given by Campbell 2004, eq. A45 to A50 and Table A36.

    Component: average horizontal, in g.

    Site: very hard rock, 2,800 m/s.

    Notes: its authors do not recommend it below Mw 6, so the USGS did not use it for background
    seismicity. The other limits of its range are recalled from the report and not checked.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 2800.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rjb"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (6.0, 7.5), "rjb": (0.0, 500.0)}
    OPTIONS: tuple[Option, ...] = (DOMAIN, eastern.SITE, *eastern.IN_MW, *eastern.HORIZONTAL)
    SITE_VELOCITIES = eastern.velocities(DEFINED_FOR_REFERENCE_VELOCITY)
    DEPARTURES = (
        "Eq. A45 to A49 print rupture distance. We use Joyner-Boore distance, as the USGS codes "
        "and the engine do; the USGS lists rupture distance here as an error that it fixed. With a "
        "rupture's top at 5 km, the printed form gives an M 6.5 PGA 18% lower directly above it.",
    )
    FILE = DATA / "somerville_2001_horizontal.csv"

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        eastern.set_up(self, read_table(self.FILE, domain=self.options["domain"]))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        eastern.compute(self, ctx, imts, mean, sig, ln_median, lambda C, M, r: C.sigma)


class ENA_SomervilleEtAl2001Vertical(ENA_SomervilleEtAl2001):
    """Somerville, Collins, Abrahamson, Graves and Saikia 2001, for vertical motion.

    Reference: as for ENA_SomervilleEtAl2001, with the vertical rows of Table A36.

    Component: vertical, in g.

    Site: very hard rock, 2,800 m/s. The USGS's B/C factors are for horizontal motion only.

    Notes: its authors do not recommend it below Mw 6. No other program was found to check these
    rows against.
    """

    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL

    OPTIONS = (
        DOMAIN,
        Option("site", eastern.SITE.purpose, {"hard_rock": eastern.SITE.meaning_of("hard_rock")}),
        *eastern.IN_MW,
    )
    FILE = DATA / "somerville_2001_vertical.csv"


eastern.usgs2002(ENA_SomervilleEtAl2001, domain="rifted")
