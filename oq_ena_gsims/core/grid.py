"""Relations that are printed as tables of amplitude by magnitude and distance."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from openquake.hazardlib.imt import SA

from .coefficients import Table
from .columns import Columns, remembered
from .files import measure_of, read_records
from .inputs import Array, Values

#: How many cells at the edge of a table set the trend beyond it.
TREND_CELLS = 4
DEPARTURE = (
    "The tables have edges, and jobs reach past them. Within 10 km we use the 10 km value, as the "
    "USGS does. Beyond the last distance, or outside the magnitudes, the logarithm of the motion "
    "continues in a straight line against log distance or magnitude. Its slope is the "
    f"least-squares slope of the {TREND_CELLS} outermost cells, averaged with those of the "
    "neighbouring lines."
)


class Grid:
    """A relation's tables, linear in magnitude, log distance and log period (Campbell 2004, A3.1).

    The file has a row for each measure and log10 distance, and a column for each magnitude, both
    evenly spaced. Its values are log10 of the motion in units of `unit_g` g. `periods` replaces
    printed periods by others.
    """

    def __init__(
        self, path: Path, unit_g: float = 1.0, periods: Mapping[float, float] | None = None
    ) -> None:
        records = read_records(path)
        columns = [name for name in records[0] if name[0].isdigit()]
        imts = list(dict.fromkeys(map(measure_of, records)))
        self.magnitudes = np.array(columns, float)
        self.log_distances = np.unique([float(record["log_r"]) for record in records])
        log_y = np.array([[record[name] for name in columns] for record in records], float)
        ln_y = math.log(10) * log_y + math.log(unit_g)
        #: ln g by measure, magnitude and distance, with a border that holds the trends.
        self.ln_y = _with_border(ln_y.reshape(len(imts), -1, len(columns)).transpose(0, 2, 1))
        moved = {SA(printed): SA(used) for printed, used in (periods or {}).items()}
        #: Each measure's place in `ln_y`. Between periods it is interpolated to a fraction.
        self.table = Table({moved.get(imt, imt): {"plane": float(i)} for i, imt in enumerate(imts)})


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


def _with_border(ln_y: Array) -> Array:
    """One more magnitude on each side and one more distance, placed on the trends.

    Continuing the outermost cells in a straight line then continues the trends. The corners add
    the two, so the fall with distance is the same at any magnitude outside the table.
    """
    by_distance = ln_y.transpose(0, 2, 1)
    smaller = ln_y[:, :1] - _trend(by_distance[:, :, :TREND_CELLS])[:, None]
    larger = ln_y[:, -1:] + _trend(by_distance[:, :, -TREND_CELLS:])[:, None]
    wide = np.concatenate([smaller, ln_y, larger], axis=1)
    fall = np.pad(_trend(ln_y[:, :, -TREND_CELLS:]), ((0, 0), (1, 1)), mode="edge")
    return np.concatenate([wide, wide[:, :, -1:] + fall[:, :, None]], axis=2)


def _cell(position: Values, cells: int) -> tuple[np.ndarray, np.ndarray]:
    """The cell that a position falls in, or the outermost one, and how far along that it is."""
    index = np.minimum(np.maximum(position, 0), cells - 1).astype(np.intp)
    return index, position - index


@remembered
def _planes(C: Columns, grid: Grid) -> Array:
    i, weight = _cell(C.plane[:, 0], len(grid.ln_y) - 1)
    return grid.ln_y[i] + weight[:, None, None] * (grid.ln_y[i + 1] - grid.ln_y[i])


def _magnitude_cell(grid: Grid, M: Values) -> tuple[np.ndarray, np.ndarray]:
    first, second = grid.magnitudes[:2]
    return _cell((M - first) / (second - first) + 1, len(grid.magnitudes) + 1)


@remembered
def _curves(C: Columns, grid: Grid, M: float) -> tuple[Array, Array]:
    """ln g at each tabulated distance for one magnitude, and its change to the next distance."""
    planes = _planes(C, grid)
    i, weight = _magnitude_cell(grid, M)
    curves = planes[:, i] + weight * (planes[:, i + 1] - planes[:, i])
    return curves[:, :-1].copy(), np.diff(curves)


@remembered
def _patches(C: Columns, grid: Grid) -> list[Array]:
    """The four bilinear coefficients of each cell, for rows of mixed magnitudes."""
    planes = _planes(C, grid)
    by_r, by_M = np.diff(planes, axis=2), np.diff(planes, axis=1)
    parts = planes[:, :-1, :-1], by_r[:, :-1], by_M[:, :, :-1], np.diff(by_M, axis=2)
    return [part.reshape(len(planes), -1) for part in parts]


def ln_median(C: Columns, grid: Grid, M: Values, r: Array) -> Array:
    """ln g. Nearer than the first distance it is the value there, as the USGS has it."""
    first, second = grid.log_distances[:2]
    position = (np.log10(np.maximum(r, 10**first)) - first) / (second - first)
    j, along_r = _cell(position, len(grid.log_distances))
    if isinstance(M, float):
        start, change = _curves(C, grid, M)
        return start.take(j, axis=1, mode="clip") + along_r * change.take(j, axis=1, mode="clip")

    i, along_M = _magnitude_cell(grid, M)
    cell = i * len(grid.log_distances) + j
    corner, by_r, by_M, twist = (each.take(cell, axis=1, mode="clip") for each in _patches(C, grid))
    return corner + along_r * by_r + along_M * (by_M + along_r * twist)
