"""The time and memory to write, run and report on a USGS job for Memphis.

    python -m benchmarks.usgs_job MODEL

MODEL is a clone of https://github.com/usgs/nshm-cous-2008.
"""

import os
import shutil
import sys
import time
from pathlib import Path

from job_examples.engine import run_job

from .command import run

WORK = Path(__file__).parents[1] / ".oq" / "bench" / "usgs_job"


def processor_seconds() -> float:
    """Those of the child processes that have ended."""
    return os.times().children_user + os.times().children_system


def main(model: str) -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    start = run("list")[0]
    print(f"Starting the engine: {start:.1f} s", flush=True)

    used, began = processor_seconds(), time.perf_counter()
    seconds, memory = run("usgs-job", model, "--lon", -90.05, "--lat", 35.15, "--output", WORK)
    print(
        f"Writing the job: {seconds:.1f} s, {seconds / start:.1f} times that "
        f"({processor_seconds() - used:.1f} s of processor time), {memory:.0f} MB",
        flush=True,
    )
    os.environ["OQ_DATADIR"] = str(run_job(WORK / "job.ini", WORK).parent)
    print(f"Running it: {time.perf_counter() - began - seconds:.1f} s", flush=True)
    seconds, memory = run("report", -1, "--output", WORK / "memphis.html")
    print(f"Its report: {seconds:.1f} s, {memory:.0f} MB")
    total = time.perf_counter() - began
    print(
        f"All three: {total:.1f} s, {total / start:.1f} times the engine's start "
        f"({processor_seconds() - used:.1f} s of processor time)"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(sys.argv[1])
