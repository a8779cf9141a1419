"""What the sums share: which sites and motions they are tried at, and how long they may take."""

import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...engine.hazard_curves import motions
from ...engine.imts import unit
from ...findings import Finding, Input, Study, declare
from ...findings.hazard_rules import DOUBTFUL, WRONG
from ...results.contributions import SiteHazard
from ...results.curves import periods_for, probabilities
from ...results.datastore import FinishedJob
from ...results.datastore.files import started
from ...results.datastore.realizations import Hazard
from ...results.datastore.refusals import NoShares
from ...results.datastore.ruptures import Ruptures, has_ruptures, rupture_sets
from ...results.datastore.tree import logic_tree
from ...words import listed

Findings = Iterator[Finding]
T = TypeVar("T")

TOPIC = "Does it add up?"
#: How many sites the sums are tried at, and how many sources or paths a message names.
SITES, NAMED = 10, 3
#: The most that one sum may take, in seconds, and the least that it is given when time is short.
LONGEST, SHORTEST = 10.0, 1.0

NOT_SUMMED = declare(
    "not-summed",
    TOPIC,
    information="a sum was not made, for lack of time or of the source files as they were",
    needs=Input.SETTINGS,
    reader="One of the sums that test this job could not be made.",
    always_printed=True,
)


class OutOfTime(Exception):
    """A sum has taken as long as it may."""


class Clock:
    def __init__(self, study: Study) -> None:
        left = getattr(study, "deadline", np.inf) - time.monotonic()
        self._end = time.monotonic() + min(max(left / 2, SHORTEST), LONGEST)

    def during(self, steps: Iterable[T]) -> Iterator[T]:
        """The same steps, or `OutOfTime`."""
        for each in steps:
            if time.monotonic() > self._end:
                raise OutOfTime
            yield each


def too_long(study: Study, what: str) -> Finding:
    problem = f"{what} was not tested, since that takes too long for a job of this size."
    return NOT_SUMMED(study.name, problem, "Test it on a job with only the nearest sources.")


def rows(study: Study) -> list[int]:
    """A few of the report's sites or of the trial run's, with one of each label."""
    sites = study.finished.sitecol
    chosen = np.arange(len(sites))
    if study.design and study.design.sites:
        chosen = chosen[np.isin(sites["sids"], study.design.sites)]
    spread = chosen[np.linspace(0, len(chosen) - 1, SITES).round().astype(int)]
    labels = sites["ilabel"][chosen] if "ilabel" in sites.dtype.names else []
    return sorted({*spread.tolist(), *chosen[np.unique(labels, return_index=True)[1]].tolist()})


def hazards(study: Study) -> list[Hazard]:
    """At those `rows`, whether or not the rates give the engine's mean.

    Empty unless the job has hazard curves, and a logic tree that can be read back.
    """

    def read() -> list[Hazard]:
        by_tree = defaultdict(list)
        try:
            for row in chosen if job.is_classical else ():
                by_tree[logic_tree(job, row)].append(row)
            return [Hazard(tree, own, checked=False) for tree, own in by_tree.items()]
        except ValueError:  # such as for an AvgGMPE, which a report refuses with the reason
            return []

    job, chosen = study.finished, rows(study)
    return job.keep(("hazards to sum", *chosen), read)


def sites_with_ruptures(study: Study) -> Iterator[SiteHazard]:
    for hazard in hazards(study):
        for i in range(len(hazard.rows)) if has_ruptures(hazard.job) else ():
            yield SiteHazard(hazard, i, lambda count: None)


def independent_ruptures(site: SiteHazard) -> list[Ruptures]:
    """Those that the engine stored. The dependent ones come after them, and may not be had."""
    found: list[Ruptures] = []
    with suppress(NoShares):
        found.extend(takewhile(lambda x: not x.dependence, rupture_sets(site.tree, site.row)))
    return found


def where(study: Study, failing: Iterable[int]) -> Any:
    """A finding's `where`, for some rows. A trial run's numbers for sites are not the job's."""
    numbers = study.finished.sitecol["sids"][sorted(set(failing))].tolist()
    return numbers if study.design else True


def site_words(job: FinishedJob, row: int) -> str:
    return f"{job.sitecol['lon'][row]:g} {job.sitecol['lat'][row]:g}"


def design_poes(study: Study) -> np.ndarray:
    """The report's, or else the job's, or else those of the usual return periods."""
    periods = periods_for(study.finished, study.design and study.design.return_periods)
    return probabilities(periods, study.finished.years)


def worst_motion(study: Study, engine: np.ndarray, right: np.ndarray) -> tuple[float, str]:
    """How far the design motions of two (IMTs, levels) of probabilities are apart, and in words.

    The words are such as `PGA at 2,475 years is 0.533 g, for 0.422 g`. Where neither has a design
    motion, it compares the probabilities.
    """
    job, poes = study.finished, design_poes(study)
    levels = job.levels if engine.shape == job.levels.shape else job.rock_levels
    theirs, ours = (motions(curves, levels, poes)[0] for curves in (engine, right))
    apart = abs(theirs / ours - 1)
    if np.isfinite(apart).any():
        m, p = np.unravel_index(np.nanargmax(apart), apart.shape)
        imt, years = job.imts[m], -job.years / np.log1p(-poes[p])
        both = ", for ".join(f"{x[m, p]:.3g} {unit(imt)}".strip() for x in (theirs, ours))
        return float(apart[m, p]), f"{imt} at {years:,.0f} years is {both}"
    apart = abs(engine - right) / np.maximum(np.maximum(engine, right), 1e-3 * poes.min())
    m, i = np.unravel_index(apart.argmax(), apart.shape)
    level = f"{levels[m, i]:.3g} {unit(job.imts[m])}".strip()
    both = f"{engine[m, i]:.3g}, for {right[m, i]:.3g}"
    return float(apart[m, i]), f"the probability that {job.imts[m]} exceeds {level} is {both}"


def severity_of(change: float) -> str | None:
    return "error" if change > WRONG else "warning" if change > DOUBTFUL else None


def some(noun: str, names: Iterable[str]) -> str:
    """Such as `the source a`, or `the sources a, b, c and 4 more`."""
    names = list(dict.fromkeys(names))
    more = [f"{len(names) - NAMED:,} more"] * (len(names) > NAMED)
    return f"the {noun}{'s' * (len(names) > 1)} {listed([*names[:NAMED], *more])}"


def family(source_id: str) -> str:
    """An ID without the endings that the engine gives to the parts and versions of a source."""
    return re.sub(r"[;:.]\d+|[!@].*", "", source_id)


def groups_of(job: FinishedJob, ruptures: Ruptures) -> np.ndarray:
    """The engine's `grp_id` of each rupture."""
    ctx = ruptures.ctx
    return job.source_info["grp_id"][ctx.src_id] if ruptures.dependence else ctx.grp_id


def sources_of(job: FinishedJob, groups: Iterable[int]) -> str:
    """In words, the sources of some groups."""
    ids = job.source_info["source_id"][np.isin(job.source_info["grp_id"], list(groups))]
    return some("source", [family(name.decode()) for name in ids] or ["of one group"])


def changed_since(study: Study, files: Iterable[Path]) -> list[Path]:
    """In a report, those of the job's files that are gone, or were saved after it ran."""
    if Input.JOB_FILE in study.has:
        return []
    job = study.finished
    ran = min(started(job.files[0]) + 1, job.path.stat().st_mtime)
    return [file for file in files if not file.is_file() or file.stat().st_mtime > ran]


def place_of_sources(study: Study) -> str:
    has_tree = "source_model_logic_tree" in study.settings.inputs
    return study.place("source_model_logic_tree_file" if has_tree else "source_model_file")
