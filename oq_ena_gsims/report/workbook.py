"""A report's tables as an Excel workbook, with a sheet for each, laid out as on the page."""

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ..files.file_types import WORKBOOK_AUTHOR
from .design_section import CAUTIONS
from .document import (
    Block,
    Bullets,
    Cell,
    Cover,
    Number,
    Paragraph,
    Points,
    ReportTable,
    SectionTitle,
)

#: In characters.
WIDEST = 60
#: XML cannot hold these.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_workbook(path: Path, cover: Cover, blocks: list[Block]) -> None:
    """The first sheet has the summary's words and the findings, and lists the tables."""
    import openpyxl  # slow to import, and most reports have no workbook

    book = openpyxl.Workbook()
    # By this, a later report knows that nobody has edited the file, and that it may be replaced.
    book.properties.creator = book.properties.lastModifiedBy = WORKBOOK_AUTHOR
    first, tables = book.active, [each for each in blocks if isinstance(each, ReportTable)]
    first.title = "Summary"
    first.column_dimensions["A"].width = 2 * WIDEST
    lines = [(cover.title, True), *[(cover.subtitle, False)] * bool(cover.subtitle)]
    lines += [(f"{heading}: {text}", False) for heading, text in cover.facts.items()]
    lines += [*_words(blocks), ("Tables", True)]
    sheets: dict[str, list[ReportTable]] = {}
    for table in tables:
        sheets.setdefault(table.sheet or table.number, []).append(table)
    for name, own in sheets.items():
        lines.append(
            (
                f"{name}. {own[0].caption.rpartition(': ')[0] if own[0].sheet else own[0].caption}",
                False,
            )
        )
        sheet, row = book.create_sheet(name), 0
        for table in own:
            row = _fill(sheet, table, row) + 2
    for row, (text, is_bold) in enumerate(lines, 1):
        _put(first, row, 1, text, is_bold)
    book.save(path)


def _words(blocks: list[Block]) -> Iterator[tuple[str, bool]]:
    """Each line of the summary and of the findings, and whether it is in bold."""
    section = SectionTitle("")
    for block in blocks:
        section = block if isinstance(block, SectionTitle) else section
        if isinstance(block, Paragraph) and section.number == "1":
            yield block.text, False
        elif isinstance(block, Points | Bullets) and (
            section.number in ("1", "A") or block.title == CAUTIONS
        ):
            yield ": ".join(filter(None, [section.text, block.title])), True
            yield from (
                (x if isinstance(x, str) else " ".join(x[1:]).strip(), False) for x in block.items
            )


def _fill(sheet: Any, table: ReportTable, above: int) -> int:
    """Write the caption, headings, rows and notes under some rows `above`. Give the last row."""
    from openpyxl.utils import get_column_letter

    full = [row for row in table.rows if len(row) > 1]
    texts = [[cell if isinstance(cell, str) else cell.text for cell in row] for row in full]
    texts += [table.columns] if table.columns else []
    widths = [min(WIDEST, max(12, 3 + max(map(len, own)))) for own in zip(*texts, strict=True)]
    for column, width in enumerate(widths, 1):
        own = sheet.column_dimensions[get_column_letter(column)]
        own.width = max(width, own.width if above else 0)

    def across(row: int, text: str, is_bold: bool = False) -> None:
        _put(sheet, row, 1, text, is_bold, span=table.width)
        # Excel fits no row's height to a merged cell.
        sheet.row_dimensions[row].height = 15 * math.ceil(1.1 * len(text) / sum(widths))

    across(row := above + 1, f"{table.number}. {table.caption}", True)
    row += bool(table.groups)
    for words, first, count in table.spans():
        _put(sheet, row, first + 1, words, True, "center", count)
    row += bool(table.columns)
    for i, words in enumerate(table.columns):
        _put(sheet, row, i + 1, words, True, "right" if table.is_numeric(i) else "left")
    for i, cells in enumerate(table.rows):
        row += 1
        if len(cells) == 1:
            across(row, str(cells[0]), True)
        for column, cell in enumerate(cells if len(cells) > 1 else (), 1):
            side = "right" if isinstance(cell, Number) else "left"
            _put(sheet, row, column, cell, i < table.strong, side)
    for i, note in enumerate(table.notes, row + 2):
        across(i, note)
    return row + len(table.notes) + bool(table.notes)


def _put(
    sheet: Any,
    row: int,
    column: int,
    content: Cell,
    is_bold: bool = False,
    side: str = "left",
    span: int = 1,
) -> None:
    cell = sheet.cell(row, column)
    if isinstance(content, Number) and math.isfinite(content.value):
        cell.value, cell.number_format = float(content.value), _format(content.text)
    elif text := content.text if isinstance(content, Number) else content:
        # Excel would read _x0041_ as the character of that number.
        cell.value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", _ILLEGAL.sub("\ufffd", text))
        # Text even if it begins with = or reads #N/A, and still so after it is edited.
        cell.data_type, cell.quotePrefix = "s", True
    cell.font, cell.alignment = _style(is_bold, side)
    if span > 1:
        sheet.merge_cells(None, row, column, row, column + span - 1)


@cache
def _style(is_bold: bool, side: str) -> tuple[Any, Any]:
    from openpyxl.styles import Alignment, Font

    return Font("Calibri", 11, b=is_bold), Alignment(side, "top", wrap_text=True)


def _format(text: str) -> str:
    """Excel's format for a number that the page shows as `text`, with any mark after it."""
    found = re.fullmatch(r"-?[\d,]+(\.\d+)?(×10)?([⁻⁰¹²³⁴-⁹]*)(.*)", text)
    assert found, text
    decimals, _, power, mark = found.groups("")
    digits = "0" + re.sub(r"\d", "0", decimals)
    return (f"{digits}E+00" if power else f"#,##{digits}") + f'"{mark}"' * bool(mark)
