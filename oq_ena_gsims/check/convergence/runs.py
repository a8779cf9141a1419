"""Run a job at a few sites: as it is written, and then with other values of its settings."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...engine.hazard_curves import motions
from ...findings.hazard_trials import (
    LEVELS,
    SOIL_LEVELS,
    HazardTrials,
    MeanCurves,
    Values,
    is_convolved,
    own_levels,
)
from ...results.datastore import open_job
from ...results.datastore.convolution import convolved
from ..job import Job
from ..job.sites import nearest
from ..rehearsal.child_process import Request
from ..rehearsal.few_sites import FewSites, as_classical, inputs_with_bins
from ..rehearsal.outcome import Outcome
from ..rehearsal.parent_process import TimedOut, Unfinished
from ..rehearsal.trials import Change, Trials
from . import levels, settings
from .stage import Stage

#: In 50 years. The design motions of a job that names no probability.
USUAL_POES = np.array([0.1, 0.02])
#: How many levels such a job is given, and the part of the time that the first run may take.
LEVEL_COUNT, FIRST_SHARE = 45, 0.6
#: How many it is given instead, if a curve drops to 0 just above a design motion: 3% apart.
CLOSE_COUNT = 400
NO_TIME = "the time ran out"


@dataclass
class Runs:
    trials: Trials
    few: FewSites
    #: What came of the small sample, once that has run.
    sample: Outcome = field(default_factory=Outcome)
    #: Why the last run that gave no answer did not.
    why_not: str = ""
    level_count: int = LEVEL_COUNT
    _done: dict[str, Outcome | Unfinished] = field(default_factory=dict)
    _rebinned: dict[float, dict[str, Any]] = field(default_factory=dict)

    @property
    def job(self) -> Job:
        return self.trials.job

    @property
    def has_design_motions(self) -> bool:
        """Whether the job itself reads motions off its curves."""
        oq = self.job.settings
        has_curves = not self.job.draws_motions or oq.hazard_curves_from_gmfs
        return bool(oq.poes and has_curves and not oq.iml_disagg and self._own.shape[1] > 1)

    @property
    def _own(self) -> np.ndarray:
        return own_levels(self.job)

    @property
    def _widest(self) -> np.ndarray:
        has_levels = self._own.shape[1] > 1 and self._own.all()
        own = self._own if has_levels else np.tile([0.01, 1], (len(self.job.imts), 1))
        return levels.widest(self.job, own, self.level_count)

    @property
    def first_request(self) -> Request:
        """In its own mode if that is classical, and otherwise as the classical job would be."""
        is_classical = self.job.mode in ("classical", "disaggregation")
        return Request([self.few.params], math.inf) if is_classical else self._request({})

    def as_written(self) -> Outcome | None:
        return self.outcomes([self.first_request], "running the job at a few sites", FIRST_SHARE)[0]

    def outcomes(self, requests: list[Request], doing: str, share: float) -> list[Outcome | None]:
        """None for one that fails. No run is made twice."""
        new = {repr(each): each for each in requests if repr(each) not in self._done}
        answers = self.trials.run_all(list(new.values()), doing, share)
        self._done |= dict(zip(new, answers, strict=True))
        return [self._finished(self._done[repr(each)]) for each in requests]

    def _finished(self, answer: Outcome | Unfinished) -> Outcome | None:
        if isinstance(answer, Unfinished):
            self.why_not = NO_TIME if isinstance(answer, TimedOut) else str(answer)
        elif answer.failure:
            self.why_not = f"a run stopped with {' '.join(answer.failure.split())[:200]}"
        else:
            return answer
        return None

    @property
    def failures(self) -> list[Outcome]:
        return [each for each in self._done.values() if isinstance(each, Outcome) and each.failure]

    def _request(self, values: Values) -> Request:
        params = as_classical(self.job, self.few.params)
        if not self.has_design_motions and not is_convolved(self.job):
            values = {LEVELS: self._widest} | values
        elif LEVELS not in params:  # a risk job has those of its risk model
            values = {LEVELS: self._own} | values
        changes: dict[str, Any] = settings.as_text(self.job, values)
        if "amplification" not in params["inputs"]:
            changes.pop(SOIL_LEVELS, None)
        spacing = float(changes.pop(settings.AREAS, math.inf))
        if width := float(changes.pop(settings.OWN_BINS, 0)):
            if width not in self._rebinned:
                folder = self.trials.folder()
                self._rebinned[width] = inputs_with_bins(self.job, self.few, width, folder)
            changes["inputs"] = params["inputs"] | self._rebinned[width]
        return Request([params | changes], spacing)

    def curves(self, every: list[Values], share: float = 1) -> list[MeanCurves | None]:
        doing = "running the job at a few sites, with finer settings"
        outcomes = self.outcomes([self._request(values) for values in every], doing, share)
        return [self._at_surface(*pair) for pair in zip(outcomes, every, strict=True)]

    def _at_surface(self, outcome: Outcome | None, values: Values) -> MeanCurves | None:
        """Where the engine would be slow to convolve every path, the mean on rock is convolved."""
        if not (outcome and outcome.curves and not outcome.absurd):
            return None
        if "amplification" in self.few.params["inputs"] or not is_convolved(self.job):
            return outcome.curves
        own = np.tile(self.job.settings.soil_intensities, (len(self.job.imts), 1))
        soil, codes = values.get(SOIL_LEVELS, own), self.job.sites.parameters.get("ampcode")
        if not self.sample.datastore:
            return None
        with open_job(self.sample.datastore) as amplified:  # which has a site of each ampcode
            known = list(amplified.sitecol["ampcode"])
            rows = [0 if codes is None else known.index(codes[i]) for i in self.rows(outcome)]
            return MeanCurves(soil, convolved(amplified, rows, *outcome.curves, soil[0]))

    def with_change(self, change: Change) -> tuple[MeanCurves | None, MeanCurves | None]:
        """The curves of the job as written, and with some other change to its parameters."""
        request = self._request({})
        changed = request._replace(chain=[change(request.chain[0], self.trials.folder())])
        own = self.job.hazard and self.job.hazard.curves
        outcomes = self.outcomes([changed] if own else [changed, request], "measuring an error", 1)
        after, *before = (self._at_surface(each, {}) for each in outcomes)
        return own or before[0], after

    def at_widest_levels(self) -> MeanCurves | None:
        return self.curves([{LEVELS: self._widest}])[0]

    def rows(self, outcome: Outcome) -> np.ndarray:
        """The job's number for each site of a run."""
        return nearest(self.job.sites.points, outcome.sites)[1]

    def hazard(self, written: Outcome) -> HazardTrials | None:
        """From the run of the job as written. None if there is nothing to measure, or no way."""
        years = self.job.settings.investigation_time
        if self.has_design_motions:
            poes, curves = np.array(self.job.settings.poes), self._at_surface(written, {})
        elif self.job.draws_motions or settings.finest_values(Stage(self.job, {}, self.few)):
            poes, curves = 1 - (1 - USUAL_POES) ** (years / 50), None
        else:
            return None
        if written.absurd or not (curves := curves or self.curves([{}], FIRST_SHARE)[0]):
            return None
        marks = motions(curves.poes, curves.levels, poes)[1]
        if not self.has_design_motions and (marks == "gap").any():
            self.level_count = CLOSE_COUNT
            if not (curves := self.curves([{}], FIRST_SHARE)[0]):
                return None
        return HazardTrials(
            curves,
            np.array(list(dict.fromkeys(poes))),
            self.rows(written).tolist(),
            self.curves,
            runs=self,
            is_asked_for=self.has_design_motions,
        )
