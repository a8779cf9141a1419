"""The parts that a report is made of. The page and the workbook are both written from these."""

import base64
import io
import math
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from string import ascii_uppercase
from typing import NamedTuple, TypeAlias, TypeVar

import matplotlib
import numpy as np
from matplotlib.figure import Figure

T = TypeVar("T")
#: A table of more rows than this may go on to another page, and repeats its headings there.
PAGE_ROWS = 30


class Number(NamedTuple):
    """A cell that holds a number, as it is shown."""

    text: str
    #: NaN where the text is only a bound or stands for no value, and so must not be added up.
    value: float = math.nan


Cell: TypeAlias = str | Number


class Cover(NamedTuple):
    """What stands at the top of page one."""

    title: str
    subtitle: str
    #: Such as the client, by their headings.
    facts: dict[str, str]


@dataclass
class SectionTitle:
    text: str
    #: 1 for a section, and 2 for a part of one.
    level: int = 1
    is_appendix: bool = False
    starts_page: bool = False
    number: str = ""

    @property
    def heading(self) -> str:
        if self.is_appendix:
            return f"Appendix {self.number}. {self.text}"
        return f"{self.number}\N{EN SPACE}{self.text}"


class Paragraph(NamedTuple):
    text: str
    #: Words in bold that open it.
    opening: str = ""


class Bullets(NamedTuple):
    title: str
    items: Sequence[str]


class Point(NamedTuple):
    """A finding, as the page words it."""

    severity: str
    #: Words in bold that open it.
    opening: str
    text: str
    remedy: str = ""


class Points(NamedTuple):
    title: str
    items: Sequence[Point]


class Contents(NamedTuple):
    """The place of the table of contents."""

    starts_page: bool


@dataclass
class Chart:
    caption: str
    #: A data URL.
    url: str
    #: Its height over its width.
    shape: float
    #: Whether it is half as wide as the page, to stand beside the next.
    is_half: bool = False
    #: Whether such a half stands instead at the right, with the text that follows beside it.
    is_aside: bool = False
    number: str = ""


@dataclass
class ReportTable:
    caption: str
    #: Each column's heading. A table of facts has none.
    columns: list[str]
    #: A row of one cell is a heading for the rows under it.
    rows: list[list[Cell]]
    #: For each column, the heading that it shares with its neighbours, or "".
    groups: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: How many rows at the top are set in bold.
    strong: int = 0
    #: If not, only the workbook has it.
    is_printed: bool = True
    #: The sheet that it shares with others in the workbook. Without one, it has its own.
    sheet: str = ""
    number: str = ""

    @property
    def width(self) -> int:
        return len(self.columns) or 2

    def spans(self) -> Iterator[tuple[str, int, int]]:
        """Each run of columns in one group: its heading, first column and count."""
        for words, run in groupby(enumerate(self.groups), lambda pair: pair[1]):
            places = [i for i, _ in run]
            yield words, places[0], len(places)

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(cell, Number) for row in self.rows for cell in row[column:][:1])

    def starts_group(self, column: int) -> bool:
        return column > 0 and bool(self.groups) and self.groups[column] != self.groups[column - 1]


Block: TypeAlias = SectionTitle | Paragraph | Bullets | Points | Contents | Chart | ReportTable


def numbered(blocks: Iterable[Block]) -> list[Block]:
    """Number the sections, figures and tables. Each appendix, and the workbook, has its own."""
    found, counts, section, letter = list(blocks), Counter[str](), "", ""
    for block in found:
        if isinstance(block, SectionTitle) and block.level > 1:
            counts[f"parts of {section}"] += 1
            block.number = f"{section}.{counts[f'parts of {section}']}"
        elif isinstance(block, SectionTitle):
            letter = ascii_uppercase[counts["appendices"]] * block.is_appendix
            counts["appendices" if letter else "sections"] += 1
            block.number = section = letter or str(counts["sections"])
        elif isinstance(block, Chart | ReportTable):
            kind = "Figure " + letter
            if isinstance(block, ReportTable):
                kind = "Table " + (letter if block.is_printed else "W")
            counts[kind] += 1
            block.number = f"{kind}{counts[kind]}"
    return found


def kept_together(blocks: Iterable[Block]) -> Iterator[tuple[list[Block], bool]]:
    """Titles with their opening text and first figure or table, and whether those fit one page.

    Two figures that stand side by side count as one.
    """
    run: list[Block] = []
    for block in blocks:
        if isinstance(block, ReportTable) and not block.is_printed:
            continue
        is_half = isinstance(block, Chart) and block.is_half and not block.is_aside
        has_half = bool(run) and isinstance(run[-1], Chart)
        is_new = isinstance(block, SectionTitle) and run and not isinstance(run[-1], SectionTitle)
        if is_new or (has_half and not is_half):
            yield run, True
            run, has_half = [], False
        run.append(block)
        is_opening = isinstance(block, Paragraph) and 1 < len(run) < 4
        if not (isinstance(block, SectionTitle) or is_opening or (is_half and not has_half)):
            is_long = isinstance(block, ReportTable) and len(block.rows) > PAGE_ROWS
            yield run, not (is_long or isinstance(block, Points | Bullets))
            run = []
    if run:
        yield run, True


def chart(caption: str, figure: Figure, is_half: bool = False) -> Chart:
    """An image of its own, in which no text can act on the page. The caption names the site."""
    figure.suptitle("").set_in_layout(False)
    file = io.StringIO()
    # The browser draws the letters, so it has any that matplotlib's font lacks.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        if layout := figure.get_layout_engine():
            layout.execute(figure)
            figure.set_layout_engine(None)  # or saving would draw it twice
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    shape = figure.get_figheight() / figure.get_figwidth()
    image = base64.b64encode(file.getvalue().encode()).decode()
    return Chart(caption, f"data:image/svg+xml;base64,{image}", shape, is_half)


def in_parts(items: Sequence, most: int) -> list[list]:
    """As few parts as can be, and of about one size."""
    if not len(items):
        return []
    size = math.ceil(len(items) / math.ceil(len(items) / max(most, 1)))
    return [list(items[i : i + size]) for i in range(0, len(items), size)]


def thinned(items: Sequence[T], most: int) -> list[T]:
    """The first, the last, and as many between them as there is room for."""
    places = np.linspace(0, len(items) - 1, min(most, len(items)))
    return [items[round(place)] for place in places]


def fixed(value: float, decimals: int) -> Number:
    return Number("n/a" if math.isnan(value) else f"{value:z,.{decimals}f}", value)


def percent(share: float) -> Number:
    """A share from 0 to 1."""
    if share == 0:
        return Number("0", 0)
    return Number("< 0.1") if share < 0.0005 else fixed(100 * share, 1)
