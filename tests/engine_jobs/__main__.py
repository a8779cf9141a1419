"""Run `check` on the engine's own hazard jobs and `report` on the classical ones, and judge them.

The engine is imported once, and each job is tried in a fork.
"""

import argparse
import json
import multiprocessing
import os
import random
import shutil
from collections import Counter
from fnmatch import fnmatch
from multiprocessing.connection import wait

from oq_ena_gsims.engine.start import engine_version

from ..support import ROOT
from . import trying
from .judging import errors_in, mistakes

WORK = ROOT / ".oq" / "engine_jobs"


def options():
    parser = argparse.ArgumentParser(prog="python -m tests.engine_jobs", description=__doc__)
    parser.add_argument("patterns", nargs="*", help="such as 'disagg/*'; all jobs by default")
    parser.add_argument("--no-report", action="store_true", help="leave out `report`")
    parser.add_argument("--seconds", type=float, default=20, help="of processor time for each run")
    parser.add_argument("--timeout", type=float, default=120, help="that of `check`")
    parser.add_argument("--sample", type=int, metavar="N", help="try N, the same each time")
    parser.add_argument("--processes", type=int, default=min(os.cpu_count() or 1, 8))
    parser.add_argument("--resume", action="store_true", help="skip jobs that passed last time")
    return parser.parse_args()


def result_file(name):
    return WORK / "results" / f"{name.replace('/', '-')}.json"


def result_of(name):
    if result_file(name).exists():
        return json.loads(result_file(name).read_text())
    return {"traceback": "its process ended without a result", "findings": []}


def try_all(names, chosen):
    waiting, running = list(names), {}
    while waiting or running:
        while waiting and len(running) < chosen.processes:
            file = result_file(name := waiting.pop(0))
            file.unlink(missing_ok=True)
            places = WORK / "jobs" / name, WORK / "runs" / file.stem, file
            process = multiprocessing.get_context("fork").Process(
                target=trying.save,
                args=(*places, chosen.seconds, not chosen.no_report, chosen.timeout),
            )
            process.start()
            running[process.sentinel] = name, process
        for sentinel in wait(running):
            name, process = running.pop(sentinel)
            process.join()
            print("WRONG" if any(mistakes(name, result_of(name))) else "right", name, flush=True)


def print_counts(results):
    """How many jobs get each finding, and how many of the finer runs were confirmed."""
    found = ({(x["code"], x["severity"]) for x in each["findings"]} for each in results)
    for (code, severity), count in sorted(Counter(x for each in found for x in each).items()):
        print(f"  {code}, {severity}: {count}")
    tried = [each["confirmed"] for each in results if "confirmed" in each]
    print(f"not-converged, confirmed by whole runs: {sum(tried)} of {len(tried)} tried")
    print(f"Processor time: {sum(each.get('seconds', 0) for each in results):.0f} s")


def main():
    os.environ["CI"] = "true"  # or the engine asks its maker's server for the newest version
    chosen = options()
    patterns = chosen.patterns or ["*"]
    names = [name for name in trying.hazard_jobs() if any(fnmatch(name, x) for x in patterns)]
    if chosen.sample:
        random.Random(0).shuffle(names)
        names = names[: chosen.sample]
    if not names:
        raise SystemExit(f"No hazard job in {trying.INSTALLED} matches {' '.join(patterns)}")
    shutil.rmtree(WORK / "jobs", ignore_errors=True)
    trying.copy_jobs(WORK / "jobs")
    (WORK / "results").mkdir(exist_ok=True)
    try_all([x for x in names if not chosen.resume or any(mistakes(x, result_of(x)))], chosen)

    results = {name: result_of(name) for name in names}
    wrong = {name: list(mistakes(name, result)) for name, result in results.items()}
    for name, found in wrong.items():
        for words in found:
            print(f"{name}: {words}")
    print(f"\n{len(names)} jobs of engine {engine_version()}")
    for title, key in (("Trial run", "status"), ("The job itself", "run"), ("Report", "report")):
        counts = Counter(each[key] for each in results.values() if each.get(key))
        print(f"{title}: {', '.join(f'{n} {what}' for what, n in counts.most_common()) or 'none'}")
    print(f"With errors: {sum(bool(errors_in(each)) for each in results.values())}")
    print_counts(results.values())
    print(f"Wrong: {sum(map(bool, wrong.values()))}")
    raise SystemExit(any(wrong.values()))


if __name__ == "__main__":
    main()
