"""A `maximum_distance` that reaches farther, or that spans every magnitude."""

import math

import numpy as np

from ...findings import Study
from ...findings.hazard_rules import GREATEST_MAGNITUDE, LEAST_MAGNITUDE, magnitude_limits
from ...findings.hazard_trials import Values
from ..job.sites import xyz
from .stage import Stage

#: The name under which the values say that its list of magnitudes is made whole.
UNCUT = "magnitudes"
#: In km. The distances that are advised, and how deep an earthquake can be taken to lie.
ROUND, DEPTH = (100, 200, 300, 500, 700), 100


def dropped(study: Study) -> dict[str, str]:
    """For each region, the magnitudes that the engine gives a distance of 0."""
    found = {}
    for region in dict.fromkeys(source.region for source in study.sources if source.in_range):
        pairs, low, high = magnitude_limits(study, region)
        sources = [each for each in study.sources if each.region == region and each.in_range]
        least, most = min(s.lowest for s in sources), max(s.highest for s in sources)
        spans = [f"{least:.3g} to {min(low, most):.3g}"] * bool(least < low - 1e-6)
        spans += [f"{max(high, least):.3g} to {most:.3g}"] * bool(most > high + 1e-6)
        if spans and any(km > 0 for _, km in pairs):
            found[region] = f"M {' and '.join(spans)}"
    return found


def limits(study: Study, values: Values) -> dict[str, list[tuple[float, float]]]:
    """The magnitudes and distances of each region."""
    found = {key: magnitude_limits(study, key)[0] for key in study.settings.maximum_distance}
    for region in dropped(study) if values.get(UNCUT) else ():
        kept = [pair for pair in magnitude_limits(study, region)[0] if pair[1] > 0]
        ends = {LEAST_MAGNITUDE: kept[0][1], GREATEST_MAGNITUDE: kept[-1][1]}
        found[region if region in found else "default"] = sorted((ends | dict(kept)).items())
    least = float(values.get("maximum_distance", 0))
    return {key: [(m, km and max(km, least)) for m, km in own] for key, own in found.items()}


def as_text(study: Study, values: Values) -> str:
    """In its shortest form."""
    floor, found = study.settings.minimum_magnitude, {}
    for region, pairs in limits(study, values).items():
        least = max(LEAST_MAGNITUDE, floor.get(region, floor.get("default", 0)))
        is_whole = pairs[0][0] <= least and pairs[-1][0] >= GREATEST_MAGNITUDE
        listing = ", ".join(f"({magnitude:g}, {km:g})" for magnitude, km in pairs)
        is_flat = is_whole and len({km for _, km in pairs}) == 1
        found[region] = f"{pairs[0][1]:g}" if is_flat else f"[{listing}]"
    if len(used := {found.get(source.region, found["default"]) for source in study.sources}) == 1:
        return used.pop()
    return "{" + ", ".join(f"{region!r}: {text}" for region, text in found.items()) + "}"


def _shortest(stage: Stage) -> dict[str, float]:
    """For each region with sources, the least distance of any magnitude that has one."""
    every = limits(stage.study, stage.values)
    regions = {source.region for source in stage.few.sources} if stage.few else set()
    own = {region: every.get(region, every["default"]) for region in regions}
    return {region: min((km for _, km in pairs if km), default=0) for region, pairs in own.items()}


def finest(stage: Stage) -> float | None:
    """Far enough to take in all the sources that are tried, if the job leaves any out."""
    if not stage.few:
        return None
    shortest, sites, needed = _shortest(stage), xyz(stage.few.points), 0.0
    for source in stage.few.sources:
        km = np.linalg.norm(xyz(source.points)[:, None] - sites, axis=-1)
        span = math.hypot(km.max(), DEPTH) if km.size else math.inf
        if min(span, stage.few.farthest) > shortest[source.region]:
            needed = max(needed, span)
    return min(100 * np.ceil(needed / 100), stage.few.farthest) or None


def enough(stage: Stage, farthest: float, _: object) -> list[float]:
    now = min(_shortest(stage).values())
    return [*(km for km in ROUND if 1.2 * now < km < farthest), farthest]
