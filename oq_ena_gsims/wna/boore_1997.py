"""Boore, Joyner and Fumal 1997. Everything is numbered as in Campbell 2004."""

from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments, component_scatter
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values, blocks, read
from ..core.options import Option
from ..core.relation import Relation
from ..core.terms import spreading
from ..core.thresholds import Threshold

DATA = Path(__file__).with_name("data")

TABLE = read_table(DATA / "boore_1997.csv")
REVERSE = Threshold("rake", above=30, below=150)
#: The paper has no normal faulting, so that takes the constant for an unspecified mechanism.
NORMAL = Threshold("rake", above=-150, below=-30)
#: The weights of c1U and c1R for each fixed mechanism. c1S has the rest.
FAULTING = {
    "strike_slip": (0.0, 0.0),
    "reverse": (0.0, 1.0),
    "unspecified": (1.0, 0.0),
    "usgs_average": (0.0, 0.5),
}


@remembered
def c1(C: Columns, unspecified: Values, reverse: Values) -> Array:
    """Eq. A13."""
    return C.c1S + (C.c1U - C.c1S) * unspecified + (C.c1R - C.c1S) * reverse


@remembered
def f1_by_magnitude(C: Columns, M: Values) -> Array:
    return (C.c2 + C.c3 * (M - 6)) * (M - 6)


def f1(C: Columns, M: Values, r_jb: Array) -> Array:
    """Eq. A11 and A12. Spudich et al. 1999 have the same form in eq. A33 and A34."""
    return f1_by_magnitude(C, M) + spreading(C.c4, r_jb, C.c5)


def f2(C: Columns, V30: Values) -> Array:
    """Eq. A14."""
    return C.c6 * (np.log(V30) - np.log(C.c7))


class WNA_BooreEtAl1997(Relation):
    """Boore, Joyner and Fumal 1997, for western North America.

    Reference: Equations for estimating horizontal response spectra and peak acceleration from
    western North American earthquakes: a summary of recent work. Seismological Research Letters 68,
    128-153. As given by Campbell 2004, eq. A10 to A14 and Table A3.

    Component: average horizontal, in g. With a random-component sigma it is declared as random.

    Site: a continuous, linear function of each site's Vs30.

    Notes: the between-event sigma is zero from 0.1 to 0.17 s. Its range is recalled from the paper
    and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {
        const.StdDev.TOTAL,
        const.StdDev.INTER_EVENT,
        const.StdDev.INTRA_EVENT,
    }
    REQUIRES_RUPTURE_PARAMETERS = {"mag", "rake"}
    REQUIRES_DISTANCES = {"rjb"}
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (5.5, 7.5), "rjb": (0.0, 80.0)}
    OPTIONS = (
        Option(
            "site",
            adjustments.SITE_PURPOSE,
            {
                "vs30": adjustments.FOLLOWS_VS30,
                "bc": "Every site is on the NEHRP B/C boundary (760 m/s), whatever its Vs30.",
            },
        ),
        Option(
            "faulting",
            adjustments.FAULTING_PURPOSE,
            {
                "rake": adjustments.FOLLOWS_RAKE,
                **adjustments.every_rupture("strike_slip", "reverse"),
                "unspecified": "Every rupture takes the constant for an unspecified mechanism.",
                "usgs_average": (
                    "Every rupture takes the mean of the strike-slip and reverse terms, which "
                    "the USGS uses for an unknown mechanism."
                ),
            },
        ),
        component_scatter.SIGMA,
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = {"bc": 760.0}
    THRESHOLDS = {"reverse": REVERSE, "unspecified": NORMAL}
    DEPARTURES = (component_scatter.DEPARTURE,)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        component_scatter.declare(self)
        adjustments.set_up(self, TABLE.join(read_table(DATA / "boore_1997_sigma_parts.csv")))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C = self.COEFFS.columns(imts)
        site, faulting = self.options["site"], self.options["faulting"]
        for rows, M, r_jb in blocks(ctx, "rjb"):
            V30 = read(ctx, rows, "vs30") if site == "vs30" else self.SITE_VELOCITIES[site]
            if faulting == "rake":
                rake = read(ctx, rows, "rake")
                mechanism = NORMAL(rake), REVERSE(rake)
            else:
                mechanism = FAULTING[faulting]
            mean[:, rows] = c1(C, *mechanism) + f1(C, M, r_jb) + f2(C, V30)  # eq. A10
        sig[:], tau[:], phi[:] = component_scatter.sigmas(C, self.options["sigma"])
        adjustments.apply(self, mean)


adjustments.usgs2002(
    WNA_BooreEtAl1997,
    "For faults, as in Frankel et al. 2002, p. 15. The report does not give the rakes of each "
    "mechanism, nor the constant for a normal fault.",
    site="bc",
    sigma="random_1997",
)
adjustments.usgs2002_gridded(
    WNA_BooreEtAl1997, "usgs_average", "strike_slip", site="bc", sigma="random_1997"
)
