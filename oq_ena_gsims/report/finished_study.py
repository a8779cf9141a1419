"""A finished job, as the rules that `check` and `predict` apply need it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..engine.layers import unwrap
from ..findings.study import THRUST, GsimBranch, GsimSet, SiteParameters, SourceSummary, Study
from ..results.datastore import Datastore
from ..results.datastore.realizations import LogicTree, ModelSet
from ..results.datastore.ruptures import has_ruptures, ruptures

#: The engine's codes for sources whose ruptures are built around a hypocentre.
POINT_LIKE = (b"P", b"p", b"A", b"M")


def finished_study(tree: LogicTree, rows: list[int]) -> Study:
    """For the sites in some `rows` of the job, which share a `tree`."""
    job, sites = tree.job, tree.job.sitecol[rows]
    sources = list(_sources(tree, rows))
    regions = {source.region for source in sources if source.in_range}
    branches = (b for each in tree.model_sets if each.xml for b in each.xml.branches)
    parameters = {name: sites[name] for name in sites.dtype.names or () if name != "sids"}
    study = Study(
        name=Path(job.settings.inputs.get("job_ini", job.path)).name,
        imts=job.imts,
        gsim_sets=[_set(job, each) for each in tree.model_sets if each.region in {"*", *regions}],
        tree_files=[path for branch in branches for path in branch.spec().own_files()],
        sites=SiteParameters(
            parameters,
            np.column_stack([sites["lon"], sites["lat"], sites["depth"]]),
            set(parameters) if "site_model" in job.settings.inputs else set(),
        ),
        sources=sources,
        settings=job.settings,
        given=vars(job.settings),
    )
    if "amplification" in job.settings.inputs:
        with suppress(ValueError):  # the file is gone
            study.amplified_from = float(job.amplification().vs30_ref)
    return study


def _set(job: Datastore, stored: ModelSet) -> GsimSet:
    xml = stored.xml
    found = GsimSet(stored.region, f"{Path(xml.file).name}:{xml.line}" if xml else stored.name)
    found.id = stored.name
    for i, (gsim, weights) in enumerate(zip(stored.gsims, stored.weights, strict=True)):
        place = f"{Path(xml.file).name}:{xml.branches[i].line}" if xml else stored.name
        own: Mapping[str | None, float] = {
            None if imt == "weight" else imt: weight for imt, weight in weights.items()
        }
        found.branches.append(GsimBranch(place, own, unwrap(gsim, job.imts)))
    return found


def _sources(tree: LogicTree, rows: list[int]) -> Iterator[SourceSummary]:
    """For each region, all its sources as one, and from stored ruptures its faults as another."""
    job = tree.job
    stored = {
        name: data.asstr()[:].astype(float) for name, data in job.store["source_mags"].items()
    }
    for i, each in enumerate(tree.model_sets):
        own = [mags for region, mags in stored.items() if each.region in ("*", region)]
        if not sum(map(len, own)):
            continue
        mags = np.concatenate(own)
        whole = SourceSummary(each.region, mags.min(), mags.max(), False)
        if has_ruptures(job):
            found = [ctx for row in rows for _, ctx in ruptures(tree, row, i)]
            whole.in_range = bool(found)
            pairs = (
                np.unique(
                    [getattr(ctx, k, np.full(len(ctx), 90.0)) for k in ("rake", "dip")], axis=1
                )
                for ctx in found
            )
            whole.mechanisms = tuple({tuple(pair) for x in pairs for pair in x.T}) or (THRUST,)
            is_fault = ~np.isin(job.store["source_info"]["code"], POINT_LIKE)
            on_faults = np.concatenate([[], *(ctx.mag[is_fault[ctx.src_id]] for ctx in found)])
            if len(on_faults):
                largest = round(on_faults.max(), 2)
                yield SourceSummary(each.region, largest, largest, True, whole.mechanisms)
        yield whole
