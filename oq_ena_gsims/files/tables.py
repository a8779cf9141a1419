"""Scenarios from a file, with every cell that a model reads checked."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.inputs import OF_THE_RUPTURE
from .cells import Cells, open_cells
from .inputs import INPUTS, first_fault

#: Rows at a time, which bounds the memory.
CHUNK_ROWS = 20_000
ALIASES = {"mag": ("magnitude",), "hypo_depth": ("depth",)}
_DISTANCES = INPUTS.keys() - OF_THE_RUPTURE - {"vs30"}
_UNIT_SPELLINGS = {"degrees": ("degrees", "deg", "°")}
#: 1,250 or 1.250: a thousand and more, or one and a quarter?
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

#: Numbers for the inputs that are read, and text for every other column.
Chunk = dict[str, Any]


def _parts(heading: str, others: Collection[str]) -> tuple[str | None, str | None]:
    """The input that a heading names, and any unit: `rjb` and `km` for ` Dist_R_jb (km) `."""
    found = re.fullmatch(r"[#\ufeff\s]*([\w\s-]+?)\s*(?:[(\[](.*)[)\]])?\s*", heading.lower())
    if not found:
        return None, None
    word = re.sub(r"[\s_-]", "", found[1])
    for name in (*INPUTS, *others):
        prefix = "rup" if name in OF_THE_RUPTURE else "dist" if name in _DISTANCES else "site"
        prefixes = (prefix,) if name in INPUTS else ("rup", "dist", "site")
        spellings = [name.replace("_", ""), *ALIASES.get(name, ())]
        if word in [start + each for start in ("", *prefixes) for each in spellings]:
            return name, found[2]
    return None, None


class ScenarioFile:
    """An open file. `names` are its columns: an input by the engine's name, others as headed."""

    def __init__(self, path: Path, cells: Cells, others: Collection[str]) -> None:
        self.path, self.cells = path, cells
        headings = [heading.strip() for heading in cells.header]
        while not headings[-1]:
            headings.pop()
        self.names: list[str] = []
        self.inputs: list[str] = []
        for place, heading in enumerate(headings, start=1):
            name, unit = _parts(heading, others)
            own = INPUTS[name].unit if name in INPUTS else ""
            if unit and unit.strip() not in _UNIT_SPELLINGS.get(own, (own,)):
                raise ValueError(
                    f"{path}, column {place}: {heading!r} is {name} in a unit or scale that is not "
                    f"converted. Head it {name}" + (f", with its values in {own}" if own else "")
                )
            if name in self.inputs:
                raise ValueError(
                    f"{path}: columns {self.names.index(name) + 1} and {place} are both {name}"
                )
            self.inputs += [name] if name else []
            label = name or heading or f"column {place}"
            self.names.append(f"{label} (column {place})" if label in self.names else label)
        #: For each decimal mark, its first cell, and whether any cell shows that it is one.
        self._marks: dict[str, str] = {}
        self._certain = {"."} if cells.delimiter != ";" else set()

    def chunks(self, numeric: Collection[str]) -> Iterator[Chunk]:
        """The rows, some at a time. A fault in the file as a whole is raised after the last."""
        filled = (pair for pair in self.cells.rows if "".join(pair[1]).strip())
        empty = True
        while pairs := list(itertools.islice(filled, CHUNK_ROWS)):
            empty = False
            numbers, rows = zip(*pairs, strict=True)
            if set(map(len, rows)) != {len(self.names)}:
                rows = tuple(self._fitted(*pair) for pair in pairs)
            yield {
                name: self._numbers(name, column, numbers) if name in numeric else column
                for name, column in zip(self.names, zip(*rows, strict=True), strict=True)
            }
        if empty:
            raise ValueError(f"{self.path} has a header but no scenarios")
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

    def _numbers(self, name: str, cells: Sequence[str], rows: Sequence[int]) -> np.ndarray:
        def place(i: int) -> str:
            return f"{self.path}, row {rows[i]}, column {name}"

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
            raise ValueError(f"{place(i)}: {cause}") from None
        if fault := first_fault(name, values):
            raise ValueError(f"{place(fault[0])}: {fault[1]}")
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
def open_scenarios(
    path: str | PathLike[str], sheet: str | None = None, others: Collection[str] = ()
) -> Iterator[ScenarioFile]:
    """`others` names any inputs beyond the usual ones, such as `z1pt0` for an engine class."""

    def score(row: Sequence[str]) -> int:
        return sum(_parts(cell, others)[0] is not None for cell in row)

    with open_cells(Path(path), score, sheet) as cells:
        yield ScenarioFile(Path(path), cells, others)


def read_scenarios(path: str | PathLike[str], sheet: str | None = None) -> pd.DataFrame:
    """A CSV or `.xlsx` file as a table: inputs as checked numbers, and other columns as text."""
    with open_scenarios(path, sheet) as file:
        return pd.concat(map(pd.DataFrame, file.chunks(file.inputs)), ignore_index=True)
