"""The ready trees. Each says where its weights come from, and how far they have been checked."""

import difflib
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ..cascadia.interface_2002 import STAGES
from ..ena.toro_1997 import BRANCH_WEIGHTS, ENA_ToroEtAl1997
from .tree import Branch, Tree
from .usgs_2008 import east_2008_background, east_2008_faults
from .variants import marked_as_ours, variant

REPORT = "The 2002 USGS maps: Frankel et al. 2002"
AS_STATED = "The weights are as the report states them."
WESTERN = (
    "WNA_AbrahamsonSilva1997",
    "WNA_BooreEtAl1997",
    "WNA_CampbellBozorgnia2003",
    "WNA_SadighEtAl1997",
)
SPUDICH = "WNA_SpudichEtAl1999USGS2002"


def _scale(magnitude: str) -> str:
    return magnitude.replace("mLg", "MLg")


def _toro_name(region: str, magnitude: str) -> str:
    ENA_ToroEtAl1997(region=region, magnitude=magnitude)  # for its refusal of other values
    return f"ENA_ToroEtAl1997{region.title()}{_scale(magnitude)}"


def toro(
    region: str = "midcontinent",
    magnitude: str = "Mw",
    site: str = "hard_rock",
    spectrum: str = "published",
) -> Tree:
    """The four epistemic branches of Toro et al. 1997.

    :param region: `"midcontinent"` or `"gulf"`
    :param magnitude: the sources' scale, `"Mw"` or `"mLg"`
    :param site: `"hard_rock"`, `"bc"` (the B/C boundary, 760 m/s) or `"vs30"` (each site's own)
    :param spectrum: `"published"`, or `"extended"` for PGV and 0.01 to 10 s by our method
    :returns: the tree
    """
    name = _toro_name(region, magnitude)
    tree = Tree(
        f"toro-{region}-{magnitude.lower()}",
        [Branch(f"{name}Branch{i}", weight) for i, weight in BRANCH_WEIGHTS.items()],
        "Toro et al. 1997, Tables 2 and 5.",
        "As printed.",
    )
    return variant(tree, "hard_rock", site, spectrum)


def toro_total(
    region: str = "midcontinent",
    magnitude: str = "Mw",
    site: str = "hard_rock",
    spectrum: str = "published",
) -> Tree:
    """Toro et al. 1997 as one branch, with the epistemic uncertainty in its sigma.

    It gives the mean hazard only.

    :param region: `"midcontinent"` or `"gulf"`
    :param magnitude: the sources' scale, `"Mw"` or `"mLg"`
    :param site: `"hard_rock"`, `"bc"` (the B/C boundary, 760 m/s) or `"vs30"` (each site's own)
    :param spectrum: `"published"`, or `"extended"` for PGV and 0.01 to 10 s by our method
    :returns: the tree
    """
    tree = Tree(
        f"toro-{region}-{magnitude.lower()}-total",
        [Branch(f"{_toro_name(region, magnitude)}Total", 1.0)],
        "Toro et al. 1997, eq. 5 and 6.",
        "Our shortcut to the mean hazard of the four branches. It gives no fractiles.",
    )
    return variant(tree, "hard_rock", site, spectrum)


def _east_2002(
    name: str, magnitude: str, weight: float, four: bool, others: list[Branch], pages: str
) -> Tree:
    if not isinstance(four, bool):
        raise ValueError(f"{name}: toro_branches is true or false, not {four!r}")
    source = f"{REPORT}, {pages}."
    if four:
        toros = toro(magnitude=magnitude).with_options(site="bc", cap=True).branches
        branches = [Branch(b.name, weight * b.weight, b.options) for b in toros]
        name += " toro_branches=true"
        source += " Toro's four branches, with the aleatory sigma, are our change."
    else:
        branches = [Branch(f"ENA_ToroEtAl1997{_scale(magnitude)}USGS2002", weight)]
    return Tree(name, branches + others, source, AS_STATED)


def east_2002_faults(
    toro_branches: bool = False, site: str = "bc", spectrum: str = "published"
) -> Tree:
    """The 2002 USGS maps' tree for eastern faults, in Mw.

    :param toro_branches: replace the maps' one Toro branch by his four, with the aleatory sigma
    :param site: `"hard_rock"`, `"bc"` (the B/C boundary, 760 m/s) or `"vs30"` (each site's own)
    :param spectrum: `"published"`, or `"extended"` for PGV and 0.01 to 10 s by our method
    :returns: the tree. With another site or spectrum than the maps', it says that it is our variant
    """
    others = [
        Branch("ENA_FrankelEtAl1996USGS2002", 0.25),
        Branch("ENA_AtkinsonBoore1995USGS2002", 0.25),
        Branch("ENA_Campbell2003USGS2002", 0.125),
        Branch("ENA_SomervilleEtAl2001USGS2002", 0.125),
    ]
    tree = _east_2002("east-2002-faults", "Mw", 0.25, toro_branches, others, "p. 6")
    return variant(tree, "bc", site, spectrum)


def east_2002_background(
    toro_branches: bool = False,
    site: str = "bc",
    spectrum: str = "published",
    magnitude: str = "mLg",
) -> Tree:
    """The 2002 USGS maps' tree for eastern background seismicity.

    :param toro_branches: replace the maps' one Toro branch by his four, with the aleatory sigma
    :param site: `"hard_rock"`, `"bc"` (the B/C boundary, 760 m/s) or `"vs30"` (each site's own)
    :param spectrum: `"published"`, or `"extended"` for PGV and 0.01 to 10 s by our method
    :param magnitude: the sources' scale: `"mLg"`, as in the maps, or `"Mw"`
    :returns: the tree. With another site, spectrum or scale, it says that it is our variant
    """
    if magnitude not in ("mLg", "Mw"):
        raise ValueError(f'east-2002-background: magnitude is "mLg" or "Mw", not {magnitude!r}')
    weights = {"FrankelEtAl1996": 2 / 7, "AtkinsonBoore1995": 2 / 7, "Campbell2003": 1 / 7}
    scales = ("MLgAB87", "MLgJ96") if magnitude == "mLg" else ("",)
    others = [
        Branch(f"ENA_{name}{scale}USGS2002", weight / len(scales))
        for name, weight in weights.items()
        for scale in scales
    ]
    tree = _east_2002(
        "east-2002-background", magnitude, 2 / 7, toro_branches, others, "pp. 5 and 6"
    )
    return variant(
        tree if magnitude == "mLg" else marked_as_ours(tree, "magnitude=Mw"), "bc", site, spectrum
    )


def _west_2002(name: str, suffix: str, *others: str) -> Tree:
    names = [*(f"{each}{suffix}USGS2002" for each in WESTERN), *others]
    gridded = " It ignores the sources' rake and dip. That they have no hanging wall is inferred."
    branches = [Branch(each, 1 / len(names)) for each in names]
    return Tree(name, branches, f"{REPORT}, p. 15.", AS_STATED + gridded * bool(suffix))


def west_2002_compressional() -> Tree:
    """The 2002 USGS maps' tree for western faults outside the extensional regime.

    :returns: the tree
    """
    return _west_2002("west-2002-compressional", "")


def west_2002_extensional() -> Tree:
    """The 2002 USGS maps' tree for faults in the extensional regime.

    :returns: the tree
    """
    return _west_2002("west-2002-extensional", "", SPUDICH)


def west_2002_compressional_gridded() -> Tree:
    """The 2002 USGS maps' tree for gridded sources outside the extensional regime.

    They are taken to be half reverse and half strike-slip.

    :returns: the tree
    """
    return _west_2002("west-2002-compressional-gridded", "CompressionalGridded")


def west_2002_extensional_gridded() -> Tree:
    """The 2002 USGS maps' tree for gridded sources in the extensional regime, as strike-slip.

    :returns: the tree
    """
    return _west_2002("west-2002-extensional-gridded", "ExtensionalGridded", SPUDICH)


def cascadia_2002_interface() -> Tree:
    """The 2002 USGS maps' tree for the Cascadia interface.

    Sadigh et al. have half the weight nearby, and none at a distance.

    :returns: the tree
    """
    stages = [
        Branch(f"CSZ_SadighToYoungsSInterStage{i}USGS2002", 0.5 / len(STAGES)) for i in STAGES
    ]
    return Tree(
        "cascadia-2002-interface",
        [Branch("CSZ_YoungsEtAl1997SInterUSGS2002", 0.5), *stages],
        f"{REPORT}, p. 16.",
        "Outside the report's taper in distance it is the USGS's mixture. Inside it, three "
        "staggered branches of ours stand in for the changing weights, and their fractiles are not "
        "the USGS's.",
    )


def cascadia_2002_intraslab() -> Tree:
    """The 2002 USGS maps' tree for deep earthquakes.

    :returns: the tree
    """
    branches = [
        Branch("CSZ_YoungsEtAl1997SSlabUSGS2002", 0.5),
        Branch("CSZ_AtkinsonBoore2003SSlabUSGS2002", 0.25),
        Branch("CSZ_AtkinsonBoore2003SSlabCascadiaUSGS2002", 0.25),
    ]
    return Tree("cascadia-2002-intraslab", branches, f"{REPORT}, p. 17.", AS_STATED)


def ab06_stress(factor: float) -> Tree:
    """Atkinson and Boore 2006 with a stress parameter of 140 bars, and one below and above that.

    :param factor: the ratio between the branches' stresses, above 1 and at most 4. The paper
        suggests 1.5 to 2
    :returns: the tree
    """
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
    "east-2008-faults": east_2008_faults,
    "east-2008-background-ab87": partial(east_2008_background, "ab87"),
    "east-2008-background-j96": partial(east_2008_background, "j96"),
    "west-2002-compressional": west_2002_compressional,
    "west-2002-extensional": west_2002_extensional,
    "west-2002-compressional-gridded": west_2002_compressional_gridded,
    "west-2002-extensional-gridded": west_2002_extensional_gridded,
    "cascadia-2002-interface": cascadia_2002_interface,
    "cascadia-2002-intraslab": cascadia_2002_intraslab,
    "ab06-stress": ab06_stress,
}
#: Each ready tree's name, and the options of its own that it takes.
NAMES = {name: tuple(inspect.signature(make).parameters) for name, make in _READY.items()}


def ready(name: str, /, **options: Any) -> Tree:
    """Give a ready tree by its name.

    :param name: one of `NAMES`, such as `"east-2002-faults"`
    :param options: the tree's own, which `NAMES` lists. Any other goes to every branch
    :returns: the tree

    >>> [branch.weight for branch in ready("east-2002-faults", site="vs30").branches]
    [0.25, 0.25, 0.25, 0.125, 0.125]
    """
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
