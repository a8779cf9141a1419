"""Report what would go wrong in a job: by rules, and by a rehearsal in the installed engine."""

import tempfile
from os import PathLike
from pathlib import Path

import pandas as pd

from ..findings import applied, in_order, of_hazard, of_study
from ..findings.study import quietly
from .job import read_job
from .rehearsal import verdict
from .rules import installation, site_source_distance, stations, unknown_keys

__all__ = ["check_job"]

COLUMNS = ["severity", "place", "problem", "remedy", "code"]
RULES = (*unknown_keys.RULES, *stations.RULES, *site_source_distance.RULES, *installation.RULES)


def check_job(
    job_ini: str | PathLike[str],
    *,
    rehearse: bool = True,
    timeout: float = 120,
    information: bool = False,
) -> pd.DataFrame:
    """A row for each finding: its `severity`, `place`, `problem`, `remedy` and `code`.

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
        if job:
            for rule in RULES:
                findings += applied(rule, job.name, job)
            findings += of_study(job)
        if rehearse:
            findings, rehearsal = verdict.rehearsed(job, findings, Path(scratch), timeout)
        else:
            rehearsal = verdict.Status("skipped", "Not rehearsed: only the rules were asked for.")
        findings += verdict.unexplained(of_hazard(job), findings) if job else []
    wanted = [each for each in in_order(findings) if information or each.severity != "information"]
    table = pd.DataFrame([each._asdict() for each in wanted], columns=COLUMNS)
    table.attrs["rehearsal"] = rehearsal._asdict()
    return table
