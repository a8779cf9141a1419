"""A job as it is written, with its real sources, at the few sites that best show its errors."""

import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...findings.hazard_trials import LEVELS
from ..job import Job
from ..job.sites import JobSites, nearest
from ..job.sources import Source, measure_distances, model_files
from .sample_files import Copies, with_bin_width
from .sample_job import Sample, is_slow_to_convolve, write_sites, write_source_files
from .thinned_sources import FEW_POINT_SOURCES

#: How many sites. Each adds to the points and ruptures that stand in for a source that is thinned.
SITES, SITES_IF_THINNED = 10, 3
THINNED = ("AreaSource", "MultiPointSource", "SimpleFaultSource", "ComplexFaultSource")
#: In km. No source beyond this is tried, unless the job's own `maximum_distance` reaches it.
FARTHEST = 1000.0
#: Leaving out fewer sources than this saves less than copying their files costs.
WORTH_CUTTING = 50
#: Work that comes after the hazard curves.
LATER_WORK = ("postproc_func", "postproc_args", "postrisk_func", "postrisk_args", "exports")
#: What a classical run does without: disaggregation, fields and risk.
NOT_CLASSICAL = (
    *("poes_disagg", "iml_disagg", "disagg_by_src", "rlz_index", "num_rlzs_disagg"),
    *("hazard_curves_from_gmfs", "compare_with_classical", "minimum_intensity", "extreme_gmv"),
    *("ground_motion_correlation_model", "ground_motion_correlation_params", "secondary_perils"),
    *("aggregate_by", "reaggregate_by", "collect_rlzs", "total_losses", "return_periods"),
    *("hazard_maps", "uniform_hazard_spectra", "poes", "intensity_measure_types"),
    "mean_hazard_curves",  # an older name of `mean`, and the engine refuses both
)
HAZARD_INPUTS = (
    *("job_ini", "source_model_logic_tree", "source_model", "gsim_logic_tree", "site_model"),
    *("sites", "reqv", "amplification"),
)


@dataclass
class FewSites:
    params: dict[str, Any]
    #: The longitude and latitude of each site.
    points: np.ndarray
    #: Those that may come within `farthest` km, with their distances from these sites.
    sources: list[Source]
    farthest: float
    #: The file and ID of each source that is left out.
    dropped: set[tuple[str, str]]


def few_sites(job: Job, folder: Path, every_site: bool) -> FewSites:
    """Write the inputs that change in `folder`."""
    sample, copies = Sample(copy.deepcopy(job.params)), Copies(folder)
    rows = np.arange(len(job.sites)) if every_site else _chosen(job)
    if job.sites.assets is not None:  # the engine drops a site whose assets are all far from it
        is_near = job.sites.asset_gaps <= max(job.settings.asset_hazard_distance.values())
        kept = np.intersect1d(rows, job.sites.asset_sites[is_near])
        rows = kept if len(kept) else rows
    points = job.sites.points[rows]
    if len(rows) < len(job.sites) or job.sites.assets is not None:
        origin = "sites" if job.sites.assets is not None else job.sites.origin
        sites = replace(job.sites, origin=origin, assets=None)
        write_sites(replace(job, sites=sites), rows, sample, copies)
        if job.mode in ("classical", "disaggregation"):  # or most assets would have no site
            sample.params["inputs"].pop("exposure", None)
    sources = [copy.copy(source) for source in job.sources]
    measure_distances(sources, JobSites(points=points), job)
    gaps = np.array([source.distance - source.reach for source in sources])
    own = job.farthest("*") or FARTHEST
    # In a model of many sources, 1,000 km may hold ten times as many as the job computes.
    most = 3 * (gaps <= own).sum() + 100
    tried = (km for km in (FARTHEST, min(2 * own, FARTHEST)) if (gaps <= km).sum() <= most)
    farthest = max(own, next(tried, min(1.5 * own, FARTHEST)))
    near = [source for source, gap in zip(sources, gaps, strict=True) if gap <= farthest]
    dropped = set()
    # The engine lays its grid of point sources over all of them.
    if len(sources) - len(near) > WORTH_CUTTING and not job.settings.ps_grid_spacing:
        dropped = _dropped(job, sources, near)
        write_source_files(job, sample, copies, lambda key, text: b"" if key in dropped else text)
    params = {key: value for key, value in sample.params.items() if key not in LATER_WORK}
    if is_slow_to_convolve(job, len(rows)):
        params = on_rock(params)
    return FewSites(params, points[:, :2], near, farthest, dropped)


def inputs_with_bins(job: Job, few: FewSites, width: float, folder: Path) -> dict[str, Any]:
    """The inputs that change if no source's own magnitude bins are wider than `width`."""
    coarse = {(x.file, x.id) for x in few.sources if (x.own_bin_width or 0) > width}

    def edit(key: tuple[str, str], text: bytes) -> bytes:
        return b"" if key in few.dropped else with_bin_width(text, width) if key in coarse else text

    sample = Sample(copy.deepcopy(job.params))
    write_source_files(job, sample, Copies(folder), edit)
    return {k: v for k, v in sample.params["inputs"].items() if k.startswith("source_model")}


def _chosen(job: Job) -> np.ndarray:
    """Those nearest to a fault and to any other source, the farthest in range, and a spread."""
    sites, sources = job.sites, [x for x in job.sources if x.in_range and x.site is not None]
    is_thinned = len(sources) > FEW_POINT_SOURCES or any(x.kind in THINNED for x in sources)
    count = SITES_IF_THINNED if is_thinned else SITES
    if len(sites) <= count:
        return np.arange(len(sites))
    sources.sort(key=lambda source: (round(source.distance), -source.highest))
    wanted = [next((x.site for x in sources if x.is_fault == kind), None) for kind in (True, False)]
    usable = np.arange(len(sites))
    if sites.reached is not None and sites.reached.any():
        usable = usable[sites.reached]
    if sources:
        # From the faults if there are any, since an area may well hold every site.
        among = [x for x in sources if x.is_fault] or sources
        km = nearest(np.concatenate([x.points for x in among]), sites.points[usable])[0]
        limit = max(job.farthest(x.region) or np.inf for x in among)
        wanted.append(usable[np.where(km < limit, km, 0).argmax()])
    if "vs30" in sites.from_model:
        vs30 = sites.parameters["vs30"][usable]
        wanted += [usable[vs30.argmin()], usable[vs30.argmax()]]
    wanted += list(usable[np.linspace(0, len(usable) - 1, count).astype(int)])
    chosen = list(dict.fromkeys(site for site in wanted if site is not None))[:count]
    # Each label has its own logic tree. Engine 3.23 has none.
    if getattr(job.settings, "site_labels", None) and "ilabel" in sites.parameters:
        labels = sites.parameters["ilabel"]
        firsts = usable[np.unique(labels[usable], return_index=True)[1]]
        chosen += [site for site in firsts if labels[site] not in labels[chosen]]
    return np.array(sorted(chosen))


def _dropped(job: Job, sources: list[Source], near: list[Source]) -> set[tuple[str, str]]:
    """The file and ID of each far source that neither the logic trees nor a cluster needs."""
    named = model_files(job.settings)[1]
    kept = [*near, *{(source.file, source.region): source for source in sources}.values()]
    kept += [source for source in sources if source.id in named or source.cluster is not None]
    return {(x.file, x.id) for x in sources} - {(x.file, x.id) for x in kept}


def on_rock(params: dict[str, Any]) -> dict[str, Any]:
    inputs = {key: file for key, file in params["inputs"].items() if key != "amplification"}
    return {k: v for k, v in params.items() if k != "soil_intensities"} | {"inputs": inputs}


def as_classical(job: Job, params: dict[str, Any]) -> dict[str, Any]:
    """The job that computes the same mean hazard curves, and nothing more."""
    params = {key: value for key, value in params.items() if key not in NOT_CLASSICAL}
    inputs = {key: file for key, file in params["inputs"].items() if key in HAZARD_INPUTS}
    params |= {"calculation_mode": "classical", "mean": "true", "inputs": inputs}
    if job.draws_motions:  # from every rupture as it is, with none of the classical shortcuts
        params = on_rock(params) | {"ps_grid_spacing": "0", "pointsource_distance": "1000"}
    return params


def as_scenario(job: Job, params: dict[str, Any]) -> dict[str, Any]:
    """Without any assets."""
    kept = (*HAZARD_INPUTS, "rupture_model", "station_data")
    inputs = {key: file for key, file in params["inputs"].items() if key in kept}
    if not (params.get("intensity_measure_types") or params.get(LEVELS)):  # but in a risk model
        params = params | {"intensity_measure_types": ", ".join(job.imts)}
    params = {k: v for k, v in params.items() if k not in ("secondary_perils", "sec_peril_params")}
    # With more sites than that, the engine would draw the fields one at a time.
    return params | {"inputs": inputs, "max_sites_disagg": "10000"}
