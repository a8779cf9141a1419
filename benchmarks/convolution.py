"""`check` and `report` on the Memphis job with amplification by convolution, against on rock.

    python -m benchmarks.convolution MODEL

MODEL is a clone of https://github.com/usgs/nshm-cous-2008. It fails if the limit is missed.
"""

import shutil
import sys

import numpy as np

from job_examples.engine import run_job

from . import released

WORK = released.ROOT / ".oq" / "bench" / "convolution"
IMTS = ["PGA", *(f"SA({period})" for period in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0))]
#: Invented: the motion on rock in g, and the median factor at every period.
FACTORS = {0.01: 2.0, 0.3: 1.5, 3: 0.9}
SOIL = f"""
amplification_csv = soil.csv
amplification_method = convolution
vs30_tolerance = -1
soil_intensities = {" ".join(f"{level:.3g}" for level in np.geomspace(0.02, 8, 30))}
"""
MOST = 1.5


def main(model: str) -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    rock, soil = WORK / "rock", WORK / "soil"
    released.oq_ena("usgs-job", model, "--lon", -90.05, "--lat", 35.15, "--output", rock)
    shutil.copytree(rock, soil)
    rows = [["ampcode", "level", *IMTS, *(f"sigma_{imt}" for imt in IMTS)]]
    rows += [
        ["A", str(x), *[str(y)] * len(IMTS), *["0.25"] * len(IMTS)] for x, y in FACTORS.items()
    ]
    table = '#,"vs30_ref=760"\n' + "".join(",".join(row) + "\n" for row in rows)
    (soil / "soil.csv").write_text(table, "utf-8")
    (soil / "job.ini").write_text((rock / "job.ini").read_text("utf-8") + SOIL, "utf-8")

    def costs(command: str) -> list[released.Cost]:
        jobs = [folder / "job.ini" for folder in (soil, rock)]
        if command == "check":
            return [released.oq_ena(command, job) for job in jobs]
        output = "--output", WORK / "report.html"
        return [released.oq_ena(command, run_job(job, job.parent), *output) for job in jobs]

    missed = []
    for command in ("check", "report"):
        on_soil, on_rock = costs(command)
        ratio = on_soil.seconds / on_rock.seconds
        print(
            f"{command}: {on_soil.seconds:.1f} s on soil and {on_rock.seconds:.1f} s on rock: "
            f"{ratio:.2f} times (at most {MOST}), and "
            f"{on_soil.processor_seconds / on_rock.processor_seconds:.2f} in processor time",
            flush=True,
        )
        missed += [command] * (ratio > MOST)
    if missed:
        raise SystemExit(f"Missed: {' and '.join(missed)}")


if __name__ == "__main__":
    main(sys.argv[1])
