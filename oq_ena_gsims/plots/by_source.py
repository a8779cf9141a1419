"""The mean hazard curve of each seismic source."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .. import results
from ..results.arguments import PeriodChoice, formerly
from ..results.contributions import Progress
from ..results.curves import periods_for
from ..results.datastore import ImtChoice, JobLike, SiteChoice, open_job
from ..results.datastore.sources import dependent_groups
from ..results.source_groups import GroupChoice
from .figure import ALONE, COLOURS, Look, legend_below, literal, panels, shortened, style
from .hazard import check_lowest_rate
from .hazard_panels import draw_line, frame_curves
from .jobs import key_measures, site_names

#: The styles of the sources that are drawn singly. Black is for the total.
STYLES = [i for i, colour in enumerate(COLOURS * 2) if colour != "#000000"][:8]
#: Per year.
LOWEST_RATE = 1e-7
SHARED_RATE = (
    "Clustered or mutually exclusive sources divide their group's rate between them, so the curve "
    "of one of them can rise with the level."
)


@formerly(datastore="job")
def sources(
    job: JobLike,
    imts: ImtChoice = None,
    sites: SiteChoice = None,
    *,
    return_periods: PeriodChoice = (),
    groups: GroupChoice = None,
    lowest_rate: float = LOWEST_RATE,
    progress: Progress | None = None,
) -> Figure:
    """Draw the mean hazard curves of the eight sources that matter most, the rest, and their total.

    :param job: a classical or disaggregation job of few sites, as for `results.open_job`
    :param imts: intensity measures. Left out, PGA and the job's SA nearest 0.2 and 1 s
    :param sites: numbers or names, or a mapping from those to labels. Left out, all, up to ten
    :param return_periods: in years. They are marked, and sources are ranked by their shares there.
        Left out, they are the job's, or else 475, 2,475 and 10,000
    :param groups: as for `results.source_shares`
    :param lowest_rate: per year, where the axis ends
    :param progress: called with the number of ruptures done, and their total
    :returns: a matplotlib figure of `results.source_curves`, with a row of panels for each site
    """
    check_lowest_rate(lowest_rate)
    with open_job(job) as job:
        names, imts = site_names(job, sites), key_measures(job, imts)
        periods = periods_for(job, return_periods)
        table = results.source_curves(job, list(names), imts=imts, groups=groups, progress=progress)
        notes = [*table.attrs["notes"], *[SHARED_RATE] * bool(dependent_groups(job))]
    table = table.assign(source_name="") if groups else table  # which lists a group's IDs
    return draw_sources(table, names, periods, lowest_rate, " ".join(notes))


def draw_sources(
    table: pd.DataFrame,
    names: Mapping[int, str],
    return_periods: Sequence[float],
    lowest_rate: float = LOWEST_RATE,
    note: str = "",
    look: Look = ALONE,
    coloured_first: Sequence[str] = (),
) -> Figure:
    """From rows of `results.source_curves`. `coloured_first` are the sources of a map beside it."""
    if not (table["annual_rate"] > 0).any():
        raise ValueError("the hazard is zero everywhere")
    imts = list(table["imt"].unique())
    rates = {
        key: part.pivot(index="level", columns="source", values="annual_rate")
        for key, part in table.groupby(["site", "imt"])
    }
    shares = pd.concat([_shares(own, return_periods) for own in rates.values()]).max()
    chosen = list(shares.sort_values(ascending=False, kind="stable").index[: len(STYLES)])
    # In order of name, so that figures of the same sources give each the same colour.
    styles = source_styles(list(dict.fromkeys([*coloured_first, *sorted(chosen)])))
    called = table.drop_duplicates("source").set_index("source")["source_name"]
    figure, axes = panels(len(names) * len(imts), len(imts) * (1 < len(imts) <= 4), look)
    line = int(15 * figure.get_figwidth()) - 12
    labels = {x: literal(textwrap.fill(source_label(x, called[x]), line)) for x in chosen}
    figure.set_figheight(figure.get_figheight() + 0.16 * "".join(labels.values()).count("\n"))
    grid = []
    for each, (site, imt) in zip(axes, product(names, imts), strict=True):
        part = table[table["imt"] == imt]
        grid.append((each, imt, part.assign(y=part["annual_rate"])))
        each.set_title(literal(names[site]) * (len(names) > 1))
        if (own := rates.get((site, imt))) is None:  # no source reaches the site
            continue
        total = own.sum(axis=1).replace(0, np.nan)
        draw_line(each, total, label="All sources", color="black", linewidth=2.6)
        for source in (x for x in chosen if x in own):
            draw_line(each, own[source].replace(0, np.nan), label=labels[source], **styles[source])
        if len(rest := own.columns.difference(chosen)):
            others = own[rest].sum(axis=1).replace(0, np.nan)
            draw_line(each, others, label="All other sources", color="0.5", linestyle="--")
    totals = pd.concat(own.sum(axis=1) for own in rates.values())
    frame_curves(
        grid, totals[totals > 0].min(), totals.max(), return_periods, lowest_rate, look=look
    )
    if len(names) == 1:
        figure.suptitle(literal(*names.values()))
    legend_below(figure, note or None)
    return figure


def source_styles(sources: Sequence[str]) -> dict[str, dict[str, Any]]:
    return {x: style(i, 5) for x, i in zip(sources, cycle(STYLES), strict=False)}


def source_label(source: str, name: str) -> str:
    """A source's ID, with its name if that says more."""
    return source if name.lower() in ("", source.lower()) else f"{source}: {shortened(name, 80)}"


def _shares(rates: pd.DataFrame, return_periods: Sequence[float]) -> pd.DataFrame:
    """The sources' shares at the levels that are nearest to the design motions."""
    total = rates.sum(axis=1)
    if (total := total[total > 0]).empty:
        return rates.iloc[:1]
    levels = [np.log(total * each).abs().idxmin() for each in return_periods]
    return rates.loc[levels] / total.loc[levels].to_numpy()[:, None]
