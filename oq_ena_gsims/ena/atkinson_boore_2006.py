"""Atkinson and Boore 2006. Equation and table numbers are the paper's.

The soil term of eq. 7 and 8 is in `core.sites`, because every eastern relation can take it.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, PGV, SA

from ..core import eastern, sites
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values
from ..core.options import NumberOption, Option, Span
from ..core.relation import Relation
from ..core.sites import V_HARD_ROCK, V_REF, G

DATA = Path(__file__).with_name("data")

LN_10 = math.log(10)
#: The notes to Tables 6 and 9 give 0.30 in log10.
SIGMA = np.array(0.30 * LN_10)
MEDIAN_STRESS = 140

STRESS = read_table(DATA / "atkinson_boore_2006_table7.csv")
HARD_ROCK = read_table(DATA / "atkinson_boore_2006_table6.csv").join(STRESS)
BC = read_table(DATA / "atkinson_boore_2006_table9.csv").join(STRESS)


def log_stress_factor(C: Columns, M: Values, stress_bars: float | str) -> Array:
    """Eq. 6, which is for a doubled stress, weighted as in the 2007 erratum."""
    # Atkinson and Boore 2011 let the stress fall with magnitude.
    stress = 10 ** (3.45 - 0.2 * np.maximum(M, 5)) if isinstance(stress_bars, str) else stress_bars
    log_SF2 = np.minimum(C.delta + 0.05, 0.05 + C.delta * np.maximum(M - C.M1, 0) / (C.Mh - C.M1))
    return np.log2(stress / MEDIAN_STRESS) * log_SF2


@remembered
def source_term(C: Columns, M: Values, stress_bars: float | str) -> Array:
    """The part of eq. 5 that does not depend on distance, in log10 of g or cm/s."""
    log_cgs = C.c1 + C.c2 * M + C.c3 * M**2
    if stress_bars != MEDIAN_STRESS:
        log_cgs += log_stress_factor(C, M, stress_bars)
    return log_cgs - np.where(C.is_pgv, 0, math.log10(G))


def ln_rock(C: Columns, M: Values, R_cd: Array, stress_bars: float | str) -> Array:
    """Eq. 5 without S, in ln g or ln cm/s."""
    log_R = np.log10(R_cd)
    f0 = np.maximum(math.log10(10) - log_R, 0)
    f1 = np.minimum(log_R, math.log10(70))
    f2 = np.maximum(log_R - math.log10(140), 0)
    return LN_10 * (
        source_term(C, M, stress_bars)
        + (C.c4 + C.c5 * M) * f1
        + (C.c6 + C.c7 * M) * f2
        + (C.c8 + C.c9 * M) * f0
        + C.c10 * R_cd
    )


def shaking_2008(ln_pga_bc: Array) -> Array:
    """What b_nl multiplies for Boore and Atkinson 2008, who round eq. 7's corner with a cubic."""
    a1, pga_low, a2 = 0.03, 0.06, 0.09  # g
    dx, dy = math.log(a2 / a1), math.log(a2 / pga_low)
    c, d = (3 * dy - dx) / dx**2, -(2 * dy - dx) / dx**3
    x = np.maximum(ln_pga_bc - math.log(a1), 0)
    return np.where(x < dx, math.log(pga_low / 0.1) + (c + d * x) * x**2, ln_pga_bc - math.log(0.1))


SOIL = {
    "2006": sites.SOIL_2006,
    "2008": sites.Soil(read_table(DATA / "atkinson_boore_2006_soil_2008.csv"), shaking_2008),
}


def sigma(C: Columns, M: Values, R_cd: Array) -> Array:
    return SIGMA


class ENA_AtkinsonBoore2006(Relation):
    """Atkinson and Boore 2006, from stochastic finite-fault simulations.

    Reference: Earthquake ground-motion prediction equations for eastern North America. Bulletin of
    the Seismological Society of America 96, 2181-2205. Equations 5 to 8 and Tables 6 to 9, with
    the erratum of 2007.

    Component: average horizontal, in g, and cm/s for PGV.

    Site: from each site's Vs30. Hard rock (Table 6) from 2,000 m/s up; below that, the B/C
    boundary (Table 9) with the nonlinear soil term.

    Notes: the soil term is not constrained above 760 m/s, and the median jumps, mostly upward, on
    reaching 2,000 m/s: by 47% to 75% at 1 s. That is the paper's prescription.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, PGV, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (3.5, 8.0), "rrup": (1.0, 1000.0)}
    OPTIONS = (
        Option(
            "site",
            eastern.SITE.purpose,
            {
                "vs30": (
                    "The site condition follows each site's Vs30, as published: hard rock from "
                    "2,000 m/s, and below that the B/C boundary with the soil term. The median "
                    "jumps at 2,000 m/s."
                ),
                "hard_rock": "Every site is hard rock (Table 6), whatever its Vs30.",
                "bc": (
                    "Every site is on the NEHRP B/C boundary (760 m/s, Table 9), whatever its Vs30."
                ),
                "vs30_smooth": (
                    "The site condition follows each site's Vs30, with no jump at 2,000 m/s. "
                    "Above 760 m/s the rule is this package's, not the paper's."
                ),
            },
            ours={"vs30_smooth": sites.BY_VS30},
        ),
        NumberOption(
            "stress_bars",
            "The stress parameter.",
            {
                MEDIAN_STRESS: "The paper's median stress parameter, 140 bars.",
                Span(35, 560): (
                    "The median is scaled from 140 bars to this stress parameter, in bars, by "
                    "eq. 6."
                ),
                "ab2011": (
                    "The stress parameter of Atkinson and Boore 2011, which falls with magnitude."
                ),
            },
        ),
        Option(
            "soil_term",
            "The nonlinear soil term. It is refused where `site` fixes the site condition.",
            {
                "2006": "The paper's own soil term (eq. 7 and Table 8), if any site needs one.",
                "2008": "The site term of Boore and Atkinson 2008, which Boore's program uses.",
            },
        ),
        *eastern.IN_MW,
        *eastern.HORIZONTAL,
    )
    SITE_VELOCITIES = {"hard_rock": V_HARD_ROCK, "bc": V_REF}
    DEPARTURES = (
        "Tables 6 and 9 are printed to three figures, and that rounding moves the median by up to "
        "13%. We use Boore's four-figure values and periods, as the engine holds them. Each rounds "
        "to the printed one.",
        "The example after eq. 6 weights the stress factor by 1.5/2 for 1.5 times the stress. The "
        "2007 erratum makes the weight log2(stress/140), which moves that example by up to 8%.",
        "Table 8 has no row for 1.25 s or 2.5 s. We interpolate in log period.",
        "The paper does not say which stress factor the PGA in eq. 7 takes. We use PGA's own.",
        "Eq. 5 is infinite at zero distance. Within 1 km we use the 1 km value. The USGS holds "
        "the distance at 2 km instead, so closer than 2 km our median is up to 71% above the "
        "USGS's test values.",
    )

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        site = self.options["site"]
        if site in self.SITE_VELOCITIES and "soil_term" in given:
            raise ValueError(
                f'{type(self).__name__}: soil_term means nothing with site = "{site}", which has '
                'no soil. Leave soil_term out, or use site = "vs30"'
            )
        soil = SOIL[self.options["soil_term"]]
        eastern.set_up(self, HARD_ROCK, BC, soil=soil, jumps=site == "vs30")

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        stress = self.options["stress_bars"]

        def on_rock(C: Columns, M: Values, r_rup: Array) -> Array:
            return ln_rock(C, M, np.maximum(r_rup, 1), stress)

        eastern.compute(self, ctx, imts, mean, sig, on_rock, sigma, on_bc=on_rock)
