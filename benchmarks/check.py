"""The time and memory of `oq-ena check`, on each example and on a large job."""

import contextlib
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from job_examples.kappa_branches.run import prepare

ROOT = Path(__file__).parents[1]
WORK = ROOT / ".oq" / "bench" / "check"
SITES, SOURCES = 100_000, 50_000
#: The targets: seconds on an example, and GB on the large job.
SECONDS, GB = 45, 4
POINT = """<pointSource id="p{}" name="p"><pointGeometry><gml:Point><gml:pos>{:.3f} {:.3f}</gml:pos>
</gml:Point><upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth>
</pointGeometry><magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<truncGutenbergRichterMFD aValue="{:.2f}" bValue="1" minMag="5" maxMag="7.5"/>
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist></pointSource>
"""
MODEL = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="grid"><sourceGroup tectonicRegion="Stable Shallow Crust">
{}</sourceGroup></sourceModel></nrml>
"""
JOB = """[general]
calculation_mode = classical
site_model_file = sites.csv
source_model_logic_tree_file = source_model_logic_tree.xml
gsim = ENA_AtkinsonBoore2006
width_of_mfd_bin = 0.1
investigation_time = 50
truncation_level = 3
maximum_distance = 300
intensity_measure_types_and_levels = {"PGA": logscale(0.01, 3, 20),
    "SA(1.0)": logscale(0.01, 3, 20)}
"""
#: The engine's own reading of a job, which prints its seconds without those of the import.
READING = """
import sys, time
from openquake.commonlib import readinput
start = time.perf_counter()
readinput.get_composite_source_model(readinput.get_oqparam(sys.argv[1]))
print(time.perf_counter() - start)
"""


def large_job(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(0)
    sources = rng.uniform([-100, 28, -1], [-75, 48, 1], (SOURCES, 3)).tolist()
    text = "".join(POINT.format(i, *row) for i, row in enumerate(sources))
    (folder / "source_model.xml").write_text(MODEL.format(text), "utf-8")
    shutil.copy(ROOT / "job_examples" / "new_madrid_toro" / "source_model_logic_tree.xml", folder)
    row, column = np.divmod(np.arange(SITES), 400)
    sites = np.column_stack([-98 + column / 20, 32 + row / 20, rng.uniform(200, 1500, SITES)])
    np.savetxt(folder / "sites.csv", sites, "%.2f", ",", header="lon,lat,vs30", comments="")
    (folder / "job.ini").write_text(JOB, "utf-8")
    return folder / "job.ini"


def check(job_ini: Path) -> tuple[float, float, float]:
    """Seconds, processor seconds, and the peak GB of the command and its rehearsal together."""
    command = [str(Path(sys.executable).with_name("oq-ena")), "check", str(job_ini)]
    start, before, peak = time.perf_counter(), psutil.Process().cpu_times(), 0
    with (WORK / "report.json").open("w", encoding="utf-8") as file:
        process = psutil.Popen([*command, "--format", "json"], stdout=file)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.1)
    seconds, after = time.perf_counter() - start, psutil.Process().cpu_times()
    report = json.loads((WORK / "report.json").read_text("utf-8"))
    if report["errors"] or report["warnings"] or report["rehearsal"]["status"] != "finished":
        raise SystemExit(f"{job_ini} did not pass: {report}")
    return seconds, sum(after[2:4]) - sum(before[2:4]), peak / 1e9


def main() -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    for path in sorted((ROOT / "job_examples").glob("*/job.ini")):
        name = path.parent.name
        seconds, busy, _ = check(prepare(WORK / name) if name == "kappa_branches" else path)
        print(
            f"{name}: {seconds:.1f} s, {busy:.1f} s of processor (target {SECONDS} s)", flush=True
        )
    path = large_job(WORK / "large")
    environment = psutil.Process().environ() | {"OQ_DISTRIBUTE": "no"}
    reading = float(subprocess.check_output([sys.executable, "-c", READING, path], env=environment))
    seconds, busy, memory = check(path)
    print(
        f"{SITES:,} sites and {SOURCES:,} sources: {seconds:.1f} s, {busy:.1f} s of processor, "
        f"{memory:.2f} GB. The engine reads it in {reading:.1f} s "
        f"(targets {2 * reading + SECONDS:.0f} s and {GB} GB)"
    )


if __name__ == "__main__":
    main()
