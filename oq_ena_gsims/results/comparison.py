"""What a change did: the ratio of two jobs' design motions."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from .arguments import PeriodChoice, with_period
from .curves import design_motions, mean_curves, periods_for
from .datastore import ImtChoice, JobLike, SiteChoice, open_job

#: In km. The engine rounds a site's place to about a metre.
SAME_PLACE = 0.01
COLUMNS = ["site", "site_b", "lon", "lat", "imt", "return_period", "level_a", "level_b", "ratio"]
COLUMNS += ["mark_a", "mark_b"]


def compare(
    a: JobLike,
    b: JobLike,
    return_periods: PeriodChoice = None,
    *,
    sites: SiteChoice = None,
    imts: ImtChoice = None,
) -> pd.DataFrame:
    """The ratio of two jobs' mean design motions, at the sites and intensity measures of both.

    Sites are matched by their place, to 10 m, and not by their numbers. The jobs' levels and
    investigation times may differ.

    :param a: the job before the change, as for :func:`open_job`
    :param b: the job after it
    :param return_periods: in years. Left out, they are those of `a`, or else 475, 2,475 and 10,000
    :param sites: numbers or names in `a`. Left out, they are all that both have
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, all that both have
    :returns: a row for each site, intensity measure and return period: `site` (its number in `a`),
        `site_b`, `lon`, `lat`, `imt`, `return_period`, `level_a` and `level_b` (in g for PGA and
        SA), `ratio` (`level_b / level_a`), and `mark_a` and `mark_b` as in :func:`uniform_hazard`.
        The ratio is NaN where either motion is beyond its job's levels
    """
    with open_job(a) as first, open_job(b) as second:
        curves = mean_curves(first), mean_curves(second)
        pairs = matched_sites(first.sites(sites), second.sites())
        if pairs.empty:
            if not matched_sites(first.sites(), second.sites()).empty:
                raise ValueError(f"{second.path} has no site at the place of any that were chosen")
            raise ValueError(f"{first.path} and {second.path} have no site at the same place")
        for job in (first, second):
            try:
                job.chosen_imts(imts)
            except ValueError as error:
                raise ValueError(f"{job.path}: {error}") from None
        if not set(first.imts) & set(second.imts):
            raise ValueError(f"{first.path} and {second.path} have no intensity measure in common")
        periods = periods_for(first, return_periods)
        before, after = (
            design_motions(own, periods, sites=list(pairs[name]), imts=imts)
            for own, name in zip(curves, pairs, strict=True)
        )
    after = after.drop(columns=["lon", "lat"]).rename(columns={"site": "site_b"})
    keys = ["site_b", "imt", "return_period"]
    table = before.merge(pairs).merge(after, on=keys, suffixes=("_a", "_b"))
    return with_period(table.assign(ratio=table["level_b"] / table["level_a"])[COLUMNS])


def matched_sites(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """Pair two jobs' sites by their place. Several at one place are told apart by their vs30.

    :param a: one job's `site`, `lon`, `lat` (degrees) and `vs30` (m/s)
    :param b: the other's
    :returns: the numbers of each pair, as `site` and `site_b`
    """
    ours, theirs = _in_space(a), _in_space(b)
    vs30_a, vs30_b, pairs = a["vs30"].to_numpy(), b["vs30"].to_numpy(), []
    for i, found in enumerate(KDTree(theirs).query_ball_point(ours, SAME_PLACE)):
        distances = np.linalg.norm(theirs[found] - ours[i], axis=1)
        near = np.array(found, int)[distances <= distances.min(initial=np.inf) + 1e-6]
        if len(near) > 1:
            near = near[vs30_b[near] == vs30_a[i]]
        pairs += [(i, j) for j in near]
    rows_a, rows_b = np.array(pairs, int).reshape(-1, 2).T
    return pd.DataFrame(
        {"site": a["site"].to_numpy()[rows_a], "site_b": b["site"].to_numpy()[rows_b]}
    )


def _in_space(sites: pd.DataFrame) -> np.ndarray:
    """Cartesian coordinates in km, which have no seam at 180 degrees."""
    lon, lat = np.radians(sites[["lon", "lat"]].to_numpy(float)).T
    return 6371 * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
