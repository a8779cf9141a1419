"""Intensity measures as people write them, and their units."""

import math
import re
from collections.abc import Iterable

from openquake.hazardlib.imt import SA, from_string

UNITS = {"PGA": "g", "SA": "g", "AvgSA": "g", "PGV": "cm/s", "PGD": "cm", "IA": "m/s", "CAV": "g s"}
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)"


def measure(text: str) -> str:
    """The engine's name for `PGA`, `SA(0.2)`, `0.2s` or `5Hz`, in any letter case."""
    plain = text.replace(" ", "").lower()
    if found := re.fullmatch(rf"{_NUMBER}(s|hz)|sa\({_NUMBER}s?\)", plain):
        value = float(found[1] or found[3])
        if 0 < value < math.inf:
            return SA(1 / value if found[2] == "hz" else value).string
    elif plain[:1].isalpha() and not plain.startswith("sa("):
        for spelling in (text.strip(), plain.upper()):
            try:
                if (imt := from_string(spelling)).string[0].isupper() and imt.string != "IMT":
                    return imt.string
            except (KeyError, NameError, ValueError, TypeError):
                pass
    raise ValueError(f"{text!r} is not an intensity measure. Write PGA, PGV, SA(0.2), 0.2s or 5Hz")


def measures(texts: str | Iterable[str]) -> list[str]:
    """The engine's names for one measure or several."""
    return [measure(text) for text in ([texts] if isinstance(texts, str) else texts)]


def unit(imt: str) -> str:
    """The unit of a measure's median, or "" if we do not know it."""
    return UNITS.get(imt.partition("(")[0], "")


def with_unit(imt: str) -> str:
    """A label for an axis."""
    name = f"SA({from_string(imt).period:.4g} s)" if imt.startswith("SA(") else imt
    return f"{name} ({unit(imt)})" if unit(imt) else name


def period(imt: str) -> float:
    """A measure's period in seconds, which is 0 for PGA and PGV."""
    return from_string(imt).period
