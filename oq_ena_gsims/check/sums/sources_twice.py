"""No source is in a branch of the source logic tree twice, under one ID or two."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ...findings import Finding, Input, Study, declare, rule
from ...results.datastore import used_sources as stored
from ..job.source_tree import SourceTree, has_source_files
from ..job.stated_rates import is_used
from . import common
from .common import NOT_SUMMED, TOPIC, Clock, Findings, OutOfTime, family, some
from .source_rates import used_sources

#: Attributes that only name a source, or that its group may give in its place.
_NAMES = {"id", "name", "tectonicRegion"}

SOURCE_TWICE = declare(
    "source-twice",
    TOPIC,
    error="a branch of the source logic tree has the same source twice, under one ID",
    warning="under two IDs, or under one ID and at one place but with other parameters",
    needs=Input.SETTINGS,
    replaces=("source-repeated",),
    reader="The source model holds one source twice, so its hazard is counted twice.",
)


class Written(NamedTuple):
    """A source in a file, or a whole group whose sources depend on each other."""

    id: str
    file: Path
    region: str
    #: Digests of all that it says but its names, and of its geometry alone.
    content: bytes
    geometry: bytes


class Twice(NamedTuple):
    #: One of `_KINDS`.
    kind: str
    branch: str
    ids: tuple[str, str]
    #: Empty if they are not known.
    files: tuple[str, ...]


_KINDS = {
    "same": ("error", "Remove one of them."),
    "renamed": ("warning", "Remove one of them, unless each is meant to carry half of the rate."),
    "changed": ("warning", "If one was meant to replace the other, remove the other."),
}


@rule(SOURCE_TWICE, NOT_SUMMED)
def sources_twice(study: Study) -> Findings:
    if not has_source_files(study.settings) or not study.sources:
        return
    try:
        found = _in_files(study) if Input.SOURCE_FILES in study.has else None
        if found is None:
            found = [*_in_groups(study), *_in_ruptures(study)] if study.finished else []
    except OutOfTime:
        yield common.too_long(study, "Whether a source is in a branch twice")
        return
    for kind in _KINDS:
        if own := [each for each in found if each.kind == kind]:
            yield _finding(study, own)


def _finding(study: Study, found: list[Twice]) -> Finding:
    kind, branch, (first, second), files = found[0]
    in_first, in_second = (f" in {name}" for name in files) if files else ("", "")
    what = {
        "same": f"the source {first} twice"
        + (f", in {' and again in '.join(files)}" if files else ""),
        "renamed": f"the source {first}{in_first} and the source {second}{in_second}, which "
        + ("differ only in their names" if files else "have the same ruptures and rates"),
        "changed": f"two versions of the source {first} at one place,{in_first} and{in_second}",
    }[kind]
    owner = f"The branch {branch} of the source logic tree" if branch else "The job"
    problem = f"{owner} has {what}. The engine adds the hazard of both."
    if others := [each.ids[0] for each in found if each.ids[0] != first]:
        problem += f" So it is with {some('source', others)}."
    severity, remedy = _KINDS[kind]
    return SOURCE_TWICE(common.place_of_sources(study), problem, remedy, severity=severity)


def _in_files(study: Study) -> list[Twice] | None:
    """None if a finished job's files are no longer as they were."""
    clock, found = Clock(study), []
    try:
        tree = SourceTree(study.settings)
        models = {tuple(tree.files(choice)): choice for choice in clock.during(tree.models())}
        files = {file for own in models for file in own}
        if common.changed_since(study, [*files, *map(Path, filter(None, [tree.file]))]):
            return None
        written = {file: list(clock.during(_written(file, study.settings))) for file in files}
    except OutOfTime:
        raise
    except Exception:  # in `check`, the reading of the job reports it
        return None
    for own, choice in clock.during(models.items()):
        branch = "/".join(x.branch_id for _, x in tree.branches(choice))
        sources = [source for file in own for source in written[file]]
        for a, b in _alike(sources, lambda x: (x.region, x.content)):
            # The tree, or a setting that names it, may turn one of them into another source.
            named = study.settings.reqv_ignore_sources
            if len({(tree.changing(x.id, x.region), x.id in named) for x in (a, b)}) == 1:
                found.append(_twice("same" if a.id == b.id else "renamed", branch, a, b))
        for a, b in _alike(sources, lambda x: (x.id, x.geometry or x.content)):
            found += [_twice("changed", branch, a, b)] * (
                (a.region, a.content) != (b.region, b.content)
            )
    return found


def _twice(kind: str, branch: str, a: Written, b: Written) -> Twice:
    names = [x.file.name for x in (a, b)]
    if a.file != b.file and a.file.name == b.file.name:
        names = [f"{x.file.parent.name}/{x.file.name}" for x in (a, b)]
    return Twice(kind, branch, (a.id, b.id), tuple(names))


def _alike(items: Iterable[Any], key: Any) -> Iterator[tuple[Any, Any]]:
    """Each item whose key an earlier one has, after the last such one."""
    last: dict[Any, Any] = {}
    for each in items:
        if (own := key(each)) in last:
            yield last[own], each
        last[own] = each


def _written(file: Path, settings: Any) -> Iterator[Written]:
    """By plain XML, which is ten times quicker to read than the engine's sources are to make."""
    group: dict[str, str] = {}
    members: list[Written] = []
    for event, node in ElementTree.iterparse(file, ("start", "end")):
        if (tag := node.tag.rpartition("}")[2]) == "sourceGroup":
            if event == "end" and members:
                whole = repr(sorted(x.content for x in members)).encode() + _digest(node, False)
                yield members[0]._replace(content=whole, geometry=b"")
            group, members = (dict(node.attrib), []) if event == "start" else ({}, [])
        elif event == "end" and tag.endswith("Source"):
            name, region = node.get("id", ""), node.get("tectonicRegion") or group["tectonicRegion"]
            if is_used(settings, name, tag, region):
                shapes = [x for x in node if x.tag.endswith(("Geometry", "}surface"))]
                # With no elements, its ruptures are under its ID in an HDF5 file beside this one.
                has_data = any(not x.tag.endswith("}faults") for x in node)
                content = _digest(node) if has_data else f"{file} {name}".encode()
                source = Written(name, file, region, content, b"".join(map(_digest, shapes)))
                if group.get("cluster") == "true" or "mutex" in group.values():
                    members.append(source)  # two like earthquakes may well be in one cluster
                else:
                    yield source
            node.clear()


def _digest(node: ElementTree.Element, deep: bool = True) -> bytes:
    """The same however the numbers are written and the text is laid out."""
    digest = hashlib.blake2b(digest_size=16)
    for each in node.iter() if deep else [node]:
        said = sorted(pair for pair in each.attrib.items() if pair[0] not in _NAMES)
        for text in (each.tag.rpartition("}")[2], *sum(said, ()), each.text or ""):
            try:
                digest.update(repr([float(word) for word in text.split()]).encode())
            except ValueError:
                digest.update(repr(text.split()).encode())
    return digest.digest()


def _in_groups(study: Study) -> Iterator[Twice]:
    """Without the files: the engine stores a source once, with a path for each time it is on it."""
    job = study.finished
    if not stored.has_sources(job):
        return
    paths, files = stored.source_paths(job), stored.files_of_sources(job)
    for source in {x.number: x for x in used_sources(study)}.values():
        for i in (i for i, count in Counter(source.paths.tolist()).items() if count > 1):
            name = next((x for x in (source.id, family(source.id)) if x in files), "")
            own = [file for branch, file in files.get(name, ()) if branch in paths[i].branches]
            if len(own) > 1:
                yield Twice("same", str(paths[i]), (name, name), tuple(own[:2]))


def _in_ruptures(study: Study) -> Iterator[Twice]:
    """Without the files: sources on one path whose ruptures a site sees as the same."""
    job = study.finished
    for site in list(common.sites_with_ruptures(study))[:1]:
        ids, paths = list(stored.source_ids_in_range(job)), stored.source_paths(job)
        sums: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(6))
        for each in common.independent_ruptures(site):
            ctx, rates = each.ctx, each.occurrence_rates()
            names = [
                x for x in ("mag", "rrup", "clon", "clat", "rake") if x in (ctx.dtype.names or ())
            ]
            table = np.array([np.bincount(ctx.src_id, rates * ctx[x]) for x in names])
            for number in np.unique(ctx.src_id).tolist():
                sums[int(ctx.grp_id[0]), number][: len(names)] += table[:, number]
        alike, groups = defaultdict(list), site.tree.groups
        for (group, number), own in sums.items():
            if own.any():
                region = groups[group].model_set
                alike[region, *(f"{x:.8g}" for x in own)].append((group, number))
        for (a, first), (b, second) in (
            x for own in alike.values() for x in combinations(own[:20], 2)
        ):
            shared = np.intersect1d(groups[a].source_models, groups[b].source_models)
            if len(shared):
                yield Twice("renamed", str(paths[shared[0]]), (ids[first], ids[second]), ())
