"""What a report says once of the job's inputs: its settings, sources and logic trees."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.gsim_spec import GsimSpec
from ..engine.imts import unit
from ..engine.trial_ruptures import needs
from ..findings import in_order
from ..findings.source_rules import STATED_IN_REPORT
from ..findings.study import SITE_SETTINGS
from ..plots.numerals import plain, three_figures
from ..results.datastore import FinishedJob, tree_file
from ..results.datastore.realizations import LogicTree, ModelSet, SourceSet
from ..usgs_2008.source_ids import true_sites
from ..usgs_2008.source_xml import SOURCE_SET
from ..words import listed
from .document import (
    Block,
    Cell,
    FindingList,
    Number,
    Paragraph,
    ReportTable,
    SectionTitle,
    fixed,
    percent,
)
from .finished_study import source_ids
from .gsim_section import Used
from .job_numbers import Numbers
from .share_tables import LEAST_SHARE, MOST_SOURCES, main_sources
from .site_section import NO_MOTION
from .tree_provenance import provenance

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


def section(numbers: Numbers, models: list[Used]) -> Iterator[Block]:
    yield SectionTitle("Inputs")
    yield SectionTitle("Settings", 2)
    yield ReportTable(
        "The job's files, and the settings that shape its result.",
        ["Setting", "Value", "Meaning"],
        [*_files(numbers.job), *_settings(numbers.job, models), *_levels(numbers.job)],
    )
    if deaf := [each.name for each in models if each.ignores_vs30]:
        is_all = len(deaf) == sum(each.is_direct for each in models) > 1
        whom = "any of the ground-motion models" if is_all else listed(deaf)
        yield Paragraph(f"The sites' Vs30 has no effect on {whom}.")
    information = (x for x in numbers.findings if x.severity == "information")
    if facts := in_order(x for x in information if x.code not in STATED_IN_REPORT):
        yield SectionTitle("Information on the inputs", 2)
        yield FindingList(facts)
    yield SectionTitle("The sources that matter", 2)
    yield _sources(numbers)
    yield SectionTitle("Logic trees", 2)
    [first, *_] = trees = list(numbers.studies)
    yield from (_source_set(numbers.job, each) for each in first.source_sets)
    yield from (_model_set(tree, each) for tree in trees for each in tree.model_sets)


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
        yield [name, words, f"For {listed(imt for imt, _ in run)}."]
        name = ""
    if job.is_amplified:
        yield ["soil_intensities", span(("", job.levels[0])), "The levels at the surface."]


def _sources(numbers: Numbers) -> Block:
    if reason := numbers.gaps.get("source_shares") or numbers.gaps.get("source_summary"):
        return Paragraph(f"These cannot be given: {reason}.")
    rows: list[list[Cell]] = []
    for site, name in numbers.names.items():
        facts = numbers.at("source_summary", site).set_index("source")
        shares = main_sources(numbers.at("source_shares", site))
        if len(shares):
            rows.append([f"{name}: {len(shares)} of the {len(facts):,} sources in range"])
        for x in facts.loc[shares.index].assign(share=shares).itertuples():
            mags = " to ".join(dict.fromkeys(f"{mag:.2f}" for mag in (x.min_mag, x.max_mag)))
            rate = Number(three_figures(x.annual_rate), x.annual_rate)
            cells = [Number(mags), rate, fixed(x.distance, 1), percent(x.share)]
            rows.append([x.Index, x.source_name, x.type, x.region, *cells])
    if not rows:
        return Paragraph(f"These cannot be given: {NO_MOTION}.")
    columns = ["ID", "Name", "Type", "Tectonic region", "Magnitudes", "Annual rate"]
    return ReportTable(
        f"The sources with {100 * LEAST_SHARE:g}% or more of the rate of exceeding some design "
        f"motion, up to {MOST_SOURCES} for a site.",
        [*columns, "Nearest (km)", "Greatest share (%)"],
        rows,
        notes=[
            "Magnitudes and rates are of the ruptures within maximum_distance of the site, and so "
            "can be less than the whole source's. A magnitude is the centre of its bin. Rates are "
            "weighted over the source models. Nearest is the least rupture distance. The greatest "
            "share is over the return periods and all of the job's intensity measures. For a "
            "source's geometry and recurrence relation, see the source model's file."
        ],
    )


def _source_set(job: FinishedJob, branches: SourceSet) -> ReportTable:
    rows = zip(branches.ids, branches.values, branches.weights, strict=True)
    is_usgs = branches.name == SOURCE_SET and true_sites(source_ids(job))
    words = "The two backgrounds of the USGS's 2008 model." if is_usgs else "The user's own."
    return ReportTable(
        f"Source branch set {branches.name} ({branches.kind}).",
        ["Branch ID", "Value", "Weight"],
        [[name, _cut(value), Number(plain(weight, 4), weight)] for name, value, weight in rows],
        notes=[f"Provenance: {words}"],
    )


def _model_set(tree: LogicTree, branches: ModelSet) -> ReportTable:
    in_file = tree_file.sets_in(tree.job.input_file("gsim_logic_tree"), tree.label)
    comment = in_file[branches.region].comment() if branches.region in in_file else ""
    notes = [f"Provenance: {provenance(branches, comment)}", unknown_in_tree(tree, branches)]
    count = len(branches.gsims)
    ids = [x.id for x in branches.xml.branches] if branches.xml else ["not known"] * count
    specs = (GsimSpec.of(x).with_files(lambda file: Path(file).name) for x in branches.gsims)
    rows = zip(ids, specs, map(_weights, branches.weights), strict=True)
    return ReportTable(
        f"Ground-motion branch set {branches.name}"
        + f", for {branches.region}" * (branches.region != "*")
        + f", at sites labelled {tree.label}" * bool(tree.label)
        + ".",
        ["Branch ID", "Ground-motion model", "Weight"],
        [[name, _cut(str(spec)), weight] for name, spec, weight in rows],
        notes=list(filter(None, notes)),
    )


def unknown_in_tree(tree: LogicTree, branches: ModelSet) -> str:
    """What cannot be known of a branch set without its file, and why. Empty if that is there."""
    job = tree.job
    if branches.xml or "gsim_logic_tree" not in job.settings.inputs:
        return ""
    name = Path(job.settings.inputs["gsim_logic_tree"]).name
    why = "has changed since the job ran" if job.input_file("gsim_logic_tree") else "is gone"
    return (
        "The branch IDs, and whether a branch has a mixture_model, cannot be known: the engine "
        f"stores neither, and {name} {why}. Put the original back, or beside the datastore."
    )


def _cut(text: str) -> str:
    """A branch's value can be a whole fault's geometry."""
    return text if len(text) <= 600 else text[:600] + "…"


def _weights(weights: Mapping[str, float]) -> Cell:
    """Such as `0.5; 0 at PGV`."""
    others: dict[float, list[str]] = {}
    for imt, weight in weights.items():
        if weight != weights["weight"]:
            others.setdefault(weight, []).append(imt)
    parts = (f"{plain(weight, 4)} at {', '.join(imts)}" for weight, imts in others.items())
    text = "; ".join([plain(weights["weight"], 4), *parts])
    return text if others else Number(text, weights["weight"])
