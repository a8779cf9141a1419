"""Which branches matter: the design motion under each, with the other sets at their weights."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..engine.hazard_curves import motions
from ..engine.layers import brief_labels
from .arguments import PeriodChoice, formerly
from .contributions import by_site
from .curves import periods_for, probabilities
from .datastore import ImtChoice, JobLike, SiteChoice, open_job
from .datastore.realizations import Hazard, SourceSet, hazards

COLUMNS = ["site", "lon", "lat", "imt", "return_period", "branch_set", "region", "branch", "weight"]
COLUMNS += ["level", "mark", "bound", "mean", "mean_mark", "mean_bound"]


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
) -> pd.DataFrame:
    """Compute the design motion that each logic-tree branch would give with all its set's weight.

    :param job: a classical or disaggregation job, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :returns: a row for each site, intensity measure, return period and `branch`, of branch sets
        with two or more. `level` is that branch's motion, in g for PGA and SA, and `mean` is the
        whole tree's. Each has a `mark` and `bound` as in :func:`uniform_hazard`, and a branch that
        sampling missed is marked `unsampled`. A source model's branch sets have no `region`
    """
    rows = []
    with open_job(job) as job:
        job.check_classical()
        chosen, periods = job.sites(sites), periods_for(job, return_periods)
        poes, places = probabilities(periods, job.years), chosen[["site", "lon", "lat"]]
        for hazard in hazards(job, chosen.index):
            where = list(places.loc[hazard.rows].itertuples(index=False))
            for m, imt in zip(job.places_of(imts), job.chosen_imts(imts), strict=True):
                mean = motions(hazard.mean[:, m], job.levels[m], poes)
                for case in _cases(hazard, m):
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


def _cases(hazard: Hazard, m: int) -> Iterator[Case]:
    tree, imt = hazard.tree, hazard.job.imts[m]
    weights, rates = tree.weights(imt), hazard.realizations(m)

    def given(branch: np.ndarray, in_set: np.ndarray) -> np.ndarray | None:
        """A set that hangs from another's branch leaves the rest of the tree as it is."""
        if not weights[branch].any():
            return None
        scaled = weights * branch * weights[in_set].sum() / weights[branch].sum()
        return hazard.average(rates, np.where(in_set, scaled, weights))

    for sources in tree.source_sets:
        member = np.array([[name in path for path in tree.source_models] for name in sources.ids])
        member = member[:, tree.source_model]
        if len(sources.ids) > 1:
            for label, weight, branch in zip(
                source_labels(sources), sources.weights, member, strict=True
            ):
                yield Case(sources.name, "", label, weight, given(branch, member.max(axis=0)))
    for i, each in enumerate(tree.model_sets):
        own, labels = each.weights_at(imt), brief_labels(each.gsims)
        for place in np.flatnonzero(own) if sum(own > 0) > 1 else ():
            if tree.samples and tree.has_rates(i)[place]:
                # In every sample, or the few that drew it would bring their other branches along.
                branch = np.where(np.arange(len(tree.model_sets)) == i, place, tree.branch)
                poes = hazard.average(hazard.at_surface(hazard.on_rock(m, branch), m), weights)
                yield Case(each.name, each.region, labels[place], own[place], poes)
            else:
                poes_or_none = given(tree.branch[:, i] == place, np.ones(len(weights), bool))
                yield Case(each.name, each.region, labels[place], own[place], poes_or_none)
