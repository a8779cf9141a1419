"""What a reader must know beside a design spectrum."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

import pandas as pd

from ...core.relation import own_methods
from ...core.sites import BY_VS30, V_REF
from ...words import listed
from ..datastore import FinishedJob, SiteChoice
from ..gsims_used import extended_measures, trees_at, used_branches
from ..motion_limits import NOTABLE
from ..notes import give
from .curve import LEVELS

#: For each site's number, a ratio less 1 at each intensity measure.
Effects = dict[int, dict[str, float]]

ON_ROCK = "The job amplifies its hazard by convolution, but this is of the hazard on rock."
ON_SOIL = "This is of the hazard on soil, which the job amplifies by convolution."
_CAUSES = {
    "ceiling": (
        "The USGS ends the distribution of ground motion at 3 g for PGA and 6 g at short periods, "
        "and this job does not. That"
    ),
    "cap": "The cap on the median motion, at 1.5 g for PGA and 3 g at short periods,",
    "spacing": "The levels of the hazard curve are far apart, and interpolating them probably",
}


def to_confirm(standard: str) -> str:
    return (
        f"The formulas of {standard} are from memory, since it was not at hand. Confirm them in "
        "your own copy."
    )


def our_methods(job: FinishedJob, sites: SiteChoice) -> Iterator[str]:
    """For results that are read apart from the report, which says these things itself."""
    if not job.is_classical:
        return
    with suppress(ValueError):  # a tree that the engine cannot read back
        if extended := extended_measures(job, sites):
            yield (
                f"{listed(extended)} {'rest' if extended[1:] else 'rests'} on this package's "
                "extension of the relations' spectra, and not on the papers."
            )
        layers = (each.layer for tree in trees_at(job, sites) for each in used_branches(tree))
        methods = (text for x in layers for core in x.cores() for text in own_methods(core.gsim))
        if any(BY_VS30 in text for text in methods) and (job.sites(sites)["vs30"] < V_REF).any():
            yield (
                "The motions on soil follow this package's Vs30 rule. At such rare motions it is "
                "no substitute for a site-response analysis."
            )


class Cautions:
    """Gathers what is found at each site, so that each thing is said once."""

    def __init__(self, job: FinishedJob, what: str) -> None:
        self.job, self.what = job, what
        self._effects: dict[str, Effects] = {cause: defaultdict(dict) for cause in _CAUSES}
        self._unreached: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        self.others: list[str] = []
        #: For some of the sentences, what the analyst can do about it.
        self.remedies: dict[str, str] = {}

    def effect(self, cause: str, site: int, imt: str, change: float) -> None:
        """Keep the change that one of the `_CAUSES` makes, if it is notable and the greatest."""
        if abs(change) > max(NOTABLE, abs(self._effects[cause].get(site, {}).get(imt, 0))):
            self._effects[cause][site][imt] = change

    def unreached(self, need: str, site: int, imt: str) -> None:
        self._unreached[need][site].append(imt)

    def at(self, sites: Iterable[int]) -> str:
        """Such as ` at Memphis and site 2`. A job of one site needs no such words."""
        if len(self.job.sitecol) == 1:
            return ""
        table = self.job.sites(list(sites))
        names = [x.name or f"site {x.site}" for x in table.itertuples()]
        return f" at {listed(names)}" if len(names) <= 4 else f" at {len(names)} sites"

    def attach(self, table: pd.DataFrame, *last: str) -> pd.DataFrame:
        """Keep the notes in the table's `attrs["notes"]`, and warn of each.

        `attrs["for_reader"]` has them without their remedies, for the body of a report.
        """
        said = list(dict.fromkeys([*self._sentences(), *self.others, *last]))
        table.attrs["for_reader"] = said
        table.attrs["notes"] = give([f"{x} {self.remedies.get(x, '')}".strip() for x in said])
        if self.job.is_amplified:
            table.attrs["hazard_on"] = "soil" if ON_SOIL in self.others else "rock"
        return table

    def _sentences(self) -> Iterator[str]:
        setting = "soil_intensities" if self.job.is_amplified and ON_SOIL in self.others else LEVELS
        for need, by_site in self._unreached.items():
            imts = listed(imt for own in by_site.values() for imt in own)
            unless = ", unless the sources are too rare to give that hazard" * (need == "lower")
            sentence = (
                f"No value is given for {imts}{self.at(by_site)}: the hazard curve would need "
                f"{need} levels."
            )
            self.remedies[sentence] = f"Run the job with {need} levels in {setting}{unless}."
            yield sentence
        for cause, effects in self._effects.items():
            if effects:
                sentence = f"{_CAUSES[cause]} {self._change(effects)}."
                if cause == "spacing":
                    self.remedies[sentence] = f"Run the job with more levels in {setting}."
                yield sentence

    def _change(self, by_site: Mapping[int, Mapping[str, float]]) -> str:
        worst: dict[str, float] = {}
        for own in by_site.values():
            worst |= {k: max(x, worst.get(k, 0), key=abs) for k, x in own.items()}
        most = max(worst, key=lambda imt: abs(worst[imt]))
        verb, up_to = "raises" if worst[most] > 0 else "lowers", "up to " * (len(by_site) > 1)
        if len(worst) <= 4:
            sizes = listed(f"{up_to}{abs(x):.0%} for {imt}" for imt, x in worst.items())
        else:
            first, *_, last = (imt for imt in self.job.imts if imt in worst)
            sizes = f"up to {abs(worst[most]):.0%}, from {first} to {last} and most at {most}"
        return f"{verb} {self.what}{self.at(by_site)} by {sizes}"
