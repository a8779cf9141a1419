"""The disaggregation that the engine itself stored, summed along one axis at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .job import FinishedJob
from .realizations import CERTAIN

#: The axes that have edges, by the engine's names for them.
AXES = ("Mag", "Dist", "Lon", "Lat", "Eps")


class EngineBins(NamedTuple):
    """One site's, for one realization or for their mean. Rates are per investigation time."""

    #: None for the mean.
    realization: int | None
    #: The (IMTs, probabilities) of the sums of all the bins.
    total: np.ndarray
    #: For each of the `AXES` that some output has: the (bins, IMTs, probabilities) of rates.
    by_axis: dict[str, np.ndarray]


def has_bins(job: FinishedJob) -> bool:
    return "disagg-bins" in job.store and any(x in job.store for x in _KINDS)


def levels(job: FinishedJob, row: int) -> np.ndarray:
    """The (IMTs, probabilities) of the levels that were disaggregated, and 0 where none was."""
    return np.array(job.store["hmap3"][row], float)


def edges(job: FinishedJob, row: int) -> dict[str, np.ndarray]:
    stored = job.owner("disagg-bins").getitem("disagg-bins")
    return {x: np.array(stored[x][row] if stored[x].ndim == 2 else stored[x], float) for x in AXES}


def realizations(job: FinishedJob, row: int) -> list[int]:
    """Those that were disaggregated at a site."""
    return job.store["best_rlzs"][row].tolist()


def engine_bins(job: FinishedJob, row: int) -> Iterator[EngineBins]:
    """The mean, if it is stored, and then each realization.

    :param job: one that `has_bins`
    :param row: the site's row
    """
    for kind in (each for each in _KINDS if each in job.store):
        outputs = job.owner(kind).getitem(kind)
        rates = {}
        # The smallest output that has an axis stands for it.
        for name in sorted(outputs, key=lambda name: outputs[name].size):
            own = name.split("_")
            if new := [x for x in ("", *AXES) if x not in rates and x in ("", *own)]:
                whole = -np.log1p(-np.minimum(outputs[name][row], CERTAIN))
                for axis in new:
                    rates[axis] = whole.sum(axis=tuple(i for i, x in enumerate(own) if x != axis))
        total = rates.pop("")
        for z, number in enumerate([None] if kind == "disagg-stats" else realizations(job, row)):
            yield EngineBins(number, total[..., z], {k: v[..., z] for k, v in rates.items()})


_KINDS = ("disagg-stats", "disagg-rlzs")
