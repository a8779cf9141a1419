"""Compare a ground-motion model with verification tables in the engine's format."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ..engine.evaluation import through_the_engine
from ..engine.gsim_assumptions import component, has_sigma_parts, magnitude_scale
from ..engine.gsim_spec import GMPE, label
from ..engine.imts import measure, unit
from ..engine.layers import unwrap
from ..engine.trial_ruptures import needs
from ..files.headings import SCALES, magnitude_column, prefix, squeezed
from ..files.spreadsheet import SeveralSheets
from ..files.table_reader import TableFile, is_number, open_table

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
    tables = [(Path(path).name, _read(Path(path), gsim)) for path in paths]
    first_name, first = tables[0]
    inputs = first[[c for c in first if c.startswith(_INPUT_PREFIXES)]]
    imts = [c for c in first if c not in (*inputs, *_LABELS)]
    if not imts:
        raise ValueError(f"{first_name} has no column for an intensity measure")
    computed = _compute(gsim, inputs, imts, first_name)

    parts = []
    for name, table in tables:
        if set(table) != set(first):
            raise ValueError(f"{name} and {first_name} have different columns")
        if len(table) != len(first) or (table[list(inputs)] != inputs).any(axis=None):
            raise ValueError(f"{name} and {first_name} have different input rows")
        kind = table["result_type"].iloc[0]
        _check_declared(gsim, table, name)
        columns = {
            **{column: np.tile(inputs[column].to_numpy(), len(imts)) for column in inputs},
            "file": name,
            "result_type": kind,
            "imt": np.repeat(imts, len(table)),
            "expected": table[imts].to_numpy().T.ravel(),
            "computed": computed[kind].ravel(),
        }
        parts.append(pd.DataFrame(columns))
    result = pd.concat(parts, ignore_index=True)
    percent = 100 * (result["computed"] / result["expected"] - 1).abs()
    both_zero = (result["computed"] == 0) & (result["expected"] == 0)
    return result.assign(discrepancy=percent.mask(both_zero, 0.0).fillna(np.inf))


def _read(path: Path, gsim: GMPE) -> pd.DataFrame:
    """A table with the engine's own headings, and with IMTs by the engine's names."""
    try:
        with open_table(path, others=needs(gsim)) as file:
            names = _names(file, gsim)
            numeric = [k for k, v in names.items() if v.startswith((*_INPUT_PREFIXES, "damping"))]
            results = [k for k, v in names.items() if k not in numeric and v not in _LABELS]
            table = pd.concat(map(pd.DataFrame, file.chunks(numeric, results)), ignore_index=True)
    except SeveralSheets:
        raise ValueError(f"{path} has tables on several sheets. Save each as a file") from None
    # Remarks may be left out, but no numbers, lest a misspelt IMT go unchecked.
    for name, heading in zip(file.names, file.cells.header, strict=False):
        is_known = name in names or name in file.inputs
        if not is_known and any(is_number(cell.replace(",", ".")) for cell in table[name]):
            problem = f"column {heading!r} is neither an input nor an intensity measure"
            problem = problem if heading.strip() else f"{name} has values and no heading"
            raise ValueError(f"{path.name}: {problem}")
    table = table[list(names)].rename(columns=names)
    for name in {"result_type", "component_type"} & set(table):
        table[name] = table[name].str.strip().str.upper().str.replace(" ", "_")
    kinds = set(table.get("result_type", ()))
    if len(kinds) != 1 or not kinds <= set(RESULT_TYPES):
        found = f", and has {' and '.join(map(repr, sorted(kinds)[:3]))}" if kinds else ""
        raise ValueError(
            f"{path.name} needs a result_type column with one of {RESULT_TYPES} throughout{found}"
        )
    if "damping" in table and (table["damping"] != 5).any():
        raise ValueError(f"{path.name} has a damping other than 5%")
    return table


def _check_declared(gsim: GMPE, table: pd.DataFrame, name: str) -> None:
    """Refuse a table of something that the model does not give."""
    model = type(gsim).__name__
    is_part = table["result_type"].iloc[0] in RESULT_TYPES[2:]
    if is_part and not has_sigma_parts(gsim):
        raise ValueError(f"{name} has a part of sigma, and {model} gives only the total")
    vertical = component(unwrap(gsim)) == "vertical"
    if any((str(x).upper() == "VERTICAL") != vertical for x in table.get("component_type", ())):
        raise ValueError(f"{name} is not for the component that {model} gives")


def _names(file: TableFile, gsim: GMPE) -> dict[str, str]:
    """The engine's heading for each column that is an input, a label or an intensity measure."""
    try:
        mag = magnitude_column(
            file.inputs, file.layout.scale, label(gsim), magnitude_scale(unwrap(gsim))
        )
    except ValueError as error:
        raise ValueError(f"{file.path.name}: {error}") from None
    for reason in file.layout.spoilt.values():
        raise ValueError(f"{file.path.name}, {reason}")
    labels = {squeezed(name): name for name in _LABELS} | {"damping(%)": "damping"}
    names: dict[str, str] = {}
    for column, heading in zip(file.names, file.cells.header, strict=False):
        if column in file.inputs and column in SCALES and column != mag:
            continue
        if column in file.inputs and column != mag and heading.lower().startswith(_INPUT_PREFIXES):
            name = f"{heading.lower().partition('_')[0]}_{column}"
        elif column in file.inputs:
            name = "rup_mag" if column == mag else f"{prefix(column)}_{column}"
        elif heading.strip().lower().startswith(_INPUT_PREFIXES):  # one that the model ignores
            name = heading.strip().lower()
        else:
            name = labels.get(squeezed(heading)) or _imt(heading, file.path.name)
        if name in names.values():
            raise ValueError(f"{file.path.name} needs distinct headings: two are {name}")
        if name:
            names[column] = name
    return names


def _imt(heading: str, name: str) -> str:
    """The IMT that `pga`, `PGA (g)`, `SA(0.2)`, `5 Hz` or a bare period names, if any."""
    text = heading.strip().replace(",", ".")
    stated = re.fullmatch(r"(.+?)[\s_]*[(\[]([a-zA-Z][^()]*)[)\]]", text)
    text = stated[1] if stated else text
    try:
        imt = measure(f"{text}s" if re.fullmatch(r"[\d.]+(?:[eE][-+]?\d+)?", text) else text)
    except ValueError:
        return ""
    if stated and squeezed(stated[2]) != squeezed(unit(imt)):
        raise ValueError(f"{name}: column {heading!r} is not converted. Give it in {unit(imt)}")
    return imt


def _compute(gsim: GMPE, inputs: pd.DataFrame, imts: list[str], name: str) -> dict[str, np.ndarray]:
    """The results by type, each of shape (IMTs, rows)."""
    rows = {column.partition("_")[2]: inputs[column].to_numpy() for column in inputs}
    if missing := sorted(set(needs(gsim)) - set(rows)):
        raise ValueError(f"{name} lacks {', '.join(missing)}, which {type(gsim).__name__} needs")
    out = through_the_engine(gsim, imts, rows)
    out[0] = np.exp(out[0])
    return dict(zip(RESULT_TYPES, out, strict=True))
