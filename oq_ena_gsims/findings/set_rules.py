"""Rules for a set of branches as a whole."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from ..ena.toro_1997 import BRANCH_WEIGHTS, ENA_ToroEtAl1997
from ..engine import trial_ruptures, wrapper_effects
from ..engine.builtin_errors import TORO_2002
from ..engine.gsim_assumptions import component, fixed_vs30, magnitude_scale, reads_vs30
from ..engine.layers import Layer
from ..engine.logic_tree_xml import PRECISION, files_of_one_name
from ..words import listed
from .applying import rule
from .branch_notes import names
from .codes import Input, declare
from .finding import Finding
from .study import GsimBranch, GsimSet, Study

Findings = Iterator[Finding]

#: In km, and close, since branches may differ only in a narrow band.
DISTANCES = (0.0, *np.geomspace(1, 1000, 80))

SET_ASSUMPTIONS = declare(
    "set-assumptions",
    "Branch sets",
    information="the magnitude scale and site condition that the set's models assume",
    needs=Input.SETTINGS,
    reader="The sources' magnitudes are taken to be on the scale that the ground-motion models "
    "expect.",
)
WEIGHTS_SUM = declare(
    "weights-sum",
    "Branch sets",
    error="the weights do not sum to 1",
    needs=Input.SETTINGS,
    replaces=("weights-differ",),
    reader="The weights of the ground-motion models do not sum to 1, so the mean hazard is not "
    "that of the logic tree as written.",
)
IMT_WEIGHTS_INCOMPLETE = declare(
    "imt-weights-incomplete",
    "Branch sets",
    error="an intensity measure has its own weight on only some branches of the tree, so the "
    "engine counts the others as 1",
    information="that changes no weight in this job",
    needs=Input.SETTINGS,
    replaces=("weights-differ",),
    reader="At some periods the engine did not weight the ground-motion models as the logic tree "
    "says, so the hazard there is wrong.",
)
SAMPLED_WEIGHTS = declare(
    "sampled-weights",
    "Branch sets",
    warning="a sampled logic tree, or a job that draws fields, ignores weights by intensity "
    "measure",
    needs=Input.SETTINGS,
    replaces=("weights-differ",),
    reader="The logic tree was sampled, so the weights that it gives to particular periods were "
    "not applied.",
)
MIXED_MAGNITUDE_SCALES = declare(
    "mixed-magnitude-scales",
    "Branch sets",
    error="a set mixes Mw with mLg",
    reader="Some ground-motion models read the sources' magnitudes on the wrong scale.",
)
MIXED_COMPONENTS = declare(
    "mixed-components",
    "Branch sets",
    error="a set mixes horizontal with vertical motion",
    warning="it mixes the average with the larger horizontal, or the engine's label is in doubt",
    reader="The ground-motion models are not all for the same component of motion.",
)
TORO_BRANCH_MISSING = declare(
    "toro-branch-missing",
    "Branch sets",
    error="one of Toro's four epistemic branches is missing",
    warning="one is the whole set",
    reader="Some of the four branches that make up Toro et al. 1997 are missing, so the hazard is "
    "not that of the paper.",
)
TORO_WEIGHTS = declare(
    "toro-weights",
    "Branch sets",
    error="Toro's four branches are not in the paper's proportions",
    reader="The four branches that make up Toro et al. 1997 do not have the paper's weights.",
)
EPISTEMIC_SIGMA = declare(
    "epistemic-sigma",
    "Branch sets",
    information="Toro's sigma includes his epistemic uncertainty, beside other branches that "
    "stand for it too",
    needs=Input.SETTINGS,
    reader="The epistemic uncertainty of Toro et al. may be counted twice, which raises the rarer "
    "motions.",
    first_page=True,
)
DUPLICATE_MODEL = declare(
    "duplicate-model",
    "Branch sets",
    warning="one ground-motion model is in a set twice, under two names",
    reader="One ground-motion model is in the logic tree twice, and so has both weights.",
)
COLLAPSED_SET = declare(
    "collapsed-set",
    "Branch sets",
    error="collapsing loses a set's medians, weights by intensity measure or `mixture_model`, or "
    "another set's branches",
    warning="only the fractiles lack its spread",
    needs=Input.SETTINGS,
    replaces=("absurd-results", "mean-differs"),
    reader="Some ground-motion models were averaged into one branch, which loses part of what the "
    "logic tree says of them.",
)
SAME_TABLE_NAME = declare(
    "same-table-name",
    "Ground-motion models",
    error="two tables in different folders have one file name, so the engine uses one for both",
    replaces=("mean-differs",),
    reader="One table of ground motions was used in the place of another.",
)


def _kinds(layers: list[Layer], kind: Callable[[Layer], str]) -> dict[str, list[Layer]]:
    found = defaultdict(list)
    for layer in layers:
        found[kind(layer)].append(layer)
    return found


def _in_words(kinds: dict[str, list[Layer]]) -> str:
    if len(kinds) == 1:
        return next(iter(kinds))
    return "; ".join(f"{kind} in {listed(names(layers))}" for kind, layers in kinds.items())


def _site(layer: Layer) -> str:
    if reads_vs30(layer):
        return "each site's Vs30"
    own = fixed_vs30(layer)
    return f"fixed at {own:.0f} m/s" if own else "fixed, and not declared"


@rule(SET_ASSUMPTIONS, per="set")
def assumptions(study: Study, gsim_set: GsimSet) -> Findings:
    if uses := gsim_set.uses:
        region = "" if gsim_set.region == "*" else f"{gsim_set.region}: "
        scales = _in_words(_kinds([core for _, core in uses], magnitude_scale))
        sites = _in_words(_kinds([branch.layer for branch, _ in uses], _site))
        problem = f"{region}The magnitude scale is {scales}. The site condition is {sites}."
        remedy = "No file states the sources' magnitude scale, so check that it is this one."
        yield SET_ASSUMPTIONS(gsim_set.place, problem, remedy)


@rule(WEIGHTS_SUM, per="set", even_idle=True)
def weights(study: Study, gsim_set: GsimSet) -> Findings:
    branches = gsim_set.branches
    for imt in dict.fromkeys(imt for branch in branches for imt in branch.weights):
        total = sum(branch.weight(imt) for branch in branches)
        if (
            gsim_set.is_whole
            and not abs(total - 1) < PRECISION
            and (imt is None or imt in study.imts)
        ):
            problem = f"The weights{f' for {imt}' * bool(imt)} sum to {total:.10g}."
            remedy = f"Make that 1, within {PRECISION:g}."
            yield WEIGHTS_SUM(gsim_set.place, problem, remedy, engine_says="ImtWeight")


@rule(IMT_WEIGHTS_INCOMPLETE)
def weights_by_measure(study: Study) -> Findings:
    """The engine multiplies a path's weights for a measure over the branches that have one."""
    takes_none = study.settings.number_of_logic_tree_samples or study.draws_motions
    for tree in dict.fromkeys(each.tree for each in study.gsim_sets if not takes_none):
        branches = [x for each in study.gsim_sets if each.tree == tree for x in each.branches]
        weighted = dict.fromkeys(imt for branch in branches for imt in branch.weights if imt)
        lacking = [(x, imt) for x in branches for imt in weighted if imt not in x.weights]
        wrong = [(x, imt) for x, imt in lacking if imt in study.imts and x.weight() != 1]
        if not (shown := wrong or lacking):
            continue
        imts, count = list(dict.fromkeys(imt for _, imt in shown)), len({x for x, _ in shown})
        problem = (
            f"Some branches have their own weight for {listed(imts)}, and this one "
            + (f"and {count - 1} more have none" if count > 1 else "has none")
            + ". The engine then counts a branch as 1, and not at its default weight."
            + " That changes nothing in this job." * (not wrong)
        )
        remedy = (
            f'Give every branch of every set an uncertaintyWeight with imt="{imts[0]}"'
            f"{', and so on' * (len(imts) > 1)}. In Python, "
            "logic_trees.write(path, *logic_trees.read(path)) does so."
        )
        more = {"imts": imts} if wrong else {"severity": "information", "reader": problem}
        yield IMT_WEIGHTS_INCOMPLETE(shown[0][0].place, problem, remedy, **more)


@rule(MIXED_MAGNITUDE_SCALES, MIXED_COMPONENTS, per="set")
def mixtures(study: Study, gsim_set: GsimSet) -> Findings:
    cores, remedy = [core for _, core in gsim_set.uses], "Use only one kind in a branch set."
    if len(scales := _kinds(cores, magnitude_scale)) > 1:
        problem = (
            f"The branches take the sources' magnitudes to be on two scales: {_in_words(scales)}."
        )
        yield MIXED_MAGNITUDE_SCALES(gsim_set.place, problem, remedy)
    components = _kinds(cores, component)
    if (vertical := components.pop("vertical", [])) and components:
        problem = (
            f"Horizontal and vertical branches are mixed: {listed(names(vertical))} is vertical"
        )
        if any("Vert" in x.origin.name or hasattr(x.origin.gsim, "OPTIONS") for x in vertical):
            yield MIXED_COMPONENTS(gsim_set.place, f"{problem}.", remedy)
        else:
            problem += " by the engine's label, which may be what is wrong."
            yield MIXED_COMPONENTS(
                gsim_set.place, problem, "Check its component in its paper.", severity="warning"
            )
    if len(components) > 1 and not getattr(study.settings, "horiz_comp_to_geom_mean", False):
        problem = f"Horizontal components are mixed: {_in_words(components)}."
        yield MIXED_COMPONENTS(
            gsim_set.place, problem, "Use one component in a branch set.", severity="warning"
        )


def _is_average(branch: GsimBranch) -> bool:
    """Whether it averages probabilities, as a collapsed set does."""
    return branch.layer.name == "AvgPoeGMPE"


@rule(DUPLICATE_MODEL, per="set")
def twins(study: Study, gsim_set: GsimSet) -> Findings:
    """Branches that are one model under two names, found by their motions."""
    sites, results = study.sites.extremes(), {}
    for branch in gsim_set.branches if len(gsim_set.branches) > 1 else ():
        is_mixture = wrapper_effects.is_mixture(branch.gsim)
        out = trial_ruptures.motions(branch.gsim, study.imts, sites, distances=DISTANCES)
        if out is not None and branch.weight() and not is_mixture and not _is_average(branch):
            results[branch] = out[:2]
    groups: list[list[GsimBranch]] = []
    for first, second in combinations(results, 2):
        if np.allclose(results[first], results[second], rtol=0, atol=1e-9):
            group = next((each for each in groups if first in each), None)
            if group is None:
                groups.append([first, second])
            elif second not in group:
                group.append(second)
    if groups:
        problem = " ".join(
            f"{' and '.join(branch.layer.label for branch in group)} give the same motions on "
            "test ruptures, so one ground-motion model has a weight of "
            f"{sum(branch.weight() for branch in group):.3g}."
            for group in groups
        )
        yield DUPLICATE_MODEL(gsim_set.place, problem, "Keep one, with the weight that you intend.")


@rule(COLLAPSED_SET, per="set")
def collapse(study: Study, gsim_set: GsimSet) -> Findings:
    """A collapsed set has probabilities of exceedance, but no median or sigma."""
    branches, key = gsim_set.branches, "collapse_gsim_logic_tree"
    named = study.settings.collapse_gsim_logic_tree if len(branches) > 1 else ()
    by_key = gsim_set.id in named
    if named and not by_key and not gsim_set.tree:
        problem = (
            f"{key} does not name the set {gsim_set.id}, and the engine keeps only the last branch "
            "of such a set."
        )
        reader = "The engine dropped some ground-motion models, so the hazard is not the tree's."
        remedy = f"Name every set in {key}, or remove it."
        yield COLLAPSED_SET(study.place(key), problem, remedy, reader=reader)
    if not by_key and not any(map(_is_average, branches)):
        return
    place = study.place(key) if by_key else gsim_set.place
    remedy = f"Remove {key}." if by_key else "Write the ground-motion models as branches."
    what = f"The set {gsim_set.id} is collapsed"
    if "classical" not in study.mode or "spectrum" in study.settings.postproc_func:
        mode = study.mode if "classical" not in study.mode else study.settings.postproc_func
        problem = f"{what}, which leaves it no median or sigma: {mode} takes every motion for 1 g."
        yield COLLAPSED_SET(place, problem, remedy, engine_says="avg_poe_gmpe")
    elif any(branch.weight(imt) != branch.weight() for branch in branches for imt in study.imts):
        yield COLLAPSED_SET(place, f"{what}, which drops its weights by intensity measure.", remedy)
    elif any(hasattr(branch.gsim, "mixture_model") for branch in branches):
        yield COLLAPSED_SET(place, f"{what}, which drops its mixture_model.", remedy)
    elif study.design.sites or study.settings.quantiles or study.settings.std or study.settings.max:
        problem = f"{what}, so only the mean is right: its spread is missing from the quantiles."
        yield COLLAPSED_SET(place, problem, remedy, severity="warning")


@rule(SAMPLED_WEIGHTS, per="set")
def sampled_weights(study: Study, gsim_set: GsimSet) -> Findings:
    pairs = ((branch, imt) for branch in gsim_set.branches for imt in study.imts)
    by_measure = any(branch.weight(imt) != branch.weight() for branch, imt in pairs)
    if by_measure and study.settings.number_of_logic_tree_samples:
        problem = (
            "A sampled logic tree ignores weights by intensity measure, and takes the defaults."
        )
        remedy = "Set number_of_logic_tree_samples = 0, or run a job for each intensity measure."
        yield SAMPLED_WEIGHTS(gsim_set.place, problem, remedy, engine_says="IMT-dependent weights")
    elif by_measure and study.draws_motions:
        problem = (
            "A scenario or event-based job ignores weights by intensity measure: its means take "
            "the defaults."
        )
        remedy = "Run a job for each intensity measure, with its weights as the defaults."
        yield SAMPLED_WEIGHTS(gsim_set.place, problem, remedy)


@rule(TORO_BRANCH_MISSING, TORO_WEIGHTS, per="set")
def toro_branches(study: Study, gsim_set: GsimSet) -> Findings:
    groups: dict[tuple, list[tuple[GsimBranch, Layer]]] = defaultdict(list)
    for branch, core in gsim_set.uses if gsim_set.is_whole else ():
        if isinstance(core.gsim, ENA_ToroEtAl1997) and core.gsim.options["branch"]:
            groups[tuple((core.gsim.options | {"branch": None}).items())].append((branch, core))
    remedy = "Give all four, in the proportions 0.046, 0.454, 0.454, 0.046."
    for uses in groups.values():
        given = dict.fromkeys(BRANCH_WEIGHTS, 0.0)
        for branch, core in uses:
            given[core.gsim.options["branch"]] += (branch.weight() or 1e-9) * core.share
        if missing := [str(i) for i, weight in given.items() if not weight]:
            # One branch by itself is a sensitivity run.
            severity = "warning" if len(gsim_set.uses) == 1 else "error"
            problem = f"Toro's branch {', '.join(missing)} is missing beside {uses[0][1].label}."
            yield TORO_BRANCH_MISSING(gsim_set.place, problem, remedy, severity=severity)
            continue
        shares = np.array(list(given.values())) / sum(given.values())
        if not np.allclose(shares, list(BRANCH_WEIGHTS.values()), rtol=0, atol=0.002):
            problem = f"Toro's four branches share their weight as {shares.round(3).tolist()}."
            yield TORO_WEIGHTS(gsim_set.place, problem, remedy)


@rule(EPISTEMIC_SIGMA, per="set")
def epistemic_sigma(study: Study, gsim_set: GsimSet) -> Findings:
    """Toro's total sigma holds the epistemic uncertainty that a set's branches also give."""
    cores = [core.origin for _, core in gsim_set.uses]
    total = [
        core
        for core in cores
        if type(core.gsim).__name__ in TORO_2002
        or (isinstance(core.gsim, ENA_ToroEtAl1997) and core.gsim.options["sigma"] == "total")
    ]
    if total and len(total) < len(cores):
        problem = (
            f"The sigma of {listed(core.name for core in total)} includes Toro's epistemic "
            "uncertainty, and the set's other branches stand for that uncertainty too. So it may "
            "be counted twice, which raises the rarer motions."
        )
        remedy = 'To leave it to the branches, use ENA_ToroEtAl1997 with sigma = "aleatory".'
        yield EPISTEMIC_SIGMA(gsim_set.place, problem, remedy)


@rule(SAME_TABLE_NAME)
def tables_of_one_name(study: Study) -> Findings:
    for problem in files_of_one_name(study.tree_files):
        remedy = "Rename one, and change its name in the tree."
        yield SAME_TABLE_NAME(study.name, problem, remedy, engine_says="duplicated gsim")
