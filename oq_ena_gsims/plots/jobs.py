"""What a figure shows of finished jobs, and under which names: sites, IMTs and branches."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from os import PathLike
from typing import NamedTuple, TypeAlias

import pandas as pd

from ..engine.imts import period
from ..engine.layers import brief_labels
from ..results.comparison import matched_sites
from ..results.datastore import FinishedJob, JobLike, SiteChoice, open_job
from ..results.datastore.realizations import logic_tree

#: As many as there are markers.
MOST_SITES = 10
#: One job, several, or several by the labels to give them.
Jobs: TypeAlias = JobLike | Sequence[JobLike] | Mapping[str, JobLike]


class ShownJob(NamedTuple):
    job: FinishedJob
    #: Empty for a job that is drawn alone.
    label: str
    #: The `site_b` that it has for each `site` of the first job.
    sites: pd.DataFrame


@contextmanager
def opened_jobs(jobs: Jobs, sites: SiteChoice) -> Iterator[tuple[list[ShownJob], dict[int, str]]]:
    """Open the jobs, and name the chosen sites of the first, or else all that they have in common.

    Sites are matched by their place, since the engine may number them differently in each job.
    """
    paths = [jobs] if isinstance(jobs, str | PathLike | FinishedJob) else jobs
    if not paths:
        raise ValueError("give at least one job")
    with ExitStack() as stack:
        given = paths.values() if isinstance(paths, Mapping) else paths
        [first, *others] = found = [stack.enter_context(open_job(each)) for each in given]
        labels = list(paths) if isinstance(paths, Mapping) else _labels(found)
        names = site_names(first, sites, math.inf if others else MOST_SITES)
        is_chosen = isinstance(sites, int) or (sites is not None and len(sites) > 0)
        pairs = [pd.DataFrame({"site": list(names), "site_b": list(names)})]
        for job in others:
            job.check_finished()
            pairs.append(matched_sites(first.sites(list(names)), job.sites()))
            shared = set(pairs[-1]["site"])
            if not shared or (is_chosen and len(shared) < len(names)):
                lost = [name for site, name in names.items() if site not in shared]
                which = lost[0] if is_chosen else "any site of the jobs before it"
                raise ValueError(f"{job.path} has no site at the place of {which}")
            names = {site: name for site, name in names.items() if site in shared}
        _check_count(first, len(names), MOST_SITES)
        pairs = [own[own["site"].isin(names)].drop_duplicates("site") for own in pairs]
        yield list(map(ShownJob, found, labels if others else [""], pairs)), names


def _labels(jobs: list[FinishedJob]) -> list[str]:
    """The first of these that tells the jobs apart: descriptions, file names or paths."""
    if len({job.path.resolve() for job in jobs}) < len(jobs):
        raise ValueError("a job is given twice")
    descriptions = [job.settings.description for job in jobs]
    is_described = not {"", "no description"} & set(descriptions)
    choices = [descriptions] * is_described + [[job.path.name for job in jobs]]
    return next((x for x in choices if len(set(x)) == len(jobs)), [str(job.path) for job in jobs])


def site_names(job: FinishedJob, sites: SiteChoice, most: float = MOST_SITES) -> dict[int, str]:
    """What to call each site, by its number."""
    job.check_finished()
    chosen = job.sites(sites)
    _check_count(job, len(chosen), most)
    twice = chosen["name"].duplicated(keep=False)
    return {
        int(site.site): (f"{site.name} (site {site.site})" if twice[site.Index] else site.name)
        if site.name
        else f"Site {site.site} ({site.lon:.2f}, {site.lat:.2f})"
        for site in chosen.itertuples()
    }


def _check_count(job: FinishedJob, count: int, most: float) -> None:
    if count > most:
        raise ValueError(
            f"the job has {len(job.sitecol):,} sites: choose up to {most} sites with --site, by "
            f"name or by number from 0 to {job.sitecol['sids'].max()}"
        )


def key_measures(job: FinishedJob, imts: Sequence[str] | None) -> list[str]:
    """The intensity measures that are given, or else PGA and the job's SA nearest 0.2 and 1 s."""
    if imts or len(job.imts) <= 3:
        return job.chosen_imts(imts)
    spectral = [imt for imt in job.imts if imt.startswith("SA(")] or job.imts[:1]
    near = (min(spectral, key=lambda m: abs(math.log((period(m) or 1) / T))) for T in (0.2, 1))
    return list(dict.fromkeys(["PGA"] * ("PGA" in job.imts) + list(near)))


def with_branch_ids(job: FinishedJob, table: pd.DataFrame) -> pd.DataFrame:
    """Rows with a `site`, `region` and `branch`, and the `branch_id` in the user's tree file.

    It is empty for a source branch, whose `branch` begins with it, and if the file is gone.
    """
    sites = job.sites(list(table["site"].unique()))["site"] if len(table) else {}
    ids = {
        (site, each.region, label): branch.id
        for row, site in sites.items()
        for each in logic_tree(job, row).model_sets
        if each.xml
        for label, branch in zip(brief_labels(each.gsims), each.xml.branches, strict=True)
    }
    keys = zip(table["site"], table["region"], table["branch"], strict=True)
    return table.assign(branch_id=[ids.get(key, "") for key in keys])
