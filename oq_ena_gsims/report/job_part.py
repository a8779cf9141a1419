"""One job's part of a report, made in this process or, for a list of jobs, on every core."""

import gc
import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

from ..core.relation import Relation
from ..engine.start import start
from ..results import HazardNote
from ..results.datastore import FinishedJob, JobLike, open_job
from ..results.gsims_used import trees_at
from . import basis_section, detail_tables, gsim_section, inputs_section, methods_section
from .choices import Choices
from .csv_files import csv_texts
from .document import Block
from .site_results import SiteResults, results_by_site
from .site_section import site_section

#: The tables that page one needs.
IN_SUMMARY = (
    "hazard_curves",
    "uniform_hazard",
    "group_shares",
    "group_summary",
    "risk-targeted",
    "performance-based",
)


class SitePart(NamedTuple):
    results: SiteResults
    body: list[Block]
    details: list[Block]


class JobPart(NamedTuple):
    #: Its datastore, and any parents'.
    files: list[Path]
    description: str
    is_usgs: bool
    #: Of its motions, in words.
    component: str
    sites: list[SitePart]
    #: The sections that jobs may share, by their names.
    shared: dict[str, list[Block]]
    #: What tells this run from any other.
    identity: dict[str, str]
    #: Each of our relations, by its class's name, with each set of options in use.
    relations: dict[str, list[Relation]]
    #: The lines of each CSV file, with its headings.
    csv: dict[str, str]


class Task(NamedTuple):
    job: JobLike
    #: The sites' names, and their numbers in the report, by the job's numbers for them.
    names: Mapping[int, str]
    numbers: Mapping[int, int]


def job_part(task: Task, choices: Choices, step: Callable[[], None] = lambda: None) -> JobPart:
    """`step` is called as the work goes on."""
    # Each note is also a finding, or stands beside its table.
    with warnings.catch_warnings(action="ignore", category=HazardNote), open_job(task.job) as job:
        job.check_classical()
        trees = trees_at(job, list(task.names))
        by_site, sites = results_by_site(job, task.names, choices, step), []
        csv = csv_texts({task.numbers[k]: x for k, x in by_site.items()}) if choices.has_csv else {}
        models = gsim_section.models_used(job, list(task.names))
        every = list(by_site.values())
        shared = {
            "basis": list(basis_section.section(job, trees, every, models)),
            "inputs": list(inputs_section.section(job, trees, models, choices)),
            "models": list(gsim_section.section(models)),
            "methods": list(methods_section.section(job, trees[0], every)),
        }
        for site in every:
            body, moved = site_section(site, step)
            sites.append(SitePart(site, body, moved + detail_tables.beyond(site, body + moved)))
            site.tables = {name: site.tables[name] for name in IN_SUMMARY if name in site.tables}
        return JobPart(
            [job.path, *(each.path for each in job.parents)],
            job.settings.description,
            basis_section.is_usgs(job),
            basis_section.component(job, models),
            sites,
            shared,
            inputs_section.identity(job, trees[0], len(sites)),
            gsim_section.ours_in_use(models),
            csv,
        )


def job_parts(tasks: Sequence[Task], choices: Choices, workers: int) -> Iterator[JobPart | str]:
    """Each job's part in their order, or why it has none."""
    if min(workers, len(tasks)) < 2 or any(isinstance(each.job, FinishedJob) for each in tasks):
        yield from (_part_or_reason(each, choices) for each in tasks)
        return
    # A fork has the engine imported already. Only Linux can fork safely.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(min(workers, len(tasks)), context, _start_worker)
    try:
        yield from pool.map(_part_or_reason, tasks, [choices] * len(tasks))
    except BrokenProcessPool:
        raise OSError(
            "a process that was writing the report ended without a word, as when memory runs out. "
            "Try fewer workers"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to answer
    start(lambda: None)
    gc.freeze()  # or each collection walks through the engine, which a fork then has to copy


def _part_or_reason(task: Task, choices: Choices) -> JobPart | str:
    try:
        return job_part(task, choices)
    except ValueError as error:
        return str(error)
