"""Finer levels of motion: on rock under an amplification function, and at the surface."""

import math

import numpy as np

from ...engine.imts import unit
from ...findings import Study
from ...findings.hazard_trials import LEVELS, SOIL_LEVELS, MeanCurves, is_convolved, own_levels
from ...words import listed
from .stage import Stage

#: Between levels in the first ratio, interpolation is within about 2%. Beyond the second it is
#: a guess.
CLOSE, FAR = 1.45, 2.0
#: The ratios of the levels that are advised, and of those that they are tried against.
ADVISED, FINE = 1.3, 1.15
#: Levels that hold any design motion, by their unit, and how many are tried between them.
WIDEST, MANY = {"g": (1e-4, 20), "cm/s": (1e-2, 2000)}, 70
#: With more sites than this a job is a map, whose edges may well have little hazard.
FEW_SITES = 10


def surface_key(study: Study) -> str:
    return SOIL_LEVELS if is_convolved(study) else LEVELS


def widest(study: Study, levels: np.ndarray, count: int = MANY) -> np.ndarray:
    """Levels that hold some (IMTs, levels), and any design motion."""
    ends = [
        [own[0], own[-1], *WIDEST.get(unit(imt), (own[0] / 30, own[-1] * 30))]
        for imt, own in zip(study.imts, levels, strict=True)
    ]
    return _spanning(study, np.min(ends, axis=1), np.max(ends, axis=1), count=count)


def _spanning(
    study: Study, low: np.ndarray, high: np.ndarray, ratio: float = FINE, count: int = 0
) -> np.ndarray:
    """The engine needs as many for each intensity measure, and under convolution the same."""
    if "amplification" in study.settings.inputs:
        low, high = np.full_like(low, low.min()), np.full_like(high, high.max())
    count = count or math.ceil(math.log((high / low).max(), ratio)) + 1
    return np.geomspace(low, high, count, axis=1)


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.1g}") for value in values])


def brackets(stage: Stage) -> tuple[np.ndarray, np.ndarray]:
    """The (sites, IMTs, probabilities) of the levels either side of each design motion, or NaN."""
    assert stage.hazard and stage.curves
    levels, motions = stage.curves.levels, stage.hazard.design(stage.curves)[0]
    after = (levels[:, None] <= motions[..., None]).sum(axis=-1).clip(1, levels.shape[1] - 1)
    measure, known = np.arange(len(levels))[:, None], np.where(np.isnan(motions), np.nan, 1)
    return levels[measure, after - 1] * known, levels[measure, after] * known


def ratios(stage: Stage) -> np.ndarray:
    """Of those levels, or 1."""
    low, high = brackets(stage)
    return np.nan_to_num(high / low, nan=1)


def missed(stage: Stage) -> tuple[np.ndarray, np.ndarray]:
    """Which design motions are above the last level, and which below the first."""
    assert stage.hazard and stage.curves
    marks = stage.hazard.design(stage.curves)[1]
    # Other rules speak of sites without any hazard.
    below = (marks == "below") & stage.curves.poes.any(axis=(1, 2), keepdims=True)
    if len(stage.study.sites) > FEW_SITES:
        below &= (marks == "below").all(axis=0)
    return marks == "above", below


def finest(stage: Stage) -> np.ndarray | None:
    """Close levels about the design motions, or over all that they could be."""
    study, hazard = stage.study, stage.hazard
    if not (hazard and stage.curves and hazard.is_asked_for):
        return None
    if any(cells.any() for cells in missed(stage)):
        return widest(study, stage.curves.levels)
    ratio, (low, high) = ratios(stage).max(), brackets(stage)
    # For a report, close levels are not worth a pass over the ruptures. On soil, they also change
    # the steps of the engine's convolution, which would be taken for their own effect.
    is_close = ratio <= CLOSE and not (hazard.design(stage.curves)[1] == "gap").any()
    if is_close and (is_convolved(study) or not stage.few):
        return None
    low = np.fmin.reduce(low, axis=(0, 2), initial=np.nan) / 1.5
    high = np.fmax.reduce(high, axis=(0, 2), initial=np.nan) * 1.5
    low = np.where(np.isnan(low), stage.curves.levels[:, 0], low)
    high = np.where(np.isnan(high), 2 * low, high)
    return _spanning(study, low, high, max(min(FINE, math.sqrt(ratio)), 1.03))


def enough(stage: Stage, _: object, finer: MeanCurves | None) -> list[np.ndarray]:
    """Between round numbers, which are the same for all intensity measures of a unit."""
    assert stage.hazard and stage.curves
    study, own = stage.study, stage.curves.levels
    motions = stage.hazard.design(finer or stage.curves)[0]
    low = np.fmin(np.fmin.reduce(motions, axis=(0, 2)) / 3, own[:, 0])
    high = np.fmax(np.fmax.reduce(motions, axis=(0, 2)) * 3, own[:, -1])
    if not finer and missed(stage)[0].any():
        high = 10 * own[:, -1]
    high = np.minimum(high, widest(study, own)[:, -1])
    units = np.array([unit(imt) for imt in study.imts])
    low = _rounded(np.array([low[units == each].min() for each in units]))
    high = _rounded(np.array([high[units == each].max() for each in units]))
    ratio = ratios(stage).max()
    is_close = 1 < ratio < 1.05 * ADVISED and not any(cells.any() for cells in missed(stage))
    return [_spanning(study, low, high, math.sqrt(ratio) if is_close else ADVISED)]


def finest_on_rock(stage: Stage) -> np.ndarray | None:
    """Convolution drops the probability of all motions beyond the rock's levels."""
    study = stage.study
    if not (stage.hazard and stage.curves and stage.hazard.is_asked_for and is_convolved(study)):
        return None
    own, soil = stage.values.get(LEVELS, own_levels(study)), stage.curves.levels[0]
    wide = widest(study, own)
    # The engine convolves in these steps from the first level, so keep to the same ones.
    step = np.clip(0.9 * (soil[1:] / soil[:-1]).min(), 1.05, 1.1)
    low = own[:, 0] / step ** math.ceil(math.log(own[0, 0] / wide[0, 0], step))
    return _spanning(study, low, wide[:, -1], count=MANY)


def enough_on_rock(stage: Stage, *_: object) -> list[np.ndarray]:
    study, own = stage.study, stage.values.get(LEVELS, own_levels(stage.study))
    top = WIDEST.get(unit(study.imts[0]), (0, 20 * own[0, -1]))[1] / 2
    low, high = np.minimum(own[:, 0], top / 1e4), np.maximum(own[:, -1], top)
    ratio = FINE if LEVELS in stage.values else ADVISED
    return [_spanning(study, _rounded(low), _rounded(high), ratio)]


def advice(study: Study, key: str, levels: np.ndarray) -> str:
    scales = [f"logscale({own[0]:g}, {own[-1]:g}, {len(own)})" for own in levels]
    if key == SOIL_LEVELS:
        return f"Give {key} more levels, such as those of {scales[0]}."
    usual = max(scales, key=scales.count)
    pairs = zip(study.imts, scales, strict=True)
    others = [f"{imt} {scale}" for imt, scale in pairs if scale != usual]
    words = f"Give each intensity measure levels such as {usual}"
    return f"{words}, but {listed(others)}." if others else f"{words}."
