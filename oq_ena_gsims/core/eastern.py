"""What the eastern relations share: from a paper's equations to the motion that options ask for.

The options act in this order: magnitude conversion, the relation, spectrum, site, cap, component.
"""

from typing import Any

import numpy as np
from openquake.hazardlib.imt import IMT

from . import adjustments, sites, spectrum
from .coefficients import Coefficients
from .columns import Columns, remembered
from .inputs import Array, blocks, read
from .magnitudes import CONVERSIONS, lg_magnitude, moment_magnitude
from .options import Option, show
from .relation import Relation
from .rocks import USGS_STEP_PERIOD, Equation, Median, Rocks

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


def set_up(
    gsim: Relation,
    hard_rock: Coefficients,
    bc: Coefficients | None = None,
    *,
    paper: str = "",
    soil: sites.Soil = sites.SOIL_2006,
    jumps: bool = False,
) -> None:
    """Check an instance's shared options, and declare to the engine what follows from them.

    `paper` names its SHARE factors. `soil` is for a paper that has its own soil term, and `jumps`
    for one that runs it all the way up to hard rock.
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
        if site != "bc" and not jumps:
            gsim.VALID_RANGE = {**gsim.VALID_RANGE, "vs30": sites.VS30_RANGE}
    if options["sigma"] == "usgs2002":
        table = table.without("PGV")
    gsim.rocks = Rocks(
        site=site,
        published=table,
        hard_rock=hard_rock,
        bc=bc,
        share=share,
        soil=soil,
        V_hard_rock=min(gsim.SITE_VELOCITIES["hard_rock"], sites.V_HARD_ROCK),
        jumps=jumps,
        in_mlg=options["magnitude"] == "mLg" and "conversion" not in options,
        distance=next(name for name in gsim.VALID_RANGE if name in gsim.REQUIRES_DISTANCES),
    )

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


@remembered
def _usgs2002_sigma(C: Columns) -> Array:
    return np.where(C.is_pgv | (C.period > USGS_STEP_PERIOD), 0.80, 0.75)


def compute(
    gsim: Relation,
    ctx: np.recarray,
    imts: list[IMT],
    mean: Array,
    sig: Array,
    on_hard_rock: Equation,
    sigma: Equation | None,
    on_bc: Equation | None = None,
) -> None:
    """Fill `mean` and `sig` from a paper's equations. `on_bc` is for one that has its own."""
    C, options = gsim.COEFFS.columns(imts), gsim.options
    median = Median(gsim.rocks, C, on_hard_rock, on_bc)
    sigma = None if options["sigma"] == "usgs2002" else sigma
    for rows, mag, r in blocks(ctx, gsim.rocks.distance):
        M = moment_magnitude(mag, options.get("conversion"))
        site_input = gsim.rocks.site_input and read(ctx, rows, gsim.rocks.site_input)
        mean[:, rows] = median.on_the_site(M, r, site_input, options["cap"])
        sig[:, rows] = sigma(C, M, r) if sigma else _usgs2002_sigma(C)
    adjustments.apply(gsim, mean)


def usgs2002(base: type[Relation], suffix: str = "", **fixed: Any) -> None:
    """Define the bare name of an eastern relation as the 2002 USGS maps used it."""
    note = "As in Frankel et al. 2002, pp. 6 and 7."
    adjustments.usgs2002(base, note, suffix, **fixed, site="bc", sigma="usgs2002", cap=True)


def usgs2002_in_each_scale(base: type[Relation], **fixed: Any) -> None:
    """The same for faults in Mw, and for background seismicity by each conversion from mLg."""
    usgs2002(base, **fixed)
    for conversion in CONVERSIONS:
        usgs2002(base, f"MLg{conversion.upper()}", **fixed, magnitude="mLg", conversion=conversion)
