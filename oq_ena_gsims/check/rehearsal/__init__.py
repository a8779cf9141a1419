"""The trial run: a small sample of a job, run in the installed engine."""

import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..job import Job, ini
from . import parent_process
from .child_process import NO_NETWORK
from .outcome import Outcome
from .sample_job import Sample, shrink

#: Each sample is this many times the size of the one before.
GROWTH = 8
#: Given a sample's parameters and a folder for new input files, the parameters to run.
Change = Callable[[dict[str, Any], Path], dict[str, Any]]


@dataclass
class Rehearsal:
    #: The last sample that the engine got to the end of, or stopped in.
    sample: Sample | None = None
    outcome: Outcome | None = None
    #: The size of the first sample with that outcome, as a multiple of the smallest.
    scale: int = 1
    #: Why there is no verdict, if there is none.
    unfinished: str = ""
    remedy: str = "Watch the job's start."


@dataclass
class Trials:
    """Runs samples of one job, all within one time limit."""

    job: Job
    scratch: Path
    #: By `time.monotonic`.
    deadline: float

    def run(self, scale: int, change: Change | None = None) -> tuple[Sample, Outcome]:
        """Raises `parent_process.Unfinished` if the engine gave no answer."""
        folder = self.scratch / "rehearsal"
        folder.mkdir()
        try:
            try:
                sample = shrink(self.job, folder / "inputs", scale)
            except Exception:  # an input that cannot be cut is the engine's to judge, whole
                sample = Sample(self.job.params)
            params = change(sample.params, folder / "inputs") if change else sample.params
            chain = [*self.job.parents, params]
            outcome = parent_process.run(chain, folder, self.scratch, self.deadline)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        outcome.failure = outcome.failure.replace(str(folder / "inputs"), "")
        outcome.failure = re.sub(
            r" (found )?in <DataStore [^>]*>", " in its results", outcome.failure
        )
        return sample, outcome

    def changed(self, scale: int, change: Change) -> Outcome | None:
        """What comes of a sample with a change. None if it fails, or there is no time left."""
        with suppress(parent_process.Unfinished):
            if time.monotonic() < self.deadline:
                outcome = self.run(scale, change)[1]
                return None if outcome.failure else outcome
        return None

    def passes_without(self, scale: int, key: str) -> bool:
        """Whether a sample finishes once a setting is left out."""
        return self.changed(scale, lambda params, _: ini.without(params, key)) is not None


def rehearse(trials: Trials, timeout: float) -> Rehearsal:
    """Run a small sample, and larger ones while its smallness may be why it fails."""
    found, scale = Rehearsal(), 1
    while True:
        try:
            sample, outcome = trials.run(scale)
        except parent_process.TimedOut:
            found.unfinished = f"it timed out after {timeout:g} s"
            found.remedy = "Give a longer --timeout."
            return found
        except parent_process.Unfinished as error:
            found.unfinished = str(error)
            return found
        if NO_NETWORK in outcome.trace:
            return Rehearsal(unfinished="the job needs the network")
        if outcome.lacks:
            reason = f"this engine needs {outcome.lacks} to run the job"
            remedy = "Install it, or the job itself will stop at the same place."
            return Rehearsal(unfinished=reason, remedy=remedy)
        earlier = found.outcome
        recurs = earlier and outcome.failure and outcome.failure == earlier.failure
        found = Rehearsal(sample, outcome, found.scale if recurs else scale)
        if sample.whole or not _in_doubt(outcome, earlier):
            return found
        scale *= GROWTH


def _in_doubt(outcome: Outcome, earlier: Outcome | None) -> bool:
    if outcome.too_little:
        return True
    if not outcome.failure or (", in compute\n" in outcome.trace and "get_4MN" in outcome.trace):
        return False  # a model that fails on some of the job's ruptures fails in the job
    # Even a number that differs between samples suggests that their size is the cause.
    return not earlier or earlier.failure != outcome.failure
