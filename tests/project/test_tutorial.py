"""Follow the tutorial as it is written, and compare what it shows with what comes out."""

import html
import re
import shutil
from pathlib import Path

import pytest

from ..report.reading import assert_for_a_reader, table_of
from ..support import ROOT
from .test_doc_examples import blocks, run_shell
from .test_recipes import needs_site_term

pytestmark = pytest.mark.slow

PAGE = ROOT / "docs" / "tutorial.md"


@needs_site_term
def test_the_tutorial_gives_what_it_shows(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "inputs", tmp_path / "docs" / "inputs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path / "dam_study"))
    monkeypatch.setenv("OQ_DISTRIBUTE", "no")
    for language, text in blocks(PAGE):
        if language == "xml":
            tree, branch = Path("tree.xml"), text.splitlines()[0] + ".*?</logicTreeBranch>"
            tree.write_text(re.sub(branch, text, tree.read_text(), flags=re.S))
        else:
            run_shell(text, shows_output=language == "console", coarse={})

    page = html.unescape(re.sub("<[^>]*>", " ", Path("dam.html").read_text(encoding="utf-8")))
    rows = re.findall(r"^\|[^|]*\|((?: [\d.]+ \|)+)$", PAGE.read_text(encoding="utf-8"), re.M)
    assert len(rows) == 10
    for row in rows:
        assert " ".join(row.replace("|", " ").split()) in " ".join(page.split())
    words = " ".join(page.split())
    assert "kappa.hdf5 changes kappa_s from 0.006 to 0.012" in words
    assert "from rock of 3,000 m/s to each site. Some" in words
    assert_for_a_reader(Path("dam.html"))
    assert 'site = "hard_rock"' not in words  # which only the table's host has
    # Both papers span 0.05 s on hard rock, and the site factors do not.
    tables = (
        table_of(Path("dam.html"), f"{site}: design motions") for site in ("Abutment", "Valley")
    )
    assert [[row[0] for row in each.rows if "*" in row[0]] for each in tables] == [
        ["SA(3 s) (g)*"],
        ["SA(0.03 s) (g)*", "SA(0.05 s) (g)*", "SA(3 s) (g)*"],
    ]
    assert {path.stem for path in Path().glob("*.png")} == {
        "spectra",
        "earthquakes",
        "deterministic",
    }
