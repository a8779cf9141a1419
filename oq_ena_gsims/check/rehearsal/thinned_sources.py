"""The engine's calculators, with one more step: sources are given fewer points or ruptures.

It comes after the engine has read the sources and applied their logic tree, so whatever the
engine does to a source, rightly or wrongly, is still done.
"""

import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import shapely  # type: ignore[import-untyped]
from openquake.calculators import base
from openquake.hazardlib.calc.filters import SourceFilter
from openquake.hazardlib.geo import Mesh, geodetic
from openquake.hazardlib.geo.utils import get_longitudinal_extent
from openquake.hazardlib.mfd import ArbitraryMFD
from openquake.hazardlib.mfd.multi_mfd import MultiMFD
from openquake.hazardlib.source import (
    AreaSource,
    CharacteristicFaultSource,
    ComplexFaultSource,
    MultiPointSource,
    PointSource,
    SimpleFaultSource,
)
from openquake.hazardlib.tom import PoissonTOM
from scipy.spatial.distance import cdist

from . import thinning

#: A fault with no more ruptures than this keeps them all.
FEW_RUPTURES = 200
#: A group with more point sources than this is thinned as if it were one grid.
FEW_POINT_SOURCES = 500
#: Under this truncation the chance of exceeding is nearly a step in distance, and thinning, which
#: keeps smooth functions of distance, moves a motion by 3%.
LEAST_TRUNCATION = 1
#: In km. Under this `maximum_distance` the ruptures at its edge matter, and thinning keeps only
#: roughly which are in range. At 50 km that has moved a motion by 22%.
LEAST_REACH = 100
#: What the ruptures of a point source depend on, besides its place and magnitudes.
KIND = (
    *("nodal_plane_distribution", "hypocenter_distribution", "magnitude_scaling_relationship"),
    *("upper_seismogenic_depth", "lower_seismogenic_depth", "rupture_aspect_ratio"),
    *("temporal_occurrence_model", "scaling_rate"),
)


class Alike(NamedTuple):
    """Points whose magnitudes have the same shares of their rates."""

    magnitudes: np.ndarray
    shares: np.ndarray
    points: np.ndarray
    rates: np.ndarray


def calculator(mode: str, spacing: float) -> type:
    """The class for a classical mode. No area's points are over `spacing` km apart in it."""
    engines = base.calculators[mode]
    if engines.precalc:
        name = f"thinned {engines.precalc}"
        base.calculators[name] = calculator(engines.precalc, spacing)
        return type(engines.__name__, (engines,), {"precalc": name})

    def execute(self: Any) -> Any:
        is_smooth = self.oqparam.truncation_level >= LEAST_TRUNCATION
        for group in self.csm.src_groups:
            for area in (x for x in group if isinstance(x, AreaSource)):
                area.area_discretization = min(area.area_discretization, spacing)
            if not is_smooth or group.atomic:  # whose ruptures are not independent
                continue
            # A point stands for all its magnitudes, so they must all go out of range together.
            reach = self.oqparam.maximum_distance(group.trt).y
            if reach.min() == reach.max() >= LEAST_REACH:
                sources = _with_fewer_sources(list(group), self.sitecol, self.oqparam)
                parts = (_thinned(x, self.sitecol, self.oqparam) for x in sources)
                group.sources = [part for each in parts for part in each]
        return engines.execute(self)

    return type(engines.__name__, (engines,), {"execute": execute})


def grid(polygon: Any, km: float) -> Mesh:
    """The points of the engine's `Polygon.discretize`, which is slow, a row at a time."""
    polygon._init_polygon2d()
    west, east, latitude, south = polygon._bbox
    rows = []
    while latitude > south:
        step = get_longitudinal_extent(west, geodetic.point_at(west, latitude, 90, km)[0])
        lons = west + np.arange(0, get_longitudinal_extent(west, east), step)
        rows.append([(lons + 180) % 360 - 180, np.full(len(lons), latitude)])
        latitude = geodetic.point_at(west, latitude, 180, km)[1]
    lons, lats = np.hstack(rows)
    inside = shapely.contains_xy(polygon._polygon2d, *polygon._projection(lons, lats))
    return Mesh(lons[inside], lats[inside]) if inside.any() else polygon.discretize(km)


def _thinned(source: Any, sites: Any, settings: Any) -> list[Any]:
    if isinstance(source, SimpleFaultSource | ComplexFaultSource):
        return _with_fewer_ruptures(source, sites, settings) or [source]
    return [_with_fewer_points(source, sites, settings)]


def _in_place_of(source: Any, other: Any) -> Any:
    """Give the other the source's place in the logic tree, and any factor on its rates."""
    for name, value in vars(source).items():
        if name not in vars(other) and name != "polygon" and not name.endswith("num_ruptures"):
            setattr(other, name, value)
    return other


def _with_fewer_ruptures(source: Any, sites: Any, settings: Any) -> list[Any]:
    """A source for each rupture that is kept, named as the engine names the parts of a source."""
    has_hypocentres = any(len(x) for name, x in vars(source).items() if name.endswith("_list"))
    is_near = len(SourceFilter(sites, settings.maximum_distance).close_sids(source))
    if has_hypocentres or not is_near or source.count_ruptures() <= FEW_RUPTURES:
        return []
    region, parts = source.tectonic_region_type, list[Any]()
    limit = settings.maximum_distance(region)
    for magnitude, group in groupby(source.iter_ruptures(), lambda rupture: rupture.mag):
        ruptures = list(group)
        km, *others = np.transpose([_distances(each, sites) for each in ruptures], (1, 2, 0))
        rates = np.array([each.occurrence_rate for each in ruptures])
        rates = thinning.of_ruptures(km, np.vstack(others), rates, float(limit(magnitude)))
        for i in np.flatnonzero(rates):
            part = CharacteristicFaultSource(
                f"{source.source_id}.{len(parts)}",
                source.name,
                region,
                ArbitraryMFD([magnitude], [rates[i]]),
                source.temporal_occurrence_model,
                ruptures[i].surface,
                ruptures[i].rake,
            )
            parts.append(_in_place_of(source, part))
    return parts


def _distances(rupture: Any, sites: Any) -> list[np.ndarray]:
    """For each site: to the nearest node, the same across the ground, to the middle, and down."""
    mesh = rupture.surface.mesh
    km, depths = cdist(sites.xyz, mesh.xyz), mesh.depths.ravel()
    across = np.sqrt(np.maximum(km**2 - depths**2, 0)).min(axis=1)
    top = np.full(len(km), 3 * depths.min())  # a km of depth matters more than one of distance
    return [km.min(axis=1), across, km.mean(axis=1), top]


def _with_fewer_points(source: Any, sites: Any, settings: Any) -> Any:
    is_area = isinstance(source, AreaSource)
    is_grid = isinstance(source, MultiPointSource) and not np.ndim(source.rupture_aspect_ratio)
    if not (is_area or is_grid):
        return source
    if settings.ps_grid_spacing:  # the engine's own thinning, which must see every point
        return source
    mesh = grid(source.polygon, source.area_discretization) if is_area else source.mesh
    if is_area:
        points, wholes = np.arange(len(mesh)), _alike([source.mfd])
        alike = [
            x._replace(points=points, rates=x.rates.repeat(len(mesh)) / len(mesh)) for x in wholes
        ]
    else:
        alike = _alike(source.mfd)
    kept = list(_kept(source, mesh, alike, sites, settings))
    if not 1 < len(kept) < len(mesh):
        return source
    chosen, magnitudes, rates = map(list, zip(*kept, strict=True))
    thinned = MultiPointSource(
        source.source_id,
        source.name,
        source.tectonic_region_type,
        MultiMFD("arbitraryMFD", len(kept), magnitudes=magnitudes, occurRates=rates),
        source.magnitude_scaling_relationship,
        source.rupture_aspect_ratio,
        source.upper_seismogenic_depth,
        source.lower_seismogenic_depth,
        source.nodal_plane_distribution,
        source.hypocenter_distribution,
        Mesh(mesh.lons[chosen], mesh.lats[chosen]),
        source.temporal_occurrence_model,
    )
    return _in_place_of(source, thinned)


def _is_plain_point(source: Any) -> bool:
    """Only Poissonian rates can be moved from one point to another."""
    return type(source) is PointSource and type(source.temporal_occurrence_model) is PoissonTOM


def _with_fewer_sources(sources: list[Any], sites: Any, settings: Any) -> list[Any]:
    """Point sources that differ only in their places and rates are thinned together."""
    points = list(filter(_is_plain_point, sources))
    if len(points) <= FEW_POINT_SOURCES or settings.ps_grid_spacing:
        return sources
    found, kinds = [x for x in sources if not _is_plain_point(x)], defaultdict(list)
    for source in points:
        kinds[pickle.dumps([getattr(source, name, None) for name in KIND])].append(source)
    for own in kinds.values():
        mesh = Mesh.from_points_list([source.location for source in own])
        alike = _alike(source.mfd for source in own)
        for i, magnitudes, rates in _kept(own[0], mesh, alike, sites, settings):
            own[i].mfd = ArbitraryMFD(magnitudes, rates)
            found.append(own[i])
    return found


def _alike(distributions: Iterable[Any]) -> list[Alike]:
    groups = defaultdict(list)
    for i, mfd in enumerate(distributions):
        magnitudes, rates = np.reshape(mfd.get_annual_occurrence_rates(), (-1, 2)).T
        if total := rates.sum():
            # Files give rates to a few figures, so like points are not exactly alike.
            shape = np.round(np.log(rates / total + 1e-30) / 0.02).astype(int)
            groups[magnitudes.tobytes(), shape.tobytes()].append((i, rates))
    found = []
    for (key, _), members in groups.items():
        points, table = map(np.array, zip(*members, strict=True))
        found.append(Alike(np.frombuffer(key), table.sum(0) / table.sum(), points, table.sum(1)))
    return found


def _kept(
    source: Any, mesh: Mesh, alike: list[Alike], sites: Any, settings: Any
) -> Iterator[tuple[int, list[float], list[float]]]:
    """Each point of a mesh that is kept, with its magnitudes and their new rates."""
    ends = sites.lons[:, None], sites.lats[:, None], *np.array([mesh.lons, mesh.lats], float)
    km, azimuths = geodetic.geodetic_distance(*ends), geodetic.azimuth(*ends)
    limit = settings.maximum_distance(source.tectonic_region_type).y.max()
    for magnitudes, shares, points, rates in alike:
        length = _length(source, magnitudes.max())
        rates = thinning.of_points(km[:, points], azimuths[:, points], rates, limit, length)
        for i in np.flatnonzero(rates):
            yield points[i], magnitudes.tolist(), (rates[i] * shares).tolist()


def _length(source: Any, magnitude: float) -> float:
    """About how long a rupture is, in km."""
    area = source.magnitude_scaling_relationship.get_median_area(magnitude, 0)
    thickness = max(source.lower_seismogenic_depth - source.upper_seismogenic_depth, 1)
    return max(np.sqrt(area * source.rupture_aspect_ratio), area / thickness)
