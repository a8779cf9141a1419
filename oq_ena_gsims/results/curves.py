"""The engine's hazard curves, and the motion at which a curve has a given probability."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from ..engine.hazard_curves import motions
from ..words import listed
from .arguments import PeriodChoice, as_numbers, formerly, with_period
from .datastore import FinishedJob, ImtChoice, JobLike, SiteChoice, open_job
from .datastore.convolution import soil_floor
from .datastore.job import NoSuchSite, chosen_from, one_or_more, selection
from .datastore.realizations import confirm_curves, hazards
from .notes import give

#: In years, for a job without `poes`.
RETURN_PERIODS = (475.0, 2475.0, 10000.0)


@formerly(path="job")
def hazard_curves(
    job: JobLike, sites: SiteChoice = None, *, imts: ImtChoice = None
) -> pd.DataFrame:
    """Read the hazard curves that the engine stored.

    With few branches, the engine's quantiles are too low: use :func:`fractiles`.

    :param job: a job, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :returns: a row for each site, statistic, intensity measure and level: `site`, `lon`, `lat`,
        `statistic` (such as `mean` or `quantile-0.16`), `imt`, `years`, `poe` (the probability of
        exceedance in that time), `level` (in g for PGA and SA, and cm/s for PGV) and `period` (s)
    """
    with open_job(job) as job:
        chosen = job.sites(sites)
        confirm_curves(job, chosen.index)
        poes = job.read("hcurves-stats", chosen.index)
        table = as_table(job, chosen, list(job.settings.hazard_stats()), poes, job.levels)
        return only(table, job.chosen_imts(imts))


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
        poes = np.array([*map(mean.get, chosen.index)])
        return with_period(as_table(job, chosen, ["mean"], poes, job.levels))
    table = hazard_curves(job, sites)
    if not job.settings.mean:
        raise ValueError("the job did not compute the mean hazard")
    return table[table["statistic"] == "mean"]


@formerly(path="job")
def uniform_hazard(
    job: JobLike,
    sites: SiteChoice = None,
    *,
    return_periods: PeriodChoice = None,
    imts: ImtChoice = None,
) -> pd.DataFrame:
    """Read the ground motion at each return period, from the curves that the engine stored.

    :param job: a job, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :param return_periods: in years. Left out, they are those of the job's `poes`, which are not
        round (2% in 50 years is 2,474.9), or else 475, 2,475 and 10,000
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :returns: the columns of :func:`hazard_curves`, with `return_period`, `mark` and `bound`. Where
        the motion is beyond the job's levels, `level` is NaN, `mark` is `above` or `below`, and
        `bound` is the last or first level. Where the curve falls to zero before the next level,
        `mark` is `gap`: the motion lies between `level` and that next one, `bound`
    """
    with open_job(job) as job:
        try:
            chosen = job.sites(sites)
        except NoSuchSite as error:
            if not all(isinstance(each, Real) and float(each) >= 50 for each in one_or_more(sites)):
                raise
            raise NoSuchSite(
                f"{error}. For return periods, write uniform_hazard(job, return_periods={sites})"
            ) from None
        confirm_curves(job, chosen.index)
        curves = job.read("hcurves-stats", chosen.index)
        return_periods = checked_periods(return_periods)
        are_own = bool(job.poes) and not return_periods
        if are_own:
            poes = np.array(job.poes)
            with np.errstate(divide="ignore"):
                periods = -job.years / np.log1p(-poes)
        else:
            periods = np.array(periods_for(job, return_periods))
            poes = probabilities(periods, job.years)
        level, mark, bound = motions(curves, job.levels, poes)
        # A child's maps may be at its parent's probabilities, even those that engine 3.23 writes.
        if are_own and job.has("hmaps-stats") and not job.parents:
            columns = [list(job.settings.poes).index(poe) for poe in job.poes]
            stored = job.read("hmaps-stats", chosen.index)[..., columns]
            level = np.where(np.isnan(level), np.nan, np.where(stored > 0, stored, level))
        notes = catalogue_note(job, periods.max())
        notes += _rock_levels_note(job, chosen, job.places_of(imts), level, mark)
        table = as_table(job, chosen, list(job.settings.hazard_stats()), poes, level)
        table.insert(6, "level", table.pop("level"))
        table = table.assign(mark=mark.ravel(), bound=bound.ravel())
        table["return_period"] = np.broadcast_to(periods, level.shape).ravel()
        table = only(table, job.chosen_imts(imts))
    table.attrs["notes"] = give(notes)
    return table


def _rock_levels_note(
    job: FinishedJob, sites: pd.DataFrame, measures: list[int], level: np.ndarray, mark: np.ndarray
) -> list[str]:
    """A note if any of (sites, statistics, IMTs, periods) of motions is below its `soil_floor`."""
    if not job.is_amplified or not job.input_file("amplification"):
        return []
    lowest = np.where(mark == "below", job.levels[0, 0], np.nan_to_num(level, nan=np.inf))
    floors = [[soil_floor(job, row, m) for m in measures] for row in sites.index]
    is_low = (lowest.min(axis=(1, 3))[:, measures] < floors).any(axis=0)
    if not is_low.any():
        return []
    imts = [job.imts[m] for m in np.array(measures)[is_low]]
    return [
        f"The job's levels on rock start too high, at {job.rock_levels[measures[0], 0]:.3g}, for "
        f"its motions of {listed(imts)} on soil. The convolution leaves out every weaker motion on "
        "rock, so those motions, and their bounds, may be too low. Start "
        "intensity_measure_types_and_levels lower."
    ]


@formerly(job="curves")  # so that a job can be given by the keyword that the others take
def design_motions(
    curves: pd.DataFrame | JobLike,
    return_periods: PeriodChoice = None,
    *,
    sites: SiteChoice = None,
    imts: ImtChoice = None,
) -> pd.DataFrame:
    """Interpolate hazard curves to the ground motion at each return period.

    :param curves: a table from :func:`hazard_curves` or :func:`fractiles`, or a job for its
        :func:`hazard_curves`
    :param return_periods: in years. Left out, they are a job's, or else 475, 2,475 and 10,000
    :param sites: numbers, or for a job also names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :returns: a row for each curve and return period: the columns of `curves`, with `level` in g for
        PGA and SA, and `return_period`, and `mark` and `bound` as in :func:`uniform_hazard`

    >>> curve = {"site": 0, "statistic": "mean", "imt": "PGA", "years": 1}
    >>> curves = pd.DataFrame(curve | {"level": [0.1, 0.4], "poe": [1e-3, 1e-5]})
    >>> design_motions(curves, [10_000, 1e6])[["return_period", "level", "mark"]].round(3)
       return_period  level   mark
    0        10000.0    0.2
    1      1000000.0    NaN  above
    """
    if not isinstance(curves, pd.DataFrame):
        with open_job(curves) as job:
            return_periods = periods_for(job, return_periods)
            give(catalogue_note(job, max(return_periods)))
            curves, sites = hazard_curves(job, sites), None
    if "mark" in curves:
        raise ValueError(
            "these are design motions, and not hazard curves. Give the job, or its hazard_curves"
        )
    if absent := [
        x for x in ("site", "statistic", "imt", "years", "poe", "level") if x not in curves
    ]:
        raise ValueError(
            f"give curves from hazard_curves or fractiles: these lack {listed(absent)}"
        )
    if sites is not None and (wanted_sites := selection(sites, "sites")):
        known = set(curves["site"])
        if absent := [each for each in wanted_sites if each not in known]:
            raise NoSuchSite(f"the curves have no site {absent[0]}: choose by the column `site`")
        curves = curves[curves["site"].isin(wanted_sites)]
    curves = curves[curves["imt"].isin(chosen_from(list(curves["imt"].unique()), imts))]
    periods = as_numbers(
        RETURN_PERIODS if return_periods is None else return_periods, "return_periods"
    )
    if not periods or not all(0 < each < math.inf for each in periods):
        raise ValueError(f"return periods are years above 0, not {return_periods}")
    periods, number = checked_periods(periods), _curve_numbers(curves)
    ordered = curves.iloc[np.lexsort((curves["level"], number))]
    poes, levels, years = (
        ordered[k].to_numpy().reshape(number.max() + 1, -1) for k in ("poe", "level", "years")
    )
    level, bound, wanted = np.zeros((3, len(poes), len(periods)))
    mark = np.zeros(level.shape, "U5")
    for time in np.unique(years):  # the curves may be of several jobs
        own = years[:, 0] == time
        wanted[own] = at = probabilities(periods, time)
        level[own], mark[own], bound[own] = motions(poes[own], levels[own], at)
    table = ordered.iloc[np.arange(0, poes.size, poes.shape[1]).repeat(len(periods))]
    table = (
        table.drop(columns="period", errors="ignore")
        .reset_index(drop=True)
        .assign(
            poe=wanted.ravel(),
            level=level.ravel(),
            return_period=np.tile(periods, len(poes)),
            mark=mark.ravel(),
            bound=bound.ravel(),
        )
    )
    return with_period(table)


def _curve_numbers(curves: pd.DataFrame) -> np.ndarray:
    """Which curve each row is of. Several jobs' differ in place, or in a column of the user's."""
    keys = [x for x in ("site", "lon", "lat", "statistic", "imt", "years") if x in curves]
    number = curves.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()
    if is_mixed := _is_mixed(curves, number):
        keys += [x for x in curves if x not in (*keys, "level", "poe") and curves[x].dtype != float]
        number = curves.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()
    counts = set(np.bincount(number))
    if is_mixed and (counts == {1} or _is_mixed(curves, number)):
        raise ValueError(
            "some of these curves have the same site, statistic and imt, and cannot be told apart. "
            "Give each job's curves alone, or add a column of text that names the job"
        )
    if len(counts) != 1:
        raise ValueError("give whole curves, each with all of its levels and as many as the rest")
    return number


def _is_mixed(curves: pd.DataFrame, number: np.ndarray) -> bool:
    """Two curves that are taken for one repeat a level, or rise by more than rounding could."""
    order = np.lexsort((curves["level"], number))
    level, poe, statistic = (curves[k].to_numpy()[order] for k in ("level", "poe", "statistic"))
    rises = (poe[1:] > 1.05 * poe[:-1] + 1e-6) & (statistic[1:] != "std")
    return bool(((np.diff(number[order]) == 0) & ((np.diff(level) == 0) | rises)).any())


def catalogue_note(job: FinishedJob, return_period: float) -> list[str]:
    """A note if a job's curves are counts of simulated earthquakes, too few for a return period."""
    if (years := job.catalogue_years) is None or return_period <= years / 10:
        return []
    return [
        f"The job's curves come from {years:,.0f} years of simulated earthquakes, so its motions "
        f"beyond about {years / 10:,.0f} years rest on fewer than ten exceedances. Raise "
        "ses_per_logic_tree_path, or run a classical job."
    ]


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


def only(table: pd.DataFrame, imts: list[str]) -> pd.DataFrame:
    """A table's rows for some intensity measures, with their `period`."""
    return with_period(table[table["imt"].isin(imts)].reset_index(drop=True))


def checked_periods(return_periods: PeriodChoice) -> list[float]:
    periods = as_numbers(return_periods, "return_periods")
    for each in periods:
        if not 1 <= each < math.inf:
            raise ValueError(f"a return period is in years, from 1 up, such as 2475: not {each:g}")
    return periods


def periods_for(job: FinishedJob, return_periods: PeriodChoice) -> list[float]:
    """Those that are given, or else those of the job's `poes`, or else the usual ones."""
    if given := checked_periods(return_periods):
        return given
    own = [-job.years / math.log1p(-poe) for poe in job.poes if 0 < poe < 1]
    return own or list(RETURN_PERIODS)


def probabilities(return_periods: Sequence[float] | np.ndarray, years: float) -> np.ndarray:
    return -np.expm1(-years / np.array(return_periods))


def annual_rates(curves: pd.DataFrame) -> pd.Series:
    """NaN where a probability is stored as 1, which tells nothing of the rate."""
    return -np.log1p(-curves["poe"].where(curves["poe"] < 1)) / curves["years"]
