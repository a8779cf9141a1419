"""Every number that a report shows of a site, and why any is missing."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from .. import results
from ..check.finished import of_finished_job
from ..engine.layers import brief_labels, unwrap
from ..findings import Finding
from ..plots.branch_labels import relation_labels, with_branch_ids, with_labels
from ..plots.hazard_panels import has_spectrum
from ..plots.jobs import unnamed
from ..results.datastore import FinishedJob
from ..results.datastore.convolution import factors_at
from ..results.datastore.source_shapes import Shape, source_shapes
from ..results.datastore.sources import MERGED
from ..results.datastore.tree import logic_tree
from ..results.design.kinds import KINDS, design_tables
from ..results.fractile_curves import mean_and_fractiles
from ..results.gsims_used import extended_measures
from ..results.source_groups import source_labels
from ..usgs_2008.source_ids import is_rings
from ..words import listed
from .choices import Choices
from .codes import NOT_GIVEN, not_given
from .gsim_section import model_name

#: A source with less than this share of every design motion is not shown singly.
LEAST_SHARE = 0.01
#: The part of a report that needs each table.
PARTS = {
    "disaggregation": "the controlling earthquakes",
    "source_shares": "the hazard by source",
    "source_curves": "the hazard by source",
    "outside_ranges": "the shares outside the stated ranges",
    "sensitivity": "the sensitivity to branches",
    "fractiles": "fractiles",
}
#: What a caption opens with, in a job that amplifies.
ROCK, SOIL = "on rock", "at the soil's surface"
OTHER_FAULTS = "Other faults"
#: The design spectra that have one motion at each period, and so stand on page one.
DESIGN_LINES = {
    "risk-targeted": "Risk-targeted (ASCE 7)",
    "performance-based": "Performance-based (RG 1.208)",
}


@dataclass
class SiteResults:
    """It holds nothing of the open job, and so can go from one process to another."""

    name: str
    #: Whether the user or the job chose the name.
    is_named: bool
    lon: float
    lat: float
    vs30: float
    choices: Choices
    #: The job's investigation time and intensity measures.
    years: float
    imts: list[str]
    #: Those that rest on an extended spectrum here.
    extended: list[str]
    is_amplified: bool
    #: Whether some relation is in several branch sets.
    shares_relations: bool
    #: Its rows of the tables of `results`. For one that cannot be given, `gaps` has the reason.
    tables: dict[str, pd.DataFrame]
    gaps: dict[str, str]
    findings: list[Finding]
    #: The places of the sources that matter, by their labels.
    sources: dict[str, list[Shape]] = field(default_factory=dict)
    #: The labels of those that are the USGS's rings about the site, and so have no place.
    rings: list[str] = field(default_factory=list)
    #: For a group of lesser faults, the name of the one that gives most of their hazard.
    chiefly: dict[str, str] = field(default_factory=dict)
    #: That of the rock which any site-response factors start from, in m/s.
    rock_vs30: float = 0

    def key(self, name: str) -> pd.DataFrame:
        """A table's rows for the chosen intensity measures."""
        return self.tables[name][self.tables[name]["imt"].isin(self.choices.measures)]

    def main(self, name: str, count: int = 3) -> pd.DataFrame:
        """Those for the body: of the main intensity measures, at the `count` rarest motions.

        A rarer motion that is beyond the job's levels counts only where there are too few others.
        """
        table = self.tables[name]
        table = table[table["imt"].isin(self.choices.main_measures)]
        known = table["mean" if "mean" in table else "level"].notna()
        if (
            self.choices.are_periods_given
            or table["return_period"].isin(self.choices.return_periods).all()
        ):
            order = known.groupby(table["return_period"]).mean().reset_index(name="known")
            chosen = order.sort_values(["known", "return_period"])["return_period"][-count:]
            return table[table["return_period"].isin(chosen)]
        # With `iml_disagg`, each intensity measure has its own.
        rank = table.groupby("imt")["return_period"].rank(method="dense", ascending=False)
        return table[~(rank > count)]

    @property
    def has_hazard(self) -> bool:
        return bool(self.tables["hazard_curves"]["poe"].any())

    @property
    def has_fractiles(self) -> bool:
        return bool(set(self.tables["hazard_curves"]["rule"]) - {"", "one-realization"})

    def has_few_levels(self, imt: str) -> bool:
        """Whether a finding says that the job's levels are too far apart for a design motion."""
        return any(x.code == "few-levels" and imt in (x.imts or [imt]) for x in self.findings)

    def design_name(self, kind: str) -> str:
        """For one of the `DESIGN_LINES`."""
        is_turned = kind == "risk-targeted" and self.choices.design_options["maximum_direction"]
        return DESIGN_LINES[kind] + ", greatest direction" * is_turned

    def caption(self, words: str, on: str = "") -> str:
        """With the site's name if there are several. `on` counts if the job amplifies."""
        if on and self.is_amplified:
            words = f"{on}, {words}"
        if self.choices.has_several_sites:
            return f"{self.name}: {words}"
        return words[0].upper() + words[1:]

    def source_name(self, source: str) -> str:
        """A group of lesser sources is named with the one that matters, if one does."""
        return f"{source}, chiefly {self.chiefly[source]}" if source in self.chiefly else source


def main_sources(shares: pd.DataFrame, most: int) -> pd.Series:
    """The greatest share of each source that matters, from the largest."""
    greatest = shares.groupby("source", sort=False)["share"].max().sort_values(ascending=False)
    return greatest[(greatest >= LEAST_SHARE) | (greatest == greatest.max())][:most]


def results_by_site(
    job: FinishedJob, names: Mapping[int, str], choices: Choices, step: Callable[[], None]
) -> dict[int, SiteResults]:
    """For some sites of a job, by their numbers. `step` is called `STEPS` times."""
    sites, tables, gaps = list(names), dict[str, pd.DataFrame](), dict[str, str]()
    found = of_finished_job(
        job,
        sites=sites,
        return_periods=choices.return_periods,
        imts=choices.measures if choices.are_measures_given else None,
        quantiles=choices.quantiles,
    )
    step()
    curves, note = mean_and_fractiles(job, choices.quantiles, sites)
    tables["hazard_curves"] = curves
    tables["uniform_hazard"] = results.design_motions(curves, choices.return_periods)
    gaps |= {"fractiles": note.partition(": ")[2]} if note else {}
    for name, compute in _computations(job, sites, choices).items():
        try:
            tables[name] = compute()
        except results.NoShares as error:
            gaps[name] = str(error)
        step()
    by_site = {}
    for place in job.sites(sites).itertuples():
        labels = [{x for x, _ in own} for own in relation_labels(logic_tree(job, place.Index))]
        by_site[place.site] = site = SiteResults(
            names[place.site],
            names[place.site] != unnamed(place),
            float(place.lon),
            float(place.lat),
            float(place.vs30),
            choices,
            job.years,
            job.imts,
            extended_measures(job, [place.site]),
            job.is_amplified,
            sum(map(len, labels)) > len(set().union(*labels)),
            {name: table[table["site"] == place.site] for name, table in tables.items()},
            dict(gaps),
            [each for each in found if each.where is True or place.site in each.where],
        )
        _add_amplification(job, place.Index, site)
        _add_design(job, place.site, site)
        _add_places_of_sources(job, site)
        site.findings += _gaps_as_findings(site)
    return by_site


def _computations(
    job: FinishedJob, sites: list[int], choices: Choices
) -> dict[str, Callable[[], pd.DataFrame]]:
    """By the name of each table, which is also that of its CSV file if it has one."""
    periods, main, groups = choices.return_periods, choices.main_measures, choices.groups
    chosen = job, periods if choices.are_periods_given else None, sites
    by_relation = partial(results.sensitivity, job, periods, sites, imts=main, by_relation=True)
    curves = partial(results.source_curves, job, sites, imts=None if choices.has_csv else main)
    wanted: dict[str, Callable[[], pd.DataFrame]] = {
        "sensitivity": lambda: with_labels(
            job, with_branch_ids(job, results.sensitivity(job, periods, sites)), False
        ),
        "by_relation": lambda: with_labels(job, by_relation(), True),
        "disaggregation": partial(results.disaggregation, *chosen),
        "controlling_earthquakes": partial(results.controlling_earthquakes, *chosen),
        "source_shares": partial(results.source_shares, *chosen),
        "group_shares": partial(results.source_shares, *chosen, groups=groups),
        "source_summary": partial(results.source_summary, job, sites),
        "group_summary": partial(results.source_summary, job, sites, groups=groups),
        "outside_ranges": lambda: _with_models(job, results.outside_ranges(*chosen)),
    }
    wanted |= {"source_curves": curves} if choices.has_csv else {}
    if not choices.has_several_sites:
        wanted["group_curves"] = partial(curves, groups=groups)
    return wanted


#: The most times that `results_by_site` calls its `step`.
STEPS = 12


def _with_models(job: FinishedJob, table: pd.DataFrame) -> pd.DataFrame:
    """Rows of `outside_ranges`, with each branch's `model` and its relation's `label`."""
    models, labels = {}, {}
    for place in job.sites(list(table["site"].unique())).itertuples():
        tree = logic_tree(job, place.Index)
        for each, relations in zip(tree.model_sets, relation_labels(tree), strict=True):
            branches = zip(brief_labels(each.gsims), each.gsims, relations, strict=True)
            for branch, gsim, (_, label) in branches:
                layer = unwrap(gsim, job.imts)
                for imt in job.imts:
                    key = place.site, each.region, branch, imt
                    models[key] = " and ".join(dict.fromkeys(map(model_name, layer.cores(imt))))
                    labels[key] = label
    keys = list(table[["site", "region", "branch", "imt"]].itertuples(index=False, name=None))
    return table.assign(model=[models[x] for x in keys], label=[labels[x] for x in keys])


def _add_amplification(job: FinishedJob, row: int, site: SiteResults) -> None:
    if job.is_amplified and job.input_file("amplification"):
        site.rock_vs30 = float(job.amplification().vs30_ref)
        if (own := factors_at(job, row)) is not None:
            site.tables["amplification"] = pd.DataFrame(own.to_dict("list"))


def _add_design(job: FinishedJob, number: int, site: SiteResults) -> None:
    """One site at a time, so that its cautions are its own."""
    choices = site.choices
    periods = choices.return_periods if choices.are_periods_given else None
    skipped: list[str] = []
    site.tables |= design_tables(
        job,
        choices.design,
        sites=[number],
        return_periods=periods,
        skipped=skipped,
        **choices.design_options,
    )
    missing = (
        kind for name, kind in KINDS.items() if name in choices.design and name not in site.tables
    )
    for name in (name for name in choices.design if name in site.tables):
        attrs = site.tables[name].attrs
        # Those that name a setting to change. The body has the others.
        for note in (note for note in attrs["notes"] if note not in attrs["for_reader"]):
            reader = f"{KINDS[name].title}: some values are missing or doubtful. See its cautions."
            site.findings.append(NOT_GIVEN("", f"{KINDS[name].title}: {note}", "", reader=reader))
    for kind, words in zip(missing, skipped, strict=True):
        reader = f"{kind.title}: it cannot be given. Appendix A says why."
        site.findings.append(NOT_GIVEN("", words, "", reader=reader))


def _add_places_of_sources(job: FinishedJob, site: SiteResults) -> None:
    """Without the ruptures, no source is known to matter."""
    if "group_shares" not in site.tables:
        return
    labels = source_labels(job, site.choices.groups)
    site.sources = {x: [] for x in main_sources(site.main("group_shares"), 8).index}
    shares = site.main("source_shares")
    shares = shares[shares["source"].map(labels) == OTHER_FAULTS]
    by_name = shares.groupby("source_name")["share"].sum()
    if OTHER_FAULTS in site.sources and len(by_name) and by_name.max() > by_name.sum() / 2:
        site.chiefly[OTHER_FAULTS] = by_name.idxmax()
    site.rings = [x for x in site.sources if x in {labels[y] for y in labels if is_rings(y)}]
    for source, shapes in job.keep("source shapes", partial(source_shapes, job)).items():
        # The engine's own endings begin with these signs, and `source_table` cuts an ID there.
        label = labels.get(source) or labels.get(re.split("[!:;.]", source)[0])
        label = label or (labels.get(MERGED[0]) if all(x.kind != "fault" for x in shapes) else None)
        if label in site.sources and not is_rings(source):
            site.sources[label] += shapes


def _gaps_as_findings(site: SiteResults) -> Iterator[Finding]:
    by_reason: dict[str, list[str]] = {}
    for name, words in PARTS.items():
        if name in site.gaps:
            by_reason.setdefault(site.gaps[name], []).append(words)
    for reason, parts in by_reason.items():
        yield not_given(listed(parts), reason)
    if not has_spectrum(site.tables["uniform_hazard"]):
        yield not_given("a spectrum", "the job has SA at fewer than two periods", is_plain=True)
    if "one-realization" in set(site.tables["hazard_curves"]["rule"]):
        yield not_given("fractiles", "the logic trees have one realization", is_plain=True)
