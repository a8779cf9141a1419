"""The one table of the settings that only trade accuracy for time, and of their finer values."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...findings import Study
from ...findings.hazard_trials import LEVELS, SOIL_LEVELS, MeanCurves, Values, is_convolved
from ..job.sources import Source
from ..rehearsal.sample_job import path_count
from . import distances, levels
from .distances import UNCUT
from .stage import Stage

AREAS, SAMPLES = "area_source_discretization", "number_of_logic_tree_samples"
MESH, COMPLEX_MESH = "rupture_mesh_spacing", "complex_fault_mesh_spacing"
#: Not a setting of the job: a Youngs and Coppersmith or multi-point MFD gives it for itself.
OWN_BINS = "binWidth"
#: The widths of magnitude bins that are tried. The engine rounds each source's least and greatest
#: magnitudes to a multiple of the width, and by less than `ROUNDING` that does no harm.
WIDTHS, ROUNDING = (0.1, 0.05, 0.02, 0.01), 0.011
#: The most paths of a logic tree that are tried.
MOST_PATHS = 10_000


class Setting(NamedTuple):
    key: str
    #: The value that the job is tried against. None if it cannot matter, or is as fine as need be.
    finest: Callable[[Stage], Any]
    #: Given that value and its curves, the values to advise, from the cheapest.
    enough: Callable[[Stage, Any, MeanCurves | None], list[Any]] = lambda _, value, __: [value]
    #: A setting is judged once those of lower ranks are mended, whose errors would hide its own.
    rank: int = 2
    #: Whether it needs mending even if no design motion is seen to move.
    is_wrong: Callable[[Stage], bool] = lambda _: False


def _magnitude_bins(stage: Stage) -> float | None:
    sources = [source for source in stage.sources if not source.own_bin_width]
    return _narrower(stage, stage.now("width_of_mfd_bin"), sources)


def _own_magnitude_bins(stage: Stage) -> float | None:
    sources = [source for source in stage.sources if source.own_bin_width]
    widest = max((source.own_bin_width or 0 for source in sources), default=0)
    return _narrower(stage, min(widest, stage.values.get(OWN_BINS, np.inf)), sources)


def _narrower(stage: Stage, now: float, sources: list[Source]) -> float | None:
    limits = np.unique([each for source in sources for each in source.binned])

    def fits(width: float) -> bool:
        return bool((abs(limits - width * np.round(limits / width)) < ROUNDING).all())

    if not len(limits):
        return None
    # Such bins are not worth a run of a job that names no probability, nor the seconds that the
    # engine takes to interpolate a GMPETable at each new magnitude.
    has_tables = any(x.layer.tables() for each in stage.study.gsim_sets for x in each.branches)
    if now <= WIDTHS[0] and fits(now) and (has_tables or not stage.study.settings.poes):
        return None
    return next((width for width in WIDTHS if width < 0.75 * now and fits(width)), None)


def _finer(km: float, usual: float, least: float) -> float | None:
    """Half of a spacing, or up to a quarter on the way to a `usual` one."""
    return max(min(km / 2, max(usual, km / 4)), least) if km > least else None


def _area_spacing(stage: Stage) -> float | None:
    widest = max((source.spacing or 0 for source in stage.sources), default=0)
    now = min(widest, stage.values.get(AREAS, np.inf))
    return max(min(now / 2, 5), 1) if now > 1 else None


def _mesh(key: str, usual: float, least: float) -> Callable[[Stage], float | None]:
    def finest(stage: Stage) -> float | None:
        is_used = any(source.mesh == key for source in stage.sources)
        return _finer(stage.now(key), usual, least) if is_used else None

    return finest


def _floating_step(key: str) -> Callable[[Stage], int | None]:
    def finest(stage: Stage) -> int | None:
        is_used = any(source.kind == "KiteFaultSource" for source in stage.sources)
        return 0 if is_used and stage.now(key) else None

    return finest


def _point_grid(stage: Stage) -> int | None:
    is_used = not stage.study.draws_motions and any(not x.is_fault for x in stage.sources)
    return 0 if is_used and stage.now("ps_grid_spacing") else None


def _point_distance(stage: Stage) -> float | None:
    """Beyond it the engine takes a point's nodal planes and depths as one."""
    if stage.study.draws_motions or not any(source.planes > 1 for source in stage.sources):
        return None
    return 1000 if _least(stage.now("pointsource_distance")) < 1000 else None


def _least(value: Any) -> float:
    return min(value.values()) if isinstance(value, dict) else value


def _point_distances(stage: Stage, finest: float, _: object) -> list[float]:
    return [km for km in (100, 200, finest) if km > _least(stage.now("pointsource_distance"))]


def _samples(stage: Stage) -> int | None:
    """Every path, which is 0, or else ten times as many."""
    if not (stage.few and (now := stage.now(SAMPLES))):
        return None
    if path_count(stage.study) <= MOST_PATHS:
        return 0
    return min(10 * now, MOST_PATHS) if 2 * now <= MOST_PATHS else None


def _surface(key: str) -> Setting:
    def finest(stage: Stage) -> np.ndarray | None:
        return levels.finest(stage) if key == levels.surface_key(stage.study) else None

    return Setting(key, finest, levels.enough, 1, lambda x: bool(np.any(levels.missed(x))))


def table(study: Study) -> list[Setting]:
    rock = Setting(LEVELS, levels.finest_on_rock, levels.enough_on_rock, rank=0)
    return [
        *([rock, _surface(SOIL_LEVELS)] if is_convolved(study) else [_surface(LEVELS)]),
        Setting(
            UNCUT,
            lambda x: (x.few and UNCUT not in x.values and bool(distances.dropped(study))) or None,
            is_wrong=lambda _: True,
        ),
        Setting("ps_grid_spacing", _point_grid),
        Setting("width_of_mfd_bin", _magnitude_bins),
        Setting(OWN_BINS, _own_magnitude_bins),
        Setting(AREAS, _area_spacing),
        Setting("pointsource_distance", _point_distance, _point_distances),
        Setting("maximum_distance", distances.finest, distances.enough),
        Setting(MESH, _mesh(MESH, usual=2, least=1)),
        Setting(COMPLEX_MESH, _mesh(COMPLEX_MESH, usual=5, least=2)),
        Setting("floating_x_step", _floating_step("floating_x_step")),
        Setting("floating_y_step", _floating_step("floating_y_step")),
        Setting(SAMPLES, _samples),
    ]


def finest_values(stage: Stage) -> Values:
    found = {each.key: each.finest(stage) for each in table(stage.study)}
    return {key: value for key, value in found.items() if value is not None}


def as_text(study: Study, values: Values) -> dict[str, str]:
    """Some values as a job's file would give them."""
    found = {}
    for key, value in values.items():
        if key == LEVELS:
            found[key] = str(dict(zip(study.imts, value.tolist(), strict=True)))
        elif key == SOIL_LEVELS:
            found[key] = " ".join(map(str, value[0]))
        elif key in (UNCUT, "maximum_distance"):
            found["maximum_distance"] = distances.as_text(study, values)
        else:
            found[key] = f"{value:g}"
    if values.get(COMPLEX_MESH, np.inf) < values.get(MESH, study.settings.rupture_mesh_spacing):
        found[MESH] = found[COMPLEX_MESH]  # the engine refuses a greater one
    return found
