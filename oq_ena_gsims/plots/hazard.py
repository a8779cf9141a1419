"""The hazard curves and spectra of a finished job."""

from collections.abc import Mapping, Sequence
from os import PathLike

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import results
from ..engine.measures import period, with_unit
from .figure import legend_below, literal, panels

#: As many as there are colours.
MOST_SITES = 10


def hazard_curves(
    datastore: str | PathLike[str],
    imts: Sequence[str] | None = None,
    sites: Mapping[int, str] | Sequence[int] | None = None,
) -> Figure:
    """The mean curves, with a band between the outermost quantiles if the job has them.

    `sites` are the engine's site numbers, or a mapping from those to names.
    """
    table = results.hazard_curves(datastore)
    present = list(table["imt"].unique())
    if absent := [imt for imt in imts or () if imt not in present]:
        raise ValueError(f"the job has no {absent[0]}: it has {', '.join(present)}")
    figure, axes = panels(len(imts or present))
    for each, imt in zip(axes, imts or present, strict=True):
        note = _draw(each, table[table["imt"] == imt], "level", "poe", sites)
        each.set_xlabel(with_unit(imt))
        each.set_ylabel(f"Probability of exceedance in {table['years'].iloc[0]:g} yr")
        each.set_ylim(
            max(each.get_ylim()[0], 2e-6 * table["years"].iloc[0]), min(each.get_ylim()[1], 1)
        )
    legend_below(figure, note)
    return figure


def hazard_spectra(
    datastore: str | PathLike[str], sites: Mapping[int, str] | Sequence[int] | None = None
) -> Figure:
    """The uniform hazard spectra, in a panel for each of the job's `poes`."""
    table = results.uniform_hazard(datastore)
    table = table[table["imt"].str.startswith("SA(")]
    if table["imt"].nunique() < 2:
        raise ValueError("a spectrum needs a job with SA at two or more periods")
    table = table.assign(period=[period(imt) for imt in table["imt"]])
    figure, axes = panels(table["poe"].nunique())
    for each, (poe, part) in zip(axes, table.groupby("poe", sort=False), strict=True):
        note = _draw(each, part, "period", "level", sites)
        title = f"{100 * poe:.3g}% in {table['years'].iloc[0]:g} yr"
        each.set(xlabel="Period (s)", ylabel="SA (g)", title=title)
    legend_below(figure, note)
    return figure


def _draw(
    axes: Axes,
    table: pd.DataFrame,
    x: str,
    y: str,
    sites: Mapping[int, str] | Sequence[int] | None,
) -> str:
    """Draw each site, and return the words that explain the lines."""
    present = table["site"].unique()
    chosen = list(sites or present)
    if len(chosen) > MOST_SITES or not set(chosen) <= set(present):
        raise ValueError(f"choose up to {MOST_SITES} sites, by number from 0 to {present.max()}")
    statistics = list(table["statistic"].unique())
    if "mean" not in statistics:
        raise ValueError("the job did not compute the mean hazard")
    quantiles = sorted(name for name in statistics if name.startswith("quantile"))
    for site in chosen:
        part = table[table["site"] == site]
        place = f"Site {site} ({part['lon'].iloc[0]:.2f}, {part['lat'].iloc[0]:.2f})"
        values = part.pivot(index=x, columns="statistic", values=y).replace(0, np.nan)
        name = literal(sites[site]) if isinstance(sites, Mapping) else place
        [line] = axes.plot(values["mean"], label=name)
        if len(quantiles) > 1:
            low, high = values[quantiles[0]].fillna(0), values[quantiles[-1]]
            axes.fill_between(values.index, low, high, color=line.get_color(), alpha=0.15, lw=0)
    if not (table[y] > 0).any():
        raise ValueError("the hazard is zero everywhere")
    axes.set(xscale="log", yscale="log")
    if len(quantiles) < 2:
        return "Mean"
    first, last = (name.partition("-")[2] for name in (quantiles[0], quantiles[-1]))
    return f"Mean, shaded between the {first} and {last} quantiles"
