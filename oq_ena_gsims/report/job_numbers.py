"""Every number that a report shows, for all of its sites, and why any is missing."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import findings, results
from ..findings import Finding, Study
from ..plots.jobs import key_measures, with_branch_ids
from ..results.contributions import Progress
from ..results.curves import periods_for, probabilities
from ..results.datastore import FinishedJob
from ..results.datastore.realizations import LogicTree, logic_tree
from ..results.fractile_curves import mean_and_fractiles, quantiles_for
from ..results.gsims_used import extended_measures
from .finished_study import finished_study


@dataclass
class Numbers:
    job: FinishedJob
    #: What to call each site, by its number.
    names: dict[int, str]
    return_periods: list[float]
    #: The intensity measures of every part but the curves and spectra, which have all.
    key_measures: list[str]
    #: For each site, the intensity measures that rest on an extended spectrum there.
    extended_by_site: dict[int, list[str]]
    #: Tables of `results`, by the name of their CSV file. One that cannot be given is left out.
    tables: dict[str, pd.DataFrame]
    #: For each that is left out, the reason.
    gaps: dict[str, str]
    studies: dict[LogicTree, Study]
    #: With any that are repeated for other sites.
    findings: list[Finding]

    def at(self, name: str, site: int, is_key: bool = False) -> pd.DataFrame:
        """A table's rows for one site, and if `is_key` just for the `key_measures`."""
        table = self.tables[name]
        table = table[table["site"] == site]
        return table[table["imt"].isin(self.key_measures)] if is_key else table

    def extended(self, site: int | None = None) -> list[str]:
        """The intensity measures that rest on an extended spectrum at a site, or at any."""
        own = [x for key, x in self.extended_by_site.items() if site in (None, key)]
        return [imt for imt in self.job.imts if any(imt in each for each in own)]

    def has_hazard(self, site: int) -> bool:
        return bool(self.at("hazard_curves", site)["poe"].any())

    def has_few_levels(self, site: int, imt: str) -> bool:
        """Whether a finding says that the job's levels are too far apart for a design motion."""
        return any(
            (each.imts is None or imt in each.imts)
            and (each.where is True or site in np.ravel(list(each.where)))
            for each in self.findings
            if each.code == "few-levels"
        )


def numbers_of(
    job: FinishedJob,
    names: dict[int, str],
    return_periods: Sequence[float],
    quantiles: Sequence[float] | None,
    imts: Sequence[str] | None,
    every_curve: bool,
    progress: Progress | None,
) -> Numbers:
    """The arguments are those of `write_report`.

    The sources' curves are the slowest part, so only `every_curve` gets them for all measures.
    """
    sites, periods, key = list(names), periods_for(job, return_periods), key_measures(job, imts)
    curves, _ = mean_and_fractiles(job, quantiles_for(job, quantiles), sites)
    tables = {
        "hazard_curves": curves,
        "uniform_hazard": results.design_motions(curves, periods),
        "sensitivity": with_branch_ids(job, results.sensitivity(job, periods, sites)),
    }

    def told(turn: int) -> Progress | None:
        """For one of the three passes over the ruptures."""
        return progress and (lambda done, total: progress(turn * total + done, 3 * total))

    # Not `periods`: left out, they follow a disaggregation job's `iml_disagg`.
    chosen, drawn = (job, return_periods, sites), None if every_curve else key
    from_ruptures: dict[str, Callable[[], pd.DataFrame]] = {
        "disaggregation": partial(results.disaggregation, *chosen, progress=told(0)),
        "controlling_earthquakes": partial(results.controlling_earthquakes, *chosen),
        "source_shares": partial(results.source_shares, *chosen),
        "source_curves": partial(results.source_curves, job, sites, imts=drawn, progress=told(1)),
        "outside_ranges": partial(results.outside_ranges, *chosen, progress=told(2)),
        "source_summary": partial(results.source_summary, job, sites),
    }
    gaps = {}
    for name, compute in from_ruptures.items():
        try:
            with warnings.catch_warnings(action="ignore", category=results.HazardNote):
                tables[name] = compute()  # its notes become points to note
        except results.NoShares as error:
            gaps[name] = str(error)

    rows: dict[LogicTree, list[int]] = {}
    for row in job.sites(sites).index:
        rows.setdefault(logic_tree(job, row), []).append(row)
    design_poes = probabilities(periods, job.years)
    studies = {tree: finished_study(tree, own, design_poes) for tree, own in rows.items()}
    found = [
        each
        for study in studies.values()
        for each in findings.of_study(study)
        if not each.stops  # it predicts that the engine will stop, and the engine did not
    ]
    extended = {site: extended_measures(job, [site]) for site in sites}
    return Numbers(job, names, periods, key, extended, tables, gaps, studies, found)
