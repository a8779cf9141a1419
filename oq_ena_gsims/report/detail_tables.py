"""A site's tables for the appendix and the workbook: all that the body sums up or leaves out."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ..plots.by_source import source_label
from ..plots.numerals import in_figures, measure_name, three_figures
from ..words import listed
from . import design_section, motion_tables, share_tables, site_response
from .basis_section import DISTANCES
from .document import Block, Cell, Number, Paragraph, ReportTable, fixed, percent
from .share_tables import MOTION, SHARE, motions_of, share_table, sums, total
from .site_results import LEAST_SHARE, SiteResults, main_sources

MOST_SOURCES = 12
CAUSES = {"magnitude": "magnitude", "distance": "distance", "other": "Vs30 or depth"}


def beyond(site: SiteResults, body: Sequence[Block]) -> list[Block]:
    """Those that the site's `body` has not given whole."""
    given = [repr(each.rows) for each in body if isinstance(each, ReportTable)]
    return [x for x in _all(site) if not (isinstance(x, ReportTable) and repr(x.rows) in given)]


def _all(site: SiteResults) -> Iterator[Block]:
    choices, tables = site.choices, site.tables
    if not site.has_hazard:
        yield Paragraph("The hazard is zero at every level.")
        yield from motion_tables.with_fractiles(site, choices.return_periods, site.imts)
        return
    yield from motion_tables.with_fractiles(site, choices.return_periods, site.imts)
    yield from motion_tables.mean_curve(site)
    if site.is_amplified:
        yield from site_response.rock_and_soil(site, site.imts)
        yield from site_response.factors(site, site.imts)
    yield from design_section.spectra(site, site.imts, is_whole=True)
    if "controlling_earthquakes" in tables:
        yield share_tables.controlling_earthquakes(site, is_whole=True)
    yield from share_tables.relations(site)
    if "source_shares" in tables and tables["source_shares"]["share"].notna().any():
        yield _source_facts(site)
        yield from _source_shares(site)
    if "outside_ranges" in tables and site.key("outside_ranges")["share"].notna().any():
        table = _by_model(site.key("outside_ranges"))
        yield from _model_shares(site, table)
        yield from _outside_ranges(site, table)
    for name, words in (("by_relation", "relation"), ("sensitivity", "logic-tree branch")):
        if name in tables and len(site.key(name)):
            yield _sensitivity(site, site.key(name), words)


def _source_facts(site: SiteResults) -> ReportTable:
    facts = site.tables["source_summary"].set_index("source")
    shares = main_sources(site.tables["source_shares"], MOST_SOURCES)
    rows: list[list[Cell]] = []
    for x in facts.loc[shares.index].assign(share=shares).itertuples():
        rate = Number(three_figures(x.annual_rate), x.annual_rate)
        cells = [
            Number(share_tables.magnitudes(x)),
            rate,
            fixed(x.distance, 1),
            percent(x.share),
        ]
        rows.append([x.Index, x.source_name, x.type, x.region, *cells])
    columns = ["ID", "Name", "Type", "Tectonic region", "Magnitudes", "Annual rate"]
    return ReportTable(
        site.caption(
            f"the sources with {100 * LEAST_SHARE:g}% or more of the rate of exceeding some design "
            f"motion, up to {MOST_SOURCES}. They are {len(shares)} of the {len(facts):,} in range."
        ),
        [*columns, "Nearest (km)", "Greatest share (%)"],
        rows,
        notes=[
            "Magnitudes and rates are of the ruptures within maximum_distance of the site, and so "
            "can be less than the whole source's. A magnitude is the centre of its bin. Rates are "
            "weighted over the source models. Nearest is the least rupture distance. The greatest "
            "share is over the return periods and all of the job's intensity measures. For a "
            "source's geometry and recurrence relation, see the source model's file."
        ],
    )


def _source_shares(site: SiteResults) -> Iterator[ReportTable]:
    table = site.key("source_shares")
    chosen = main_sources(table, MOST_SOURCES).index
    names = table.drop_duplicates("source").set_index("source")["source_name"]
    for motions in motions_of(site, table):
        by_source = sums(table, "source", "share", motions, chosen)
        rows: list[list[Cell]] = [[source_label(x, names[x]), *by_source[x]] for x in chosen]
        if len(rest := table[~table["source"].isin(chosen)]):
            words = f"All other sources ({rest['source'].nunique():,})"
            rows.append([words, *total(rest, "share", motions)])
        found = share_table(
            site, f"by its ID, a source's {SHARE}", ["Source"], motions, rows, table
        )
        found.is_printed = len(names) > site.tables["group_shares"]["source"].nunique()
        yield found


def _by_model(table: pd.DataFrame) -> pd.DataFrame:
    """With a `model` that its branches in one region share."""
    if table["region"].nunique() > 1:
        return table.assign(model=table["model"] + ", in " + table["region"])
    return table


def _model_shares(site: SiteResults, table: pd.DataFrame) -> Iterator[ReportTable]:
    models = list(table["model"].unique())
    for motions in motions_of(site, table) if len(models) > 1 else ():
        by_model = sums(table, "model", "share", motions, models)
        rows: list[list[Cell]] = [[name, *shares] for name, shares in by_model.items()]
        words = f"by its class and region, a ground-motion model's {SHARE}"
        found = share_table(site, words, ["Ground-motion model"], motions, rows, table)
        found.is_printed = len(models) != table["label"].nunique()
        yield found


def _outside_ranges(site: SiteResults, table: pd.DataFrame) -> Iterator[ReportTable]:
    """The whole share outside comes first, then its part from each ground-motion model."""
    if not table["range"].any():
        return
    # A class whose branches have different ranges gets a row for each range.
    turn = table.groupby("model")["range"].transform(lambda own: pd.factorize(own)[0] + 1)
    has_several = turn.groupby(table["model"]).transform("max") > 1
    table = table.assign(
        model=table["model"] + (", range " + turn.astype(str)).where(has_several, "")
    )
    ranges = table.groupby("model", sort=False)["range"].first()
    for motions in motions_of(site, table):
        whole = "Total outside in magnitude or distance"
        rows: list[list[Cell]] = [[whole, "", *total(table, "outside", motions)]]
        by_cause = {x: sums(table, "model", x, motions, ranges.index) for x in CAUSES}
        has_some = table.groupby("model")[list(CAUSES)].max() > 0
        rows += [
            [f"{name}: outside in {words}", _limit(limits, cause), *by_cause[cause][name]]
            for name, limits in ranges.items()
            for cause, words in CAUSES.items()
            if has_some[cause][name]
        ]
        words = (
            "shares of the rate of exceeding the design motion that come from ruptures outside the "
            "ground-motion models' stated ranges, in percent."
        )
        found = share_table(site, words, ["Ruptures", "Stated range"], motions, rows, table)
        found.strong, found.is_printed = 1, len(rows) > 1
        if not ranges.all():
            found.notes.append(f"No range is stated for {listed(ranges.index[ranges == ''])}.")
        totals = site.tables["outside_ranges"].groupby(MOTION, sort=False)["outside"].sum()
        if (totals > 0).any():
            return_period, imt = totals.idxmax()
            found.notes.append(
                "Over all intensity measures, the greatest share outside is "
                f"{percent(totals.max()).text}%, for {measure_name(imt)} at "
                f"{site.choices.period_name(return_period)}."
            )
        yield found


def _limit(stated: str, cause: str) -> str:
    """The part of a `range`, such as `mag 5 to 8, rjb 1 to 500 km`, that one of the `CAUSES` is."""
    kinds = {"mag": "magnitude"} | dict.fromkeys(DISTANCES, "distance")
    parts = re.split("[,;] ", stated)
    return ", ".join(x for x in parts if kinds.get(x.partition(" ")[0], "other") == cause)


def _sensitivity(site: SiteResults, table: pd.DataFrame, each: str) -> ReportTable:
    """For the workbook, in which a table can be of any width."""
    motions = [x for part in motions_of(site, table) for x in part]
    cells: dict[str, dict[tuple, Number]] = {}
    for x in table.itertuples():
        cell = Number(in_figures(x.level, x.mark, x.bound), float("nan") if x.mark else x.level)
        cells.setdefault(f"{x.heading}: {x.label}", {})[x.return_period, x.imt] = cell
    return ReportTable(
        site.caption(f"the design motion under each {each}."),
        [each.capitalize(), *(motion_tables.measure(imt, ()) for _, imt in motions)],
        [[name, *(own.get(x, Number("n/a")) for x in motions)] for name, own in cells.items()],
        ["", *(site.choices.period_name(years) for years, _ in motions)],
        is_printed=False,
    )
