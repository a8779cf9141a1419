"""Tables of design motions, with their marks and the footnotes that explain those."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

from ..engine.imts import with_unit
from ..plots.numerals import chance, in_figures, in_years
from .document import Cell, Number, ReportTable, in_parts
from .job_numbers import Numbers

FEW_LEVELS, EXTENDED = "†", "*"
FOOTNOTES = {
    ">": "The motion is above the job's last level, which is shown.",
    "<": "The motion is below the job's first level, which is shown.",
    "≥": "The curve falls to zero before the next level, and the motion may be up to that level.",
    FEW_LEVELS: "The job's levels are too far apart here to interpolate the motion well. See the "
    "finding few-levels in the summary.",
    EXTENDED: "At least one ground-motion model gives this only by this package's extension of its "
    "spectrum, or of its site factors.",
}


def of_sites(numbers: Numbers) -> Iterator[ReportTable]:
    """The mean motions of every site, at the key intensity measures."""
    cells, key = _cells(numbers), numbers.key_measures
    for periods in in_parts(numbers.return_periods, 9 // len(key)):
        columns = list(product(periods, key))
        yield _table(
            numbers,
            "Mean design motions, by return period.",
            ["Site", *(measure(imt, numbers) for _, imt in columns)],
            ["", *(in_years(T) for T, _ in columns)],
            [
                [name, *(cells[site, imt, T, "mean"] for T, imt in columns)]
                for site, name in numbers.names.items()
            ],
            key,
        )


def of_site(numbers: Numbers, site: int) -> Iterator[ReportTable]:
    """One site's mean and fractile motions, at every intensity measure."""
    cells, own, job = _cells(numbers), numbers.at("uniform_hazard", site), numbers.job
    statistics = list(own.loc[own["rule"] != "one-realization", "statistic"].unique())
    headings = {x: f"{100 * float(x.partition('-')[2]):g}%" for x in statistics if x != "mean"}
    for periods in in_parts(numbers.return_periods, min(4, 12 // len(statistics))):
        columns = list(product(periods, statistics))
        yield _table(
            numbers,
            f"{numbers.names[site]}: design motions of the mean hazard"
            f"{' and its fractiles' * bool(headings)}.",
            ["Intensity measure", *(headings.get(x, "Mean") for _, x in columns)],
            ["", *(chance(T, job.years) for T, _ in columns)],
            [
                [measure(imt, numbers, site), *(cells[site, imt, T, x] for T, x in columns)]
                for imt in job.imts
            ],
            job.imts,
            site,
        )


def measure(imt: str, numbers: Numbers, site: int | None = None) -> str:
    return with_unit(imt) + EXTENDED * (imt in numbers.extended(site))


def motion(numbers: Numbers, row: Any, mark: str = "", bound: float = math.nan) -> Number:
    """The cell for a row's `site`, `imt` and `level`."""
    is_rough = not math.isnan(row.level) and numbers.has_few_levels(row.site, row.imt)
    text = in_figures(row.level, mark, bound) + FEW_LEVELS * is_rough
    return Number(text, math.nan if mark else row.level)


def footnotes(
    numbers: Numbers, rows: list[list[Cell]], imts: Sequence[str], site: int | None = None
) -> list[str]:
    """For the marks on some rows' motions, and on their intensity measures."""
    used = {sign for row in rows for cell in row if isinstance(cell, Number) for sign in cell.text}
    used |= {EXTENDED for imt in imts if imt in numbers.extended(site)}
    return [f"{sign} {words}" for sign, words in FOOTNOTES.items() if sign in used]


def _cells(numbers: Numbers) -> dict[tuple, Number]:
    table: pd.DataFrame = numbers.tables["uniform_hazard"]
    return {
        (x.site, x.imt, x.return_period, x.statistic): motion(numbers, x, x.mark, x.bound)
        for x in table.itertuples()
    }


def _table(
    numbers: Numbers,
    caption: str,
    columns: list[str],
    groups: list[str],
    rows: list[list[Cell]],
    imts: Sequence[str],
    site: int | None = None,
) -> ReportTable:
    return ReportTable(caption, columns, rows, groups, footnotes(numbers, rows, imts, site))
