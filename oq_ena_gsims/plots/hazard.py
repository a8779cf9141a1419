"""The hazard curves and spectra of a finished job."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..engine.imts import period, with_unit
from ..results.curves import (
    annual_rates,
    checked_periods,
    design_motions,
    periods_for,
    probabilities,
)
from ..results.datastore import Datastore, DatastoreOrPath, SiteChoice, opened
from ..results.fractile_curves import mean_and_fractiles
from ..results.gsims_used import extended_measures
from .figure import legend_below, literal, panels, style

#: As many as there are markers.
MOST_SITES = 10
#: With more panels than this, sites share them.
MOST_PANELS = 24
SIZE = (4.5, 3.8)


def hazard_curves(
    datastore: DatastoreOrPath,
    imts: Sequence[str] | None = None,
    sites: SiteChoice = None,
    *,
    quantiles: Sequence[float] | None = None,
    return_periods: Sequence[float] = (),
    annual: bool = False,
    lowest_rate: float | None = None,
    apart: bool | None = None,
) -> Figure:
    """The mean curves and `results.fractiles`, as probabilities or as `annual` rates.

    `sites` are the engine's site numbers or the job's names, or a mapping from those to names.
    Sites with fractiles are drawn `apart`, unless there are many. The axis shows the whole of the
    mean, or ends at `lowest_rate` a year.
    """
    if lowest_rate is not None and not 0 < lowest_rate < 1:
        raise ValueError(f"the lowest rate is per year, such as 1e-7: not {lowest_rate:g}")
    with opened(datastore) as job:
        names, imts = site_names(job, sites), chosen_measures(job, imts)
        table, note = mean_and_fractiles(job, quantiles, list(names))
    table = pd.concat(table[table["imt"] == imt] for imt in imts)
    periods = checked_periods(return_periods)
    return draw_curves(table, names, periods, annual, lowest_rate, apart, note)


def hazard_spectra(
    datastore: DatastoreOrPath,
    sites: SiteChoice = None,
    *,
    quantiles: Sequence[float] | None = None,
    return_periods: Sequence[float] = (),
    apart: bool | None = None,
) -> Figure:
    """The uniform hazard spectra, for each of the job's `poes` or of the `return_periods`."""
    with opened(datastore) as job:
        names = site_names(job, sites)
        table, note = mean_and_fractiles(job, quantiles, list(names))
        if not job.settings.poes and not np.size(return_periods):
            raise ValueError(
                f"{job.path} has no spectra: the job did not compute them. Give a return period"
            )
        table = design_motions(table, periods_for(job, return_periods))
        extended = extended_measures(job, list(names)) if job.is_classical and not note else []
    return draw_spectra(table, names, extended, apart, note)


def site_names(job: Datastore, sites: SiteChoice, most: float = MOST_SITES) -> dict[int, str]:
    """What to call each site, by its number."""
    job.check_finished()
    chosen = job.sites(sites)
    if len(chosen) > most:
        raise ValueError(
            f"the job has {len(job.sitecol):,} sites: choose up to {most} sites with --site, by "
            f"name or by number from 0 to {job.sitecol['sids'].max()}"
        )
    twice = chosen["name"].duplicated(keep=False)
    return {
        int(site.site): (f"{site.name} (site {site.site})" if twice[site.Index] else site.name)
        if site.name
        else f"Site {site.site} ({site.lon:.2f}, {site.lat:.2f})"
        for site in chosen.itertuples()
    }


def chosen_measures(job: Datastore, imts: Sequence[str] | None) -> list[str]:
    return job.chosen_imts(imts)


def in_years(return_period: float) -> str:
    return f"{return_period:,.0f} yr" if return_period >= 10 else f"{return_period:.2g} yr"


def chance(return_period: float, years: float) -> str:
    """Such as `2% in 50 yr (2,475 yr)`."""
    percent = 100 * probabilities([return_period], years)[0]
    return f"{percent:.3g}% in {years:g} yr ({in_years(return_period)})"


def draw_curves(
    table: pd.DataFrame,
    names: Mapping[int, str],
    return_periods: Sequence[float],
    annual: bool,
    lowest_rate: float | None,
    apart: bool | None = None,
    note: str = "",
    size: tuple[float, float] = SIZE,
) -> Figure:
    """From rows of `mean_and_fractiles`."""
    years = table["years"].iloc[0]
    table = table.assign(y=annual_rates(table) if annual else table["poe"])
    mean = table.loc[(table["statistic"] == "mean") & (table["y"] > 0), "y"]
    if mean.empty:
        raise ValueError("the hazard is zero everywhere")

    def on_axis(rate: float) -> float:
        return rate if annual else -math.expm1(-rate * years)

    marked = {in_years(each): on_axis(1 / each) for each in return_periods}
    top = 1.5 * max([table["y"].max(), *marked.values()])
    bottom = max(mean.min() / 2, on_axis(lowest_rate or 0))
    bottom = min([bottom, top / 10, *(y / 2 for y in marked.values())])
    figure, grid = _grid(table, "imt", names, apart, size)
    for axes, imt, part in grid:
        _draw(axes, part, "level", "y", names)
        axes.set(xlabel=with_unit(imt), ylim=(bottom, top if annual else min(top, 1)))
        axes.set_xlim(part["level"].min() / 1.1, part["level"].max() * 1.1)
        place = axes.get_subplotspec()
        assert place is not None
        if place.is_first_col():
            words = f"Probability of exceedance in {years:g} yr"
            axes.set_ylabel("Annual rate of exceedance" if annual else words)
        else:
            axes.tick_params(labelleft=False)
        for words, y in marked.items():
            axes.axhline(y, color="0.35", linewidth=0.6, linestyle=(0, (6, 3)), zorder=1)
            if place.is_last_col() or axes is grid[-1][0]:
                beside = axes.get_yaxis_transform()
                text = axes.text(1.02, y, words, transform=beside, va="center", fontsize="x-small")
                text.set_in_layout(place.is_last_col())
    return _finish(figure, table, grid[0][2]["site"].nunique() > 1, note)


def draw_spectra(
    table: pd.DataFrame,
    names: Mapping[int, str],
    extended: Collection[str] = (),
    apart: bool | None = None,
    note: str = "",
    size: tuple[float, float] = SIZE,
) -> Figure:
    """From rows of `design_motions`. `extended` measures are beyond a relation's own periods."""
    table = table[table["imt"].str.startswith("SA(")]
    if table["imt"].nunique() < 2:
        raise ValueError("a spectrum needs a job with SA at two or more periods")
    table = table.assign(period=table["imt"].map(period))
    figure, grid = _grid(table, "return_period", names, apart, size)
    for axes, return_period, part in grid:
        _draw(axes, part, "period", "level", names, marks=0)
        for mark, arrow, words in (
            ("above", "^", "Above the job's last level"),
            ("below", "v", "Below the job's first level"),
        ):
            if len(beyond := part[part["mark"] == mark]):
                look: Any = {"marker": arrow, "color": "black", "markerfacecolor": "white"}
                axes.plot(beyond["period"], beyond["bound"], ls="", ms=8, label=words, **look)
        if len(gaps := part[part["mark"] == "gap"]):
            words = "Known only within this gap"
            axes.vlines(gaps["period"], gaps["level"], gaps["bound"], "black", label=words)
        for each in part.loc[part["imt"].isin(extended), "period"].unique():
            words = "Extended period"
            axes.axvline(each, color="0.88", linewidth=6, zorder=0, label=words)
        title = [axes.get_title(), chance(return_period, table["years"].iloc[0])]
        axes.set(xlabel="Period (s)", ylabel="SA (g)")
        axes.set_title("\n".join(filter(None, title)), fontsize="medium")
    for axes, return_period, _ in grid:  # one scale for the sites that stand side by side
        low, high = zip(*(a.get_ylim() for a, key, _ in grid if key == return_period), strict=True)
        axes.set_ylim(min(low), max(high))
    return _finish(figure, table, grid[0][2]["site"].nunique() > 1, note)


def _band(table: pd.DataFrame) -> list[str]:
    """The fractiles to draw, from the lowest."""
    others = table.loc[(table["statistic"] != "mean") & (table["rule"] != "one-realization")]
    return sorted(others["statistic"].unique(), key=lambda name: float(name.partition("-")[2]))


def _grid(
    table: pd.DataFrame,
    key: str,
    names: Mapping[int, str],
    apart: bool | None,
    size: tuple[float, float],
) -> tuple[Figure, list[tuple[Axes, Any, pd.DataFrame]]]:
    """A panel for each value of `key`, and for each site too where their bands would overlap."""
    if apart is None:
        apart = bool(_band(table)) and len(names) * table[key].nunique() <= MOST_PANELS
    parts = list(table.groupby(key, sort=False))
    if not apart or len(names) == 1:
        figure, axes = panels(len(parts), size=size)
        return figure, [
            (each, value, part) for each, (value, part) in zip(axes, parts, strict=True)
        ]
    columns = len(names) if len(names) <= 4 else 0
    figure, axes = panels(len(parts) * len(names), columns, (0.85 * size[0], 0.9 * size[1]))
    grid = []
    for each, ((value, part), site) in zip(axes, product(parts, names), strict=True):
        each.set_title(literal(names[site]))
        grid.append((each, value, part[part["site"] == site]))
    return figure, grid


def _draw(
    axes: Axes, table: pd.DataFrame, x: str, y: str, names: Mapping[int, str], marks: int = 8
) -> None:
    """A site by itself has its fractiles shaded. Among others, they are in its own style."""
    band, alone = _band(table), table["site"].nunique() == 1
    for i, site in enumerate(names):
        if (part := table[table["site"] == site]).empty:
            continue
        values = part.pivot(index=x, columns="statistic", values=y).replace(0, np.nan)
        look: Any = style(0 if alone else i, marks) | ({"marker": ""} if alone and marks else {})
        name = "Mean" if alone else literal(names[site])
        axes.plot(values["mean"], label=name, zorder=3, **look | {"linewidth": 2})
        for statistic in band:
            kind, _, q = statistic.partition("-")
            dashes = "--" if float(q) > 0.5 else "-." if float(q) < 0.5 else ":"
            if alone:
                words = f"{100 * float(q):g}% {kind}"
                words = f"The engine's {words}" if kind == "quantile" else words
                dots: Any = {} if marks else {"marker": ".", "markersize": 3}  # one may stand alone
                axes.plot(values[statistic], dashes, color="0.15", lw=1, label=words, **dots)
            elif statistic in (band[0], band[-1]):
                thin: Any = {"linewidth": 0.7, "markersize": 3, "markerfacecolor": "white"}
                axes.plot(values[statistic], linestyle="--", **look | thin)
        if alone and len(band) > 1:
            # Where only the lower curve has fallen to zero, the band goes down to the axis.
            low = values[band[0]].fillna(0) if y == "y" else values[band[0]]
            high = values[band[-1]]
            axes.fill_between(values.index, low, high, color=look["color"], alpha=0.18, lw=0)
    if alone and len(names) == 1 and (name := literal(*names.values())):
        axes.figure.suptitle(name)
    axes.set(xscale="log", yscale="log")


def _finish(figure: Figure, table: pd.DataFrame, shared: bool, note: str) -> Figure:
    """The legend, which says what kind of fractile is drawn."""
    band, lines = _band(table), [literal(note)]
    if shared:
        edges = " and ".join(dict.fromkeys(name.partition("-")[2] for name in band[:1] + band[-1:]))
        lines.append(
            f"Mean, and dashed, the {edges} {band[0].partition('-')[0]}s" if band else "Mean"
        )
    if band and band[0].startswith("quantile"):
        lines.append("These are the engine's quantiles, which lean low by half a branch")
    elif band:
        rules = sorted(set(table["rule"]) - {""})
        lines.append(f"Fractiles by the rule {' or '.join(rules)}")
    legend_below(figure, "\n".join(filter(None, lines)) or None)
    return figure
