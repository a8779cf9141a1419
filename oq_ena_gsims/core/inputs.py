"""Read a relation's inputs from the engine's context."""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .refusal import RefusalError

Array: TypeAlias = NDArray[np.float64]
#: An input or a term: one number where it is the same for every row, otherwise an array.
Values: TypeAlias = float | Array

#: This bounds an equation's temporary arrays. Much fewer, and Python's own overhead shows.
BLOCK_ROWS = 8192
#: The inputs that are the same for every site of a rupture.
OF_THE_RUPTURE = frozenset({"mag", "rake", "dip", "ztor", "hypo_depth"})


def blocks(ctx: np.recarray, *names: str) -> Iterator[tuple[Any, ...]]:
    """Cut a context into blocks, and give each one's slice, magnitude and named inputs."""
    for start in range(0, len(ctx), BLOCK_ROWS):
        rows = slice(start, start + BLOCK_ROWS)
        yield rows, read(ctx, rows, "mag"), *[read(ctx, rows, name) for name in names]


def read(ctx: np.recarray, rows: slice, name: str) -> Any:
    """One input of a block.

    An input of the rupture that all the rows share, as they do in most calls, is one number. The
    terms that depend on such inputs alone are then computed once, not for every row.
    """
    if isinstance(ctx, np.ndarray):  # a recarray's own field access costs more than most equations
        values = np.asarray(ctx)[name][rows]
    else:  # the engine's older RuptureContext, which holds a rupture's inputs as numbers
        values = np.broadcast_to(getattr(ctx, name), len(ctx))[rows]
    if name in OF_THE_RUPTURE and not np.count_nonzero(values != values[0]):
        return float(values[0])
    values = values.astype(float)
    if name == "vs30":  # argmin finds a NaN too, and is far quicker than min on a few rows
        for extreme in (values[values.argmin()], values[values.argmax()]):
            if not 0 < extreme < math.inf:
                raise RefusalError(
                    f"vs30 must be a velocity above 0 m/s, and a site has {extreme:g}"
                )
    return values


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
    second = if_false(*[x[those] if isinstance(x, np.ndarray) else x for x in inputs])
    # Gathering columns is several times quicker than scattering them. A part may be one column.
    source = np.empty(len(condition), np.intp)
    source[these] = np.arange(first.shape[1])
    source[those] = np.arange(first.shape[1], first.shape[1] + second.shape[1])
    return np.concatenate((first, second), axis=1).take(source, axis=1, mode="clip")


def focal_depth(ctx: np.recarray, rows: slice, fixed: float | None) -> Any:
    return read(ctx, rows, "hypo_depth") if fixed is None else float(fixed)
