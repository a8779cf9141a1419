"""The design results by the names that `oq-ena design` and the report give them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...engine.imts import period
from ...words import listed
from ..arguments import PeriodChoice
from ..contributions import Progress
from ..datastore import FinishedJob, SiteChoice
from ..datastore.refusals import NoShares
from .conditional import conditional_spectrum
from .curve import NoPeriods
from .earthquakes import high_low_frequency_earthquakes
from .performance_based import performance_based_spectrum
from .risk_targeted import check_beta, risk_targeted_spectrum


class Kind(NamedTuple):
    #: Its name is also that of the CSV file.
    function: Callable[..., pd.DataFrame]
    title: str
    #: The columns to show a reader, with their headings.
    headings: Mapping[str, str]
    #: The arguments of `design_tables` that it takes.
    takes: tuple[str, ...] = ()


KINDS = {
    "risk-targeted": Kind(
        risk_targeted_spectrum,
        "Risk-targeted spectrum (ASCE 7)",
        {
            "imt": "Intensity measure",
            "level": "Risk-targeted motion",
            "level_2475": "2% in 50 years",
            "risk_coefficient": "Risk coefficient",
            "direction_factor": "Direction factor",
            "unit": "Unit",
        },
        ("beta", "maximum_direction"),
    ),
    "performance-based": Kind(
        performance_based_spectrum,
        "Performance-based spectrum (Regulatory Guide 1.208)",
        {
            "imt": "Intensity measure",
            "level": "Performance-based motion",
            "level_10000": "At 1e-4 a year",
            "level_100000": "At 1e-5 a year",
            "design_factor": "Design factor",
            "unit": "Unit",
        },
    ),
    "conditional": Kind(
        conditional_spectrum,
        "Conditional mean spectrum (Lin et al. 2013)",
        {
            "conditioning_imt": "Given",
            "return_period": "Return period (years)",
            "imt": "Intensity measure",
            "level": "Conditional mean (g)",
            "sigma": "Sigma (natural log)",
            "uniform_level": "Uniform hazard (g)",
        },
        ("imt", "return_periods", "progress"),
    ),
    "controlling-earthquakes": Kind(
        high_low_frequency_earthquakes,
        "High- and low-frequency controlling earthquakes (Regulatory Guide 1.208)",
        {
            "return_period": "Return period (years)",
            "band": "Frequency",
            "mag": "Magnitude",
            "distance": "Distance (km)",
            "distant_share": "Share from beyond 100 km",
            "distant_only": "From beyond 100 km alone",
            "level": "Mean motion of the band (g)",
        },
        ("return_periods", "progress"),
    ),
}


def check_options(
    kinds: Sequence[str],
    beta: float | None = None,
    maximum_direction: bool = False,
    conditioning_imt: str | float | None = None,
) -> None:
    """Refuse what `design_tables` would refuse whatever the job."""
    if unknown := [kind for kind in kinds if kind not in KINDS]:
        raise ValueError(f"there is no design result {unknown[0]!r}: they are {listed(KINDS)}")
    if (beta is not None or maximum_direction) and "risk-targeted" not in kinds:
        raise ValueError("beta and the maximum direction are for the risk-targeted spectrum")
    if conditioning_imt is not None and "conditional" not in kinds:
        raise ValueError("a conditioning intensity measure is for the conditional spectrum")
    if beta is not None:
        check_beta(beta)


def design_tables(
    job: FinishedJob,
    kinds: Sequence[str],
    *,
    sites: SiteChoice = None,
    return_periods: PeriodChoice = None,
    beta: float | None = None,
    maximum_direction: bool = False,
    conditioning_imt: str | float | None = None,
    progress: Progress | None = None,
    skipped: list[str] | None = None,
) -> dict[str, pd.DataFrame]:
    """Several design results of one job. An option that none of them takes is refused.

    :param job: an open job
    :param kinds: keys of `KINDS`
    :param sites: numbers or names. Left out, they are all
    :param return_periods: in years, for those that take them
    :param beta: as for `risk_targeted_spectrum`
    :param maximum_direction: likewise
    :param conditioning_imt: for the conditional spectrum. Left out, the job's SA nearest 1 s
    :param progress: called with the number of ruptures done, and their total
    :param skipped: if given, a kind that the job cannot give is left out, and the reason added here
    :returns: each kind's table
    """
    kinds = [kinds] if isinstance(kinds, str) else kinds
    check_options(kinds, beta, maximum_direction, conditioning_imt)
    if conditioning_imt is not None:
        job.chosen_imts([conditioning_imt])  # for its refusal, which is then never skipped
    else:
        spectral = [imt for imt in job.imts if imt.startswith("SA(")] or job.imts
        conditioning_imt = min(spectral, key=lambda imt: abs(math.log(period(imt) or 1e-3)))
    given: dict[str, Any] = {"beta": beta, "maximum_direction": maximum_direction}
    given |= {"imt": conditioning_imt, "return_periods": return_periods, "progress": progress}
    tables = {}
    for name in (name for name in KINDS if name in kinds):
        own = {key: given[key] for key in KINDS[name].takes if given[key] is not None}
        try:
            tables[name] = KINDS[name].function(job, sites=sites, **own)
        except (NoShares, NoPeriods) as error:
            if skipped is None:
                raise
            skipped.append(f"{KINDS[name].title}: not given, since {error}.")
    return tables
