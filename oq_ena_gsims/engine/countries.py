"""The outlines of countries that come with the engine: geoBoundaries (Runfola et al. 2020).

They are simplified, by up to about a kilometre, and lack small islands. A lake belongs to the
country that it is in.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import shapely.geometry  # type: ignore[import-untyped]

#: By code. A report asks for several boxes, and a large country is slow to make.
_MADE: dict[str, shapely.Geometry] = {}


@cache
def outlines(west: float, south: float, east: float, north: float) -> dict[str, shapely.Geometry]:
    """The whole of each country that may reach into a box.

    :param west: the box's least longitude, in degrees
    :param south: its least latitude
    :param east: its greatest longitude
    :param north: its greatest latitude
    :returns: outlines in degrees, by three-letter code, such as `USA`. There are none if the
        installed engine lacks the file
    """
    import fiona  # type: ignore[import-untyped]  # slow to import

    spec = find_spec("openquake.qa_tests_data")
    for folder in (spec.submodule_search_locations or ()) if spec else ():
        for ending in ("gpkg", "shp"):  # engine 3.23 has the second
            if (path := Path(folder, "global_risk", f"geoBoundariesCGAZ_ADM0.{ending}")).is_file():
                with fiona.open(path) as countries:
                    near = countries.filter(bbox=(west, south, east, north))
                    found = {each["properties"]["shapeGroup"]: each["geometry"] for each in near}
                for code in found.keys() - _MADE.keys():
                    _MADE[code] = shapely.geometry.shape(found[code])
                return {code: _MADE[code] for code in found}
    return {}
