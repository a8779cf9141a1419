"""A classical job's logic trees, as the user wrote them and as the engine weighed them."""

from collections.abc import Mapping
from contextlib import chdir, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import toml
from openquake.hazardlib import contexts
from openquake.hazardlib.gsim.base import GMPE

from ...engine import gmpe_table
from ...engine.gsim_spec import MIXTURE, GsimSpec
from ...engine.layers import unwrap
from ...engine.logic_tree_xml import XmlBranchSet
from ...engine.start import engine_version, release_of
from ...words import listed
from . import tree_file
from .job import TWO24, FinishedJob


class ModelSet(NamedTuple):
    """The ground-motion branches of one tectonic region."""

    name: str
    region: str
    gsims: list[GMPE]
    #: Each branch's weight for each intensity measure that has its own, and under None for the
    #: rest. The engine stores one for every branch if any has one, and none where it samples.
    stored: list[Mapping[str | None, float]]
    #: The set in the tree's file, if that is still there and unchanged.
    xml: XmlBranchSet | None = None

    @property
    def written(self) -> list[Mapping[str | None, float]]:
        """The weights as the user wrote them, or as `stored` if the tree's file is gone."""
        return [branch.weights() for branch in self.xml.branches] if self.xml else self.stored

    def weights_at(self, imt: str | None) -> np.ndarray:
        """Each branch's weight as the engine stored it. Where it is 0, the branch has no hazard."""
        return np.array([each.get(imt, each[None]) for each in self.stored], float)


class SourceSet(NamedTuple):
    """One branch set of the source model's tree."""

    name: str
    kind: str
    ids: list[str]
    values: list[str]
    weights: list[float]


class SourceGroup(NamedTuple):
    """Sources of one region that are in the same source models."""

    model_set: int
    #: One that has the sources twice is listed twice, and the engine counts them twice.
    source_models: np.ndarray
    #: The engine's number for the rates of each branch, or -1 if it stored none.
    gids: list[int]


class LogicTree:
    """The tree as the job stored it. `label` is that of `site_labels`, for sites with their own."""

    def __init__(self, job: FinishedJob, label: str = "") -> None:
        self.job, self.label = job, label
        try:
            full = _stored_tree(job, label)
        except Exception as error:  # it makes each model, and they raise whatever they run into
            raise ValueError(_why_no_tree(job, error)) from error
        self._full, models = full, full.gsim_lt
        self.samples = int(full.num_samples)
        self.model_sets = [
            ModelSet(
                models.bsetdict.get(region, region),
                region,
                list(gsims),
                [_weights_of(b) for b in models.branches if b.trt == region],
            )
            for region, gsims in models.values.items()
        ]
        self._give_tables_their_records()
        every = (gsim for each in self.model_sets for gsim in each.gsims)
        plain = [gsim for gsim in every if not hasattr(gsim, MIXTURE)]  # engine 3.23 stores it
        in_file = tree_file.sets_in(job.input_file("gsim_logic_tree"), label)
        self.model_sets = [
            each._replace(xml=tree_file.restore(in_file.get(each.region), each.gsims, each.stored))
            for each in self.model_sets
        ]
        _settle_mixtures(job, label, plain)
        self.source_sets = [
            SourceSet(
                each.id,
                each.uncertainty_type,
                [b.branch_id for b in each.branches],
                [str(b.value) for b in each.branches],
                [float(b.weight) for b in each.branches],
            )
            for each in full.source_model_lt.branchsets
        ]
        #: The branches that make each source model.
        self.source_models = [tuple(each.lt_path) for each in full.sm_rlzs]

        realizations = full.get_realizations()
        numbers = {path: i for i, path in enumerate(self.source_models)}
        places = {id(g): i for each in self.model_sets for i, g in enumerate(each.gsims)}
        #: Each realization's source model, and its branch of each of the `model_sets`.
        self.source_model = np.array([numbers[tuple(r.sm_lt_path)] for r in realizations])
        self.branch = np.array([[places[id(g)] for g in r.gsim_rlz.value] for r in realizations])
        self._weights = np.array([r.weight for r in realizations])
        self._at_imt: dict[str, np.ndarray] = {}

    def _give_tables_their_records(self) -> None:
        """The engine makes a table from the copy that it stored, and then removes the file."""
        key = f"gsim_lt{self.label}" if self.label not in ("", "Default") else "full_lt/gsim_lt"
        stored = self.job.owner(key).getitem(key).attrs
        for gsim in (gsim for each in self.model_sets for gsim in each.gsims):
            if gmpe_table.is_plain(gsim):
                name = toml.loads(gsim._toml)["GMPETable"]["gmpe_table"]
                if (content := stored.get(f"gmpe_table:{name}")) is not None:
                    gmpe_table.record(gsim, bytes(content))

    def weights(self, imt: str) -> np.ndarray:
        """The weight that the engine gave each realization at an intensity measure."""
        if imt not in self._at_imt:
            weights = self._counted_from_file(imt)
            if weights is None:
                weigher = (
                    getattr(self._full, "wget", None) or self._full.gsim_lt.wget
                )  # 3.23, later
                weights = np.array(weigher(self._weights, imt), float)
            # Where none has a weight, the engine has left every curve at zero.
            weights = weights if weights.any() else np.ones(len(weights))
            self._at_imt[imt] = weights / weights.sum()
            self._at_imt[imt].flags.writeable = False
        return self._at_imt[imt]

    def _counted_from_file(self, imt: str) -> np.ndarray | None:
        """The weights where only some branches have one for `imt`: the engine counts the rest as 1.

        It stores their default in its place, so a tree that it has read back is free of this.
        """
        job, sets = self.job, self.model_sets
        is_read_back = self.label not in ("", "Default") or (
            job.owner("hcurves-stats") is not job.owner("full_lt")
        )
        if is_read_back or self.samples or not all(each.xml for each in sets):
            return None
        if len({imt in own for each in sets for own in each.written}) < 2:
            return None
        weights = np.array([each.weight for each in self._full.sm_rlzs])[self.source_model]
        for each, branch in zip(sets, self.branch.T, strict=True):
            weights = weights * np.array([own.get(imt, 1.0) for own in each.written])[branch]
        return weights

    def lost_branches(self) -> str:
        """A sentence if the engine dropped branches in collapsing the tree, or else ""."""
        short = [x.name for x in self.model_sets if abs(x.weights_at(None).sum() - 1) > 0.01]
        if not (short and self.job.settings.collapse_gsim_logic_tree):
            return ""
        return (
            f"The engine kept only the last branch of {listed(short)}, as it does with each set "
            "that collapse_gsim_logic_tree does not name, so the job's hazard is not that of its "
            "tree. Name every set there, or none"
        )

    def copies(self, group: SourceGroup) -> np.ndarray:
        """How many times each realization has a group's sources: once or not at all, as a rule."""
        counts = np.bincount(group.source_models, minlength=len(self.source_models))
        return counts[self.source_model]

    @cached_property
    def groups(self) -> list[SourceGroup]:
        """By the engine's `grp_id`, with the rates numbered as the engine that wrote them does."""
        keys = [",".join(map(str, each)) for each in self.job.store["trt_smrs"][:]]
        # From 3.24, groups that are alike share their rates, in the order of these texts.
        is_shared = self.job.version >= (3, 24)
        groups, first = [], 0
        for key in sorted(set(keys)) if is_shared else keys:
            indices, source_models = np.divmod(np.array(key.split(","), int), TWO24)
            places = self._stored_branches(int(indices[0]), source_models)
            gids = [-1] * len(self.model_sets[indices[0]].gsims)
            for gid, place in enumerate(places, first):
                gids[place] = gid
            groups.append(SourceGroup(int(indices[0]), source_models, gids))
            first += len(places)
        by_key = dict(zip(sorted(set(keys)), groups, strict=False))
        return [by_key[key] for key in keys] if is_shared else groups

    def _stored_branches(self, model_set: int, source_models: np.ndarray) -> list[int]:
        """The branches that a group has rates for, in order. Before 3.25, only those sampled."""
        gsims = self.model_sets[model_set].gsims
        if self.job.version >= (3, 25):
            return list(range(len(gsims)))
        drawn = (set(self.branch[self.source_model == i, model_set]) for i in source_models)
        return list(dict.fromkeys(b for own in drawn for b in sorted(own, key=gsims.__getitem__)))

    def has_rates(self, model_set: int) -> np.ndarray:
        """For each branch of a set, whether the engine computed it for all the region's sources."""
        own = [group.gids for group in self.groups if group.model_set == model_set]
        return np.all(np.reshape(own, (-1, len(self.model_sets[model_set].gsims))) >= 0, axis=0)


def _weights_of(branch: Any) -> Mapping[str | None, float]:
    return {None if key == "weight" else key: value for key, value in branch.weight.dic.items()}


def _stored_tree(job: FinishedJob, label: str) -> Any:
    """The engine's `FullLogicTree`.

    The engine stores no table that is inside a wrapper, and opens it in the current folder. The
    tree's own folder is tried first, since another study's may hold a table of the same name.
    """

    def read(folder: Path) -> Any:
        with chdir(folder):
            full = _with_own_paths(job, job.store["full_lt"])
            if label and release_of(engine_version()) >= (3, 25):
                full = contexts.read_full_lt_by_label(job.store, full)[label]
            elif label:
                full = contexts.read_full_lt_by_label(job.store)[label]
                vars(full).pop("_rlzs", None)  # which are those of the tree with no label
            for gsim in (gsim for own in full.gsim_lt.values.values() for gsim in own):
                for table in unwrap(gsim).tables():
                    gmpe_table.record(table)  # while its path still leads to it
        return full

    if file := job.input_file("gsim_logic_tree"):
        with suppress(FileNotFoundError):
            return read(file.parent)
    return read(Path())


def _with_own_paths(job: FinishedJob, full: Any) -> Any:
    """The tree, made ready, with the paths through the source tree that the job took.

    The engine stores those, but then walks the tree that it has read back. That can have other
    paths and weights, where one branch set hangs from another with `applyToBranches`.
    """
    taken = full.sm_rlzs
    walked = full.init().sm_rlzs
    is_same = [tuple(x.lt_path) for x in taken] == [tuple(x.lt_path) for x in walked] and (
        np.allclose([x.weight for x in taken], [x.weight for x in walked])
    )
    if not is_same and job.owner("hcurves-stats") is job.owner("full_lt"):
        full.sm_rlzs = taken
        vars(full).pop("_rlzs", None)  # engine 3.23 keeps the realizations of its own walk
    return full


def _settle_mixtures(job: FinishedJob, label: str, gsims: list[GMPE]) -> None:
    """Leave models that were stored without a `mixture_model` the one that the job used."""
    for gsim in gsims:
        # The engine read these trees back from a datastore, and so without their mixtures.
        if job.has_parents_tree or label not in ("", "Default"):
            if vars(gsim).pop(MIXTURE, None):
                vars(gsim).pop("made_from", None)
        elif MIXTURE in job.settings.gsim:  # the job's one model, in place of a tree
            setattr(gsim, MIXTURE, GsimSpec.parse(job.settings.gsim).options[MIXTURE])


def _has_average(job: FinishedJob) -> bool:
    stored = job.owner("full_lt").getitem("full_lt/gsim_lt")
    return any(b"Avg" in text for text in stored["uncertainty"])


def _why_no_tree(job: FinishedJob, error: Exception) -> str:
    if isinstance(error, KeyError) and error.args == ("weight",) and _has_average(job):
        return (
            f"the logic tree of {job.path} has an AvgGMPE or an AvgPoeGMPE, which the engine "
            "stores without its weights, so its branches cannot be read back. Write its models as "
            "branches. For an AvgPoeGMPE, also name their set in collapse_gsim_logic_tree"
        )
    if isinstance(error, FileNotFoundError):
        return (
            f"the logic tree of {job.path} needs a file that the engine did not store, such as a "
            f"table inside a wrapper. Run this from the folder that the job was run from. {error}"
        )
    return (
        f"the engine cannot make the logic tree of {job.path} here: "
        f"{type(error).__name__}: {error}{job.other_engine()}"
    )


def logic_tree(job: FinishedJob, row: int) -> LogicTree:
    """The tree that holds at a site."""
    job.check_classical()
    labels = {number: label for label, number in getattr(job.settings, "site_labels", {}).items()}
    label = labels.get(job.sitecol["ilabel"][row], "") if labels else ""
    return job.keep(("tree", label), lambda: LogicTree(job, label))
