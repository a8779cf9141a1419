"""Sources as a reader groups and names them."""

import difflib
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..usgs_2008.source_ids import source_groups
from .datastore import FinishedJob
from .datastore.job import one_or_more
from .datastore.sources import MERGED, few, source_table

#: Whether to group sources, or the IDs or names of those in each of the user's own groups.
GroupChoice: TypeAlias = bool | Mapping[str, str | Sequence[str]] | None


def grouped_sources(job: FinishedJob, groups: GroupChoice) -> tuple[pd.DataFrame, np.ndarray]:
    """What `source_table` gives, with a row for each group if `groups` asks for that.

    A group's `source` is its label, and its `source_name` lists a few of its sources' IDs.
    """
    sources, rows = source_table(job)
    if groups is None or groups is False:
        return sources, rows
    group, labels = pd.factorize(sources["source"].map(source_labels(job, groups)))
    members = sources.groupby(group)
    types = members["type"].agg(lambda own: few(x for each in own for x in each.split("; ")))
    table = {"source": labels, "source_name": members["source"].agg(few), "type": types}
    return pd.DataFrame(table), group[rows]


def source_labels(job: FinishedJob, groups: GroupChoice = True) -> dict[str, str]:
    """What a reader calls each source. Those of one group share a label, and no others do.

    :param job: a classical job
    :param groups: the user's own, which come before those of a job on the USGS's model
    :returns: the label for each ID of the ungrouped column `source`
    """
    sources = source_table(job)[0]
    if not isinstance(groups, bool | Mapping | None):
        raise TypeError(f'groups is True, or such as {{"Faults": ["a", "b*"]}}: not {groups!r}')
    own = _users(sources, groups, source_labels(job)) if isinstance(groups, Mapping) else {}
    labels = source_groups(sources["source"]) | own
    taken, ids = set(labels.values()), set(sources["source"])
    for name, alike in sources[~sources["source"].isin(labels)].groupby("common_name"):
        # Sources of one name that are never in one source model are copies on several branches.
        are_copies = sum(map(len, alike["models"])) == len(set().union(*alike["models"]))
        for each in alike["source"]:
            label = name if name and are_copies else f"{name} ({each})" if name else each
            label = "Point and area sources" if each == MERGED[0] else label
            is_clear = label not in taken and (label == each or label not in ids)
            labels[each] = label if is_clear else f"{label} ({each})"
    return labels


def _users(
    sources: pd.DataFrame, groups: Mapping[str, str | Sequence[str]], usual: dict[str, str]
) -> dict[str, str]:
    found: dict[str, str] = {}
    known = list(
        zip(sources["source"], sources["common_name"], sources["source"].map(usual), strict=True)
    )
    for label, patterns in groups.items():
        if not str(label).strip() or not one_or_more(patterns):
            raise ValueError(f"a group needs a name and some sources: not {label!r}: {patterns!r}")
        for pattern in map(str, one_or_more(patterns)):
            members = [own[0] for own in known if pattern in own] or [
                own[0] for own in known if any(fnmatchcase(x, pattern) for x in own if x)
            ]
            if not members:
                words = [x for own in known for x in own if x]
                like = difflib.get_close_matches(pattern, words, 3, 0.4) or words[:3]
                raise ValueError(
                    f"the job has no source with the ID or name {pattern!r}, for the group "
                    f"{label!r}. It has such as {', '.join(map(repr, dict.fromkeys(like)))}"
                )
            for each in members:
                if found.setdefault(each, str(label)) != str(label):
                    raise ValueError(
                        f"the source {each} is in two groups, {found[each]!r} and {label!r}"
                    )
    return found
