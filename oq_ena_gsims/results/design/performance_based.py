"""The performance-based spectrum of Regulatory Guide 1.208, and of ASCE 43 for category 5."""

from functools import partial

import pandas as pd

from ..datastore import ImtChoice, JobLike, SiteChoice, open_job
from .cautions import Cautions, to_confirm
from .curve import Curve
from .from_curves import apply_formulas

GUIDE = "Regulatory Guide 1.208"
#: The return periods of the guide's two uniform hazard spectra, in years.
RETURN_PERIODS = (10_000, 100_000)
#: The engine's `truncation_level` from which the rarest of these motions hardly depends on it.
UNTRUNCATED = 5
COLUMNS = ["site", "lon", "lat", "imt", "level", "level_10000", "level_100000", "design_factor"]
COLUMNS += ["unit", "period"]


def performance_based_spectrum(
    job: JobLike, *, sites: SiteChoice = None, imts: ImtChoice = None
) -> pd.DataFrame:
    """The ground-motion response spectrum (GMRS) of Regulatory Guide 1.208.

    With A for the ratio of the mean motions at 1e-5 and 1e-4 a year, it is the motion at 1e-4 times
    the greatest of 1, 0.6 A^0.8 and 0.45 A. With amplification by convolution, it is of the hazard
    on soil. Confirm the formula in your own copy of the guide.

    :param job: a job, as for :func:`open_job`
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :returns: a row for each site and intensity measure: `site`, `lon`, `lat`, `imt`; `level`, the
        spectrum; `level_10000` and `level_100000`, the motions at 1e-4 and 1e-5 a year;
        `design_factor`, which is `level` over `level_10000`; their `unit`; and `period` (s).
        A value is NaN if the job's levels do not reach far enough. `attrs["notes"]` has
        cautions
    """
    formulas = {f"level_{n}": partial(Curve.motion, annual_rate=1 / n) for n in RETURN_PERIODS}
    with open_job(job) as job:
        cautions = Cautions(job, "the performance-based motion")
        table = apply_formulas(
            job, sites, imts, {"level": performance_based_motion, **formulas}, cautions
        )
        table["design_factor"] = table["level"] / table["level_10000"]
        if (sigmas := getattr(job.settings, "truncation_level", UNTRUNCATED)) < UNTRUNCATED:
            cautions.others.append(
                f"The job truncates the distribution of ground motion at {sigmas:g} standard "
                "deviations, which lowers rare motions. As we recall, the guide allows no "
                "truncation."
            )
        return cautions.attach(table[COLUMNS], to_confirm(GUIDE))


def performance_based_motion(curve: Curve) -> float:
    common, rare = (curve.motion(1 / years) for years in RETURN_PERIODS)
    A = rare / common
    return common * max(1, 0.6 * A**0.8, 0.45 * A)
