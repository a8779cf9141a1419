"""`oq-ena usgs-job`."""

import shlex
from functools import partial
from pathlib import Path
from typing import Any

import click

from . import common

_say = partial(click.echo, err=True)


@click.command("usgs-job")
@click.argument("model", type=Path)
@click.option("--lon", type=float, help="The site's longitude, from -100 to -65.")
@click.option("--lat", type=float, help="The site's latitude, from 24.6 to 50.")
@click.option("--name", help="The site's name, for reports.")
@click.option(
    "--sites",
    type=Path,
    metavar="FILE",
    help="A list of sites, in place of those three: a CSV or .xlsx file with the columns name, "
    "longitude, latitude and optionally vs30.",
)
@click.option("--sheet", help="The workbook's sheet that has the list.")
@click.option(
    "--output",
    type=Path,
    required=True,
    metavar="FOLDER",
    help="The job's folder. For a list, each site gets a folder in it.",
)
@click.option(
    "--run",
    is_flag=True,
    help="Run the jobs too, one on each core. Those that have already been run are skipped.",
)
@click.option(
    "--relations",
    type=click.Choice(("2008", "2002")),
    default="2008",
    show_default=True,
    help="The ground-motion trees. With those of 2002 the job is no USGS product.",
)
@click.option(
    "--vs30",
    type=float,
    help="The site's Vs30, from 180 to 3,000 m/s. In a list, it is for the rows that give none.",
)
@common.option_pairs("site=hard_rock, or spectrum=extended for PGV and 0.01 to 10 s. Repeats.")
@click.option(
    "--imt",
    "imts",
    multiple=True,
    help="An intensity measure: PGA, SA(0.2), 0.2s or 5Hz. Repeats.  [default: PGA and the "
    "USGS's six periods]",
)
def usgs_job(
    model: Path,
    output: Path,
    run: bool,
    relations: str,
    vs30: float | None,
    options: dict[str, Any],
    imts: tuple[str, ...],
    **where: Any,
) -> None:
    """Write a job for an eastern site, or for each of a list, from the USGS's 2008 hazard model.

    MODEL is a clone of https://github.com/usgs/nshm-cous-2008. That edition is superseded for
    design. A site is on the B/C boundary, at 760 m/s, unless you choose another.

    \b
    oq-ena usgs-job nshm-cous-2008 --lon -90.05 --lat 35.15 --output memphis --run
    oq-ena usgs-job nshm-cous-2008 --sites dams.csv --output dams --run
    oq-ena report dams --output dams.html
    """
    from .. import usgs_2008
    from ..usgs_2008.job import statements_in

    where = _one_site_or_a_list(where)
    if unknown := sorted(options.keys() - {"site", "spectrum"}):
        raise ValueError(f"usgs-job has no option {unknown[0]}: -o takes site and spectrum")
    choices: dict[str, Any] = options | {"relations": int(relations), "vs30": vs30, "imts": imts}
    with common.plain_warnings():
        if "sites" in where:
            jobs = usgs_2008.write_jobs(model, output, **where, **choices)
        else:
            jobs = [usgs_2008.write_job(model, output, **where, **choices)]
    for note in statements_in(jobs):
        _say(f"Note: {note}")
    count = f"{len(jobs)} job{'s' * (len(jobs) > 1)}"
    if run:
        try:
            usgs_2008.run_jobs(jobs, progress=_say)
        except KeyboardInterrupt:
            _say("Stopped. The same command will run only the jobs that are left.")
            raise SystemExit(130) from None
        report = shlex.join([str(output), "--output", f"{output.resolve().name}.html"])
        click.echo(f"Finished {count}. For the report: oq-ena report {report}")
    elif "sites" in where:
        click.echo(f"Wrote {count} in {output}. To run them, repeat this command with --run.")
    else:
        click.echo(f"Wrote the job. Run it with: oq engine --run {shlex.quote(str(jobs[0]))}")


def _one_site_or_a_list(flags: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in flags.items() if value is not None}
    if "sites" in given:
        if extra := sorted(given.keys() - {"sites", "sheet"}):
            raise click.UsageError(
                f"--{extra[0]} is for one site. With --sites, the list gives it."
            )
    elif not given.keys() >= {"lon", "lat"}:
        raise click.UsageError("Give --lon and --lat for one site, or --sites for a list.")
    elif "sheet" in given:
        raise click.UsageError("--sheet is for the workbook that --sites names.")
    return given


COMMANDS = [usgs_job]
