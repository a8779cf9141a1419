"""Intensity measures as people write them, and their units."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

from openquake.hazardlib.imt import IMT, SA, from_string

UNITS = {"PGA": "g", "SA": "g", "AvgSA": "g", "PGV": "cm/s", "PGD": "cm", "IA": "m/s", "CAV": "g s"}
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)"


def measure(text: str | float) -> str:
    """The engine's name for `PGA`, `SA(0.2)`, `0.2s` or `5Hz`, in any letter case.

    A number is a period in seconds, and 0 stands for PGA, as in a table's column `period`.
    """
    if isinstance(text, Real) and not isinstance(text, bool):
        text = f"{float(str(text))}s" if text else "PGA"  # by its text, which is exact in 32 bits
    text = str(text)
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


def measures(texts: str | float | Iterable[str | float]) -> list[str]:
    """The engine's names for one measure or several."""
    is_one = isinstance(texts, str | IMT) or not isinstance(texts, Iterable)
    several: Any = [texts] if is_one else texts
    return list(map(measure, several))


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


def spectral_period(imt: str) -> float:
    """For a table's column `period`: 0 for PGA, and NaN for what is no part of a spectrum."""
    return 0.0 if imt == "PGA" else period(imt) or math.nan
