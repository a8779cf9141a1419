"""Run many small jobs, one on each core, as ordinary jobs in the engine's database.

`oq engine --multi --run` takes them one after another, and stops at the first that fails. Here each
worker has the engine imported once, and does whole jobs by itself.
"""

import gc
import getpass
import logging
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from openquake.baselib import config, parallel
from openquake.calculators import base
from openquake.commonlib import dbapi, logs

from .latest_run import data_folder
from .portless import use_no_ports

#: What a worker needs, in bytes, with room to spare.
WORKER_MEMORY = 0.7e9


class Ended(NamedTuple):
    """What came of a job."""

    job_ini: Path
    #: None if it failed.
    datastore: Path | None
    #: What was seen of its failure.
    error: str = ""


def check_database() -> None:
    """Make the engine's database if there is none, and refuse one that belongs to a server."""
    host = os.environ.get("OQ_DATABASE", config.dbserver.host)
    if host != "127.0.0.1" or getpass.getuser() == "openquake":
        raise ValueError(
            f"this engine's jobs go through a database server ({host}) and its queue, so they were "
            "not run. Run them with: oq engine --multi --run followed by their job.ini files"
        )
    data_folder().mkdir(parents=True, exist_ok=True)
    if not logs.dbcmd("SELECT name FROM sqlite_master WHERE name='job'"):
        logs.dbcmd("upgrade_db")
    if outdated := logs.dbcmd("check_outdated"):
        raise ValueError(outdated)


def run_each(job_inis: Iterable[Path]) -> Generator[Ended, None, None]:
    """Run jobs, each apart from the others, and yield them as they end.

    If the caller stops early, as on Ctrl-C, the jobs that are running are ended and recorded as
    aborted.
    """
    waiting, most = deque(job_inis), _most_workers()
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, Path, int]] = {}
    try:
        while waiting or busy:
            if waiting and len(busy) < most:
                job_ini = waiting.popleft()
                try:
                    log = logs.init(str(job_ini.resolve()), log_file=os.devnull)
                except Exception as error:  # the engine has no one kind of error
                    yield Ended(job_ini, None, _in_words(error))
                    continue
                worker = idle.pop() if idle else _Worker()
                busy[worker.pipe] = worker, job_ini, log.calc_id
                with suppress(OSError):  # that it has ended shows below
                    worker.pipe.send(log)
                continue
            pipe = wait(list(busy))[0]
            worker, job_ini, number = busy[pipe]
            try:
                failure = worker.pipe.recv()
            except (EOFError, OSError):
                failure = f"its process ended with status {worker.end()}, and gave no reason"
                logs.dbcmd("finish", number, "failed")
            del busy[pipe]
            if failure:
                worker.end()  # so that nothing of this job is left for the next
                yield Ended(job_ini, None, f"{failure} (its log: oq engine --show-log {number})")
            else:
                idle.append(worker)
                yield Ended(job_ini, data_folder() / f"calc_{number}.hdf5")
    finally:
        for worker in [*idle, *(worker for worker, *_ in busy.values())]:
            worker.end()
        for *_, number in busy.values():
            if logs.dbcmd("get_job", number).status != "complete":
                logs.dbcmd("finish", number, "aborted")


def _most_workers() -> int:
    """As many as the engine would use, by its setting `num_cores`, and as memory allows."""
    cores = getattr(parallel, "num_cores", None) or parallel.Starmap.num_cores  # in engine 3.23
    return max(1, min(cores, int(psutil.virtual_memory().available / WORKER_MEMORY)))


def can_fork() -> bool:
    """A fork saves importing the engine again. It is unsafe beside threads, and off Linux."""
    return sys.platform == "linux" and threading.active_count() == 1


class _Worker:
    def __init__(self) -> None:
        context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, self.pipe), daemon=True)
        dbapi.db.close()  # since a fork must not share a connection. It opens again by itself
        with warnings.catch_warnings():  # Python also counts the idle threads of libraries
            warnings.simplefilter("ignore", DeprecationWarning)
            self.process.start()
        theirs.close()

    def end(self) -> int | None:
        self.process.kill()
        self.process.join()
        self.pipe.close()
        return self.process.exitcode


def _work(pipe: Connection, parents_end: Connection) -> None:
    """Do the jobs that come down a pipe, and answer each with its failure or an empty string."""
    parents_end.close()  # so that this process ends if its parent is killed outright
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    os.environ["OQ_DISTRIBUTE"] = "no"
    use_no_ports()
    gc.freeze()
    logging.root.handlers = [logging.NullHandler()]  # the engine adds one for its database
    logging.root.setLevel(logging.INFO)
    logging.disable(logging.NOTSET)
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere, suppress(EOFError, OSError):
        sys.stdout = sys.stderr = nowhere
        while True:
            pipe.send(_calculate(pipe.recv()))


def _calculate(log: Any) -> str:
    """The steps of `oq engine --run`, without its queue, or its call for the newest version."""
    try:
        with log:
            calculator = base.calculators(log.get_oqparam(), log.calc_id)
            calculator.run()
            base.expose_outputs(calculator.datastore)
            calculator.datastore.close()
    except (Exception, SystemExit) as error:
        return _in_words(error)
    return ""


def _in_words(error: BaseException) -> str:
    """The last line, since the error of one of the engine's tasks starts with a traceback."""
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return lines[-1] if 'File "' in str(error) else " ".join(lines)
