"""Spudich et al. 1999. Everything is numbered as in Campbell 2004."""

from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments, component_scatter
from ..core.files import read_table
from ..core.inputs import Array, blocks, read
from ..core.relation import Relation
from .abrahamson_silva_1997 import SOIL
from .boore_1997 import f1

DATA = Path(__file__).with_name("data")


class WNA_SpudichEtAl1999(Relation):
    """Spudich et al. 1999 (SEA99), for extensional regimes.

    Reference: SEA99: a revised ground motion prediction relation for use in extensional tectonic
    regimes. Bulletin of the Seismological Society of America 89, 1156-1170. As given by Campbell
    2004, eq. A32 to A35 and Table A9.

    Component: average horizontal, in g. With a random-component sigma it is declared as random.

    Site: rock or soil, from each site's Vs30. The engine has no such class, so the threshold is
    that of Abrahamson and Silva 1997, which makes 760 m/s rock.

    Notes: our only source for applying `sigma = "random_2005"` to this relation is the engine's
    Pankow and Pechmann 2004. Its range is recalled from the paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {
        const.StdDev.TOTAL,
        const.StdDev.INTER_EVENT,
        const.StdDev.INTRA_EVENT,
    }
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rjb"}
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (5.0, 7.7), "rjb": (0.0, 100.0)}
    OPTIONS = (adjustments.ROCK_OR_SOIL, component_scatter.SIGMA, adjustments.COMPONENT)
    SITE_VELOCITIES = adjustments.GENERIC_VELOCITIES
    THRESHOLDS = {"soil": SOIL}
    DEPARTURES = (component_scatter.DEPARTURE,)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        component_scatter.declare(self)
        table = read_table(DATA / "spudich_1999.csv")
        adjustments.set_up(self, table.join(read_table(DATA / "spudich_1999_sigma_parts.csv")))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C = self.COEFFS.columns(imts)
        site = self.options["site"]
        for rows, M, r_jb in blocks(ctx, "rjb"):
            S_soil = SOIL(read(ctx, rows, "vs30")) if site == "vs30" else site == "soil"
            mean[:, rows] = C.c1 + f1(C, M, r_jb) + C.c6 * S_soil  # eq. A32 to A35
        sig[:], tau[:], phi[:] = component_scatter.sigmas(C, self.options["sigma"])
        adjustments.apply(self, mean)


adjustments.usgs2002(
    WNA_SpudichEtAl1999, "As in Frankel et al. 2002, p. 15.", site="rock", sigma="random_1997"
)
