"""What every figure shares."""

import math
import os
from collections.abc import Iterable
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..files.writing import whole_file

FORMATS = (".png", ".svg", ".pdf")


def panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else 2 if count == 4 else 3
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(7.0, 4.5 * columns), 0.8 + 3.8 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for each in axes:
        each.grid(alpha=0.3)
    return figure, axes


def literal(text: str) -> str:
    """Users' text, which matplotlib would otherwise read as mathematics or as a hidden label."""
    return text.replace("$", r"\$").lstrip("_")


def legend_below(figure: Figure, title: str | None = None) -> None:
    """One legend for all the panels, where it hides no curve."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    width, height = figure.get_size_inches()
    columns = max(1, min(len(entries), int(width * 12 / (8 + max(map(len, entries))))))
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
        fontsize="small",
        title_fontsize="small",
    )


def save(
    figure: Figure, path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()
) -> None:
    """Write a PNG, SVG or PDF file, whole or not at all."""
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(FORMATS)}")
    with whole_file(path, inputs) as temporary:
        figure.savefig(temporary, format=suffix[1:], dpi=110)
