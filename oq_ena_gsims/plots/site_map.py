"""A map of sites and of the sources that matter to them, with a scale."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import shapely  # type: ignore[import-untyped]
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..engine.countries import outlines
from ..results.datastore.source_shapes import Shape
from .by_source import source_styles
from .figure import Look, legend_below, literal, panels, plain_numbers, shortened

KM_PER_DEGREE = 111.19
#: A map reaches at least this many km from a site.
LEAST_REACH = 60
#: Of a source with more points, a map shows an even sample.
MOST_POINTS = 2500
#: Of more sites, only the first ten have their numbers.
MOST_NUMBERED = 30
#: West, south, east and north, in degrees.
Box = tuple[float, float, float, float]
SEA, LAND = "#dcebf5", "#fbfaf5"
#: For sources beside sites that are coloured from yellow to red.
COOL = ("#0072b2", "#009e73", "#000000", "#7b3fa0", "#56b4e9", "#777777", "#004040", "#cc79a7")
BEHIND_TEXT = {"facecolor": "white", "alpha": 0.75, "pad": 0.4, "linewidth": 0}


def draw_map(
    sites: pd.DataFrame, sources: Mapping[str, Sequence[Shape]], look: Look, quantity: str = ""
) -> tuple[Figure, bool]:
    """Draw a map, and say whether it shows a coast or a border.

    `sites` have `lon`, `lat` and a short `label`. With a `quantity`, their `level` colours them.
    """
    figure, [axes] = panels(1, size=look)
    first = sites["lon"].iloc[0]

    def unbroken(places: np.ndarray) -> np.ndarray:
        """With no seam at 180 degrees."""
        return np.column_stack([(places[:, 0] - first + 180) % 360 + first - 180, places[:, 1]])

    places = unbroken(sites[["lon", "lat"]].to_numpy(float))
    shapes = {
        name: [Shape(each.kind, unbroken(each.places)) for each in own]
        for name, own in sources.items()
        if own
    }
    squeeze = math.cos(math.radians(places[:, 1].mean()))
    shape = (look.width - 0.7 - 0.9 * bool(quantity)) / (look.height + 0.35)
    box = _box(places, shapes, squeeze, shape)
    has_coast = _draw_land(axes, box)
    colours = COOL if quantity else [x["color"] for x in source_styles(list(shapes)).values()]
    for (name, own), colour in zip(shapes.items(), cycle(colours), strict=False):
        _draw_source(axes, literal(shortened(name, 60)), own, colour)
    _draw_sites(axes, places, sites, quantity)
    axes.set(xlim=box[::2], ylim=box[1::2], aspect=1 / squeeze, axisbelow=False)
    axes.grid(alpha=0.25, linewidth=0.5, zorder=1)
    for axis, sides in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_degrees, sides)))
        axis.set_zorder(1)
    _draw_scale(axes, box, squeeze)
    if not quantity:
        has_coast |= _draw_locator(axes, box, squeeze, shape)
    if shapes or not quantity:
        legend_below(figure, handle=1.2)
    return figure, has_coast


def _degrees(sides: str, value: float, _: int) -> str:
    value = (value + 180) % 360 - 180
    return f"{abs(value):g}°{sides[int(value < 0)]}"


def _box(
    sites: np.ndarray, sources: Mapping[str, Sequence[Shape]], squeeze: float, shape: float
) -> Box:
    """It holds the sites and each source's near part. `shape` is its width over its height."""
    km = KM_PER_DEGREE * np.array([squeeze, 1])
    held = [sites * km - LEAST_REACH, sites * km + LEAST_REACH]
    for own in sources.values():
        parts = [_sample(each.places) * km for each in own]
        distances = [np.linalg.norm(x[:, None] - sites * km, axis=2).min(axis=1) for x in parts]
        reach = 1.25 * min(map(min, distances)) + 150
        for each, points, away in zip(own, parts, distances, strict=True):
            is_whole = each.kind == "fault" and away.min() < reach and away.max() < 3 * reach
            held.append(points[is_whole | (away < reach)])
    low, high = np.concatenate(held).min(axis=0), np.concatenate(held).max(axis=0)
    height = 0.56 * max(high[1] - low[1], (high[0] - low[0]) / shape)
    centre, half = (low + high) / 2, height * np.array([shape, 1])
    (west, south), (east, north) = (centre - half) / km, (centre + half) / km
    return west, max(south, -90), east, min(north, 90)


def _sample(points: np.ndarray) -> np.ndarray:
    return points[:: math.ceil(len(points) / MOST_POINTS)]


def _draw_land(axes: Axes, box: Box) -> bool:
    if box[0] < -180 or box[2] > 180 or not (countries := outlines(*box)):
        return False
    axes.set_facecolor(SEA)
    pieces = shapely.get_parts(shapely.clip_by_rect(list(countries.values()), *box))
    detail = (box[2] - box[0]) / 1000
    pieces = shapely.get_parts(shapely.simplify(pieces, detail, preserve_topology=False))
    for piece in (
        shapely.geometry.polygon.orient(x) for x in pieces if x.area and x.geom_type == "Polygon"
    ):
        rings = (Path(np.array(x.coords), closed=True) for x in (piece.exterior, *piece.interiors))
        look: Any = {"facecolor": LAND, "edgecolor": "0.55", "linewidth": 0.6, "zorder": 0}
        axes.add_artist(PathPatch(Path.make_compound_path(*rings), **look))
    return int(shapely.get_num_coordinates(pieces).sum()) > 5  # more than the box itself


def _draw_locator(axes: Axes, box: Box, squeeze: float, shape: float) -> bool:
    """In a corner, a small map of where this one is."""
    west, south, east, north = box
    x, y, half = (west + east) / 2, (south + north) / 2, max(14, 0.8 * (east - west) * squeeze)
    around = x - half / squeeze, y - half, x + half / squeeze, y + half
    inset = axes.inset_axes((1 - 0.42 / shape, 0, 0.42 / shape, 0.42), xticks=[], yticks=[])
    if not (has_coast := _draw_land(inset, around)):
        inset.remove()
        return has_coast
    inset.plot([west, east, east, west, west], [south, south, north, north, south], "k", lw=0.8)
    inset.set(xlim=around[::2], ylim=around[1::2])
    return True


def _draw_source(axes: Axes, name: str, shapes: Sequence[Shape], colour: str) -> None:
    looks: dict[str, dict[str, Any]] = {
        "area": {"linewidth": 1.2, "linestyle": "--"},
        "points": {"linestyle": "", "marker": "o", "markeredgewidth": 0},
        "fault": {"linewidth": 1.4, "zorder": 4.5},
    }
    for kind, look in looks.items():
        parts = list({x.places.tobytes(): x.places for x in shapes if x.kind == kind}.values())
        if not parts:
            continue
        if kind == "points":
            points = _sample(np.unique(np.concatenate(parts), axis=0))
            look["markersize"] = 7 if len(points) < 30 else 1.8
        else:
            closed = [np.r_[x, x[:1]] if kind == "area" else x for x in parts]
            points = np.concatenate([np.r_[x, [[np.nan, np.nan]]] for x in closed])
        axes.plot(*points.T, color=colour, label=name, **look)


def _draw_sites(axes: Axes, places: np.ndarray, sites: pd.DataFrame, quantity: str) -> None:
    look: Any = {"edgecolors": "black", "linewidths": 0.7, "zorder": 4}
    if not quantity or not (levels := sites["level"].where(sites["level"] > 0)).count():
        axes.scatter(
            places[:, 0],
            places[:, 1],
            s=110,
            c="black",
            marker="^",
            label="Site",
            **look | {"edgecolors": "white"},
        )
    else:
        size = 50 if len(sites) <= MOST_NUMBERED else 35
        look |= {"norm": LogNorm(levels.min() / 1.1, levels.max() * 1.1), "cmap": "YlOrRd"}
        # The first is drawn last, and so on top.
        dots = axes.scatter(
            places[::-1, 0], places[::-1, 1], s=size, c=levels[::-1], plotnonfinite=True, **look
        )
        bar = axes.inset_axes((1.03, 0, 0.035, 1))
        axes.figure.colorbar(dots, cax=bar, label=quantity)
        plain_numbers(bar.yaxis)
    count = len(sites) if len(sites) <= MOST_NUMBERED else 10
    _draw_labels(axes, places[:count], list(sites["label"][:count]), places)


def _draw_labels(axes: Axes, places: np.ndarray, labels: list[str], every: np.ndarray) -> None:
    """Sites that would hide each other share a label. Each goes on the side that has most room."""
    near = 0.03 * max(np.ptp(every, axis=0).max(), 1)
    together: dict[int, list[str]] = {}
    for place, label in zip(places, labels, strict=True):
        first = int(np.argmax(np.linalg.norm(places - place, axis=1) < near))
        together.setdefault(first, []).append(label)
    sides = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])
    for first, own in together.items():
        spots = places[first] + 1.5 * near * sides
        others = every[np.linalg.norm(every - places[first], axis=1) >= near]
        room = np.linalg.norm(spots[:, None] - others, axis=2).min(axis=1, initial=3 * near)
        x, y = sides[room.argmax()]
        text = literal(", ".join(filter(None, own)))
        look: Any = {"ha": "left" if x > 0 else "right", "va": "bottom" if y > 0 else "top"}
        look |= {
            "textcoords": "offset points",
            "weight": "bold",
            "size": 9,
            "bbox": BEHIND_TEXT,
            "zorder": 5,
        }
        axes.annotate(text, tuple(places[first]), (4 * x, 3 * y), **look).set_in_layout(False)


def _draw_scale(axes: Axes, box: Box, squeeze: float) -> None:
    west, south, east, north = box
    y = south + 0.05 * (north - south)
    km_per_degree = KM_PER_DEGREE * math.cos(math.radians(y))  # so it is true where it lies
    most = 0.3 * (east - west) * KM_PER_DEGREE * squeeze
    decade = 10 ** math.floor(math.log10(most))
    length = max(x * decade for x in (1, 2, 5) if x * decade <= most)
    ends = west + 0.04 * (east - west) + np.array([0, length / km_per_degree])
    axes.plot(ends, [y, y], color="black", marker="|", markeredgewidth=1.5, zorder=6)
    look: Any = {"textcoords": "offset points", "ha": "center", "zorder": 6, "bbox": BEHIND_TEXT}
    axes.annotate(f"{length:,g} km", (ends.mean(), y), (0, 4), **look)
