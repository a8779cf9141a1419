"""Read a relation's inputs from the engine's context."""

from collections.abc import Iterator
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
