"""Page one: the design motions, what causes them, and what limits their use."""

import math
from collections.abc import Iterator, Sequence
from datetime import date

import pandas as pd

from ..engine.imts import unit
from ..plots.hazard_panels import draw_spectra, has_spectrum
from ..plots.jobs import LeftOut
from ..plots.numerals import measure_name
from ..usgs_2008.description import MODEL
from . import motion_tables
from .document import Block, Contents, Cover, Paragraph, Point, Points, SectionTitle, chart
from .job_part import JobPart
from .merging import some_of
from .share_tables import causes, in_a_sentence, magnitudes, main_source
from .site_figures import STRIPES, map_of, spectra_of
from .site_results import SiteResults
from .site_section import ground, place

AUTHORSHIP = (
    "The code of oq-ena-gsims, which wrote this report, and the transcriptions of the papers that "
    "its ground-motion models are verified against, were written by a language model and not "
    "checked by a person."
)
#: With more sites than this, the map has the page's whole width.
MOST_BESIDE = 16
#: So that page one holds the summary on Letter, its figure's panel has this many inches, less so
#: many for each row of its table and line of its points, and less some more for several sites.
ROOM, ROW, SEVERAL, LEAST_HEIGHT = 6.0, 0.185, 0.75, 1.3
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
    lines = sum(math.ceil(len(each.opening + each.text) / LINE) + 0.25 for each in points)
    room = ROOM - ROW * (len(table.rows) + len(table.notes) + lines)
    yield table
    if len(sites) == 1:
        yield from spectra_of(sites[0], min(max(room, LEAST_HEIGHT), 3))
    else:
        room -= SEVERAL
        yield from _figures(sites, min(max(room, LEAST_HEIGHT + 0.3), 2.6))
    yield from sentences
    if points:
        yield Points("Before you use these motions", points)
    yield Paragraph(AUTHORSHIP, is_note=True)
    yield Contents(
        starts_page=room > LEAST_HEIGHT + 0.3 * (len(sites) > 1) and len(sites) <= MOST_BESIDE
    )


def _figures(sites: Sequence[SiteResults], height: float) -> Iterator[Block]:
    choices = sites[0].choices
    imt, return_period = choices.measures[0], max(choices.return_periods)
    when = choices.period_name(return_period)
    spectra = pd.concat(x.tables["uniform_hazard"].assign(site=i) for i, x in enumerate(sites))
    spectra = spectra[
        (spectra["statistic"] == "mean") & (spectra["return_period"] == return_period)
    ]
    can_draw = has_spectrum(spectra) and any(site.has_hazard for site in sites)
    is_half = can_draw and len(sites) <= MOST_BESIDE
    levels = [ranking_motion(site) for site in sites]
    yield map_of(
        sites,
        levels,
        f"{measure_name(imt)} at {when} ({unit(imt)})",
        height if is_half else 4.2,
        is_half,
    )
    if can_draw:
        has_room = not is_half or len(sites) <= 3
        names = {i: f"{i + 1}" + f" {x.name}" * has_room for i, x in enumerate(sites)}
        look = choices.look(height if is_half else 3, part=0.5 if is_half else 1)
        extended = {imt for site in sites for imt in site.extended}
        figure = draw_spectra(spectra, names, extended, False, look=look)
        figure.axes[0].set_title("")
        caption = f"Mean uniform hazard spectra at {when}, numbered as in Table 1."
        caption += STRIPES * any(imt.startswith("SA(") for imt in extended)
        yield chart(caption, figure, is_half)


def _causes(sites: Sequence[SiteResults]) -> Iterator[Paragraph]:
    """Which source gives most of the hazard, and at how many sites."""
    parts, described = [], set[str]()
    for imt in sites[0].choices.outer_measures[: 2 if len(sites) <= 3 else 1]:
        by_source: dict[str, list[SiteResults]] = {}
        for site in sites:
            if source := main_source(site, imt):
                by_source.setdefault(source, []).append(site)
        words = []
        for source, own in sorted(by_source.items(), key=lambda pair: -len(pair[1]))[:4]:
            facts = own[0].tables["group_summary"].set_index("source").loc[source]
            size = f" (magnitude {magnitudes(facts)})" * (source not in described)
            where = some_of([x.name for x in own], [x.name for x in sites], is_brief=True)
            words.append(f"from {in_a_sentence(source)}{size} at {where}")
            described.add(source)
        words += ["from other sources elsewhere"] * (len(by_source) > 4)
        if words:
            parts.append(f"in {measure_name(imt)} comes chiefly {'; '.join(words)}")
    if parts:
        when = sites[0].choices.period_name(max(sites[0].choices.return_periods))
        yield Paragraph(f"At {when}, the hazard {', and that '.join(parts)}.")
