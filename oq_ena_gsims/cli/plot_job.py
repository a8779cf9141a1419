"""`oq-ena plot`, for a finished job."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from .common import plain_warnings
from .plot import output, plot

KEY_MEASURES = "PGA, and SA nearest 0.2 and 1 s"
DESIGN_PERIODS = "the job's poes, or 475, 2475 and 10000"


def _named(ctx: click.Context, param: click.Parameter, texts: Iterable[str]) -> dict[str, str]:
    return {site.strip(): name.strip() for site, _, name in (text.partition("=") for text in texts)}


class JobCommand(click.Command):
    """A command whose JOB may be negative, which click would take for an unknown option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.ignore_unknown_options = any(x[:1] == "-" and x[1:].isdigit() for x in args)
        return super().parse_args(ctx, args)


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
    help="A panel for each site, or one for all.  [default: apart, for a few with fractiles]",
)


def return_periods(default: str) -> Any:
    return click.option(
        "--return-period",
        "return_periods",
        type=float,
        multiple=True,
        help=f"In years. Repeats.  [default: {default}]",
    )


def imts(default: str, what: str = "A measure") -> Any:
    words = f"{what}. Repeats.  [default: {default}]"
    return click.option("--imt", "imts", multiple=True, help=words)


def draw(kind: str, datastore: str, output: Path, **settings: Any) -> None:
    from .. import plots, results

    path = results.datastore_path(datastore)
    with plain_warnings():
        plots.save(getattr(plots, kind)(path, **settings), output, [path])


@plot.command(cls=JobCommand)
@datastore
@imts("all")
@sites
@fractiles
@return_periods("none are marked")
@click.option("--annual", is_flag=True, help="Annual rates, not the job's probabilities.")
@click.option("--lowest-rate", type=float, help="Per year.  [default: the whole curve]")
@apart
@output
def curves(**settings: Any) -> None:
    """A finished job's hazard curves.

    JOB is its number, -1 for the latest, or its calc_N.hdf5.
    """
    draw("hazard_curves", **settings)


@plot.command(cls=JobCommand)
@datastore
@sites
@fractiles
@return_periods("the job's poes")
@apart
@output
def uhs(**settings: Any) -> None:
    """A finished job's uniform hazard spectra.

    JOB is its number, -1 for the latest, or its calc_N.hdf5.
    """
    draw("hazard_spectra", **settings)


@plot.command(cls=JobCommand)
@datastore
@imts(KEY_MEASURES)
@sites
@return_periods(DESIGN_PERIODS)
@output
def sensitivity(**settings: Any) -> None:
    """A classical job's design motion under each branch, as a tornado chart.

    JOB is its number, -1 for the latest, or its calc_N.hdf5.
    """
    draw("sensitivity", **settings)
