"""Page one: the design motions, what causes them, and what limits their use."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from ..engine.imts import unit
from ..plots.hazard_panels import draw_spectra, has_spectrum
from ..plots.jobs import LeftOut
from ..plots.numerals import measure_name
from ..usgs_2008.description import MODEL
from . import design_section, motion_tables
from .document import Block, Chart, Contents, Cover, Paragraph, Point, Points, SectionTitle, chart
from .job_part import JobPart
from .merging import some_of
from .share_tables import causes, in_a_sentence, magnitudes, main_source
from .site_figures import STRIPES, map_of, spectra_of
from .site_results import SiteResults
from .site_section import ground, place

AUTHORSHIP = (
    "The software that wrote this report (oq-ena-gsims), and the transcriptions of the papers that "
    "its ground-motion models are verified against, were written by a language model and not "
    "checked by a person."
)
#: With more sites than the first, the map has the page's whole width, and so stands after the
#: points. With more than the second, the spectra do.
MOST_ON_A_SMALL_MAP, MOST_BESIDE = 3, 14
#: So that page one holds the summary on Letter, its figure's panel has this many inches, less so
#: many for each row of its table and line of its points, and less some more for several sites.
ROOM, ROW, SEVERAL, LEAST_HEIGHT = 6.15, 0.185, 0.75, 1.3
#: The characters in a line of a point.
LINE = 128


def cover(
    parts: Sequence[JobPart], sites: Sequence[SiteResults], title: str, client: str, author: str
) -> Cover:
    descriptions = {MODEL if each.is_usgs else each.description for each in parts}
    about = descriptions.pop() if len(descriptions) == 1 else ""
    about, [site, *others] = "" if about == "no description" else about, sites
    facts = {"Client": client, "Prepared by": author}
    if others:
        usual = f"Seismic hazard at {len(sites)} sites"
    else:
        usual = f"Seismic hazard at {site.name if site.is_named else place(site)}"
        name = f"{site.name}, " * bool(title and site.is_named)
        facts = {"Site": name + place(site), "Ground": ground(site)} | facts
    is_about_a_place = parts[0].is_usgs or site.choices.is_list or (site.is_named and not others)
    if not (title or is_about_a_place):
        usual, about = about or usual, ""
    facts["Date"] = f"{date.today().day} {date.today():%B %Y}"
    return Cover(title or usual, about, {name: text for name, text in facts.items() if text})


def ranking_motion(site: SiteResults) -> float:
    """The first intensity measure's mean motion at the longest return period, or its bound."""
    choices, table = site.choices, site.tables["uniform_hazard"]
    table = table[(table["statistic"] == "mean") & (table["imt"] == choices.measures[0])]
    [row] = table[table["return_period"] == max(choices.return_periods)].itertuples()
    return 0 if row.mark == "below" else row.bound if math.isnan(row.level) else row.level


def section(
    sites: Sequence[SiteResults],
    points: list[Point],
    left_out: Sequence[LeftOut],
    components: set[str],
) -> Iterator[Block]:
    yield SectionTitle("Summary")
    component = f"Motions are of {min(components)}." if len(components) == 1 else ""
    if len(sites) == 1:
        table = motion_tables.of_one_site(sites[0], component)
        sentences = [Paragraph(words) for words in [causes(sites[0])] if words]
    else:
        table = motion_tables.of_sites(sites, [each.name for each in left_out], component)
        sentences = list(_causes(sites))
    errors = [each for each in points if each.severity == "error"]
    points = [*errors, *design_section.for_page_one(sites), *points[len(errors) :]]
    grave = [each for each in points if each.severity != "information"]
    limits = Points(
        "Before you use these motions",
        [*grave, Point("information", "", AUTHORSHIP), *points[len(grave) :]],
    )
    lines = sum(math.ceil(len(each.opening + each.text) / LINE) + 0.25 for each in points)
    room = ROOM - ROW * (len(table.rows) + len(table.notes) + lines)
    yield table
    if len(sites) == 1:
        yield from spectra_of(sites[0], min(max(room, LEAST_HEIGHT), 3))
        yield from list[Block]([*sentences, limits, Contents(starts_page=room > LEAST_HEIGHT)])
    elif len(sites) <= MOST_ON_A_SMALL_MAP:
        height = min(max(room - SEVERAL, LEAST_HEIGHT), 2.6)
        spectra = _spectra(sites, height, is_half=True)
        yield from list[Block](
            [_map(sites, height, is_half=bool(spectra)), *spectra, *sentences, limits]
        )
        yield Contents(starts_page=room - SEVERAL > LEAST_HEIGHT)
    elif len(sites) <= MOST_BESIDE:
        spectra = [replace(x, is_aside=True) for x in _spectra(sites, 1.7, is_half=True)]
        yield from list[Block](
            [*spectra, *sentences, limits, _map(sites, 2.9), Contents(starts_page=False)]
        )
    else:
        yield from list[Block](
            [_map(sites, 3.8), *sentences, limits, *_spectra(sites, 3), Contents(False)]
        )


def _map(sites: Sequence[SiteResults], height: float, is_half: bool = False) -> Chart:
    choices = sites[0].choices
    imt, when = choices.measures[0], choices.period_name(max(choices.return_periods))
    quantity = f"{measure_name(imt)} at {when} ({unit(imt)})"
    return map_of(sites, list(map(ranking_motion, sites)), quantity, height, is_half)


def _spectra(sites: Sequence[SiteResults], height: float, is_half: bool = False) -> list[Chart]:
    """At the longest return period, if there is a spectrum."""
    choices = sites[0].choices
    longest = max(choices.return_periods)
    table = pd.concat(x.tables["uniform_hazard"].assign(site=i) for i, x in enumerate(sites))
    table = table[(table["statistic"] == "mean") & (table["return_period"] == longest)]
    if not (has_spectrum(table) and any(site.has_hazard for site in sites)):
        return []
    has_room = not is_half or len(sites) <= MOST_ON_A_SMALL_MAP
    names = {i: f"{i + 1}" + f" {x.name}" * has_room for i, x in enumerate(sites)}
    extended = {imt for site in sites for imt in site.extended}
    look = choices.look(height, part=0.5 if is_half else 1)
    figure = draw_spectra(table, names, extended, False, look=look)
    figure.axes[0].set_title("")
    caption = f"The sites' mean spectra at {choices.period_name(longest)}."
    caption += STRIPES * any(imt.startswith("SA(") for imt in extended)
    return [chart(caption, figure, is_half)]


def _causes(sites: Sequence[SiteResults]) -> Iterator[Paragraph]:
    """Which source gives most of the hazard, and at how many sites."""
    parts, described, is_few = [], set[str](), len(sites) <= MOST_ON_A_SMALL_MAP
    for imt in sites[0].choices.outer_measures:
        by_source: dict[str, list[SiteResults]] = {}
        for site in sites:
            if source := main_source(site, imt):
                by_source.setdefault(source, []).append(site)
        words = []
        for source, own in sorted(by_source.items(), key=lambda pair: -len(pair[1]))[:4]:
            facts = own[0].tables["group_summary"].set_index("source").loc[source]
            size = f" (magnitude {magnitudes(facts)})" * (source not in described and is_few)
            where = some_of([x.name for x in own], [x.name for x in sites], is_brief=True)
            words.append(f"from {in_a_sentence(own[0], source)}{size} at {where}")
            described.add(source)
        words += ["from other sources elsewhere"] * (len(by_source) > 4)
        if words:
            parts.append(f"in {measure_name(imt)} comes chiefly {'; '.join(words)}")
    if parts:
        when = sites[0].choices.period_name(max(sites[0].choices.return_periods))
        yield Paragraph(
            f"At {when}, the hazard {(', and that ' if is_few else '. That ').join(parts)}."
        )
