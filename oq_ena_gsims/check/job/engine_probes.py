"""Try the steps of the installed engine that are known to fail in some installations."""

import copy
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openquake.commonlib import calc, readinput
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import nrml, source_reader

from . import sources


class Miscount(NamedTuple):
    """A source that the engine does not count exactly once on some paths of the source tree."""

    id: str
    files: list[str]
    #: The paths that lose it, and those that get it more than once, as branch IDs.
    lost: list[str]
    repeated: list[str]


def sites_that_pandas_stops() -> int | None:
    """From how many sites the engine cannot store ground-motion fields. None if it always can.

    From that size it indexes them by event, with compiled code that refuses the read-only arrays
    of pandas 3.
    """
    try:
        calc.build_slice_by_event(pd.DataFrame({"eid": np.zeros(1, np.uint32)}).eid.to_numpy())
    except TypeError:
        return calc.SLICE_BY_EVENT_NSITES
    return None


def miscounted_sources(settings: OqParam) -> Iterator[Miscount]:
    """Have the engine apply the source tree to a source of each kind, and count what it keeps.

    Engine 3.26 notes on each source the paths that it is on. It loses some of them when it merges
    equal sources of two files, and repeats some when it copies a source to change it.
    """
    settings = copy.copy(settings)
    settings.inputs = {k: v for k, v in settings.inputs.items() if k != "gsim_logic_tree"}
    tree = readinput.get_full_lt(settings)
    if len(tree.sm_rlzs) < 2 or len(settings.source_id):
        return
    files, named = sources.model_files(settings)
    models = {x.fname: x for x in nrml.read_source_models(files, sources.converter(settings))}
    held = _keep_one_of_each_kind(models, named)
    rows = tree.source_model_lt.source_data
    folder = Path(tree.source_model_lt.filename).parent
    branch_of = {(folder / row["fname"]).resolve(): row["branch"] for row in rows[::-1]}
    for file, model in models.items():
        model.branch = branch_of.get(Path(file).resolve(), "")
    source_reader.add_bangs(models)
    groups = source_reader._build_groups(tree, models)
    built = source_reader._build_csm(settings, tree, groups, False)
    counts: Counter[tuple[str, int]] = Counter()
    for source in built.get_sources():
        paths = np.asarray(source.sampling)["trt_smr"] % 2**24
        for path in paths.tolist():  # the parts of a collapsed source add up to one
            counts[source.written_id, path] += getattr(source, "scaling_rate", 1)
    for name, where in held.items():
        lost, repeated = [], []
        for path in tree.sm_rlzs:
            expected = len({Path(x).resolve() for x in where} & _files_on(tree, path, folder))
            count = counts[name, path.ordinal]
            ids = "/".join(x for x in path.lt_path if x != ".")  # a set that does not apply
            lost += [ids] * (count < expected - 0.01)
            repeated += [ids] * (count > expected + 0.01)
        if lost or repeated:
            yield Miscount(name, where, lost, repeated)


def _files_on(tree: Any, path: Any, folder: Path) -> set[Path]:
    changes = tree.source_model_lt.bset_values(path.lt_path)
    added = (value for each, value in changes if each.uncertainty_type == "extendModel")
    return {(folder / x).resolve() for names in (path.value[0], *added) for x in names.split()}


def _keep_one_of_each_kind(models: dict[str, Any], named: set[str]) -> dict[str, list[str]]:
    """Drop each source that the tree treats as it does another. Returns the files of those kept."""
    copies = defaultdict(list)
    for file, model in models.items():
        for source in (source for group in model.src_groups for source in group):
            copies[source.source_id].append((file, source))
    kinds: dict[Any, str] = {}
    for name, found in copies.items():
        source_reader.add_checksums(source for _, source in found[: len(found) * (len(found) > 1)])
        sums = [vars(source).pop("checksum", 0) for _, source in found]
        alike = tuple(map(sums.index, sums))
        where = tuple((file, source.tectonic_region_type, source.code) for file, source in found)
        kinds.setdefault((name in named and name, where, alike), name)
    kept = set(kinds.values())
    for model in models.values():
        for group in model.src_groups:
            group.sources = [source for source in group if source.source_id in kept]
            for source in group:
                source.written_id = source.source_id  # which the engine adds suffixes to
    return {name: [file for file, _ in copies[name]] for name in kinds.values()}
