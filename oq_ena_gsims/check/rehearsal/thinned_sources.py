"""The engine's calculators, with one more step: sources are given fewer points or ruptures.

It comes after the engine has read the sources and applied their logic tree, so whatever the
engine does to a source, rightly or wrongly, is still done.
"""

from collections import defaultdict
from itertools import groupby
from typing import Any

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
    SimpleFaultSource,
)
from scipy.spatial.distance import cdist

from . import thinning

#: A fault with no more ruptures than this keeps them all.
FEW_RUPTURES = 200


def calculator(mode: str, spacing: float) -> type:
    """The class for a classical mode. No area's points are over `spacing` km apart in it."""
    engines = base.calculators[mode]
    if engines.precalc:
        name = f"thinned {engines.precalc}"
        base.calculators[name] = calculator(engines.precalc, spacing)
        return type(engines.__name__, (engines,), {"precalc": name})

    def execute(self: Any) -> Any:
        for group in self.csm.src_groups:
            if not group.atomic:  # whose ruptures are not independent
                parts = (_thinned(x, self.sitecol, self.oqparam, spacing) for x in group)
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


def _thinned(source: Any, sites: Any, settings: Any, spacing: float) -> list[Any]:
    if isinstance(source, SimpleFaultSource | ComplexFaultSource):
        return _with_fewer_ruptures(source, sites, settings) or [source]
    return [_with_fewer_points(source, sites, settings, spacing)]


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


def _with_fewer_points(source: Any, sites: Any, settings: Any, spacing: float) -> Any:
    is_area = isinstance(source, AreaSource)
    if is_area:
        source.area_discretization = min(source.area_discretization, spacing)
    elif not isinstance(source, MultiPointSource) or np.ndim(source.rupture_aspect_ratio):
        return source
    if settings.ps_grid_spacing:  # the engine's own thinning, which must see every point
        return source
    mesh = grid(source.polygon, source.area_discretization) if is_area else source.mesh
    ends = sites.lons[:, None], sites.lats[:, None], *np.array([mesh.lons, mesh.lats], float)
    km, azimuths = geodetic.geodetic_distance(*ends), geodetic.azimuth(*ends)
    limit = settings.maximum_distance(source.tectonic_region_type).y.max()
    kept: dict[str, list[Any]] = {"points": [], "magnitudes": [], "occurRates": []}
    for magnitudes, shares, points, rates in _alike(source, len(mesh)):
        length = _length(source, magnitudes.max())
        rates = thinning.of_points(km[:, points], azimuths[:, points], rates, limit, length)
        kept["points"] += list(points[rates > 0])
        kept["magnitudes"] += [magnitudes.tolist()] * np.count_nonzero(rates)
        kept["occurRates"] += np.outer(rates[rates > 0], shares).tolist()
    chosen = kept.pop("points")
    if not 1 < len(chosen) < len(mesh):
        return source
    thinned = MultiPointSource(
        source.source_id,
        source.name,
        source.tectonic_region_type,
        MultiMFD("arbitraryMFD", len(chosen), **kept),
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


def _alike(source: Any, count: int) -> list[tuple[np.ndarray, ...]]:
    """The magnitudes and their shares, then the points that have them, and those points' rates."""
    if isinstance(source, AreaSource):
        magnitudes, rates = np.transpose(source.mfd.get_annual_occurrence_rates())
        each = np.full(count, rates.sum() / count)
        return [(magnitudes, rates / rates.sum(), np.arange(count), each)]
    groups = defaultdict(list)
    for i, mfd in enumerate(source.mfd):
        magnitudes, rates = np.reshape(mfd.get_annual_occurrence_rates(), (-1, 2)).T
        if total := rates.sum():
            # Files give rates to a few figures, so like points are not exactly alike.
            shape = np.round(np.log(rates / total + 1e-30) / 0.02).astype(int)
            groups[magnitudes.tobytes(), shape.tobytes()].append((i, rates))
    found: list[tuple[np.ndarray, ...]] = []
    for (key, _), members in groups.items():
        points, table = map(np.array, zip(*members, strict=True))
        found.append((np.frombuffer(key), table.sum(0) / table.sum(), points, table.sum(1)))
    return found


def _length(source: Any, magnitude: float) -> float:
    """About how long a rupture is, in km."""
    area = source.magnitude_scaling_relationship.get_median_area(magnitude, 0)
    thickness = max(source.lower_seismogenic_depth - source.upper_seismogenic_depth, 1)
    return max(np.sqrt(area * source.rupture_aspect_ratio), area / thickness)
