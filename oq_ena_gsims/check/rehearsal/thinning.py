"""Stand in for the thousands of points of an area, or ruptures of a fault, with a hundred or so.

The engine spends its time on each, and a few sites cannot tell most of them apart. So some are
kept, with new rates that leave unchanged the rate that each site has at each distance and in each
direction.
"""

import numpy as np
from scipy.interpolate import BSpline

#: How many of the points nearest to each site stay as they are.
NEAREST = 6
#: Motion changes slowly within this many km of an epicentre, and as a power of distance beyond.
DEPTH = 8.0
#: The steps, in the logarithm of distance, at which rates are kept: in all, and by direction.
STEP, DIRECTED_STEP = 0.4, 0.8
#: In km. A rupture is in range if its nearest end is, so rates are kept at these distances too,
#: beyond `maximum_distance`.
BEYOND = np.array([-10, -2, 0, 3, 8, 20, 40, 80])
#: The harmonics of direction that are kept, each out to so many lengths of a rupture. The second
#: is for the strike, which tells farthest.
HARMONICS = {1: 5, 2: 40, 4: 5}


def of_points(
    km: np.ndarray, azimuths: np.ndarray, rates: np.ndarray, limit: float, length: float
) -> np.ndarray:
    """New rates for some points, with the same sum. Most are 0, unless the points are few.

    :param km: the (sites, points) of epicentral distances
    :param azimuths: the same of directions, in degrees
    :param rates: one for each point
    :param limit: the greatest `maximum_distance`, in km
    :param length: that of the longest rupture, in km
    """
    found, edge = np.zeros(len(rates)), limit + max(length, BEYOND[-1])
    far = km.min(axis=0) > edge
    is_free = ~far & (rates > 0)
    nearest = np.argsort(km, axis=1, kind="stable")[:, :NEAREST]
    is_free[nearest[np.take_along_axis(km, nearest, 1) < 5 * DEPTH]] = False
    found[~is_free & ~far] = rates[~is_free & ~far]
    found[km.min(axis=0).argmax()] += rates[far].sum()
    if len(free := np.flatnonzero(is_free)):
        pairs = zip(km[:, free], np.radians(azimuths[:, free]), strict=True)
        kept = [_kept(*pair, limit, edge, length) for pair in pairs]
        found[free] += _recombined(np.hstack(kept), rates[free])
    return found


def of_ruptures(km: np.ndarray, others: np.ndarray, rates: np.ndarray, limit: float) -> np.ndarray:
    """The same for the ruptures of one magnitude that float on a fault.

    :param km: the (sites, ruptures) of rupture distances
    :param others: the (anything, ruptures) of other distances and depths that a model may read
    """
    kept = [_by_distance(each, limit) for each in km]
    for x in map(_scaled, others):
        kept.append(_hats(x, np.arange(0, x.max() + DIRECTED_STEP, DIRECTED_STEP)))
    return _recombined(np.hstack(kept), rates)


def _scaled(km: np.ndarray) -> np.ndarray:
    return np.log(np.hypot(km, DEPTH) / DEPTH)


def _by_distance(km: np.ndarray, limit: float) -> np.ndarray:
    """Smooth functions of distance, and steps where `maximum_distance` cuts the motions off."""
    x = _scaled(km)
    splines = BSpline.design_matrix(x, STEP * np.arange(-3, x.max() / STEP + 5), 3).toarray()
    beyond = np.clip(km - limit, 0, BEYOND[-1])
    return np.column_stack([splines, km[:, None] > limit + BEYOND, beyond])


def _hats(x: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    return np.maximum(1 - abs(x[:, None] - peaks) / DIRECTED_STEP, 0)


def _kept(
    km: np.ndarray, radians: np.ndarray, limit: float, edge: float, length: float
) -> np.ndarray:
    """The (points, functions) whose sums over the points are kept, for one site."""
    columns = [_by_distance(km, limit) * (km < edge)[:, None]]
    for n, lengths in HARMONICS.items():
        reach = float(_scaled(np.array(min(lengths * length, edge)))) if length > 1 else 0
        hats = _hats(_scaled(km), np.arange(0, reach, DIRECTED_STEP))
        columns += [hats * wave(n * radians)[:, None] for wave in (np.cos, np.sin)]
    return np.hstack(columns)


def _recombined(values: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Rates with the same `rates @ values`, of which no more are above 0 than there are columns.

    Each pass drops half of the points, in groups (Litterer and Lyons 2012).
    """
    values = np.column_stack([np.ones(len(values)), values[:, np.ptp(values, axis=0) > 0]])
    rates, count = rates.astype(float), 2 * values.shape[1]
    if len(rates) < 0.75 * count:
        return rates
    while True:
        alive = np.flatnonzero(rates)
        groups = np.array_split(alive, min(count, len(alive)))
        sums = np.array([rates[group] @ values[group] for group in groups])
        for group, factor in zip(groups, _factors(sums), strict=True):
            rates[group] *= factor
        if len(alive) <= count:
            return rates


def _factors(rows: np.ndarray) -> np.ndarray:
    """Factors, none negative and as many as can be 0, that leave the sum of some rows the same."""
    sizes = abs(rows).sum(axis=0)
    left, singular, _ = np.linalg.svd(rows[:, sizes > 0] / sizes[sizes > 0])
    # Any multiple of one of these may be added to the factors.
    free = left[:, (singular > 1e-9 * singular[0]).sum() :].T.copy()
    factors = np.ones(len(rows))
    for i, change in enumerate(free):
        # The shortest step, either way, that brings a factor to 0.
        with np.errstate(divide="ignore", invalid="ignore"):
            steps = np.where(abs(change) > 1e-9 * abs(change).max(), factors / change, np.inf)
        dropped = abs(steps).argmin()
        factors = np.maximum(factors - steps[dropped] * change, 0)
        free[i + 1 :] -= np.outer(free[i + 1 :, dropped] / change[dropped], change)
        factors[dropped] = free[i + 1 :, dropped] = 0
    return factors
