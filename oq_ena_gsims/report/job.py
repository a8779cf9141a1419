"""A report on a finished hazard job, for a reviewer: one page, and its tables in other files."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from os import PathLike
from pathlib import Path

import jinja2

from ..files.file_types import CSV, REPORT_WORKBOOK, WEB_PAGE
from ..files.safe_write import check_output, whole_file
from ..findings import in_order
from ..findings.source_rules import STATED_IN_REPORT
from ..plots.jobs import MOST_SITES, site_names
from ..results.contributions import Progress
from ..results.datastore import JobLike, SiteChoice, open_job
from ..results.datastore.realizations import logic_tree
from . import gsim_section, inputs_section, methods_section, site_section, summary_section
from .csv_files import TABLES, write_csv
from .document import Block, SectionTitle, kept_together, numbered
from .job_numbers import numbers_of
from .points import points_to_note
from .workbook import write_workbook


def write_report(
    datastore: JobLike,
    output: str | PathLike[str],
    sites: SiteChoice = None,
    *,
    return_periods: Sequence[float] = (),
    quantiles: Sequence[float] | None = None,
    imts: Sequence[str] | None = None,
    csv: str | PathLike[str] | None = None,
    xlsx: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> list[str]:
    """Write a site study of a finished job, as one HTML page. All files are written, or none.

    :param datastore: the `calc_N.hdf5` of a classical or disaggregation job
    :param output: the page, whose name ends in `.html`
    :param sites: numbers or names, or a mapping from those to labels. Left out, they are all. A job
        of more than ten needs them
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param quantiles: fractiles from 0 to 1. Left out, as for `results.fractiles`
    :param imts: the intensity measures of the summary, disaggregation, sources, branches and
        ranges. Left out, PGA and the job's SA nearest 0.2 and 1 s. Curves and spectra have all
    :param csv: a folder for the numbers behind every figure, at every intensity measure
    :param xlsx: a workbook for the page's tables, whose name ends in `.xlsx`
    :param progress: called with the work done on the stored ruptures, and the total
    :returns: the errors, warnings and points to note that the page opens with
    """
    kinds = _outputs(Path(output), csv, xlsx)
    with open_job(datastore) as job:
        inputs = [job.path, *(each.path for each in job.parents)]
        for path, kind in kinds.items():
            if not csv or Path(csv).exists() or path.parent.resolve() != Path(csv).resolve():
                check_output(path, inputs, kind)
        logic_tree(job, 0)  # for its refusal of another kind of job
        names = site_names(job, sites, most=len(job.sitecol) if sites else MOST_SITES)
        numbers = numbers_of(job, names, return_periods, quantiles, imts, bool(csv), progress)
        models = gsim_section.models_used(numbers)
        problems = in_order(x for x in numbers.findings if x.severity != "information")
        statements = in_order(x for x in numbers.findings if x.code in STATED_IN_REPORT)
        points = points_to_note(numbers, models)
        summary: list[Block] = [
            *summary_section.opening(numbers, models),
            *summary_section.section(numbers, statements, problems, points),
        ]
        rest = [
            *inputs_section.section(numbers, models),
            *site_section.sites_compared(numbers),
            *(block for site in names for block in site_section.site(numbers, site)),
            *gsim_section.section(models),
            *methods_section.section(numbers),
        ]
        blocks, title = numbered([*summary, *rest]), job.settings.description
        title = "Hazard report" if title in ("", "no description") else title
    writers: list[Callable[[Path], None]] = [partial(_write_page, title, summary, rest)]
    if xlsx:
        writers.append(partial(write_workbook, title=title, summary=summary, blocks=blocks))
    if csv:
        Path(csv).mkdir(parents=True, exist_ok=True)
        writers += [partial(write_csv, numbers=numbers, name=name) for name in TABLES]
    with ExitStack() as stack:  # so that no file is replaced until all are written
        for (path, kind), write in zip(kinds.items(), writers, strict=True):
            write(stack.enter_context(whole_file(path, inputs, kind)))
    return [*map(str, [*problems, *statements]), *points]


def _outputs(
    page: Path, csv: str | PathLike[str] | None, xlsx: str | PathLike[str] | None
) -> dict[Path, str]:
    """Each file to write, and its kind."""
    if page.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"cannot write {page}: its name must end in .html")
    if xlsx and Path(xlsx).suffix.lower() != ".xlsx":
        raise ValueError(f"cannot write {xlsx}: its name must end in .xlsx")
    kinds = {page: WEB_PAGE} | ({Path(xlsx): REPORT_WORKBOOK} if xlsx else {})
    if not csv:
        return kinds
    if Path(csv).exists() and not Path(csv).is_dir():
        raise ValueError(f"cannot write the tables in {csv}: it is not a folder")
    if Path(csv).resolve() in map(Path.resolve, kinds):
        raise ValueError(f"cannot write the tables in {csv}: that is the name of another output")
    return kinds | {Path(csv, f"{name}.csv"): CSV for name in TABLES}


def _write_page(title: str, summary: list[Block], rest: list[Block], path: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("oq_ena_gsims.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    page = environment.get_template("job.html").render(
        title=title,
        summary=kept_together(summary),
        rest=kept_together(rest),
        titles=[each for each in (*summary, *rest) if isinstance(each, SectionTitle)],
    )
    path.write_text(page, encoding="utf-8", newline="\n")
