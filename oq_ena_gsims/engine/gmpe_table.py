"""The engine's `GMPETable`: the tables inside a model, their grids, regions and identities."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.gsim.gmpe_table import GMPETable

from .gsim_facts import inside

GRID = "the table's grid"
#: The attribute `format` of the tables that `simulate` writes.
OUR_FORMAT = "oq-ena-gsims table"
#: What the engine declares for any table.
UNSTATED_REGION: str = GMPETable.DEFINED_FOR_TECTONIC_REGION_TYPE.value
#: In km. The engine counts a distance this near an end of the grid as on it.
_MARGIN = 1e-3


class Edge(NamedTuple):
    """One side of a table's grid."""

    #: The rows that are past it.
    where: np.ndarray
    words: str
    #: Whether the engine has no motion for them: it fails, or gives 1e-20.
    is_void: bool


def tables_in(gsim: GMPE, imt: str | None = None) -> list[GMPETable]:
    return [each for each in inside(gsim, imt) if isinstance(each, GMPETable)]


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


@contextmanager
def told_apart(*gsims: GMPE) -> Iterator[None]:
    """While it lasts, each table in some models gives its own values.

    The engine caches them under the model's text, which may hold only the file's base name. It
    would answer from another folder's table, or from a file that has since been rewritten.
    """
    texts = [(table, table._toml) for gsim in gsims for table in tables_in(gsim)]
    for table, _ in texts:
        # The cache keeps the instance alive, so no other can take its id.
        table._toml = f"{table!r}\n# {id(table)}"
    try:
        yield
    finally:
        for table, text in texts:
            table._toml = text


def record(gsim: GMPE, content: bytes | None = None) -> dict[str, Any]:
    """The attributes of a table that `simulate` wrote. Empty for any other model.

    A table from a datastore has no file, so it is first given the `content` that the job stored.
    """
    if is_plain(gsim) and not hasattr(gsim, "our_record"):
        if content is None and not Path(gsim.filename).is_file():
            return {}
        with h5py.File(io.BytesIO(content) if content else gsim.filename, "r") as file:
            gsim.our_record = dict(file.attrs) if file.attrs.get("format") == OUR_FORMAT else {}
    return getattr(gsim, "our_record", {})


def tectonic_region(gsim: GMPE) -> str | None:
    """The region that a model is for. None for someone else's table, which does not say."""
    for table in filter(is_plain, tables_in(gsim)):  # the class itself says active crust
        with h5py.File(table.filename, "r") as file:
            is_ours = file.attrs.get("format") == OUR_FORMAT
            # Our tables that name no region were all simulated for the east.
            region = file.attrs.get("tectonic_region", "Stable Shallow Crust" if is_ours else None)
        return region.decode() if isinstance(region, bytes) else region
    declared = gsim.DEFINED_FOR_TECTONIC_REGION_TYPE
    return getattr(declared, "value", declared)


def edges(table: GMPETable, rows: Mapping[str, np.ndarray]) -> Iterator[Edge]:
    """The four sides of a table's grid, and what the engine does past each."""
    mag, low, high = rows["mag"].round(2), table.m_w[0], table.m_w[-1]
    held, void = ("edge value used", "no motion") if is_plain(table) else ("", "")

    def edge(where: np.ndarray, words: str, outcome: str) -> Edge:
        return Edge(where, f"{words} ({outcome})" if outcome else words, outcome == "no motion")

    yield edge(mag < low, f"mag below {GRID}, which starts at {low:g}", void)
    yield edge(mag > high, f"mag beyond {GRID}, which ends at {high:g}", held)
    if (name := table.distance_type) in rows:
        # Each magnitude may have distances of its own. This is the engine's choice among them.
        ends = table.distances[[0, -1], 0]
        column = np.searchsorted(table.m_w, mag) - 1
        for near, far in np.unique(ends, axis=1).T:
            own = (ends[:, column] == [[near], [far]]).all(axis=0)
            words = f"{name} below {GRID}, which starts at {near:g} km"
            yield edge(own & (rows[name] < near - _MARGIN), words, held)
            words = f"{name} beyond {GRID}, which ends at {far:g} km"
            yield edge(own & (rows[name] > far + _MARGIN), words, void)
