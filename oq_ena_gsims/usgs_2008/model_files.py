"""Read the eastern folder of the USGS's repository nshm-cous-2008."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..logic_trees.usgs_2008 import BACKGROUND_WEIGHTS, FAULT_WEIGHTS
from . import magnitude_rates, source_files
from .source_files import FaultCluster, FaultRates, SourceGrid
from .strict_xml import expect, number, one, root_of, text

T = TypeVar("T")

REPOSITORY, COMMIT = "https://github.com/usgs/nshm-cous-2008", "a9e270f"
EAST = "Central & Eastern US"
#: Sources count to this distance, in km, and motions to this many standard deviations.
REACH, TRUNCATION = 1000.0, 3.0

#: The two alternatives, by their conversion from mbLg to Mw.
BACKGROUNDS = {
    "ab87": "Grid/mb-AtkinBoore/CEUS.2007all8.AB.xml",
    "j96": "Grid/mb-Johnson/CEUS.2007all8.J.xml",
}
CHARLESTON = tuple(f"Grid/CEUSchar.{magnitude}.xml" for magnitude in (68, 71, 73, 75))
FAULTS = (
    "Fault/NMSZnocl.500yr.5branch.xml",
    "Fault/NMSZnocl.1000yr.5branch.xml",
    "Fault/CEUScm.xml",
)
CLUSTERS = tuple(f"Cluster/newmad.{years}.cluster.in.xml" for years in (500, 750, 1000, 1500))
#: Each file of ground-motion weights, with the USGS's ending for the models that convert mbLg.
WEIGHTS = {
    "Fault/gmm.xml": "",
    "Cluster/gmm.xml": "",
    "Grid/gmm.xml": "",
    "Grid/mb-AtkinBoore/gmm.xml": "_AB",
    "Grid/mb-Johnson/gmm.xml": "_J",
}
CONFIG = "config.json"
FILES = (CONFIG, *WEIGHTS, *FAULTS, *CLUSTERS, *CHARLESTON, *BACKGROUNDS.values())
#: The SHA-256 of the source files at `COMMIT`, in the order of reading and without white space.
PUBLISHED_DIGEST = "b621bef8368259ff23d3b920d85354d897a73ce8fc1954376f9fb4a7a2ccb88c"

#: The settings of the USGS's program that the job reproduces.
_SETTINGS = {
    "model": {"pointSourceType": "FINITE", "ruptureVariability": False},
    "hazard": {"exceedanceModel": "NSHM_CEUS_3SIGMA_MAX_INTENSITY", "truncationLevel": TRUNCATION},
}


class EasternModel(NamedTuple):
    """The sources of the USGS's eastern model.

    :param backgrounds: the alternative grids of background seismicity, in mbLg, by conversion
    :param charleston: a grid for each magnitude of the Charleston zones
    :param faults: the faults that break alone, with the rates of alternatives summed
    :param clusters: the New Madrid clusters, likewise
    :param is_published: whether the source files are those that the USGS published
    """

    backgrounds: dict[str, SourceGrid]
    charleston: list[SourceGrid]
    faults: list[FaultRates]
    clusters: list[FaultCluster]
    is_published: bool


def read_model(clone: Path) -> EasternModel:
    """Read every file of the model, and refuse one that is missing, cut short or not handled.

    :param clone: a clone of the USGS's repository, or its eastern folder
    :returns: the sources
    """
    east, digest = _eastern_folder(clone), hashlib.sha256()

    def read(name: str, reader: Callable[[bytes], T]) -> T:
        content = (east / name).read_bytes()
        if name != CONFIG and name not in WEIGHTS:
            digest.update(content.removeprefix(b"\xef\xbb\xbf").translate(None, b" \t\r\n"))
        try:
            return reader(content)
        except ValueError as error:
            raise ValueError(
                f"cannot use {east / name}: {error}. Restore the file from {REPOSITORY}"
            ) from error

    read(CONFIG, _check_settings)
    for name, ending in WEIGHTS.items():
        read(name, partial(_check_weights, ending))
    faults = [each for name in FAULTS for each in read(name, source_files.read_faults)]
    clusters = [each for name in CLUSTERS for each in read(name, source_files.read_clusters)]
    charleston = [read(name, source_files.read_zone) for name in CHARLESTON]
    backgrounds = {k: read(name, source_files.read_background) for k, name in BACKGROUNDS.items()}
    weights = [grid.weight for grid in backgrounds.values()]
    if abs(sum(weights) - 1) > 1e-9 or not all(weights):
        raise ValueError(
            f"the two backgrounds in {east / 'Grid'} are alternatives, so each needs a weight and "
            f"they must sum to 1. They are {weights[0]:g} and {weights[1]:g}"
        )
    return EasternModel(
        backgrounds,
        charleston,
        _summed_faults(faults),
        _summed_clusters(clusters),
        digest.hexdigest() == PUBLISHED_DIGEST,
    )


def _eastern_folder(clone: Path) -> Path:
    advice = f"Get the model with `git clone {REPOSITORY}`, and give that folder"
    if not clone.is_dir():
        raise ValueError(f"there is no folder {clone}. {advice}")
    east = clone / EAST if (clone / EAST).is_dir() else clone
    missing = [name for name in FILES if not (east / name).is_file()]
    if set(BACKGROUNDS.values()) | set(CHARLESTON) <= set(missing):
        lacks = f"folder '{EAST}'" if east == clone else missing[-1]
        raise ValueError(f"{clone} is not the USGS's 2008 model: it has no {lacks}. {advice}")
    if missing:
        raise ValueError(f"{east} lacks {', '.join(missing)}. {advice}")
    present = (path.relative_to(east) for path in east.rglob("*") if path.suffix.lower() == ".xml")
    # Hidden files are an editor's or the system's, and the USGS's program skips them too.
    visible = {p.as_posix() for p in present if not any(x.startswith(".") for x in p.parts)}
    if others := sorted(visible - set(FILES)):
        raise ValueError(
            f"{east} holds {others[0]}, which is not in the 2008 model and is not handled. "
            "Its sources would be left out, so move it elsewhere"
        )
    return east


def _check_settings(content: bytes) -> None:
    try:
        config = json.loads(content)
    except ValueError as error:
        raise ValueError(f"it is cut short or damaged ({error})") from error
    for section, settings in _SETTINGS.items():
        given = config.get(section) if isinstance(config, dict) else None
        for name, value in settings.items():
            if not isinstance(given, dict) or given.get(name) != value:
                raise ValueError(
                    f"a {section}.{name} other than {json.dumps(value)} is not handled"
                )


def _check_weights(ending: str, content: bytes) -> None:
    """The job takes the ready trees, so a file that asks for other weights would be ignored."""
    root = expect(root_of(content, "GroundMotionModels"), ("ModelSet",))
    models = expect(one(root, "ModelSet"), ("Model",), fixed={"maxDistance": f"{REACH}"})
    given = [
        (text(expect(each, (), ("id", "weight")), "id"), number(each, "weight")) for each in models
    ]
    toro = "_MB" if ending else "_MW"
    expected = [
        (name + (toro if name == "TORO_97" else ending), weight)
        for name, weight in (BACKGROUND_WEIGHTS if ending else FAULT_WEIGHTS).items()
    ]
    if sorted(given) != sorted(expected):
        raise ValueError(
            "its ground-motion models or weights are not those of 2008, which is not handled "
            "(to change them, edit the job's gsim_logic_tree.xml)"
        )


def _summed_faults(faults: list[FaultRates]) -> list[FaultRates]:
    same: dict[tuple, list[FaultRates]] = {}
    for fault in faults:
        same.setdefault((fault.name, fault.plane), []).append(fault)
    return [
        FaultRates(
            name,
            plane,
            magnitude_rates.summed((each.whole, 1) for each in group),
            magnitude_rates.summed((each.floating, 1) for each in group),
        )
        for (name, plane), group in same.items()
    ]


def _summed_clusters(clusters: list[FaultCluster]) -> list[FaultCluster]:
    rates: dict[tuple, float] = {}
    for name, rate, sections in clusters:
        rates[name, sections] = rates.get((name, sections), 0) + rate
    return [FaultCluster(name, rate, sections) for (name, sections), rate in rates.items() if rate]
