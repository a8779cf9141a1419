"""The hazard curves and spectra of finished jobs."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack

import pandas as pd
from matplotlib.figure import Figure

from ..results.arguments import PeriodChoice, formerly
from ..results.curves import checked_periods, design_motions, mean_curves, periods_for
from ..results.datastore import FinishedJob, ImtChoice, SiteChoice, open_job
from ..results.datastore.job import one_or_more
from ..results.fractile_curves import mean_and_fractiles
from ..results.gsims_used import extended_measures
from ..results.notes import HazardNote
from .hazard_panels import MOST_PANELS, draw_curves, draw_spectra, has_spectrum
from .jobs import (
    Jobs,
    each_job,
    is_given,
    job_labels,
    share_a_site,
    site_list,
    site_names,
    sites_in_common,
)

#: Gives the rows of some of a job's sites. It is told whether the job is the only one.
Reader = Callable[[FinishedJob, list[int], bool], pd.DataFrame]


@formerly(datastore="job")
def hazard_curves(
    job: Jobs,
    imts: ImtChoice = None,
    sites: SiteChoice = None,
    *,
    quantiles: Sequence[float] | None = None,
    return_periods: PeriodChoice = (),
    annual: bool = False,
    lowest_rate: float | None = None,
    apart: bool | None = None,
) -> Figure:
    """Draw a job's mean hazard curves and fractiles, or the mean curves of several jobs.

    Jobs that share a site are overlaid there. A folder of jobs, or jobs that share no site, are
    drawn as a list of sites.

    :param job: a job as for `results.open_job`, a list or a folder of several, or a mapping from
        labels to them
    :param imts: intensity measures, such as `PGA` or `SA(0.2)`. Left out, all that the jobs share
    :param sites: the first job's site numbers or names, or a mapping from those to labels. Other
        jobs' sites are matched by their place. Left out, all that the jobs share, up to ten. Of a
        list of sites, any by their names or their places in it
    :param quantiles: fractiles from 0 to 1. Left out, as for `results.fractiles` with one job, and
        none with several
    :param return_periods: in years, to mark with lines
    :param annual: draw annual rates, not the job's probabilities. Jobs of different investigation
        times are always drawn so
    :param lowest_rate: per year, where the axis ends. Left out, it shows the whole mean curve
    :param apart: a panel for each site, or one for all. Left out, a few sites are drawn apart if
        there are fractiles or overlaid jobs
    :returns: a matplotlib figure, for :func:`save`
    """
    check_lowest_rate(lowest_rate)
    periods = checked_periods(return_periods) if is_given(return_periods) else []

    def read(each: FinishedJob, own: list[int], is_alone: bool) -> pd.DataFrame:
        chosen.append(each.chosen_imts(imts))
        return _curves(each, own, quantiles, is_alone)

    chosen: list[list[str]] = []
    whole, names = _gathered(job, sites, read)
    if not (shared := [imt for imt in chosen[0] if all(imt in own for own in chosen)]):
        raise ValueError("the jobs have no intensity measure in common")
    whole = pd.concat(whole[whole["imt"] == imt] for imt in shared)
    _check_panels(apart, len(names), len(shared))
    annual = annual or whole["years"].nunique() > 1
    return draw_curves(whole, names, periods, annual, lowest_rate, apart, whole["note"].iloc[0])


@formerly(datastore="job")
def hazard_spectra(
    job: Jobs,
    sites: SiteChoice = None,
    *,
    quantiles: Sequence[float] | None = None,
    return_periods: PeriodChoice = (),
    imts: ImtChoice = None,
    apart: bool | None = None,
) -> Figure:
    """Draw a job's uniform hazard spectra, or the mean spectra of several jobs.

    :param job: as for :func:`hazard_curves`
    :param sites: as for :func:`hazard_curves`
    :param quantiles: as for :func:`hazard_curves`
    :param return_periods: in years. Left out, those of the first job's `poes`
    :param imts: the spectrum's intensity measures. Left out, each job is drawn at all its periods
    :param apart: as for :func:`hazard_curves`
    :returns: a matplotlib figure, for :func:`save`
    """
    periods, extended = list[float](), list[str]()

    def read(each: FinishedJob, own: list[int], is_alone: bool) -> pd.DataFrame:
        if not (periods or each.settings.poes or is_given(return_periods)):
            raise ValueError(
                f"{each.path} has no spectra: the job did not compute them. Give a return period"
            )
        periods[:] = periods or periods_for(each, return_periods)
        table = _curves(each, own, quantiles, is_alone)
        if not has_spectrum(table := table[table["imt"].isin(each.chosen_imts(imts))]):
            raise ValueError("a spectrum needs a job with SA at two or more periods")
        if each.is_classical and not table["note"].iloc[0]:
            extended.extend(extended_measures(each, own))
        return design_motions(table, periods)

    whole, names = _gathered(job, sites, read)
    _check_panels(apart, len(names), len(periods))
    return draw_spectra(whole, names, extended, apart, whole["note"].iloc[0])


def check_lowest_rate(lowest_rate: float | None) -> None:
    if lowest_rate is not None and not 0 < lowest_rate < 1:
        raise ValueError(f"the lowest rate is per year, such as 1e-7: not {lowest_rate:g}")


def _check_panels(apart: bool | None, sites: int, each: int) -> None:
    if apart and sites > MOST_PANELS:
        raise ValueError(f"{sites * each} panels are too many: choose some sites with --site")


def _curves(
    job: FinishedJob, sites: list[int], quantiles: Sequence[float] | None, is_alone: bool
) -> pd.DataFrame:
    """Rows of `mean_and_fractiles`, with its `note`. Unasked, only a lone job has fractiles."""
    if quantiles is None and not is_alone:
        return mean_curves(job, sites).assign(rule="", note="")
    table, note = mean_and_fractiles(job, quantiles, sites)
    return table.assign(note=note)


def _gathered(jobs: Jobs, sites: SiteChoice, read: Reader) -> tuple[pd.DataFrame, dict[int, str]]:
    """The rows of every job under one numbering of the sites, and the sites' names.

    Jobs that are overlaid have their label as `job`.
    """
    given, tables = each_job(jobs), []

    def add(job: FinishedJob, /, numbers: Mapping[int, int], **labels: str) -> None:
        """`numbers` has the job's own for each site."""
        try:
            table = read(job, list(numbers.values()), len(given) == 1)
        except ValueError as error:
            if len(given) == 1:
                raise
            raise ValueError(f"{job.path}: {error}") from error
        pairs = pd.DataFrame({"own": list(numbers.values()), "site": list(numbers)})
        tables.append(table.rename(columns={"site": "own"}).merge(pairs).assign(**labels))

    is_folder = len(given) > (len(jobs) if isinstance(jobs, Mapping) else len(one_or_more(jobs)))
    if len(given) > 1 and (is_folder or not share_a_site(given)):
        listed, left_out = site_list(jobs, sites)
        for name, reason in left_out:
            warnings.warn(f"{name} is left out: {reason}", HazardNote, stacklevel=4)
        for _, rows in listed.groupby("turn"):
            with open_job(rows["job"].iloc[0]) as job:
                add(job, dict(zip(rows["site"], rows["own"], strict=True)))
        return pd.concat(tables), dict(zip(listed["site"], listed["name"], strict=True))
    with ExitStack() as stack:
        opened = [stack.enter_context(open_job(each)) for each in given]
        labels = list(jobs) if isinstance(jobs, Mapping) else job_labels(opened)
        shared = sites_in_common(opened, sites)
        for job, label, numbers in zip(opened, labels, shared, strict=True):
            add(job, numbers, **{"job": label} if len(opened) > 1 else {})
        names = site_names(opened[0], sites, math.inf)
    return pd.concat(tables), {site: names[site] for site in shared[0]}
