"""The conditions that put a site or a rupture in one of a paper's categories."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .inputs import Values


@dataclass(frozen=True)
class Threshold:
    """A condition on one input, named as the engine names it. Call it to test values."""

    input: str
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None

    def __call__(self, x: Values) -> Any:
        if self.input == "dip":  # the engine recomputes it from a mesh, so 45 arrives as 45.005
            x = np.rint(x * 10) / 10
        low = x >= self.at_least if self.at_least is not None else None
        low = x > self.above if self.above is not None else low
        high = x <= self.at_most if self.at_most is not None else None
        high = x < self.below if self.below is not None else high
        return high if low is None else low if high is None else low & high

    def __str__(self) -> str:
        limits = {"≥": self.at_least, ">": self.above, "≤": self.at_most, "<": self.below}
        parts = [f"{sign} {value:g}" for sign, value in limits.items() if value is not None]
        return f"{self.input} {' and '.join(parts)}"
