"""The options that several relations share, each written once.

They act in this order: magnitude conversion, the relation, site factor, cap, component.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib import const

from .coefficients import Table
from .columns import Columns, remembered
from .files import read_table
from .inputs import Array
from .magnitudes import CONVERSIONS, lg_magnitude
from .options import Option
from .relation import Relation, bare_name, use_table

#: The USGS's cap and sigma both change just above this period, in seconds (Campbell 2004, A3).
USGS_STEP_PERIOD = 0.5
#: The larger horizontal component over the average one (Campbell 2004, A1).
LARGER_OVER_AVERAGE = 1.15

SITE = Option(
    "site",
    ("hard_rock", "bc"),
    "As published, or times the USGS factors for the NEHRP B/C boundary (PGA and 0.1 to 2 s).",
)
ROCK_OR_SOIL = Option("site", ("vs30", "rock", "soil"), "From each site's vs30, or one for all.")
#: Nominal velocities for western generic rock and soil, in m/s. No equation uses them.
GENERIC_VELOCITIES = {"rock": 620.0, "soil": 310.0}
SIGMA = Option(
    "sigma",
    ("authors", "usgs2002"),
    "As published, or the 2002 USGS maps' 0.75 for PGA and up to 0.5 s, and 0.80 above (no PGV).",
)
CAP = Option(
    "cap",
    (False, True),
    "Limit the median to 1.5 g for PGA and 3 g for SA up to and including 0.5 s. Never PGV.",
)
MAGNITUDE = Option(
    "magnitude", ("Mw", "mLg"), "The scale of the source model's magnitudes. mLg is converted."
)
CONVERSION = Option(
    "conversion",
    (None, *CONVERSIONS),
    "From mLg to Mw, by Atkinson and Boore 1987 or Johnston 1996. Needed with mLg, and only then.",
)
COMPONENT = Option(
    "component",
    ("average", "larger"),
    f"The horizontal component. The larger is {LARGER_OVER_AVERAGE} times the average, after any "
    "cap.",
)
DISTANCE = Option(
    "distance",
    ("rhypo", "rrup"),
    "Hypocentral distance as published, or rupture distance as the USGS uses on faults.",
)
#: What every eastern relation in Mw takes, whatever its site and component.
EASTERN = (SIGMA, CAP, MAGNITUDE, CONVERSION)


def vertical(horizontal: tuple[Option, ...], *replacements: Option) -> tuple[Option, ...]:
    """A vertical class's options: the horizontal's, less `component`, with some replaced."""
    by_name = {option.name: option for option in (*horizontal, *replacements)}
    return tuple(option for option in by_name.values() if option is not COMPONENT)


def with_bc_factors(table: Table, site: str) -> Table:
    """A hard-rock relation's table, with the USGS factors as `ln_site` if the site is B/C."""
    if site != "bc":
        return table
    factors = read_table(Path(__file__).with_name("data") / "usgs_bc_factors.csv").rows
    return table.join(
        Table({imt: {"ln_site": math.log(r["factor"])} for imt, r in factors.items()})
    )


def set_up(gsim: Relation, table: Table) -> None:
    """Check an instance's shared options, and declare to the engine what follows from them."""
    options = gsim.options
    if "conversion" in options:
        _set_up_conversion(gsim, options["conversion"])
    if options["site"] != "vs30":
        gsim.DEFINED_FOR_REFERENCE_VELOCITY = gsim.SITE_VELOCITIES[options["site"]]
        gsim.REQUIRES_SITES_PARAMETERS = frozenset()
    if options.get("faulting", "rake") != "rake":
        gsim.REQUIRES_RUPTURE_PARAMETERS = gsim.REQUIRES_RUPTURE_PARAMETERS - {"rake"}
    if options.get("distance") == "rrup":
        gsim.REQUIRES_DISTANCES = frozenset({"rrup"})
        gsim.VALID_RANGE = {k.replace("rhypo", "rrup"): v for k, v in gsim.VALID_RANGE.items()}
    if options.get("component") == "larger":
        gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.GREATER_OF_TWO_HORIZONTAL
    use_table(gsim, table.without("PGV") if options.get("sigma") == "usgs2002" else table)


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
def _ln_cap(C: Columns) -> Array:
    cap = np.where(C.period == 0, 1.5, 3.0)
    return np.log(np.where(C.is_pgv | (C.period > USGS_STEP_PERIOD), np.inf, cap))


@remembered
def _usgs2002_sigma(C: Columns) -> Array:
    return np.where(C.period > USGS_STEP_PERIOD, 0.80, 0.75)


def apply(gsim: Relation, C: Columns, mean: Array, sig: Array) -> None:
    """Adjust a relation's results in place."""
    options = gsim.options
    if "ln_site" in vars(C):
        mean += C.ln_site
    if options.get("cap"):
        np.minimum(mean, _ln_cap(C), out=mean)
    if options.get("component") == "larger":
        mean += math.log(LARGER_OVER_AVERAGE)
    if options.get("sigma") == "usgs2002":
        sig[:] = _usgs2002_sigma(C)


def eastern_usgs2002(base: type[Relation], suffix: str = "", **fixed: Any) -> None:
    """Define the bare name of an eastern relation as the 2002 USGS maps used it."""
    note = "The B/C factors and caps are confirmed for the 2008 USGS model only."
    bare_name(base, f"{suffix}USGS2002", note, **fixed, site="bc", sigma="usgs2002", cap=True)


def western_usgs2002(base: type[Relation], unconfirmed: str, **fixed: Any) -> None:
    """Define the bare name of a western or Cascadia relation as the 2002 USGS maps used it."""
    bare_name(base, "USGS2002", f"Unconfirmed for 2002: {unconfirmed}", **fixed)
