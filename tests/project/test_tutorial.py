"""Follow the tutorial as it is written, and compare what it shows with what comes out."""

import html
import re
import shutil
from pathlib import Path

from ..support import ROOT
from .test_doc_examples import blocks, run_shell
from .test_recipes import needs_site_term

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
    assert {path.stem for path in Path().glob("*.png")} == {
        "spectra",
        "earthquakes",
        "deterministic",
    }
