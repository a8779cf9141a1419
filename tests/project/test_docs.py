import re

import pytest

from oq_ena_gsims import relations
from tools.write_docs import fresh

from ..support import ROOT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("[a-z]*/README.md")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_page(page):
    text = page.read_text(encoding="utf-8")
    assert fresh(text) == text, "run: python -m tools.write_docs"
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for name in re.findall(r"\b(?:ENA|WNA|CSZ)_\w+", text):
        assert name in relations()


def test_every_name_is_documented():
    text = (ROOT / "docs" / "relations.md").read_text(encoding="utf-8")
    assert set(relations()) <= set(re.findall(r"\w+", text))
