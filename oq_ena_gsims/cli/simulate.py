"""`oq-ena simulate`: from a model file to a table for the engine."""

import warnings
from pathlib import Path

import click

from .common import plain_warnings


class ProgressLines:
    """A line at every 5%, which reads as well in a cluster's log as on a terminal."""

    def __init__(self) -> None:
        self.shown: int | None = None

    def __call__(self, done: int, total: int) -> None:
        step = 20 * done // total
        if self.shown is None and done:
            click.echo(f"Resuming from the checkpoint: {done:,} of {total:,} records", err=True)
        elif step != self.shown:
            click.echo(f"{done:,} of {total:,} records ({100 * done // total}%)", err=True)
        self.shown = step


@click.command()
@click.argument("model", metavar="MODEL.toml", type=click.Path(path_type=Path))
@click.option(
    "--output",
    required=True,
    metavar="TABLE.hdf5",
    type=click.Path(path_type=Path),
    help="The table to write, for the engine's GMPETable.",
)
def simulate(model: Path, output: Path) -> None:
    """Simulate a stochastic model, and write a table for hazard jobs.

    The smallest MODEL.toml is one line: preset = "frankel1996_hard_rock". With the keys relation
    and host, it adjusts that relation from the host's kappa and crust to the preset's (a
    host-to-target adjustment). A finite-fault run that is stopped resumes when the same command is
    given again.
    """
    from ..stochastic import SimulationWarning
    from ..stochastic.tabulate import simulate_table, summary

    with plain_warnings():
        warnings.simplefilter("always", SimulationWarning)
        table = simulate_table(model, output, ProgressLines())
    click.echo(f"Wrote {output}: {summary(table)}")
    if table.warnings:  # a long run's progress has pushed them off the screen
        click.echo(f"Warnings: {len(table.warnings)}, shown above and stored in the table.")


COMMANDS = [simulate]
