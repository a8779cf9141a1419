"""The engine's mean hazard, against the logic trees as they are written and its own ruptures.

There are three steps from the ruptures to the mean, and a sum for each: the realizations' weights,
the mean of the realizations, and each realization's rates.
"""

from collections import defaultdict
from pathlib import Path

import numpy as np

from ...engine.imts import measure
from ...findings import Finding, Input, Study, declare, rule
from ...findings.hazard_rules import DOUBTFUL
from ...results.contributions import SiteHazard
from ...results.datastore import used_sources as stored
from ...results.datastore.realizations import Hazard
from ...results.datastore.refusals import NoShares
from ...results.datastore.ruptures import tolerance
from ...results.datastore.sources import dependent_groups
from ...results.datastore.tree import LogicTree, ModelSet
from ...words import listed
from . import common
from .common import NAMED, NOT_SUMMED, TOPIC, Clock, Findings, OutOfTime, some
from .source_rates import Accounts, accounts

UNKNOWN = "The cause is not known."

WEIGHTS_DIFFER = declare(
    "weights-differ",
    TOPIC,
    error="the engine's realizations or weights are not those of the trees as written",
    warning="that moves no design motion by over 3%",
    needs=Input.FINISHED,
    reader="The engine did not weight the branches as the logic tree states.",
)
MEAN_DIFFERS = declare(
    "mean-differs",
    TOPIC,
    error="the engine's mean is not that of its realizations, or not the sum over its ruptures",
    warning="by no more than 3% in a design motion",
    needs=Input.FINISHED,
    reader="The engine's mean hazard does not agree with the sum over its own earthquakes and "
    "branches, so the design motions cannot be relied on.",
)


def _severity(change: float) -> str:
    return "error" if change > DOUBTFUL else "warning"


def _hazards(study: Study) -> list[Hazard]:
    """None for an event-based job: its trial run is classical, and so takes the mean otherwise."""
    return [] if study.draws_motions else common.hazards(study)


def _mean(hazard: Hazard, weights: list[np.ndarray]) -> np.ndarray:
    """The (sites, IMTs, levels), given the realizations' weights at each intensity measure."""
    return np.stack([hazard.average(hazard.realizations(m), w) for m, w in enumerate(weights)], 1)


def _worst_site(study: Study, engine: np.ndarray, right: np.ndarray) -> tuple[float, str, int]:
    pairs = enumerate(zip(engine, right, strict=True))
    return max((*common.worst_motion(study, *pair), i) for i, pair in pairs)


# ---- the weights


@rule(WEIGHTS_DIFFER, needs=Input.SOURCE_FILES)
def paths_of_the_source_tree(study: Study) -> Findings:
    job = study.finished
    file = job.settings.inputs.get("source_model_logic_tree")
    found = accounts(study)
    if not (file and isinstance(found, Accounts)) or common.changed_since(study, [Path(file)]):
        return
    tree = found.tree
    for path in found.paths:
        choice, skipped = tree.follow(path.branches)
        weight = np.prod([branch.weight for _, branch in tree.branches(choice)])
        if skipped:
            problem = (
                f"The engine's path {path} through the source logic tree lacks "
                f"{some('branch set', skipped)}, which as written applies to it."
            )
        elif abs(path.weight / weight - 1) > 1e-3 and not job.settings.number_of_logic_tree_samples:
            problem = (
                f"The engine gives the path {path} through the source logic tree a weight of "
                f"{path.weight:.4g}, and its branches' weights as written give {weight:.4g}."
            )
        else:
            continue
        remedy = "In each applyToBranches, name only branches of the set just before it."
        yield WEIGHTS_DIFFER(common.place_of_sources(study), problem, remedy)
        return


@rule(WEIGHTS_DIFFER)
def weights_of_realizations(study: Study) -> Findings:
    job = study.finished
    for hazard in _hazards(study):
        tree = hazard.tree
        if tree.samples:  # their weights are a matter of chance
            return
        engine = [tree.weights(imt) for imt in job.imts]
        written = [_weights_as_written(tree, imt) for imt in job.imts]
        apart = abs(np.subtract(engine, written))
        if apart.max() > 1e-3 * np.max(written):
            m, r = np.unravel_index(apart.argmax(), apart.shape)
            change, words, i = _worst_site(study, _mean(hazard, engine), _mean(hazard, written))
            problem = (
                f"At {job.imts[m]}, the engine gives realization {r} a weight of "
                f"{engine[m][r]:.3g}, and the logic trees as written give it {written[m][r]:.3g}. "
                f"So at {common.site_words(job, hazard.rows[i])}, {words}."
            )
            remedy = "Write each imt as the job does, and on every branch of every set."
            place = study.place("gsim_logic_tree_file")
            yield WEIGHTS_DIFFER(place, problem, remedy, severity=_severity(change))


def _weights_as_written(tree: LogicTree, imt: str) -> np.ndarray:
    weights = np.array([path.weight for path in stored.source_paths(tree.job)])[tree.source_model]
    for i, each in enumerate(tree.model_sets):
        weights = weights * _branch_weights(each, imt)[tree.branch[:, i]]
    return weights / weights.sum() if weights.any() else tree.weights(imt)


def _branch_weights(model_set: ModelSet, imt: str) -> np.ndarray:
    """As they are written, where `SA(1)` is `SA(1.0)`."""
    written = model_set.written
    named = ({name and _spelt(name): weight for name, weight in x.items()} for x in written)
    return np.array([own.get(_spelt(imt), own[None]) for own in named])


def _spelt(imt: str) -> str:
    try:
        return measure(imt)
    except ValueError:
        return imt


# ---- the mean of the realizations


@rule(MEAN_DIFFERS)
def mean_of_realizations(study: Study) -> Findings:
    job = study.finished
    for hazard in _hazards(study):
        if _agree(hazard, hazard.ours).all():
            continue
        change, words, i = _worst_site(study, hazard.theirs, hazard.ours)
        cause, remedy, setting = _cause_in_mean(hazard)
        if cause == UNKNOWN and study.design:  # a report refuses the job, and says what it saw
            continue
        problem = (
            "The engine's curves are not those that its stored rates and the weights give: at "
            f"{common.site_words(job, hazard.rows[i])}, {words}. {cause}"
        )
        failing = np.array(hazard.rows)[~_agree(hazard, hazard.ours).all(axis=1)]
        yield _differs(study, setting, problem, remedy, change, failing.tolist())


def _agree(hazard: Hazard, ours: np.ndarray) -> np.ndarray:
    """The (sites, IMTs). The engine's fast mean takes 1 - exp(-rate) in 32 bits."""
    least = 2e-7 if hazard.job.settings.fastmean else 1e-11
    return np.isclose(ours, hazard.theirs, rtol=1e-3, atol=least).all(axis=2)


def _cause_in_mean(hazard: Hazard) -> tuple[str, str, str]:
    """A cause, its remedy and its setting. A cause is named only if it gives the engine's mean."""
    job = hazard.job
    names = ["weight", *job.imts]
    means = [_mean(hazard, [hazard.tree.weights(name)] * len(job.imts)) for name in names]
    wrong, taken = [], []
    for m in np.flatnonzero(~_agree(hazard, hazard.ours).all(axis=0)) if job.settings.mean else ():
        wrong.append(job.imts[m])
        fits = (x for x, own in zip(names, means, strict=True) if _agree(hazard, own)[:, m].all())
        if name := next(fits, None):
            whose = "the default weights" if name == "weight" else f"the weights of {name}"
            taken.append(f"{whose} at {job.imts[m]}")
    if taken and len(taken) == len(wrong):
        if job.settings.fastmean:
            cause = f"The quick mean of use_rates takes {listed(taken[:NAMED])}."
            return cause, "Set individual_rlzs = true, or leave out use_rates.", "use_rates"
        cause = f"Its mean takes {listed(taken[:NAMED])}."
        return cause, "Run a job for each intensity measure.", "gsim_logic_tree_file"
    return UNKNOWN, "Set individual_rlzs = true, and compare the mean with theirs.", "mean"


def _differs(
    study: Study, setting: str, problem: str, remedy: str, change: float, rows: list[int]
) -> Finding:
    reader = f"{MEAN_DIFFERS.reader} The difference is {change:.0%}."
    more = {"severity": _severity(change), "reader": reader, "where": common.where(study, rows)}
    return MEAN_DIFFERS(study.place(setting), problem, remedy, **more)


# ---- the rates of the realizations


@rule(MEAN_DIFFERS, NOT_SUMMED, needs=Input.FINISHED)
def sum_over_ruptures(study: Study) -> Findings:
    job, clock, wrong = study.finished, Clock(study), []
    try:
        for site in common.sites_with_ruptures(study) if _hazards(study) else ():
            # First at one level of each curve: the one whose rate is nearest the rarest design's.
            target = -np.log1p(-common.design_poes(study).min()) / job.years
            places = abs(np.log(np.maximum(site.rates, 1e-30) / target)).argmin(axis=1)[:, None]
            if not _closes(site, places, _total(_by_group(site, places, clock))):
                every = np.indices(site.rates.shape)[1]
                groups = _by_group(site, every, clock)
                curves = (-np.expm1(-job.years * x) for x in (site.rates, _total(groups)))
                wrong.append((*common.worst_motion(study, *curves), site, groups))
    except OutOfTime:
        yield common.too_long(study, "The sum over the ruptures")
    except NoShares as error:
        problem = f"The sum over the ruptures was not tested: {error}."
        yield NOT_SUMMED(study.name, problem, "Compare the job with one of a simpler logic tree.")
    if wrong:
        change, words, site, groups = max(wrong, key=lambda each: each[0])
        cause, remedy, setting = _cause_in_rates(site, groups)
        if cause == UNKNOWN and not _has_its_models(study, site.tree):
            problem = (
                "The sum over the ruptures was not tested, since the ground-motion models here may "
                f"not be the job's: {words} by that sum{job.other_engine()}."
            )
            yield NOT_SUMMED(study.name, problem, "Put the job's files back as they were.")
            return
        problem = (
            "The engine's hazard is not the sum over its ruptures: at "
            f"{common.site_words(job, site.row)}, {words}. {cause}"
        )
        yield _differs(study, setting, problem, remedy, change, [each[2].row for each in wrong])


def _has_its_models(study: Study, tree: LogicTree) -> bool:
    """Whether our sum is certain to have the ground-motion models that the engine had."""
    job = study.finished
    has_file = "gsim_logic_tree" not in job.settings.inputs or all(x.xml for x in tree.model_sets)
    others = [*study.tree_files, *filter(None, [job.input_file("amplification")])]
    is_same = has_file and not job.other_engine() and not common.changed_since(study, others)
    return Input.JOB_FILE in study.has or is_same


def _by_group(site: SiteHazard, places: np.ndarray, clock: Clock) -> dict[int, np.ndarray]:
    """Each source group's mean annual rates, at the (IMTs, some) places among the job's levels."""
    levels = np.take_along_axis(site.job.rock_levels, places, 1)
    groups: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(places.shape))
    ruptures = None
    for each in clock.during(site.contributions(dict(enumerate(levels)), checked=False)):
        if each.ruptures is not ruptures:
            ruptures, numbers = each.ruptures, common.groups_of(site.job, each.ruptures)
            members = numbers[:, None] == (distinct := np.unique(numbers))
        for number, rates in zip(distinct.tolist(), (each.rates @ members).T, strict=True):
            groups[number][each.m] += each.weight * rates
    return groups or {-1: np.zeros(places.shape)}


def _total(groups: dict[int, np.ndarray]) -> np.ndarray:
    return np.sum(list(groups.values()), axis=0)


def _closes(site: SiteHazard, places: np.ndarray, total: np.ndarray) -> bool:
    job = site.job
    every = site.rates, tolerance(job, site.rates * job.years) / job.years
    own, allowed = (np.take_along_axis(each, places, 1) for each in every)
    is_certain = own * job.years > 10  # a probability in 32 bits tells nothing of such a rate
    return bool(((abs(total - own) <= allowed) | is_certain).all())


def _cause_in_rates(site: SiteHazard, groups: dict[int, np.ndarray]) -> tuple[str, str, str]:
    """It tries leaving out, or repeating, each group of sources, and all the dependent ones."""
    job, total = site.job, _total(groups)
    every, has_labels = np.indices(total.shape)[1], bool(getattr(job.settings, "site_labels", 0))
    remedy = "Run a job for each label, without site_labels." if has_labels else None
    remedy = remedy or "Try the job on another release of the engine."
    setting = "site_labels" if has_labels else "calculation_mode"
    dependent = [x for x in dependent_groups(job) if x in groups]
    for numbers in [*([x] for x in groups), dependent]:
        for times in (0, *range(2, 7)) if numbers else ():
            if _closes(site, every, total + (times - 1) * sum(groups[x] for x in numbers)):
                sources = common.sources_of(job, numbers)
                often = "twice" if times == 2 else f"{times} times"
                how = f"counts {sources} {often}" if times else f"leaves out {sources}"
                label = f", which has the label {site.tree.label or 'Default'} of site_labels"
                return f"It {how} at this site{label * has_labels}.", remedy, setting
    return UNKNOWN, remedy, setting
