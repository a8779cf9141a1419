"""Read a job with the engine's readers, for what the checks need to know of it."""

import copy
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from openquake.commonlib import readinput
from openquake.commonlib.oqvalidation import OqParam

from ...findings.finding import Finding
from . import gsim_sets, ini, sites, sources
from .gsim_sets import BranchSet
from .sites import JobSites
from .sources import Source

CSV = "A CSV file must be UTF-8, with commas, decimal points and one row of bare headings."


@dataclass
class Job:
    path: Path
    #: The keys and values as they are written.
    written: dict[str, str]
    #: What the engine starts from: text, and the paths of the inputs.
    params: dict[str, Any]
    settings: OqParam
    #: Whether it takes its hazard from an earlier calculation.
    needs_parent: bool
    #: The sets that have sources, in every tree that the engine uses.
    branch_sets: list[BranchSet] = field(default_factory=list)
    #: All the sets in the file.
    all_sets: list[BranchSet] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    sites: JobSites = field(default_factory=JobSites)

    @property
    def imts(self) -> list[str]:
        return list(self.settings.get_primary_imtls())

    @property
    def vs30(self) -> np.ndarray:
        """The distinct values that are possible. Empty if the job gives none."""
        values = self.sites.values("vs30")
        return values[values > 0]

    @property
    def mode(self) -> str:
        return self.settings.calculation_mode

    @property
    def draws_motions(self) -> bool:
        """Whether it draws motions at random, where others integrate their distribution."""
        return "classical" not in self.mode and self.mode != "disaggregation"

    def sources_in(self, region: str) -> list[Source]:
        return [s for s in self.sources if "*" in (region, s.region) or s.region == region]

    def place(self, setting: str) -> str:
        return ini.place_of(self.path, setting)

    def shown(self, file: str) -> str:
        return ini.shown(self.path, file)


@contextmanager
def quietly() -> Iterator[None]:
    """The engine's readers log their progress as warnings, and its classes their status."""
    earlier = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(earlier)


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
        findings.append(Finding("error", place, problem, remedy, "", stops="*"))


def read_job(path: Path, scratch: Path) -> tuple[Job | None, list[Finding]]:
    """As much of a job as can be read, and what stopped the rest. Archives go in `scratch`."""
    findings: list[Finding] = []
    job = None
    with _noting(findings, str(path), "the job"):
        path = ini.unpacked(path, scratch)
        written = ini.written(path)
        params = ini.parameters(path, written, scratch)
        needs_parent = ini.needs_parent(params)
        job = Job(path, written, params, ini.validated(params, needs_parent), needs_parent)
    if job is None:
        return None, findings
    inputs = job.params["inputs"]

    computes = not (job.needs_parent or {"gmfs", "hazard_curves"} & set(inputs))
    if job.settings.risk_files and computes:
        with _noting(findings, str(path), "the risk model"):
            readinput.get_crmodel(job.settings)  # which adds its measures to the settings
    if tree := inputs.get("gsim_logic_tree"):
        with _noting(findings, job.shown(tree), "the logic tree"):
            job.all_sets = gsim_sets.read_tree(job.shown(tree), job.imts, findings)
    elif text := job.params.get("gsim"):
        lone = gsim_sets.read_lone(text, job.place("gsim"), str(path.parent), job.imts, findings)
        job.all_sets = [lone]
    if not job.needs_parent:
        with _noting(findings, str(path), "the sources"):
            job.sources = list(sources.read(job.settings))
        files = [inputs[key][0] for key in ("site_model", "exposure") if key in inputs]
        place = job.shown(files[0]) if len(files) == 1 else str(path)
        what = "the sites or the assets" if "exposure" in inputs else "the sites"
        with _noting(findings, place, what, f"Correct it. {CSV}" if files else "Correct it."):
            with_models = copy.copy(job.settings)
            with_models.req_site_params = sorted(
                {*job.settings.req_site_params, *gsim_sets.site_parameters(job.all_sets)}
            )
            job.sites = sites.read(with_models)
        sources.measure_distances(job.sources, job.sites, job.settings)
    labelled = getattr(job.settings, "site_labels", None) and not job.draws_motions
    # The engine makes the models of a region without sources, and never runs them.
    regions = {source.region for source in job.sources} or {"*"}
    job.branch_sets = [
        each
        for each in job.all_sets
        if (labelled or not each.tree) and (each.region == "*" or regions & {"*", each.region})
    ]
    return job, findings
