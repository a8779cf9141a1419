"""The inputs that a table can hold: their units, and the values that each can take."""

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


def first_fault(name: str, values: np.ndarray) -> tuple[int, str] | None:
    """The place of the first value that an input cannot take, and why."""
    name = "mag" if name in ("Mw", "mLg") else name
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
