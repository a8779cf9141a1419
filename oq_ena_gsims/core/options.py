"""The options that a relation takes, and the checking of what a logic tree gives for them."""

import difflib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple


def show(value: Any) -> str:
    """A value as it is written in a logic tree."""
    if value is None:
        return "none"
    return json.dumps(value, ensure_ascii=False) if type(value) in (str, bool) else repr(value)


class Span(NamedTuple):
    """Any number from `low` to `high`, among the values of a `NumberOption`."""

    low: float
    high: float


@dataclass(frozen=True)
class Option:
    """An option of a relation, with the meaning of each value that it takes.

    :param name: its key in a logic tree
    :param purpose: what it sets, in a few words
    :param meanings: each value, the default first, with sentences that can be read without the
        others'. `None` stands for leaving the option out.
    :param ours: for each value that is this package's method and not the paper's, the method and
        its measured error
    """

    name: str
    purpose: str
    meanings: Mapping[Any, str] = field(hash=False)
    ours: Mapping[Any, str] = field(default_factory=dict, compare=False)

    @cached_property
    def values(self) -> tuple[Any, ...]:
        """The values that it takes, the default first. A range of numbers gives its two ends."""
        return tuple(x for key in self.meanings for x in (key if isinstance(key, Span) else [key]))

    @property
    def default(self) -> Any:
        """The value in force when a logic tree gives none."""
        return self.values[0]

    @property
    def meaning(self) -> str:
        """The purpose and the meaning of every value, as one paragraph."""
        lines = (f"{value_label(value)}: {text}" for value, text in self.meanings.items())
        return " ".join([self.purpose, *lines])

    def meaning_of(self, value: Any) -> str:
        """Say what one value means, with no word of the other values.

        :param value: a value of the option, as in a relation's `options`
        :returns: one or more sentences
        :raises ValueError: if the option does not take that value
        """
        if not self.accepts(value):
            raise ValueError(
                f"{self.name} = {show(value)} is not allowed. Allowed values: {self.allowed()}"
            )
        if value in self.meanings:
            return self.meanings[value]
        return next(text for key, text in self.meanings.items() if isinstance(key, Span))

    def accepts(self, value: Any) -> bool:
        """Say whether the option takes a value.

        :param value: any value, as a logic tree gives it
        :returns: true if it is allowed
        """
        # By type too: Python holds that true == 1 == 1.0.
        return any(type(value) is type(allowed) and value == allowed for allowed in self.values)

    def allowed(self) -> str:
        """List the values in words.

        :returns: the values as a logic tree writes them, separated by commas
        """
        return ", ".join(map(value_label, self.meanings))


@dataclass(frozen=True)
class NumberOption(Option):
    """An option whose values include a `Span` of numbers."""

    @cached_property
    def limits(self) -> Span:
        return next(key for key in self.meanings if isinstance(key, Span))

    def accepts(self, value: Any) -> bool:
        if _is_number(value):
            return self.limits.low <= value <= self.limits.high
        return super().accepts(value)

    def allowed(self) -> str:
        return ", ".join(value_label(key) for key in self.meanings if not _is_number(key))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def value_label(value: Any) -> str:
    """One of an option's values, as a list of them gives it."""
    if isinstance(value, Span):
        return f"{value.low} to {value.high}"
    return "left out" if value is None else show(value)


def resolve(
    owner: str, options: Sequence[Option], fixed: Mapping[str, Any], given: Mapping[str, Any]
) -> dict[str, Any]:
    """The value of every option, from those `given`, those `fixed` by a name, and the defaults."""
    known = {option.name: option for option in options}
    for name, value in given.items():
        if name not in known:
            near = difflib.get_close_matches(name.lower(), known, n=1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            raise ValueError(
                f"{owner} has no option {name!r}{hint}. Its options are: {', '.join(known)}"
            )
        if not known[name].accepts(value):
            raise ValueError(
                f"{owner}: {name} = {show(value)} is not allowed. "
                f"Allowed values: {known[name].allowed()}"
            )
        if name in fixed and value != fixed[name]:
            raise ValueError(
                f"{owner}: {name} = {show(value)} contradicts the name, "
                f"which means {name} = {show(fixed[name])}"
            )
    return {name: option.default for name, option in known.items()} | dict(fixed) | dict(given)
