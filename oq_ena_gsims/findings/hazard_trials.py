"""A job's mean hazard, and the means to compute it again with one thing changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..engine.hazard_curves import motions


class MeanCurves(NamedTuple):
    #: The (measures, levels), at the surface.
    levels: np.ndarray
    #: The (sites, measures, levels) of probabilities of exceedance.
    poes: np.ndarray


@dataclass
class HazardTrials:
    """From a trial run, or from a finished job. Each function gives None if it cannot tell."""

    curves: MeanCurves
    #: The probabilities of the design motions.
    design_poes: np.ndarray
    #: The job's number for each site. Empty for a sample of them.
    sites: list[int]
    #: Given the (measures, levels) on rock and, with convolution, the levels on soil.
    with_levels: Callable[[np.ndarray, np.ndarray | None], MeanCurves | None]
    #: Given another `maximum_distance`.
    with_distances: Callable[[dict], MeanCurves | None] = lambda limits: None
    #: The (sites, measures, probabilities) of the parts by which the design motions are above those
    #: with the USGS's ceiling of 3 g and 6 g. Only a finished job has the function.
    over_ceiling: Callable[[], np.ndarray | None] | None = None
    #: With convolution, the (sites, measures) of probabilities of the rock's last level.
    rock_tail: np.ndarray | None = None
    #: For a sample of the sources, how many times greater the whole job's rates may be, and how
    #: many times smaller.
    may_be_greater: float = 1
    may_be_smaller: float = 1

    @property
    def basis(self) -> str:
        """What follows a figure."""
        return (
            "" if self.may_be_greater == self.may_be_smaller == 1 else " in the trial run's sample"
        )

    def design(self, curves: MeanCurves) -> tuple[np.ndarray, np.ndarray]:
        """The (sites, measures, probabilities) of motions, and their marks."""
        return motions(curves.poes, curves.levels, self.design_poes)[:2]
