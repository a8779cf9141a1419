"""Draw tables of hazard curves and of uniform hazard spectra."""

import math
import textwrap
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..engine.imts import period, unit, with_unit
from ..results.curves import annual_rates
from .figure import ALONE, Look, legend_below, literal, log_paper, panels, shortened, style
from .numerals import chance, in_years, measure_name

#: With more panels than this, sites share them.
MOST_PANELS = 24
#: Of more sites than the first number, the second are named: those of the highest hazard.
MOST_NAMED, HIGHEST = 14, 7
#: The number of the line that stands for all the sites that are not named.
UNNAMED = -1
EXTENDED = "Period from this package's extension of a spectrum"
#: In seconds: where a spectrum shows PGA.
PGA_AT = 0.01
#: Each panel, the value that it is for, and its rows.
Panels = list[tuple[Axes, Any, pd.DataFrame]]


def has_spectrum(table: pd.DataFrame) -> bool:
    return sum(imt.startswith("SA(") for imt in table["imt"].unique()) > 1


def has_room_for_pga(table: pd.DataFrame) -> bool:
    imts = list(table["imt"].unique())
    return "PGA" in imts and all(period(x) > PGA_AT for x in imts if x.startswith("SA("))


def draw_curves(
    table: pd.DataFrame,
    names: Mapping[int, str],
    return_periods: Sequence[float],
    annual: bool,
    lowest_rate: float | None,
    apart: bool | None = None,
    note: str = "",
    look: Look = ALONE,
) -> Figure:
    """From rows of `mean_and_fractiles`, which have a `job` if they are of several."""
    years = None if annual else table["years"].iloc[0]
    table = table.assign(y=annual_rates(table) if annual else table["poe"])
    mean = table.loc[table["statistic"] == "mean", "y"]
    if not (mean > 0).any():
        is_certain = mean.isna().any()
        why = "probability is 1 or 0 at every level" if is_certain else "hazard is zero everywhere"
        raise ValueError(f"the {why}")
    figure, grid = _grid(table, "imt", names, apart, look)
    for axes, _, part in grid:
        _draw(axes, part, "level", "y")
    ends = mean[mean > 0].min(), table["y"].max()
    frame_curves(grid, *ends, return_periods, lowest_rate, years, look)
    return _finish(figure, grid, note, not look.has_caption)


def draw_measures(
    table: pd.DataFrame, return_periods: Sequence[float], lowest_rate: float, look: Look
) -> Figure:
    """One site's mean curves in one panel, from rows whose intensity measures share a unit."""
    table = table[table["statistic"] == "mean"]
    table = _with_lines(table.assign(y=annual_rates(table)), table["imt"].map(measure_name))
    figure, [axes] = panels(1, size=look)
    _draw(axes, table, "level", "y", marks=5)
    first, rates = table["imt"].iloc[0], table.loc[table["y"] > 0, "y"]
    grid = [(axes, first, table)]
    frame_curves(grid, rates.min(), rates.max(), return_periods, lowest_rate, look=look)
    if table["imt"].nunique() > 1:
        axes.set_xlabel(f"Ground motion ({unit(first)})")
    legend_below(figure)
    return figure


def frame_curves(
    grid: Panels,
    low: float,
    high: float,
    return_periods: Sequence[float],
    lowest_rate: float | None,
    years: float | None = None,
    look: Look = ALONE,
) -> None:
    """Give panels of hazard curves one scale from `low` to `high`, labels and return periods.

    The curves are the rows' `y`: annual rates, or probabilities in some `years`.
    """

    def on_axis(rate: float) -> float:
        return -math.expm1(-rate * years) if years else rate

    marked = {look.period_name(each): on_axis(1 / each) for each in return_periods}
    top = 1.5 * max([high, *marked.values()])
    bottom = max(low / 2, on_axis(lowest_rate or 0))
    bottom = min([bottom, top / 10, *(y / 2 for y in marked.values())])
    quantity = f"Probability of exceedance in {years:g} yr" if years else "Annual exceedance rate"
    for axes, imt, part in grid:
        levels = part["level"]
        # The axis ends at the first level at which every curve has left the panel.
        seen = levels[part["y"] >= bottom].max() if lowest_rate else np.nan
        last = levels[levels > seen].min() if (levels > seen).any() else levels.max()
        # A small panel has no room for the weakest motions, which no design needs.
        first = max(levels.min(), last / 4000) if look.has_caption else levels.min()
        axes.set(xlabel=with_unit(imt), xlim=(first / 1.1, last * 1.1))
        axes.set(ylim=(bottom, min(top, 1) if years else top))
        log_paper(axes)
        place = axes.get_subplotspec()
        assert place is not None
        if place.is_first_col():
            axes.set_ylabel(quantity)
        else:
            axes.tick_params(labelleft=False)
        for words, y in marked.items():
            axes.axhline(y, color="0.15", linewidth=0.8, linestyle=(0, (6, 3)), zorder=1)
            if place.is_last_col() or axes is grid[-1][0]:
                beside = axes.get_yaxis_transform()
                text = axes.text(1.02, y, words, transform=beside, va="center", fontsize="small")
                text.set_in_layout(place.is_last_col())


def draw_spectra(
    table: pd.DataFrame,
    names: Mapping[int, str],
    extended: Collection[str] = (),
    apart: bool | None = None,
    note: str = "",
    look: Look = ALONE,
) -> Figure:
    """From rows of `design_motions`. `extended` IMTs are beyond a relation's own periods."""
    table = _spectral(table)
    figure, grid = _grid(table, "return_period", names, apart, look)
    for axes, return_period, part in grid:
        _draw_spectrum(axes, part, extended, look)
        title = [axes.get_title(), _chance(return_period, table, look)]
        axes.set_title("\n".join(filter(None, title)), fontsize="medium")
    low, high = zip(*(axes.get_ylim() for axes, *_ in grid), strict=True)
    for axes, *_ in grid:  # one scale, so that the panels can be compared by eye
        axes.set_ylim(min(low), max(high))
    return _finish(figure, grid, note, not look.has_caption)


def draw_return_periods(
    table: pd.DataFrame,
    extended: Collection[str],
    look: Look,
    others: Mapping[str, pd.DataFrame] | None = None,
) -> Figure:
    """One site's mean spectra in one panel, from rows of `design_motions`.

    `others` are more spectra, by their labels, each with `imt` and `level`.
    """
    table, has_pga = table[table["statistic"] == "mean"], has_room_for_pga(table)
    table = _with_lines(table, table["return_period"].map(look.period_name))
    figure, [axes] = panels(1, size=look)

    def draw_pga(rows: pd.DataFrame, line: int) -> None:
        """It is joined to the spectrum by dots, since nothing is known between them."""
        if has_pga and len(pga := rows[rows["imt"] == "PGA"]):
            first = _spectral(rows).nsmallest(1, "period").iloc[0]
            ends = [PGA_AT, first["period"]], [pga["level"].iloc[0], first["level"]]
            axes.plot(*ends, linestyle=":", **style(line, 0))

    for line, own in table.groupby("line"):
        draw_pga(own, line)
    _draw_spectrum(axes, _spectral(table), extended, look)
    for i, (label, own) in enumerate((others or {}).items(), table["line"].max() + 1):
        values = _spectral(own).set_index("period")["level"].sort_index()
        draw_line(axes, values, label=label, linestyle="--", zorder=3, **style(i, 0))
        draw_pga(own, i)
    legend_below(figure)
    return figure


def _chance(return_period: float, table: pd.DataFrame, look: Look) -> str:
    """A return period with its probability, unless it has a name of the user's choice."""
    [years, *others] = table["years"].unique()
    name = look.period_name(return_period)
    return name if others or name != in_years(return_period) else chance(return_period, years)


def _spectral(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["imt"].str.startswith("SA(")]
    return table.assign(period=table["imt"].map(period))


def _draw_spectrum(axes: Axes, table: pd.DataFrame, extended: Collection[str], look: Look) -> None:
    _draw(axes, table, "period", "level", marks=0)
    for mark, arrow, words in (
        ("above", "^", "Above the job's last level"),
        ("below", "v", "Below the job's first level"),
    ):
        if len(beyond := table[table["mark"] == mark]):
            sign: Any = {"marker": arrow, "color": "black", "markerfacecolor": "white"}
            axes.plot(beyond["period"], beyond["bound"], ls="", ms=8, label=words, **sign)
    if len(gaps := table[table["mark"] == "gap"]):
        words = "Known only within this gap"
        axes.vlines(gaps["period"], gaps["level"], gaps["bound"], "black", label=words)
    for each in table.loc[table["imt"].isin(extended), "period"].unique():
        axes.axvline(
            each, color="#f6e7b4", linewidth=6, zorder=0, label="" if look.has_caption else EXTENDED
        )
    axes.set(xlabel="Period (s)", ylabel="SA, 5% damped (g)")
    log_paper(axes)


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
    look: Look,
) -> tuple[Figure, Panels]:
    """A panel for each value of `key`, and for each site too where their lines would be many."""
    values, has_jobs = table[key].unique(), "job" in table
    order = table["site"].map({site: i for i, site in enumerate(names)}).dropna()
    table = table[table["site"].isin(names)].iloc[order.argsort(kind="stable").to_numpy()]
    if apart is None:
        apart = (has_jobs or bool(_band(table))) and len(values) * len(names) <= MOST_PANELS
    own = table["job"] if has_jobs else ""
    if len(names) > 1 and not apart:
        own = table["site"].map(_brief(names)) + ", " * has_jobs + own
    table = _with_lines(table, own)
    if len(names) > MOST_NAMED and not apart:
        table = _with_the_highest_named(table)
    if len(names) == 1 or not apart:
        figure, axes = panels(len(values), size=look)
        if len(names) == 1:
            figure.suptitle(literal(*names.values()))
        return figure, [(a, x, table[table[key] == x]) for a, x in zip(axes, values, strict=True)]
    columns = len(names) if len(names) <= 4 else 0
    look = look._replace(width=0.85 * look.width, height=0.9 * look.height)
    figure, axes = panels(len(values) * len(names), columns, look)
    grid = []
    for each, (value, site) in zip(axes, product(values, names), strict=True):
        each.set_title(literal(names[site]))
        grid.append((each, value, table[(table[key] == value) & (table["site"] == site)]))
    return figure, grid


def _brief(names: Mapping[int, str]) -> Mapping[int, str]:
    """Short enough for a legend, if they can still be told apart."""
    short = {site: shortened(name, 40) for site, name in names.items()}
    return short if len(set(short.values())) == len(short) else names


def _with_the_highest_named(table: pd.DataFrame) -> pd.DataFrame:
    """Give the sites of the highest hazard their own lines, and the rest one label."""
    mean = table[table["statistic"] == "mean"]
    levels = mean["level"].fillna(mean["bound"]) if "bound" in mean else mean["level"]
    ranked = (levels * mean["poe"]).groupby(mean["site"]).sum().nlargest(HIGHEST)
    line = table["site"].map({site: i for i, site in enumerate(ranked.index)}).fillna(UNNAMED)
    rest = f"The other {table['site'].nunique() - HIGHEST} sites"
    return table.assign(line=line.astype(int), label=table["label"].where(line >= 0, rest))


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
        if line == UNNAMED:
            means = part[part["statistic"] == "mean"].replace({y: {0: np.nan}}).sort_values(x)
            each = [np.r_[own[[x, y]], [[np.nan] * 2]] for _, own in means.groupby("site")]
            axes.plot(*np.concatenate(each).T, color="0.6", linewidth=0.6, label=name)
            continue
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


def _finish(figure: Figure, grid: Panels, note: str, has_title: bool) -> Figure:
    """The legend. Its title says what is drawn, unless the figure will have a caption."""
    table = pd.concat(part for *_, part in grid)
    band, lines = _band(table), [literal(note)]
    if table["label"].iloc[0]:
        edges = " and ".join(dict.fromkeys(name.partition("-")[2] for name in band[:1] + band[-1:]))
        dashed = f". Dashed: the {edges} {band[0].partition('-')[0]}s" if band else ""
        lines += [f"Mean hazard{dashed}"] * has_title
    if band and band[0].startswith("quantile"):
        lines.append("These are the engine's quantiles, which are too low with few branches")
    elif band:
        rules = sorted(set(table["rule"]) - {""})
        words = f"Fractiles over the logic trees' branches (rule: {' or '.join(rules)})"
        lines += [words] * has_title
    is_numbered = table["label"].astype(str).str.isdigit().all()
    legend_below(figure, "\n".join(filter(None, lines)) or None, 1.2 if is_numbered else 3)
    return figure
