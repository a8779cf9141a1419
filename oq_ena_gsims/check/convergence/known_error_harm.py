"""Measure what a known error in one of the engine's classes does to a job's hazard.

The job is run at a few sites with our class in its place. An error that is large in one
ground-motion model may be nothing in the hazard, if that model's sources are far away or its weight
is small.
"""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.hazard_curves import motions
from ...engine.logic_tree_xml import read_sets
from ...logic_trees.switching.replace_gsim import rewritten
from ...logic_trees.switching.toml_edit import ModelText
from ...logic_trees.switching.xml_edit import Document
from ..job import Job
from ..rehearsal.sample_files import Copies
from .runs import Runs

#: In years. The motions are compared at these, and at the job's own `poes`.
RETURN_PERIODS = (475, 2475, 10000)


def measured(runs: Runs, places: Collection[str]) -> tuple[float, bool] | None:
    """What `Study.harm` gives for the branches at some places."""
    job = runs.job
    if job.draws_motions or job.settings.iml_disagg:
        return None
    try:
        theirs, ours = runs.with_change(partial(_with_ours, job, set(places)))
    except ValueError:  # no class of ours can take its place
        return None
    if not (theirs and ours):
        return None
    usual = -np.expm1(-job.settings.investigation_time / np.array(RETURN_PERIODS))
    poes = np.array([*job.settings.poes, *usual])
    before, after = (
        np.where(marks == "", values, np.nan)
        for curves in (theirs, ours)
        for values, marks in [motions(curves.poes, curves.levels, poes)[:2]]
    )
    # An error can move a curve beyond its levels, and then its size is not known.
    known = np.isfinite(before)
    if (known != np.isfinite(after)).any() or not known.any(axis=(0, 2)).all():
        return None
    return float(abs(before / after - 1)[known].max()), len(theirs.poes) == len(job.sites)


def _with_ours(job: Job, places: set[str], params: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A job's parameters, with our classes in the branches at some places."""
    if not (tree := params["inputs"].get("gsim_logic_tree")):
        return params | {"gsim": rewritten(ModelText(params["gsim"]), "")[0].text}
    document, copies = Document(Path(tree).read_bytes()), Copies(folder)
    lines = [branch.line for xml in read_sets(tree) for branch in xml.branches]
    changes = [
        (slot, rewritten(slot.model, slot.indent)[0])
        for slot, line in zip(document.slots(), lines, strict=True)
        if f"{job.shown(tree)}:{line}" in places
    ]
    if not changes or any(layer.host for layer in _layers(job, places)):
        raise ValueError("the error is in a simulated table, which stays as it is")
    for file in job.tree_files:
        copies.whole(file)
    copies.path(tree).write_bytes(document.with_models(changes))
    return params | {"inputs": params["inputs"] | {"gsim_logic_tree": str(copies.path(tree))}}


def _layers(job: Job, places: set[str]) -> list[Any]:
    branches = (x for each in job.gsim_sets for x in each.branches if x.place in places)
    return [layer for branch in branches for layer in branch.layer.walk()]
