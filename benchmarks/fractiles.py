"""How far `results.fractiles` of Toro's branches are from the engine's runs at `epsilon`."""

import re
from pathlib import Path
from statistics import NormalDist

import h5py
import numpy as np

from job_examples.engine import run_job
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results

from .jobs import copy_example

QUANTILES = (0.05, 0.16, 0.5, 0.84, 0.95)
#: Memphis, St Louis, and two sites 2 and 15 km from the fault.
SITES = "-90.05 35.15, -90.2 38.6, -89.56 36.4, -89.71 36.4"
OPTIONS: dict[str, dict] = {"hard rock": {}, "B/C with the cap": {"site": "bc", "cap": True}}
#: Return periods in years.
SPANS = ((100, 100_000), (100_000, 10_000_000))


def finished(label: str, tree: lt.Tree, setting: str) -> Path:
    """The demo's job, at `SITES`, with coarser sources."""
    job = copy_example("new_madrid_toro", label, tree)
    text = re.sub(r"(?m)^sites = .*", f"sites = {SITES}", job.read_text("utf-8"))
    text = text.replace("discretization = 10", "discretization = 40")
    text = text.replace("SA(0.04)", "SA(0.15)")  # B/C starts at 0.1 s
    job.write_text(f"{text}{setting}\n", "utf-8")
    return run_job(job, job.parent, distribute="no")


def main() -> None:
    for name, options in OPTIONS.items():
        moved = ({"epsilon": NormalDist().inv_cdf(q)} | options for q in QUANTILES)
        exact = lt.Tree("epsilon", [lt.Branch("ENA_ToroEtAl1997", 0.2, each) for each in moved])
        with h5py.File(finished("epsilon", exact, "individual_rlzs = true")) as file:
            expected = file["hcurves-rlzs"][:].ravel().astype(float)
        for most in (10, 1):
            tree = lt.toro().with_options(**options)
            ours = results.fractiles(
                finished("four", tree, f"max_sites_disagg = {most}"), QUANTILES
            )
            worst = []
            for span in SPANS:
                periods = list(np.geomspace(*span, 40))
                a, b = (
                    results.design_motions(x, periods) for x in (ours, ours.assign(poe=expected))
                )
                error = (a["level"] / b["level"] - 1).abs().max()
                worst.append(f"{100 * error:.2g}% to {span[1]:,} yr")
            print(f"{name}, {', '.join(ours['rule'].unique())}: {', '.join(worst)}", flush=True)


if __name__ == "__main__":
    main()
