"""Compare a ground-motion model with verification tables in the engine's format."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import from_string

from ..files.inputs import first_fault
from .contexts import through_the_engine
from .models import has_parts, is_vertical, needs

#: In the order of the engine's output.
RESULT_TYPES = ("MEAN", "TOTAL_STDDEV", "INTER_EVENT_STDDEV", "INTRA_EVENT_STDDEV")
_INPUT_PREFIXES = ("rup_", "dist_", "site_")
_LABELS = ("result_type", "component_type", "damping")


def compare(gsim: GMPE, paths: Sequence[str | PathLike[str]]) -> pd.DataFrame:
    """Every value of some tables beside the model's, computed through `ContextMaker`.

    The tables are one per result type, with the same columns and input rows. The result has a
    row per value: the inputs, `file`, `result_type`, `imt`, `expected`, `computed`, and
    `discrepancy` in percent. That is infinite where either value is not finite, so no tolerance
    lets a NaN pass.
    """
    if not paths:
        raise ValueError("there is no table to compare with")
    tables = [(Path(path).name, _read(Path(path))) for path in paths]
    first_name, first = tables[0]
    inputs = first[[c for c in first if c.startswith(_INPUT_PREFIXES)]]
    measures = [c for c in first if c not in (*inputs, *_LABELS)]
    if not measures:
        raise ValueError(f"{first_name} has no column for an intensity measure")
    imts = [_imt(column, first_name) for column in measures]
    computed = _compute(gsim, inputs, imts, first_name)

    parts = []
    for name, table in tables:
        if list(table) != list(first):
            raise ValueError(f"{name} and {first_name} have different columns")
        if len(table) != len(first) or (table[list(inputs)] != inputs).any(axis=None):
            raise ValueError(f"{name} and {first_name} have different input rows")
        kind = table["result_type"].iloc[0]
        _check_declared(gsim, table, name)
        for column, imt, values in zip(measures, imts, computed[kind], strict=True):
            expected = pd.to_numeric(table[column], errors="coerce")
            parts.append(
                inputs.assign(
                    file=name, result_type=kind, imt=imt, expected=expected, computed=values
                )
            )
    result = pd.concat(parts, ignore_index=True)
    percent = 100 * (result["computed"] / result["expected"] - 1).abs()
    both_zero = (result["computed"] == 0) & (result["expected"] == 0)
    return result.assign(discrepancy=percent.mask(both_zero, 0.0).fillna(np.inf))


def _read(path: Path) -> pd.DataFrame:
    try:
        # With no header of its own, pandas refuses a long row instead of shifting it.
        cells = pd.read_csv(path, header=None, dtype=str, skipinitialspace=True)
    except ValueError as error:
        raise ValueError(f"{path.name} is not a CSV table: {str(error).strip()}") from None
    table = cells[1:].set_axis(list(cells.iloc[0].str.strip()), axis=1).dropna(how="all")
    if "rup_mag" not in table or table.columns.has_duplicates or table.columns.hasnans:
        raise ValueError(f"{path.name} needs distinct headings, between commas, with rup_mag")
    if table.empty:
        raise ValueError(f"{path.name} has no rows")
    for column in table:
        if column.startswith(_INPUT_PREFIXES) or column == "damping":
            numbers = pd.to_numeric(table[column], errors="coerce").astype(float)
            if fault := first_fault(column.partition("_")[2], numbers.to_numpy()):
                row = table.index[fault[0]]
                cause = fault[1] if np.isfinite(numbers[row]) else "it is not a finite number"
                raise ValueError(f"{path.name}, row {row + 1}, column {column}: {cause}")
            table[column] = numbers
    table = table.reset_index(drop=True)
    kinds = set(table.get("result_type", ()))
    if len(kinds) != 1 or not kinds <= set(RESULT_TYPES):
        raise ValueError(f"{path.name} needs a result_type column with one of {RESULT_TYPES}")
    if "damping" in table and (table["damping"] != 5).any():
        raise ValueError(f"{path.name} has a damping other than 5%")
    return table


def _check_declared(gsim: GMPE, table: pd.DataFrame, name: str) -> None:
    """Refuse a table of something that the model does not give."""
    model = type(gsim).__name__
    is_part = table["result_type"].iloc[0] in RESULT_TYPES[2:]
    if is_part and not has_parts(gsim):
        raise ValueError(f"{name} has a part of sigma, and {model} gives only the total")
    vertical = is_vertical(gsim)
    if any((str(x).upper() == "VERTICAL") != vertical for x in table.get("component_type", ())):
        raise ValueError(f"{name} is not for the component that {model} gives")


def _imt(column: str, name: str) -> str:
    try:
        return from_string(column.upper()).string
    except (KeyError, NameError, ValueError):
        raise ValueError(f"{name}: column {column!r} is neither an input nor a measure") from None


def _compute(gsim: GMPE, inputs: pd.DataFrame, imts: list[str], name: str) -> dict[str, np.ndarray]:
    """The results by type, each of shape (measures, rows)."""
    rows = {column.partition("_")[2]: inputs[column].to_numpy() for column in inputs}
    if missing := sorted(set(needs(gsim)) - set(rows)):
        raise ValueError(f"{name} lacks {', '.join(missing)}, which {type(gsim).__name__} needs")
    out = through_the_engine(gsim, imts, rows)
    out[0] = np.exp(out[0])
    return dict(zip(RESULT_TYPES, out, strict=True))
