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
@plot_job.sites
@plot_job.return_periods(plot_job.DESIGN_PERIODS)
@plot_job.fractiles
@plot_job.imts(plot_job.KEY_MEASURES, "A measure for the branches and ranges")
def report(datastore: str, output: Path, **settings: Any) -> None:
    """Write one page on a finished classical job, for a reviewer.

    JOB is its number, -1 for the latest, or its calc_N.hdf5. A job of more than ten sites needs
    --site.
    """
    from ..report import write_report
    from ..results import datastore_path

    with plain_warnings():
        points = write_report(datastore_path(datastore), output, **settings)
    for point in points:
        click.echo(f"Note: {point}", err=True)


COMMANDS = [report]
