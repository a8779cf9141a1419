"""Fractiles of a classical job's hazard over its logic tree.

The engine's `quantiles` place each realization at the top of its weight, and so are too low when
a tree has few branches: with Toro's four, by 20% to 30% in motion.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from . import toro_fractiles
from .arguments import PeriodChoice, as_numbers, formerly
from .curve_interpolation import midway
from .curves import as_table, design_motions, hazard_curves, mean_curves, only
from .datastore import FinishedJob, ImtChoice, JobLike, SiteChoice, open_job
from .datastore.realizations import Hazard, Progress, hazards
from .datastore.ruptures import has_ruptures

#: Each value of the column `rule`, and its meaning.
RULES = {
    "toro-epsilon": "Toro's four branches are points of his normal distribution of the median. "
    "Each fractile is the hazard at that fractile of it, computed from the job's stored ruptures.",
    "toro-interpolated": "Toro's four branches are points of his normal distribution of the "
    "median, and log motion is interpolated between them. That is within 3% of a run at the "
    "fractile, but up to 13% off where the cap acts, and up to one of the job's levels off where "
    "truncation ends a source's hazard.",
    "cumulative-weight": "At each level, the fractile is the realization at which the cumulative "
    "weight reaches it, or halfway between two where it is met exactly.",
    "one-realization": "The tree has one realization, so every fractile is the mean. That leaves "
    "out epistemic uncertainty, or holds it in sigma or in a collapsed set.",
}
USUAL = (0.16, 0.5, 0.84)
#: Toro's `epsilon` ends at 4, which is a little farther out.
LEAST = 0.0001
#: A cumulative weight this near a fractile meets it exactly, as 3 times 0.1666667 does 0.5.
TIE = 1e-6
#: With more realizations than this, fractiles take too long for a figure to have them by default.
MOST_UNASKED = 100_000


@formerly(path="job")
def fractiles(
    job: JobLike,
    quantiles: float | Sequence[float] | None = None,
    sites: SiteChoice = None,
    *,
    return_periods: PeriodChoice = None,
    imts: ImtChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Compute fractiles of the hazard curves over the logic trees.

    :param job: a classical or disaggregation job, as for :func:`open_job`
    :param quantiles: from 0.0001 to 0.9999. Left out, they are the job's if it has two or more, or
        else 0.16, 0.5 and 0.84
    :param sites: numbers or names. Left out, they are all
    :param return_periods: in years, for the fractiles' :func:`design_motions` in place of curves
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param progress: called with the number of sites done, and their total
    :returns: the columns of :func:`hazard_curves`, with a `statistic` such as `fractile-0.16`, and
        `rule`, which names the method
    """
    with open_job(job) as job:
        job.check_classical()
        chosen, wanted = job.sites(sites), quantiles_for(job, quantiles)
        measures = job.places_of(imts)
        rates = np.zeros((len(chosen), len(wanted), *job.levels.shape))
        rules = np.empty((len(chosen), 1, len(job.imts), 1), object)
        for hazard in hazards(job, chosen.index, progress):
            places = chosen.index.get_indexer(hazard.rows)
            for m, found in zip(measures, _fractiles(hazard, wanted, measures), strict=True):
                rules[places, 0, m], rates[places, :, m] = found
        names = [f"fractile-{q:g}" for q in wanted]
        table = as_table(job, chosen, names, -np.expm1(-rates), job.levels)
        table["rule"] = np.broadcast_to(rules, rates.shape).ravel()
        table = only(table, job.chosen_imts(imts))
    return table if return_periods is None else design_motions(table, return_periods)


def mean_and_fractiles(
    job: FinishedJob, quantiles: Sequence[float] | None, sites: SiteChoice
) -> tuple[pd.DataFrame, str]:
    """What a figure draws, and in words why the fractiles are missing, if they are."""
    quantiles_for(job, quantiles)
    table = mean_curves(job, sites)
    if not job.is_classical:
        if quantiles is not None:
            raise ValueError(f"fractiles need a classical job, and this one is {job.mode}")
        table = hazard_curves(job, sites)
        return table[table["statistic"].str.match("mean|quantile")].assign(rule=""), ""
    table = table.assign(rule="")
    if quantiles is None and (count := job.realization_count) > MOST_UNASKED:
        return table, f"No fractiles unless they are asked for: the tree has {count:,} realizations"
    try:
        return pd.concat([table, fractiles(job, quantiles, sites)], ignore_index=True), ""
    except ValueError as error:
        if quantiles is not None:
            raise
        return table, f"No fractiles: {error}"


def quantiles_for(job: FinishedJob, quantiles: float | Sequence[float] | None) -> list[float]:
    if quantiles is None:
        own = [q for q in job.settings.quantiles if LEAST <= q <= 1 - LEAST]
        return sorted(own if len(own) > 1 else USUAL)
    given = as_numbers(quantiles, "quantiles")
    if not given or not all(LEAST <= q <= 1 - LEAST for q in given):
        raise ValueError(f"fractiles are from {LEAST} to {1 - LEAST}, such as 0.84: not {given}")
    return given


def _fractiles(
    hazard: Hazard, quantiles: list[float], measures: list[int]
) -> Iterator[tuple[str, np.ndarray]]:
    """For each intensity measure, the rule and the (sites, quantiles, levels) of rates."""
    job, tree = hazard.job, hazard.tree

    def recomputed(found: toro_fractiles.ToroSet) -> np.ndarray | None:
        if not has_ruptures(job):
            return None
        key = ("toro's fractiles", tuple(hazard.rows), found, *quantiles)
        return job.keep(key, partial(toro_fractiles.recomputed, hazard, found, quantiles))

    for m in measures:
        imt = job.imts[m]
        found = job.keep(("toro", tree.label, m), partial(toro_fractiles.toro_set, tree, imt))
        exact = recomputed(found) if found else None
        if found and (exact is not None or all(tree.has_rates(found.model_set)[[*found.places]])):
            if exact is not None:
                rule, rates = "toro-epsilon", exact[:, :, m]
            else:
                rates = toro_fractiles.interpolated(hazard, found, quantiles, m)
                rule, rates = "toro-interpolated", _in_order(rates, quantiles)
            for i, each in enumerate(tree.model_sets):
                if i != found.model_set:  # another region's one branch does not move with epsilon
                    rates = rates + hazard.rates[i][:, :, each.weights_at(imt).argmax(), m]
            yield rule, hazard.at_surface(rates, m)
            continue
        weights = tree.weights(imt)
        rates = hazard.realizations(m)[:, weights > 0]
        paths = np.column_stack([tree.source_model, tree.branch])[weights > 0]
        if (paths == paths[0]).all():
            yield "one-realization", rates[:, :1]
        else:
            yield (
                "cumulative-weight",
                weighted(job.levels[m], rates, weights[weights > 0], quantiles),
            )


def weighted(
    levels: np.ndarray, rates: np.ndarray, weights: np.ndarray, quantiles: Sequence[float]
) -> np.ndarray:
    """At each level, the realization at which the cumulative weight reaches each fractile.

    :param levels: in g, or the intensity measure's unit
    :param rates: of shape (sites, realizations, levels)
    :param weights: the realizations', which add up to 1
    :param quantiles: from 0 to 1
    :returns: rates of shape (sites, quantiles, levels)
    """
    order = np.argsort(rates, axis=1)
    ordered, cumulative = np.take_along_axis(rates, order, 1), np.cumsum(weights[order], axis=1)

    def reaching(weight: float) -> np.ndarray:
        place = np.minimum((cumulative < weight).sum(axis=1, keepdims=True), len(weights) - 1)
        return np.take_along_axis(ordered, place, 1)[:, 0]

    # These are the same curve, except at levels where the weight meets the fractile exactly.
    pairs = ((reaching(q - TIE), reaching(q + TIE)) for q in quantiles)
    return np.stack([a if (a == b).all() else midway(levels, a, b) for a, b in pairs], axis=1)


def _in_order(curves: np.ndarray, quantiles: Sequence[float]) -> np.ndarray:
    """Interpolation can leave a curve rising a little, or two crossed."""
    rising = np.argsort(quantiles)
    curves[:, rising] = np.maximum.accumulate(curves[:, rising], axis=1)
    return np.minimum.accumulate(curves, axis=2)
