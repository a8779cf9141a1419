"""Put one class in the place of another in a branch's TOML, and keep the rest as it was written.

TOML can say one thing in many ways. So each step tries the few edits that could be right, and
keeps the one that the engine reads as intended.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ...core.options import show
from ...engine.builtin_equivalents import ARGUMENTS, EQUIVALENTS
from ...engine.gsim_spec import Model, Written, copied, from_model

#: Written among a model's arguments, but read by a wrapper or by the engine.
NOT_ARGUMENTS = ("weight", "mixture_model")
_MARK = "MarkedForReplacement"
_VALUE = r"""(?:"[^"\n]*"|'[^'\n]*'|[\w.+-]+)"""


class Use(NamedTuple):
    """One of the table's classes in a model."""

    name: str
    given: dict[str, Any]
    #: The keys that lead to the table in which it is named.
    path: tuple[str, ...]
    #: The key whose value it is, as `gmpe_name`, with its arguments beside it. With none, it is
    #: itself a key, with its arguments under it.
    key: str | None


def uses(table: Model, path: tuple[str, ...] = ()) -> Iterator[Use]:
    for key, value in table.items():
        if isinstance(value, dict) and key in EQUIVALENTS:
            yield Use(key, {k: v for k, v in value.items() if k not in NOT_ARGUMENTS}, path, None)
        elif isinstance(value, dict):
            yield from uses(value, (*path, key))
        elif isinstance(value, str) and value in EQUIVALENTS:
            yield Use(value, {k: table[k] for k in ARGUMENTS if k in table}, path, key)


def replaced(
    model: Model, use: Use, name: str, options: Mapping[str, Any], dropped: Iterable[str]
) -> Model:
    """The model with `name` for a use, with `options` added and the `dropped` arguments gone."""
    model = copied(model)
    table = _at(model, use.path)
    if use.key:
        table[use.key] = name
    else:
        table[name] = table = table.pop(use.name)
    for key in dropped:
        del table[key]
    if taken := table.keys() & options.keys():
        raise ValueError(f"{', '.join(taken)} is already given")
    table.update(options)
    return model


def reworded(
    written: Written, use: Use, name: str, options: Mapping[str, Any], indent: str = ""
) -> Written:
    """The text and attributes of a branch with `name` and its `options` for a use."""
    model, keys = written.model(), list(use.given)
    renamed, ends = _renamed(written.bracketed() if options else written, use, name)
    pairs = [f"{key} = {show(value)}" for key, value in options.items()]
    edits = _insertions(renamed, ends, pairs, indent) if pairs else [renamed]
    new = _saying(replaced(model, use, name, options, ()), edits)
    for n, key in enumerate(keys, 1):
        new = new and _saying(replaced(model, use, name, options, keys[:n]), _removals(new, key))
    return new or _afresh(written, replaced(model, use, name, options, keys), indent)


def _at(model: Model, path: Iterable[str]) -> Model:
    for key in path:
        model = model.get(key, {})
    return model


def _read(written: Written) -> Model:
    try:
        return written.tables()
    except ValueError:
        return {}


def _saying(model: Model, candidates: Iterable[Written]) -> Written | None:
    return next((each for each in candidates if _read(each) == model), None)


def _spliced(written: Written, start: int, end: int, text: str) -> Written:
    return written._replace(text=written.text[:start] + text + written.text[end:])


def _renamed(written: Written, use: Use, name: str) -> tuple[Written, list[int]]:
    """With the name changed where it stands for this use, and where each new name ends."""

    def is_this_use(marked: Written) -> bool:
        table = _at(_read(marked), use.path)
        return table.get(use.key) == _MARK if use.key else _MARK in table

    word = re.compile(rf"\b{use.name}\b")
    spans = [found.span() for found in word.finditer(written.text)]
    ends: list[int] = []
    for start, end in [span for span in spans if is_this_use(_spliced(written, *span, _MARK))]:
        shift = len(ends) * (len(name) - len(use.name))
        written = _spliced(written, start + shift, end + shift, name)
        ends.append(start + shift + len(name))
    for key, value in written.attributes.items():
        marked, named = ({**written.attributes, key: word.sub(w, value)} for w in (_MARK, name))
        if is_this_use(Written(written.text, marked)):
            written = Written(written.text, named)
    return written, ends


def _insertions(
    written: Written, ends: list[int], pairs: list[str], indent: str
) -> Iterator[Written]:
    """Each place and form in which options may follow a name that ends at one of `ends`."""
    text, inline = written.text, ", ".join(pairs)
    for end in [*ends, len(text.rstrip())]:
        end += text[end : end + 1] in ("'", '"')
        start = text.rfind("\n", 0, end) + 1
        head, tail = text[start:end], text[end:].partition("\n")[0].rstrip()
        margin = head[: len(head) - len(head.lstrip())] if start else indent
        if table := re.match(r"\s*=\s*\{(?=\s*(\}?))", tail):
            at = end + table.end()
            yield _spliced(written, at, at, inline if table[1] else f"{inline}, ")
        # On lines of their own: plain, dotted under the name, or dotted beside its key.
        for prefix in ("", f"{head.strip()}.", "".join(head.strip().rpartition(".")[:2])):
            lines = "".join(f"\n{margin}{prefix}{pair}" for pair in pairs)
            yield _spliced(written, end + len(tail), end + len(tail), lines)
        yield _spliced(written, end, end, f", {inline}")


def _removals(written: Written, key: str) -> Iterator[Written]:
    """Each way to take out an argument: as an attribute, a line, or part of an inline table."""
    yield Written(written.text, {k: v for k, v in written.attributes.items() if k != key})
    pair = rf"""["']?\b{key}["']?[ \t]*=[ \t]*{_VALUE}"""
    line = rf"[^\n#=]*?{pair}"
    patterns = (rf"\n{line}(?=[ \t]*(\n|$))", rf"(?<=\n)([ \t]*){line}[ \t]*(?=#)")
    for pattern in (*patterns, rf",\s*{pair}", rf"{pair}\s*,\s*"):
        for found in re.finditer(pattern, written.text):
            yield _spliced(written, *found.span(), found[1] if pattern == patterns[1] else "")


def _afresh(written: Written, model: Model, indent: str) -> Written:
    """For a form that no small edit fits: the model written anew, and then the old comments."""
    pieces = re.findall(r""""[^"\n]*"|'[^'\n]*'|#.*""", written.text)
    lines = [*from_model(model).text.splitlines(), *(p for p in pieces if p.startswith("#"))]
    return Written(f"\n{indent}".join(line for line in lines if line))
