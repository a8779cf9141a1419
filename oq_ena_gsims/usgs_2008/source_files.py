"""The three kinds of source file in the USGS's model: grids, faults and clusters."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from . import magnitude_rates
from .magnitude_rates import MagnitudeRates, MagnitudeUncertainty
from .strict_xml import expect, number, numbers, one, root_of, some, text

#: The depth to the top of every gridded rupture, and the deepest that one may reach, in km.
GRID_TOP, GRID_BOTTOM = 5.0, 22.0
_GRID_PROPERTIES = {
    "focalMechMap": "[STRIKE_SLIP:1.0,NORMAL:0.0,REVERSE:0.0]",
    "magDepthMap": f"[10.0::[{GRID_TOP}:1.0]]",
    "maxDepth": f"{GRID_BOTTOM}",
    "ruptureScaling": "NSHM_POINT_WC94_LENGTH",
}
_MFD_ATTRIBUTES = {
    "SINGLE": ("type", "weight", "m", "rate", "floats"),
    "GR": ("type", "weight", "a", "b", "mMin", "mMax", "dMag"),
    "INCR": ("type", "weight", "mags", "rates"),
}
#: The magnitudes that every ground-motion model of the trees accepts.
_MAGNITUDES = (4.0, 8.5)


class SourceGrid(NamedTuple):
    """Vertical strike-slip ruptures, centred on the nodes of a grid.

    :param weight: the file's weight, which is not in the rates
    :param places: each node's longitude and latitude, in degrees
    :param magnitudes: evenly spaced
    :param rates: per year, as (nodes, magnitudes)
    :param strike: in degrees, or NaN where any strike is as likely
    """

    weight: float
    places: np.ndarray
    magnitudes: np.ndarray
    rates: np.ndarray
    strike: float


class FaultPlane(NamedTuple):
    """A fault that dips to the right of the line from its first point to its last.

    :param trace: the longitudes and latitudes of its top edge, in degrees
    :param top: the depth of that edge, in km
    :param width: down the dip, in km
    :param dip: in degrees
    :param rake: in degrees
    """

    trace: tuple[tuple[float, float], ...]
    top: float
    width: float
    dip: float
    rake: float


class FaultRates(NamedTuple):
    """A fault and its earthquakes.

    :param name: the USGS's name for it
    :param plane: its geometry
    :param whole: the annual rates of ruptures that break all of it
    :param floating: those of ruptures that break a part
    """

    name: str
    plane: FaultPlane
    whole: MagnitudeRates
    floating: MagnitudeRates


class ClusterSection(NamedTuple):
    """A fault that breaks once each time that its cluster occurs.

    :param name: the USGS's name for it
    :param plane: its geometry
    :param magnitudes: each moment magnitude that it may have, with its chance
    """

    name: str
    plane: FaultPlane
    magnitudes: tuple[tuple[float, float], ...]


class FaultCluster(NamedTuple):
    """Faults that break together.

    :param name: the USGS's name for it
    :param rate: per year, with its weight and its file's
    :param sections: the faults
    """

    name: str
    rate: float
    sections: tuple[ClusterSection, ...]


def read_background(content: bytes) -> SourceGrid:
    """Read a grid with a distribution of magnitudes at each node, and no one strike.

    :param content: the file's bytes
    :returns: the grid
    """
    grid = _grid(content, "INCR", "mags", "rates", {"strike": "NaN"})
    steps = np.diff(grid.magnitudes)
    if not len(steps) or steps[0] <= 0 or not np.allclose(steps, steps[0]):
        raise ValueError("magnitudes that do not rise in even steps are not handled")
    return grid


def read_zone(content: bytes) -> SourceGrid:
    """Read a grid with one magnitude and one strike, as Charleston's are.

    :param content: the file's bytes
    :returns: the grid
    """
    return _grid(content, "SINGLE", "m", "rate", {})


def _grid(
    content: bytes, kind: str, magnitude: str, rate: str, fixed: dict[str, str]
) -> SourceGrid:
    root = _source_set(content, "GridSourceSet", "Nodes")
    settings = expect(one(root, "Settings"), ("DefaultMfds", "SourceProperties"))
    properties = one(settings, "SourceProperties")
    expect(properties, (), ("strike",), _GRID_PROPERTIES | fixed)
    default = _completed(Element("IncrementalMfd", type=kind), settings, kind)
    if number(default, "weight") != 1:
        raise ValueError("a grid's <IncrementalMfd> with a weight other than 1 is not handled")
    magnitudes = np.array(numbers(default, magnitude, *_MAGNITUDES))
    nodes = some(expect(one(root, "Nodes"), ("Node",)), "Node")
    for node in nodes:
        expect(node, (), (rate,), {"type": kind})
    places = _places([node.text or "" for node in nodes], "<Node>")
    rows = [text(node, rate).strip("[] ") for node in nodes]
    rates = _table(rows, len(magnitudes), f"the attribute {rate} of a <Node>")
    if (rates < 0).any():
        raise ValueError(
            f"the <Node> at {nodes[rates.min(axis=1).argmin()].text} has a rate below 0"
        )
    strike = math.nan if fixed else number(properties, "strike", 0, 360)
    return SourceGrid(number(root, "weight", 0, 1), places, magnitudes, rates, strike)


def read_faults(content: bytes) -> list[FaultRates]:
    """Read a file of faults.

    :param content: the file's bytes
    :returns: its faults, with every weight in their rates
    """
    root = _source_set(content, "FaultSourceSet", "Source")
    settings = _fault_settings(root, "MagUncertainty")
    uncertainty, least = _uncertainty(settings)
    faults = []
    for source in some(root, "Source"):
        whole, floating = [], []
        for mfd in _distributions(source, settings, "SINGLE", "GR"):
            weight = number(root, "weight", 0, 1) * number(mfd, "weight", 0, 1)
            is_single = mfd.get("type") == "SINGLE"
            top = number(mfd, "m" if is_single else "mMax", least, _MAGNITUDES[1])
            if is_single:
                rate = number(mfd, "rate", 0)
                whole.append((magnitude_rates.characteristic(top, rate, uncertainty), weight))
            else:
                a, b = number(mfd, "a", -20, 20), number(mfd, "b", 0, 3)
                first, step = number(mfd, "mMin", *_MAGNITUDES), number(mfd, "dMag", 0.01, 1)
                rates = magnitude_rates.gutenberg_richter(a, b, first, top, step, uncertainty)
                floating.append((rates, weight))
        sums = map(magnitude_rates.summed, (whole, floating))
        faults.append(FaultRates(text(source, "name"), _plane(source), *sums))
    return faults


def read_clusters(content: bytes) -> list[FaultCluster]:
    """Read a file of clusters.

    :param content: the file's bytes
    :returns: its clusters
    """
    root = _source_set(content, "ClusterSourceSet", "Cluster")
    settings = _fault_settings(root)
    rate = number(
        _completed(Element("IncrementalMfd", type="SINGLE"), settings, "SINGLE"), "rate", 0
    )
    clusters = []
    for cluster in some(root, "Cluster"):
        expect(cluster, ("Source",), ("id", "name", "weight"))
        sections = tuple(_section(source, settings, rate) for source in some(cluster, "Source"))
        weight = number(root, "weight", 0, 1) * number(cluster, "weight", 0, 1)
        clusters.append(FaultCluster(text(cluster, "name"), rate * weight, sections))
    return clusters


def _section(source: Element, settings: Element, rate: float) -> ClusterSection:
    name, chances = text(source, "name"), []
    for mfd in _distributions(source, settings, "SINGLE"):
        if number(mfd, "rate") != rate:
            raise ValueError(f"{name} has a rate other than its cluster's, which is not handled")
        chances.append(({number(mfd, "m", *_MAGNITUDES): 1.0}, number(mfd, "weight", 0, 1)))
    magnitudes = magnitude_rates.summed(chances)
    if not math.isclose(total := sum(magnitudes.values()), 1):
        raise ValueError(f"the weights of the magnitudes of {name} sum to {total:g}, not 1")
    return ClusterSection(name, _plane(source), tuple(magnitudes.items()))


def _source_set(content: bytes, tag: str, child: str) -> Element:
    return expect(root_of(content, tag), ("Settings", child), ("id", "name", "weight"))


def _fault_settings(root: Element, *others: str) -> Element:
    settings = expect(one(root, "Settings"), ("DefaultMfds", "SourceProperties", *others))
    expect(one(settings, "SourceProperties"), fixed={"ruptureScaling": "NSHM_FAULT_WC94_LENGTH"})
    return settings


def _uncertainty(settings: Element) -> tuple[MagnitudeUncertainty, float]:
    """A file's uncertainty, and the least magnitude to which the USGS would apply all of it."""
    if settings.find("MagUncertainty") is None:
        return MagnitudeUncertainty(), _MAGNITUDES[0]
    both = expect(one(settings, "MagUncertainty"), ("Epistemic", "Aleatory"))
    epistemic = expect(one(both, "Epistemic"), (), ("cutoff", "deltas", "weights"))
    aleatory = expect(
        one(both, "Aleatory"), (), ("cutoff", "count", "sigma"), {"moBalance": "true"}
    )
    shifts, weights = numbers(epistemic, "deltas", -1, 1), numbers(epistemic, "weights", 0, 1)
    if len(shifts) != len(weights) or not math.isclose(sum(weights), 1):
        raise ValueError("<Epistemic> needs a weight for each of its deltas, and a sum of 1")
    sigma, count = number(aleatory, "sigma", 0, 1), int(number(aleatory, "count", 1, 99))
    cutoff = max(number(epistemic, "cutoff"), number(aleatory, "cutoff"))
    return MagnitudeUncertainty(tuple(shifts), tuple(weights), sigma, count), cutoff - min(shifts)


def _distributions(source: Element, settings: Element, *kinds: str) -> list[Element]:
    expect(source, ("IncrementalMfd", "Geometry"), ("id", "name"))
    return [_completed(mfd, settings, *kinds) for mfd in some(source, "IncrementalMfd")]


def _completed(mfd: Element, settings: Element, *kinds: str) -> Element:
    """A distribution of magnitudes, with what it lacks from the file's default of its type."""
    if (kind := text(mfd, "type")) not in kinds:
        raise ValueError(f'<IncrementalMfd type="{kind}"> is not handled here')
    whole = Element(mfd.tag)
    defaults = expect(one(settings, "DefaultMfds"), ("IncrementalMfd",))
    for each in [*(each for each in defaults if each.get("type") == kind), mfd]:
        whole.attrib |= expect(each, (), _MFD_ATTRIBUTES[kind]).attrib
    return expect(whole, (), _MFD_ATTRIBUTES[kind], {"floats": "false"} if kind == "SINGLE" else {})


def _plane(source: Element) -> FaultPlane:
    geometry = expect(one(source, "Geometry"), ("Trace",), ("depth", "width", "dip", "rake"))
    points = (expect(one(geometry, "Trace")).text or "").split()
    if len(set(points)) < 2:
        raise ValueError(f"the <Trace> of {source.get('name')} has fewer than two points")
    return FaultPlane(
        tuple((lon, lat) for lon, lat in _places(points, "a point of a <Trace>").tolist()),
        number(geometry, "depth", 0, 100),
        number(geometry, "width", 1, 100),
        number(geometry, "dip", 1, 90),
        number(geometry, "rake", -180, 180),
    )


def _places(rows: list[str], what: str) -> np.ndarray:
    """The longitudes and latitudes of points that are written as `lon,lat,0`."""
    table = _table(rows, 3, what)
    if (wrong := (np.abs(table) > (180, 90, 0)).any(axis=1)).any():
        raise ValueError(f"{what} is {rows[wrong.argmax()]}, and not longitude,latitude,0")
    return table[:, :2]


def _table(rows: list[str], columns: int, what: str) -> np.ndarray:
    """Finite numbers, from rows with commas between them."""

    def parsed(lines: list[str]) -> np.ndarray | None:
        if not all(map(str.strip, lines)):  # numpy would skip them
            return None
        try:
            table = np.loadtxt(lines, delimiter=",", comments=None, ndmin=2)
        except ValueError:
            return None
        return table if table.shape[1] == columns and np.isfinite(table).all() else None

    rows = [" ".join(row.split()) for row in rows]
    if (table := parsed(rows)) is None:
        row = next(row for row in rows if parsed([row]) is None)
        raise ValueError(f"{what} is {row!r}, and not {columns} number{'s' * (columns > 1)}")
    return table
