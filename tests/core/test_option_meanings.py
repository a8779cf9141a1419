"""Each value of each option has a meaning that stands alone."""

import re

import pytest

from oq_ena_gsims.catalogue import describe
from oq_ena_gsims.core import eastern
from oq_ena_gsims.core.options import NumberOption, Span

from ..support import CLASSES, ROOT, oq_ena

STRESS = NumberOption(
    "stress", "The stress.", {140: "The median.", Span(35, 560): "Scaled.", "x": "By magnitude."}
)


def test_the_meaning_of_a_number():
    found = [STRESS.meaning_of(value) for value in (140, 140.0, 35, 200.5, "x")]
    assert found == ["The median.", "The median.", "Scaled.", "Scaled.", "By magnitude."]
    assert STRESS.values == (140, 35, 560, "x")
    assert STRESS.meaning == 'The stress. 140: The median. 35 to 560: Scaled. "x": By magnitude.'


@pytest.mark.parametrize("value", [34, True, None, "y", float("nan")])
def test_a_value_that_is_refused_has_none(value):
    with pytest.raises(ValueError, match='Allowed values: 35 to 560, "x"'):
        STRESS.meaning_of(value)


@pytest.mark.parametrize("name", CLASSES)
def test_each_value_has_sentences_of_its_own(name):
    for option in CLASSES[name].OPTIONS:
        texts = list(option.meanings.values())
        assert len(set(texts)) == len(texts)
        assert set(map(option.meaning_of, option.values)) == set(texts)
        assert all(re.fullmatch(r"(mLg|[A-Z]).*\.", text) for text in (option.purpose, *texts))
        assert all(map(option.accepts, option.ours))
    assert [row[0] for row in describe(name).option_rows()] == [
        option.name for option in CLASSES[name].OPTIONS
    ]


def test_show_gives_a_line_to_each_value_and_only_the_one_that_a_name_fixes():
    def values(name):
        text = oq_ena("show", name).partition("\n  sigma: ")[2].partition("\n  near_source")[0]
        return re.findall(r"^    sigma = (.*?):", text, re.MULTILINE)

    assert values("ENA_ToroEtAl1997") == ['"aleatory" (default)', '"total"', '"usgs2002"']
    assert values("ENA_ToroEtAl1997GulfMwTotal") == ['"total" (fixed by the name)']


def test_the_manual_has_every_meaning_and_each_shared_one_once():
    page = (ROOT / "docs" / "relations.md").read_text(encoding="utf-8")
    for cls in CLASSES.values():
        own = page.partition(f"\n## {cls.__name__}\n")[2].partition("\n## ")[0]
        for option in cls.OPTIONS:
            assert f"`{option.name}`" in own
            assert all(f"| {meaning} |" in page for meaning in option.meanings.values())
    for option in (eastern.SITE, *eastern.IN_MW, *eastern.HORIZONTAL):
        assert all(page.count(f"| {meaning} |") == 1 for meaning in option.meanings.values())
