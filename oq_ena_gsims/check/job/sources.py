"""A summary of each of a job's sources, and how near it comes to a site."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely  # type: ignore[import-untyped]
from openquake.commonlib import readinput
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import nrml, sourceconverter
from scipy.spatial import KDTree

from ...findings.study import THRUST, SourceSummary, Study
from .sites import JobSites, xyz

#: Sources whose ruptures the engine builds around a hypocentre.
POINT_LIKE = ("PointSource", "AreaSource", "MultiPointSource")
#: Outlines have a point at least this often, in degrees, and so are right to `SLACK` km.
STEP, SLACK = 0.05, 5.0
#: The points and polygon of a source whose place is not known.
NOWHERE = np.empty((0, 2)), None


@dataclass(kw_only=True)
class Source(SourceSummary):
    #: The name of the engine's class.
    kind: str
    #: Longitudes and latitudes: its points, or its outline. Empty if that is not known.
    points: np.ndarray
    polygon: Any = None
    file: str = ""
    id: str = ""
    #: Earthquakes a year, in a job that draws them. NaN if that is not known.
    rate: float = np.nan
    #: Sources that the engine cannot take apart have the same number here.
    cluster: int | None = None
    #: Whether its group occurs as a whole, at a rate of its own.
    is_clustered: bool = False
    #: An area's spacing of points, in km.
    spacing: float | None = None
    #: Whether that is in the source's own file, and so overrides the job's.
    has_own_spacing: bool = False
    #: The magnitudes in its file that bound a continuous distribution, which is cut into bins.
    binned: tuple[float, ...] = ()
    #: The width of those bins, if that is in its own file and `width_of_mfd_bin` does not apply.
    own_bin_width: float | None = None
    #: How many nodal planes and depths each of its points has, together.
    planes: int = 0
    #: The setting that spaces the mesh of its surface, if it has one.
    mesh: str = ""
    #: The nearest site, and the distance to it in km.
    site: int | None = None
    distance: float = 0.0

    @property
    def reach(self) -> float:
        """How far a rupture may stick out: a whole length by Wells and Coppersmith 1994."""
        return SLACK + (0 if self.is_fault else 10 ** (0.59 * self.highest - 2.44))


def read(settings: OqParam) -> Iterator[Source]:
    ruptures = settings.inputs.get("rupture_model", "")
    if ruptures.endswith(".xml") or settings.rupture_dict:
        rupture = readinput.get_rupture(settings)
        mesh = rupture.surface.mesh
        points = np.column_stack([mesh.lons.ravel(), mesh.lats.ravel()])
        points, polygon = _outline(shapely.multipoints(_unwrapped(points)).convex_hull)
        summary = "*", rupture.mag, rupture.mag, True, _mechanisms(rupture)
        yield Source(*summary, kind="Rupture", points=points, polygon=polygon, mesh=_mesh(rupture))
    elif ruptures.endswith(".csv"):
        for row in pd.read_csv(ruptures, comment="#").itertuples():
            hypocentre = np.array([[row.lon, row.lat]])
            summary = "*", row.mag, row.mag, False, ((row.rake, THRUST[1]),)
            yield Source(*summary, kind="PointSource", points=hypocentre)
    elif "source_model_logic_tree" in settings.inputs or "source_model" in settings.inputs:
        yield from _from_models(settings)


def model_files(settings: OqParam) -> tuple[list[str], set[str]]:
    """The source models' files, and the sources that the tree or the job asks for by name."""
    named = {*settings.source_id, *settings.reqv_ignore_sources}
    if "source_model_logic_tree" not in settings.inputs:
        return list(settings.inputs["source_model"]), named
    info = readinput.logictree.collect_info(settings.inputs["source_model_logic_tree"])
    return list(info.smpaths), named.union(*info.applytosources.values())


def converter(settings: OqParam) -> sourceconverter.SourceConverter:
    """What turns the XML of a source into a source, with the job's settings."""
    return sourceconverter.SourceConverter(
        settings.investigation_time,
        settings.rupture_mesh_spacing,
        settings.complex_fault_mesh_spacing,
        settings.width_of_mfd_bin,
        settings.area_source_discretization,
        settings.minimum_magnitude,
        settings.source_id,
        discard_trts=[name.strip() for name in settings.discard_trts.split(",")],
        floating_x_step=settings.floating_x_step,
        floating_y_step=settings.floating_y_step,
        source_nodes=settings.source_nodes,
        infer_occur_rates=settings.infer_occur_rates,
    )


def _from_models(settings: OqParam) -> Iterator[Source]:
    floor, clusters = settings.minimum_magnitude, 0
    draws_events = settings.calculation_mode.startswith(("event_based", "ebrisk"))
    files, named = model_files(settings)
    tree = settings.inputs.get("source_model_logic_tree")
    # The tree may put a source that it names somewhere else.
    moved = named if tree and b"GeometryAbsolute" in Path(tree).read_bytes() else set()
    for model in nrml.read_source_models(files, converter(settings)):
        for group in model.src_groups:
            clusters += 1
            for source in group:
                region = source.tectonic_region_type
                least = floor.get(region, floor.get("default", 0))
                lowest, highest = source.get_min_max_mag()
                points, polygon = NOWHERE if source.source_id in moved else _footprint(source)
                binned, own_width = bins(getattr(source, "mfd", None), settings.width_of_mfd_bin)
                yield Source(
                    region,
                    max(lowest, least),
                    highest,
                    type(source).__name__ not in POINT_LIKE,
                    _mechanisms(source),
                    kind=type(source).__name__,
                    points=points,
                    polygon=polygon,
                    file=model.fname,
                    id=source.source_id,
                    rate=_rate(source, least) if draws_events else np.nan,
                    cluster=clusters if group.atomic else None,
                    is_clustered=bool(group.cluster),
                    spacing=(spacing := getattr(source, "area_discretization", None)),
                    # The reader hands on the job's own number to an area that has none.
                    has_own_spacing=spacing is not settings.area_source_discretization,
                    binned=binned,
                    own_bin_width=own_width,
                    planes=_planes(source),
                    mesh=_mesh(source, bool(settings.complex_fault_mesh_spacing)),
                )


def bins(mfd: Any, jobs_width: float | None) -> tuple[tuple[float, ...], float | None]:
    """A source's `binned` and `own_bin_width`."""
    if type(mfd).__name__ in ("TruncatedGRMFD", "TaperedGRMFD"):
        return (mfd.min_mag, mfd.max_mag), None
    if type(mfd).__name__ == "YoungsCoppersmith1985MFD":  # whose box is 0.5 wide
        return (mfd.min_mag, mfd.char_mag - 0.25, mfd.char_mag + 0.25), mfd.bin_width
    if getattr(mfd, "kind", "") == "truncGutenbergRichterMFD":
        # The reader hands on the job's own number to a multi-point source that has none.
        width = max(mfd.kwargs["bin_width"])
        limits = tuple({*mfd.kwargs["min_mag"], *mfd.kwargs["max_mag"]})
        return limits, None if width is jobs_width else float(width)
    return (), None


def _planes(source: Any) -> int:
    if type(source).__name__ not in POINT_LIKE:
        return 0
    return len(source.nodal_plane_distribution.data) * len(source.hypocenter_distribution.data)


def _mesh(source: Any, has_complex_spacing: bool = False) -> str:
    if type(source).__name__ == "MultiFaultSource":  # whose sections are in another file
        return "rupture_mesh_spacing"
    ruptures = [rupture for rupture, _ in getattr(source, "data", ())] or [source]
    surfaces = [getattr(each, "surface", each) for each in ruptures]
    parts = (part for each in surfaces for part in getattr(each, "surfaces", [each]))
    kinds = {type(part).__name__ for part in parts} - {"PlanarSurface", *POINT_LIKE}
    is_complex = has_complex_spacing and not hasattr(source, "data")
    if is_complex and kinds & {"ComplexFaultSource", "ComplexFaultSurface"}:
        return "complex_fault_mesh_spacing"
    return "rupture_mesh_spacing" if kinds else ""


def _rate(source: Any, least: float) -> float:
    if not hasattr(source, "mfd"):
        return np.nan
    return sum(rate for mag, rate in source.mfd.get_annual_occurrence_rates() if mag >= least)


def _mechanisms(source: Any) -> tuple[tuple[float, float], ...]:
    """Where a source has no one rake or dip, it is taken for a thrust, which hides no finding."""
    if hasattr(source, "nodal_plane_distribution"):
        return tuple((plane.rake, plane.dip) for _, plane in source.nodal_plane_distribution.data)
    dip = (
        source.surface.get_dip()
        if hasattr(source, "surface")
        else getattr(source, "dip", THRUST[1])
    )
    return ((getattr(source, "rake", THRUST[0]), dip),)


def _footprint(source: Any) -> tuple[np.ndarray, Any]:
    kind = type(source).__name__
    if kind == "PointSource":
        return np.array([[source.location.longitude, source.location.latitude]]), None
    if kind == "MultiPointSource":
        return np.column_stack([source.mesh.lons, source.mesh.lats]), None
    try:
        corners = np.column_stack([source.polygon.lons, source.polygon.lats])
        return _outline(shapely.Polygon(_unwrapped(corners)))
    except Exception:  # a multi-fault source has its geometry elsewhere; others may be degenerate
        return NOWHERE


def _unwrapped(points: np.ndarray) -> np.ndarray:
    """With longitudes from 0 to 360, if they cross the date line."""
    points = points[np.isfinite(points).all(axis=1)]
    crosses = np.ptp(points[:, 0]) > 180
    return np.column_stack([points[:, 0] % 360, points[:, 1]]) if crosses else points


def _outline(shape: Any) -> tuple[np.ndarray, Any]:
    return shapely.get_coordinates(shapely.segmentize(shape, STEP)), shape


def _inside(polygon: Any, points: np.ndarray) -> np.ndarray:
    west, south, east, north = polygon.bounds
    lons, lats = points[:, 0] % 360 if east > 180 else points[:, 0], points[:, 1]
    boxed = np.flatnonzero((lons >= west) & (lons <= east) & (lats >= south) & (lats <= north))
    return boxed[shapely.contains_xy(polygon, lons[boxed], lats[boxed])]


def measure_distances(sources: list[Source], sites: JobSites, job: Study) -> None:
    """Give each source its nearest site, and mark the sites that some source may reach."""
    located = [source for source in sources if len(source.points)]
    if not located or not len(sites) or job.farthest("*") is None:
        return
    distances, index = KDTree(xyz(sites.points)).query(
        xyz(np.concatenate([source.points for source in located]))
    )
    limits = {region: job.farthest(region) or 0 for region in {s.region for s in located}}
    start = 0
    for source in located:
        best = start + distances[start : start + len(source.points)].argmin()
        start += len(source.points)
        source.distance, source.site = distances[best], index[best]
        if source.polygon and len(inside := _inside(source.polygon, sites.points)):
            source.distance, source.site = 0.0, inside[len(inside) // 2]
        source.in_range = source.distance - source.reach <= limits[source.region]
    if len(located) == len(sources):
        sites.reached = reached(sources, sites.points, job)


def reached(sources: list[Source], points: np.ndarray, job: Study) -> np.ndarray:
    """Which of some places a source may reach."""
    found = np.zeros(len(points), bool)
    alike = defaultdict(list)
    for source in sources:
        alike[source.region, source.reach].append(source.points)
        if source.polygon:
            found[_inside(source.polygon, points)] = True
    for (region, reach), outlines in sorted(alike.items(), key=lambda item: -len(item[1])):
        if not found.all():
            limit = (job.farthest(region) or np.inf) + reach
            tree = KDTree(xyz(np.concatenate(outlines)))
            found[~found] = tree.query(xyz(points[~found]), distance_upper_bound=limit)[0] < limit
    return found
