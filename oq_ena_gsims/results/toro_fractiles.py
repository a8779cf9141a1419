"""Fractiles where a job's only uncertainty is one set of Toro's four branches.

The branches are four points of a normal distribution of the median (Toro et al. 1997, Table 5).
Hazard rises with its epsilon, so a fractile is the hazard at that fractile of epsilon.
"""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .. import relations
from ..core.files import read_records
from ..ena.toro_1997 import BRANCH_WEIGHTS, DATA, ENA_ToroEtAl1997
from ..engine.gsim_spec import GMPE, GsimSpec
from .curve_interpolation import shifted
from .datastore.distributions import Lognormal, chances, distributions
from .datastore.realizations import Hazard
from .datastore.ruptures import branch_distributions, rounding, rupture_sets
from .datastore.tree import LogicTree

#: Table 5: each branch's number of epistemic sigmas.
EPSILONS = {int(r["i"]): float(r["U"]) for r in read_records(DATA / "toro_1997_table5.csv")}
#: The epistemic sigma near M 6.5 (eq. 6), for a site where the lower branch gives no hazard.
SIGMA = 0.4


class ToroSet(NamedTuple):
    #: Its place among the tree's model sets, and the places in it of branches 1 to 4.
    model_set: int
    places: tuple[int, ...]


def toro_set(tree: LogicTree, imt: str) -> ToroSet | None:
    """The set that holds all of an IMT's uncertainty, if it is Toro's four, otherwise alike."""
    uncertain = [i for i, each in enumerate(tree.model_sets) if sum(each.weights_at(imt) > 0) > 1]
    if len(set(tree.source_models)) > 1 or len(uncertain) != 1:
        return None
    branches = tree.model_sets[uncertain[0]]
    weights, found, others = branches.weights_at(imt), {}, []
    for place in map(int, np.flatnonzero(weights)):
        epsilons: set[float | None] = set()
        others.append(_at_epsilon(GsimSpec.of(branches.gsims[place]), {}, epsilons))
        found[epsilons.pop() if len(epsilons) == 1 else None] = place
    if found.keys() != set(EPSILONS.values()) or others != others[:1] * len(EPSILONS):
        return None
    places = [found[epsilon] for epsilon in EPSILONS.values()]
    # To two decimals, as some trees give them.
    is_toros = np.allclose(weights[places], list(BRANCH_WEIGHTS.values()), rtol=0, atol=0.005)
    return ToroSet(uncertain[0], tuple(places)) if is_toros else None


def recomputed(hazard: Hazard, toro: ToroSet, quantiles: Sequence[float]) -> np.ndarray | None:
    """The set's (sites, quantiles, IMTs, levels) of rates on rock, from the stored ruptures.

    None where they do not give the job's own rates for its highest branch.
    """
    job, tree = hazard.job, hazard.tree
    branches = tree.model_sets[toro.model_set]
    place = [each for each in toro.places if tree.has_rates(toro.model_set)[each]][-1]
    highest = GsimSpec.of(branches.gsims[place])
    moves = ({"epsilon": NormalDist().inv_cdf(q)} for q in quantiles)
    try:
        moved = [_at_epsilon(highest, move, set()).build() for move in moves]
        rates = np.array([_rates(tree, row, toro.model_set, place, moved) for row in hazard.rows])
    except ValueError:  # a wrapper whose own file is elsewhere, or a model that fails here
        return None
    stored = hazard.rates[toro.model_set][:, 0, place]
    # Against the level before, since a rate that is about to reach zero has no precision.
    before = np.concatenate([stored[..., :1], stored[..., :-1]], axis=-1)
    agrees = abs(rates[:, 0] - stored) <= 0.003 * before + rounding(job)
    used = [branches.weights_at(imt)[place] > 0 for imt in job.imts]  # or it is zeroed
    return rates[:, 1:] if agrees[:, used].all() else None


def _rates(tree: LogicTree, row: int, model_set: int, place: int, moved: list[GMPE]) -> np.ndarray:
    """A region's (models, IMTs, levels) of rates at a site, per investigation time.

    The models are the branch at `place`, and then those that are `moved`. These cannot be had from
    the four branches' medians, whose coefficients the paper prints to only two decimals.
    """
    job, branches = tree.job, tree.model_sets[model_set]
    rates = np.zeros((1 + len(moved), *job.rock_levels.shape))
    for whole in rupture_sets(tree, row, model_set):
        ruptures, mean = whole.merged(branches.gsims[place])
        branch = [
            [Lognormal(x.weight, mean(x.ln_median), mean(x.sigma)) for x in parts]
            for parts in branch_distributions(tree, whole, place)
        ]
        others = (distributions(job, branches.region, gsim, ruptures.ctx) for gsim in moved)
        years = job.years * tree.copies(whole.group)[0]
        for g, model in enumerate([branch, *others]):
            for m, parts in enumerate(model):
                chance = sum(chances(job, m, job.rock_levels[m], x, ruptures.ctx) for x in parts)
                rates[g, m] += years * ruptures.annual_rates(np.asarray(chance)).sum(axis=1)
    return rates


def interpolated(hazard: Hazard, toro: ToroSet, quantiles: Sequence[float], m: int) -> np.ndarray:
    """The set's (sites, quantiles, levels) of rates on rock, with log motion linear in epsilon."""
    levels, nodes = hazard.job.rock_levels[m], np.array(list(EPSILONS.values()))
    if len(levels) < 2:
        raise ValueError("fractiles of Toro's branches need a job with two or more levels")
    own, found = hazard.rates[toro.model_set][:, 0, list(toro.places), m], []
    for q in quantiles:
        epsilon = NormalDist().inv_cdf(q)
        i = int(np.clip(np.searchsorted(nodes, epsilon) - 1, 0, len(nodes) - 2))
        step = nodes[i + 1] - nodes[i]
        part = (epsilon - nodes[i]) / step
        curve = shifted(levels, own[:, i], own[:, i + 1], part, SIGMA * step)
        least = own[:, i + 1] if part > 1 else own[:, i] if part >= 0 else 0
        most = own[:, i] if part < 0 else own[:, i + 1] if part <= 1 else np.inf
        found.append(np.clip(curve, least, most))
    return np.stack(found, axis=1)


def _at_epsilon(spec: GsimSpec, move: dict[str, float], epsilons: set[float | None]) -> GsimSpec:
    """A model, wrappers and all, with each Toro in it as the class and all its options.

    `move` replaces the branch. `epsilons` gets those that were found.
    """
    for part in spec.walk():
        if (cls := relations().get(part.name)) and issubclass(cls, ENA_ToroEtAl1997):
            given = {o.name: part.options[o.name] for o in cls.OPTIONS if o.name in part.options}
            found = cls(**given).options
            epsilons.add(EPSILONS.get(found["branch"], found["epsilon"]))
            found = found | {"branch": None, "epsilon": None} | move
            options = {k: v for k, v in found.items() if v is not None}
            spec = spec.replaced(part, ENA_ToroEtAl1997.__name__, options, given)
    return spec
