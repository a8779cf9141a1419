"""`oq-ena design`."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from . import plot_job

#: The keys of `results.design.kinds.KINDS`, which is slow to import.
KINDS = ("risk-targeted", "performance-based", "conditional", "controlling-earthquakes")


def design_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The flags whose values go to `design_tables` under the same names."""
    flags = [
        click.option(
            "--beta",
            type=float,
            help="The logarithmic standard deviation of capacity, for the risk-targeted spectrum.  "
            "[default: 0.6]",
        ),
        click.option(
            "--maximum-direction",
            is_flag=True,
            help="Take the risk-targeted spectrum to the direction of greatest motion.",
        ),
        click.option(
            "--conditioning-imt",
            metavar="IMT",
            help="What the conditional spectrum is given.  [default: the job's SA nearest 1 s]",
        ),
    ]
    for flag in reversed(flags):
        command = flag(command)
    return command


@click.command(cls=plot_job.JobCommand)
@click.argument("job")
@click.option(
    "--kind",
    "kinds",
    type=click.Choice(KINDS),
    multiple=True,
    help="Repeats.  [default: all that the job can give]",
)
@design_options
@plot_job.sites
@plot_job.return_periods(
    "for the conditional spectrum the job's poes, and for the earthquakes 10000 and 100000"
)
@click.option(
    "--annual-frequency",
    "frequencies",
    type=click.FloatRange(0, 1, min_open=True),
    multiple=True,
    help="In place of a return period, such as 1e-4. Repeats.",
)
@click.option("--csv", type=Path, metavar="FOLDER", help="Save each table, and the notes.")
@click.option("--output", type=Path, metavar="FILE", help="Plot them: a .png, .svg or .pdf file.")
@click.option(
    "--against",
    type=click.Choice(("period", "frequency")),
    default="period",
    show_default=True,
    help="The plot's axis.",
)
def design(
    job: str,
    kinds: tuple[str, ...],
    sites: dict[int | str, str],
    return_periods: tuple[float, ...],
    frequencies: tuple[float, ...],
    csv: Path | None,
    output: Path | None,
    against: str,
    **options: Any,
) -> None:
    """Design spectra of a finished job, beside its uniform hazard spectra.

    They are the risk-targeted spectrum of ASCE 7, the performance-based spectrum and controlling
    earthquakes of Regulatory Guide 1.208, and the conditional mean spectrum. JOB is a job's number,
    -1 for the latest, its calc_N.hdf5, or its job.ini or folder.
    """
    from ..plots.jobs import site_names
    from ..report.design_files import printed, save
    from ..results import HazardNote, open_job
    from ..results.design.cautions import our_methods
    from ..results.design.kinds import KINDS as ALL
    from ..results.design.kinds import design_tables

    periods = [*return_periods, *(1 / each for each in frequencies)]
    if periods and kinds and not any("return_periods" in ALL[kind].takes for kind in kinds):
        raise ValueError(f"the standard sets the return periods of the {kinds[0]} spectrum")
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=HazardNote))
        finished = stack.enter_context(open_job(job))
        names = site_names(finished, sites, most=10 if output else len(finished.sitecol))
        progress = stack.enter_context(plot_job.progress_bar())
        skipped: list[str] | None = None if kinds else []
        tables = design_tables(
            finished,
            kinds or KINDS,
            sites=list(names),
            return_periods=periods,
            progress=progress,
            skipped=skipped,
            **options,
        )
        notes = [*finished.notes, *our_methods(finished, list(names)), *(skipped or ())]
    save(tables, names, notes, csv, output, against)
    click.echo(printed(tables, names, notes))


COMMANDS = [design]
