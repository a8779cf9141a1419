"""Start the processes that make trial runs, watch them, and see that they end."""

import contextlib
import os
import pickle
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import psutil

from ...engine.job_pool import can_fork
from . import child_process
from .child_process import Request
from .outcome import Outcome

#: How many bytes a trial run may add to what it started with.
MOST_MEMORY = 2.5e9
#: How many may run at once, if there are the processors.
MOST_AT_ONCE = 4
PROGRAM = (
    "import sys, pathlib; sys.path[:] = sys.argv[2:]; "
    f"from {child_process.__name__} import main; main(pathlib.Path(sys.argv[1]), 0)"
)


class Unfinished(Exception):
    """The trial run gave no answer, and the job is not to blame."""


class TimedOut(Unfinished):
    """The trial run was still running at its deadline."""


class Run:
    """A request, to be run in its folder. If this process is killed, it removes `scratch`."""

    def __init__(self, request: Request, folder: Path, scratch: Path) -> None:
        (folder / child_process.REQUEST).write_bytes(pickle.dumps((request, scratch)))
        self.folder = folder
        self.answer: Outcome | Unfinished | None = None
        self.child: psutil.Process | None = None

    def start(self) -> None:
        self._most = psutil.Process().memory_info().rss + MOST_MEMORY
        lifeline, self._held = os.pipe()
        self.child = _start(self.folder, lifeline, self._held)
        os.close(lifeline)

    def watch(self) -> None:
        if self.child and (answer := _answer(self.child, self.folder, self._most)):
            self.answer = answer
            self.end()

    def end(self) -> None:
        if child := self.child:
            self.child = None
            _end(child)
            os.close(self._held)


def finish(
    runs: list[Run], deadline: float, tick: Callable[[], None]
) -> list[Outcome | Unfinished]:
    """Start those that wait, several at once, and call `tick` often until all have ended."""
    try:
        while not all(run.answer for run in runs) and time.monotonic() < deadline:
            waiting = [run for run in runs if not (run.child or run.answer)]
            for run in waiting[: max(at_once() - sum(bool(run.child) for run in runs), 0)]:
                run.start()
            time.sleep(0.02)
            tick()
            for run in runs:
                run.watch()
    finally:
        for run in runs:
            run.end()
    return [run.answer or TimedOut() for run in runs]


def at_once() -> int:
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(usable, MOST_AT_ONCE)


def _start(folder: Path, lifeline: int, held: int) -> psutil.Process:
    if not can_fork():
        command = [sys.executable, "-c", PROGRAM, str(folder), *sys.path]
        with (folder / "log.txt").open("w") as log:
            return psutil.Popen(command, stdin=lifeline, stdout=log, stderr=subprocess.STDOUT)
    with warnings.catch_warnings():  # Python also counts the idle threads of libraries
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if not pid:
        os.close(held)
        child_process.main(folder, lifeline)
    return psutil.Process(pid)


def _answer(child: psutil.Process, folder: Path, most: float) -> Outcome | Unfinished | None:
    """None while it runs."""
    try:
        child.wait(0)
    except psutil.TimeoutExpired:
        with contextlib.suppress(psutil.NoSuchProcess):
            if child.memory_info().rss > most:
                return Unfinished(f"it needed over {MOST_MEMORY / 1e9:g} GB")
        return None
    if (folder / child_process.ANSWER).exists():
        return pickle.loads((folder / child_process.ANSWER).read_bytes())
    log_file = folder / "log.txt"
    lines = log_file.read_text(errors="replace").splitlines() if log_file.exists() else []
    return Unfinished(f"its process ended without an answer ({(lines or ['no message'])[-1]})")


def _end(child: psutil.Process) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        for process in [child, *child.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        child.wait()
