"""The high- and low-frequency controlling earthquakes of Regulatory Guide 1.208, appendix D."""

from functools import partial

import numpy as np
import pandas as pd

from ...engine.gsim_assumptions import magnitude_scale
from ...engine.imts import measure, period
from ...engine.layers import unwrap
from ...words import listed
from ..arguments import PeriodChoice
from ..contributions import Progress, SiteHazard, by_site
from ..datastore import JobLike, SiteChoice, open_job
from .cautions import Cautions, to_confirm
from .curve import LEVELS, NoPeriods
from .from_ruptures import design_levels
from .performance_based import GUIDE, RETURN_PERIODS

#: The two frequencies of each band, in Hz.
BANDS = {"high": (5, 10), "low": (1, 2.5)}
#: If ruptures beyond this many km give over this share of the low-frequency hazard, they alone
#: make its earthquake.
DISTANT_KM, DISTANT_SHARE = 100, 0.05
#: In km. A rupture that reaches the site counts as this far away, since 0 has no logarithm.
NEAREST_KM = 1
COLUMNS = ["site", "lon", "lat", "return_period", "band", "mag", "distance", "distant_share"]
COLUMNS += ["distant_only", "level"]


def high_low_frequency_earthquakes(
    job: JobLike,
    *,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The two controlling earthquakes of Regulatory Guide 1.208, at each return period.

    The high-frequency one is from the disaggregations at 5 and 10 Hz, averaged, and the
    low-frequency one from those at 1 and 2.5 Hz. If over 5% of the low-frequency hazard comes from
    beyond 100 km, that earthquake is from those ruptures alone. With amplification by convolution,
    they are of the hazard on rock. Confirm the rules in your own copy of the guide.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param return_periods: in years. Left out, they are 10,000 and 100,000
    :param sites: numbers or names. Left out, they are all
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each site, return period and `band`, which is `high` or `low`: `site`,
        `lon`, `lat`, `return_period`; the mean magnitude `mag`; `distance` in km, from the mean
        logarithm of rupture distance; `distant_share`, the band's hazard from beyond 100 km, from 0
        to 1; `distant_only`, whether the earthquake is of those ruptures alone; and `level`, the
        mean in g of the band's two uniform hazard motions. A value is NaN if the job lacks a
        band's period, or its levels do not reach far enough. `attrs["notes"]` has cautions
    """
    if return_periods is None or not np.size(return_periods):
        return_periods = RETURN_PERIODS
    with open_job(job) as job:
        cautions, rows, scales = Cautions(job, "the motion behind an earthquake"), [], set[str]()
        names = {band: [measure(f"{f}Hz") for f in own] for band, own in BANDS.items()}
        bands = {k: job.places_of(own) for k, own in names.items() if set(own) <= set(job.imts)}
        if absent := [imt for own in names.values() for imt in own if imt not in job.imts]:
            remedy = f"Run the job with {listed(absent)} in {LEVELS}"
            if not bands:
                raise NoPeriods(f"the guide needs SA at 1, 2.5, 5 and 10 Hz. {remedy}")
            [band] = BANDS.keys() - bands
            lacking = f"No {band}-frequency earthquake is given: the job lacks {listed(absent)}."
            cautions.others.append(lacking)
            cautions.remedies[lacking] = f"{remedy}."
        uniform: list[dict[str, float]] = []
        measures = [m for own in bands.values() for m in own]
        found = design_levels(job, sites, measures, return_periods, cautions, progress)
        for site, periods, levels in found:
            key = ("near and far", site.row, levels[measures].tobytes())
            sums, own = job.keep(key, partial(_sums, site, {m: levels[m] for m in measures}))
            scales |= own
            for p, years in enumerate(periods):
                keys = {"site": int(site.place["site"]), "return_period": float(years)}
                uniform += [
                    keys | {"period": period(imt), "level": float(level)}
                    for imt, level in zip(job.imts, levels[:, p], strict=True)
                    if imt.startswith("SA(")
                ]
                for band in BANDS:
                    row = dict.fromkeys(COLUMNS, np.nan) | site.place | {"distant_only": False}
                    if band in bands and np.isfinite(level := levels[bands[band], p].mean()):
                        row |= _earthquake([sums[m][p] for m in bands[band]], band)
                        row["level"] = level
                    rows.append(row | {"return_period": years, "band": band})
        if "mLg" in scales:
            cautions.others.append(
                "Magnitudes in Mw and in mLg are averaged together, each as its source gives it."
                if "Mw" in scales
                else "The magnitudes are mLg, as the sources give them."
            )
        table = by_site([pd.DataFrame(rows)], COLUMNS)
        table.attrs["uniform_hazard"] = uniform  # what a figure draws them beside
        return cautions.attach(table, to_confirm(GUIDE))


def _sums(
    site: SiteHazard, levels: dict[int, np.ndarray]
) -> tuple[dict[int, np.ndarray], set[str]]:
    """Each measure's (levels, near and far, 3) of the rate, alone and times M and ln distance.

    With them come the magnitude scales of the branches that have a share.
    """
    sums = {m: np.zeros((len(own), 2, 3)) for m, own in levels.items()}
    branches = set()
    for each in site.contributions(levels):
        ctx = each.ruptures.ctx
        values = np.array([np.ones(len(ctx)), ctx.mag, np.log(np.maximum(ctx.rrup, NEAREST_KM))])
        for far in (False, True):
            rows = (ctx.rrup > DISTANT_KM) == far
            sums[each.m][:, int(far)] += each.weight * each.rates[:, rows] @ values[:, rows].T
        if each.rates.any():
            branches.add((each.ruptures.group.model_set, each.branch))
    gsims = (site.tree.model_sets[s].gsims[b] for s, b in branches)
    return sums, {magnitude_scale(unwrap(gsim)) for gsim in gsims}


def _earthquake(by_frequency: list[np.ndarray], band: str) -> dict[str, float]:
    near, far = np.mean([each / each[:, 0].sum() for each in by_frequency], axis=0)
    distant_only = bool(band == "low" and far[0] > DISTANT_SHARE)
    share, mag, ln_distance = far if distant_only else near + far
    return {
        "mag": mag / share,
        "distance": np.exp(ln_distance / share),
        "distant_share": far[0],
        "distant_only": distant_only,
    }
