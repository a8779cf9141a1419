"""Rules for what the engine ignores without an error: keys, names, columns and whole trees."""

import difflib
from collections.abc import Collection, Iterator
from pathlib import Path

from ...findings import Finding
from ..job import Job, ini, sites

Findings = Iterator[Finding]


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
            yield Finding(
                "unknown-setting", "warning", ini.place_of(path, key), problem, _nearest(key, known)
            )


def unknown_names(job: Job) -> Findings:
    """Names inside a setting that match nothing in the job."""
    regions = {each.region for each in job.all_sets} | {source.region for source in job.sources}
    imts = {*job.settings.imtls, *(imt.partition("_")[2] for imt in job.settings.sec_imts)}
    named = {
        "minimum_magnitude": ("tectonic region", regions),
        "pointsource_distance": ("tectonic region", regions),
        "maximum_distance": ("tectonic region", regions),
        "minimum_intensity": ("measure", imts),
        "extreme_gmv": ("measure", imts),
        "collapse_gsim_logic_tree": ("branch set", {each.id for each in job.all_sets}),
    }
    for key, (kind, known) in named.items():
        # A name too many does no harm where all that the job has are named too.
        if key in job.given and known - {"*", *getattr(job.settings, key)} and not job.needs_parent:
            for name in getattr(job.settings, key):
                if name not in known and name != "default" and name in job.given[key]:
                    problem = f"{key} names {name}, and the job has no such {kind}."
                    yield Finding(
                        "unknown-name", "warning", job.place(key), problem, _nearest(name, known)
                    )


def site_columns(job: Job) -> Findings:
    for file in job.settings.inputs.get("site_model", ()):
        for name in sites.headings(file):
            if name not in sites.COLUMNS:
                problem = f"The engine knows no site parameter {name}."
                remedy = _nearest(name, sites.COLUMNS)
                yield Finding("unknown-site-column", "warning", job.shown(file), problem, remedy)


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
        yield Finding("unused-tree", "warning", unused[0].tree_place, problem, remedy)


RULES = (unknown_names, site_columns, further_trees)
