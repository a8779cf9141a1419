"""The risk-targeted ground motion of ASCE 7, chapter 21."""

import math
from collections.abc import Iterator
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr, ndtri

from ...engine.gsim_assumptions import HARD_ROCK, component
from ...words import listed
from ..arguments import check_flag
from ..datastore import FinishedJob, ImtChoice, JobLike, SiteChoice, open_job
from ..gsims_used import trees_at, used_branches
from .cautions import Cautions, to_confirm
from .curve import Curve, Unreached
from .from_curves import apply_formulas

#: A 1% chance of collapse in 50 years, and a 2% chance of exceedance, as annual rates.
COLLAPSE_RATE, UNIFORM_RATE = -math.log(0.99) / 50, -math.log(0.98) / 50
#: The chance that a structure collapses at the motion that it is designed to.
COLLAPSE_AT_DESIGN = 0.1
#: From the average horizontal motion to that in the direction of greatest motion, by period in
#: seconds. They are those of the 2010 and 2016 editions, and are linear in between.
DIRECTION_FACTORS = {0.2: 1.1, 1.0: 1.3, 5.0: 1.5}
#: The least deterministic motions on rock, in g: at 0.2 s, and at 1 s.
LEAST_SS, LEAST_S1 = 1.5, 0.6
#: How far the motion may depend on the curve beyond its levels.
UNDECIDED = 0.01
COLUMNS = ["site", "lon", "lat", "imt", "level", "level_2475", "risk_coefficient"]
COLUMNS += ["direction_factor", "unit", "period"]


def risk_targeted_spectrum(
    job: JobLike,
    *,
    beta: float = 0.6,
    maximum_direction: bool = False,
    sites: SiteChoice = None,
    imts: ImtChoice = None,
) -> pd.DataFrame:
    """The motion of ASCE 7 that gives a structure a 1% chance of collapse in 50 years.

    The standard's deterministic limit is not applied. With amplification by convolution, it is of
    the hazard on soil. Confirm the formulas in your own copy of the standard.

    :param job: a job, as for :func:`open_job`
    :param beta: the standard deviation of the logarithm of the structure's capacity. The maps of
        ASCE 7-10 used 0.8
    :param maximum_direction: whether to multiply both motions by the factors to the direction of
        greatest motion: 1.1 up to 0.2 s, 1.3 at 1 s and 1.5 from 5 s
    :param sites: numbers or names. Left out, they are all
    :param imts: such as `PGA`, `SA(0.2)`, `5Hz` or 0.2 (seconds). Left out, they are all
    :returns: a row for each site and intensity measure: `site`, `lon`, `lat`, `imt`; `level`, the
        risk-targeted motion; `level_2475`, the motion with a 2% chance in 50 years; their ratio,
        `risk_coefficient`; the `direction_factor` that both include; their `unit`; and `period`
        (s). A value is NaN if the job's levels do not reach far enough.
        `attrs["notes"]` has cautions
    """
    check_beta(beta)
    formulas = {
        "level": partial(risk_targeted_motion, beta=float(beta)),
        "level_2475": partial(Curve.motion, annual_rate=UNIFORM_RATE),
    }
    check_flag("maximum_direction", maximum_direction)
    with open_job(job) as job:
        cautions = Cautions(job, "the risk-targeted motion")
        table = apply_formulas(job, sites, imts, formulas, cautions)  # type: ignore[arg-type]
        table["risk_coefficient"] = table["level"] / table["level_2475"]
        is_spectral = table["imt"].str.match(r"PGA$|SA\(")
        factor = np.interp(
            table["period"], list(DIRECTION_FACTORS), list(DIRECTION_FACTORS.values())
        )
        factor = pd.Series(factor).where(is_spectral)
        cautions.others += _deterministic_limit(table, factor, cautions)
        if maximum_direction:
            _check_component(job, sites)
            if others := list(table.loc[~is_spectral, "imt"]):
                cautions.others.append(
                    f"The standard has no direction factor for {listed(others)}."
                )
        table["direction_factor"] = factor if maximum_direction else 1.0
        for name in formulas:
            table[name] *= table["direction_factor"]
        direction = "include" if maximum_direction else "leave out"
        method = (
            f"The structure's capacity has a logarithmic standard deviation of {beta:g}. The "
            f"motions {direction} the standard's factors to the direction of greatest motion."
        )
        if "PGA" in set(table["imt"]):
            method += " The standard's own PGA is not risk-targeted."
        return cautions.attach(table[COLUMNS], method, to_confirm("ASCE 7"))


def check_beta(beta: float) -> None:
    if isinstance(beta, bool) or not isinstance(beta, Real) or not 0.1 <= float(beta) <= 1.5:
        raise ValueError(f"beta is from 0.1 to 1.5, such as 0.6 or 0.8: not {beta!r}")


def risk_targeted_motion(curve: Curve, beta: float) -> float:
    """It is known if the least and the most that the curve can be beyond its levels agree."""
    if len(curve.levels) < 2 or curve.rates[0] <= COLLAPSE_RATE:
        raise Unreached("lower")
    if curve.rates[-1] >= COLLAPSE_RATE:
        raise Unreached(curve.lacks_at_the_top)
    least, on, back = (_solve(x, beta) for x in (curve, curve.carried_on(), curve.carried_back()))
    if on * back > (1 + UNDECIDED) * least**2:
        raise Unreached(curve.lacks_at_the_top if on > back else "lower")
    return on * back / least


def _solve(curve: Curve, beta: float) -> float:
    x, y = np.log(curve.levels), np.log(curve.rates)
    ln_median = brentq(
        lambda mu: _collapse_rate(x, y, mu, beta) - COLLAPSE_RATE, x[0] - 9 * beta, x[-1] + 9 * beta
    )
    return math.exp(ln_median + beta * ndtri(COLLAPSE_AT_DESIGN))


def _collapse_rate(x: np.ndarray, y: np.ndarray, mu: float, beta: float) -> float:
    """The integral of the hazard times the density of a capacity whose ln median is `mu`.

    `x` and `y` are ln level and ln rate. The rate is held before the first level, and is zero after
    the last. Each straight piece has a closed form.
    """
    k = -np.diff(y) / np.diff(x)
    low, high = ((each - mu) / beta + k * beta for each in (x[:-1], x[1:]))
    # In logarithms, since on a steep piece a huge factor multiplies a tiny tail.
    scale = y[:-1] + k * (x[:-1] - mu) + (k * beta) ** 2 / 2
    pieces = np.exp(scale + log_ndtr(-low)) * -np.expm1(log_ndtr(-high) - log_ndtr(-low))
    return float(pieces.sum() + math.exp(y[0]) * ndtr((x[0] - mu) / beta))


def _deterministic_limit(
    table: pd.DataFrame, factor: pd.Series, cautions: Cautions
) -> Iterator[str]:
    """The limit is itself at least the `LEAST_SS` and `LEAST_S1`, or 0.8 of them on hard rock."""
    vs30 = table["site"].map(cautions.job.sites().set_index("site")["vs30"])
    period = table["period"].clip(lower=1e-3)
    least = np.minimum(LEAST_SS * np.minimum(0.4 + 7.5 * period, 1), LEAST_S1 / period)
    is_over = table["level"] * factor > least * np.where(vs30 > HARD_ROCK, 0.8, 1)
    if (mapped := factor.notna() & (period >= 0.2)).any():  # the maps start at 0.2 s
        is_over &= mapped
    if is_over.any():
        yield (
            "The standard's deterministic limit is not applied, and it might govern "
            f"{listed(table.loc[is_over, 'imt'])}{cautions.at(table.loc[is_over, 'site'].unique())}"
            ". The standard's value may then be lower."
        )


def _check_component(job: FinishedJob, sites: SiteChoice) -> None:
    trees = trees_at(job, sites) if job.is_classical else []
    used = {component(each.layer) for tree in trees for each in used_branches(tree)}
    if others := sorted(used - {"average"}):
        raise ValueError(
            "the factors to the direction of greatest motion are for the average horizontal "
            f"component, but a ground-motion model of the job gives the {listed(others)} one"
        )
