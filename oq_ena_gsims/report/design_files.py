"""What `oq-ena design` prints and saves."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import plots
from ..files.csv_writer import write_table
from ..files.file_types import CSV
from ..files.safe_write import whole_file
from ..plots.design import draw_design
from ..plots.numerals import in_years, three_figures
from ..results.design.kinds import KINDS

NOTES_FILE = "design_notes.txt"
WHOLE_WORDS: dict[str, Any] = {"break_on_hyphens": False, "break_long_words": False}
#: How the columns that are not motions are written.
FORMATS = {"mag": "{:.2f}", "distance": "{:.0f}", "distant_share": "{:.0%}", "sigma": "{:.2f}"}
FORMATS |= dict.fromkeys(("risk_coefficient", "direction_factor", "design_factor"), "{:.2f}")


def in_words(column: str, value: Any) -> str:
    """One value of a design table, as a reader sees it."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if np.isnan(value):
        return "-"
    if column == "return_period":
        return in_years(value).removesuffix(" yr")
    return FORMATS[column].format(value) if column in FORMATS else three_figures(value)


def printed(
    tables: Mapping[str, pd.DataFrame], names: Mapping[int, str], notes: Sequence[str]
) -> str:
    """Each table under its title, with its own notes, and then the `notes` on them all."""
    parts = []
    for kind, table in tables.items():
        columns = {"Site": list(table["site"].map(names))} if len(names) > 1 else {}
        for column, heading in KINDS[kind].headings.items():
            columns[heading] = [in_words(column, value) for value in table[column]]
        title = KINDS[kind].title + "".join(f": {x}" for x in names.values() if len(names) == 1)
        parts += [f"{title}\n\n" + "\n".join(_lines(columns)), _as_notes(table.attrs["notes"])]
    return "\n\n".join(filter(None, [*parts, _as_notes(notes)]))


def _lines(columns: Mapping[str, list[str]]) -> Iterator[str]:
    headings = [textwrap.wrap(heading, 14, **WHOLE_WORDS) for heading in columns]
    depth = max(map(len, headings))
    cells = [
        [""] * (depth - len(a)) + a + b for a, b in zip(headings, columns.values(), strict=True)
    ]
    widths = [max(map(len, each)) for each in cells]
    for row in zip(*cells, strict=True):
        yield "  ".join(text.rjust(width) for text, width in zip(row, widths, strict=True)).rstrip()


def _as_notes(notes: Sequence[str]) -> str:
    return "\n".join(
        textwrap.fill(f"Note: {x}", 100, subsequent_indent="  ", **WHOLE_WORDS) for x in notes
    )


def save(
    tables: Mapping[str, pd.DataFrame],
    names: Mapping[int, str],
    notes: Sequence[str],
    folder: Path | None,
    picture: Path | None,
    against: str,
) -> None:
    """Write the tables in a `folder`, and their figure as a `picture`: all, or nothing."""
    if folder and folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write the tables in {folder}: it is not a folder")
    figure = draw_design(tables, names, against) if picture else None
    with ExitStack() as stack:
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            said = []
            for kind, table in tables.items():
                named, name = table.copy(), f"{KINDS[kind].function.__name__}.csv"
                named.insert(1, "name", table["site"].map(names))
                write_table(stack.enter_context(whole_file(folder / name, kind=CSV)), named)
                said += [f"{name}: {note}" for note in table.attrs["notes"]]
            text = "".join(f"{line}\n" for line in (*said, *notes))
            stack.enter_context(whole_file(folder / NOTES_FILE)).write_text(text, encoding="utf-8")
        if figure and picture:
            plots.save(figure, picture)
