"""The words, files and functions by which we know an error of the engine are still in it.

The phrases are taken from our patterns. tests/check/ makes the engine raise many of them.
"""

import re
from pathlib import Path

import pytest
from openquake import baselib

from oq_ena_gsims.check.job.causes import duplicate_sites, input_files, known_messages
from oq_ena_gsims.check.rehearsal import outcome

from ..support import RELEASE

PATTERNS = [
    *(each.pattern for each in known_messages.CAUSES),
    *input_files.READERS,
    duplicate_sites.SAME_PLACE,
    outcome.TOO_LITTLE.pattern,
    "could not convert to|is an absolute path|Could not find|No such file",
    "Sent %d|Discarding a result",
]
#: Python or numpy writes these, or they name a file of ours.
NOT_THE_ENGINES = (
    r"could not broadcast|has no attribute|no field of name|zero-size array|KeyError|bytes_|"
    r"logic_tree_xml|^sources\.py"
)
#: Phrases that only some releases have, with the first and the last.
RELEASES = {
    "has no values": ((3, 24), (99,)),
    "ruptures have been filtered out": ((3, 25), (3, 25)),
}


def phrases(pattern):
    """The runs of plain text in a regular expression, but for those too short to tell much."""
    pattern = re.sub(r"\\\[|\[(?:\\.|[^]])*]|\\[a-zA-Z]|\(\?[a-z]*:?|\w\?", "|", pattern)
    runs = re.split(r"(?<!\\)[|().*+?^$]", pattern)
    texts = (re.sub(r"\\(.)", r"\1", run).strip(" {}<=':\"") for run in runs)
    texts = (re.sub(r'^in (?=\w+$)|(?<=\.py)".*', "", text) for text in texts)
    return [text for text in texts if len(text) > 7 and not re.search(NOT_THE_ENGINES, text)]


@pytest.fixture(scope="module")
def engine_text():
    """The names of its files, and its code with each text that spans lines joined up."""
    root = Path(baselib.__file__).parents[1]
    folders = ("baselib", "calculators", "commonlib", "hazardlib", "risklib", "sep")
    files = [path for folder in folders for path in (root / folder).rglob("*.py")]
    files = [path for path in files if "tests" not in path.relative_to(root).parts]
    code = "\n".join(x.read_text("utf-8") for x in files if x.parent.name != "gsim")
    code = re.sub(r"""['"] *\\?\n *f?['"]""", "", code)
    return (" ".join(path.name for path in files) + code).lower()


@pytest.mark.parametrize("phrase", sorted({x for each in PATTERNS for x in phrases(each)}))
def test_the_engine_says(phrase, engine_text):
    first, last = RELEASES.get(phrase, ((), (99,)))
    is_there = phrase.lower() in engine_text
    assert is_there or not first <= RELEASE <= last


@pytest.mark.parametrize(("name", "package"), outcome.OPTIONAL.items())
def test_the_engine_sets_an_optional_package_that_it_lacks_to_none(name, package, engine_text):
    assert f"import {package}" in engine_text
    assert f" {name} = none" in engine_text
