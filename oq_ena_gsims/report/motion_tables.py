"""Tables of design motions and hazard curves, with their marks and the footnotes on those."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..engine.imts import unit, with_unit
from ..plots.by_source import LOWEST_RATE
from ..plots.numerals import in_figures, measure_name, plain, power_of_ten, three_figures
from ..results.curves import annual_rates
from .document import Cell, Number, ReportTable, fixed, in_parts, thinned
from .site_results import DESIGN_LINES, SOIL, SiteResults

FEW_LEVELS, EXTENDED = "†", "*"
FOOTNOTES = {
    ">": "The motion is above the job's last level, which is shown.",
    "<": "The motion is below the job's first level, which is shown.",
    "≥": "The curve falls to zero before the next level, and the motion may be up to that level.",
    FEW_LEVELS: "The job's levels are too far apart here to interpolate the motion well.",
    EXTENDED: "At least one ground-motion model is extended to this period by this software.",
}
#: Per year. The body gives no smaller rate, since the engine's rounding is of that size.
LEAST_RATE = 1e-8
#: In a section on one of several sites, levels that no design motion needs fill up to so many rows.
BRIEF_ROWS = 8
SA = "SA is spectral acceleration at 5% damping."


def of_one_site(site: SiteResults, component: str) -> ReportTable:
    """For page one: a row for each return period, and for each design spectrum."""
    choices, cells = site.choices, _cells(site)
    imts = choices.measures[:9] if choices.are_measures_given else measures_shown(site, 9)
    rows: list[list[Cell]] = [
        [choices.full_name(T, site.years), *(cells[imt, T, "mean"] for imt in imts)]
        for T in choices.return_periods
    ]
    notes = footnotes([*rows, [measure(imt, site.extended) for imt in imts]])
    if kinds := [kind for kind in DESIGN_LINES if kind in site.tables]:
        for kind in kinds:
            levels = site.tables[kind].set_index("imt")["level"].reindex(imts)
            rows.append([site.design_name(kind), *map(_level, levels)])
    units = {unit(imt) for imt in imts}
    headings = [measure(imt, site.extended, has_unit=len(units) > 1) for imt in imts]
    caption = (
        "Mean design motions"
        + f" {SOIL}" * site.is_amplified
        + f", in {min(units)}" * (len(units) == 1 and "" not in units)
    )
    return ReportTable(
        f"{caption}. {SA} {component}", ["Chance of exceedance", *headings], rows, notes=notes
    )


def _level(x: float) -> Number:
    return Number(three_figures(x), x) if x > 0 else Number("n/a")


def of_sites(sites: Sequence[SiteResults], left_out: Sequence[str], component: str) -> ReportTable:
    """For page one: the sites in the order given, with their main motions."""
    choices = sites[0].choices
    imts, periods = choices.main_measures, choices.main_periods
    kinds = [kind for kind in DESIGN_LINES if any(kind in site.tables for site in sites)]
    periods = periods[-max(1, 9 // len(imts) - len(kinds)) :]
    units = {unit(imt) for imt in imts}
    one_unit = f", in {min(units)}," * (len(units) == 1 and "" not in units)
    rows: list[list[Cell]] = []
    for rank, site in enumerate(sites, 1):
        cells = _cells(site)
        rows.append([fixed(rank, 0), site.name, fixed(site.vs30, 0)])
        rows[-1] += [
            _starred(cells[x, T, "mean"], x in site.extended) for T, x in product(periods, imts)
        ]
        for kind in kinds:
            table = site.tables.get(kind)
            levels = {} if table is None else table.set_index("imt")["level"]
            rows[-1] += [_level(levels.get(imt, math.nan)) for imt in imts]
    groups = [*map(choices.period_name, periods), *map(sites[0].design_name, kinds)]
    notes = footnotes(rows)
    if any(site.is_amplified for site in sites):
        notes.append(
            "With site-response factors, Vs30 is the rock's and the motions are the soil's."
        )
    if left_out:
        notes.append(f"Missing, for want of a finished job: {', '.join(left_out)}.")
    first = f"{measure_name(imts[0])} at {choices.period_name(periods[-1])}"
    return ReportTable(
        f"Mean design motions of the sites{one_unit or ','} ranked by {first}. {SA} {component}",
        [
            "No.",
            "Site",
            "Vs30 (m/s)",
            *(measure(imt, (), not one_unit) for _ in groups for imt in imts),
        ],
        rows,
        ["", "", "", *(name for name in groups for _ in imts)],
        notes,
    )


def _starred(cell: Number, is_extended: bool) -> Number:
    return cell._replace(text=cell.text + EXTENDED * is_extended)


def measures_shown(site: SiteResults, most: int) -> list[str]:
    """The job's intensity measures, or the main ones and as many more as there is room for."""
    main = site.choices.main_measures
    more = thinned([imt for imt in site.imts if imt not in main], most - len(main))
    return [imt for imt in site.imts if imt in main + more]


def if_thinned(site: SiteResults, imts: Sequence[str]) -> list[str]:
    where = "the workbook" if site.choices.is_list else "Appendix C"
    return [f"The job's other intensity measures are in {where}."] * (len(imts) < len(site.imts))


def with_fractiles(
    site: SiteResults, return_periods: Sequence[float], imts: Sequence[str], in_body: bool = False
) -> Iterator[ReportTable]:
    """The mean and fractile motions. The body has one table, of as many as fit."""
    cells, own = _cells(site), site.tables["uniform_hazard"]
    statistics = list(own.loc[own["rule"] != "one-realization", "statistic"].unique())
    if in_body:
        statistics = [statistics[0], *thinned(statistics[1:], 12 // len(return_periods) - 1)]
    headings = {x: f"{100 * float(x.partition('-')[2]):g}%" for x in statistics if x != "mean"}
    for periods in in_parts(return_periods, min(4, 12 // len(statistics))):
        columns = list(product(periods, statistics))
        rows: list[list[Cell]] = [
            [measure(imt, site.extended), *(cells[imt, T, x] for T, x in columns)] for imt in imts
        ]
        yield ReportTable(
            site.caption(
                f"design motions of the mean hazard{' and its fractiles' * bool(headings)}.", SOIL
            ),
            ["Intensity measure", *(headings.get(x, "Mean") for _, x in columns)],
            rows,
            ["", *(site.choices.full_name(T, site.years) for T, _ in columns)],
            footnotes(rows) + if_thinned(site, imts),
        )


def mean_curve(site: SiteResults, most: int | None = None) -> Iterator[ReportTable]:
    """The mean curves at the job's levels: at most so many of the main ones, or else all."""
    table = site.tables["hazard_curves"]
    table = table[table["statistic"] == "mean"]
    imts = site.choices.main_measures if most else site.imts
    own = {imt: table[table["imt"] == imt] for imt in imts}
    levels = {imt: x["level"].to_numpy() for imt, x in own.items()}
    rates = {imt: annual_rates(x).to_numpy() for imt, x in own.items()}
    places = list(range(len(levels[imts[0]])))
    if most:
        stacked = np.nan_to_num(list(rates.values()), nan=1)
        periods = site.choices.main_periods
        # Every level about the design motions comes first, so that the table gives those back.
        first = max(int((stacked > 1 / periods[0]).all(axis=0).sum()) - 1, 0)
        last = min(int((stacked > 1 / periods[-1]).any(axis=0).sum()), places[-1])
        drawn = np.flatnonzero(((stacked >= LOWEST_RATE) & (stacked < 0.02)).any(axis=0)).tolist()
        others = sorted(
            set(drawn) - set(range(first, last + 1)), key=lambda i: abs(2 * i - first - last)
        )
        places = thinned(range(first, last + 1), most)
        room = (BRIEF_ROWS if site.choices.has_several_sites else most) - len(places)
        places = sorted(places + others[: max(room, 0)])
    is_alike = len({(unit(imt), x.tobytes()) for imt, x in levels.items()}) == 1
    if is_alike and most and not site.choices.has_several_sites:  # there is room for more
        alike = [x for x in measures_shown(site, 8) if x in imts or unit(x) == unit(imts[0])]
        own = {imt: table[table["imt"] == imt] for imt in alike}
        own = {k: x for k, x in own.items() if np.array_equal(x["level"], levels[imts[0]])}
        rates = {imt: annual_rates(x).to_numpy() for imt, x in own.items()}

    def level(imt: str, i: int) -> Number:
        return Number(plain(levels[imt][i], 3), levels[imt][i])

    def rate(imt: str, i: int) -> Number:
        if (x := rates[imt][i]) < LEAST_RATE and most:
            return Number(f"< {plain(LEAST_RATE)}")
        return Number(power_of_ten(x, keep_zeros=True), x) if x > 0 else fixed(x, 0)

    words = "the mean hazard curves, as annual rates of exceedance"
    words += " at some of the job's levels." if len(places) < len(levels[imts[0]]) else "."
    if is_alike:
        columns = [f"Level ({unit(imts[0])})".removesuffix(" ()"), *map(measure_name, rates)]
        rows: list[list[Cell]] = [[level(imts[0], i), *(rate(x, i) for x in rates)] for i in places]
        yield ReportTable(site.caption(words, SOIL), columns, rows, is_printed=bool(most))
        return
    yield ReportTable(
        site.caption(words, SOIL),
        [x for imt in imts for x in (f"Level ({unit(imt)})".removesuffix(" ()"), "Annual rate")],
        [[cell(imt, i) for imt in imts for cell in (level, rate)] for i in places],
        [measure_name(imt) for imt in imts for _ in range(2)],
        is_printed=bool(most),
    )


def measure(imt: str, extended: Collection[str], has_unit: bool = True) -> str:
    return (with_unit if has_unit else measure_name)(imt) + EXTENDED * (imt in extended)


def motion(site: SiteResults, row: Any, mark: str = "", bound: float = math.nan) -> Number:
    """The cell for a row's `imt` and `level`."""
    is_rough = not math.isnan(row.level) and site.has_few_levels(row.imt)
    text = in_figures(row.level, mark, bound) + FEW_LEVELS * is_rough
    return Number(text, math.nan if mark else row.level)


def footnotes(rows: Sequence[Sequence[Cell]]) -> list[str]:
    """For the marks on some rows' motions, and on their intensity measures."""
    cells = [cell for row in rows for cell in row]
    used = {sign for cell in cells if isinstance(cell, Number) for sign in cell.text}
    used |= {EXTENDED for cell in cells if isinstance(cell, str) and cell.endswith(EXTENDED)}
    return [f"{sign} {words}" for sign, words in FOOTNOTES.items() if sign in used]


def _cells(site: SiteResults) -> dict[tuple, Number]:
    return {
        (x.imt, x.return_period, x.statistic): motion(site, x, x.mark, x.bound)
        for x in site.tables["uniform_hazard"].itertuples()
    }
