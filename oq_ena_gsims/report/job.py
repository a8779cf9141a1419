"""A report on finished hazard jobs, for a reviewer: one page, and its tables in other files."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..engine.imts import measures
from ..files.file_types import CSV, REPORT_WORKBOOK, WEB_PAGE
from ..files.safe_write import check_output, whole_file
from ..plots.jobs import (
    MOST_SITES,
    Jobs,
    LeftOut,
    each_job,
    is_given,
    key_measures,
    site_list,
    site_names,
    usual_measures,
)
from ..results import HazardNote
from ..results.arguments import PeriodChoice, formerly
from ..results.contributions import Progress
from ..results.curves import checked_periods, periods_for
from ..results.datastore import FinishedJob, ImtChoice, SiteChoice, open_job
from ..results.datastore.job import one_or_more
from ..results.design.kinds import check_options
from .choices import Choices, periods_of
from .csv_files import file_names, write_csv
from .job_part import JobPart, Task, job_part, job_parts
from .outline import whole_report
from .page import write_page
from .site_results import STEPS
from .site_section import MOST_FIGURES
from .workbook import write_workbook

#: Takes the job's own return periods, the intensity measures, and whether there are several sites.
Chooser = Callable[[list[float], list[str], bool], Choices]


@formerly(datastore="job")
def write_report(
    job: Jobs,
    output: str | PathLike[str],
    sites: SiteChoice = None,
    *,
    return_periods: PeriodChoice = (),
    annual_frequencies: float | Sequence[float] | None = None,
    quantiles: Sequence[float] | None = None,
    imts: ImtChoice = None,
    groups: Mapping[str, Sequence[str]] | None = None,
    design: str | Sequence[str] = (),
    beta: float | None = None,
    maximum_direction: bool = False,
    conditioning_imt: str | float | None = None,
    title: str = "",
    client: str = "",
    author: str = "",
    csv: str | PathLike[str] | None = None,
    xlsx: str | PathLike[str] | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> list[str]:
    """Write a site study of finished jobs, as one HTML page. All files are written, or none.

    :param job: a classical or disaggregation job as for `results.open_job`, or a list or a folder
        of several. Of several, one that has not finished is named, and the rest are reported
    :param output: the page, whose name ends in `.html`
    :param sites: numbers or names, or a mapping from those to labels. Left out, they are all. A job
        of more than ten needs them. Several jobs' sites are numbered through, from 0
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param annual_frequencies: of exceedance, per year, with or in place of `return_periods`
    :param quantiles: fractiles from 0 to 1. Left out, as for `results.fractiles`
    :param imts: the intensity measures of the summary, disaggregation, sources, branches and
        ranges. Left out, PGA and the job's SA nearest 0.2 and 1 s. Curves and spectra have all
    :param groups: names for groups of sources, as for `results.source_shares`
    :param design: any of `risk-targeted`, `performance-based`, `conditional` and
        `controlling-earthquakes`
    :param beta: as for `results.risk_targeted_spectrum`
    :param maximum_direction: likewise
    :param conditioning_imt: that of the conditional spectrum. Left out, the SA nearest 1 s
    :param title: left out, it names the site, or is the job's description
    :param client: whom the report is for
    :param author: who prepared it
    :param csv: a folder for the numbers behind every figure, at every intensity measure
    :param xlsx: a workbook for the tables, whose name ends in `.xlsx`
    :param workers: how many processes share several jobs. With more than 1 on Windows or macOS, a
        script must call this under ``if __name__ == "__main__":``
    :param progress: called with the work done, and the total
    :returns: the errors, warnings and points to note of page one, each with its code and remedy
    """
    kinds, given = list(dict.fromkeys(one_or_more(design or ()))), each_job(job)
    options: dict[str, Any] = {"beta": beta, "maximum_direction": maximum_direction}
    options["conditioning_imt"] = conditioning_imt
    check_options(kinds, **options)
    if not (isinstance(workers, int) and workers > 0):
        raise ValueError(f"workers is a whole number from 1 up, not {workers!r}")
    as_frequencies = periods_of(annual_frequencies)
    periods = checked_periods(return_periods) if is_given(return_periods) else []
    periods = list(dict.fromkeys(periods + as_frequencies))

    def choose(own_periods: list[float], key: list[str], has_several_sites: bool) -> Choices:
        return Choices(
            periods or own_periods,
            bool(periods) or len(given) > 1,
            as_frequencies,
            key,
            is_given(imts),
            quantiles,
            groups or True,
            kinds,
            options,
            bool(csv),
            has_several_sites,
            len(given) > 1,
        )

    told = progress or (lambda done, total: None)
    # Each note on the hazard is also a finding.
    with warnings.catch_warnings(action="ignore", category=HazardNote), ExitStack() as stack:
        alone = stack.enter_context(open_job(given[0])) if len(given) == 1 else None
        outputs = _outputs(Path(output), csv, xlsx, kinds)
        if alone:
            parts, left_out = [_of_one(alone, sites, imts, choose, told)], list[LeftOut]()
        else:
            parts, left_out = _of_list(*site_list(job, sites), imts, choose, workers, told)
    cover, blocks, notes = whole_report(parts, left_out, title, client, author)
    writers: list[Callable[[Path], None]] = [partial(write_page, cover=cover, blocks=blocks)]
    if xlsx:
        writers.append(partial(write_workbook, cover=cover, blocks=blocks))
    if csv:
        Path(csv).mkdir(parents=True, exist_ok=True)
        texts = ([each.csv[name] for each in parts] for name in file_names(kinds))
        writers += [partial(write_csv, texts=own) for own in texts]
    inputs = [path for each in parts for path in each.files]
    with ExitStack() as stack:  # so that no file is replaced until all are written
        for (path, kind), write in zip(outputs.items(), writers, strict=True):
            write(stack.enter_context(whole_file(path, inputs, kind)))
    return notes


def _of_one(
    job: FinishedJob, sites: SiteChoice, imts: ImtChoice, choose: Chooser, progress: Progress
) -> JobPart:
    job.check_classical()
    names = site_names(job, sites, len(job.sitecol) if is_given(sites) else MOST_SITES)
    choices = choose(periods_for(job, None), key_measures(job, imts), len(names) > 1)
    steps, total = count(1), STEPS + MOST_FIGURES * len(names)
    task = Task(job, names, {site: site for site in names})
    part = job_part(task, choices, lambda: progress(next(steps), total))
    progress(total, total)
    return part


def _of_list(
    sites: pd.DataFrame,
    left_out: list[LeftOut],
    imts: ImtChoice,
    choose: Chooser,
    workers: int,
    progress: Progress,
) -> tuple[list[JobPart], list[LeftOut]]:
    shared = [imt for imt in sites["imts"].iloc[0] if all(imt in own for own in sites["imts"])]
    if not shared:
        raise ValueError("the jobs have no intensity measure in common")
    key = (
        list(dict.fromkeys(measures(one_or_more(imts))))
        if is_given(imts)
        else usual_measures(shared)
    )
    if absent := [imt for imt in key if imt not in shared]:
        raise ValueError(f"not every job has {absent[0]}: they share {', '.join(shared)}")
    choices = choose(sites["return_periods"].iloc[0], key, len(sites) > 1)
    tasks = []
    for _, own in sites.groupby("turn"):
        by_own = own.set_index("own")
        tasks.append(Task(own["job"].iloc[0], by_own["name"].to_dict(), by_own["site"].to_dict()))
    parts, refused = [], []
    for done, (task, part) in enumerate(
        zip(tasks, job_parts(tasks, choices, workers), strict=True)
    ):
        if isinstance(part, str):
            refused += [LeftOut(name, part) for name in task.names.values()]
        else:
            parts.append(part)
        progress(done + 1, len(tasks))
    if not parts:
        raise ValueError(refused[0].reason)
    return parts, left_out + refused


def _outputs(
    page: Path, csv: str | PathLike[str] | None, xlsx: str | PathLike[str] | None, design: list[str]
) -> dict[Path, str]:
    """Each file to write, and its kind. What cannot be written is refused before the work."""
    if page.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"cannot write {page}: its name must end in .html")
    if xlsx and Path(xlsx).suffix.lower() != ".xlsx":
        raise ValueError(f"cannot write {xlsx}: its name must end in .xlsx")
    kinds = {page: WEB_PAGE} | ({Path(xlsx): REPORT_WORKBOOK} if xlsx else {})
    if csv:
        if Path(csv).exists() and not Path(csv).is_dir():
            raise ValueError(f"cannot write the tables in {csv}: it is not a folder")
        if Path(csv).resolve() in map(Path.resolve, kinds):
            raise ValueError(
                f"cannot write the tables in {csv}: that is the name of another output"
            )
        kinds |= {Path(csv, f"{name}.csv"): CSV for name in file_names(design)}
    for path, kind in kinds.items():
        if not csv or Path(csv).exists() or path.parent.resolve() != Path(csv).resolve():
            check_output(path, (), kind)
    return kinds
