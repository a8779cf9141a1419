"""Jobs that were started from another (`--hc`): who the parent is, and whose settings hold.

The engine records only the parent's number, and every data folder has a `calc_1.hdf5`. So a file is
taken as the parent only if the child holds what it would have taken from that file.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from openquake.baselib import hdf5
from openquake.hazardlib.map_array import compute_hmaps

CURVES = ("hcurves-stats", "hcurves-rlzs", "hmaps-stats", "hmaps-rlzs")
#: For each stage of a calculation, by a dataset that it writes: the settings and the input files
#: that it reads. A child's own are ignored by the engine where it takes the stage from a parent.
STAGES = {
    "trt_smrs": (
        "area_source_discretization collapse_gsim_logic_tree complex_fault_mesh_spacing "
        "discard_trts gsim minimum_magnitude number_of_logic_tree_samples ps_grid_spacing "
        "random_seed reference_vs30_value rupture_mesh_spacing sampling_method width_of_mfd_bin",
        "gsim_logic_tree source_model source_model_logic_tree",
    ),
    "_rates": (
        "horiz_comp_to_geom_mean max_sites_disagg maximum_distance minimum_distance "
        "pointsource_distance shift_hypo site_labels truncation_level",
        "reqv",
    ),
    "hcurves-stats": (
        "amplification_method hazard_imtls individual_rlzs investigation_time max mean quantiles "
        "risk_imtls soil_intensities std use_rates",
        "amplification",
    ),
}


class Parent(NamedTuple):
    """A job that another was started from."""

    path: Path
    mode: str
    description: str
    engine_version: str
    date: str
    checksum32: str


def mode_of(file: hdf5.File) -> str:
    """The calculation mode that a job was run in.

    :param file: its datastore
    :returns: the stored mode, unless the engine renamed a classical job for its fragility files
    """
    mode = file["oqparam"].calculation_mode
    is_renamed = mode == "classical_damage" and "_rates" in file and "damages-rlzs" not in file
    return "classical" if is_renamed else mode


class Chain(Mapping[str, Any]):
    """The datasets of a job, and those of its parents that it uses."""

    def __init__(self, files: Sequence[hdf5.File]) -> None:
        self.files = files
        self._modes = list(map(mode_of, files))

    def owner(self, key: str) -> hdf5.File:
        """The file that a dataset is to be read from.

        :param key: the dataset's name
        :returns: the nearest that has it, or the job's own if none has
        """
        for file, mode in zip(self.files, self._modes, strict=True):
            # A job that computes hazard has its own curves or none.
            if key in CURVES and (mode == "classical" or "gmf_data" in file):
                return file
            # A grandchild is given a made-up logic tree of one branch.
            if key.startswith(("full_lt", "weights")) and "trt_smrs" in self:
                return self.owner("trt_smrs")
            if key in file:
                return file
        return self.files[0]

    def __contains__(self, key: object) -> bool:
        return key in self.owner(str(key))

    def __getitem__(self, key: str) -> Any:
        return self.owner(key)[key]

    def __iter__(self) -> Iterator[str]:
        return filter(self.__contains__, {key: None for file in self.files for key in file})

    def __len__(self) -> int:
        return len(list(iter(self)))

    def settings(self) -> Any:
        """The settings that made the job's hazard.

        :returns: its own `OqParam`, with each stage's settings from the job that ran that stage
        """
        settings = copy.copy(self.files[0]["oqparam"])
        for dataset, (keys, files) in STAGES.items():
            if (owner := self.owner(dataset)) is not self.files[0]:
                theirs = owner["oqparam"]
                _take(vars(settings), vars(theirs), keys.split())
                _take(settings.inputs, theirs.inputs, files.split())
        return settings


def _take(ours: dict[str, Any], theirs: dict[str, Any], keys: list[str]) -> None:
    for key in keys:
        ours.pop(key, None)
        ours |= {key: theirs[key]} if key in theirs else {}


def difference(child: hdf5.File, parents: Chain) -> str:
    """Why a job was not started from another.

    :param child: the job's datastore
    :param parents: that of the other, and of its own parents
    :returns: the reason in words, or "" if it has all that the child took from its parent
    """
    ours, theirs = child["oqparam"], parents.files[0]["oqparam"]
    if ours.investigation_time != theirs.investigation_time:
        return "its investigation_time differs"
    if "sitecol" in child and "sitecol" in parents and not _has_sites(child, parents):
        return "its sites differ"
    if mode_of(child) == "classical" and "source_info" in child:
        if not _has_sources(child, parents):
            return "its sources, or the record of their calculation, differ"
        if "_rates" not in child:
            return ""  # the record has the time that each source took, which no other run repeats
    if "hmap3" in child and not ours.iml_disagg:
        return "" if _has_motions(child, parents) else "its hazard curves give other motions"
    if str(parents.files[0].attrs.get("date", "")) > str(child.attrs.get("date", "~")):
        return "it was run later"
    return ""


def _has_sites(child: hdf5.File, parents: Chain) -> bool:
    ours, theirs = child["sitecol"].array, parents["sitecol"].array
    places = {(x["lon"], x["lat"]) for x in theirs}
    is_hazard = mode_of(child) in ("classical", "disaggregation")
    found = [(x["lon"], x["lat"]) in places for x in ours]
    # A risk job keeps only the sites that have assets, and may add stations.
    return all(found) and len(ours) == len(theirs) if is_hazard else any(found)


def _has_sources(child: hdf5.File, parents: Chain) -> bool:
    """A classical child copies its parent's `source_info`, and rewrites it if it computes rates."""
    if "source_info" not in parents:
        return False
    ours, theirs = child["source_info"][:], parents["source_info"][:]
    names = ("source_id", "num_ruptures") if "_rates" in child else ours.dtype.names
    return ours.dtype == theirs.dtype and all(np.array_equal(ours[k], theirs[k]) for k in names)


def _has_motions(child: hdf5.File, parents: Chain) -> bool:
    """A disaggregation stores the motions that it took from its parent's mean curves."""
    settings, motions = child["oqparam"], child["hmap3"][:]
    if "hcurves-stats" not in parents:
        return False
    mean = parents["hcurves-stats"][:, 0]
    if mean.shape != (*motions.shape[:2], settings.imtls.size // len(settings.imtls)):
        return False
    return np.allclose(compute_hmaps(mean, settings.imtls, settings.poes), motions, 1e-5, 0)
