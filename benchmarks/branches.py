"""How closely one `sigma="total"` branch gives the mean of Toro's four, and the time it saves."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from job_examples.engine import run_job
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.results import hazard_curves

ROOT = Path(__file__).parents[1]
WORK = ROOT / ".oq" / "bench" / "branches"
RATES = (2e-3, 4e-4, 1e-4, 1e-5, 1e-6)
#: Wide enough to hold those rates at every site.
LEVELS = '{"PGA": logscale(0.003, 20, 22), "SA(1.0)": logscale(0.002, 10, 22)}'


def processor_seconds() -> float:
    """What the engine and its workers have used. Other work on the machine barely changes it."""
    return os.times().children_user + os.times().children_system


def run(form: str, truncation: float) -> tuple[float, np.ndarray]:
    """The processor time on the map's sites, and the motions by rate, site and measure."""
    folder = WORK / form
    shutil.copytree(ROOT / "job_examples" / "central_us_map", folder, dirs_exist_ok=True)
    make = lt.toro if form == "four" else lt.toro_total
    trees = make().for_region("Faults"), make(magnitude="mLg").for_region("Background")
    lt.write(folder / "gsim_logic_tree.xml", *trees)
    job = folder / "job.ini"
    text, rest = job.read_text().split("intensity_measure_types_and_levels")
    job.write_text(f"{text}intensity_measure_types_and_levels = {LEVELS}{rest.partition('}')[2]}")
    start = processor_seconds()
    store = run_job(job, folder, "--param", f"truncation_level={truncation}")
    seconds = processor_seconds() - start
    motions = []
    for _, curve in hazard_curves(store).query("0 < poe < 1").groupby(["site", "imt"]):
        ln_rate = np.log(-np.log1p(-curve["poe"]) / curve["years"])
        ln_level = np.interp(-np.log(RATES), -ln_rate, np.log(curve["level"]), np.nan, np.nan)
        motions.append(np.exp(ln_level))
    return seconds, np.array(motions).T


def main() -> None:
    for truncation in (2, 3, 99):
        (slow, four), (quick, one) = (run(form, truncation) for form in ("four", "one"))
        print(f"\ntruncation_level {truncation}: {slow:.0f} against {quick:.0f} processor seconds")
        percent = 100 * (one / four - 1)
        table = {
            "curves": np.isfinite(percent).sum(axis=1),
            "lowest %": np.nanmin(percent, axis=1),
            "median %": np.nanmedian(percent, axis=1),
            "highest %": np.nanmax(percent, axis=1),
        }
        print(pd.DataFrame(table, index=pd.Index(RATES, name="annual rate")).round(1), flush=True)


if __name__ == "__main__":
    main()
