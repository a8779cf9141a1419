"""How much of the design hazard comes from ruptures outside each relation's stated range."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..engine import gmpe_table
from ..engine.gsim_assumptions import published_range, stated_range
from ..engine.layers import Layer, brief_labels, relation_name, unwrap
from .curves import motions, periods_for, probabilities
from .datastore import DatastoreOrPath, SiteChoice, opened
from .datastore.realizations import Hazard, hazards
from .datastore.ruptures import exceedances, has_ruptures, ruptures

SHARES = ["share", "outside", "magnitude", "distance", "other"]
COLUMNS = ["site", "lon", "lat", "imt", "return_period", "level", "region", "branch", "relation"]
COLUMNS += ["range", *SHARES]


class NoShares(ValueError):
    """The job does not hold what the shares need."""


def outside_ranges(
    path: DatastoreOrPath, return_periods: Sequence[float] | None = None, sites: SiteChoice = None
) -> pd.DataFrame:
    """A row for each site, measure, return period and branch, with shares from 0 to 1.

    Each is a share of the site's whole mean rate of exceeding its design motion, `level`. `share`
    is the branch's. `outside` is its part from a `magnitude` or a `distance` outside its `range`,
    and `other` from any other input, such as vs30 or depth. These four are NaN for a model that
    states no range, and all are NaN where the motion is beyond the job's levels. For an amplified
    job they are of the hazard on rock.
    """
    with opened(path) as job:
        job.check_classical()
        chosen, periods = job.sites(sites), periods_for(job, return_periods)
        rows = []
        for hazard in hazards(job, chosen.index):
            if not has_ruptures(job):
                raise NoShares(
                    "the engine stored no ruptures, since the job has more sites than its "
                    f"max_sites_disagg ({job.settings.max_sites_disagg}). Run these sites alone"
                )
            places = chosen.loc[hazard.rows, ["site", "lon", "lat"]].itertuples(index=False)
            for i, place in enumerate(places):
                rows += [[*place, *row] for row in _site(hazard, i, periods)]
    return pd.DataFrame(rows, columns=COLUMNS).sort_values("site", kind="stable", ignore_index=True)


def _site(hazard: Hazard, i: int, periods: list[float]) -> Iterator[list[Any]]:
    job, tree = hazard.job, hazard.tree
    weights = np.array([tree.weights(imt) for imt in job.imts])
    rock = np.array([hazard.on_rock(m)[i] for m in range(len(job.imts))])
    mean = hazard.mean[i]
    if job.is_amplified:
        mean = np.array([hazard.average(*pair) for pair in zip(rock, weights, strict=True)])
    design = motions(mean, job.rock_levels, probabilities(periods, job.years))[0]
    # One of the job's own levels comes last, to see that the ruptures give the job's hazard.
    own = np.maximum((job.rock_levels < np.nan_to_num(design[:, :1])).sum(axis=1) - 1, 0)
    each_measure = np.arange(len(job.imts))
    ends = job.rock_levels[:, [0, -1]]  # amplification by kernel lays its grid between these
    check = job.rock_levels[each_measure, own]
    levels = np.column_stack([np.where(np.isnan(design), check[:, None], design), check])
    if "amplification" in job.settings.inputs:
        levels = np.column_stack([levels[:, :-1], ends, check])

    by_set = [_rates(hazard, i, s, weights, levels) for s in range(len(tree.model_sets))]
    total = np.concatenate([rates[0] for rates in by_set]).sum(axis=0)
    stored = (weights * rock[each_measure, :, own]).sum(axis=1)
    if not np.allclose(total[:, -1], stored, rtol=0.01, atol=1e-10):
        raise NoShares(
            "the stored ruptures do not add up to the job's hazard. Either its sources are "
            "mutually exclusive or clustered, or a relation has changed since it ran"
        )
    whole = total[:, : len(periods)]
    whole = np.where(np.isnan(design) | (whole == 0), np.nan, whole)
    for s, (each, rates) in enumerate(zip(tree.model_sets, by_set, strict=True)):
        for b, label in enumerate(brief_labels(each.gsims)):
            layer = unwrap(each.gsims[b], job.imts)
            for m, imt in enumerate(job.imts):
                if not (each.weights_at(imt)[b] > 0 and b in tree.branch[:, s]):
                    continue
                inner = layer.cores(imt)
                ranges = list(dict.fromkeys(map(stated_range, inner)))
                name = " and ".join(dict.fromkeys(relation_name(core.gsim) for core in inner))
                words = "; ".join(filter(None, ranges))
                for p, period in enumerate(periods):
                    shares = rates[:, b, m, p] / whole[m, p]
                    shares[1:] = shares[1:] if words else np.nan
                    yield [imt, period, design[m, p], each.region, label, name, words, *shares]


def _rates(
    hazard: Hazard, i: int, model_set: int, weights: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """A region's (`SHARES`, branches, measures, levels) of weighted rates."""
    job, tree = hazard.job, hazard.tree
    each = tree.model_sets[model_set]
    inner = [list(map(unwrap(gsim, job.imts).cores, job.imts)) for gsim in each.gsims]
    found = np.zeros((len(SHARES), len(each.gsims), *levels.shape))
    for group, ctx in ruptures(tree, hazard.rows[i], model_set):
        has_group = np.isin(tree.source_model, group.source_models)
        taken = tree.branch[:, model_set, None] == np.arange(len(each.gsims))
        weight = (weights * has_group) @ taken
        for part, rates in exceedances(job, each.region, each.gsims, ctx, levels):
            flags: dict[tuple[int, ...], np.ndarray] = {}
            for b, m in np.ndindex(found.shape[1:3]):
                key = tuple(map(id, inner[b][m]))
                if key not in flags:
                    flags[key] = _outside(inner[b][m], part)
                found[:, b, m] += weight[m, b] * (flags[key] @ rates[:, b, m])
    return found


def _outside(cores: list[Layer], ctx: np.recarray) -> np.ndarray:
    """Which ruptures count towards each of the `SHARES`, as 0 or 1."""
    columns = {name: ctx[name] for name in ctx.dtype.names or ()}
    flags = {kind: np.zeros(len(ctx), bool) for kind in SHARES[2:]}
    for core in cores:
        for name, (low, high) in published_range(core).items():
            values = columns[name].astype(float).round(3)  # they are stored in 32 bits
            is_distance = name in core.gsim.REQUIRES_DISTANCES
            kind = "magnitude" if name == "mag" else "distance" if is_distance else "other"
            flags[kind] |= (values < low) | (values > high)
        for table in core.tables():
            for edge in gmpe_table.edges(table, columns | {"mag": ctx.mag.astype(float)}):
                flags["magnitude" if edge.name == "mag" else "distance"] |= edge.where
    either = flags["magnitude"] | flags["distance"]
    return np.array([np.ones(len(ctx)), either, *flags.values()], float)
