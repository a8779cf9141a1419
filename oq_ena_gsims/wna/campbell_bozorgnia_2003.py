"""Campbell and Bozorgnia 2003. Everything is numbered as in Campbell 2004."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments
from ..core.coefficients import Coefficients
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values, blocks, read
from ..core.options import Option
from ..core.relation import Relation
from ..core.terms import ramp, spreading
from ..core.thresholds import Threshold
from . import boore_1997

DATA = Path(__file__).with_name("data")

VERY_FIRM_SOIL = Threshold("vs30", at_least=368)
SOFT_ROCK = Threshold("vs30", above=421)
FIRM_ROCK = Threshold("vs30", above=830)
REVERSE_OR_THRUST = Threshold("rake", at_least=22.5, at_most=157.5)
THRUST = Threshold("dip", at_most=45)
DIPPING = Threshold("dip", at_most=70)
#: The top of the seismogenic crust in km, as in OpenSHA and the USGS codes.
SEISMOGENIC_TOP = 3.0

#: S_VFS, S_SR and S_FR for each fixed site. The mixtures are OpenSHA's.
SITES = {
    "firm_soil": (0.0, 0.0, 0.0),
    "very_firm_soil": (1.0, 0.0, 0.0),
    "soft_rock": (0.0, 1.0, 0.0),
    "firm_rock": (0.0, 0.0, 1.0),
    "generic_rock": (0.0, 0.5, 0.5),
    "generic_soil": (0.25, 0.0, 0.0),
    "bc": (0.0, 0.5, 0.5),
}
SITE_CLASSES = {
    "vs30": adjustments.FOLLOWS_VS30,
    **{
        name: f"Every site is {name.replace('_', ' ')}, whatever its Vs30."
        for name in ("firm_soil", "very_firm_soil", "soft_rock", "firm_rock")
    },
    "generic_rock": "Every site is generic rock: half soft rock and half firm rock.",
    "generic_soil": "Every site is generic soil: three parts firm soil to one of very firm soil.",
}
BC_RECIPE = (
    "Every site is on the NEHRP B/C boundary, by the USGS's recipe: generic rock, adjusted from "
    "620 to 760 m/s by the site term of Boore et al. 1997."
)
#: F_RV and F_TH for each fixed mechanism.
FAULTING = {
    "strike_slip": (0.0, 0.0),
    "reverse": (1.0, 0.0),
    "thrust": (0.0, 1.0),
    "reverse_or_thrust": (0.5, 0.5),
    "unknown": (0.25, 0.25),
}
#: c6 of Boore et al. 1997 outside the periods of Table A3, as OpenSHA's test values imply it.
BOORE_C6_BEYOND = {0.05: -0.304, 0.075: -0.250, 3.0: -0.655, 4.0: -0.655}


def coefficients(component: str, pga: str, site: str) -> Coefficients:
    name = f"campbell_bozorgnia_2003_{component}"
    table = read_table(DATA / f"{name}.csv", pga=pga)
    table = table.join(read_table(DATA / f"{name}_c15_c17.csv", pga=pga))
    if site == "bc":  # generic rock, taken from 620 to 760 m/s by eq. A14
        for imt, row in table.rows.items():
            c6 = BOORE_C6_BEYOND.get(imt.period) or boore_1997.TABLE.row(imt)["c6"]
            table = table.corrected(imt, c1=row["c1"] + c6 * math.log(760 / 620))
    return table


def seismogenic_distance(r_rup: Array, r_x: Array, z_tor: Array, dip: Values) -> Array:
    """The distance to the part of a plane rupture that lies below SEISMOGENIC_TOP."""
    sine, cosine = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    # Both are measured down-dip from the top edge: the site's place, and the seismogenic part's.
    s = r_x * cosine - z_tor * sine
    s0 = np.maximum(SEISMOGENIC_TOP - z_tor, 0) / sine
    return np.sqrt(r_rup**2 + (np.maximum(s0 - s, 0) ** 2 - np.maximum(-s, 0) ** 2))


def site_indicators(V30: Array) -> tuple[Values, ...]:
    very_firm, soft, firm = VERY_FIRM_SOIL(V30) * 1.0, SOFT_ROCK(V30) * 1.0, FIRM_ROCK(V30) * 1.0
    return very_firm - soft, soft - firm, firm


def faulting_indicators(rake: Array, dip: Values) -> tuple[Values, ...]:
    F = REVERSE_OR_THRUST(rake) * 1.0
    F_TH = F * THRUST(dip)
    return F - F_TH, F_TH


def hanging_wall(S: Sequence[Values], r_jb: Array, dip: Values) -> Array:
    """HW of eq. A23."""
    S_VFS, S_SR, S_FR = S
    return (S_VFS + S_SR + S_FR) * ramp(r_jb, 5, 0) * DIPPING(dip)


def ln_median(
    C: Columns, M: Values, r_seis: Array, S: Sequence[Values], F: Sequence[Values], HW: Values
) -> Array:
    """Eq. A15, in ln g."""
    (S_VFS, S_SR, S_FR), (F_RV, F_TH) = S, F
    f1 = C.c2 * M + C.c3 * (8.5 - M) ** 2  # eq. A16
    g = C.c7 + C.c8 * (S_VFS + S_SR) + C.c9 * S_FR  # eq. A19
    f2 = spreading(C.c4, r_seis, g * np.exp(C.c5 * M + C.c6 * (8.5 - M) ** 2))  # eq. A17, A18
    f3 = C.c10 * F_RV + C.c11 * F_TH  # eq. A20
    f4 = C.c12 * S_VFS + C.c13 * S_SR + C.c14 * S_FR  # eq. A21
    f5 = C.c15 * (HW * (F_RV + F_TH) * ramp(M, 5.5, 6.5) * ramp(r_seis, 0, 8))  # eq. A22, A24, A25
    return C.c1 + f1 + f3 + f2 + f4 + f5  # the terms of the rupture alone first, for speed


@remembered
def sigma_by_magnitude(C: Columns, M: Values) -> Array:
    """Eq. A26."""
    return C.c16 - 0.07 * np.minimum(M, 7.4)


def sigma_by_pga(C: Columns, ln_pga: Array) -> Array:
    """Eq. A27."""
    weak, strong = ln_pga <= math.log(0.07), ln_pga >= math.log(0.25)
    return C.c17 + np.where(weak, 0.351, np.where(strong, 0.183, -0.132 * ln_pga))


class WNA_CampbellBozorgnia2003(Relation):
    """Campbell and Bozorgnia 2003, for near-source motion from shallow crustal earthquakes.

    Reference: Updated near-source ground-motion (attenuation) relations for the horizontal and
    vertical components of peak ground acceleration and acceleration response spectra. Bulletin of
    the Seismological Society of America 93, 314-331. As given by Campbell 2004, eq. A15 to A27 and
    Table A4.

    Component: average horizontal, in g.

    Site: four classes, from each site's Vs30. The engine's thresholds make 760 m/s soft rock, about
    80% above the B/C recipe at 1.5 s, so for the B/C boundary give `site = "bc"`.

    Notes: a job's `minimum_distance` overwrites rx and rjb, which breaks the seismogenic distance
    and the hanging wall. Its magnitudes are recalled from the paper, and its limit of 60 km is
    second-hand, from OpenSHA.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    REQUIRES_RUPTURE_PARAMETERS = frozenset({"mag", "rake", "dip", "ztor"})
    REQUIRES_DISTANCES = frozenset({"rrup", "rjb", "rx"})
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (5.0, 7.7), "rrup": (0.0, 60.0)}
    OPTIONS: tuple[Option, ...] = (
        Option("site", adjustments.SITE_PURPOSE, {**SITE_CLASSES, "bc": BC_RECIPE}),
        Option(
            "faulting",
            adjustments.FAULTING_PURPOSE,
            {
                "rake": "The style of faulting follows each rupture's rake and dip.",
                **adjustments.every_rupture("strike_slip", "reverse", "thrust"),
                "reverse_or_thrust": "Every rupture is taken as half reverse and half thrust.",
                "unknown": (
                    "Every rupture has an unknown mechanism, and takes a quarter each of the "
                    "reverse and thrust terms."
                ),
            },
        ),
        Option(
            "pga",
            "Which of the paper's two PGA relations is used.",
            {
                "corrected": "Corrected PGA, which is consistent with the response spectrum.",
                "uncorrected": "Uncorrected PGA, for use when only PGA is wanted.",
            },
        ),
        Option(
            "sigma",
            "The standard deviation of ln motion.",
            {
                "magnitude": "Sigma depends on magnitude (eq. A26), as the USGS used it.",
                "pga": "Sigma depends on the predicted PGA (eq. A27), which the authors prefer.",
            },
        ),
        Option(
            "hanging_wall",
            "Whether the hanging-wall term applies.",
            {
                "authors": "The authors' hanging-wall term (eq. A22 to A25).",
                "off": "There is no hanging-wall term.",
            },
        ),
        Option(
            "seismogenic_distance",
            "How the distance to seismogenic rupture is computed.",
            {
                "plane": "The distance to seismogenic rupture comes from the rupture's plane.",
                "vertical_fault": (
                    "The distance to seismogenic rupture is computed from rrup and rjb as if the "
                    "fault were vertical. Near a rupture that dips 45° and reaches the surface, "
                    "the motion is then up to 24% too high."
                ),
            },
        ),
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = {
        "firm_soil": 298.0,
        "very_firm_soil": 368.0,
        "soft_rock": 421.0,
        "firm_rock": 830.0,
        "generic_rock": 620.0,
        "generic_soil": 310.0,
        "bc": 760.0,
    }
    THRESHOLDS = {
        "very firm soil or stiffer": VERY_FIRM_SOIL,
        "soft rock or stiffer": SOFT_ROCK,
        "firm rock": FIRM_ROCK,
        "reverse or thrust": REVERSE_OR_THRUST,
        "thrust": THRUST,
        "has a hanging wall": DIPPING,
    }
    DEPARTURES = (
        "The last column of Tables A4 and A5 is headed c15 but is no coefficient of the relation, "
        "and c16 and c17 are missing. We take all three from OpenSHA, HAZ and the engine. The "
        "printed column would raise motion on the hanging wall by 52% to 212%.",
        "Eq. A22 has the factor f3(F). We use F_RV + F_TH, as HAZ, OpenSHA, the engine and the "
        "USGS Fortran do. The printed form gives up to 23% less on the hanging wall, and 43% less "
        "for vertical motion.",
        "Eq. A23 joins its two conditions by a comma. We read it as 'or': either makes HW zero.",
        "Eq. A26 has c16 - 0.503 from M 7.4. We use 0.518, which makes the sigma continuous.",
        "Eq. A27 does not say which PGA it takes. As in OpenSHA, uncorrected PGA takes itself, and "
        "every other intensity measure takes corrected PGA.",
        "The engine has no distance to seismogenic rupture. We compute it for a plane, below "
        f"{SEISMOGENIC_TOP:g} km, from rrup, rx, ztor and dip. It is within 0.15 km on a plane, "
        "and approximate on a bent fault. A rupture that ends above that depth is treated as "
        "reaching it.",
    )
    COMPONENT = "horizontal"

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        site = self.options["site"]
        on_plane = self.options["seismogenic_distance"] == "plane"
        with_wall = self.options["hanging_wall"] == "authors"
        unread = set() if on_plane else {"rx", "ztor"}
        if on_plane and not with_wall:
            unread.add("rjb")
        if not (on_plane or with_wall or self.options["faulting"] == "rake"):
            unread.add("dip")
        self.REQUIRES_RUPTURE_PARAMETERS = self.REQUIRES_RUPTURE_PARAMETERS - unread
        self.REQUIRES_DISTANCES = self.REQUIRES_DISTANCES - unread
        self.tables = {"corrected": coefficients(self.COMPONENT, "corrected", site)}
        adjustments.set_up(self, coefficients(self.COMPONENT, self.options["pga"], site))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C, options = self.COEFFS.columns(imts), self.options
        site, faulting = options["site"], options["faulting"]
        for rows, M, r_rup in blocks(ctx, "rrup"):
            x = partial(read, ctx, rows)
            dip = x("dip") if "dip" in self.REQUIRES_RUPTURE_PARAMETERS else 90.0
            S = site_indicators(x("vs30")) if site == "vs30" else SITES[site]
            F = FAULTING.get(faulting) or faulting_indicators(x("rake"), dip)
            HW = hanging_wall(S, x("rjb"), dip) if options["hanging_wall"] == "authors" else 0.0
            if options["seismogenic_distance"] == "plane":
                r_seis = seismogenic_distance(r_rup, x("rx"), x("ztor"), dip)
            else:
                r_seis = np.maximum(r_rup, np.hypot(x("rjb"), SEISMOGENIC_TOP))
            mean[:, rows] = ln_y = ln_median(C, M, r_seis, S, F, HW)
            if options["sigma"] == "pga":
                corrected = ln_median(
                    self.tables["corrected"].columns([PGA()]), M, r_seis, S, F, HW
                )
                sig[:, rows] = sigma_by_pga(C, np.where(C.period == 0, ln_y, corrected))
            else:
                sig[:, rows] = sigma_by_magnitude(C, M)
        adjustments.apply(self, mean)


class WNA_CampbellBozorgnia2003Vertical(WNA_CampbellBozorgnia2003):
    """Campbell and Bozorgnia 2003, for vertical motion.

    Reference: as for WNA_CampbellBozorgnia2003, with Table A5.

    Component: vertical, in g.

    Site: four classes, from each site's Vs30. The B/C recipe is for horizontal motion only.

    Notes: a job's `minimum_distance` breaks the seismogenic distance and the hanging wall.
    """

    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL

    OPTIONS = adjustments.vertical(
        WNA_CampbellBozorgnia2003.OPTIONS,
        Option("site", adjustments.SITE_PURPOSE, SITE_CLASSES),
    )
    COMPONENT = "vertical"


_USGS: dict[str, Any] = {"site": "bc", "sigma": "magnitude", "pga": "corrected"}
adjustments.usgs2002(
    WNA_CampbellBozorgnia2003,
    "As in Frankel et al. 2002, p. 15. The report does not give the choice of corrected PGA, nor "
    "the rakes and dips of each mechanism. Below 0.1 s and above 2 s the B/C recipe rests on "
    "OpenSHA alone.",
    **_USGS,
)
adjustments.usgs2002_gridded(
    WNA_CampbellBozorgnia2003,
    "unknown",
    "strike_slip",
    **_USGS,
    hanging_wall="off",
    seismogenic_distance="vertical_fault",
)
