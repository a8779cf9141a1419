"""What the eastern relations share: from a paper's equations to the motion that options ask for.

The options act in this order: magnitude conversion, the relation, spectrum, site, cap, component.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from openquake.hazardlib.imt import IMT, PGA

from . import adjustments, sites, spectrum
from .coefficients import Table
from .columns import Columns, column, remembered
from .inputs import Array, Values, blocks, read
from .magnitudes import CONVERSIONS, lg_magnitude, mean_moment_magnitude, moment_magnitude
from .options import Option, show
from .relation import Relation

#: A paper's ln median or sigma, from the coefficients, the magnitude and the distance.
Equation: TypeAlias = Callable[[Columns, Values, Array], Array]

#: The USGS's cap and sigma both change just above this period, in seconds (Campbell 2004, A3).
USGS_STEP_PERIOD = 0.5

SIGMA = Option(
    "sigma",
    ("authors", "usgs2002"),
    "As published, or the 2002 USGS maps' 0.75 for PGA and up to 0.5 s, and 0.80 above. Those give "
    "no PGV, but with an extended spectrum it takes 0.80.",
)
CAP = Option(
    "cap",
    (False, True),
    "Limit the median to 1.5 g for PGA and 3 g for SA up to and including 0.5 s. Never PGV. On "
    "extended short periods the limit runs from the one to the other.",
)
MAGNITUDE = Option(
    "magnitude", ("Mw", "mLg"), "The scale of the source model's magnitudes. mLg is converted."
)
CONVERSION = Option(
    "conversion",
    (None, *CONVERSIONS),
    "From mLg to Mw, by Atkinson and Boore 1987 or Johnston 1996. Needed with mLg, and only then.",
)
DISTANCE = Option(
    "distance",
    ("rhypo", "rrup"),
    "Hypocentral distance as published, or rupture distance as the USGS uses on faults.",
)
#: What every eastern relation in Mw takes, whatever its site and component.
IN_MW = (SIGMA, CAP, MAGNITUDE, CONVERSION)
#: What every horizontal one takes besides.
HORIZONTAL = (adjustments.COMPONENT, spectrum.OPTION)

_FACTORS = "As published; times the USGS factors for the NEHRP B/C boundary (PGA and 0.1 to 2 s)"
VS30_MEANING = "each site's vs30, by a rule of ours, for the measures of the B/C boundary"
SITE = Option(
    "site", ("hard_rock", "bc", "vs30"), f"{_FACTORS}; or {VS30_MEANING}.", {"vs30": sites.BY_VS30}
)
SITE_OR_SHARE = Option(
    "site",
    (*SITE.values, "share"),
    f"{_FACTORS}; {VS30_MEANING}; or times {sites.SHARE_MEANING}.",
    SITE.ours,
)


def velocities(hard_rock: float) -> dict[str, float]:
    return {"hard_rock": hard_rock, "bc": sites.V_REF, "share": sites.SHARE_VELOCITY}


@dataclass(eq=False)
class Rocks:
    """An instance's coefficients on each rock, and its way from those to any vs30."""

    hard_rock: Table
    #: None if the B/C boundary is hard rock times the USGS's factors.
    bc: Table | None
    share: Table | None
    soil: sites.Soil
    rule: sites.Rule
    #: What the instance gives unless its spectrum is extended.
    published: Table


def set_up(
    gsim: Relation,
    hard_rock: Table,
    bc: Table | None = None,
    *,
    paper: str = "",
    soil: sites.Soil = sites.SOIL_2006,
    rule: sites.Rule = sites.smoothly,
) -> None:
    """Check an instance's shared options, and declare to the engine what follows from them.

    `paper` names its SHARE factors. `soil` and `rule` are for a paper that has its own.
    """
    options, site = gsim.options, gsim.options["site"]
    if "conversion" in options:
        _set_up_conversion(gsim, options["conversion"])
    if options.get("distance") == "rrup":
        gsim.REQUIRES_DISTANCES = frozenset({"rrup"})
        gsim.VALID_RANGE = {k.replace("rhypo", "rrup"): v for k, v in gsim.VALID_RANGE.items()}

    table, share = hard_rock, None
    if site == "share":
        share = sites.share_factors(paper)
        table = hard_rock.join(share)
        gsim.REQUIRES_RUPTURE_PARAMETERS = gsim.REQUIRES_RUPTURE_PARAMETERS | {"rake"}
    elif site == "bc" or site.startswith("vs30"):
        table = bc or hard_rock.join(sites.BC_FACTORS)
        if site != "bc" and rule is sites.smoothly:
            gsim.VALID_RANGE = {**gsim.VALID_RANGE, "vs30": sites.VS30_RANGE}
    if options["sigma"] == "usgs2002":
        table = table.without("PGV")
    gsim.rocks = Rocks(hard_rock, bc, share, soil, rule, table)

    can_extend = "spectrum" in options and site not in ("deep_soil", "soil_255")
    if options.get("spectrum") != "extended":
        adjustments.set_up(gsim, table, spectrum.ADVICE if can_extend else "")
    elif can_extend:  # these coefficients give the sigma, which is the nearest published period's
        adjustments.set_up(gsim, spectrum.held(hard_rock))
    else:
        raise ValueError(
            f'{type(gsim).__name__}: spectrum = "extended" needs PGA, which site = {show(site)} '
            'does not give. Use site = "vs30"'
        )


def _set_up_conversion(gsim: Relation, conversion: str | None) -> None:
    name = type(gsim).__name__
    if gsim.options["magnitude"] == "mLg" and not conversion:
        raise ValueError(f'{name}: magnitude = "mLg" needs conversion = "ab87" or "j96"')
    if conversion:
        if gsim.options["magnitude"] != "mLg":
            raise ValueError(f'{name}: conversion = "{conversion}" needs magnitude = "mLg"')
        low, high = (round(lg_magnitude(Mw, conversion), 2) for Mw in gsim.VALID_RANGE["mag"])
        gsim.VALID_RANGE = {**gsim.VALID_RANGE, "mag": (low, high)}


def _ln_cap(imts: Sequence[IMT], table: Table) -> Array:
    """The USGS's limits, and ours below the table's first period, which joins them."""

    def published(imt: IMT) -> float:
        return math.log(3.0 if imt.period else 1.5)

    return column(
        [
            math.inf
            if imt.string == "PGV" or imt.period > USGS_STEP_PERIOD
            else sum(w * published(each) for each, w in spectrum.anchors(table, imt).items())
            for imt in imts
        ]
    )


@remembered
def _usgs2002_sigma(C: Columns) -> Array:
    return np.where(C.is_pgv | (C.period > USGS_STEP_PERIOD), 0.80, 0.75)


class Plan:
    """All that an instance's site and spectrum need for one list of measures, worked out once."""

    def __init__(self, C: Columns, rocks: Rocks, site: str) -> None:
        by_vs30 = site.startswith("vs30")
        imts = [*C.imts, PGA()] if by_vs30 else C.imts  # the last row drives the soil term
        self.hard_rock = spectrum.Extension(rocks.hard_rock, imts, {"hard_rock": 1})
        if site == "bc" or by_vs30:
            donors = {"bc": 1} if rocks.bc else {"bc": 1, "hard_rock": -1}
            self.bc = spectrum.Extension(rocks.bc or sites.BC_FACTORS, imts, donors)
        if rocks.share:
            self.share = spectrum.Extension(rocks.share, imts, {})
        self.ln_cap = _ln_cap(C.imts, rocks.published)
        if by_vs30:
            self.soil = spectrum.held(rocks.soil.table).columns(C.imts)
            # So that a hard-rock site gets just what site = "hard_rock" gives.
            limited = np.isfinite(self.ln_cap)
            on_hard_rock = _ln_cap(C.imts, rocks.hard_rock)
            self.ln_cap_rise = np.where(limited, on_hard_rock, 0) - np.where(
                limited, self.ln_cap, 0
            )


_plan = remembered(lambda C, rocks, site: Plan(C, rocks, site))


def compute(
    gsim: Relation,
    ctx: np.recarray,
    imts: list[IMT],
    mean: Array,
    sig: Array,
    distance: str,
    on_hard_rock: Equation,
    sigma: Equation | None,
    on_bc: Equation | None = None,
) -> None:
    """Fill `mean` and `sig` from a paper's equations. `on_bc` is for one that has its own."""
    C, options, rocks = gsim.COEFFS.columns(imts), gsim.options, gsim.rocks
    site, plan = options["site"], _plan(C, rocks, options["site"])
    by_vs30, extended = site.startswith("vs30"), options.get("spectrum") == "extended"
    sigma = None if options["sigma"] == "usgs2002" else sigma
    for rows, mag, r in blocks(ctx, distance):
        M = moment_magnitude(mag, options.get("conversion"))
        donor = _for_the_donor(options, M, r, distance) if extended else (M, r)
        ln_cap = plan.ln_cap

        if site != "bc" or not on_bc:
            ln_y = plan.hard_rock.level(on_hard_rock(plan.hard_rock.C, M, r))
            ln_y = ln_hard_rock = plan.hard_rock.add_shape(ln_y, *donor)
        if site == "bc" or by_vs30:
            if on_bc:
                ln_y = plan.bc.level(on_bc(plan.bc.C, M, r))
            else:
                ln_y = ln_hard_rock + plan.bc.level(plan.bc.C.ln_site)
            plan.bc.add_shape(ln_y, *donor)
        if by_vs30:
            V_hard_rock = min(gsim.SITE_VELOCITIES["hard_rock"], sites.V_HARD_ROCK)
            hardness, ln_V = rocks.rule(read(ctx, rows, "vs30"), V_hard_rock)
            ln_bc, shaking = ln_y[:-1], rocks.soil.shaking(ln_y[-1])
            ln_y = ln_bc + hardness * (ln_hard_rock[:-1] - ln_bc)
            ln_y += sites.ln_soil_factor(plan.soil, ln_V, shaking)
            if extended and options["cap"]:
                ln_cap = ln_cap + hardness * plan.ln_cap_rise
        elif site == "share":
            ln_y += plan.share.level(sites.ln_share_factor(plan.share.C, read(ctx, rows, "rake")))

        mean[:, rows] = np.minimum(ln_y, ln_cap, out=ln_y) if options["cap"] else ln_y
        sig[:, rows] = sigma(C, M, r) if sigma else _usgs2002_sigma(C)
    adjustments.apply(gsim, mean)


def _for_the_donor(
    options: dict[str, Any], M: Values, r: Array, distance: str
) -> tuple[Values, Array]:
    """Mw and hypocentral distance, from those of a relation's equations."""
    if options["magnitude"] == "mLg" and "conversion" not in options:
        M = mean_moment_magnitude(M)
    return M, np.sqrt(r * r + spectrum.DONOR_DEPTH**2) if distance == "rjb" else r


def usgs2002(base: type[Relation], suffix: str = "", **fixed: Any) -> None:
    """Define the bare name of an eastern relation as the 2002 USGS maps used it."""
    note = "As in Frankel et al. 2002, pp. 6 and 7."
    adjustments.usgs2002(base, note, suffix, **fixed, site="bc", sigma="usgs2002", cap=True)


def usgs2002_in_each_scale(base: type[Relation], **fixed: Any) -> None:
    """The same for faults in Mw, and for background seismicity by each conversion from mLg."""
    usgs2002(base, **fixed)
    for conversion in CONVERSIONS:
        usgs2002(base, f"MLg{conversion.upper()}", **fixed, magnitude="mLg", conversion=conversion)
