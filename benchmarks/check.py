"""The time of `oq-ena check` against the last release, on each example, and on a large job.

    python -m benchmarks.check [MODEL]

MODEL is a clone of https://github.com/usgs/nshm-cous-2008, to try a job from `usgs-job` too. It
fails if a limit is missed.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np

from job_examples.kappa_branches.run import prepare

from . import released

ROOT = released.ROOT
WORK = ROOT / ".oq" / "bench" / "check"
SITES, SOURCES = 100_000, 50_000
#: The limits: a ratio on an example, and seconds on a USGS job and on the large one.
MOST, USGS_SECONDS, TIMEOUT = 2, 60, 120
#: The command's own start, before its clock does.
START = 15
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


def check(job_ini: Path, is_sound: bool = True) -> released.Cost:
    cost = released.oq_ena("check", job_ini, "--format", "json", "--timeout", TIMEOUT)
    report = json.loads(cost.output)
    if (is_sound and report["warnings"]) or report["rehearsal"]["status"] != "finished":
        raise SystemExit(f"{job_ini} did not pass: {report}")
    said = (each for each in report["findings"] if "converge" in each["code"])
    return cost._replace(output="".join(f"\n    {each['problem']}" for each in said))


def main(model: str = "") -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    missed = []
    for path in sorted((ROOT / "job_examples").glob("*/job.ini")):
        name = path.parent.name
        job = prepare(WORK / name) if name == "kappa_branches" else path
        now, then = check(job), released.oq_ena("check", job, released=True)
        print(f"{name}: {released.compared(now, then)}{now.output}", flush=True)
        missed += [name] * (now.seconds > MOST * then.seconds)
    jobs = {f"{SITES:,} sites, {SOURCES:,} sources": (large_job(WORK / "large"), TIMEOUT + START)}
    if model:
        released.oq_ena(
            "usgs-job", model, "--lon", -90.05, "--lat", 35.15, "--output", WORK / "usgs"
        )
        jobs["The USGS job for Memphis"] = WORK / "usgs" / "job.ini", USGS_SECONDS
    for name, (job, most) in jobs.items():
        cost = check(job, is_sound=job.parent.name != "large")  # whose far sites need more range
        print(
            f"{name}: {cost.seconds:.1f} s (at most {most}), {cost.megabytes:.0f} MB{cost.output}"
        )
        missed += [name] * (cost.seconds > most)
    if missed:
        raise SystemExit(f"Missed: {', '.join(missed)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
