"""The bins of a disaggregation: the user's, or else the job's, or else the USGS's."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .datastore import FinishedJob
from .datastore.source_outline import magnitudes

#: A width, or the edges.
BinChoice: TypeAlias = float | Sequence[float] | None
#: The widths of the USGS's bins in magnitude, distance (km) and epsilon.
USGS = (0.2, 20.0, 0.5)
#: Bins of epsilon that are given by a width reach this far either side of 0.
EPSILON_END = 3.0
#: A job with a higher `truncation_level` means no truncation, and its bins of epsilon are useless.
MOST_TRUNCATION = 10
#: A value this near an edge is on it: 6.6 / 0.2 is not 33 in floating point.
_ON_EDGE = 1e-9


class Bins(NamedTuple):
    """Bins along one axis, numbered from 0 at the first edge."""

    edges: tuple[float, ...]
    #: Whether the end bins hold all beyond them. If not, more bins of their widths follow.
    is_open: bool = False
    #: Whether a value on an edge is in the bin below it, as the engine has magnitudes.
    holds_top: bool = False

    def number(self, values: np.ndarray) -> np.ndarray:
        """The bin of each value.

        :param values: in the unit of the edges
        :returns: whole numbers, which go on beyond the edges unless the ends are open
        """
        edges = np.array(self.edges)
        if self.is_open:
            return np.searchsorted(edges[1:-1], values, "right")
        moved = values + (-_ON_EDGE if self.holds_top else _ON_EDGE)
        found = np.searchsorted(edges, moved, "right") - 1
        below = np.floor((moved - edges[0]) / (edges[1] - edges[0]))
        above = len(edges) - 1 + np.floor((moved - edges[-1]) / (edges[-1] - edges[-2]))
        return np.select([moved < edges[0], moved >= edges[-1]], [below, above], found).astype(int)

    def centres(self, index: np.ndarray) -> np.ndarray:
        """The middle of each of some bins.

        :param index: their numbers
        :returns: in the unit of the edges
        """
        edges = np.array(self.edges)
        inside = np.clip(index, 0, len(edges) - 2)
        return (edges[inside] + np.diff(edges)[inside] * (index - inside + 0.5)).round(9) + 0.0

    def edges_over(self, low: int, high: int) -> list[float]:
        """The edges of a run of bins.

        :param low: the number of the first bin
        :param high: that of the last
        :returns: in the unit of the edges
        """
        edges, index = np.array(self.edges), np.arange(low, high + 2)
        inside = np.clip(index, 0, len(edges) - 2)
        return (edges[inside] + np.diff(edges)[inside] * (index - inside)).round(9).tolist()


def bins_for(
    job: FinishedJob, mag: BinChoice, distance: BinChoice, epsilon: BinChoice
) -> tuple[Bins, Bins, Bins]:
    """Choose the bins along each axis.

    :param job: a classical or disaggregation job
    :param mag: a width or edges of magnitude, or None for the job's or else the USGS's
    :param distance: the same in km
    :param epsilon: the same in sigmas
    :returns: the bins of magnitude, distance and epsilon
    """
    job.check_classical()
    stated, edges = vars(job.settings), job.settings.disagg_bin_edges
    own_mag = edges.get("mag", stated.get("mag_bin_width"))
    own = (own_mag, edges.get("dist", stated.get("distance_bin_width")), _own_epsilons(job))
    names = ("mag_bins", "distance_bins", "epsilon_bins")
    mags, distances, epsilons = (
        _edges(name, next(each for each in choices if each is not None))
        for name, *choices in zip(names, (mag, distance, epsilon), own, USGS, strict=True)
    )
    above, below = Bins(mags), Bins(mags, holds_top=True)
    least = np.array([min((own.min() for own in magnitudes(job).values() if len(own)), default=0)])
    # The engine's rule would put a least magnitude that is on an edge in a bin below them all.
    follows_engine = (
        mag is None and own_mag is not None and above.number(least) == below.number(least)
    )
    return below if follows_engine else above, Bins(distances), Bins(epsilons, is_open=True)


def _own_epsilons(job: FinishedJob) -> Sequence[float] | None:
    """The edges of the job's bins, if it has two or more. One would put every epsilon at 0."""
    stated, edges = vars(job.settings), job.settings.disagg_bin_edges.get("eps")
    truncation, count = stated.get("truncation_level", 99), stated.get("num_epsilon_bins", 0)
    if count == 1:  # which the engine puts in its place, unless one of `disagg_outputs` has Eps
        written = job.as_written("num_epsilon_bins")
        count = int(written) if written.isdigit() else count
    if edges is None and 0.1 < truncation <= MOST_TRUNCATION:
        edges = np.linspace(-truncation, truncation, count + 1).tolist()
    return edges if edges is not None and len(edges) > 2 else None


def _edges(name: str, choice: float | Sequence[float]) -> tuple[float, ...]:
    refusal = (
        f"{name} is a width of 0.001 or more, or two or more finite, rising edges: not {choice!r}"
    )
    try:
        given = np.array(choice, float)
    except (TypeError, ValueError):
        raise ValueError(refusal) from None
    if given.ndim == 0 and 0.001 <= given < math.inf:
        count = math.ceil(EPSILON_END / given - _ON_EDGE)
        given = given * (np.arange(-count, count + 1) if name == "epsilon_bins" else np.arange(2))
    if (
        given.ndim != 1
        or len(given) < 2
        or not np.isfinite(given).all()
        or min(np.diff(given)) <= 0
    ):
        raise ValueError(refusal)
    return tuple(given.tolist())
