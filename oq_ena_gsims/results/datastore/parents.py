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
from openquake.hazardlib.logictree import collect_info
from openquake.hazardlib.map_array import compute_hmaps

from ...words import listed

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
MULTI = (
    "Given several jobs in one `oq engine --run`, the engine takes the first as the parent of the "
    "rest, as with --hc. For a hazard of its own, run each job alone, or add --multi"
)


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


def refusal(child: hdf5.File, parents: Chain) -> str:
    """Why a job cannot be read with another as its parent.

    :param child: the job's datastore
    :param parents: that of the other, and of its own parents
    :returns: sentences, or "" if the other has all that the child took from its parent
    """
    own, other = Path(child.filename), Path(parents.files[0].filename)
    is_parent, reason = _parentage(child, parents)
    put = f"Put the {other.name} that {own.name} was started from beside it"
    if is_parent is False:
        return (
            f"{other} is not the parent of {own}: {reason}. It is another job with the same "
            f"number. {put}"
        )
    if child["oqparam"].investigation_time != parents.files[0]["oqparam"].investigation_time:
        differs = "another investigation_time"
    elif "sitecol" in child and "sitecol" in parents and not _has_sites(child, parents):
        differs = "other sites"
    else:
        return ""
    if is_parent:
        return (
            f"{own} does not hold its own hazard. It was started from {other}, and the engine gave "
            f"it that job's, which is for {differs}. {MULTI}"
        )
    return (
        f"{own} was started from a {other.name}, but {other} is for {differs}, and nothing in them "
        f"tells whether it is that job. {put}, if it is not the parent. {MULTI}"
    )


def _parentage(child: hdf5.File, parents: Chain) -> tuple[bool | None, str]:
    """Whether a job was started from another, or None if nothing tells, and if not, why not."""
    if mode_of(child) == "classical" and "source_info" in child:
        if not _has_sources(child, parents):
            return False, "its sources, or the record of their calculation, differ"
        if "_rates" not in child:
            return True, ""  # the record has the time that each source took, which no run repeats
    if "hmap3" in child and not child["oqparam"].iml_disagg:
        return _has_motions(child, parents), "its hazard curves give other motions"
    if str(parents.files[0].attrs.get("date", "")) > str(child.attrs.get("date", "~")):
        return False, "it was run later"
    return None, ""


def _has_sites(child: hdf5.File, parents: Chain) -> bool:
    ours, theirs = child["sitecol"].array, parents["sitecol"].array
    if mode_of(child) not in ("classical", "disaggregation"):
        # A risk job keeps only the sites that have assets, and may add stations.
        return bool(set(ours[["lon", "lat"]].tolist()) & set(theirs[["lon", "lat"]].tolist()))
    # Engine 3.23 moves a child's sites onto its parent's, if they are within 5 km.
    settings, places = child["oqparam"], np.column_stack([theirs["lon"], theirs["lat"]])
    stated = [] if settings.region_grid_spacing else vars(settings).get("sites") or []
    if any(abs(places - site[:2]).max(axis=1).min() > 1e-4 for site in stated):
        return False
    names = ["lon", "lat"]
    if "_rates" not in child and "vs30" in set(ours.dtype.names) & set(theirs.dtype.names):
        names.append("vs30")
    return len(ours) == len(theirs) and all(
        np.array_equal(ours[name], theirs[name], equal_nan=True) for name in names
    )


def ignored_inputs(chain: Chain) -> list[str]:
    """A note if a job states other sources, models or settings than the parent that it used."""
    if len(chain.files) == 1:
        return []
    child, ours, ignored = chain.files[0], chain.files[0]["oqparam"], []
    for dataset in ("trt_smrs", "_rates"):
        if (owner := chain.owner(dataset)) is not child:
            theirs, (keys, files) = owner["oqparam"], map(str.split, STAGES[dataset])
            stated = (key for key in keys if key in vars(ours) and key != "max_sites_disagg")
            ignored += [k for k in stated if str(vars(ours)[k]) != str(getattr(theirs, k, None))]
            ignored += [
                f"{key}_file"
                for key in files
                if key in ours.inputs
                and not _is_same(key, ours.inputs[key], theirs.inputs.get(key))
            ]
    if not ignored:
        return []
    own, parent = (Path(file.filename).name for file in chain.files[:2])
    return [
        f"{own} was started from {parent}, so the engine ignored its own {listed(ignored)} and "
        f"used that job's. {MULTI}."
    ]


def _is_same(key: str, ours: Any, theirs: Any) -> bool:
    """Whether two jobs' files hold the same. Two that cannot be read are known only by name."""

    def contents(path: str) -> list[bytes]:
        sources = collect_info(path).smpaths if key == "source_model_logic_tree" else []
        return [Path(each).read_bytes() for each in (path, *sources)]

    try:
        return ours == theirs or contents(ours) == contents(theirs)
    except Exception:  # the engine's reader raises whatever it runs into
        return False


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
