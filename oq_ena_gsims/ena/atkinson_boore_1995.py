"""Atkinson and Boore 1995, as tables and as a quadratic equation.

Tables 1 and 2 are those of Atkinson and Boore 1997. Numbers that start with A are Campbell 2004's.
"""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, PGV, SA

from ..core import eastern, grid
from ..core.coefficients import Coefficients
from ..core.columns import Columns, remembered
from ..core.files import read_table
from ..core.inputs import Array, Values
from ..core.options import Option
from ..core.relation import Relation
from ..core.rocks import Equation

DATA = Path(__file__).with_name("data")

#: The periods printed for Tables A15, A17 and A18 are those of frequencies rounded to two figures.
#: These are inferred: with them the tables reproduce the 1997 paper's appendix within 0.7%.
INFERRED_PERIODS = {0.31: 0.316, 0.77: 0.794, 1.25: 1.259}
HARD_ROCK = grid.Grid(
    DATA / "atkinson_boore_1995_hard_rock_below_m5.csv",
    DATA / "atkinson_boore_1995_hard_rock.csv",
    unit_g=1 / 981,
    periods=INFERRED_PERIODS,
)
BC = grid.Grid(DATA / "atkinson_boore_1995_bc_below_m5.csv", DATA / "atkinson_boore_1995_bc.csv")

SITES = {"hard_rock": 2800.0, "bc": 760.0, "deep_soil": 500.0, "soil_255": 255.0}
LINEAR = "The correction is linear, so it overstates strong shaking."
SITE = Option(
    "site",
    eastern.SITE.purpose,
    {
        "hard_rock": eastern.SITE.meaning_of("hard_rock"),
        "bc": eastern.SITE.meaning_of("bc"),
        "deep_soil": (
            f"Every site is deep, stiff soil, by Table 2 of the 1997 paper, for SA only. {LINEAR}"
        ),
        "soil_255": (
            "Every site is soil of 255 m/s, by method 1 of the 1997 paper, for SA from 0.1 to 2 "
            f"s. The paper calls that Class C, but it is NEHRP class D. {LINEAR}"
        ),
        "vs30": eastern.SITE.meaning_of("vs30"),
    },
    ours=eastern.SITE.ours,
)
BC_TABLES = (
    "Every site is on the NEHRP B/C boundary (760 m/s), by Boore's separate tables, which cover "
    "PGA and 0.1 to 2 s."
)
SOIL_DEPARTURE = (
    "The 1997 paper prints the kappa factor as exp(+0.01 pi f), because there it removes kappa "
    'from California spectra. `site = "soil_255"` adds kappa, so our exponent is negative.'
)
SIGMA_DEPARTURE = (
    "Table A20 gives sigma only from 0.1 to 1 s. It is our choice to hold its end values outside "
    "that, to give PGA the 0.1 s value and PGV the 1 s value, and to take its mLg column with "
    '`magnitude = "mLg"`.'
)


def sigmas(magnitude: str) -> Coefficients:
    """Table A20's sigma, extended as SIGMA_DEPARTURE says."""
    rows = read_table(DATA / "atkinson_boore_1995_sigma.csv").pick(sigma=magnitude).rows
    shortest, longest = rows[SA(0.1)], rows[SA(1.0)]
    return Coefficients(
        {PGA(): shortest, SA(0.05): shortest, **rows, SA(2.0): longest, PGV(): longest}
    )


def with_soil_factors(table: Coefficients, site: str) -> Coefficients:
    if site == "deep_soil":
        rows = read_table(DATA / "atkinson_boore_1995_deep_soil.csv").rows.items()
        return table.join(
            Coefficients({m: {"ln_site": math.log(10) * r["log_factor"]} for m, r in rows})
        )
    if site == "soil_255":
        boore_1997 = read_table(DATA.parents[1] / "wna" / "data" / "boore_1997.csv")  # Table A3
        return table.join(boore_1997.pick(B_V="c6", V_A="c7").without("PGA"))
    return table


@remembered
def ln_soil_255(C: Columns) -> Array:
    """Method 1 of the 1997 paper, by way of California rock of velocity V_A."""
    ln_a1 = C.B_V * np.log(SITES["soil_255"] / C.V_A)  # eq. 3
    ln_a2 = np.log(np.sqrt(SITES["hard_rock"] / C.V_A))  # eq. 4
    return ln_a1 + ln_a2 - math.pi * 0.01 / C.period  # the effective kappa is 0.01 s


def on_its_site(on_hard_rock: Equation, site: str) -> Equation:
    """Either form of the relation, with the factor of a soil site."""
    if site == "deep_soil":
        return lambda C, M, r: on_hard_rock(C, M, r) + C.ln_site
    if site == "soil_255":
        return lambda C, M, r: on_hard_rock(C, M, r) + ln_soil_255(C)
    return on_hard_rock


def sigma(C: Columns, M: Values, r: Array) -> Array:
    return C.sigma


def ln_quadratic(C: Columns, M: Values, r: Array) -> Array:
    """The note to Table 1, in ln g or ln cm/s. Table A20 has the same c4 with the other sign."""
    R = np.maximum(r, 10)
    return C.c1 + C.c2 * (M - 6) + C.c3 * (M - 6) ** 2 - np.log(R) - C.c4 * R


class ENA_AtkinsonBoore1995(Relation):
    """Atkinson and Boore 1995, in the tabulated form that its authors recommend.

    Reference: Ground-motion relations for eastern North America. Bulletin of the Seismological
    Society of America 85, 17-30. As given by Campbell 2004, Tables A10 to A27.

    Component: average horizontal, in g. The authors call it the random horizontal.

    Site: very hard rock, 2,800 m/s.

    Notes: the B/C tables are separate simulations by Boore, to Mw 8.2 and 1,000 km, and are not a
    multiple of the hard-rock ones. The simulations are noisy, so motion rises a little with
    distance in places near 100 km. For large ruptures the choice of `distance` matters greatly.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = SITES["hard_rock"]
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rhypo"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (5.0, 7.25), "rhypo": (10.0, 500.0)}
    OPTIONS = (
        Option("site", SITE.purpose, {**SITE.meanings, "bc": BC_TABLES}, ours=SITE.ours),
        eastern.DISTANCE,
        *eastern.IN_MW,
        *eastern.HORIZONTAL,
    )
    SITE_VELOCITIES = SITES
    DEPARTURES = (
        "Tables A15, A17 and A18 are printed as 0.31, 0.77 and 1.25 s. We place them at 0.316, "
        "0.794 and 1.259 s. These periods are inferred: they reproduce the appendix of Atkinson "
        "and Boore 1997, which the printed ones miss by up to 3.8%.",
        grid.BELOW_M5,
        "On hard rock, our rows below M 5 are the printed M 5 row, scaled by our simulation. They "
        "are then corrected smoothly to match the M 4.5 values in the appendix of Atkinson and "
        "Boore 1997, which cover PGA and 0.1 to 1 s, to 300 km.",
        grid.DEPARTURE,
        SIGMA_DEPARTURE,
        SOIL_DEPARTURE,
    )

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        site = self.options["site"]
        if site == "bc":
            self.VALID_RANGE = {"mag": (5.0, 8.2), "rhypo": (10.0, 1000.0)}
        tables = with_soil_factors(HARD_ROCK.table, site), BC.table
        eastern.set_up(self, *(table.join(sigmas(self.options["magnitude"])) for table in tables))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        on_rock = on_its_site(partial(grid.ln_median, HARD_ROCK), self.options["site"])
        on_bc = partial(grid.ln_median, BC)
        eastern.compute(self, ctx, imts, mean, sig, on_rock, sigma, on_bc)


class ENA_AtkinsonBoore1995Quadratic(Relation):
    """Atkinson and Boore 1995, as the quadratic equation that approximates its tables.

    Reference: Atkinson and Boore 1997, Some comparisons between recent ground-motion relations.
    Seismological Research Letters 68, 24-40, Table 1; and Campbell 2004, Table A20.

    Component: average horizontal, in g, and cm/s for PGV. The authors call it the random
    horizontal.

    Site: very hard rock, 2,800 m/s.

    Notes: it overpredicts grossly below Mw 5.5 beyond 30 km, by design: small earthquakes were
    fitted only within 25 km. Its authors find the hazard 20% to 40% too high at high frequencies
    where PGA is 0.1 to 0.2 g, and worse below that. In regions of low seismicity use the tables,
    ENA_AtkinsonBoore1995.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, PGV, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = SITES["hard_rock"]
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rhypo"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (4.0, 7.25), "rhypo": (10.0, 500.0)}
    OPTIONS = (
        SITE,
        eastern.DISTANCE,
        *eastern.IN_MW,
        *eastern.HORIZONTAL,
    )
    SITE_VELOCITIES = SITES
    DEPARTURES = (
        "The equation is infinite at zero distance. Within 10 km, where the simulations start, we "
        "use the 10 km value.",
        "Table 1 has rows for 7.9 and 3.2 Hz, which Table A20 prints as 0.13 and 0.31 s. We keep "
        "those periods, so that asking for one gives the printed row. The unrounded 0.127 and "
        "0.313 s would move the median by up to 2.3% and 1.6%.",
        SIGMA_DEPARTURE,
        SOIL_DEPARTURE,
    )

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        site = self.options["site"]
        table = read_table(DATA / "atkinson_boore_1995_quadratic.csv")
        eastern.set_up(self, with_soil_factors(table, site).join(sigmas(self.options["magnitude"])))

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        on_rock = on_its_site(ln_quadratic, self.options["site"])
        eastern.compute(self, ctx, imts, mean, sig, on_rock, sigma)


eastern.usgs2002_in_each_scale(ENA_AtkinsonBoore1995, distance="rrup")
