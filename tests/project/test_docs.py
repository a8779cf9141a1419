import re

import pytest

from oq_ena_gsims import relations
from tools.write_docs import fresh

from ..support import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("[jv]*/**/README.md")])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_page(page):
    text = page.read_text(encoding="utf-8")
    assert fresh(text) == text, "run: python -m tools.write_docs"
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall("^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for name in re.findall(r"\b(?:ENA|WNA|CSZ)_\w+", text):
        assert name in relations()


def test_every_name_is_documented():
    text = (ROOT / "docs" / "relations.md").read_text(encoding="utf-8")
    assert set(relations()) <= set(re.findall(r"\w+", text))
