"""Which earthquakes cause a design motion: disaggregation by magnitude, distance and epsilon.

The definitions are the USGS's. A rupture's weight is its mean annual rate of *exceeding* the design
motion, its distance is the rupture distance, and its epsilon is that of the design motion:
(ln motion - ln median) / sigma.
"""

import numpy as np
import pandas as pd

from .arguments import PeriodChoice, formerly
from .bins import BinChoice, bins_for
from .contributions import Progress, by_site, each_site, with_notes
from .datastore import FinishedJob, ImtChoice, JobLike, SiteChoice, open_job
from .datastore.refusals import NoShares
from .design_shares import KEYS, Shares, shares_at

AXES = ["mag", "distance", "epsilon"]
MODAL = [f"modal_{name}" for name in (*AXES, "share")]
WITHIN = ["mean_mag", "mean_distance"]


@formerly(path="job")
def disaggregation(
    job: JobLike,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    mag_bins: BinChoice = None,
    distance_bins: BinChoice = None,
    epsilon_bins: BinChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Share the mean hazard at each design motion among bins of magnitude, distance and epsilon.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param mag_bins: a width, or the edges. Left out, they are the job's, or else 0.2 wide
    :param distance_bins: the same in km, or else 20 km wide
    :param epsilon_bins: the same in sigmas, or else 0.5 wide from -3 to 3. The end bins are open
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each bin that has a share: `site`, `lon`, `lat`, `imt`, `return_period`,
        `level` (the design motion, in g for PGA and SA), the bin's centre as `mag`, `distance` (km)
        and `epsilon`, `share` from 0 to 1, and `mean_mag` and `mean_distance` of the ruptures in
        the bin. A motion beyond the job's levels has one row of NaN. `attrs` has the
        `edges` of the bins, the `magnitude_scales` and any `notes`
    """
    with open_job(job) as job:
        choices = mag_bins, distance_bins, epsilon_bins
        found = _shares(job, return_periods, sites, imts, choices, progress)
    parts = [
        pd.DataFrame(keys | _filled_bins(shares, at))
        for shares in found
        for at, keys in shares.motions()
    ]
    table = by_site(parts, [*KEYS, *AXES, "share", *WITHIN])
    return with_notes(table, job, _describe(table, found))


@formerly(path="job")
def controlling_earthquakes(
    job: JobLike,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    *,
    imts: ImtChoice = None,
    mag_bins: BinChoice = None,
    distance_bins: BinChoice = None,
    epsilon_bins: BinChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The mean and the modal earthquake of each design motion.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :param mag_bins: as for :func:`disaggregation`. Bins change only the mode
    :param distance_bins: the same, in km
    :param epsilon_bins: the same, in sigmas
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each design motion: `site`, `lon`, `lat`, `imt`, `return_period`, `level`
        (in g for PGA and SA); `mag`, `distance` (km) and `epsilon`, which are means over the
        ruptures; and the largest bin of :func:`disaggregation` as `modal_mag`, `modal_distance`,
        `modal_epsilon` and `modal_share`. They are NaN for a motion beyond the job's levels.
        `attrs` is as for :func:`disaggregation`
    """
    with open_job(job) as job:
        choices = mag_bins, distance_bins, epsilon_bins
        found = _shares(job, return_periods, sites, imts, choices, progress)
    rows = []
    for shares in found:
        for at, keys in shares.motions():
            bins = _filled_bins(shares, at)
            modal = [bins[name][bins["share"].argmax()] for name in (*AXES, "share")]
            rows.append(keys | dict(zip(AXES + MODAL, [*shares.means[at], *modal], strict=True)))
    table = by_site([pd.DataFrame(rows)], [*KEYS, *AXES, *MODAL])
    return with_notes(table, job, _describe(table, found))


def _shares(
    job: FinishedJob,
    return_periods: PeriodChoice,
    sites: SiteChoice,
    imts: ImtChoice,
    choices: tuple[BinChoice, BinChoice, BinChoice],
    progress: Progress | None,
) -> list[Shares]:
    if job.has_kernel:
        raise NoShares(
            "the job amplifies by kernel, so its motions are at the surface, where a rupture has "
            "no median and sigma to measure epsilon from. Run it without amplification_csv"
        )
    bins = bins_for(job, *choices)
    return [shares_at(site, return_periods, imts, bins) for site in each_site(job, sites, progress)]


def _filled_bins(shares: Shares, at: tuple[int, ...]) -> dict[str, np.ndarray]:
    """The centres and shares of the bins that have a share of one design motion."""
    cell, epsilon = np.nonzero(shares.binned[at] > 0)
    if not len(cell):
        return {name: np.array([np.nan]) for name in (*AXES, "share", *WITHIN)}
    numbers = (*shares.cells[cell].T, epsilon)
    centres = {k: x.centres(i) for k, x, i in zip(AXES, shares.bins, numbers, strict=True)}
    means = dict(zip(WITHIN, shares.bin_means[at][cell, epsilon].T, strict=True))
    return centres | {"share": shares.binned[at][cell, epsilon]} | means


def _describe(table: pd.DataFrame, found: list[Shares]) -> list[str]:
    """Give a table its `edges` and `magnitude_scales`, and return the notes that those call for."""
    mags, distances, epsilons = found[0].bins
    cells = np.concatenate([shares.cells for shares in found])
    low, high = (cells.min(axis=0), cells.max(axis=0)) if len(cells) else ((0, 0), (0, 0))
    table.attrs["edges"] = {
        "mag": mags.edges_over(low[0], high[0]),
        "distance": distances.edges_over(min(low[1], 0), high[1]),
        "epsilon": list(epsilons.edges),
    }
    table.attrs["magnitude_scales"] = sorted({x for shares in found for x in shares.scales})
    mixed = [str(shares.place["site"]) for shares in found if len(shares.scales) > 1]
    note = (
        f"Magnitudes of two scales, Mw and mLg, are averaged and binned together at site"
        f"{'s' * (len(mixed) > 1)} {', '.join(mixed)}: each is as its source gives it, unconverted."
    )
    return [note] if mixed else []
