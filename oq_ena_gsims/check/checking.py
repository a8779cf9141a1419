"""Check a job that is yet to run: read it, apply the rules, and make the trial run."""

import tempfile
import time
from collections.abc import Callable
from os import PathLike
from pathlib import Path

import pandas as pd

from ..engine.quiet import quietly
from ..findings import in_order, of_study
from ..findings.applying import load
from . import verdict
from .job import read_job
from .rehearsal.trials import Trials
from .rules import unknown_keys

COLUMNS = ["severity", "place", "problem", "remedy", "code"]
#: The part of the time that the runs leave for the sums on their results.
FOR_SUMS = 0.1


def check_job(
    job_ini: str | PathLike[str],
    *,
    rehearse: bool = True,
    timeout: float = 120,
    information: bool = False,
    progress: Callable[[str], None] | None = None,
) -> pd.DataFrame:
    """Find what would stop a job or make its result wrong, before it is run.

    It applies rules to the whole job, and then makes a trial run of a small sample of it in the
    installed engine. Last, it runs the job at a few sites, as written and with finer numerical
    settings. An error would stop the job or make its result wrong. A warning deserves a look. An
    empty table does not show that the inputs are the ones you meant.

    :param job_ini: the job's file of settings, or a zip archive that holds one
    :param rehearse: whether to make the trial run. Without it, most of what stops the engine is
        missed
    :param timeout: in seconds. The runs that measure convergence end this long after the start,
        and what they could not measure is said. The small sample has this long in any case
    :param information: whether to add rows of that severity, which say what the job assumes
    :param progress: called from time to time with a few words on what is being done
    :returns: a row for each finding, errors first, with its ``severity``, ``place``, ``problem``,
        ``remedy`` and ``code``. ``attrs["rehearsal"]`` has the trial run's ``status`` and
        ``summary``

    >>> _ = Path("job.ini").write_text("[general]\\ncalculation_mode = classical\\npoes = 2")
    >>> check_job("job.ini")[["severity", "place", "code"]]
      severity      place              code
    0    error  job.ini:3  unreadable-input
    """
    if not Path(job_ini).is_file():
        raise ValueError(f"there is no file {job_ini}")
    if not timeout > 0:
        raise ValueError(f"the timeout is a positive number of seconds, not {timeout}")
    deadline = time.monotonic() + timeout
    tell = progress or (lambda words: None)
    tell("reading the job")
    load(__package__)
    with tempfile.TemporaryDirectory(prefix="oq-ena-check-") as scratch, quietly():
        job, findings = read_job(Path(job_ini), Path(scratch))
        if job:
            job.deadline = deadline
        findings += unknown_keys.unknown_keys(job.path if job else Path(job_ini))
        tell("applying the rules")
        findings += of_study(job, lambda rule: not rule.after_trial) if job else []
        if not rehearse:
            rehearsal = verdict.Status("skipped", "No trial run: only the rules were asked for.")
        elif not job:
            rehearsal = verdict.Status("skipped", "No trial run: the job cannot be read.")
        try:
            if job and rehearse:
                trials = Trials(job, Path(scratch), deadline - FOR_SUMS * timeout, tell)
                try:
                    findings, rehearsal = verdict.rehearsed(trials, findings, timeout)
                finally:
                    trials.end_ahead()
            findings += of_study(job, lambda rule: rule.after_trial) if job else []
        finally:
            if job and job.finished:
                job.finished.close()
    wanted = [each for each in in_order(findings) if information or each.severity != "information"]
    table = pd.DataFrame([each._asdict() for each in wanted], columns=COLUMNS)
    table.attrs["rehearsal"] = rehearsal._asdict()
    return table
