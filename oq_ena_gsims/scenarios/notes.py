"""What a reader must know about a prediction before using it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import findings
from ..engine.gsim_assumptions import (
    cautions,
    fixed_vs30,
    inputs_inside,
    is_extended,
    ranges_by_site,
)
from ..engine.layers import Layer
from ..engine.trial_ruptures import needs
from ..findings.study import GsimBranch, GsimSet, SiteParameters, Study
from ..logic_trees import Tree

#: The first of each pair cannot be less than the second.
AT_LEAST = (("rrup", "rjb"), ("rrup", "ztor"), ("rhypo", "rjb"), ("rhypo", "hypo_depth"))
#: In km, for rounding.
SLACK = 0.5
EXTENDED = "extended by our method, not published"


class Remark(NamedTuple):
    #: The scenarios that it is about.
    where: Any
    words: str
    #: Whether it puts them outside the relation's range.
    is_outside: bool = False
    #: The measures that it is about, if not all.
    imts: Collection[str] | None = None
    #: "extended", "assumed", "grid", or the severity of a finding. Empty for any other.
    kind: str = ""


def _study(layers: Sequence[Layer], columns: Mapping[str, Any]) -> Study:
    """`columns` has a float array for each input that was read, and any others as they came."""
    x = {k: v for k, v in columns.items() if getattr(v, "dtype", None) == np.float64}
    if "vs30" in columns and "vs30" not in x:
        x["vs30"] = np.asarray(pd.to_numeric(np.asarray(columns["vs30"]), errors="coerce"), float)
    names = {"vs30"}.union(*(layer.gsim.REQUIRES_SITES_PARAMETERS for layer in layers))
    sites = SiteParameters({name: x[name] for name in names & x.keys()})
    return Study(imts=layers[0].imts, sites=sites, scenarios=x)


def _as_remarks(found: Iterable[findings.Finding]) -> Iterator[Remark]:
    for each in found:
        if each.severity != "information":
            yield Remark(each.where, str(each).rstrip("."), False, each.imts, each.severity)


def tree_remarks(tree: Tree, layers: Sequence[Layer], columns: Mapping[str, Any]) -> list[Remark]:
    """What the rules find in a tree's branches taken together."""
    study, branches = _study(layers, columns), []
    study.tree_files = tree.files_in_job or [x for branch in tree.branches for x in branch.files()]
    for branch, layer in zip(tree.branches, layers, strict=True):
        weights = {None: branch.weight} | dict(branch.weights_by_measure)
        branches.append(GsimBranch("", weights, layer))
    whole = GsimSet("*", "", tree.name, branches)
    return list(_as_remarks([*findings.of_whole(study), *findings.of_set(study, whole)]))


def remarks(layer: Layer, columns: Mapping[str, Any]) -> Iterator[Remark]:
    gsim, study = layer.gsim, _study([layer], columns)
    x = study.inputs("*")
    within = inputs_inside(layer, x)
    for core in layer.cores():
        for sites, limits in ranges_by_site(core, x.get("vs30")) if core.asked else ():
            for name, (low, high) in limits.items():
                if name in within and (name != "vs30" or name in needs(gsim)):
                    where = sites & ((within[name] < low) | (within[name] > high))
                    yield Remark(where, f"{name} outside {low:g} to {high:g}", True, core.asked)
        yield from (Remark(*each, imts=core.asked) for each in cautions(core, x))
    for more, less in AT_LEAST:
        if more in x and less in x and more in gsim.REQUIRES_DISTANCES:
            yield Remark(x[more] < x[less] - SLACK, f"{more} cannot be less than {less}", True)

    for imt in layer.imts:
        if np.any(where := is_extended(layer, imt, x.get("vs30", 0))):
            yield Remark(where, EXTENDED, imts=[imt], kind="extended")

    found = list(
        findings.of_branches(study, GsimSet("*", "", "", [GsimBranch("", {None: 1}, layer)]))
    )
    if "vs30" in columns and "vs30" not in needs(gsim):
        own = f": it is for {velocity:.0f} m/s" if (velocity := fixed_vs30(layer)) else ""
        said = np.any([each.where for each in found if each.code == "vs30-ignored"], axis=0)
        yield Remark(~said, f"{type(gsim).__name__} does not read vs30{own}")
    for option in getattr(gsim, "OPTIONS", ()):
        if option.name in columns:  # a column called site is usually just the sites' names
            unused = [str(v).lower() for v in option.values if v != gsim.options[option.name]]
            cells = np.char.lower(np.char.strip(np.asarray(columns[option.name], str)))
            yield Remark(
                np.isin(cells, unused), f"the column {option.name} does not set that option"
            )
    yield from _as_remarks(found)


def in_words(
    possible: Sequence[Remark], states_range: bool, imts: Sequence[str], rows: int
) -> tuple[list[list[tuple[str, str]]], np.ndarray]:
    """For each measure, the (in_range, note) of each kind of scenario. And each scenario's kind."""
    wheres = [np.broadcast_to(each.where, rows) for each in possible]
    examples, kind = np.zeros(min(rows, 1), int), np.zeros(rows, int)
    for where in wheres:
        if where.any() and not where.all():
            _, examples, kind = np.unique(2 * kind + where, return_index=True, return_inverse=True)

    def text(imt: str, row: int) -> tuple[str, str]:
        here = (each for each, where in zip(possible, wheres, strict=True) if where[row])
        made = [each for each in here if each.imts is None or imt in each.imts]
        within = "yes" if states_range else "unknown"
        words = "; ".join(dict.fromkeys(each.words for each in made))
        return "no" if any(each.is_outside for each in made) else within, words

    return [[text(imt, row) for row in examples] for imt in imts], kind
