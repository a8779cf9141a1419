"""Parse the coefficient files from the papers: `python -m tools.extract PAPERS`.

PAPERS is a folder that holds the papers as text with tab-separated tables. They are not ours to
distribute. Each module here has a function `files(papers)` that gives its paper's files.
"""

import importlib
import pkgutil
import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import oq_ena_gsims

PACKAGE = Path(oq_ena_gsims.__file__).parent


def all_files(papers: Path) -> dict[Path, str]:
    """The text of every coefficient file, by path."""
    files = {}
    for entry in pkgutil.iter_modules(__path__):
        if entry.name != "__main__":
            module = importlib.import_module(f"{__name__}.{entry.name}")
            files.update({PACKAGE / name: text for name, text in module.files(papers)})
    return files


def table_after(paper: str, title: str) -> list[list[str]]:
    """The cells of the first run of tab-separated lines at or after a title (a pattern)."""
    found = re.search(title, paper, re.MULTILINE)
    if not found:
        raise ValueError(f"no table is headed {title!r}")
    rows = []
    for line in paper[found.start() :].splitlines():
        if "\t" in line:
            rows.append([cell.strip() for cell in line.split("\t")])
        elif rows:
            break
    return rows


def is_data(row: Sequence[str]) -> bool:
    """Whether a row starts with a measure or a number, unlike a heading."""
    return bool(re.fullmatch(r"(\w+ )?PG[AV]|[\d.]+", row[0]))


def sections(rows: Iterable[list[str]]) -> dict[str, list[list[str]]]:
    """The data rows, by the heading that they stand under."""
    found: dict[str, list[list[str]]] = {}
    heading = ""
    for row in rows:
        if is_data(row):
            found.setdefault(heading, []).append(row)
        else:
            heading = row[0]
    return found


def engine_rows(table: Any, names: Sequence[str]) -> list[list[str]]:
    """Some columns of one of the engine's tables, each row led by its measure or period."""
    return [
        [str(imt.period or imt.string), *(f"{table[imt][name]:.10g}" for name in names)]
        for imt in table
    ]


def csv_text(source: str, header: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [f"# {line}" for line in textwrap.wrap(source, 98)] + [header]
    for row in rows:
        if len(row) != header.count(",") + 1:
            raise ValueError(f"{source}: {row} does not fit {header}")
        lines.append(",".join(map(str, row)))
    return "\n".join(lines) + "\n"
