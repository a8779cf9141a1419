"""What each relation is, read from its class: for the docs, and for programs that list them."""

import inspect
from dataclasses import dataclass
from typing import Any

from . import relations
from .core.options import Option, show
from .core.relation import Relation, base_class
from .engine.gsim_assumptions import range_in_words
from .engine.gsim_spec import check_name
from .engine.trial_ruptures import needs


@dataclass(frozen=True)
class Description:
    """A class or a bare name, with its default options."""

    name: str
    summary: str
    #: The docstring's other paragraphs, by their heading: Reference, Component, Site and Notes.
    paragraphs: dict[str, str]
    inputs: tuple[str, ...]
    measures: str
    sigmas: tuple[str, ...]
    valid_range: dict[str, tuple[float, float]]
    options: tuple[Option, ...]
    thresholds: dict[str, str]
    departures: tuple[str, ...]
    #: For a bare name, the class that it stands for and the options that it fixes.
    base: str | None
    fixed: dict[str, Any]

    def facts(self) -> dict[str, str]:
        """The short facts in words, by heading."""
        facts = {
            "Inputs": ", ".join(self.inputs),
            "Measures": self.measures,
            "Sigmas": ", ".join(self.sigmas),
            "Range": range_in_words(self.valid_range),
            "Categories": "; ".join(f"{name}: {rule}" for name, rule in self.thresholds.items()),
        }
        return {heading: text for heading, text in facts.items() if text}

    def option_rows(self) -> list[tuple[str, str, str, str]]:
        """Each option's name, default, allowed values and meaning."""
        return [
            (o.name, show(self.fixed[o.name]), "fixed by the name", o.meaning)
            if o.name in self.fixed
            else (o.name, show(o.default), o.allowed(), o.meaning)
            for o in self.options
        ]


def describe(name: str) -> Description:
    """One of our classes or bare names."""
    check_name(name)
    if name not in relations():
        raise ValueError(f"{name} is the engine's, not ours. `oq-ena list` shows ours.")
    return _describe(relations()[name])


def _describe(cls: type[Relation]) -> Description:
    gsim = cls()
    summary, *rest = (" ".join(text.split()) for text in (inspect.getdoc(cls) or "").split("\n\n"))
    order = ("Total", "Inter event", "Intra event")
    return Description(
        name=cls.__name__,
        summary=summary,
        paragraphs=dict(text.split(": ", 1) for text in rest[bool(cls.FIXED) :]),
        inputs=tuple(needs(gsim)),
        measures=gsim.COEFFS.measures(),
        sigmas=tuple(s.lower() for s in order if s in gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES),
        valid_range=dict(gsim.VALID_RANGE),
        options=cls.OPTIONS,
        thresholds={name: str(rule) for name, rule in cls.THRESHOLDS.items()},
        departures=cls.DEPARTURES,
        base=base_class(cls).__name__ if cls.FIXED else None,
        fixed=dict(cls.FIXED),
    )


def catalogue() -> list[Description]:
    """Every class and bare name: eastern, western, then subduction."""
    return [_describe(cls) for cls in relations().values()]
