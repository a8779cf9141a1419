"""The design spectra that the user asked for, with their cautions."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ..plots.design import draw_design
from ..plots.numerals import measure_name, per_year, three_figures
from ..results.design.cautions import ON_SOIL
from ..results.design.kinds import KINDS
from . import motion_tables
from .document import (
    Block,
    Bullets,
    Cell,
    Chart,
    Number,
    Point,
    ReportTable,
    chart,
    fixed,
    in_parts,
    percent,
)
from .finding_lists import in_readers_words
from .site_results import DESIGN_LINES, ROCK, SiteResults

CAUTIONS = "Formulas and cautions"
FORMULAS = {
    "risk-targeted": "It gives a 1% chance of collapse in 50 years to a structure whose capacity "
    "is lognormal, and has a 10% chance of being below it.",
    "performance-based": "It is the motion at 10⁻⁴ a year times a design factor, which is 0.6 "
    "times the ratio of the two motions to the power 0.8, and at least 1. It is also at least 0.45 "
    "of the motion at 10⁻⁵ a year.",
    "conditional": "Each earthquake and model counts by its rate of exceeding the given motion.",
    "controlling-earthquakes": "Each has the mean magnitude, and the mean logarithm of distance, "
    "of its two frequencies. The low one is from beyond 100 km alone if over 5% of its hazard is.",
}
#: For each spectrum: the heading of its columns, and theirs.
COLUMNS = {
    "risk-targeted": (
        "Risk-targeted (ASCE 7)",
        {
            "level": "Design",
            "level_2475": "2% in 50 yr",
            "risk_coefficient": "Risk coefficient",
            "direction_factor": "Direction factor",
        },
    ),
    "performance-based": (
        "Performance-based (Regulatory Guide 1.208)",
        {
            "level": "Design",
            "level_10000": per_year(1e4),
            "level_100000": per_year(1e5),
            "design_factor": "Design factor",
        },
    ),
    "conditional": ("", {"level": "Mean", "sigma": "Sigma (ln)"}),
}


def figure(site: SiteResults) -> Iterator[Chart]:
    """Page one has the other two."""
    if "conditional" in site.tables and site.tables["conditional"]["level"].notna().any():
        own = {kind: site.tables[kind] for kind in KINDS if kind in site.tables}
        own = {
            kind: own[kind] for kind in own if kind not in ("risk-targeted", "performance-based")
        }
        number = own["conditional"]["site"].iloc[0]
        if own["conditional"]["imt"].str.startswith("SA(").any():
            drawn = draw_design(own, {number: ""}, size=site.choices.look(1.9, len(own)))
            words = "design spectra, beside the uniform hazard spectra that they come from."
            yield chart(site.caption(words), drawn)


def tables(site: SiteResults, most: int) -> Iterator[Block]:
    """For the body: of at most so many intensity measures, and one conditional spectrum."""
    yield from spectra(site, motion_tables.measures_shown(site, most), is_whole=False)
    if "controlling-earthquakes" in site.tables:
        yield _earthquakes(site)
    cautions = [_cautions(site, kind) for kind in KINDS if kind in site.tables]
    if cautions:
        yield Bullets(CAUTIONS, cautions)


def _cautions(site: SiteResults, kind: str) -> str:
    notes = [f"{KINDS[kind].title}.", FORMULAS[kind], *site.tables[kind].attrs["for_reader"]]
    return in_readers_words(" ".join(notes), site.choices)


def for_page_one(sites: Sequence[SiteResults]) -> Iterator[Point]:
    """On each design spectrum that it has: the cautions that hold at every site."""
    for kind in DESIGN_LINES:
        if not (notes := [x.tables[kind].attrs["for_reader"] for x in sites if kind in x.tables]):
            continue
        shared = [x for x in notes[0] if x != ON_SOIL and all(x in own for own in notes)]
        shared += ["The sites' sections have more cautions."] * any(x != notes[0] for x in notes)
        text = in_readers_words(" ".join(shared), sites[0].choices)
        yield Point("warning", f"{sites[0].design_name(kind)}.", text)


def spectra(site: SiteResults, imts: Sequence[str], is_whole: bool) -> Iterator[ReportTable]:
    parts: list[tuple[str, dict[str, str], pd.DataFrame]] = []
    for kind, (heading, columns) in COLUMNS.items():
        if (table := site.tables.get(kind)) is None:
            continue
        on = f", on {table.attrs['hazard_on']}" if table.attrs.get("hazard_on") else ""
        if kind == "conditional":
            given = f"Conditional on {measure_name(table['conditioning_imt'].iloc[0])} at"
            by_period = list(table.groupby("return_period"))
            for years, own in by_period if is_whole else by_period[-1:]:
                parts.append((f"{given} {site.choices.period_name(years)}{on}", columns, own))
            continue
        if kind == "risk-targeted" and not (table["direction_factor"] > 1).any():
            columns = {k: v for k, v in columns.items() if k != "direction_factor"}
        parts.append((heading + on, columns, table))
    for some in in_parts(parts, 3):
        values = [(x.set_index("imt").reindex(imts)[k], k) for _, own, x in some for k in own]
        rows: list[list[Cell]] = [
            [motion_tables.measure(imt, site.extended), *(value(k, x[imt]) for x, k in values)]
            for imt in imts
        ]
        yield ReportTable(
            site.caption("design spectra."),
            ["Intensity measure", *(name for _, own, _ in some for name in own.values())],
            rows,
            ["", *(heading for heading, own, _ in some for _ in own)],
            motion_tables.footnotes(rows) + motion_tables.if_thinned(site, imts),
        )


def value(column: str, x: float) -> Number:
    return Number(three_figures(x), x) if column.startswith("level") and x > 0 else fixed(x, 2)


def _earthquakes(site: SiteResults) -> ReportTable:
    table = site.tables["controlling-earthquakes"]
    table = table[table["return_period"].isin(sorted(set(table["return_period"]))[-4:])]
    name = site.choices.period_name if site.choices.are_periods_given else per_year
    bands = {"high": "High (5 and 10 Hz)", "low": "Low (1 and 2.5 Hz)"}
    return ReportTable(
        site.caption("controlling earthquakes of Regulatory Guide 1.208.", ROCK),
        [
            "Frequency",
            "Motion (g)",
            "Magnitude",
            "Distance (km)",
            "From beyond 100 km (%)",
            "Taken from",
        ],
        [
            [
                f"{bands[x.band]}, at {name(x.return_period)}",
                value("level", x.level),
                fixed(x.mag, 2),
                fixed(x.distance, 0),
                percent(x.distant_share),
                "beyond 100 km" if x.distant_only else "all distances",
            ]
            for x in table.itertuples()
        ],
    )
