"""Which sources cause the hazard: their shares of a design motion, their curves, and their facts.

Sources count as one if their IDs differ only after a colon (`a:0`, `a:west`), or if they have one
ID in several source models, as in the engine's `disagg_by_src`.
"""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from .arguments import PeriodChoice, formerly
from .bins import bins_for
from .contributions import Progress, SiteHazard, by_site, each_site, with_notes
from .datastore import ImtChoice, JobLike, SiteChoice, open_job
from .datastore.ruptures import rupture_sets
from .datastore.sources import few, source_table
from .design_shares import KEYS, shares_at
from .source_groups import GroupChoice, grouped_sources

PLACE, NAMES = KEYS[:3], ["source", "source_name"]
FACTS = ["type", "region", "min_mag", "max_mag", "annual_rate", "distance"]


@formerly(path="job")
def source_shares(
    job: JobLike,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    groups: GroupChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Share the mean rate of exceeding each design motion among the sources.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param groups: True adds up the sources as a reader would: copies of one name on several
        branches, and for a job on the USGS's model New Madrid, Charleston, the other faults and the
        background. A mapping such as ``{"Faults": ["a", "b*"]}`` names groups of your own too, by
        their sources' IDs or names. `source` is then the group's or source's name, and
        `source_name` lists its IDs
    :param progress: called with the number of ruptures done, and their total
    :returns: for each design motion, a row for each source within the job's maximum distance, the
        largest first: `site`, `lon`, `lat`, `imt`, `return_period`, `level` (in g for PGA and SA),
        `source` (its ID), `source_name`, and `share` from 0 to 1. `level` and `share` are NaN for a
        motion beyond the job's levels
    """
    parts = []
    with open_job(job) as job:
        for site in each_site(job, sites, progress):
            sources, rows = grouped_sources(job, groups)
            shares = shares_at(site, return_periods, imts, bins_for(job, None, None, None))
            near = np.unique(rows[shares.in_reach])
            for at, keys in shares.motions():
                share = np.bincount(rows, shares.sources[at])[near]
                part = sources.iloc[near].assign(**keys, share=share)
                parts.append(part.sort_values("share", ascending=False, kind="stable"))
    return with_notes(by_site(parts, [*KEYS, *NAMES, "share"]), job)


@formerly(path="job")
def source_curves(
    job: JobLike,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    groups: GroupChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Each source's mean hazard curve, at the job's levels.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param groups: as for :func:`source_shares`
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each site, source within the job's maximum distance, intensity measure and
        level: `site`, `lon`, `lat`, `source` (its ID), `source_name`, `imt`, `level` (in g for PGA
        and SA) and `annual_rate`. The rates add up to the mean of the realizations' rates
    """
    parts = []
    with open_job(job) as job:
        measures = job.places_of(imts)
        for site in each_site(job, sites, progress):
            sources, group_of = grouped_sources(job, groups)
            near, rates = _curves(site, measures)
            row_of = dict(zip(source_table(job)[1], group_of, strict=True))
            shown, group = np.unique([row_of[each] for each in near], return_inverse=True)
            sums = _adder(group, len(shown)) @ rates.reshape(len(near), -1) if len(near) else rates
            levels = job.rock_levels[measures]
            parts.append(
                sources.iloc[shown.repeat(levels.size)].assign(
                    **site.place,
                    imt=np.tile(np.repeat(job.chosen_imts(imts), levels.shape[1]), len(shown)),
                    level=np.tile(levels.ravel(), len(shown)),
                    annual_rate=sums.ravel(),
                )
            )
    return with_notes(by_site(parts, [*PLACE, *NAMES, "imt", "level", "annual_rate"]), job)


def _curves(site: SiteHazard, measures: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The rows of `source_table` within reach, and their (sources, IMTs, levels) of rates."""
    job, (sources, rows) = site.job, source_table(site.job)
    kept: dict[int, np.ndarray] = job.keep(("source curves", site.row), dict)
    near = job.keep(("near sources", site.row), lambda: np.zeros(len(sources), bool))
    if levels := {m: job.rock_levels[m] for m in measures if m not in kept}:
        rates = {m: np.zeros((len(sources), len(own))) for m, own in levels.items()}
        for ruptures, own in groupby(site.contributions(levels), lambda each: each.ruptures):
            near[source := rows[ruptures.ctx.src_id]] = True
            sums = dict.fromkeys(levels, np.zeros((job.rock_levels.shape[1], len(source))))
            for each in own:
                sums[each.m] = sums[each.m] + each.weight * each.rates
            by_source = _adder(source, len(sources))
            for m, each_rupture in sums.items():
                rates[m] += by_source @ each_rupture.T
        kept |= rates
    return np.flatnonzero(near), np.stack([kept[m][near] for m in measures], axis=1)


def _adder(group: np.ndarray, count: int) -> csr_array:
    """The matrix that adds up rows by their group."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (count, len(group)))


@formerly(path="job")
def source_summary(
    job: JobLike, sites: SiteChoice = None, *, groups: GroupChoice = None
) -> pd.DataFrame:
    """What each source is, from those of its ruptures that are within the job's maximum distance.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :param groups: as for :func:`source_shares`
    :returns: a row for each site and source: `site`, `lon`, `lat`, `source` (its ID),
        `source_name`, `type`, `region`, the ruptures' `min_mag` and `max_mag`, `annual_rate` (their
        mean number a year, weighted over the source models) and `distance` (the nearest rupture
        distance, in km)
    """
    with open_job(job) as job:
        parts = [_summary(site, groups) for site in each_site(job, sites)]
    return by_site(parts, [*PLACE, *NAMES, *FACTS])


def _summary(site: SiteHazard, groups: GroupChoice) -> pd.DataFrame:
    sources, rows = grouped_sources(site.job, groups)
    joined: dict[str, Any] = {
        "region": "first",
        "min_mag": "min",
        "max_mag": "max",
        "annual_rate": "sum",
    }
    joined["distance"] = "min"
    parts = []
    for ruptures in rupture_sets(site.tree, site.row):
        ctx, weight = ruptures.ctx, site.weights[0] @ site.tree.copies(ruptures.group)
        region = site.tree.model_sets[ruptures.group.model_set].region
        facts = region, ctx.mag, ctx.mag, weight * ruptures.occurrence_rates(), ctx.rrup
        table = pd.DataFrame(dict(zip(joined, facts, strict=True)), rows[ctx.src_id])
        parts.append(table.groupby(level=0).agg(joined))
    if not parts:
        return pd.DataFrame()
    whole = pd.concat(parts).groupby(level=0).agg(joined | {"region": few})
    return whole.join(sources).assign(**site.place)
