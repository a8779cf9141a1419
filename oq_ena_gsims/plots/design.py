"""Design spectra, each beside the uniform hazard spectra that it comes from."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results.arguments import PeriodChoice
from ..results.datastore import JobLike, SiteChoice, open_job
from ..results.design.earthquakes import BANDS
from ..results.design.kinds import design_tables
from .figure import ALONE, COLOURS, Look, literal, log_paper, panels, style
from .jobs import site_names
from .numerals import in_years, measure_name, per_year

AXES = {"period": "Period (s)", "frequency": "Frequency (Hz)"}
TITLES = {
    "risk-targeted": "Risk-targeted (ASCE 7)",
    "performance-based": "Performance-based (RG 1.208)",
    "conditional": "Conditional mean",
    "controlling-earthquakes": "Controlling earthquakes (RG 1.208)",
}
UNIFORM: dict[str, Any] = {"linewidth": 1.1, "linestyle": "--", "marker": "."}


def design_spectra(
    job: JobLike,
    kinds: str | Sequence[str] = ("risk-targeted", "performance-based"),
    *,
    sites: SiteChoice = None,
    return_periods: PeriodChoice = None,
    against: str = "period",
    **options: Any,
) -> Figure:
    """Draw design spectra, each beside the uniform hazard spectra that it comes from.

    :param job: a job, as for `results.open_job`
    :param kinds: any of `risk-targeted`, `performance-based`, `conditional` and
        `controlling-earthquakes`
    :param sites: numbers or names. Left out, they are all
    :param return_periods: in years, for the last two kinds
    :param against: `period` or `frequency`
    :param options: `beta` and `maximum_direction`, as for `results.risk_targeted_spectrum`, and
        `conditioning_imt`, which is otherwise the job's SA nearest 1 s
    :returns: a matplotlib figure, for :func:`save`
    """
    with open_job(job) as job:
        names = site_names(job, sites)
        tables = design_tables(
            job, kinds, sites=list(names), return_periods=return_periods, **options
        )
    return draw_design(tables, names, against)


def draw_design(
    tables: Mapping[str, pd.DataFrame],
    names: Mapping[int, str],
    against: str = "period",
    size: Look = ALONE,
) -> Figure:
    """A panel for each site in `names` and each of the `design_tables`."""
    if against not in AXES:
        raise ValueError(f"a spectrum is drawn against period or frequency, not {against!r}")
    if not any(_spectrum(table)["level"].notna().any() for table in tables.values()):
        raise ValueError("there is no design value of SA to draw")
    columns = 2 if len(tables) == 4 else len(tables) if len(tables) > 1 else 0
    figure, grid = panels(len(tables) * len(names), columns, size)
    for axes, (site, (kind, table)) in zip(grid, product(names, tables.items()), strict=True):
        own = _spectrum(table[table["site"] == site])
        title = TITLES[kind] + _DRAW[kind](_Panel(axes, against), own, table.attrs)
        title += f", on {on}" if (on := table.attrs.get("hazard_on")) else ""
        axes.set_title(literal(f"{names[site]}\n" * (len(names) > 1) + title), fontsize="medium")
        axes.set(xlabel=AXES[against], ylabel="SA, 5% damped (g)")
        if own["level"].isna().all():
            axes.clear()
            axes.set_axis_off()
            axes.text(0.5, 0.5, f"{TITLES[kind]}:\nno value", ha="center", transform=axes.transAxes)
            continue
        log_paper(axes)
        axes.legend(fontsize="small", loc="best", framealpha=0.8)
    return figure


def _spectrum(table: pd.DataFrame) -> pd.DataFrame:
    if "imt" not in table:
        return table
    return table[table["imt"].str.startswith("SA(")].sort_values("period", kind="stable")


class _Panel:
    def __init__(self, axes: Axes, against: str) -> None:
        self.axes, self.against = axes, against

    def x(self, periods: Any) -> np.ndarray:
        periods = np.asarray(periods, float)
        return periods if self.against == "period" else 1 / periods

    def line(self, rows: pd.DataFrame, column: str, label: str, **look: Any) -> None:
        self.axes.plot(self.x(rows["period"]), rows[column], label=label, **look)

    def design(self, rows: pd.DataFrame, label: str, index: int = 0) -> None:
        self.line(rows, "level", label, zorder=3, **style(index, 0) | {"linewidth": 2})


def _risk_targeted(panel: _Panel, rows: pd.DataFrame, attrs: Mapping[Any, Any]) -> str:
    panel.design(rows, "1% chance of collapse in 50 yr")
    panel.line(rows, "level_2475", "Uniform hazard, 2% in 50 yr", color="0.3", **UNIFORM)
    return ",\nin the direction of greatest motion" * bool((rows["direction_factor"] > 1).any())


def _performance_based(panel: _Panel, rows: pd.DataFrame, attrs: Mapping[Any, Any]) -> str:
    panel.design(rows, "Performance-based")
    for years, shade in ((100_000, "0.6"), (10_000, "0.2")):
        label = f"Uniform hazard, {per_year(years)}"
        panel.line(rows, f"level_{years}", label, color=shade, **UNIFORM)
    return ""


def _conditional(panel: _Panel, rows: pd.DataFrame, attrs: Mapping[Any, Any]) -> str:
    by_period = list(rows.groupby("return_period"))
    for i, (years, own) in enumerate(by_period):
        colour = COLOURS[i % len(COLOURS)]
        panel.design(own, in_years(years), i)
        panel.line(own, "uniform_level", "", color=colour, **UNIFORM)
        if len(by_period) == 1:  # several bands would hide each other
            band = (own["level"] * np.exp(sign * own["sigma"]) for sign in (-1, 1))
            look: Any = {"color": colour, "alpha": 0.15, "lw": 0, "label": "±1 sigma"}
            panel.axes.fill_between(panel.x(own["period"]), *band, **look)
    panel.axes.plot([], [], label="Uniform hazard", color="0.3", **UNIFORM)
    return "".join(f", given {measure_name(imt)}" for imt in rows["conditioning_imt"].unique())


def _earthquakes(panel: _Panel, rows: pd.DataFrame, attrs: Mapping[Any, Any]) -> str:
    """Each is a bar across its band, at the band's mean motion."""
    uniform = pd.DataFrame(attrs["uniform_hazard"]).sort_values("period")
    for i, ((site, years), own) in enumerate(rows.groupby(["site", "return_period"])):
        colour = COLOURS[i % len(COLOURS)]
        spectrum = uniform[(uniform["site"] == site) & (uniform["return_period"] == years)]
        panel.line(spectrum, "level", f"Uniform hazard, {per_year(years)}", color=colour, **UNIFORM)
        for each in own.dropna(subset="mag").itertuples():
            ends = panel.x(1 / np.array(BANDS[each.band]))
            panel.axes.plot(ends, [each.level] * 2, color=colour, linewidth=3)
            panel.axes.annotate(
                f"M {each.mag:.1f}, {each.distance:.0f} km",
                (np.sqrt(ends.prod()), each.level),
                (0, 4),
                textcoords="offset points",
                ha="center",
                fontsize="small",
                bbox={"facecolor": "white", "alpha": 0.8, "pad": 0.5, "linewidth": 0},
            )
    panel.axes.margins(0.12)
    return ""


_DRAW = dict(
    zip(TITLES, (_risk_targeted, _performance_based, _conditional, _earthquakes), strict=True)
)
