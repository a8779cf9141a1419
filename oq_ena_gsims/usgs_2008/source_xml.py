"""The job's sources and source logic tree as NRML, the engine's XML."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ..engine.logic_tree_xml import NAMESPACE
from . import rings
from .magnitude_rates import MagnitudeRates
from .model_files import REACH, EasternModel
from .source_files import GRID_BOTTOM, GRID_TOP, FaultCluster, FaultPlane, FaultRates, SourceGrid
from .source_ids import background_id, source_id

#: The tectonic regions, which differ in their ground-motion trees.
FAULT_REGION = "Faults and Charleston"
BACKGROUND_REGIONS = {"ab87": "Background AB87", "j96": "Background J96"}
#: The name of the ready tree that the USGS has in each.
REGION_TREES = {FAULT_REGION: "east-2008-faults"} | {
    region: f"east-2008-background-{key}" for key, region in BACKGROUND_REGIONS.items()
}
#: The ID of the source tree's one branch set.
SOURCE_SET = "background"
#: The time that probabilities are for, in years.
YEARS = 50.0
#: In km. The engine measures to a rupture at depth, which is a little farther than its trace.
_MARGIN = 0.5

_SUMMED = (
    "Magnitudes are Mw. The USGS's alternatives for magnitude, recurrence and position are summed, "
    "so each rate includes its weights. A trace is where the fault's plane would meet the ground."
)


def background(grid: SourceGrid, conversion: str, lon: float, lat: float) -> str:
    """One alternative for the background seismicity, as a point due north of the site a ring.

    :param grid: the USGS's grid
    :param conversion: its conversion from mbLg, `"ab87"` or `"j96"`
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :returns: the text of a source model file
    """
    rates = rings.ring_rates(grid, lon, lat)
    used = rates.any(axis=1)
    if not used.any():
        raise ValueError(f"the model has no background seismicity within reach of {lon}, {lat}")
    norths = lat + np.degrees(rings.RADII[used] / rings.EARTH_RADIUS)
    name = f"Background seismicity ({conversion.upper()})"
    group = _group(name, BACKGROUND_REGIONS[conversion])
    source = SubElement(
        group, "multiPointSource", id=background_id(conversion, lon, lat), name=name
    )
    _points(source, [(lon, north) for north in norths], 0.0, "PointMSR", 1.0)
    step = grid.magnitudes[1] - grid.magnitudes[0]
    _rates_by_point(source, grid.magnitudes[0], step, rates[used])
    _orientation(source, 0.0, GRID_TOP)
    comment = (
        f"TRUE FOR THE SITE AT LONGITUDE {lon}, LATITUDE {lat} ONLY. Each point stands for a ring "
        "about that site, and lies due north of it at the ring's Joyner-Boore distance. Each row "
        "of rates is one ring's, per year. Magnitudes are mbLg. Keep the source's id, by which "
        "oq-ena check and oq-ena report know the site."
    )
    return _source_model(name, comment, [group])


def faults(model: EasternModel, lon: float, lat: float) -> str:
    """Charleston, and the faults that break alone.

    :param model: the USGS's sources
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :returns: the text of a source model file
    """
    charleston = _group("Charleston", FAULT_REGION)
    for grid in model.charleston:
        # The USGS measures its reach to a node, and the engine to the nearer end of a rupture.
        near = rings.epicentral_distances(grid.places, lon, lat) < REACH
        if near.any():
            charleston.append(
                _zone(grid._replace(places=grid.places[near], rates=grid.rates[near]))
            )
    single = _group("Faults that break alone", FAULT_REGION)
    single.extend(source for fault in model.faults for source in _fault(fault))
    comment = (
        f"{_SUMMED} Charleston has only its nodes within {REACH:,.0f} km of longitude {lon}, "
        f"latitude {lat}."
    )
    return _source_model(FAULT_REGION, comment, [x for x in (charleston, single) if len(x)])


def clusters_in_reach(model: EasternModel, lon: float, lat: float) -> list[FaultCluster]:
    """The clusters of which the engine is sure to find a section within reach.

    Engine 3.25 can stop on a job that has some clusters within reach and others beyond it.

    :param model: the USGS's sources
    :param lon: the site's longitude, in degrees
    :param lat: its latitude
    :returns: those clusters, in the model's order
    """

    def distance(cluster: FaultCluster) -> float:
        traces = np.concatenate([section.plane.trace for section in cluster.sections])
        return float(rings.epicentral_distances(traces, lon, lat).min())

    return [each for each in model.clusters if distance(each) < REACH - _MARGIN]


def clusters(in_reach: Iterable[FaultCluster], conversion: str) -> str:
    """The New Madrid clusters, for one branch of the source tree.

    Each branch has a copy under its own IDs, since engine 3.26.2 counts a cluster once for every
    source model that shares it, and so would double their rates.

    :param in_reach: the clusters
    :param conversion: the branch, `"ab87"` or `"j96"`
    :returns: the text of a source model file
    """
    comment = (
        f"{_SUMMED} Each time that a cluster occurs, every section breaks once, with one of its "
        "magnitudes. The other branch of the source tree has the same clusters under other ids, "
        "because engine 3.26.2 counts a cluster twice if two branches share it. A cluster that is "
        f"wholly beyond {REACH:,.0f} km of the job's site is left out."
    )
    groups = [_cluster(each, conversion.upper()) for each in in_reach]
    return _source_model("New Madrid clusters", comment, groups)


def source_tree(alternatives: Mapping[str, tuple[Sequence[str], float]]) -> str:
    """A source logic tree with a branch for each background.

    :param alternatives: by conversion, the names of each branch's files, and its weight
    :returns: the text of the logic tree file
    """
    tree = Element("logicTree", logicTreeID="sources")
    branches = SubElement(
        tree, "logicTreeBranchSet", branchSetID=SOURCE_SET, uncertaintyType="sourceModel"
    )
    for conversion, (files, weight) in alternatives.items():
        branch = SubElement(branches, "logicTreeBranch", branchID=conversion.upper())
        SubElement(branch, "uncertaintyModel").text = " ".join(files)
        _value(branch, "uncertaintyWeight", weight)
    comment = (
        "The two backgrounds are alternatives. They differ in their greatest magnitudes, and in "
        "the conversion from mbLg to Mw: Atkinson and Boore 1987 (AB87), or Johnston 1996 (J96)."
    )
    return _document(comment, tree)


def _zone(grid: SourceGrid) -> Element:
    [magnitude] = grid.magnitudes
    label = f"M{magnitude:g}"
    source = Element(
        "multiPointSource", id=source_id("charleston", label), name=f"Charleston {label}"
    )
    # The engine's CEUS2011 gives this area, so the ratio makes the length exactly the USGS's.
    ratio = rings.rupture_length(magnitude) ** 2 / 10 ** (magnitude - 4.366)
    _points(source, grid.places.tolist(), GRID_TOP, "CEUS2011", ratio)
    _rates_by_point(source, magnitude, 0.1, grid.weight * grid.rates)
    # The engine moves a rupture down until it fits, so its top is at the top of the layer.
    _orientation(source, grid.strike, GRID_TOP + 0.005)
    return source


def _fault(fault: FaultRates) -> Iterable[Element]:
    name = fault.name.replace(" - ", "-")
    if fault.whole:
        source = Element("characteristicFaultSource", id=source_id("fault", name), name=name)
        _rates_by_magnitude(source, fault.whole)
        _value(source, "rake", fault.plane.rake)
        _plane(SubElement(source, "surface"), fault.plane)
        yield source
    if fault.floating:
        source = Element(
            "simpleFaultSource", id=source_id("fault", name, "partial"), name=f"{name}, in part"
        )
        _plane(source, fault.plane)
        SubElement(source, "magScaleRel").text = "WC1994"
        _value(source, "ruptAspectRatio", 1.0)
        _rates_by_magnitude(source, fault.floating)
        _value(source, "rake", fault.plane.rake)
        yield source


def _cluster(cluster: FaultCluster, branch: str) -> Element:
    position = re.sub("^NMSZ: | Model$", "", cluster.name).lower()
    count = len(cluster.sections)
    group = _group(f"New Madrid cluster of {count}, {position} trace", FAULT_REGION)
    group.attrib |= {"cluster": "true", "src_interdep": "indep", "rup_interdep": "mutex"}
    group.attrib |= {"tom": "PoissonTOM", "occurrence_rate": _written([cluster.rate])}
    for section in cluster.sections:
        part, plane = section.name.lower(), section.plane
        source = SubElement(
            group,
            "nonParametricSeismicSource",
            id=source_id("cluster", f"New Madrid {position} trace", f"{part} of {count}", branch),
            name=f"{group.get('name')}, {part} ({branch} branch)",
            rup_weights=_written(chance for _, chance in section.magnitudes),
        )
        lon, lat = np.mean(plane.trace, axis=0)
        # The engine would mesh a straight section anew for each magnitude, which is half of a job.
        is_straight = len(plane.trace) == 2
        tag = "singlePlaneRupture" if is_straight else "simpleFaultRupture"
        for magnitude, _ in section.magnitudes:
            rupture = SubElement(source, tag, probs_occur="0 1")
            _value(rupture, "magnitude", magnitude)
            _value(rupture, "rake", plane.rake)
            # The engine needs one, though the job's ground-motion models do not read it.
            place = {"lon": f"{lon:.5f}", "lat": f"{lat:.5f}", "depth": f"{plane.top:g}"}
            SubElement(rupture, "hypocenter", place)
            (_rectangle if is_straight else _plane)(rupture, plane)
    return group


def _rectangle(parent: Element, plane: FaultPlane) -> None:
    dip = math.radians(plane.dip)
    top, bottom = plane.trace, _down_dip(plane, plane.width * math.cos(dip))
    surface = SubElement(parent, "planarSurface")
    for edge, ends, down in (("top", top, 0), ("bottom", bottom, plane.width * math.sin(dip))):
        for side, (lon, lat) in zip(("Left", "Right"), ends, strict=True):
            place = {"lon": f"{lon:.5f}", "lat": f"{lat:.5f}", "depth": f"{plane.top + down:.5g}"}
            SubElement(surface, edge + side, place)


def _plane(parent: Element, plane: FaultPlane) -> None:
    geometry = SubElement(parent, "simpleFaultGeometry")
    # The USGS's trace lies over the top edge. The engine's is where the plane meets the ground.
    trace = _down_dip(plane, -plane.top / math.tan(math.radians(plane.dip)))
    _positions(SubElement(geometry, "gml:LineString"), trace)
    _value(geometry, "dip", plane.dip)
    _value(geometry, "upperSeismoDepth", plane.top)
    _value(
        geometry, "lowerSeismoDepth", plane.top + plane.width * math.sin(math.radians(plane.dip))
    )


def _down_dip(plane: FaultPlane, km: float) -> list[Sequence[float]]:
    """The trace, moved on the map in the direction of the dip."""
    trace = np.array(plane.trace)
    km_per_degree = np.radians(rings.EARTH_RADIUS) * np.array(
        [np.cos(np.radians(trace[:, 1].mean())), 1]
    )
    east, north = (trace[-1] - trace[0]) * km_per_degree
    direction = np.array([north, -east]) / math.hypot(east, north)
    return (trace + direction * km / km_per_degree).tolist()


def _points(
    source: Element, places: Iterable[Sequence[float]], top: float, scaling: str, ratio: float
) -> None:
    geometry = SubElement(source, "multiPointGeometry")
    _positions(geometry, places)
    _value(geometry, "upperSeismoDepth", top)
    _value(geometry, "lowerSeismoDepth", GRID_BOTTOM)
    SubElement(source, "magScaleRel").text = scaling
    _value(source, "ruptAspectRatio", ratio)


def _rates_by_point(source: Element, first: float, step: float, rates: np.ndarray) -> None:
    mfd = SubElement(source, "multiMFD", kind="incrementalMFD", size=str(len(rates)))
    _value(mfd, "bin_width", step)
    _value(mfd, "min_mag", first)
    rows = [np.trim_zeros(row, "b") if row.any() else row[:1] for row in rates]
    SubElement(mfd, "occurRates").text = "\n".join(_written(row, 6) for row in rows)
    SubElement(mfd, "lengths").text = textwrap.fill(_written(map(len, rows)), 80)


def _rates_by_magnitude(source: Element, rates: MagnitudeRates) -> None:
    mfd = SubElement(source, "arbitraryMFD")
    SubElement(mfd, "occurRates").text = textwrap.fill(_written(rates.values(), 6), 80)
    SubElement(mfd, "magnitudes").text = textwrap.fill(_written(rates), 80)


def _orientation(source: Element, strike: float, depth: float) -> None:
    plane = {"probability": "1", "strike": f"{strike % 360:g}", "dip": "90", "rake": "0"}
    SubElement(SubElement(source, "nodalPlaneDist"), "nodalPlane", plane)
    SubElement(
        SubElement(source, "hypoDepthDist"), "hypoDepth", probability="1", depth=f"{depth:g}"
    )


def _positions(parent: Element, places: Iterable[Sequence[float]]) -> None:
    SubElement(parent, "gml:posList").text = "\n".join(f"{x:.5f} {y:.5f}" for x, y in places)


def _value(parent: Element, tag: str, value: float) -> None:
    SubElement(parent, tag).text = _written([value])


def _written(values: Iterable[float], digits: int = 10) -> str:
    return " ".join(f"{value:.{digits}g}" for value in values)


def _group(name: str, region: str) -> Element:
    return Element("sourceGroup", name=name, tectonicRegion=region)


def _source_model(name: str, comment: str, groups: Iterable[Element]) -> str:
    model = Element("sourceModel", name=f"USGS 2008: {name}", investigation_time=f"{YEARS}")
    model.extend(groups)
    ids = [source.attrib["id"] for group in model for source in group]
    if twice := [each for each in ids if ids.count(each) > 1]:
        raise ValueError(f"two of the model's sources are both {twice[0]}, which is not handled")
    return _document(
        f"From the USGS's 2008 model, which is superseded for design. {comment}", model
    )


def _document(comment: str, content: Element) -> str:
    root = Element("nrml", {"xmlns": NAMESPACE, "xmlns:gml": "http://www.opengis.net/gml"})
    root.append(ElementTree.Comment(" " + "\n       ".join(textwrap.wrap(comment, 88)) + " "))
    root.append(content)
    # This is more than looks: without white space after the opening tag of a non-parametric
    # source, the engine looks for its ruptures in an HDF5 file.
    ElementTree.indent(root)
    _indent_rows(root, "\n")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _indent_rows(parent: Element, margin: str) -> None:
    for child in parent:
        _indent_rows(child, margin + "  ")
    if isinstance(parent.tag, str) and not len(parent) and "\n" in (parent.text or ""):
        parent.text = f"\n{parent.text}".replace("\n", margin + "  ") + margin
