"""What the results that weigh each rupture by its rate of exceeding a motion have in common."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...engine.hazard_curves import motions
from ..arguments import PeriodChoice
from ..contributions import Progress, SiteHazard, each_site
from ..datastore import FinishedJob, SiteChoice
from ..datastore.refusals import NoShares
from ..motion_limits import LIMITS, limit_effect
from .cautions import ON_ROCK, Cautions


def design_levels(
    job: FinishedJob,
    sites: SiteChoice,
    measures: Sequence[int],
    return_periods: PeriodChoice,
    cautions: Cautions,
    progress: Progress | None,
) -> Iterator[tuple[SiteHazard, np.ndarray, np.ndarray]]:
    """Each site's uniform hazard on rock.

    :param job: a job that stored its ruptures
    :param sites: numbers or names, or None for all
    :param measures: the places of the intensity measures that weigh the ruptures
    :param return_periods: in years, or None for the job's
    :param cautions: it is told of what those motions lack, and of what moves them
    :param progress: called with the number of ruptures done, and their total
    :returns: a site, its return periods, and the (IMTs, return periods) of motions. Those are NaN
        where the job's levels do not decide them
    """
    if not job.is_classical:
        job.check_finished()
        raise NoShares(f"it needs a classical job, and this one's mode is {job.mode}")
    if job.has_kernel:
        raise NoShares(
            "the job amplifies by kernel, so it holds no hazard on rock to weigh its ruptures by. "
            "Run it without amplification_csv"
        )
    cautions.others += [ON_ROCK] * job.is_amplified
    for site in each_site(job, sites, progress):
        periods, levels = site.design(return_periods)
        periods, levels, number = periods[measures[0]], levels.copy(), site.place["site"]
        marks = motions(site.rates, job.rock_levels, 1 / periods)[1]
        for m in measures:
            for mark, need in (("below", "lower"), ("above", "higher"), ("gap", "closer")):
                if (lacking := (marks[m] == mark) & (np.isnan(levels[m]) | (mark == "gap"))).any():
                    levels[m, lacking] = np.nan
                    cautions.unreached(need, number, job.imts[m])
        for limit in LIMITS:
            effect = limit_effect(site, limit, 1 / periods, on_rock=True)
            for m in measures:
                for change in effect[m, np.isfinite(levels[m])]:
                    cautions.effect(limit, number, job.imts[m], change)
        yield site, periods, levels
