"""Put one class in the place of another in a branch's TOML, and keep the rest as it was written.

TOML can say one thing in many ways. So each step tries the few edits that could be right, and
keeps the one that the engine reads as intended.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ...core.options import show
from ...engine.builtin_equivalents import ARGUMENTS
from ...engine.gsim_spec import MIXTURE, GsimSpec, read_toml

_MARK = "MarkedForReplacement"
_VALUE = r"""(?:"[^"\n]*"|'[^'\n]*'|[\w.+-]+)"""


class ModelText(NamedTuple):
    """The text and the attributes of an `uncertaintyModel`, character for character."""

    text: str
    attributes: Mapping[str, str] = {}

    def spec(self) -> GsimSpec:
        return GsimSpec.parse(*self)

    def bracketed(self) -> "ModelText":
        """The same with a name that stands alone as a heading, under which options can go."""
        name = self.text.strip()
        return self if name[:1] == "[" else self._replace(text=self.text.replace(name, f"[{name}]"))


def arguments_given(part: GsimSpec) -> dict[str, Any]:
    """The options of a model from `walk` that are its class's own."""
    if part.key:  # they stand among its wrapper's
        return {k: part.options[k] for k in ARGUMENTS if k in part.options}
    return {k: v for k, v in part.options.items() if k != MIXTURE}


def with_class(
    old: ModelText,
    part: GsimSpec,
    name: str,
    options: Mapping[str, Any],
    indent: str = "",
    dropped: list[str] | None = None,
) -> ModelText:
    """A branch with `name` and its `options` in the place of a `part` of it.

    The part's arguments are `dropped`: those that are named, or else all.
    """
    spec, keys = old.spec(), list(arguments_given(part)) if dropped is None else dropped
    renamed, ends = _renamed(old.bracketed() if options else old, part, name)
    pairs = [f"{key} = {show(value)}" for key, value in options.items()]
    edits = _insertions(renamed, ends, pairs, indent) if pairs else [renamed]
    new = _saying(spec.replaced(part, name, options, ()), edits)
    for n, key in enumerate(keys, 1):
        new = new and _saying(spec.replaced(part, name, options, keys[:n]), _removals(new, key))
    return new or _afresh(old, spec.replaced(part, name, options, keys), indent)


def _read(model: ModelText) -> dict[str, Any]:
    try:
        return read_toml(*model)
    except ValueError:
        return {}


def _saying(spec: GsimSpec, candidates: Iterable[ModelText]) -> ModelText | None:
    return next((each for each in candidates if _read(each) == {spec.name: spec.options}), None)


def _spliced(model: ModelText, start: int, end: int, text: str) -> ModelText:
    return model._replace(text=model.text[:start] + text + model.text[end:])


def _renamed(model: ModelText, part: GsimSpec, name: str) -> tuple[ModelText, list[int]]:
    """With the name changed where it stands for this part, and where each new name ends."""

    def is_this_part(marked: ModelText) -> bool:
        table = _read(marked)
        for key in part.path:
            table = table.get(key, {})
        return table.get(part.key) == _MARK if part.key else _MARK in table

    word = re.compile(rf"\b{part.name}\b")
    spans = [found.span() for found in word.finditer(model.text)]
    ends: list[int] = []
    for start, end in [span for span in spans if is_this_part(_spliced(model, *span, _MARK))]:
        shift = len(ends) * (len(name) - len(part.name))
        model = _spliced(model, start + shift, end + shift, name)
        ends.append(start + shift + len(name))
    for key, value in model.attributes.items():
        marked, named = ({**model.attributes, key: word.sub(w, value)} for w in (_MARK, name))
        if is_this_part(ModelText(model.text, marked)):
            model = ModelText(model.text, named)
    return model, ends


def _insertions(
    model: ModelText, ends: list[int], pairs: list[str], indent: str
) -> Iterator[ModelText]:
    """Each place and form in which options may follow a name that ends at one of `ends`."""
    text, inline = model.text, ", ".join(pairs)
    for end in [*ends, len(text.rstrip())]:
        end += text[end : end + 1] in ("'", '"')
        start = text.rfind("\n", 0, end) + 1
        head, tail = text[start:end], text[end:].partition("\n")[0].rstrip()
        margin = head[: len(head) - len(head.lstrip())] if start else indent
        if table := re.match(r"\s*=\s*\{(?=\s*(\}?))", tail):
            at = end + table.end()
            yield _spliced(model, at, at, inline if table[1] else f"{inline}, ")
        # On lines of their own: plain, dotted under the name, or dotted beside its key.
        for prefix in ("", f"{head.strip()}.", "".join(head.strip().rpartition(".")[:2])):
            lines = "".join(f"\n{margin}{prefix}{pair}" for pair in pairs)
            yield _spliced(model, end + len(tail), end + len(tail), lines)
        yield _spliced(model, end, end, f", {inline}")


def _removals(model: ModelText, key: str) -> Iterator[ModelText]:
    """Each way to take out an argument: as an attribute, a line, or part of an inline table."""
    yield ModelText(model.text, {k: v for k, v in model.attributes.items() if k != key})
    pair = rf"""["']?\b{key}["']?[ \t]*=[ \t]*{_VALUE}"""
    line = rf"[^\n#=]*?{pair}"
    patterns = (rf"\n{line}(?=[ \t]*(\n|$))", rf"(?<=\n)([ \t]*){line}[ \t]*(?=#)")
    for pattern in (*patterns, rf",\s*{pair}", rf"{pair}\s*,\s*"):
        for found in re.finditer(pattern, model.text):
            yield _spliced(model, *found.span(), found[1] if pattern == patterns[1] else "")


def _afresh(model: ModelText, spec: GsimSpec, indent: str) -> ModelText:
    """For a form that no small edit fits: the model written anew, and then the old comments."""
    pieces = re.findall(r""""[^"\n]*"|'[^'\n]*'|#.*""", model.text)
    lines = [*spec.text().splitlines(), *(p for p in pieces if p.startswith("#"))]
    before, _, after = model.text.partition(model.text.strip())
    return ModelText(before + f"\n{indent}".join(line for line in lines if line) + after)
