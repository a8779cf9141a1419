"""Ground-motion models side by side. Lines are dashed outside a relation's range.

Each function takes models, their names and logic trees in any mixture, and as keywords the inputs
that stay fixed. A tree is drawn as its weighted mean, with a band for the range of its branches.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..engine import models
from ..engine.measures import measures, with_unit
from ..engine.models import GMPE, needs
from ..files.inputs import INPUTS
from ..logic_trees import Tree
from ..scenarios.assumptions import assumptions_for
from ..scenarios.prediction import checked, constants, evaluate
from .figure import legend_below, literal, panels

Subject: TypeAlias = GMPE | str | Tree
DISTANCES = ("rjb", "rrup", "rhypo", "repi")
SIGMA_LABEL = "Total sigma (natural log)"


class Curve(NamedTuple):
    """One model's values along an axis, with NaN where it has none."""

    median: np.ndarray
    sigma: np.ndarray
    outside: np.ndarray


class Group(NamedTuple):
    label: str
    gsims: list[GMPE]
    weights: list[float]


def against_distance(
    subjects: Sequence[Subject],
    imts: Sequence[str] = ("PGA",),
    *,
    distance: str | None = None,
    limits: tuple[float, float] = (1, 1000),
    sigma: bool = False,
    **inputs: float,
) -> Figure:
    """The median or `sigma` against a `distance`: the one that the models share, or else rjb."""
    groups = _groups(subjects)
    shared = set(DISTANCES).intersection(*(g.REQUIRES_DISTANCES for g in _gsims(groups)))
    several = any(len(g.REQUIRES_DISTANCES) > 1 for g in _gsims(groups))
    distance = distance or (shared.pop() if len(shared) == 1 and not several else "rjb")
    if distance not in DISTANCES:
        raise ValueError(f"distance is {', '.join(DISTANCES)}, not {distance!r}")
    if held := [name for name in DISTANCES if name in inputs]:
        raise ValueError(f"{held[0]} cannot stay fixed in a plot against distance")
    return _against(distance, np.geomspace(*_ordered(limits), 200), groups, imts, sigma, inputs)


def against_magnitude(
    subjects: Sequence[Subject],
    imts: Sequence[str] = ("PGA",),
    *,
    limits: tuple[float, float] = (4, 8.5),
    sigma: bool = False,
    **inputs: float,
) -> Figure:
    """The median or `sigma` against magnitude."""
    if "mag" in inputs:
        raise ValueError("mag cannot stay fixed in a plot against magnitude")
    magnitudes = np.linspace(*_ordered(limits), 91).round(2)
    return _against("mag", magnitudes, _groups(subjects), imts, sigma, inputs)


def spectra(subjects: Sequence[Subject], *, sigma: bool = False, **inputs: float) -> Figure:
    """The median or `sigma` against period, from 0.01 to 10 s as far as each model goes."""
    groups = _groups(subjects)
    given = constants(_gsims(groups), inputs)
    tabulated = [getattr(getattr(g, "COEFFS", None), "periods", []) for g in _gsims(groups)]
    periods = np.unique(np.concatenate([np.geomspace(0.01, 10, 61).round(4), *tabulated]))

    def curve(gsim: GMPE) -> Curve:
        points, refusal = np.full((3, len(periods)), np.nan), None
        for i, period in enumerate(periods):
            try:
                points[:, i] = np.ravel(_curve(gsim, f"SA({period})", given))
            except ValueError as error:
                refusal = error
        if refusal and np.isnan(points[0]).all():
            raise refusal
        return Curve(points[0], points[1], points[2] == 1)

    figure, [axes] = panels(1)
    _draw(axes, periods, groups, curve, sigma)
    axes.set(xscale="log", xlabel="Period (s)", ylabel=SIGMA_LABEL if sigma else "Median SA (g)")
    return _finish(figure, groups, inputs, list(inputs))


def _groups(subjects: Sequence[Subject]) -> list[Group]:
    groups = []
    for each in [subjects] if isinstance(subjects, GMPE | str | Tree) else subjects:
        if isinstance(each, Tree):
            gsims, weights = [b.gsim() for b in each.branches], [b.weight for b in each.branches]
            groups.append(Group(f"{each.name}: weighted mean and range", gsims, weights))
        else:
            [gsim] = models.load_all(each)
            groups.append(Group(models.label(gsim), [gsim], [1.0]))
    if not groups:
        raise ValueError("there is no model or tree to plot")
    labels = [group.label for group in groups]  # the legend would merge two that are alike
    return [
        g._replace(label=f"{i}. {g.label}") if labels.count(g.label) > 1 else g
        for i, g in enumerate(groups, start=1)
    ]


def _gsims(groups: list[Group]) -> list[GMPE]:
    return [gsim for group in groups for gsim in group.gsims]


def _ordered(limits: tuple[float, float]) -> tuple[float, float]:
    if not 0 < limits[0] < limits[1]:
        raise ValueError(
            f"the limits must be above 0 and rising, not {limits[0]:g} to {limits[1]:g}"
        )
    return limits


def _curve(gsim: GMPE, imt: str, given: dict[str, np.ndarray]) -> Curve:
    result = evaluate(gsim, [imt], given)
    outside = np.array([in_range == "no" for in_range, _ in result.remarks])[result.remark]
    return Curve(result.motions.median[0], result.motions.sigma[0], outside)


def _against(
    name: str,
    x: np.ndarray,
    groups: list[Group],
    imts: Sequence[str],
    sigma: bool,
    inputs: dict[str, float],
) -> Figure:
    given = {k: v.repeat(len(x)) for k, v in constants(_gsims(groups), inputs).items()} | {
        name: checked(name, x)
    }
    imts = measures(imts)
    figure, axes = panels(len(imts))
    for each, imt in zip(axes, imts, strict=True):
        _draw(each, x, groups, partial(_curve, imt=imt, given=given), sigma)
        each.set_xscale("linear" if name == "mag" else "log")
        each.set_xlabel(
            _magnitude_label(groups) if name == "mag" else f"{INPUTS[name].meaning} (km)"
        )
        each.set_ylabel(f"{SIGMA_LABEL} of {imt}" if sigma else f"Median {with_unit(imt)}")
    return _finish(figure, groups, inputs, list(given))


def _magnitude_label(groups: list[Group]) -> str:
    return f"Magnitude ({' or '.join(sorted({models.magnitude_scale(g) for g in _gsims(groups)}))})"


def _draw(
    axes: Axes, x: np.ndarray, groups: list[Group], curve: Callable[[GMPE], Curve], sigma: bool
) -> None:
    for i, group in enumerate(groups):
        medians, sigmas, outsides = map(np.array, zip(*map(curve, group.gsims), strict=True))
        values, outside = sigmas if sigma else medians, outsides.any(axis=0)
        # Medians are lognormal, so theirs is the mean of the logarithms.
        mean = group.weights @ values if sigma else np.exp(group.weights @ np.log(values))
        axes.plot(x, np.where(outside, np.nan, mean), color=f"C{i}", label=literal(group.label))
        joined = np.convolve(outside, [1, 1, 1], "same") > 0  # so that the two lines meet
        axes.plot(x, np.where(joined, mean, np.nan), "--", color=f"C{i}")
        if len(values) > 1:
            axes.fill_between(x, values.min(0), values.max(0), color=f"C{i}", alpha=0.2, lw=0)
    axes.set_yscale("linear" if sigma else "log")


def _finish(
    figure: Figure, groups: list[Group], inputs: dict[str, float], given: list[str]
) -> Figure:
    fixed = (
        f"{k} {v:g} {INPUTS[k].unit if k in INPUTS else ''}".strip() for k, v in inputs.items()
    )
    figure.suptitle(literal(", ".join(fixed)))
    assumed = {a.words for g in _gsims(groups) for a in assumptions_for("", needs(g), given)}
    notes = [
        "Dashed outside the relation's range",
        *(f"Assumed {words}" for words in sorted(assumed)),
    ]
    deaf = [
        g.label.partition(": weighted")[0]
        for g in groups
        if any("vs30" not in needs(x) for x in g.gsims)
    ]
    if "vs30" in inputs and deaf:
        notes.append(literal(f"vs30 is not read by {', '.join(dict.fromkeys(deaf))}"))
    if "mag" in inputs and "mLg" in _magnitude_label(groups):
        notes.append(f"{_magnitude_label(groups)}: each model reads it in its own scale")
    if not all(hasattr(gsim, "VALID_RANGE") for gsim in _gsims(groups)):
        notes[0] += " (not known for the engine's classes)"
    legend_below(figure, "\n".join(notes))
    return figure
