"""A report's first page: what the motions are, what is wrong or doubtful, and which job it is."""

from collections.abc import Iterator
from datetime import UTC, datetime

from .. import __version__
from ..engine.start import engine_version
from ..findings import Finding
from ..words import listed
from . import motion_tables
from .document import Block, Bullets, Cell, FindingList, Paragraph, ReportTable, SectionTitle
from .gsim_section import UNDECLARED, Used, component_name
from .inputs_section import short_path
from .job_numbers import Numbers

AUTHORSHIP = (
    "The code of oq-ena-gsims, which wrote this report, and the transcriptions of the papers that "
    "its ground-motion models are verified against, were written by a language model and not "
    "checked by a person."
)


def opening(numbers: Numbers, models: list[Used]) -> Iterator[Paragraph]:
    """What stands under the title, on the page and in the workbook."""
    components: dict[str, list[str]] = {}
    for each in models:
        for core in each.cores if each.is_direct else ():
            components.setdefault(component_name(core), []).append(each.name)
    words, *others = sorted(components, key=lambda name: -len(components[name])) or [UNDECLARED]
    words += "".join(f", but of {x} in {listed(components[x])}" for x in others)
    if numbers.job.settings.horiz_comp_to_geom_mean:
        words += ". The job converts to the geometric mean where the engine can"
    yield Paragraph(
        "A probabilistic seismic hazard analysis with the OpenQuake engine. Spectral accelerations "
        f"(SA) are for 5% damping. Motions are of {words}."
    )
    yield Paragraph(AUTHORSHIP)


def section(
    numbers: Numbers, statements: list[Finding], problems: list[Finding], points: list[str]
) -> Iterator[Block]:
    """`statements` say what the job is, and `problems` are its errors and warnings."""
    yield SectionTitle("Summary")
    if statements:
        yield Bullets("", [f"{each.problem} {each.remedy}" for each in statements])
    if problems:
        yield SectionTitle("Errors and warnings", 2)
        yield FindingList(problems)
    yield SectionTitle("Design motions", 2)
    yield from motion_tables.of_sites(numbers)
    if points:
        yield SectionTitle("Points to note", 2)
        yield Bullets("", points)
    yield SectionTitle("The job", 2)
    yield ReportTable("Identification of the job and of this report.", [], list(_facts(numbers)))


def _facts(numbers: Numbers) -> Iterator[list[Cell]]:
    job, [tree, *_] = numbers.job, numbers.studies
    origin, ini = job.origin(), short_path(job.settings.inputs.get("job_ini", ""))
    yield ["Job", f"{job.path.name}{f', from {ini}' * bool(ini)}, in mode {job.mode}"]
    yield ["Run", _run(origin["date"], origin["engine_version"])]
    yield ["Checksum", f"{origin['checksum32']} (the engine's, of the job's inputs)"]
    for i, each in enumerate(job.parents):
        yield [
            "Its parent" if i else "Parent job",
            f"{each.path.name}, “{each.description}”, in mode {each.mode}. Run "
            f"{_run(each.date, each.engine_version)}. Checksum {each.checksum32}",
        ]
    yield ["Sites", f"{len(numbers.names)} of {len(job.sitecol):,}"]
    kind = (
        "sampled from the logic trees" if tree.samples else "by full enumeration of the logic trees"
    )
    yield ["Realizations", f"{len(tree.branch):,}, {kind}"]
    yield [
        "This report",
        f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, by oq-ena-gsims {__version__} on engine "
        f"{engine_version()}. The engine does not record which version of oq-ena-gsims ran the job",
    ]


def _run(date: str, version: str) -> str:
    return f"{date.replace('T', ' ')}, by OpenQuake engine {version}"
