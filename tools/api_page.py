"""The generated part of docs/api.md: each public name, with the summary of its docstring."""

import importlib
import inspect
import re
from collections.abc import Iterator

import oq_ena_gsims as package

from .markdown import bullets, codes


def summary(value: object) -> str:
    """The first sentence of a docstring, without the markup that only Sphinx reads."""
    paragraph = " ".join((inspect.getdoc(value) or "").split("\n\n")[0].split())
    sentence = re.split(r"(?<!\beq\.)(?<!\bal\.)(?<=\.) (?=[A-Z`])", paragraph)[0]
    return re.sub(r":\w+:(?=`)", "", sentence).replace("``", "`")


def page() -> Iterator[str]:
    yield f"## `{package.__name__}`"
    yield bullets([f"`relations`: {summary(package.relations)}"])
    for name in package._MODULES:
        module = importlib.import_module(f"{package.__name__}.{name}")
        public = {each: getattr(module, each) for each in module.__all__}
        lines = [f"`{each}`: {summary(value)}" for each, value in public.items() if callable(value)]
        if constants := [each for each, value in public.items() if not callable(value)]:
            lines.append(f"Constants: {codes(constants)}.")
        yield f"## `{module.__name__}`"
        yield bullets(lines)
