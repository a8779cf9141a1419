"""What a report shows of each site: its figures, and its tables as text."""

import base64
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..engine.imts import period, with_unit
from ..plots.hazard import chance, draw_curves, draw_spectra, in_years
from ..plots.tornado import draw_tornado, in_figures

#: In inches. Three side by side fill a page's width.
PANEL = (2.9, 2.1)
#: Per year.
LOWEST_RATE = 1e-7
CAUSES = {"magnitude": "magnitude", "distance": "distance", "other": "vs30 or depth"}


@dataclass
class Numbers:
    """Everything that a report's figures draw, for all of its sites."""

    curves: pd.DataFrame
    spectra: pd.DataFrame
    sensitivity: pd.DataFrame
    ranges: pd.DataFrame
    return_periods: list[float]
    #: The measures of the tornado charts and the tables of ranges.
    key_measures: list[str]
    extended: list[str]


class GroupedTable(NamedTuple):
    """A table, whose columns are in groups that each have a heading."""

    corner: list[str]
    groups: list[str]
    columns: list[str]
    rows: list[tuple[list[str], list[str]]]


class Site(NamedTuple):
    number: int
    name: str
    #: Figures, as data URLs. There are none where the hazard is zero.
    curves: list[str]
    spectra: list[str]
    tornadoes: list[str]
    motions: list[GroupedTable]
    ranges: list[GroupedTable]
    #: The greatest share outside a range, of any measure, in words.
    worst: str


def site(numbers: Numbers, number: int, name: str) -> Site:
    curves, spectra, branches, ranges = (
        table[table["site"] == number]
        for table in (numbers.curves, numbers.spectra, numbers.sensitivity, numbers.ranges)
    )
    if not curves["poe"].any():
        return Site(number, name, [], [], [], [], [], "")
    names, periods, key = {number: name}, numbers.return_periods, numbers.key_measures
    imts = list(curves.loc[curves["poe"] > 0, "imt"].unique())
    pages = [curves[curves["imt"].isin(part)] for part in _in_parts(imts, 12)]
    by_period = [spectra[spectra["return_period"].isin(part)] for part in _in_parts(periods, 3)]
    has_spectrum = spectra["imt"][spectra["imt"].str.startswith("SA(")].nunique() > 1
    branches = branches[branches["imt"].isin(key)]
    shown = ranges[ranges["imt"].isin(key)]
    lines = len(branches.drop_duplicates(["branch_set", "region", "branch"]))
    charts = [
        (branches[branches["imt"].isin(some) & branches["return_period"].isin(part)], some)
        for some in _in_parts(key, 3)
        for part in _in_parts(periods, max(1, 32 // (lines + 6)))
    ]
    return Site(
        number,
        name,
        [_url(draw_curves(part, names, periods, True, LOWEST_RATE, size=PANEL)) for part in pages],
        [
            _url(
                draw_spectra(
                    part, names, numbers.extended, size=(8.7 / max(2, min(3, len(periods))), 2.7)
                )
            )
            for part in by_period
            if has_spectrum
        ],
        [_url(draw_tornado(part, names, some, 2.1)) for part, some in charts if len(part)],
        list(_motions(spectra, numbers)),
        [
            _ranges(shown, part, key)
            for part in _in_parts(periods, max(1, 9 // len(key)))
            if len(shown)
        ],
        worst_share(ranges)[1],
    )


def overview(numbers: Numbers, names: dict[int, str]) -> Iterator[GroupedTable]:
    """The mean design motions of every site."""
    mean = numbers.spectra[numbers.spectra["statistic"] == "mean"]
    cells = _cells(mean, ["site", "return_period", "imt"])
    for periods in _in_parts(numbers.return_periods, max(1, 9 // len(numbers.key_measures))):
        rows = [
            ([name], [cells[site, T, imt] for T in periods for imt in numbers.key_measures])
            for site, name in names.items()
        ]
        columns = [_measure(imt, numbers) for imt in numbers.key_measures]
        yield GroupedTable(["Site"], list(map(in_years, periods)), columns, rows)


def worst_share(ranges: pd.DataFrame) -> tuple[float, str]:
    """The greatest share of one site's design hazard that is outside the ranges, and where."""
    totals = ranges.groupby(["imt", "return_period"], sort=False)["outside"].sum(min_count=1)
    if not (totals > 0).any():
        return 0, ""
    imt, return_period = totals.idxmax()
    return totals.max(), f"{_percent(totals.max())}%, for {imt} at {in_years(return_period)}"


def _motions(spectra: pd.DataFrame, numbers: Numbers) -> Iterator[GroupedTable]:
    statistics = list(spectra.loc[spectra["rule"] != "one-realization", "statistic"].unique())
    columns = [f"{100 * float(s.partition('-')[2]):g}%" if "-" in s else "Mean" for s in statistics]
    cells, years = _cells(spectra, ["imt", "return_period", "statistic"]), spectra["years"].iloc[0]
    for periods in _in_parts(numbers.return_periods, max(1, min(4, 12 // len(statistics)))):
        rows = [
            ([_measure(imt, numbers)], [cells[imt, T, s] for T in periods for s in statistics])
            for imt in spectra["imt"].unique()
        ]
        yield GroupedTable(["Measure"], [chance(T, years) for T in periods], columns, rows)


def _ranges(table: pd.DataFrame, periods: list[float], imts: list[str]) -> GroupedTable:
    """A relation's branches are added up. A cause that is nowhere at work has no row."""

    def cells(part: pd.DataFrame, column: str) -> list[str]:
        sums = part.groupby(["return_period", "imt"])[column].sum(min_count=1)
        return list(map(_percent, sums.reindex(list(product(periods, imts)))))

    rows: list[tuple[list[str], list[str]]] = []
    for region, own in table.groupby("region", sort=False):
        rows += [([region], [])] * (table["region"].nunique() > 1)
        for (name, limits), part in own.groupby(["relation", "range"], sort=False):
            rows.append(([name, f"all ({limits or 'no range is stated'})"], cells(part, "share")))
            for cause, words in CAUSES.items():
                rows += [(["", f"outside in {words}"], cells(part, cause))] * any(part[cause] > 0)
    if (stated := table["range"] != "").any():
        whose = "All relations" if stated.all() else "All that state a range"
        rows.append(([whose, "outside in magnitude or distance"], cells(table, "outside")))
    columns = [f"{period(imt):g} s" if imt.startswith("SA(") else imt for imt in imts]
    return GroupedTable(
        ["Relation", "Share of the hazard (%)"], list(map(in_years, periods)), columns, rows
    )


def _cells(table: pd.DataFrame, keys: list[str]) -> dict[tuple, str]:
    texts = map(in_figures, table["level"], table["mark"], table["bound"])
    return dict(zip(table[keys].itertuples(index=False, name=None), texts, strict=True))


def _measure(imt: str, numbers: Numbers) -> str:
    return with_unit(imt) + "*" * (imt in numbers.extended)


def _percent(share: float) -> str:
    if pd.isna(share):
        return "n/a"
    return "0" if share == 0 else "< 0.1" if share < 0.0005 else f"{100 * share:.1f}"


def _in_parts(items: list, most: int) -> list[list]:
    """As few as can be, and of about one size."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[i : i + size] for i in range(0, len(items), size)]


def _url(figure: Figure) -> str:
    """An image of its own, in which no text can act on the page. The page names the site."""
    figure.suptitle("").set_in_layout(False)
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)  # or saving would draw it twice
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(file.getvalue()).decode()
