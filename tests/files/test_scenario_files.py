"""Scenario files as people save them."""

import csv
import io

import openpyxl
import pytest

from oq_ena_gsims.files import spreadsheet, table_reader
from oq_ena_gsims.scenarios import read_scenarios
from verification_tables.transcriptions import toro_1997

from ..support import oq_ena, refusal

TORO = "ENA_ToroEtAl1997"
PLAIN = "name,mag,rjb\nTrois-Rivières,6.5,20.25\nCap d'Ouest,5,100\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content, name="scenarios.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def arguments(path, *more):
    return "predict", TORO, "--scenarios", path, "--format", "csv", *more


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(buffer)
    return buffer.getvalue()


SHEET = [
    ["A title"],
    [],
    ["name", "Mag", "Rjb"],
    ["Trois-Rivières", 6.5, 20.25],
    [],
    ["Cap d'Ouest", 5, 100],
]
FORMS = {
    **{e: PLAIN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "semicolons": PLAIN.replace(",", ";"),
    "decimal commas": SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "quoted decimal commas": PLAIN.replace("6.5", '"6,5"').replace("20.25", '"20,25"'),
    "windows": PLAIN.replace("\n", "\r\n"),
    "old mac": PLAIN.replace("\n", "\r"),
    "no last newline": PLAIN.strip(),
    "header": PLAIN.replace("mag,rjb", " Magnitude , R_JB (km) "),
    "prefixes": PLAIN.replace("mag,rjb", "rup_mag,DIST_Rjb"),
    "blank rows": PLAIN.replace("\n", "\n\n,,\n"),
    "trailing commas": PLAIN.replace("\n", ",,\n"),
    "title": 'sep=;\n"Dams, 2026; mag and rjb\n\n' + SEMICOLONS,
    "xlsx": workbook(Dams=SHEET),
}


def test_the_plain_form(saved):
    first, second = csv.DictReader(io.StringIO(oq_ena(*arguments(saved(PLAIN)))))
    expected = toro_1997.evaluate(TORO, {}, {"rup_mag": 6.5, "dist_rjb": 20.25}, "pga")
    assert float(first["median"]) == pytest.approx(expected["MEAN"], rel=1e-5)
    assert (first["name"], second["name"]) == ("Trois-Rivières", "Cap d'Ouest")


@pytest.mark.parametrize("form", FORMS)
def test_another_form_gives_the_same(form, saved):
    assert oq_ena(*arguments(saved(FORMS[form], "other"))) == oq_ena(*arguments(saved(PLAIN)))


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_chunks_leave_no_seam(form, saved, monkeypatch):
    words = arguments(saved(PLAIN), "--imt", "PGA", "--imt", "1s", "--format", form)
    whole = oq_ena(*words)
    monkeypatch.setattr(table_reader, "CHUNK_ROWS", 1)
    assert oq_ena(*words) == whole


def test_another_code_page_is_not_garbled_in_silence(saved):
    text = PLAIN.replace("Trois-Rivières", "Братск").encode("cp1251")
    assert "was read as Windows-1252" in oq_ena(*arguments(saved(text)))


def test_a_flag_fills_a_column(saved):
    assert "20.25,6," in oq_ena(*arguments(saved("rjb\n20,25\n"), "--mag", 6))
    assert "given both" in refusal(*arguments(saved(PLAIN), "--mag", 6))


def test_other_columns_pass_through_as_text(saved):
    texts = ["=1+1", "+A1", "@SUM(1)", "-x", "\t=1", "-90.05", "007", 'a "b", c\nd', "{0}", ""]
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [["=id", "median", "mag", "rjb"], *([t, "m", 6, 9] for t in texts)]
    )
    found = list(csv.DictReader(io.StringIO(oq_ena(*arguments(saved(buffer.getvalue()))))))
    assert [row["'=id"] for row in found] == ["'" + t for t in texts[:5]] + texts[5:]
    assert {row["input_median"] for row in found} == {"m"}


def test_read_scenarios(saved):
    table = read_scenarios(saved(workbook(A=SHEET, B=SHEET[:4])), sheet="B")
    assert table.to_dict("records") == [{"name": "Trois-Rivières", "mag": 6.5, "rjb": 20.25}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        ("6,20\n", "no header"),
        ("mag,rjb\n", "no scenarios"),
        ("mag,dist\n6,20\n", "needs rjb, and the header has no such column. It has: mag, dist"),
        ("mag,rjb (mi)\n6,20\n", "column 2: 'rjb (mi)' is rjb in a unit"),
        ("mag,rjb\n6,20\n\nmag,rjb,rrup\n7,30,31\n", "row 4, column 3"),
        ("dam,mag,rjb,notes\nA,6,5,20,\n", "row 2, column 5: the header has only 4"),
        ("mag,rjb,rup_mag\n6,20,6\n", "columns 1 and 3 are both mag"),
        ("Title\nmag,rjb\n6,20\n\n6,\n", "row 5, column rjb: the cell is empty"),
        ("mag,rjb\n6\n", "row 2, column rjb: the cell is empty"),
        ("mag,rjb\n6,-20\n", "row 2, column rjb: -20 is negative"),
        ("mag,rjb\n6,20\ninf,20\n", "row 3, column mag: inf is not a finite number"),
        ("mag,rjb\nNaN,20\n", "row 2, column mag: nan is not a finite number"),
        ("mag,rjb\n6,2_0\n", "row 2, column rjb: '2_0' is not a number"),
        ('mag,rjb\n6,"1,200.5"\n', "Leave out thousands marks"),
        ("mag,rjb\n6,5,20\n", "row 2, column 3: the header has only 2"),
        ("mag;rjb\n6;1,250\n", "row 2, column rjb: '1,250' is ambiguous"),
        ("mag;rjb\n6;1.250\n", "row 2, column rjb: '1.250' is ambiguous"),
        ("mag;rjb\n6,5;1.250\n", "row 2, column rjb: '1.250' has a point"),
        ('mag,rjb\n6.5,"1,250"\n', "row 2, column rjb: '1,250' has a comma"),
        ('mag,rjb,name\n6,20,"a\n6,30,b\n', "row 2: check its quotes"),
        (b"PK\x03\x04 broken", "not an .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        ("mag,rjb,name\n6,9,Été\n6,9,".encode() + b"\xe9", "mixes UTF-8"),
        (b"\x81\x8d\x8f", "not text"),
        (workbook(A=SHEET, B=SHEET), "Choose with --sheet"),
        (
            workbook(A=[["mag", "rjb"], [6, 9], ["=3+3", "=1+1"]]),
            "row 3, column mag: '=3+3' is not a",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_gets_one_message_and_spoils_nothing(content, message, saved):
    earlier = saved("earlier", "out.csv")
    assert message in refusal(*arguments(saved(content), "--output", earlier))
    assert earlier.read_text() == "earlier"
    assert len(list(earlier.parent.iterdir())) == 2


def test_a_late_fault_prints_no_results(saved, monkeypatch):
    monkeypatch.setattr(table_reader, "CHUNK_ROWS", 1)
    assert "median" not in refusal(*arguments(saved(PLAIN + "x,6,\n")))


def test_never_writes_over_its_input(saved, tmp_path):
    path = saved(PLAIN)
    (tmp_path / "link.csv").symlink_to(path)
    for output in (path, tmp_path / "link.csv"):
        assert "which is an input" in refusal(*arguments(path, "--output", output))
    assert path.read_bytes() == PLAIN.encode()


def test_too_many_rows_are_refused_before_any_is_read(saved, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_ROWS", 100)
    assert "the limit is 100" in refusal(*arguments(saved("mag,rjb\n" + "bad,row\n" * 200)))
