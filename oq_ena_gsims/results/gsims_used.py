"""The ground-motion models that a job used, inside any wrappers."""

from collections.abc import Iterator
from typing import NamedTuple

from ..engine.gsim_assumptions import is_extended
from ..engine.layers import Layer, unwrap
from .datastore import FinishedJob, SiteChoice
from .datastore.tree import LogicTree, logic_tree


class UsedBranch(NamedTuple):
    tree: LogicTree
    model_set: int
    #: Its place in the set.
    place: int
    #: It is asked for just the intensity measures at which it counts.
    layer: Layer


def trees_at(job: FinishedJob, sites: SiteChoice) -> list[LogicTree]:
    return list(dict.fromkeys(logic_tree(job, row) for row in job.sites(sites).index))


def used_branches(tree: LogicTree) -> Iterator[UsedBranch]:
    """It leaves out a branch that has no weight at any of the job's IMTs, or no sample."""
    weighted = {imt: tree.branch[tree.weights(imt) > 0] for imt in tree.job.imts}
    for i, each in enumerate(tree.model_sets):
        for place, gsim in enumerate(each.gsims):
            taken = (imt for imt, branches in weighted.items() if place in branches[:, i])
            if imts := [imt for imt in taken if each.weights_at(imt)[place] > 0]:
                yield UsedBranch(tree, i, place, unwrap(gsim, imts))


def extended_measures(job: FinishedJob, sites: SiteChoice) -> list[str]:
    """Those that some branch gives only through `spectrum = "extended"`."""
    used = [each.layer for tree in trees_at(job, sites) for each in used_branches(tree)]
    vs30 = job.sites(sites)["vs30"].to_numpy()
    return [imt for imt in job.imts if any(is_extended(layer, imt, vs30).any() for layer in used)]
