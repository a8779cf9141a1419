"""Run the New Madrid job and show its hazard: `make demo`."""

import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from oq_ena_gsims.results import hazard_curves, uniform_hazard

from .engine import run_job

JOB = Path(__file__).with_name("new_madrid_toro") / "job.ini"
OUTPUT = Path(__file__).parents[1] / ".oq" / "demo"
#: By longitude, since the engine's site names hold only eight letters.
CITIES = {-90.05: "Memphis", -90.2: "St Louis", -86.8: "Nashville"}
MEASURES = ("PGA", "SA(1.0)")


def with_cities(table: pd.DataFrame) -> pd.DataFrame:
    shown = table[table["imt"].isin(MEASURES)]
    return shown.assign(city=shown["lon"].round(2).map(CITIES))


def motions(datastore: Path) -> pd.DataFrame:
    """The mean hazard's motions in g, by city."""
    table = with_cities(uniform_hazard(datastore)).query("statistic == 'mean'")
    table = table.assign(column=table["imt"] + table["poe"].map(" {:.0%}".format))
    wide = table.pivot(index="city", columns="column", values="level")
    return wide.loc[list(CITIES.values())].rename_axis(index=None, columns=None)


def plot_curves(datastore: Path) -> Figure:
    curves = with_cities(hazard_curves(datastore))
    figure = Figure(figsize=(9, 4), layout="constrained")
    for axes, imt in zip(figure.subplots(1, 2, sharey=True), MEASURES, strict=True):
        for city in CITIES.values():
            table = curves[(curves["city"] == city) & (curves["imt"] == imt)]
            poes = table.pivot(index="level", columns="statistic", values="poe")
            [line] = axes.loglog(poes["mean"], label=city)
            low, high = poes["quantile-0.16"], poes["quantile-0.84"]
            axes.fill_between(poes.index, low, high, color=line.get_color(), alpha=0.2, lw=0)
        for poe in (0.1, 0.02):
            axes.axhline(poe, color="grey", linestyle=":")
            axes.annotate(f" {poe:.0%}", (poes.index[0], poe), color="grey", va="bottom")
        axes.set(xlabel=f"{imt} (g)", xlim=poes.index[[0, -1]], ylim=(1e-4, 1))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Probability of exceedance in 50 years")
    figure.axes[1].legend(title="Mean; 16% to 84% quantiles")
    figure.suptitle("Toro et al. 1997, four branches, hard rock (illustrative source model)")
    return figure


def main() -> None:
    print(f"Running: oq engine --run {JOB}", flush=True)
    exports, picture = OUTPUT / "csv", OUTPUT / "hazard_curves.png"
    exports.mkdir(parents=True, exist_ok=True)
    for earlier in exports.glob("*.csv"):
        earlier.unlink()
    # Relative, because the engine splits --param at any comma in the checkout's path.
    export_dir = os.path.relpath(exports, JOB.parent)
    datastore = run_job(JOB, OUTPUT, "--exports", "csv", "--param", f"export_dir={export_dir}")
    print("\nMean hazard on hard rock, in g, by probability of exceedance in 50 years")
    print(motions(datastore).to_string(float_format="{:.3f}".format))
    print("The source model is an illustration, not one for design.\n")
    plot_curves(datastore).savefig(picture, dpi=110)
    print(f"Plot:                {picture}")
    print(f"Curves and spectra:  {exports}")
    print(f"Engine's datastore:  {datastore}")


if __name__ == "__main__":
    main()
