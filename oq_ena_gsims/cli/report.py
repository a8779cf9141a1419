"""`oq-ena report`."""

import gc
import os
from pathlib import Path
from typing import Any

import click

from . import plot_job
from .common import plain_warnings
from .design import KINDS, design_options

#: Each holds a job, in about half a gigabyte.
MOST_WORKERS = 8


@click.command(cls=plot_job.JobCommand)
@plot_job.datastore
@plot_job.other_jobs
@click.option("--output", type=Path, required=True, help="An .html file.")
@click.option("--csv", type=Path, metavar="FOLDER", help="Write the numbers behind every figure.")
@click.option("--xlsx", type=Path, metavar="FILE", help="Write the tables as a workbook.")
@plot_job.sites
@plot_job.return_periods(plot_job.DESIGN_PERIODS)
@click.option(
    "--annual-frequency",
    "annual_frequencies",
    type=float,
    multiple=True,
    help="Of exceedance, such as 1e-4, with or in place of return periods. Repeats.",
)
@plot_job.fractiles
@plot_job.imts(plot_job.KEY_MEASURES, "An intensity measure to disaggregate and examine")
@plot_job.groups
@click.option("--design", type=click.Choice(KINDS), multiple=True, help="Add this. Repeats.")
@design_options
@click.option("--title", default="", help="[default: the site's name, or the job's description]")
@click.option("--client", default="", help="Whom the report is for.")
@click.option("--author", default="", help="Who prepared it.")
@click.option(
    "--workers",
    type=click.IntRange(1),
    help="The processes that share several jobs.  [default: one for each core, up to 8]",
)
def report(datastore: str, others: tuple[str, ...], workers: int | None, **settings: Any) -> None:
    """Write a site study of finished classical or disaggregation jobs, as one HTML page.

    JOB is a job's number, -1 for the latest, its calc_N.hdf5, its job.ini or its folder, or a
    folder of jobs. A job of more than ten sites needs --site.
    """
    gc.set_threshold(100_000)  # collecting at the usual pace takes a twentieth of the time
    from ..report import write_report

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = workers or min(cores or 1, MOST_WORKERS)
    with plain_warnings(), plot_job.progress_bar("Writing the report") as progress:
        points = write_report([datastore, *others], **settings, workers=workers, progress=progress)
    for point in points:
        click.echo(f"Note: {point}", err=True)


COMMANDS = [report]
