"""What the public functions share: arguments that have been renamed, and the column `period`."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from ..engine.imts import spectral_period
from .datastore.job import one_or_more

P = ParamSpec("P")
T = TypeVar("T")
#: One return period or several, in years.
PeriodChoice: TypeAlias = float | Sequence[float] | None


def formerly(**names: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Let a function go on taking the keywords of an earlier release.

    :param names: for each released keyword, today's, as in ``@formerly(path="job")``
    :returns: the decorator. It leaves `names` on the function, as `former_keywords`
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function)
        def renamed(*arguments: Any, **keywords: Any) -> T:
            for old in names.keys() & keywords.keys():
                if names[old] in keywords:
                    raise TypeError(
                        f"{function.__name__}() got both {names[old]} and its former name, {old}"
                    )
                keywords[names[old]] = keywords.pop(old)
            return function(*arguments, **keywords)

        vars(renamed)["former_keywords"] = names
        return renamed

    return decorate


def as_numbers(given: Any, name: str) -> list[float]:
    """One number or several, each once. There are none for None."""
    try:
        return list(dict.fromkeys(map(float, [] if given is None else one_or_more(given))))
    except (TypeError, ValueError):
        raise ValueError(f"{name} is a number or a list of numbers, not {given!r}") from None


def check_flag(name: str, value: object) -> None:
    """Refuse such as the text "False", which would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} is True or False, not {value!r}")


def with_period(table: pd.DataFrame) -> pd.DataFrame:
    """Add the column `period`, last so that released columns keep their places.

    :param table: one with the column `imt`
    :returns: a copy with `period` in seconds. It is 0 for PGA, and NaN for an intensity measure
        that is no part of a spectrum, such as PGV
    """
    periods = {x: spectral_period(x) for x in table["imt"].unique()}
    return table.assign(period=table["imt"].map(periods).astype(float))
