"""The ready trees of the 2008 USGS maps in the central and eastern United States."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from ..core.relation import Relation
from ..engine import usgs_2008_classes as classes
from ..engine.gsim_spec import GMPE, GsimSpec
from ..engine.layers import relation_name
from ..engine.wrapper_effects import is_mixture
from .tree import Branch, Tree
from .variants import variant

#: The two site conditions that the USGS has, with the Vs30 that it gives each, in m/s.
USGS_SITES = {"bc": 760.0, "hard_rock": classes.HARD_ROCK_VS30}
SITES, CONVERSIONS = (*USGS_SITES, "vs30"), ("ab87", "j96")
#: The weights, by the USGS's names for the ground-motion models.
FAULT_WEIGHTS = {
    "TORO_97": 0.2,
    "SOMERVILLE_01": 0.2,
    "FRANKEL_96": 0.1,
    "CAMPBELL_03": 0.1,
    "AB_06_140BAR": 0.1,
    "AB_06_200BAR": 0.1,
    "SILVA_02": 0.1,
    "TP_05": 0.1,
}
BACKGROUND_WEIGHTS = {
    name: 0.25 if name == "TORO_97" else 0.125 for name in FAULT_WEIGHTS if name != "SOMERVILLE_01"
}

_RELATIONS: dict[str, tuple[str, dict[str, object]]] = {
    "TORO_97": ("ENA_ToroEtAl1997", {"near_source": True, "sigma": "usgs2002"}),
    "SOMERVILLE_01": ("ENA_SomervilleEtAl2001", {}),
    "FRANKEL_96": ("ENA_FrankelEtAl1996", {"distance": "rrup"}),
    "CAMPBELL_03": ("ENA_Campbell2003", {}),
    "AB_06_140BAR": ("ENA_AtkinsonBoore2006", {"stress_bars": 140}),
    "AB_06_200BAR": ("ENA_AtkinsonBoore2006", {"stress_bars": 200}),
    "SILVA_02": ("ENA_SilvaEtAl2002", {}),
    "TP_05": ("ENA_TavakoliPezeshk2005", {}),
}

_SOURCE = "The 2008 USGS maps: the files gmm.xml of the USGS's model nshm-cous-2008."
_PROVENANCE = "The weights are as those files state them."


def east_2008_faults(site: str = "bc", spectrum: str = "published") -> Tree:
    """The 2008 USGS maps' tree for the eastern faults and Charleston, in Mw.

    :param site: `"bc"` (the B/C boundary, 760 m/s) or `"hard_rock"`, as the USGS has them, or
        `"vs30"` for each site's own Vs30 by our method
    :param spectrum: `"published"`, or `"extended"` for PGV and 0.01 to 10 s by our method
    :returns: its eight branches. With a method of ours, the tree says that it is our variant

    >>> east_2008_faults(site="vs30").name
    'east-2008-faults site=vs30'
    """
    return _tree(None, site, spectrum)


def east_2008_background(conversion: str, site: str = "bc", spectrum: str = "published") -> Tree:
    """The 2008 USGS maps' tree for one of their two eastern backgrounds, in mbLg.

    :param conversion: from mbLg to Mw: `"ab87"` for Atkinson and Boore 1987, or `"j96"` for
        Johnston 1996
    :param site: `"bc"` (the B/C boundary, 760 m/s) or `"hard_rock"`, as the USGS has them, or
        `"vs30"` for each site's own Vs30 by our method
    :param spectrum: `"published"`, or `"extended"` for PGV and 0.01 to 10 s by our method
    :returns: its seven branches. With a method of ours, the tree says that it is our variant

    >>> len(east_2008_background("j96", spectrum="extended").branches)
    7
    """
    if conversion not in CONVERSIONS:
        raise ValueError(f'east-2008-background: conversion is "ab87" or "j96", not {conversion!r}')
    return _tree(conversion, site, spectrum)


def _tree(conversion: str | None, site: str, spectrum: str) -> Tree:
    name = f"east-2008-background-{conversion}" if conversion else "east-2008-faults"
    if site not in SITES:
        raise ValueError(f'{name}: site is "bc", "hard_rock" or "vs30", not {site!r}')
    rock = site if site in USGS_SITES else "bc"
    weights = BACKGROUND_WEIGHTS if conversion else FAULT_WEIGHTS
    branches = [_branch(model, weight, conversion, rock) for model, weight in weights.items()]
    name += " site=hard_rock" * (rock == "hard_rock")
    return variant(Tree(name, branches, _SOURCE, _PROVENANCE), rock, site, spectrum)


def _branch(model: str, weight: float, conversion: str | None, site: str) -> Branch:
    name, options = _RELATIONS[model]
    options = options | {"site": site, "cap": True}
    if conversion:  # Toro et al. have their own equations for mbLg
        options |= {"magnitude": "mLg"} | ({} if model == "TORO_97" else {"conversion": conversion})
    return Branch(name, weight, options)


def matching_tree(gsims: Sequence[GMPE], weights: Sequence[float]) -> Tree | None:
    """Find the 2008 tree that a set of branches is, as this release or 0.3.0 writes it.

    :param gsims: the branches' ground-motion models, in any order
    :param weights: their weights
    :returns: the tree with the same models, options and weights, if there is one. It may be our
        variant for another site or spectrum
    """
    ours = [gsim.options for gsim in gsims if isinstance(gsim, Relation)]
    if not ours or (site := ours[0].get("site")) not in SITES:
        return None
    conversion = next(filter(None, (options.get("conversion") for options in ours)), None)
    tree = _tree(conversion, site, ours[0].get("spectrum", "published"))
    if len(ours) < len(gsims) and site in USGS_SITES:
        tree = _with_the_engines_classes(_tree(conversion, site, "published"), conversion, site)
    own = _content([b.gsim() for b in tree.branches], [b.weight for b in tree.branches])
    return tree if own == _content(gsims, weights) else None


def _with_the_engines_classes(tree: Tree, conversion: str | None, site: str) -> Tree:
    """A tree as 0.3.0 wrote it, which users' files and finished jobs still hold."""
    branches = list(tree.branches)
    for place, branch in enumerate(branches):
        if (relation := branch.name.removeprefix("ENA_")) in classes.RELATIONS:
            spec = classes.as_the_usgs(relation, conversion, site == "hard_rock")
            branches[place] = Branch(spec.name, branch.weight, spec.options)
    standing = (
        f"{tree.standing} Silva et al. 2002 and Tavakoli and Pezeshk 2005 are the engine's "
        "classes, as version 0.3.0 of this package wrote the tree."
    )
    if site == "hard_rock":
        standing += " They are scaled to hard rock by the USGS's factors, after their caps."
    if classes.has_c1_error():
        standing += " The latter's known error at 0.3 s is corrected."
    return replace(tree, branches=branches, standing=standing)


def _content(gsims: Sequence[GMPE], weights: Sequence[float]) -> frozenset:
    return frozenset(
        (_identity(gsim), round(float(weight), 4))
        for gsim, weight in zip(gsims, weights, strict=True)
    )


def _identity(gsim: GMPE) -> Hashable:
    if isinstance(gsim, Relation) and not is_mixture(gsim):
        return relation_name(gsim), *gsim.options.items()
    spec = GsimSpec.of(gsim)
    return spec.name, frozenset((keys, str(value)) for keys, value in spec.leaves())
