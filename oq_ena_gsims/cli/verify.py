"""`oq-ena verify`."""

from pathlib import Path

import click

from ..files.file_types import VERIFICATION_REPORT
from . import common


@click.command()
@click.argument("tables", nargs=-1, type=Path, metavar="[TABLE.csv]...")
@click.option(
    "--model", "name", metavar="NAME", help="The ground-motion model that your tables are for."
)
@common.model_options
@click.option(
    "--tolerance", default=0.1, show_default=True, help="The discrepancy allowed, in percent."
)
@click.option("--output", type=Path, help="Write the report, in Markdown, to this file.")
def verify(
    tables: tuple[Path, ...],
    name: str | None,
    options: dict[str, str],
    tolerance: float,
    output: Path | None,
) -> None:
    """Run our verification tables, or your own, and write a report.

    Your own are in the engine's format: a file for each result type, with the same rows. The exit
    status is 1 if any table fails.
    """
    from ..verification import tables as verification  # not `report`, which needs far more to load

    if (tables or name or options) and not (tables and name):
        raise ValueError("to verify your own tables, give both the files and --model")
    inputs = tables or verification.tables_folder().glob("*/*")
    with common.text_output(output, inputs, VERIFICATION_REPORT) as file:
        if name:
            [gsim] = common.load_models([name], options)
            results = verification.verify_tables(gsim, tables, tolerance)
        else:
            results = verification.verify(tolerance)
        file.write(verification.as_markdown(results))
    click.echo(verification.summary(results), err=not output)
    if not results["passed"].all():
        raise SystemExit(1)


COMMANDS = [verify]
