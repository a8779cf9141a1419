"""Start the process that makes a trial run, watch it, and see that it ends."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path
from typing import Any

import psutil

from . import child_process
from .outcome import Outcome

#: How many bytes a trial run may add to what it started with.
MOST_MEMORY = 2.5e9
PROGRAM = (
    "import sys, pathlib; sys.path[:] = sys.argv[2:]; "
    f"from {child_process.__name__} import main; main(pathlib.Path(sys.argv[1]), 0)"
)


class Unfinished(Exception):
    """The trial run gave no answer, and the job is not to blame."""


class TimedOut(Unfinished):
    """The trial run was still running at its deadline."""


def can_fork() -> bool:
    """A fork saves importing the engine again. It is unsafe beside threads, and off Linux."""
    return sys.platform == "linux" and threading.active_count() == 1


def run(chain: list[dict[str, Any]], folder: Path, scratch: Path, deadline: float) -> Outcome:
    """Run jobs in `folder`, each on top of the one before.

    If this process is killed, the other removes `scratch`.
    """
    (folder / child_process.REQUEST).write_bytes(pickle.dumps((chain, scratch)))
    lifeline, held = os.pipe()
    child = None
    try:
        if can_fork():
            with warnings.catch_warnings():  # Python also counts the idle threads of libraries
                warnings.simplefilter("ignore", DeprecationWarning)
                pid = os.fork()
            if not pid:
                os.close(held)
                child_process.main(folder, lifeline)
            child = psutil.Process(pid)
        else:
            command = [sys.executable, "-c", PROGRAM, str(folder), *sys.path]
            with (folder / "log.txt").open("w") as log:
                child = psutil.Popen(command, stdin=lifeline, stdout=log, stderr=subprocess.STDOUT)
        _wait(child, deadline)
    finally:
        if child:
            _end(child)
        os.close(lifeline)
        os.close(held)
    if not (folder / child_process.ANSWER).exists():
        log_file = folder / "log.txt"
        lines = log_file.read_text(errors="replace").splitlines() if log_file.exists() else []
        raise Unfinished(f"its process ended without an answer ({(lines or ['no message'])[-1]})")
    return pickle.loads((folder / child_process.ANSWER).read_bytes())


def _wait(child: psutil.Process, deadline: float) -> None:
    most = psutil.Process().memory_info().rss + MOST_MEMORY
    while True:
        with contextlib.suppress(psutil.TimeoutExpired):
            child.wait(0.05)
            return
        if time.monotonic() > deadline:
            raise TimedOut
        with contextlib.suppress(psutil.NoSuchProcess):
            if child.memory_info().rss > most:
                raise Unfinished(f"it needed over {MOST_MEMORY / 1e9:g} GB")


def _end(child: psutil.Process) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        for process in [child, *child.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        child.wait()
