"""The ruptures that the engine stored, against the sources that it made them from."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...findings import Finding, Input, Study, declare, rule
from ...findings.hazard_rules import DOUBTFUL, WRONG
from ...results.datastore import FinishedJob
from ...results.datastore.ruptures import Ruptures, has_ruptures
from ...results.datastore.used_sources import UsedSource, source_ids_in_range, source_paths
from ...usgs_2008.rings import epicentral_distances
from ..job.stated_rates import least_magnitude
from . import common
from .common import TOPIC, Findings, family, some
from .source_rates import SOURCE_RATE, totals, used_sources

#: A source is wholly in range if it ends this many km short of `maximum_distance`.
MARGIN = 30.0
#: The engine's codes for faults, whose ruptures float along them a step of the mesh at a time.
FAULTS = "SCKX"

PROBABILITIES_SUM = declare(
    "probabilities-sum",
    TOPIC,
    error="a source's probabilities do not sum to 1, by over 10% of a design motion's probability",
    warning="over 3%",
    needs=Input.FINISHED,
    # Other magnitude bins change the missing probability, and so seem to be the cause.
    replaces=("levels-end-too-low", "not-converged"),
    reader="A source's probabilities of occurrence do not sum to 1, so the hazard is wrong, most "
    "of all at long return periods.",
)


def _sites(study: Study) -> Iterator[tuple[int, list[Ruptures]]]:
    """Each site's row and its independent ruptures."""
    for site in common.sites_with_ruptures(study):
        yield site.row, common.independent_ruptures(site)


@rule(PROBABILITIES_SUM)
def probabilities_of_occurrence(study: Study) -> Findings:
    """The engine counts what they lack as a probability of exceeding every level."""
    job, sources = study.finished, used_sources(study)
    if not sources:
        return
    for source in sources:
        if source.rupture_weights is not None and abs(source.rupture_weights - 1) > DOUBTFUL:
            problem = (
                f"The ruptures of the source {family(source.id)} exclude each other, and their "
                f"weights sum to {source.rupture_weights:.4g}."
            )
            yield PROBABILITIES_SUM(
                common.place_of_sources(study), problem, "Make its rup_weights sum to 1."
            )
    if study.draws_motions:  # it draws the number of occurrences, and lists no probabilities
        return
    lost = _lost_probabilities(study, sources)
    least, whole = common.design_poes(study).min(), sum(lost.values())
    if severity := common.severity_of(abs(whole) / least):
        names = sorted(lost, key=lambda name: -abs(lost[name]))
        names = [name for name in names if abs(lost[name]) > 0.01 * abs(whole)]
        effect = "adds that to" if whole > 0 else "takes that from"
        problem = (
            f"The probabilities of occurrence of {some('source', names)} are {abs(whole):.2g} "
            f"{'short of' if whole > 0 else 'over'} 1, summed over the ruptures. The engine "
            f"{effect} the probability of exceeding every level, however high, and the rarest "
            f"design motion has a probability of {least:.2g} in {job.years:g} years."
        )
        remedy = (
            "The engine counts up to 9 occurrences of a negative binomial source: for one, use "
            "a shorter investigation_time or a Poisson model. For any other, mend probs_occur."
        )
        yield PROBABILITIES_SUM(common.place_of_sources(study), problem, remedy, severity=severity)


def _lost_probabilities(study: Study, sources: list[UsedSource]) -> dict[str, float]:
    """By source, in the mean over the source models, at the site where they are greatest."""
    job = study.finished
    in_range = source_ids_in_range(job)
    ids, by_site = list(in_range), []
    weights = np.array([path.weight for path in source_paths(job)])
    for _, sets in _sites(study):
        lost: dict[str, float] = defaultdict(float)
        for each in (x for x in sets if x.ctx.probs_occur.size):
            sums = each.ctx.probs_occur.sum(axis=1)
            # Each is stored in 32 bits.
            lacking = np.where((sums > 0) & (abs(1 - sums) > 3e-7), 1 - sums, 0)
            for number, part in enumerate(np.bincount(each.ctx.src_id, lacking)):
                if part:
                    lost[family(ids[number])] += part * weights[each.group.source_models].sum()
        by_site.append(lost)
    if by_site:
        return max(by_site, key=lambda lost: abs(sum(lost.values())))
    lost = defaultdict(float)
    for source in (x for x in sources if x.lost_probability and in_range[ids[x.number]]):
        lost[family(source.id)] += source.lost_probability * weights[source.paths].sum()
    return lost


@rule(SOURCE_RATE)
def rates_of_ruptures(study: Study) -> Findings:
    """A source's ruptures never have more than its rate, and have all of it if all are in range."""
    job = study.finished
    if not job.is_classical or not has_ruptures(job) or "delta_rates" in job.settings.inputs:
        return
    parts: dict[tuple[int, int], list[UsedSource]] = defaultdict(list)
    for source in used_sources(study):
        parts[source.group, source.number].append(source)
    wrong: dict[str, tuple[float, float, float]] = {}
    for row, sets in _sites(study):
        for key, (magnitudes, rates, farthest) in _by_source(sets).items():
            if key not in parts or any(each.code == "p" for each in parts[key]):
                continue
            own = parts[key]
            every = np.concatenate([each.magnitudes for each in own])
            limits = job.settings.maximum_distance(own[0].region)
            least = max(limits.x[0], least_magnitude(job.settings, own[0].region))
            made = totals(magnitudes, rates, least)
            stated = totals(every, np.concatenate([each.rates for each in own]), least)
            reach = limits(every[every > least]).min(initial=np.inf) - MARGIN
            if not stated.all():
                continue
            apart = made / stated - 1
            change = (abs(apart) if _is_within(job, row, own, farthest, reach) else apart).max()
            if change > DOUBTFUL:
                wrong[family(own[0].id)] = change, *(made / stated)
    if wrong:
        yield _rate_finding(study, wrong)


def _by_source(sets: list[Ruptures]) -> dict[tuple[int, int], tuple[np.ndarray, np.ndarray, float]]:
    """By `grp_id` and `src_id`: the ruptures' magnitudes and rates, and their greatest distance."""
    blocks = defaultdict(list)
    for each in sets:
        ctx = each.ctx
        # A negative binomial source has both a rate and probabilities, which are cut short.
        rates = np.where(ctx.occurrence_rate > 0, ctx.occurrence_rate, each.occurrence_rates())
        order = np.argsort(ctx.src_id, kind="stable")
        columns = np.array([ctx.mag, rates, ctx.rrup])
        for rows in np.split(order, np.flatnonzero(np.diff(ctx.src_id[order])) + 1):
            blocks[int(ctx.grp_id[0]), int(ctx.src_id[rows[0]])].append(columns[:, rows])
    joined = {key: np.concatenate(own, axis=1) for key, own in blocks.items()}
    return {key: (own[0], own[1], own[2].max()) for key, own in joined.items()}


def _is_within(
    job: FinishedJob, row: int, parts: list[UsedSource], farthest: float, reach: float
) -> bool:
    """Whether it is certain that none of a source's ruptures is beyond a distance."""
    if all(each.code in FAULTS for each in parts):
        return farthest < reach and len({each.id.partition(".")[0] for each in parts}) == 1
    if not all(each.place for each in parts):
        return False
    places, site = np.array([each.place for each in parts]), job.sitecol[row]
    distances = epicentral_distances(places[:, :2], site["lon"], site["lat"])
    return bool(np.hypot(distances, places[:, 2]).max() < reach)


def _rate_finding(study: Study, wrong: dict[str, tuple[float, float, float]]) -> Finding:
    first, *others = sorted(wrong, key=lambda name: -wrong[name][0])
    change, rate, moment = wrong[first]
    problem = (
        f"The ruptures that the engine made from the source {first} have {rate:.0%} of its rate of "
        f"earthquakes and {moment:.0%} of its rate of seismic moment, and maximum_distance is not "
        "the reason."
    ) + (f" So it is with {some('source', others)}." if others else "")
    remedy = "See that ruptures of each magnitude fit the source, and try a finer mesh."
    job = study.finished
    if job.settings.infer_occur_rates and abs(rate / job.years - 1) < DOUBTFUL:
        remedy = "Leave out infer_occur_rates, which takes each probability to be for one year."
    severity = "error" if change > WRONG else "warning"
    return SOURCE_RATE(common.place_of_sources(study), problem, remedy, severity=severity)
