"""Disaggregation by magnitude, distance and epsilon, as stacked columns on a floor.

The projection is drawn here, since matplotlib's 3D axes put stacked columns in the wrong order.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import results
from ..engine.imts import unit
from ..results.arguments import PeriodChoice, formerly
from ..results.bins import BinChoice
from ..results.contributions import Progress
from ..results.datastore import ImtChoice, JobLike, SiteChoice, open_job
from ..results.notes import give
from .figure import Look, legend_below, literal, panels
from .jobs import key_measures, site_names
from .numerals import measure_name, plain, three_figures

#: A column with a smaller share than this is not drawn, and the axes need not reach it.
LEAST_SHARE = 0.0005
#: A block under this part of the axis of shares is as thin as its outline.
THINNEST = 0.005
#: Where the floor's back edge is from its front edge, and the walls' height, in floor widths.
DEPTH, HEIGHT = (0.42, 0.5), 0.55
#: The part of a bin's width that its column takes.
FILL = 0.8
MOTION = ["site", "return_period", "imt"]
USUAL = Look(4.2, 3.6)


class Projection(NamedTuple):
    """Takes distance (km), magnitude and share to the plane of a panel."""

    distances: tuple[float, float]
    mags: tuple[float, float]
    top: float

    def __call__(self, distance: Any, mag: Any, share: Any = 0) -> np.ndarray:
        across = (np.asarray(distance) - self.distances[0]) / np.ptp(self.distances)
        back = (np.asarray(mag) - self.mags[0]) / np.ptp(self.mags)
        x, y = across + DEPTH[0] * back, DEPTH[1] * back + HEIGHT * np.asarray(share) / self.top
        return np.stack(np.broadcast_arrays(x, y), axis=-1)


@formerly(datastore="job")
def disaggregation(
    job: JobLike,
    imts: ImtChoice = None,
    sites: SiteChoice = None,
    *,
    return_periods: PeriodChoice = (),
    mag_bins: BinChoice = None,
    distance_bins: BinChoice = None,
    epsilon_bins: BinChoice = None,
    progress: Progress | None = None,
) -> Figure:
    """Draw the shares of the mean hazard by magnitude, rupture distance and epsilon.

    :param job: a classical or disaggregation job of few sites, as for `results.open_job`
    :param imts: intensity measures. Left out, PGA and the job's SA nearest 0.2 and 1 s
    :param sites: numbers or names, or a mapping from those to labels. Left out, all, up to ten
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param mag_bins: a width, or the edges. Left out, they are the job's, or else 0.2 wide
    :param distance_bins: the same in km, or else 20 km wide
    :param epsilon_bins: the same in sigmas, or else 0.5 wide from -3 to 3
    :param progress: called with the number of ruptures done, and their total
    :returns: a matplotlib figure of `results.disaggregation`, with a panel for each design motion
    """
    settings: Any = {"mag_bins": mag_bins, "distance_bins": distance_bins}
    settings |= {"epsilon_bins": epsilon_bins, "progress": progress}
    with open_job(job) as job:
        names, imts = site_names(job, sites), key_measures(job, imts)
        settings["imts"] = imts
        # Both give the same notes, which are given once below.
        with warnings.catch_warnings(action="ignore", category=results.HazardNote):
            bins = results.disaggregation(job, return_periods, list(names), **settings)
            means = results.controlling_earthquakes(job, return_periods, list(names), **settings)
    means = in_panel_order(means, list(names), imts)
    if means["mag"].isna().all():
        raise ValueError(
            "no design motion is within the job's levels, so there is nothing to disaggregate. "
            "Give another return period, or run the job with wider levels"
        )
    return draw_disaggregation(bins, means, names, " ".join(give(bins.attrs["notes"])))


def in_panel_order(table: pd.DataFrame, sites: list[int], imts: Sequence[str]) -> pd.DataFrame:
    """The rows of `results.controlling_earthquakes` for some IMTs, by site and return period."""
    table = table[table["site"].isin(sites) & table["imt"].isin(imts)]
    turn = table.groupby(["site", "imt"]).cumcount()  # with iml_disagg, periods differ by IMT
    order = np.lexsort((table["imt"].map(list(imts).index), turn, table["site"].map(sites.index)))
    return table.iloc[order]


def draw_disaggregation(
    bins: pd.DataFrame,
    means: pd.DataFrame,
    names: Mapping[int, str],
    note: str = "",
    look: Look = USUAL,
) -> Figure:
    """A panel for each row of `controlling_earthquakes`, from the table of `disaggregation`."""
    edges = {name: np.array(own) for name, own in bins.attrs["edges"].items()}
    scale = " or ".join(bins.attrs["magnitude_scales"])
    bins = bins.copy(deep=False)
    bins.attrs = {}  # or pandas would copy them at each step
    bins = bins.merge(means[MOTION]).dropna(subset="share")
    column = bins.groupby([*MOTION, "mag", "distance"])["share"].transform("sum")
    bins = bins[column >= min(LEAST_SHARE, column.max())]
    bins = bins.assign(**{k: np.searchsorted(own, bins[k]) - 1 for k, own in edges.items()})
    colours = colormaps["RdYlBu_r"](np.linspace(0.03, 0.97, len(edges["epsilon"]) - 1))
    count = means["imt"].nunique()
    figure, grid = panels(len(means), count * (1 < count <= 4), look)
    for axes, mean in zip(grid, means.itertuples(), strict=True):
        of_site = bins[bins["site"] == mean.site]
        own = of_site[(of_site["imt"] == mean.imt) & (of_site.return_period == mean.return_period)]
        lines = [literal(names[mean.site])] * (len(names) > 1)
        imt = measure_name(mean.imt)
        axes.set_axis_off()
        if own.empty:
            lines += [f"{imt}, {look.period_name(mean.return_period)}", "", ""]
            why = "is beyond the job's levels" if np.isnan(mean.level) else "is never exceeded"
            axes.text(0.5, 0.5, f"The motion {why}", ha="center", transform=axes.transAxes)
        else:
            level = f"{three_figures(mean.level)} {unit(mean.imt)}".strip()
            lines += [
                f"{imt}, {look.period_name(mean.return_period)}: {level}",
                f"Mean: M {mean.mag:.1f}, {mean.distance:.0f} km, ε {mean.epsilon:z.1f}",
            ]
            heights = own.groupby(["mag", "distance"])["share"].sum()
            tallest, (m, r) = heights.max(), heights.idxmax()
            # In perspective, a column far back is hard to read against the axes.
            lines.append(
                f"Tallest: M {_span(edges['mag'], m)}, {_span(edges['distance'], r)} km, "
                f"{tallest:.0%}"
            )
            shares = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, min(tallest, 1))
            mags = edges["mag"][[of_site["mag"].min(), of_site["mag"].max() + 1]]
            distances = edges["distance"][[0, of_site["distance"].max() + 1]]
            to_plane = Projection(tuple(distances), tuple(mags), shares[-1])
            _walls(axes, to_plane, np.asarray(shares), scale)
            _columns(axes, to_plane, own, edges, colours)
        axes.set_title("\n".join(lines), fontsize=9)  # or three abreast would touch
    for i in sorted(bins["epsilon"].unique()):
        paint: Any = {"facecolor": colours[i], "edgecolor": "0.2", "linewidth": 0.4}
        grid[0].fill([], [], label=_epsilon_label(edges["epsilon"], i), **paint)
    if len(names) == 1:
        figure.suptitle(literal(*names.values()))
    title = "\n".join(filter(None, [note, "Epsilon of the design motion, ε"]))
    legend_below(figure, title, handle=1.2)
    if look.has_caption and len(grid) % 3 == 0 and look.width < 3:
        _fix_margins(figure, len(grid) // 3, look)
    return figure


def _fix_margins(figure: Figure, rows: int, look: Look) -> None:
    """For three panels abreast, in inches. Fitting them to their many labels doubles the time."""
    width, height = figure.get_size_inches()
    figure.set_layout_engine(None)
    top, between = 0.55, 0.98
    bottom = height - look.height * rows - 0.13
    panel = (height - top - bottom - between * (rows - 1)) / rows
    margins = 0.45 / width, bottom / height, 1 - 0.42 / width, 1 - top / height
    figure.subplots_adjust(*margins, 0.47, between / panel)


def _span(edges: np.ndarray, i: int) -> str:
    return "\N{EN DASH}".join(plain(edge, 4) for edge in edges[i : i + 2])


def _epsilon_label(edges: np.ndarray, i: int) -> str:
    """The end bins are open."""
    low, high = (f"{edge:z.3g}" for edge in edges[i : i + 2])
    if len(edges) == 2:
        return "Any"
    return (
        f"under {high}" if i == 0 else f"over {low}" if i == len(edges) - 2 else f"{low} to {high}"
    )


def _walls(axes: Axes, to_plane: Projection, shares: np.ndarray, scale: str) -> None:
    """The floor and the left and back walls, with their grid, ticks and labels."""
    (near, far), (low, high), top = to_plane

    def ticks(first: float, last: float, most: int) -> list[float]:
        values = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(first, last)
        return [x for x in values if first - 1e-9 <= x <= last + 1e-9]

    def write(place: np.ndarray, text: str, shift: tuple[float, float], **look: Any) -> None:
        axes.annotate(text, tuple(place), shift, textcoords="offset points", size="small", **look)

    distances, mags = ticks(near, far, 4), ticks(low, high, 5)
    lines = [to_plane(x, [low, high, high], [0, 0, top]) for x in (near, *distances, far)]
    lines += [to_plane([near, near, far], m, [top, 0, 0]) for m in (low, *mags, high)]
    lines += [to_plane([near, near, far], [low, high, high], share) for share in shares]
    axes.add_collection(LineCollection(lines, colors="0.82", linewidths=0.5, zorder=1))
    front = to_plane([near, near, far, far], [low, low, low, high], [top, 0, 0, 0])
    axes.plot(*front.T, color="black", linewidth=0.8, zorder=1)
    for x in distances:
        write(to_plane(x, low), plain(x), (0, -3), ha="center", va="top")
    for m in mags:
        write(to_plane(far, m), plain(m), (6, 1), ha="left", va="center")
    for share in shares:
        write(to_plane(near, low, share), plain(100 * share), (-3, 0), ha="right", va="center")
    write(to_plane((near + far) / 2, low), "Rupture distance (km)", (0, -14), ha="center", va="top")
    look: Any = {"ha": "center", "va": "center"}
    write(to_plane(near, low, top / 2), "Share (%)", (-24, 0), rotation=90, **look)
    look |= {"rotation": np.degrees(np.arctan2(*DEPTH[::-1])), "transform_rotates_text": True}
    write(
        to_plane(far, (low + high) / 2),
        f"Magnitude ({scale})" if " " not in scale else "Magnitude",
        (28, -8),
        **look,
    )
    axes.set(xlim=(0, 1 + DEPTH[0]), ylim=(0, DEPTH[1] + HEIGHT))


def _columns(
    axes: Axes,
    to_plane: Projection,
    bins: pd.DataFrame,
    edges: Mapping[str, np.ndarray],
    colours: np.ndarray,
) -> None:
    """Paint each block over those behind, left of or under it. `bins` has the bins' numbers."""
    bins = bins.sort_values(["mag", "distance", "epsilon"], ascending=[False, True, True])
    share, column = bins["share"], bins.groupby(["mag", "distance"], sort=False).ngroup()
    # A block too thin to see joins its neighbour, or it would give its colour to the column's top.
    is_seen = share >= share.groupby(column).transform("max").clip(upper=THINNEST * to_plane.top)
    whole, reached = share.groupby(column).transform("sum"), share.groupby(column).cumsum()
    bins, column = bins[is_seen], column[is_seen]
    is_last = ~column.duplicated(keep="last").to_numpy()
    top = np.where(is_last, whole[is_seen], reached[is_seen])
    foot = np.where(column.duplicated(), np.roll(top, 1), 0)

    def sides(name: str, whole: float) -> tuple[np.ndarray, np.ndarray]:
        low, high = edges[name][bins[name]], edges[name][bins[name] + 1]
        half = np.minimum(FILL * (high - low), whole / 10) / 2  # a wide column would hide others
        return (low + high) / 2 - half, (low + high) / 2 + half

    left, right = sides("distance", np.ptp(to_plane.distances))
    front, back = sides("mag", np.ptp(to_plane.mags))
    faces = [
        to_plane([left, right, right, left], front, [foot, foot, top, top]),
        to_plane(right, [front, back, back, front], [foot, foot, top, top]),
        to_plane([left, right, right, left], [front, front, back, back], top),
    ]
    corners = np.transpose(faces, (2, 0, 1, 3)).reshape(-1, 4, 2)
    shades = colours[bins["epsilon"], None, :3] * np.array([1, 0.78, 0.92])[:, None]
    is_tall = top - foot >= THINNEST * to_plane.top
    shown = np.column_stack([is_tall, is_tall, is_last]).ravel()
    look: Any = {"edgecolors": "0.2", "linewidths": 0.2, "clip_on": False}
    look["facecolors"] = shades.reshape(-1, 3)[shown]
    axes.add_collection(PolyCollection(corners[shown], **look), autolim=False)
