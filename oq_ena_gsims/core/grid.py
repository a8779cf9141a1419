"""Relations that are printed as tables of amplitude by magnitude and distance."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from openquake.hazardlib.imt import SA

from .coefficients import Coefficients
from .columns import Columns, remembered
from .files import measure_of, read_records
from .inputs import Array, Values

#: How many cells at the edge of a table set the trend beyond it.
TREND_CELLS = 4
#: The first magnitude that the papers print. Our own rows lie below it.
FIRST_PRINTED = 5.0
DEPARTURE = (
    "Hazard jobs reach past the edges of the tables. Within 10 km we use the 10 km value, as the "
    "USGS does. Beyond the last distance or magnitude, the logarithm of the motion continues in a "
    "straight line against log distance or magnitude. Its slope is the least-squares slope of the "
    f"{TREND_CELLS} outermost cells, averaged with those of the neighbouring lines."
)
BELOW_M5 = (
    "The printed tables start at M 5. The rows from M 4.4 to there are ours, from the point-source "
    "simulations that regenerate the printed ones. On the B/C boundary they are within 1.2% of the "
    "USGS's. Below M 4.4 we continue the slope of the last two rows."
)


class Grid:
    """A relation's tables, linear in magnitude, log distance and log period (Campbell 2004, A3.1).

    Each file has a row for each IMT and log10 distance, and a column for each of some
    magnitudes. Both are evenly spaced, but for the lowest magnitude. The values are log10 of the
    motion in units of `unit_g` g. `periods` replaces printed periods by others.
    """

    def __init__(
        self, *paths: Path, unit_g: float = 1.0, periods: Mapping[float, float] | None = None
    ) -> None:
        records = [
            {k: v for each in row for k, v in each.items()}
            for row in zip(*map(read_records, paths), strict=True)
        ]
        columns = sorted((name for name in records[0] if name[0].isdigit()), key=float)
        imts = list(dict.fromkeys(map(measure_of, records)))
        M = np.array(columns, float)
        self.log_distances = np.unique([float(record["log_r"]) for record in records])
        log_y = np.array([[record[name] for name in columns] for record in records], float)
        ln_y = math.log(10) * log_y + math.log(unit_g)
        ln_y = ln_y.reshape(len(imts), -1, len(columns)).transpose(0, 2, 1)
        # Slide the lowest row along its own slope, to make the spacing even.
        lowest = 2 * M[1] - M[2]
        ln_y[:, 0] += (ln_y[:, 1] - ln_y[:, 0]) * (lowest - M[0]) / (M[1] - M[0])
        self.magnitudes = np.array([lowest, *M[1:]])
        #: ln g by intensity measure, magnitude and distance, with a border that holds the trends.
        self.ln_y = _with_border(ln_y, int(np.count_nonzero(M < FIRST_PRINTED)))
        moved = {SA(printed): SA(used) for printed, used in (periods or {}).items()}
        #: Each IMT's place in `ln_y`. Between periods it is interpolated to a fraction.
        self.table = Coefficients(
            {moved.get(imt, imt): {"plane": float(i)} for i, imt in enumerate(imts)}
        )


def _trend(cells: Array) -> Array:
    """The change per step along the last axis, which holds the cells at the edge.

    It is their least-squares slope, averaged with the neighbouring lines' slopes so that the
    simulations' noise in any one cell counts for little.
    """
    steps = np.arange(TREND_CELLS) - (TREND_CELLS - 1) / 2
    slopes = cells @ steps / (steps @ steps)
    lines = np.arange(slopes.shape[-1])
    neighbours = abs(lines[:, None] - lines) <= 1
    return slopes @ neighbours / neighbours.sum(axis=0)


def _with_border(ln_y: Array, ours: int) -> Array:
    """One more magnitude and one more distance, placed on the trends.

    Continuing the outermost cells in a straight line then continues the trends. Outside the printed
    magnitudes, of which the first `ours` rows are not, the fall with distance is the nearest one's.
    """
    larger = ln_y[:, -1:] + _trend(ln_y.transpose(0, 2, 1)[:, :, -TREND_CELLS:])[:, None]
    wide = np.concatenate([ln_y, larger], axis=1)
    fall = np.pad(_trend(ln_y[:, ours:, -TREND_CELLS:]), ((0, 0), (ours, 1)), mode="edge")
    return np.concatenate([wide, wide[:, :, -1:] + fall[:, :, None]], axis=2)


def _cell(position: Values, cells: int) -> tuple[np.ndarray, np.ndarray]:
    """The cell that a position falls in, or the outermost one, and how far along that it is."""
    index = np.minimum(np.maximum(position, 0), cells - 1).astype(np.intp)
    return index, position - index


class Planes:
    """Values on a grid's magnitudes and distances, for each of a list of IMTs."""

    def __init__(self, grid: Grid, ln_y: Array) -> None:
        self.grid, self.ln_y = grid, ln_y
        self.terms: dict[tuple[Any, ...], Any] = {}


@remembered
def planes_of(C: Columns, grid: Grid) -> Planes:
    i, weight = _cell(C.plane[:, 0], len(grid.ln_y) - 1)
    return Planes(grid, grid.ln_y[i] + weight[:, None, None] * (grid.ln_y[i + 1] - grid.ln_y[i]))


def _magnitude_cell(grid: Grid, M: Values) -> tuple[np.ndarray, np.ndarray]:
    first, second = grid.magnitudes[:2]
    return _cell((M - first) / (second - first), len(grid.magnitudes))


@remembered
def _curves(planes: Planes, M: float) -> tuple[Array, Array]:
    """ln g at each tabulated distance for one magnitude, and its change to the next distance."""
    i, weight = _magnitude_cell(planes.grid, M)
    curves = planes.ln_y[:, i] + weight * (planes.ln_y[:, i + 1] - planes.ln_y[:, i])
    return curves[:, :-1].copy(), np.diff(curves)


@remembered
def _patches(planes: Planes) -> list[Array]:
    """The four bilinear coefficients of each cell, for rows of mixed magnitudes."""
    ln_y = planes.ln_y
    by_r, by_M = np.diff(ln_y, axis=2), np.diff(ln_y, axis=1)
    parts = ln_y[:, :-1, :-1], by_r[:, :-1], by_M[:, :, :-1], np.diff(by_M, axis=2)
    return [part.reshape(len(ln_y), -1) for part in parts]


def look_up(planes: Planes, M: Values, r: Array) -> Array:
    """Nearer than the first distance it is the value there, as the USGS has it."""
    grid = planes.grid
    first, second = grid.log_distances[:2]
    position = (np.log10(np.maximum(r, 10**first)) - first) / (second - first)
    j, along_r = _cell(position, len(grid.log_distances))
    if isinstance(M, float):
        start, change = _curves(planes, M)
        ln_y = change.take(j, axis=1, mode="clip")
        ln_y *= along_r
        ln_y += start.take(j, axis=1, mode="clip")
        return ln_y

    i, along_M = _magnitude_cell(grid, M)
    cell = i * len(grid.log_distances) + j
    corner, by_r, by_M, twist = (each.take(cell, axis=1, mode="clip") for each in _patches(planes))
    return corner + along_r * by_r + along_M * (by_M + along_r * twist)


def ln_median(grid: Grid, C: Columns, M: Values, r: Array) -> Array:
    """ln g."""
    return look_up(planes_of(C, grid), M, r)
