"""Atkinson and Boore 2003. Everything is numbered as in Campbell 2004."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import adjustments
from ..core.coefficients import Coefficients
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values, blocks, focal_depth, read
from ..core.options import Option
from ..core.relation import Relation
from ..core.terms import ramp
from ..core.thresholds import Threshold

DATA = Path(__file__).with_name("data")

CLASS_B = Threshold("vs30", above=760)
CLASS_C = Threshold("vs30", above=360)
CLASS_D = Threshold("vs30", at_least=180)
#: S_C, S_D and S_E for each fixed site.
SITES = {
    "B": (0.0, 0.0, 0.0),
    "C": (1.0, 0.0, 0.0),
    "D": (0.0, 1.0, 0.0),
    "E": (0.0, 0.0, 1.0),
    "bc": (0.5, 0.0, 0.0),
}
#: S_C on a class B site, for each rule that reads vs30.
BY_VS30 = {"vs30": 0.0, "vs30_usgs": 0.5}
#: Eq. A58.
C1_BY_REGION = {"global": "c1A", "cascadia": "c1C", "japan": "c1J"}
C7, C8 = 0.00724, 1.167411
MAX_DEPTH = 100.0
LN_G = math.log(981)


class Events(NamedTuple):
    """A kind of earthquake: its part of Table A38, c5 and c6 unrounded, and its largest M."""

    name: str
    c5: float
    c6: float
    max_magnitude: float


def coefficients(events: Events, region: str) -> Coefficients:
    table = read_table(DATA / "atkinson_boore_2003.csv", events=events.name)
    if (events.name, region) == ("interface", "global"):
        for imt, row in read_table(DATA / "atkinson_boore_2003_erratum_2008.csv").rows.items():
            table = table.corrected(imt, **row)
    parts = read_table(DATA / "atkinson_boore_2003_sigma_parts.csv", events=events.name)
    return table.join(table.pick(c1=C1_BY_REGION[region])).join(parts)


def site_indicators(V30: Array, S_C_on_class_b: float) -> tuple[Values, ...]:
    B, C, D = CLASS_B(V30) * 1.0, CLASS_C(V30) * 1.0, CLASS_D(V30) * 1.0
    return C - (1 - S_C_on_class_b) * B, D - C, 1 - D


def ln_class_b(C: Columns, events: Events, M: Values, r_rup: Array, h_hypo: Array) -> Array:
    """c1 and f1 of eq. A57, in ln g."""
    g = -np.exp(events.c5 + events.c6 * M)  # eq. A60
    R = np.sqrt(r_rup**2 + (C7 * np.exp(C8 * M)) ** 2)  # eq. A61
    return C.c1 - LN_G + C.c2 * M + C.c4 * h_hypo + g * np.log(R) + C.c3 * R  # eq. A59


def f2(C: Columns, S_C: Values, S_D: Values, S_E: Values) -> Array:
    """Eq. A62."""
    return C.c9 * S_C + C.c10 * S_D + C.c11 * S_E


@remembered
def nonlinearity(C: Columns) -> Array:
    """Eq. A63's factor for the period: 1 for PGA and to 0.5 s, 1/T - 1, and 0 from 1 s."""
    return 1 / np.clip(C.period, 0.5, 1) - 1


def f3(C: Columns, A_B: Array) -> Array:
    """Eq. A63."""
    return 1 - nonlinearity(C) * ramp(A_B, 0.102, 0.510)


class CSZ_AtkinsonBoore2003SInter(Relation):
    """Atkinson and Boore 2003, for subduction interface earthquakes.

    Reference: Empirical ground-motion relations for subduction-zone earthquakes and their
    application to Cascadia and other regions. Bulletin of the Seismological Society of America 93,
    1703-1729, with the erratum of 2008. As given by Campbell 2004, eq. A57 to A63 and Table A38.

    Component: average horizontal, in g. The engine's class calls the same numbers random.

    Site: NEHRP classes B to E with a nonlinear term, from each site's Vs30. The engine's thresholds
    make 760 m/s class C, so for the B/C boundary give `site = "bc"`.

    Notes: M is held at 8.5 and depth at 100 km above those, as the authors recommend. The other
    limits of its range are recalled from the paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTERFACE
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {
        const.StdDev.TOTAL,
        const.StdDev.INTER_EVENT,
        const.StdDev.INTRA_EVENT,
    }
    REQUIRES_RUPTURE_PARAMETERS = {"mag", "hypo_depth"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (5.5, 8.5), "rrup": (10.0, 300.0), "hypo_depth": (0.0, MAX_DEPTH)}
    OPTIONS = (
        Option(
            "region",
            "The region whose constant c1 is used (eq. A58).",
            {
                "global": "The constant fitted to records from all regions.",
                "cascadia": "The constant for Cascadia.",
                "japan": "The constant for Japan.",
            },
        ),
        Option(
            "site",
            adjustments.SITE_PURPOSE,
            {
                "vs30": adjustments.FOLLOWS_VS30,
                **{
                    name: f"Every site is NEHRP class {name}, whatever its Vs30." for name in "BCDE"
                },
                "bc": (
                    "Every site is on the B/C boundary, with half the class C term, as the USGS "
                    "has it."
                ),
                "vs30_usgs": (
                    f"{adjustments.FOLLOWS_VS30} Class B sites take half the class C term, as in "
                    "the USGS's code of 2008."
                ),
            },
        ),
        adjustments.fixed_depth(int(MAX_DEPTH)),
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = {"B": 1070.0, "C": 520.0, "D": 250.0, "E": 150.0, "bc": 760.0}
    THRESHOLDS = {"class B": CLASS_B, "class C or stiffer": CLASS_C, "class D or stiffer": CLASS_D}
    DEPARTURES = (
        "Eq. A57 is said to give g. With Table A38 it gives cm/s², so we divide by 981.",
        "The text after eq. A63 calls 0.00724 and 1.167 c6 and c7. They are c7 and c8.",
        "c5, c6 and c8 are printed with too few figures, which moves the median by up to 2.9%. We "
        "use more figures.",
        "Eq. A63 has no case for strong shaking between 0.5 and 1 s. We use 2 - 1/T.",
        "The 2008 erratum blends the global interface rows at 0.2 and 0.4 s, and changes them by "
        "up to 46%. We put it in the table, so that the spectrum stays continuous. It is not known "
        "to apply to the Cascadia and Japan forms, which keep their printed rows.",
        "Campbell 2004 gives only the total sigma. Its between- and within-event parts are the "
        "engine's. They are rounded, and combine to within 1.1% of the total.",
    )
    EVENTS = Events("interface", c5=2.763102, c6=-0.414465, max_magnitude=8.5)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        adjustments.set_up(self, coefficients(self.EVENTS, self.options["region"]))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        C = self.COEFFS.columns(imts)
        with_pga = self.COEFFS.columns([*imts, PGA()])  # its last row gives A_B
        site = self.options["site"]
        for rows, mag, r_rup in blocks(ctx, "rrup"):
            depth = focal_depth(ctx, rows, self.options["depth_km"])
            M, h_hypo = np.minimum(mag, self.EVENTS.max_magnitude), np.minimum(depth, MAX_DEPTH)
            S = SITES.get(site) or site_indicators(read(ctx, rows, "vs30"), BY_VS30[site])
            ln_B = ln_class_b(with_pga, self.EVENTS, M, r_rup, h_hypo)
            mean[:, rows] = ln_B[:-1] + f2(C, *S) * f3(C, np.exp(ln_B[-1]))  # eq. A57
        sig[:], tau[:], phi[:] = C.sigma, math.log(10) * C.s2, math.log(10) * C.s1
        adjustments.apply(self, mean)


class CSZ_AtkinsonBoore2003SSlab(CSZ_AtkinsonBoore2003SInter):
    """Atkinson and Boore 2003, for intraslab earthquakes.

    Reference: as for CSZ_AtkinsonBoore2003SInter. The erratum of 2008 does not touch these rows.

    Component: average horizontal, in g. The engine's class calls the same numbers random.

    Site: NEHRP classes B to E with a nonlinear term, from each site's Vs30. The engine's thresholds
    make 760 m/s class C, so for the B/C boundary give `site = "bc"`.

    Notes: M is held at 8 and depth at 100 km above those, as the authors recommend. The other
    limits of its range are recalled from the paper and not checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.SUBDUCTION_INTRASLAB

    VALID_RANGE = {**CSZ_AtkinsonBoore2003SInter.VALID_RANGE, "mag": (5.0, 8.0)}
    EVENTS = Events("intraslab", c5=0.693078, c6=-0.023026, max_magnitude=8.0)


adjustments.usgs2002(
    CSZ_AtkinsonBoore2003SInter,
    "Those maps used this relation for intraslab earthquakes only. This name gives the interface "
    "form the same B/C site, and keeps the 2008 erratum.",
    site="bc",
)
_NOTE = "As in Frankel et al. 2002, p. 17."
adjustments.usgs2002(CSZ_AtkinsonBoore2003SSlab, _NOTE, site="bc")
adjustments.usgs2002(CSZ_AtkinsonBoore2003SSlab, _NOTE, "Cascadia", site="bc", region="cascadia")
