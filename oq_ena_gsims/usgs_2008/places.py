"""Where the USGS's eastern model holds."""

import numpy as np
import shapely  # type: ignore[import-untyped]

from ..engine.countries import outlines
from .rings import epicentral_distances

#: In degrees. The USGS's eastern grid goes on to 115 W, but its western model reaches 100 W.
SOUTH, NORTH, WEST, EAST = 24.6, 50.0, -100.0, -65.0
#: How far outside the outline of the United States a site in it may seem to be, in km. The outline
#: is simplified along the borders, and lacks such islands as Block Island, 22 km off it.
ACROSS_A_BORDER, OFFSHORE = 2.0, 25.0
NEIGHBOURS = {"CAN": "Canada", "MEX": "Mexico", "BHS": "the Bahamas"}


def check_place(lon: float, lat: float) -> None:
    """Refuse a site for which the job would lack sources.

    :param lon: its longitude, in degrees
    :param lat: its latitude
    """
    if WEST <= lon <= EAST and SOUTH <= lat <= NORTH:
        return
    hint = ""
    if WEST <= -lon <= EAST or WEST <= lon - 360 <= EAST:
        hint = ". Longitudes west of Greenwich are negative"
    elif WEST <= lat <= EAST:
        hint = ". Longitude and latitude may have been swapped"
    elif -125 <= lon < WEST:
        hint = (
            f". It is west of {-WEST:g} W, where the USGS adds its western model. That model is "
            "not converted, so the job's hazard would be too low"
        )
    raise ValueError(
        f"the site at longitude {lon:g}, latitude {lat:g} is outside the grid of the USGS's model "
        f"of the eastern United States, which covers longitudes {WEST:g} to {EAST:g} and latitudes "
        f"{SOUTH:g} to {NORTH:g}{hint}"
    )


def abroad(lon: float, lat: float) -> str:
    """What to tell the user of a site that is on the grid, but not in the United States.

    :param lon: its longitude, in degrees
    :param lat: its latitude
    :returns: the statement, or an empty string if the site may be in the United States
    """
    countries, point = outlines(WEST, SOUTH, EAST, NORTH), shapely.Point(lon, lat)
    if "USA" not in countries or countries["USA"].intersects(point):
        return ""
    # Squeezed, so that a degree is as long to the east as to the north.
    scale = np.array([np.cos(np.radians(lat)), 1])
    squeezed = (shapely.transform(x, lambda xy: xy * scale) for x in (countries["USA"], point))
    nearest = shapely.get_coordinates(shapely.shortest_line(*squeezed))[:1] / scale
    km = epicentral_distances(nearest, lon, lat).item()
    inside = [NEIGHBOURS[x] for x in countries if x in NEIGHBOURS and countries[x].contains(point)]
    if km <= (ACROSS_A_BORDER if inside else OFFSHORE):
        return ""
    where = f"in {inside[0]}" if inside else "at sea or on a small island"
    return (
        f"The site at {lon}, {lat} is {where}, about {km:.0f} km outside the outline of the United "
        "States. The USGS's model is for the United States, and may lack sources that matter there."
    )
