"""The 2002 USGS maps' passage from Sadigh et al. to Youngs et al. with distance.

Frankel et al. 2002, p. 16, taper the weight of Sadigh et al. from 0.5 to nothing. A logic tree's
weights cannot depend on distance, but a branch can.
"""

from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments
from ..core.inputs import Array, Values, blocks
from ..core.options import Option
from ..core.relation import Relation
from ..core.terms import ramp
from . import sadigh_1997, youngs_1997

TAPER_KM = 30.0
STAGES = (1, 2, 3)
METHOD = (
    "A branch that passes from Sadigh et al. to Youngs et al. with distance stands in for the "
    "USGS's tapered weights. Inside the taper, three stages put the 50th to 98th percentile "
    "motions within 5% of the USGS's mixture. One branch across the whole taper is 10% off. "
    "Fractiles there are not the USGS's."
)


def taper_centre(M: Values) -> Values:
    """In km. The report gives 70 for M 8.3 and 60 for M 9. We interpolate, and hold the ends."""
    return 70 - 10 * ramp(M, 8.3, 9.0)


def share_of_youngs(M: Values, r_rup: Array, stage: int | None) -> Values:
    along = (r_rup - taper_centre(M)) / TAPER_KM + 0.5
    return (
        ramp(along, (stage - 1) / len(STAGES), stage / len(STAGES)) if stage else ramp(along, 0, 1)
    )


class CSZ_SadighToYoungsSInter(Relation):
    """Sadigh et al. 1997 near a subduction interface and Youngs et al. 1997 far from it.

    Reference: Frankel et al. 2002, Documentation for the 2002 update of the national seismic hazard
    maps. USGS Open-File Report 02-420, p. 16. The relations are CSZ_SadighEtAl1997SInter and
    CSZ_YoungsEtAl1997SInter.

    Component: average horizontal, in g.

    Site: rock, which the USGS takes for 760 m/s.

    Notes: this is not a published relation: we built it for the tree cascadia-2002-interface. The
    log median and the sigma are linear in rupture distance across a taper 30 km wide. That is
    centred on 70 km up to M 8.3 and on 60 km from M 9, and linearly between. The range is that of
    Youngs et al.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 760.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag", "hypo_depth"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = youngs_1997.CSZ_YoungsEtAl1997SInter.VALID_RANGE
    OPTIONS = (
        Option(
            "stage",
            "The part of the taper over which the branch changes relation.",
            {
                None: (
                    "The branch passes from Sadigh et al. to Youngs et al. across the whole taper."
                ),
                **{
                    stage: "The branch passes from Sadigh et al. to Youngs et al. in the "
                    f"{third} third of the taper."
                    for stage, third in zip(STAGES, ("nearest", "middle", "farthest"), strict=True)
                },
            },
            ours=dict.fromkeys((None, *STAGES), METHOD),
        ),
        Option(
            "site",
            adjustments.SITE_PURPOSE,
            {
                "rock": "Every site is rock, as the USGS uses both relations.",
            },
        ),
        adjustments.fixed_depth(50),
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = {"rock": DEFINED_FOR_REFERENCE_VELOCITY}

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.relations = (
            sadigh_1997.CSZ_SadighEtAl1997SInter(site="rock"),
            youngs_1997.CSZ_YoungsEtAl1997SInter(site="rock", depth_km=self.options["depth_km"]),
        )
        adjustments.set_up(self, youngs_1997.TABLES["rock"])  # Sadigh et al. span its periods

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        self.COEFFS.columns(imts)  # for its refusal of a measure, in this class's name
        sadigh, youngs = self.relations
        far_mean, far_sig = np.empty((2, *mean.shape))
        sadigh.compute(ctx, imts, mean, sig, tau, phi)
        youngs.compute(ctx, imts, far_mean, far_sig, tau, phi)
        for rows, M, r_rup in blocks(ctx, "rrup"):
            share = share_of_youngs(M, r_rup, self.options["stage"])
            for near, far in ((mean[:, rows], far_mean[:, rows]), (sig[:, rows], far_sig[:, rows])):
                near += share * (far - near)
        adjustments.apply(self, mean)


for _stage in STAGES:
    _note = "Its weight is 1/6, beside 0.5 for Youngs et al."
    adjustments.usgs2002(
        CSZ_SadighToYoungsSInter, _note, f"Stage{_stage}", site="rock", stage=_stage
    )
