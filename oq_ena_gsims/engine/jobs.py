"""What the checks need to know of a job."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from openquake.baselib.node import Node
from openquake.commonlib import readinput
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import nrml, sourceconverter
from openquake.hazardlib.gsim.base import GMPE

from . import models
from .trees import branch_sets, model_of

#: Sources whose ruptures the engine builds around a hypocentre.
POINT_LIKE = ("PointSource", "AreaSource", "MultiPointSource")


class Finding(NamedTuple):
    severity: str
    place: str
    problem: str
    remedy: str


@dataclass
class Use:
    """A model in a branch, which may be inside a wrapper, and the measures asked of it."""

    gsim: GMPE
    imts: list[str]
    place: str
    #: The branch's own model.
    outermost: GMPE
    #: The branch's weight, times its share of any average that it is in.
    weight: float

    @property
    def label(self) -> str:
        return models.label(self.gsim)


@dataclass
class BranchSet:
    region: str
    place: str
    uses: list[Use] = field(default_factory=list)
    #: Whether every branch could be read.
    whole: bool = True
    total_weight: float = 0.0


class Source(NamedTuple):
    region: str
    lowest: float
    highest: float
    is_fault: bool
    #: The rake and dip of each mechanism.
    mechanisms: tuple[tuple[float, float], ...]


@dataclass
class Job:
    path: Path
    settings: OqParam
    branch_sets: list[BranchSet]
    sources: list[Source]
    #: The sites' distinct values. Empty if the job gives none.
    vs30: np.ndarray

    def sources_in(self, region: str) -> list[Source]:
        return [s for s in self.sources if "*" in (region, s.region) or s.region == region]

    def place(self, setting: str) -> str:
        return place_of(self.path, setting)


def place_of(path: Path, setting: str) -> str:
    lines = path.read_bytes().decode(errors="replace").splitlines()
    found = [i for i, line in enumerate(lines, 1) if re.match(rf"{setting}\s*[=:]", line)]
    return f"{path}:{found[0]}" if found else str(path)


@contextmanager
def _noting(findings: list[Finding], place: str, what: str) -> Iterator[None]:
    """Turn whatever one of the engine's readers raises into a finding."""
    earlier = logging.root.manager.disable
    logging.disable(logging.WARNING)  # the readers log their progress as warnings
    try:
        yield
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        findings.append(
            Finding("error", place, f"The engine cannot read {what}. {cause}", "Correct it.")
        )
    finally:
        logging.disable(earlier)


def read_job(path: Path) -> tuple[Job | None, list[Finding]]:
    """As much of a job as can be read, and what stopped the rest."""
    findings: list[Finding] = []
    job = None
    with _noting(findings, str(path), "the job"):
        params = readinput.get_params(str(path.absolute()))
        # The engine stops at the first bad model. Give it none, and read ours apart.
        tree, lone = params["inputs"].pop("gsim_logic_tree", None), params.get("gsim")
        params.pop("gsim_logic_tree_file", None)
        job = Job(path, OqParam(**params | {"gsim": "[FromFile]"}), [], [], np.array([]))
    if job is None:
        return None, findings
    inputs = job.settings.inputs

    with _noting(findings, str(path), "the sources"):
        job.sources = list(_sources(job.settings))
    with _noting(findings, str(path), "the sites"):
        vs30 = job.settings.reference_vs30_value
        if "site_model" in inputs:
            model = readinput.get_site_model(job.settings)
            vs30 = model["vs30"] if "vs30" in model.dtype.names else vs30
        job.vs30 = np.unique([x for x in np.ravel(vs30) if x and np.isfinite(x)])
    if tree:
        tree = str(path.parent / os.path.relpath(tree, path.parent))  # as the user would write it
        with _noting(findings, tree, "the logic tree"):
            for node in branch_sets(tree):
                _add_set(job, node, tree, findings)
    elif lone:
        job.branch_sets.append(BranchSet("*", job.place("gsim")))
        branch = Node("logicTreeBranch", nodes=[Node("uncertaintyModel", text=lone)])
        _add_branch(job, branch, job.place("gsim"), str(path.parent), findings)
    return job, findings


def _sources(settings: OqParam) -> Iterator[Source]:
    if "rupture_model" in settings.inputs and settings.inputs["rupture_model"].endswith(".xml"):
        rupture = readinput.get_rupture(settings)
        yield Source("*", rupture.mag, rupture.mag, True, _mechanisms(rupture))
    elif "source_model_logic_tree" in settings.inputs or "source_model" in settings.inputs:
        converter = sourceconverter.SourceConverter(
            settings.investigation_time,
            settings.rupture_mesh_spacing,
            settings.complex_fault_mesh_spacing,
            settings.width_of_mfd_bin,
            settings.area_source_discretization,
            settings.minimum_magnitude,
            discard_trts=[name.strip() for name in settings.discard_trts.split(",")],
            infer_occur_rates=settings.infer_occur_rates,
        )
        paths = readinput.get_source_model_lt(settings).info.smpaths
        for model in nrml.read_source_models(paths, converter):
            for source in (source for group in model.src_groups for source in group):
                region = source.tectonic_region_type
                floor = settings.minimum_magnitude
                lowest, highest = source.get_min_max_mag()
                lowest = max(lowest, floor.get(region, floor.get("default", 0)))
                is_fault = type(source).__name__ not in POINT_LIKE
                yield Source(region, lowest, highest, is_fault, _mechanisms(source))


def _mechanisms(source: Any) -> tuple[tuple[float, float], ...]:
    """Where a source has no one rake or dip, it is taken for a thrust, which hides no finding."""
    if hasattr(source, "nodal_plane_distribution"):
        return tuple((plane.rake, plane.dip) for _, plane in source.nodal_plane_distribution.data)
    dip = source.surface.get_dip() if hasattr(source, "surface") else getattr(source, "dip", 30)
    return ((getattr(source, "rake", 90), dip),)


def _add_set(job: Job, node: Node, tree: str, findings: list[Finding]) -> None:
    region = node["applyToTectonicRegionType"]
    job.branch_sets.append(BranchSet(region, f"{tree}:{node.lineno}"))
    for branch in node:
        place = f"{tree}:{branch.uncertaintyModel.lineno}"
        _add_branch(job, branch, place, str(Path(tree).parent), findings)
    if job.sources and not job.sources_in(region):
        job.branch_sets.pop()  # the engine makes its models, and never runs them


def _add_branch(job: Job, branch: Node, place: str, folder: str, findings: list[Finding]) -> None:
    try:
        gsim = models.load(*model_of(branch), folder)
    except ValueError as error:
        findings.append(Finding("error", place, str(error), "Correct the name or the option."))
        job.branch_sets[-1].whole = False
        return
    weights = {w.get("imt"): float(w.text) for w in branch.getnodes("uncertaintyWeight")}
    weight = weights.get(None, 1.0)
    # A weight of zero for a measure is how a tree leaves a model out of it.
    imts = [imt for imt in job.settings.get_primary_imtls() if weights.get(imt) != 0]
    job.branch_sets[-1].total_weight += weight
    for inner, asked, share in _unwrapped(gsim, imts, weight):
        job.branch_sets[-1].uses.append(Use(inner, asked, place, gsim, share))


def _unwrapped(
    gsim: Any, imts: list[str], weight: float
) -> Iterator[tuple[GMPE, list[str], float]]:
    """The models that do the computing, and the measures that their wrappers ask of each."""
    if hasattr(gsim, "gsim_by_imt"):  # MultiGMPE
        for imt, inner in gsim.gsim_by_imt.items():
            yield from _unwrapped(inner, [str(imt)] if str(imt) in imts else [], weight)
    elif type(gsim).__name__ in ("AvgGMPE", "AvgPoeGMPE"):
        for inner, share in zip(gsim.gsims, gsim.weights, strict=True):
            yield from _unwrapped(inner, imts, weight * share)
    elif isinstance(getattr(gsim, "gmpe", None), GMPE):
        if hasattr(gsim, "avg_periods"):
            imts = [f"SA({float(period)})" for period in gsim.avg_periods]
        elif hasattr(gsim, "t_low") or "conditional_gmpe" in getattr(gsim, "params", ()):
            imts = []  # these choose their own
        yield from _unwrapped(gsim.gmpe, imts, weight)
    else:
        yield gsim, imts, weight


def engine_refusal(job: Job) -> list[Finding]:
    """Whatever else the engine's own reading of the job and its tree objects to."""
    findings: list[Finding] = []
    with _noting(findings, str(job.path), "the job"):
        settings = readinput.get_oqparam(str(job.path.absolute()))
        regions = sorted({source.region for source in job.sources}) or ["*"]
        if job.branch_sets or "gsim_logic_tree" in settings.inputs:
            tree = readinput.get_gsim_lt(settings, regions)
            if regions != ["*"]:  # it does not make this check for a scenario
                tree.check_imts(settings.imtls)
            if settings.sites or settings.region or {"sites", "site_model"} & set(settings.inputs):
                readinput.get_site_collection(settings)  # for the parameters that the models need
    return findings
