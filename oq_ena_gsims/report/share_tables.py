"""What causes a site's design motions: its earthquakes, sources and ground-motion models."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..plots.disaggregate import in_panel_order
from ..plots.numerals import measure_name, plain
from ..words import listed
from .document import Cell, Number, ReportTable, fixed, in_parts, percent
from .motion_tables import footnotes, measure, motion
from .site_results import OTHER_FAULTS, ROCK, SiteResults, main_sources

NO_SHARE = "n/a: the design motion is beyond the job's levels, or no rupture exceeds it."
MOTION = ["return_period", "imt"]
SHARE = "share of the rate of exceeding the design motion, in percent."
#: A source with less than this share of each motion is left out of the sentence on causes.
NOTABLE = 0.1
#: A source that is not a fault, and comes nearer than this in km, is around the site.
AROUND = 20
MOST_RELATIONS = 10


def causes(site: SiteResults) -> str:
    """One sentence on which earthquakes cause the hazard. Empty if that is not known."""
    if "group_shares" not in site.tables or "group_summary" not in site.tables:
        return ""
    table = site.main("group_shares", 1).dropna(subset="share")
    facts, described, clauses = site.tables["group_summary"].set_index("source"), set[str](), []
    for imt in (x for x in site.choices.outer_measures if x in set(table["imt"])):
        shares, parts = table[table["imt"] == imt].nlargest(3, "share"), list[str]()
        for x in shares.itertuples():
            if not parts or x.share >= NOTABLE:
                about = f" ({_earthquakes_of(facts.loc[x.source])})" * (x.source not in described)
                parts.append(f"{x.share:.0%} from {in_a_sentence(site, x.source)}{about}")
                described.add(x.source)
        clauses.append(f"in {measure_name(imt)} comes {listed(parts)}")
    if not clauses:
        return ""
    periods = listed(site.choices.period_name(x) for x in table["return_period"].unique())
    words = f"At {periods}, the hazard{' on rock' * site.is_amplified} {'; that '.join(clauses)}"
    return f"{words}{_at_shorter_periods(site, table)}."


def _at_shorter_periods(site: SiteResults, rarest: pd.DataFrame) -> str:
    """A clause on a source that matters far more to a more common motion."""
    both = site.main("group_shares").merge(rarest, on=["source", "imt"], suffixes=("", "_rare"))
    gain = (both["share"] - both["share_rare"])[both["imt"].isin(site.choices.outer_measures)]
    if not gain.max() > 2 * NOTABLE:
        return ""
    x = both.loc[gain.idxmax()]
    return (
        f"; at {site.choices.period_name(x['return_period'])} the share of "
        f"{in_a_sentence(site, x['source'])} in {measure_name(x['imt'])} rises to {x['share']:.0%}"
    )


def _earthquakes_of(source: Any) -> str:
    where = f"{source.distance:,.0f} km or more away"
    if source.distance < AROUND and "fault" not in source.type:
        where = "around the site"
    return f"magnitude {magnitudes(source)}, {where}"


def in_a_sentence(site: SiteResults, source: str) -> str:
    if source in site.chiefly:
        return f"{site.chiefly[source]} and lesser faults"
    return {"Background": "background earthquakes", OTHER_FAULTS: "other faults"}.get(
        source, source
    )


def main_source(site: SiteResults, imt: str) -> str:
    """The one with the largest share at the longest return period. Empty if none is known."""
    if (table := site.tables.get("group_shares")) is None:
        return ""
    longest = np.isclose(table["return_period"], max(site.choices.return_periods))
    own = table[(table["imt"] == imt) & longest].dropna(subset="share")
    return own["source"].iloc[own["share"].argmax()] if len(own) else ""


def magnitudes(source: Any) -> str:
    """A source's least and greatest."""
    ends = (f"{mag:.2f}".removesuffix("0") for mag in (source.min_mag, source.max_mag))
    return " to ".join(dict.fromkeys(ends))


def controlling_earthquakes(site: SiteResults, is_whole: bool = False) -> ReportTable:
    whole = site.tables["controlling_earthquakes"]
    table = (site.key if is_whole else site.main)("controlling_earthquakes")
    tallest = {} if is_whole else _tallest(site, table)
    rows: list[list[Cell]] = [
        [
            f"{site.choices.period_name(x.return_period)}, {measure(x.imt, site.extended)}",
            Number("n/a") if math.isnan(x.level) else motion(site, x),
            fixed(x.mag, 2),
            fixed(x.distance, 0),
            fixed(x.epsilon, 2),
            *(
                [
                    *map(_centre, (x.modal_mag, x.modal_distance, x.modal_epsilon)),
                    fixed(100 * x.modal_share, 1),
                ]
                if is_whole
                else tallest.get((x.return_period, x.imt), [Number("n/a")] * 3)
            ),
        ]
        for x in in_order(site, table).itertuples()
    ]
    mode = (
        "Mode: centre of the largest M-R-ε bin" if is_whole else "Mode: the largest bin of M and R"
    )
    axes, scales = ["M", "R (km)", "ε"], " or ".join(whole.attrs["magnitude_scales"])
    words = (
        f"controlling earthquakes. M is magnitude{f' ({scales})' * bool(scales)}, R is rupture "
        "distance, and ε is the number of sigmas by which the design motion is above the median."
    )
    return ReportTable(
        site.caption(words, ROCK),
        [
            "Design motion",
            "On rock" if site.is_amplified else "Level",
            *axes,
            *axes[: 2 + is_whole],
            "Share (%)",
        ],
        rows,
        [""] * 2 + ["Mean"] * 3 + [mode] * (3 + is_whole),
        [
            bins_in_words(site)
            if is_whole
            else "Where several sources matter, the mean may lie between them.",
            *footnotes(rows),
            *[NO_SHARE] * int(table["mag"].isna().any()),
        ],
    )


def _tallest(site: SiteResults, motions: pd.DataFrame) -> dict[tuple, list[Number]]:
    """For each motion, the bin that is the tallest column in the figure, and its share."""
    bins = site.tables["disaggregation"]
    edges, found = bins.attrs["edges"], {}
    columns = pd.DataFrame({x: bins[x].to_numpy() for x in (*MOTION, "mag", "distance", "share")})
    columns = columns.merge(motions[MOTION]).groupby([*MOTION, "mag", "distance"])["share"].sum()

    def span(name: str, centre: float) -> Number:
        i = np.searchsorted(edges[name], centre)
        return Number(" to ".join(plain(edge, 4) for edge in edges[name][i - 1 : i + 1]))

    for key, own in columns.groupby(level=MOTION):
        *_, mag, distance = own.idxmax()
        found[key] = [span("mag", mag), span("distance", distance), percent(own.max())]
    return found


def bins_in_words(site: SiteResults) -> str:
    def words(name: str) -> str:
        edges = site.tables["disaggregation"].attrs["edges"][name]
        if np.allclose(widths := np.diff(edges), widths[0]):
            return f"{plain(widths[0], 4)} wide"
        return f"bounded at {', '.join(plain(edge, 4) for edge in edges)}"

    return (
        f"The bins are {words('mag')} in magnitude, {words('distance')} in distance (km) and "
        f"{words('epsilon')} in ε, whose end bins are open."
    )


def _centre(value: float) -> Number:
    return Number("n/a" if math.isnan(value) else plain(value, 4), value)


def sources(site: SiteResults, most: int) -> Iterator[ReportTable]:
    """The groups of sources that matter, with their magnitudes and distances."""
    table = site.main("group_shares")
    if table["share"].isna().all():
        return
    facts = site.tables["group_summary"].set_index("source")
    chosen, [motions] = list(main_sources(table, most).index), motions_of(site, table)
    if table["source"].nunique() <= min(most, len(chosen) + 2):  # too few are left to sum up
        chosen = list(dict.fromkeys([*chosen, *table["source"]]))
    rows: list[list[Cell]] = [
        [site.source_name(x), *_facts(facts.loc[x]), *shares]
        for x, shares in sums(table, "source", "share", motions, chosen).items()
    ]
    if len(rest := table[~table["source"].isin(chosen)]):
        names = list(rest["source"].unique())
        words = listed(names) if len(names) < 3 else f"All {len(names):,} other sources"
        rows.append([words, "", "", "", *total(rest, "share", motions)])
    columns = ["Source", "M", "Once in (yr)", "Nearest (km)"]
    found = share_table(site, f"each source's {SHARE}", columns, motions, rows, table)
    found.notes.append(
        "M runs between the centres of the bins of magnitude. “Once in” is the mean time between "
        "the source's earthquakes in range. It is left out for clusters, and for pooled faults."
    )
    yield found


def _facts(source: Any) -> list[Cell]:
    years = 1 / source.annual_rate if source.annual_rate else math.nan
    once_in = Number(plain(years, 2), years) if 0.001 < years < 1e7 else fixed(years, 0)
    if "clustered" in source.type or source.name == OTHER_FAULTS:  # their total would mislead
        once_in = Number("n/a")
    return [
        Number(magnitudes(source).replace(" to ", "\N{EN DASH}")),
        once_in,
        fixed(source.distance, 0),
    ]


def relations(site: SiteResults) -> Iterator[ReportTable]:
    """Each relation's share of the hazard, and the share from outside their ranges."""
    if "outside_ranges" not in site.tables:
        return
    table = site.main("outside_ranges")
    if table["share"].isna().all():
        return
    [motions], order = motions_of(site, table), table.groupby("label")["share"].max()
    chosen = order.sort_values(ascending=False, kind="stable").index[:MOST_RELATIONS]
    rows: list[list[Cell]] = [
        [name, *shares] for name, shares in sums(table, "label", "share", motions, chosen).items()
    ]
    if len(rest := table[~table["label"].isin(chosen)]):
        rows.append([f"The other {rest['label'].nunique()}", *total(rest, "share", motions)])
    notes = []
    if table["range"].any():
        rows.append(["Of the whole hazard, the part from earthquakes that are"])
        rows.append(["outside the models' stated ranges", *total(table, "outside", motions)])
        if (outside := table.groupby("label")[["magnitude", "distance"]].sum().stack()).any():
            name, cause = outside.idxmax()
            notes.append(f"The largest part of that is from {name}, outside its range of {cause}.")
        if (totals := site.tables["outside_ranges"].groupby(MOTION)["outside"].sum()).any():
            years, imt = totals.idxmax()
            notes.append(
                f"Over all the job's intensity measures it reaches {totals.max():.1%}, for "
                f"{measure_name(imt)} at {site.choices.period_name(years)}."
            )
        if unstated := list(table.loc[table["range"] == "", "label"]):
            notes.append(
                f"The last row leaves out {listed(unstated)}, for which no range is stated."
            )
    words = f"each ground-motion model's {SHARE}"
    found = share_table(site, words, ["Ground-motion model"], motions, rows, table)
    found.notes += notes
    yield from [found] * (len(rows) > 1)


def in_order(site: SiteResults, table: pd.DataFrame) -> pd.DataFrame:
    """Rows for design motions, by return period and then as the intensity measures were chosen."""
    return in_panel_order(table, list(table["site"].unique()), site.choices.measures)


def motions_of(site: SiteResults, table: pd.DataFrame) -> list[list[Any]]:
    """The return period and IMT of each column, in as many tables as they need."""
    own, count = in_order(site, table.drop_duplicates(MOTION)), table["imt"].nunique()
    by_period = in_parts(list(own[MOTION].itertuples(index=False, name=None)), count)
    return [[x for each in part for x in each] for part in in_parts(by_period, 9 // max(count, 1))]


def sums(
    table: pd.DataFrame, key: str, column: str, motions: list[Any], chosen: Sequence[str]
) -> dict[str, list[Number]]:
    """For each of the `chosen` values of a `key`, the sum of a `column` at each motion."""
    found = table.groupby([key, *MOTION])[column].sum(min_count=1).to_dict()
    return {x: [percent(found.get((x, *each), math.nan)) for each in motions] for x in chosen}


def total(table: pd.DataFrame, column: str, motions: list[Any]) -> list[Number]:
    return sums(table.assign(all=""), "all", column, motions, [""])[""]


def share_table(
    site: SiteResults,
    caption: str,
    first_columns: list[str],
    motions: list[Any],
    rows: list[list[Cell]],
    table: pd.DataFrame,
) -> ReportTable:
    return ReportTable(
        site.caption(caption, ROCK),
        [*first_columns, *(measure_name(imt) for _, imt in motions)],
        rows,
        [*[""] * len(first_columns), *(site.choices.period_name(each) for each, _ in motions)],
        [NO_SHARE] * int(table["share"].isna().any()),
    )
