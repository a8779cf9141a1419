"""From a user's name for a job to the open job, with those that it was started from."""

import re
import shlex
from collections.abc import Iterable
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from openquake.baselib import hdf5

from ...engine.latest_run import data_folder, job_files, latest_run, numbered_datastores
from ...words import listed
from ..notes import give
from .files import open_datastore
from .job import FinishedJob, one_or_more
from .parents import Chain, refusal

#: A job's number, -1 for the latest, its datastore, .ini file or folder, or a job that is open.
JobLike: TypeAlias = int | str | PathLike[str] | FinishedJob


class NotRun(ValueError):
    """A job's .ini file has no finished run."""


def datastore_path(job: JobLike) -> Path:
    """Find a job's datastore.

    :param job: as for :func:`open_job`
    :returns: the path of its `calc_N.hdf5`
    """
    path, notes = _find(job)
    give(notes)
    return path


def open_job(job: JobLike) -> FinishedJob:
    """Open a finished job, so that what is computed from it is kept for the next question.

    Every function that takes a job takes this too. Use it in a ``with`` block, or call its
    ``close()``. A job that was already open is given back, and stays open after the block.

    :param job: the job's number, -1 for the latest and -2 for the one before it, or the path of
        its datastore `calc_N.hdf5`. Its .ini file, or that file's folder, means its latest
        finished run, with a :class:`HazardNote` if its files have changed since
    :returns: the open job
    """
    if isinstance(job, FinishedJob) and job.is_open:
        return job.borrowed()
    # The engine's `DataStore` wants its own file names, and its database to find a parent job.
    path, notes = _find(job)
    with ExitStack() as stack:
        found = FinishedJob(
            path, _with_parents(stack.enter_context(open_datastore(path)), [], stack)
        )
        found.notes += notes
        give(found.notes)
        found.closing.push(stack.pop_all())
    return found


def jobs_in(jobs: JobLike | Iterable[JobLike]) -> list[JobLike]:
    """One job or several, with each folder of jobs replaced by their .ini files.

    :param jobs: as for :func:`open_job`, or folders whose own folders each hold a `job.ini`
    :returns: each for :func:`open_job`, which raises `NotRun` for one that has no finished run
    """
    found: list[JobLike] = []
    for each in one_or_more(jobs):
        is_path = isinstance(each, str | PathLike) and not _is_number(each)
        folder = Path(each).expanduser() if is_path else None
        inside = [x for x in job_files(folder) if x.parent != folder] if folder else []
        found += inside or [each]
    return found


def _is_number(job: object) -> bool:
    if isinstance(job, PathLike) and Path(job).exists():
        return False
    return bool(re.fullmatch(r"[0-9]+|-0*[1-9][0-9]*", str(job)))


def _find(job: JobLike) -> tuple[Path, list[str]]:
    """A job's datastore, and any note on it."""
    if isinstance(job, FinishedJob):
        return job.path, []
    if isinstance(job, bool) or not isinstance(job, int | np.integer | str | PathLike):
        raise TypeError(
            "a job is its number, -1 for the latest, a path, or what results.open_job gives: "
            f"not a {type(job).__name__}"
        )
    if isinstance(job, str | PathLike) and not _is_number(job):
        path = Path(job).expanduser()
        return _latest(path) if path.is_dir() or path.suffix == ".ini" else (path, [])
    if (number := int(str(job))) >= 0:
        return data_folder() / f"calc_{number}.hdf5", []
    paths = numbered_datastores(data_folder())
    if -number > len(paths):
        raise ValueError(f"there is no job {job}: {data_folder()} holds {len(paths)} in all")
    return paths[number], []


def _latest(path: Path) -> tuple[Path, list[str]]:
    files = job_files(path) if path.is_dir() else [path]
    if not files:
        raise ValueError(f"{path} is a folder with no job: it has no .ini file")
    if len(files) > 1:
        raise ValueError(f"{path} holds {len(files)} jobs. Name one, such as {files[0]}")
    [job_ini] = files
    if not job_ini.is_file():
        raise ValueError(f"there is no file {job_ini}")
    if not (run := latest_run(job_ini)):
        raise NotRun(
            f"{job_ini} has no finished run in {data_folder()}. Run it with "
            f"`oq engine --run {shlex.quote(str(job_ini))}`, or name its datastore"
        )
    if not (changed := [each.name for each in run.changed_files()]):
        return run.datastore, []
    return run.datastore, [
        f"The files of {job_ini} have changed since its latest finished run, {run.datastore.name}: "
        f"see {listed(changed)}. These results are from the files as they were. Run the job again "
        "to take in the change."
    ]


def _with_parents(file: hdf5.File, children: list[hdf5.File], stack: ExitStack) -> list[hdf5.File]:
    """A datastore, then its parent's and so on, from beside it or from the data folder."""
    if not (parent := file["oqparam"].hazard_calculation_id):
        return [file]
    usual, own, chain = datastore_path(parent), Path(file.filename), [*children, file]
    places = [*(Path(each.filename).with_name(usual.name) for each in chain[::-1]), usual]
    refusals = []
    for path in dict.fromkeys(each.resolve() for each in places if each.is_file()):
        if any(path.samefile(each.filename) for each in chain):
            continue
        try:
            parents = _with_parents(stack.enter_context(open_datastore(path)), chain, stack)
        except ValueError as error:
            refusals.append(str(error))
            continue
        if not (reason := refusal(file, Chain(parents))):
            return [file, *parents]
        refusals.append(reason)
    raise ValueError(
        [*refusals, f"{own} was started from {usual.name}. Put that file beside it"][0]
    )
