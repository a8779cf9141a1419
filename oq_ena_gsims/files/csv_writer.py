"""Write CSV files in which a user's text stays text."""

import math
from pathlib import Path

import pandas as pd

from .table_reader import is_number

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_cell(text: str) -> str:
    """Text for a CSV file, which a spreadsheet will not take for a formula."""
    if text.lstrip().startswith(_FORMULA_STARTS) and not is_number(text.replace(",", ".")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in '",\r\n') else text


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Numbers have nine figures, and NaN is an empty cell."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(",".join(table) + "\n")
        file.writelines(
            ",".join(map(csv_cell, row)) + "\n" for row in table.itertuples(index=False)
        )


def csv_cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.9g}"
    return as_cell(str(value))
