"""Make the trial run, and weigh what came of it against what the rules found."""

import re
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..engine.start import engine_version
from ..findings import Finding, Input, applied, declare
from ..words import listed
from .convergence.start import HeadStart, at_few_sites
from .job import Job
from .rehearsal import engine_errors
from .rehearsal.outcome import Outcome
from .rehearsal.result_rules import in_results
from .rehearsal.sample_job import Sample
from .rehearsal.trials import Trials, rehearse

NOT_REHEARSED = declare(
    "not-rehearsed",
    "The trial run",
    warning="[there was no trial run](check.md#jobs-that-get-no-trial-run)",
    needs=Input.TRIAL,
)


class Status(NamedTuple):
    #: "finished", "failed", "unfinished" (it timed out or could not run) or "skipped".
    status: str
    summary: str


def rehearsed(
    trials: Trials, findings: list[Finding], timeout: float
) -> tuple[list[Finding], Status]:
    """The sample has `timeout` seconds of its own. All other runs end at the `trials`' deadline."""
    job = trials.job
    if any(finding.code == "no-source-in-range" for finding in findings):
        return findings, Status("skipped", "No trial run: no source is in range.")
    # The engine itself runs or opens a parent that is named by its file.
    parent = str(job.params.get("hazard_calculation_id"))
    if job.needs_parent and not parent.endswith((".ini", ".hdf5")):
        reason = "it has no hazard of its own, and needs an earlier calculation (--hc)"
        return _unfinished(
            job, findings, reason, "Check the hazard job, and run this one after it."
        )
    samples = replace(trials, deadline=time.monotonic() + timeout)
    head_start = HeadStart(trials)
    result = rehearse(samples, timeout, head_start)
    if result.unfinished or not (result.outcome and result.sample):
        reason = result.unfinished
        if result.outcome and result.outcome.failure:
            reason += f", and a smaller sample ended in {' '.join(result.outcome.failure.split())}"
        return _unfinished(job, findings, reason, result.remedy)

    outcome, sample = result.outcome, result.sample
    if outcome.failure:
        trials.end_ahead()
        known = [each for each in findings if each.severity == "error"]
        if not _is_explained(f"{outcome.failure}\n{outcome.trace}", known):
            new = engine_errors.finding(job, outcome, partial(samples.passes_with, result.scale))
            # Two of the engine's readers may stop at one mistake, each in its own words.
            if (new.place, new.remedy) not in {(each.place, each.remedy) for each in known}:
                findings = [*findings, new]
        summary = f"Trial run {_size(job, sample)}. It stopped, so the later steps were not tried."
        return findings, Status("failed", summary)
    findings = [each for each in findings if not _is_overruled(each, outcome, sample)]
    findings += in_results(job, outcome, sample)
    findings += applied(at_few_sites, job.name, trials, result, head_start.runs)
    job.also_has |= Input.TRIAL
    summary = f"Trial run {_size(job, sample)}"
    if count := result.real_sites:
        sites = f"{count} of {len(job.sites):,} sites" if count < len(job.sites) else "every site"
        summary += f", and then with the real sources at {sites}"
    return findings, Status("finished", f"{summary}. {_left(job, outcome, sample)}")


def _unfinished(
    job: Job, findings: list[Finding], reason: str, remedy: str
) -> tuple[list[Finding], Status]:
    problem = f"There was no trial run: {reason}. Only the rules were applied."
    warning = NOT_REHEARSED(str(job.path), problem, remedy)
    return [*findings, warning], Status("unfinished", f"No trial run: {reason}.")


def _is_explained(text: str, findings: list[Finding]) -> bool:
    return any(
        each.engine_says is not None and re.search(each.engine_says, text) for each in findings
    )


def _is_overruled(finding: Finding, outcome: Outcome, sample: Sample) -> bool:
    """Whether a rule predicted a crash at a step that the trial run got through."""
    if finding.stops is None:
        return False
    return sample.whole or outcome.regions is None or finding.stops in {"*", *outcome.regions}


def _size(job: Job, sample: Sample) -> str:
    where = f"in engine {engine_version()} as {job.mode}"
    if sample.whole:
        return f"of the whole job {where}"
    parts = [f"{kept:,} of {of:,} {what}" for what, (kept, of) in sample.kept.items()]
    return f"{where}, with {listed(parts + ['coarser sources'] * sample.coarser)}"


def _left(job: Job, outcome: Outcome, sample: Sample) -> str:
    """What a trial run that finished has not shown."""
    active = {source.region for source in job.sources if source.in_range}
    active = active if outcome.regions is None else outcome.regions
    idle = [each.region for each in job.gsim_sets if not active & {"*", each.region}]
    left = [] if sample.whole else ["the job at full size"]
    if idle := [region for region in idle if region != "*" and active]:
        left.append(f"the branches for {listed(idle)}, which had no rupture in range")
    if job.settings.number_of_logic_tree_samples:
        left.append("branches that the job's own sampling leaves out")
    return f"Not tried: {'; '.join([*left, 'parallel workers'])}."
