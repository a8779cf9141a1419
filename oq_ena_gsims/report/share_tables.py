"""Tables of what causes a site's design motions: earthquakes, sources and ground-motion models."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..engine.imts import period
from ..plots.by_source import source_label
from ..plots.disaggregate import in_panel_order
from ..plots.numerals import in_years, plain
from ..words import listed
from .document import Cell, Number, ReportTable, fixed, in_parts, percent
from .gsim_section import model_names
from .job_numbers import Numbers
from .motion_tables import footnotes, measure, motion

#: A source with less than this share of every design motion is not listed singly.
LEAST_SHARE = 0.01
MOST_SOURCES = 12
CAUSES = {"magnitude": "magnitude", "distance": "distance", "other": "Vs30 or depth"}
NO_SHARE = "n/a: the design motion is beyond the job's levels, or no rupture exceeds it."
MOTION = ["return_period", "imt"]


def on_rock(numbers: Numbers) -> str:
    """What a caption adds for a job whose shares are not of its final curves."""
    return " They are of the hazard on rock, before amplification." * numbers.job.is_amplified


def controlling_earthquakes(numbers: Numbers, site: int) -> ReportTable:
    table = numbers.tables["controlling_earthquakes"]
    rows: list[list[Cell]] = [
        [
            in_years(x.return_period),
            measure(x.imt, numbers, site),
            Number("n/a") if math.isnan(x.level) else motion(numbers, x),
            fixed(x.mag, 2),
            fixed(x.distance, 0),
            fixed(x.epsilon, 2),
            *map(_centre, (x.modal_mag, x.modal_distance, x.modal_epsilon)),
            fixed(100 * x.modal_share, 1),
        ]
        for x in in_panel_order(table, [site], numbers.key_measures).itertuples()
    ]
    axes, scales = ["M", "R (km)", "ε"], " or ".join(table.attrs["magnitude_scales"])
    is_missing = numbers.at("controlling_earthquakes", site, is_key=True)["mag"].isna().any()
    return ReportTable(
        f"{numbers.names[site]}: controlling earthquakes. M is magnitude"
        f"{f' ({scales})' * bool(scales)}, R is rupture distance, and ε is the number of sigmas by "
        f"which the design motion is above the median.{on_rock(numbers)}",
        ["Return period", "Intensity measure", "Motion", *axes, *axes, "Share (%)"],
        rows,
        [""] * 3 + ["Mean"] * 3 + ["Mode: centre of the largest M-R-ε bin"] * 4,
        [
            f"{bins_in_words(numbers)} The mode is a bin's centre, so its magnitude may be one "
            "that no source has.",
            *footnotes(numbers, rows, numbers.key_measures, site),
            *[NO_SHARE] * int(is_missing),
        ],
    )


def bins_in_words(numbers: Numbers) -> str:
    def words(name: str) -> str:
        edges = numbers.tables["disaggregation"].attrs["edges"][name]
        if np.allclose(widths := np.diff(edges), widths[0]):
            return f"{plain(widths[0], 4)} wide"
        return f"bounded at {', '.join(plain(edge, 4) for edge in edges)}"

    return (
        f"The bins are {words('mag')} in magnitude, {words('distance')} in distance (km) and "
        f"{words('epsilon')} in ε, whose end bins are open."
    )


def _centre(value: float) -> Number:
    return Number("n/a" if math.isnan(value) else plain(value, 4), value)


def main_sources(shares: pd.DataFrame) -> pd.Series:
    """The greatest share of each source that matters, by its ID, from the largest."""
    greatest = shares.groupby("source", sort=False)["share"].max().sort_values(ascending=False)
    return greatest[(greatest >= LEAST_SHARE) | (greatest == greatest.max())][:MOST_SOURCES]


def source_shares(numbers: Numbers, site: int) -> Iterator[ReportTable]:
    table = numbers.at("source_shares", site, is_key=True)
    chosen = main_sources(table).index
    names = table.drop_duplicates("source").set_index("source")["source_name"]
    for motions in _motions(numbers, table):
        rows: list[list[Cell]] = [
            [source_label(x, names[x]), *_sums(table[table["source"] == x], "share", motions)]
            for x in chosen
        ]
        if len(rest := table[~table["source"].isin(chosen)]):
            words = f"All other sources ({rest['source'].nunique():,})"
            rows.append([words, *_sums(rest, "share", motions)])
        caption = "each source's share of the rate of exceeding the design motion, in percent."
        yield _table(numbers, site, caption, "Source", motions, rows, table)


def _by_model(numbers: Numbers, site: int) -> pd.DataFrame:
    """A site's rows of `results.outside_ranges`, with a `model` that its branches share."""
    table = numbers.at("outside_ranges", site, is_key=True)
    table = table.assign(model=model_names(numbers, site, table))
    if table["region"].nunique() > 1:
        table["model"] += ", in " + table["region"]
    return table


def model_shares(numbers: Numbers, site: int) -> Iterator[ReportTable]:
    """Each ground-motion model's share of the hazard, if there are several."""
    table = _by_model(numbers, site)
    if table["model"].nunique() < 2 or table["share"].isna().all():
        return
    for motions in _motions(numbers, table):
        rows: list[list[Cell]] = [
            [name, *_sums(part, "share", motions)]
            for name, part in table.groupby("model", sort=False)
        ]
        caption = (
            "each ground-motion model's share of the rate of exceeding the design motion, in "
            "percent. Its branches are added up, with their weights."
        )
        yield _table(numbers, site, caption, "Ground-motion model", motions, rows, table)


def outside_ranges(numbers: Numbers, site: int) -> Iterator[ReportTable]:
    """The whole share outside comes first, then its part from each ground-motion model."""
    table = _by_model(numbers, site)
    models, stated = table.groupby(["model", "range"], sort=False), table["range"] != ""
    for motions in _motions(numbers, table):
        total = "Total outside in magnitude or distance"
        rows: list[list[Cell]] = [[total, *_sums(table, "outside", motions)]]
        rows += [
            [f"{name}: outside in {words}", *_sums(part, cause, motions)]
            for (name, _), part in models
            for cause, words in CAUSES.items()
            if any(part[cause] > 0)
        ]
        caption = (
            "shares of the rate of exceeding the design motion that come from ruptures outside the "
            "ground-motion models' stated ranges, in percent."
        )
        found = _table(numbers, site, caption, "Ruptures", motions, rows, table)
        found.strong = 1
        if not stated.all():
            found.notes.append(f"No range is stated for {listed(table.loc[~stated, 'model'])}.")
        if worst := worst_share(numbers, site)[1]:
            found.notes.append(
                f"Over all intensity measures, the greatest share outside is {worst}."
            )
        if ranges := [f"{name}: {limits}" for (name, limits), _ in models if limits]:
            found.notes.append(f"The stated ranges are, for {'; for '.join(ranges)}.")
        yield found


def worst_share(numbers: Numbers, site: int) -> tuple[float, str]:
    """The greatest share of a site's design hazard that is outside the ranges, and where."""
    ranges = numbers.at("outside_ranges", site)
    totals = ranges.groupby(MOTION, sort=False)["outside"].sum(min_count=1)
    if not (totals > 0).any():
        return 0, ""
    return_period, imt = totals.idxmax()
    return totals.max(), f"{percent(totals.max()).text}%, for {imt} at {in_years(return_period)}"


def _motions(numbers: Numbers, table: pd.DataFrame) -> list[list[Any]]:
    """The return period and IMT of each column, in as many tables as they need."""
    key = numbers.key_measures
    own = in_panel_order(table.drop_duplicates(MOTION), list(numbers.names), key)
    by_period = in_parts(list(own[MOTION].itertuples(index=False, name=None)), len(key))
    return [[x for each in part for x in each] for part in in_parts(by_period, 9 // len(key))]


def _sums(table: pd.DataFrame, column: str, motions: list[Any]) -> list[Number]:
    return list(map(percent, table.groupby(MOTION)[column].sum(min_count=1).reindex(motions)))


def _table(
    numbers: Numbers,
    site: int,
    caption: str,
    corner: str,
    motions: list[Any],
    rows: list[list[Cell]],
    table: pd.DataFrame,
) -> ReportTable:
    return ReportTable(
        f"{numbers.names[site]}: {caption}{on_rock(numbers)}",
        [corner, *(f"SA({period(x):g} s)" if x.startswith("SA(") else x for _, x in motions)],
        rows,
        ["", *(in_years(each) for each, _ in motions)],
        [NO_SHARE] * int(table["share"].isna().any()),
    )
