"""How far the design motions move between two runs, and that in words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...engine.imts import unit
from ...findings import Study
from ...findings.hazard_trials import HazardTrials, MeanCurves
from ..job import Job

#: A site, an intensity measure and a probability, each by its place.
Cell = tuple[int, ...]


def greatest(values: np.ndarray) -> Cell:
    return tuple(map(int, np.unravel_index(np.nanargmax(values), values.shape)))


def motion_in_words(value: Any, imt: str) -> str:
    return f"{value:.3g} {unit(imt)}".strip()


def site_in_words(study: Study, number: int) -> str:
    """Such as ` at site 2`, if there is another."""
    if not has_engines_numbers(study):
        return " at {:g} {:g}".format(*study.sites.points[number])
    return f" at site {number}" * (len(study.sites) > 1)


def has_engines_numbers(study: Study) -> bool:
    """A job that is yet to run may lose sites, to `tile_spec` or for want of assets near them."""
    return getattr(study.sites, "assets", None) is None and not (
        isinstance(study, Job) and study.settings.tile_spec
    )


def where(study: Study, hazard: HazardTrials, cell: Cell) -> str:
    """Such as `PGA at site 2, for a probability of 0.02 in 50 yr,`."""
    site, m, p = cell
    return (
        f"{study.imts[m]}{site_in_words(study, hazard.sites[site])}, for a probability of "
        f"{hazard.design_poes[p]:.3g} in {study.settings.investigation_time:g} yr,"
    )


def about(study: Study, hazard: HazardTrials, cells: np.ndarray) -> dict[str, Any]:
    """The fields of a finding that say which (sites, IMTs, probabilities) it concerns."""
    sites = [number for i, number in enumerate(hazard.sites) if cells[i].any()]
    return {"where": sites, "imts": [imt for m, imt in enumerate(study.imts) if cells[:, m].any()]}


@dataclass
class Move:
    study: Study
    hazard: HazardTrials
    before: MeanCurves
    after: MeanCurves

    def _bounded(self, curves: MeanCurves) -> tuple[np.ndarray, np.ndarray]:
        """The motions, with the first or last level for one that is beyond it, and their marks."""
        motions, marks = self.hazard.design(curves)
        ends = curves.levels[:, :1], curves.levels[:, -1:]
        return np.select([marks == "below", marks == "above"], ends, motions), marks

    @cached_property
    def ratios(self) -> np.ndarray:
        """The (sites, IMTs, probabilities) of motions before over after. NaN where not known."""
        (before, marks), (after, later) = self._bounded(self.before), self._bounded(self.after)
        # One that was beyond the levels has moved only if it is now among them.
        is_among = np.where(marks == "below", after > before, after < before)
        is_beyond, is_still = (np.isin(x, ("below", "above")) for x in (marks, later))
        return np.where(is_beyond & (is_still | ~is_among), np.nan, before / after)

    @property
    def errors(self) -> np.ndarray:
        return np.nan_to_num(abs(self.ratios - 1))

    @property
    def size(self) -> float:
        return float(self.errors.max())

    @property
    def worst(self) -> Cell:
        return greatest(self.errors)

    def motion(self, curves: MeanCurves, cell: Cell) -> str:
        value, mark = (each[cell] for each in self._bounded(curves))
        words = motion_in_words(value, self.study.imts[cell[1]])
        return f"{mark} {words}" if mark in ("below", "above") else words

    def in_words(self, change: str) -> str:
        """A sentence with both motions, where they differ most."""
        cell = self.worst
        return (
            f"{where(self.study, self.hazard, cell)} is {self.motion(self.before, cell)}, and "
            f"{self.motion(self.after, cell)} {change}."
        )
