"""Which sites and intensity measures of finished jobs are shown, and under which names."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..engine.imts import period
from ..results.comparison import matched_sites
from ..results.curves import periods_for
from ..results.datastore import FinishedJob, ImtChoice, JobLike, SiteChoice, jobs_in, open_job
from ..usgs_2008.description import site_name

#: As many as there are markers.
MOST_SITES = 10
#: One job, several, a folder of them, or several by the labels to give them.
Jobs: TypeAlias = JobLike | Sequence[JobLike] | Mapping[str, JobLike]


class LeftOut(NamedTuple):
    """One of several jobs, which cannot be shown."""

    name: str
    reason: str


def each_job(jobs: Jobs) -> list[JobLike]:
    if not (found := jobs_in(list(jobs.values()) if isinstance(jobs, Mapping) else jobs)):
        raise ValueError("give at least one job")
    return found


def sites_in_common(jobs: list[FinishedJob], sites: SiteChoice) -> list[dict[int, int]]:
    """For each job, its number for each chosen site of the first, or for all that they share.

    Sites are matched by their place, since the engine may number them differently in each job.
    """
    first, *others = jobs
    names = site_names(first, sites, math.inf if others else MOST_SITES)
    found = [{site: site for site in names}]
    for job in others:
        job.check_finished()
        pairs = matched_sites(first.sites(list(names)), job.sites()).drop_duplicates("site")
        found.append(dict(zip(pairs["site"].tolist(), pairs["site_b"].tolist(), strict=True)))
        if is_given(sites) and (lost := [x for x in names if x not in found[-1]]):
            raise ValueError(f"{job.path} has no site at the place of {names[lost[0]]}")
    shared = [site for site in names if all(site in own for own in found)]
    _check_count(first, len(shared), MOST_SITES)
    return [{site: own[site] for site in shared} for own in found]


def share_a_site(jobs: list[JobLike]) -> bool:
    """Whether some place is in every job."""
    shared = None
    for each in jobs:
        with open_job(each) as job:
            own = job.sites()
        if shared is not None:
            own = shared[shared["site"].isin(matched_sites(shared, own)["site"])]
        if (shared := own).empty:
            return False
    return True


def site_list(jobs: Jobs, sites: SiteChoice) -> tuple[pd.DataFrame, list[LeftOut]]:
    """The sites of several jobs as one list, and why any job is left out.

    The list numbers them from 0, as `site`, and gives each a `name` that no other has. With those
    are the `job`, its `own` number for the site, its `imts` and its `return_periods`.
    """
    given, parts, left_out, paths = each_job(jobs), [], [], set()
    labels = list(jobs) if isinstance(jobs, Mapping) and len(jobs) == len(given) else None
    for i, each in enumerate(given):
        try:
            with open_job(each) as job:
                job.check_finished()
                _check_count(job, len(job.sitecol), math.inf if is_given(sites) else MOST_SITES)
                own = _named_sites(job, labels[i] if labels else "")
                facts: Any = {"job": each, "imts": job.imts}
                facts["return_periods"] = periods_for(job, None)
        except ValueError as error:
            left_out.append(LeftOut(labels[i] if labels else _name_of_unread(each), str(error)))
            continue
        if job.path.resolve() in paths:
            raise ValueError(f"a job is given twice: {job.path}")
        paths.add(job.path.resolve())
        parts += [row | facts | {"own": row["site"], "turn": i} for row in own.to_dict("records")]
    if not parts:
        raise ValueError(f"none of the {len(given)} jobs can be read: {left_out[0].reason}")
    table = pd.DataFrame(parts).assign(site=range(len(parts)))
    table["name"] = _told_apart(table)
    return _chosen(table, sites) if is_given(sites) else table, left_out


def _named_sites(job: FinishedJob, label: str) -> pd.DataFrame:
    """A site with no name takes that of its job's folder."""
    table = job.sites()
    if len(table) == 1:
        return table.assign(name=label or table["name"].iloc[0] or job_name(job))
    own = [x.name or f"site {x.site}" for x in table.itertuples()]
    return table.assign(name=[f"{label or job_name(job)}, {name}" for name in own])


def _name_of_unread(job: JobLike) -> str:
    path = job.path if isinstance(job, FinishedJob) else Path(str(job))
    if path.suffix != ".ini":
        return f"Job {path.name}"
    with suppress(OSError, ValueError):
        written = re.search(r"(?m)^description *= *(.*)", path.read_text(encoding="utf-8"))
        if name := site_name(written[1] if written else ""):
            return name
    return path.resolve().parent.name


def job_name(job: FinishedJob) -> str:
    return Path(job.settings.inputs.get("job_ini", job.path)).parent.name or job.path.stem


def _told_apart(table: pd.DataFrame) -> list[str]:
    names = list(table["name"])
    for ending in ("({x.lon:.2f}, {x.lat:.2f})", "({x.vs30:,.0f} m/s)", "(site {x.site})"):
        longer = [
            f"{a} {ending.format(x=x)}" for a, x in zip(names, table.itertuples(), strict=True)
        ]
        forms = Counter(name for name, _ in set(zip(names, longer, strict=True)))
        names = [b if forms[a] > 1 else a for a, b in zip(names, longer, strict=True)]
    return names


def _chosen(table: pd.DataFrame, sites: Any) -> pd.DataFrame:
    numbers = {str(x.site): x.site for x in table.itertuples()}
    numbers |= {f"id:{x.name}": x.site for x in table.itertuples()}
    names = {}
    for each in [sites] if isinstance(sites, int | str) else sites:
        if (number := numbers.get(str(each), numbers.get(f"id:{each}"))) is None:
            raise ValueError(
                f"the jobs have no site {each}: choose by number from 0 to {len(table) - 1}, or by "
                f"name, such as {table['name'].iloc[0]}"
            )
        names[number] = (isinstance(sites, Mapping) and sites[each]) or table["name"][number]
    table = table.loc[list(names)].assign(name=list(names.values()))
    return table.assign(name=_told_apart(table))


def job_labels(jobs: list[FinishedJob]) -> list[str]:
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
        else unnamed(site)
        for site in chosen.itertuples()
    }


def unnamed(site: Any) -> str:
    """For a row of a job's sites."""
    return f"Site {site.site} ({site.lon:.2f}, {site.lat:.2f})"


def _check_count(job: FinishedJob, count: int, most: float) -> None:
    if count > most:
        raise ValueError(
            f"the job has {len(job.sitecol):,} sites: choose up to {most} sites with --site, by "
            f"name or by number from 0 to {job.sitecol['sids'].max()}"
        )


def key_measures(job: FinishedJob, imts: ImtChoice) -> list[str]:
    """The intensity measures that are given, or else PGA and the job's SA nearest 0.2 and 1 s."""
    return job.chosen_imts(imts) if is_given(imts) else usual_measures(job.imts)


def is_given(choice: Any) -> bool:
    return (
        bool(choice) if isinstance(choice, Mapping) else choice is not None and np.size(choice) > 0
    )


def usual_measures(imts: list[str]) -> list[str]:
    if len(imts) <= 3:
        return imts
    spectral = [imt for imt in imts if imt.startswith("SA(")] or imts[:1]
    near = (min(spectral, key=lambda m: abs(math.log((period(m) or 1) / T))) for T in (0.2, 1))
    return list(dict.fromkeys(["PGA"] * ("PGA" in imts) + list(near)))
