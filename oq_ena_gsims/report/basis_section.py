"""What the hazard rests on, in a reader's words. The appendices have the job's own terms."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..engine.gsim_assumptions import fixed_vs30, magnitude_scale, reads_vs30, stated_limits
from ..engine.layers import Layer, unwrap
from ..engine.reader_names import reader_name
from ..plots.branch_labels import region_name, relation_labels
from ..plots.numerals import plain
from ..results.datastore import FinishedJob
from ..results.datastore.source_outline import magnitudes, source_ids
from ..results.datastore.sources import source_table
from ..results.datastore.tree import LogicTree, ModelSet
from ..usgs_2008.source_ids import true_sites
from ..usgs_2008.source_xml import BACKGROUND_REGIONS
from ..words import listed
from .document import Block, Cell, Number, Paragraph, ReportTable, SectionTitle
from .gsim_section import UNDECLARED, Used, component_name
from .site_results import SiteResults
from .tree_provenance import ready_tree_of

#: A tree with more rows than this is only in the appendix.
MOST_ROWS = 20
DISTANCES = {"rjb": "Joyner-Boore", "rrup": "rupture", "rhypo": "hypocentral", "repi": "epicentral"}
DISTANCES["rseis"] = "seismogenic"


class InSet(NamedTuple):
    """A relation's branches in one set, taken together."""

    weight: Cell
    magnitudes: Cell
    distances: Cell
    #: How it measures distance.
    measure: str


def is_usgs(job: FinishedJob) -> bool:
    return bool(true_sites(source_ids(job)))


def section(
    job: FinishedJob, trees: Sequence[LogicTree], sites: Sequence[SiteResults], models: list[Used]
) -> Iterator[Block]:
    yield SectionTitle("Basis of the analysis")
    rows: list[list[Cell]] = [[a, b] for a, b in _facts(job, trees[0], models).items() if b]
    yield ReportTable("The analysis in brief. Appendix B has its settings.", [], rows)
    vs30 = np.array([site.vs30 for site in sites])
    for tree in trees[:2]:
        yield _models(tree, vs30)


def _facts(job: FinishedJob, tree: LogicTree, models: list[Used]) -> dict[str, str]:
    count, alternatives = len(source_table(job)[0]), len(tree.source_models)
    own = f"The analyst's own model, of {count:,} source{'s' * (count > 1)}"
    own += f" in {alternatives:,} alternative versions" * (alternatives > 1)
    least = min((x.min() for x in magnitudes(job).values() if len(x)), default=np.nan)
    reach = max(km for pairs in job.settings.maximum_distance.values() for _, km in pairs)
    sigmas, paths = job.settings.truncation_level, len(tree.branch)
    scatter = f"Lognormal, and truncated at {sigmas:g} standard deviations"
    words = component(job, models)
    is_capped = any(getattr(x.gsim, "options", {}).get("cap") for y in models for x in y.cores)
    how = "sampled from all" if tree.samples else "all of which are computed"
    return {
        "Method": "Probabilistic seismic hazard analysis, with the OpenQuake engine "
        + job.origin()["engine_version"],
        "Sources": "The USGS's 2008 model of the central and eastern United States"
        if is_usgs(job)
        else own,
        "Earthquakes counted": f"From magnitude {least:.3g}, " * bool(least > 0)
        + f"up to {reach:,.0f} km from the site",
        "Component": words[0].upper() + words[1:],
        "Site condition": _site_condition(job, models),
        "Scatter of the motion": "None: each motion is its median"
        if sigmas < 0.01
        else "Lognormal, and not truncated"
        if sigmas > 10
        else scatter,
        "Cap on the median": "1.5 g for PGA and 3 g for SA at short periods" * is_capped,
        "Logic trees": f"{paths:,} combinations of branches, {how}" if paths > 1 else "One branch",
    }


def component(job: FinishedJob, models: list[Used]) -> str:
    components: dict[str, list[str]] = {}
    for each in models:
        for core in each.cores if each.is_direct else ():
            components.setdefault(component_name(core), []).append(reader_name(core))
    words, *others = sorted(components, key=lambda name: -len(components[name])) or [UNDECLARED]
    words += "".join(f", but {x} in {listed(components[x])}" for x in others)
    if job.settings.horiz_comp_to_geom_mean:
        words += ". The job converts to the geometric mean where the engine can"
    return words


def _site_condition(job: FinishedJob, models: list[Used]) -> str:
    by_words: dict[str, list[str]] = {}
    for outer in (outer for each in models for _, outer in each.direct_uses):
        words = "follow the site's Vs30"
        if not reads_vs30(outer):
            vs30 = fixed_vs30(outer)
            words = f"are for a Vs30 of {vs30:,.0f} m/s" if vs30 else "do not depend on Vs30"
            words = "are for hard rock" if vs30 and vs30 >= 1800 else words
        by_words.setdefault(words, []).append(reader_name(outer))
    usual, *others = sorted(by_words, key=lambda words: -len(by_words[words])) or ["are not used"]
    text = f"The ground-motion models {usual}"
    text += "".join(f", but the motions of {listed(by_words[x])} {x}" for x in others)
    if "amplification" in job.settings.inputs:
        text += ". The analyst's site-response factors then take the hazard to the soil's surface"
    return text


def _models(tree: LogicTree, vs30: np.ndarray) -> Block:
    """Sets that share relations stand side by side, and others one under another."""
    sets = [
        (each, _by_relation(each, [label for _, label in labels], vs30))
        for i, (each, labels) in enumerate(zip(tree.model_sets, relation_labels(tree), strict=True))
        if any(group.model_set == i for group in tree.groups)
    ]
    labels = list(dict.fromkeys(label for _, own in sets for label in own))
    is_shared = len(labels) < sum(len(own) for _, own in sets)
    columns, groups = ["Weight", "Magnitudes", "Distances (km)"], []
    rows: list[list[Cell]] = []
    if is_shared and len(sets) <= 3:
        groups = ["", *(_heading(each) for each, _ in sets for _ in columns)]
        blank = ("", "", "")
        rows = [[x, *(y for _, own in sets for y in own.get(x, blank)[:3])] for x in labels]
        columns = ["Weight", "M", "R (km)"] * len(sets)
    else:
        columns.append("Measured as")
        for each, own in sets:
            ending = f", for {region_name(each.region)}" * is_shared
            rows += [[_heading(each)]] * (len(sets) > 1)
            rows += [[label + ending, *cells] for label, cells in own.items()]
    if len(rows) > MOST_ROWS:
        return Paragraph(
            f"Appendix B gives the {len(labels)} ground-motion models, with their weights."
        )
    caption = "The ground-motion models, with their weights and the magnitudes"
    caption += " (M) and distances (R)" if groups else " and distances"
    caption += " that they are stated for" + f", at sites labelled {tree.label}" * bool(tree.label)
    ready = [ready_tree_of(tree, each) for each, _ in sets]
    note = "The models and weights are the analyst's own choice."
    if all(each and each.name.startswith("east-2008") for each in ready):
        note = "The models and weights are those of the USGS's 2008 maps."
    elif any(ready):
        whose = "The sets of models are" if all(ready) else "Some of the sets of models are"
        note = f"{whose} ready-made. Appendix B gives their origin."
    if any(each.region in BACKGROUND_REGIONS.values() for each, _ in sets):
        note += " The two backgrounds are alternatives, which convert mLg (mbLg) to Mw differently."
    if any("[" in label for label in labels):
        note += " The analyst's name for each branch is in brackets."
    return ReportTable(f"{caption}.", ["Ground-motion model", *columns], rows, groups, [note])


def _heading(branches: ModelSet) -> str:
    scales = listed(magnitude_scale(unwrap(gsim)) for gsim in branches.gsims)
    return f"{region_name(branches.region)} ({scales})"


def _by_relation(branches: ModelSet, labels: list[str], vs30: np.ndarray) -> dict[str, InSet]:
    found = {}
    for label in dict.fromkeys(labels):
        places = [i for i, each in enumerate(labels) if each == label]
        written = [branches.written[i] for i in places]
        keys = {key for each in written for key in each}
        weights = [sum(each.get(key, each[None]) for each in written) for key in keys]
        text = " to ".join(dict.fromkeys(plain(x, 3) for x in (min(weights), max(weights))))
        cores = [
            core for i in places for core in unwrap(branches.gsims[i]).cores(conditional=False)
        ]
        weight = Number(text) if " " in text else Number(text, weights[0])
        found[label] = InSet(weight, *_ranges(cores, vs30))
    return found


def _ranges(cores: list[Layer], vs30: np.ndarray) -> tuple[Cell, Cell, str]:
    """The magnitudes and distances that all of some models cover, and their kinds of distance."""
    limits = [stated_limits(core, vs30) for core in cores]

    def shared(names: Sequence[str]) -> Number:
        if not (ends := [own[name] for own in limits for name in names if name in own]):
            return Number("not stated")
        return Number(f"{max(x for x, _ in ends):,g}\N{EN DASH}{min(x for _, x in ends):,g}")

    used = (x for core in cores for x in DISTANCES if x in core.gsim.REQUIRES_DISTANCES)
    stated = [x for own in limits for x in DISTANCES if x in own]
    kinds = [DISTANCES[x] for x in stated or used]
    return shared(["mag"]), shared(list(DISTANCES)), f"{listed(kinds)} distance" if kinds else ""
