"""Youngs et al. 1997. Everything is numbered as in Campbell 2004."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values, blocks, either, focal_depth, read
from ..core.relation import Relation, part
from ..core.thresholds import Threshold

DATA = Path(__file__).with_name("data")

ROCK = Threshold("vs30", at_least=760)
TABLES = {
    "rock": read_table(DATA / "youngs_1997.csv", site="rock").corrected(c5=0.00607),
    "soil": read_table(DATA / "youngs_1997.csv", site="soil").corrected(c8=0.3643),
}


def ln_median(C: Columns, M: Values, r_rup: Array, h_hypo: Array, z_T: int) -> Array:
    """Eq. A64, in ln g."""
    f1 = C.c2 * M + C.c3 * (10 - M) ** 3  # eq. A65
    R = r_rup + C.c6 * np.exp(C.c7 * M)  # eq. A67
    f2 = C.c4 * np.log(R) + C.c5 * h_hypo  # eq. A66
    f3 = C.c8 * z_T  # eq. A68
    return C.c1 + f1 + f3 + f2


@remembered
def sigma(C: Columns, M: Values) -> Array:
    """Eq. A69. Rock and soil have the same coefficients."""
    return np.where(M <= 8, C.c9 + C.c10 * M, C.c11)


class CSZ_YoungsEtAl1997SInter(Relation):
    """Youngs, Chiou, Silva and Humphrey 1997, for subduction interface earthquakes.

    Reference: Strong ground motion attenuation relationships for subduction zone earthquakes.
    Seismological Research Letters 68, 58-73. As given by Campbell 2004, eq. A64 to A69 and
    Table A39.

    Component: average horizontal, in g.

    Site: rock (to 3 s) or soil (to 4 s), from each site's Vs30. A period that only soil has is
    refused when a rock site needs it.

    Notes: its range is recalled from the paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    REQUIRES_RUPTURE_PARAMETERS = {"mag", "hypo_depth"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (5.0, 8.2), "rrup": (10.0, 500.0), "hypo_depth": (0.0, 50.0)}
    OPTIONS = (adjustments.ROCK_OR_SOIL, adjustments.fixed_depth(50), adjustments.COMPONENT)
    SITE_VELOCITIES = {**adjustments.GENERIC_VELOCITIES, "rock": 760.0}
    THRESHOLDS = {"rock": ROCK}
    DEPARTURES = (
        "Table A39 has c5 = 0.00617 on rock and c8 = 0.3648 on soil. The engine, the USGS codes "
        "and HAZ have 0.00607 and 0.3643, which we use. That moves the median by up to 1% on "
        "rock and 0.05% on soil.",
    )
    Z_T = 0

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.tables = {site: part(self, table, site) for site, table in TABLES.items()}
        adjustments.set_up(self, TABLES["rock" if self.options["site"] == "rock" else "soil"])

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C = self.COEFFS.columns(imts)
        site = self.options["site"]

        def median_on(site: str, M: Values, r_rup: Array, h_hypo: Array) -> Array:
            return ln_median(self.tables[site].columns(imts), M, r_rup, h_hypo, self.Z_T)

        for rows, M, r_rup in blocks(ctx, "rrup"):
            h_hypo = focal_depth(ctx, rows, self.options["depth_km"])
            rock = ROCK(read(ctx, rows, "vs30")) if site == "vs30" else site == "rock"
            mean[:, rows] = either(
                rock, partial(median_on, "rock"), partial(median_on, "soil"), M, r_rup, h_hypo
            )
            sig[:, rows] = sigma(C, M)
        adjustments.apply(self, mean)


class CSZ_YoungsEtAl1997SSlab(CSZ_YoungsEtAl1997SInter):
    """Youngs, Chiou, Silva and Humphrey 1997, for intraslab earthquakes.

    Reference: as for CSZ_YoungsEtAl1997SInter.

    Component: average horizontal, in g.

    Site: rock (to 3 s) or soil (to 4 s), from each site's Vs30.

    Notes: its range is recalled from the paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTRASLAB

    VALID_RANGE = {"mag": (5.0, 7.8), "rrup": (10.0, 500.0), "hypo_depth": (0.0, 229.0)}
    OPTIONS = (adjustments.ROCK_OR_SOIL, adjustments.fixed_depth(229), adjustments.COMPONENT)
    Z_T = 1


_SITE = "The report does not give the site, so it is that of the later USGS codes."
adjustments.usgs2002(
    CSZ_YoungsEtAl1997SInter,
    f"As in Frankel et al. 2002, p. 16. {_SITE} To fix the depth as they do, add depth_km = 20.",
    site="rock",
)
adjustments.usgs2002(
    CSZ_YoungsEtAl1997SSlab, f"As in Frankel et al. 2002, p. 17. {_SITE}", site="rock"
)
