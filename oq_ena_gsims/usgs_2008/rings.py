"""Gather a grid of background seismicity into rings about one site.

The ground-motion models read only magnitude and distance, so nodes at one distance can be one
point. That leaves some hundred points of a hundred thousand, and lets each magnitude have the
USGS's own distance, for which the engine has no setting.
"""

import numpy as np

from .model_files import REACH
from .source_files import SourceGrid

#: The engine's, in km.
EARTH_RADIUS = 6371.0
#: The USGS's programs move each node to the middle of a distance bin this wide, in km.
BIN_WIDTH = 5.0
#: From this magnitude a rupture is a line, and not a point.
FINITE_FROM = 6.0
#: In km: by 1 km to 20, through the middles of the bins, and then by 4%. The last is just inside
#: the job's maximum_distance.
RADII = np.concatenate([np.arange(0.5, 20), 20 * 1.04 ** np.arange(100), [REACH - 0.5]])


def rupture_length(magnitude: float) -> float:
    """The surface rupture length of Wells and Coppersmith (1994), for all mechanisms.

    :param magnitude: moment magnitude. The USGS's program puts mbLg in as it stands
    :returns: the length, in km
    """
    return 10 ** (0.69 * magnitude - 3.22)


def mean_rjb(magnitude: float, distances: np.ndarray) -> np.ndarray:
    """The Joyner-Boore distance to a vertical rupture, averaged over all strikes.

    :param magnitude: it sets the rupture's length
    :param distances: from the site to the middle of the rupture, in km
    :returns: the mean distances, in km
    """
    angles = np.radians(np.arange(90) + 0.5)
    across, along = np.outer(distances, np.sin(angles)), np.outer(distances, np.cos(angles))
    return np.hypot(across, np.maximum(along - rupture_length(magnitude) / 2, 0)).mean(axis=1)


def epicentral_distances(places: np.ndarray, lon: float, lat: float) -> np.ndarray:
    """Great-circle distances.

    :param places: longitudes and latitudes, in degrees, as (places, 2)
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :returns: the distance of each place from the site, in km
    """
    east, north = np.radians(places - (lon, lat)).T
    cosines = np.cos(np.radians(lat)) * np.cos(np.radians(places[:, 1]))
    haversine = np.sin(north / 2) ** 2 + cosines * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine))


def ring_rates(grid: SourceGrid, lon: float, lat: float) -> np.ndarray:
    """The rates of a grid's earthquakes within reach of a site, by Joyner-Boore distance.

    :param grid: the background seismicity
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :returns: annual rates, as (`RADII`, magnitudes)
    """
    distances = epicentral_distances(grid.places, lon, lat)
    near = distances < REACH
    middles = np.arange(BIN_WIDTH / 2, REACH, BIN_WIDTH)
    binned = np.zeros((len(middles), len(grid.magnitudes)))
    np.add.at(binned, (distances[near] // BIN_WIDTH).astype(int), grid.rates[near])

    rates = np.zeros((len(RADII), len(grid.magnitudes)))
    for column, magnitude in enumerate(grid.magnitudes):
        # The USGS's program reads this mean from a table by whole km, rounding down.
        rjb = mean_rjb(magnitude, np.floor(middles)) if magnitude >= FINITE_FROM else middles
        # Each rate is shared between the two nearest radii, which keeps its mean distance.
        inner, outer_share = np.divmod(np.interp(rjb, RADII, np.arange(len(RADII))), 1)
        np.add.at(rates[:, column], inner.astype(int), binned[:, column] * (1 - outer_share))
        np.add.at(rates[:, column], inner.astype(int) + 1, binned[:, column] * outer_share)
    return rates
