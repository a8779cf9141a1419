"""One pass over a site's ruptures, which adds up their rates of exceeding its design motions."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product

import numpy as np
import pandas as pd

from ..engine.gsim_assumptions import magnitude_scale
from ..engine.layers import unwrap
from .arguments import PeriodChoice
from .bins import Bins
from .contributions import Contribution, SiteHazard
from .datastore import ImtChoice
from .datastore.distributions import logarithms

#: The columns that open each table of design motions.
KEYS = ["site", "lon", "lat", "imt", "return_period", "level"]


class Shares:
    """A site's shares, from 0 to 1, by bin and by source. Arrays begin (IMTs, periods).

    They are NaN for a motion that is beyond the job's levels, or that no rupture exceeds.
    """

    def __init__(
        self,
        site: SiteHazard,
        periods: np.ndarray,
        levels: np.ndarray,
        bins: Sequence[Bins],
        measures: list[int],
    ) -> None:
        self.job, self.place, self.measures = site.job, site.place, measures
        self.periods, self.levels, self.bins = periods, levels, bins
        count = len(self.job.source_info)
        #: By the engine's `src_id`: each source's share, and whether it reaches the site.
        self.sources, self.in_reach = np.zeros((*levels.shape, count)), np.zeros(count, bool)
        #: The mean magnitude, distance and epsilon.
        self.means = np.zeros((*levels.shape, 3))
        #: The scales that the ground-motion models with a share read magnitudes in.
        self.scales: set[str] = set()
        cells: dict[tuple[int, int], np.ndarray] = {}
        found = site.contributions({m: levels[m] for m in measures})
        for ruptures, own in groupby(found, lambda each: each.ruptures):
            ctx, gsims = ruptures.ctx, site.tree.model_sets[ruptures.group.model_set].gsims
            self.in_reach[ctx.src_id] = True
            # Only the bins that hold a rupture take room, however fine they are.
            cell, pairs = pd.factorize(bins[0].number(ctx.mag) + 1j * bins[1].number(ctx.rrup))
            rates = np.zeros((*levels.shape, len(pairs), len(bins[2].edges) - 1, 3))
            branches = {each.branch for each in own if self._add(each, cell, rates[each.m])}
            self.scales |= {magnitude_scale(unwrap(gsims[branch])) for branch in branches}
            for i, pair in enumerate(pairs):
                key = int(pair.real), int(pair.imag)
                cells[key] = cells.get(key, 0) + rates[:, :, i]

        whole = self.sources.sum(axis=2, keepdims=True)
        whole[np.isnan(levels) | (whole[..., 0] == 0)] = np.nan
        self.sources /= whole
        self.means /= whole
        #: The numbers of the magnitude and distance bins, and the (..., those, epsilons) of shares.
        self.cells = np.array(sorted(cells), int).reshape(-1, 2)
        sums = np.zeros((*levels.shape, len(cells), len(bins[2].edges) - 1, 3))
        for i, key in enumerate(sorted(cells)):
            sums[:, :, i] = cells[key]
        self.binned = sums[..., 0] / whole[..., None]
        #: With one more axis: the mean magnitude and distance within each bin.
        self.bin_means = sums[..., 1:] / np.where(sums[..., :1] > 0, sums[..., :1], np.nan)

    def _add(self, each: Contribution, cell: np.ndarray, binned: np.ndarray) -> bool:
        """Add to the sums, and to the (periods, cells, epsilons, 3) of rates and their moments in
        magnitude and distance. Say if there was any."""
        ctx, m, levels = each.ruptures.ctx.view(np.ndarray), each.m, self.levels[each.m]
        rates, has_some = each.weight * each.rates, False
        for p in np.flatnonzero(np.isfinite(levels)).tolist():
            some = np.flatnonzero(rates[p])  # truncation leaves most ruptures no chance
            rate, has_some = rates[p, some], has_some or len(some) > 0
            self.sources[m, p] += np.bincount(ctx["src_id"][some], rate, len(self.in_reach))
            mag, distance = ctx["mag"][some], ctx["rrup"][some]
            self.means[m, p, :2] += rate @ mag, rate @ distance
            ln_level = logarithms(self.job.imts[m], levels[[p]])
            for part, own in zip(each.parts, _split(rate, each, p, some), strict=True):
                epsilon = part.epsilons(ln_level)[0, some]
                self.means[m, p, 2] += own @ np.where(own > 0, epsilon, 0)
                index = cell[some] * binned.shape[2] + self.bins[2].number(epsilon)
                sums = binned[p].reshape(-1, 3)
                for k, values in enumerate((own, own * mag, own * distance)):
                    sums[:, k] += np.bincount(index, values, len(sums))
        return has_some

    def motions(self) -> Iterator[tuple[tuple[int, ...], dict[str, object]]]:
        """Each design motion.

        :returns: its place in the arrays, and its value for each of the `KEYS`
        """
        for at in product(self.measures, range(self.levels.shape[1])):
            own = {"imt": self.job.imts[at[0]], "return_period": self.periods[at]}
            yield at, {**self.place, **own, "level": self.levels[at]}


def _split(rate: np.ndarray, each: Contribution, p: int, some: np.ndarray) -> list[np.ndarray]:
    """Some ruptures' rates, shared among the parts of their distribution."""
    if len(each.parts) == 1:
        return [rate]
    chances = [chance[p, some] + 1e-300 for chance in each.chances]
    return [rate * (chance / sum(chances)) for chance in chances]


def shares_at(
    site: SiteHazard, return_periods: PeriodChoice, imts: ImtChoice, bins: tuple[Bins, Bins, Bins]
) -> Shares:
    """A site's shares, computed once while its job is open.

    :param site: the site
    :param return_periods: in years, or None for the job's
    :param imts: the intensity measures, or None for all
    :param bins: of magnitude, distance and epsilon
    :returns: the shares
    """
    periods, levels = site.design(return_periods)
    measures = site.job.places_of(imts)
    key = ("shares", site.row, periods.tobytes(), bins, *measures)
    return site.job.keep(key, lambda: Shares(site, periods, levels, bins, measures))
