"""A job that has some findings. Each `cases_*.py` beside this file lists some as `CASES`."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Case:
    """It must give each of its codes through every entry point that the code claims.

    Each entry point is run once for a case, so put many faults in one job.
    """

    name: str
    codes: Collection[str]
    #: Given the `job` fixture and its folder, writes the job and returns its .ini file.
    write: Callable[..., Any]
    #: If not all: some of "check", "--quick", "report" and "predict".
    through: Collection[str] | None = None
    #: Those of its codes that the installed engine gives no cause for.
    not_here: Collection[str] = ()
    #: Whether its results are beyond use, so that `report` gives its codes in a refusal.
    is_refused: bool = False
    #: Keywords for `write_report`, and for `check_job`.
    report: Mapping[str, Any] = field(default_factory=dict)
    check: Mapping[str, Any] = field(default_factory=dict)
    #: Given pytest's `monkeypatch`, before anything is run.
    patch: Callable[..., Any] = lambda monkeypatch: None
    #: Given the .ini file and the datastore of the finished job, gives what to report on.
    after_run: Callable[..., Any] = lambda job_ini, datastore: datastore


def job_of(models, **settings):
    """A case's `write`, from the arguments of the `job` fixture."""
    return lambda job, folder: job(models, **settings)
