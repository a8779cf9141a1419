"""What follows a sample that finished: the job itself, at a few sites."""

from collections.abc import Iterator
from functools import partial

from ...findings import Finding
from ...results.datastore import open_job
from ..rehearsal import engine_errors
from ..rehearsal.few_sites import few_sites
from ..rehearsal.thinned_sources import FEW_POINT_SOURCES
from ..rehearsal.trials import Rehearsal, Trials, is_a_models_failure
from . import known_error_harm, sampling
from .rules import unmeasured
from .runs import NO_TIME, Runs


def at_few_sites(trials: Trials, rehearsal: Rehearsal) -> Iterator[Finding]:
    """Give the job its `hazard` and `harm`, and as `finished` the best run that there is of it."""
    job, sample, outcome = trials.job, rehearsal.sample, rehearsal.outcome
    assert sample and outcome
    job.logged += outcome.warnings
    if outcome.datastore and len(outcome.sites):
        job.finished = open_job(outcome.datastore)
    from_models = bool(job.sources and job.sources[0].file and job.settings.investigation_time)
    is_scenario = job.mode == "scenario" and [x.kind for x in job.sources] == ["Rupture"]
    if not (job.imts and len(job.sites) and job.sites.origin != "other") or job.parents:
        return
    if job.mode == "preclassical" or not (from_models or is_scenario):
        return
    if outcome.out_of_range or outcome.absurd or (is_scenario and not job.will_compute):
        return
    # With assets the engine may keep fewer sites than the finer runs, which have none, would have.
    is_done = sample.whole and job.mode in ("classical", "disaggregation")
    is_done = is_done and job.sites.assets is None
    if "delta_rates" in job.settings.inputs:
        yield unmeasured(job, "delta_rates lists the ruptures, which finer settings would change")
        return
    if trials.seconds_left <= 0:
        yield unmeasured(job, NO_TIME)
        return
    runs = Runs(trials, few_sites(job, trials.folder(), every_site=is_done), outcome)
    if is_scenario:
        yield from sampling.scenario(runs)
        return
    if not (written := outcome if is_done else runs.as_written()):
        for failure in filter(is_a_models_failure, runs.failures):
            yield engine_errors.finding(job, failure, lambda *_: False)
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
