"""Draw predictions along an axis. A line's dashes say how far it can be trusted."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..scenarios.prediction import Prediction
from .figure import literal, style

OUTSIDE, IS_EXTENDED = 1, 2
DASHES = {0: "-", OUTSIDE: "--", IS_EXTENDED: ":", OUTSIDE | IS_EXTENDED: "-."}
_MARKS = 8
#: More branches than this share one entry in the legend, since their markers would repeat.
_MOST_NAMED = 8


class Drawn(NamedTuple):
    """A model or a tree, with results for one IMT along the scenarios or the reverse."""

    label: str
    whole: Prediction
    branches: list[Prediction]
    #: The branches' short labels.
    names: Sequence[str] = ()


def trust(result: Prediction, imts: Sequence[str]) -> np.ndarray:
    """For each value, whether it is `OUTSIDE` the range and whether it `IS_EXTENDED`."""
    flags = np.zeros(result.motions.median.shape, int)
    for each in result.remarks:
        about = np.array([each.imts is None or imt in each.imts for imt in imts])[:, None]
        flag = OUTSIDE * each.is_outside | IS_EXTENDED * (each.kind == "extended")
        flags |= flag * (about & each.where)
    return flags.ravel()


def draw(
    axes: Axes,
    x: np.ndarray,
    imts: Sequence[str],
    subjects: Sequence[Drawn],
    sigma: bool,
    percentiles: Sequence[float] = (),
    each_branch: bool = False,
) -> None:
    def values(result: Prediction) -> np.ndarray:
        return (result.motions.sigma if sigma else result.motions.median).ravel()

    def counted(branch: Prediction) -> np.ndarray:
        weighted = np.broadcast_to(np.array(branch.weights) > 0, len(x))
        return np.where(weighted, values(branch), np.nan)

    count = len(subjects)
    for i, (label, whole, branches, names) in enumerate(subjects):
        flags, own = trust(whole, imts), {"color": style(i)["color"]}
        own |= {"linewidth": 2.2} if each_branch and branches else {}
        _line(axes, x, values(whole), flags, label + ", median" * bool(percentiles), i, **own)
        for percentile, y in zip(percentiles, whole.percentiles, strict=True):
            colour = own if len(subjects) > 1 else own | {"color": style(count)["color"]}
            _line(axes, x, y.ravel(), flags, f"{label}, {_ordinal(percentile)}", count, **colour)
            count += 1
        if each_branch and branches:
            for name, branch in zip(names, branches, strict=True):
                low, high = min(branch.weights), max(branch.weights)
                weight = f"{low:.3g}" + f" to {high:.3g}" * (low < high)
                thin = {"color": "0.35", "linewidth": 0.8, "markersize": 3.5, "zorder": 1.5}
                entry = f"{name} (weight {weight})"
                if len(branches) > _MOST_NAMED:
                    entry, thin["marker"] = f"The {len(branches)} branches", ""
                _line(axes, x, counted(branch), trust(branch, imts), entry, count, **thin)
                count += 1
        elif len(branches) > 1:
            stack = np.where(np.isnan(values(whole)), np.nan, list(map(counted, branches)))
            band = np.fmin.reduce(stack), np.fmax.reduce(stack)
            axes.fill_between(x, *band, color=own["color"], alpha=0.18, lw=0)
    axes.set_yscale("linear" if sigma else "log")


def _line(
    axes: Axes, x: np.ndarray, y: np.ndarray, flags: np.ndarray, label: str, index: int, **own: Any
) -> None:
    # Markers are spread over the whole curve, and not over each of its differently dashed parts.
    finite = np.flatnonzero(np.isfinite(y))
    shares = (np.arange(_MARKS) + (0.2 + 0.382 * index) % 1) / _MARKS
    marked = finite[(shares * len(finite)).astype(int)] if len(finite) else finite
    # A step is only as sound as its worse end.
    steps = np.where(np.isfinite(y[:-1] + y[1:]), flags[:-1] | flags[1:], -1)
    for flag, dashes in DASHES.items():
        shown = (
            np.append(steps == flag, False)
            | np.append(False, steps == flag)
            | (flags == flag) & np.isfinite(y)
        )
        if not flag or flag == OUTSIDE or shown.any():
            settings = style(index) | own | {"markevery": marked[flags[marked] == flag].tolist()}
            if flag:
                settings["markerfacecolor"] = "white"
            else:
                settings["label"] = literal(textwrap.fill(label, 80, break_on_hyphens=False))
            axes.plot(x, np.where(shown, y, np.nan), linestyle=dashes, **settings)


def _ordinal(percentile: float) -> str:
    text = f"{percentile:g}"
    ending = {"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th")
    return f"{text}{'th' if text[-2:-1] in ('1', '.') else ending} percentile"
