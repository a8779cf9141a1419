"""A scenario's inputs: the values that each can take, and those that follow from others."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np


class Input(NamedTuple):
    meaning: str
    unit: str
    lowest: float
    highest: float


_FARTHEST = 20_040.0  # half-way round the earth
#: The limits are what is physically possible, to catch slips. They are no relation's range.
INPUTS = {
    "mag": Input("Magnitude", "", 0, 10),
    "rjb": Input("Joyner-Boore distance", "km", 0, _FARTHEST),
    "rrup": Input("Rupture distance", "km", 0, _FARTHEST),
    "rhypo": Input("Hypocentral distance", "km", 0, _FARTHEST),
    "repi": Input("Epicentral distance", "km", 0, _FARTHEST),
    "rx": Input("Distance across strike from the top edge", "km", -_FARTHEST, _FARTHEST),
    "ry0": Input("Distance along strike past the rupture's end", "km", 0, _FARTHEST),
    "hypo_depth": Input("Hypocentral depth", "km", 0, 800),
    "ztor": Input("Depth to the top of the rupture", "km", 0, 800),
    "rake": Input("Rake", "degrees", -180, 180),
    "dip": Input("Dip", "degrees", 0.1, 90),
    "vs30": Input("Vs30", "m/s", 30, 6000),
}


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


def first_fault(name: str, values: np.ndarray) -> tuple[int, str] | None:
    """The place of the first value that an input cannot take, and why."""
    _, unit, lowest, highest = INPUTS.get(name, Input("", "", -np.inf, np.inf))
    bad = ~np.isfinite(values) | (values < lowest) | (values > highest)
    if not bad.any():
        return None
    place = int(bad.argmax())
    value = values[place]
    if not np.isfinite(value):
        return place, f"{value} is not a finite number"
    if value < 0 <= lowest:
        return place, f"{value:g} is negative, which {name} cannot be"
    return place, f"{value:g} is outside {lowest:g} to {highest:g} {unit}".strip()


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
        raise ValueError(f"{owner} needs {' and '.join(missing)}")
    return chosen


def derive(
    assumptions: Iterable[Assumption], given: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    return {a.gives: a.formula(*(given[name] for name in a.needs)) for a in assumptions}
