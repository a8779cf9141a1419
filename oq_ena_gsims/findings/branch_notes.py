"""What rules say of single branches, gathered so that a shared problem is reported once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from ..core.relation import base_class
from ..engine.layers import Layer
from ..words import listed
from .finding import Finding
from .study import GsimBranch, GsimSet


class BranchNote(NamedTuple):
    """Its other fields are those of a `Finding`."""

    code: str
    severity: str
    branch: GsimBranch
    #: The model that it is about.
    layer: Layer
    #: A text with one "{}", which stands for the models and their `clause`.
    frame: str
    clause: str
    remedy: str
    explains: str | None = None
    stops: bool = False
    where: Any = True
    imts: Collection[str] | None = None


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
        sentences = []
        for clause, layers in clauses.items():
            models = names(layers)
            sentences.append(f"{'each of ' * (len(models) > 1)}{listed(models)} {clause}")
        text = "; ".join(sentences)
        if frame.startswith("{}"):
            text = text.replace("each of", "Each of", text.startswith("each of"))
        places = {note.branch.place for note in group}
        patterns = {note.explains for note in group if note.explains is not None}
        yield Finding(
            code,
            severity,
            group[0].branch.place if len(places) == 1 else gsim_set.place,
            frame.replace("{}", text, 1),
            " ".join(dict.fromkeys(note.remedy for note in group)),
            "|".join(patterns) if patterns else None,
            gsim_set.region if stops else None,
            reduce(or_, (note.where for note in group)),
            {x for note in group for x in note.imts or ()} or None,
            places,
        )
