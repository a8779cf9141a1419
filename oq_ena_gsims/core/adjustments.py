"""The options that relations of every region share, each written once."""

import math
from typing import Any

from openquake.hazardlib import const

from .coefficients import Coefficients
from .inputs import Array
from .options import NumberOption, Option, Span
from .relation import ANY_VELOCITY, Relation, bare_name, use_table

#: The larger horizontal component over the average one (Campbell 2004, A1).
LARGER_OVER_AVERAGE = 1.15

SITE_PURPOSE = "The site condition."
FAULTING_PURPOSE = "The style of faulting."
FOLLOWS_VS30 = "The site condition follows each site's Vs30."
FOLLOWS_RAKE = "The style of faulting follows each rupture's rake."
NEVER_OBLIQUE = f"{FOLLOWS_RAKE} No rake counts as oblique."


def every_rupture(*styles: str) -> dict[str, str]:
    """The meanings of the values of `faulting` that fix one style."""
    return {
        style: f"Every rupture is taken as {style.replace('_', '-')}, whatever its rake."
        for style in styles
    }


ROCK_OR_SOIL = Option(
    "site",
    SITE_PURPOSE,
    {
        "vs30": FOLLOWS_VS30,
        "rock": "Every site is rock, whatever its Vs30.",
        "soil": "Every site is soil, whatever its Vs30.",
    },
)
#: Nominal velocities for western generic rock and soil, in m/s. No equation uses them.
GENERIC_VELOCITIES = {"rock": 620.0, "soil": 310.0}
COMPONENT = Option(
    "component",
    "The horizontal component.",
    {
        "average": "The average horizontal component, as published.",
        "larger": (
            f"The larger horizontal component: {LARGER_OVER_AVERAGE} times the average, after any "
            "cap."
        ),
    },
)


def fixed_depth(deepest: int) -> Option:
    return NumberOption(
        "depth_km",
        "The focal depth.",
        {
            None: "Each rupture has its own hypocentral depth.",
            Span(0, deepest): "Every rupture is given this focal depth, in km.",
        },
    )


def vertical(horizontal: tuple[Option, ...], *replacements: Option) -> tuple[Option, ...]:
    """A vertical class's options: the horizontal's, less `component`, with some replaced."""
    by_name = {option.name: option for option in (*horizontal, *replacements)}
    return tuple(option for option in by_name.values() if option is not COMPONENT)


def set_up(gsim: Relation, table: Coefficients, advice: str = "") -> None:
    """Declare to the engine what follows from an instance's shared options."""
    options = gsim.options
    if options["site"].startswith("vs30"):
        gsim.DEFINED_FOR_REFERENCE_VELOCITY = ANY_VELOCITY
        gsim.REQUIRES_SITES_PARAMETERS = frozenset({"vs30"})
    else:
        gsim.DEFINED_FOR_REFERENCE_VELOCITY = gsim.SITE_VELOCITIES[options["site"]]
        gsim.REQUIRES_SITES_PARAMETERS = frozenset()
    if options.get("faulting", "rake") != "rake":
        gsim.REQUIRES_RUPTURE_PARAMETERS = gsim.REQUIRES_RUPTURE_PARAMETERS - {"rake"}
    if options.get("depth_km") is not None:
        gsim.REQUIRES_RUPTURE_PARAMETERS = gsim.REQUIRES_RUPTURE_PARAMETERS - {"hypo_depth"}
        gsim.VALID_RANGE = {k: v for k, v in gsim.VALID_RANGE.items() if k != "hypo_depth"}
    if options.get("component") == "larger":
        gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GREATER_OF_TWO_HORIZONTAL
    use_table(gsim, table, advice)


def apply(gsim: Relation, mean: Array) -> None:
    """Adjust a relation's median in place."""
    if gsim.options.get("component") == "larger":
        mean += math.log(LARGER_OVER_AVERAGE)


def usgs2002(base: type[Relation], note: str, suffix: str = "", **fixed: Any) -> None:
    """Define the named variant of a relation as the 2002 USGS maps used it, for 760 m/s."""
    bare_name(base, f"{suffix}USGS2002", note, velocity=760.0, **fixed)


def usgs2002_gridded(base: type[Relation], average: str, strike_slip: str, **fixed: Any) -> None:
    """The same for the western gridded sources, given the `faulting` for each regime."""
    note = "For gridded sources, whatever their rake and dip (Frankel et al. 2002, p. 15)."
    usgs2002(base, note, "CompressionalGridded", **fixed, faulting=average)
    usgs2002(base, note, "ExtensionalGridded", **fixed, faulting=strike_slip)
