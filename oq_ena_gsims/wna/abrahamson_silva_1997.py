"""Abrahamson and Silva 1997. Everything is numbered as in Campbell 2004."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values, blocks, read
from ..core.options import Option
from ..core.relation import Relation
from ..core.terms import ramp, spreading
from ..core.thresholds import Threshold

DATA = Path(__file__).with_name("data")

SOIL = Threshold("vs30", below=600)
REVERSE = Threshold("rake", at_least=45, at_most=135)
DIPPING = Threshold("dip", at_most=70)
#: F for each fixed mechanism.
FAULTING = {"reverse": 1.0, "oblique": 0.5, "other": 0.0}
#: The inputs that each rule for the hanging wall reads: of the rupture, and distances.
HANGING_WALL = {
    "authors": ({"dip"}, {"rx", "ry0"}),
    "usgs2002": (set(), {"rjb"}),
    "off": (set(), set()),
}


class Constants(NamedTuple):
    """The coefficients that do not depend on period, from the text after eq. A9."""

    c2: float
    c4: int
    c6: float
    c7: float
    c14: float


@remembered
def f1_by_magnitude(C: Columns, K: Constants, M: Values) -> Array:
    return np.where(M <= 6.4, K.c2, K.c7) * (M - 6.4) + C.c3 * (8.5 - M) ** K.c4


def f1(C: Columns, K: Constants, M: Values, r_rup: Array) -> Array:
    """Eq. A2 and A3."""
    return f1_by_magnitude(C, K, M) + spreading(C.c5 + K.c6 * (M - 6.4), r_rup, C.c8)


@remembered
def f2(C: Columns, M: Values) -> Array:
    """Eq. A4."""
    return C.c9 + (C.c10 - C.c9) * ramp(M, 5.8, 6.4)


def f3(C: Columns, M: Values, r_rup: Array, HW: Values) -> Array:
    """Eq. A5 to A7, times HW."""
    return C.c11 * (HW * ramp(M, 5.5, 6.5) * (ramp(r_rup, 4, 8) - ramp(r_rup, 18, 25)))


def f4(C: Columns, K: Constants, S_soil: Values, A_rock: Array) -> Array:
    """Eq. A8."""
    return (C.c12 + C.c13 * np.log(A_rock + K.c14)) * S_soil


@remembered
def sigma(C: Columns, M: Values) -> Array:
    """Eq. A9."""
    return C.c15 - 2 * C.c16 * ramp(M, 5, 7)


def on_hanging_wall(rule: str, ctx: np.recarray, rows: slice, F: Values) -> Any:
    if rule == "usgs2002":
        return (F == 1) & (read(ctx, rows, "rjb") <= 0)
    down_dip, between_the_ends = read(ctx, rows, "rx") > 0, read(ctx, rows, "ry0") <= 0
    return DIPPING(read(ctx, rows, "dip")) & down_dip & between_the_ends


class WNA_AbrahamsonSilva1997(Relation):
    """Abrahamson and Silva 1997, for shallow crustal earthquakes.

    Reference: Empirical response spectral attenuation relations for shallow crustal earthquakes.
    Seismological Research Letters 68, 94-127. As given by Campbell 2004, eq. A1 to A9 and Table A1.

    Component: average horizontal, in g.

    Site: generic rock, or deep soil with a nonlinear term, from each site's Vs30.

    Notes: a job's `minimum_distance` overwrites rx, ry0 and rjb, which breaks both hanging-wall
    rules. Its range is recalled from the paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "rake", "dip"})
    REQUIRES_DISTANCES = frozenset({"rrup", "rx", "ry0"})
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (4.5, 8.0), "rrup": (0.0, 200.0)}
    OPTIONS: tuple[Option, ...] = (
        adjustments.ROCK_OR_SOIL,
        Option(
            "faulting",
            adjustments.FAULTING_PURPOSE,
            {
                "rake": adjustments.NEVER_OBLIQUE,
                **adjustments.every_rupture("reverse", "oblique"),
                "other": "Every rupture is taken as strike-slip or normal, whatever its rake.",
            },
        ),
        Option(
            "hanging_wall",
            "Where the hanging-wall term applies.",
            {
                "authors": (
                    "The hanging-wall term applies to any mechanism on a dipping fault, at sites "
                    "down-dip of the top edge and between the rupture's ends, as in OpenSHA."
                ),
                "usgs2002": (
                    "The hanging-wall term applies only directly above a reverse rupture, as in "
                    "the 2002 USGS maps."
                ),
                "off": "There is no hanging-wall term.",
            },
        ),
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = adjustments.GENERIC_VELOCITIES
    THRESHOLDS = {"soil": SOIL, "reverse": REVERSE, "dipping": DIPPING}
    DEPARTURES = (
        "The text after eq. A9 puts the hanging wall on faults steeper than 70°. It is the other "
        "way round, as in OpenSHA. The term raises the median by up to 45%, and by up to 88% for "
        "vertical motion.",
    )
    FILE = DATA / "abrahamson_silva_1997_horizontal.csv"
    CONSTANTS = Constants(c2=0.512, c4=2, c6=0.17, c7=-0.144, c14=0.03)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        of_rupture, distances = HANGING_WALL[self.options["hanging_wall"]]
        self.REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "rake", *of_rupture})
        self.REQUIRES_DISTANCES = frozenset({"rrup", *distances})
        adjustments.set_up(self, read_table(self.FILE))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C = self.COEFFS.columns(imts)
        with_pga = self.COEFFS.columns([*imts, PGA()])  # its last row gives A_rock
        K, site, rule = self.CONSTANTS, self.options["site"], self.options["hanging_wall"]
        faulting = self.options["faulting"]
        for rows, M, r_rup in blocks(ctx, "rrup"):
            F = REVERSE(read(ctx, rows, "rake")) if faulting == "rake" else FAULTING[faulting]
            S_soil = SOIL(read(ctx, rows, "vs30")) if site == "vs30" else site == "soil"
            # Eq. A1.
            ln_rock = with_pga.c1 + f2(with_pga, M) * F + f1(with_pga, K, M, r_rup)
            if rule != "off":
                ln_rock += f3(with_pga, M, r_rup, on_hanging_wall(rule, ctx, rows, F))
            mean[:, rows] = ln_rock[:-1] + f4(C, K, S_soil, np.exp(ln_rock[-1]))
            sig[:, rows] = sigma(C, M)
        adjustments.apply(self, mean)


class WNA_AbrahamsonSilva1997Vertical(WNA_AbrahamsonSilva1997):
    """Abrahamson and Silva 1997, for vertical motion.

    Reference: as for WNA_AbrahamsonSilva1997, with Table A2.

    Component: vertical, in g.

    Site: generic rock or deep soil, from each site's Vs30. Vertical PGA drives the soil term.

    Notes: a job's `minimum_distance` breaks both hanging-wall rules.
    """

    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL

    OPTIONS = adjustments.vertical(WNA_AbrahamsonSilva1997.OPTIONS)
    FILE = DATA / "abrahamson_silva_1997_vertical.csv"
    CONSTANTS = Constants(c2=0.909, c4=3, c6=0.06, c7=0.275, c14=0.3)


adjustments.usgs2002(
    WNA_AbrahamsonSilva1997,
    "As in Frankel et al. 2002, p. 15, with the hanging wall as it was until October 2003. "
    "The report does not say which rakes count as reverse.",
    site="rock",
    hanging_wall="usgs2002",
)
adjustments.usgs2002_gridded(
    WNA_AbrahamsonSilva1997, "oblique", "other", site="rock", hanging_wall="off"
)
