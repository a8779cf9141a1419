"""The time and memory of `oq-ena report` on three sites, of a job of three and of 10,000."""

import re
import shutil
from pathlib import Path

import numpy as np

from job_examples.engine import run_job

from .command import run

ROOT = Path(__file__).parents[1]
WORK = ROOT / ".oq" / "bench" / "report"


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


def main() -> None:
    output = ["--output", WORK / "report.html", "--csv", WORK / "tables"]
    few = run("report", finished("few"), *output)
    print(f"3 sites: {few[0]:.1f} s, {few[1]:.0f} MB", flush=True)
    chosen = [word for site in (17, 5000, 9998) for word in ("--site", site)]
    many = run("report", finished("many", 100), *output, *chosen)
    print(
        f"3 of 10,000 sites: {many[0]:.1f} s, {many[1]:.0f} MB: "
        f"{many[0] / few[0]:.2f} and {many[1] / few[1]:.2f} times"
    )


if __name__ == "__main__":
    main()
