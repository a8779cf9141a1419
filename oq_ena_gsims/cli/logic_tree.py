"""`oq-ena logic-tree`."""

import textwrap
import warnings
from pathlib import Path

import click

from . import common


@click.command("logic-tree")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@common.model_options
@click.option(
    "--weight",
    "weights",
    type=float,
    multiple=True,
    help="Mix the trees into one branch set. Give it once for each NAME.",
)
@click.option(
    "--region",
    "regions",
    multiple=True,
    help="The tectonic region, as the source model names it. Give it once for each branch set.",
)
@click.option("--output", type=Path, help="Write to this file.")
def logic_tree(
    names: tuple[str, ...],
    options: dict[str, str],
    weights: tuple[float, ...],
    regions: tuple[str, ...],
    output: Path | None,
) -> None:
    """List the ready-made ground-motion logic trees, or write some as the engine's XML.

    Each NAME is a ready tree, a single relation, or a table as GMPETable:gmpe_table=FILE.
    Each becomes a branch set. With --weight they are mixed into one set.

    \b
    oq-ena logic-tree east-2002-faults east-2002-background --region Faults --region Grid
    oq-ena logic-tree toro-midcontinent-mw ENA_Campbell2003 --weight 0.6 --weight 0.4
    """
    from .. import logic_trees as lt
    from ..engine.gsim_assumptions import tectonic_region
    from ..engine.gsim_spec import GsimSpec
    from ..engine.layers import unwrap
    from ..logic_trees.nrml import TWO_SCALES
    from ..logic_trees.published import examples
    from ..scenarios.notes import tree_remarks

    if not names:
        if options or weights or regions or output:
            raise ValueError("name a tree. With no arguments, this command lists them")
        for name, tree in examples().items():
            takes = "".join(f", takes {option}" for option in lt.NAMES[name])
            count = len(tree.branches)
            click.echo(f"{name} ({count} branch{'es' * (count > 1)}{takes})")
            click.echo(textwrap.indent(textwrap.fill(f"{tree.source} {tree.standing}", 96), "    "))
        return

    trees = []
    for spec in (GsimSpec.from_command(text, options) for text in names):
        name, values = spec.name, spec.options
        is_tree = name.islower() or "-" in name
        trees.append(
            lt.ready(name, **values) if is_tree else lt.Tree(name, [lt.Branch(name, 1, values)])
        )
    if weights:
        if len(weights) != len(trees):
            raise ValueError(f"give --weight {len(trees)} times, once for each name")
        trees = [lt.mix(zip(trees, weights, strict=True))]
    if regions:
        if len(regions) != len(trees):
            raise ValueError(f"give --region once for each branch set: there are {len(trees)}")
        trees = [tree.for_region(region) for tree, region in zip(trees, regions, strict=True)]
    if output:
        with common.plain_warnings():
            warnings.filterwarnings("ignore", TWO_SCALES)  # which the remarks below say
            lt.write(output, *trees)
    else:
        with common.text_output(None) as file:
            file.write(lt.to_nrml(*trees, folder="."))
    for tree in trees:
        layers = [unwrap(branch.gsim(), ["PGA"]) for branch in tree.branches]
        for remark in tree_remarks(tree, layers, {}):
            click.echo(f"{remark.words}.", err=True)
        if not regions and not any(map(tectonic_region, layers)):
            click.echo(
                f"Warning: {tree.branches[0].files()[0]} does not say which tectonic region it is "
                f"for, so the tree has {tree.tectonic_region!r}. Give --region for another.",
                err=True,
            )


COMMANDS = [logic_tree]
