"""How often some ruptures exceed a level: alone, in clusters, or excluding each other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from openquake.hazardlib.gsim.base import GMPE

from .tree import SourceGroup

#: The highest probability that has a finite rate, about 37. The engine uses it too.
CERTAIN = 1 - 1.11e-16


class Dependence(NamedTuple):
    """How the earthquakes of some clustered or mutually exclusive groups depend on each other.

    The groups are of one kind, and independent of each other.
    """

    #: For each rupture its source's place, and for each source its group's, from 0.
    member: np.ndarray
    group: np.ndarray
    #: Each rupture's weight within its source, if they exclude each other.
    rupture_weights: np.ndarray | None
    #: Each source's weight, if they exclude each other.
    source_weights: np.ndarray | None
    #: Each group's `grp_probability`.
    probability: np.ndarray
    #: Each group's clusters per year, if they are clusters.
    cluster_rate: np.ndarray | None


@dataclass(frozen=True, eq=False)
class Ruptures:
    """Some ruptures of one source group, as a site sees them."""

    group: SourceGroup
    #: The engine's context, in order of magnitude. `src_id` is the row of its `source_info`.
    ctx: np.recarray
    #: The job's investigation time.
    years: float
    #: Which of the job's ruptures these are: the site's row, and their place among its own.
    key: tuple[object, ...]
    #: With one, these are whole groups.
    dependence: Dependence | None = None

    def annual_rates(self, chance: np.ndarray) -> np.ndarray:
        """Each rupture's part of the annual rate of exceeding some levels.

        :param chance: the (levels, ruptures) of probabilities of exceedance, given the rupture
        :returns: rates per year, of the same shape
        """
        if not self.dependence:
            return self._alone(chance)
        member, group, rupture_weights, source_weights, probability, cluster_rate = self.dependence
        of_sources = partial(_sums, place=member, count=len(group))
        of_groups = partial(_sums, place=group, count=len(probability))
        if rupture_weights is not None:
            parts = rupture_weights * self._once(chance)
            by_source = sums = of_sources(parts)
        else:
            parts = chance if cluster_rate is not None else self.years * self._alone(chance)
            sums = of_sources(parts)
            by_source = -np.expm1(-(sums if cluster_rate is None else of_sources(_rate(parts))))
        if source_weights is not None:
            by_source = by_source * source_weights
            whole = probability * of_groups(by_source)
        else:
            whole = probability * -np.expm1(-of_groups(_rate(by_source)))
        rate = _rate(whole) / self.years if cluster_rate is None else cluster_rate * whole
        # A group has one rate. It is shared among the sources by their chances of exceeding,
        # and within each among its ruptures by theirs.
        of_source = _ratio(rate, of_groups(by_source))[:, group] * by_source
        return _ratio(of_source, sums)[:, member] * parts

    def occurrence_rates(self) -> np.ndarray:
        """The mean number of times that each rupture occurs.

        :returns: per year
        """
        counts = self.ctx.probs_occur @ np.arange(self.ctx.probs_occur.shape[1])
        rates = np.where(self._has_probabilities, counts / self.years, self.ctx.occurrence_rate)
        if not self.dependence:
            return rates
        member, group, rupture_weights, source_weights, probability, cluster_rate = self.dependence
        if cluster_rate is not None:
            rates = cluster_rate[group][member] * (1 if rupture_weights is None else counts)
        rates = rates * (1 if rupture_weights is None else rupture_weights)
        by_source = probability[group] * (1 if source_weights is None else source_weights)
        return rates * by_source[member]

    def merged(self, gsim: GMPE) -> tuple["Ruptures", Callable[[np.ndarray], np.ndarray]]:
        """One rupture for those that differ, as a model sees them, by under 2% in distance.

        It has their whole rate and their mean distance, which keeps the hazard to about 0.01%.

        :param gsim: the ground-motion model
        :returns: fewer ruptures, or the same where their rates cannot be added, and a function that
            takes the same mean of any value that each rupture has
        """
        ctx, rates = self.ctx, self.ctx["occurrence_rate"] + 1e-300
        if self.dependence or self._has_probabilities.any():
            return self, lambda values: values
        distances = sorted(gsim.REQUIRES_DISTANCES)
        keys = [
            *(ctx[name] for name in ("mag", *sorted(gsim.REQUIRES_RUPTURE_PARAMETERS - {"mag"}))),
            *(np.floor(50 * np.arcsinh(ctx[name])) for name in distances),
        ]
        group = pd.Series(rates).groupby(keys, dropna=False).ngroup().to_numpy()
        few = ctx[np.unique(group, return_index=True)[1]]
        few["occurrence_rate"] = whole = np.bincount(group, rates)

        def mean(values: np.ndarray) -> np.ndarray:
            return np.bincount(group, rates * values) / whole

        for name in distances:
            few[name] = mean(ctx[name])
        return replace(self, ctx=few.view(np.recarray), key=(*self.key, "merged")), mean

    @cached_property
    def _has_probabilities(self) -> np.ndarray:
        """Which ruptures have a probability for each number of occurrences, in place of a rate."""
        return np.asarray(self.ctx["probs_occur"].any(axis=1))

    @cached_property
    def _occurrences(self) -> tuple[np.ndarray, np.ndarray]:
        """Each rupture's annual rate, and the (numbers, ruptures) of those probabilities."""
        some = self.ctx["probs_occur"][self._has_probabilities]
        return self.ctx["occurrence_rate"].copy(), some.T.copy()

    def _alone(self, chance: np.ndarray) -> np.ndarray:
        """The annual rates of exceedance that the ruptures would have if they were independent."""
        rates = chance * self._occurrences[0]
        if (some := self._has_probabilities).any():
            rates[:, some] = _rate(self._by_probabilities(chance[:, some])) / self.years
        return rates

    def _once(self, chance: np.ndarray) -> np.ndarray:
        """Each rupture's probability of causing an exceedance in the investigation time."""
        if self._has_probabilities.all():
            return self._by_probabilities(chance)
        return -np.expm1(-self.years * self._alone(chance))

    def _by_probabilities(self, chance: np.ndarray) -> np.ndarray:
        once = 1 - polyval(1 - chance, self._occurrences[1], tensor=False)
        return np.where(once > 1e-14, once, 0)  # rounding would leave a trace where there is none


def _rate(probability: np.ndarray) -> np.ndarray:
    """The Poisson rate for a probability."""
    return -np.log1p(-np.minimum(probability, CERTAIN))


def _sums(values: np.ndarray, place: np.ndarray, count: int) -> np.ndarray:
    """Add up each row's values into `count` places."""
    index = place + count * np.arange(len(values))[:, None]
    sums = np.bincount(index.ravel(), values.ravel(), count * len(values))
    return sums.reshape(len(values), count).astype(float, copy=False)


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
