"""Read a job with the engine's readers, for what the checks need to know of it."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from openquake.commonlib import readinput

from ...findings import Finding, Study
from . import gsim_sets, ini, sites, sources
from .gsim_sets import JobGsimSet
from .sites import JobSites
from .sources import Source

CSV = "A CSV file must be UTF-8, with commas, decimal points and one row of bare headings."


@dataclass(kw_only=True)
class Job(Study):
    """A job that is yet to run."""

    path: Path
    #: What the engine starts from: text, and the paths of the inputs.
    params: dict[str, Any]
    #: Whether it takes its hazard from an earlier calculation.
    needs_parent: bool
    #: All the sets in the file, with sources or not.
    all_sets: list[JobGsimSet] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    sites: JobSites = field(default_factory=JobSites)

    def place(self, setting: str) -> str:
        return ini.place_of(self.path, setting)

    def shown(self, file: str) -> str:
        return ini.shown(self.path, file)


@contextmanager
def _noting(
    findings: list[Finding], place: str, what: str, remedy: str = "Correct it."
) -> Iterator[None]:
    """Turn whatever one of the engine's readers raises into a finding."""
    try:
        yield
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        problem = f"The engine cannot read {what}. {cause}"
        findings.append(Finding("unreadable-input", "error", place, problem, remedy, "", stops="*"))


def read_job(path: Path, scratch: Path) -> tuple[Job | None, list[Finding]]:
    """As much of a job as can be read, and what stopped the rest. Archives go in `scratch`."""
    findings: list[Finding] = []
    job = None
    with _noting(findings, str(path), "the job"):
        path = ini.unpacked(path, scratch)
        given = ini.given(path)
        params = ini.parameters(path, given, scratch)
        needs_parent = ini.needs_parent(params)
        settings = ini.validated(params, needs_parent)
        job = Job(
            name=str(path),
            imts=[],
            settings=settings,
            given=given,
            path=path,
            params=params,
            needs_parent=needs_parent,
        )
    if job is None:
        return None, findings
    inputs = job.params["inputs"]

    computes = not (job.needs_parent or {"gmfs", "hazard_curves"} & set(inputs))
    if job.settings.risk_files and computes:
        with _noting(findings, str(path), "the risk model"):
            readinput.get_crmodel(job.settings)  # which adds its measures to the settings
    job.imts = list(job.settings.get_primary_imtls())
    wants_fields = job.settings.ground_motion_fields or "risk" in job.mode
    job.will_compute = not job.needs_parent and (wants_fields or not job.draws_motions)
    job.amplified_from = sites.amplified_from(job.settings)
    if tree := inputs.get("gsim_logic_tree"):
        with _noting(findings, job.shown(tree), "the logic tree"):
            job.all_sets = gsim_sets.read_tree(job.shown(tree), job.imts, findings)
    elif text := job.params.get("gsim"):
        lone = gsim_sets.read_lone(text, job.place("gsim"), str(path.parent), job.imts, findings)
        job.all_sets = [lone]
    if not job.needs_parent:
        with _noting(findings, str(path), "the sources"):
            job.sources = list(sources.read(job.settings))
        job.source_ids = [source.id for source in job.sources]
        job.has_clusters = any(source.is_clustered for source in job.sources)
        files = [inputs[key][0] for key in ("site_model", "exposure") if key in inputs]
        place = job.shown(files[0]) if len(files) == 1 else str(path)
        what = "the sites or the assets" if "exposure" in inputs else "the sites"
        with _noting(findings, place, what, f"Correct it. {CSV}" if files else "Correct it."):
            with_models = copy.copy(job.settings)
            with_models.req_site_params = sorted(
                {*job.settings.req_site_params, *gsim_sets.site_parameters(job.all_sets)}
            )
            job.sites = sites.read(with_models)
        sources.measure_distances(job.sources, job.sites, job)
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
