"""Where a job's sources lie, from its source model's files. The datastore has only pickles."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from . import FinishedJob

#: The elements that hold a source's place, with what they draw and the numbers in a position.
GEOMETRIES = {
    "pointGeometry": ("points", 2),
    "multiPointGeometry": ("points", 2),
    "areaGeometry": ("area", 2),
    "simpleFaultGeometry": ("fault", 2),
    "faultTopEdge": ("fault", 3),
    "griddedSurface": ("points", 3),
}


class Shape(NamedTuple):
    #: "fault" for a trace or a top edge, "area" for an outline, or "points".
    kind: str
    #: Of shape (points, 2): longitudes and latitudes, in degrees.
    places: np.ndarray


def source_shapes(job: FinishedJob) -> dict[str, list[Shape]]:
    """Read the places of the sources in those of a job's files that are still there.

    :param job: a classical job
    :returns: by each source's ID as its file has it. A multi-fault source has none
    """
    found: dict[str, list[Shape]] = {}
    for path in _files(job):
        try:
            for _, node in ElementTree.iterparse(path):
                if node.tag.endswith("Source") and "id" in node.attrib:
                    found.setdefault(node.attrib["id"], []).extend(_shapes(node))
                    node.clear()
        except (OSError, ElementTree.ParseError, ValueError, KeyError):
            continue  # gone or edited since. Its sources are then named as not drawn
    return found


def _files(job: FinishedJob) -> list[Path]:
    if not (tree := job.input_file("source_model_logic_tree")):
        return list(filter(None, [job.input_file("source_model")]))
    names = set(job.owner("trt_smrs")["full_lt/source_data"]["fname"])
    return [tree.parent / name.decode() for name in sorted(names)]


def _tag(node: ElementTree.Element) -> str:
    return node.tag.rpartition("}")[2]


def _shapes(source: ElementTree.Element) -> Iterator[Shape]:
    for node in source.iter():
        if _tag(node) in GEOMETRIES:
            kind, width = GEOMETRIES[_tag(node)]
            yield from (Shape(kind, each) for each in _positions(node, width))
        elif _tag(node) in ("kiteSurface", "kiteFaultGeometry"):
            yield Shape("fault", np.array([profile[0] for profile in _positions(node, 3)]))
        elif _tag(node) == "planarSurface":
            ends = [each.attrib for each in node if _tag(each) in ("topLeft", "topRight")]
            yield Shape("fault", np.array([[each["lon"], each["lat"]] for each in ends], float))


def _positions(parent: ElementTree.Element, width: int) -> Iterator[np.ndarray]:
    for node in parent.iter():
        if _tag(node) in ("pos", "posList") and (numbers := (node.text or "").split()):
            yield np.array(numbers, float).reshape(-1, width)[:, :2]
