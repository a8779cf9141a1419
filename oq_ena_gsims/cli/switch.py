"""`oq-ena switch`."""

import itertools
from pathlib import Path

import click

from . import common


@click.command()
@click.argument("old", type=Path, metavar="OLD.xml")
@click.option("--output", type=Path, metavar="NEW.xml", help="Write the new tree to this file.")
@common.option_pairs("An option to set on each of our classes that takes it, such as site=vs30.")
def switch(old: Path, output: Path | None, options: dict[str, str]) -> None:
    """Move a ground-motion logic tree from the engine's classes to ours.

    Each class for a paper that we implement gives way to ours, with the options that make the same
    model. The rest of the file is kept byte for byte. It prints how each branch changes, or why it
    was left alone. Without --output it writes nothing.
    """
    from .. import logic_trees as lt
    from ..engine.gsim_spec import option_values

    branches = lt.switch(old, output, option_values(options))
    for region, members in itertools.groupby(branches, lambda branch: branch.region):
        click.echo(f"== {region or 'No region'} ==")
        click.echo("\n".join(map(str, members)) + "\n")
    count = f"{sum(branch.new is not None for branch in branches)} of {len(branches)}"
    click.echo(
        f"Branches switched: {count}. Wrote {output}."
        if output
        else f"Branches that would switch: {count}. Give --output to write the tree."
    )


COMMANDS = [switch]
