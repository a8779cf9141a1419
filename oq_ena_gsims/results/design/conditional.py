"""The conditional spectrum of Lin et al. 2013, over every rupture and ground-motion branch."""

from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd

from ...engine.correlation import LONGEST, correlation
from ...engine.imts import period
from ...words import listed
from ..arguments import PeriodChoice
from ..contributions import Progress, SiteHazard, by_site
from ..datastore import ImtChoice, JobLike, SiteChoice, open_job
from .cautions import Cautions
from .curve import LEVELS, NoPeriods
from .from_ruptures import design_levels

COLUMNS = ["site", "lon", "lat", "conditioning_imt", "return_period", "imt", "level", "sigma"]
COLUMNS += ["uniform_level", "unit"]
CORRELATION = (
    "The correlation between periods is that of Baker and Jayaram 2008. It was fitted to western "
    "records, whose spectra peak at longer periods than eastern ones."
)


def conditional_spectrum(
    job: JobLike,
    *,
    imt: str | float,
    return_periods: PeriodChoice = None,
    sites: SiteChoice = None,
    imts: ImtChoice = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The spectrum to expect, given the uniform hazard motion at one period.

    Each rupture and branch is weighted by its rate of exceeding that motion, as in
    :func:`disaggregation`. With amplification by convolution, it is of the hazard on rock.

    :param job: a classical or disaggregation job of few sites, as for :func:`open_job`
    :param imt: the conditioning intensity measure: PGA, or SA at one of the job's periods
    :param return_periods: in years. Left out, they are the job's, or else 475, 2,475 and 10,000
    :param sites: numbers or names. Left out, they are all
    :param imts: the spectrum's intensity measures. Left out, the job's PGA and SA up to 10 s
    :param progress: called with the number of ruptures done, and their total
    :returns: a row for each site, return period and intensity measure: `site`, `lon`, `lat`,
        `conditioning_imt`, `return_period`, `imt`; `level`, the conditional mean of the logarithm,
        in g; its standard deviation `sigma`, in natural logarithms; `uniform_level`, the uniform
        hazard in g; `unit`; and `period` (s). A value is NaN if the job's levels do not reach far
        enough. `attrs["notes"]` has cautions
    """
    if imt is None or np.ndim(imt):
        raise ValueError(f"imt is one intensity measure, such as 'SA(1.0)': not {imt!r}")
    with open_job(job) as job:
        try:
            [given] = job.places_of([imt])
        except ValueError as error:
            raise ValueError(f"{error}. A conditioning period must be in {LEVELS}") from None
        wanted = [m for m in job.places_of(imts) if imts is not None or _is_spectral(job.imts[m])]
        if others := [job.imts[m] for m in (given, *wanted) if not _is_spectral(job.imts[m])]:
            raise NoPeriods(
                f"the correlation is known for PGA and SA up to {LONGEST:g} s, and not {others[0]}"
            )
        cautions, parts = Cautions(job, "the conditioning motion"), []
        found = design_levels(job, sites, [given], return_periods, cautions, progress)
        for site, periods, levels in found:
            key = ("conditional", site.row, given, levels[given].tobytes(), *wanted)
            mean, sigma, share = job.keep(
                key, partial(_moments, site, given, levels[given], wanted)
            )
            for p, years in enumerate(periods):
                keys = {"conditioning_imt": job.imts[given], "return_period": years, "unit": "g"}
                values = {"level": np.exp(mean[:, p]), "sigma": sigma[:, p]}
                values |= {"imt": np.take(job.imts, wanted), "uniform_level": levels[wanted, p]}
                parts.append(pd.DataFrame(site.place | keys | values))
            if short := [
                job.imts[m] for m, x in zip(wanted, share, strict=True) if (x < 0.999).any()
            ]:
                cautions.others.append(
                    f"At {listed(short)} the spectrum leaves out the branches that have no weight "
                    f"there, though they have some at {job.imts[given]}."
                )
        return cautions.attach(by_site(parts, COLUMNS), CORRELATION)


def _is_spectral(imt: str) -> bool:
    return imt == "PGA" or (imt.startswith("SA(") and period(imt) <= LONGEST)


def _moments(
    site: SiteHazard, given: int, levels: np.ndarray, wanted: list[int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The (wanted, levels) of ln motion's mean and sigma, and of the hazard's share in them."""
    imts = site.job.imts
    rho = {m: correlation(period(imts[m]), period(imts[given])) for m in wanted}
    # Of the weight, and of the weighted mean and mean square.
    sums = {m: np.zeros((3, len(levels))) for m in wanted}
    whole = np.zeros(len(levels))
    found = site.contributions(dict.fromkeys(wanted, np.empty(0)) | {given: levels})
    for _, group in groupby(found, lambda each: (each.ruptures, each.branch)):
        by_measure = {each.m: each for each in group}
        if (condition := by_measure.get(given)) is None or not condition.rates.any():
            continue
        some = condition.rates.any(axis=0)  # truncation leaves most ruptures no chance
        rates, chances = condition.weight * condition.rates[:, some], condition.chances
        whole += rates.sum(axis=1)
        for i, part in enumerate(condition.parts):
            w = rates * (chances[i][:, some] + 1e-300) / sum(x[:, some] + 1e-300 for x in chances)
            epsilon = part.epsilons(np.log(levels))[:, some]
            for m in by_measure.keys() & rho:
                _, ln_median, sigma = by_measure[m].parts[i]
                mean = ln_median[some] + rho[m] * epsilon * sigma[some]  # eq. 14
                square = mean**2 + (1 - rho[m] ** 2) * sigma[some] ** 2  # eq. 15
                sums[m] += [np.sum(w * x, axis=1) for x in (1, mean, square)]
    weight, mean, square = np.stack(list(sums.values()), axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean, square, share = mean / weight, square / weight, weight / whole
    variance = square - mean**2
    return mean, np.sqrt(np.where(variance < 1e-10, 0, variance)), share
