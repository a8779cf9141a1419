"""A job's sites, their parameters, and the assets on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely  # type: ignore[import-untyped]
from openquake.commonlib import readinput
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import site
from openquake.hazardlib.geo.utils import spherical_to_cartesian
from scipy.spatial import KDTree

from ...findings.study import SITE_SETTINGS, SiteParameters

#: The columns that a site model may have.
COLUMNS = tuple(site.site_param_dt)


def xyz(points: np.ndarray) -> np.ndarray:
    """Places in km from the Earth's centre, for rows that start with longitude and latitude."""
    return spherical_to_cartesian(points[:, 0], points[:, 1]).reshape(-1, 3)


def nearest(among: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the distance in km to the nearest of `among`, and its index."""
    return KDTree(xyz(among)).query(xyz(points))


def places(table: Any) -> np.ndarray:
    return np.column_stack([table["lon"], table["lat"]]).astype(float)


@dataclass
class JobSites(SiteParameters):
    """With an exposure, only the sites that have assets."""

    #: Where they come from: "sites", "grid", "site_model", "exposure" or "other".
    origin: str = "other"
    model: Any = None
    #: Each site's row in the site model, and how far away that is.
    rows: Any = None
    gaps: Any = None
    assets: Any = None
    #: Each asset's site, and how far away that is.
    asset_sites: Any = None
    asset_gaps: Any = None


def read(settings: OqParam) -> JobSites:
    if getattr(settings, "impact", False):  # sites and assets come from a world-wide file
        return JobSites()
    mesh, exposure = readinput.get_mesh_exp(settings)
    if mesh is None:
        return JobSites()
    depths = np.zeros(len(mesh)) if mesh.depths is None else mesh.depths
    found = JobSites(
        points=np.column_stack([mesh.lons, mesh.lats, depths]), origin=_origin(settings)
    )
    found.override = tuple(np.ravel(settings.override_vs30 or ()))
    if exposure:
        _add_assets(found, exposure.assets, settings.region)
    for name, setting in SITE_SETTINGS.items():
        if (value := getattr(settings, setting)) is not None and not np.isnan(value).all():
            found.parameters[name] = np.resize(value, len(found))
    if "site_model" in settings.inputs:
        found.model = readinput.get_site_model(settings)
        found.gaps, found.rows = nearest(places(found.model), found.points)
        if not (settings.prefer_global_site_params and "vs30" in found.parameters):
            found.from_model = set(found.model.dtype.names) - {"lon", "lat"}
            found.parameters |= {name: found.model[name][found.rows] for name in found.from_model}
    return found


def _origin(settings: OqParam) -> str:
    if {"gmfs", "hazard_curves", "multi_peril", "shakemap"} & set(settings.inputs):
        return "other"  # those files list the sites too
    if settings.sites or settings.region_grid_spacing:
        return "sites" if settings.sites else "grid"
    return "site_model" if "site_model" in settings.inputs else "exposure"


def _add_assets(found: JobSites, assets: np.ndarray, region: str | None) -> None:
    if region:
        inside = shapely.intersects_xy(shapely.from_wkt(region), assets["lon"], assets["lat"])
        assets = assets[inside] if inside.any() else assets
    found.assets = assets
    found.asset_gaps, index = nearest(found.points, places(assets))
    used, found.asset_sites = np.unique(index, return_inverse=True)
    found.points = found.points[used]


def amplified_from(settings: OqParam) -> float | None:
    """The vs30 that a job's amplification factors start from. None if it has none to read."""
    if "amplification" not in settings.inputs:
        return None
    try:
        from openquake.hazardlib.site_amplification import AmplFunction

        return float(AmplFunction.read_df(settings.inputs["amplification"]).vs30_ref)
    except Exception:  # the trial run says what is wrong with the file
        return None


def headings(file: str) -> list[str]:
    """The columns of a site model, if it is a CSV file that has a header."""
    try:
        names = pd.read_csv(file, comment="#", nrows=0, encoding="utf-8-sig").columns
    except ValueError:
        return []
    return [name.strip() for name in names] if "lon" in names and file.endswith(".csv") else []


def recorded(file: str) -> dict[str, np.ndarray]:
    """The motions in a file of stations, by intensity measure."""
    try:
        table = pd.read_csv(file).filter(regex="_VALUE$").astype(float)
    except ValueError:
        return {}
    return {name.removesuffix("_VALUE"): table[name].to_numpy() for name in table}
