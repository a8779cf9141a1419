"""What every figure shares."""

import math
import os
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator

from ..files.safe_write import whole_file
from .numerals import SMALL, plain, power_of_ten

FORMATS = (".png", ".svg", ".pdf")
#: Okabe and Ito's colours, which the colour-blind can tell apart, without their faint yellow.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9")
MARKERS = "os^DvPX*<>"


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
            ticks = decades[:: math.ceil(need / decade)]
        return ticks[(ticks > 0.999 * low) & (ticks < 1.001 * high)]


class _PlainNumbers(Formatter):
    """On an axis that reaches small numbers, all under 1 are powers of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert isinstance(self.axis, Axis)
        has_small = min(self.axis.get_view_interval()) < SMALL / 9
        return power_of_ten(x) if has_small and 0 < x < 0.999 else plain(x)


def plain_numbers(axis: Axis) -> None:
    """Label a log axis 0.1, 0.2, 0.5. `legend_below` does it for every one of a figure's."""
    axis.set_major_locator(_RoundNumbers())
    axis.set_major_formatter(_PlainNumbers())
    axis.set_minor_locator(NullLocator())  # they would take most of the time to draw a figure


def panels(
    count: int, columns: int = 0, size: tuple[float, float] = (4.5, 3.8)
) -> tuple[Figure, list[Axes]]:
    """`size` is that of each panel, in inches."""
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    inches = max(7.0, size[0] * columns), 0.8 + size[1] * rows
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
            if axis.get_scale() == "log":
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
