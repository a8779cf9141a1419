"""The one reader of tables: columns by their headings, with each number that is read checked."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .headings import LOOSE, foreign, header_rank, layout, understood
from .input_limits import first_fault
from .spreadsheet import Cells, open_cells

#: Rows at a time, which bounds the memory.
CHUNK_ROWS = 20_000
#: 1,250 or 1.250: a thousand and more, or one and a quarter?
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

#: Numbers for the inputs that are read, and text for every other column.
Chunk = dict[str, Any]


class TableFile:
    """An open file. `names` are its columns: an input by the engine's name, others as headed."""

    def __init__(
        self, path: Path, cells: Cells, others: Collection[str], given: Collection[str]
    ) -> None:
        self.path, self.cells = path, cells
        headings = [heading.strip() for heading in cells.header]
        while not headings[-1]:
            headings.pop()
        seen: dict[str, int] = {}
        for place, heading in enumerate(headings):
            if (found := understood(heading, tuple(others))) and found.rank < LOOSE:
                if found.is_foreign:
                    raise ValueError(f"{path}, {foreign(headings, place, found.name)}")
                if (first := seen.setdefault(found.name, place)) != place:
                    raise ValueError(
                        f"{path}: columns {first + 1} and {place + 1} are both {found.name}"
                    )
        self.layout = layout(headings, others, given)
        inputs = {
            place: name for name, place in sorted(self.layout.places.items(), key=lambda x: x[1])
        }
        self.inputs = list(inputs.values())
        self.names: list[str] = []
        for place, heading in enumerate(headings):
            label = inputs.get(place) or heading or f"column {place + 1}"
            self.names.append(f"{label} (column {place + 1})" if label in self.names else label)
        #: For each decimal mark, its first cell, and whether any cell shows that it is one.
        self._marks: dict[str, str] = {}
        self._certain = {"."} if cells.delimiter != ";" else set()

    def chunks(self, numeric: Collection[str], results: Collection[str] = ()) -> Iterator[Chunk]:
        """The rows, some at a time. An error in the file as a whole is raised after the last.

        The `numeric` columns must hold possible values. `results` are numbers too, but any will
        do, and a cell that has no digit is NaN.
        """
        filled = (pair for pair in self.cells.rows if "".join(pair[1]).strip())
        empty = True
        while pairs := list(itertools.islice(filled, CHUNK_ROWS)):
            empty = False
            numbers, rows = zip(*pairs, strict=True)
            if set(map(len, rows)) != {len(self.names)}:
                rows = tuple(self._fitted(*pair) for pair in pairs)
            chunk: Chunk = dict(zip(self.names, zip(*rows, strict=True), strict=True))
            for name, cells in chunk.items():
                if name in results:
                    cells = [cell if re.search(r"\d", cell) else "nan" for cell in cells]
                if name in numeric or name in results:
                    chunk[name] = self._numbers(name, cells, numbers)
                if name in numeric and (fault := first_fault(name, chunk[name])):
                    raise ValueError(f"{self._place(name, numbers[fault[0]])}: {fault[1]}")
            yield chunk
        if empty:
            raise ValueError(f"{self.path} has no rows: a header, but no scenarios")
        for mark in self._marks.keys() - self._certain:
            raise ValueError(
                f'{self._marks[mark]} is ambiguous: "{mark}" could mark decimals or thousands. '
                "Leave out thousands marks, or write one number with more or fewer decimals"
            )

    def _fitted(self, number: int, row: list[str]) -> list[str]:
        width = len(self.names)
        # A decimal comma pushes the cells along, and an empty last column would hide that.
        may_hide = self.cells.delimiter == "," and self.names[-1] not in self.inputs
        if "".join(row[width:]).strip() or (may_hide and len(row) > len(self.cells.header)):
            hint = " Decimal commas need quotes here." if self.cells.delimiter == "," else ""
            raise ValueError(
                f"{self.path}, row {number}, column {width + 1}: the header has only {width} "
                f"columns.{hint}"
            )
        return row[:width] + [""] * (width - len(row))

    def _place(self, name: str, row: int) -> str:
        heading = " ".join(self.cells.header[self.names.index(name)].split())
        return f"{self.path}, row {row}, column {heading}"

    def _numbers(self, name: str, cells: Sequence[str], rows: Sequence[int]) -> np.ndarray:
        def place(i: int) -> str:
            return self._place(name, rows[i])

        joined = "".join(cells)
        for mark in ".,":
            if mark in joined:
                self._note_mark(mark, cells, place)
        plain = cells
        if "," in joined or "\N{MINUS SIGN}" in joined or "_" in joined:
            # Python would read 1_0 as ten.
            swaps = str.maketrans(",\N{MINUS SIGN}_", ".-?")
            plain = [cell.translate(swaps) for cell in cells]
        try:
            values = np.fromiter(map(float, plain), float, len(plain))
        except ValueError:
            i = next(i for i, cell in enumerate(plain) if not is_number(cell))
            cause = f"{cells[i]!r} is not a number" if cells[i].strip() else "the cell is empty"
            if re.fullmatch(r"\s*-?\d{1,3}(?:[\s.,']\d{3})+(?:[.,]\d+)?\s*", cells[i]):
                cause += ". Leave out thousands marks"
            raise ValueError(f"{place(i)}: {cause}") from None
        return values

    def _note_mark(self, mark: str, cells: Sequence[str], place: Callable[[int], str]) -> None:
        marked = (i for i, x in enumerate(cells) if mark in x and is_number(x.replace(",", ".")))
        if mark not in self._marks:
            first = next(marked, None)
            if first is None:
                return
            self._marks[mark] = f"{place(first)}: {cells[first].strip()!r}"
            marked = (i for i in itertools.chain([first], marked))
        if len(self._marks) == 2:
            point, comma = self._marks["."], self._marks[","].removeprefix(f"{self.path}, ")
            raise ValueError(f"{point} has a point, but {comma} has a comma. Use one decimal mark")
        if mark not in self._certain and any(
            not _MAYBE_THOUSANDS.fullmatch(cells[i].strip()) for i in marked
        ):
            self._certain.add(mark)


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


@contextmanager
def open_table(
    path: str | PathLike[str],
    sheet: str | None = None,
    others: Collection[str] = (),
    given: Collection[str] = (),
) -> Iterator[TableFile]:
    """A CSV or `.xlsx` file whose header names at least one input.

    `others` names any inputs beyond the usual ones, such as `z1pt0` for an engine class. `given`
    are inputs that the caller has already.
    """
    with open_cells(Path(path), partial(header_rank, others=tuple(others)), sheet) as cells:
        yield TableFile(Path(path), cells, others, given)


def read_scenarios(path: str | PathLike[str], sheet: str | None = None) -> pd.DataFrame:
    """Read a file of earthquake scenarios, for `predict`.

    :param path: a CSV or `.xlsx` file with a row for each scenario
    :param sheet: the workbook's sheet, if it has tables on several
    :returns: the inputs as checked numbers, in the engine's units, and other columns as text. If
        the heading of `mag` gave its scale, that is in `attrs["magnitude_scale"]`, where `predict`
        finds it. A file with a column in each scale has `Mw` and `mLg` in place of `mag`
    """
    with open_table(path, sheet) as file:
        table = pd.concat(map(pd.DataFrame, file.chunks(file.inputs)), ignore_index=True)
    if file.layout.scale:
        table.attrs["magnitude_scale"] = file.layout.scale
    return table
