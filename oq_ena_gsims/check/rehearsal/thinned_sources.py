"""The engine's calculators, with one more step: areas and grids are given fewer points.

It comes after the engine has read the sources and applied their logic tree, so whatever the
engine does to a source, rightly or wrongly, is still done.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import shapely  # type: ignore[import-untyped]
from openquake.calculators import base
from openquake.hazardlib.geo import Mesh, geodetic
from openquake.hazardlib.geo.utils import get_longitudinal_extent
from openquake.hazardlib.mfd.multi_mfd import MultiMFD
from openquake.hazardlib.source import AreaSource, MultiPointSource

from . import fewer_points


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
                group.sources = [_thinned(x, self.sitecol, self.oqparam, spacing) for x in group]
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


def _thinned(source: Any, sites: Any, settings: Any, spacing: float) -> Any:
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
        rates = fewer_points.weights(km[:, points], azimuths[:, points], rates, limit, length)
        kept["points"] += list(points[rates > 0])
        kept["magnitudes"] += [magnitudes.tolist()] * np.count_nonzero(rates)
        kept["occurRates"] += np.outer(rates[rates > 0], shares).tolist()
    if not 1 < len(points := kept.pop("points")) < len(mesh):
        return source
    thinned = MultiPointSource(
        source.source_id,
        source.name,
        source.tectonic_region_type,
        MultiMFD("arbitraryMFD", len(points), **kept),
        source.magnitude_scaling_relationship,
        source.rupture_aspect_ratio,
        source.upper_seismogenic_depth,
        source.lower_seismogenic_depth,
        source.nodal_plane_distribution,
        source.hypocenter_distribution,
        Mesh(mesh.lons[points], mesh.lats[points]),
        source.temporal_occurrence_model,
    )
    # Its place in the logic tree, and any factor on its rates.
    for name, value in vars(source).items():
        if name not in vars(thinned) and name != "polygon" and not name.endswith("num_ruptures"):
            setattr(thinned, name, value)
    return thinned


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
