"""Rules for a set of branches as a whole."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from ..check.job import Job
from ..check.job.gsim_sets import Branch, BranchSet
from ..ena.toro_1997 import BRANCH_WEIGHTS, ENA_ToroEtAl1997
from ..engine import gsim_facts, trial_ruptures, wrappers
from ..engine.logic_tree_xml import PRECISION
from ..engine.wrappers import Layer
from .branch_notes import listed, names
from .finding import Finding
from .site_rules import reads_vs30, velocity

Findings = Iterator[Finding]

#: The engine's names for horizontal components that are well above the average.
LARGER = ("GREATER_OF_TWO_HORIZONTAL", "RotD100", "GMRotD100", "VECTORIAL", "PEAK_SRSS_HORIZONTAL")
#: In km, and close, since branches may differ only in a narrow band.
DISTANCES = (0.0, *np.geomspace(1, 1000, 80))


def _kinds(layers: list[Layer], kind: Callable[[Layer], str]) -> dict[str, list[Layer]]:
    found = defaultdict(list)
    for layer in layers:
        found[kind(layer)].append(layer)
    return found


def _in_words(kinds: dict[str, list[Layer]]) -> str:
    if len(kinds) == 1:
        return next(iter(kinds))
    return "; ".join(f"{kind} in {listed(names(layers))}" for kind, layers in kinds.items())


def _scale(layer: Layer) -> str:
    return gsim_facts.magnitude_scale(layer.gsim)


def _site(layer: Layer) -> str:
    if reads_vs30(layer):
        return "each site's vs30"
    own = velocity(layer)
    return f"fixed at {own:.0f} m/s" if own else "fixed, and not declared"


def _component(layer: Layer) -> str:
    name = getattr(layer.gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT, "name", "")
    return "vertical" if name == "VERTICAL" else "larger" if name in LARGER else "average"


def assumptions(job: Job, branch_set: BranchSet) -> Findings:
    if uses := branch_set.uses:
        region = "" if branch_set.region == "*" else f"{branch_set.region}: "
        scales = _in_words(_kinds([core for _, core in uses], _scale))
        sites = _in_words(_kinds([branch.layers[0] for branch, _ in uses], _site))
        problem = f"{region}The magnitude scale is {scales}. The site is {sites}."
        remedy = "No file says which scale the sources are in: see that it is this one."
        yield Finding("information", branch_set.place, problem, remedy)


def weights(job: Job, branch_set: BranchSet) -> Findings:
    branches = branch_set.branches
    for imt in dict.fromkeys(imt for branch in branches for imt in branch.weights):
        total = sum(branch.weight(imt) for branch in branches)
        if branch_set.whole and not abs(total - 1) < PRECISION and (imt is None or imt in job.imts):
            problem = f"The weights{f' for {imt}' * bool(imt)} sum to {total:.10g}."
            remedy = f"Make that 1, within {PRECISION:g}."
            yield Finding("error", branch_set.place, problem, remedy, "ImtWeight")


def mixtures(job: Job, branch_set: BranchSet) -> Findings:
    cores, remedy = [core for _, core in branch_set.uses], "Use one kind in a set."
    if len(scales := _kinds(cores, _scale)) > 1:
        problem = f"Mw and mLg branches read the same magnitudes differently: {_in_words(scales)}."
        yield Finding("error", branch_set.place, problem, remedy)
    components = _kinds(cores, _component)
    if (vertical := components.pop("vertical", [])) and components:
        problem = (
            f"Horizontal and vertical branches are mixed: {listed(names(vertical))} is vertical"
        )
        if any("Vert" in layer.name or hasattr(layer.gsim, "OPTIONS") for layer in vertical):
            yield Finding("error", branch_set.place, f"{problem}.", remedy)
        else:
            problem += " by the engine's label, which may be what is wrong."
            yield Finding("warning", branch_set.place, problem, "Check its component in its paper.")
    if len(components) > 1 and not job.settings.horiz_comp_to_geom_mean:
        problem = f"Horizontal components are mixed: {_in_words(components)}."
        yield Finding("warning", branch_set.place, problem, "Use one component in a set.")


def _is_average(branch: Branch) -> bool:
    """Whether it averages probabilities, as a collapsed set does."""
    return branch.layers[0].name == "AvgPoeGMPE"


def twins(job: Job, branch_set: BranchSet) -> Findings:
    """Branches that are one model under two names, found by their motions."""
    sites, results = job.sites.extremes(), {}
    for branch in branch_set.branches if len(branch_set.branches) > 1 else ():
        is_mixture = any(hasattr(branch.gsim, name) for name in wrappers.OF_THE_BRANCH)
        out = trial_ruptures.motions(branch.gsim, job.imts, sites, distances=DISTANCES)
        if out is not None and branch.weight() and not is_mixture and not _is_average(branch):
            results[branch] = out[:2]
    groups: list[list[Branch]] = []
    for first, second in combinations(results, 2):
        if np.allclose(results[first], results[second], rtol=0, atol=1e-9):
            group = next((each for each in groups if first in each), None)
            if group is None:
                groups.append([first, second])
            elif second not in group:
                group.append(second)
    if groups:
        problem = " ".join(
            f"{' and '.join(branch.label for branch in group)} gave the same motions on trial, so "
            f"one model has a weight of {sum(branch.weight() for branch in group):.3g}."
            for group in groups
        )
        yield Finding("warning", branch_set.place, problem, "Keep one, with the weight it is due.")


def collapse(job: Job, branch_set: BranchSet) -> Findings:
    """A collapsed set has probabilities of exceedance, but no median or sigma."""
    branches, key = branch_set.branches, "collapse_gsim_logic_tree"
    by_key = branch_set.id in job.settings.collapse_gsim_logic_tree and len(branches) > 1
    if not by_key and not any(map(_is_average, branches)):
        return
    place = job.place(key) if by_key else branch_set.place
    remedy = f"Remove {key}." if by_key else "Write the models as branches."
    what = f"The set {branch_set.id} is collapsed"
    if "classical" not in job.mode or "spectrum" in job.settings.postproc_func:
        mode = job.mode if "classical" not in job.mode else job.settings.postproc_func
        problem = f"{what}, which leaves it no median or sigma: {mode} takes every motion for 1 g."
        yield Finding("error", place, problem, remedy, "in every field|avg_poe_gmpe")
    elif any(branch.weight(imt) != branch.weight() for branch in branches for imt in job.imts):
        yield Finding("error", place, f"{what}, which drops its weights by measure.", remedy)
    elif any(hasattr(branch.gsim, "mixture_model") for branch in branches):
        yield Finding("error", place, f"{what}, which drops its mixture_model.", remedy)
    elif job.settings.quantiles or job.settings.std or job.settings.max:
        problem = f"{what}, so only the mean is right: its spread is missing from the quantiles."
        yield Finding("warning", place, problem, remedy)


def sampled_weights(job: Job, branch_set: BranchSet) -> Findings:
    pairs = ((branch, imt) for branch in branch_set.branches for imt in job.imts)
    by_measure = any(branch.weight(imt) != branch.weight() for branch, imt in pairs)
    if by_measure and job.settings.number_of_logic_tree_samples:
        problem = "A sampled tree ignores these weights by measure, and takes the defaults."
        remedy = "Set number_of_logic_tree_samples = 0, or run a job for each measure."
        yield Finding("warning", branch_set.place, problem, remedy, "IMT-dependent weights")


def toro_branches(job: Job, branch_set: BranchSet) -> Findings:
    groups: dict[tuple, list[tuple[Branch, Layer]]] = defaultdict(list)
    for branch, core in branch_set.uses if branch_set.whole else ():
        if isinstance(core.gsim, ENA_ToroEtAl1997) and core.gsim.options["branch"]:
            groups[tuple((core.gsim.options | {"branch": None}).items())].append((branch, core))
    remedy = "Give all four, in the proportions 0.046, 0.454, 0.454, 0.046."
    for uses in groups.values():
        given = dict.fromkeys(BRANCH_WEIGHTS, 0.0)
        for branch, core in uses:
            given[core.gsim.options["branch"]] += (branch.weight() or 1e-9) * core.share
        if missing := [str(i) for i, weight in given.items() if not weight]:
            # One branch by itself is a sensitivity run.
            severity = "warning" if len(branch_set.uses) == 1 else "error"
            problem = f"Toro's branch {', '.join(missing)} is missing beside {uses[0][1].label}."
            yield Finding(severity, branch_set.place, problem, remedy)
            continue
        shares = np.array(list(given.values())) / sum(given.values())
        if not np.allclose(shares, list(BRANCH_WEIGHTS.values()), rtol=0, atol=0.002):
            problem = f"Toro's four branches share their weight as {shares.round(3).tolist()}."
            yield Finding("error", branch_set.place, problem, remedy)


RULES = (assumptions, weights, mixtures, twins, collapse, sampled_weights, toro_branches)
