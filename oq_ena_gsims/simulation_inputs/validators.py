"""Checks of a model's inputs. Each returns its value in one form, or says what it must be."""

import math
from collections.abc import Callable
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Check: TypeAlias = Callable[[Any], Any]
Numbers: TypeAlias = tuple[float, ...]
Curve: TypeAlias = tuple[tuple[float, float], ...]
Sigma: TypeAlias = float | str | tuple[tuple[str | float, float], ...]

LONGEST_LIST = 1000


def named(name: str, check: Check, value: Any) -> Any:
    try:
        return check(value)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def number(low: float, high: float) -> Check:
    def check(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ValueError(f"needs a number, not {value!r}")
        if not low <= value <= high:  # type: ignore[operator]
            raise ValueError(f"must be from {low:g} to {high:g}, not {value}")
        return float(value)

    return check


def whole(low: int, high: int) -> Check:
    def check(value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise ValueError(f"needs a whole number, not {value!r}")
        if not low <= int(value) <= high:
            raise ValueError(f"must be from {low:,} to {high:,}, not {value}")
        return int(value)

    return check


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {value!r}")
    return value


def _items(value: Any, fewest: int, most: int) -> list[Any]:
    if not isinstance(value, list | tuple | np.ndarray):
        raise ValueError(f"needs a list in square brackets, not {value!r}")
    if not fewest <= len(value) <= most:
        count = fewest if fewest == most else f"{fewest} to {most}"
        raise ValueError(f"needs a list of {count} values, not {len(value)}")
    return list(value)


def numbers(low: float, high: float, fewest: int = 1, most: int = LONGEST_LIST) -> Check:
    return lambda value: tuple(map(number(low, high), _items(value, fewest, most)))


def rising(low: float, high: float, fewest: int = 1, most: int = LONGEST_LIST) -> Check:
    def check(value: Any) -> Numbers:
        found = numbers(low, high, fewest, most)(value)
        for first, second in pairwise(found):
            if second <= first:
                raise ValueError(f"must be in rising order, but {second:g} follows {first:g}")
        return found

    return check


def limits(low: float, high: float) -> Check:
    return rising(low, high, 2, 2)


def _pairs(value: Any, fewest: int) -> list[Any]:
    rows = _items(value, fewest, LONGEST_LIST)
    for row in rows:
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != 2:
            raise ValueError(f"needs pairs, as in [[x1, y1], [x2, y2]], not {row!r}")
    return rows


def curve(x: tuple[float, float], y: tuple[float, float], fewest: int = 1) -> Check:
    def check(value: Any) -> Curve:
        rows = _pairs(value, fewest)
        xs = named("(first of each pair)", rising(*x, 0), [row[0] for row in rows])
        ys = named("(second of each pair)", numbers(*y, 0), [row[1] for row in rows])
        return tuple(zip(xs, ys, strict=True))

    return check


def sigma(*words: str) -> Check:
    """One number; pairs for PGA, PGV and some periods; or one of `words`."""
    bounds = (0.01, 2.0)

    def check(value: Any) -> Sigma:
        if isinstance(value, str) and value in words:
            return value
        if not isinstance(value, list | tuple):
            return number(*bounds)(value)
        rows = _pairs(value, 1)
        if len(rows) < 3 or [row[0] for row in rows[:2]] != ["PGA", "PGV"]:
            raise ValueError('needs one number, or [["PGA", x], ["PGV", x], [period, x], ...]')
        peaks = ((name, number(*bounds)(x)) for name, x in rows[:2])
        return (*peaks, *curve((0.001, math.inf), bounds)(rows[2:]))

    return check


def array(name: str, values: ArrayLike, low: float, high: float) -> NDArray[np.float64]:
    """An argument of any shape, all of it within limits."""
    found = np.asarray(values, float)
    outside = found[~((found >= low) & (found <= high))]
    if outside.size:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {outside[0]:g}")
    return found
