"""Rules for what a branch's ground-motion model gives, and for what its wrappers do to it."""

import difflib
import inspect
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.relation import Relation, base_class
from ..engine import trial_ruptures, wrapper_effects
from ..engine.gsim_assumptions import has_sigma_parts
from ..engine.gsim_spec import GsimSpec
from ..engine.layers import Layer
from ..words import listed
from .applying import rule
from .branch_notes import BranchNote
from .codes import Input, declare
from .study import GsimBranch, GsimSet, Study

Notes = Iterator[BranchNote]

#: How the engine refuses an intensity measure that a class does not declare.
UNDECLARED_IMT = "not accepted by|unsupported IMT"
#: From this magnitude a rupture is some 20 km long or more.
LARGE_RUPTURE = 6.5
#: How far a total sigma may be from that of its parts: by a wrapper's doing, and in a paper.
SIGMA_CHANGED, SIGMA_ROUNDED = 0.01, 0.05

IMT_REFUSED = declare(
    "imt-refused",
    "Ground-motion models",
    error="a branch does not give an intensity measure, which stops the job even at a weight of 0",
    needs=Input.JOB_FILE,
)
IMT_SUBSTITUTED = declare(
    "imt-substituted",
    "Ground-motion models",
    error="a branch answers with SA for an intensity measure that it lacks",
    needs=Input.SETTINGS,
    reader="Some results are not of the intensity measure that they are named for: spectral "
    "acceleration stands in for it in {models}.",
)
NOT_A_NUMBER = declare(
    "not-a-number",
    "Ground-motion models",
    error="a branch's motions are infinite or not numbers",
    replaces=("absurd-results", "zero-hazard"),
    reader="The hazard is wrong, since the motions of {models} are not numbers at these sites.",
)
OPTIONS_DROPPED = declare(
    "options-dropped",
    "Ground-motion models",
    error="a wrapper does not pass on options",
    warning="they made no difference on test ruptures",
    reader="Options chosen for {models} were not applied.",
)
MIXTURE_HIDDEN = declare(
    "mixture-hidden",
    "Ground-motion models",
    error="a wrapper hides a `mixture_model` from the engine",
    reader="The heavier tails chosen for the scatter of {models} were not applied.",
)
OPTION_IGNORED = declare(
    "option-ignored",
    "Ground-motion models",
    warning="one of the engine's classes ignores an option",
    reader="An option chosen for {models} was not applied.",
)
HYPOCENTRAL_DISTANCE = declare(
    "hypocentral-distance",
    "Sites and distances",
    warning="hypocentral distance is used with faults of M 6.5 or more",
    needs=Input.SETTINGS,
    reader="Distance is measured to the hypocentre in {models}, which can understate the hazard "
    "near the ends of long faults.",
)
SIGMA_PARTS_MISSING = declare(
    "sigma-parts-missing",
    "Ground-motion models",
    error="spatial correlation or stations need between- and within-event sigmas, and a model has "
    "only a total",
    needs=Input.JOB_FILE,
)
SIGMA_CHANGE_LOST = declare(
    "sigma-change-lost",
    "Ground-motion models",
    error="a wrapper changes only the total sigma, and fields are drawn from its between- and "
    "within-event parts",
    warning="a model's own total is over 5% from its parts'",
    needs=Input.FIELDS,
)
MIXTURE_IGNORED = declare(
    "mixture-ignored",
    "Ground-motion models",
    warning="a scenario or event-based job ignores a mixture of distributions",
    needs=Input.FIELDS,
)
MINIMUM_DISTANCE = declare(
    "minimum-distance",
    "Sites and distances",
    error="`minimum_distance` overwrites a distance that a model needs",
    needs=Input.SETTINGS,
    reader="The job's least distance overwrites a distance needed by {models}, so motions near "
    "faults are wrong.",
)


def offers(layer: Layer, option: str, value: str) -> bool:
    """Whether one of our classes takes an option's value."""
    return any(o.name == option and value in o.values for o in getattr(layer.gsim, "OPTIONS", ()))


def give(layer: Layer, option: str, value: str) -> str:
    """How to set an option, which a named variant may have fixed."""
    cls = type(layer.gsim)
    fixed = getattr(cls, "FIXED", {})
    if option not in fixed:
        return f'{option} = "{value}"'
    return f'{option} = "{value}" (on {base_class(cls).__name__}, since {layer.name} fixes it)'


def is_reached(study: Study, gsim_set: GsimSet) -> bool:
    """Whether the engine is yet to call a set's models."""
    return study.will_compute and any(s.in_range for s in study.sources_in(gsim_set.region))


@rule(IMT_REFUSED, per="branch")
def intensity_measures(study: Study, gsim_set: GsimSet) -> Notes:
    """The engine asks every branch for every intensity measure, whatever its weight."""
    sites = study.sites.extremes()
    sampled = study.settings.number_of_logic_tree_samples
    for branch in gsim_set.branches if is_reached(study, gsim_set) else ():
        for core in branch.cores if branch.weight() or not sampled else ():
            # A wrapper may change the site, so see first that the whole branch is refused.
            if branch.layer.inner and not trial_ruptures.failure(branch.gsim, study.imts, sites):
                continue
            refused = {
                imt: why
                for imt in core.imts
                if (why := trial_ruptures.refusal(core.gsim, imt, sites))
            }
            if refused:
                yield _refusal(study, branch, core, refused)


@rule(IMT_SUBSTITUTED, per="branch")
def substitutes(study: Study, gsim_set: GsimSet) -> Notes:
    sites = study.sites.extremes()
    for branch, core in gsim_set.uses if study.finished or is_reached(study, gsim_set) else ():
        asked = () if branch.layer.inner else branch.counted(core)
        if false := [imt for imt in asked if trial_ruptures.stands_in(core.gsim, imt, sites)]:
            clause = f"does not give {listed(false)}, and answers with SA at that period"
            remedy = "Use a ground-motion model that gives that intensity measure."
            yield BranchNote(
                IMT_SUBSTITUTED,
                branch,
                core,
                "{}.",
                clause,
                remedy,
                engine_says=UNDECLARED_IMT,
                imts=false,
            )


def _refusal(study: Study, branch: GsimBranch, core: Layer, refused: dict[str, str]) -> BranchNote:
    (first, clause), *others = refused.items()
    engine_says = f"does not give|period range|{UNDECLARED_IMT}|KeyError|"
    engine_says += re.escape(
        str(trial_ruptures.failure(core.gsim, [first], study.sites.extremes()))
    )
    if others:
        clause += f". It also refuses {listed(imt for imt, _ in others)}"
    remedy = "Change the job's intensity measures or sites, or this branch."
    if first not in study.imts:
        remedy += f" It is {branch.layer.name} that asks for {first}."
    elif first in study.settings.risk_imtls:
        remedy += f" It is the risk model that asks for {first}."
    if any(branch.weight(imt) == 0 for imt in refused):
        remedy += " The engine asks for it even at a weight of 0."
    return BranchNote(
        IMT_REFUSED, branch, core, "{}.", clause, remedy, engine_says=engine_says, stops=True
    )


@rule(NOT_A_NUMBER, per="branch")
def not_numbers(study: Study, gsim_set: GsimSet) -> Notes:
    """A classical job turns such motions into probabilities of 0, without a word."""
    sites = study.sites.extremes()
    for branch in (each for each in gsim_set.branches if not isinstance(each.gsim, Relation)):
        imts = branch.counted(branch.layer)
        is_known = sites and set(branch.gsim.REQUIRES_SITES_PARAMETERS) <= sites.keys()
        if is_known and (out := trial_ruptures.motions(branch.gsim, imts, sites)) is not None:
            # At every rupture and distance, for then it is not the made-up ones that are odd.
            always = (~np.isfinite(out[:2].sum(axis=0))).reshape(len(imts), -1, 2).all(axis=1)
            if bad := [imt for imt, at in zip(imts, always, strict=True) if at.any()]:
                clause = f"gives {listed(bad)} that is infinite or not a number, at these sites"
                remedy = "Check its options, and the site parameters that it reads."
                engine_says = "No GMFs"
                yield BranchNote(
                    NOT_A_NUMBER,
                    branch,
                    branch.layer,
                    "{}.",
                    clause,
                    remedy,
                    engine_says=engine_says,
                )


@rule(OPTIONS_DROPPED, MIXTURE_HIDDEN, per="branch")
def lost_in_wrappers(study: Study, gsim_set: GsimSet) -> Notes:
    sites = study.sites.extremes()
    for branch in gsim_set.branches:
        for wrapper, inner in (
            (each, inner) for each in branch.layer.walk() for inner in each.inner
        ):
            if lost := wrapper_effects.lost_options(inner, sites):
                severity = "error" if lost[0] else "warning"
                clause = f"drops the options of {inner.label}. {lost[1]}"
                remedy = (
                    "Use ModifiableGMPE, which passes options on, or a named variant that has them "
                    "(`oq-ena list`)."
                )
                yield BranchNote(
                    OPTIONS_DROPPED, branch, wrapper, "{}.", clause, remedy, severity=severity
                )
            for name in wrapper_effects.OF_THE_BRANCH:
                is_collapsed = wrapper.name == "AvgPoeGMPE"
                is_given = hasattr(inner.gsim, name) or name in inner.spec.options
                if is_given and not (hasattr(wrapper.gsim, name) or is_collapsed):
                    clause = f"hides the mixture of distributions in {inner.name} from the engine"
                    remedy = "Take the ground-motion model out of the wrapper."
                    yield BranchNote(MIXTURE_HIDDEN, branch, wrapper, "{}.", clause, remedy)


def _is_handed_on(spec: GsimSpec, key: str) -> bool:
    """Whether a class passes an option that it never names to a helper, such as a taper."""

    def helpers(options: Mapping[str, Any]) -> str:
        parts = vars(replace(spec, options=options).build()).values()
        held = (x for part in parts for x in getattr(part, "__dict__", {}).values())
        return repr([x for x in held if isinstance(x, float | int | str)])

    try:
        return helpers({**spec.options, key: 12345.0}) != helpers(spec.options)
    except ValueError:  # something read the value, to refuse it
        return True


@rule(OPTION_IGNORED, per="branch")
def unknown_options(study: Study, gsim_set: GsimSet) -> Notes:
    """Ours refuse an unknown option. Many of the engine's take it without a word."""
    for branch, core in gsim_set.uses:
        if not isinstance(core.gsim, Relation):
            unread = core.spec.unread(core.spec.options)
            for key in (key for key in unread if not _is_handed_on(core.spec, key)):
                known = inspect.signature(type(core.gsim).__init__).parameters
                near = difflib.get_close_matches(key, known, 1)
                remedy = f"Did you mean {near[0]}?" if near else "Check its spelling, or remove it."
                yield BranchNote(
                    OPTION_IGNORED, branch, core, "{}.", f"ignores the option {key}", remedy
                )


@rule(HYPOCENTRAL_DISTANCE, per="branch")
def hypocentral_distance(study: Study, gsim_set: GsimSet) -> Notes:
    largest = max((s.highest for s in study.sources_in(gsim_set.region) if s.is_fault), default=0)
    frame = (
        f"{{}}, and faults reach M {largest:.3g}. Sites near a rupture's ends are treated as far "
        "from it: rates can be 95% low."
    )
    for branch, core in gsim_set.uses if largest >= LARGE_RUPTURE else ():
        if set(core.gsim.REQUIRES_DISTANCES) == {"rhypo"}:
            remedy = (
                f"Give {give(core, 'distance', 'rrup')}, as the USGS does."
                if offers(core, "distance", "rrup")
                else "Use a ground-motion model that takes rupture distance."
            )
            yield BranchNote(
                HYPOCENTRAL_DISTANCE, branch, core, frame, "uses hypocentral distance", remedy
            )


@rule(SIGMA_PARTS_MISSING, per="branch")
def sigma_parts(study: Study, gsim_set: GsimSet) -> Notes:
    if not study.draws_motions or not is_reached(study, gsim_set) or study.settings.with_betw_ratio:
        return
    needs = {
        "Spatial correlation": study.settings.ground_motion_correlation_model,
        "Conditioning on stations": "station_data" in study.settings.inputs,
    }
    remedy = "Wrap it in ModifiableGMPE with add_between_within_stds."
    for purpose in filter(needs.get, needs):
        frame = f"{purpose} needs between- and within-event sigmas, and {{}}."
        for branch in gsim_set.branches:
            if not has_sigma_parts(branch.gsim):
                layer, engine_says = branch.layer, "InterIntraStdDevs"
                yield BranchNote(
                    SIGMA_PARTS_MISSING,
                    branch,
                    layer,
                    frame,
                    "has only a total",
                    remedy,
                    engine_says=engine_says,
                    stops=True,
                )


@rule(SIGMA_CHANGE_LOST, per="branch")
def total_sigma_lost(study: Study, gsim_set: GsimSet) -> Notes:
    """The engine draws ground-motion fields from tau and phi, if a model gives them."""
    # A job that draws no fields need not give truncation_level.
    has_scatter = getattr(study.settings, "truncation_level", 0) > 1e-6
    if study.settings and not (study.draws_motions and has_scatter):
        return

    def sigmas(layer: Layer, imts: list[str]) -> np.ndarray:
        """The total, that of the parts, and phi over tau, where the first two differ most."""
        out = trial_ruptures.motions(layer.gsim, imts, study.sites.extremes())
        if out is None or not has_sigma_parts(layer.gsim) or not out[2:].any():
            return np.ones(3)
        found = np.array([out[1], np.hypot(out[2], out[3]), out[3] / out[2]]).reshape(3, -1)
        return found[:, np.nan_to_num(abs(found[1] / found[0] - 1), posinf=0).argmax()]

    for branch in gsim_set.branches:
        layer = branch.layer
        if not (layer.inner or study.settings) or not has_sigma_parts(layer.gsim):
            continue
        total, parts, ratio = sigmas(layer, branch.counted(layer))
        own = (sigmas(core, branch.counted(core)) for core in branch.cores if layer.inner)
        change = abs(parts / total - 1)
        is_changed = change > SIGMA_CHANGED + max((abs(x[1] / x[0] - 1) for x in own), default=9)
        if is_changed or (study.settings and change > SIGMA_ROUNDED):
            frame = (
                "Ground-motion fields are drawn from the between- and within-event sigmas (tau and "
                "phi), so the total sigma is not used: {}."
            )
            clause = f"has a total sigma of {total:.3g} where tau and phi give {parts:.3g}"
            remedy = (
                f"Put add_between_within_stds.with_betw_ratio = {ratio:.2g} last in a "
                "ModifiableGMPE, so that it splits that total."
            )
            severity = "error" if is_changed and study.settings else "warning"
            yield BranchNote(
                SIGMA_CHANGE_LOST, branch, layer, frame, clause, remedy, severity=severity
            )


@rule(MIXTURE_IGNORED, per="branch")
def mixtures_of_distributions(study: Study, gsim_set: GsimSet) -> Notes:
    for branch in gsim_set.branches if study.draws_motions or not study.settings else ():
        if wrapper_effects.is_mixture(branch.gsim):
            frame = f"{{}}, which {f'{study.mode} jobs' if study.settings else 'scenarios'} ignore."
            remedy = "Write its parts as branches, or accept its central distribution alone."
            clause = "is a mixture of distributions"
            yield BranchNote(MIXTURE_IGNORED, branch, branch.layer, frame, clause, remedy)


@rule(MINIMUM_DISTANCE, per="branch")
def minimum_distance(study: Study, gsim_set: GsimSet) -> Notes:
    for branch, core in gsim_set.uses if study.settings.minimum_distance else ():
        if isinstance(core.gsim, Relation) and len(core.gsim.REQUIRES_DISTANCES) > 1:
            overwritten = " and ".join(sorted(core.gsim.REQUIRES_DISTANCES - {"rrup"}))
            frame = f"minimum_distance overwrites {overwritten}, which {{}}."
            clause = "needs for its hanging wall or seismogenic distance"
            remedy = f"Remove minimum_distance ({study.place('minimum_distance')})."
            yield BranchNote(MINIMUM_DISTANCE, branch, core, frame, clause, remedy)
