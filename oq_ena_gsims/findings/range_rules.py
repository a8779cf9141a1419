"""Rules for magnitudes, distances and velocities outside a relation's range or a table's grid."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from .. import relations
from ..check.job import Job
from ..check.job.gsim_sets import Branch, BranchSet
from ..check.job.sources import farthest
from ..engine import gsim_assumptions, gsim_facts
from ..engine.wrappers import Layer
from ..logic_trees import published
from .branch_notes import Note

Notes = Iterator[Note]

EXTRAPOLATED = "It is extrapolated."


def _family(cls: Any) -> Any:
    return cls.__bases__[0] if getattr(cls, "FIXED", None) else cls


@cache
def _usgs_sets() -> list[set[type]]:
    trees = (tree for name, tree in published.examples().items() if "2002" in name)
    return [{_family(relations()[branch.name]) for branch in tree.branches} for tree in trees]


def _ranges(branch_set: BranchSet) -> Iterator[tuple[Branch, Layer, dict, str, str]]:
    """Each model's ranges, how grave it is to leave them, and what happens then."""
    is_usgs = {_family(type(core.gsim)) for _, core in branch_set.uses} in _usgs_sets()
    for branch, core in branch_set.uses:
        gsim = core.gsim
        if type(gsim).compute is gsim_facts.GMPETable.compute:
            distances = (0, gsim.distances[-1].min())
            yield (
                branch,
                core,
                {"mag": gsim.m_w[[0, -1]], gsim.distance_type: distances},
                "error",
                "",
            )
        if is_usgs:
            words = "The 2002 USGS maps extrapolate these relations too."
            yield branch, core, gsim.VALID_RANGE, "information", words
        elif limits := gsim_assumptions.limits(gsim):
            yield branch, core, limits, "warning", EXTRAPOLATED


def magnitudes(job: Job, branch_set: BranchSet) -> Notes:
    sources = job.sources_in(branch_set.region)
    if not sources:
        return
    lowest, highest = min(s.lowest for s in sources), max(s.highest for s in sources)
    span = f"run from {lowest:.3g} to {highest:.3g}" if lowest < highest else f"are {lowest:.3g}"
    for branch, core, ranges, severity, outcome in _ranges(branch_set):
        low, high = ranges["mag"]
        if lowest < low - 1e-6 or highest > high + 1e-6:
            only_below = not outcome and highest <= high + 1e-6
            yield Note(
                severity,
                branch,
                core,
                f"Magnitudes {span}, and {{}}. "
                + (outcome or "It fails below that, and stays flat above."),
                f"is for {low:.3g} to {high:.3g}",
                "Check how much of the hazard comes from outside that range."
                if outcome
                else "Limit the magnitudes, or use a wider table.",
                None if outcome else "outside of supported range",
                stops=only_below,
            )


def distances(job: Job, branch_set: BranchSet) -> Notes:
    limit = farthest(job.settings, branch_set.region)
    lower = f"Lower maximum_distance ({job.place('maximum_distance')}), or "
    for branch, core, ranges, severity, outcome in _ranges(branch_set) if limit else ():
        for name in sorted(ranges.keys() & core.gsim.REQUIRES_DISTANCES)[:1]:
            if limit > ranges[name][1]:
                yield Note(
                    severity,
                    branch,
                    core,
                    f"maximum_distance is {limit:g} km, and {{}}. "
                    + (outcome or "It gives no motion beyond that."),
                    f"is for up to {ranges[name][1]:g} km",
                    "Check that far sources matter little."
                    if severity == "information"
                    else lower
                    + ("check that far sources matter little." if outcome else "widen the table."),
                )


def velocities(job: Job, branch_set: BranchSet) -> Notes:
    vs30 = job.vs30
    for branch, core, ranges, _, _ in _ranges(branch_set) if len(vs30) else ():
        low, high = ranges.get("vs30", vs30[[0, -1]])
        if vs30[0] < low or vs30[-1] > high:
            span = " to ".join(dict.fromkeys(f"{v:g}" for v in vs30[[0, -1]]))
            frame = f"The sites' vs30 is {span} m/s, and {{}}."
            remedy = "Check those sites. `oq-ena show` says what the site term does there."
            yield Note("warning", branch, core, frame, f"is for {low:g} to {high:g} m/s", remedy)


RULES = (magnitudes, distances, velocities)
