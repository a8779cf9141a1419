"""`oq-ena usgs-job`."""

import shlex
from pathlib import Path
from typing import Any

import click

from . import common


@click.command("usgs-job")
@click.argument("model", type=Path)
@click.option("--lon", type=float, required=True, help="The site's longitude, from -100 to -65.")
@click.option("--lat", type=float, required=True, help="The site's latitude, from 24.6 to 50.")
@click.option("--output", type=Path, required=True, metavar="FOLDER", help="The job's folder.")
@click.option(
    "--relations",
    type=click.Choice(("2008", "2002")),
    default="2008",
    show_default=True,
    help="The ground-motion trees. With those of 2002 the job is no USGS product.",
)
@click.option("--vs30", type=float, help="The site's Vs30, from 180 to 3,000 m/s.")
@common.option_pairs("site=hard_rock, or spectrum=extended. Repeats.")
@click.option(
    "--imt",
    "imts",
    multiple=True,
    help="An intensity measure: PGA, SA(0.2), 0.2s or 5Hz. Repeats.  [default: PGA and the "
    "USGS's six periods]",
)
def usgs_job(
    model: Path, output: Path, relations: str, options: dict[str, Any], **rest: Any
) -> None:
    """Write a job for one eastern site from the USGS's 2008 hazard model.

    MODEL is a clone of https://github.com/usgs/nshm-cous-2008. That edition is superseded for
    design. The site is on the B/C boundary, at 760 m/s, unless you choose another.

    \b
    oq-ena usgs-job nshm-cous-2008 --lon -90.05 --lat 35.15 --output memphis
    oq engine --run memphis/job.ini
    oq-ena report -1 --output memphis.html
    """
    from ..usgs_2008 import statements, write_job
    from ..usgs_2008.choices import JobChoices

    if unknown := sorted(options.keys() - {"site", "spectrum"}):
        raise ValueError(f"usgs-job has no option {unknown[0]}: -o takes site and spectrum")
    with common.plain_warnings():
        job = write_job(model, output, relations=int(relations), **options, **rest)
    choices = JobChoices.checked(int(relations), vs30=rest["vs30"], imts=rest["imts"], **options)
    for note in [statements.EDITION, *choices.departures]:
        click.echo(f"Note: {note}", err=True)
    click.echo(f"Wrote the job. Run it with: oq engine --run {shlex.quote(str(job))}")


COMMANDS = [usgs_job]
