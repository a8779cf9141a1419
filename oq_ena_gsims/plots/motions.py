"""Ground-motion models and logic trees side by side.

A tree is drawn as its weighted mean, with a band for the range of its branches.
Lines are dashed outside a relation's range, and dotted where its spectrum is extended.
"""

import textwrap
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..engine.gmpe_table import own_periods
from ..engine.gsim_assumptions import (
    VS30_RATIO,
    fixed_vs30,
    magnitude_scale,
    reads_vs30,
    vs30_ratio,
)
from ..engine.gsim_spec import GMPE, label, load_all
from ..engine.imts import measures, period, with_unit
from ..engine.layers import brief_labels, unwrap
from ..engine.trial_ruptures import needs
from ..files.input_limits import INPUTS
from ..logic_trees import Tree
from ..scenarios.design_spectrum import (
    COMBINATIONS,
    check_combine,
    checked_percentiles,
    evaluate_tree,
)
from ..scenarios.geometry import assumptions_for
from ..scenarios.notes import EXTENDED
from ..scenarios.predicting import Subject, one_or_more
from ..scenarios.prediction import checked, constants, evaluate
from ..words import listed
from .figure import legend_below, literal, panels
from .lines import Drawn, draw

DISTANCES = ("rjb", "rrup", "rhypo", "repi")
SIGMA_LABEL = "Total sigma (natural log)"


class Plotted(NamedTuple):
    label: str
    gsims: list[GMPE]
    tree: Tree | None = None
    #: What follows the label, if it is not drawn for the site that the others are.
    site: str = ""


def against_distance(
    subjects: Sequence[Subject],
    imts: Sequence[str] = ("PGA",),
    *,
    distance: str | None = None,
    limits: tuple[float, float] = (1, 1000),
    sigma: bool = False,
    **inputs: float,
) -> Figure:
    """Draw the median ground motion, or sigma, against distance.

    :param subjects: ground-motion models, their names, or logic trees, in any mixture
    :param imts: intensity measures, such as `PGA` or `SA(0.2)`, each in a panel of its own
    :param distance: `rjb`, `rrup`, `rhypo` or `repi`. Left out, it is the one that all the
        ground-motion models read, or else `rjb`
    :param limits: the least and greatest distance, in km
    :param sigma: draw the total sigma (natural log), not the median
    :param inputs: those that stay fixed, such as `mag`, `hypo_depth` (km) and `vs30` (m/s)
    :returns: a matplotlib figure, for :func:`save`

    >>> figure = against_distance(["ENA_ToroEtAl1997"], ["PGA"], mag=7)
    >>> figure.axes[0].get_ylabel()
    'Median PGA (g)'
    """
    groups = _groups(subjects, inputs)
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
    """Draw the median ground motion, or sigma, against magnitude.

    :param subjects: ground-motion models, their names, or logic trees, in any mixture
    :param imts: intensity measures, such as `PGA` or `SA(0.2)`, each in a panel of its own
    :param limits: the least and greatest magnitude, in each ground-motion model's own scale
    :param sigma: draw the total sigma (natural log), not the median
    :param inputs: those that stay fixed, such as `rjb` (km) and `vs30` (m/s)
    :returns: a matplotlib figure, for :func:`save`
    """
    if "mag" in inputs:
        raise ValueError("mag cannot stay fixed in a plot against magnitude")
    magnitudes = np.linspace(*_ordered(limits), 91).round(2)
    return _against("mag", magnitudes, _groups(subjects, inputs), imts, sigma, inputs)


def spectra(
    subjects: Sequence[Subject],
    *,
    sigma: bool = False,
    percentiles: float | Sequence[float] = (),
    combine: str = "mean",
    **inputs: float,
) -> Figure:
    """Draw the response spectrum of one scenario, or its sigma, from 0.01 to 10 s.

    :param subjects: ground-motion models, their names, or logic trees, in any mixture. Each is
        drawn at the periods that it gives
    :param sigma: draw the total sigma (natural log), not the median
    :param percentiles: to draw beside the median, such as 84
    :param combine: `mean` or `mixture`, as for `scenarios.predict`. With a mixture or percentiles,
        a tree that is drawn alone shows its branches
    :param inputs: the scenario, such as `mag`, `rjb` (km) and `vs30` (m/s)
    :returns: a matplotlib figure, for :func:`save`
    """
    groups, levels = _groups(subjects, inputs), checked_percentiles(percentiles)
    trees = [group.tree for group in groups if group.tree]
    check_combine(combine, bool(trees))
    if sigma and levels:
        raise ValueError("percentiles are of the motion, and not of sigma")
    given = constants(_gsims(groups), inputs)
    weighted = [period(x) for tree in trees for x in tree.weighted_measures() if x[:3] == "SA("]
    own = [own_periods(x.gsim) for g in _gsims(groups) for x in unwrap(g).walk(built_in=True)]
    periods = np.unique(np.concatenate([np.geomspace(0.01, 10, 61).round(4), weighted, *own]))
    periods = periods[(periods >= 0.01) & (periods <= 10)]
    imts = measures(f"SA({each})" for each in periods)

    drawn = [_evaluate(group, imts, given, levels, combine, imts) for group in groups]
    for group, each in zip(groups, drawn, strict=True):
        if np.isnan(each.whole.motions.median).all():
            _evaluate(group, ["SA(1.0)"], given)  # for its refusal
    is_design = bool(levels) or combine != "mean"
    if is_design:
        drawn = [
            each._replace(label=g.label + g.site) for g, each in zip(groups, drawn, strict=True)
        ]
    figure, [axes] = panels(1)
    draw(axes, periods, imts, drawn, sigma, levels, each_branch=is_design and len(trees) == 1)
    ylabel = SIGMA_LABEL if sigma else "SA (g)" if levels else "Median SA (g)"
    axes.set(xscale="log", xlabel="Period (s)", ylabel=ylabel)
    notes = []
    if is_design and trees:
        rest = "Thin lines are branch medians" if len(trees) == 1 else "Bands span them"
        notes.append(f"A tree is the {COMBINATIONS[combine]}. {rest}")
    if any(
        (np.isnan(each.whole.motions.median) & ~np.isnan(branch.motions.median)).any()
        for each in drawn
        for branch in each.branches
    ):
        notes.append("A tree is drawn only at the periods that all of its branches give")
    if weighted:
        listed = ", ".join(f"{each:g}" for each in sorted(set(weighted)))
        notes.append(f"Weights by intensity measure apply at {listed} s alone, as in a job")
    return _finish(figure, groups, drawn, inputs, list(inputs), notes)


def _groups(subjects: Sequence[Subject], inputs: dict[str, float]) -> list[Plotted]:
    groups = []
    for each in one_or_more(subjects):
        if isinstance(each, Tree):
            groups.append(Plotted(each.name, [b.gsim() for b in each.branches], each))
        else:
            [gsim] = load_all(each)
            groups.append(Plotted(label(gsim), [gsim]))
    if not groups:
        raise ValueError("there is no ground-motion model or logic tree to plot")
    for name, values in constants(_gsims(groups), inputs).items():
        if values.size > 1:
            raise ValueError(f"{name} stays fixed in this plot, so it takes one value")
    groups = _with_sites(groups, inputs.get("vs30"))
    labels = [group.label for group in groups]  # the legend would merge two that are alike
    return [
        g._replace(label=f"{i}. {g.label}") if labels.count(g.label) > 1 else g
        for i, g in enumerate(groups, start=1)
    ]


def _with_sites(groups: list[Plotted], vs30: float | None) -> list[Plotted]:
    """Name the site of a curve that is not for the title's Vs30, or for the other curves' site."""
    layers = [[x for x in map(unwrap, group.gsims) if not reads_vs30(x)] for group in groups]
    fixed = [list(map(fixed_vs30, own)) for own in layers]
    known = [velocity for own in fixed for velocity in own if velocity]
    if vs30 is None and (not known or vs30_ratio(min(known), max(known)) < VS30_RATIO):
        return groups

    def words(group: Plotted, own: list[float | None]) -> str:
        others = [x for x in own if not (x and vs30 and abs(x - float(vs30)) < 1)]
        values = [f"{x:,.0f}" for x in sorted(filter(None, others))]
        sites = [f"{listed(values)} m/s"] if values else []
        sites += ["a site condition of its own"] * (None in others)
        some = "some branches " * (len(others) < len(group.gsims))
        return f" ({some}for {' and '.join(sites)})" if others else ""

    return [g._replace(site=words(g, own)) for g, own in zip(groups, fixed, strict=True)]


def _gsims(groups: list[Plotted]) -> list[GMPE]:
    return [gsim for group in groups for gsim in group.gsims]


def _ordered(limits: tuple[float, float]) -> tuple[float, float]:
    if np.shape(limits) != (2,):
        raise ValueError(f"the limits are the least and the greatest value, not {limits!r}")
    if not 0 < limits[0] < limits[1]:
        raise ValueError(
            f"the limits must be above 0 and rising, not {limits[0]:g} to {limits[1]:g}"
        )
    return limits


def _evaluate(
    group: Plotted,
    imts: Sequence[str],
    given: dict[str, np.ndarray],
    percentiles: Sequence[float] = (),
    combine: str = "mean",
    optional: Collection[str] = (),
) -> Drawn:
    if not group.tree:
        alone = evaluate(group.gsims[0], imts, given, percentiles, optional)
        return Drawn(group.label + group.site, alone, [])
    inputs = [given] * len(group.gsims)
    *branches, whole = evaluate_tree(
        group.tree, group.gsims, imts, inputs, percentiles, combine, optional
    )
    return Drawn(
        f"{group.label}{group.site}: weighted mean and range",
        whole,
        branches,
        brief_labels(group.gsims),
    )


def _against(
    name: str,
    x: np.ndarray,
    groups: list[Plotted],
    imts: Sequence[str],
    sigma: bool,
    inputs: dict[str, float],
) -> Figure:
    given = {k: v.repeat(len(x)) for k, v in constants(_gsims(groups), inputs).items()} | {
        name: checked(name, x)
    }
    imts = measures(imts)
    figure, axes = panels(len(imts))
    drawn = []
    for each, imt in zip(axes, imts, strict=True):
        drawn += [_evaluate(group, [imt], given) for group in groups]
        draw(each, x, [imt], drawn[-len(groups) :], sigma)
        each.set_xscale("linear" if name == "mag" else "log")
        each.set_xlabel(
            _magnitude_label(groups) if name == "mag" else f"{INPUTS[name].meaning} (km)"
        )
        each.set_ylabel(f"{SIGMA_LABEL} of {imt}" if sigma else f"Median {with_unit(imt)}")
    return _finish(figure, groups, drawn, inputs, list(given), [])


def _magnitude_label(groups: list[Plotted]) -> str:
    scales = {magnitude_scale(unwrap(gsim)) for gsim in _gsims(groups)}
    return f"Magnitude ({' or '.join(sorted(scales))})"


def _title(inputs: dict[str, float]) -> str:
    def words(name: str, value: float) -> str:
        meaning, unit = INPUTS[name][:2] if name in INPUTS else (name, "")
        is_brief = len(meaning) < 22
        label = (
            meaning if meaning[:4] in ("Joyn", "Vs30") else meaning.lower() if is_brief else name
        )
        return f"{label} {value:g}{'°' if unit == 'degrees' else f' {unit}'}".strip()

    parts = [words(name, value) for name, value in inputs.items()]
    text = ",\n".join(", ".join(parts[i : i + 3]) for i in range(0, len(parts), 3))
    return literal(text[:1].upper() + text[1:])


def _finish(
    figure: Figure,
    groups: list[Plotted],
    drawn: list[Drawn],
    inputs: dict[str, float],
    given: list[str],
    notes: list[str],
) -> Figure:
    said = [x for each in drawn for x in each.whole.remarks if np.any(x.where)]
    about_grids = list(dict.fromkeys(x.words for x in said if x.kind == "grid"))
    if all(np.isnan(each.whole.motions.median).all() for each in drawn):
        raise ValueError("; ".join(["there is no motion to plot", *about_grids]))
    figure.suptitle(_title(inputs))
    known = all(each.whole.states_range for each in drawn)
    unknown = "" if known else " (not known for the engine's classes)"
    is_outside = any(x.is_outside for x in said)
    if is_outside or not known:
        notes = [*notes, f"Dashed outside the relation's range{unknown}"]
    if any(x.kind == "extended" for x in said):
        both = " (dash-dot if also outside the range)" * is_outside
        notes.append(f"Dotted where {EXTENDED}{both}")
    notes += about_grids
    notes += dict.fromkeys(x.words for x in said if x.kind == "error")
    assumed = {a.words for g in _gsims(groups) for a in assumptions_for("", needs(g), given)}
    notes += [f"Assumed {words}" for words in sorted(assumed)]
    if "vs30" in inputs and any(group.site for group in groups):
        notes.append("A curve that names its site does not follow the title's Vs30")
    if "mag" in inputs and "mLg" in _magnitude_label(groups):
        notes.append(
            f"{_magnitude_label(groups)}: each ground-motion model reads it in its own scale"
        )
    wrapped = sum(x.count("\n") for x in figure.axes[0].get_legend_handles_labels()[1])
    figure.set_figheight(figure.get_figheight() + 0.16 * wrapped)
    width = int(14 * figure.get_figwidth())
    legend_below(figure, literal("\n".join(textwrap.fill(note, width) for note in notes)))
    return figure
