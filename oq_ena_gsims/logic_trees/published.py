"""The ready trees. Each says where its weights come from, and how far they have been checked."""

import difflib
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ..ena.toro_1997 import BRANCH_WEIGHTS, ENA_ToroEtAl1997
from .tree import Branch, Tree

RECALLED = "The weights are recalled from Frankel et al. 2002 and not checked against it."
SECOND_HAND = "Confirmed second-hand only, and not checked against Frankel et al. 2002."
WESTERN = (
    "WNA_AbrahamsonSilva1997USGS2002",
    "WNA_BooreEtAl1997USGS2002",
    "WNA_CampbellBozorgnia2003USGS2002",
    "WNA_SadighEtAl1997USGS2002",
)


def _scale(magnitude: str) -> str:
    return magnitude.replace("mLg", "MLg")


def _toro_name(region: str, magnitude: str) -> str:
    ENA_ToroEtAl1997(region=region, magnitude=magnitude)  # for its refusal of other values
    return f"ENA_ToroEtAl1997{region.title()}{_scale(magnitude)}"


def toro(region: str = "midcontinent", magnitude: str = "Mw") -> Tree:
    """Toro's four epistemic branches."""
    name = _toro_name(region, magnitude)
    return Tree(
        f"toro-{region}-{magnitude.lower()}",
        [Branch(f"{name}Branch{i}", weight) for i, weight in BRANCH_WEIGHTS.items()],
        "Toro et al. 1997, Tables 2 and 5.",
        "As printed.",
    )


def toro_total(region: str = "midcontinent", magnitude: str = "Mw") -> Tree:
    """One branch with the epistemic uncertainty in its sigma. It gives the mean hazard only."""
    return Tree(
        f"toro-{region}-{magnitude.lower()}-total",
        [Branch(_toro_name(region, magnitude), 1.0, {"sigma": "total"})],
        "Toro et al. 1997, eq. 5 and 6.",
        "Our shortcut to the mean hazard of the four branches. It gives no quantiles.",
    )


def _east_2002(
    name: str, magnitude: str, weight: float, four: bool, others: list[Branch], source: str
) -> Tree:
    if not isinstance(four, bool):
        raise ValueError(f"{name}: toro_branches is true or false, not {four!r}")
    if four:
        toros = toro(magnitude=magnitude).with_options(site="bc", cap=True).branches
        branches = [Branch(b.name, weight * b.weight, b.options) for b in toros]
        name += " toro_branches=true"
        source += " Toro's four branches, with the aleatory sigma, are our change."
    else:
        branches = [Branch(f"ENA_ToroEtAl1997{_scale(magnitude)}USGS2002", weight)]
    return Tree(name, branches + others, source, RECALLED)


def east_2002_faults(toro_branches: bool = False) -> Tree:
    """The 2002 USGS maps' eastern faults, in Mw, on the B/C boundary."""
    others = [
        Branch("ENA_FrankelEtAl1996USGS2002", 0.25),
        Branch("ENA_AtkinsonBoore1995USGS2002", 0.25),
        Branch("ENA_Campbell2003USGS2002", 0.125),
        Branch("ENA_SomervilleEtAl2001USGS2002", 0.125),
    ]
    source = "The 2002 USGS maps. Campbell 2004 names the five relations."
    return _east_2002("east-2002-faults", "Mw", 0.25, toro_branches, others, source)


def east_2002_background(toro_branches: bool = False) -> Tree:
    """The 2002 USGS maps' eastern background seismicity, in mLg, on the B/C boundary."""
    weights = {"FrankelEtAl1996": 2 / 7, "AtkinsonBoore1995": 2 / 7, "Campbell2003": 1 / 7}
    others = [
        Branch(f"ENA_{name}USGS2002", weight / 2, {"magnitude": "mLg", "conversion": conversion})
        for name, weight in weights.items()
        for conversion in ("ab87", "j96")
    ]
    source = "The 2002 USGS maps. Campbell 2004 names the four relations."
    return _east_2002("east-2002-background", "mLg", 2 / 7, toro_branches, others, source)


def west_2002_compressional() -> Tree:
    """The 2002 USGS maps' western crust outside the extensional regime."""
    return Tree(
        "west-2002-compressional",
        [Branch(name, 0.25) for name in WESTERN],
        "The 2002 USGS maps, from OpenSHA's reproduction of them and the USGS's 2007 Alaska model.",
        SECOND_HAND,
    )


def west_2002_extensional() -> Tree:
    """The 2002 USGS maps' extensional regime."""
    return Tree(
        "west-2002-extensional",
        [Branch(name, 0.2) for name in (*WESTERN, "WNA_SpudichEtAl1999USGS2002")],
        "The 2002 USGS maps. Campbell 2004 names the five relations.",
        "The equal weights are assumed: no source for them was found.",
    )


def cascadia_2002_interface() -> Tree:
    """The 2002 USGS maps' Cascadia interface, near the source."""
    names = ("CSZ_YoungsEtAl1997SInterUSGS2002", "CSZ_SadighEtAl1997SInterUSGS2002")
    return Tree(
        "cascadia-2002-interface",
        [Branch(name, 0.5) for name in names],
        "The 2002 USGS maps. Campbell 2004 names the two relations; the weights are the USGS's for "
        "Alaska in 2007.",
        "Unconfirmed for 2002. These are the weights near the source: farther out (70 km in "
        "Alaska) the USGS uses Youngs et al. alone, which fixed weights cannot express.",
    )


def cascadia_2002_intraslab() -> Tree:
    """The 2002 USGS maps' deep earthquakes."""
    names = ("CSZ_YoungsEtAl1997SSlabUSGS2002", "CSZ_AtkinsonBoore2003SSlabUSGS2002")
    return Tree(
        "cascadia-2002-intraslab",
        [Branch(name, 0.5) for name in names],
        "The 2002 USGS maps, from OpenSHA's list of their inputs and the USGS's 2007 Alaska model.",
        f"{SECOND_HAND} Atkinson and Boore take their global constants: how the USGS divided their "
        "weight with the Cascadia ones was not found.",
    )


def ab06_stress(factor: float) -> Tree:
    """Atkinson and Boore 2006 at 140 bars, and `factor` below and above. They suggest 1.5 to 2."""
    if not isinstance(factor, int | float) or not 1 < factor <= 4:
        raise ValueError(f"ab06-stress: factor is above 1 and at most 4, not {factor!r}")
    stresses = {140 / factor: 0.185, 140: 0.63, 140 * factor: 0.185}
    return Tree(
        f"ab06-stress factor={factor:g}",
        [Branch("ENA_AtkinsonBoore2006", w, {"stress_bars": bars}) for bars, w in stresses.items()],
        "Atkinson and Boore 2006, eq. 6, for the uncertainty in the median stress.",
        "The paper gives no weights. These suit outer branches at the 5th and 95th percentiles.",
    )


_READY: dict[str, Callable[..., Tree]] = {
    **{
        f"toro-{region}-{magnitude.lower()}{suffix}": partial(make, region, magnitude)
        for make, suffix in ((toro, ""), (toro_total, "-total"))
        for region in ("midcontinent", "gulf")
        for magnitude in ("Mw", "mLg")
    },
    "east-2002-faults": east_2002_faults,
    "east-2002-background": east_2002_background,
    "west-2002-compressional": west_2002_compressional,
    "west-2002-extensional": west_2002_extensional,
    "cascadia-2002-interface": cascadia_2002_interface,
    "cascadia-2002-intraslab": cascadia_2002_intraslab,
    "ab06-stress": ab06_stress,
}
#: Each ready tree's name, and the options of its own that it takes.
NAMES = {name: tuple(inspect.signature(make).parameters) for name, make in _READY.items()}


def ready(name: str, /, **options: Any) -> Tree:
    """A ready tree by name. Options that are not the tree's own go to every branch."""
    if name not in _READY:
        [near] = difflib.get_close_matches(name.lower(), _READY, 1, cutoff=0)
        raise ValueError(f"There is no ready tree {name!r}. Did you mean {near}?")
    if "factor" in NAMES[name] and "factor" not in options:
        raise ValueError(f"{name} needs the option factor. The paper suggests 1.5 to 2")
    own = {key: options.pop(key) for key in NAMES[name] if key in options}
    return _READY[name](**own).with_options(**options)


def examples() -> dict[str, Tree]:
    """Every ready tree with its defaults, and with a factor of 2 for the one that needs it."""
    return {k: ready(k, **{"factor": 2} if "factor" in own else {}) for k, own in NAMES.items()}
