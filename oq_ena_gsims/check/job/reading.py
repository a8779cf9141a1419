"""A job that is yet to run, as far as the engine's readers can read it."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from openquake.commonlib import readinput

from ...engine.logged import recorded
from ...findings import Finding, Input, Study, declare
from ...findings.study import GsimSet
from . import causes, gsim_sets, ini, sites, sources
from .sites import JobSites
from .sources import Source
from .stated_rates import stated_sources

UNREADABLE_INPUT = declare(
    "unreadable-input",
    "Files and settings",
    error="the engine refuses a setting or an input file",
    needs=Input.JOB_FILE,
)


@dataclass(kw_only=True)
class Job(Study):
    """A job that is yet to run."""

    path: Path
    #: What the engine starts from: text, and the paths of the inputs.
    params: dict[str, Any]
    #: Whether it takes its hazard from an earlier calculation.
    needs_parent: bool
    #: The parameters of the jobs that the engine runs first, if it names its parent's .ini file.
    parents: list[dict[str, Any]] = field(default_factory=list)
    #: All the sets in the file, with sources or not.
    all_sets: list[GsimSet] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    sites: JobSites = field(default_factory=JobSites)
    #: The engine's warnings.
    logged: list[str] = field(default_factory=list)
    #: When the check is to end, by `time.monotonic`.
    deadline: float = float("inf")
    also_has: Input = Input.JOB_FILE | Input.SOURCE_FILES

    def place(self, setting: str) -> str:
        return ini.place_of(self.path, setting)

    def shown(self, file: str) -> str:
        return ini.shown(self.path, file)


@contextmanager
def _noting(
    findings: list[Finding],
    path: Path,
    what: str,
    again: Callable[..., Any] | None = None,
    in_one_part: Callable[[causes.Failure], causes.Cause | None] = lambda _: None,
) -> Iterator[None]:
    """Turn whatever one of the engine's readers raises into a finding that names its cause.

    `again` repeats the reading, given a setting and another value of it, or None to leave it out.
    """

    def passes_with(key: str, value: str | None) -> bool:
        with suppress(Exception, SystemExit):
            return again is not None and again(key, value) is not None
        return False

    try:
        yield
    except (Exception, SystemExit) as error:
        failure = causes.Failure.of(error)
        cause = causes.find(failure, path, passes_with, in_one_part)
        problem = causes.problem(f"The engine cannot read {what}.", cause, failure)
        findings.append(
            UNREADABLE_INPUT(
                cause.place, problem, cause.remedy, engine_says=failure.pattern, stops="*"
            )
        )


def _settings_with(path: Path, scratch: Path, key: str, value: str | None) -> Any:
    params = ini.changed(ini.parameters(path, ini.given(path), scratch), key, value)
    return ini.validated(params, ini.needs_parent(params))


def _sites(settings: Any, needed: set[str]) -> JobSites:
    """The sites, with the parameters that the ground-motion models need."""
    settings = copy.copy(settings)
    settings.req_site_params = sorted({*settings.req_site_params, *needed})
    return sites.read(settings)


def _source_that_fails(job: Job, failure: causes.Failure) -> causes.Cause | None:
    """The engine's message may name neither the source nor its file, so each is read alone."""
    with suppress(Exception):  # the job has no source model, or a file cannot be parsed
        for file in sources.model_files(job.settings)[0]:
            for source in stated_sources(Path(file), job.settings):
                try:
                    source.whole()
                except Exception as error:
                    if causes.Failure.of(error).message == failure.message:
                        return causes.Cause(
                            f"{job.shown(file)}:{source.line}",
                            f"The source {source.id} fails in the same way when it is read alone.",
                            "Change what the engine's message describes in that source.",
                        )
    return None


def read_job(path: Path, scratch: Path) -> tuple[Job | None, list[Finding]]:
    """As much of a job as can be read, and what stopped the rest. Archives go in `scratch`."""
    with recorded(logged := list[str]()):
        job, findings = _read_job(path, scratch)
    if job:
        job.logged += logged
    return job, findings


def _read_job(path: Path, scratch: Path) -> tuple[Job | None, list[Finding]]:
    findings: list[Finding] = []
    job = None
    with _noting(findings, path, "the archive"):
        path = ini.unpacked(path, scratch)
    if findings:
        return None, findings
    changed = partial(_settings_with, path, scratch)
    with _noting(findings, path, "the job", changed):
        given = ini.given(path)
        params = ini.parameters(path, given, scratch)
        needs_parent = ini.needs_parent(params)
        job = Job(
            name=str(path),
            imts=[],
            settings=ini.validated(params, needs_parent),
            given=given,
            path=path,
            params=params,
            needs_parent=needs_parent,
            parents=ini.with_parents(params, scratch)[:-1],
        )
    if job is None:
        return None, findings
    inputs = job.params["inputs"]

    computes = not (job.needs_parent or {"gmfs", "hazard_curves"} & set(inputs))
    if job.settings.risk_files and computes:
        with _noting(findings, path, "the risk model"):
            readinput.get_crmodel(job.settings)  # which adds its intensity measures to the settings
    job.imts = list(job.settings.get_primary_imtls())
    wants_fields = job.settings.ground_motion_fields or "risk" in job.mode
    job.will_compute = not job.needs_parent and (wants_fields or not job.draws_motions)
    job.amplified_from = sites.amplified_from(job.settings)
    if tree := inputs.get("gsim_logic_tree"):
        with _noting(findings, path, "the logic tree"):
            job.all_sets = gsim_sets.read_tree(job.shown(tree), job.imts, findings)
    elif text := job.params.get("gsim"):
        lone = gsim_sets.read_lone(text, job.place("gsim"), str(path.parent), job.imts, findings)
        job.all_sets = [lone]
    if not job.needs_parent:
        alone = partial(_source_that_fails, job)
        with _noting(
            findings, path, "the sources", lambda *x: list(sources.read(changed(*x))), alone
        ):
            job.sources = list(sources.read(job.settings))
        job.source_ids = [source.id for source in job.sources]
        job.has_clusters = any(source.is_clustered for source in job.sources)
        what = "the sites or the assets" if "exposure" in inputs else "the sites"
        needed = gsim_sets.site_parameters(job.all_sets)
        with _noting(findings, path, what, lambda *x: _sites(changed(*x), needed)):
            job.sites = _sites(job.settings, needed)
        sources.measure_distances(job.sources, job.sites, job)
        job.has_dependent_sources = any(x.cluster is not None and x.in_range for x in job.sources)
    labelled = getattr(job.settings, "site_labels", None) and not job.draws_motions
    # The engine makes the models of a region without sources, and never runs them.
    regions = {source.region for source in job.sources} or {"*"}
    job.gsim_sets = [
        each
        for each in job.all_sets
        if (labelled or not each.tree) and (each.region == "*" or regions & {"*", each.region})
    ]
    branches = (branch for each in job.all_sets for branch in each.branches)
    job.tree_files = [path for branch in branches for path in branch.layer.spec.own_files()]
    return job, findings
