"""Put the jobs' parts together as one report: its cover, body and appendices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..plots.jobs import LeftOut
from ..words import listed
from . import gsim_section, inputs_section, summary_section
from .codes import job_left_out
from .document import Block, Cover, Points, ReportTable, SectionTitle, numbered
from .finding_lists import Found
from .job_part import JobPart, SitePart
from .merging import merged


def whole_report(
    parts: list[JobPart], left_out: list[LeftOut], title: str, client: str, author: str
) -> tuple[Cover, list[Block], list[str]]:
    """With the blocks come the notes of page one, as the command prints them."""

    def shared(name: str) -> list[Block]:
        jobs = [([x.results.name for x in each.sites], each.shared[name]) for each in parts]
        return merged(jobs, [site.name for site in ranked])

    sites = [site for each in parts for site in each.sites]
    sites.sort(key=lambda site: -summary_section.ranking_motion(site.results))
    ranked = [site.results for site in sites]
    models, failures = gsim_section.verified(shared("models"), [x.relations for x in parts])
    found = Found(ranked, [*(job_left_out(*each) for each in left_out), *failures])
    blocks: list[Block] = [
        *summary_section.section(
            ranked, found.for_page_one(), left_out, {x.component for x in parts}
        ),
        *shared("basis"),
        *_of_sites(sites, found),
        SectionTitle("Checks on the job" + "s" * (len(parts) > 1), 1, True, True),
        *found.in_full(),
        SectionTitle("Settings and logic trees", is_appendix=True),
        inputs_section.identification(
            {listed(x.results.name for x in each.sites): each.identity for each in parts}
        ),
        *shared("inputs"),
        *_details(sites),
        *models,
        *shared("methods"),
    ]
    cover = summary_section.cover(parts, ranked, title, client, author)
    return cover, numbered(blocks), found.as_notes()


def _of_sites(sites: Sequence[SitePart], found: Found) -> Iterator[Block]:
    """Each of several sites starts a page, with the points that are not every site's."""
    if len(sites) == 1:
        yield from sites[0].body
        return
    yield SectionTitle("The sites, in order of design motion", starts_page=True)
    for rank, site in enumerate(sites, 1):
        opening, *rest = site.body
        yield SectionTitle(site.results.name, 2, starts_page=rank > 1)
        yield opening
        if points := found.of_site(site.results):
            yield Points("", points)
        yield from _on_its_sheet(rest, site, rank)


def _details(sites: Sequence[SitePart]) -> Iterator[Block]:
    """A list of jobs has these only in the workbook."""
    is_list = sites[0].results.choices.is_list
    if not is_list:
        yield SectionTitle("Further results", is_appendix=True)
    for rank, site in enumerate(sites, 1):
        if is_list:
            tables = (x for x in site.details if isinstance(x, ReportTable))
            yield from _on_its_sheet([replace(x, is_printed=False) for x in tables], site, rank)
        else:
            yield from [SectionTitle(site.results.name, 2)] * (len(sites) > 1)
            yield from site.details


def _on_its_sheet(blocks: Sequence[Block], site: SitePart, rank: int) -> Iterator[Block]:
    """A sheet for each table of each of a hundred sites would be too many."""
    for each in blocks:
        if site.results.choices.is_list and isinstance(each, ReportTable):
            each = replace(each, sheet=f"Site {rank}")
        yield each
