"""Predictions as a text table, CSV or JSON, some rows at a time."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from typing import Any, TextIO

import numpy as np
import pandas as pd

from ..engine.imts import unit
from ..files.csv_writer import as_cell as as_cell
from ..files.table_reader import Chunk, open_table
from .geometry import MissingInput
from .notes import in_words
from .predicting import Request, Subject
from .prediction import constants

#: A table is aligned as a whole, and is for reading.
MOST_TABLE_ROWS = 10_000
_NEEDS_CARE = re.compile(r'[",\r\n]|(?:^|\0)\s*[-=+@]')


def write_predictions(
    output: TextIO,
    gsims: Subject | Sequence[Subject],
    imts: Sequence[str],
    scenarios: str | PathLike[str] | None = None,
    inputs: Mapping[str, float] | None = None,
    *,
    format: str = "csv",
    sheet: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    percentiles: float | Sequence[float] = (),
    combine: str = "mean",
) -> list[str]:
    """Write what `predict` gives, some rows at a time, for a file of scenarios of any size.

    A bad row late in the file is found after some output, so write to a temporary file.

    :param output: an open text file
    :param gsims: ground-motion models or their names, ours or the engine's, and logic trees
    :param imts: intensity measures, such as `PGA`, `SA(0.2)`, `0.2s` or `5Hz`
    :param scenarios: a CSV or .xlsx file with a column for each input
    :param inputs: one value for every scenario, by the engine's name and in the units of `predict`.
        Without `scenarios`, they are the one scenario
    :param format: `"table"`, `"csv"` or `"json"`
    :param sheet: the workbook's sheet, if it has tables on several
    :param progress: called with the number of rows just done, and about how many there are
    :param percentiles: from 1 to under 100. Each adds a column, such as `p84`
    :param combine: how a tree's row is made: `"mean"` is the weighted mean of its branches'
        logarithms, and `"mixture"` the weighted mixture of their distributions
    :returns: remarks on the file as a whole, such as the inputs in it that no model reads
    """
    if format not in _WRITERS:
        raise ValueError(f"format is {', '.join(_WRITERS)}, not {format!r}")
    request = Request.of(gsims, imts, percentiles, combine)
    fixed, said = constants(request.gsims, inputs or {}), []
    with ExitStack() as stack:
        chunks: Iterable[Chunk] = [fixed]
        if scenarios is None:
            request.inputs_used(fixed)
        else:
            file = stack.enter_context(open_table(scenarios, sheet, request.needs, fixed))
            if twice := fixed.keys() & file.inputs:
                raise ValueError(f"{', '.join(twice)} is given both in {scenarios} and by itself")
            request.layout = file.layout
            try:
                numeric = request.inputs_used([*file.inputs, *fixed])
            except MissingInput as error:
                raise ValueError(
                    f"{scenarios}: {error}, and the header has no such column. "
                    + "; ".join([f"It has: {', '.join(file.names)}", *file.layout.notes])
                ) from None
            except ValueError as error:
                raise ValueError(f"{scenarios}: {error}") from None
            # An unread vs30 is in each row's note.
            if unread := [name for name in file.inputs if name not in (*numeric, "vs30")]:
                said.append(f"No model reads the file's {', '.join(unread)}.")
            if file.cells.may_be_garbled:
                said.append("The file was read as Windows-1252. If that garbles it, use UTF-8.")

            def with_constants() -> Iterator[Chunk]:
                for chunk in file.chunks(numeric):
                    rows = len(chunk[file.names[0]])
                    yield chunk | {name: value.repeat(rows) for name, value in fixed.items()}
                    if progress:
                        progress(rows, file.cells.about_how_many)

            chunks = with_constants()
        _WRITERS[format](output, request, chunks)
    return said


def _cells(column: Any) -> Iterable[str]:
    if isinstance(column, np.ndarray):
        return map("{:.15g}".format, column.tolist())
    return map(as_cell, column) if _NEEDS_CARE.search("\0".join(column)) else column


def _csv(output: TextIO, request: Request, chunks: Iterable[Chunk]) -> None:
    # One format call a scenario, which is several times quicker than a table's own writer.
    for i, chunk in enumerate(chunks):
        if i == 0:
            names = request.apart_from_results(list(chunk)) + request.columns
            output.write(",".join(map(as_cell, names)) + "\n")
        fields: list[Iterable[Any]] = [
            map(",".join, zip(*map(_cells, chunk.values()), strict=True))
        ]

        def field(values: Iterable[Any], style: str = "", fields: list = fields) -> str:
            fields.append(values)
            return f"{{{len(fields) - 1}{style}}}"

        def number(values: np.ndarray | None) -> str:
            if values is None:
                return ""
            if np.isnan(values).any():
                return field("" if math.isnan(x) else f"{x:.6g}" for x in values.tolist())
            return field(values.tolist(), ":.6g")

        template, rows = "", len(next(iter(chunk.values())))
        for result in request.predictions(chunk):
            texts, kind = in_words(result.remarks, result.states_range, request.imts, rows)
            label = as_cell(result.label).replace("{", "{{").replace("}", "}}")
            for m, imt in enumerate(request.imts):
                if m == 0 or texts[m] != texts[m - 1]:
                    remarks = np.array([",".join(map(as_cell, x)) for x in texts[m]], object)
                    remark = field(remarks[kind])
                cells = {name: number(x) for name, x in request.numbers(result, m).items()}
                cells |= {"model": label, "imt": as_cell(imt), "unit": unit(imt)}
                cells["weight"] = f"{result.weights[m]:.10g}" if result.weights else ""
                template += ",".join(["{0}", *map(cells.__getitem__, request.columns[:-2]), remark])
                template += "\n"
        output.write("".join(map(template.format, *fields)))


def _json(output: TextIO, request: Request, chunks: Iterable[Chunk]) -> None:
    separator = "[\n"
    for chunk in chunks:
        table = request.table(chunk, chunk)
        for record in table.astype(object).where(table.notna(), None).to_dict("records"):
            output.write(separator + json.dumps(record, ensure_ascii=False))
            separator = ",\n"
    output.write("\n]\n")


def _table(output: TextIO, request: Request, chunks: Iterable[Chunk]) -> None:
    parts: list[pd.DataFrame] = []
    for chunk in chunks:
        parts.append(request.table(chunk, chunk))
        if sum(map(len, parts)) > MOST_TABLE_ROWS:
            raise ValueError(f"a table holds at most {MOST_TABLE_ROWS:,} rows. Use csv or json")
    table = pd.concat(parts)
    # A long note is repeated on many rows, so it goes below with a number.
    notes = {note: f"[{i}]" for i, note in enumerate(filter(None, table["note"].unique()), start=1)}
    table["note"] = table["note"].map(lambda note: notes.get(note, ""))
    figures = dict.fromkeys(["median", *request.figures], "{:.4g}".format)
    figures |= {"weight": "{:.4g}".format} if "weight" in request.columns else {}
    text = table.to_string(
        index=False, na_rep="", float_format="{:.10g}".format, formatters=figures
    )
    output.writelines(line.rstrip() + "\n" for line in text.splitlines())
    output.write("\nSigmas are in natural logs.\n")
    output.writelines(f"{mark} {note}\n" for note, mark in notes.items())


_WRITERS = {"table": _table, "csv": _csv, "json": _json}
