"""Rules for what a branch's model gives, and for what its wrappers do to it."""

import difflib
import inspect
import re
from collections.abc import Iterator

import numpy as np

from ..check.job import Job
from ..check.job.gsim_sets import Branch, BranchSet
from ..core.relation import Relation, describe
from ..engine import gsim_facts, trial_ruptures, wrappers
from ..engine.builtin_equivalents import advice
from ..engine.builtin_errors import known_errors
from ..engine.wrappers import Layer
from .branch_notes import Note, listed

Notes = Iterator[Note]

#: From this magnitude a rupture is some 20 km long or more.
LARGE_RUPTURE = 6.5


def offers(layer: Layer, option: str, value: str) -> bool:
    """Whether one of our classes takes an option's value."""
    return any(o.name == option and value in o.values for o in getattr(layer.gsim, "OPTIONS", ()))


def give(layer: Layer, option: str, value: str) -> str:
    """How to set an option, which a bare name may have fixed."""
    cls = type(layer.gsim)
    fixed = getattr(cls, "FIXED", {})
    if option not in fixed:
        return f'{option} = "{value}"'
    return f'{option} = "{value}" (on {cls.__bases__[0].__name__}, since {layer.name} fixes it)'


def weighty(branch: Branch, layer: Layer) -> list[str]:
    """The measures of a model that count in the results."""
    return [imt for imt in layer.imts if branch.weight(imt)]


def is_reached(job: Job, branch_set: BranchSet) -> bool:
    """Whether the engine may call a set's models at all."""
    if job.needs_parent or not (job.settings.ground_motion_fields or "risk" in job.mode):
        return not job.draws_motions and not job.needs_parent
    sources = job.sources_in(branch_set.region)
    return bool(sources) and any(source.in_range for source in sources)


def measures(job: Job, branch_set: BranchSet) -> Notes:
    """The engine asks every branch for every measure, whatever its weight."""
    sites = job.sites.extremes()
    sampled = job.settings.number_of_logic_tree_samples
    for branch in branch_set.branches if is_reached(job, branch_set) else ():
        for core in branch.cores if branch.weight() or not sampled else ():
            # A wrapper may change the site, so see first that the whole branch is refused.
            if len(branch.layers) > 1 and not trial_ruptures.failure(branch.gsim, job.imts, sites):
                continue
            refused = {
                imt: why
                for imt in core.imts
                if (why := trial_ruptures.refusal(core.gsim, imt, sites))
            }
            if refused:
                yield _refusal(job, branch, core, refused)
        for core in branch.cores if len(branch.layers) == 1 else ():
            if false := [
                i for i in weighty(branch, core) if trial_ruptures.stands_in(core.gsim, i, sites)
            ]:
                clause = f"does not give {listed(false)}, and answers with SA at that period"
                yield Note("error", branch, core, "{}.", clause, "Use a model of that measure.")


def _refusal(job: Job, branch: Branch, core: Layer, refused: dict[str, str]) -> Note:
    (first, why), *others = refused.items()
    own = describe(core.gsim) if isinstance(core.gsim, Relation) else "does not"
    clause = why.removeprefix(own).strip() if why.startswith(f"{own} ") else f"refuses: {why}"
    clause = why if why.startswith("does not") else clause.rstrip(".")
    if others:
        clause += f". It also refuses {listed(imt for imt, _ in others)}"
    remedy = "Change the job's measures or sites, or this branch."
    if first not in job.imts:
        remedy += f" It is {branch.layers[0].name} that asks for {first}."
    elif first in job.settings.risk_imtls:
        remedy += f" It is the risk model that asks for {first}."
    if any(branch.weight(imt) == 0 for imt in refused):
        remedy += " A weight of 0 does not stop the engine asking."
    explains = "does not give|period range|not accepted by|unsupported IMT|KeyError|" + re.escape(
        why
    )
    return Note("error", branch, core, "{}.", clause, remedy, explains, stops=True)


def not_numbers(job: Job, branch_set: BranchSet) -> Notes:
    """A classical job turns such motions into probabilities of 0, without a word."""
    sites = job.sites.extremes()
    for branch in branch_set.branches:
        imts = [imt for imt in job.imts if branch.weight(imt)]
        is_known = sites and set(branch.gsim.REQUIRES_SITES_PARAMETERS) <= sites.keys()
        if is_known and (out := trial_ruptures.motions(branch.gsim, imts, sites)) is not None:
            # At every rupture and distance, for then it is not the made-up ones that are odd.
            always = (~np.isfinite(out[:2].sum(axis=0))).reshape(len(imts), -1, 2).all(axis=1)
            if bad := [imt for imt, at in zip(imts, always, strict=True) if at.any()]:
                clause = f"gives {listed(bad)} that is infinite or not a number, at the job's sites"
                remedy = "Check its options, and the site parameters that it reads."
                explains = "not numbers|Every probability|No GMFs"
                yield Note("error", branch, branch.layers[0], "{}.", clause, remedy, explains)


def lost_in_wrappers(job: Job, branch_set: BranchSet) -> Notes:
    sites = job.sites.extremes()
    for branch in branch_set.branches:
        for wrapper, inner in ((each, inner) for each in branch.layers for inner in each.inner):
            if effect := wrappers.lost_options(inner, branch.folder, sites):
                clause = f"drops the options of {inner.label}. {effect}"
                remedy = (
                    "Use ModifiableGMPE, which passes options on, or a bare name that has them "
                    "(`oq-ena list`)."
                )
                severity = "warning" if effect.endswith("defaults") else "error"
                yield Note(severity, branch, wrapper, "{}.", clause, remedy)
            for name in wrappers.OF_THE_BRANCH:
                is_collapsed = wrapper.name == "AvgPoeGMPE"
                if hasattr(inner.gsim, name) and not (hasattr(wrapper.gsim, name) or is_collapsed):
                    clause = f"hides the mixture of distributions in {inner.name} from the engine"
                    remedy = "Take the model out of the wrapper."
                    yield Note("error", branch, wrapper, "{}.", clause, remedy)


def unknown_options(job: Job, branch_set: BranchSet) -> Notes:
    """Ours refuse an unknown option. Many of the engine's take it without a word."""
    for branch, core in branch_set.uses:
        if not isinstance(core.gsim, Relation):
            for key in wrappers.unread(core.gsim, core.options):
                known = inspect.signature(type(core.gsim).__init__).parameters
                near = difflib.get_close_matches(key, known, 1)
                remedy = f"Did you mean {near[0]}?" if near else "Correct it or remove it."
                yield Note("warning", branch, core, "{}.", f"ignores the option {key}", remedy)


def hypocentral_distance(job: Job, branch_set: BranchSet) -> Notes:
    largest = max((s.highest for s in job.sources_in(branch_set.region) if s.is_fault), default=0)
    frame = (
        f"{{}}, and faults reach M {largest:.3g}. Sites near a rupture's ends are treated as far "
        "from it: rates can be 95% low."
    )
    for branch, core in branch_set.uses if largest >= LARGE_RUPTURE else ():
        if set(core.gsim.REQUIRES_DISTANCES) == {"rhypo"}:
            remedy = (
                f"Give {give(core, 'distance', 'rrup')}, as the USGS does."
                if offers(core, "distance", "rrup")
                else "Use a model of rupture distance."
            )
            yield Note("warning", branch, core, frame, "uses hypocentral distance", remedy)


def sigma_parts(job: Job, branch_set: BranchSet) -> Notes:
    if not job.draws_motions or not is_reached(job, branch_set) or job.settings.with_betw_ratio:
        return
    needs = {
        "Spatial correlation": job.settings.ground_motion_correlation_model,
        "Conditioning on stations": "station_data" in job.settings.inputs,
    }
    remedy = "Wrap it in ModifiableGMPE with add_between_within_stds."
    for purpose in filter(needs.get, needs):
        frame = f"{purpose} needs between- and within-event sigmas, and {{}}."
        for branch in branch_set.branches:
            if not gsim_facts.has_parts(branch.gsim):
                layer, explains = branch.layers[0], "InterIntraStdDevs"
                yield Note(
                    "error", branch, layer, frame, "has only a total", remedy, explains, True
                )


def mixtures_of_distributions(job: Job, branch_set: BranchSet) -> Notes:
    for branch in branch_set.branches if job.draws_motions else ():
        if any(hasattr(branch.gsim, name) for name in wrappers.OF_THE_BRANCH):
            frame = f"{{}}, which {job.mode} jobs ignore."
            remedy = "Write its parts as branches, or accept its central distribution alone."
            clause = "is a mixture of distributions"
            yield Note("warning", branch, branch.layers[0], frame, clause, remedy)


def minimum_distance(job: Job, branch_set: BranchSet) -> Notes:
    for branch, core in branch_set.uses if job.settings.minimum_distance else ():
        if isinstance(core.gsim, Relation) and len(core.gsim.REQUIRES_DISTANCES) > 1:
            overwritten = " and ".join(sorted(core.gsim.REQUIRES_DISTANCES - {"rrup"}))
            frame = f"minimum_distance overwrites {overwritten}, which {{}}."
            clause = "needs for its hanging wall or seismogenic distance"
            remedy = f"Remove minimum_distance ({job.place('minimum_distance')})."
            yield Note("error", branch, core, frame, clause, remedy)


def engine_faults(job: Job, branch_set: BranchSet) -> Notes:
    mechanisms = {each for s in job.sources_in(branch_set.region) for each in s.mechanisms}
    rake, dip = np.array(list(mechanisms) or [(90, 30)]).T
    for branch, core in branch_set.uses:
        fed = wrappers.fed_vs30(branch.layers)
        vs30 = np.array([fed]) if fed else job.vs30
        imts = weighty(branch, core)
        for fault, words, _ in known_errors(
            core.gsim, imts, {"vs30": vs30, "rake": rake, "dip": dip}
        ):
            remedy = advice(core.gsim, imts, vs30)
            frame = f"In the engine, {{}} {words}."
            yield Note(fault.severity, branch, core, frame, "has", remedy)


RULES = (
    measures,
    not_numbers,
    lost_in_wrappers,
    unknown_options,
    hypocentral_distance,
    sigma_parts,
    mixtures_of_distributions,
    minimum_distance,
    engine_faults,
)
