"""Descriptions of the relations: their references, inputs, ranges and options."""

import inspect
from dataclasses import dataclass
from typing import Any

from . import relations
from .engine.installed import loading

with loading(__name__):
    from .core.options import Option, show, value_label
    from .core.relation import Relation, base_class
    from .engine.gsim_assumptions import range_in_words
    from .engine.gsim_spec import check_name
    from .engine.trial_ruptures import needs

__all__ = ["Description", "Option", "catalogue", "describe"]

#: Fuller headings for some keys of `Description.facts`.
HEADINGS = {"Measures": "Intensity measures", "Sigmas": "Standard deviations"}


@dataclass(frozen=True, repr=False)
class Description:
    """What a relation is. Get one from `describe` or `catalogue`.

    A named variant is a class name that stands for another class with some options fixed. The
    inputs, intensity measures and range are those of the default options.

    :param name: the class name, as in a logic tree
    :param summary: the authors and the purpose, in a sentence
    :param paragraphs: text under the headings `Reference`, `Component`, `Site` and `Notes`
    :param inputs: the engine's names of the inputs that it reads, such as `mag` and `rjb`
    :param measures: the intensity measures that it gives, in words
    :param sigmas: which of `total`, `inter event` and `intra event` it gives
    :param valid_range: the lowest and highest value of each input: distances and depths in km,
        angles in degrees, Vs30 in m/s
    :param options: each `Option` that the class takes
    :param thresholds: for each category of site or rupture, the condition that selects it
    :param departures: its differences from the published paper, each with its reason
    :param base: for a named variant, the class that it stands for; otherwise `None`
    :param fixed: for a named variant, the value of each option that its name fixes
    """

    name: str
    summary: str
    paragraphs: dict[str, str]
    inputs: tuple[str, ...]
    measures: str
    sigmas: tuple[str, ...]
    valid_range: dict[str, tuple[float, float]]
    options: tuple[Option, ...]
    thresholds: dict[str, str]
    departures: tuple[str, ...]
    base: str | None
    fixed: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Description of {self.name}>"

    def facts(self) -> dict[str, str]:
        """Put the inputs, intensity measures, sigmas, range and categories in words.

        :returns: text under those of the keys `Inputs`, `Measures`, `Sigmas`, `Range` and
            `Categories` that apply
        """
        facts = {
            "Inputs": ", ".join(self.inputs),
            "Measures": self.measures,
            "Sigmas": ", ".join(self.sigmas),
            "Range": range_in_words(self.valid_range),
            "Categories": "; ".join(f"{name}: {rule}" for name, rule in self.thresholds.items()),
        }
        return {heading: text for heading, text in facts.items() if text}

    def sections(self) -> dict[str, str]:
        """Gather the `paragraphs` and the `facts` for a reader, as `oq-ena show` prints them.

        :returns: text by heading
        """
        return self.paragraphs | {HEADINGS.get(k, k): text for k, text in self.facts().items()}

    def value_rows(self, option: Option) -> list[tuple[str, str, str]]:
        """List the values that one option can have in this class.

        :param option: one of `options`
        :returns: for each value, how a logic tree writes it; `default`, `fixed by the name` or
            an empty string; and its meaning

        >>> toro = describe("ENA_ToroEtAl1997")
        >>> [row[:2] for row in toro.value_rows(toro.options[0])]
        [('"midcontinent"', 'default'), ('"gulf"', '')]
        """
        if option.name in self.fixed:
            value = self.fixed[option.name]
            return [(value_label(value), "fixed by the name", option.meaning_of(value))]
        return [
            (value_label(value), "" if place else "default", text)
            for place, (value, text) in enumerate(option.meanings.items())
        ]

    def option_rows(self) -> list[tuple[str, str, str, str]]:
        """Summarise each option in one row.

        :returns: each option's name, its default, its allowed values, and the meanings of them all
        """
        return [
            (o.name, show(self.fixed[o.name]), "fixed by the name", o.meaning)
            if o.name in self.fixed
            else (o.name, show(o.default), o.allowed(), o.meaning)
            for o in self.options
        ]


def describe(name: str) -> Description:
    """Describe one of this package's relations.

    :param name: a class or a named variant, as in a logic tree
    :returns: its `Description`
    :raises ValueError: if the name is unknown, or is one of the engine's own classes

    >>> describe("ENA_ToroEtAl1997").valid_range
    {'mag': (5.0, 8.0), 'rjb': (1.0, 500.0)}
    """
    check_name(name)
    if name not in relations():
        raise ValueError(
            f"{name} is the engine's, not ours. `oq-ena list` shows this package's relations."
        )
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
    """Describe every relation of this package.

    :returns: a `Description` of each class and named variant: eastern, western, then subduction

    >>> [each.name for each in catalogue() if "Frankel" in each.name and not each.base]
    ['ENA_FrankelEtAl1996']
    """
    return [_describe(cls) for cls in relations().values()]
