"""Each name that we take from a module of the engine is there. They are found in our code."""

import ast
import importlib
import inspect
import re
from pathlib import Path

import pytest

from ..project.sources import PACKAGE
from ..support import RELEASE

TREES = [ast.parse(path.read_bytes()) for path in sorted(PACKAGE.rglob("*.py"))]
#: Names that we use only from this release of the engine.
SINCE = {
    "openquake.calculators.base.fix_hc_id": (3, 25),
    "openquake.hazardlib.contexts.read_full_lt_by_label": (3, 24),
    "openquake.hazardlib.site_amplification.AmplificationFunction": (3, 27),
}


def names_used():
    found = set()
    for tree in TREES:
        nodes = list(ast.walk(tree))
        imported = {
            alias.asname or alias.name: f"{node.module}.{alias.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("openquake.")
            for alias in node.names
        }
        found |= set(imported.values())
        # A parameter or a variable may have the name of something imported.
        hidden = {node.arg for node in nodes if isinstance(node, ast.arg)}
        hidden |= {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
        for node in nodes:
            owner = getattr(getattr(node, "value", None), "id", None)
            if isinstance(node, ast.Attribute) and owner in imported.keys() - hidden:
                found.add(f"{imported[owner]}.{node.attr}")
    return sorted(found)


@pytest.mark.parametrize("name", names_used())
def test_the_engine_has(name):
    first, *rest = name.split(".")
    found = importlib.import_module(first)
    for part in rest:
        if inspect.ismodule(found) and hasattr(found, "__path__") and not hasattr(found, part):
            importlib.import_module(f"{found.__name__}.{part}")
        found = getattr(found, part, missing := object())
    assert found is not missing or SINCE.get(name, ()) > RELEASE


def test_each_private_attribute_that_we_read_has_a_contract():
    nodes = [node for tree in TREES for node in ast.walk(tree)]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    ours = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    ours |= {x.id for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
    ours |= {x.attr for x in attributes if getattr(x.value, "id", "") in ("self", "cls")}
    ours |= {"_asdict", "_field_defaults", "_fields", "_make", "_replace", "_exit"}  # Python's
    private = {x.attr for x in attributes if re.match("_[a-z]", x.attr)} - ours
    contracts = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    assert private
    assert not {name for name in private if not re.search(rf"\.{name}\b", contracts)}
