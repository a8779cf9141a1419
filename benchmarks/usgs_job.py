"""The time and memory from a list of sites to its report, against the last release.

    python -m benchmarks.usgs_job MODEL [--hundred]

MODEL is a clone of https://github.com/usgs/nshm-cous-2008. The release has no lists, so it writes,
runs and reports on the twelve sites one by one, which takes six minutes. With --hundred, a hundred
sites are compared with ten instead.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from . import released
from .released import Cost

WORK = released.ROOT / ".oq" / "bench" / "usgs_job"

Place = tuple[float, float]


def places(count: int) -> list[Place]:
    """Ten or twelve places over the eastern states, and then the same again a little to the east.

    So a hundred sites have the same sources in reach as ten.
    """
    cities = [
        *((-90.05, 35.15), (-80.0, 32.9), (-90.2, 38.6), (-87.7, 41.8), (-74.0, 40.9)),
        *((-71.3, 42.4), (-84.1, 36.2), (-97.5, 35.5), (-84.4, 33.8), (-92.3, 34.7)),
        *((-77.5, 37.5), (-86.2, 39.8)),
    ]
    cities = cities[: 12 if count == 12 else 10]
    rounds, turns = np.divmod(np.arange(count), len(cities))
    return [
        (round(cities[i][0] + n / 100, 2), cities[i][1]) for n, i in zip(rounds, turns, strict=True)
    ]


def fresh(name: str) -> Path:
    """A folder in which the engine keeps its database and results, and uses only 127.0.0.1."""
    folder = WORK / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    settings = f"[dbserver]\nfile = {folder / 'db.sqlite3'}\nreceiver_host = 127.0.0.1\n"
    (folder / "openquake.cfg").write_text(settings, encoding="utf-8")
    os.environ.update(OQ_DATADIR=str(folder), OQ_CONFIG_FILE=str(folder / "openquake.cfg"))
    return folder


def total(costs: Iterable[Cost]) -> Cost:
    seconds, processor, megabytes, _ = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(processor), max(megabytes), "")


def as_a_list(model: Path, sites: Sequence[Place]) -> Cost:
    folder = fresh(f"list_of_{len(sites)}")
    rows = (f"Site {number},{lon},{lat}\n" for number, (lon, lat) in enumerate(sites, start=1))
    (folder / "sites.csv").write_text("name,lon,lat\n" + "".join(rows), encoding="utf-8")
    jobs = folder / "jobs"
    run = released.oq_ena(
        "usgs-job", model, "--sites", folder / "sites.csv", "--output", jobs, "--run"
    )
    report = released.oq_ena("report", jobs, "--output", folder / "report.html")
    for step, cost in (("written and run", run), ("reported", report)):
        print(
            f"{len(sites)} sites {step}: {cost.seconds:.0f} s, "
            f"{cost.processor_seconds / len(sites):.1f} s of processor time a site, "
            f"{cost.megabytes:.0f} MB in the largest process",
            flush=True,
        )
    return total([run, report])


def one_by_one(model: Path, sites: Sequence[Place]) -> Cost:
    folder, oq, costs = fresh("released"), Path(sys.executable).with_name("oq"), []
    for number, (lon, lat) in enumerate(sites):
        job = folder / str(number)
        place = "--lon", lon, "--lat", lat
        costs += [
            released.oq_ena("usgs-job", model, *place, "--output", job, released=True),
            released.python(
                oq, "engine", "--run", job / "job.ini", "-L", job / "log", released=True
            ),
            released.oq_ena("report", -1, "--output", job / "report.html", released=True),
        ]
    return total(costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--hundred", action="store_true")
    given = parser.parse_args()
    if given.hundred:
        ten, hundred = (as_a_list(given.model, places(count)) for count in (10, 100))
        print(
            f"A hundred sites take {hundred.seconds / ten.seconds:.1f} times as long as ten "
            f"({hundred.processor_seconds / ten.processor_seconds:.1f} in processor time)"
        )
    else:
        then = one_by_one(given.model, places(12))  # first, since the engine prints its log
        now = as_a_list(given.model, places(12))
        print("Twelve sites, from the list to the report:", released.compared(now, then))


if __name__ == "__main__":
    main()
