"""The engine's `GMPETable`: its grid, and what `simulate` recorded in it."""

import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.gsim.gmpe_table import GMPETable as GMPETable

from ..files.formats import TABLE_FORMAT

GRID = "the table's grid"
#: What the engine declares for any table.
UNSTATED_REGION: str = GMPETable.DEFINED_FOR_TECTONIC_REGION_TYPE.value
#: Unless its inputs differ, a host-to-target table is for a vertical fault up to the surface.
VERTICAL_FAULT = {"dip": 90.0, "ztor": 0.0}
#: In km. The engine counts a distance this near an end of the grid as on it.
_MARGIN = 1e-3


class Edge(NamedTuple):
    """One side of a table's grid."""

    #: The input that it limits.
    name: str
    #: The rows that are past it.
    where: np.ndarray
    words: str
    #: Whether the engine has no motion for them: it fails, or gives 1e-20.
    is_void: bool


def is_plain(table: GMPE) -> bool:
    """A user's file, and not one of the engine's models that is built on its own tables."""
    return type(table) is GMPETable


def own_periods(gsim: GMPE) -> list[float]:
    """The periods that a table or one of our relations holds, between which it interpolates."""
    if isinstance(gsim, GMPETable):
        return list(
            getattr(gsim, "imtls", getattr(gsim, "imls", {})).get("T", ())
        )  # 3.26 renames it
    return getattr(getattr(gsim, "COEFFS", None), "periods", [])


def record(gsim: GMPE, content: bytes | None = None) -> dict[str, Any]:
    """The attributes of a table that `simulate` wrote. Empty for any other model.

    A table from a datastore has no file, so it is first given the `content` that the job stored.
    """
    if is_plain(gsim) and not hasattr(gsim, "our_record"):
        if content is None and not Path(gsim.filename).is_file():
            return {}
        with h5py.File(io.BytesIO(content) if content else gsim.filename, "r") as file:
            gsim.our_record = dict(file.attrs) if file.attrs.get("format") == TABLE_FORMAT else {}
    return getattr(gsim, "our_record", {})


def tectonic_region(table: GMPETable) -> str | None:
    """None for someone else's table, which does not say."""
    if record(table):  # our tables that name no region were all simulated for the east
        return record(table).get("tectonic_region", "Stable Shallow Crust")
    with h5py.File(table.filename, "r") as file:
        region = file.attrs.get("tectonic_region")
    return region.decode() if isinstance(region, bytes) else region


def edges(table: GMPETable, rows: Mapping[str, np.ndarray]) -> Iterator[Edge]:
    """The four sides of a table's grid, and what the engine does past each."""
    mag, low, high = rows["mag"].round(2), table.m_w[0], table.m_w[-1]

    def edge(name: str, where: np.ndarray, words: str, is_void: bool) -> Edge:
        outcome = " (no motion)" if is_void else " (edge value used)"
        plain = is_plain(table)  # the engine's own models on tables each go their own way
        return Edge(name, where, f"{name} {words}{outcome * plain}", is_void and plain)

    yield edge("mag", mag < low, f"below {GRID}, which starts at {low:g}", True)
    yield edge("mag", mag > high, f"beyond {GRID}, which ends at {high:g}", False)
    if (name := table.distance_type) in rows:
        # Each magnitude may have distances of its own. This is the engine's choice among them.
        ends = table.distances[[0, -1], 0]
        column = np.searchsorted(table.m_w, mag) - 1
        for near, far in np.unique(ends, axis=1).T:
            own = (ends[:, column] == [[near], [far]]).all(axis=0)
            words = f"below {GRID}, which starts at {near:g} km"
            yield edge(name, own & (rows[name] < near - _MARGIN), words, False)
            words = f"beyond {GRID}, which ends at {far:g} km"
            yield edge(name, own & (rows[name] > far + _MARGIN), words, True)
