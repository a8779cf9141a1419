"""A job's sources: their IDs, names and types, and the groups whose earthquakes are dependent.

The engine stores sources as pickles, and loading a pickle can run any code. So names and the kind
of each group are taken with `_Outliner`, which imports and calls nothing. Only a clustered or
mutually exclusive group is really loaded.
"""

import io
import pickle
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import h5py
import numpy as np
import pandas as pd
from openquake.hazardlib.valid import corename

from .job import TWO24, FinishedJob

#: By the engine's code for each.
TYPES = {
    "A": "area",
    "C": "complex fault",
    "F": "multi-fault",
    "K": "kite fault",
    "M": "multipoint",
    "N": "non-parametric",
    "P": "point",
    "p": "point",
    "S": "simple fault",
    "X": "characteristic fault",
}
#: The ID and name of the one source that stands for all those that `ps_grid_spacing` can merge.
MERGED = ("(points)", "All point, area and multipoint sources, which ps_grid_spacing has merged")


class GroupOutline(NamedTuple):
    #: "clustered", "mutually exclusive", or "" where its earthquakes are independent.
    dependence: str
    #: For each row of the engine's `source_info`: its parts' names, and whether it was split.
    names: dict[int, dict[str, None]]
    split: set[int]


def source_table(job: FinishedJob) -> tuple[pd.DataFrame, np.ndarray]:
    """The sources as the user named them. Like the engine's `disagg_by_src`, it counts as one
    those that differ after a colon (`a:0`, `a:west`), and those of one ID in several source models.

    :param job: a classical job
    :returns: a table, and its row for each `src_id`. It has `source`, `source_name`, `type`, the
        `common_name` of a source whose parts have but one, and the source `models` that it is in
    """
    return job.keep("sources", lambda: _source_table(job))


def _source_table(job: FinishedJob) -> tuple[pd.DataFrame, np.ndarray]:
    info = job.source_info
    ids = [corename(each.decode()) for each in info["source_id"]]
    codes = [each.decode() for each in info["code"]]
    if "p" in codes:  # the points that were left alone are only a part of their sources
        ids = [MERGED[0] if code in "pPAM" else x for x, code in zip(ids, codes, strict=True)]
    rows, distinct = pd.factorize(np.array(ids, object))
    names: list[dict[str, None]] = [{} for _ in distinct]
    types: list[dict[str, None]] = [{} for _ in distinct]
    models: list[set[int]] = [set() for _ in distinct]
    of_group = [set((each % TWO24).tolist()) for each in job.store["trt_smrs"][:]]
    for group in range(len(of_group)):
        outline = _outline(job, group)
        for number, own in outline.names.items():
            code = codes[number]
            if code in "PM" and all(re.fullmatch(r"\S+:\d+", name) for name in own):
                # The engine names a multipoint source's points by their IDs, and drops its name.
                if number in outline.split:
                    code, own = "M", {_names_in_files(job).get(ids[number], ""): None}
            elif code == "P" and number in outline.split:
                code = "A"
            names[rows[number]] |= own
            models[rows[number]] |= of_group[group]
            types[rows[number]][f"{TYPES.get(code, code)}, {outline.dependence}".strip(", ")] = None
    for row, code in zip(rows, codes, strict=True):  # if the pickles are lost or damaged
        types[row] = types[row] or {"point or area" if code == "P" else TYPES.get(code, code): None}
    table = pd.DataFrame(
        {
            "source": distinct,
            "source_name": [few(each) for each in names],
            "type": [few(each) for each in types],
            "common_name": [few(each).strip() if len(each) == 1 else "" for each in names],
            "models": models,
        }
    )
    table.loc[table["source"] == MERGED[0], ["source_name", "type"]] = MERGED[1], "merged points"
    return table, rows


def few(words: Iterable[str]) -> str:
    """The first three that differ, and how many more there are."""
    given = [word for word in dict.fromkeys(words) if word]
    return "; ".join(given[:3]) + (f"; and {len(given) - 3} more" if len(given) > 3 else "")


def _names_in_files(job: FinishedJob) -> dict[str, str]:
    """The name of each multipoint source, from those of the job's source files that are found."""

    def read() -> dict[str, str]:
        tree = job.input_file("source_model_logic_tree") or job.input_file("source_model")
        names = {}
        for name in set(job.owner("trt_smrs")["full_lt/source_data"]["fname"]) if tree else ():
            try:
                for _, node in ElementTree.iterparse(Path(str(tree)).parent / name.decode()):
                    if node.tag.endswith("multiPointSource"):
                        names[corename(node.get("id", ""))] = node.get("name", "")
                    node.clear()
            except (OSError, ElementTree.ParseError):
                continue
        return names

    return job.keep("names in files", read)


def dependent_groups(job: FinishedJob) -> list[int]:
    """The groups whose earthquakes are clustered or mutually exclusive.

    :param job: a classical job
    :returns: the engine's `grp_id` of each
    """

    def find() -> list[int]:
        store = job.store
        groups = {i for i, text in enumerate(store["toms"][:]) if b"occurrence_rate" in text}
        groups |= set(store["src_mutex"]["grp_id"].tolist() if "src_mutex" in store else ())
        # Only their pickle tells of exclusive ruptures, which must be of non-parametric sources.
        possible = {int(x["grp_id"]) for x in store["source_groups"][:] if b"N" in x["codes"]}
        return sorted(groups | {i for i in possible - groups if _outline(job, i).dependence})

    return job.keep("dependent groups", find)


def load_group(job: FinishedJob, group: int) -> Any:
    """One of the `dependent_groups`, as the engine's own object. This trusts the datastore.

    :param job: a classical job
    :param group: the engine's `grp_id`
    :returns: the engine's `SourceGroup`
    """
    [content] = _pickles(job, group)  # the engine never splits these
    return pickle.loads(content)


def _pickles(job: FinishedJob, group: int) -> Iterator[bytes]:
    stored = job.owner("_csm").getitem("_csm")
    if isinstance(stored, h5py.Dataset):  # before engine 3.25
        parts = [stored[group]]
    else:
        numbers = {key: int(key.partition("-")[0]) for key in stored}
        # Engine 3.26 runs a dependent group for each path that has it, and stores it only once.
        if group not in numbers.values() and group < len(groups := job.store["source_groups"]):
            group = int(groups[group]["grp_id"])
        parts = [stored[key][:] for key, number in numbers.items() if number == group]
    return (zlib.decompress(part.tobytes()) for part in parts)


def _outline(job: FinishedJob, group: int) -> GroupOutline:
    def read() -> GroupOutline:
        found = GroupOutline("", {}, set())
        try:
            for content in _pickles(job, group):
                state = _Outliner(io.BytesIO(content)).load().state
                if state["cluster"]:
                    found = found._replace(dependence="clustered")
                elif "mutex" in (state["src_interdep"], state["rup_interdep"]):
                    found = found._replace(dependence="mutually exclusive")
                for source in (each.state for each in state["sources"]):
                    found.names.setdefault(source["id"], {})[source.get("name", "")] = None
                    if "." in source["source_id"]:
                        found.split.add(source["id"])
        except Exception:  # names are not worth a refusal, and the hazard is checked on its own
            return GroupOutline("", {}, set())
        return found

    return job.keep(("outline", group), read)


class _Inert:
    """Stands for any class or function in a pickle, and keeps only the state that it is given."""

    state: Any = None

    def __init__(self, *arguments: object, **keywords: object) -> None:
        pass

    def __setstate__(self, state: object) -> None:
        self.state = state

    def __setitem__(self, key: object, value: object) -> None:
        pass

    def __call__(self, *arguments: object) -> "_Inert":
        return self

    def extend(self, values: object) -> None:
        pass


class _Outliner(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> type:
        # A class of its own, since a pickle can set attributes on what it is given.
        return type("Inert", (_Inert,), {})
