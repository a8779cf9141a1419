"""The appendix on each ground-motion model that was used, with its verification."""

import inspect
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..catalogue import describe
from ..core.options import show
from ..core.relation import Relation
from ..engine import gmpe_table
from ..engine.gsim_assumptions import declared_component, our_methods, stated_range
from ..engine.gsim_spec import MIXTURE, in_words
from ..engine.layers import Layer, relation_name
from ..engine.reader_names import citation, reader_name, reader_names
from ..engine.trial_ruptures import needs
from ..findings import Finding
from ..plots.numerals import plain
from ..results.datastore import FinishedJob
from ..results.gsims_used import trees_at, used_branches
from ..verification.tables import summary, verify_in_use
from .codes import verification_failed
from .document import Block, Bullets, Cell, Paragraph, ReportTable, SectionTitle

UNDECLARED = "a component that is not declared"

NUMBERING = (
    "In the entries below, table and equation numbers are those of the papers. Numbers that start "
    "with A are those of Campbell 2004: Supplemental ground motion (attenuation) relations, the "
    "appendix to chapter 5 of Earthquake Engineering: From Engineering Seismology to "
    "Performance-Based Engineering, edited by Bozorgnia and Bertero, CRC Press."
)


@dataclass
class Used:
    """One class or one table's file, with all the sets of options that the job gave it."""

    name: str
    #: That of the sites, on which a stated range can depend.
    vs30: np.ndarray
    #: Each use of it, and the whole branch that that is in.
    uses: list[tuple[Layer, Layer]] = field(default_factory=list)

    @property
    def is_ours(self) -> bool:
        return isinstance(self.cores[0].gsim, Relation)

    @property
    def cores(self) -> list[Layer]:
        return [core for core, _ in self.uses]

    @property
    def direct_uses(self) -> list[tuple[Layer, Layer]]:
        """Those in which it computes, and is not the model that a table adjusts."""
        return [(core, outer) for core, outer in self.uses if core in outer.cores()]

    @property
    def is_direct(self) -> bool:
        return bool(self.direct_uses)

    @property
    def described(self) -> list[Layer]:
        """The uses whose options its table gives. An adjusted table's section has its host's."""
        return [core for core, _ in self.direct_uses or self.uses]

    @property
    def ignores_vs30(self) -> bool:
        return self.is_direct and not any("vs30" in needs(outer.gsim) for _, outer in self.uses)


def model_name(core: Layer) -> str:
    """A table is named by its file, and one of our named variants by its class."""
    if gmpe_table.is_plain(core.gsim):
        return Path([*core.spec.files(), core.gsim.filename][0]).name
    return relation_name(core.gsim)


def models_used(job: FinishedJob, sites: list[int]) -> list[Used]:
    found: dict[str, Used] = {}
    vs30 = job.sites(sites)["vs30"].to_numpy()
    for branch in (branch for tree in trees_at(job, sites) for branch in used_branches(tree)):
        for core in (each for each in branch.layer.cores() if each.asked):
            for each in dict.fromkeys([core, core.origin]):
                used = found.setdefault(model_name(each), Used(model_name(each), vs30))
                used.uses.append((each, branch.layer))
    return list(found.values())


def ours_in_use(models: list[Used]) -> dict[str, list[Any]]:
    return {each.name: [core.gsim for core in each.cores] for each in models if each.is_ours}


def verified(
    blocks: list[Block], jobs: Sequence[Mapping[str, list[Relation]]]
) -> tuple[list[Block], list[Finding]]:
    """The `section`, with the verification of each job's `ours_in_use`, and any failures.

    It is apart from `section` so that the tables run once for any number of jobs.
    """
    found, failures, name = list[Block](), [], ""
    for block in blocks:
        found.append(block)
        name = block.text if isinstance(block, SectionTitle) else name
        gsims = {repr(x.options): x for own in jobs for x in own.get(name, ())}
        if not (gsims and isinstance(block, ReportTable)):
            continue
        table = verify_in_use(gsims.values())
        result = re.sub(r"[\d.]+(e-\d+)?(?=%)", lambda x: plain(float(x[0])), summary(table))
        result += " They are those for the options in use."
        result += f" The tolerance is {table['tolerance'].max():g}%."
        origins = " ".join(table["origin"].unique()).replace("`", "")
        block.rows[1:1] = [["Verification, run now", result], ["Verified against", origins]]
        if failed := [f"{x.table}: {x.worst}" for x in table.itertuples() if not x.passed]:
            found.append(Bullets("Verification tables that failed", failed))
            failures.append(verification_failed(name, citation(name), len(failed)))
    return found, failures


def component_name(core: Layer) -> str:
    """Such as `the geometric mean of the two horizontal components`."""
    declared = declared_component(core)
    usual = {
        "GEOMETRIC_MEAN": "the geometric mean of the two horizontal components",
        "RANDOM_HORIZONTAL": "a random horizontal component",
        "GREATER_OF_TWO_HORIZONTAL": "the larger of the two horizontal components",
        "HORIZONTAL": "an unspecified horizontal component",
        "VERTICAL": "the vertical component",
    }
    if not declared:
        return UNDECLARED
    words = f"the component that the engine calls “{getattr(declared, 'value', declared)}”"
    return usual.get(getattr(declared, "name", ""), words)


def section(models: list[Used]) -> Iterator[Block]:
    yield SectionTitle("Ground-motion models", is_appendix=True)
    if any(used.is_ours for used in models):
        yield Paragraph(NUMBERING)
    for used in models:
        yield SectionTitle(used.name, 2)
        yield from _ours(used) if used.is_ours else _theirs(used)


def _ours(used: Used) -> Iterator[Block]:
    about = describe(used.name)
    facts = {
        "Reference": about.paragraphs["Reference"],
        "Component as published": about.paragraphs.get("Component", ""),
        "Site as published": about.paragraphs.get("Site", ""),
    }
    gsims: list[Any] = [core.gsim for core in used.described]
    meanings: dict[tuple[str, str], list[str]] = {}
    for option in about.options:
        for value in dict.fromkeys(gsim.options[option.name] for gsim in gsims):
            if value is not None:
                meanings.setdefault((option.name, option.meaning_of(value)), []).append(show(value))
    options = {f"{name} = {', '.join(own)}": words for (name, words), own in meanings.items()}
    yield Paragraph(about.summary)
    yield _table(used, _unmarked(facts), _unmarked(options))
    yield from _lists(used, [text.replace("`", "") for text in about.departures])


def _theirs(used: Used) -> Iterator[Block]:
    core = used.cores[0]
    cls, facts = type(core.gsim), {}
    if gmpe_table.is_plain(core.gsim):
        whose = "that this package simulated" if core.simulation else "from the user"
        yield Paragraph(f"A table of ground motions {whose}, read by the engine's GMPETable.")
    else:
        is_engines = cls.__module__.startswith("openquake.")
        yield Paragraph("One of the engine's classes." if is_engines else f"From {cls.__module__}.")
        opening = (inspect.getdoc(cls) or "").split("\n\n")[0]
        facts["Reference, from its docstring"] = " ".join(opening.split())
    facts["Verification"] = (
        "Not run: this package has verification tables only for its own classes."
    )
    facts["Known errors"] = (
        "Appendix A has any that is known at this job's intensity measures and sites. This package "
        "has examined only the engine's classes for the papers that it implements."
    )
    given = [x.spec.with_files(lambda file: Path(file).name).options for x in used.cores]
    keys = dict.fromkeys(key for options in given for key in options if key != MIXTURE)
    yield _table(used, facts, {k: _distinct(str(x[k]) for x in given if k in x) for k in keys})
    yield from _lists(used, [])


def _table(used: Used, facts: dict[str, str], options: dict[str, str]) -> ReportTable:
    is_wrapped = [(core, x) for core, x in used.direct_uses if x is not core and x.host is None]
    conditional = (
        imt
        for core, outer in used.uses
        if any(core in each.conditional for each in outer.walk())
        for imt in core.asked
    )
    mixtures = (getattr(outer.gsim, MIXTURE, None) for _, outer in used.uses)
    facts = facts | {
        **_ranges(used),
        "Used inside": _distinct(type(outer.gsim).__name__ for _, outer in is_wrapped),
        "Adjusted in": _distinct(
            model_name(table)
            for core, outer in used.uses
            for table in outer.cores()
            if table.host and table.origin is core
        ),
        "Conditional model for": _distinct(conditional),
        "Mixture of distributions": _distinct(map(in_words, filter(None, mixtures)), "; "),
    }
    rows: list[list[Cell]] = [[heading, text] for heading, text in facts.items() if text]
    if options:
        rows.append(["Options in force"])
        rows.extend([name, text] for name, text in options.items())
    notes = []
    if len({repr(getattr(x.gsim, "options", None) or x.spec.options) for x in used.described}) > 1:
        notes.append(
            "The job uses it with more than one set of options, and this table covers them all. "
            "The branch sets in Appendix B give each branch's own."
        )
    return ReportTable(f"{used.name} in this job.", [], rows, notes=notes)


def _ranges(used: Used) -> dict[str, str]:
    """Each under a heading of its own, which says what tells its uses from the others."""
    uses = {stated_range(core, used.vs30) or "None is stated": core for core in used.described}
    names = reader_names(list(uses.values()))
    endings = (
        name.removeprefix(reader_name(x)) for name, x in zip(names, uses.values(), strict=True)
    )
    return {f"Stated range{ending}": text for ending, text in zip(endings, uses, strict=True)}


def _lists(used: Used, departures: list[str]) -> Iterator[Bullets]:
    methods = [words for core in used.cores for words in our_methods(core)]
    for title, items in {
        "Methods of this package, not of the paper": methods,
        "Differences from the published paper": departures,
    }.items():
        if items:
            yield Bullets(title, list(dict.fromkeys(items)))


def _unmarked(texts: dict[str, str]) -> dict[str, str]:
    """Without the backticks of a docstring."""
    return {name: text.replace("`", "") for name, text in texts.items()}


def _distinct(texts: Iterable[str], between: str = ", ") -> str:
    return between.join(dict.fromkeys(texts))
