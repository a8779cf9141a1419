"""Rules for magnitudes, distances and velocities outside a relation's range or a table's grid."""

import re
from collections.abc import Iterator
from functools import cache

from ..engine.gmpe_table import GMPETable
from ..engine.gsim_assumptions import inputs_inside, published_range
from ..engine.layers import Layer, relation_name, unwrap
from ..engine.usgs_2008_classes import SUCCESSORS
from ..logic_trees import published
from .applying import rule
from .branch_notes import BranchNote
from .codes import Input, declare
from .study import GsimBranch, GsimSet, Study, span

Notes = Iterator[BranchNote]

EXTRAPOLATED = "It is extrapolated."

MAGNITUDE_RANGE = declare(
    "magnitude-range",
    "Ground-motion models",
    error="magnitudes are outside a `GMPETable`",
    warning="they are outside a relation's published range",
    information="the set is one of the USGS's",
    needs=Input.SETTINGS,
    reader="Some magnitudes are outside the range of {models}.",
)
DISTANCE_RANGE = declare(
    "distance-range",
    "Ground-motion models",
    error="`maximum_distance` is beyond a `GMPETable`",
    warning="it is beyond a relation's published range",
    information="the set is one of the USGS's",
    needs=Input.SETTINGS,
    reader="Some distances are beyond the range of {models}.",
)
VS30_RANGE = declare(
    "vs30-range",
    "Ground-motion models",
    warning="Vs30 is outside a relation's published range",
    needs=Input.SETTINGS,
    reader="The site's Vs30 is outside the range of {models}.",
)


@cache
def _usgs_sets() -> dict[frozenset[str], str]:
    """The classes in each of the USGS's ready trees, and the year of its maps."""
    found = {}
    for name, tree in published.examples().items():
        if year := re.search("2002|2008", name):
            cores = (core for branch in tree.branches for core in unwrap(branch.gsim()).cores())
            found[frozenset(relation_name(core.gsim) for core in cores)] = year[0]
    return found


def _ranges(study: Study, gsim_set: GsimSet) -> Iterator[tuple[GsimBranch, Layer, dict, str, str]]:
    """Each model's ranges, how grave it is to leave them, and what happens then."""
    names = (relation_name(core.gsim) for _, core in gsim_set.uses)
    year = _usgs_sets().get(frozenset(SUCCESSORS.get(name, name) for name in names))
    for branch, core in gsim_set.uses:
        gsim = core.gsim
        if type(gsim).compute is GMPETable.compute:
            distances = (0, gsim.distances[-1].min())
            yield (
                branch,
                core,
                {"mag": gsim.m_w[[0, -1]], gsim.distance_type: distances},
                "error",
                "",
            )
        if (limits := published_range(core, study.vs30)) and year:
            words = f"The {year} USGS maps extrapolate these relations too."
            yield branch, core, limits, "information", words
        elif limits:
            yield branch, core, limits, "warning", EXTRAPOLATED


@rule(MAGNITUDE_RANGE, per="branch")
def magnitudes(study: Study, gsim_set: GsimSet) -> Notes:
    sources = study.sources_in(gsim_set.region)
    if not sources:
        return
    lowest, highest = min(s.lowest for s in sources), max(s.highest for s in sources)
    words = f"run from {lowest:.3g} to {highest:.3g}" if lowest < highest else f"are {lowest:.3g}"
    for branch, core, ranges, severity, outcome in _ranges(study, gsim_set):
        low, high = ranges["mag"]
        if lowest < low - 1e-6 or highest > high + 1e-6:
            only_below = not outcome and highest <= high + 1e-6
            yield BranchNote(
                MAGNITUDE_RANGE,
                branch,
                core,
                f"Magnitudes {words}, and {{}}. "
                + (outcome or "It fails below that, and stays flat above."),
                f"is for {low:.3g} to {high:.3g}",
                "Check how much of the hazard comes from outside that range."
                if outcome
                else "Limit the magnitudes, or use a wider table.",
                severity=severity,
                engine_says=None if outcome else "outside of supported range",
                stops=only_below,
            )


@rule(DISTANCE_RANGE, per="branch")
def distances(study: Study, gsim_set: GsimSet) -> Notes:
    limit = study.farthest(gsim_set.region)
    lower = f"Lower maximum_distance ({study.place('maximum_distance')}), or "
    for branch, core, ranges, severity, outcome in _ranges(study, gsim_set) if limit else ():
        for name in sorted(ranges.keys() & core.gsim.REQUIRES_DISTANCES)[:1]:
            if limit > ranges[name][1]:
                yield BranchNote(
                    DISTANCE_RANGE,
                    branch,
                    core,
                    f"maximum_distance is {limit:g} km, and {{}}. "
                    + (outcome or "It gives no motion beyond that."),
                    f"is for up to {ranges[name][1]:g} km",
                    "Check that far sources matter little."
                    if severity == "information"
                    else lower
                    + ("check that far sources matter little." if outcome else "widen the table."),
                    severity=severity,
                )


@rule(VS30_RANGE, per="branch")
def velocities(study: Study, gsim_set: GsimSet) -> Notes:
    for branch, core, ranges, _, _ in _ranges(study, gsim_set) if len(study.vs30) else ():
        vs30 = inputs_inside(branch.layer, {"vs30": study.vs30})["vs30"]
        low, high = ranges.get("vs30", vs30[[0, -1]])
        if vs30[0] < low or vs30[-1] > high:
            frame = f"The sites' vs30 is {span(vs30)} m/s, and {{}}."
            remedy = "Check those sites. `oq-ena show` says what the site term does there."
            yield BranchNote(
                VS30_RANGE, branch, core, frame, f"is for {low:g} to {high:g} m/s", remedy
            )
