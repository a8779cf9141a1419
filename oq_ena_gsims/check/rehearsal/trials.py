"""Run samples of a job, larger ones while their smallness may be why they fail."""

import re
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..job import Job, ini
from . import parent_process
from .child_process import NO_NETWORK, Request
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
    #: At how many sites the job was then run with its real sources.
    real_sites: int = 0
    #: Why there is no verdict, if there is none.
    unfinished: str = ""
    remedy: str = "Watch the start of the job for errors."


@dataclass
class Trials:
    """Runs samples of one job, all within one time limit."""

    job: Job
    scratch: Path
    #: By `time.monotonic`.
    deadline: float
    #: Is told what is being done, many times a second.
    progress: Callable[[str], None] = lambda doing: None
    #: The runs that were started before they were needed, by the text of their requests.
    ahead: dict[str, parent_process.Run] = field(default_factory=dict)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def folder(self) -> Path:
        """A new one, which lasts as long as the check."""
        return Path(tempfile.mkdtemp(prefix="rehearsal", dir=self.scratch))

    def run_all(
        self, requests: list[Request], doing: str, share: float = 1
    ) -> list[Outcome | parent_process.Unfinished]:
        """Run several at once, within a `share` of the time that is left."""
        deadline = time.monotonic() + share * self.seconds_left
        runs = list(map(self._run_of, requests))

        def tick() -> None:
            self.progress(doing)
            for other in self.ahead.values():
                other.watch()

        return parent_process.finish(runs, deadline, tick)

    def _run_of(self, request: Request) -> parent_process.Run:
        if repr(request) in self.ahead:
            return self.ahead.pop(repr(request))
        return parent_process.Run(request, self.folder(), self.scratch)

    def start_ahead(self, request: Request) -> None:
        """Give a spare processor a run that `run_all` will probably be asked for."""
        if parent_process.at_once() > 1:
            self.ahead[repr(request)] = run = self._run_of(request)
            run.start()

    def end_ahead(self) -> None:
        while self.ahead:
            self.ahead.popitem()[1].end()

    def run(
        self,
        scale: int,
        change: Change | None = None,
        before: Callable[[Sample], None] = lambda sample: None,
    ) -> tuple[Sample, Outcome]:
        """Raises `parent_process.Unfinished` if the engine gave no answer."""
        folder = self.folder()
        try:
            sample = shrink(self.job, folder / "inputs", scale)
        except Exception:  # an input that cannot be cut is the engine's to judge, whole
            sample = Sample(self.job.params)
        params = change(sample.params, folder / "inputs") if change else sample.params
        before(sample)
        request = Request([*self.job.parents, params])
        [outcome] = self.run_all([request], "running a sample of the job")
        if isinstance(outcome, parent_process.Unfinished):
            raise outcome
        outcome.failure = outcome.failure.replace(str(folder / "inputs"), "")
        outcome.failure = re.sub(
            r" (found )?in <DataStore [^>]*>", " in its results", outcome.failure
        )
        return sample, outcome

    def passes_with(self, scale: int, key: str, value: str | None) -> bool:
        """Whether a sample finishes with another value of a setting, or with None without it."""
        with suppress(parent_process.Unfinished):
            if self.seconds_left > 0:
                outcome = self.run(scale, lambda params, _: ini.changed(params, key, value))[1]
                return not outcome.failure
        return False


def rehearse(trials: Trials, timeout: float, before: Callable[[Sample], None]) -> Rehearsal:
    """Run a small sample, and larger ones while its smallness may be why it fails.

    `before` is given each, just before it is run.
    """
    found, scale = Rehearsal(), 1
    while True:
        try:
            sample, outcome = trials.run(scale, before=before)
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


def is_a_models_failure(outcome: Outcome) -> bool:
    """A ground-motion model that fails on some of the job's ruptures fails in the job."""
    return ", in compute\n" in outcome.trace and "get_4MN" in outcome.trace


def _in_doubt(outcome: Outcome, earlier: Outcome | None) -> bool:
    if outcome.too_little:
        return True
    if not outcome.failure or is_a_models_failure(outcome):
        return False
    # Even a number that differs between samples suggests that their size is the cause.
    return not earlier or earlier.failure != outcome.failure
