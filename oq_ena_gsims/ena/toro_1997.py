"""Toro, Abrahamson and Schneider 1997. Equation and table numbers are the paper's."""

import math
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const
from openquake.hazardlib.imt import IMT, PGA, SA

from ..core import eastern, sites
from ..core.coefficients import Coefficients
from ..core.columns import Columns, remembered
from ..core.files import read_records, read_table
from ..core.inputs import Array, Values
from ..core.magnitudes import mean_moment_magnitude
from ..core.options import NumberOption, Option, Span
from ..core.relation import Relation, bare_name
from ..core.terms import ramp

DATA = Path(__file__).with_name("data")

#: Table 5: the logic-tree weight of each branch.
BRANCH_WEIGHTS = {int(r["i"]): float(r["W"]) for r in read_records(DATA / "toro_1997_table5.csv")}
#: Table 3: the magnitudes at which it gives the aleatory uncertainty.
CRITICAL_MAGNITUDES = {"Mw": (5.0, 5.5, 8.0), "mLg": (5.0, 6.0, 7.5)}
LN_100 = math.log(100)


@cache
def coefficients(region: str, magnitude: str, branch: int | None) -> Coefficients:
    table = read_table(DATA / "toro_1997_table2.csv", region=region, magnitude=magnitude)
    if branch:
        table = table.join(table.pick(C1=f"C1_branch{branch}", C2=f"C2_branch{branch}"))
    return (
        table.join(read_table(DATA / "toro_1997_table3.csv", magnitude=magnitude))
        .join(read_table(DATA / "toro_1997_table4.csv", region=region))
        .join(read_table(DATA / "toro_1997_equation6.csv", magnitude=magnitude))
    )


def moved_by(table: Coefficients, epsilon: float) -> Coefficients:
    """Eq. 7. The epistemic sigma is linear in magnitude, so it joins C1 and C2."""
    return Coefficients(
        {
            imt: {
                **C,
                "C1": C["C1"] + epsilon * C["sigma_e"],
                "C2": C["C2"] + epsilon * C["sigma_e_slope"],
            }
            for imt, C in table.rows.items()
        }
    )


@remembered
def magnitude_scaling(C: Columns, M: Values) -> Array:
    """The first three terms of eq. 3."""
    return C.C1 + (C.C2 + C.C3 * (M - 6)) * (M - 6)


def ln_median(C: Columns, M: Values, R_jb: Array, k: Values) -> Array:
    """Eq. 3, in ln g. In the 1997 paper `k` is 1."""
    R_M = np.sqrt(R_jb**2 + C.C7**2 * k**2)  # eq. 4
    ln_R_M = np.log(R_M)
    return (
        magnitude_scaling(C, M)
        - C.C4 * ln_R_M
        - (C.C5 - C.C4) * np.maximum(ln_R_M - LN_100, 0)
        - C.C6 * R_M
    )


def near_source_factor(M: Values, magnitude: str) -> Values:
    """Toro 2002, eq. 4-3: the factor on C7 that accounts for the size of the rupture."""
    if magnitude == "mLg":  # as the USGS does: the factor's geometric mean over two conversions
        M = mean_moment_magnitude(M)
    return np.exp(-1.25 + 0.227 * M)


def sigma_modeling_stress(C: Columns, M: Values, magnitude: str) -> Array:
    """Table 3, linear between its magnitudes and constant outside them."""
    low, middle, high = CRITICAL_MAGNITUDES[magnitude]
    return (
        C.sigma_low
        + (C.sigma_middle - C.sigma_low) * ramp(M, low, middle)
        + (C.sigma_high - C.sigma_middle) * ramp(M, middle, high)
    )


def sigma_depth_Q_kappa(C: Columns, R_jb: Array) -> Array:
    """Table 4, linear between 5 and 20 km."""
    return C.sigma_5km + (C.sigma_20km - C.sigma_5km) * ramp(R_jb, 5, 20)


def sigma_epistemic(C: Columns, M: Values) -> Array:
    """Eq. 6."""
    return C.sigma_e + C.sigma_e_slope * (M - 6)


@remembered
def variance_by_magnitude(C: Columns, M: Values, magnitude: str, total: bool) -> Array:
    aleatory = sigma_modeling_stress(C, M, magnitude) ** 2
    return aleatory + sigma_epistemic(C, M) ** 2 if total else aleatory


def sigma(C: Columns, M: Values, R_jb: Array, magnitude: str, total: bool) -> Array:
    """Eq. 5, and for the `total` the epistemic part too."""
    return np.sqrt(
        variance_by_magnitude(C, M, magnitude, total) + sigma_depth_Q_kappa(C, R_jb) ** 2
    )


class ENA_ToroEtAl1997(Relation):
    """Toro, Abrahamson and Schneider 1997, for central and eastern North America.

    Reference: Model of strong ground motions from earthquakes in central and eastern North
    America: best estimates and uncertainties. Seismological Research Letters 68, 41-57.
    Equations 3 to 7 and Tables 2 to 5.

    Component: average horizontal, in g.

    Site: hard rock, 6,000 ft/s (1,829 m/s) at the surface. Campbell 2004 groups it with rock of
    2,800 m/s.

    Notes: the four branches carry the epistemic uncertainty, with weights 0.046, 0.454, 0.454 and
    0.046. The equations are for a point source, and may overpredict within one or two source
    dimensions of a large rupture; `near_source` adds the later correction for that.
    """

    DEFINED_FOR_TECTONIC_REGION_TYPE = const.TRT.STABLE_CONTINENTAL
    DEFINED_FOR_INTENSITY_MEASURE_TYPES = {PGA, SA}
    DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GEOMETRIC_MEAN
    DEFINED_FOR_STANDARD_DEVIATION_TYPES = {const.StdDev.TOTAL}
    DEFINED_FOR_REFERENCE_VELOCITY = 1829.0
    REQUIRES_RUPTURE_PARAMETERS = {"mag"}
    REQUIRES_DISTANCES = {"rjb"}
    REQUIRES_SITES_PARAMETERS = set()

    VALID_RANGE = {"mag": (5.0, 8.0), "rjb": (1.0, 500.0)}
    OPTIONS = (
        Option(
            "region",
            "The crustal region.",
            {
                "midcontinent": (
                    "The Midcontinent equations, for all of central and eastern North America "
                    "outside the Gulf Coast."
                ),
                "gulf": "The Gulf equations, for the lowlands that border the Gulf of Mexico.",
            },
        ),
        Option(
            "magnitude",
            eastern.MAGNITUDE.purpose,
            {
                "Mw": eastern.MAGNITUDE.meaning_of("Mw"),
                "mLg": (
                    "The source model's magnitudes are mLg, for which the paper has its own "
                    "equations."
                ),
            },
        ),
        Option(
            "branch",
            "One of the paper's four epistemic branches.",
            {
                None: "No epistemic branch is chosen.",
                **{
                    i: f"Epistemic branch {i} of 4, from lowest to highest. Its weight is {w}."
                    for i, w in BRANCH_WEIGHTS.items()
                },
            },
        ),
        NumberOption(
            "epsilon",
            "Any point of the epistemic distribution, in place of a `branch`.",
            {
                None: "The median is not shifted by an epsilon.",
                Span(-4, 4): (
                    "The median is shifted by this many epistemic standard deviations (eq. 6 and "
                    "7). An epsilon of 0.994 gives the 84% fractile of hazard."
                ),
            },
        ),
        Option(
            "sigma",
            (
                "The standard deviation of ln motion. Only the aleatory one goes with `branch` "
                "or `epsilon`, since the others would count the epistemic uncertainty twice."
            ),
            {
                "aleatory": "The aleatory sigma alone (eq. 5).",
                "total": "The aleatory sigma (eq. 5) combined with the epistemic one (eq. 6).",
                "usgs2002": eastern.USGS_SIGMA,
            },
        ),
        Option(
            "near_source",
            "The correction for the size of the rupture.",
            {
                False: "The point-source distance term of the 1997 paper.",
                True: (
                    "The distance term of Toro 2002, which lowers the motion near large ruptures."
                ),
            },
        ),
        eastern.SITE_OR_SHARE,
        eastern.CAP,
        *eastern.HORIZONTAL,
    )
    SITE_VELOCITIES = eastern.velocities(DEFINED_FOR_REFERENCE_VELOCITY)
    THRESHOLDS = sites.SHARE_THRESHOLDS
    DEPARTURES = (
        "Table 3 ends at magnitude 5 and at Mw 8 or mLg 7.5. Outside them we hold its end values.",
        "The paper gives its range in Mw only. For mLg we state that of Table 3, 5 to 7.5.",
        "`near_source` is defined for Mw. For mLg we take, as the USGS does, its geometric mean "
        "over the conversions of Atkinson and Boore 1987 and Johnston 1996.",
        "Three mLg values of C6 break the pattern of their neighbours (Gulf PGA and 0.5 Hz, "
        "Midcontinent 10 Hz) and may be misprints. Table A37 of Campbell 2004 repeats them, and "
        "we keep them. At 500 km they give 26% to 45% less than the pattern would.",
    )

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        options = self.options
        name = type(self).__name__
        moved = [option for option in ("branch", "epsilon") if options[option] is not None]
        if len(moved) > 1:
            raise ValueError(f"{name}: branch and epsilon both move the median. Give one of them")
        if moved and options["sigma"] != "aleatory":
            raise ValueError(
                f'{name}: sigma = "{options["sigma"]}" with {moved[0]} counts the epistemic '
                f'uncertainty twice. Use sigma = "aleatory", or no {moved[0]}'
            )
        if options["magnitude"] == "mLg":  # the text gives no range in mLg; this is Table 3's
            self.VALID_RANGE = {**self.VALID_RANGE, "mag": (5.0, 7.5)}
        table = coefficients(options["region"], options["magnitude"], options["branch"])
        eastern.set_up(self, moved_by(table, options["epsilon"] or 0), paper="toro_1997")

    def compute(
        self, ctx: np.recarray, imts: list[IMT], mean: Array, sig: Array, tau: Array, phi: Array
    ) -> None:
        magnitude, total = self.options["magnitude"], self.options["sigma"] == "total"

        def on_hard_rock(C: Columns, M: Values, R_jb: Array) -> Array:
            k = near_source_factor(M, magnitude) if self.options["near_source"] else 1.0
            return ln_median(C, M, R_jb, k)

        own_sigma = partial(sigma, magnitude=magnitude, total=total)
        eastern.compute(self, ctx, imts, mean, sig, on_hard_rock, own_sigma)


for _scale, _magnitude in {"Mw": "Mw", "MLg": "mLg"}.items():
    for _region in ("midcontinent", "gulf"):
        _name = _region.title() + _scale
        _fixed: dict[str, Any] = {"region": _region, "magnitude": _magnitude}
        bare_name(ENA_ToroEtAl1997, _name, **_fixed)
        bare_name(ENA_ToroEtAl1997, f"{_name}Total", **_fixed, sigma="total")
        for _i, _weight in BRANCH_WEIGHTS.items():
            _note = f"Its weight is {_weight}."
            bare_name(ENA_ToroEtAl1997, f"{_name}Branch{_i}", _note, **_fixed, branch=_i)
    eastern.usgs2002(
        ENA_ToroEtAl1997, _scale, region="midcontinent", magnitude=_magnitude, near_source=False
    )
