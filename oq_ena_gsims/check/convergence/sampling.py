"""The sampling error of fields and catalogues, and what a threshold of motion does to them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...engine.hazard_curves import TINY, motions
from ...findings import Finding, Input, Study, declare, rule
from ...findings.hazard_rules import DOUBTFUL, WRONG
from ...findings.hazard_trials import HazardTrials, MeanCurves
from ...results.datastore import open_job
from ...results.datastore.fields import fields, mean_field, realization_weights
from ..rehearsal.child_process import Request
from ..rehearsal.few_sites import as_scenario
from ..rehearsal.outcome import Outcome
from .motions import Move, about, greatest, motion_in_words, site_in_words, where
from .rules import NOT_CONVERGED, TOPIC, unmeasured
from .runs import Runs
from .settings import COMPLEX_MESH, MESH, as_text, table
from .stage import Stage

SAMPLING_ERROR = declare(
    "sampling-error",
    TOPIC,
    error="a catalogue should exceed a design motion fewer than 10 times",
    warning="a design motion or a scenario's mean field has a standard error over 10%",
    information="that error is smaller",
    needs=Input.TRIAL,
    always_printed=True,
)
INTENSITY_THRESHOLD = declare(
    "intensity-threshold",
    TOPIC,
    warning="`minimum_intensity` is above a design motion, or `extreme_gmv` is near one, or either "
    "moves a scenario's mean field by over 3%",
    needs=Input.TRIAL,
)
CATALOGUES, FIELDS = "ses_per_logic_tree_path", "number_of_ground_motion_fields"
THRESHOLD, CEILING = "minimum_intensity", "extreme_gmv"
#: What each does to a scenario's mean field.
EFFECTS = {
    THRESHOLD: f"In the mean field, a motion under {THRESHOLD} counts as that much.",
    CEILING: f"The engine replaces a motion above {CEILING} by the median.",
}
#: A motion that is exceeded fewer times than this is not worth an estimate.
FEWEST = 10
#: How many fields are drawn to measure a scenario.
MANY_FIELDS = 2000


def _enough(count: int, error: float) -> int:
    """A round number of draws, whose standard error is `DOUBTFUL` where `count` have `error`."""
    needed = count * (error / DOUBTFUL) ** 2
    step = 10 ** math.floor(math.log10(needed))
    return math.ceil(needed / step) * step


def _by_measure(study: Study, key: str, otherwise: float) -> np.ndarray:
    given = getattr(study.settings, key) if key in study.given else {}
    return np.array([given.get(imt, given.get("default", otherwise)) for imt in study.imts], float)


@rule(SAMPLING_ERROR, INTENSITY_THRESHOLD, needs=Input.HAZARD | Input.FINISHED)
def catalogue(study: Study) -> Iterator[Finding]:
    """From the classical curves, which a catalogue tends to as it grows."""
    if not (study.draws_motions and (hazard := study.hazard)):
        return
    oq, poes = study.settings, hazard.design_poes
    # Each path has catalogues of its own, and the mean weighs them.
    weights = realization_weights(study.finished)
    count, paths = oq.ses_per_logic_tree_path, weights.sum() ** 2 / (weights**2).sum()
    exceeded = -np.log1p(-poes) * count * paths
    curves = hazard.curves
    if np.isnan(hazard.design(curves)[0]).any():
        curves = hazard.runs.at_widest_levels() or curves
    design = hazard.design(curves)[0]
    if np.isnan(design).all():
        return
    # A count of N has a standard error of 1/√N, and the curve's slope turns that into motion.
    sides = [motions(curves.poes, curves.levels, 1 - (1 - poes) ** x)[0] for x in (1 / 1.5, 1.5)]
    up, down = (abs(np.log(side / design)) / math.log(1.5) for side in sides)
    slopes = (np.fmax(up, down) + np.fmin(up, down)) / 2  # either, if the other is off the levels
    errors = np.nan_to_num(slopes / np.sqrt(exceeded))
    cell = greatest(errors)
    years = float(f"{count * paths * oq.investigation_time:.2g}")
    error, times = errors[cell], exceeded[cell[2]]
    often = f"{times:,.0f}" if times > FEWEST else f"{times:.2g}"
    problem = (
        f"Sampling error: the catalogues amount to {years:,.0f} years. "
        f"{where(study, hazard, cell)} is "
        f"{motion_in_words(design[cell], study.imts[cell[1]])} by the classical calculation. They "
        f"should exceed it {often} times, which leaves it a "
        f"standard error of {error:.{int(error < WRONG)}%}, the largest of any design motion."
    )
    remedy = f"Set {CATALOGUES} = {_enough(count, error)} for a standard error of {DOUBTFUL:.0%}."
    severity = "error" if times < FEWEST else "warning" if error > WRONG else "information"
    yield SAMPLING_ERROR(
        study.place(CATALOGUES),
        problem,
        remedy if error > DOUBTFUL else "",
        severity=severity if hazard.is_asked_for else "information",
    )
    if hazard.is_asked_for:
        yield from _under_threshold(study, hazard, design)
        yield from _near_ceiling(study, hazard, curves)


def _under_threshold(study: Study, hazard: HazardTrials, design: np.ndarray) -> Iterator[Finding]:
    thresholds = _by_measure(study, THRESHOLD, 0)
    if (under := design < thresholds[:, None]).any():
        cell = greatest(thresholds[:, None] / design)
        imt, least = study.imts[cell[1]], np.nanmin(design[:, cell[1]])
        problem = (
            f"{where(study, hazard, cell)} is {motion_in_words(design[cell], imt)} by the "
            f"classical calculation, which is under {THRESHOLD}, "
            f"{motion_in_words(thresholds[cell[1]], imt)}. The engine drops such motions, so the "
            "curves are too low there."
        )
        remedy = f"Give {imt} a {THRESHOLD} of {float(f'{least / 3:.1g}'):g} or less."
        yield INTENSITY_THRESHOLD(
            study.place(THRESHOLD), problem, remedy, **about(study, hazard, under)
        )


def _near_ceiling(study: Study, hazard: HazardTrials, curves: MeanCurves) -> Iterator[Finding]:
    """Every level loses the motions above the ceiling, unless their medians exceed it too."""
    ceilings, rates = _by_measure(study, CEILING, np.inf), -np.log1p(-curves.poes.clip(max=0.999))
    for site, m in np.ndindex(rates.shape[:2]):
        logs = np.log(curves.levels[m]), np.log(rates[site, m].clip(min=TINY))
        rates[site, m] -= np.exp(np.interp(np.log(ceilings[m]), *logs, right=-np.inf))
    move = Move(study, hazard, curves, MeanCurves(curves.levels, -np.expm1(-rates.clip(min=0))))
    design, cut = (hazard.design(each)[0] for each in (curves, move.after))
    if (moved := (move.errors > DOUBTFUL) | (np.isfinite(design) & np.isnan(cut))).any():
        cell = greatest(np.where(moved, design / ceilings[:, None], 0))
        problem = (
            f"{EFFECTS[CEILING]} {where(study, hazard, cell)} is {move.motion(curves, cell)} by "
            f"the classical calculation, and without those motions {move.motion(move.after, cell)}."
        )
        remedy = f"Leave {CEILING} out, or raise it well above the design motions."
        yield INTENSITY_THRESHOLD(
            study.place(CEILING), problem, remedy, **about(study, hazard, moved)
        )


def scenario(runs: Runs) -> Iterator[Finding]:
    """From many fields at a few sites. Each run draws the same random numbers."""
    job, stage = runs.job, Stage(runs.job, {}, runs.few)
    whole = as_scenario(job, runs.few.params) | {FIELDS: str(MANY_FIELDS)}
    plain = {key: value for key, value in whole.items() if key not in EFFECTS}
    limits = [key for key in EFFECTS if key in whole]
    meshes = (each for each in table(job) if each.key in (MESH, COMPLEX_MESH))
    finer = {each.key: value for each in meshes if (value := each.finest(stage))}
    every = plain, plain | as_text(job, finer), *(plain | {key: whole[key]} for key in limits)
    doing = "drawing many fields at a few sites"
    base, meshed, *limited = runs.outcomes([Request([params]) for params in every], doing, 1)
    if not (base and meshed and all(limited) and base.datastore):
        yield unmeasured(job, runs.why_not)
        return
    if base.all_zero or base.absurd:
        return
    numbers = runs.rows(base)
    yield _field_error(job, base)
    for key, outcome in zip(limits, filter(None, limited), strict=True):
        size, words = _moved(job, numbers, outcome, base)
        if size > DOUBTFUL:
            remedy = f"Leave {key} out, or do not use avg_gmf where the motions are near it."
            yield INTENSITY_THRESHOLD(job.place(key), f"{EFFECTS[key]} {words} without it.", remedy)
    size, words = _moved(job, numbers, base, meshed)
    for key, text in as_text(job, finer).items() if size > DOUBTFUL else ():
        problem = f"{key} is too coarse. {words} with {key} = {text}."
        remedy = f"Set {key} = 1."  # one rupture costs little
        severity = "error" if size > WRONG else "warning"
        yield NOT_CONVERGED(job.place(key), problem, remedy, severity=severity)


def _field_error(study: Study, outcome: Outcome) -> Finding:
    assert outcome.datastore
    count, errors = study.settings.number_of_ground_motion_fields, {}
    with open_job(outcome.datastore) as finished:
        weights = realization_weights(finished)
        for imt, every in fields(finished):
            drawn = every[every.motion > 0]
            spread = np.log(drawn.motion).groupby([drawn.site, drawn.realization]).var()
            shares = weights[spread.index.get_level_values("realization")] / weights.sum()
            errors[imt] = math.sqrt((spread * shares**2).groupby("site").sum().max() / count)
    imt = max(errors, key=errors.__getitem__)
    problem = (
        f"Sampling error: with {count:,} field{'s' * (count > 1)} of each ground-motion model, the "
        f"mean field has a standard error of up to {errors[imt]:.1%}, in {imt}."
    )
    remedy = ""
    if errors[imt] > DOUBTFUL:
        remedy = f"Set {FIELDS} = {_enough(count, errors[imt])} for one of {DOUBTFUL:.0%}."
    severity = "warning" if errors[imt] > WRONG else "information"
    return SAMPLING_ERROR(study.place(FIELDS), problem, remedy, severity=severity)


def _moved(study: Study, numbers: Any, one: Outcome, other: Outcome) -> tuple[float, str]:
    """How far the mean field of one run is from another's, and the start of a sentence on it."""
    if one is other or not (one.datastore and other.datastore):
        return 0, ""
    with open_job(one.datastore) as first, open_job(other.datastore) as second:
        own, better = (mean_field(each)[: len(numbers)] for each in (first, second))
    errors = abs(np.divide(own, better, out=np.ones_like(own), where=own * better > 0) - 1)
    site, m = greatest(errors)
    imt = study.imts[m]
    return errors[site, m], (
        f"The mean {imt}{site_in_words(study, numbers[site])} is "
        f"{motion_in_words(own[site, m], imt)}, and {motion_in_words(better[site, m], imt)}"
    )
