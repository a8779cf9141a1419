"""Our disaggregation against the engine's job, and with ten times the ruptures.

Each runs in one process, and times are without start-up. It fails if a limit is missed.
"""

import multiprocessing
import re
import resource
import shutil
import sys
import time
from pathlib import Path

import h5py
import numpy as np

from job_examples.engine import run_job
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.results.datastore.ruptures import stored_rows

from .jobs import copy_example

SETTINGS = """
use_rates = true
mag_bin_width = 0.5
distance_bin_width = 20
coordinate_bin_width = 90
num_epsilon_bins = 12
epsilon_star = true
num_rlzs_disagg = 0
individual_rlzs = true
disagg_outputs = Mag_Dist_Eps
"""
LEAST_SPEEDUP, MOST_GROWTH, MOST_GB, MOST_POINTS = 5, 12, 2, 0.5


def classical() -> tuple[Path, Path]:
    """The demo's job.ini at Memphis alone, and its datastore."""
    job = copy_example("new_madrid_toro", "disaggregation", lt.toro())
    text = job.read_text("utf-8")
    # The engine cannot disaggregate a finished job with more sites than it had chunks of rates.
    job.write_text(re.sub(r"(?m)^sites = .*", "sites = -90.05 35.15", text) + SETTINGS, "utf-8")
    return job, run_job(job, job.parent, distribute="no")


def ten_times(path: Path) -> Path:
    """A copy with each rupture ten times, at a tenth of its rate. The engine would take minutes."""
    copy = Path(shutil.copy(path, path.with_name("ten_times.hdf5")))
    with h5py.File(copy, "r+") as file:
        file["rup/occurrence_rate"][:] /= 10
        for name, column in file["rup"].items():
            count = len(column)
            column.resize((10 * count,))
            if name != "probs_occur":  # which is empty for these sources
                column[:] = np.tile(column[:count], 10)
    return copy


def engines(job: Path, parent: Path | None = None) -> tuple[Path, float]:
    """The datastore of the engine's disaggregation, and the time that the engine records for it.

    Started from a finished job, it cannot give the sources' shares.
    """
    text = job.read_text("utf-8").replace("mode = classical", "mode = disaggregation")
    other = job.with_name("disaggregation.ini")
    other.write_text(text + "disagg_by_src = true\n" * (not parent), "utf-8")
    arguments = ["--hc", parent.stem.removeprefix("calc_")] if parent else []
    path = run_job(other, job.parent, *arguments, distribute="no")
    with h5py.File(path) as file:
        times = file["performance_data"][:]
    return path, times["time_sec"][times["operation"] == b"DisaggregationCalculator.run"].sum()


def _ours(path: Path) -> tuple[float, float, int]:
    """The time for all three tables, the process's peak memory in GB, and the stored ruptures."""
    seconds = []
    for _ in range(2):
        start = time.perf_counter()
        with results.open_job(path) as job:
            results.disaggregation(job)
            results.controlling_earthquakes(job)
            results.source_shares(job)
            count = stored_rows(job, 0)
        seconds.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return min(seconds), peak / (1e9 if sys.platform == "darwin" else 1e6), count


def ours(path: Path) -> tuple[float, float, int]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_ours, [path])


def largest_difference(parent: Path, other: Path) -> float:
    """In percentage points, over every site, intensity measure, return period and bin."""
    with h5py.File(other) as file:
        rates = -np.log1p(-file["disagg-rlzs/Mag_Dist_Eps"][:].astype(float))
        edges = [file[f"disagg-bins/{name}"][:] for name in ("Mag", "Dist", "Eps")]
        order = file["best_rlzs"][:]
    with h5py.File(parent) as file:
        mean = np.einsum("s...z,sz->s...", rates, file["weights"][:][order])
    theirs = np.moveaxis(mean / mean.sum(axis=(1, 2, 3), keepdims=True), (4, 5), (1, 2))
    # The engine drops ruptures whose epsilon is below its first edge, though they surely exceed.
    # Ours get a bin of their own, which is left out here too.
    table = results.disaggregation(parent, epsilon_bins=[edges[2][0] - 1, *edges[2]])
    found = [
        np.histogramdd(x[["mag", "distance", "epsilon"]].to_numpy(), edges, weights=x["share"])[0]
        for _, x in table.groupby(["site", "imt", "return_period"], sort=False)
    ]
    shares = [each / each.sum() for each in found]
    return 100 * abs(np.reshape(shares, theirs.shape) - theirs).max()


def main() -> None:
    job, path = classical()
    (whole, theirs), (_, bins_alone) = engines(job), engines(job, path)
    (seconds, _, count), (longer, memory, more) = ours(path), ours(ten_times(path))
    points, speedup = largest_difference(path, whole), theirs / seconds
    growth = longer / seconds
    print(f"{count:,} ruptures: {seconds:.2f} s, and the engine's job {theirs:.1f} s")
    print(f"Its bins alone, with --hc: {bins_alone:.2f} s, {bins_alone / seconds:.1f} times ours")
    print(f"{more:,} ruptures: {longer:.2f} s")
    limits = {
        f"{speedup:.1f} times as quick (at least {LEAST_SPEEDUP})": speedup >= LEAST_SPEEDUP,
        f"within {points:.2g} points in every bin (at most {MOST_POINTS})": points <= MOST_POINTS,
        f"{growth:.1f} times as long for ten times (at most {MOST_GROWTH})": growth <= MOST_GROWTH,
        f"{memory:.2f} GB (under {MOST_GB})": memory < MOST_GB,
    }
    print("\n".join(limits))
    if missed := [words for words, is_met in limits.items() if not is_met]:
        raise SystemExit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
