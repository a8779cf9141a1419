"""The appendix on the jobs' inputs: which runs they are, their settings and logic trees."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..engine.gsim_spec import GsimSpec
from ..engine.imts import unit
from ..engine.start import engine_version
from ..engine.trial_ruptures import needs
from ..findings.study import SITE_SETTINGS
from ..plots.numerals import plain
from ..results.datastore import FinishedJob, tree_file
from ..results.datastore.tree import LogicTree, ModelSet, SourceSet
from ..usgs_2008.source_xml import SOURCE_SET
from ..words import listed
from .basis_section import is_usgs
from .choices import Choices
from .document import Block, Cell, Number, Paragraph, ReportTable
from .gsim_section import Used
from .tree_provenance import provenance, ready_tree_of

#: Settings that shape the result, with their meanings. These are shown even at their defaults.
ALWAYS = {
    "investigation_time": "The time that probabilities are for, in years.",
    "truncation_level": "Ground motions are truncated at this many sigmas.",
    "maximum_distance": "Ruptures farther than this, in km, are left out.",
    "pointsource_distance": "Beyond this, in km, a point source's ruptures are averaged.",
    "number_of_logic_tree_samples": "At 0, every realization of the logic trees is computed.",
    "use_rates": "Whether the mean is of rates, and not of probabilities.",
}
#: These are shown if the job sets them.
IF_SET = {
    "minimum_magnitude": "Smaller earthquakes are left out.",
    "minimum_distance": "Shorter distances are raised to this, in km.",
    "minimum_intensity": "The least motion that counts.",
    "width_of_mfd_bin": "The step in magnitude of the recurrence relations.",
    "rupture_mesh_spacing": "The spacing of points on a fault, in km.",
    "complex_fault_mesh_spacing": "The same on a complex fault, in km.",
    "area_source_discretization": "The spacing of epicentres in an area source, in km.",
    "ps_grid_spacing": "Distant point sources are merged on a grid of this spacing, in km.",
    "floating_x_step": "The step of floating ruptures along strike, in km.",
    "floating_y_step": "The step of floating ruptures down dip, in km.",
    "shift_hypo": "Whether hypocentres move with ruptures that are fitted into the crust.",
    "source_id": "Only these sources are used.",
    "smlt_branch": "Only this branch of the source logic tree is used.",
    "discard_trts": "These tectonic regions are left out.",
    "collapse_gsim_logic_tree": "Each of these branch sets is averaged into one branch.",
    "horiz_comp_to_geom_mean": "Whether other components are converted to the geometric mean.",
    "override_vs30": "These replace each site's Vs30, in m/s.",
}
OF_SAMPLING = {
    "sampling_method": "How realizations are drawn and weighted.",
    "random_seed": "The seed of that sample.",
}
#: The engine stores some of these as 0 or 1.
FLAGS = ("use_rates", "shift_hypo", "horiz_comp_to_geom_mean")
OF_SITES = {"vs30": "Vs30, in m/s", "z1pt0": "Z1.0, in m", "z2pt5": "Z2.5, in km"}


def section(
    job: FinishedJob, trees: Sequence[LogicTree], models: list[Used], choices: Choices
) -> Iterator[Block]:
    settings = list(_settings(job, models))
    if choices.is_list:  # the table of sites has each one's
        settings = [row for row in settings if row[0] != SITE_SETTINGS["vs30"]]
    yield ReportTable(
        "The job's files, and the settings that shape its result.",
        ["Setting", "Value", "Meaning"],
        [*_files(job), *settings, *_levels(job)],
    )
    if deaf := [each.name for each in models if each.ignores_vs30]:
        is_all = len(deaf) == sum(each.is_direct for each in models) > 1
        whom = "any of the ground-motion models" if is_all else listed(deaf)
        yield Paragraph(f"The sites' Vs30 has no effect on {whom}.")
    yield from (_source_set(job, each) for each in trees[0].source_sets)
    yield from (_model_set(tree, each) for tree in trees for each in tree.model_sets)


def identity(job: FinishedJob, tree: LogicTree, sites: int) -> dict[str, str]:
    """What tells a run from any other, by its headings."""
    origin, ini = job.origin(), short_path(job.settings.inputs.get("job_ini", ""))
    facts = {
        "Job": f"{job.path.name}{f', from {ini}' * bool(ini)}, in mode {job.mode}",
        "Description": job.settings.description,
        "Run": _run(origin["date"], origin["engine_version"]),
        "Checksum": origin["checksum32"],
    }
    for i, each in enumerate(job.parents):
        facts["Parent job" + "'s parent" * i] = (
            f"{each.path.name}, “{each.description}”, in mode {each.mode}. Run "
            f"{_run(each.date, each.engine_version)}. Checksum {each.checksum32}"
        )
    how = "sampled from" if tree.samples else "by full enumeration of"
    facts["Sites"] = f"{sites} of {len(job.sitecol):,}"
    return facts | {"Realizations": f"{len(tree.branch):,}, {how} the logic trees"}


def _run(date: str, version: str) -> str:
    return f"{date.replace('T', ' ')}, by OpenQuake engine {version}"


def identification(jobs: Mapping[str, Mapping[str, str]]) -> ReportTable:
    """From each job's `identity`, by the name of its sites."""
    note = (
        "A checksum is the engine's, of the job's inputs. This report was written on "
        f"{datetime.now(UTC):%Y-%m-%d at %H:%M} UTC, by oq-ena-gsims {__version__} on engine "
        f"{engine_version()}. The engine does not record which version of oq-ena-gsims ran a job."
    )
    if len(jobs) == 1:
        [facts] = jobs.values()
        return ReportTable(
            "Identification of the job.", [], [[a, b] for a, b in facts.items()], [], [note]
        )
    columns = list(dict.fromkeys(heading for facts in jobs.values() for heading in facts))
    columns = [x for x in columns if x not in ("Description", "Sites", "Realizations")]
    rows: list[list[Cell]] = [[k, *(own.get(x, "") for x in columns)] for k, own in jobs.items()]
    return ReportTable("Identification of the jobs.", ["Site", *columns], rows, [], [note])


def short_path(path: str) -> str:
    """A file, with its folder."""
    return "/".join(Path(path).parts[-2:])


def _files(job: FinishedJob) -> Iterator[list[Cell]]:
    meanings = {
        "source_model_logic_tree": "The source models.",
        "source_model": "The source model.",
        "gsim_logic_tree": "The ground-motion models.",
        "site_model": "The sites' parameters.",
        "amplification": f"Amplifies the motions by {job.settings.amplification_method}. The "
        "hazard curves and design motions are at the surface.",
        "reqv": "Equivalent distances, which replace those of point sources.",
    }
    for key, meaning in meanings.items():
        if given := job.settings.inputs.get(key):
            paths = [given] if isinstance(given, str) else given
            paths = paths.values() if isinstance(paths, Mapping) else paths
            ending = "_csv" if key == "amplification" else "_file"
            yield [key + ending, ", ".join(Path(path).name for path in paths), meaning]


def _settings(job: FinishedJob, models: list[Used]) -> Iterator[list[Cell]]:
    given = vars(job.settings)
    shown = ALWAYS | (OF_SAMPLING if job.settings.number_of_logic_tree_samples else {})
    shown |= {name: words for name, words in IF_SET.items() if _is_set(given.get(name))}
    read = {"vs30"} | {x for each in models for _, outer in each.uses for x in needs(outer.gsim)}
    where = ", where the site model gives none" * ("site_model" in job.settings.inputs)
    for name, words in OF_SITES.items():
        if name in read and _is_set(given.get(SITE_SETTINGS[name])):
            shown[SITE_SETTINGS[name]] = f"Each site's {words}{where}."
    for name, meaning in shown.items():
        yield [name, _value(name, getattr(job.settings, name)), meaning]


def _is_set(value: Any) -> bool:
    return any(map(_is_set, value.values())) if isinstance(value, Mapping) else bool(value)


def _value(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        texts = {key: _value(name, own) for key, own in value.items()}
        if len(set(texts.values())) == 1 and ("default" in texts or len(texts) > 1):
            return texts.popitem()[1]
        return "; ".join(f"{key}: {text}" for key, text in texts.items())
    if name == "maximum_distance" and np.ndim(value) == 2:
        if len({distance for _, distance in value}) == 1:
            return f"{value[0][1]:g}, for M {value[0][0]:g} to {value[-1][0]:g}"
        return ", ".join(f"{distance:g} at M {mag:g}" for mag, distance in value)
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(_value(name, each) for each in value)
    if name in FLAGS:
        return str(bool(value)).lower()
    return plain(value) if isinstance(value, float) else str(value)


def _levels(job: FinishedJob) -> Iterator[list[Cell]]:
    """Neighbouring intensity measures with the same levels share a row."""

    def span(pair: tuple[str, np.ndarray]) -> str:
        imt, levels = pair
        ends = " to ".join(dict.fromkeys(plain(x, 3) for x in levels[[0, -1]]))
        return f"{len(levels)} level{'s' * (len(levels) > 1)}: {ends} {unit(imt)}".strip()

    name = "iml_disagg" if job.settings.iml_disagg else "intensity_measure_types_and_levels"
    for words, run in groupby(zip(job.imts, job.rock_levels, strict=True), span):
        yield [f"Levels of {listed(imt for imt, _ in run)}", words, f"In {name}."]
    if job.is_amplified:
        yield ["soil_intensities", span(("", job.levels[0])), "The levels at the surface."]


def _source_set(job: FinishedJob, branches: SourceSet) -> ReportTable:
    rows = zip(branches.ids, branches.values, branches.weights, strict=True)
    is_theirs = branches.name == SOURCE_SET and is_usgs(job)
    words = "The two backgrounds of the USGS's 2008 model." if is_theirs else "The user's own."
    return ReportTable(
        f"Source branch set {branches.name} ({branches.kind}).",
        ["Branch ID", "Value", "Weight"],
        [[name, _cut(value), Number(plain(weight, 4), weight)] for name, value, weight in rows],
        notes=[f"Provenance: {words}"],
    )


def _model_set(tree: LogicTree, branches: ModelSet) -> ReportTable:
    in_file = tree_file.sets_in(tree.job.input_file("gsim_logic_tree"), tree.label)
    comment = in_file[branches.region].comment() if branches.region in in_file else ""
    count = len(branches.gsims)
    ids = (
        [x.id for x in branches.xml.branches]
        if branches.xml
        else [f"not known ({i + 1})" for i in range(count)]
    )
    specs = (GsimSpec.of(x).with_files(lambda file: Path(file).name) for x in branches.gsims)
    rows = zip(ids, specs, map(_weights, branches.written), strict=True)
    return ReportTable(
        f"Ground-motion branch set {branches.name}"
        + f", for {branches.region}" * (branches.region != "*")
        + f", at sites labelled {tree.label}" * bool(tree.label)
        + ".",
        ["Branch ID", "Ground-motion model", "Weight"],
        [[name, _cut(str(spec)), weight] for name, spec, weight in rows],
        notes=[f"Provenance: {provenance(ready_tree_of(tree, branches), comment)}"],
    )


def _cut(text: str) -> str:
    """A branch's value can be a whole fault's geometry."""
    return text if len(text) <= 600 else text[:600] + "…"


def _weights(weights: Mapping[str | None, float]) -> Cell:
    """Such as `0.5; 0 at PGV`."""
    others: dict[float, list[str]] = {}
    for imt, weight in weights.items():
        if imt and weight != weights[None]:
            others.setdefault(weight, []).append(imt)
    parts = (f"{plain(weight, 4)} at {', '.join(imts)}" for weight, imts in others.items())
    text = "; ".join([plain(weights[None], 4), *parts])
    return text if others else Number(text, weights[None])
