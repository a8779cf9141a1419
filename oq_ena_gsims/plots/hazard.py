"""The hazard curves and spectra of finished jobs."""

import math
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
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
    mean_curves,
    periods_for,
)
from ..results.datastore import SiteChoice
from ..results.fractile_curves import mean_and_fractiles
from ..results.gsims_used import extended_measures
from .figure import legend_below, literal, panels, style
from .jobs import Jobs, ShownJob, opened_jobs
from .numerals import chance, in_years

#: With more panels than this, sites share them.
MOST_PANELS = 24
EXTENDED = "Period from this package's extension of a spectrum"
SIZE = (4.5, 3.8)
#: Each panel, the value that it is for, and its rows.
Panels = list[tuple[Axes, Any, pd.DataFrame]]


def hazard_curves(
    datastore: Jobs,
    imts: Sequence[str] | None = None,
    sites: SiteChoice = None,
    *,
    quantiles: Sequence[float] | None = None,
    return_periods: Sequence[float] = (),
    annual: bool = False,
    lowest_rate: float | None = None,
    apart: bool | None = None,
) -> Figure:
    """Draw a job's mean hazard curves and fractiles, or overlay the mean curves of several jobs.

    :param datastore: a job's `calc_N.hdf5`, a list of several, or a mapping from labels to them
    :param imts: intensity measures, such as `PGA` or `SA(0.2)`. Left out, all that the jobs share
    :param sites: the first job's site numbers or names, or a mapping from those to labels. Other
        jobs' sites are matched by their place. Left out, all that the jobs share, up to ten
    :param quantiles: fractiles from 0 to 1. Left out, as for `results.fractiles` with one job, and
        none with several
    :param return_periods: in years, to mark with lines
    :param annual: draw annual rates, not the job's probabilities. Jobs of different investigation
        times are always drawn so
    :param lowest_rate: per year, where the axis ends. Left out, it shows the whole mean curve
    :param apart: a panel for each site, or one for all. Left out, a few sites are drawn apart if
        there are fractiles or several jobs
    :returns: a matplotlib figure, for :func:`save`
    """
    check_lowest_rate(lowest_rate)
    with opened_jobs(datastore, sites) as (jobs, names):
        chosen = []
        for each in jobs:
            with _naming(each):
                chosen.append(each.job.chosen_imts(imts))
        if not (imts := [imt for imt in chosen[0] if all(imt in own for own in chosen)]):
            raise ValueError("the jobs have no intensity measure in common")
        tables, notes = zip(*(_curves(each, quantiles) for each in jobs), strict=True)
    table = pd.concat(own[own["imt"] == imt] for imt in imts for own in tables)
    periods, annual = checked_periods(return_periods), annual or table["years"].nunique() > 1
    return draw_curves(table, names, periods, annual, lowest_rate, apart, notes[0])


def hazard_spectra(
    datastore: Jobs,
    sites: SiteChoice = None,
    *,
    quantiles: Sequence[float] | None = None,
    return_periods: Sequence[float] = (),
    apart: bool | None = None,
) -> Figure:
    """Draw a job's uniform hazard spectra, or overlay the mean spectra of several jobs.

    :param datastore: a job's `calc_N.hdf5`, a list of several, or a mapping from labels to them.
        Each job is drawn at its own periods
    :param sites: as for :func:`hazard_curves`
    :param quantiles: as for :func:`hazard_curves`
    :param return_periods: in years. Left out, those of the first job's `poes`
    :param apart: as for :func:`hazard_curves`
    :returns: a matplotlib figure, for :func:`save`
    """
    tables, extended = [], []
    with opened_jobs(datastore, sites) as (jobs, names):
        if not (first := jobs[0].job).settings.poes and not np.size(return_periods):
            raise ValueError(
                f"{first.path} has no spectra: the job did not compute them. Give a return period"
            )
        for each in jobs:
            table, note = _curves(each, quantiles)
            with _naming(each):
                if not has_spectrum(table):
                    raise ValueError("a spectrum needs a job with SA at two or more periods")
                if each.job.is_classical and not note:
                    extended += extended_measures(each.job, list(each.sites["site_b"]))
            tables.append(design_motions(table, periods_for(first, return_periods)))
    return draw_spectra(pd.concat(tables), names, extended, apart, note)


def check_lowest_rate(lowest_rate: float | None) -> None:
    if lowest_rate is not None and not 0 < lowest_rate < 1:
        raise ValueError(f"the lowest rate is per year, such as 1e-7: not {lowest_rate:g}")


def has_spectrum(table: pd.DataFrame) -> bool:
    return sum(imt.startswith("SA(") for imt in table["imt"].unique()) > 1


@contextmanager
def _naming(shown: ShownJob) -> Iterator[None]:
    """Say which of several jobs is refused."""
    try:
        yield
    except ValueError as error:
        if not shown.label:
            raise
        raise ValueError(f"{shown.job.path}: {error}") from error


def _curves(shown: ShownJob, quantiles: Sequence[float] | None) -> tuple[pd.DataFrame, str]:
    """As `mean_and_fractiles`. One of several jobs has its label, and the first's site numbers."""
    sites = list(shown.sites["site_b"])
    with _naming(shown):
        if shown.label and quantiles is None:
            table, note = mean_curves(shown.job, sites).assign(rule=""), ""
        else:
            table, note = mean_and_fractiles(shown.job, quantiles, sites)
    if shown.label:
        table = table.rename(columns={"site": "site_b"}).merge(shown.sites).assign(job=shown.label)
    return table, note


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
    """From rows of `mean_and_fractiles`, which have a `job` if they are of several."""
    years = None if annual else table["years"].iloc[0]
    table = table.assign(y=annual_rates(table) if annual else table["poe"])
    mean = table.loc[table["statistic"] == "mean", "y"]
    if not (mean > 0).any():
        is_certain = mean.isna().any()
        why = "probability is 1 or 0 at every level" if is_certain else "hazard is zero everywhere"
        raise ValueError(f"the {why}")
    figure, grid = _grid(table, "imt", names, apart, size)
    for axes, _, part in grid:
        _draw(axes, part, "level", "y")
    frame_curves(grid, mean[mean > 0].min(), table["y"].max(), return_periods, lowest_rate, years)
    return _finish(figure, grid, note)


def frame_curves(
    grid: Panels,
    low: float,
    high: float,
    return_periods: Sequence[float],
    lowest_rate: float | None,
    years: float | None = None,
) -> None:
    """Give panels of hazard curves one scale from `low` to `high`, labels and return periods.

    The curves are annual rates, or probabilities in some `years`.
    """

    def on_axis(rate: float) -> float:
        return -math.expm1(-rate * years) if years else rate

    marked = {in_years(each): on_axis(1 / each) for each in return_periods}
    top = 1.5 * max([high, *marked.values()])
    bottom = max(low / 2, on_axis(lowest_rate or 0))
    bottom = min([bottom, top / 10, *(y / 2 for y in marked.values())])
    quantity = f"Probability of exceedance in {years:g} yr" if years else "Annual exceedance rate"
    for axes, imt, part in grid:
        axes.set(xlabel=with_unit(imt), xlim=(part["level"].min() / 1.1, part["level"].max() * 1.1))
        axes.set(ylim=(bottom, min(top, 1) if years else top))
        axes.set(xscale="log", yscale="log")
        place = axes.get_subplotspec()
        assert place is not None
        if place.is_first_col():
            axes.set_ylabel(quantity)
        else:
            axes.tick_params(labelleft=False)
        for words, y in marked.items():
            axes.axhline(y, color="0.35", linewidth=0.6, linestyle=(0, (6, 3)), zorder=1)
            if place.is_last_col() or axes is grid[-1][0]:
                beside = axes.get_yaxis_transform()
                text = axes.text(1.02, y, words, transform=beside, va="center", fontsize="x-small")
                text.set_in_layout(place.is_last_col())


def draw_spectra(
    table: pd.DataFrame,
    names: Mapping[int, str],
    extended: Collection[str] = (),
    apart: bool | None = None,
    note: str = "",
    size: tuple[float, float] = SIZE,
) -> Figure:
    """From rows of `design_motions`. `extended` IMTs are beyond a relation's own periods."""
    table = _spectral(table)
    figure, grid = _grid(table, "return_period", names, apart, size)
    for axes, return_period, part in grid:
        _draw_spectrum(axes, part, extended)
        title = [axes.get_title(), _chance(return_period, table)]
        axes.set_title("\n".join(filter(None, title)), fontsize="medium")
    low, high = zip(*(axes.get_ylim() for axes, *_ in grid), strict=True)
    for axes, *_ in grid:  # one scale, so that the panels can be compared by eye
        axes.set_ylim(min(low), max(high))
    return _finish(figure, grid, note)


def draw_return_periods(
    table: pd.DataFrame, extended: Collection[str], size: tuple[float, float]
) -> Figure:
    """One site's mean spectra in one panel, from rows of `design_motions`."""
    table = _spectral(table[table["statistic"] == "mean"])
    table = _with_lines(table, [_chance(each, table) for each in table["return_period"]])
    figure, [axes] = panels(1, size=size)
    _draw_spectrum(axes, table, extended)
    legend_below(figure)
    return figure


def _chance(return_period: float, table: pd.DataFrame) -> str:
    [years, *others] = table["years"].unique()
    return in_years(return_period) if others else chance(return_period, years)


def _spectral(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["imt"].str.startswith("SA(")]
    return table.assign(period=table["imt"].map(period))


def _draw_spectrum(axes: Axes, table: pd.DataFrame, extended: Collection[str]) -> None:
    _draw(axes, table, "period", "level", marks=0)
    for mark, arrow, words in (
        ("above", "^", "Above the job's last level"),
        ("below", "v", "Below the job's first level"),
    ):
        if len(beyond := table[table["mark"] == mark]):
            look: Any = {"marker": arrow, "color": "black", "markerfacecolor": "white"}
            axes.plot(beyond["period"], beyond["bound"], ls="", ms=8, label=words, **look)
    if len(gaps := table[table["mark"] == "gap"]):
        words = "Known only within this gap"
        axes.vlines(gaps["period"], gaps["level"], gaps["bound"], "black", label=words)
    for each in table.loc[table["imt"].isin(extended), "period"].unique():
        axes.axvline(each, color="0.88", linewidth=6, zorder=0, label=EXTENDED)
    axes.set(xlabel="Period (s)", ylabel="SA, 5% damped (g)", xscale="log", yscale="log")


def _band(table: pd.DataFrame) -> list[str]:
    """The fractiles to draw, from the lowest."""
    others = table.loc[(table["statistic"] != "mean") & (table["rule"] != "one-realization")]
    return sorted(others["statistic"].unique(), key=lambda name: float(name.partition("-")[2]))


def _with_lines(table: pd.DataFrame, labels: Any) -> pd.DataFrame:
    """Give each row the `label` of its line, and the number of that `line` in the whole figure."""
    table = table.assign(label=labels)
    return table.assign(line=pd.factorize(table["label"])[0])


def _grid(
    table: pd.DataFrame,
    key: str,
    names: Mapping[int, str],
    apart: bool | None,
    size: tuple[float, float],
) -> tuple[Figure, Panels]:
    """A panel for each value of `key`, and for each site too where their lines would be many."""
    values, has_jobs = table[key].unique(), "job" in table
    table = pd.concat([table[table["site"] == site] for site in names], ignore_index=True)
    if apart is None:
        apart = (has_jobs or bool(_band(table))) and len(values) * len(names) <= MOST_PANELS
    own = table["job"] if has_jobs else ""
    if len(names) > 1 and not apart:
        own = table["site"].map(names) + ", " * has_jobs + own
    table = _with_lines(table, own)
    if len(names) == 1 or not apart:
        figure, axes = panels(len(values), size=size)
        if len(names) == 1:
            figure.suptitle(literal(*names.values()))
        return figure, [(a, x, table[table[key] == x]) for a, x in zip(axes, values, strict=True)]
    columns = len(names) if len(names) <= 4 else 0
    figure, axes = panels(len(values) * len(names), columns, (0.85 * size[0], 0.9 * size[1]))
    grid = []
    for each, (value, site) in zip(axes, product(values, names), strict=True):
        each.set_title(literal(names[site]))
        grid.append((each, value, table[(table[key] == value) & (table["site"] == site)]))
    return figure, grid


def draw_line(axes: Axes, values: pd.Series, **look: Any) -> None:
    """Draw values against their index. A single point has no line, and so gets a marker."""
    if (count := values.count()) <= 1:
        look["markevery"] = None
        if count:
            look["marker"] = look.get("marker") or "o"
    axes.plot(values, **look)


def _draw(axes: Axes, table: pd.DataFrame, x: str, y: str, marks: int = 8) -> None:
    """A line with no label is alone, and has its fractiles shaded. Others' are in their style."""
    for (line, name), part in table.groupby(["line", "label"]):
        values = part.pivot(index=x, columns="statistic", values=y).replace(0, np.nan)
        band, label = _band(part), literal(textwrap.fill(name, 90)) or "Mean"
        look: Any = style(line, marks) | ({"marker": ""} if marks and not name else {})
        draw_line(axes, values["mean"], label=label, zorder=3, **look | {"linewidth": 2})
        for statistic in band:
            kind, _, q = statistic.partition("-")
            if not name:
                words = f"{100 * float(q):g}% {kind}"
                words = f"The engine's {words}" if kind == "quantile" else words
                dashes = "--" if float(q) > 0.5 else "-." if float(q) < 0.5 else ":"
                thin: Any = {"color": "0.15", "lw": 1, "markersize": 3}
                thin["marker"] = "" if marks else "."  # of a spectrum, one may stand alone
                draw_line(axes, values[statistic], linestyle=dashes, label=words, **thin)
            elif statistic in (band[0], band[-1]):
                thin = {"linewidth": 0.7, "markersize": 3, "markerfacecolor": "white"}
                draw_line(axes, values[statistic], linestyle="--", **look | thin)
        if not name and len(band) > 1:
            # Where only the lower curve has fallen to zero, the band goes down to the axis.
            low = values[band[0]].fillna(0) if y == "y" else values[band[0]]
            high = values[band[-1]]
            axes.fill_between(values.index, low, high, color=look["color"], alpha=0.18, lw=0)


def _finish(figure: Figure, grid: Panels, note: str) -> Figure:
    """The legend, which says what kind of fractile is drawn."""
    table = pd.concat(part for *_, part in grid)
    band, lines = _band(table), [literal(note)]
    if table["label"].iloc[0]:
        edges = " and ".join(dict.fromkeys(name.partition("-")[2] for name in band[:1] + band[-1:]))
        dashed = f". Dashed: the {edges} {band[0].partition('-')[0]}s" if band else ""
        lines.append(f"Mean hazard{dashed}")
    if band and band[0].startswith("quantile"):
        lines.append("These are the engine's quantiles, which are too low with few branches")
    elif band:
        rules = sorted(set(table["rule"]) - {""})
        lines.append(f"Fractiles over the logic trees' branches (rule: {' or '.join(rules)})")
    legend_below(figure, "\n".join(filter(None, lines)) or None)
    return figure
