"""The ruptures that the engine stores for a job of few sites, as each site sees them."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.site import site_param_dt

from .distributions import Lognormal, context_maker, distributions
from .job import FinishedJob
from .occurrence import Dependence, Ruptures
from .refusals import NoShares
from .sources import dependent_groups, load_group
from .tree import LogicTree, SourceGroup

#: How many stored rows to read at a time, and how many of a site's ruptures to work on.
READ, WORK = 2**18, 2**15
#: How far the ruptures' sum may be from the job's rate. The engine adds up in 32 bits.
TOLERANCE = 0.005
#: Columns that no ground-motion model reads.
_UNUSED = {"rup_id", "weight", "probs_occur", "custom_site_id"}
#: Inputs that are true or false, which the engine stores as numbers.
_FLAGS = {name for name, kind in site_param_dt.items() if kind is bool}


def has_ruptures(job: FinishedJob) -> bool:
    """Whether the engine stored ruptures, as it does for up to `max_sites_disagg` sites.

    :param job: a classical job
    :returns: true if it did, with their magnitudes
    """
    return job.keep("has ruptures", lambda: "mag" in job.owner("_rates").get("rup", ()))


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


def tolerance(job: FinishedJob, stored: np.ndarray) -> np.ndarray:
    """How far a sum over the ruptures may be from the job's own rates.

    :param job: a classical job
    :param stored: rates per investigation time, with the job's levels as the last axis
    :returns: a difference of rates for each
    """
    # A rate that is about to reach zero has no precision, so the level before counts a little.
    before = np.concatenate([stored[..., :1], stored[..., :-1]], axis=-1)
    return TOLERANCE * (stored + 0.05 * before) + rounding(job)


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
    :returns: independent ruptures in blocks, and then the dependent groups, each of them whole
    """
    job, dependent = tree.job, dependent_groups(tree.job)

    def wanted(group: SourceGroup) -> bool:
        return model_set in (None, group.model_set)

    def block(start: int) -> list[Ruptures]:
        return [
            Ruptures(tree.groups[ctx["grp_id"][0]], ctx, job.years, (row, start, i))
            for i, ctx in enumerate(_read(job, row, start))
            # Of the dependent groups, the engine stores only some, and without their weights.
            if ctx["grp_id"][0] not in dependent
        ]

    def size(sets: list[Ruptures]) -> int:
        return sum(each.ctx.nbytes for each in sets)

    count = job.keep("all stored rows", lambda: len(job.owner("_rates")["rup/sids"]))
    for start in range(0, count, READ):
        sets = job.keep_if_room(("ruptures", row, start), partial(block, start), size)
        yield from (each for each in sets if wanted(each.group))
    for region in dict.fromkeys(
        tree.groups[n].model_set for n in dependent if wanted(tree.groups[n])
    ):
        make = partial(_dependent_sets, tree, row, region)
        yield from job.keep_if_room(("dependent", row, region), make, size)


def branch_distributions(tree: LogicTree, ruptures: Ruptures, branch: int) -> list[list[Lognormal]]:
    """What `distributions` gives for a branch of the tree, computed once while there is room.

    :param tree: the logic tree that holds at the ruptures' site
    :param ruptures: as `rupture_sets` gave them
    :param branch: its place in their region's set
    :returns: for each of the job's intensity measures, the parts of the distribution
    """
    each = tree.model_sets[ruptures.group.model_set]
    return tree.job.keep_if_room(
        ("distributions", *ruptures.key, branch),
        lambda: distributions(tree.job, each.region, each.gsims[branch], ruptures.ctx),
        lambda found: sum(2 * part.sigma.nbytes for parts in found for part in parts),
    )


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


class _Member(NamedTuple):
    """A source of a dependent group, with the engine's contexts of its ruptures."""

    group: int
    sources: Any
    source: Any
    contexts: list[np.recarray]


def _dependent_sets(tree: LogicTree, row: int, model_set: int) -> list[Ruptures]:
    """A region's clustered or mutually exclusive groups, made again from their stored sources.

    Those of one kind and source models come together, since each has only a few ruptures.
    """
    job, each = tree.job, tree.model_sets[model_set]
    maker, sites = context_maker(job, each.region, each.gsims), job.store["sitecol"].filtered([row])
    make = getattr(maker, "get_ctxs", None) or maker.get_ctx_iter  # engine 3.26 renames it
    alike: dict[tuple[object, ...], list[list[_Member]]] = {}
    for number in (n for n in dependent_groups(job) if tree.groups[n].model_set == model_set):
        try:
            sources = job.keep(("group", number), partial(load_group, job, number))
            members = [_Member(number, sources, x, [*filter(len, make(x, sites))]) for x in sources]
        except Exception as error:  # a pickle raises whatever its classes run into
            raise NoShares(
                "the engine cannot make the job's clustered or mutually exclusive sources here "
                f"({type(error).__name__}: {error}){job.other_engine()}"
            ) from error
        kind = sources.cluster, sources.src_interdep, sources.rup_interdep
        blocks = alike.setdefault((*kind, *tree.groups[number].source_models), [[]])
        if sum(len(ctx) for member in blocks[-1] for ctx in member.contexts) >= WORK:
            blocks.append([])
        blocks[-1] += [member for member in members if member.contexts]
    return [_joined(tree, row, block) for blocks in alike.values() for block in blocks if block]


def _joined(tree: LogicTree, row: int, members: list[_Member]) -> Ruptures:
    job, first = tree.job, members[0].sources
    parts = [(i, ctx) for i, each in enumerate(members) for ctx in each.contexts]
    plain = [ctx.view(np.ndarray) for _, ctx in parts]
    names = [name for name in parts[0][1].dtype.names or () if name != "probs_occur"]
    columns = {name: np.concatenate([ctx[name] for ctx in plain]) for name in names}
    columns["mag"] = columns["mag"].round(3)
    order = np.argsort(columns["mag"], kind="stable")
    columns = {name: values[order] for name, values in columns.items()}
    member = np.concatenate([np.full(len(ctx), i) for i, ctx in parts])[order]
    probabilities = list(itertools.chain.from_iterable(ctx["probs_occur"] for ctx in plain))

    rupture_weights = source_weights = None
    if first.rup_interdep == "mutex":
        pairs = zip((members[i].source for i in member), columns["rup_id"], strict=True)
        rupture_weights = np.array([x.data[int(i) - x.offset][0].weight for x, i in pairs])
    # After 3.23, the engine ignores the sources' weights where their ruptures are exclusive too.
    if first.src_interdep == "mutex" and (rupture_weights is None or job.version < (3, 24)):
        source_weights = np.array([each.source.mutex_weight for each in members])
    groups = {each.group: each.sources for each in members}
    is_exclusive = "mutex" in (first.src_interdep, first.rup_interdep)
    models = [each.temporal_occurrence_model for each in groups.values() if each.cluster]
    dependence = Dependence(
        member,
        np.array([list(groups).index(each.group) for each in members]),
        rupture_weights,
        source_weights,
        np.array([each.grp_probability if is_exclusive else 1.0 for each in groups.values()]),
        np.array([x.occurrence_rate * x.time_span / job.years for x in models]) if models else None,
    )
    ctx = _context(job, row, columns, [probabilities[i] for i in order])
    number = members[0].group
    return Ruptures(tree.groups[number], ctx, job.years, (row, "dependent", number), dependence)
