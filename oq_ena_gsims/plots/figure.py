"""What every figure shares."""

import math
import os
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator

from ..files.safe_write import whole_file
from .numerals import SMALL, in_years, plain, power_of_ten

FORMATS = (".png", ".svg", ".pdf")
#: Okabe and Ito's colours, which the colour-blind can tell apart, without their faint yellow.
#: The last is Tol's wine, since the 2008 trees have eight relations.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#882255")
MARKERS = "os^DvPX*<>"


class Look(NamedTuple):
    """How a figure is to suit its place. Sizes are in inches."""

    #: Of each panel.
    width: float = 4.5
    height: float = 3.8
    #: Of the whole figure, so that its legend has room.
    least_width: float = 7.0
    #: What to call a return period.
    period_name: Callable[[float], str] = in_years
    #: Whether a caption will say what it shows.
    has_caption: bool = False


#: That of a figure that stands alone.
ALONE = Look()


def style(index: int, marks: int = 8) -> dict[str, Any]:
    """Keywords for `plot`: a colour, and about `marks` markers that tell it apart in greyscale.

    Dashes are left free to mean something else. With `marks=0` every point has a marker.
    """
    # Staggered, so that lines that coincide show each other's markers.
    every = ((0.2 + 0.382 * index) % 1 / marks, 1 / marks) if marks else None
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "markevery": every,
        "markersize": 4.5,
        "linewidth": 1.5,
    }


class _RoundNumbers(Locator):
    """Ticks for a log axis: the fullest series of round numbers whose labels have room."""

    def __init__(self, every_decade: bool) -> None:
        self.every_decade = every_decade

    def __call__(self) -> Any:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        if not 0 < low < high:
            return []
        if high < 4 * low:
            return MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
        decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
        # In points. Labels lie end to end on the x axis.
        box, across = self.axis.axes.bbox, isinstance(self.axis, XAxis)
        length = (box.width if across else box.height) * 72 / self.axis.axes.figure.dpi
        need = 6 + 6 * max(len(plain(x)) for x in decades) if across else 20
        decade = length / math.log10(high / low)
        for series, gap in (((1, 2, 3, 5, 7), 0.146), ((1, 2, 5), 0.3), ((1, 3), 0.47)):
            if gap * decade >= need and high < 5000 * low:
                ticks = np.outer(decades, series).ravel()
                break
        else:
            ticks = decades[:: 1 if self.every_decade else math.ceil(need / decade)]
        return ticks[(ticks > 0.999 * low) & (ticks < 1.001 * high)]


class _PlainNumbers(Formatter):
    """On an axis that reaches small numbers, all under 1 are powers of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert isinstance(self.axis, Axis)
        has_small = min(self.axis.get_view_interval()) < SMALL / 9
        return power_of_ten(x) if has_small and 0 < x < 0.999 else plain(x)


class _MinorGrid(Artist):
    """The lines at 2 to 9 in each decade, as one. As ticks they would take most of the time."""

    def draw(self, renderer: Any) -> None:
        assert self.axes is not None
        across, up = self.axes.get_xlim(), self.axes.get_ylim()
        points = [(x, y) for x in _within_decades(*across) for y in (*up, np.nan)]
        points += [(x, y) for y in _within_decades(*up) for x in (*across, np.nan)]
        line = Line2D(*np.reshape(points, (-1, 2)).T, color="0.9", linewidth=0.4)
        line.set(figure=self.axes.figure, transform=self.axes.transData, solid_capstyle="butt")
        line.draw(renderer)


def _within_decades(low: float, high: float) -> np.ndarray:
    if not 0 < low < high:
        return np.empty(0)
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high))
    values = np.outer(decades, np.arange(2, 10)).ravel()
    return values[(values > low) & (values < high)]


def log_paper(axes: Axes) -> None:
    """Make both axes logarithmic, and fit to read values from: each decade labelled and ruled."""
    axes.set(xscale="log", yscale="log")
    axes.grid(color="0.68", linewidth=0.6, alpha=1)
    axes.add_artist(_MinorGrid()).set(zorder=0.2, in_layout=False)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        plain_numbers(axis, every_decade=True)


def plain_numbers(axis: Axis, every_decade: bool = False) -> None:
    """Label a log axis 0.1, 0.2, 0.5. `legend_below` does it for every one of a figure's."""
    axis.set_major_locator(_RoundNumbers(every_decade))
    axis.set_major_formatter(_PlainNumbers())
    axis.set_minor_locator(NullLocator())  # they would take most of the time to draw a figure


def panels(
    count: int, columns: int = 0, size: tuple[float, float] | Look = ALONE
) -> tuple[Figure, list[Axes]]:
    """`size` is that of each panel, in inches."""
    look = size if isinstance(size, Look) else Look(*size)
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    inches = max(look.least_width, look.width * columns), 0.8 + look.height * rows
    figure = Figure(figsize=inches, layout="constrained")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for each in axes:
        each.grid(alpha=0.3)
    return figure, axes


def literal(text: str) -> str:
    """Users' text, which matplotlib would otherwise read as mathematics or as a hidden label."""
    return text.replace("$", r"\$").lstrip("_")


def shortened(text: str, most: int) -> str:
    """At most so many characters. The end is kept, since that is where names differ."""
    start = most * 3 // 8
    return text if len(text) <= most else f"{text[:start]}…{text[start + 1 - most :]}"


def legend_below(figure: Figure, title: str | None = None, handle: float = 3) -> None:
    """Finish a figure: plain numbers on log axes, and one legend where it hides no curve.

    `handle` is the length of each entry's sample, in font sizes.
    """
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log" and not isinstance(axis.major.locator, _RoundNumbers):
                plain_numbers(axis)
    width, height = figure.get_size_inches()
    if title:
        title = "\n".join(textwrap.fill(line, int(width * 15)) for line in title.splitlines())
    longest = max(len(line) for entry in entries for line in entry.split("\n"))
    columns = max(1, min(len(entries), int(width * 14 / (4 + 2 * handle + longest))))
    columns = math.ceil(len(entries) / math.ceil(len(entries) / columns))  # of one length
    figure.set_size_inches(
        width, height + 0.2 * (math.ceil(len(entries) / columns) + (title or "").count("\n"))
    )
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=columns,
        title=title,
        frameon=False,
        handlelength=handle,
        fontsize="small",
        title_fontsize="small",
    )


def save(
    figure: Figure, path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()
) -> None:
    """Write a figure to a file, whole or not at all.

    :param figure: any matplotlib figure
    :param path: a name that ends in `.png`, `.svg` or `.pdf`
    :param inputs: files that must not be written over
    """
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(FORMATS)}")
    with whole_file(path, inputs) as temporary:
        figure.savefig(temporary, format=suffix[1:], dpi=110)
