"""The engine's hazard curves, and the motion at which a curve has a given probability."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..engine.hazard_curves import motions
from .datastore import FinishedJob, JobLike, SiteChoice, open_job
from .datastore.realizations import hazards

#: In years, for a job without `poes`.
RETURN_PERIODS = (475.0, 2475.0, 10000.0)


def hazard_curves(path: JobLike, sites: SiteChoice = None) -> pd.DataFrame:
    """Read the hazard curves that the engine stored.

    With few branches, the engine's quantiles are too low: use :func:`fractiles`.

    :param path: the job's datastore
    :param sites: numbers or names. Left out, they are all
    :returns: a row for each site, statistic, intensity measure and level: `site`, `lon`, `lat`,
        `statistic` (such as `mean` or `quantile-0.16`), `imt`, `years`, `poe` (the probability of
        exceedance in that time) and `level` (in g for PGA and SA, and cm/s for PGV)
    """
    with open_job(path) as job:
        chosen = job.sites(sites)
        poes = job.read("hcurves-stats", chosen.index)
        return as_table(job, chosen, list(job.settings.hazard_stats()), poes, job.levels)


def mean_curves(job: FinishedJob, sites: SiteChoice = None) -> pd.DataFrame:
    """The engine's mean curves, or for a classical job with `mean = false`, as it would take them.

    :param job: a job with hazard curves
    :param sites: numbers or names. Left out, they are all
    :returns: the rows of :func:`hazard_curves` for the statistic `mean`
    """
    if job.is_classical and not job.settings.mean:
        chosen = job.sites(sites)
        mean: dict[int, np.ndarray] = {}
        for hazard in hazards(job, chosen.index):
            mean.update(zip(hazard.rows, hazard.mean[:, None], strict=True))
        return as_table(job, chosen, ["mean"], np.array([*map(mean.get, chosen.index)]), job.levels)
    table = hazard_curves(job, sites)
    if not job.settings.mean:
        raise ValueError("the job did not compute the mean hazard")
    return table[table["statistic"] == "mean"]


def uniform_hazard(path: JobLike, sites: SiteChoice = None) -> pd.DataFrame:
    """Read the ground motion at each of the job's `poes`.

    :param path: the job's datastore
    :param sites: numbers or names. Left out, they are all
    :returns: the columns of :func:`hazard_curves`, with `mark` and `bound`. Where the motion is
        beyond the job's levels, `level` is NaN, `mark` is `above` or `below`, and `bound` is the
        last or first level. Where the curve falls to zero before the next level, `mark` is `gap`:
        the motion lies between `level` and that next one, `bound`
    """
    with open_job(path) as job:
        chosen, poes = job.sites(sites), np.array(job.settings.poes)
        curves = job.read("hcurves-stats", chosen.index)
        if not len(poes):
            raise ValueError(f"{job.path} has no hazard maps, since the job has no poes")
        level, mark, bound = motions(curves, job.levels, poes)
        # A child's maps may be at its parent's probabilities, even those that engine 3.23 writes.
        if job.has("hmaps-stats") and not job.parents:
            stored = job.read("hmaps-stats", chosen.index)
            level = np.where(np.isnan(level), np.nan, np.where(stored > 0, stored, level))
        table = as_table(job, chosen, list(job.settings.hazard_stats()), poes, level)
    table.insert(6, "level", table.pop("level"))
    return table.assign(mark=mark.ravel(), bound=bound.ravel())


def design_motions(curves: pd.DataFrame, return_periods: Sequence[float]) -> pd.DataFrame:
    """Interpolate hazard curves to the ground motion at each return period.

    :param curves: a table from :func:`hazard_curves` or :func:`fractiles`
    :param return_periods: in years
    :returns: a row for each curve and return period: the columns of `curves`, with `level` in g for
        PGA and SA, and `return_period`, and `mark` and `bound` as in :func:`uniform_hazard`

    >>> curve = {"site": 0, "statistic": "mean", "imt": "PGA", "years": 1}
    >>> curves = pd.DataFrame(curve | {"level": [0.1, 0.4], "poe": [1e-3, 1e-5]})
    >>> design_motions(curves, [10_000, 1e6])[["return_period", "level", "mark"]].round(3)
       return_period  level   mark
    0        10000.0    0.2
    1      1000000.0    NaN  above
    """
    periods = [float(each) for each in np.atleast_1d(return_periods)]
    if not periods or not all(0 < each < math.inf for each in periods):
        raise ValueError(f"return periods are years above 0, not {return_periods}")
    number = curves.groupby(["site", "statistic", "imt"], sort=False).ngroup().to_numpy()
    if len(set(np.bincount(number))) != 1:
        raise ValueError("give whole curves, each with all of its levels")
    ordered = curves.iloc[np.lexsort((curves["level"], number))]
    poes, levels = (ordered[k].to_numpy().reshape(number.max() + 1, -1) for k in ("poe", "level"))
    wanted = probabilities(periods, curves["years"].iloc[0])
    level, mark, bound = motions(poes, levels, wanted)
    table = ordered.iloc[np.arange(0, poes.size, poes.shape[1]).repeat(len(periods))]
    return table.reset_index(drop=True).assign(
        poe=np.tile(wanted, len(poes)),
        level=level.ravel(),
        return_period=np.tile(periods, len(poes)),
        mark=mark.ravel(),
        bound=bound.ravel(),
    )


def as_table(
    job: FinishedJob, sites: pd.DataFrame, statistics: list[str], poe: np.ndarray, level: np.ndarray
) -> pd.DataFrame:
    """Arrays that broadcast to (sites, statistics, IMTs, anything), as a long table."""
    poe, level = np.broadcast_arrays(poe, level)
    site, statistic, imt, _ = np.indices(poe.shape, np.int32).reshape(4, -1)
    return pd.DataFrame(
        {
            **{name: sites[name].to_numpy()[site] for name in ("site", "lon", "lat")},
            "statistic": np.array(statistics, object)[statistic],
            "imt": np.array(job.imts, object)[imt],
            "years": job.years,
            "poe": poe.ravel(),
            "level": level.ravel(),
        }
    )


def checked_periods(return_periods: Sequence[float]) -> list[float]:
    periods = [float(each) for each in np.atleast_1d(return_periods)]
    for each in periods:
        if not 1 <= each < math.inf:
            raise ValueError(f"a return period is in years, from 1 up, such as 2475: not {each:g}")
    return list(dict.fromkeys(periods))


def periods_for(job: FinishedJob, return_periods: Sequence[float] | None) -> list[float]:
    """Those that are given, or else those of the job's `poes`, or else the usual ones."""
    if return_periods is not None and np.size(return_periods):
        return checked_periods(return_periods)
    own = [-job.years / math.log1p(-poe) for poe in job.settings.poes if 0 < poe < 1]
    return own or list(RETURN_PERIODS)


def probabilities(return_periods: Sequence[float], years: float) -> np.ndarray:
    return -np.expm1(-years / np.array(return_periods))


def annual_rates(curves: pd.DataFrame) -> pd.Series:
    """NaN where a probability is stored as 1, which tells nothing of the rate."""
    return -np.log1p(-curves["poe"].where(curves["poe"] < 1)) / curves["years"]
