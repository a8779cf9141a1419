"""Which settings the engine was reading when it failed, found in the engine's own source code."""

import ast
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

from .failure import Failure, Frame

#: How many statements are read, from the failing one outwards. Those beyond only start the job.
DEPTH = 4
#: What the engine's code calls a job's settings.
SETTINGS = {"oq", "oqparam", "param", "params", "names_vals"}
#: Values that the engine derives from a setting, and reads in its place.
DERIVED = {
    "imtls": "intensity_measure_types_and_levels",
    "hazard_imtls": "intensity_measure_types_and_levels",
    "min_iml": "minimum_intensity",
    "correl_model": "ground_motion_correlation_model",
}


def settings_read(failure: Failure, known: Collection[str], in_calls: bool = False) -> list[str]:
    """The `known` settings that the failing statement and its callers read, the nearest first.

    `in_calls` adds those read by the functions of the same file that gave them their values.
    """
    names = (name for frame in failure.frames[:DEPTH] for name in _names(frame, in_calls))
    return [name for name in dict.fromkeys(DERIVED.get(x, x) for x in names) if name in known]


def is_deliberate(failure: Failure) -> bool:
    """Whether the engine raised the error itself, so that its message was written for users."""
    for frame in failure.frames[:1]:
        statement = _enclosing(frame)[-1:]
        return any(isinstance(x, ast.Raise) or getattr(x, "msg", None) for x in statement)
    return True  # it is one of our own refusals


@cache
def _module(file: str) -> ast.Module:
    try:
        return ast.parse(Path(file).read_bytes())
    except OSError:  # an engine that was installed without its source
        return ast.Module([], [])


def _enclosing(frame: Frame) -> list[ast.stmt]:
    """The statements that hold a line, from the outermost in."""
    statements = (node for node in ast.walk(_module(frame.file)) if isinstance(node, ast.stmt))
    return [x for x in statements if x.lineno <= frame.line <= (x.end_lineno or x.lineno)]


def _names(frame: Frame, in_calls: bool) -> Iterator[str]:
    """What a statement reads: itself, through its variables, and in the conditions around it."""
    around = _enclosing(frame)
    functions = [i for i, node in enumerate(around) if isinstance(node, ast.FunctionDef)]
    if not functions:
        return
    function, *inside = around[functions[-1] :]
    assigned = [x for x in ast.walk(function) if isinstance(x, ast.Assign | ast.For)]
    owners = SETTINGS | ({"self"} if frame.file.endswith("oqvalidation.py") else set())
    for statement in inside[::-1]:
        read = _own_nodes(statement)
        variables = {node.id for node in read if isinstance(node, ast.Name)}
        for earlier in assigned:
            targets = earlier.targets if isinstance(earlier, ast.Assign) else [earlier.target]
            given = {x.id for each in targets for x in ast.walk(each) if isinstance(x, ast.Name)}
            if earlier.lineno < frame.line and given & variables:
                read += _own_nodes(earlier)
        if in_calls:
            called = {getattr(x.func, "id", "") for x in read if isinstance(x, ast.Call)}
            defined = (x for x in _module(frame.file).body if getattr(x, "name", None) in called)
            read += [node for each in defined for node in ast.walk(each)]
        for node in read:
            if isinstance(node, ast.Attribute):
                owner = getattr(node.value, "attr", getattr(node.value, "id", ""))
                # Other objects keep settings under their own names. A plain word may be anything.
                if owner in owners or "_" in node.attr:
                    yield node.attr
            elif isinstance(node, ast.Constant) and "_" in str(node.value):
                yield str(node.value)
            elif isinstance(node, ast.Name) and "_" in node.id:
                yield node.id


def _own_nodes(statement: ast.stmt) -> list[ast.AST]:
    """Those of a statement, without the statements in its body."""
    parts = (x for x in ast.iter_child_nodes(statement) if isinstance(x, ast.expr | ast.withitem))
    return [node for part in parts for node in ast.walk(part)]
