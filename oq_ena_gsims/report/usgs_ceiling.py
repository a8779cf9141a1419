"""How much a job's design motions owe to motions above the USGS's ceiling of 3 g and 6 g.

The USGS cuts the distribution of each rupture's motion at that ceiling, and scales the rest up to
a total of 1. The engine cannot, so the same is done here with the ruptures that it stored.
"""

from collections.abc import Sequence

import numpy as np

from ..engine.imts import period
from ..results.contributions import SiteHazard, each_site
from ..results.datastore import FinishedJob
from ..results.datastore.distributions import NoShares

#: The step between the levels at which the two curves are computed, in natural logs.
STEP = 0.05


def over_ceiling(
    job: FinishedJob, sites: Sequence[int], design_poes: np.ndarray
) -> np.ndarray | None:
    """By how much the mean design motions are above those with the USGS's ceiling.

    :param job: a finished classical job
    :param sites: the engine's numbers for some of its sites
    :param design_poes: the design motions' probabilities, in the job's investigation time
    :returns: the (sites, intensity measures, probabilities) of the excess, as a part of the motion
        with the ceiling. None if the job's ruptures were not stored, or do not give its hazard
    """
    rates = -np.log1p(-design_poes) / job.years
    try:
        found = {each.place["site"]: _excess(each, rates) for each in each_site(job, sites)}
    except NoShares:
        return None
    return np.array([found[number] for number in sites])


def _ceiling(imt: str) -> float | None:
    """In g."""
    if imt == "PGA":
        return 3.0
    return 6.0 if imt.startswith("SA(") and period(imt) < 0.75 else None


def _excess(site: SiteHazard, design_rates: np.ndarray) -> np.ndarray:
    job, design = site.job, site.design(list(1 / design_rates))[1]
    levels = {}
    for m, imt in enumerate(job.imts):
        if top := _ceiling(imt):
            # A motion that is beyond the job's levels is taken to be at the last of them.
            known = np.nan_to_num(design[m], nan=job.rock_levels[m, -1])
            first, last = np.log([min(known.min(), top) / 2, known.max() * 1.5]) - np.log(top)
            steps = np.arange(np.floor(first / STEP), np.ceil(last / STEP) + 1)
            levels[m] = top * np.exp(STEP * np.r_[steps, 0])  # the ceiling itself comes last

    rates = {m: np.zeros((2, len(own) - 1)) for m, own in levels.items()}
    for each in site.contributions(levels) if levels else ():
        chance = np.sum(each.chances, axis=0)
        above = np.minimum(chance[-1], 1 - 1e-9)
        cut = np.maximum(chance[:-1] - above, 0) / (1 - above)
        both = each.rates[:-1], each.ruptures.annual_rates(cut)
        rates[each.m] += each.weight * np.sum(both, axis=2)

    excess = np.zeros(design.shape)
    for m, own in levels.items():
        # Linearly in the rate, which falls to zero at the ceiling.
        free, held = (np.interp(-design_rates, -curve, own[:-1]) for curve in rates[m])
        excess[m] = free / held - 1
    return excess
