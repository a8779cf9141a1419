"""The figures of a site, each with its caption."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ..engine.imts import unit
from ..plots.by_source import LOWEST_RATE, SHARED_RATE, draw_sources
from ..plots.disaggregate import LEAST_SHARE, MOTION, draw_disaggregation, in_panel_order
from ..plots.hazard_panels import (
    PGA_AT,
    draw_curves,
    draw_measures,
    draw_return_periods,
    has_room_for_pga,
    has_spectrum,
)
from ..plots.site_map import MOST_NUMBERED, draw_map
from ..plots.tornado import LABELS, draw_tornado
from ..results.branch_sensitivity import RELATIONS
from ..results.datastore.source_shapes import Shape
from ..words import listed
from .choices import WIDTH
from .document import Chart, chart, thinned
from .site_results import DESIGN_LINES, ROCK, SOIL, SiteResults

#: As many as there are colours.
MOST_LINES = 8
#: A disaggregation's axis need not reach this part of the hazard.
FARTHEST = 0.01
STRIPES = " Yellow stripes mark the periods to which some ground-motion model is extended."


def map_of(
    sites: Sequence[SiteResults],
    levels: Sequence[float] = (),
    quantity: str = "",
    height: float = 2.5,
    is_half: bool = False,
) -> Chart:
    """With `levels` of some `quantity`, the sites are numbered and coloured."""
    sources: dict[str, list[Shape]] = {}
    # A group has its fuller name only if every site gives it the same.
    fuller = {(x, site.source_name(x)) for site in sites for x in site.chiefly}
    names = dict(fuller) if len(fuller) == 1 else {}
    for site in sites:
        for name, shapes in site.sources.items():
            sources.setdefault(names.get(name, name), []).extend(shapes)
    drawn = dict([(name, own) for name, own in sources.items() if own][:MOST_LINES])
    table = pd.DataFrame(
        {"lon": [x.lon for x in sites], "lat": [x.lat for x in sites], "label": ""}
    )
    if quantity:
        table = table.assign(level=levels, label=[str(i + 1) for i in range(len(sites))])
    look = sites[0].choices.look(height, part=0.5 if is_half else 1)
    figure, has_coast = draw_map(table, drawn, look, quantity)
    caption = "The sites, numbered as in Table 1," if quantity else "The site"
    if len(sites) > MOST_NUMBERED:
        caption = "The sites, with the first ten numbered as in Table 1,"
    caption += " and the sources with 1% or more of the hazard." if drawn else "."
    if not quantity and any(x.kind == "fault" for own in drawn.values() for x in own):
        caption += " A fault is drawn as its trace, or its alternative traces."
    everywhere = {x for site in sites for x in site.rings}
    caption += " Background earthquakes occur everywhere." * bool(everywhere)
    if lost := [name for name in sources if name not in (*drawn, *everywhere)]:
        caption += f" Not drawn: {listed(lost)}."
    caption += " Outlines: geoBoundaries." * has_coast
    return chart(caption.replace(",.", "."), figure, is_half)


def spectra_of(site: SiteResults, height: float, is_half: bool = False) -> Iterator[Chart]:
    """The mean spectra, with any design spectra that have one value at each period."""
    table, choices = site.tables["uniform_hazard"], site.choices
    if not (site.has_hazard and has_spectrum(table)):
        return
    table = table[table["return_period"].isin(thinned(choices.return_periods, 3 if is_half else 6))]
    others = {
        site.design_name(kind): site.tables[kind] for kind in DESIGN_LINES if kind in site.tables
    }
    look = choices.look(height, part=0.5 if is_half else 1)
    figure = draw_return_periods(table, site.extended, look, others)
    words = "mean uniform hazard spectra" + ", and design spectra" * bool(others) + "."
    words += f" PGA is drawn at {PGA_AT:g} s." * has_room_for_pga(table)
    words += STRIPES * any(imt.startswith("SA(") for imt in site.extended)
    yield chart(site.caption(words, SOIL), figure, is_half)


def _with_rates(site: SiteResults, imts: Sequence[str]) -> pd.DataFrame:
    """The curves of those of some intensity measures that have a rate to draw."""
    table = site.tables["hazard_curves"]
    mean = table[(table["statistic"] == "mean") & table["poe"].between(0, 1, "neither")]
    drawn = [imt for imt in imts if imt in set(mean["imt"])]
    return pd.concat([table[:0], *(table[table["imt"] == imt] for imt in drawn)])


def mean_curves(site: SiteResults, height: float, is_half: bool = False) -> Iterator[Chart]:
    """In one panel: the main intensity measures, and if it is wide as many more as fit."""
    choices = site.choices
    alike = [imt for imt in site.imts if unit(imt) == unit(choices.measures[0])]
    main = [imt for imt in choices.main_measures if imt in alike]
    more = [] if is_half else thinned([x for x in alike if x not in main], MOST_LINES - len(main))
    if len(table := _with_rates(site, [imt for imt in alike if imt in main + more])):
        look = choices.look(height, part=0.5 if is_half else 1)
        figure = draw_measures(table, choices.main_periods, LOWEST_RATE, look)
        yield chart(site.caption("mean hazard curves.", SOIL), figure, is_half)


def fractile_curves(site: SiteResults) -> Iterator[Chart]:
    choices = site.choices
    if site.has_fractiles and len(table := _with_rates(site, choices.main_measures)):
        look = choices.look(2.1, table["imt"].nunique())
        names = {table["site"].iloc[0]: ""}
        figure = draw_curves(table, names, choices.main_periods, True, LOWEST_RATE, look=look)
        yield chart(site.caption("mean hazard curves and their fractiles.", SOIL), figure)


def earthquakes(site: SiteResults, rows: int) -> Iterator[Chart]:
    """The disaggregation, with a row of panels for each of the rarest motions."""
    means, imts = site.main("controlling_earthquakes", rows), site.choices.main_measures
    if means["mag"].isna().all():
        return
    number = means["site"].iloc[0]
    look = site.choices.look(
        2.45 if rows > 1 else 1.9, min(3, len(means) if len(imts) == 1 else len(imts))
    )
    means = in_panel_order(means, [number], imts)
    bins = site.tables["disaggregation"]
    shown = bins.merge(means[MOTION]).sort_values("distance", ascending=False)
    is_near = shown.groupby(MOTION)["share"].cumsum() > FARTHEST
    bins = bins[bins["distance"] <= shown["distance"][is_near].max()]
    figure = draw_disaggregation(bins, means, {number: ""}, look=look)
    words = (
        "disaggregation of the mean hazard. A column's height is the share of its magnitude and "
        f"distance in the rate of exceeding the design motion. Columns under {LEAST_SHARE:.2%} are "
        f"left out, and so is up to {FARTHEST:.0%} of the hazard that is farthest away."
    )
    yield chart(site.caption(words, ROCK), figure)


def source_curves(site: SiteResults) -> Iterator[Chart]:
    choices, table = site.choices, site.tables["group_curves"]
    table = pd.concat(table[table["imt"] == imt] for imt in choices.main_measures)
    if table["annual_rate"].any() and table["source"].nunique() > 1:
        look = choices.look(2.1, len(choices.main_measures))
        names = {table["site"].iloc[0]: ""}
        figure = draw_sources(
            table.assign(source_name=""),
            names,
            choices.main_periods,
            look=look,
            coloured_first=[x for x, own in site.sources.items() if own],
        )
        by_curve = table.groupby(["source", "imt"])["annual_rate"]
        words = "mean hazard curves by source." + f" {SHARED_RATE}" * bool(
            (by_curve.diff() > 1e-9).any()
        )
        yield chart(site.caption(words, ROCK), figure)


def tornado(site: SiteResults) -> Iterator[Chart]:
    if "by_relation" not in site.tables or (table := site.main("by_relation", 1)).empty:
        return
    imts = [imt for imt in site.choices.main_measures if imt in set(table["imt"])]
    look = site.choices.look(0)._replace(width=(WIDTH - LABELS) / max(len(imts), 1.5))
    when = site.choices.period_name(table["return_period"].iloc[0])
    words = (
        f"sensitivity of the design motion at {when}. Each bar ends at the mean motion if that one "
        "choice had all the weight."
        + " A ground-motion model is taken for all the sources that use it."
        * site.shares_relations
    )
    if site.shares_relations:
        sets = table["region"].str.count("; ")
        is_partial = (table["branch_set"] == RELATIONS) & (sets < sets.max())
        table = table.assign(label=table["label"] + is_partial.map({True: " ‡", False: ""}))
        words += " One marked ‡ is for only some sources, and the others keep their mean." * bool(
            is_partial.any()
        )
    figure = draw_tornado(table, {table["site"].iloc[0]: ""}, imts, look)
    yield chart(site.caption(words, SOIL), figure)
