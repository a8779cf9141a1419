"""The time and memory of `oq-ena report`.

    python -m benchmarks.report [MODEL]

It reports on three sites, of a job of three and of 10,000. With MODEL, a clone of
https://github.com/usgs/nshm-cous-2008, it first reports on Memphis: against the last release, and
with all four design spectra. It fails if a limit is missed. `benchmarks.convolution` has a job on
soil, and `benchmarks.usgs_job` a list of sites.
"""

import re
import shutil
import sys
from pathlib import Path

import numpy as np

from job_examples.engine import run_job

from . import released
from .command import run

ROOT = Path(__file__).parents[1]
WORK = ROOT / ".oq" / "bench" / "report"
DESIGN = ("risk-targeted", "performance-based", "conditional", "controlling-earthquakes")
#: The most of the release's time, and the most seconds that the design spectra may add.
MOST_PART, MOST_ADDED = 0.5, 5


def finished(name: str, side: int = 0) -> Path:
    """The demo's job, or the same on a square of sites, `side` by `side`."""
    job = shutil.copytree(
        ROOT / "job_examples" / "new_madrid_toro", WORK / name, dirs_exist_ok=True
    )
    job /= "job.ini"
    if side:
        lons, lats = np.meshgrid(np.linspace(-92, -86, side), np.linspace(34, 40, side))
        places = np.column_stack([lons.ravel(), lats.ravel()])
        np.savetxt(job.with_name("sites.csv"), places, "%.4f", ",", header="lon,lat", comments="")
        text = re.sub(r"(?m)^sites = .*", "sites_csv = sites.csv", job.read_text("utf-8"))
        # Coarser sources, so that the job takes a minute. It stores as many rates either way.
        text = text.replace("discretization = 10", "discretization = 150")
        job.write_text(text.replace("mesh_spacing = 1", "mesh_spacing = 5"), "utf-8")
    return run_job(job, job.parent)


def memphis(model: str) -> bool:
    """Whether the limits are met. The release writes the job, so that both can read it."""
    shutil.rmtree(folder := WORK / "memphis", ignore_errors=True)
    WORK.mkdir(parents=True, exist_ok=True)
    place = "--lon", -90.05, "--lat", 35.15
    released.oq_ena("usgs-job", model, *place, "--output", folder, released=True)
    command = "report", run_job(folder / "job.ini", folder), "--output", folder / "report.html"
    flags = [word for kind in DESIGN for word in ("--design", kind)]
    now, then, designed = (
        min(released.oq_ena(*command, *more, released=is_old) for _ in range(2))
        for more, is_old in (([], False), ([], True), (flags, False))
    )
    print(f"Memphis: {released.compared(now, then)}, at most {MOST_PART}. {now.megabytes:.0f} MB")
    added = designed.seconds - now.seconds
    print(f"The four design spectra add {added:.1f} s, at most {MOST_ADDED}", flush=True)
    return now.seconds <= MOST_PART * then.seconds and added < MOST_ADDED


def main(model: str = "") -> None:
    is_met = not model or memphis(model)
    output = ["--output", WORK / "report.html", "--csv", WORK / "tables"]
    few = run("report", finished("few"), *output)
    print(f"3 sites: {few[0]:.1f} s, {few[1]:.0f} MB", flush=True)
    chosen = [word for site in (17, 5000, 9998) for word in ("--site", site)]
    many = run("report", finished("many", 100), *output, *chosen)
    print(
        f"3 of 10,000 sites: {many[0]:.1f} s, {many[1]:.0f} MB: "
        f"{many[0] / few[0]:.2f} and {many[1] / few[1]:.2f} times"
    )
    if not is_met:
        raise SystemExit("Missed a limit on Memphis")


if __name__ == "__main__":
    main(*sys.argv[1:])
