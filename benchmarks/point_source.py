"""The point source against the printed tables and pyrvt: `python -m benchmarks.point_source`.

It exits with 1 if a target is missed. The tests share its comparisons, but not its timing.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pyrvt.motions import RvtMotion
from pyrvt.peak_calculators import BooreJoyner1984

import oq_ena_gsims
from oq_ena_gsims.core.inputs import Array
from oq_ena_gsims.ena.atkinson_boore_1995 import INFERRED_PERIODS
from oq_ena_gsims.stochastic import fourier_spectrum, point_source, point_source_peaks, preset, rvt

G = 980.665
PRINTED = Path(oq_ena_gsims.__file__).parent / "ena" / "data"
#: Each preset's printed tables, and their unit in g.
TABLES = {
    "frankel1996_bc": ("frankel_1996.csv", 1),
    "ab1995_bc": ("atkinson_boore_1995_bc.csv", 1),
    "ab1995_hard_rock": ("atkinson_boore_1995_hard_rock.csv", 1 / G),
}
#: The most that |mean|, rms and the largest residual may be, in log10.
EACH_BC_TABLE = (0.003, 0.005, 0.01)
HARD_ROCK_SHORT_PERIODS = (0.015, 0.025, 0.10)
HARD_ROCK_POOLED = (0.015, 0.04, 0.30)


def residuals(name: str, **inputs: Any) -> pd.DataFrame:
    """log10(simulated / printed), in a row for every printed cell. PGA's period is 0."""
    file, unit = TABLES[name]
    wide = pd.read_csv(PRINTED / file, comment="#")
    cells = wide.melt(["table", "period_s", "log_r"], var_name="M", value_name="printed")
    cells["M"] = cells["M"].astype(float)
    cells["period_s"] = (
        cells["period_s"].replace("PGA", "0").astype(float).replace(INFERRED_PERIODS)
    )
    return _compared(cells, unit, name, **inputs)


def usgs_residuals(reference: Path) -> pd.DataFrame:
    """Likewise against the USGS's hard-rock cells of Frankel et al. 1996, which no paper prints."""
    cells = pd.read_csv(reference / "usgs" / "frankel-hard-rock.csv")
    cells = cells.rename(columns={"mag": "M", "log10_rhypo_km": "log_r", "log10_g": "printed"})
    cells["period_s"] = cells["imt"].str.extract(r"\((.*)\)")[0].astype(float).fillna(0)
    return _compared(cells.assign(table="USGS"), 1, "frankel1996_hard_rock")


def _compared(cells: pd.DataFrame, unit: float, name: str, **inputs: Any) -> pd.DataFrame:
    model = preset(name, periods_s=sorted(set(cells["period_s"]) - {0}), **inputs)
    peaks = point_source_peaks(model, cells["M"], 10 ** cells["log_r"])
    ours = [peaks[f"SA({T})" if T else "PGA"][i] for i, T in enumerate(cells["period_s"])]
    return cells.assign(residual=np.log10(np.array(ours) / unit) - cells["printed"])


def statistics(residual: Any) -> tuple[float, float, float]:
    """The mean, the rms and the largest size."""
    x = np.asarray(residual)
    return float(x.mean()), float(np.sqrt((x**2).mean())), float(abs(x).max())


def within(residual: Any, limits: tuple[float, float, float]) -> bool:
    return bool((np.abs(statistics(residual)) <= limits).all())


def show(label: str, residual: Any, limits: tuple[float, float, float] | None = None) -> bool:
    met = limits is None or within(residual, limits)
    verdict = "" if limits is None else f"  {'met' if met else 'MISSED'}: {limits}"
    print("{:<52}{:+.4f} / {:.4f} / {:.4f}".format(label, *statistics(residual)) + verdict)
    return met


def short_periods(cells: pd.DataFrame) -> pd.Series:
    """PGA to 0.5 s, less A11 beyond 200 km, where the printed table drops by 0.12 unexplained."""
    dropped = (cells["table"] == "A11") & (cells["log_r"] > 2.31)
    return cells["residual"][(cells["period_s"] <= 0.5) & ~dropped]


def pyrvt_peaks(f: Array, amplitudes: Array, duration: float, periods: Any) -> list[float]:
    """PGA, PGV and SA in g and cm/s, from a spectrum in cm/s."""
    motion = RvtMotion(f, amplitudes, duration, peak_calculator=BooreJoyner1984())
    sa = motion.calc_osc_accels(1 / np.asarray(periods), 0.05)
    return [motion.calc_peak() / G, motion.calc_peak(1 / (2 * np.pi * f)), *(sa / G)]


def best_times(run: Callable[[], Any], repeats: int) -> tuple[float, float]:
    """The least wall time and the least CPU time, in seconds."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        run()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = np.min(times, axis=0)
    return wall, cpu


def race(model: Any) -> bool:
    """pyrvt is handed the spectra ready made, while our time includes making them."""
    M, R = (x.ravel() for x in np.meshgrid(np.linspace(4.4, 8.2, 20), np.geomspace(10, 1000, 21)))
    f = rvt.FREQUENCIES
    spectra = point_source.source_spectrum(model, M, f) * point_source.diminution(model, R, f)
    spectra *= fourier_spectrum.site_term(model, f, model.kappa_s)
    scenarios = list(zip(spectra, point_source.duration(model, M, R), strict=True))

    def theirs() -> Array:
        return np.array([pyrvt_peaks(f, A, T, model.periods_s) for A, T in scenarios]).T

    def ours() -> Array:
        return np.array(list(point_source_peaks(model, M, R).values()))

    difference = abs(ours() / theirs() - 1).max()
    (our_wall, our_cpu), (their_wall, their_cpu) = best_times(ours, 30), best_times(theirs, 3)
    met = difference <= 1e-3 and their_wall / our_wall >= 50
    print(
        f"PGA, PGV and {len(model.periods_s)} periods: {our_wall * 1e3:.1f} ms (CPU "
        f"{our_cpu * 1e3:.1f}) against {their_wall * 1e3:.0f} ms (CPU {their_cpu * 1e3:.0f}), "
        f"{their_wall / our_wall:.0f} times quicker; largest difference {difference:.1e}  "
        f"{'met' if met else 'MISSED'}: 50 times, 1e-3"
    )
    return met


def plot(by_preset: dict[str, pd.DataFrame]) -> Figure:
    figure = Figure(figsize=(10, 2.5 * len(by_preset)), layout="constrained")
    rows: Any = figure.subfigures(len(by_preset))
    for row, (name, cells) in zip(rows, by_preset.items(), strict=True):
        tables = cells.groupby(["table", "period_s"])
        row.suptitle(name)
        panels = row.subplots(1, len(tables), sharey=True)
        for axes, ((table, T), part) in zip(panels, tables, strict=True):
            dots = axes.scatter(
                10 ** part["log_r"], part["residual"], 4, part["M"], vmin=4.4, vmax=8.2
            )
            axes.set_title(f"{table}\n{f'{T:g} s' if T else 'PGA'}", fontsize=9)
            axes.set_xscale("log")
            axes.set_xticks([10, 100], ["10", "100"])
            axes.axhline(0, color="grey", linewidth=0.8)
        panels[0].set_ylabel("log10(simulated / printed)")
        row.supxlabel("Hypocentral distance (km)", fontsize=10)
        row.colorbar(dots, ax=panels, label="Magnitude", pad=0.01)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="save a plot of the residuals here")
    picture = parser.parse_args().plot

    print("log10(simulated / printed): mean / rms / largest")
    by_preset, met = {name: residuals(name) for name in TABLES}, []
    for name, cells in by_preset.items():
        limits = EACH_BC_TABLE if name.endswith("_bc") else None
        met += [show(f"{name} {t}", part["residual"], limits) for t, part in cells.groupby("table")]
    rock = by_preset["ab1995_hard_rock"]
    met.append(show("ab1995_hard_rock, PGA to 0.5 s", short_periods(rock), HARD_ROCK_SHORT_PERIODS))
    met.append(show("ab1995_hard_rock, all", rock["residual"], HARD_ROCK_POOLED))
    if reference := os.environ.get("OQ_ENA_REFERENCE"):
        cells = by_preset["frankel1996_hard_rock"] = usgs_residuals(Path(reference))
        met.append(
            show("frankel1996_hard_rock, the USGS's files", cells["residual"], EACH_BC_TABLE)
        )
    if picture:
        plot(by_preset).savefig(picture, dpi=90)

    print("\nAgainst pyrvt on 20 magnitudes by 21 distances")
    met.append(race(preset("frankel1996_bc", periods_s=[0.1, 0.2, 0.3, 0.5, 1, 2])))
    met.append(race(preset("frankel1996_bc")))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
