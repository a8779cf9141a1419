"""Frankel et al. 1996. Table numbers are those of Campbell 2004."""

from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments, grid
from ..core.inputs import Array, blocks
from ..core.magnitudes import moment_magnitude
from ..core.options import Option
from ..core.relation import Relation

DATA = Path(__file__).with_name("data")

TABLES = grid.Grid(DATA / "frankel_1996.csv")


class ENA_FrankelEtAl1996(Relation):
    """Frankel et al. 1996, the point-source tables of the 1996 and 2002 USGS maps.

    Reference: National seismic hazard maps: documentation June 1996. USGS Open-File Report 96-532.
    As given by Campbell 2004, Tables A29 to A35.

    Component: average horizontal, in g.

    Site: the NEHRP B/C boundary, 760 m/s.

    Notes: the authors give no sigma, so it is that of the 2002 USGS maps. On large faults the
    choice of `distance` matters greatly.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 760.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rhypo"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (5.0, 8.2), "rhypo": (10.0, 1000.0)}
    OPTIONS = (
        Option("site", ("bc",), "The tables are printed for the B/C boundary only."),
        adjustments.DISTANCE,
        Option("sigma", ("usgs2002",), "0.75 for PGA and up to 0.5 s, and 0.80 above."),
        adjustments.CAP,
        adjustments.MAGNITUDE,
        adjustments.CONVERSION,
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = {"bc": DEFINED_FOR_REFERENCE_VELOCITY}
    DEPARTURES = (grid.DEPARTURE,)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        adjustments.set_up(self, TABLES.table)

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C = self.COEFFS.columns(imts)
        for rows, mag, r in blocks(ctx, self.options["distance"]):
            M = moment_magnitude(mag, self.options["conversion"])
            mean[:, rows] = grid.ln_median(C, TABLES, M, r)
        adjustments.apply(self, C, mean, sig)


adjustments.eastern_usgs2002(ENA_FrankelEtAl1996, distance="rrup")
