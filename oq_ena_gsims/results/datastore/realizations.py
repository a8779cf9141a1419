"""The hazard under each realization of a classical job's logic tree.

The engine stores rates for each source group and ground-motion model, whether or not it is asked
for `individual_rlzs`. A realization is a sum of those.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

import h5py
import numpy as np
from openquake.hazardlib.calc.mean_rates import to_rates

from .convolution import amplified
from .distributions import chances
from .files import check_whole
from .job import FinishedJob
from .occurrence import CERTAIN
from .refusals import NoShares, does_not_add_up
from .ruptures import branch_distributions, has_ruptures, rupture_sets, tolerance
from .tree import LogicTree, logic_tree

#: How many numbers to hold at a time.
BLOCK = 2**21
#: Called with the number of sites or stored ruptures done, and their total.
Progress: TypeAlias = Callable[[int, int], None]


class Hazard:
    """The rates of exceedance, per investigation time, at some sites that share a tree.

    Unless `checked` is false, it is refused where those do not give the engine's own curves.
    """

    def __init__(self, tree: LogicTree, rows: Sequence[int], checked: bool = True) -> None:
        self.job, self.tree, self.rows = tree.job, tree, list(rows)
        try:
            groups = {max(group.gids): group for group in tree.groups}.values()
            count = 2 + max(max(group.gids) for group in groups)  # the last stays zero
            stored = _stored_rates(self.job, self.job.sitecol["sids"][self.rows], count)
        except (IndexError, KeyError) as error:
            raise does_not_add_up(
                self.job,
                f"the rates in {self.job.owner('_rates').filename} do not fit the sites, levels "
                f"and logic tree of {self.job.owner('full_lt').filename} ({error})",
                tree.lost_branches(),
            ) from None
        #: On rock, for each model set: (sites, source models, branches, IMTs, levels).
        self.rates = [
            np.zeros((len(rows), len(tree.source_models), len(each.gsims), *stored.shape[2:]))
            for each in tree.model_sets
        ]
        for group in groups:
            for model in group.source_models:
                self.rates[group.model_set][:, model] += stored[:, group.gids]
        #: (sites, IMTs, levels) of probabilities. The `mean` is the engine's own, where it stored
        #: one. `ours` are from the rates, and `theirs` are the same curves as the engine stored
        #: them: the mean, or else the first realization.
        self.mean, self.ours, self.theirs = self._curves()
        if checked:
            self._check_curves()
            if stored.any() and (self.job.has_parents_tree or not self.job.is_known):
                self.job.keep(("confirmed", tree.label), self._confirm_branches)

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
        return self.averager(rates)(weights)

    def averager(self, rates: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """The `average` of some rates as a function of the weights, for trying many of those."""
        poes = -np.expm1(-rates)
        if not self.job.settings.use_rates:
            return lambda weights: weights @ poes
        held = to_rates(poes)
        return lambda weights: -np.expm1(-(weights @ held))

    def at_surface(self, rates: np.ndarray, m: int) -> np.ndarray:
        """Any (sites, curves, levels) of rates on rock, amplified as the job's own were."""
        if not (job := self.job).is_amplified:
            return rates
        poes = [
            amplified(job, row, m, job.rock_levels[m], -np.expm1(-own), job.levels[m])
            for row, own in zip(self.rows, rates, strict=True)
        ]
        return -np.log1p(-np.minimum(poes, CERTAIN))

    def _curves(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        job, means, firsts = self.job, [], []
        for m, imt in enumerate(job.imts):
            rates = self.realizations(m)
            means.append(self.average(rates, self.tree.weights(imt)))
            firsts.append(-np.expm1(-rates[:, 0]))
        mean = np.stack(means, axis=1)
        if job.settings.mean:
            theirs = job.read("hcurves-stats", self.rows)[:, 0]
            return theirs, mean, theirs
        if job.has("hcurves-rlzs"):
            return mean, np.stack(firsts, axis=1), job.read("hcurves-rlzs", self.rows)[:, 0]
        if not job.is_known:
            raise _unconfirmed(job, "it has neither a mean curve nor a realization's")
        return mean, mean, mean

    def _check_curves(self) -> None:
        job = self.job
        if self.ours.shape != self.theirs.shape:
            raise does_not_add_up(job, f"the curves in {job.path} do not have the job's levels")
        if not (wrong := _differ(job, self.ours, self.theirs)).any():
            return
        i, m, level = np.argwhere(wrong)[0]
        seen = (
            f"the rates in {job.path} do not add up to its curves: at site "
            f"{job.sitecol['sids'][self.rows[i]]}, {job.imts[m]} exceeds "
            f"{job.levels[m, level]:.3g} with a probability of {self.ours[i, m, level]:.4g} by the "
            f"rates, and of {self.theirs[i, m, level]:.4g} on the engine's curve"
        )
        folder, cause = Path(job.owner("_rates").filename).with_suffix(""), ""
        if not self.ours[i].any() and not folder.is_dir():
            cause = (
                "The file has no rates for that site. A large job leaves them in a folder beside "
                f"its datastore, and there is no {folder}"
            )
        cause = cause or self.tree.lost_branches()
        raise does_not_add_up(job, seen, cause or job.written_since("amplification"))

    def _confirm_branches(self) -> None:
        """Refuse rates that may be another branch's, which the mean alone would not show.

        A job that computes from a preclassical parent copies nothing that tells that parent's
        ground-motion models. An engine that we do not know may number its rates in another way.
        """
        job, tree = self.job, self.tree
        i = int(np.argmax(sum(each.sum(axis=(1, 2, 3, 4)) for each in self.rates)))
        if has_ruptures(job):
            if self._ruptures_agree(i):
                return
            seen = "the stored ruptures do not give the rates of each branch"
        elif job.is_known or len(tree.branch) == 1:
            return
        elif job.has("hcurves-rlzs"):
            ours = np.stack([self.realizations(m)[i] for m in range(len(job.imts))], axis=1)
            if not _differ(
                job, -np.expm1(-ours), job.read("hcurves-rlzs", [self.rows[i]])[0]
            ).any():
                return
            seen = "the rates do not add up to each realization's curves"
        else:
            raise _unconfirmed(
                job, "it has neither ruptures (max_sites_disagg) nor individual_rlzs = true"
            )
        if job.has_parents_tree:
            seen = (
                f"{job.owner('full_lt').filename}, as it is read here, is not the parent that "
                f"{job.owner('_rates').filename} was computed from: with its logic tree, {seen}"
            )
        raise does_not_add_up(job, seen if job.has_parents_tree else f"in {job.path}, {seen}")

    def _ruptures_agree(self, i: int) -> bool:
        job, tree = self.job, self.tree
        sums = [np.zeros(each.shape[1:]) for each in self.rates]
        for ruptures in rupture_sets(tree, self.rows[i]):
            group, ctx = ruptures.group, ruptures.ctx
            for b in np.flatnonzero(tree.has_rates(group.model_set)).tolist():
                for m, parts in enumerate(branch_distributions(tree, ruptures, b)):
                    chance = np.sum([chances(job, m, job.rock_levels[m], x, ctx) for x in parts], 0)
                    rates = job.years * ruptures.annual_rates(chance).sum(axis=1)
                    np.add.at(sums[group.model_set][:, b, m], group.source_models, rates)
        for s, each in enumerate(tree.model_sets):
            stored = self.rates[s][i]
            # The engine keeps rates in a range of its own, and none for a branch without weight.
            known = np.transpose([each.weights_at(x) > 0 for x in job.imts])[..., None] & (
                tree.has_rates(s)[:, None, None] & (stored < 10)
            )
            if (known & ~(abs(sums[s] - stored) <= tolerance(job, stored) + 1e-9)).any():
                return False
        return True


def _differ(job: FinishedJob, ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    # The engine's fast mean takes 1 - exp(-rate) in 32 bits.
    return ~np.isclose(ours, theirs, rtol=1e-3, atol=2e-7 if job.settings.fastmean else 1e-11)


def _unconfirmed(job: FinishedJob, reason: str) -> NoShares:
    return NoShares(
        f"{job.path} is from engine {job.origin()['engine_version']}, whose datastores this "
        f"package does not know. One is read only where our sums confirm it, and {reason}"
    )


def confirm_curves(job: FinishedJob, rows: Sequence[int]) -> None:
    """Refuse the curves of an engine that we do not know, unless its rates add up to them."""
    if job.is_known:
        return
    job.check_finished()
    if not job.is_classical:
        raise _unconfirmed(job, "it has no rates to add up")
    for tree, own in _blocks(job, rows):
        Hazard(tree, own, checked=False)._check_curves()


def hazards(
    job: FinishedJob, rows: Sequence[int], progress: Progress | None = None
) -> Iterator[Hazard]:
    """The hazard at sites, as many at a time as memory allows, and in no set order.

    `progress` is told how many of the sites have been dealt with.
    """
    check_progress(progress)
    done = 0
    for tree, own in _blocks(job, rows):
        make = partial(Hazard, tree, own)
        # A report asks for the same few again.
        yield job.keep_if_room(("hazard", *own), make, _size) if len(rows) <= 100 else make()
        if progress:
            progress(done := done + len(own), len(rows))


def check_progress(progress: object) -> None:
    if progress and not callable(progress):
        raise TypeError(f"progress is a function of (done, total), such as print: not {progress!r}")


def _size(hazard: Hazard) -> int:
    return sum(each.nbytes for each in hazard.rates)


def _blocks(job: FinishedJob, rows: Sequence[int]) -> Iterator[tuple[LogicTree, list[int]]]:
    by_tree: dict[LogicTree, list[int]] = {}
    for row in rows:
        by_tree.setdefault(logic_tree(job, row), []).append(row)
    for tree, own in by_tree.items():
        branches = len(tree.source_models) * sum(len(each.gsims) for each in tree.model_sets)
        size = max(branches * job.rock_levels.size, len(tree.branch) * job.rock_levels.shape[1])
        step = max(1, BLOCK // size)
        yield from ((tree, own[i : i + step]) for i in range(0, len(own), step))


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
            place = places[table["sid"][block]]
            if (wanted := place >= 0).any():
                gid, lid, rate = (table[k][block][wanted] for k in ("gid", "lid", "rate"))
                np.add.at(rates[:, :-1], (place[wanted], gid, lid), rate)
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
            check_whole(path)
            with h5py.File(path, "r") as file:
                if list(file) == ["_rates"]:
                    yield file["_rates"]
