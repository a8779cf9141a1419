"""How closely one `sigma="total"` branch gives the mean of Toro's four, and the time it saves."""

import numpy as np
import pandas as pd

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.results import hazard_curves

from .jobs import copy_example, timed_job

RATES = (2e-3, 4e-4, 1e-4, 1e-5, 1e-6)
#: Wide enough to hold those rates at every site.
LEVELS = '{"PGA": logscale(0.003, 20, 22), "SA(1.0)": logscale(0.002, 10, 22)}'


def run(form: str, truncation: float) -> tuple[float, np.ndarray]:
    """The processor time on the map's sites, and the motions by rate, site and measure."""
    make = lt.toro if form == "four" else lt.toro_total
    trees = make().for_region("Faults"), make(magnitude="mLg").for_region("Background")
    job = copy_example("central_us_map", form, *trees)
    text, rest = job.read_text("utf-8").split("intensity_measure_types_and_levels")
    job.write_text(
        f"{text}intensity_measure_types_and_levels = {LEVELS}{rest.partition('}')[2]}", "utf-8"
    )
    store, seconds = timed_job(job, "--param", f"truncation_level={truncation}")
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
