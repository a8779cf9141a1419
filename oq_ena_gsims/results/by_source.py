"""Which sources cause the hazard: their shares of a design motion, their curves, and their facts.

Sources count as one if their IDs differ only after a colon (`a:0`, `a:1`), or if they have one ID
in several source models, as in the engine's `disagg_by_src`.
"""

from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from .arguments import PeriodChoice, formerly
from .bins import bins_for
from .contributions import Progress, SiteHazard, by_site, each_site
from .datastore import ImtChoice, JobLike, SiteChoice, open_job
from .datastore.ruptures import rupture_sets
from .datastore.sources import source_table
from .design_shares import KEYS, shares_at, with_notes

PLACE, NAMES = KEYS[:3], ["source", "source_name"]
FACTS = ["type", "region", "min_mag", "max_mag", "annual_rate", "distance"]


@formerly(path="job")
def source_shares(
    job: JobLike,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Share the mean rate of exceeding each design motion among the sources.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param progress: called with the number of ruptures done, and their total
    :returns: for each design motion, a row for each source within the job's maximum distance, the
        largest first: `site`, `lon`, `lat`, `imt`, `return_period`, `level` (in g for PGA and SA),
        `source` (its ID), `source_name`, and `share` from 0 to 1. `level` and `share` are NaN for a
        motion beyond the job's levels
    """
    parts = []
    with open_job(job) as job:
        for site in each_site(job, sites, progress):
            shares = shares_at(site, return_periods, imts, bins_for(job, None, None, None))
            sources, rows = source_table(job)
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
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Each source's mean hazard curve, at the job's levels.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each site, source within the job's maximum distance, intensity measure and
        level: `site`, `lon`, `lat`, `source` (its ID), `source_name`, `imt`, `level` (in g for PGA
        and SA) and `annual_rate`. The rates add up to the mean of the realizations' rates
    """
    parts = []
    with open_job(job) as job:
        levels = {m: job.rock_levels[m] for m in job.places_of(imts)}
        for site in each_site(job, sites, progress):
            key = ("source curves", site.row, *levels)
            parts.append(job.keep(key, partial(_curves, site, levels)))
    return with_notes(by_site(parts, [*PLACE, *NAMES, "imt", "level", "annual_rate"]), job)


def _curves(site: SiteHazard, levels: dict[int, np.ndarray]) -> pd.DataFrame:
    sources, rows = source_table(site.job)
    places, count = {m: i for i, m in enumerate(levels)}, site.job.rock_levels.shape[1]
    rates, near = np.zeros((len(sources), len(levels), count)), np.zeros(len(sources), bool)
    for ruptures, own in groupby(site.contributions(levels), lambda each: each.ruptures):
        source = rows[ruptures.ctx.src_id]
        near[source] = True
        shape = len(sources), len(source)
        belongs = csr_array((np.ones(len(source)), (source, np.arange(len(source)))), shape)
        for each in own:
            rates[:, places[each.m]] += each.weight * (belongs @ each.rates.T)
    table = sources.iloc[np.flatnonzero(near).repeat(len(levels) * count)]
    return table.assign(
        **site.place,
        imt=np.tile(np.repeat([site.job.imts[m] for m in levels], count), near.sum()),
        level=np.tile(np.ravel(list(levels.values())), near.sum()),
        annual_rate=rates[near].ravel(),
    )


@formerly(path="job")
def source_summary(job: JobLike, sites: SiteChoice = None) -> pd.DataFrame:
    """What each source is, from those of its ruptures that are within the job's maximum distance.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :returns: a row for each site and source: `site`, `lon`, `lat`, `source` (its ID),
        `source_name`, `type`, `region`, the ruptures' `min_mag` and `max_mag`, `annual_rate` (their
        mean number a year, weighted over the source models) and `distance` (the nearest rupture
        distance, in km)
    """
    with open_job(job) as job:
        parts = [_summary(site) for site in each_site(job, sites)]
    return by_site(parts, [*PLACE, *NAMES, *FACTS])


def _summary(site: SiteHazard) -> pd.DataFrame:
    sources, rows = source_table(site.job)
    joined = {"region": "first", "min_mag": "min", "max_mag": "max", "annual_rate": "sum"}
    joined["distance"] = "min"
    parts = []
    for ruptures in rupture_sets(site.tree, site.row):
        ctx, weight = ruptures.ctx, site.weights[0] @ site.has_group(ruptures)
        region = site.tree.model_sets[ruptures.group.model_set].region
        facts = region, ctx.mag, ctx.mag, weight * ruptures.occurrence_rates(), ctx.rrup
        table = pd.DataFrame(dict(zip(joined, facts, strict=True)), rows[ctx.src_id])
        parts.append(table.groupby(level=0).agg(joined))
    if not parts:
        return pd.DataFrame()
    return pd.concat(parts).groupby(level=0).agg(joined).join(sources).assign(**site.place)
