"""One page on a finished classical job, for a reviewer, and the numbers behind its figures."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

import jinja2
import pandas as pd

from .. import __version__, findings, results
from ..engine.imts import unit
from ..engine.start import engine_version
from ..files.file_types import CSV, WEB_PAGE
from ..files.safe_write import check_output, whole_file
from ..findings.source_rules import STATED_IN_REPORT
from ..plots.hazard import MOST_SITES, site_names
from ..plots.tornado import key_measures
from ..results import range_shares
from ..results.curves import annual_rates, periods_for, probabilities
from ..results.datastore import Datastore, DatastoreOrPath, SiteChoice, opened
from ..results.datastore.realizations import LogicTree, logic_tree
from ..results.fractile_curves import RULES, mean_and_fractiles, quantiles_for
from ..results.gsims_used import extended_measures
from ..scenarios.output import as_cell
from . import gsim_section
from .finished_study import finished_study
from .site_section import Numbers, overview, site, worst_share

TABLES = ("hazard_curves", "uniform_hazard", "sensitivity", "outside_ranges")
#: A share of the design hazard outside the relations' ranges that the first page points out.
NOTABLE = 0.05


def write_report(
    datastore: DatastoreOrPath,
    output: str | PathLike[str],
    sites: SiteChoice = None,
    *,
    return_periods: Sequence[float] = (),
    quantiles: Sequence[float] | None = None,
    imts: Sequence[str] | None = None,
    csv: str | PathLike[str] | None = None,
) -> list[str]:
    """Write the page, and in the folder `csv` its numbers. Return the points that it opens with.

    `sites` are as for `plots.hazard_curves`, and a job of more than ten needs them. `imts` are the
    measures of the tornado charts and the tables of ranges.
    """
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"cannot write {output}: its name must end in .html")
    if csv and Path(csv).exists() and not Path(csv).is_dir():
        raise ValueError(f"cannot write the tables in {csv}: it is not a folder")
    files = {Path(output): WEB_PAGE} | {Path(csv, f"{x}.csv"): CSV for x in TABLES if csv}
    with opened(datastore) as job:
        for path, kind in files.items():
            if not csv or Path(csv).exists() or path.parent.resolve() != Path(csv).resolve():
                check_output(path, [job.path], kind)
        logic_tree(job, 0)  # for its refusal of another kind of job
        names = site_names(job, sites, most=len(job.sitecol) if sites else MOST_SITES)
        numbers, gaps = _numbers(job, list(names), return_periods, quantiles, imts)
        page, points = _page(job, names, numbers, gaps)
    texts = [page, *(_as_csv(numbers, names) if csv else ())]
    if csv:
        Path(csv).mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:  # so that no file is replaced until all are written
        for (path, kind), text in zip(files.items(), texts, strict=True):
            temporary = stack.enter_context(whole_file(path, [job.path], kind))
            temporary.write_text(text, encoding="utf-8", newline="\n")
    return points


def _numbers(
    job: Datastore,
    sites: list[int],
    return_periods: Sequence[float],
    quantiles: Sequence[float] | None,
    imts: Sequence[str] | None,
) -> tuple[Numbers, str]:
    """The numbers, and in words why there are no shares outside the ranges, if there are none."""
    periods, key = periods_for(job, return_periods), key_measures(job, imts)
    curves, _ = mean_and_fractiles(job, quantiles_for(job, quantiles), sites)
    branches = results.sensitivity(job, periods, sites)
    try:
        outside, gap = results.outside_ranges(job, periods, sites), ""
    except range_shares.NoShares as error:
        outside, gap = pd.DataFrame(columns=range_shares.COLUMNS), f"This cannot be given: {error}."
    spectra, extended = results.design_motions(curves, periods), extended_measures(job, sites)
    return Numbers(curves, spectra, branches, outside, periods, key, extended), gap


def _page(
    job: Datastore, names: dict[int, str], numbers: Numbers, gap: str
) -> tuple[str, list[str]]:
    places = job.sites(list(names))
    rows: dict[LogicTree, list[int]] = {}
    for row in places.index:
        rows.setdefault(logic_tree(job, row), []).append(row)
    [tree, *_] = rows
    design_poes = probabilities(numbers.return_periods, job.years)
    studies = {tree: finished_study(tree, own, design_poes) for tree, own in rows.items()}
    used = list(gsim_section.relations_used(studies))
    found = findings.in_order(
        x for s in studies.values() for x in (*findings.of_study(s), *findings.of_hazard(s))
    )
    mean = numbers.spectra[numbers.spectra["statistic"] == "mean"]
    shown = (x for x in found if x.severity != "information" or x.code in STATED_IN_REPORT)
    points = [str(each) for each in shown if not each.stops]
    points += _points(names, numbers, used)
    if collapsed := ", ".join(job.settings.collapse_gsim_logic_tree):
        points.append(f"The job collapsed {collapsed}: the fractiles leave that uncertainty out.")
    page = _template().render(
        job=job,
        origin=job.origin(),
        versions={"package": __version__, "engine": engine_version()},
        now=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        realizations=len(tree.branch),
        is_sampled=bool(tree.samples),
        points=points,
        overview=list(overview(numbers, names)),
        rules={rule: RULES[rule] for rule in numbers.curves["rule"].unique() if rule},
        extended=numbers.extended,
        key_measures=numbers.key_measures,
        overview_marks=set(mean.loc[mean["imt"].isin(numbers.key_measures), "mark"]),
        deaf=[each.name for each in used if not each.reads_vs30],
        marks={s: set(part["mark"]) for s, part in numbers.spectra.groupby("site")},
        places=places.set_index("site").to_dict("index"),
        sites=[site(numbers, number, name) for number, name in names.items()],
        gap=gap,
        branch_sets=list(gsim_section.branch_sets(list(rows))),
        relations=used,
    )
    return page, points


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("oq_ena_gsims.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["file"] = lambda path: "/".join(Path(path).parts[-2:])
    return environment.get_template("job.html")


def _points(
    names: dict[int, str], numbers: Numbers, used: list[gsim_section.Used]
) -> Iterator[str]:
    """What a reviewer should not have to look for."""
    for each in used:
        if each.failures:
            yield f"{each.name} FAILED {len(each.failures)} of its verification tables."
    if ours := [each.name for each in used if each.methods]:
        yield f"Methods of this package, and not of the papers, act on {', '.join(ours)}."
    for number, name in names.items():
        own = numbers.spectra[numbers.spectra["site"] == number]
        if not numbers.curves.loc[numbers.curves["site"] == number, "poe"].any():
            yield f"{name}: the hazard is zero at every level."
        elif len(beyond := own.loc[own["mark"].isin(["above", "below"]), "imt"].unique()):
            yield f"{name}: some motions are beyond the job's levels, for {', '.join(beyond)}."
        share, words = worst_share(numbers.ranges[numbers.ranges["site"] == number])
        if share >= NOTABLE:
            yield f"{name}: the design hazard from outside the relations' ranges reaches {words}."


def _as_csv(numbers: Numbers, names: dict[int, str]) -> Iterator[str]:
    """In the order of `TABLES`."""
    curves = numbers.curves.assign(annual_rate=annual_rates(numbers.curves))
    spectra = numbers.spectra.assign(extended=numbers.spectra["imt"].isin(numbers.extended))
    for table in (curves, spectra, numbers.sensitivity, numbers.ranges):
        table = table.assign(unit=table["imt"].map(unit))
        table.insert(1, "name", table["site"].map(names))
        rows = (",".join(map(_cell, row)) for row in table.itertuples(index=False))
        yield "\n".join([",".join(table), *rows]) + "\n"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.9g}"
    return as_cell(str(value))
