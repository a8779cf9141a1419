"""Rules for what the engine ignores without an error: keys, names, columns and whole trees."""

import difflib
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from ...findings import Finding, Input, declare, rule
from ..job import Job, ini, sites

Findings = Iterator[Finding]

UNKNOWN_SETTING = declare(
    "unknown-setting",
    "Files and settings",
    warning="the engine has no such setting",
    needs=Input.JOB_FILE,
)
UNKNOWN_NAME = declare(
    "unknown-name",
    "Files and settings",
    warning="a setting names a region, intensity measure or branch set that the job lacks",
    needs=Input.JOB_FILE,
)
UNKNOWN_SITE_COLUMN = declare(
    "unknown-site-column",
    "Files and settings",
    warning="the engine knows no such column of a site model",
    needs=Input.JOB_FILE,
)
UNUSED_TREE = declare(
    "unused-tree",
    "Files and settings",
    warning="the job does not use the file's second `logicTree`",
    needs=Input.JOB_FILE,
)
LABELLED_TREES = declare(
    "labelled-trees",
    "Files and settings",
    error="a label in `site_labels` has no logic tree, or one of another size",
    needs=Input.JOB_FILE,
)
NO_RUPTURE = declare(
    "no-rupture",
    "Files and settings",
    warning="a scenario or event-based job has no rupture or source",
    information="it has no ground-motion model either",
    needs=Input.JOB_FILE,
)


def _nearest(word: str, known: Collection[str], otherwise: str = "Remove it.") -> str:
    spellings = {each.lower(): each for each in known}
    near = difflib.get_close_matches(word.lower(), spellings, 1)
    return f"Did you mean {spellings[near[0]]}?" if near else otherwise


def unknown_keys(path: Path) -> Findings:
    """It needs only the file, since a misspelt key may be why the job cannot be read."""
    try:
        given = ini.given(path)
    except Exception:  # which the reading of the job has reported
        return
    known = ini.known_keys()
    for key, value in given.items():
        is_file = key.endswith(ini.FILE_ENDINGS)
        if key not in known and (is_file or not value.endswith(".hdf5")):  # in [reqv], a region
            problem = f"This engine has no setting {key}{', and ignores it' * (not is_file)}."
            yield UNKNOWN_SETTING(ini.place_of(path, key), problem, _nearest(key, known))


@rule(UNKNOWN_NAME)
def unknown_names(job: Job) -> Findings:
    """Names inside a setting that match nothing in the job."""
    regions = {each.region for each in job.all_sets} | {source.region for source in job.sources}
    imts = {*job.settings.imtls, *(imt.partition("_")[2] for imt in job.settings.sec_imts)}
    named = {
        "minimum_magnitude": ("tectonic region", regions),
        "pointsource_distance": ("tectonic region", regions),
        "maximum_distance": ("tectonic region", regions),
        "minimum_intensity": ("intensity measure", imts),
        "extreme_gmv": ("intensity measure", imts),
        "collapse_gsim_logic_tree": ("branch set", {each.id for each in job.all_sets}),
    }
    for key, (kind, known) in named.items():
        # A name too many does no harm where all that the job has are named too.
        if key in job.given and known - {"*", *getattr(job.settings, key)} and not job.needs_parent:
            for name in getattr(job.settings, key):
                if name not in known and name != "default" and name in job.given[key]:
                    problem = f"{key} names {name}, and the job has no such {kind}."
                    yield UNKNOWN_NAME(job.place(key), problem, _nearest(name, known))


@rule(UNKNOWN_SITE_COLUMN)
def site_columns(job: Job) -> Findings:
    for file in job.settings.inputs.get("site_model", ()):
        for name in sites.headings(file):
            if name not in sites.COLUMNS:
                problem = f"The engine knows no site parameter {name}."
                remedy = _nearest(name, sites.COLUMNS)
                yield UNKNOWN_SITE_COLUMN(job.shown(file), problem, remedy)


@rule(UNUSED_TREE)
def further_trees(job: Job) -> Findings:
    unused = [each for each in job.all_sets if each.tree]
    if unused and not any(each in job.gsim_sets for each in unused):
        labelled = "site_labels" in job.given
        why = (
            f"{job.mode} jobs of this engine ignore site_labels"
            if labelled
            else "it has no site_labels"
        )
        problem = f"The job uses only the file's first logicTree, since {why}."
        remedy = "Remove this tree, or run it as a job of its own."
        yield UNUSED_TREE(unused[0].tree_place, problem, remedy)


@rule(LABELLED_TREES)
def labelled_trees(job: Job) -> Findings:
    """The engine runs the tree of each site label in the place of the first, branch for branch."""
    used = [each for each in job.all_sets if each in job.gsim_sets]
    first = {each.region: each for each in used if not each.tree}
    labels = () if job.draws_motions else getattr(job.settings, "site_labels", ())
    for label in labels if job.all_sets else ():
        if label not in {each.tree_id for each in job.all_sets}:
            problem = f"site_labels names {label}, and no logicTree has that logicTreeID."
            remedy = "Add that tree to the ground-motion logic tree's file, or change the label."
            place, engine_says = job.place("site_labels"), f"gsim_lt{re.escape(label)}"
            yield LABELLED_TREES(place, problem, remedy, engine_says=engine_says, stops="*")
    for each in used:
        other = first.get(each.region)
        if each.tree and other and each.tree_id in labels:
            counts = len(other.branches), len(each.branches)
            if each.is_whole and other.is_whole and counts[0] != counts[1]:
                problem = (
                    f"For {each.region}, the logic trees {other.tree_id} and {each.tree_id} have "
                    f"{counts[0]} and {counts[1]} branches. With site_labels they need the same "
                    "number."
                )
                remedy = "Give both the same number of branches, or run a job for each tree."
                engine_says = "read_full_lt_by_label"
                yield LABELLED_TREES(
                    each.place, problem, remedy, engine_says=engine_says, stops="*"
                )


@rule(NO_RUPTURE)
def nothing_to_compute(job: Job) -> Findings:
    given = {*job.params["inputs"], *(key for key, value in job.params.items() if value)}
    if job.draws_motions and not (job.needs_parent or given & ini.HAZARD):
        # With no ground-motion model either, it is meant to prepare sites and assets for another.
        severity = "warning" if given & {"gsim", "gsim_logic_tree"} else "information"
        problem = "The job has no rupture or source, so alone it only imports its sites and assets."
        remedy = "For ground motions, add rupture_model_file, or run it on an earlier job (--hc)."
        yield NO_RUPTURE(job.place("calculation_mode"), problem, remedy, severity=severity)
