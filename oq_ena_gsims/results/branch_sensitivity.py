"""Which branches matter: the design motion under each, with the other sets at their weights."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..engine.hazard_curves import motions
from ..engine.layers import brief_labels
from ..engine.reader_names import reader_names
from .arguments import PeriodChoice, check_flag, formerly
from .contributions import by_site
from .curves import periods_for, probabilities
from .datastore import ImtChoice, JobLike, SiteChoice, open_job
from .datastore.realizations import Hazard, Progress, hazards
from .datastore.tree import LogicTree, SourceSet

COLUMNS = ["site", "lon", "lat", "imt", "return_period", "branch_set", "region", "branch", "weight"]
COLUMNS += ["level", "mark", "bound", "mean", "mean_mark", "mean_bound"]
#: The `branch_set` of the rows that are by relation.
RELATIONS = "Ground-motion relation"
#: For some of a tree's model sets, the places of the branches that are to have all the weight.
Choice: TypeAlias = dict[int, list[int]]


class Case(NamedTuple):
    branch_set: str
    region: str
    branch: str
    weight: float
    #: The (sites, levels) of probabilities, or None for a branch that was not sampled.
    poes: np.ndarray | None


@formerly(path="job")
def sensitivity(
    job: JobLike,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    by_relation: bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Compute the design motion that each logic-tree branch would give with all its set's weight.

    :param job: a classical or disaggregation job, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param by_relation: take each ground-motion relation in all the sets that have it at once. A set
        that lacks it keeps its own weights. `branch` is then the relation's name, `region` lists
        those sets' regions, and `weight` is NaN where it differs between them
    :param progress: called with the number of sites done, and their total
    :returns: a row for each site, intensity measure, return period and `branch`, of branch sets
        with two or more. `level` is that branch's motion, in g for PGA and SA, and `mean` is the
        whole tree's. Each has a `mark` and `bound` as in :func:`uniform_hazard`, and a branch that
        sampling missed is marked `unsampled`. A source model's branch sets have no `region`
    """
    check_flag("by_relation", by_relation)
    rows = []
    with open_job(job) as job:
        job.check_classical()
        chosen, periods = job.sites(sites), periods_for(job, return_periods)
        poes, places = probabilities(periods, job.years), chosen[["site", "lon", "lat"]]
        for hazard in hazards(job, chosen.index, progress):
            where = list(places.loc[hazard.rows].itertuples(index=False))
            for m, imt in zip(job.places_of(imts), job.chosen_imts(imts), strict=True):
                mean = motions(hazard.mean[:, m], job.levels[m], poes)
                for case in _cases(hazard, m, by_relation):
                    own = None if case.poes is None else motions(case.poes, job.levels[m], poes)
                    for i, p in np.ndindex(len(where), len(periods)):
                        found = [x[i, p] for x in own] if own else [np.nan, "unsampled", np.nan]
                        whole = [x[i, p] for x in mean]
                        rows.append([*where[i], imt, periods[p], *case[:4], *found, *whole])
    return by_site([pd.DataFrame(rows, columns=COLUMNS)], COLUMNS)


def source_labels(branches: SourceSet) -> list[str]:
    """Each branch's ID, with its value where that is short."""
    pairs = zip(branches.ids, branches.values, strict=True)
    return [f"{name}: {value}" if len(name + value) < 28 else name for name, value in pairs]


def _cases(hazard: Hazard, m: int, by_relation: bool) -> Iterator[Case]:
    tree, imt = hazard.tree, hazard.job.imts[m]
    weights, average = tree.weights(imt), hazard.averager(hazard.realizations(m))

    def given(branch: np.ndarray, in_set: np.ndarray) -> np.ndarray | None:
        """A set that hangs from another's branch leaves the rest of the tree as it is."""
        if not weights[branch].any():
            return None
        scaled = weights * branch * weights[in_set].sum() / weights[branch].sum()
        return average(np.where(in_set, scaled, weights))

    for sources in tree.source_sets:
        member = np.array([[name in path for path in tree.source_models] for name in sources.ids])
        member = member[:, tree.source_model]
        if len(sources.ids) > 1:
            for label, weight, branch in zip(
                source_labels(sources), sources.weights, member, strict=True
            ):
                yield Case(sources.name, "", label, weight, given(branch, member.max(axis=0)))
    for case, choice in _ground_motion_cases(tree, imt, by_relation):
        if tree.samples and all(tree.has_rates(i)[own].all() for i, own in choice.items()):
            yield case._replace(poes=_in_every_sample(hazard, m, choice))
        else:
            has_them = [np.isin(tree.branch[:, i], own) for i, own in choice.items()]
            yield case._replace(poes=given(np.all(has_them, axis=0), np.ones(len(weights), bool)))


def _ground_motion_cases(
    tree: LogicTree, imt: str, by_relation: bool
) -> Iterator[tuple[Case, Choice]]:
    sets = tree.model_sets
    weights = [each.weights_at(imt) for each in sets]
    labels = tree.job.keep(("labels", tree.label, by_relation), lambda: _labels(tree, by_relation))
    choices: dict[tuple[str, object], Choice] = {}
    for i, in_set in enumerate(weights):
        for place in np.flatnonzero(in_set).tolist():
            key = labels[i][place], None if by_relation else (i, place)
            choices.setdefault(key, {}).setdefault(i, []).append(place)
    for (label, _), choice in choices.items():
        # In a set that has no other, it has all the weight already.
        if own := {i: x for i, x in choice.items() if len(x) < np.count_nonzero(weights[i])}:
            shares = [weights[i][places].sum() for i, places in own.items()]
            weight = shares[0] if np.ptp(shares) < 1e-6 else np.nan
            name = RELATIONS if by_relation else sets[min(own)].name
            yield Case(name, "; ".join(sets[i].region for i in own), label, weight, None), own


def _labels(tree: LogicTree, by_relation: bool) -> list[list[str]]:
    if not by_relation:
        return [brief_labels(each.gsims) for each in tree.model_sets]
    names = iter(reader_names([x for each in tree.model_sets for x in each.gsims], by_relation))
    return [[next(names) for _ in each.gsims] for each in tree.model_sets]


def _in_every_sample(hazard: Hazard, m: int, choice: Choice) -> np.ndarray:
    """Or the few samples that drew a branch would bring their other branches along."""
    tree, imt = hazard.tree, hazard.job.imts[m]
    rates, weights = [], []
    for places in product(*choice.values()):
        branch = tree.branch.copy()
        branch[:, list(choice)] = places
        own = [tree.model_sets[i].weights_at(imt)[b] for i, b in zip(choice, places, strict=True)]
        rates.append(hazard.at_surface(hazard.on_rock(m, branch), m))
        weights.append(np.prod(own) * tree.weights(imt))
    return hazard.average(np.concatenate(rates, axis=1), np.concatenate(weights) / np.sum(weights))
