"""The finite fault against Atkinson and Boore 2006: `python -m benchmarks.finite_fault`.

It takes over ten minutes, and exits with 1 if a target is missed. The tests share its comparisons.
It compares the mean of the records at single cells, and the refit of eq. 5. For a cell at 10 km, a
fault deeper than 7 km is raised to that. The refit is judged by its predictions, since very
different coefficients give much the same ones.
"""

import argparse
import itertools
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from matplotlib.figure import Figure
from openquake.hazardlib.imt import from_string
from scipy.optimize import brentq

from oq_ena_gsims.ena import atkinson_boore_2006 as paper
from oq_ena_gsims.plots.figure import legend_below, style
from oq_ena_gsims.stochastic import Table, preset, read_table, record_peaks
from oq_ena_gsims.stochastic.finite_fault.record import generator, record_at
from oq_ena_gsims.stochastic.finite_fault.rupture import (
    Rupture,
    closest_distance,
    draw_rupture,
    site_position,
)

from .point_source import show

PUBLISHED = {"ab2006_hard_rock": paper.HARD_ROCK, "ab2006_bc": paper.BC}
#: The most that |mean|, rms and the largest residual may be, in log10.
CELLS_RANDOMISED = (0.05, 0.07, 0.18)
CELLS_MEDIANS = (0.06, 0.08, 0.22)
REFIT = (0.03, 0.05, 0.15)
STRESS = (0.03, 0.03, 0.03)
#: The command, without the rest of `oq-ena`.
SIMULATE = [sys.executable, "-c", "from oq_ena_gsims.cli.simulate import simulate; simulate()"]


def published(name: str, measures: Sequence[str], M: float, R: Any, stress: float = 140) -> Any:
    """log10 of g or cm/s from eq. 5 and 6, in a row for each measure."""
    C = PUBLISHED[name].columns([from_string(measure) for measure in measures])
    return paper.ln_rock(C, float(M), np.atleast_1d(R).astype(float), stress) / math.log(10)


def site_at(rupture: Rupture, rrup: float, azimuth: float) -> Any:
    def miss(distance: float) -> float:
        return closest_distance(rupture, site_position(rupture, distance, azimuth)) - rrup

    return site_position(rupture, brentq(miss, 0, rrup + rupture.length + rupture.width), azimuth)


def mean_log_peaks(model: Any, M: float, rrup: float, trials: int) -> pd.Series:
    """The mean of log10 over the azimuths and trials, with every site at one rupture distance."""
    rows = []
    for azimuth, trial in itertools.product(model.design_azimuths_deg, range(trials)):
        rng = generator(model.seed, M, rrup, azimuth, trial)
        rupture = draw_rupture(model, M, rng)
        if rrup <= 10:  # no site is that near a deep fault
            rupture = replace(rupture, top=min(rupture.top, 7))
        record = record_at(model, rupture, site_at(rupture, rrup, azimuth), rng)
        rows.append(record_peaks(record.acceleration_g, record.time_step_s, model.periods_s))
    return np.log10(pd.DataFrame(rows)).mean()


def cell_residuals(name: str, trials: int, **inputs: Any) -> pd.DataFrame:
    """log10(simulated / eq. 5) at 12 scenarios. Without PGV, these are the 48 cells."""
    model, rows = preset(name, periods_s=[0.2, 1, 2], **inputs), {}
    for M, R in itertools.product((5, 6, 7, 7.5), (10, 50, 200)):
        ours = mean_log_peaks(model, M, R, trials)
        rows[M, R] = ours - published(name, ours.index, M, R)[:, 0]
    return pd.DataFrame(rows).T


def stress_residuals(magnitudes: Sequence[float], trials: int) -> pd.DataFrame:
    """The effect of doubling Table 1's stress, averaged over three distances, less eq. 6."""
    name, rows = "ab2006_hard_rock", {}
    single, double = (preset(name, aleatory=False, stress_bars=bars) for bars in (140, 280))
    for M in magnitudes:
        effects = [
            mean_log_peaks(double, M, R, trials) - mean_log_peaks(single, M, R, trials)
            for R in (20, 50, 200)
        ]
        ours = pd.DataFrame(effects).mean()
        theirs = published(name, ours.index, M, 50, 280) - published(name, ours.index, M, 50)
        rows[M] = ours - theirs[:, 0]
    return pd.DataFrame(rows).T


def refit_residuals(table: Table) -> pd.DataFrame:
    """log10(our eq. 5 / theirs), with a row for each of the paper's magnitudes and distances."""
    design, measures = preset(table.model.preset), list(table.medians)
    rows: dict[tuple[float, float], Any] = {}
    R = np.array(design.design_distances_km)
    for M in design.design_magnitudes:
        [i] = np.flatnonzero(table.magnitudes == M)
        theirs = published(table.model.preset, measures, M, R)
        # As the engine interpolates, so that this is what a hazard job would get.
        ours = np.log10([np.interp(R, table.distances_km, table.medians[m][i]) for m in measures])
        rows |= {(M, distance): row for distance, row in zip(R, (ours - theirs).T, strict=True)}
    return pd.DataFrame(rows, measures).T.rename_axis(["M", "R"])


def central(residuals: pd.DataFrame) -> pd.DataFrame:
    return residuals.query("5 <= M <= 7.5 and 10 <= R <= 200")


def show_apart(label: str, residuals: pd.DataFrame, limits: Any = None) -> list[bool]:
    return [
        show(f"{label}, PGA and SA", residuals.drop(columns="PGV"), limits),
        show(f"{label}, PGV", residuals["PGV"], limits),
    ]


def run_design(name: str, trials: int, folder: Path) -> tuple[Table, bool]:
    """Run the command on two workers, and measure it together with them."""
    model, output, config = (folder / f"{name}.{suffix}" for suffix in ("toml", "hdf5", "cfg"))
    model.write_text(f'preset = "{name}"\ntrials = {trials}\n', encoding="utf-8")
    config.write_text("[distribution]\nnum_cores = 2\n", encoding="utf-8")
    settings = {"CI": "true", "OQ_CONFIG_FILE": str(config), "OQ_DISTRIBUTE": "processpool"}
    start, before, memory = time.perf_counter(), os.times(), 0
    command = psutil.Popen([*SIMULATE, model, "--output", output], env=os.environ | settings)
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [command, *command.children(recursive=True)]
            memory = max(memory, sum(process.memory_info().rss for process in family))
        time.sleep(0.2)
    if command.returncode:
        raise subprocess.CalledProcessError(command.returncode, command.args)
    wall, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
    met = wall < 600 and memory < 2e9
    print(
        f"{name}, {1920 * trials:,} records: {wall:.0f} s wall, {cpu:.0f} s CPU, "
        f"{memory / 1e9:.2f} GB in all processes  {'met' if met else 'MISSED'}: 600 s, 2 GB"
    )
    return read_table(output), met


def check_refit(table: Table) -> list[bool]:
    assert table.fit is not None
    residuals, sigma = refit_residuals(table), table.fit["sigma_log10"]
    met = bool((abs(sigma - 0.30) <= 0.03).all())
    print(
        f"sigma {sigma.min():.3f} to {sigma.max():.3f}  {'met' if met else 'MISSED'}: 0.30 ± 0.03"
    )
    show_apart("refit, whole design", residuals)
    return [met, *show_apart("refit, M 5-7.5 at 10-200 km", central(residuals), REFIT)]


def plot(tables: Sequence[Table]) -> Figure:
    figure = Figure(figsize=(10, 5.5), layout="constrained")
    measures = ("PGA", "PGV", "SA(0.1)", "SA(1.0)", "SA(5.0)")
    rows = figure.subplots(len(tables), len(measures), sharex=True, sharey=True, squeeze=False)
    for row, table in zip(rows, tables, strict=True):
        residuals = refit_residuals(table)
        for axes, measure in zip(row, measures, strict=True):
            axes.axvspan(10, 200, color="0.93")
            axes.axhline(0, color="grey", linewidth=0.8)
            for i, M in enumerate((4, 5, 6, 7, 8)):
                axes.semilogx(residuals.loc[M, measure], label=f"M {M}", **style(i, 4))
            axes.set_title(measure, fontsize=10)
        row[0].set_ylabel(f"{table.model.preset}\nlog10(refitted / published)")
    rows[-1, len(measures) // 2].set_xlabel("Rupture distance (km)")
    legend_below(figure, "Shaded: 10 to 200 km, where the tolerances apply")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("cells", "stress", "design"), help="run one part")
    parser.add_argument("--plot", type=Path, help="save a plot of the refits' residuals here")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the refits' tables")
    arguments, met = parser.parse_args(), []

    print("log10(simulated / published): mean / rms / largest")
    if arguments.only in (None, "cells"):
        for name in PUBLISHED:
            medians = cell_residuals(name, 25, aleatory=False)
            # PGV is shown but does not fail the run: on hard rock it is known to miss narrowly,
            # as the manual says. The paper's fit is to randomised records, which run higher.
            met.append(show_apart(f"{name}, cells, medians", medians, CELLS_MEDIANS)[0])
            met += show_apart(f"{name}, cells, random", cell_residuals(name, 50), CELLS_RANDOMISED)
    if arguments.only in (None, "stress"):
        met += show_apart("doubled stress, M 5-7.5", stress_residuals((5, 6, 7, 7.5), 3), STRESS)
        show_apart("doubled stress, M 4 and 8", stress_residuals((4, 8), 1))
    if arguments.only in (None, "design"):
        tables = []
        with tempfile.TemporaryDirectory() as folder:
            # B/C costs the same a record, so a quarter of its design is enough to check the fit.
            for name, trials in (("ab2006_hard_rock", 20), ("ab2006_bc", 5)):
                table, in_time = run_design(name, trials, arguments.keep or Path(folder))
                met += [in_time, *check_refit(table)]
                tables.append(table)
        if arguments.plot:
            plot(tables).savefig(arguments.plot, dpi=90)
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
