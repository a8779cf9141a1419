"""Each public function and class documents its parameters and its result, and its examples run."""

import doctest
import importlib
import inspect
import re
from functools import cached_property
from types import FunctionType

import pytest

import oq_ena_gsims

from ..released.surface import PUBLIC
from ..support import ROOT

#: The public modules that are held to this.
MODULES = [
    "catalogue",
    "check",
    "logic_trees",
    "motions",
    "plots",
    "report",
    "results",
    "scenarios",
    "stochastic",
    "usgs_2008",
]
PROPERTY = property | cached_property


def public_objects():
    """Functions, classes, and the public methods and properties that those classes define."""
    yield "relations", oq_ena_gsims.relations
    for name in MODULES:
        module = importlib.import_module(f"oq_ena_gsims.{name}")
        for each in module.__all__:
            if callable(value := getattr(module, each)):
                yield f"{name}.{each}", value
            for member, found in vars(value).items() if inspect.isclass(value) else ():
                found = getattr(found, "__func__", found)  # of a class method or a static one
                is_public = member[0] != "_" and member in getattr(value, "PUBLIC", [member])
                if is_public and isinstance(found, FunctionType | PROPERTY):
                    yield f"{name}.{each}.{member}", found


OBJECTS = dict(public_objects())
WITH_EXAMPLES = [name for name, value in OBJECTS.items() if ">>>" in (value.__doc__ or "")]


def omissions(value):
    doc = inspect.cleandoc(value.__doc__ or "")
    if not doc or doc.startswith(":"):
        return ["a summary"]
    if isinstance(value, PROPERTY) or hasattr(value, "PUBLIC"):
        return []
    try:
        signature = inspect.signature(value)
    except ValueError:  # an exception with no __init__ of its own
        return []
    taken = [name for name in signature.parameters if name not in ("self", "cls")]
    documented = re.findall(r"^:param \**(\w+): +\S", doc, re.MULTILINE)
    found = [name for name in taken if name not in documented]
    found += [f"no parameter {name}" for name in documented if name not in taken]
    returns = not inspect.isclass(value) and signature.return_annotation not in (None, "None")
    return found + ["returns"] * (returns and not re.search(r"^:returns: +\S", doc, re.MULTILINE))


def test_an_omission_is_found():
    def scaled(motion, factor) -> float:
        """Scale a motion.

        :param motion: in g
        :param ratio: a number
        """

    assert omissions(scaled) == ["factor", "no parameter ratio", "returns"]
    assert omissions(lambda: None) == ["a summary"]


def test_every_parameter_and_result_is_documented():
    assert not {name: found for name, value in OBJECTS.items() if (found := omissions(value))}


def test_every_module_has_an_example():
    assert set(MODULES) <= {name.partition(".")[0] for name in WITH_EXAMPLES}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_runs(name, tmp_path, monkeypatch):
    """It has the names of the module that defines it, and a scratch folder."""
    monkeypatch.chdir(tmp_path)
    value = OBJECTS[name]
    names = dict(vars(inspect.getmodule(getattr(value, "fget", value))))
    example = doctest.DocTestParser().get_doctest(value.__doc__, names, name, None, 0)
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    report = []
    assert not runner.run(example, out=report.append).failed, "".join(report)


def test_the_api_reference_has_every_public_module():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    headings = re.findall(r"^## `oq_ena_gsims\.(\w+)`$", text, re.MULTILINE)
    assert set(headings) == {name.partition(".")[0] for name in PUBLIC}


def test_the_citation_is_of_this_version():
    text = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {oq_ena_gsims.__version__}\n" in text
