"""`oq-ena predict`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ..files.file_types import PREDICTIONS
from . import common

FORMATS = ("table", "csv", "json")


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@common.tree_flags
@common.measures
@common.design_flags
@common.model_options
@click.option("--scenarios", type=Path, help="A CSV or .xlsx file with a column for each input.")
@click.option("--sheet", help="The sheet of an .xlsx file.")
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS),
    help="[default: table; for --output, json by its ending or else csv]",
)
@click.option("--output", type=Path, help="Write to this file.")
@common.input_flags
def predict(
    names: tuple[str, ...],
    trees: tuple[str, ...],
    region: str | None,
    imts: tuple[str, ...],
    percentiles: tuple[float, ...],
    combine: str | None,
    options: dict[str, str],
    scenarios: Path | None,
    sheet: str | None,
    form: str | None,
    output: Path | None,
    **flags: Any,
) -> None:
    """Give the median and sigma of ground-motion models or of a logic tree.

    With --scenarios, an input's flag gives its value for every scenario.

    \b
    oq-ena predict ENA_ToroEtAl1997 --mag 6.5 --rjb 20 --imt PGA --imt 1Hz
    oq-ena predict --tree east-2002-faults --mag 7 --rjb 20 --depth 10 --percentile 84
    """
    from ..scenarios import write_predictions

    if not names and not trees:
        raise click.UsageError("Give a model's NAME, or --tree.")
    suffix = output.suffix.lower() if output else ""
    if suffix in (".xlsx", ".xls", ".ods", ".pdf", ".png", ".svg"):
        raise ValueError(f"cannot write {output}: the formats are CSV, JSON and a text table")
    if sheet and not scenarios:
        raise ValueError("--sheet needs --scenarios")
    form = form or ("table" if not output else "json" if suffix == ".json" else "csv")
    subjects = common.load_models(names, options)
    subjects += common.load_trees(trees, options, region, one_set=True)
    inputs = common.given_inputs(**flags)
    files = [*common.tree_files(trees), *([scenarios] if scenarios else [])]
    with common.text_output(output, files, PREDICTIONS) as file, ExitStack() as stack:
        bars: list[Any] = []

        def progress(done: int, total: int) -> None:
            if not bars and total > 2 * done and sys.stderr.isatty():
                bars.append(stack.enter_context(click.progressbar(length=total, file=sys.stderr)))
            for bar in bars:
                bar.update(done)

        remarks = write_predictions(
            file,
            subjects,
            imts,
            scenarios,
            inputs,
            format=form,
            sheet=sheet,
            progress=progress,
            percentiles=percentiles,
            combine=combine or "mean",
        )
    for remark in remarks:
        click.echo(f"Note: {remark}", err=True)


COMMANDS = [predict]
