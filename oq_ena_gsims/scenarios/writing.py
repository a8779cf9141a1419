"""Predictions as a text table, CSV or JSON, some rows at a time."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from typing import Any, TextIO

import numpy as np
import pandas as pd

from ..engine import models
from ..engine.measures import measures, unit
from ..engine.models import GMPE, has_parts, needs
from ..files.tables import Chunk, is_number, open_scenarios
from .prediction import (
    RESULT_COLUMNS,
    apart_from_results,
    constants,
    evaluate,
    inputs_used,
    predict,
)

#: A table is aligned as a whole, and is for reading.
MOST_TABLE_ROWS = 10_000
_FORMULA_STARTS = ("=", "+", "-", "@")
_NEEDS_CARE = re.compile(r'[",\r\n]|(?:^|\0)\s*[-=+@]')


def write_predictions(
    output: TextIO,
    gsims: GMPE | str | Sequence[GMPE | str],
    imts: Sequence[str],
    scenarios: str | PathLike[str] | None = None,
    inputs: Mapping[str, float] | None = None,
    *,
    format: str = "csv",
    sheet: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write what `predict` gives, for a file of scenarios, for one from `inputs`, or for both.

    With both, `inputs` adds the same values to every scenario. `format` is table, csv or json.
    `progress` is called with the number of rows just done and about how many there are. A fault
    late in the file is raised after some output, so write to a temporary file.
    """
    if format not in _WRITERS:
        raise ValueError(f"format is {', '.join(_WRITERS)}, not {format!r}")
    chosen = models.load_all(gsims)
    fixed = constants(chosen, inputs or {})
    with ExitStack() as stack:
        chunks: Iterable[Chunk] = [fixed]
        if scenarios is not None:
            wanted = {name for gsim in chosen for name in needs(gsim)}
            file = stack.enter_context(open_scenarios(scenarios, sheet, wanted))
            if twice := fixed.keys() & file.inputs:
                raise ValueError(f"{', '.join(twice)} is given both in {scenarios} and by itself")
            try:
                numeric = inputs_used(chosen, [*file.inputs, *fixed])
            except ValueError as error:
                raise ValueError(
                    f"{scenarios}: {error}, and the header has no such column. "
                    f"It has: {', '.join(file.names)}"
                ) from None

            def with_constants() -> Iterator[Chunk]:
                for chunk in file.chunks(numeric):
                    rows = len(chunk[file.names[0]])
                    yield chunk | {name: value.repeat(rows) for name, value in fixed.items()}
                    if progress:
                        progress(rows, file.cells.about_how_many)

            chunks = with_constants()
        _WRITERS[format](output, chosen, measures(imts), chunks)


def as_cell(text: str) -> str:
    """Text for a CSV file, which a spreadsheet will not take for a formula."""
    if text.lstrip().startswith(_FORMULA_STARTS) and not is_number(text.replace(",", ".")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in '",\r\n') else text


def _cells(column: Any) -> Iterable[str]:
    if isinstance(column, np.ndarray):
        return map("{:.15g}".format, column.tolist())
    return map(as_cell, column) if _NEEDS_CARE.search("\0".join(column)) else column


def _csv(output: TextIO, gsims: list[GMPE], imts: list[str], chunks: Iterable[Chunk]) -> None:
    # One format call a scenario, which is several times quicker than a table's own writer.
    parts = any(map(has_parts, gsims))
    for i, chunk in enumerate(chunks):
        if i == 0:
            results = [name for name in RESULT_COLUMNS if parts or name not in ("tau", "phi")]
            output.write(",".join(map(as_cell, apart_from_results(list(chunk)) + results)) + "\n")
        fields: list[Iterable[Any]] = [
            map(",".join, zip(*map(_cells, chunk.values()), strict=True))
        ]

        def field(values: Iterable[Any], style: str = "", fields: list = fields) -> str:
            fields.append(values)
            return f"{{{len(fields) - 1}{style}}}"

        template = ""
        for gsim in gsims:
            result = evaluate(gsim, imts, chunk)
            remarks = np.array([",".join(map(as_cell, pair)) for pair in result.remarks], object)
            remark = field(remarks[result.remark])
            label = as_cell(result.label).replace("{", "{{").replace("}", "}}")
            for imt, *arrays in zip(imts, *result.motions, strict=True):
                given = arrays if result.has_parts else arrays[:2]
                median, *sigmas = (field(array.tolist(), ":.6g") for array in given)
                sigmas += ["", ""] * (parts and not result.has_parts)
                template += ",".join(
                    ["{0}", label, as_cell(imt), median, unit(imt), *sigmas, remark]
                )
                template += "\n"
        output.write("".join(map(template.format, *fields)))


def _json(output: TextIO, gsims: list[GMPE], imts: list[str], chunks: Iterable[Chunk]) -> None:
    separator = "[\n"
    for chunk in chunks:
        table = predict(gsims, imts, chunk)
        for record in table.astype(object).where(table.notna(), None).to_dict("records"):
            output.write(separator + json.dumps(record, ensure_ascii=False))
            separator = ",\n"
    output.write("\n]\n")


def _table(output: TextIO, gsims: list[GMPE], imts: list[str], chunks: Iterable[Chunk]) -> None:
    parts: list[pd.DataFrame] = []
    for chunk in chunks:
        parts.append(predict(gsims, imts, chunk))
        if sum(map(len, parts)) > MOST_TABLE_ROWS:
            raise ValueError(f"a table holds at most {MOST_TABLE_ROWS:,} rows. Use csv or json")
    table = pd.concat(parts)
    # A long note is repeated on many rows, so it goes below with a number.
    notes = {note: f"[{i}]" for i, note in enumerate(filter(None, table["note"].unique()), start=1)}
    table["note"] = table["note"].map(lambda note: notes.get(note, ""))
    figures = dict.fromkeys({"median", "sigma", "tau", "phi"} & set(table), "{:.4g}".format)
    text = table.to_string(
        index=False, na_rep="", float_format="{:.10g}".format, formatters=figures
    )
    output.writelines(line.rstrip() + "\n" for line in text.splitlines())
    output.write("\nSigmas are in natural logs.\n")
    output.writelines(f"{mark} {note}\n" for note, mark in notes.items())


_WRITERS = {"table": _table, "csv": _csv, "json": _json}
