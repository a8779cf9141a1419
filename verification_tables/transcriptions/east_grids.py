"""Look-up in tables of amplitude by magnitude and distance, for the eastern transcriptions.

Inside a grid it is bilinear in magnitude and log distance (Campbell 2004, sections A3.1 and A3.3),
and log Y is linear in log period between grids. Outside, where the papers give no rule:

- Below the first magnitude, it continues the line through the two lowest columns.
- Above the last magnitude or distance, it continues from the nearest point with the edge's slope.
  Slopes in distance are those of the columns from Mw 5 up, and that of Mw 5 serves below it.
"""

import math

from . import east_common as common
from .east_common_figures import Grid

Axis = tuple[float, ...]
Grids = dict[float | str, Grid]


def unpack(blocks: dict[float | str, str]) -> Grids:
    """Grids from text that has a line of 10,000 log10 Y for each magnitude."""
    grids = {}
    for imt, text in blocks.items():
        lines = text.strip().splitlines()
        columns = [[int(word) / 10000 for word in line.split()] for line in lines]
        grids[imt] = tuple(zip(*columns, strict=True))
    return grids


def side_by_side(left: Grids, right: Grids) -> Grids:
    """Grids with the columns of both."""
    return {
        imt: tuple(low + high for low, high in zip(left[imt], grid, strict=True))
        for imt, grid in right.items()
    }


def _least_squares_slope(xs: Axis, ys: Axis) -> float:
    """The slope of the straight line that best fits ys against xs."""
    x_mean, y_mean = sum(xs) / len(xs), sum(ys) / len(ys)
    covariance = sum((x - x_mean) * (y - y_mean) for x, y in zip(xs, ys, strict=True))
    return covariance / sum((x - x_mean) ** 2 for x in xs)


def _edge_slopes(axis: Axis, lines: Grid) -> list[float]:
    """Each line's slope through the last 4 points of the axis, averaged with its neighbours'.

    A line is a row or column of a grid, with one value for each point of the axis.
    """
    slopes = [_least_squares_slope(axis[-4:], line[-4:]) for line in lines]
    groups = [slopes[max(i - 1, 0) : i + 2] for i in range(len(slopes))]
    return [sum(group) / len(group) for group in groups]


def _between(values: Axis | list[float], i: int, weight: float) -> float:
    """The value that far from values[i] to the next."""
    return (1.0 - weight) * values[i] + weight * values[i + 1]


class Amplitudes:
    """One grid of log10 Y for each measure. Its rows start at 10 km, in steps of 0.1 in log10."""

    def __init__(self, mags: Axis, grids: Grids) -> None:
        self.mags, self.grids = mags, grids
        self.xs = tuple((10 + i) / 10 for i in range(len(grids["pga"])))
        self.by_magnitude = {imt: _edge_slopes(mags, grid) for imt, grid in grids.items()}
        small = sum(mag < 5.0 for mag in mags)
        self.by_distance = {}
        for imt, grid in grids.items():
            slopes = _edge_slopes(self.xs, tuple(zip(*grid, strict=True))[small:])
            self.by_distance[imt] = slopes[:1] * small + slopes

    def ln(self, mag: float, distance: float, imt: float | str) -> float:
        """ln Y in the unit of the grids, with the USGS's 10 km floor (Campbell 2004, A3.1)."""
        x = math.log10(max(distance, 10.0))
        mag_c, x_c = min(mag, self.mags[-1]), min(x, self.xs[-1])
        i, along_x = common.locate(self.xs, x_c)
        j, along_mag = common.locate(self.mags, mag_c)  # negative below the first column
        log_y = 0.0
        for key, weight in common.period_weights(self.grids, imt):
            near, far = self.grids[key][i : i + 2]
            value = (1.0 - along_x) * _between(near, j, along_mag)
            value += along_x * _between(far, j, along_mag)
            if mag > mag_c:
                value += (mag - mag_c) * _between(self.by_magnitude[key], i, along_x)
            if x > x_c:
                value += (x - x_c) * _between(self.by_distance[key], j, along_mag)
            log_y += weight * value
        return log_y * math.log(10.0)
