"""A classical job's logic tree, and the hazard under each of its branches.

The engine stores rates for each source group and ground-motion model, whether or not it is asked
for `individual_rlzs`. A realization is a sum of those.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import toml
from openquake.hazardlib import contexts
from openquake.hazardlib.calc.mean_rates import to_rates
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.site_amplification import Amplifier

from ...engine import gmpe_table
from ...engine.gsim_spec import MIXTURE, GsimSpec
from ...engine.layers import unwrap
from ...engine.logic_tree_xml import XmlBranchSet
from . import tree_file
from .job import TWO24, FinishedJob

#: How many numbers to hold at a time.
BLOCK = 2**21
#: The highest probability that has a finite rate, about 37. The engine uses it too.
CERTAIN = 1 - 1.11e-16


class ModelSet(NamedTuple):
    """The ground-motion branches of one tectonic region."""

    name: str
    region: str
    gsims: list[GMPE]
    #: Each branch's weight, under "weight", and any that it has for an IMT, under its name.
    weights: list[Mapping[str, float]]
    #: The set in the tree's file, if that is still there and unchanged.
    xml: XmlBranchSet | None = None

    def weights_at(self, imt: str) -> np.ndarray:
        return np.array([each.get(imt, each["weight"]) for each in self.weights], float)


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
                [dict(b.weight.dic) for b in models.branches if b.trt == region],
            )
            for region, gsims in models.values.items()
        ]
        self._give_tables_their_records()
        every = (gsim for each in self.model_sets for gsim in each.gsims)
        plain = [gsim for gsim in every if not hasattr(gsim, MIXTURE)]  # engine 3.23 stores it
        in_file = tree_file.sets_in(job.input_file("gsim_logic_tree"), label)
        self.model_sets = [
            each._replace(xml=tree_file.restore(in_file.get(each.region), each.gsims, each.weights))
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
        weigher = getattr(self._full, "wget", None) or self._full.gsim_lt.wget  # 3.23, and later
        weights = np.array(weigher(self._weights, imt), float)
        # Where none has a weight, the engine has left every curve at zero.
        return weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))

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


def _stored_tree(job: FinishedJob, label: str) -> Any:
    """The engine's `FullLogicTree`.

    The engine stores no table that is inside a wrapper, and opens it in the current folder. The
    tree's own folder is tried first, since another study's may hold a table of the same name.
    """

    def read(folder: Path) -> Any:
        with chdir(folder):
            full = job.store["full_lt"].init()
            full = contexts.read_full_lt_by_label(job.store, full)[label] if label else full
            for gsim in (gsim for own in full.gsim_lt.values.values() for gsim in own):
                for table in unwrap(gsim).tables():
                    gmpe_table.record(table)  # while its path still leads to it
        return full

    if file := job.input_file("gsim_logic_tree"):
        with suppress(FileNotFoundError):
            return read(file.parent)
    return read(Path())


def _settle_mixtures(job: FinishedJob, label: str, gsims: list[GMPE]) -> None:
    """Leave models that were stored without a `mixture_model` the one that the job used."""
    for gsim in gsims:
        # The engine read these trees back from a datastore, and so without their mixtures.
        if job.has_parents_tree or label not in ("", "Default"):
            if vars(gsim).pop(MIXTURE, None):
                vars(gsim).pop("made_from", None)
        elif MIXTURE in job.settings.gsim:  # the job's one model, in place of a tree
            setattr(gsim, MIXTURE, GsimSpec.parse(job.settings.gsim).options[MIXTURE])


def _why_no_tree(job: FinishedJob, error: Exception) -> str:
    if isinstance(error, KeyError) and error.args == ("weight",):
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


class Hazard:
    """The rates of exceedance, per investigation time, at some sites that share a tree."""

    def __init__(self, tree: LogicTree, rows: Sequence[int]) -> None:
        self.job, self.tree, self.rows = tree.job, tree, list(rows)
        groups = {max(group.gids): group for group in tree.groups}.values()
        count = 2 + max(max(group.gids) for group in groups)  # the last stays zero
        stored = _stored_rates(self.job, self.job.sitecol["sids"][self.rows], count)
        #: On rock, for each model set: (sites, source models, branches, IMTs, levels).
        self.rates = [
            np.zeros((len(rows), len(tree.source_models), len(each.gsims), *stored.shape[2:]))
            for each in tree.model_sets
        ]
        for group in groups:
            self.rates[group.model_set][:, group.source_models] += stored[:, None, group.gids]
        #: (sites, IMTs, levels) of probabilities: the engine's own, where it stored a mean.
        self.mean = self._checked_mean()
        if self.job.has_parents_tree and stored.any():
            from ..contributions import check_parents_tree  # which is built on this class

            self.job.keep("parent's tree", partial(check_parents_tree, self))

    def realizations(self, m: int) -> np.ndarray:
        """The (sites, realizations, levels) of rates at the surface, for one intensity measure."""
        return self.at_surface(self.on_rock(m), m)

    def on_rock(self, m: int, branch: np.ndarray | None = None) -> np.ndarray:
        """Like `realizations`, before any amplification. `branch` replaces the tree's."""
        branch = self.tree.branch if branch is None else branch
        parts = (r[:, self.tree.source_model, branch[:, i], m] for i, r in enumerate(self.rates))
        return np.asarray(sum(parts))

    def average(self, rates: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The mean probabilities of (sites, realizations, levels) of rates, as the job takes it."""
        poes = -np.expm1(-rates)
        if self.job.settings.use_rates:
            return -np.expm1(-(weights @ to_rates(poes)))
        return weights @ poes

    def at_surface(self, rates: np.ndarray, m: int) -> np.ndarray:
        """Any (sites, curves, levels) of rates on rock, amplified as the job's own were."""
        if not self.job.is_amplified:
            return rates
        amplifier = self.job.keep("amplifier", lambda: _amplifier(self.job))
        poes = np.zeros((*rates.shape[:2], self.job.levels.shape[1]))
        for i, code in enumerate(self.job.sitecol["ampcode"][self.rows]):
            if (some := rates[i].any(axis=1)).any():
                rock = -np.expm1(-rates[i, some].T)
                poes[i, some] = amplifier.amplify_one(code, self.job.imts[m], rock).T
        return -np.log1p(-np.minimum(poes, CERTAIN))

    def _checked_mean(self) -> np.ndarray:
        """Rates can be missing, since a large job leaves some in a folder beside its datastore."""
        job, means, firsts = self.job, [], []
        for m, imt in enumerate(job.imts):
            rates = self.realizations(m)
            means.append(self.average(rates, self.tree.weights(imt)))
            firsts.append(-np.expm1(-rates[:, 0]))
        mean = np.stack(means, axis=1)
        if job.settings.mean:
            ours, mean = mean, job.read("hcurves-stats", self.rows)[:, 0]
            theirs = mean
        elif job.has("hcurves-rlzs"):
            ours, theirs = np.stack(firsts, axis=1), job.read("hcurves-rlzs", self.rows)[:, 0]
        else:
            return mean
        # Its fast mean takes 1 - exp(-rate) in 32 bits.
        if not np.allclose(ours, theirs, rtol=1e-3, atol=2e-7 if job.settings.fastmean else 1e-11):
            cause = f". If it left a folder {job.path.stem}, put that beside it"
            if job.is_amplified:
                cause = ". Its amplification file may have changed since"
            elif job.parents:
                cause += f". Or {job.parents[0].path} is not its parent, but a job of that number"
            raise ValueError(
                f"the rates in {job.path} do not add up to its curves{job.other_engine() or cause}"
            )
        return mean


def hazards(job: FinishedJob, rows: Sequence[int]) -> Iterator[Hazard]:
    """The hazard at sites, as many at a time as memory allows, and in no set order."""
    by_tree: dict[LogicTree, list[int]] = {}
    for row in rows:
        by_tree.setdefault(logic_tree(job, row), []).append(row)
    for tree, own in by_tree.items():
        branches = len(tree.source_models) * sum(len(each.gsims) for each in tree.model_sets)
        size = max(branches * job.rock_levels.size, len(tree.branch) * job.rock_levels.shape[1])
        step = max(1, BLOCK // size)
        if len(own) <= min(step, 100):  # a report asks for the same few again
            key = ("hazard", *own)
            yield job.keep(key, partial(Hazard, tree, own))
        else:
            yield from (Hazard(tree, own[i : i + step]) for i in range(0, len(own), step))


def _stored_rates(job: FinishedJob, sids: np.ndarray, count: int) -> np.ndarray:
    """The (sites, the engine's `gid`, IMTs, levels).

    The engine's `MapGetter` would load every site of a chunk, and takes the number of chunks from
    the cores of the machine that reads them.
    """
    places = np.full(int(job.sitecol["sids"].max()) + 1, -1, np.int32)
    places[sids] = np.arange(len(sids))
    rates = np.zeros((len(sids), count, job.rock_levels.size))
    for table in _tables_of_rates(job):
        for start in range(0, len(table["sid"]), BLOCK):
            block = slice(start, start + BLOCK)
            try:
                place = places[table["sid"][block]]
                if (wanted := place >= 0).any():
                    gid, lid, rate = (table[k][block][wanted] for k in ("gid", "lid", "rate"))
                    np.add.at(rates[:, :-1], (place[wanted], gid, lid), rate)
            except IndexError:
                raise ValueError(
                    f"the rates in {table.file.filename} do not fit the sites, levels and logic "
                    f"tree of {job.owner('full_lt').filename}"
                    f"{job.other_engine() or '. One of these files is from another job'}"
                ) from None
    return rates.reshape(len(sids), count, *job.rock_levels.shape)


def _tables_of_rates(job: FinishedJob) -> Iterator[h5py.Group]:
    """The datastore's own, and those that a large job's tasks left in a folder beside it."""
    owner = job.owner("_rates")
    yield owner.getitem("_rates")
    folders = {Path(owner.filename).with_suffix("")}
    if "scratch_dir" in owner.attrs:  # engine 3.23
        folders.add(Path(owner.attrs["scratch_dir"]))
    for path in (path for each in folders for path in each.glob("*.hdf5")):
        # A task's file has its number and nothing but rates. The folder may be the user's own.
        if path.stem.isdigit() and h5py.is_hdf5(path):
            with h5py.File(path, "r") as file:
                if list(file) == ["_rates"]:
                    yield file["_rates"]


def _amplifier(job: FinishedJob) -> Amplifier:
    return Amplifier(job.settings.imtls, job.amplification(), job.levels[0])
