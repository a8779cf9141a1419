"""The options that a relation takes, and the checking of what a logic tree gives for them."""

import difflib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


def show(value: Any) -> str:
    """A value as it is written in a logic tree."""
    if value is None:
        return "none"
    return json.dumps(value, ensure_ascii=False) if type(value) in (str, bool) else repr(value)


@dataclass(frozen=True)
class Option:
    """An option with a few values, of which the first is the default."""

    name: str
    values: tuple[Any, ...]
    meaning: str
    #: For each value that is a method of ours and not the paper's: the method, and its error.
    ours: Mapping[Any, str] = field(default_factory=dict, compare=False)

    @property
    def default(self) -> Any:
        return self.values[0]

    def accepts(self, value: Any) -> bool:
        # By type too: Python holds that true == 1 == 1.0.
        return any(type(value) is type(allowed) and value == allowed for allowed in self.values)

    def allowed(self) -> str:
        return ", ".join("left out" if value is None else show(value) for value in self.values)


@dataclass(frozen=True)
class NumberOption(Option):
    """An option that takes any number between the numbers in `values`, or one of its words."""

    @property
    def limits(self) -> tuple[float, float]:
        numbers = [value for value in self.values if isinstance(value, int | float)]
        return min(numbers), max(numbers)

    def accepts(self, value: Any) -> bool:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return self.limits[0] <= value <= self.limits[1]
        return super().accepts(value)

    def allowed(self) -> str:
        words = [show(value) for value in self.values if isinstance(value, str)]
        left_out = ["left out"] if None in self.values else []
        return ", ".join([*left_out, "{} to {}".format(*self.limits), *words])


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
