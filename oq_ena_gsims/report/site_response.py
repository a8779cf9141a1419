"""A job's site-response factors, and its motions on rock beside those on soil."""

from collections.abc import Iterator, Sequence
from itertools import product

from ..plots.numerals import measure_name, plain, three_figures
from . import motion_tables
from .document import Cell, Number, ReportTable, fixed, in_parts, thinned
from .site_results import SiteResults

METHOD = (
    "The hazard is computed on rock, and then convolved with the analyst's site-response factors. "
    "At each level of motion on rock, the factor is lognormal. Its median and sigma are linear in "
    "that motion between the levels given, and constant beyond them. This report does not check "
    "the factors, or the soil profile behind them."
)


def factors(site: SiteResults, imts: Sequence[str], most: int = 1000) -> Iterator[ReportTable]:
    """At up to so many levels of motion on rock."""
    if (table := site.tables.get("amplification")) is None:
        return
    rows = thinned(table.to_dict("records"), most)
    for some in in_parts([imt for imt in imts if imt in table], 6):
        keys = [key for imt in some for key in (imt, f"sigma_{imt}")]
        words = "the site-response factors, with the standard deviations of their logarithms"
        yield ReportTable(
            site.caption(words + ", at some of their levels" * (len(rows) < len(table)) + "."),
            ["Motion on rock (g)", *["Median", "Sigma"] * len(some)],
            [[_level(row), *(fixed(float(row.get(x, 0)), 2) for x in keys)] for row in rows],
            ["", *(measure_name(imt) for imt in some for _ in range(2))],
        )


def _level(row: dict) -> Cell:
    return Number(plain(row["level"], 3), float(row["level"])) if "level" in row else "Any"


def rock_and_soil(site: SiteResults, imts: Sequence[str]) -> Iterator[ReportTable]:
    if "controlling_earthquakes" not in site.tables:
        return
    soil = site.tables["uniform_hazard"].query("statistic == 'mean'")
    soil, rock = (
        x.set_index(["imt", "return_period"])["level"].to_dict()
        for x in (soil, site.tables["controlling_earthquakes"])
    )

    def cells(key: tuple[str, float]) -> list[Cell]:
        below, above = rock.get(key, float("nan")), soil[key]
        both = (Number(three_figures(x), x) if x > 0 else Number("n/a") for x in (below, above))
        return [*both, fixed(above / below, 2)]

    periods = site.choices.main_periods
    yield ReportTable(
        site.caption("mean uniform hazard spectra on rock and at the soil's surface."),
        ["Intensity measure", *["Rock", "Soil", "Ratio"] * len(periods)],
        [
            [motion_tables.measure(imt, ()), *(x for T in periods for x in cells((imt, T)))]
            for imt in imts
        ],
        ["", *(site.choices.period_name(T) for T, _ in product(periods, range(3)))],
        motion_tables.if_thinned(site, imts),
    )
