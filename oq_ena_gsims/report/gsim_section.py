"""What a report says once: the job's branch sets, and the relations that it used."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..catalogue import describe
from ..core.options import show
from ..core.relation import Relation
from ..engine.gsim_assumptions import known_errors, our_methods, stated_range
from ..engine.gsim_spec import label
from ..engine.layers import Layer, brief_labels, relation_name
from ..engine.trial_ruptures import needs
from ..findings import Study
from ..results.datastore import tree_file
from ..results.datastore.realizations import LogicTree
from ..results.gsims_used import used_branches
from ..usgs_2008.source_ids import true_sites
from ..usgs_2008.source_xml import SOURCE_SET
from .finished_study import source_ids
from .tree_provenance import provenance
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
        is_usgs = sources.name == SOURCE_SET and true_sites(source_ids(trees[0].job))
        words = "The two backgrounds of the USGS's 2008 model." if is_usgs else "The user's own."
        yield BranchTable(sources.name, f"sources ({sources.kind})", words, rows)
    for tree in trees:
        in_file = tree_file.sets_in(tree.job.input_file("gsim_logic_tree"), tree.label)
        for each in tree.model_sets:
            subject = "ground motion" + ("" if each.region == "*" else f" in {each.region}")
            subject += f", at sites labelled {tree.label}" if tree.label else ""
            labels, texts = brief_labels(each.gsims), map(label, each.gsims)
            rows = list(zip(labels, texts, map(_weights, each.weights), strict=True))
            words = provenance(
                each, in_file[each.region].comment() if each.region in in_file else ""
            )
            yield BranchTable(each.name, subject, words, rows)


def relations_used(studies: dict[LogicTree, Study]) -> Iterator[Used]:
    """A tree's study has the sites and ruptures that decide which known errors count."""
    by_class: dict[str, list[tuple[Layer, Layer]]] = {}
    errors: dict[str, list[str]] = {}
    for tree, study in studies.items():
        for branch in used_branches(tree):
            for core in (each for each in branch.layer.cores() if each.asked):
                for each in dict.fromkeys([core, core.origin]):
                    by_class.setdefault(relation_name(each.gsim), []).append((each, branch.layer))
            region = tree.model_sets[branch.model_set].region
            for met in known_errors(branch.layer, study.inputs(region)):
                size = "Serious" if met.error.severity == "error" else "Lesser"
                name = type(met.layer.gsim).__name__
                errors.setdefault(name, []).append(f"{size}: {name} has {met.words}.")
    for name, pairs in by_class.items():
        own = [core for core, _ in pairs]
        used = _ours(name, own) if isinstance(own[0].gsim, Relation) else _theirs(name, own)
        wrappers = (type(outer.gsim).__name__ for core, outer in pairs if outer is not core)
        ranges = dict.fromkeys(stated_range(core) or "None is stated." for core in own)
        used.facts |= {"Range": "; ".join(ranges), "Inside": ", ".join(dict.fromkeys(wrappers))}
        used.methods = list(dict.fromkeys(x for core in own for x in our_methods(core)))
        used.faults = list(dict.fromkeys(errors.get(name, ())))
        used.reads_vs30 = all("vs30" in needs(outer.gsim) for _, outer in pairs)
        yield used


def _ours(name: str, own: list[Layer]) -> Used:
    about, results = describe(name), verify(names=[name])
    gsims: list[Any] = [core.gsim for core in own]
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
        verification=summary(results),
        origins=list(results["origin"].unique()),
        failures=[f"{row.table}: {row.worst}" for row in results[~results["passed"]].itertuples()],
    )


def _theirs(name: str, own: list[Layer]) -> Used:
    cls = type(own[0].gsim)
    is_engines = cls.__module__.startswith("openquake.")
    given = [core.spec.with_files(lambda file: Path(file).name).options for core in own]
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
        verification="Not run: this package has tables only for its own relations.",
    )


def _weights(weights: Any) -> str:
    """Such as `0.5; 0 at PGV`."""
    others: dict[float, list[str]] = {}
    for imt, weight in weights.items():
        if weight != weights["weight"]:
            others.setdefault(weight, []).append(imt)
    parts = (f"{weight:.4g} at {', '.join(imts)}" for weight, imts in others.items())
    return "; ".join([f"{weights['weight']:.4g}", *parts])
