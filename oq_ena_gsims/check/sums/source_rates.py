"""Each source's rate, as its file and the source logic tree state it, against the engine's.

On each path of the tree, two sums are compared: the rate of earthquakes, which the small ones
decide, and the rate of seismic moment, which the large ones do.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...findings import Finding, Input, Study, declare, rule
from ...findings.hazard_rules import WRONG
from ...results.datastore import used_sources as stored
from ...results.datastore.used_sources import SourcePath, UsedSource
from ...words import listed
from ..job.source_tree import Choice, SourceTree, first_gap, has_source_files
from ..job.stated_rates import StatedRates, StatedSource, least_magnitude, stated_sources
from .common import (
    NOT_SUMMED,
    TOPIC,
    Clock,
    Findings,
    OutOfTime,
    changed_since,
    family,
    place_of_sources,
    some,
    too_long,
)

#: Within these the rates of earthquakes and of moment agree. The engine rounds some magnitudes to
#: 0.01, which moves a moment by up to 1.7%.
TOLERANCE = np.array([0.005, 0.02])
#: The name for all of a region's point-like sources, where `ps_grid_spacing` has merged them.
MERGED = "(points)"
_POINT_LIKE = ("pointSource", "areaSource", "multiPointSource")
_NEEDS = Input.FINISHED | Input.SOURCE_FILES

SOURCE_LOST = declare(
    "source-lost",
    TOPIC,
    error="the engine leaves a source out of a path of the source logic tree that has it",
    needs=_NEEDS,
    reader="The engine left a source out of some branches of the source model, so the hazard is "
    "too low.",
)
SOURCE_REPEATED = declare(
    "source-repeated",
    TOPIC,
    error="the engine counts a source more often than a path has it",
    needs=_NEEDS,
    reader="The engine counted a source twice on some branches of the source model, so the hazard "
    "is too high.",
)
SOURCE_RATE = declare(
    "source-rate",
    TOPIC,
    error="a source's rate of earthquakes or of moment is over 10% from what its files state",
    warning="it differs by less",
    needs=Input.FINISHED,
    reader="The engine gave a source other rates of earthquakes than the source model states.",
)


@dataclass
class Account:
    """One source, with all its versions and parts."""

    #: The (paths, 2) of the annual rates of earthquakes and of moment.
    stated: np.ndarray
    used: np.ndarray
    sources: list[StatedSource] = field(default_factory=list)
    #: The places of the sets that change it.
    sets: set[int] = field(default_factory=set)
    #: Each version's rates, with the weight of the paths that have it.
    versions: list[tuple[float, StatedRates]] = field(default_factory=list)
    #: On each path, the greatest magnitude that is stated, and that is used.
    largest: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.largest = np.zeros_like(self.stated)

    @property
    def ids(self) -> list[str]:
        return [source.id for source in self.sources]

    @property
    def wrong(self) -> np.ndarray:
        """The paths on which the two differ."""
        return np.flatnonzero((abs(self.used - self.stated) > TOLERANCE * self.stated).any(axis=1))


@dataclass
class Accounts:
    tree: SourceTree
    paths: list[SourcePath]
    files: list[Path]
    #: The regions whose point-like sources are `MERGED`.
    merged: set[str]
    by_source: dict[tuple[str, str], Account]

    def key(self, source: UsedSource) -> tuple[str, str]:
        is_merged = source.region in self.merged and source.code in "pPAM"
        return source.region, MERGED if is_merged else family(source.id)


def used_sources(study: Study) -> list[UsedSource]:
    """Read once for all the sums. Empty if they cannot be had, which `accounts` reports."""
    found = _used_sources(study)
    return found if isinstance(found, list) else []


def _used_sources(study: Study) -> list[UsedSource] | Finding:
    def read() -> list[UsedSource] | Finding:
        try:
            return list(Clock(study).during(stored.used_sources(job)))
        except OutOfTime:
            return too_long(study, "Each source's rate")
        except Exception as error:  # a pickle raises whatever its classes run into
            problem = (
                "The sources' rates were not tested, since the stored sources cannot be read here "
                f"({type(error).__name__}: {error}){job.other_engine()}."
            )
            return NOT_SUMMED(study.name, problem, "Run `oq-ena check` on the job.")

    job = study.finished
    return job.keep("used sources", read) if stored.has_sources(job) else []


def accounts(study: Study) -> Accounts | Finding | None:
    """Or the finding that says why there are none. None if the job has no sources to compare."""

    def make() -> Accounts | Finding | None:
        if not (stored.has_sources(job) and has_source_files(job.settings)):
            return None
        if isinstance(used := _used_sources(study), Finding):
            return used
        try:
            return _accounts(study, used)
        except OutOfTime:
            return too_long(study, "Each source's rate")
        except Exception:  # the engine's readers raise whatever they run into
            if Input.JOB_FILE in study.has:
                raise
            problem = "The sources' rates were not tested, since their files cannot be read here."
            return NOT_SUMMED(study.name, problem, "Put them back as the job had them.")

    job = study.finished
    return job.keep("accounts of sources", make)


def totals(magnitudes: np.ndarray, rates: np.ndarray, least: float) -> np.ndarray:
    """The rates of earthquakes and of moment, in N m, from just above `minimum_magnitude`."""
    counted = rates * (magnitudes > least + 0.007)  # one on the limit may be kept or dropped
    return np.array([counted.sum(), counted @ 10 ** (1.5 * magnitudes + 9.05)])


def _accounts(study: Study, used: list[UsedSource]) -> Accounts:
    job = study.finished
    tree, paths, clock = SourceTree(job.settings), stored.source_paths(job), Clock(study)
    choices = [tree.follow(path.branches)[0] for path in clock.during(paths)]
    on_path = [Counter(tree.files(choice)) for choice in clock.during(choices)]
    files = list(dict.fromkeys(file for own in on_path for file in own))
    shape, weights = (len(paths), 2), np.array([path.weight for path in paths])
    by_source: dict[tuple[str, str], Account]
    by_source = defaultdict(lambda: Account(np.zeros(shape), np.zeros(shape)))
    found = Accounts(tree, paths, files, {x.region for x in used if x.code == "p"}, by_source)

    for file in files:
        copies = np.array([own[file] for own in on_path])
        alike: dict[tuple[int, ...], dict[tuple[int, ...], list[int]]] = {}
        for source in clock.during(stated_sources(file, job.settings)):
            is_merged = source.region in found.merged and source.kind in _POINT_LIKE
            account = by_source[source.region, MERGED if is_merged else family(source.id)]
            account.sources.append(source)
            account.sets.update(sets := tree.changing(source.id, source.region))
            if sets not in alike:  # the paths that make the same changes
                alike[sets] = defaultdict(list)
                for i in np.flatnonzero(copies).tolist():
                    alike[sets][tuple(choices[i][k] for k in sets)].append(i)
            least = least_magnitude(job.settings, source.region)
            for own in clock.during(alike[sets].values()):
                rates = _stated(source, tree, choices[own[0]], sets, clock)
                account.stated[own] += np.outer(copies[own], totals(*rates[:2], least))
                account.largest[own, 0] = np.maximum(account.largest[own, 0], _largest(*rates[:2]))
                account.versions.append((weights[own] @ copies[own], rates))

    parts = defaultdict(list)
    for each in used:
        parts[found.key(each), each.group].append(each)
    for (key, _), own_parts in parts.items():
        account, counts = by_source[key], np.bincount(own_parts[0].paths, minlength=len(paths))
        magnitudes = np.concatenate([each.magnitudes for each in own_parts])
        annual = np.concatenate([each.rates for each in own_parts])
        least = least_magnitude(job.settings, key[0])
        account.used += np.outer(counts, totals(magnitudes, annual, least))
        largest = (counts > 0) * _largest(magnitudes, annual)
        account.largest[:, 1] = np.maximum(account.largest[:, 1], largest)
    return found


def _stated(
    source: StatedSource, tree: SourceTree, choice: Choice, sets: tuple[int, ...], clock: Clock
) -> StatedRates:
    try:
        return source.rates(tree.changes(choice, sets), clock.during)
    except ValueError:  # a change that cannot be made to this source, so is not meant for it
        earlier = [i for i in sets if i < first_gap(choice)]
        return source.rates(tree.changes(choice, earlier), clock.during)


def _largest(magnitudes: np.ndarray, rates: np.ndarray) -> float:
    return float(magnitudes.max(initial=0, where=rates > 0))


@rule(SOURCE_LOST, SOURCE_REPEATED, SOURCE_RATE, NOT_SUMMED, needs=_NEEDS)
def rates_of_sources(study: Study) -> Findings:
    found = accounts(study)
    if not isinstance(found, Accounts):
        yield from filter(None, [found])
        return
    by_kind = defaultdict(list)
    for (_, name), account in found.by_source.items():
        if len(account.wrong):
            by_kind[_kind(account)].append((name, account))
    inputs = [*found.files, *map(Path, filter(None, [found.tree.file]))]
    if by_kind and (changed := changed_since(study, inputs)):
        problem = (
            "The sources' rates could not be tested: they are not those that the files now state, "
            f"but {some('file', (x.name for x in changed))} changed after the job ran."
        )
        yield NOT_SUMMED(study.name, problem, "Run the job again, or put its files back.")
        return
    for kind, own in by_kind.items():
        own.sort(key=lambda pair: -_difference(pair[1]).max())
        others = [x for name, account in own[1:] for x in account.ids or [name]]
        yield _finding(study, found, kind, *own[0], others)


def _kind(account: Account) -> str:
    stated, used = account.stated[account.wrong], account.used[account.wrong]
    if not used.any(axis=1).all():
        return "lost"
    times = np.round(used[:, :1] / np.maximum(stated[:, :1], 1e-300))
    is_multiple = (times > 1).all() and (abs(used - times * stated) <= TOLERANCE * used).all()
    return "repeated" if is_multiple else "rate"


def _difference(account: Account) -> np.ndarray:
    """On each path, as a part of the stated rate, and 1 where none is stated."""
    whole = np.where(account.stated > 0, account.stated, np.maximum(account.used, 1e-300))
    return (abs(account.used - account.stated) / whole).max(axis=1)


def _finding(
    study: Study, found: Accounts, kind: str, name: str, account: Account, others: list[str]
) -> Finding:
    engine = f"Engine {study.finished.origin()['engine_version']}"
    files = list(dict.fromkeys(each.file.name for each in account.sources))
    source = some("source", account.ids or [name]) + (f" (in {listed(files)})" if files else "")
    tree, wrong = found.tree, account.wrong
    if kind == "lost":
        wrong = wrong[~account.used[wrong].any(axis=1)]
    paths = some("path", (str(found.paths[i]) for i in wrong))
    on = f" on {paths} of the source logic tree" * (len(found.paths) > 1)
    also = f" So it is with {some('source', others)}." if others else ""
    place = place_of_sources(study)
    sets = [tree.sets[i] for i in sorted(account.sets)]
    remedy = _remedy(kind, account, sets)
    if kind == "lost" and not tree.file:
        remedy = "List the files in one branch of a source logic tree, not in source_model_file."
    choices = (tree.follow(found.paths[i].branches)[0] for i in wrong)
    if kind == "rate" and all(
        any(x[k] >= 0 for k in account.sets if k > first_gap(x)) for x in choices
    ):
        remedy = (
            "Put the sets that have applyToBranches last: on a path that such a set does not "
            "apply to, the engine makes no later change."
        )
    if kind == "lost":
        problem = f"{engine} leaves out {source}{on}, so the hazard is too low.{also}"
        return SOURCE_LOST(place, problem, remedy)
    if kind == "repeated":
        problem = f"{engine} counts {source} more than once{on}, so the hazard is too high.{also}"
        return SOURCE_REPEATED(place, problem, remedy)
    i = int(_difference(account).argmax())
    (rate, moment), (stated, stated_moment) = account.used[i], account.stated[i]
    who = "its file states"
    if sets:
        who = f"its file and {some('branch set', (each.id for each in sets))} state"
    on = f" on the path {found.paths[i]}" * (len(found.paths) > 1)
    problem = (
        f"{engine} gives {source}{on} {rate:.3g} earthquakes a year, up to M "
        f"{account.largest[i, 1]:.3g}, and a moment of {moment:.2g} N m a year. But {who} "
        f"{stated:.3g}, up to M {account.largest[i, 0]:.3g}, and {stated_moment:.2g}.{also}"
    )
    severity = "error" if _difference(account).max() > WRONG else "warning"
    return SOURCE_RATE(place, problem, remedy, severity=severity)


def _remedy(kind: str, account: Account, sets: list[Any]) -> str:
    """The ways round that are known, for a source that is written in this way."""
    if kind == "rate" and any(each.kind == "multiPointSource" for each in account.sources) and sets:
        return "Write its points as point sources, or make the changes in the source files."
    if kind == "repeated" and any("applyToBranches" in each.filters for each in sets):
        return "List first the branches that applyToBranches names."
    if len(account.sources) > 1 and any("applyToSources" in each.filters for each in sets):
        return "Give each of those sources an ID of its own, which differs before any colon."
    if kind == "rate" and sets:
        return "Make the changes in the source files, with a file for each path."
    owner = "source model" if kind == "lost" else "path"
    return f"Give each {owner} a copy under an ID of its own, or use another release of the engine."
