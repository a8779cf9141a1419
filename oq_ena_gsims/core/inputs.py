"""Read a relation's inputs from the engine's context."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
#: An input or a term: one number where it is the same for every row, otherwise an array.
Values: TypeAlias = float | Array

#: Few enough rows for an equation's temporary arrays to stay in the processor's cache.
BLOCK_ROWS = 2048


def blocks(ctx: np.recarray, *names: str) -> Iterator[tuple[Any, ...]]:
    """Cut a context into blocks, and give each one's slice, magnitude and named inputs.

    A magnitude that all the rows share, as in classical jobs, is one number, so the terms that
    depend on it alone are computed once.
    """
    fields = np.asarray(ctx)  # a recarray's own field access costs more than most equations
    for start in range(0, len(fields), BLOCK_ROWS):
        rows = slice(start, start + BLOCK_ROWS)
        block = fields[rows]
        mag = block["mag"].astype(float)
        shared = (mag == mag[0]).all()
        yield rows, float(mag[0]) if shared else mag, *[block[n].astype(float) for n in names]


def read(ctx: np.recarray, rows: slice, name: str) -> Array:
    """One more input of a block, for an input that only some options need."""
    return np.asarray(ctx)[name][rows].astype(float)


def either(
    condition: Any, if_true: Callable[..., Array], if_false: Callable[..., Array], *inputs: Any
) -> Array:
    """One function of the inputs for the rows where a condition holds, and another for the rest.

    Neither sees the other's rows, and one that has no rows is not called. So a table that lacks a
    period refuses it only when a row needs that table.
    """
    count = np.count_nonzero(condition)
    if count == np.size(condition):
        return if_true(*inputs)
    if count == 0:
        return if_false(*inputs)
    these, those = condition.nonzero()[0], (~condition).nonzero()[0]
    first = if_true(*[x[these] if isinstance(x, np.ndarray) else x for x in inputs])
    out = np.empty((*first.shape[:-1], len(condition)))
    out[..., these] = first
    out[..., those] = if_false(*[x[those] if isinstance(x, np.ndarray) else x for x in inputs])
    return out
