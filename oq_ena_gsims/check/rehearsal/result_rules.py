"""What a trial run that finished shows: results that no job should give."""

from collections.abc import Iterator

from ...findings import Finding, Input, declare
from ...findings.hazard_trials import LEVELS
from ...words import listed
from ..job import Job
from ..rules.site_source_distance import NO_SOURCE, NO_SOURCE_IN_RANGE, place_of_sites
from .outcome import TOO_LITTLE, Outcome
from .sample_job import Sample

ABSURD_RESULTS = declare(
    "absurd-results",
    "The trial run",
    error="the motions are infinite, not numbers, or the same in every field",
    needs=Input.TRIAL,
)
ZERO_HAZARD = declare(
    "zero-hazard",
    "The trial run",
    warning="every probability or motion is 0",
    needs=Input.TRIAL,
)
ENGINE_LOG = declare(
    "engine-log",
    "The trial run",
    warning="the engine logged an error, and went on",
    needs=Input.TRIAL,
)


def in_results(job: Job, outcome: Outcome, sample: Sample) -> Iterator[Finding]:
    if outcome.absurd:
        problem = f"The engine gives {listed(outcome.absurd)}."
        remedy = "Try each branch at the job's sites with `oq-ena predict`."
        yield ABSURD_RESULTS(job.name, problem, remedy)
    if outcome.out_of_range:
        problem = f"{NO_SOURCE} All results are 0."
        remedy = "Check the coordinates, maximum_distance and minimum_magnitude."
        yield NO_SOURCE_IN_RANGE(place_of_sites(job), problem, remedy)
    elif outcome.all_zero and sample.whole:
        problem = "Every probability or motion is 0."
        remedy = "Check the levels, their unit, and the sites."
        yield ZERO_HAZARD(job.place(LEVELS), problem, remedy)
    for line in dict.fromkeys(outcome.logged):
        if "cannot be inverted" in line and _has_design_motions(job, outcome):
            continue  # engine 3.23's words for what the rules on levels find, and measure
        if sample.whole and line.startswith("ERROR") and not TOO_LITTLE.search(line):
            problem = f"The engine goes on, but logs an error: {' '.join(line.split()[1:])}"
            yield ENGINE_LOG(job.name, problem, "Check that it does not affect the results.")


def _has_design_motions(job: Job, outcome: Outcome) -> bool:
    """Whether the rules on levels can judge the trial run."""
    oq = job.settings
    if job.mode not in ("classical", "disaggregation") or oq.iml_disagg or not oq.poes:
        return False
    return not outcome.absurd and outcome.curves is not None and outcome.curves.levels.shape[1] > 1
