"""What a reader calls the branches and regions of a finished job's logic trees."""

import re
from collections import defaultdict

import pandas as pd

from ..engine.layers import brief_labels
from ..engine.reader_names import PHRASES, reader_names
from ..results.datastore import FinishedJob
from ..results.datastore.source_outline import source_ids
from ..results.datastore.tree import LogicTree, ModelSet, logic_tree
from ..usgs_2008.source_ids import true_sites
from ..usgs_2008.source_xml import BACKGROUND_REGIONS, SOURCE_SET

#: The IDs that this package writes begin with a class's name, and would add nothing to a label.
_WRITTEN_ID = re.compile(r"([A-Z]{3}_)?[A-Z][A-Za-z]+(19|20)\d\d|\w*GMPE|SadighToYoungs|NRCan15")


def users_ids(branches: ModelSet) -> list[str]:
    """Each branch's ID, or "" where the user did not choose it, or its file is gone."""
    ids = [each.id for each in branches.xml.branches] if branches.xml else []
    return ["" if _WRITTEN_ID.match(x) else x for x in ids] or [""] * len(branches.gsims)


def with_ids(name: str, ids: list[str]) -> str:
    own = list(dict.fromkeys(filter(None, ids)))
    return f"{name} [{', '.join(own)}]" if own else name


def region_name(region: str) -> str:
    conversions = {name: key for key, name in BACKGROUND_REGIONS.items()}
    if region in conversions:
        return f"Background, {PHRASES['conversion', conversions[region]]}"
    return "All sources" if region == "*" else region


def relation_labels(tree: LogicTree) -> list[list[tuple[str, str]]]:
    """For each branch of each set: its relation's name, and that with the user's IDs for it."""
    names = iter(
        reader_names([x for each in tree.model_sets for x in each.gsims], by_relation=True)
    )
    by_set = [[(next(names), x) for x in users_ids(each)] for each in tree.model_sets]
    ids = defaultdict(list)
    for name, branch_id in (pair for own in by_set for pair in own):
        ids[name].append(branch_id)
    return [[(name, with_ids(name, ids[name])) for name, _ in own] for own in by_set]


def with_branch_ids(job: FinishedJob, table: pd.DataFrame) -> pd.DataFrame:
    """Rows with a `site`, `region` and `branch`, and the `branch_id` in the user's tree file.

    It is empty for a source branch, whose `branch` begins with it, and if the file is gone.
    """
    ids = {
        (site, each.region, label): branch.id
        for site, tree in _trees(job, table).items()
        for each in tree.model_sets
        if each.xml
        for label, branch in zip(brief_labels(each.gsims), each.xml.branches, strict=True)
    }
    keys = zip(table["site"], table["region"], table["branch"], strict=True)
    return table.assign(branch_id=[ids.get(key, "") for key in keys])


def with_labels(job: FinishedJob, table: pd.DataFrame, by_relation: bool) -> pd.DataFrame:
    """Rows of `results.sensitivity`, with a `heading` for each set and a `label` for its branch."""
    words: dict[tuple[int, str, str], tuple[str, str]] = {}
    for site, tree in _trees(job, table).items():
        for each, relations in zip(tree.model_sets, relation_labels(tree), strict=True):
            if by_relation:
                words |= {(site, "", x): ("Ground-motion models", y) for x, y in relations}
                continue
            keys = brief_labels(each.gsims), reader_names(each.gsims), users_ids(each)
            for key, name, branch_id in zip(*keys, strict=True):
                words[site, each.region, key] = (
                    region_name(each.region),
                    with_ids(name, [branch_id]),
                )
    is_usgs = bool(true_sites(source_ids(job)))
    found = [
        words[x.site, "" if by_relation else x.region, x.branch]
        if x.region
        else _of_sources(x.branch_set, x.branch, is_usgs)
        for x in table.itertuples()
    ]
    return table.assign(heading=[x for x, _ in found], label=[x for _, x in found])


def _of_sources(branch_set: str, branch: str, is_usgs: bool) -> tuple[str, str]:
    if is_usgs and branch_set == SOURCE_SET and branch.lower() in BACKGROUND_REGIONS:
        return "Background's magnitudes", PHRASES["conversion", branch.lower()]
    return f"Sources: {branch_set}", branch


def _trees(job: FinishedJob, table: pd.DataFrame) -> dict[int, LogicTree]:
    sites = job.sites(list(table["site"].unique()))["site"] if len(table) else {}
    return {site: logic_tree(job, row) for row, site in sites.items()}
