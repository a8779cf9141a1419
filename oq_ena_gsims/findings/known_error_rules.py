"""The one judge of the known errors in the engine's classes, by what they do to a job."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..engine import trial_ruptures
from ..engine.builtin_equivalents import EQUIVALENTS, advice, arguments_of, equivalent, instance
from ..engine.gsim_assumptions import inputs_inside, known_errors
from ..engine.layers import Layer
from ..words import listed
from .applying import rule
from .branch_notes import BranchNote
from .codes import declare
from .study import GsimBranch, GsimSet, Study

Notes = Iterator[BranchNote]

#: A known error that moves a job's motions by less than this fraction is only a warning.
SERIOUS_CHANGE = 0.1
#: The same where the change is that of a sample of the job, which may understate it.
SERIOUS_IN_A_SAMPLE = 0.02

KNOWN_ERROR = declare(
    "known-error",
    "Ground-motion models",
    error="one of the engine's classes has [a known "
    "error](engine-classes.md#each-difference), whose [effect on this "
    "job](#how-a-known-error-is-judged) is large or not known",
    warning="the effect is small, or it is a simplification",
)


def _largest_change(
    study: Study, gsim_set: GsimSet, branch: GsimBranch, layer: Layer, imts: list[str]
) -> float:
    """How far one of the engine's classes is from ours in a job, in median or sigma, as a fraction.

    It is infinite if that cannot be measured.
    """
    name, sources = type(layer.gsim).__name__, study.sources_in(gsim_set.region)
    vs30 = inputs_inside(branch.layer, study.inputs(gsim_set.region)).get("vs30", ())
    if name not in EQUIVALENTS or not (sources and len(vs30)):
        return np.inf
    if not (ours := equivalent(name, arguments_of(layer.gsim))).ours:
        return np.inf
    mags = np.linspace(min(s.lowest for s in sources), max(s.highest for s in sources), 7)
    planes = sorted({plane for source in sources for plane in source.mechanisms})
    ruptures = [(M, *plane, depth) for M in mags for plane in planes[:20] for depth in (8, 45)]
    distances = (0, *np.geomspace(2, study.farthest(gsim_set.region) or 1000, 12))
    sites = {"vs30": np.quantile(vs30, np.linspace(0, 1, 9), method="nearest")}
    old, new = (
        trial_ruptures.motions(gsim, imts, sites, ruptures=ruptures, distances=distances)
        for gsim in (layer.gsim, instance(ours))
    )
    if old is None or new is None or len(planes) > 20:
        return np.inf
    return float(np.abs([np.expm1(old[0] - new[0]), old[1] / new[1] - 1]).max())


@rule(KNOWN_ERROR, per="branch", after_trial=True)
def errors_in_the_engine(study: Study, gsim_set: GsimSet) -> Notes:
    """An error that is large in one model may be nothing in the hazard, so that is measured too."""
    serious = defaultdict(list)
    for note in _known_errors(study, gsim_set):
        if note.severity == "error":
            serious[note.frame].append(note)
        else:
            yield note
    for frame, notes in serious.items():
        severity = "error"
        if harm := study.harm({note.branch.place for note in notes}):
            change, is_whole = harm
            frame += (
                f" In a trial run of {'the whole' if is_whole else 'a sample of the'} job, its "
                f"mean design motions are within {max(change, 0.001):.1%} of those that our class "
                "gives."
            )
            if change < (SERIOUS_CHANGE if is_whole else SERIOUS_IN_A_SAMPLE):
                severity = "warning"
        yield from (note._replace(frame=frame, severity=severity) for note in notes)


def _known_errors(study: Study, gsim_set: GsimSet) -> Notes:
    inputs = study.inputs(gsim_set.region)
    for branch in gsim_set.branches:
        for met in known_errors(branch.layer, inputs):
            counted = branch.counted(met.layer)
            if not (touched := [imt for imt in met.imts if imt in counted]):
                continue
            vs30 = inputs_inside(branch.layer, inputs).get("vs30", np.empty(0))
            if met.table:
                vs30 = np.array([met.table.simulation.inputs.get("vs30", np.nan)])
            remedy = "Simulate the table again. " * bool(met.table)
            remedy += advice(met.layer.gsim, counted, vs30)
            reader = f"The engine's version of {{models}} has a known error at {listed(touched)}."
            frame = f"In the engine, {{}} {met._replace(imts=touched).words}."
            severity = met.error.severity
            if severity == "error" and study.settings and not met.table:
                change = _largest_change(study, gsim_set, branch, met.layer, touched)
                if change < SERIOUS_CHANGE:
                    severity = "warning"
                    frame += f" At this job's magnitudes and sites that is at most {change:.1%}."
                    reader += f" It changes that model's motions by at most {change:.1%}."
            yield BranchNote(
                *(KNOWN_ERROR, branch, met.layer, frame, "has", remedy, severity),
                reader=reader,
                where=met.where if study.scenarios is not None else True,
                imts=[imt for imt, own in met.layer.asked.items() if set(own) & set(touched)],
            )
