"""`oq-ena plot`, for a finished job."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from .common import plain_warnings
from .plot import output, plot

KEY_MEASURES = "PGA, and SA nearest 0.2 and 1 s"
DESIGN_PERIODS = "the job's poes, or 475, 2475 and 10000"
#: Work that goes on for more seconds than the first shows its progress. In a file or a pipe that
#: is a line each time that the second have passed.
PATIENCE, BETWEEN_LINES = 2, 5


def _named(ctx: click.Context, param: click.Parameter, texts: Iterable[str]) -> dict[str, str]:
    return {site.strip(): name.strip() for site, _, name in (text.partition("=") for text in texts)}


class JobCommand(click.Command):
    """A command whose JOB may be negative, which click would take for an unknown option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.ignore_unknown_options = any(x[:1] == "-" and x[1:].isdigit() for x in args)
        return super().parse_args(ctx, args)


def _groups(ctx: click.Context, param: click.Parameter, texts: Iterable[str]) -> Any:
    found: dict[str, list[str]] = {}
    for text in texts:
        name, _, sources = (part.strip() for part in text.partition("="))
        if not (name and sources):
            raise click.BadParameter(f"{text!r}: give it as NAME=SOURCE,SOURCE")
        found.setdefault(name, []).extend(each.strip() for each in sources.split(","))
    return found or None


groups = click.option(
    "--group",
    "groups",
    multiple=True,
    callback=_groups,
    metavar="NAME=SOURCES",
    help="Add sources up under a name: their IDs or names, with commas between and * for any "
    "text, as in 'Faults=f1,rift*'. Repeats.",
)
other_jobs = click.argument("others", nargs=-1, metavar="[JOB]...")
datastore = click.argument("datastore", metavar="JOB")
sites = click.option(
    "--site",
    "sites",
    multiple=True,
    callback=_named,
    metavar="SITE",
    help="A site's number from 0, or its custom_site_id (id:7 if that is a number). 2=Nashville "
    "names it. Repeats.",
)
fractiles = click.option(
    "--fractile",
    "quantiles",
    type=float,
    multiple=True,
    callback=lambda ctx, param, values: values or None,
    help="Such as 0.84. Repeats.  [default: the job's quantiles, or 0.16, 0.5 and 0.84]",
)
apart = click.option(
    "--apart/--together",
    default=None,
    help="A panel for each site, or one for all.  [default: apart, for a few sites with "
    "fractiles or several jobs]",
)


def return_periods(default: str) -> Any:
    return click.option(
        "--return-period",
        "return_periods",
        type=float,
        multiple=True,
        help=f"In years. Repeats.  [default: {default}]",
    )


def imts(
    default: str, what: str = "An intensity measure, such as PGA, SA(0.2), 0.2s or 5Hz"
) -> Any:
    words = f"{what}. Repeats.  [default: {default}]"
    return click.option("--imt", "imts", multiple=True, help=words)


def several_jobs(command: Callable[..., Any]) -> Callable[..., Any]:
    command = click.option(
        "--label",
        "labels",
        multiple=True,
        help="What to call each of several jobs, in their order. Repeats.  [default: their "
        "descriptions, or their files' names]",
    )(command)
    return datastore(other_jobs(command))


def bins(name: str, what: str, default: str) -> Any:
    def numbers(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
        try:
            values = [float(each) for each in text.split(",")] if text is not None else [None]
        except ValueError:
            raise click.BadParameter("give a width, or edges with commas between them") from None
        return values if len(values) > 1 else values[0]

    words = (
        f"The bins of {what}: a width, or edges with commas.  [default: the job's, or {default}]"
    )
    return click.option(f"--{name}-bins", callback=numbers, metavar="BINS", help=words)


@contextmanager
def progress_bar(label: str = "Ruptures") -> Iterator[Callable[[int, int], None]]:
    """A `progress` function, which shows a bar or prints lines once the work proves long."""
    times, bars = [time.monotonic()], list[Any]()
    with ExitStack() as stack:

        def progress(done: int, total: int) -> None:
            waited = time.monotonic() - times[-1]
            if not sys.stderr.isatty():
                if waited > BETWEEN_LINES and done < total:
                    click.echo(f"{label}: {done / total:.0%}", err=True)
                    times.append(time.monotonic())
            elif not bars and waited > PATIENCE:
                bar: Any = click.progressbar(length=total, label=label, file=sys.stderr)
                bars.append(stack.enter_context(bar))
            for bar in bars:
                bar.update(done - bar.pos)

        yield progress


def draw(
    kind: str,
    datastore: str,
    output: Path,
    others: tuple[str, ...] = (),
    labels: tuple[str, ...] = (),
    **settings: Any,
) -> None:
    from .. import plots

    given = [datastore, *others]
    if labels and not (others and len(set(filter(None, labels))) == len(labels) == len(given)):
        raise ValueError("--label is for two or more jobs: give one for each, and no two alike")
    jobs = dict(zip(labels, given, strict=True)) if labels else given if others else datastore
    with plain_warnings():
        plots.save(getattr(plots, kind)(jobs, **settings), output, given)


@plot.command(cls=JobCommand)
@several_jobs
@imts("all that the jobs share")
@sites
@fractiles
@return_periods("none are marked")
@click.option("--annual", is_flag=True, help="Annual rates, not the job's probabilities.")
@click.option("--lowest-rate", type=float, help="Per year.  [default: the whole curve]")
@apart
@output
def curves(**settings: Any) -> None:
    """Hazard curves of a finished job, or of several overlaid.

    JOB is a job's number, -1 for the latest, its calc_N.hdf5, its job.ini or its folder, or a
    folder of jobs. Jobs that share a site are overlaid there, and others are drawn as a list of
    sites. Only the means of several jobs are drawn, unless you give --fractile.
    """
    draw("hazard_curves", **settings)


@plot.command(cls=JobCommand)
@several_jobs
@sites
@fractiles
@return_periods("the first job's poes")
@apart
@output
def uhs(**settings: Any) -> None:
    """Uniform hazard spectra of a finished job, or of several overlaid.

    JOB is a job's number, -1 for the latest, its calc_N.hdf5, its job.ini or its folder, or a
    folder of jobs. Jobs that share a site are overlaid there, and others are drawn as a list of
    sites. Only the means of several jobs are drawn, unless you give --fractile.
    """
    draw("hazard_spectra", **settings)


@plot.command(cls=JobCommand)
@datastore
@imts(KEY_MEASURES)
@sites
@return_periods(DESIGN_PERIODS)
@click.option("--by-relation", is_flag=True, help="Take each relation in all its sets at once.")
@output
def sensitivity(**settings: Any) -> None:
    """The design motion under each logic-tree branch, as a tornado chart.

    JOB is a classical job's number, -1 for the latest, its calc_N.hdf5, its job.ini or its folder.
    """
    draw("sensitivity", **settings)


@plot.command(cls=JobCommand)
@datastore
@imts(KEY_MEASURES)
@sites
@return_periods(DESIGN_PERIODS)
@bins("mag", "magnitude", "0.2")
@bins("distance", "rupture distance, in km", "20")
@bins("epsilon", "epsilon", "0.5")
@output
def disaggregation(**settings: Any) -> None:
    """The mean hazard by magnitude, distance and epsilon.

    JOB is a classical or disaggregation job's number, -1 for the latest, its calc_N.hdf5, its
    job.ini or its folder. It must have no more sites than its max_sites_disagg (10), so that the
    engine stored its ruptures.
    """
    with progress_bar() as progress:
        draw("disaggregation", **settings, progress=progress)


@plot.command(cls=JobCommand)
@datastore
@imts(KEY_MEASURES)
@sites
@return_periods(DESIGN_PERIODS)
@click.option("--lowest-rate", type=float, default=1e-7, show_default=True, help="Per year.")
@click.option("--grouped", is_flag=True, help="Group and name the sources as the report does.")
@groups
@output
def sources(grouped: bool, groups: Any, **settings: Any) -> None:
    """The mean hazard curve of each seismic source that matters.

    JOB is a classical or disaggregation job's number, -1 for the latest, its calc_N.hdf5, its
    job.ini or its folder. It must have no more sites than its max_sites_disagg (10), so that the
    engine stored its ruptures.
    """
    with progress_bar() as progress:
        draw("sources", **settings, groups=groups or grouped, progress=progress)
