"""The ruptures that the engine stores for a job of few sites, and how their hazard adds up."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.site import site_param_dt

from .distributions import NoShares, context_maker
from .job import FinishedJob
from .realizations import CERTAIN, LogicTree, SourceGroup
from .sources import dependent_groups, load_group

#: How many stored rows to read at a time, and how many of a site's ruptures to work on.
READ, WORK = 2**18, 2**15
#: A job with up to this many stored rows keeps them in memory while it is open.
MOST_KEPT = 2**20
#: Columns that no ground-motion model reads.
_UNUSED = {"rup_id", "weight", "probs_occur", "custom_site_id"}
#: Inputs that are true or false, which the engine stores as numbers.
_FLAGS = {name for name, kind in site_param_dt.items() if kind is bool}


class Dependence(NamedTuple):
    """How the earthquakes of a clustered or mutually exclusive group depend on each other."""

    #: For each rupture: its source's place in the group, from 0.
    member: np.ndarray
    #: Each rupture's weight within its source, if they exclude each other.
    rupture_weights: np.ndarray | None
    #: Each source's weight, if they exclude each other.
    source_weights: np.ndarray | None
    #: The group's `grp_probability`.
    probability: float
    #: Clusters per year, if it is a cluster.
    cluster_rate: float | None


@dataclass(frozen=True, eq=False)
class Ruptures:
    """Some ruptures of one source group, as a site sees them."""

    group: SourceGroup
    #: The engine's context, in order of magnitude. `src_id` is the row of its `source_info`.
    ctx: np.recarray
    #: The job's investigation time.
    years: float
    #: With one, these are the whole group.
    dependence: Dependence | None = None

    def annual_rates(self, chance: np.ndarray) -> np.ndarray:
        """Each rupture's part of the annual rate of exceeding some levels.

        :param chance: the (levels, ruptures) of probabilities of exceedance, given the rupture
        :returns: rates per year, of the same shape
        """
        if not self.dependence:
            return self._alone(chance)
        member, rupture_weights, source_weights, probability, cluster_rate = self.dependence
        if rupture_weights is not None:
            parts = rupture_weights * -np.expm1(-self.years * self._alone(chance))
            by_source = sums = _sums(parts, member)
        else:
            parts = chance if cluster_rate is not None else self.years * self._alone(chance)
            sums = _sums(parts, member)
            by_source = -np.expm1(-(sums if cluster_rate is None else _sums(_rate(parts), member)))
        if source_weights is not None:
            by_source = by_source * source_weights[: by_source.shape[1]]
            whole = probability * by_source.sum(axis=1)
        else:
            whole = probability * -np.expm1(-_rate(by_source).sum(axis=1))
        rate = _rate(whole) / self.years if cluster_rate is None else cluster_rate * whole
        # The group has one rate. It is shared among the sources by their chances of exceeding,
        # and within each among its ruptures by theirs.
        of_source = _ratio(by_source, by_source.sum(axis=1, keepdims=True))
        return rate[:, None] * _ratio(of_source, sums)[:, member] * parts

    def occurrence_rates(self) -> np.ndarray:
        """The mean number of times that each rupture occurs.

        :returns: per year
        """
        counts = self.ctx.probs_occur @ np.arange(self.ctx.probs_occur.shape[1])
        rates = np.where(self._has_probabilities, counts / self.years, self.ctx.occurrence_rate)
        if not self.dependence:
            return rates
        member, rupture_weights, source_weights, probability, cluster_rate = self.dependence
        if cluster_rate is not None:
            rates = cluster_rate * (np.ones(len(rates)) if rupture_weights is None else counts)
        rates = rates * (1 if rupture_weights is None else rupture_weights)
        return rates * probability * (1 if source_weights is None else source_weights[member])

    def merged(self, gsim: GMPE) -> "Ruptures":
        """One rupture for those that differ, as a model sees them, by under 2% in distance.

        It has their whole rate and their mean distance, which keeps the hazard to about 0.01%.

        :param gsim: the ground-motion model
        :returns: fewer ruptures, or the same where their rates cannot be added
        """
        if self.dependence or self._has_probabilities.any() or not self.ctx.occurrence_rate.any():
            return self
        ctx = self.ctx[self.ctx.occurrence_rate != 0]
        rates, distances = ctx.occurrence_rate, sorted(gsim.REQUIRES_DISTANCES)
        keys = [
            *(ctx[name] for name in ("mag", *sorted(gsim.REQUIRES_RUPTURE_PARAMETERS - {"mag"}))),
            *(np.floor(50 * np.arcsinh(ctx[name])) for name in distances),
        ]
        group = pd.Series(rates).groupby(keys, dropna=False).ngroup().to_numpy()
        few = ctx[np.unique(group, return_index=True)[1]]
        few["occurrence_rate"] = np.bincount(group, rates)
        for name in distances:
            few[name] = np.bincount(group, rates * ctx[name]) / few["occurrence_rate"]
        return replace(self, ctx=few)

    @cached_property
    def _has_probabilities(self) -> np.ndarray:
        """Which ruptures have a probability for each number of occurrences, in place of a rate."""
        return self.ctx.probs_occur.any(axis=1)

    def _alone(self, chance: np.ndarray) -> np.ndarray:
        """The annual rates of exceedance that the ruptures would have if they were independent."""
        rates = chance * self.ctx.occurrence_rate
        if (some := self._has_probabilities).any():
            once = 1 - polyval(1 - chance[:, some], self.ctx.probs_occur[some].T, tensor=False)
            # Rounding would leave a trace where there is no chance.
            rates[:, some] = np.where(once > 1e-14, _rate(once), 0) / self.years
        return rates


def _rate(probability: np.ndarray) -> np.ndarray:
    """The Poisson rate for a probability."""
    return -np.log1p(-np.minimum(probability, CERTAIN))


def _sums(values: np.ndarray, member: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(member, row) for row in values])


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


def has_ruptures(job: FinishedJob) -> bool:
    """Whether the engine stored ruptures, as it does for up to `max_sites_disagg` sites.

    :param job: a classical job
    :returns: true if it did, with their magnitudes
    """
    return "mag" in job.owner("_rates").get("rup", ())


def check_ruptures(job: FinishedJob) -> None:
    """Refuse a job without stored ruptures, and say what to change.

    :param job: a classical job
    :raises NoShares: if it has none
    """
    if has_ruptures(job):
        return
    count, most = len(job.sitecol), job.settings.max_sites_disagg
    if count > most:
        raise NoShares(
            f"the engine stored no ruptures, since the job has more sites ({count:,}) than its "
            f"max_sites_disagg ({most}). Set max_sites_disagg = {count} in the job's .ini file and "
            "run it again, or run only the sites that you need"
        )
    if "rup" in job.owner("_rates"):
        raise NoShares("the engine stored no magnitudes, since no ground-motion model reads them")
    raise NoShares(f"{job.owner('_rates').filename} holds no ruptures")


def rounding(job: FinishedJob) -> float:
    """How far the engine's rounding can move a rate, however small the rate is.

    It holds each dependent group's probability of no exceedance in 32 bits.

    :param job: a classical job
    :returns: per investigation time
    """
    return 1e-12 + 3e-7 * len(dependent_groups(job))


def stored_rows(job: FinishedJob, row: int) -> int:
    """How many ruptures the engine stored for a site.

    :param job: a job that has ruptures
    :param row: the site's row
    :returns: their number
    """

    def count() -> np.ndarray:
        sids, size = job.owner("_rates")["rup/sids"], int(job.sitecol["sids"].max()) + 1
        parts = (np.bincount(sids[i : i + READ], minlength=size) for i in range(0, len(sids), READ))
        return sum(parts, np.zeros(size, int))

    return int(job.keep("stored rows", count)[job.sitecol["sids"][row]])


def rupture_sets(tree: LogicTree, row: int, model_set: int | None = None) -> Iterator[Ruptures]:
    """All the ruptures that reach a site, a limited number at a time.

    :param tree: the logic tree that holds at the site
    :param row: the site's row
    :param model_set: only those of this region, by its place in `tree.model_sets`
    :returns: independent ruptures in blocks, and then each dependent group whole
    """
    job = tree.job
    dependent = dependent_groups(job)
    for group, ctx in ruptures(tree, row, model_set):
        # Of the dependent groups, the engine stores only some, and without their weights.
        if ctx.grp_id[0] not in dependent:
            yield Ruptures(group, ctx, job.years)
    for number in dependent:
        if model_set in (None, tree.groups[number].model_set):
            found = job.keep(("dependent", number, row), partial(_dependent, tree, number, row))
            yield from filter(None, [found])


def ruptures(
    tree: LogicTree, row: int, model_set: int | None = None
) -> Iterator[tuple[SourceGroup, np.recarray]]:
    """The rows that the engine stored for a site. For their hazard, use `rupture_sets`.

    :param tree: the logic tree that holds at the site
    :param row: the site's row
    :param model_set: only those of this region, by its place in `tree.model_sets`
    :returns: a source group and a context of some of its ruptures, at a time
    """
    job = tree.job
    count = len(job.owner("_rates")["rup/sids"])
    for start in range(0, count, READ):
        read = partial(_read, job, row, start)
        for ctx in job.keep(("ruptures", row, start), read) if count <= MOST_KEPT else read():
            group = tree.groups[ctx.grp_id[0]]
            if model_set in (None, group.model_set):
                yield group, ctx


def _read(job: FinishedJob, row: int, start: int) -> list[np.recarray]:
    """A site's part of `READ` stored rows, as contexts of one source group each.

    The engine's `read_ctx_by_grp` would hold every row of every site, several times over.
    """
    table, block = job.owner("_rates")["rup"], slice(start, start + READ)
    here = np.flatnonzero(table["sids"][block] == job.sitecol["sids"][row])
    if not len(here):
        return []
    columns = {name: table[name][block][here] for name in table if name not in _UNUSED}
    # Stored in 32 bits, 4.6 is 4.5999999, which a table that starts at 4.6 refuses.
    columns["mag"] = columns["mag"].astype(float).round(3)
    for name in columns.keys() & _FLAGS:
        columns[name] = columns[name] == 1
    order = np.lexsort((columns["mag"], columns["grp_id"]))
    found, probabilities = [], None
    for rows in np.split(order, np.flatnonzero(np.diff(columns["grp_id"][order])) + 1):
        # They are slow to read. A group's sources all have one kind of occurrence model.
        has_some = len(table["probs_occur"][start + here[rows[0]]]) > 0
        has_some |= bool(np.isnan(columns["occurrence_rate"][rows]).any())
        if has_some and probabilities is None:
            probabilities = table["probs_occur"][block][here]
        for part in (rows[i : i + WORK] for i in range(0, len(rows), WORK)):
            own = probabilities[part] if has_some and probabilities is not None else []
            found.append(_context(job, row, {k: v[part] for k, v in columns.items()}, own))
    return found


def _context(
    job: FinishedJob, row: int, columns: dict[str, np.ndarray], probabilities: Any
) -> np.recarray:
    """The ruptures' columns in 64 bits, with the site's, and each one's `probs_occur` if any."""
    site = job.sitecol[row]
    columns = {k: v.astype(float) if v.dtype.kind == "f" else v for k, v in columns.items()}
    columns |= {name: job.sitecol[name][[row]] for name in site.dtype.names if name not in _UNUSED}
    width = max(map(len, probabilities), default=0)
    fields = [(name, values.dtype) for name, values in columns.items()]
    ctx = np.zeros(len(columns["mag"]), [*fields, ("probs_occur", float, (width,))])
    for name, values in columns.items():
        ctx[name] = values
    for padded, own in zip(ctx["probs_occur"], probabilities, strict=False):
        padded[: len(own)] = own
    return ctx.view(np.recarray)


def _dependent(tree: LogicTree, number: int, row: int) -> Ruptures | None:
    """A clustered or mutually exclusive group, made again from its stored sources."""
    job, group = tree.job, tree.groups[number]
    each = tree.model_sets[group.model_set]
    maker, sites = context_maker(job, each.region, each.gsims), job.store["sitecol"].filtered([row])
    make = getattr(maker, "get_ctxs", None) or maker.get_ctx_iter  # engine 3.26 renames it
    try:
        sources = job.keep(("group", number), partial(load_group, job, number))
        parts = [(i, ctx) for i, x in enumerate(sources) for ctx in make(x, sites) if len(ctx)]
    except Exception as error:  # a pickle raises whatever its classes run into
        raise NoShares(
            "the engine cannot make the job's clustered or mutually exclusive sources here "
            f"({type(error).__name__}: {error}){job.other_engine()}"
        ) from error
    if not parts:
        return None
    names = [name for name in parts[0][1].dtype.names if name != "probs_occur"]
    columns = {name: np.concatenate([ctx[name] for _, ctx in parts]) for name in names}
    columns["mag"] = columns["mag"].round(3)
    order = np.argsort(columns["mag"], kind="stable")
    columns = {name: values[order] for name, values in columns.items()}
    member = np.concatenate([np.full(len(ctx), i) for i, ctx in parts])[order]
    probabilities = list(itertools.chain.from_iterable(ctx.probs_occur for _, ctx in parts))

    rupture_weights = source_weights = None
    if sources.rup_interdep == "mutex":
        pairs = zip((sources[i] for i in member), columns["rup_id"], strict=True)
        rupture_weights = np.array([x.data[int(i) - x.offset][0].weight for x, i in pairs])
    # After 3.23, the engine ignores the sources' weights where their ruptures are exclusive too.
    if sources.src_interdep == "mutex" and (rupture_weights is None or job.version < (3, 24)):
        source_weights = np.array([source.mutex_weight for source in sources])
    is_exclusive = "mutex" in (sources.src_interdep, sources.rup_interdep)
    model = sources.temporal_occurrence_model
    dependence = Dependence(
        member,
        rupture_weights,
        source_weights,
        sources.grp_probability if is_exclusive else 1.0,
        model.occurrence_rate * model.time_span / job.years if sources.cluster else None,
    )
    ctx = _context(job, row, columns, [probabilities[i] for i in order])
    return Ruptures(group, ctx, job.years, dependence)
