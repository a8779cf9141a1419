"""The inputs of a scenario that follow from others, given an assumption about its geometry."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np


class MissingInput(ValueError):
    """A model needs an input that was not given, and that no assumption gives."""


class Assumption(NamedTuple):
    gives: str
    needs: tuple[str, ...]
    #: It is not used beside these, which describe the geometry in their own way.
    unless: tuple[str, ...]
    formula: Callable[..., np.ndarray]
    words: str


#: The first that applies is used.
ASSUMPTIONS = (
    Assumption("rhypo", ("repi", "hypo_depth"), (), np.hypot, "rhypo from repi and hypo_depth"),
    Assumption(
        "rhypo", ("rjb", "hypo_depth"), (), np.hypot, "rhypo from rjb and hypo_depth (point source)"
    ),
    Assumption("rrup", ("rjb", "ztor"), ("rx",), np.hypot, "rrup from rjb and ztor (footwall)"),
    Assumption(
        "rrup",
        ("rjb", "hypo_depth"),
        ("ztor",),
        np.hypot,
        "rrup from rjb and hypo_depth (point source)",
    ),
    Assumption("rx", ("rjb", "ztor"), ("rrup",), lambda r, _: -r, "rx = -rjb (footwall)"),
    Assumption("ry0", ("rjb", "ztor"), ("rrup", "rx"), lambda r, _: 0 * r, "ry0 = 0 (footwall)"),
)


def assumptions_for(owner: str, needed: Iterable[str], given: Collection[str]) -> list[Assumption]:
    """How to get each input that is needed and not given. It refuses if there is no way."""
    chosen, missing = [], []
    for name in needed:
        if name not in given:
            usable = [a for a in ASSUMPTIONS if a.gives == name and not set(a.unless) & set(given)]
            ready = [a for a in usable if set(a.needs) <= set(given)]
            chosen += ready[:1]
            if not ready:
                others = ", or ".join(" and ".join(a.needs) for a in usable)
                missing.append(f"{name} (or {others})" if others else name)
    if missing:
        raise MissingInput(f"{owner} needs {' and '.join(missing)}")
    return chosen


def derive(
    assumptions: Iterable[Assumption], given: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    return {a.gives: a.formula(*(given[name] for name in a.needs)) for a in assumptions}
