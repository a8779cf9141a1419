"""A job's mean hazard, and the means to compute it again with other values of its settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..engine.hazard_curves import motions

LEVELS, SOIL_LEVELS = "intensity_measure_types_and_levels", "soil_intensities"
#: Other values of some settings, by their keys. Levels are arrays of (IMTs, levels).
Values = dict[str, Any]


class MeanCurves(NamedTuple):
    #: The (IMTs, levels), at the surface.
    levels: np.ndarray
    #: The (sites, IMTs, levels) of probabilities of exceedance.
    poes: np.ndarray


def is_convolved(study: Any) -> bool:
    oq = study.settings
    is_amplified = "amplification" in oq.inputs and oq.soil_intensities is not None
    return is_amplified and oq.amplification_method == "convolution" and not study.draws_motions


def own_levels(study: Any) -> np.ndarray:
    """The (IMTs, levels) at which a job evaluates its ground-motion models."""
    return np.array([study.settings.imtls[imt] for imt in study.imts], float)


@dataclass
class HazardTrials:
    """From a trial run, or from a finished job."""

    curves: MeanCurves
    #: The probabilities of the design motions.
    design_poes: np.ndarray
    #: The job's number for each site.
    sites: list[int]
    #: The curves with each of some other values, or None where it cannot tell. The number is the
    #: part of the time left that it may take.
    with_values: Callable[[list[Values], float], list[MeanCurves | None]]
    #: With convolution, the (sites, IMTs) of probabilities of the rock's last level.
    rock_tail: np.ndarray | None = None
    #: For a job that is yet to run, its `check.convergence.runs.Runs`.
    runs: Any = None
    #: Whether the job or the report asks for these design motions. If not, they are usual ones.
    is_asked_for: bool = True

    def design(self, curves: MeanCurves) -> tuple[np.ndarray, np.ndarray]:
        """The (sites, IMTs, probabilities) of motions, and their marks."""
        return motions(curves.poes, curves.levels, self.design_poes)[:2]
