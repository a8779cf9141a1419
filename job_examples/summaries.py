"""A picture and a few headline figures from each example's datastore."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from openquake.commonlib import datastore

from oq_ena_gsims import plots, results
from oq_ena_gsims.engine.imts import unit, with_unit
from oq_ena_gsims.plots.figure import COLOURS, legend_below, panels, plain_numbers

from .engine import run_job

FOLDER = Path(__file__).parent
MEASURES = ("PGA", "SA(1.0)")
Summary = tuple[Figure, dict[str, float]]


def site_names(store: Path, by_longitude: Mapping[float, str]) -> dict[int, str]:
    """The engine may reorder sites, and its own names for them hold only eight letters."""
    sites = results.hazard_curves(store).drop_duplicates("site")
    numbers = dict(zip(sites["lon"].round(2), sites["site"], strict=True))
    return {numbers[lon]: name for lon, name in by_longitude.items()}


def mean_motions(store: Path, sites: Mapping[int, str]) -> pd.DataFrame:
    """The mean hazard's motions in g, with a row for each site."""
    table = results.uniform_hazard(store).query("statistic == 'mean' and imt in @MEASURES")
    table = table.assign(column=table["imt"] + table["poe"].map(" {:.0%}".format))
    wide = table.pivot(index="site", columns="column", values="level")
    return wide.loc[list(sites)].rename(index=sites).rename_axis(index=None, columns=None)


def at_2_percent(store: Path, sites: Mapping[int, str]) -> dict[str, float]:
    table = mean_motions(store, sites)
    return {f"{site}, {m} (g)": table.at[site, f"{m} 2%"] for site in table.index for m in MEASURES}


def new_madrid_sites(store: Path) -> dict[int, str]:
    return site_names(store, {-90.05: "Memphis", -90.2: "St Louis", -86.8: "Nashville"})


def new_madrid_toro(store: Path) -> Summary:
    sites = new_madrid_sites(store)
    figure = plots.hazard_curves(
        store, MEASURES, sites, return_periods=(475, 2475, 10000), annual=True, lowest_rate=1e-6
    )
    return figure, at_2_percent(store, sites)


def spectra(by_longitude: Mapping[float, str]) -> Callable[[Path], Summary]:
    def summary(store: Path) -> Summary:
        sites = site_names(store, by_longitude)
        return plots.hazard_spectra(store, sites), at_2_percent(store, sites)

    return summary


def site_study(store: Path) -> Summary:
    sites = site_names(store, {-80.7: "Rock", -80.71: "B-C", -80.72: "Soil"})
    table = results.design_motions(results.hazard_curves(store), [2475])
    levels = table.set_index(["site", "imt"])["level"]
    headline = {
        f"{name}, {imt} ({unit(imt)})": levels[site, imt]
        for site, name in sites.items()
        for imt in (*MEASURES, "PGV")
    }
    return plots.hazard_spectra(store, sites), headline


def draw_map(axes: Axes, table: pd.DataFrame, values: pd.Series, title: str, imt: str) -> None:
    dots = axes.scatter(
        table["lon"], table["lat"], c=values, norm=LogNorm(), marker="s", s=52000 / len(table), lw=0
    )
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)", title=title)
    axes.set_aspect(1 / np.cos(np.radians(table["lat"].mean())))
    axes.grid(False)
    plain_numbers(axes.figure.colorbar(dots, label=with_unit(imt)).ax.yaxis)


def central_us_map(store: Path) -> Summary:
    table = results.uniform_hazard(store)
    if table["level"].isna().any():
        raise ValueError("some of the map's motions are beyond the job's levels")
    figure, axes = panels(2)
    headline = {}
    for each, imt in zip(axes, MEASURES, strict=True):
        part = table[table["imt"] == imt]
        draw_map(each, part, part["level"], "Mean, 2% in 50 yr, B/C boundary", imt)
        headline[f"Highest {imt} (g)"] = part["level"].max()
        headline[f"Lowest {imt} (g)"] = part["level"].min()
    return figure, headline


def memphis_disaggregation(store: Path) -> Summary:
    with datastore.read(str(store)) as data:
        poes = data["disagg-stats/Mag_Dist"][0, :, :, :, 0, 0]  # magnitude, distance, measure
        magnitudes, distances = data["disagg-bins/Mag"][:], data["disagg-bins/Dist"][:]
    rates = -np.log1p(-poes)
    shares = 100 * rates / rates.sum(axis=(0, 1))
    figure, axes = panels(2)
    headline = {}
    for m, (each, imt) in enumerate(zip(axes, MEASURES, strict=True)):
        cells = np.ma.masked_less(shares[:, :, m], 0.1)
        mesh = each.pcolormesh(distances, magnitudes, cells, norm=LogNorm(0.1, 100))
        each.set(xlabel="Rupture distance (km)", ylabel="Mw", title=f"{imt}, 2% in 50 yr")
        plain_numbers(figure.colorbar(mesh, label="Share of the rate (%)").ax.yaxis)
        headline[f"{imt}: share from Mw 7 and above (%)"] = shares[magnitudes[:-1] >= 7, :, m].sum()
    return figure, headline


def saguenay_scenario(store: Path) -> Summary:
    with datastore.read(str(store)) as data:
        fields = data.read_df("gmf_data")
        sites = pd.DataFrame({"lon": data["sitecol"].lons, "lat": data["sitecol"].lats})
    pga = fields["PGA" if "PGA" in fields else "gmv_0"]  # engine 3.23 numbers its columns
    median = pga.groupby(fields["sid"]).median()
    first = fields["eid"] == fields["eid"].min()
    figure, axes = panels(2)
    draw_map(axes[0], sites.loc[median.index], median, "Median of the fields", "PGA")
    draw_map(axes[1], sites.loc[fields["sid"][first]], pga[first], "One field", "PGA")
    return figure, {"Highest median PGA (g)": median.max()}


def against_classical(store: Path) -> pd.DataFrame:
    """The event-based example's curves beside the classical ones, with their sampling error."""
    job = FOLDER / "memphis_event_based" / "job.ini"
    classical = run_job(job, store.parents[1], "--param", "calculation_mode=classical")
    with datastore.read(str(store)) as data:
        catalogues = data["oqparam"].ses_per_logic_tree_path
    table = results.hazard_curves(store).assign(classical=results.hazard_curves(classical)["poe"])
    # The number of exceedances in all the catalogues is a Poisson variable.
    counted, expected = (-catalogues * np.log1p(-table[name]) for name in ("poe", "classical"))
    return table.assign(
        expected=expected,
        deviations=(counted - expected) / np.sqrt(expected),
        error=(1 - table["classical"]) * np.sqrt(expected) / catalogues,
    )


def memphis_event_based(store: Path) -> Summary:
    table = against_classical(store).query("expected >= 10")  # or the error is far from normal
    figure, axes = panels(2)
    for each, imt in zip(axes, MEASURES, strict=True):
        part = table[table["imt"] == imt]
        each.loglog(part["level"], part["classical"], color=COLOURS[0], label="Classical")
        label = "Event-based, ± 2 standard errors"
        each.errorbar(part["level"], part["poe"], 2 * part["error"], fmt="k.", label=label)
        each.set(xlabel=with_unit(imt), ylabel="Probability of exceedance in 50 yr")
    legend_below(figure)
    worst = table["deviations"].abs().max()
    if not worst < 3:
        raise ValueError(f"The event-based curve is {worst:.1f} standard errors from the classical")
    return figure, {"Largest difference from classical (standard errors)": worst}


SUMMARIES: dict[str, Callable[[Path], Summary]] = {
    "new_madrid_toro": new_madrid_toro,
    "site_study": site_study,
    "central_us_map": central_us_map,
    "gulf_coast_mlg": spectra({-95.37: "Houston"}),
    "memphis_disaggregation": memphis_disaggregation,
    "st_lawrence_soil": spectra({-71.21: "250 m/s", -71.22: "760 m/s", -71.23: "2,000 m/s"}),
    "saguenay_scenario": saguenay_scenario,
    "memphis_event_based": memphis_event_based,
    "pacific_northwest": spectra({-122.33: "Seattle", -122.68: "Portland"}),
}
