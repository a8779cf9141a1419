"""What follows a sample that finished: the job itself, at a few sites."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from ...findings import Finding
from ...results.datastore import open_job
from ..job import Job
from ..rehearsal import engine_errors
from ..rehearsal.few_sites import few_sites
from ..rehearsal.sample_job import Sample
from ..rehearsal.thinned_sources import FEW_POINT_SOURCES
from ..rehearsal.trials import Rehearsal, Trials, is_a_models_failure
from . import known_error_harm, sampling
from .rules import unmeasured
from .runs import NO_TIME, Runs


def _is_scenario(job: Job) -> bool:
    return job.mode == "scenario" and [x.kind for x in job.sources] == ["Rupture"]


def _can_be_measured(job: Job) -> bool:
    from_models = bool(job.sources and job.sources[0].file and job.settings.investigation_time)
    if not (job.imts and len(job.sites) and job.sites.origin != "other") or job.parents:
        return False
    return job.mode != "preclassical" and (from_models or (_is_scenario(job) and job.will_compute))


def _runs_as_written(job: Job) -> bool:
    # With assets the engine may keep fewer sites than the finer runs, which have none, would have.
    return job.mode in ("classical", "disaggregation") and job.sites.assets is None


def _is_the_job(job: Job, sample: Sample) -> bool:
    return sample.whole and _runs_as_written(job)


@dataclass
class HeadStart:
    """Runs the job at a few sites while its small sample runs, since that usually finishes."""

    trials: Trials
    runs: Runs | None = None

    def __call__(self, sample: Sample) -> None:
        trials, job = self.trials, self.trials.job
        if self.runs or not _can_be_measured(job) or _is_scenario(job) or _is_the_job(job, sample):
            return
        with suppress(Exception):  # the sample says what is wrong, or else `at_few_sites` does
            self.runs = Runs(trials, few_sites(job, trials.folder(), every_site=False))
            trials.start_ahead(self.runs.first_request)


def at_few_sites(trials: Trials, rehearsal: Rehearsal, runs: Runs | None) -> Iterator[Finding]:
    """Give the job its `hazard` and `harm`, and as `finished` the best run that there is of it.

    `runs` are those of a `HeadStart`.
    """
    job, sample, outcome = trials.job, rehearsal.sample, rehearsal.outcome
    assert sample and outcome
    job.logged += outcome.warnings
    if outcome.datastore and len(outcome.sites):
        job.finished = open_job(outcome.datastore)
    if not _can_be_measured(job) or outcome.out_of_range or outcome.absurd:
        return
    if "delta_rates" in job.settings.inputs:
        yield unmeasured(job, "delta_rates lists the ruptures, which finer settings would change")
        return
    if trials.seconds_left <= 0:
        yield unmeasured(job, NO_TIME)
        return
    if (is_done := _is_the_job(job, sample)) or not runs:
        trials.end_ahead()
        runs = Runs(trials, few_sites(job, trials.folder(), every_site=is_done))
    runs.sample = outcome
    if _is_scenario(job):
        yield from sampling.scenario(runs)
        return
    if not (written := outcome if is_done else runs.as_written()):
        # At only some of its sites, a job may stop for a reason that it would not have at all.
        is_whole = _runs_as_written(job) and len(runs.few.points) == len(job.sites)
        stops = [
            x for x in runs.failures if is_a_models_failure(x) or (is_whole and not x.too_little)
        ]
        for failure in stops:
            yield engine_errors.finding(job, failure, lambda *_: False)
        if not stops:
            yield unmeasured(job, runs.why_not)
        return
    if written is not outcome and written.datastore:
        job.logged += [line for line in written.warnings if line not in job.logged]
        rehearsal.real_sites = len(written.sites)
        # Point sources that are thinned together no longer have the rates that their files state.
        if sum(x.kind == "PointSource" for x in job.sources) <= FEW_POINT_SOURCES:
            if job.finished:
                job.finished.close()
            job.finished = open_job(written.datastore)
    job.harm = partial(known_error_harm.measured, runs)
    job.hazard = runs.hazard(written)
    if not job.hazard and runs.why_not:
        yield unmeasured(job, runs.why_not)
