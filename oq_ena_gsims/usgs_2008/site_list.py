"""Read a list of sites: a name, longitude, latitude and perhaps a Vs30 in each row."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..files import headings
from ..files.spreadsheet import Cells, open_cells
from ..files.table_reader import is_number
from .description import one_line

_DEGREES = r"(?:in)?(?:deg(?:rees?)?|dd|decimaldegrees|°)?"
#: For each column, the headings that give it, squeezed. An earlier pattern is preferred.
_HEADINGS = {
    "name": (
        "(?:site|dam|bridge|plant|facility|structure|station|project)?name",
        "site|dam|bridge|plant|facility|structure|station|project",
        "(?:(?:custom)?site)?id",
    ),
    "longitude": (f"(?:site)?(?:longitude|long?|lng){_DEGREES}(?:e|east)?",),
    "latitude": (f"(?:site)?lat(?:itude)?{_DEGREES}(?:n|north)?",),
}


class ListedSite(NamedTuple):
    """A row of the list.

    :param row: its number, as a spreadsheet shows it
    :param name: on one line
    :param lon: in degrees
    :param lat: in degrees
    :param vs30: in m/s, or None if the row gives none
    """

    row: int
    name: str
    lon: float
    lat: float
    vs30: float | None


def read_sites(path: Path, sheet: str | None) -> tuple[list[ListedSite], list[tuple[int, str]]]:
    """Read every row, so that all the bad ones can be named at once.

    :param path: a CSV or `.xlsx` file
    :param sheet: the workbook's sheet, if it has lists on several
    :returns: the rows that can be read, and the number of each other with what is wrong there
    """
    sites, problems = [], []
    try:
        with open_cells(path, _header_rank, sheet) as cells:
            columns = _columns(path, cells.header)
            for number, row in cells.rows:
                try:
                    if "".join(row).strip():
                        sites.append(_site(number, _fitted(row, cells), columns))
                except ValueError as error:
                    problems.append((number, str(error)))
    except ValueError as error:  # the reader's words are for a table of earthquakes
        words = str(error).replace(" has scenarios on ", " has sites on ")
        raise ValueError(words.replace("an input, such as mag", "a longitude")) from None
    if not sites and not problems:
        raise ValueError(f"{path} has a header, but no sites")
    if cells.may_be_garbled:
        warnings.warn(f"{path} is not UTF-8, so its names may be garbled.", stacklevel=3)
    return sites, problems


def _places(header: Sequence[str], column: str) -> list[int]:
    words = [re.sub(r"[()\[\]]", "", headings.squeezed(each)) for each in header]
    for pattern in _HEADINGS[column]:
        if found := [place for place, word in enumerate(words) if re.fullmatch(pattern, word)]:
            return found
    return []


def _header_rank(row: Sequence[str]) -> tuple[bool, int, bool]:
    """Any row counts for a little, so that it is we who say which columns are missing."""
    has = {column for column in _HEADINGS if _places(row, column)}
    has_place = has >= {"longitude", "latitude"}
    return has_place, len(has) + any(map(str.strip, row)), has_place


def _columns(path: Path, header: Sequence[str]) -> dict[str, int]:
    found = {column: _places(header, column) for column in _HEADINGS}
    if missing := [column for column, places in found.items() if not places]:
        raise ValueError(
            f"{path} has no column headed {' or '.join(missing)}. A list of sites needs name, "
            "longitude and latitude, and may have vs30"
        )
    for column, places in found.items():
        if len(places) > 1:
            raise ValueError(
                f"{path}: columns {places[0] + 1} and {places[1] + 1} are both {column}"
            )
    columns = {column: places[0] for column, places in found.items()}
    layout = headings.layout([each.strip() for each in header])
    if "vs30" in layout.places:
        return columns | {"vs30": layout.places["vs30"]}
    # Left unread, it would put every site on rock.
    if "vs30" in layout.spoilt:
        raise ValueError(f"{path}, {layout.spoilt['vs30']}")
    for heading in (each for each in header if headings.resembles(each) == "vs30"):
        raise ValueError(
            f"{path}: the column {heading!r} may be Vs30. If so, head it vs30, with its values in "
            "m/s. If not, give it another heading"
        )
    return columns


def _fitted(row: list[str], cells: Cells) -> list[str]:
    width = max(place for place, each in enumerate(cells.header, start=1) if each.strip())
    has_commas = cells.delimiter == ","  # one too many pushes the cells along
    if "".join(row[width:]).strip() or (has_commas and len(row) > len(cells.header)):
        hint = ". A comma in a name or a number needs quotes around it" * has_commas
        raise ValueError(f"it has {len(row)} cells, and the header has {width}{hint}")
    return row + [""] * (width - len(row))


def _site(number: int, row: list[str], columns: dict[str, int]) -> ListedSite:
    name, values, faults = one_line(row[columns["name"]]), {}, []
    for column, place in columns.items():
        cell = row[place].strip()
        # Python would read 1_0 as ten.
        plain = cell.translate(str.maketrans(",\N{MINUS SIGN}_", ".-?"))
        if not cell:
            faults += [f"its {column} is empty"] * (column != "vs30")
        elif column == "vs30" and re.fullmatch(r"\d[.,\s]\d{3}", cell):
            faults.append(f"its vs30, {cell!r}, has a thousands mark or is not in m/s")
        elif column != "name" and is_number(plain):
            values[column] = float(plain)
        elif column != "name":
            faults.append(f"its {column}, {cell!r}, is not a number")
    if faults:
        raise ValueError(f"{name}: " * bool(name) + ", and ".join(faults))
    lon, lat = (round(values[x], 5) for x in ("longitude", "latitude"))  # as the engine rounds them
    return ListedSite(number, name, lon, lat, values.get("vs30"))
