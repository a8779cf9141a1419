"""Stand in for the thousands of points of an area or a grid with a hundred or so.

The engine spends its time on each point, and a few sites cannot tell distant points apart. So
some of the points are kept, with new weights that leave unchanged the rate that each site has at
each distance and in each direction. The points nearest to a site stay as they are.
"""

import numpy as np
from scipy.interpolate import BSpline

#: How many points stay as they are, for each site.
NEAREST = 6
#: Motion changes slowly within this many km of an epicentre, and as a power of distance beyond.
DEPTH = 8.0
#: The steps, in the logarithm of distance, at which rates are kept: in all, and by direction.
STEP, DIRECTED_STEP = 0.4, 0.8
#: In km. A rupture is in range if its nearest end is, so rates are kept at these distances too,
#: beyond `maximum_distance`.
BEYOND = np.array([0, 10, 30, 80])
#: The rates by direction are those of these harmonics. The first is for dip, the rest for strike.
HARMONICS = (1, 2, 4)


def weights(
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
        kept = np.hstack([_kept(*pair, limit, edge, length) for pair in pairs])
        kept = np.column_stack([np.ones(len(free)), kept[:, kept.any(axis=0)]])
        few = len(free) < 1.5 * kept.shape[1]
        found[free] += rates[free] if few else _recombined(kept, rates[free])
    return found


def _kept(
    km: np.ndarray, radians: np.ndarray, limit: float, edge: float, length: float
) -> np.ndarray:
    """The (points, functions) whose sums over the points are kept, for one site."""
    x = np.log(np.hypot(km, DEPTH) / DEPTH)
    knots = STEP * np.arange(-3, x.max() / STEP + 5)
    columns = [BSpline.design_matrix(x, knots, 3).toarray() * (km < edge)[:, None]]
    columns.append(km[:, None] < limit + BEYOND)
    # From a few lengths away a rupture looks the same in all directions.
    peaks = np.arange(0, np.log(max(3 * length / DEPTH, 1e-9)), DIRECTED_STEP)
    hats = np.maximum(1 - abs(x[:, None] - peaks) / DIRECTED_STEP, 0)
    columns += [hats * wave(n * radians)[:, None] for n in HARMONICS for wave in (np.cos, np.sin)]
    return np.hstack(columns)


def _recombined(values: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Rates with the same `rates @ values`, of which no more are above 0 than there are columns.

    Each pass drops half of the points, in groups (Litterer and Lyons 2012).
    """
    rates, count = rates.astype(float), 2 * values.shape[1]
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
