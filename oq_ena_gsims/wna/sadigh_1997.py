"""Sadigh et al. 1993 and 1997. Everything is numbered as in Campbell 2004."""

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
from ..core.inputs import Array, Values, blocks, either, read
from ..core.options import Option
from ..core.refusal import RefusalError
from ..core.relation import Relation, describe, part
from ..core.thresholds import Threshold

DATA = Path(__file__).with_name("data")

ROCK = Threshold("vs30", above=750)
REVERSE = Threshold("rake", at_least=45, at_most=135)
#: F for each fixed mechanism.
FAULTING = {"reverse": 1.0, "strike_slip": 0.0, "oblique": 0.5, "usgs_average": 0.5}
#: Table A8 rounds these values of c12 to two decimals.
SOIL_C12 = {0.2: 0.445, 0.4: 0.475, 0.75: 0.515}
MAGNITUDE_DEPARTURE = (
    "Eq. A29 is undefined above M 8.5. We hold M at 8.5 in every term, as section A4.3 does."
)


def coefficients(name: str, size: str) -> Coefficients:
    """Table A6, A7 or A8, for the small (to M 6.5) or the large earthquakes."""
    table = read_table(DATA / f"sadigh_1997_{name}.csv", size=size)
    if name == "soil":
        for period, c12 in SOIL_C12.items():
            table = table.corrected(SA(period), c12=c12)
    return table


@remembered
def source_term(C: Columns, M: Values, F: Values) -> Array:
    """The terms of eq. A28 and A29 that do not depend on distance."""
    return C.c1 * F + C.c2 + C.c3 * M + C.c4 * (8.5 - M) ** 2.5


def ln_median(C: Columns, M: Values, r_rup: Array, F: Values) -> Array:
    """Eq. A28 and A29, in ln g."""
    R = r_rup + C.c7 * np.exp(C.c8 * M)  # eq. A30
    return source_term(C, M, F) + C.c5 * np.log(R) + C.c6 * np.log(r_rup + 2)


@remembered
def sigma(C: Columns, M: Values) -> Array:
    """Eq. A31. Its coefficients are the same for small and large earthquakes."""
    return np.where(C.c13 >= M, C.c9, np.where(C.c14 > M, C.c10 - C.c11 * M, C.c12))


class WNA_SadighEtAl1997(Relation):
    """Sadigh, Chang, Egan, Makdisi and Youngs 1997, for shallow crustal earthquakes.

    Reference: Attenuation relationships for shallow crustal earthquakes based on California strong
    motion data. Seismological Research Letters 68, 180-189, with the extra rock periods of Sadigh
    et al. 1993. As given by Campbell 2004, eq. A28 to A31 and Tables A6 and A8.

    Component: average horizontal, in g.

    Site: rock (0.05 to 7.5 s) or deep soil (0.075 to 4 s), from each site's Vs30. A period that
    only rock has is refused when a soil site needs it.

    Notes: normal faulting counts as strike-slip. Its range is recalled from the paper and not
    checked against it.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.ACTIVE_SHALLOW_CRUST
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    REQUIRES_RUPTURE_PARAMETERS = {"mag", "rake"}
    REQUIRES_DISTANCES = {"rrup"}
    REQUIRES_SITES_PARAMETERS = {"vs30"}

    VALID_RANGE = {"mag": (4.0, 8.0), "rrup": (0.0, 100.0)}
    OPTIONS: tuple[Option, ...] = (
        adjustments.ROCK_OR_SOIL,
        Option(
            "faulting",
            adjustments.FAULTING_PURPOSE,
            {
                "rake": adjustments.FOLLOWS_RAKE,
                **adjustments.every_rupture("reverse", "strike_slip"),
                "usgs_average": (
                    "Every rupture takes half the reverse term, which the USGS uses for an "
                    "unknown mechanism."
                ),
            },
        ),
        adjustments.COMPONENT,
    )
    SITE_VELOCITIES = adjustments.GENERIC_VELOCITIES
    THRESHOLDS = {"rock": ROCK, "reverse": REVERSE}
    DEPARTURES: tuple[str, ...] = (
        MAGNITUDE_DEPARTURE,
        "Table A8 rounds c12 at 0.2, 0.4 and 0.75 s. We use three decimals, which lowers the sigma "
        "on soil by 1% from M 7.",
    )
    #: The coefficient file for each category of site.
    FILES = {"rock": "rock", "soil": "soil"}

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.tables = {
            (site, size): part(self, coefficients(name, size), site)
            for site, name in self.FILES.items()
            for size in ("small", "large")
        }
        widest = "soil" if self.options["site"] == "soil" else "rock"
        adjustments.set_up(self, self.tables[widest, "small"])

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        self.COEFFS.columns(imts)  # for its refusal of a measure that no site has
        site = self.options["site"]
        faulting = self.options.get("faulting", "reverse")  # the interface form has no choice

        def columns(site: str, size: str = "small") -> Columns:
            if site not in self.FILES:
                raise RefusalError(
                    f"is for rock only ({ROCK}), and a site is softer. To use it there regardless, "
                    'give site = "rock"',
                    describe(self),
                )
            return self.tables[site, size].columns(imts)

        def median_on(site: str, M: Values, r_rup: Array, F: Values) -> Array:
            small, large = (partial(ln_median, columns(site, size)) for size in ("small", "large"))
            return either(M <= 6.5, small, large, M, r_rup, F)

        for rows, mag, r_rup in blocks(ctx, "rrup"):
            M = np.minimum(mag, 8.5)
            F = REVERSE(read(ctx, rows, "rake")) if faulting == "rake" else FAULTING[faulting]
            rock = ROCK(read(ctx, rows, "vs30")) if site == "vs30" else site == "rock"
            mean[:, rows] = either(
                rock, partial(median_on, "rock"), partial(median_on, "soil"), M, r_rup, F
            )
            sig[:, rows] = either(
                rock, lambda M: sigma(columns("rock"), M), lambda M: sigma(columns("soil"), M), M
            )
        adjustments.apply(self, mean)


class WNA_SadighEtAl1997Vertical(WNA_SadighEtAl1997):
    """Sadigh, Chang, Abrahamson, Chiou and Power 1993, for vertical motion on rock.

    Reference: Specification of long-period ground motions. Proceedings of the ATC-17-1 Seminar,
    1, 11-23. As given by Campbell 2004, eq. A28 to A31 and Table A7.

    Component: vertical, in g.

    Site: rock only. A soil site is refused unless `site = "rock"` is given.

    Notes: its spectral rows agree with HAZ, and no second source was found for them.
    """

    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.VERTICAL

    OPTIONS = (
        Option(
            "site",
            adjustments.SITE_PURPOSE,
            {
                "vs30": "Every site must be rock. One whose Vs30 makes it soil is refused.",
                "rock": adjustments.ROCK_OR_SOIL.meaning_of("rock"),
            },
        ),
        Option(
            "faulting",
            adjustments.FAULTING_PURPOSE,
            {
                "rake": adjustments.NEVER_OBLIQUE,
                **adjustments.every_rupture("reverse", "strike_slip", "oblique"),
            },
        ),
    )
    DEPARTURES = (MAGNITUDE_DEPARTURE,)
    FILES = {"rock": "rock_vertical"}


adjustments.usgs2002(
    WNA_SadighEtAl1997,
    "As in Frankel et al. 2002, p. 15. The report does not say which rakes count as reverse.",
    site="rock",
)
adjustments.usgs2002_gridded(WNA_SadighEtAl1997, "usgs_average", "strike_slip", site="rock")
