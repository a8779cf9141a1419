"""A job with few sites, sources, events and assets, and everything else as it was."""

import copy
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openquake.commonlib import readinput
from openquake.risklib.asset import Exposure

from ...findings import Study
from ...findings.hazard_trials import is_convolved
from ..job import Job
from ..job.sites import nearest, places, xyz
from ..job.sources import Source, model_files
from .sample_files import Copies, with_points, with_spacing

#: How many of each the smallest sample aims at. A larger sample has `scale` times as many.
SITES, SOURCES, POINTS, RUPTURES, EVENTS, FIELDS, ASSETS = 12, 6, 40, 2000, 200, 10, 50
#: With fewer events than this, whether the job gets any depends on its own draw.
FEW_EVENTS = 20
#: The engine convolves each path, intensity measure and site in turn, and this many take a second.
CONVOLVED = 100
FLOATING = ("SimpleFaultSource", "ComplexFaultSource", "KiteFaultSource")


@dataclass
class Sample:
    params: dict[str, Any]
    #: How many of how many it has of each thing that was cut.
    kept: dict[str, tuple[int, int]] = field(default_factory=dict)
    #: Whether areas, grids or faults have fewer ruptures.
    coarser: bool = False

    @property
    def whole(self) -> bool:
        return not (self.kept or self.coarser)

    def note(self, what: str, kept: int, of: int) -> None:
        if kept != of:
            self.kept[what] = kept, of


def shrink(job: Job, folder: Path, scale: int) -> Sample:
    """Write the inputs that change in `folder`."""
    sample, copies = Sample(copy.deepcopy(job.params)), Copies(folder)
    sources = job.sources
    from_models = bool(sources and sources[0].file)
    if from_models and not _events(job, sources) < FEW_EVENTS:
        if "delta_rates" not in job.settings.inputs:  # which numbers the ruptures
            sources = _some_sources(job, scale)
            rates = _write_sources(job, sources, sample, copies, scale)
            _set_catalogues(job, sources, rates, sample, scale)
    elif not from_models:
        sources = sorted(sources, key=lambda source: source.distance)[: SOURCES * scale]
    if job.mode.startswith("scenario") and job.sources:
        fields = getattr(job.settings, "number_of_ground_motion_fields", 0)
        if fields > FIELDS * scale:
            sample.params["number_of_ground_motion_fields"] = str(FIELDS * scale)
            sample.note("fields", FIELDS * scale, fields)
    # A network needs all its nodes, and a file of perils lists the assets' places.
    linked = (
        job.settings.infrastructure_connectivity_analysis or "multi_peril" in job.settings.inputs
    )
    if len(job.sites) and not linked:
        sites = _some_sites(job, sources, SITES * scale)
        if job.sites.assets is not None:
            sites = _write_assets(job, sites, sample, copies, scale)
        if len(sites) < len(job.sites) and job.sites.origin != "other":
            write_sites(job, sites, sample, copies)
        # Every branch is still tried afterwards, on rock.
        if is_slow_to_convolve(job, len(sites)) and job.settings.rlz_index is None:
            sample.params |= {"number_of_logic_tree_samples": "2", "num_rlzs_disagg": "0"}
            sample.note("paths of the ground-motion tree", 2, _gsim_paths(job))
    return sample


def _gsim_paths(study: Study) -> int:
    return math.prod(len(x.branches) for x in study.gsim_sets if not getattr(x, "tree", ""))


def path_count(study: Study) -> int:
    """Through both logic trees, whether or not the job samples them."""
    return _gsim_paths(study) * readinput.get_source_model_lt(study.settings).num_paths


def is_slow_to_convolve(job: Job, sites: int) -> bool:
    paths = job.settings.number_of_logic_tree_samples or _gsim_paths(job)
    return is_convolved(job) and paths > 2 and paths * len(job.imts) * sites > CONVOLVED


def _groups(sources: Iterable[Source], *attributes: str) -> Iterable[list[Source]]:
    groups = defaultdict(list)
    for source in sources:
        groups[tuple(getattr(source, name) for name in attributes)].append(source)
    return groups.values()


def _some_sources(job: Job, scale: int) -> list[Source]:
    """The nearest in each region, file and kind, the extremes, and those asked for by name."""
    ordered = sorted(job.sources, key=lambda source: (not source.in_range, source.distance))
    named = model_files(job.settings)[1]
    kept = [source for source in ordered if source.id in named]
    kept += [group[0] for group in _groups(ordered, "file", "region")]
    kept += [group[0] for group in _groups(ordered, "kind", "region")]
    for group in _groups(ordered, "region"):
        kept += group[: SOURCES * scale]
        kept += [min(group, key=lambda s: s.lowest), max(group, key=lambda s: s.highest)]
    chosen, clusters = set(map(id, kept)), {source.cluster for source in kept} - {None}
    return [source for source in ordered if id(source) in chosen or source.cluster in clusters]


def _extent(source: Source) -> float:
    return float(np.linalg.norm(np.ptp(xyz(source.points), axis=0))) if len(source.points) else 0


def _write_sources(
    job: Job, kept: list[Source], sample: Sample, copies: Copies, scale: int
) -> list[float]:
    """Returns the sources' rates as they are written."""
    dropped = {(s.file, s.id) for s in job.sources} - {(s.file, s.id) for s in kept}
    spacings, points, rates = {}, {}, []
    for source in kept:
        key, most = (source.file, source.id), POINTS * scale
        rates.append(source.rate)
        if source.spacing and source.polygon:
            km2 = source.polygon.area * 111.2**2 * math.cos(math.radians(source.points[0, 1]))
            # No wider than would leave a site out of range, or a thin area without points.
            spacing = min(
                math.sqrt(km2 / most),
                (job.farthest(source.region) or math.inf) / 2,
                km2 / _extent(source) / 2,
            )
            if spacing > 1.5 * source.spacing:
                spacings[key] = spacing
        elif source.kind == "MultiPointSource" and len(source.points) > most:
            sites = source.points[:1] if source.site is None else job.sites.points[[source.site]]
            near = np.sort(np.argsort(nearest(sites, source.points)[0], kind="stable")[:most])
            points[key] = near, len(source.points)
            rates[-1] *= most / len(source.points)
    sample.note("sources", len(kept), len(job.sources))
    sample.coarser = _coarsen_faults(job, kept, sample, scale) or bool(spacings or points)
    if not (dropped or spacings or points):
        return rates

    def edit(key: tuple[str, str], text: bytes) -> bytes:
        if key in spacings:
            return with_spacing(text, spacings[key])
        return b"" if key in dropped else with_points(text, *points[key]) if key in points else text

    write_source_files(job, sample, copies, edit)
    return rates


def write_source_files(
    job: Job, sample: Sample, copies: Copies, edit: Callable[[tuple[str, str], bytes], bytes]
) -> None:
    """Copies in which `edit`, given a source's file and ID, has changed its text."""
    for file in model_files(job.settings)[0]:
        copies.xml(file, "Source", lambda name, text, file=file: edit((file, name), text))  # type: ignore[misc]
        if (ruptures := Path(file).with_suffix(".hdf5")).exists():
            copies.whole(ruptures)
    inputs = sample.params["inputs"]
    if "source_model_logic_tree" in inputs:
        inputs["source_model_logic_tree"] = copies.whole(inputs["source_model_logic_tree"])
    else:
        inputs["source_model"] = [str(copies.path(file)) for file in inputs["source_model"]]


def _coarsen_faults(job: Job, kept: list[Source], sample: Sample, scale: int) -> bool:
    """Widen the mesh of long faults, as far as their smallest ruptures allow."""
    now = {"rupture_mesh_spacing": job.settings.rupture_mesh_spacing}
    now["complex_fault_mesh_spacing"] = job.settings.complex_fault_mesh_spacing or 0
    new = dict(now)
    for key in now:
        is_complex = key.startswith("complex")
        faults = [s for s in kept if s.kind in FLOATING and is_complex == ("Complex" in s.kind)]
        if faults:
            # A fault some 20 km wide has a rupture at each node, for some ten magnitudes.
            wanted = math.sqrt(sum(map(_extent, faults)) * 200 / (RUPTURES * scale))
            # The side of a square rupture, whose area in km² is about 10^(M - 4).
            side = 10 ** (min(fault.lowest for fault in faults) / 2 - 2)
            new[key] = max(now[key] or now["rupture_mesh_spacing"], min(wanted, side, 10))
    if all(new[key] < 1.5 * (now[key] or now["rupture_mesh_spacing"]) for key in now):
        return False
    new["complex_fault_mesh_spacing"] = max(new.values())
    sample.params |= {key: f"{value:.3f}" for key, value in new.items()}
    return True


def _years(job: Job) -> float:
    """The years that one catalogue for each path stands for."""
    paths = job.settings.number_of_logic_tree_samples or _gsim_paths(job) or 1
    return (job.settings.investigation_time or 1) * paths


def _events(job: Job, sources: list[Source]) -> float:
    """How many events the job expects. NaN if that is not known, or it draws none."""
    rate = sum(source.rate for source in sources if source.in_range)
    return rate * _years(job) * job.settings.ses_per_logic_tree_path


def _set_catalogues(
    job: Job, kept: list[Source], rates: list[float], sample: Sample, scale: int
) -> None:
    """Enough events in each region, but never more in all than the job itself expects."""
    each: dict[str, float] = defaultdict(float)
    for source, rate in zip(kept, rates, strict=True):
        if source.in_range and rate:
            each[source.region] += rate * _years(job)
    total, own = sum(each.values()), job.settings.ses_per_logic_tree_path
    if not total > 0 or math.isnan(expected := _events(job, job.sources)):
        return
    events = EVENTS * scale
    wanted = min(max(events / total, 10 * scale / min(each.values())), 10 * events / total)
    if wanted * total >= expected and sample.whole:
        return
    count = min(math.ceil(min(wanted, expected / total)), 2**31)
    longest = max(job.settings.return_periods, default=0)  # which the catalogues must span
    count = max(count, min(own, math.ceil(longest / (job.settings.investigation_time or 1))))
    sample.params["ses_per_logic_tree_path"] = str(count)
    if count != own:
        sample.kept["expected events"] = round(count * total), round(expected)


def _some_sites(job: Job, sources: list[Source], count: int) -> np.ndarray:
    """Those nearest the sources, one of each category, the extremes, and a spread of the rest."""
    sites = job.sites
    if len(sites) <= count:
        return np.arange(len(sites))
    kept = [group[0].site for group in _groups(sources, "region")]
    kept += [source.site for source in sources[:count]]
    if sites.gaps is not None:
        kept.append(sites.gaps.argmax())
    usable = np.arange(len(sites))
    if sites.reached is not None and sites.reached.any():
        usable = usable[sites.reached]
    for name in sorted(sites.from_model - {"site_id", "custom_site_id", "sids", "geohash"}):
        values = sites.parameters[name]
        if values.dtype.kind == "f":
            for among in (np.arange(len(sites)), usable):
                order = among[np.argsort(values[among], kind="stable")]  # which puts NaN last
                kept += [order[0], order[-1], order[max(np.isfinite(values[order]).sum() - 1, 0)]]
        else:
            kept += list(usable[np.unique(values[usable], return_index=True)[1]][: 20 * count])
    chosen = {site for site in kept if site is not None}
    for site in usable[np.linspace(0, len(usable) - 1, count).astype(int)]:
        if len(chosen) < count:
            chosen.add(site)
    return np.array(sorted(chosen))


def _write_assets(
    job: Job, sites: np.ndarray, sample: Sample, copies: Copies, scale: int
) -> np.ndarray:
    """One at each site, of each taxonomy and policy, and the farthest. Returns their sites."""
    assets, at = job.sites.assets, job.sites.asset_sites
    if len(assets) <= ASSETS * scale:
        return np.arange(len(job.sites))
    on_sites = np.flatnonzero(np.isin(at, sites))
    kept = [*on_sites[np.unique(at[on_sites], return_index=True)[1]], job.sites.asset_gaps.argmax()]
    kept += list(on_sites[: ASSETS * scale])
    preferred = np.concatenate([on_sites, np.arange(len(assets))])  # so as to add few sites
    for tag in {"taxonomy", "policy"} & set(assets.dtype.names):
        kept += list(preferred[np.unique(assets[tag][preferred], return_index=True)[1]])
    files = sample.params["inputs"]["exposure"]
    written = []
    for i, header in enumerate(Exposure.read_headers(files)):
        prefix = f"E{i + 1:02}_" if len(files) > 1 else ""  # the engine's, to tell the files apart
        ids = {each.decode().removeprefix(prefix) for each in assets["id"][kept]}
        column = next((own for own, name in header.fieldmap.items() if name == "id"), "id")
        names = [name for data in header.datafiles for name in copies.rows(data, column, ids)]

        def edit(name: str, text: bytes, ids: set[str] = ids, names: list[str] = names) -> bytes:
            if names and name not in ids:
                return b""
            names.append(name)
            return text

        files[i] = copies.xml(files[i], "asset", edit)
        written += [(prefix + name).encode() for name in names]
    is_written = np.isin(assets["id"], written)
    sample.note("assets", is_written.sum(), len(assets))
    return np.unique(at[is_written])


def write_sites(job: Job, kept: np.ndarray, sample: Sample, copies: Copies) -> None:
    sites, params, inputs = job.sites, sample.params, sample.params["inputs"]
    if sites.origin in ("sites", "grid"):
        # A grid keeps its spacing, by which the engine judges how near a site model must be.
        params["sites"] = ", ".join(" ".join(map(str, row)) for row in sites.points[kept].tolist())
        if sites.assets is None:
            params.pop("region", None)
            params.pop("region_constraint", None)
        if params.get("siteid"):
            params["siteid"] = " ".join(job.settings.siteid[i] for i in kept)
    if sites.model is not None:
        rows = sites.rows[kept]
        if "station_data" in inputs:
            stations = pd.read_csv(inputs["station_data"])[["LONGITUDE", "LATITUDE"]].to_numpy()
            rows = np.concatenate([rows, nearest(places(sites.model), stations)[1]])
        file = copies.site_model(job.settings.inputs["site_model"][0], sites.model[np.unique(rows)])
        inputs |= {"sites": file} if "sites" in inputs else {"site_model": [file]}
    params.pop("tile_spec", None)
    if len(sites) > job.settings.max_sites_disagg and job.mode != "disaggregation":
        # The engine has one way for few sites and another for many. Stay on the job's.
        params["max_sites_disagg"] = str(min(job.settings.max_sites_disagg, len(kept) - 1))
    sample.note("sites", len(kept), len(sites))
