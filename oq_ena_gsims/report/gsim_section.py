"""What a report says once: the job's branch sets, and the relations that it used."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..catalogue import describe
from ..core.options import show
from ..core.relation import Relation, own_methods
from ..engine import gsim_assumptions, gsim_facts
from ..engine.builtin_errors import known_errors
from ..engine.gsim_facts import GMPE, innermost, written
from ..results.datastore.realizations import LogicTree
from ..results.datastore.ruptures import has_ruptures, ruptures
from ..results.gsims_used import UsedGsim, brief_labels, class_name, uses
from ..results.range_shares import stated_range
from . import simulated_tables
from .tree_provenance import standing
from .verification import summary, verify


@dataclass
class BranchTable:
    name: str
    #: What it is a set of.
    subject: str
    standing: str
    #: Each branch's short label, its model or value in full, and its weights.
    branches: list[tuple[str, str, str]]


@dataclass
class Used:
    """One class, with all the sets of options that the job gave it."""

    name: str
    is_ours: bool
    summary: str
    #: Short facts, by heading.
    facts: dict[str, str] = field(default_factory=dict)
    #: Each option's name, the values that it had, and its meaning.
    options: list[tuple[str, str, str]] = field(default_factory=list)
    departures: tuple[str, ...] = ()
    methods: list[str] = field(default_factory=list)
    verification: str = ""
    #: Where the tables' values come from, and the tables that failed.
    origins: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    reads_vs30: bool = True


def branch_sets(trees: list[LogicTree]) -> Iterator[BranchTable]:
    for sources in trees[0].source_sets:
        weights = (f"{weight:.4g}" for weight in sources.weights)
        rows = list(zip(sources.ids, sources.values, weights, strict=True))
        yield BranchTable(sources.name, f"sources ({sources.kind})", "The user's own.", rows)
    for tree in trees:
        for each in tree.model_sets:
            subject = "ground motion" + ("" if each.region == "*" else f" in {each.region}")
            subject += f", at sites labelled {tree.label}" if tree.label else ""
            labels, texts = brief_labels(each.gsims), map(_in_full, each.gsims)
            rows = list(zip(labels, texts, map(_weights, each.weights), strict=True))
            words = standing(each, tree.job.input_file("gsim_logic_tree"))
            yield BranchTable(each.name, subject, words, rows)


def relations_used(rows: dict[LogicTree, list[int]]) -> Iterator[Used]:
    """`rows` has each tree's sites, whose ground and ruptures decide which faults count."""
    by_class: dict[str, list[UsedGsim]] = {}
    for use in (use for tree in rows for use in uses(tree)):
        for gsim in filter(None, (use.gsim, gsim_assumptions.moved(use.gsim))):
            by_class.setdefault(class_name(gsim), []).append(use._replace(gsim=gsim))
    for name, own in by_class.items():
        used = _ours(name, own) if isinstance(own[0].gsim, Relation) else _theirs(name, own)
        wrappers = (type(use.branch).__name__ for use in own if use.branch is not use.gsim)
        ranges = dict.fromkeys(stated_range(use.gsim) or "None is stated." for use in own)
        used.facts |= {"Range": "; ".join(ranges), "Inside": ", ".join(dict.fromkeys(wrappers))}
        used.faults = list(dict.fromkeys(x for use in own for x in _faults(use, rows[use.tree])))
        used.reads_vs30 = all("vs30" in use.branch.REQUIRES_SITES_PARAMETERS for use in own)
        yield used


def _ours(name: str, own: list[UsedGsim]) -> Used:
    about, results = describe(name), verify(names=[name])
    gsims: list[Any] = [use.gsim for use in own]
    values = {o.name: dict.fromkeys(gsim.options[o.name] for gsim in gsims) for o in about.options}
    return Used(
        name,
        True,
        about.summary,
        {
            "Reference": about.paragraphs["Reference"],
            "Component as published": about.paragraphs.get("Component", ""),
            "Site as published": about.paragraphs.get("Site", ""),
        },
        [
            (o.name, ", ".join(map(show, values[o.name])), o.meaning)
            for o in about.options
            if list(values[o.name]) != [None]
        ],
        about.departures,
        list(dict.fromkeys(method for gsim in gsims for method in own_methods(gsim))),
        summary(results),
        list(results["origin"].unique()),
        [f"{row.table}: {row.worst}" for row in results[~results["passed"]].itertuples()],
    )


def _theirs(name: str, own: list[UsedGsim]) -> Used:
    cls = type(own[0].gsim)
    is_engines = cls.__module__.startswith("openquake.")
    given = [written(use.gsim) for use in own]
    keys = dict.fromkeys(key for options in given for key in options)
    return Used(
        name,
        False,
        "One of the engine's classes." if is_engines else f"A class from {cls.__module__}.",
        {
            "Reference, from its docstring": " ".join(
                (inspect.getdoc(cls) or "").split("\n\n")[0].split()
            )
        },
        [(k, ", ".join(dict.fromkeys(str(o[k]) for o in given if k in o)), "") for k in keys],
        methods=list(dict.fromkeys(x for use in own for x in simulated_tables.methods(use.gsim))),
        verification="Not run: this package has tables only for its own relations.",
    )


def _faults(use: UsedGsim, rows: list[int]) -> Iterator[str]:
    if isinstance(use.branch, Relation):
        return
    for table in gsim_facts.inside(use.branch):
        if gsim_assumptions.moved(table) is use.gsim:
            yield from simulated_tables.faults(table)
    job = use.tree.job
    vs30 = job.sites().loc[rows, "vs30"].to_numpy()
    mechanisms = {(90.0, 30.0)}  # which runs into every fault that depends on one
    if has_ruptures(job):
        found = [ctx for row in rows for _, ctx in ruptures(use.tree, row, use.model_set)]
        mechanisms = {
            (rake, dip)
            for ctx in found
            for rake, dip in np.unique(
                [getattr(ctx, k, np.full(len(ctx), 90.0)) for k in ("rake", "dip")], axis=1
            ).T
        }
    inputs = np.array([(v, *each) for v in np.unique(vs30) for each in mechanisms]).reshape(-1, 3)
    x = dict(zip(("vs30", "rake", "dip"), inputs.T, strict=True))
    inside = gsim_assumptions.inputs_inside(use.branch, use.imts, x)
    for gsim in gsim_facts.inside(use.branch):
        if gsim is use.gsim or use.gsim in innermost(gsim):
            for fault, words, _ in known_errors(gsim, use.imts, inside):
                size = "Serious" if fault.severity == "error" else "Lesser"
                yield f"{size}: {type(gsim).__name__} has {words}."


def _in_full(gsim: GMPE) -> str:
    return f"{type(gsim).__name__} {gsim_facts.in_words(written(gsim))}".strip()


def _weights(weights: Any) -> str:
    """Such as `0.5; 0 at PGV`."""
    others: dict[float, list[str]] = {}
    for imt, weight in weights.items():
        if weight != weights["weight"]:
            others.setdefault(weight, []).append(imt)
    parts = (f"{weight:.4g} at {', '.join(imts)}" for weight, imts in others.items())
    return "; ".join([f"{weights['weight']:.4g}", *parts])
