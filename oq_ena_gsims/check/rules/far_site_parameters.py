"""Sites and assets that take their parameters from a point of the site model that is far away."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...findings import Finding, Input, Study, declare, rule
from ...findings.study import SITE_SETTINGS
from ...results.datastore.used_sources import site_model_places
from ...words import listed
from ..job import Job, ini
from ..job.sites import nearest, places, xyz
from .unused_settings import TOPIC

#: How far an asset may be from its site's parameters, in km: the engine's default for
#: `asset_hazard_distance`.
FROM_ASSETS = 15.0

SITE_MODEL_FAR = declare(
    "site-model-far",
    TOPIC,
    warning="sites take their parameters from beyond `max_site_model_distance`, or assets from "
    "over 15 km",
    information="from over 5 km, but the job has raised that setting to allow it",
    needs=Input.SETTINGS,
    first_page=True,
)


@rule(SITE_MODEL_FAR)
def far_site_parameters(study: Study) -> Iterator[Finding]:
    if not study.sites.from_model:
        return
    if isinstance(study, Job):
        sites = study.sites
        yield from _far(study, "site", sites.points, sites.gaps, 0)
        if sites.assets is not None and not any(_far(study, "site", sites.points, sites.gaps, 0)):
            assets, own = places(sites.assets), places(sites.model)[sites.rows[sites.asset_sites]]
            gaps = np.linalg.norm(xyz(assets) - xyz(own), axis=1)
            oq = study.settings
            kept = oq.get_haz_distance() if oq.discard_assets else np.inf  # the rest are dropped
            yield from _far(study, "asset", assets, gaps * (sites.asset_gaps <= kept), FROM_ASSETS)
    elif (model := site_model_places(study.finished)) is not None:
        sitecol = study.finished.sitecol
        gaps = nearest(model, places(sitecol))[0]
        for found in _far(study, "site", places(sitecol), gaps, 0):
            far = sitecol["sids"][gaps > _limit(study, gaps, 0)[0]]
            if chosen := np.intersect1d(far, study.design.sites if study.design else far).tolist():
                yield found._replace(where=chosen)


def _limit(study: Study, gaps: np.ndarray, least: float) -> tuple[float, str]:
    """The distance in km beyond which places are counted, and the severity."""
    allowed = max(study.settings.max_site_model_distance, least)
    if gaps.max() > allowed:
        return allowed, "warning"
    return max(ini.default("max_site_model_distance"), least), "information"


def _far(study: Study, noun: str, points: Any, gaps: np.ndarray, least: float) -> Iterator[Finding]:
    limit, severity = _limit(study, gaps, least)
    if not (count := int((gaps > limit).sum())):
        return
    lon, lat = points[gaps.argmax(), :2]
    km = 2 * 6371 * np.arcsin(min(gaps.max() / (2 * 6371), 1))  # the gaps are chords
    names = listed(sorted(study.sites.from_model & {*SITE_SETTINGS, "ampcode"}) or ["parameters"])
    if len(gaps) == 1:
        problem = f"The {noun} takes its {names} from a point of the site model {km:,.0f} km away."
    else:
        problem = (
            f"{count:,} of the {len(gaps):,} {noun}s {'take their' if count > 1 else 'takes its'} "
            f"{names} from a point of the site model that is over {limit:g} km away. The "
            f"greatest distance is {km:,.0f} km, at {lon:g} {lat:g}."
        )
    reader = (
        f"The ground conditions at {count:,} of the job's {len(gaps):,} {noun}s were taken from "
        f"places up to {km:,.0f} km away."
    )
    remedy = (
        "Add points to the site model there. The engine takes the nearest one however far it is, "
        "and not reference_vs30_value."
    )
    file = study.shown(study.settings.inputs["site_model"][0])
    yield SITE_MODEL_FAR(file, problem, remedy, severity=severity, reader=reader)
