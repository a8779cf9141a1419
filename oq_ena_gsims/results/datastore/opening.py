"""From a user's name for a job to the open job, with those that it was started from."""

import re
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from openquake.baselib import hdf5
from openquake.commonlib import datastore

from .files import open_datastore
from .job import FinishedJob
from .parents import Chain, difference

#: A job's number, -1 for the latest, a path, or a job that is open.
JobLike: TypeAlias = int | str | PathLike[str] | FinishedJob


def datastore_path(job: JobLike) -> Path:
    """Find a job's datastore.

    :param job: as for :func:`open_job`
    :returns: that path, or the one for the number in the engine's data folder
    """
    if isinstance(job, FinishedJob):
        return job.path
    if isinstance(job, bool) or not isinstance(job, int | np.integer | str | PathLike):
        raise TypeError(
            "a job is its number, -1 for the latest, a path, or what results.open_job gives: "
            f"not a {type(job).__name__}"
        )
    job = str(job)
    if re.fullmatch(r"-0*[1-9][0-9]*", job):
        folder = Path(datastore.get_datadir())
        names = (path.stem.removeprefix("calc_") for path in folder.glob("calc_*.hdf5"))
        numbers = sorted(filter(str.isdigit, names), key=int)
        if -int(job) > len(numbers):
            raise ValueError(f"there is no job {job}: {folder} holds {len(numbers)} in all")
        job = numbers[int(job)]
    return Path(datastore.get_datadir(), f"calc_{job}.hdf5") if job.isdigit() else Path(job)


def open_job(job: JobLike) -> FinishedJob:
    """Open a finished job, so that what is computed from it is kept for the next question.

    Every function that takes a job takes this too. Use it in a ``with`` block, or call its
    ``close()``. A job that was already open is given back, and stays open after the block.

    :param job: the job's number, -1 for the latest and -2 for the one before it, or the path of
        its datastore `calc_N.hdf5`
    :returns: the open job
    """
    if isinstance(job, FinishedJob) and job.is_open:
        return job.borrowed()
    # The engine's `DataStore` wants its own file names, and its database to find a parent job.
    path = datastore_path(job)
    with ExitStack() as stack:
        files = _with_parents(stack.enter_context(open_datastore(path)), [], stack)
        found = FinishedJob(path, files)
        found.closing.push(stack.pop_all())
    return found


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
        if not (reason := difference(file, Chain(parents))):
            return [file, *parents]
        refusals.append(
            f"{path} is not the parent of {own}: {reason}. It is another job with the same number. "
            f"Put the {usual.name} that {own.name} was started from beside it"
        )
    raise ValueError(
        [*refusals, f"{own} was started from {usual.name}. Put that file beside it"][0]
    )
