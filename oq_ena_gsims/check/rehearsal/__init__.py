"""Run a job, shrunk, in the installed engine."""

import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from ..job import Job
from . import parent_process
from .child_process import NO_NETWORK
from .outcome import Outcome
from .sample_job import Sample, shrink

#: Each sample is this many times the size of the one before.
GROWTH = 8


@dataclass
class Rehearsal:
    #: The last sample that the engine got to the end of, or stopped in.
    sample: Sample | None = None
    outcome: Outcome | None = None
    #: Why there is no verdict, if there is none.
    unfinished: str = ""
    remedy: str = "Watch the job's start."


def rehearse(job: Job, scratch: Path, timeout: float) -> Rehearsal:
    """Rehearse a small sample, and larger ones while the sample may be what is at fault."""
    found, deadline, scale = Rehearsal(), time.monotonic() + timeout, 1
    folder = scratch / "rehearsal"
    while True:
        folder.mkdir()
        try:
            try:
                sample = shrink(job, folder / "inputs", scale)
            except Exception:  # an input that cannot be cut is the engine's to judge, whole
                sample = Sample(job.params)
            outcome = parent_process.run(sample.params, folder, scratch, deadline)
        except parent_process.TimedOut:
            found.unfinished = f"it timed out after {timeout:g} s"
            found.remedy = "Give a longer --timeout."
            return found
        except parent_process.Unfinished as error:
            found.unfinished = str(error)
            return found
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        outcome.failure = outcome.failure.replace(str(folder / "inputs"), "")
        outcome.failure = re.sub(
            r" (found )?in <DataStore [^>]*>", " in its results", outcome.failure
        )
        if NO_NETWORK in outcome.trace:
            return Rehearsal(unfinished="the job needs the network")
        if outcome.lacks:
            reason = f"this engine needs {outcome.lacks} to run the job"
            remedy = "Install it, or the job itself will stop at the same place."
            return Rehearsal(unfinished=reason, remedy=remedy)
        earlier, found = found.outcome, Rehearsal(sample, outcome)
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
