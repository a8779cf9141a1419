"""A finished job, as the rules need it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...engine.layers import unwrap
from ...engine.quiet import quietly
from ...findings import Input, in_order, of_study
from ...findings.applying import Rule
from ...findings.hazard_rules import LEAST_MAGNITUDE, magnitude_limits
from ...findings.hazard_trials import LEVELS, SOIL_LEVELS, HazardTrials, MeanCurves, Values
from ...findings.study import (
    THRUST,
    Design,
    GsimBranch,
    GsimSet,
    SiteParameters,
    SourceSummary,
    Study,
)
from ...results.contributions import exceedance_rates
from ...results.curves import probabilities
from ...results.datastore import FinishedJob, source_outline
from ...results.datastore.convolution import convolved
from ...results.datastore.realizations import hazards
from ...results.datastore.refusals import NoShares
from ...results.datastore.ruptures import has_ruptures, rupture_sets
from ...results.datastore.sources import dependent_groups
from ...results.datastore.tree import LogicTree
from ..job import sources


def finished_study(tree: LogicTree, rows: list[int], design: Design) -> Study:
    """For the sites in some `rows` of the job, which share a `tree`."""
    job, sites, inputs = tree.job, tree.job.sitecol[rows], tree.job.settings.inputs
    branches = (b for each in tree.model_sets if each.xml for b in each.xml.branches)
    parameters = {name: sites[name] for name in sites.dtype.names or () if name != "sids"}
    study = Study(
        name=Path(inputs.get("job_ini", job.path)).name,
        imts=job.imts,
        gsim_sets=[_set(tree, i) for i in range(len(tree.model_sets))],
        tree_files=[path for branch in branches for path in branch.spec().own_files()],
        sites=SiteParameters(
            parameters,
            np.column_stack([sites["lon"], sites["lat"], sites["depth"]]),
            set(parameters) if "site_model" in inputs else set(),
        ),
        sources=list(_sources(tree, rows)),
        source_ids=source_outline.source_ids(job),
        has_clusters=source_outline.has_clusters(job),
        has_dependent_sources=bool(dependent_groups(job)),
        engine=job.origin()["engine_version"],
        settings=job.settings,
        given=vars(job.settings),
        finished=job,
        design=design,
    )
    with suppress(Exception):  # the engine's reader of the source tree has no one kind of error
        if all(Path(file).is_file() for file in sources.model_files(job.settings)[0]):
            study.also_has |= Input.SOURCE_FILES
    if "amplification" in inputs:
        with suppress(ValueError):  # the file is gone
            study.amplified_from = float(job.amplification().vs30_ref)
    _restore_small_magnitudes(study, job)
    try:
        if job.levels.shape[1] > 1:
            study.hazard = _hazard(job, rows, probabilities(design.return_periods, job.years))
    except ValueError as refusal:
        # No report will be written, so the refusal has to carry what its first page would.
        found = in_order(of_study(replace(study, design=Design()), _needs_no_design))
        if errors := [str(each) for each in found if each.severity == "error" and not each.stops]:
            raise ValueError("\n".join([f"{refusal}. The job has errors:", *errors])) from refusal
        raise
    return study


def _needs_no_design(rule: Rule) -> bool:
    return all(Input.DESIGN not in rule.needs | code.needs for code in rule.codes)


def _hazard(job: FinishedJob, rows: list[int], design_poes: np.ndarray) -> HazardTrials:
    mean: dict[int, np.ndarray] = {}
    tail: dict[int, np.ndarray] = {}
    numbers = job.sitecol["sids"][rows].tolist()
    for hazard in hazards(job, rows):
        mean.update(zip(hazard.rows, hazard.mean, strict=True))
        last = [hazard.on_rock(m)[..., -1] @ hazard.tree.weights(x) for m, x in enumerate(job.imts)]
        tail.update(zip(hazard.rows, np.transpose(last), strict=True))

    def with_levels(values: Values) -> MeanCurves | None:
        rock, soil = values.get(LEVELS, job.rock_levels), values.get(SOIL_LEVELS, job.levels)
        try:
            table = exceedance_rates(job, dict(zip(job.imts, rock, strict=True)), numbers)
        except NoShares:
            return None
        curves = table.groupby(["site", "imt"])["poe"].agg(list)
        poes = np.array([[curves[site, imt] for imt in job.imts] for site in numbers])
        if not job.is_amplified:
            return MeanCurves(rock, poes)
        return MeanCurves(soil, convolved(job, rows, rock, poes, soil[0]))

    def with_values(every: list[Values], _: float) -> list[MeanCurves | None]:
        keys = (("levels", *numbers, *((k, v.tobytes()) for k, v in x.items())) for x in every)
        return [job.keep(k, partial(with_levels, x)) for k, x in zip(keys, every, strict=True)]

    curves = MeanCurves(job.levels, np.array([mean[row] for row in rows]))
    tails = np.array([tail[row] for row in rows])
    return HazardTrials(curves, design_poes, numbers, with_values, rock_tail=tails)


def _restore_small_magnitudes(study: Study, job: FinishedJob) -> None:
    """The datastore lists none below those of `maximum_distance`, so they need the source files."""
    floor = job.settings.minimum_magnitude
    for source in study.sources:
        low, step = magnitude_limits(study, source.region)[1], job.settings.width_of_mfd_bin or 0.5
        least = max(LEAST_MAGNITUDE, floor.get(source.region, floor.get("default", 0)))
        if least < low and source.lowest <= low + step and not source.is_fault:
            with suppress(Exception), quietly():  # the files are gone, or have been changed
                written = job.keep("sources in files", lambda: list(sources.read(job.settings)))
                source.lowest = min(s.lowest for s in written if source.region in ("*", s.region))


def _set(tree: LogicTree, number: int) -> GsimSet:
    stored = tree.model_sets[number]
    xml, drawn = stored.xml, set(tree.branch[:, number].tolist())
    found = GsimSet(stored.region, f"{Path(xml.file).name}:{xml.line}" if xml else stored.name)
    found.id = stored.name
    for i, (gsim, weights) in enumerate(zip(stored.gsims, stored.written, strict=True)):
        place = f"{Path(xml.file).name}:{xml.branches[i].line}" if xml else stored.name
        found.branches.append(GsimBranch(place, weights, unwrap(gsim, tree.job.imts), i in drawn))
    return found


def _sources(tree: LogicTree, rows: list[int]) -> Iterator[SourceSummary]:
    """For each region, all its sources as one, and from stored ruptures its faults as another."""
    job = tree.job
    stored = source_outline.magnitudes(job)
    for i, each in enumerate(tree.model_sets):
        own = [mags for region, mags in stored.items() if each.region in ("*", region)]
        if not sum(map(len, own)):
            continue
        mags = np.concatenate(own)
        whole = SourceSummary(each.region, mags.min(), mags.max(), False)
        if (found := _contexts(tree, rows, i)) is not None:
            whole.in_range = bool(found)
            pairs = (
                np.unique(
                    [getattr(ctx, k, np.full(len(ctx), 90.0)) for k in ("rake", "dip")], axis=1
                )
                for ctx in found
            )
            whole.mechanisms = tuple({tuple(pair) for x in pairs for pair in x.T}) or (THRUST,)
            is_fault = source_outline.are_faults(job)
            on_faults = np.concatenate([[], *(ctx.mag[is_fault[ctx.src_id]] for ctx in found)])
            if len(on_faults):
                largest = round(on_faults.max(), 2)
                yield SourceSummary(each.region, largest, largest, True, whole.mechanisms)
        yield whole


def _contexts(tree: LogicTree, rows: list[int], model_set: int) -> list[np.recarray] | None:
    """A region's ruptures, or None if they are not known.

    The stored rows will not do: in a mutually exclusive group their `src_id` is not the source's.
    """
    if not has_ruptures(tree.job):
        return None
    try:
        return [each.ctx for row in rows for each in rupture_sets(tree, row, model_set)]
    except NoShares:
        return None
