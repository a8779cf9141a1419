"""Each code is given by every entry point that claims it."""

import importlib
import re
from pathlib import Path

import pandas as pd
import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.check import check_job, verdict
from oq_ena_gsims.findings.codes import ENTRY_POINTS
from oq_ena_gsims.report import site_figures, write_report
from oq_ena_gsims.report.document import Chart
from oq_ena_gsims.scenarios import predict
from tools.findings_table import every_code

from ..jobs import run_quickly
from ..report.reading import assert_for_a_reader

CODES = every_code()
CASES = [
    case
    for file in sorted(Path(__file__).parent.glob("cases_*.py"))
    for case in importlib.import_module(f"{__package__}.{file.stem}").CASES
]
SCENARIOS = pd.DataFrame({"vs30": [400, 760, 1990], "mag": 6.5, "rjb": 20, "hypo_depth": 10})
SCENARIOS = SCENARIOS.assign(
    rrup=22, rhypo=23, rake=0, dip=90, ztor=5, rx=20, ry0=0, z2pt5=2, backarc=0
)


def claimed(case, entry_point):
    if case.through is not None and entry_point not in case.through:
        return set()
    return {code for code in case.codes if entry_point in CODES[code].entry_points}


def in_brackets(text):
    return set(re.findall(r"\[([a-z0-9-]+)\]", text))


def given(entry_point, case, path):
    if entry_point == "predict":
        tables = (predict(x, "PGA", SCENARIOS) for x in lt.read(path.with_name("tree.xml")))
        return in_brackets(" ".join(note for table in tables for note in table.note))
    if entry_point == "report":
        page = path.with_name("report.html")
        finished = case.after_run(path, run_quickly(path, path.parent))
        try:
            opening = write_report(finished, page, **{"return_periods": [2475], **case.report})
        except ValueError as refusal:
            assert case.is_refused, refusal
            return in_brackets(str(refusal))
        assert_for_a_reader(page)
        first = in_brackets(" ".join(opening))
        rest = {x for x in CODES if x in page.read_text("utf-8") and not is_for_page_one(x)}
        return first | rest
    found = check_job(path, rehearse=entry_point == "check", information=True, **case.check)
    return set(found.code)


def spare_what_finds_nothing(case, monkeypatch):
    """The report's figures, and the runs at a few sites unless a code needs them."""
    curves = ("spectra_of", "mean_curves", "fractile_curves", "source_curves")
    for name in (*curves, "earthquakes", "tornado"):
        monkeypatch.setattr(site_figures, name, lambda *_, **__: iter(()))
    monkeypatch.setattr(site_figures, "map_of", lambda *_, **__: Chart("Map", "", False))
    if claimed(case, "check") == claimed(case, "--quick"):
        monkeypatch.setattr(verdict, "at_few_sites", lambda *_: ())


def is_for_page_one(code):
    return CODES[code].first_page or "information" not in CODES[code].meanings


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("case", "entry_point"),
    [(case, each) for case in CASES for each in ENTRY_POINTS if claimed(case, each)],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_case_gives_its_codes(case, entry_point, job, tmp_path, monkeypatch):
    if not (expected := claimed(case, entry_point) - set(case.not_here)):
        pytest.skip("this engine gives no cause for the finding")
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path / "data"))
    spare_what_finds_nothing(case, monkeypatch)
    case.patch(monkeypatch)
    found = given(entry_point, case, case.write(job, tmp_path))
    assert expected - found == set()
    assert ("rule-failed" in found) == ("rule-failed" in expected)
    assert [code for code in found if entry_point not in CODES[code].entry_points] == []


def test_every_code_has_a_case_for_each_entry_point():
    lacking = {
        name: [x for x in code.entry_points if not any(name in claimed(c, x) for c in CASES)]
        for name, code in CODES.items()
    }
    assert not " ".join(f"{name} {each}" for name, each in lacking.items() if each)
    assert [name for name, code in CODES.items() if not code.entry_points] == []


def test_a_code_replaces_only_codes_that_exist():
    assert {x for code in CODES.values() for x in code.replaces} - CODES.keys() == set()
