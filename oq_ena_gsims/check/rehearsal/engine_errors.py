"""The error that stopped a trial run, as a finding at a branch, a setting or a file."""

import re
import sys

from ...engine import trial_ruptures
from ...findings import Finding, Input, declare
from ...findings.study import GsimBranch
from ...words import listed
from ..job import Job, causes
from ..job.causes import Failure, PassesWith
from .outcome import Outcome

ENGINE_STOPS = declare(
    "engine-stops",
    "The trial run",
    error="the engine stopped. [The cause is traced](check.md#when-the-engine-stops)",
    needs=Input.TRIAL,
)


def finding(job: Job, outcome: Outcome, passes_with: PassesWith) -> Finding:
    failure, where = Failure(outcome.failure, outcome.trace), ""
    if blamed := _branches(job, outcome):
        where = f" in {listed(branch.layer.label for branch in blamed)}"
        cause = causes.in_branch(failure, blamed[0].place, job.path)
    else:
        cause = causes.find(failure, job.path, passes_with)
    problem = causes.problem(f"The job stops{where}.", cause, failure)
    return ENGINE_STOPS(cause.place, problem, cause.remedy)


def _branches(job: Job, outcome: Outcome) -> list[GsimBranch]:
    """Those that fail in the same way on trial, or else that the error or its traceback names."""
    sites = job.sites.extremes()

    def fails_alike(branch: GsimBranch) -> bool:
        error = trial_ruptures.failure(branch.gsim, job.imts, sites)
        # The numbers of rows differ.
        text, failure = (re.sub(r"\d+", "", str(each)) for each in (error, outcome.failure))
        return error is not None and bool(text) and text in failure

    def is_named(branch: GsimBranch) -> bool:
        names = "|".join(type(layer.gsim).__name__ for layer in branch.layer.walk())
        return bool(re.search(rf"\b({names})\b", outcome.failure))

    def is_in_trace(branch: GsimBranch) -> bool:
        files = (sys.modules[type(layer.gsim).__module__].__file__ for layer in branch.layer.walk())
        return any(f'"{file}"' in outcome.trace for file in files)

    def has_no_weight(branch: GsimBranch) -> bool:
        return "zero-size" in outcome.failure and 0 in map(branch.weights.get, job.imts)

    branches = [branch for each in job.all_sets for branch in each.branches]
    for test in (fails_alike, is_named, is_in_trace, has_no_weight):
        if blamed := list(filter(test, branches)):
            return blamed
    return []
