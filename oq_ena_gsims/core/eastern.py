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
from .relation import Relation, bare_name
from .rocks import USGS_STEP_PERIOD, Equation, Median, Rocks

USGS_SIGMA = (
    "The sigma of the 2002 USGS maps: 0.75 for PGA and up to 0.5 s, and 0.80 at longer periods. "
    "The maps have no PGV; an extended spectrum gives it 0.80."
)
SIGMA = Option(
    "sigma",
    "The standard deviation of ln motion.",
    {
        "authors": "The authors' own sigma, as published.",
        "usgs2002": USGS_SIGMA,
    },
)
CAP = Option(
    "cap",
    "The USGS's upper limit on the median.",
    {
        False: "The median has no upper limit.",
        True: (
            "The median is limited to 1.5 g for PGA, and to 3 g for SA up to and including 0.5 "
            "s. PGV is never limited. At the short periods that an extended spectrum adds, the "
            "limit rises from 1.5 to 3 g."
        ),
    },
)
MAGNITUDE = Option(
    "magnitude",
    "The magnitude scale of the source model.",
    {
        "Mw": "The source model's magnitudes are moment magnitudes.",
        "mLg": "The source model's magnitudes are mLg, and are converted to moment magnitude.",
    },
)
CONVERSION = Option(
    "conversion",
    "The conversion from mLg to Mw. It is required with mLg, and refused with Mw.",
    {
        None: "The magnitudes are not converted.",
        "ab87": "mLg is converted to Mw by Atkinson and Boore 1987.",
        "j96": "mLg is converted to Mw by Johnston 1996.",
    },
)
DISTANCE = Option(
    "distance",
    "The distance metric.",
    {
        "rhypo": "Hypocentral distance, as published.",
        "rrup": (
            "Rupture distance in place of hypocentral distance, as the USGS uses for fault sources."
        ),
    },
)
#: What every eastern relation in Mw takes, whatever its site and component.
IN_MW = (SIGMA, CAP, MAGNITUDE, CONVERSION)
#: What every horizontal one takes besides.
HORIZONTAL = (adjustments.COMPONENT, spectrum.OPTION)
#: The options for each magnitude scale, by what a named variant's name says of it.
SCALES: dict[str, dict[str, Any]] = {
    "": {},
    **{f"MLg{name.upper()}": {"magnitude": "mLg", "conversion": name} for name in CONVERSIONS},
}

SITE = Option(
    "site",
    adjustments.SITE_PURPOSE,
    {
        "hard_rock": "Every site is hard rock, as published, whatever its Vs30.",
        "bc": (
            "Every site is on the NEHRP B/C boundary (760 m/s): the hard-rock motion times the "
            "USGS's factors, which cover PGA and 0.1 to 2 s."
        ),
        "vs30": (
            f"{adjustments.FOLLOWS_VS30} The rule is this package's, not the paper's. It covers "
            "PGA and 0.1 to 2 s, unless the spectrum is extended."
        ),
    },
    ours={"vs30": sites.BY_VS30},
)
SITE_OR_SHARE = Option(
    "site", SITE.purpose, {**SITE.meanings, "share": sites.SHARE_MEANING}, ours=SITE.ours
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
    """Define the named variant of an eastern relation as the 2002 USGS maps used it."""
    note = "As in Frankel et al. 2002, pp. 6 and 7."
    adjustments.usgs2002(base, note, suffix, **fixed, site="bc", sigma="usgs2002", cap=True)


def usgs2002_in_each_scale(base: type[Relation], **fixed: Any) -> None:
    """The same for fault sources in Mw, and for background sources by each mLg conversion."""
    for suffix, scale in SCALES.items():
        usgs2002(base, suffix, **fixed, **scale)


def usgs2008_in_each_scale(base: type[Relation]) -> None:
    """Define the named variants of a relation that the USGS first used in its 2008 maps."""
    note = "As in the 2008 USGS maps."
    for suffix, scale in SCALES.items():
        bare_name(base, f"{suffix}USGS2008", note, 760.0, **scale, site="bc", cap=True)
