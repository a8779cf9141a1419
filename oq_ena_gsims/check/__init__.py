"""Report what would go wrong in a job: by rules, and by a rehearsal in the installed engine."""

import tempfile
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import pandas as pd

from ..findings import gsim_rules, range_rules, set_rules, site_rules
from ..findings.branch_notes import merged
from ..findings.finding import Finding
from .job import Job, quietly, read_job
from .rehearsal import verdict
from .rules import site_source_distance, units, unknown_keys

__all__ = ["check_job"]

COLUMNS = ["severity", "place", "problem", "remedy"]
SEVERITIES = ("error", "warning", "information")


def check_job(
    job_ini: str | PathLike[str],
    *,
    rehearse: bool = True,
    timeout: float = 120,
    information: bool = False,
) -> pd.DataFrame:
    """A row for each finding: its `severity`, `place`, `problem` and `remedy`.

    An error would stop the job or make its result wrong. A warning deserves a look. With
    `information`, rows of that severity say what the job assumes.

    Unless `rehearse` is false, a small sample of the job is run in the engine, for at most
    `timeout` seconds. The table's `attrs["rehearsal"]` has its `status` and a `summary`.
    """
    if not Path(job_ini).is_file():
        raise ValueError(f"there is no file {job_ini}")
    if not timeout > 0:
        raise ValueError(f"the timeout is a positive number of seconds, not {timeout}")
    with tempfile.TemporaryDirectory(prefix="oq-ena-check-") as scratch, quietly():
        job, findings = read_job(Path(job_ini), Path(scratch))
        findings += unknown_keys.unknown_keys(job.path if job else Path(job_ini))
        findings += _by_rules(job) if job else []
        if rehearse:
            findings, rehearsal = verdict.rehearsed(job, findings, Path(scratch), timeout)
        else:
            rehearsal = verdict.Status("skipped", "Not rehearsed: only the rules were asked for.")
    wanted = SEVERITIES if information else SEVERITIES[:2]
    rows = dict.fromkeys(each[:4] for kind in wanted for each in findings if each.severity == kind)
    table = pd.DataFrame(list(rows), columns=COLUMNS)
    table.attrs["rehearsal"] = rehearsal._asdict()
    return table


def _by_rules(job: Job) -> Iterator[Finding]:
    for of_job in (*unknown_keys.RULES, *units.RULES, *site_source_distance.RULES):
        yield from _guarded(of_job(job), of_job.__name__, str(job.path))
    for each in job.branch_sets:
        for by_branch in (*gsim_rules.RULES, *range_rules.RULES, *site_rules.RULES):
            yield from _guarded(merged(each, by_branch(job, each)), by_branch.__name__, each.place)
        for of_set in set_rules.RULES:
            yield from _guarded(of_set(job, each), of_set.__name__, each.place)


def _guarded(findings: Iterator[Finding], rule: str, place: str) -> Iterator[Finding]:
    """A rule meets any of a thousand classes. If it fails, it says so and the others go on."""
    try:
        yield from findings
    except Exception as error:
        problem = f"The rule on {rule.replace('_', ' ')} could not be applied: {error!r}."
        yield Finding("warning", place, problem, "Check that by other means, and report this.")
