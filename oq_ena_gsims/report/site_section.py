"""What the body says of a site: in sections of its own if it is alone, and briefly if not."""

import math
from collections.abc import Callable, Iterable, Iterator

from ..engine.imts import unit
from ..plots.numerals import in_figures, measure_name
from ..results.branch_sensitivity import RELATIONS
from ..words import listed
from . import design_section, motion_tables, share_tables, site_figures, site_response
from .document import Block, Chart, Paragraph, SectionTitle
from .motion_tables import measures_shown
from .page_budget import within
from .site_results import SiteResults

#: In the section on one site.
MOST_FIGURES = 7
#: A section's pages, and the mm of the first that other text takes. The body of a report on one
#: site has eight, with page one and the basis of the analysis.
ONE_SITE, FURTHER_SITE = (7, 165), (3, 55)
#: Passes blocks on, and notes that they may move to the appendix.
MayMove = Callable[[int, Iterable[Block]], Iterator[Block]]
AVERAGED = "Those are means over the sources' branches, so a fractile can still lie outside them."
NO_HAZARD = "The hazard is zero at every level: no source is in range, or the levels are too high."


def place(site: SiteResults) -> str:
    """Such as `35.15°N, 90.05°W`."""
    lat, lon = (f"{round(abs(x), 5):.8g}°" for x in (site.lat, site.lon))
    return f"{lat}{'NS'[site.lat < 0]}, {lon}{'EW'[site.lon < 0]}"


def ground(site: SiteResults) -> str:
    if site.is_amplified:
        return "soil, by factors" + f" on rock of {site.rock_vs30:,.0f} m/s" * bool(site.rock_vs30)
    return f"Vs30 {site.vs30:,.0f} m/s" if site.vs30 > 0 else ""


def site_section(site: SiteResults, step: Callable[[], None]) -> tuple[list[Block], list[Block]]:
    """Its part of the body, and what that has no room for. `step` is called at each figure."""
    blocks: list[Block] = []
    spare: list[tuple[int, Block]] = []

    def optional(turn: int, some: Iterable[Block]) -> Iterator[Block]:
        """Those of the lowest `turn` are the first to go to the appendix."""
        for each in some:
            spare.append((turn, each))
            yield each

    is_brief = site.choices.has_several_sites
    for block in (_brief if is_brief else _whole)(site, optional):
        blocks.append(block)
        if isinstance(block, Chart):
            step()
    in_turn = [each for _, each in sorted(spare, key=lambda pair: pair[0])]
    return within(blocks, in_turn, *(FURTHER_SITE if is_brief else ONE_SITE))


def _whole(site: SiteResults, optional: MayMove) -> Iterator[Block]:
    if not site.has_hazard:
        yield from list[Block](
            [SectionTitle("Results"), Paragraph(NO_HAZARD), site_figures.map_of([site])]
        )
        return
    yield from list[Block]([SectionTitle("Sources of the hazard"), site_figures.map_of([site])])
    if "group_shares" in site.tables:
        yield from share_tables.sources(site, most=8)
    if "group_curves" in site.tables:
        yield from optional(1, site_figures.source_curves(site))
    if site.is_amplified:
        yield from list[Block]([SectionTitle("Site response"), Paragraph(site_response.METHOD)])
        yield from optional(7, site_response.rock_and_soil(site, measures_shown(site, 8)))
        yield from optional(5, site_response.factors(site, measures_shown(site, 6), most=5))
    curves = site_figures.mean_curves(site, 2.7)
    yield from _titled("Hazard curves", curves, motion_tables.mean_curve(site, 18))
    yield from _titled(
        "Uncertainty in the design motions" if site.has_fractiles else "Design motions",
        _spectra(site, 18),
        optional(2, site_figures.fractile_curves(site)),
        site_figures.tornado(site),
        optional(4, share_tables.relations(site)),
    )
    if "disaggregation" in site.tables:
        yield SectionTitle("Controlling earthquakes")
        yield share_tables.controlling_earthquakes(site)
        yield from optional(6, site_figures.earthquakes(site, rows=2))
    figure = optional(3, design_section.figure(site))
    yield from _titled("Design spectra", design_section.tables(site, 18), figure)


def _titled(title: str, *parts: Iterable[Block]) -> list[Block]:
    blocks = [block for part in parts for block in part]
    return [SectionTitle(title), *blocks] if blocks else []


def _brief(site: SiteResults, optional: MayMove) -> Iterator[Block]:
    """It opens with one paragraph."""
    opening = ", ".join(filter(None, [place(site), ground(site)])) + "."
    yield Paragraph(share_tables.causes(site) if site.has_hazard else NO_HAZARD, opening)
    if not site.has_hazard:
        return
    yield from site_figures.spectra_of(site, 1.9, is_half=True)
    yield from site_figures.mean_curves(site, 1.9, is_half=True)
    yield from _spectra(site, 12)
    yield from optional(2, motion_tables.mean_curve(site, 14))
    if "group_shares" in site.tables:
        yield from share_tables.sources(site, most=5)
    if "disaggregation" in site.tables:
        yield share_tables.controlling_earthquakes(site)
        if not site.choices.is_list:
            yield from optional(1, site_figures.earthquakes(site, rows=1))
    yield from optional(3, site_figures.tornado(site))
    yield from design_section.tables(site, 12)


def _spectra(site: SiteResults, most: int) -> Iterator[Block]:
    """The table of the mean and the fractiles, and what those leave out."""
    imts = measures_shown(site, most)
    for table in motion_tables.with_fractiles(site, site.choices.main_periods, imts, in_body=True):
        if site.has_fractiles:
            words = "The fractiles hold only the uncertainty that is in the logic trees."
            table.notes.append(f"{words} {_drawn_apart(site)}" if site.shares_relations else words)
        yield table


def _drawn_apart(site: SiteResults) -> str:
    words = (
        "The sets of ground-motion models are drawn independently: one kind of source may take a "
        "high model while another takes a low one, which tends to narrow the fractiles."
    )
    if "by_relation" not in site.tables:
        return words
    table = site.main("by_relation", 1)
    table = table[(table["branch_set"] == RELATIONS) & (table["mark"] != "unsampled")]
    ranges = []
    for imt in (x for x in site.choices.main_measures if x in set(table["imt"])):
        own = list(table[table["imt"] == imt].itertuples())
        own.sort(key=lambda x: x.bound if math.isnan(x.level) else x.level)
        low, high = (in_figures(x.level, x.mark, x.bound) for x in (own[0], own[-1]))
        ranges.append(f"from {low} to {high} {unit(imt)} for {measure_name(imt)}")
    if not ranges:
        return words
    when = site.choices.period_name(table["return_period"].iloc[0])
    span = f"With one model in every set, the motion at {when} runs {listed(ranges)}."
    return f"{words} {span} {AVERAGED}"
