"""`oq-ena report`."""

from pathlib import Path
from typing import Any

import click

from . import plot_job
from .common import plain_warnings


@click.command(cls=plot_job.JobCommand)
@plot_job.datastore
@click.option("--output", type=Path, required=True, help="An .html file.")
@click.option("--csv", type=Path, metavar="FOLDER", help="Write the numbers behind every figure.")
@click.option("--xlsx", type=Path, metavar="FILE", help="Write the page's tables as a workbook.")
@plot_job.sites
@plot_job.return_periods(plot_job.DESIGN_PERIODS)
@plot_job.fractiles
@plot_job.imts(plot_job.KEY_MEASURES, "An intensity measure to disaggregate and examine")
def report(datastore: str, output: Path, **settings: Any) -> None:
    """Write a site study of a finished classical or disaggregation job, as one HTML page.

    JOB is its number, -1 for the latest, or its calc_N.hdf5. A job of more than ten sites needs
    --site.
    """
    from ..report import write_report
    from ..results import datastore_path

    with plain_warnings(), plot_job.progress_bar() as progress:
        points = write_report(datastore_path(datastore), output, **settings, progress=progress)
    for point in points:
        click.echo(f"Note: {point}", err=True)


COMMANDS = [report]
