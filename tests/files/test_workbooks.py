"""Workbooks that are damaged, or that hold more than they show."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart

from oq_ena_gsims.scenarios import read_scenarios

from ..support import refusal

SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
#: Enough that half the sheet holds more than the rows searched for a header.
ROWS = 400


def dams(rows=1):
    book = openpyxl.Workbook()
    book.active.title = "Dams"
    for row in [["name", "mag", "rjb"], *[["Upper", 6.5, 20]] * rows]:
        book.active.append(row)
    return book


@pytest.fixture(scope="module")
def parts():
    buffer = io.BytesIO()
    dams(ROWS).save(buffer)
    with zipfile.ZipFile(buffer) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(folder, parts):
    with zipfile.ZipFile(folder / "dams.xlsx", "w") as archive:
        for name, content in parts.items():
            if content is not None:
                archive.writestr(name, content)
    return folder / "dams.xlsx"


def half(content):
    return content[: len(content) // 2]


def swap(pattern, new):
    return lambda content: re.sub(pattern, new, content, count=1)


@pytest.mark.parametrize(
    ("part", "damage", "cause"),
    [
        (SHEET, half, "its sheet 'Dams' cannot be read after row"),
        (SHEET, lambda content: content[:900], "its sheet 'Dams' cannot be read"),
        (SHEET, lambda content: b"", "one of its sheets cannot be read"),
        (SHEET, lambda content: None, "its sheet 'Dams' is missing"),
        (SHEET, swap(b"<v>6.5</v>", b"<v>six</v>"), "'Dams' cannot be read after row 1 "),
        (SHEET, swap(b't="n"><v>20', b't="s"><v>20'), "'Dams' cannot be read after row 1 "),
        (STYLES, swap(b"<fill>.*?</fill>", b"<fill/>"), "its cell styles"),
        (STYLES, swap(b'"gray125"', b'"plaid"'), "its cell styles"),
        (STYLES, half, "its cell styles"),
        ("xl/workbook.xml", half, "its list of sheets"),
        ("xl/workbook.xml", swap(b'state="visible"', b'state="shy"'), "its list of sheets"),
        ("docProps/core.xml", half, "its document properties"),
        ("[Content_Types].xml", lambda content: None, "not an .xlsx workbook"),
    ],
)
def test_damage_is_named_and_no_row_is_printed(part, damage, cause, parts, tmp_path):
    path = packed(tmp_path, parts | {part: damage(parts[part])})
    assert cause in refusal("predict", "ENA_ToroEtAl1997", "--scenarios", path)


def test_any_part_cut_or_lost_is_refused_or_does_no_harm(parts, tmp_path):
    for name, content in parts.items():
        for damaged in (None, b"", half(content)):
            path = packed(tmp_path, parts | {name: damaged})
            try:
                assert read_scenarios(path)["mag"].tolist() == [6.5] * ROWS
            except ValueError as error:
                assert re.match(f"{re.escape(str(path))} is (damaged|not an .xlsx)", str(error))


def test_a_changed_byte_is_not_read_as_another_number(parts, tmp_path):
    path = packed(tmp_path, parts)
    path.write_bytes(path.read_bytes().replace(b"<v>6.5<", b"<v>7.5<", 1))
    with pytest.raises(ValueError, match=r"damaged.*CRC"):
        read_scenarios(path)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_workbook_without_named_styles_gives_no_warning(parts, tmp_path):
    styles = swap(b"<cellStyles.*?</cellStyles>", b"")(parts[STYLES])
    assert len(read_scenarios(packed(tmp_path, parts | {STYLES: styles}))) == ROWS


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(state, tmp_path):
    book, path = dams(), tmp_path / "dams.xlsx"
    old = book.create_sheet("Old")
    old.append(["mag", "rjb"])
    old.append([5, 100])
    old.sheet_state = state
    book.save(path)
    assert read_scenarios(path)["mag"].tolist() == [6.5]
    assert read_scenarios(path, "Old")["mag"].tolist() == [5]

    book["Dams"].delete_rows(1)
    book.save(path)
    with pytest.raises(ValueError, match=r"hidden sheet \(Old\) is read only if you name it"):
        read_scenarios(path)


def test_a_chart_is_no_table(tmp_path):
    book, path = dams(), tmp_path / "dams.xlsx"
    book.create_chartsheet("Plot").add_chart(BarChart())
    book.save(path)
    assert len(read_scenarios(path)) == 1
    with pytest.raises(ValueError, match="no sheet 'Plot' of cells: it has Dams"):
        read_scenarios(path, "Plot")
