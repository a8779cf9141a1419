"""Coefficients in the shape that equations use, and the remembering of terms made from them."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from openquake.hazardlib.imt import IMT

from .periods import kind

Term = TypeVar("Term", bound=Callable[..., Any])

#: Several terms at each magnitude bin of a large job.
CACHED_TERMS = 1024


def column(values: Sequence[Any]) -> Any:
    return np.array(values).reshape(-1, 1)


class Columns:
    """The coefficients for a list of intensity measures, as attributes: `C.c1`.

    Each has shape (measures, 1), so an equation written for one value broadcasts against the
    rows of a context and gives the engine's (measures, rows). `C.period` is 0 for PGA and PGV.
    """

    def __init__(
        self, imts: Sequence[IMT], names: Sequence[str], rows: Sequence[Mapping[str, float]]
    ) -> None:
        self.imts = imts
        self.period = column([imt.period for imt in imts])
        self.is_pgv = column([kind(imt) == "PGV" for imt in imts])
        self.terms: dict[tuple[Any, ...], Any] = {}
        for name in names:
            setattr(self, name, column([row[name] for row in rows]))

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"there is no coefficient {name!r}")


def remembered(term: Term) -> Term:
    """Compute `term(C, ...)` once for each set of arguments, unless one of them is an array.

    It is for terms of the coefficients and magnitude alone, which jobs ask for again and again.
    Callers share the result, and must not change it in place.
    """

    @wraps(term)
    def look_up(C: Any, *arguments: Any) -> Any:
        key = (term, *arguments)
        try:
            return C.terms[key]
        except KeyError:
            if len(C.terms) >= CACHED_TERMS:
                C.terms.clear()
            value = C.terms[key] = term(C, *arguments)
            return value
        except TypeError:  # an array cannot be a key
            return term(C, *arguments)

    return cast(Term, look_up)
