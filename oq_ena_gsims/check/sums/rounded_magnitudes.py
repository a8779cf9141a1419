"""What the engine's rounding of each MFD's limits to its bins of magnitude does to the hazard."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...engine.hazard_curves import motions
from ...engine.imts import unit
from ...findings import Input, Study, declare, rule
from ...findings.hazard_rules import WRONG
from ...results.contributions import SiteHazard
from ...results.datastore.refusals import NoShares
from ...results.datastore.ruptures import has_ruptures
from ...results.datastore.used_sources import source_ids_in_range
from ...words import listed
from ..job.stated_rates import least_magnitude
from . import common
from .common import NOT_SUMMED, TOPIC, Clock, Findings, OutOfTime, family, some
from .source_rates import MERGED, Account, Accounts, accounts, totals, used_sources

Key = tuple[str, str]
#: A source's magnitudes, and at each the stated rate over the rate that the engine used.
Factors = tuple[np.ndarray, np.ndarray]

#: An earthquake that is gained or lost is given the hazard of the nearest bin. With wider bins than
#: this, that is too rough for a motion to be quoted.
WIDEST = 0.25

MAGNITUDES_ROUNDED = declare(
    "magnitudes-rounded",
    TOPIC,
    error="rounding a source's magnitudes to the bins changes its rate, and a design motion by "
    "over 10%",
    warning="by over 3%, or by an amount that cannot be measured",
    needs=Input.FINISHED | Input.SOURCE_FILES,
    reader="The engine rounded the range of magnitudes of a source, which changed its rate of "
    "earthquakes.",
)


@rule(MAGNITUDES_ROUNDED, NOT_SUMMED, needs=MAGNITUDES_ROUNDED.needs)
def rounded_magnitudes(study: Study) -> Findings:
    found = accounts(study)
    if not isinstance(found, Accounts):
        return
    # A source whose files do not give the engine's rates is another rule's.
    sound = {k: x for k, x in found.by_source.items() if x.versions and not len(x.wrong)}
    rounded = (
        k for k, x in sound.items() if any((v.rates != v.unrounded).any() for _, v in x.versions)
    )
    factors = {key: _factors(study, key, sound[key]) for key in rounded}
    if not factors:
        return
    job = study.finished
    try:
        if job.is_classical and has_ruptures(job):
            yield from _by_hazard(study, found, factors)
            return
    except OutOfTime:
        yield common.too_long(study, "The effect of rounding the sources' magnitudes")
    except NoShares:
        pass
    yield from _by_rates(study, found, factors)


def _factors(study: Study, key: Key, account: Account) -> Factors:
    weighted = [(x.magnitudes, w * x.rates, w * x.unrounded) for w, x in account.versions]
    magnitudes, rates, unrounded = np.concatenate(weighted, axis=1)
    kept = (rates > 0) & (magnitudes >= least_magnitude(study.finished.settings, key[0]))
    distinct, places = np.unique(magnitudes[kept].round(3), return_inverse=True)
    return distinct, np.bincount(places, unrounded[kept]) / np.bincount(places, rates[kept])


def _by_rates(study: Study, found: Accounts, factors: dict[Key, Factors]) -> Findings:
    """Without ruptures, each bin of magnitude is taken to give the same hazard."""
    job = study.finished
    reached = {family(x) for x, does in source_ids_in_range(job).items() if does} | {MERGED}
    changes = {
        key: abs(own.mean() - 1)
        for key, (_, own) in factors.items()
        if len(own) and (key[1] in reached or not job.is_classical)
    }
    if keys := sorted((k for k in changes if changes[k] > WRONG), key=lambda k: -changes[k]):
        place, problem, remedy = _words(study, found, keys)
        yield MAGNITUDES_ROUNDED(place, problem, remedy, severity="warning")


def _by_hazard(study: Study, found: Accounts, factors: dict[Key, Factors]) -> Findings:
    job, poes = study.finished, common.design_poes(study)
    keys = {each.number: found.key(each) for each in used_sources(study)}
    worst: tuple[float, str, list[Key]] = 0.0, "", []
    failing = []
    for site in common.sites_with_ruptures(study):
        curves = -np.expm1(-job.years * site.rates)
        levels = motions(curves, job.rock_levels, poes)[0]
        total, gains = _gains(site, levels, keys, factors, Clock(study))
        for m, p, ratio in _ratios(total, sum(gains.values(), 0 * total)):
            # The whole curve is taken to move as it does at the design motion.
            moved = -np.expm1(-job.years * site.rates[m] * ratio)
            right = motions(moved, job.rock_levels[m], poes[[p]])[0][0]
            if common.severity_of(change := abs(levels[m, p] / right - 1)):
                failing.append(site.row)
                imt, years = job.imts[m], -job.years / np.log1p(-poes[p])
                words = (
                    f"At {common.site_words(job, site.row)}, {imt} at {years:,.0f} years is "
                    f"{levels[m, p]:.3g} {unit(imt)}, and with the stated rates about "
                    f"{right:.3g} {unit(imt)}."
                )
                sizes = {key: abs(gain[m, p]) for key, gain in gains.items()}
                large = (key for key in sizes if sizes[key] >= 0.1 * max(sizes.values()))
                worst = max(worst, (change, words, sorted(large, key=lambda k: -sizes[k])))
    if severity := common.severity_of(worst[0]):
        place, problem, remedy = _words(study, found, worst[2])
        reader = MAGNITUDES_ROUNDED.reader
        own = found.by_source[worst[2][0]].sources[0].own_bin_width
        if (own or job.settings.width_of_mfd_bin or 0) <= WIDEST:
            problem += f" {worst[1]}"
            reader += f" A design motion is off by about {worst[0]:.0%}."
        else:
            severity = "warning"
        more = {"reader": reader, "where": common.where(study, failing)}
        yield MAGNITUDES_ROUNDED(place, problem, remedy, severity=severity, **more)


def _gains(
    site: SiteHazard,
    levels: np.ndarray,
    keys: dict[int, Key],
    factors: dict[Key, Factors],
    clock: Clock,
) -> tuple[np.ndarray, dict[Key, np.ndarray]]:
    """The rates of exceeding the (IMTs, periods) of levels, and what each source's would gain."""
    total = np.zeros(levels.shape)
    gains: dict[Key, np.ndarray] = defaultdict(lambda: np.zeros(levels.shape))
    parts: list[tuple[Key, np.ndarray, np.ndarray]] = []
    ruptures = None
    for each in clock.during(site.contributions(dict(enumerate(levels)), checked=False)):
        total[each.m] += each.weight * each.rates.sum(axis=1)
        if each.ruptures is not ruptures:
            ruptures, parts = each.ruptures, []
            for number in np.unique(ruptures.ctx.src_id).tolist():
                if (key := keys.get(number)) in factors and len(factors[key][0]):
                    own = np.flatnonzero(ruptures.ctx.src_id == number)
                    parts.append((key, own, np.interp(ruptures.ctx.mag[own], *factors[key]) - 1))
        for key, own, gain in parts:
            gains[key][each.m] += each.weight * each.rates[:, own] @ gain
    return np.where(np.isfinite(levels), total, 0), gains


def _ratios(total: np.ndarray, gain: np.ndarray) -> Iterator[tuple[int, int, float]]:
    return ((m, p, 1 + gain[m, p] / total[m, p]) for m, p in np.argwhere(total > 0))


def _words(study: Study, found: Accounts, keys: list[Key]) -> tuple[str, str, str]:
    """The place, problem and remedy, for some sources of which the first matters most."""
    account = found.by_source[keys[0]]
    used, stated = np.zeros((2, 2))
    for weight, each in account.versions:
        used += weight * totals(each.magnitudes, each.rates, 0)
        stated += weight * totals(each.magnitudes, each.unrounded, 0)
    others = [name for key in keys[1:] for name in found.by_source[key].ids]
    width = study.finished.settings.width_of_mfd_bin
    own = account.sources[0].own_bin_width
    bins = f"its MFD's own bins of {own:g}" if own else f"width_of_mfd_bin = {width:g}"
    problem = (
        f"The engine rounds the magnitudes of {some('source', account.ids)} (in "
        f"{listed(x.file.name for x in account.sources)}) to {bins}. That gives {used[0]:.3g} "
        f"earthquakes a year in the mean, where {stated[0]:.3g} are stated, and about "
        f"{used[1] / stated[1]:.0%} of the stated seismic moment."
    ) + (f" So it does for {some('source', others)}." if others else "")
    remedy = "Use a width of which the least and greatest magnitudes are multiples, such as 0.05."
    place = study.shown(str(account.sources[0].file)) if own else study.place("width_of_mfd_bin")
    return place, problem, remedy
