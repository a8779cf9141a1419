"""The project's Python files, parsed."""

import ast
from functools import cache
from pathlib import Path

import oq_ena_gsims

from ..support import ROOT

#: Not under ROOT when the suite runs against a wheel.
PACKAGE = Path(oq_ena_gsims.__file__).parent
SCRIPTS = [ROOT / name for name in ("benchmarks", "job_examples", "tools", "verification_tables")]


@cache
def _calls_and_imports(path):
    wanted = ast.Call | ast.Import | ast.ImportFrom
    return [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, wanted)]


def nodes(*folders):
    """Every call and import, with its file."""
    for folder in folders:
        for path in sorted(folder.rglob("*.py")):
            for node in _calls_and_imports(path):
                yield path, node
