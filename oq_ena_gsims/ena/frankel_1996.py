"""Frankel et al. 1996. Table numbers are those of Campbell 2004."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import eastern, grid, sites
from ..core.inputs import Array
from ..core.options import Option
from ..core.relation import Relation

DATA = Path(__file__).with_name("data")

BC = grid.Grid(DATA / "frankel_1996_below_m5.csv", DATA / "frankel_1996.csv")
HARD_ROCK = grid.Grid(DATA / "frankel_1996_hard_rock.csv")
SIMULATED = (
    "The hard-rock tables are our simulation, with the report's inputs. They are within 1.2% of "
    "the USGS's files, which is the precision of those files."
)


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
        Option(
            "site",
            eastern.SITE.purpose,
            {
                "bc": (
                    "Every site is on the NEHRP B/C boundary (760 m/s), as published, whatever "
                    "its Vs30."
                ),
                "hard_rock": (
                    "Every site is hard rock. The report prints no such tables, so they are this "
                    "package's simulations."
                ),
                "vs30": eastern.SITE.meaning_of("vs30"),
            },
            ours={"hard_rock": SIMULATED, "vs30": f"{sites.BY_VS30} {SIMULATED}"},
        ),
        eastern.DISTANCE,
        Option("sigma", eastern.SIGMA.purpose, {"usgs2002": eastern.USGS_SIGMA}),
        eastern.CAP,
        eastern.MAGNITUDE,
        eastern.CONVERSION,
        *eastern.HORIZONTAL,
    )
    SITE_VELOCITIES = eastern.velocities(hard_rock=2800.0)
    DEPARTURES = (grid.BELOW_M5, grid.DEPARTURE)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        eastern.set_up(self, HARD_ROCK.table, BC.table)

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        on_hard_rock, on_bc = partial(grid.ln_median, HARD_ROCK), partial(grid.ln_median, BC)
        eastern.compute(self, ctx, imts, mean, sig, on_hard_rock, None, on_bc)


eastern.usgs2002_in_each_scale(ENA_FrankelEtAl1996, distance="rrup")
