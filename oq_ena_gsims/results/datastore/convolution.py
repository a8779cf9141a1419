"""Amplify hazard curves by convolution (Bazzurro and Cornell 2004), on the engine's own grid.

The engine's `Amplifier` loops over curves and levels, and would take most of a report's time. Here
that is one product of matrices, and `Hazard` checks it against the curves that the engine stored.
"""

from typing import Any

import numpy as np
from scipy.special import ndtr

from .job import FinishedJob

#: The engine takes a curve to end before it falls to this probability.
NOTHING = 1e-100
#: The first level on rock, amplified by this many sigmas above the median, is the `soil_floor`.
FLOOR_SIGMAS = 2


def amplified(
    job: FinishedJob, row: int, m: int, rock: np.ndarray, poes: np.ndarray, soil: np.ndarray
) -> np.ndarray:
    """From a site's (curves, levels) of probabilities at `rock` levels, those at `soil` levels."""
    key = ("convolution", job.sitecol["ampcode"][row], m, rock.tobytes(), soil.tobytes())
    grid, exceeds = job.keep(key, lambda: _kernel(job, row, m, rock, soil))
    place = np.interp(np.log(grid), np.log(rock), np.arange(len(rock)))
    below = np.minimum(place.astype(int), len(rock) - 2)
    logs, part = np.log(np.maximum(poes, NOTHING)), place - below
    on_grid = np.exp(logs[:, below] * (1 - part) + logs[:, below + 1] * part)
    end = np.where(poes > NOTHING, rock, 0).max(axis=1, keepdims=True)
    return np.where(grid[1:] <= end, -np.diff(on_grid), 0) @ exceeds


def convolved(
    job: FinishedJob, rows: list[int], rock: np.ndarray, poes: np.ndarray, soil: np.ndarray
) -> np.ndarray:
    """From the (sites, IMTs, levels) of probabilities at `rock` levels, those at `soil`."""
    return np.array(
        [
            [amplified(job, row, m, rock[m], curve[None], soil)[0] for m, curve in enumerate(own)]
            for row, own in zip(rows, poes, strict=True)
        ]
    )


def soil_floor(job: FinishedJob, row: int, m: int) -> float:
    """The motion on soil below which a site's curve is too low, in the intensity measure's unit.

    The convolution leaves out every motion on rock that is weaker than the job's first level.
    """
    first = job.rock_levels[m, :1]
    median, sigma = _factors(job, row, m, first)
    return float((first * median * np.exp(FLOOR_SIGMAS * sigma))[0])


def _kernel(
    job: FinishedJob, row: int, m: int, rock: np.ndarray, soil: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A grid of motions on rock, and for each step of it the chance of exceeding each on soil."""
    step = np.clip(0.9 * (soil[1:] / soil[:-1]).min(), 1.05, 1.1)
    count = int(np.log(rock[-1] / rock[0]) / np.log(step)) + 2
    grid = np.cumprod([rock[0], *[step] * count])
    grid = grid[grid <= rock[-1]]
    middles = (grid[1:] + grid[:-1]) / 2
    median, sigma = (each[:, None] for each in _factors(job, row, m, middles))
    margin = np.log(median) - np.log(soil / middles[:, None])
    with np.errstate(divide="ignore", invalid="ignore"):
        return grid, np.where(sigma > 0, ndtr(margin / sigma), np.heaviside(margin, 0.5))


def factors_at(job: FinishedJob, row: int) -> Any:
    """The rows of the amplification file for a site, or None if it has none for the site's code."""
    by_code = job.keep(
        "amplification by code", lambda: dict(iter(job.amplification().groupby("ampcode")))
    )
    return by_code.get(job.sitecol["ampcode"][row] or next(iter(by_code)))


def _factors(job: FinishedJob, row: int, m: int, rock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median amplification of some motions on rock, and the sigma of its logarithm."""
    code, imt, table = job.sitecol["ampcode"][row], job.imts[m], factors_at(job, row)
    if table is None or imt not in table:
        raise ValueError(
            f"{job.input_file('amplification')} has no factors of {imt} for the job's ampcode "
            f"{code.decode()!r}"
        )
    levels = table.get("level", np.zeros(len(table)))
    sigmas = table.get(f"sigma_{imt}", np.zeros(len(table)))
    return np.interp(rock, levels, table[imt]), np.interp(rock, levels, sigmas)
