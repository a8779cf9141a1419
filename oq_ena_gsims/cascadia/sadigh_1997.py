"""Sadigh et al. 1997 as a subduction interface relation: section A4.3 of Campbell 2004."""

from openquake.hazardlib import const

from ..core import adjustments
from ..wna import sadigh_1997


class CSZ_SadighEtAl1997SInter(sadigh_1997.WNA_SadighEtAl1997):
    """Sadigh et al. 1997, as the USGS uses it near a subduction interface.

    Reference: as for WNA_SadighEtAl1997. Campbell 2004, section A4.3.

    Component: average horizontal, in g.

    Site: rock (0.05 to 7.5 s) or deep soil (0.075 to 4 s), from each site's Vs30.

    Notes: it is the crustal relation for reverse faulting, with M held at 8.5 above that. The USGS
    uses it only at short distances, as an alternative to Youngs et al. 1997.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}

    OPTIONS = (adjustments.ROCK_OR_SOIL, adjustments.COMPONENT)
    THRESHOLDS = {"rock": sadigh_1997.ROCK}


adjustments.usgs2002(
    CSZ_SadighEtAl1997SInter,
    "As in Frankel et al. 2002, p. 16. A later USGS code lowers the rock constants to reach 760 "
    "m/s, by 13% for PGA and 25% at 1 s. We do not: for crustal earthquakes the report takes this "
    "rock unadjusted (p. 15).",
    site="rock",
)
