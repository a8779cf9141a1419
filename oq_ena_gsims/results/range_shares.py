"""How much of the design hazard comes from ruptures outside each relation's stated range."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from ..engine import gmpe_table
from ..engine.gsim_assumptions import published_range, stated_range
from ..engine.layers import Layer, brief_labels, relation_name, unwrap
from .arguments import PeriodChoice, formerly
from .contributions import Progress, SiteHazard, by_site, each_site, with_notes
from .datastore import ImtChoice, JobLike, SiteChoice, open_job

SHARES = ["share", "outside", "magnitude", "distance", "other"]
COLUMNS = ["site", "lon", "lat", "imt", "return_period", "level", "region", "branch", "relation"]
COLUMNS += ["range", *SHARES]


@formerly(path="job")
def outside_ranges(
    job: JobLike,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Compute the share of the hazard from outside each ground-motion model's stated range.

    Shares are of the site's whole mean rate of exceeding its design motion, `level`. `share`
    is the branch's. `outside` is its part from a `magnitude` or a `distance` outside its `range`,
    and `other` from any other input, such as vs30 or depth. These four are NaN for a GMPE that
    states no range, and all are NaN where the motion is beyond the job's levels. For an amplified
    job they are of the hazard on rock.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each site, intensity measure, return period and branch, with `level` in g
        for PGA and SA, and shares from 0 to 1
    """
    with open_job(job) as job:
        rows = [
            [*site.place.values(), *row]
            for site in each_site(job, sites, progress)
            for row in _kept(site, return_periods, job.places_of(imts))
        ]
    return with_notes(by_site([pd.DataFrame(rows, columns=COLUMNS)], COLUMNS), job)


def _kept(site: SiteHazard, return_periods: PeriodChoice, measures: list[int]) -> list[list[Any]]:
    key = ("outside ranges", site.row, site.design(return_periods)[0].tobytes(), *measures)
    return site.job.keep(key, lambda: list(_site(site, return_periods, measures)))


def _site(
    site: SiteHazard, return_periods: PeriodChoice, measures: list[int]
) -> Iterator[list[Any]]:
    job, tree = site.job, site.tree
    periods, design = site.design(return_periods)
    vs30 = job.sitecol["vs30"][site.row] if "vs30" in (job.sitecol.dtype.names or ()) else None
    by_set = _rates(site, design, measures)
    whole = np.concatenate([rates[0] for rates in by_set]).sum(axis=0)
    whole = np.where(np.isnan(design) | (whole == 0), np.nan, whole)
    for s, (each, rates) in enumerate(zip(tree.model_sets, by_set, strict=True)):
        for b, label in enumerate(brief_labels(each.gsims)):
            layer = unwrap(each.gsims[b], job.imts)
            for m in measures:
                imt = job.imts[m]
                if not (each.weights_at(imt)[b] > 0 and b in tree.branch[:, s]):
                    continue
                inner = layer.cores(imt)
                ranges = list(dict.fromkeys(stated_range(core, vs30) for core in inner))
                name = " and ".join(dict.fromkeys(relation_name(core.gsim) for core in inner))
                words = "; ".join(filter(None, ranges))
                for p, period in enumerate(periods[m]):
                    shares = rates[:, b, m, p] / whole[m, p]
                    shares[1:] = shares[1:] if words else np.nan
                    yield [imt, period, design[m, p], each.region, label, name, words, *shares]


def _rates(site: SiteHazard, levels: np.ndarray, measures: list[int]) -> list[np.ndarray]:
    """Each region's (`SHARES`, branches, IMTs, levels) of weighted rates."""
    sets = site.tree.model_sets
    found = [np.zeros((len(SHARES), len(each.gsims), *levels.shape)) for each in sets]
    layers = [[unwrap(gsim, site.job.imts) for gsim in each.gsims] for each in sets]
    contributions = site.contributions({m: levels[m] for m in measures})
    for ruptures, own in groupby(contributions, lambda each: each.ruptures):
        s, flags = ruptures.group.model_set, {}
        for each in own:
            inner = layers[s][each.branch].cores(site.job.imts[each.m])
            if (key := tuple(map(id, inner))) not in flags:
                flags[key] = _outside(inner, ruptures.ctx)
            found[s][:, each.branch, each.m] += each.weight * (flags[key] @ each.rates.T)
    return found


def _outside(cores: list[Layer], ctx: np.recarray) -> np.ndarray:
    """Which ruptures count towards each of the `SHARES`, as 0 or 1."""
    columns = {name: ctx[name] for name in ctx.dtype.names or ()}
    flags = {kind: np.zeros(len(ctx), bool) for kind in SHARES[2:]}
    for core in cores:
        for name, (low, high) in published_range(core, columns.get("vs30")).items():
            values = columns[name].astype(float).round(3)  # they are stored in 32 bits
            is_distance = name in core.gsim.REQUIRES_DISTANCES
            kind = "magnitude" if name == "mag" else "distance" if is_distance else "other"
            flags[kind] |= (values < low) | (values > high)
        for table in core.tables():
            for edge in gmpe_table.edges(table, columns | {"mag": ctx.mag.astype(float)}):
                flags["magnitude" if edge.name == "mag" else "distance"] |= edge.where
    either = flags["magnitude"] | flags["distance"]
    return np.array([np.ones(len(ctx)), either, *flags.values()], float)
