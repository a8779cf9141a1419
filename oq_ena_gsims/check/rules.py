"""The checks. Each gives findings for one model in a job, or for one set of branches."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.relation import Relation
from ..ena.toro_1997 import BRANCH_WEIGHTS, ENA_ToroEtAl1997
from ..engine import models
from ..engine.contexts import UnsupportedMeasure
from ..engine.faults import known_faults
from ..engine.jobs import BranchSet, Finding, Job, Use
from ..engine.trees import PRECISION
from ..motions import ground_motions

Findings = Iterator[Finding]

#: A site this many times softer or stiffer than a relation's is very different.
VS30_RATIO = 1.3
#: Above this, in m/s, all rock counts as hard.
HARD_ROCK = 1500
#: From this magnitude a rupture is some 20 km long or more.
LARGE_RUPTURE = 6.5
#: An ordinary scenario, for trying a model on a measure.
TRIAL = {"mag": 6.5, "dip": 60, "rake": 0, "ztor": 2, "hypo_depth": 10, "width": 12, "vs30": 800}


def measures(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    inputs: dict[str, Any] = dict.fromkeys(use.gsim.requires(), 20.0) | TRIAL
    if len(job.vs30):
        inputs["vs30"] = job.vs30[[0, -1]]
    if isinstance(use.gsim, models.GMPETable):
        inputs["mag"] = round(float(np.median(use.gsim.m_w)), 2)
    for imt in use.imts:
        try:
            with np.errstate(all="ignore"):
                ground_motions(use.gsim, [imt], **inputs)
        except ValueError as error:
            # One of the engine's classes may also have objected to our made-up inputs.
            if isinstance(use.gsim, Relation) or isinstance(error, UnsupportedMeasure):
                remedy = "Change the job's measures or sites, or this branch."
                yield Finding("error", use.place, str(error), remedy)


def _farthest(job: Job, region: str) -> float | None:
    limits = getattr(job.settings, "maximum_distance", None) or {}
    pairs = limits.get(region, limits.get("default"))
    return None if pairs is None else float(np.max(np.reshape(pairs, (-1, 2))[:, 1]))


def ranges(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    gsim, sources = use.gsim, job.sources_in(branch_set.region)
    is_table = type(gsim).compute is models.GMPETable.compute
    if is_table:
        (low, high), far = gsim.m_w[[0, -1]], gsim.distances[-1].min()
    elif isinstance(gsim, Relation):
        low, high = gsim.VALID_RANGE["mag"]
        [far] = [b for name, (_, b) in gsim.VALID_RANGE.items() if name in gsim.REQUIRES_DISTANCES]
    else:
        return
    severity = "error" if is_table else "warning"
    lowest, highest = (
        min((s.lowest for s in sources), default=low),
        max((s.highest for s in sources), default=high),
    )
    if lowest < low - 1e-6 or highest > high + 1e-6:
        yield Finding(
            severity,
            use.place,
            f"Magnitudes run from {lowest:.3g} to {highest:.3g}, and {use.label} is for "
            f"{low:.3g} to {high:.3g}. "
            + ("It fails below that, and stays flat above." if is_table else "It is extrapolated."),
            "Limit the magnitudes, or use a wider table."
            if is_table
            else "Check how much of the hazard comes from outside that range.",
        )
    farthest = _farthest(job, branch_set.region)
    if farthest is not None and farthest > far:
        yield Finding(
            severity,
            use.place,
            f"maximum_distance is {farthest:g} km, and {use.label} is for up to {far:g} km. "
            + ("It gives no motion beyond that." if is_table else "It is extrapolated."),
            f"Lower maximum_distance ({job.place('maximum_distance')}), or "
            + ("use a wider table." if is_table else "check that far sources matter little."),
        )


def sites(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    gsim = use.gsim
    if "vs30" in gsim.REQUIRES_SITES_PARAMETERS:
        name = type(gsim).__name__
        for paper, category in (
            ("CampbellBozorgnia2003", "soft rock"),
            ("AtkinsonBoore2003", "class C"),
        ):
            if paper in name and 760 in job.vs30:
                vertical = models.is_vertical(gsim)
                yield Finding(
                    "warning",
                    use.place,
                    f"{use.label} puts a vs30 of 760 m/s in {category}, not on the B/C boundary.",
                    f'Use our class with site = "{"generic_rock" if vertical else "bc"}".',
                )
        return
    velocity = getattr(gsim, "DEFINED_FOR_REFERENCE_VELOCITY", None)
    adjusted = "amplification" in job.settings.inputs or any(
        "site_term" in name for name in getattr(use.outermost, "params", ())
    )
    if velocity and not adjusted:
        ratio = np.minimum(job.vs30, HARD_ROCK) / min(velocity, HARD_ROCK)
        different = job.vs30[np.maximum(ratio, 1 / ratio) > VS30_RATIO]
        if len(different):
            which = " to ".join(f"{v:g}" for v in np.unique(different[[0, -1]]))
            yield Finding(
                "warning",
                use.place,
                f"{use.label} is for {velocity:.0f} m/s and ignores the job's vs30 of {which} m/s.",
                "Give it another `site`, or use a relation that reads vs30, unless you want motion "
                "on its own site condition.",
            )


def hypocentral_distance(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    faults = [s.highest for s in job.sources_in(branch_set.region) if s.is_fault]
    if set(use.gsim.REQUIRES_DISTANCES) == {"rhypo"} and max(faults, default=0) >= LARGE_RUPTURE:
        ours = isinstance(use.gsim, Relation)
        yield Finding(
            "warning",
            use.place,
            f"{use.label} uses hypocentral distance, and faults reach M {max(faults):.3g}. "
            "Sites near a rupture's ends are treated as far from it: rates can be 95% low.",
            'Give distance = "rrup", as the USGS does.'
            if ours
            else "Use a model of rupture distance.",
        )


def correlation(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    total_only = set(use.outermost.DEFINED_FOR_STANDARD_DEVIATION_TYPES) == {models.StdDev.TOTAL}
    split = getattr(job.settings, "with_betw_ratio", None)
    if job.settings.ground_motion_correlation_model and total_only and not split:
        yield Finding(
            "error",
            use.place,
            f"Spatial correlation needs between- and within-event sigmas, and {use.label} has only "
            "a total.",
            "Wrap it in ModifiableGMPE with add_between_within_stds, or remove "
            f"ground_motion_correlation_model ({job.place('ground_motion_correlation_model')}).",
        )


def minimum_distance(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    geometric = isinstance(use.gsim, Relation) and len(use.gsim.REQUIRES_DISTANCES) > 1
    if geometric and job.settings.minimum_distance:
        overwritten = " and ".join(sorted(use.gsim.REQUIRES_DISTANCES - {"rrup"}))
        yield Finding(
            "error",
            job.place("minimum_distance"),
            f"minimum_distance overwrites {overwritten}, which {use.label} ({use.place}) needs for "
            "its hanging wall or seismogenic distance.",
            "Remove minimum_distance.",
        )


def engine_faults(job: Job, branch_set: BranchSet, use: Use) -> Findings:
    mechanisms = {
        each for source in job.sources_in(branch_set.region) for each in source.mechanisms
    }
    rake, dip = np.array(list(mechanisms) or [(90, 30)]).T
    inputs = {"vs30": job.vs30, "rake": rake, "dip": dip}
    for fault, words, _ in known_faults(use.gsim, use.imts, inputs):
        problem = f"The engine's {use.label} has {words}."
        yield Finding(fault.severity, use.place, problem, f"Use {fault.ours}.")


def scenario_sets(job: Job) -> Findings:
    if job.settings.calculation_mode == "scenario" and "rupture_model" in job.settings.inputs:
        for extra in job.branch_sets[1:] if job.sources else ():
            yield Finding("error", extra.place, "A scenario takes one branch set.", "Remove this.")


def weights(branch_set: BranchSet) -> Findings:
    if branch_set.whole and not abs(branch_set.total_weight - 1) < PRECISION:
        problem = f"The weights sum to {branch_set.total_weight:.10g}."
        yield Finding("error", branch_set.place, problem, f"Make that 1, within {PRECISION:g}.")


def mixtures(branch_set: BranchSet) -> Findings:
    for problem in models.mixtures([use.gsim for use in branch_set.uses]):
        yield Finding("error", branch_set.place, problem, "Use one kind in a set.")


def toro_branches(branch_set: BranchSet) -> Findings:
    groups: dict[tuple, list[Use]] = defaultdict(list)
    for use in branch_set.uses if branch_set.whole else ():
        if isinstance(use.gsim, ENA_ToroEtAl1997) and use.gsim.options["branch"]:
            groups[tuple((use.gsim.options | {"branch": None}).items())].append(use)
    remedy = "Give all four, in the proportions 0.046, 0.454, 0.454, 0.046."
    for uses in groups.values():
        given = {
            i: sum(u.weight for u in uses if u.gsim.options["branch"] == i) for i in BRANCH_WEIGHTS
        }
        if missing := [str(i) for i, weight in given.items() if not weight]:
            # One branch by itself is a sensitivity run.
            severity = "warning" if len(branch_set.uses) == 1 else "error"
            problem = f"Toro's branch {', '.join(missing)} is missing beside {uses[0].label}."
            yield Finding(severity, branch_set.place, problem, remedy)
            continue
        shares = np.array(list(given.values())) / sum(given.values())
        if not np.allclose(shares, list(BRANCH_WEIGHTS.values()), rtol=0, atol=0.002):
            problem = f"Toro's four branches share their weight as {shares.round(3).tolist()}."
            yield Finding("error", branch_set.place, problem, remedy)


FOR_MODELS = (
    measures,
    ranges,
    sites,
    hypocentral_distance,
    correlation,
    minimum_distance,
    engine_faults,
)
FOR_SETS = (weights, mixtures, toro_branches)
