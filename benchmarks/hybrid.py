"""Host to target, against pyrvt and Campbell 2003: `python -m benchmarks.hybrid`.

It exits with 1 if a target is missed. The tests share its comparisons, but not its timing.
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pyrvt.motions import SourceTheoryMotion

from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.plots.figure import legend_below, style
from oq_ena_gsims.stochastic import SimulationWarning, Table, hybrid_model, preset, simulate_table

EAST, WEST = "campbell2003_east", "campbell2003_west"
#: Three of Campbell's four hosts, each on its generic rock. The fourth is his relation of 1997.
HOSTS = (
    "WNA_AbrahamsonSilva1997:site=rock",
    "WNA_SadighEtAl1997:site=rock",
    "WNA_CampbellBozorgnia2003:site=generic_rock",
)
#: Those of Campbell's periods that all three give.
PERIODS = (0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4)
MAGNITUDES, DISTANCES = np.arange(5, 8.1, 0.5), np.array([1, 2, 3, 5, 7, 10, 20, 30, 40, 50, 70.0])
MOST_RMS, MOST_RATIO_ERROR, MOST_SECONDS = 0.15, 0.03, 10
MOVED = f'host = "{EAST}"\npreset = "{EAST}"\nkappa_s = 0.012\n'
TIMED = {
    "Toro": 'relation = "ENA_ToroEtAl1997"',
    "Toro, 0.01 to 10 s": 'relation = "ENA_ToroEtAl1997:spectrum=extended"',
}
#: Known to miss the limit narrowly, as the manual says, so it does not fail the run. The engine's
#: code takes each of its 118 measures and 52 magnitudes in turn.
SLOWEST = 'relation = "BooreEtAl2014"\ninputs = {rake = 0, vs30 = 760}'


def tabulated(model: Any) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        return simulate_table(model, Path(folder) / "table.hdf5")


def at(table: Table, M: Sequence[float] | Any, R: Any) -> Any:
    """Medians by measure, magnitude and distance, at some of the table's own magnitudes."""
    rows = [table.magnitudes.tolist().index(each) for each in M]
    planes = table.medians.values()
    return np.array([[np.interp(R, table.distances_km, x[i]) for i in rows] for x in planes])


def pyrvt_peaks(M: float, R: float, depth: float, region: str, kappa: float | None = None) -> Any:
    """PGA and SA at PERIODS, from pyrvt's own spectrum and its own copy of Campbell's inputs."""
    f, stress = np.geomspace(0.005, 1000, 1024), {"cena": 150, "wna": 100}[region]
    motion = SourceTheoryMotion(M, R, region, stress, depth, "BJ84", freqs=f)
    if kappa:
        motion.site_atten = kappa
        motion.calc_fourier_amps(f)
    return np.array([motion.calc_peak(), *motion.calc_osc_accels(1 / np.array(PERIODS))])


def ratio_errors(M: Sequence[float], R: Sequence[float]) -> dict[str, float]:
    """The largest relative error in a table over its relation, against pyrvt's ratio."""
    ranges: Any = {"table_magnitude_range": (M[0], M[-1]), "table_distance_range_km": (R[0], R[-1])}
    errors = {}
    for relation, host, kappa, depth in (
        ("ENA_ToroEtAl1997", EAST, 0.002, 8),
        ("ENA_Campbell2003", EAST, 0.04, 0),
        ("ENA_Campbell2003", WEST, None, 0),
    ):
        target = preset(EAST, kappa_s=kappa or 0.006)
        periods = [T for T in PERIODS if T <= 2]
        table = tabulated(hybrid_model(relation, host, target, periods_s=periods, **ranges))
        grid: Any = {"mag": np.array(M)[:, None], table.distance_metric: R}
        ours = at(table, M, R) / ground_motions(relation, list(table.medians), **grid).median
        theirs = [
            pyrvt_peaks(m, r, depth, "cena", kappa)
            / pyrvt_peaks(m, r, depth, "cena" if host == EAST else "wna")
            for m, r in itertools.product(M, R)
        ]
        error = ours.reshape(len(ours), -1) / np.transpose(theirs)[: len(ours)] - 1
        errors[f"{relation}, {host} to the east with kappa {target.kappa_s:g}"] = abs(error).max()
    return errors


def regenerated(rakes: Sequence[float] = (0,)) -> pd.DataFrame:
    """Our western relations moved east and averaged in logs, beside `ENA_Campbell2003`."""
    keys: Any = {"table_magnitude_range": (5, 8), "table_distance_range_km": (1, 70)}
    tables = [
        tabulated(hybrid_model(each, WEST, EAST, inputs={"rake": rake}, periods_s=PERIODS, **keys))
        for each, rake in itertools.product(HOSTS, rakes)
    ]
    names = list(tables[0].medians)
    ours = np.exp(np.mean([np.log(at(table, MAGNITUDES, DISTANCES)) for table in tables], axis=0))
    his = ground_motions("ENA_Campbell2003", names, mag=MAGNITUDES[:, None], rrup=DISTANCES).median
    index = pd.MultiIndex.from_product([names, MAGNITUDES, DISTANCES], names=["imt", "M", "R"])
    columns = {"regenerated": ours, "published": his, "residual": np.log(ours / his)}
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index)


def rms(residual: Any) -> float:
    return float(np.sqrt(np.mean(np.square(residual))))


def plot(cells: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 6.2), layout="constrained")
    names = ["PGA", "SA(0.2)", "SA(1.0)"]
    layout: Any = [names, ["all"] * 3]
    panels = figure.subplot_mosaic(layout, height_ratios=[3, 2])
    for name in names:
        axes = panels[name]
        for i, M in enumerate((5, 6, 7, 8)):
            curves = cells.xs((name, M), level=("imt", "M"))
            axes.loglog(curves["published"], color=style(i)["color"])
            axes.loglog(curves["regenerated"], linestyle="", label=f"M {M}", **style(i, 0))
        axes.set(title=name, xlabel="Rupture distance (km)", ylim=(1e-3, 4))
    panels["PGA"].set_ylabel("Median (g)")
    by_measure = dict(iter(cells["residual"].groupby("imt", sort=False)))
    axes = panels["all"]
    axes.boxplot(list(by_measure.values()), whis=(0, 100))
    axes.set_xticklabels([name.removeprefix("SA(").removesuffix(")") for name in by_measure])
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xlabel="Period (s)", ylabel="ln(regenerated / published)")
    axes.set_title(
        f"Quartiles and extremes, M 5 to 8 and 1 to 70 km: rms {rms(cells['residual']):.3f}"
    )
    figure.suptitle(
        "Campbell 2003 (lines), and three western relations adjusted to the east (markers)"
    )
    legend_below(figure)
    return figure


def command_times(text: str) -> tuple[float, float]:
    """The wall and CPU seconds of the whole command, with its start."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.toml").write_text(f"{MOVED}{text}\n", encoding="utf-8")
        command = [str(Path(sys.executable).with_name("oq-ena")), "simulate", "model.toml"]
        start, before = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(
            [*command, "--output", "table.hdf5"], cwd=folder, check=True, capture_output=True
        )
        return time.perf_counter() - start, sum(os.times()[2:4]) - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="save the plot against Campbell 2003 here")
    picture, met = parser.parse_args().plot, []
    # Campbell took his hosts to 70 km, which is a little past one's range.
    warnings.filterwarnings("ignore", "The target's path", SimulationWarning)

    def report(text: str, value: float, limit: float) -> None:
        met.append(value < limit)
        print(f"{text}  {'met' if met[-1] else 'MISSED'}: {limit:g}")

    print("The ratio against pyrvt's, M 5 to 8 at 1 to 300 km")
    for label, error in ratio_errors((5, 6, 7, 8), (1, 5, 20, 70, 150, 300)).items():
        report(f"{label}: largest error {error:.4f}", error, MOST_RATIO_ERROR)
    print("\nln(regenerated / Campbell 2003), M 5 to 8 at 1 to 70 km")
    for label, rakes in (("Strike-slip", (0,)), ("Half reverse", (0, 90))):
        cells = regenerated(rakes)
        residual = cells["residual"]
        low, high = residual.groupby("imt").mean().agg(["min", "max"])
        text = (
            f"{label}: means by period {low:+.2f} to {high:+.2f}, largest {abs(residual).max():.2f}"
        )
        report(f"{text}, rms {rms(residual):.3f}", rms(residual), MOST_RMS)
        if picture and rakes == (0,):
            plot(cells).savefig(picture, dpi=90)
    print("\noq-ena simulate, on the default grid")
    for label, text in TIMED.items():
        wall, cpu = command_times(text)
        report(f"{label}: {wall:.1f} s (CPU {cpu:.1f})", wall, MOST_SECONDS)
    print("The engine's BooreEtAl2014: {:.1f} s (CPU {:.1f})".format(*command_times(SLOWEST)))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
