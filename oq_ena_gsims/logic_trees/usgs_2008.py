"""The ready trees of the 2008 USGS maps in the central and eastern United States."""

from collections.abc import Hashable, Sequence
from functools import cache

from ..core.relation import Relation
from ..engine import usgs_2008_classes as classes
from ..engine.gsim_spec import GMPE, GsimSpec
from ..engine.layers import relation_name
from ..engine.wrapper_effects import is_mixture
from .tree import Branch, Tree

SITES, CONVERSIONS = ("bc", "hard_rock"), ("ab87", "j96")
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

_OURS: dict[str, tuple[str, dict[str, object]]] = {
    "TORO_97": ("ENA_ToroEtAl1997", {"near_source": True, "sigma": "usgs2002"}),
    "SOMERVILLE_01": ("ENA_SomervilleEtAl2001", {}),
    "FRANKEL_96": ("ENA_FrankelEtAl1996", {"distance": "rrup"}),
    "CAMPBELL_03": ("ENA_Campbell2003", {}),
    "AB_06_140BAR": ("ENA_AtkinsonBoore2006", {"stress_bars": 140}),
    "AB_06_200BAR": ("ENA_AtkinsonBoore2006", {"stress_bars": 200}),
}
_ENGINES = {"SILVA_02": classes.SILVA, "TP_05": classes.TAVAKOLI_PEZESHK}

_SOURCE = "The 2008 USGS maps: the files gmm.xml of the USGS's model nshm-cous-2008."
_PROVENANCE = (
    "The weights are as those files state them. Silva et al. 2002 and Tavakoli and Pezeshk 2005 "
    "are the engine's classes."
)


def east_2008_faults(site: str = "bc") -> Tree:
    """The 2008 USGS maps' tree for the eastern faults and Charleston, in Mw.

    :param site: `"bc"` for the B/C boundary at 760 m/s, or `"hard_rock"`
    :returns: its eight branches
    """
    return _tree("east-2008-faults", FAULT_WEIGHTS, None, site)


def east_2008_background(conversion: str, site: str = "bc") -> Tree:
    """The 2008 USGS maps' tree for one of their two eastern backgrounds, in mbLg.

    :param conversion: from mbLg to Mw: `"ab87"` for Atkinson and Boore 1987, or `"j96"` for
        Johnston 1996
    :param site: `"bc"` for the B/C boundary at 760 m/s, or `"hard_rock"`
    :returns: its seven branches
    """
    if conversion not in CONVERSIONS:
        raise ValueError(f'east-2008-background: conversion is "ab87" or "j96", not {conversion!r}')
    return _tree(f"east-2008-background-{conversion}", BACKGROUND_WEIGHTS, conversion, site)


def _tree(name: str, weights: dict[str, float], conversion: str | None, site: str) -> Tree:
    if site not in SITES:
        raise ValueError(f'{name}: site is "bc" or "hard_rock", as the USGS has, not {site!r}')
    branches = [
        (_ours if model in _OURS else _engines)(model, weight, conversion, site)
        for model, weight in weights.items()
    ]
    provenance = _PROVENANCE
    if site == "hard_rock":
        name += " site=hard_rock"
        provenance += " They are scaled to hard rock by the USGS's factors, after their caps."
    if classes.has_c1_error():
        provenance += " The latter's known error at 0.3 s is corrected."
    return Tree(name, branches, _SOURCE, provenance)


def _ours(model: str, weight: float, conversion: str | None, site: str) -> Branch:
    name, options = _OURS[model]
    options = options | {"site": site, "cap": True}
    if conversion:  # Toro et al. have their own equations for mbLg
        options |= {"magnitude": "mLg"} | ({} if model == "TORO_97" else {"conversion": conversion})
    return Branch(name, weight, options)


def _engines(model: str, weight: float, conversion: str | None, site: str) -> Branch:
    spec = classes.as_the_usgs(_ENGINES[model], conversion, site == "hard_rock")
    return Branch(spec.name, weight, spec.options)


def matching_tree(gsims: Sequence[GMPE], weights: Sequence[float]) -> Tree | None:
    """Find the 2008 tree that a set of branches is.

    :param gsims: the branches' ground-motion models, in any order
    :param weights: their weights
    :returns: the ready tree with the same models, options and weights, if there is one
    """
    return _by_content().get(_content(gsims, weights))


@cache
def _by_content() -> dict[frozenset, Tree]:
    trees = [east_2008_faults(site) for site in SITES]
    trees += [east_2008_background(each, site) for each in CONVERSIONS for site in SITES]
    return {
        _content([b.gsim() for b in tree.branches], [b.weight for b in tree.branches]): tree
        for tree in trees
    }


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
