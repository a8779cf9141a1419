"""The engine's own disaggregation, against the sum over its ruptures at the same levels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...engine.imts import unit
from ...findings import Finding, Input, Study, declare, rule
from ...results.contributions import Contribution, SiteHazard
from ...results.datastore import engine_bins
from ...results.datastore.distributions import logarithms
from ...results.datastore.engine_bins import EngineBins
from ...results.datastore.refusals import NoShares
from . import common
from .common import NOT_SUMMED, TOPIC, Clock, Findings, OutOfTime


class Axis(NamedTuple):
    words: str
    #: The ruptures' column, and the key in `disagg_bin_edges`.
    column: str
    key: str
    #: A value this near an edge may be on either side, since ruptures are stored in 32 bits.
    near: float


AXES = {
    "Mag": Axis("magnitude", "mag", "mag", 2e-3),
    "Dist": Axis("distance", "rrup", "dist", 1e-2),
    "Lon": Axis("longitude", "clon", "lon", 1e-3),
    "Lat": Axis("latitude", "clat", "lat", 1e-3),
    "Eps": Axis("epsilon", "", "eps", 1e-3),
}
#: How many realizations are tried at each site, besides the mean.
REALIZATIONS = 5
OURS = "take the disaggregation from oq-ena report"

BINS_SUM = declare(
    "bins-sum",
    TOPIC,
    error="the engine's disaggregation bins add up to a rate that is over 10% from the hazard",
    warning="over 3%, or its mean is of only some realizations",
    needs=Input.FINISHED,
    reader="The engine's own disaggregation does not add up to the hazard, and should not be used. "
    "The one in this report is computed separately.",
)
BINS_MISFILED = declare(
    "bins-misfiled",
    TOPIC,
    error="over 10% of the hazard is in bins where it does not lie",
    warning="over 3%",
    needs=Input.FINISHED,
    reader="The engine's own disaggregation puts some hazard in the wrong bins, and should not be "
    "used. The one in this report is computed separately.",
)


class Sums:
    """Rates per investigation time, as (IMTs, probabilities), for a realization or the mean."""

    def __init__(self, shape: tuple[int, ...], edges: dict[str, np.ndarray]) -> None:
        self.total = np.zeros(shape)
        #: For each axis, the most that each bin can hold, and then all below and above the edges.
        self.by_axis = {axis: np.zeros((len(own) + 1, *shape)) for axis, own in edges.items()}
        #: The part of the dependent sources, and their groups.
        self.dependent, self.groups = np.zeros(shape), set[int]()


class Miss(NamedTuple):
    size: float
    site: SiteHazard
    theirs: EngineBins
    ours: Sums
    #: The places of the intensity measure and the probability.
    at: tuple[int, int]
    #: Empty for the sum of all the bins.
    axis: str


@rule(BINS_SUM, BINS_MISFILED, NOT_SUMMED, needs=Input.FINISHED)
def bins_of_disaggregation(study: Study) -> Findings:
    misses: list[Miss] = []
    clock = Clock(study)
    try:
        for site in (
            common.sites_with_ruptures(study) if engine_bins.has_bins(study.finished) else ()
        ):
            misses += _misses(site, clock)
    except OutOfTime:
        yield common.too_long(study, "The engine's disaggregation")
    except NoShares:  # the rule on the mean says so
        return
    for axis in ("", *AXES):
        if own := [miss for miss in misses if miss.axis == axis]:
            worst = max(own, key=_gravity)
            found = _misfiled(study, worst) if axis else _wrong_sum(study, worst)
            yield found._replace(where=common.where(study, (miss.site.row for miss in own)))


def _gravity(miss: Miss) -> tuple[bool, float]:
    """The mean's comes first, unless it is only of the realizations that the job chose."""
    return (miss.theirs.realization is None) != _is_of_some(miss.site), miss.size


def _is_of_some(site: SiteHazard) -> bool:
    return len(engine_bins.realizations(site.job, site.row)) < len(site.tree.branch)


def _misses(site: SiteHazard, clock: Clock) -> Iterator[Miss]:
    stored = list(engine_bins.engine_bins(site.job, site.row))[: REALIZATIONS + 1]
    for theirs, ours in zip(stored, _sums(site, stored, clock), strict=True):
        # The engine's bins are probabilities, which tell nothing of a rate that is too high or low.
        whole = np.where((ours.total > 1e-9) & (ours.total < 5), ours.total, np.inf)
        sizes = {"": abs(theirs.total - ours.total) / whole}
        for axis, bins in theirs.by_axis.items():
            excess = np.maximum(bins - ours.by_axis[axis][:-2], 0).sum(axis=0)
            # Where the sum itself is too high, that says it.
            sizes[axis] = excess / whole * (theirs.total < 1.03 * ours.total)
        for axis, size in sizes.items():
            if common.severity_of(size.max()):
                m, p = np.unravel_index(size.argmax(), size.shape)
                yield Miss(size.max(), site, theirs, ours, (int(m), int(p)), axis)


def _sums(site: SiteHazard, stored: list[EngineBins], clock: Clock) -> list[Sums]:
    job, tree = site.job, site.tree
    levels, edges = engine_bins.levels(job, site.row), engine_bins.edges(job, site.row)
    levels[levels <= 0] = np.nan
    found = [Sums(levels.shape, edges) for _ in stored]
    for each in clock.during(site.contributions(dict(enumerate(levels)), checked=False)):
        rates = each.rates * job.years * np.isfinite(levels[each.m])[:, None]
        by_axis = {axis: _binned(site, each, rates, axis, edges[axis], levels) for axis in AXES}
        has_it = tree.branch[:, each.ruptures.group.model_set] == each.branch
        has_it = has_it * site.has_group(each.ruptures)
        for theirs, ours in zip(stored, found, strict=True):
            weight = each.weight if theirs.realization is None else has_it[theirs.realization]
            ours.total[each.m] += weight * rates.sum(axis=1)
            for axis, own in by_axis.items():
                ours.by_axis[axis][:, each.m] += weight * own
            if each.ruptures.dependence and weight:
                ours.dependent[each.m] += weight * rates.sum(axis=1)
                ours.groups.update(common.groups_of(job, each.ruptures)[rates.any(axis=0)].tolist())
    return found


def _binned(
    site: SiteHazard,
    each: Contribution,
    rates: np.ndarray,
    axis: str,
    edges: np.ndarray,
    levels: np.ndarray,
) -> np.ndarray:
    """The (bins and then below and above, probabilities) of the rates that may lie there."""
    near, job = AXES[axis].near, site.job
    low = np.r_[edges[:-1] - near, -np.inf, edges[-1] + near][:, None, None]
    high = np.r_[edges[1:] + near, edges[0] - near, np.inf][:, None, None]
    if axis != "Eps":
        values = each.ruptures.ctx[AXES[axis].column]
        if axis == "Lon":  # the edges may cross the date line
            low, high, values = (_east_of(x, edges[0] - 1) for x in (low, high, values))
        return ((values >= low) & (values <= high))[:, 0] @ rates.T
    found, chance = 0.0, np.maximum(sum(each.chances), 1e-300)
    cut = job.settings.truncation_level
    for part, own in zip(each.parts, each.chances, strict=True):
        least = np.nan_to_num(part.epsilons(logarithms(job.imts[each.m], levels[each.m])))
        if job.settings.epsilon_star:  # all of a rupture's hazard is at the least that exceeds
            share = (least >= low) & (least <= high)
        else:
            above = [
                ndtr(-np.clip(np.maximum(x, least), -cut, cut)) for x in (low, high, -cut, cut)
            ]
            share = (above[0] - above[1]) / np.maximum(above[2] - above[3], 1e-300)
        found = found + (share * (rates * own / chance)).sum(axis=2)
    return np.asarray(found)


def _east_of(longitudes: np.ndarray, west: float) -> np.ndarray:
    return np.where(np.isfinite(longitudes), (longitudes - west) % 360, longitudes)


def _subject(miss: Miss) -> str:
    job, number = miss.site.job, miss.theirs.realization
    imt, level = job.imts[miss.at[0]], engine_bins.levels(job, miss.site.row)[miss.at]
    motion = f"{imt} of {level:.3g} {unit(imt)}".strip()
    whose = f", in realization {number}" * (number is not None and len(miss.site.tree.branch) > 1)
    return f"For {motion} at {common.site_words(job, miss.site.row)}{whose}"


def _wrong_sum(study: Study, miss: Miss) -> Finding:
    theirs, ours = (-np.expm1(-x.total[miss.at]) for x in (miss.theirs, miss.ours))
    cause, remedy, setting = _cause_of_sum(miss)
    problem = (
        f"{_subject(miss)}, the engine's disaggregation bins add up to a probability of "
        f"{theirs:.3g}, and the hazard is {ours:.3g}. {cause}"
    )
    is_chosen = setting in ("rlz_index", "num_rlzs_disagg")  # their own bins are right
    severity = "warning" if is_chosen else common.severity_of(miss.size) or ""
    return BINS_SUM(study.place(setting), problem, remedy, severity=severity)


def _cause_of_sum(miss: Miss) -> tuple[str, str, str]:
    """A cause, its remedy and its setting. A cause is named only if it makes the difference."""
    job, ours, at = miss.site.job, miss.ours, miss.at
    missing, edges = ours.total[at] - miss.theirs.total[at], engine_bins.edges(job, miss.site.row)

    def accounts(part: float) -> bool:
        return bool(abs(part - missing) < 0.15 * abs(missing) + 0.01 * ours.total[at])

    for axis, bins in ours.by_axis.items():
        below, above = bins[-2][at], bins[-1][at]
        sides = {"below": below, "above": above, "outside": below + above}
        if side := next((name for name, part in sides.items() if accounts(part)), None):
            is_given = AXES[axis].key in job.settings.disagg_bin_edges
            setting = "disagg_bin_edges" if is_given else "epsilon_star"
            is_dropped = axis == "Eps" and job.settings.epsilon_star
            cause = (
                f"What is missing lies {side} the edges of {AXES[axis].words}, "
                f"{edges[axis][0]:g} to {edges[axis][-1]:g}{' in disagg_bin_edges' * is_given}"
                f"{', and epsilon_star leaves it out' * is_dropped}."
            )
            return cause, f"Give wider edges in disagg_bin_edges, or {OURS}.", setting
    if miss.theirs.realization is None:
        taken = engine_bins.realizations(job, miss.site.row)
        if accounts(ours.total[at] - _part_of(miss)):
            setting = "rlz_index" if job.settings.rlz_index is not None else "num_rlzs_disagg"
            if _is_of_some(miss.site):
                cause = f"Its mean is a sum over only the {len(taken)} realizations of {setting}."
                return cause, f"Leave out {setting}, or {OURS}.", setting
            cause = "Its mean has the default weights, and not those of this intensity measure."
            return cause, f"Use the realizations' bins, or {OURS}.", "gsim_logic_tree_file"
    remedy = f"Run it as a classical job, and {OURS}."
    if ours.dependent[at] > 0 and missing < 1.01 * ours.dependent[at]:
        seen = (
            f"{ours.dependent[at] / ours.total[at]:.0%} of that hazard is from clustered or "
            f"mutually exclusive earthquakes, of {common.sources_of(job, ours.groups)}."
        )
        return seen, remedy, "calculation_mode"
    return "The cause is not known.", remedy, "calculation_mode"


def _part_of(miss: Miss) -> float:
    """The stored realizations' sums, each times its default weight."""
    weights = miss.site.tree.weights("weight")
    every = engine_bins.engine_bins(miss.site.job, miss.site.row)
    return sum(
        weights[x.realization] * x.total[miss.at] for x in every if x.realization is not None
    )


def _misfiled(study: Study, miss: Miss) -> Finding:
    job, axis, at = miss.site.job, AXES[miss.axis], miss.at
    edges = engine_bins.edges(job, miss.site.row)[miss.axis]
    ours, theirs = (x.by_axis[miss.axis][:, at[0], at[1]] for x in (miss.ours, miss.theirs))
    i, whole = int((theirs - ours[:-2]).argmax()), miss.ours.total[at]
    problem = (
        f"{_subject(miss)}, the engine's bin of {axis.words} from {edges[i]:g} to {edges[i + 1]:g} "
        f"holds {theirs[i] / whole:.0%} of the hazard, and {ours[i] / whole:.0%} lies there."
    )
    remedy, setting = f"Run it as a classical job, and {OURS}.", "calculation_mode"
    if (outside := ours[-2:].sum() / whole) > 0.5 * miss.size:
        is_given = axis.key in job.settings.disagg_bin_edges
        problem += (
            f" {outside:.0%} lies outside the edges, {edges[0]:g} to {edges[-1]:g}"
            f"{' in disagg_bin_edges' * is_given}."
        )
        remedy, setting = f"Give wider edges in disagg_bin_edges, or {OURS}.", "disagg_bin_edges"
    severity = common.severity_of(miss.size) or ""
    return BINS_MISFILED(study.place(setting), problem, remedy, severity=severity)
