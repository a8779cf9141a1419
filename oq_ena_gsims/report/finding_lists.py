"""A report's findings: on page one for its reader, and in an appendix for the analyst."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from ..engine.reader_names import citation
from ..findings import Finding
from ..findings.finding import SEVERITIES
from ..plots.numerals import measure_name, per_year
from ..words import count_of_years
from .choices import Choices
from .document import Block, Paragraph, Point, Points
from .merging import some_of
from .site_results import SiteResults

#: Of one kind of finding, page one has so many. It counts the rest.
MOST_OF_A_KIND = 4
OPENINGS = {"error": "Error.", "warning": "Warning.", "information": ""}
#: A finding, and the names of the sites that have it.
AtSites = tuple[Finding, list[str]]


def in_readers_words(text: str, choices: Choices) -> str:
    """With models by their authors, periods with their unit, and frequencies as they were given."""
    for years in choices.as_frequencies:
        text = text.replace(f"at {count_of_years(years)} years", f"at {per_year(years)}")
    text = re.sub(r"\b([A-Z]{3}_)?([A-Z][a-z]+)+(19|20)\d\d\w*", lambda x: citation(x[0]), text)
    return re.sub(r"\bSA\([\d.]+\)", lambda x: measure_name(x[0]), text)


class Found:
    """The findings of some sites, in the report's order, and those of the report as a whole."""

    def __init__(self, sites: Sequence[SiteResults], general: Sequence[Finding]) -> None:
        self.sites, self.names = sites, [site.name for site in sites]
        self.general = general
        self.for_reader = self._distinct(lambda x: (x.severity, x.reader), first_page=True)

    def _distinct(self, key: Callable[[Finding], Hashable], first_page: bool) -> list[AtSites]:
        found: dict[Hashable, AtSites] = {key(x): (x, list(self.names)) for x in self.general}
        for site in self.sites:
            for each in site.findings:
                if each.is_on_first_page or not first_page:
                    names = found.setdefault(key(each), (each, []))[1]
                    names += [site.name] * (site.name not in names)
        return sorted(found.values(), key=lambda pair: _precedence(pair[0]))

    def _reader(self, finding: Finding) -> str:
        return in_readers_words(finding.reader, self.sites[0].choices)

    def _at(self, names: list[str], is_brief: bool = False) -> str:
        return f"At {some_of(names, self.names, is_brief)}: " * (len(names) < len(self.names))

    def for_page_one(self) -> list[Point]:
        points = []
        for (severity, _), alike in _by_kind(self.for_reader).items():
            everywhere = [pair for pair in alike if len(pair[1]) == len(self.names)]
            local = [pair for pair in alike if pair not in everywhere]
            texts = [self._reader(each) for each, _ in everywhere[:MOST_OF_A_KIND]]
            if more := len(everywhere) - len(texts):
                texts[-1] += f" Appendix A has {more} more like it."
            # Those that differ only in their sizes are summed up by the greatest.
            local.sort(key=lambda pair: -pair[0].size)
            is_sized = bool(local and local[0][0].size)
            shown = local[: 1 if is_sized else MOST_OF_A_KIND]
            texts += [self._at(x, True) + self._reader(each) for each, x in shown]
            if others := list(dict.fromkeys(x for _, names in local[len(shown) :] for x in names)):
                whose = some_of(others, self.names, is_brief=True)
                texts[-1] += (
                    f" The same holds, {'less so' if is_sized else 'in other ways'}, at {whose}."
                )
            points += [Point(severity, OPENINGS[severity], text) for text in texts]
        return points

    def of_site(self, site: SiteResults) -> list[Point]:
        """Those that it has, and some other site has not."""
        return [
            Point(each.severity, OPENINGS[each.severity], self._reader(each))
            for each, names in self.for_reader
            if site.name in names and len(names) < len(self.names)
        ]

    def in_full(self) -> Iterator[Block]:
        if not (found := self._distinct(_whole, first_page=False)):
            yield Paragraph("The checks found nothing to report.")
            return
        yield Paragraph(
            "These are for the analyst, in the terms of the job's files. Those that change how the "
            "results may be used are also on page one."
        )
        yield Points(
            "",
            [
                Point(
                    each.severity,
                    f"{each.severity.title()} [{each.code}]",
                    f"{each.place}. " * bool(each.place) + self._at(names) + each.problem,
                    each.remedy,
                )
                for alike in _by_kind(found).values()
                for each, names in alike
            ],
        )

    def as_notes(self) -> list[str]:
        return [
            str(each._replace(problem=self._at(names) + each.problem)).strip()
            for each, names in self._distinct(lambda x: (x.code, x.problem, x.remedy), True)
        ]


def _precedence(finding: Finding) -> tuple[int, bool]:
    """That a model is superseded matters more than any other information."""
    return SEVERITIES.index(finding.severity), finding.code != "usgs-edition"


def _whole(finding: Finding) -> Hashable:
    return finding.code, finding.place, finding.problem, finding.remedy


def _by_kind(found: Iterable[AtSites]) -> dict[tuple[str, str], list[AtSites]]:
    kinds: dict[tuple[str, str], list[AtSites]] = {}
    for each, names in found:
        kinds.setdefault((each.severity, each.code), []).append((each, names))
    return kinds
