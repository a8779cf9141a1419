"""`oq-ena plot`, for a finished job."""

from pathlib import Path

import click

from .plot import output, plot

sites = click.option("--site", "sites", type=int, multiple=True, help="A site's number. Repeats.")
datastore = click.argument("datastore", metavar="JOB")


@plot.command()
@datastore
@click.option("--imt", "imts", multiple=True, help="A measure. Repeats.  [default: all]")
@sites
@output
def curves(datastore: str, imts: tuple[str, ...], sites: tuple[int, ...], output: Path) -> None:
    """A finished job's hazard curves. JOB is its number, or its calc_N.hdf5."""
    from .. import plots, results
    from ..engine.measures import measure

    path = results.datastore_path(datastore)
    plots.save(plots.hazard_curves(path, [measure(imt) for imt in imts], sites), output, [path])


@plot.command()
@datastore
@sites
@output
def uhs(datastore: str, sites: tuple[int, ...], output: Path) -> None:
    """A finished job's uniform hazard spectra. JOB is its number, or its calc_N.hdf5."""
    from .. import plots, results

    path = results.datastore_path(datastore)
    plots.save(plots.hazard_spectra(path, sites), output, [path])
