"""What rules say of single branches, gathered so that a set hears each thing once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..check.job.gsim_sets import Branch, BranchSet
from ..engine.wrappers import Layer
from .finding import Finding


class Note(NamedTuple):
    severity: str
    branch: Branch
    #: The model that it is about.
    layer: Layer
    #: A text with one "{}", which stands for the models and their `clause`.
    frame: str
    clause: str
    remedy: str
    explains: str | None = None
    stops: bool = False


def listed(words: Iterable[str]) -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def names(layers: Iterable[Layer]) -> list[str]:
    """Short names for models. Variants of one relation are counted, and not spelt out."""
    families = defaultdict(dict)  # type: ignore[var-annotated]
    for layer in layers:
        cls = type(layer.gsim)
        family = cls.__bases__[0].__name__ if getattr(cls, "FIXED", None) else layer.name
        families[family][layer.label] = None
    return [
        next(iter(labels)) if len(labels) == 1 else f"{family} ({len(labels)} branches)"
        for family, labels in families.items()
    ]


def merged(branch_set: BranchSet, notes: Iterable[Note]) -> Iterator[Finding]:
    alike = defaultdict(list)
    for note in notes:
        alike[note.severity, note.frame, note.stops].append(note)
    for (severity, frame, stops), group in alike.items():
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
            severity,
            places.pop() if len(places) == 1 else branch_set.place,
            frame.replace("{}", text, 1),
            " ".join(dict.fromkeys(note.remedy for note in group)),
            "|".join(patterns) if patterns else None,
            branch_set.region if stops else None,
        )
