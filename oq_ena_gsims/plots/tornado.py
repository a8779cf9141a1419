"""Which branches of a finished job's tree matter, as a tornado chart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import results
from ..engine.imts import with_unit
from ..results.arguments import PeriodChoice, formerly
from ..results.branch_sensitivity import RELATIONS
from ..results.datastore import ImtChoice, JobLike, SiteChoice, open_job
from .branch_labels import with_labels
from .figure import COLOURS, Look, legend_below, literal, shortened
from .jobs import key_measures, site_names
from .numerals import in_figures, plain

#: Of a set with more branches, the chart has those that give the lowest and highest motions.
MOST_BRANCHES = 12
#: A figure with a caption has at most so many lines: those of the sets that matter most.
MOST_LINES = 26
#: The characters in a line of a branch's label. A longer label has two lines.
LINE = 37
#: In inches: the room for the labels, and for each panel.
LABELS, USUAL = 2.6, Look(3.0)


@formerly(datastore="job")
def sensitivity(
    job: JobLike,
    imts: ImtChoice = None,
    sites: SiteChoice = None,
    *,
    return_periods: PeriodChoice = (),
    by_relation: bool = False,
) -> Figure:
    """Draw the design motion under each branch of a job's logic trees, as a tornado chart.

    :param job: a classical or disaggregation job, as for `results.open_job`
    :param imts: intensity measures. Left out, PGA and the job's SA nearest 0.2 and 1 s
    :param sites: numbers or names, or a mapping from those to labels. Left out, all, up to ten
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param by_relation: a bar for each relation, which takes it in all its branch sets at once
    :returns: a matplotlib figure of `results.sensitivity`, with a row of panels for each site and
        return period. Branches have the user's IDs, if the tree's file is still there
    """
    with open_job(job) as job:
        names, imts = site_names(job, sites), key_measures(job, imts)
        table = results.sensitivity(
            job, return_periods, list(names), imts=imts, by_relation=by_relation
        )
        table = with_labels(job, table, by_relation)
    if table.empty:
        raise ValueError(f"no branch set of the job has two branches at {', '.join(imts)}")
    return draw_tornado(table, names, imts)


def draw_tornado(
    table: pd.DataFrame, names: Mapping[int, str], imts: Sequence[str], look: Look = USUAL
) -> Figure:
    """From rows of `results.sensitivity`, `with_labels`."""
    # A relation's `region` lists the sets that it is in, which differ from one to the next.
    table = table.assign(region=table["region"].where(table["branch_set"] != RELATIONS, ""))
    table = table.assign(
        x=table["level"].fillna(table["bound"]), centre=table["mean"].fillna(table["mean_bound"])
    )
    imts = [imt for imt in imts if imt in set(table["imt"])]
    parts = [
        (site, return_period, part)
        for site in names
        for return_period, part in table[table["site"] == site].groupby("return_period", sort=False)
    ]
    # One order for a site's return periods, so that a row is the same branch in each.
    by_site = {site: _lines(own, imts, look.has_caption) for site, own in table.groupby("site")}
    lines = [by_site[site] for site, *_ in parts]
    step = 0.27 if any("\n" in text for each in lines for text in each.values()) else 0.185
    heights = [(0.5 if look.has_caption else 0.9) + step * len(each) for each in lines]
    width = max(look.least_width, LABELS + look.width * max(len(imts), 1.5))
    figure = Figure(figsize=(width, sum(heights) + (0.1 if look.has_caption else 0.5)))
    if look.has_caption:  # fixed margins, in inches, take a third less time
        height = figure.get_figheight()
        figure.subplots_adjust(LABELS / width, 0.5 / height, 0.995, 1 - 0.05 / height, 0.05)
    else:
        figure.set_layout_engine("constrained")
    grid = figure.subplots(len(parts), len(imts), squeeze=False, height_ratios=heights)
    for row, (site, return_period, part), labels in zip(grid, parts, lines, strict=True):
        for axes, imt in zip(row, imts, strict=True):
            _bars(axes, part[part["imt"] == imt], list(labels))
            axes.set_xlabel(with_unit(imt))
            if not look.has_caption:
                title = f"{literal(names[site])}, " * (len(names) > 1)
                axes.set_title(title + look.period_name(return_period), fontsize="medium")
        row[0].set_yticks(range(len(labels)), map(literal, labels.values()), fontsize="small")
        for text, key in zip(row[0].get_yticklabels(), labels, strict=True):
            text.set_fontweight("normal" if key[2] else "bold")
            text.set_linespacing(0.95)
    if len(names) == 1:
        figure.suptitle(literal(*names.values()))
    if not look.has_caption:
        legend_below(figure, "The motion if one branch had all of its set's weight (in brackets)")
    return figure


def _lines(
    table: pd.DataFrame, imts: Sequence[str], is_brief: bool
) -> dict[tuple[str, str, str], str]:
    """Each line's label: the set with the widest swing first, and its branches from the lowest."""
    table = table.assign(ratio=np.log(table["x"] / table["centre"]).fillna(0))
    sets = sorted(
        table.groupby(["branch_set", "region"], sort=False), key=lambda s: -np.ptp(s[1]["ratio"])
    )
    lines: dict[tuple[str, str, str], str] = {}
    for (name, region), part in sets:
        first = part.sort_values("imt", key=lambda column: column.map(imts.index), kind="stable")
        order = list(first.drop_duplicates("branch").sort_values("ratio", kind="stable")["branch"])
        heading = shortened(part["heading"].iloc[0], LINE)
        if len(order) > MOST_BRANCHES:
            heading += f" ({MOST_BRANCHES} of {len(order)})"
            order = order[: MOST_BRANCHES // 2] + order[-MOST_BRANCHES // 2 :]
        if is_brief and len(lines) + 1 + len(order) > MOST_LINES:
            continue
        lines[name, region, ""] = heading
        for branch in order:
            own = part[part["branch"] == branch]
            ends = own["weight"].dropna().agg(["min", "max"]).dropna()
            weight = " to ".join(dict.fromkeys(plain(each, 3) for each in ends))
            label = shortened(own["label"].iloc[0], 2 * LINE - 10)
            lines[name, region, branch] = _in_two(
                label + f" ({weight})" * bool(weight and not is_brief)
            )
    return lines


def _in_two(text: str) -> str:
    """A long label, broken near its middle."""
    if len(text) <= LINE:
        return text
    middle = len(text) // 2
    longest = LINE + 3
    gaps = [i + 1 for i, x in enumerate(text[:longest]) if x in " _" and len(text) - i <= longest]
    end = min(gaps, key=lambda i: abs(i - middle), default=middle)
    return f"{text[:end].rstrip()}\n{text[end:]}"


def _bars(axes: Axes, table: pd.DataFrame, lines: list[tuple[str, str, str]]) -> None:
    first = table.iloc[0]
    centre = first["centre"]
    for row in table.itertuples():
        if (key := (row.branch_set, row.region, row.branch)) not in lines:
            continue
        y, x = lines.index(key), centre if np.isnan(row.x) else row.x
        if row.mark in ("above", "below"):
            look: Any = {"hatch": "////", "fill": False, "label": "Beyond the job's levels"}
        else:
            look = {"color": COLOURS[6]}
        axes.barh(y, x - centre, 0.7, centre, edgecolor="0.2", linewidth=0.5, **look)
        axes.annotate(
            in_figures(row.level, row.mark, row.bound),
            (x, y),
            (3 if x >= centre else -3, 0),
            textcoords="offset points",
            ha="left" if x >= centre else "right",
            va="center",
            fontsize=7.5,
        )
    axes.axvline(centre, color="black", linewidth=1.2, label="The whole tree's mean hazard")
    words = in_figures(first["mean"], first["mean_mark"], first["mean_bound"])
    low, high = min(table["x"].min(), centre), max(table["x"].max(), centre)
    side = 1 if high - centre >= centre - low else -1
    look = {"textcoords": "offset points", "va": "center", "fontsize": 7.5, "fontweight": "bold"}
    look["ha"] = "left" if side > 0 else "right"
    axes.annotate(f"Mean {words}", (centre, 0), (3 * side, 0), **look)
    room = 0.45 * (high - low) or 0.1 * centre
    axes.set(xlim=(low - room, high + room), ylim=(len(lines) - 0.4, -0.6), yticks=[])
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low - room, high + room)
    # One near the frame would run into the next panel's.
    ticks = [x for x in ticks if max(low - 0.7 * room, 0) <= x <= high + 0.7 * room]
    axes.set_xticks(ticks, map(plain, ticks), fontsize="small")
    axes.tick_params(axis="y", length=0)
