"""What rules say of single branches, gathered so that a shared problem is reported once."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from ..core.relation import base_class
from ..engine.layers import Layer
from ..engine.reader_names import reader_name
from ..words import listed
from .codes import Code
from .finding import Finding
from .study import GsimBranch, GsimSet


class BranchNote(NamedTuple):
    """Its other fields are those of a `Finding`."""

    code: Code
    branch: GsimBranch
    #: The model that it is about.
    layer: Layer
    #: A text with one "{}", which stands for the models and their `clause`.
    frame: str
    clause: str
    remedy: str
    severity: str = ""
    engine_says: str | None = None
    stops: bool = False
    where: Any = True
    imts: Collection[str] | None = None
    reader: str = ""


def names(layers: Iterable[Layer]) -> list[str]:
    """Short names for models. Variants of one relation are counted, and not spelt out."""
    families = defaultdict(dict)  # type: ignore[var-annotated]
    for layer in layers:
        cls = type(layer.gsim)
        family = layer.name if base_class(cls) is cls else base_class(cls).__name__
        families[family][layer.name if layer.inner else layer.label] = None
    return [
        next(iter(labels)) if len(labels) == 1 else f"{family} ({len(labels)} branches)"
        for family, labels in families.items()
    ]


def for_reader(layers: Iterable[Layer]) -> str:
    """Some models by their authors, unless they are many."""
    # What follows a comma would read as the next in the list.
    cited = list(dict.fromkeys(re.sub(", (.*)", r" (\1)", reader_name(x)) for x in layers))
    return listed(cited) if len(cited) <= 3 else "several of the ground-motion models"


def sentences_of(text: str) -> list[str]:
    return re.split(r"(?<=\.) (?=[A-Z])", text)


def merged(gsim_set: GsimSet, notes: Iterable[BranchNote | Finding]) -> Iterator[Finding]:
    alike = defaultdict(list)
    for note in notes:
        if isinstance(note, Finding):
            yield note
        else:
            alike[note.code, note.severity, note.frame, note.stops].append(note)
    for (code, severity, frame, stops), group in alike.items():
        clauses = defaultdict(list)
        for note in group:
            clauses[note.clause].append(note.layer)
        sentences: list[str] = []
        for clause, layers in clauses.items():
            models = names(layers)
            is_opening = not sentences and _opens_a_sentence(frame)
            several = "Each of " if is_opening else "each of "
            sentences.append(f"{several * (len(models) > 1)}{listed(models)} {clause}")
        places = {note.branch.place for note in group}
        patterns = dict.fromkeys(note.engine_says for note in group if note.engine_says)
        problem = frame.replace("{}", "; ".join(sentences), 1)
        cited = for_reader(note.layer for note in group)
        yield code(
            group[0].branch.place if len(places) == 1 else gsim_set.place,
            problem,
            " ".join(dict.fromkeys(x for note in group for x in sentences_of(note.remedy))),
            severity=severity,
            reader=(group[0].reader or code.reader).replace("{models}", cited) or problem,
            engine_says="|".join(patterns) or None,
            stops=gsim_set.region if stops else None,
            where=reduce(or_, (note.where for note in group)),
            imts={x for note in group for x in note.imts or ()} or None,
        )


def _opens_a_sentence(frame: str) -> bool:
    before = frame.partition("{}")[0].rstrip()
    return not before or before.endswith(".")
