"""No module of the package imports one that leads back to it, even inside a function."""

import ast
import graphlib
from importlib.util import resolve_name

from .sources import PACKAGE


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


def test_there_is_no_import_circle():
    modules = {name_of(path): path for path in PACKAGE.rglob("*.py")}
    graph = {name: set() for name in modules}
    for name, path in modules.items():
        package = name_of(path.with_name("__init__.py"))
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = resolve_name("." * node.level + (node.module or ""), package)
                wanted = (f"{source}.{alias.name}" for alias in node.names)
                graph[name] |= {each if each in modules else source for each in wanted}
    assert sum(map(len, graph.values())) > len(graph)
    graphlib.TopologicalSorter(graph).prepare()  # its error lists the circle
