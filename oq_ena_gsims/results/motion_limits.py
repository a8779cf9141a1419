"""What two upper limits on ground motion do to a job's mean hazard, from its stored ruptures.

The USGS cuts the distribution of each rupture's motion at a *ceiling* of 3 g or 6 g, and scales the
rest up to a total of 1. The engine cannot, so a job from `usgs-job` lacks it. The *cap* is our
option that holds the median at 1.5 g or 3 g.
"""

import copy
from dataclasses import replace
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..engine.gsim_spec import GMPE
from ..engine.hazard_curves import motions
from ..engine.imts import period
from ..engine.layers import unwrap
from ..usgs_2008.source_ids import true_sites
from .contributions import Contribution, SiteHazard
from .datastore import FinishedJob
from .datastore.convolution import convolved
from .datastore.distributions import chances, distributions
from .datastore.occurrence import CERTAIN

Limit: TypeAlias = Literal["ceiling", "cap"]
LIMITS: tuple[Limit, ...] = ("ceiling", "cap")
#: A smaller effect on a design motion goes unremarked.
NOTABLE = 0.03
#: Parts of the ceiling at which the curves are computed too, since there one falls to zero.
NEAR_CEILING = np.array([0.55, 0.7, 0.8, 0.88, 0.94, 0.98, 0.995, 1])
#: In g. No wrapper brings a capped median down to this.
UNCAPPED_BELOW = 0.2


class Curves(NamedTuple):
    """The mean annual rates of one intensity measure."""

    levels: np.ndarray
    as_run: np.ndarray
    #: With the ceiling, or without the cap.
    otherwise: np.ndarray


def limit_effect(
    site: SiteHazard, limit: Limit, annual_rates: np.ndarray, on_rock: bool = False
) -> np.ndarray:
    """By how much the job's motions exceed those with the ceiling, or those without the cap.

    :param site: a site of a job that stored its ruptures
    :param limit: which one
    :param annual_rates: per year
    :param on_rock: for a job that amplifies by convolution, whether to leave that out
    :returns: the (intensity measures, rates) of ratios less 1. It is 0 where the limit does not
        apply or the job's motion is beyond its levels
    """
    rates = np.asarray(annual_rates, float)
    found = np.zeros((len(site.job.imts), len(rates)))
    for m, curves in limited_curves(site, limit, on_rock).items():
        (ours, other), _, (_, bound) = motions(np.array(curves[1:]), curves.levels, rates)
        found[m] = np.nan_to_num(ours / np.where(np.isnan(other), bound, other) - 1)
    return found


def limited_curves(site: SiteHazard, limit: Limit, on_rock: bool = False) -> dict[int, Curves]:
    """By the place of each intensity measure that a limit bears on."""
    compute = _with_ceiling if limit == "ceiling" else _without_cap
    found = site.job.keep(("limit", limit, site.row), lambda: compute(site))
    return _on_soil(site, found) if site.job.is_amplified and found and not on_rock else found


def is_usgs_job(job: FinishedJob) -> bool:
    return bool(true_sites(map(bytes.decode, job.source_info["source_id"])))


def _ceiling(imt: str) -> float | None:
    """In g."""
    if imt == "PGA":
        return 3.0
    return 6.0 if imt.startswith("SA(") and period(imt) < 0.75 else None


def _with_ceiling(site: SiteHazard) -> dict[int, Curves]:
    job = site.job
    if job.has_kernel or not is_usgs_job(job):
        return {}
    tops = {m: top for m, imt in enumerate(job.imts) if (top := _ceiling(imt))}
    levels = {m: job.rock_levels[m] for m in tops}
    if not job.is_amplified:  # convolution takes the job's own levels
        levels = {m: np.union1d(levels[m], top * NEAR_CEILING) for m, top in tops.items()}
    lost = {m: np.zeros(len(own)) for m, own in levels.items()}
    exact = {m: own[own >= NEAR_CEILING[0] * tops[m]] for m, own in levels.items()}
    high = {m: np.zeros(len(own)) for m, own in exact.items()}
    for each in site.contributions({m: np.r_[exact[m], tops[m]] for m in tops}) if tops else ():
        high[each.m] += each.weight * each.rates[:-1].sum(axis=1)
        above = np.minimum(sum(chance[-1] for chance in each.chances), 1 - 1e-9)
        if (rows := _rows(each, above > 0)).any():
            chance = _chances(site, each, levels[each.m], rows)
            cut = np.maximum(chance - above[rows], 0) / (1 - above[rows])
            lost[each.m] += _rates(each, chance, rows) - _rates(each, cut, rows)
    found = {}
    for m, own in levels.items():
        as_run = np.r_[site.rates[m][: len(own) - len(exact[m])], high[m]]
        found[m] = Curves(own, as_run, np.where(own < tops[m], np.maximum(as_run - lost[m], 0), 0))
    return found


def _without_cap(site: SiteHazard) -> dict[int, Curves]:
    job, sets = site.job, site.tree.model_sets
    free = job.keep(
        ("uncapped", site.tree.label), lambda: [list(map(_uncapped, s.gsims)) for s in sets]
    )
    if not any(gsim is not None for own in free for gsim in own):
        return {}
    gained = np.zeros(job.rock_levels.shape)
    every = site.contributions({m: np.empty(0) for m in range(len(job.imts))})
    for (ruptures, b), group in groupby(every, lambda each: (each.ruptures, each.branch)):
        own, s = list(group), ruptures.group.model_set
        strongest = np.max([part.ln_median for each in own for part in each.parts], axis=0)
        rows = _rows(own[0], strongest > np.log(UNCAPPED_BELOW))
        if free[s][b] is None or not rows.any():
            continue
        by_measure = distributions(job, sets[s].region, free[s][b], ruptures.ctx[rows])
        for each in own:
            levels, parts = job.rock_levels[each.m], by_measure[each.m]
            if not np.allclose(parts[0].ln_median, each.parts[0].ln_median[rows]):
                chance = sum(chances(job, each.m, levels, x, ruptures.ctx[rows]) for x in parts)
                capped = _chances(site, each, levels, rows)
                gained[each.m] += _rates(each, np.asarray(chance), rows) - _rates(
                    each, capped, rows
                )
    changed = np.flatnonzero(gained.any(axis=1)).tolist()
    return {
        m: Curves(job.rock_levels[m], site.rates[m], site.rates[m] + gained[m]) for m in changed
    }


def has_cap(gsim: GMPE) -> bool:
    return any(getattr(core.gsim, "options", {}).get("cap") for core in unwrap(gsim).cores())


def _uncapped(gsim: GMPE) -> GMPE | None:
    """A copy without the cap, or None if it has none. A named variant would refuse the option."""
    if not has_cap(gsim):
        return None
    free = copy.deepcopy(gsim) if unwrap(gsim).inner else copy.copy(gsim)
    for core in unwrap(free).cores():
        if has_cap(core.gsim):
            core.gsim.options = core.gsim.options | {"cap": False}
    return free


def _rows(each: Contribution, touched: np.ndarray) -> np.ndarray:
    """The ruptures to compute again. Those of a cluster depend on each other."""
    return np.full(len(touched), touched.any()) if each.ruptures.dependence else touched


def _chances(
    site: SiteHazard, each: Contribution, levels: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    parts = (x._replace(ln_median=x.ln_median[rows], sigma=x.sigma[rows]) for x in each.parts)
    return np.sum([chances(site.job, each.m, levels, x, each.ruptures.ctx[rows]) for x in parts], 0)


def _rates(each: Contribution, chance: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Some ruptures' weighted annual rate of exceeding each level."""
    some = each.ruptures if rows.all() else replace(each.ruptures, ctx=each.ruptures.ctx[rows])
    return each.weight * some.annual_rates(chance).sum(axis=1)


def _on_soil(site: SiteHazard, on_rock: dict[int, Curves]) -> dict[int, Curves]:
    job, soil = site.job, site.job.levels[0]
    rates = np.array([site.rates, site.rates])
    for m, curves in on_rock.items():
        rates[:, m] = curves[1:]
    poes = convolved(job, [site.row] * 2, job.rock_levels, -np.expm1(-rates * job.years), soil)
    rates = -np.log1p(-np.minimum(poes, CERTAIN)) / job.years
    return {m: Curves(soil, *rates[:, m]) for m in on_rock}
