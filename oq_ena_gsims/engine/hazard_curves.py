"""Read a motion off a hazard curve, as the engine does."""

import numpy as np

#: What the engine puts for a probability of zero, to take its logarithm.
TINY = 1e-30


def motions(
    curves: np.ndarray, levels: np.ndarray, poes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `level`, `mark` and `bound` at `poes`, which take the place of the curves' last axis.

    Like the engine, it interpolates in the logarithms of both level and probability.
    """
    levels, last = np.broadcast_to(levels, curves.shape), curves.shape[-1] - 1
    passed = (curves[..., None, :] >= poes[:, None]).sum(axis=-1)
    low, high = np.maximum(passed - 1, 0), np.minimum(passed, last)
    x0, x1, y0, y1 = (np.take_along_axis(a, i, -1) for a in (levels, curves) for i in (low, high))
    below, above = passed == 0, curves[..., -1:] > poes
    with np.errstate(divide="ignore", invalid="ignore"):
        part = np.where(low == high, 0, np.log(y0 / poes) / np.log(y0 / np.maximum(y1, TINY)))
        level = np.where(below | above, np.nan, x0 * (x1 / x0) ** part)
    mark = np.select([below, above, y1 == 0], ["below", "above", "gap"], "")
    return level, mark, np.where(mark == "", np.nan, x1)
