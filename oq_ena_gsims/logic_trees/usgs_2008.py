"""The ready trees of the 2008 USGS maps in the central and eastern United States."""

from ..engine import tavakoli_pezeshk
from .tree import Branch, Tree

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
_ENGINES = {"SILVA_02": "SilvaEtAl2002", "TP_05": "TavakoliPezeshk2005"}
_ENGINE_SCALES = {None: "Mw", "ab87": "MblgAB1987", "j96": "MblgJ1996"}

IMTS = ("PGA", "SA(0.1)", "SA(0.2)", "SA(0.3)", "SA(0.5)", "SA(1.0)", "SA(2.0)")
#: Hard rock over the B/C boundary at `IMTS`. In the USGS's programs only the constant c1 differs.
_HARD_ROCK = {
    "SILVA_02": (0.6579, 0.5747, 0.5682, 0.5814, 0.6329, 0.7462, 0.8334),
    "TP_05": (0.6570, 0.5747, 0.5684, 0.5814, 0.6332, 0.7483, 0.8334),
}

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
    if conversion not in ("ab87", "j96"):
        raise ValueError(f'east-2008-background: conversion is "ab87" or "j96", not {conversion!r}')
    return _tree(f"east-2008-background-{conversion}", BACKGROUND_WEIGHTS, conversion, site)


def _tree(name: str, weights: dict[str, float], conversion: str | None, site: str) -> Tree:
    if site not in ("bc", "hard_rock"):
        raise ValueError(f'{name}: site is "bc" or "hard_rock", as the USGS has, not {site!r}')
    branches = [
        (_ours if model in _OURS else _engines)(model, weight, conversion, site)
        for model, weight in weights.items()
    ]
    provenance = _PROVENANCE
    if site == "hard_rock":
        name += " site=hard_rock"
        provenance += " They are scaled to hard rock by the USGS's factors, after their caps."
    if tavakoli_pezeshk.correction() != 1:
        provenance += " The latter's known error at 0.3 s is corrected."
    return Tree(name, branches, _SOURCE, provenance)


def _ours(model: str, weight: float, conversion: str | None, site: str) -> Branch:
    name, options = _OURS[model]
    options = options | {"site": site, "cap": True}
    if conversion:  # Toro et al. have their own equations for mbLg
        options |= {"magnitude": "mLg"} | ({} if model == "TORO_97" else {"conversion": conversion})
    return Branch(name, weight, options)


def _engines(model: str, weight: float, conversion: str | None, site: str) -> Branch:
    """The engine has these for the B/C boundary alone, so any change is a factor on the median."""
    name = f"{_ENGINES[model]}{_ENGINE_SCALES[conversion]}NSHMP2008"
    factors = dict.fromkeys(IMTS, 1.0)
    if site == "hard_rock":
        factors = dict(zip(IMTS, _HARD_ROCK[model], strict=True))
    if model == "TP_05":
        factors["SA(0.3)"] = round(factors["SA(0.3)"] * tavakoli_pezeshk.correction(), 4)
    if set(factors.values()) == {1}:
        return Branch(name, weight)
    scaled = {"gmpe": {name: {}}, "set_scale_median_vector": {"scaling_factor": factors}}
    return Branch("ModifiableGMPE", weight, scaled)
