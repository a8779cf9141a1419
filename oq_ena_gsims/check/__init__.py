"""Read a job with the engine's readers, and report what would go wrong before it is run."""

from os import PathLike
from pathlib import Path

import pandas as pd

from ..engine.jobs import Finding, engine_refusal, read_job
from . import rules

__all__ = ["check_job"]


def check_job(job_ini: str | PathLike[str]) -> pd.DataFrame:
    """A row for each finding: its `severity`, `place`, `problem` and `remedy`.

    An error would stop the job or make its result wrong. A warning deserves a look.
    """
    if not Path(job_ini).is_file():
        raise ValueError(f"there is no file {job_ini}")
    job, findings = read_job(Path(job_ini))
    if job:
        findings += rules.scenario_sets(job)
        for branch_set in job.branch_sets:
            for rule in rules.FOR_SETS:
                findings += rule(branch_set)
            for use in branch_set.uses:
                for check in rules.FOR_MODELS:
                    findings += check(job, branch_set, use)
        if all(finding.severity != "error" for finding in findings):
            findings += engine_refusal(job)
    unique = sorted(dict.fromkeys(findings), key=lambda finding: finding.severity)
    return pd.DataFrame(unique, columns=Finding._fields)
