"""Sites and assets that take their parameters from a point of the site model that is far away."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...engine.installed import release_of
from ...engine.start import engine_version
from ...findings import Finding, Input, Study, declare, rule
from ...findings.study import SITE_SETTINGS
from ...results.datastore.used_sources import site_model_places
from ...words import listed
from ..job import Job
from ..job.sites import nearest, places, xyz
from .unused_settings import TOPIC

#: In km, the engine's own limit for a listed site, and its default for an asset.
FROM_SITES, FROM_ASSETS = 8.0, 15.0
#: On a grid its limit is the diagonal of a cell. We allow that up to this many km.
FROM_COARSE_GRID = 50.0
#: From this release it stops on a listed site that is beyond its limit.
STOPS_FROM = (3, 25)
EARTH_RADIUS = 6371.0

SITE_MODEL_FAR = declare(
    "site-model-far",
    TOPIC,
    error="a site is over 8 km from every point of the site model, on which the engine stops",
    warning="it goes on. On a grid the limit is a cell's diagonal, and for assets 15 km",
    needs=Input.SETTINGS,
)


@rule(SITE_MODEL_FAR)
def far_site_parameters(study: Study) -> Iterator[Finding]:
    oq = study.settings
    if not study.sites.from_model:
        return
    diagonal = 1.414 * (oq.region_grid_spacing or 0)
    limit = np.clip(diagonal, FROM_SITES, FROM_COARSE_GRID)
    if isinstance(study, Job):
        sites = study.sites
        stops = release_of(engine_version()) >= STOPS_FROM and not (
            oq.region_grid_spacing or oq.siteid
        )
        if (sites.gaps > limit).any():
            yield _far(study, "site", sites.points, sites.gaps, limit, stops)
        elif sites.assets is not None:
            assets, own = places(sites.assets), places(sites.model)[sites.rows[sites.asset_sites]]
            # The engine drops an asset that is further than this from every site, or stops.
            gaps = np.linalg.norm(xyz(assets) - xyz(own), axis=1)
            gaps[sites.asset_gaps > (diagonal or max(oq.asset_hazard_distance.values()))] = 0
            if (gaps > (limit := max(limit, FROM_ASSETS))).any():
                yield _far(study, "asset", assets, gaps, limit)
    elif (model := site_model_places(study.finished)) is not None:
        sitecol = study.finished.sitecol
        gaps = nearest(model, places(sitecol))[0]
        far = sitecol["sids"][gaps > limit]
        is_used = not oq.prefer_global_site_params or np.isnan(oq.reference_vs30_value).all()
        if (
            is_used
            and (chosen := np.intersect1d(far, study.design.sites if study.design else far)).size
        ):
            yield _far(study, "site", places(sitecol), gaps, limit)._replace(where=chosen.tolist())


def _far(
    study: Study, noun: str, points: Any, gaps: np.ndarray, limit: float, stops: bool = False
) -> Finding:
    """`gaps` are chords, in km."""
    count, (lon, lat) = int((gaps > limit).sum()), points[gaps.argmax(), :2]
    km = 2 * EARTH_RADIUS * np.arcsin(min(gaps.max() / (2 * EARTH_RADIUS), 1))
    names = listed(sorted(study.sites.from_model & {*SITE_SETTINGS, "ampcode"}) or ["parameters"])
    if len(gaps) == 1:
        problem = f"The {noun} takes its {names} from a point of the site model {km:,.0f} km away."
    else:
        problem = (
            f"{count:,} of the {len(gaps):,} {noun}s {'take their' if count > 1 else 'takes its'} "
            f"{names} from a point of the site model that is over {limit:.0f} km away. The "
            f"greatest distance is {km:,.0f} km, at {lon:g} {lat:g}."
        )
    reader = (
        f"The ground conditions at {count:,} of the job's {len(gaps):,} {noun}s were taken from "
        f"places up to {km:,.0f} km away."
    )
    return SITE_MODEL_FAR(
        study.shown(study.settings.inputs["site_model"][0]),
        problem + " The engine stops on that." * stops,
        "Add points to the site model there: reference_vs30_value does not fill its gaps.",
        severity="error" if stops else "warning",
        reader=reader,
        engine_says="nothing closer than" if stops else None,
    )
