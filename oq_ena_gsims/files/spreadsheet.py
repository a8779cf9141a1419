"""The cells of a CSV or Excel file as text, however it was saved."""

import codecs
import csv
import itertools
import re
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

#: A larger file is refused. Memory does not grow with a file, but its output would be tens of GB.
MOST_ROWS = 10_000_000
MOST_BYTES = 2 * 2**30
#: How far down the header may be.
TITLE_ROWS = 50
#: The first wins a tie, so that a lone column may hold decimal commas.
DELIMITERS = ("\t", ";", ",")
_HIGH_BYTES = re.compile(rb"[\xa1-\xff]{3}")
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
#: What each of openpyxl's steps reads, to say where a workbook is damaged.
_WORKBOOK_PARTS = {
    "apply_stylesheet": "its cell styles (fills, fonts or number formats)",
    "read_strings": "the text of its cells",
    "read_worksheets": "one of its sheets",
    "read_properties": "its document properties",
    "read_custom": "its document properties",
    "parse": "its list of sheets",
}

#: How surely a row is the header, as `headings.header_rank` gives it.
Score = Callable[[Sequence[str]], tuple[bool, int, bool]]


class SeveralSheets(ValueError):
    """More than one sheet of a workbook has a table."""


class Cells(NamedTuple):
    header: list[str]
    #: The rows below it, each with its number as a spreadsheet shows it.
    rows: Iterator[tuple[int, list[str]]]
    about_how_many: int
    #: Empty for a workbook.
    delimiter: str
    #: Whether the text was read as Windows-1252 and does not look like it.
    may_be_garbled: bool = False


@contextmanager
def open_cells(path: Path, score: Score, sheet: str | None) -> Iterator[Cells]:
    """The header, the first row that names inputs, and the rows below it."""
    if not path.is_file():
        raise ValueError(f"{path} is not a file" if path.exists() else f"there is no file {path}")
    if path.stat().st_size > MOST_BYTES:
        raise ValueError(f"{path} is over the limit of {MOST_BYTES >> 30} GB. Split it")
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old or encrypted Excel file. Save it as .xlsx or CSV")
    is_workbook = start.startswith(b"PK\x03\x04")
    if sheet is not None and not is_workbook:
        raise ValueError(f"{path} has no sheets: it is not an .xlsx file")
    with _workbook(path, score, sheet) if is_workbook else _text(path, start, score) as cells:
        yield cells


def _best(rows: Iterable[Sequence[str]], score: Score) -> tuple[int, tuple[bool, int, bool]]:
    """The place and score of the first row that is likeliest to be the header."""
    best = 0, (False, 0, False)
    for place, row in enumerate(rows):
        if (rank := score(row)) > best[1]:
            best = place, rank
        if rank[0]:  # no later row can do better
            break
    return best


def _record(lines: list[str], delimiter: str) -> list[str]:
    """The first row of some lines. A heading may be wrapped, and a title's quote left open."""
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return next(csv.reader(lines[:1], delimiter=delimiter, skipinitialspace=True))


def _no_header(path: Path) -> ValueError:
    return ValueError(
        f"{path} has no header: none of its first {TITLE_ROWS} rows names an input, such as mag"
    )


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(lambda: file.read(2**22), b"")


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, if they do."""
    for mark, name in _BOMS.items():
        if start.startswith(mark):
            return name
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(odd - even) > len(start) // 4:  # UTF-16 with no mark
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _encoding(path: Path, start: bytes) -> str:
    if marked := marked_encoding(start):
        return marked
    good = bad = 0  # characters beyond ASCII that are, and are not, UTF-8
    for text in codecs.iterdecode(_blocks(path), "utf-8", errors="surrogateescape"):
        if not text.isascii():
            valid = text.encode(errors="ignore").decode()
            good += len(valid) - len(valid.encode("ascii", errors="ignore"))
            bad += len(text) - len(valid)
    if good > bad > 0:
        raise ValueError(f"{path} mixes UTF-8 with another encoding. Save it again as UTF-8")
    return "cp1252" if bad else "utf-8"


@contextmanager
def _text(path: Path, start: bytes, score: Score) -> Iterator[Cells]:
    lines = sum(max(block.count(b"\n"), block.count(b"\r")) for block in _blocks(path))
    if lines > MOST_ROWS + TITLE_ROWS:
        raise ValueError(f"{path} has {lines:,} rows, and the limit is {MOST_ROWS:,}. Split it")
    encoding = _encoding(path, start)
    with path.open(encoding=encoding, newline="") as file:
        try:
            top = list(itertools.islice(file, TITLE_ROWS))
            splits = [(i, delimiter) for i in range(len(top)) for delimiter in DELIMITERS]
            best, rank = _best((_record(top[i:], delimiter) for i, delimiter in splits), score)
        except (csv.Error, UnicodeError):
            raise ValueError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252") from None
        if not any(rank):
            raise _no_header(path)
        place, delimiter = splits[best]
        reader = csv.reader(
            itertools.chain(top[place:], file),
            delimiter=delimiter,
            skipinitialspace=True,
            strict=True,
        )

        def rows() -> Iterator[tuple[int, list[str]]]:
            number = place
            try:
                for number, row in enumerate(reader, start=place + 1):
                    yield number, row
            except csv.Error as error:
                raise ValueError(f"{path}, row {number + 1}: check its quotes ({error})") from None
            except UnicodeError:
                raise ValueError(f"{path} is not valid {encoding} after row {number}") from None

        numbered = rows()
        # Western words have few accents in a row. Cyrillic, Greek and Chinese have nothing else.
        garbled = encoding == "cp1252" and any(map(_HIGH_BYTES.search, _blocks(path)))
        yield Cells(next(numbered)[1], numbered, lines - place - 1, delimiter, garbled)


def _texts(values: Sequence[object], typed: Sequence[object]) -> list[str]:
    """A formula that has no saved value stays a formula, so that its row is not taken for blank."""
    cells = (formula if x is None else x for x, formula in zip(values, typed, strict=True))
    return ["" if x is None else str(x) for x in cells]


def _damaged(path: Path, cause: str) -> ValueError:
    return ValueError(
        f"{path} is damaged: {cause}. Open it in a spreadsheet program, check it, and save it "
        "again as .xlsx or CSV"
    )


def _load(path: Path, file: BinaryIO, saved_values: bool) -> Any:
    """A workbook with each formula's saved value, or with the formulas themselves."""
    from openpyxl.reader.excel import ExcelReader  # slow to import, and most files are CSV

    try:
        reader = ExcelReader(file, read_only=True, data_only=saved_values)
        reader.read()
    except Exception as error:  # openpyxl raises whatever its parsers happen to meet
        cause = error.__cause__ or error
        steps = {frame.name for frame in traceback.extract_tb(cause.__traceback__)}
        for step, part in _WORKBOOK_PARTS.items():
            if step in steps:
                raise _damaged(path, f"{part} cannot be read ({cause})") from None
        raise ValueError(
            f"{path} is not an .xlsx workbook, or is an incomplete copy of one ({cause})"
        ) from None
    for listed in reader.parser.sheets:  # openpyxl leaves out a lost sheet without a word
        if listed.name not in reader.wb.sheetnames:
            raise _damaged(path, f"its sheet {listed.name!r} is missing")
    return reader.wb


def _sheet_rows(path: Path, page: Any, typed: Any) -> Iterator[list[str]]:
    """openpyxl parses a sheet as its rows are asked for, so damage can show at any of them."""
    count = 0
    try:
        for each in (page, typed):
            each.reset_dimensions()  # some programs record too few rows
        for row in map(_texts, page.values, typed.values):
            count += 1
            yield row
    except Exception as error:
        place = f" after row {count}" if count else ""
        raise _damaged(path, f"its sheet {page.title!r} cannot be read{place} ({error})") from None


@contextmanager
def _workbook(path: Path, score: Score, sheet: str | None) -> Iterator[Cells]:
    # Given a name and not an open file, openpyxl would go by its ending.
    with path.open("rb") as file, warnings.catch_warnings():
        # Its warnings are of styles and extensions that it would lose if it saved the workbook.
        warnings.filterwarnings("ignore", module="openpyxl")
        book, typed = _load(path, file, True), _load(path, file, False)
        pages = {page.title: page for page in book.worksheets}
        if sheet is not None and sheet not in pages:
            raise ValueError(f"{path} has no sheet {sheet!r} of cells: it has {', '.join(pages)}")
        hidden = [title for title, page in pages.items() if page.sheet_state != "visible"]
        found = {}
        for title in [sheet] if sheet is not None else [x for x in pages if x not in hidden]:
            size = pages[title].max_row or 0
            rows = _sheet_rows(path, pages[title], typed[title])
            top = list(itertools.islice(rows, TITLE_ROWS))
            place, rank = _best(top, score)
            if any(rank):
                below = enumerate(itertools.chain(top[place + 1 :], rows), start=place + 2)
                found[title] = rank, Cells(top[place], below, size - place - 1, "")
        if not found and hidden and sheet is None:
            raise ValueError(
                f"{_no_header(path)}. A hidden sheet ({', '.join(hidden)}) is read only if you "
                "name it with --sheet"
            )
        if not found:
            raise _no_header(path)
        # A sheet of notes may well have an M in it.
        surest = max(rank for rank, _ in found.values())
        found = {title: x for title, x in found.items() if x[0][2] or x[0] == surest}
        if len(found) > 1:
            raise SeveralSheets(
                f"{path} has scenarios on {' and '.join(found)}. Choose with --sheet"
            )
        yield found.popitem()[1][1]
