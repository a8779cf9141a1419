"""The engine's Silva et al. 2002 and Tavakoli and Pezeshk 2005, as the 2008 USGS maps used them.

The engine has them for the B/C boundary alone, and the latter with an error at 0.3 s. The USGS's
hard rock and its correction each change only the constant c1, so both are factors on the median,
which the engine's ModifiableGMPE can apply. Version 0.3.0 wrote the 2008 trees so, and this
module recognises those branches. Today's trees have our own classes.
"""

import math
from functools import cache

import numpy as np

from .evaluation import evaluate
from .gsim_spec import GsimSpec, load
from .imts import measure
from .layers import Layer

RELATIONS = SILVA, TAVAKOLI_PEZESHK = "SilvaEtAl2002", "TavakoliPezeshk2005"
#: The endings of their classes' names, by the conversion from mbLg.
ENDINGS = {None: "MwNSHMP2008", "ab87": "MblgAB1987NSHMP2008", "j96": "MblgJ1996NSHMP2008"}
#: For each of those classes, the one of ours that has taken its place in the trees.
SUCCESSORS = {each + ending: f"ENA_{each}" for each in RELATIONS for ending in ENDINGS.values()}

IMTS = ("PGA", "SA(0.1)", "SA(0.2)", "SA(0.3)", "SA(0.5)", "SA(1.0)", "SA(2.0)")
#: The Vs30 that the USGS gives its hard rock, in m/s.
HARD_ROCK_VS30 = 2000.0
#: Hard rock over the B/C boundary in the USGS's program nshmp-haz, at `IMTS`.
_HARD_ROCK = {
    SILVA: (0.6579, 0.5747, 0.5682, 0.5814, 0.6329, 0.7462, 0.8334),
    TAVAKOLI_PEZESHK: (0.6570, 0.5747, 0.5684, 0.5814, 0.6332, 0.7483, 0.8334),
}
#: The engine's c1 at 0.3 s, less the one that both USGS programs have had since 2009.
C1_ERROR = 0.491 - 0.0293
#: The equation of Tavakoli and Pezeshk with the USGS's c1, at 0.3 s for Mw 6 at 20 km, in g.
_USGS_MEDIAN = 0.44124


@cache
def has_c1_error() -> bool:
    """Measure whether the installed engine's Tavakoli and Pezeshk has the error at 0.3 s.

    :returns: true if its median is too high by just what that error gives
    """
    rows = {"mag": np.array([6.0]), "rrup": np.array([20.0])}
    ln_median = evaluate(load(TAVAKOLI_PEZESHK + ENDINGS[None]), ["SA(0.3)"], rows)[0].item()
    return abs(ln_median - math.log(_USGS_MEDIAN) - C1_ERROR) < 0.02


def as_the_usgs(relation: str, conversion: str | None, on_hard_rock: bool) -> GsimSpec:
    """The engine's class, inside a wrapper if its median needs a factor.

    :param relation: `SILVA` or `TAVAKOLI_PEZESHK`
    :param conversion: `"ab87"` or `"j96"` for magnitudes in mbLg, or None for Mw
    :param on_hard_rock: if not, it is for the B/C boundary
    :returns: the model, as version 0.3.0 wrote it in a logic tree
    """
    name = relation + ENDINGS[conversion]
    factors = dict(zip(IMTS, _HARD_ROCK[relation] if on_hard_rock else [1.0] * 7, strict=True))
    if relation == TAVAKOLI_PEZESHK and has_c1_error():
        factors["SA(0.3)"] = round(factors["SA(0.3)"] * math.exp(-C1_ERROR), 4)
    if set(factors.values()) == {1}:
        return GsimSpec(name)
    scaling = {"set_scale_median_vector": {"scaling_factor": factors}}
    return GsimSpec("ModifiableGMPE", {"gmpe": {name: {}}} | scaling)


def shows_c1_error(core: Layer) -> bool:
    """Whether the error at 0.3 s reaches a branch's results.

    :param core: one of the engine's three classes of Tavakoli and Pezeshk, in its branch
    :returns: false if the engine lacks the error, or a wrapper's factors dip by as much at 0.3 s
    """
    before, at, after = (math.log(_factors(core).get(f"SA({T})", 1)) for T in (0.2, 0.3, 0.5))
    return has_c1_error() and abs(at - (before + after) / 2 + C1_ERROR) > 0.1


def is_on_hard_rock(core: Layer) -> bool:
    """Whether a model is one of the two, with the USGS's factors for hard rock around it.

    :param core: any model, in its branch
    :returns: true if it has them, whatever it has at 0.3 s
    """
    for relation, factors in _HARD_ROCK.items():
        if core.name in (relation + ending for ending in ENDINGS.values()):
            pairs = ((imt, x) for imt, x in zip(IMTS, factors, strict=True) if imt != "SA(0.3)")
            return all(abs(_factors(core).get(imt, 1) - x) < 0.01 for imt, x in pairs)
    return False


def _factors(core: Layer) -> dict[str, float]:
    """The factors by intensity measure that the wrappers around a model put on its median."""
    found: dict[str, float] = {}
    wrapper = core.outer
    while wrapper:
        given = wrapper.spec.options.get("set_scale_median_vector", {}).get("scaling_factor")
        for imt, factor in given.items() if isinstance(given, dict) else ():
            found[measure(imt)] = found.get(measure(imt), 1) * factor
        wrapper = wrapper.outer
    return {imt: factor for imt, factor in found.items() if factor > 0}
