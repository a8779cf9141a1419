"""The parts that a report is made of. The page and the workbook are both written from these."""

import base64
import io
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, TypeAlias

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..findings import Finding

#: A table of more rows than this may go on to another page, and repeats its headings there.
PAGE_ROWS = 36


class Number(NamedTuple):
    """A cell that holds a number, as it is shown."""

    text: str
    #: NaN where the text is only a bound or stands for no value, and so must not be added up.
    value: float = math.nan


Cell: TypeAlias = str | Number


@dataclass
class SectionTitle:
    text: str
    #: 1 for a section, and 2 for a part of one.
    level: int = 1
    number: str = ""
    #: The figures and tables under it, up to the next title.
    holds: list[str] = field(default_factory=list)


class Paragraph(NamedTuple):
    text: str
    #: Words in bold that open it.
    opening: str = ""


class Bullets(NamedTuple):
    title: str
    items: Sequence[str]


class FindingList(NamedTuple):
    findings: Sequence[Finding]


@dataclass
class Chart:
    caption: str
    #: A data URL.
    url: str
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


Block: TypeAlias = SectionTitle | Paragraph | Bullets | FindingList | Chart | ReportTable


def numbered(blocks: Iterable[Block]) -> list[Block]:
    """Number the sections, figures and tables, in order."""
    found, counts, title = list(blocks), Counter[str](), SectionTitle("")
    for block in found:
        if isinstance(block, SectionTitle):
            title = block
            counts["section"] += block.level == 1
            counts["part"] = 0 if block.level == 1 else counts["part"] + 1
            block.number = f"{counts['section']}.{counts['part']}".removesuffix(".0")
        elif isinstance(block, Chart | ReportTable):
            kind = "Figure" if isinstance(block, Chart) else "Table"
            counts[kind] += 1
            block.number = f"{kind} {counts[kind]}"
            title.holds.append(block.number)
    return found


def kept_together(blocks: Iterable[Block]) -> Iterator[tuple[list[Block], bool]]:
    """Titles with their opening text and first figure or table, and whether those fit one page."""
    run: list[Block] = []
    for block in blocks:
        if isinstance(block, SectionTitle) and run and not isinstance(run[-1], SectionTitle):
            yield run, True
            run = []
        run.append(block)
        is_opening = isinstance(block, Paragraph) and len(run) > 1 and len(run) < 4
        if not (isinstance(block, SectionTitle) or is_opening):
            is_long = isinstance(block, ReportTable) and len(block.rows) > PAGE_ROWS
            yield run, not (is_long or isinstance(block, FindingList | Bullets))
            run = []
    if run:
        yield run, True


def chart(caption: str, figure: Figure) -> Chart:
    """An image of its own, in which no text can act on the page. The caption names the site."""
    figure.suptitle("").set_in_layout(False)
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)  # or saving would draw it twice
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return Chart(caption, "data:image/svg+xml;base64," + base64.b64encode(file.getvalue()).decode())


def in_parts(items: Sequence, most: int) -> list[list]:
    """As few parts as can be, and of about one size."""
    if not len(items):
        return []
    size = math.ceil(len(items) / math.ceil(len(items) / max(most, 1)))
    return [list(items[i : i + size]) for i in range(0, len(items), size)]


def fixed(value: float, decimals: int) -> Number:
    return Number("n/a" if math.isnan(value) else f"{value:z,.{decimals}f}", value)


def percent(share: float) -> Number:
    """A share from 0 to 1."""
    if share == 0:
        return Number("0", 0)
    return Number("< 0.1") if share < 0.0005 else fixed(100 * share, 1)
