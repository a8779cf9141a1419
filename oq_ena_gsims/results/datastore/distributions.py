"""The distribution of ground motion that a job gave each rupture, under a ground-motion model."""

import copy
import warnings
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from openquake.baselib.general import DictArray
from openquake.hazardlib import site_amplification
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.gsim.base import GMPE
from scipy.special import ndtr

from ...core.relation import Relation
from ...engine.evaluation import new_context_maker, told_apart
from .job import FinishedJob, amplification_function
from .refusals import NoShares


class Lognormal(NamedTuple):
    """The distribution of one intensity measure for each of some ruptures, or a part of it."""

    #: 1, except in a collapsed set, a mixture model, or a model with branches inside it.
    weight: float
    #: For each rupture. MMI is normal, so there these are of the intensity itself.
    ln_median: np.ndarray
    sigma: np.ndarray

    def epsilons(self, ln_levels: np.ndarray) -> np.ndarray:
        """How many sigmas each level is above each rupture's median.

        :param ln_levels: from `logarithms`
        :returns: an array of (levels, ruptures)
        """
        with np.errstate(divide="ignore", invalid="ignore"):  # a model may have no sigma
            return (ln_levels[:, None] - self.ln_median) / self.sigma


def logarithms(imt: str, levels: np.ndarray) -> np.ndarray:
    """Levels on the scale of a model's mean.

    :param imt: the intensity measure
    :param levels: in its unit, such as g
    :returns: their natural logarithms, or for MMI the levels themselves
    """
    return levels if imt == "MMI" else np.log(levels)


def distributions(
    job: FinishedJob, region: str, gsim: GMPE, ctx: np.recarray
) -> list[list[Lognormal]]:
    """Evaluate a ground-motion model as the job did, with its conversion of components.

    :param job: a classical job
    :param region: the ruptures' tectonic region
    :param gsim: the model
    :param ctx: a context in order of magnitude
    :returns: for each of the job's intensity measures, the parts of the distribution
    """
    maker = context_maker(job, region, [gsim])
    # A model may write in its context, and one that is not ours may take only one magnitude.
    by_magnitude: list[Any] = [ctx.copy()]
    if not isinstance(gsim, Relation):
        by_magnitude = np.split(by_magnitude[0], np.flatnonzero(np.diff(ctx["mag"])) + 1)
    try:
        # Its warnings are those that the job gave. `told_apart` is from another job's tables.
        with told_apart(gsim), warnings.catch_warnings(action="ignore"):
            # Before engine 3.25, a table keeps only the magnitudes that it was last set up for.
            if hasattr(gsim, "set_tables"):
                gsim.set_tables(maker.mags, maker.imtls)
            mean, sigma = maker.get_mean_stds(by_magnitude, split_by_mag=False)[:2, 0].copy()
    except Exception as error:  # the engine's classes raise whatever their code runs into
        raise NoShares(
            f"{type(gsim).__name__} fails here on the stored ruptures "
            f"({type(error).__name__}: {error}){job.other_engine()}"
        ) from error
    # The cases of the engine's `set_poes`, in its order.
    if job.has_kernel:
        parts = [(1.0, mean, sigma)]
    elif hasattr(gsim, "weights_signs"):
        total = sum(weight for weight, _ in gsim.weights_signs)
        parts = [(w / total, mean + sign * gsim.adj, sigma) for w, sign in gsim.weights_signs]
    elif mixture := getattr(gsim, "mixture_model", None):
        pairs = zip(mixture["weights"], mixture["factors"], strict=True)
        parts = [(weight, mean, sigma * factor) for weight, factor in pairs]
    elif hasattr(gsim, "weights"):
        inner = [distributions(job, region, each, ctx) for each in gsim.gsims]
        return [
            [
                part._replace(weight=weight * part.weight)
                for weight, own in zip(gsim.weights, by_model, strict=True)
                for part in own
            ]
            for by_model in zip(*inner, strict=True)
        ]
    else:
        parts = [(1.0, mean, sigma)]
    return [[Lognormal(w, a[m], b[m]) for w, a, b in parts] for m in range(len(job.imts))]


def chances(
    job: FinishedJob, m: int, levels: np.ndarray, part: Lognormal, ctx: np.recarray
) -> np.ndarray:
    """Each rupture's probability of exceeding some levels, with the job's truncation.

    :param job: a classical job
    :param m: the intensity measure's place among the job's
    :param levels: in its unit, such as g
    :param part: from `distributions`
    :param ctx: the ruptures' context
    :returns: an array of (levels, ruptures), times the part's weight
    """
    imt, truncation = job.imts[m], max(getattr(job.settings, "truncation_level", 99), 1e-9)
    tail = ndtr(-truncation)
    if job.has_kernel:  # which lays its grid between the lowest and the highest level
        with_ends = DictArray({imt: logarithms(imt, np.r_[levels, job.rock_levels[m, [0, -1]]])})
        maker = SimpleNamespace(loglevels=with_ends, phi_b=1 - tail, oq=_settings(job))
        both = np.array([[part.ln_median], [part.sigma]])
        return site_amplification.get_poes_site(both, maker, ctx).T[:-2]
    epsilons = part.epsilons(logarithms(imt, levels)).ravel()
    # The normal distribution is most of a report's work, and truncation spares most of it.
    inside = np.flatnonzero(abs(epsilons) < truncation)
    chance = (epsilons <= -truncation) * float(part.weight)
    chance[inside] = (ndtr(-epsilons[inside]) - tail) * (part.weight / (1 - 2 * tail))
    return chance.reshape(len(levels), len(part.ln_median))


def context_maker(job: FinishedJob, region: str, gsims: Sequence[GMPE]) -> ContextMaker:
    """The engine's evaluator of ground-motion models, with a job's settings.

    :param job: a classical job
    :param region: a tectonic region of the job
    :param gsims: the models
    :returns: one that is made once while the job is open
    """
    key = ("maker", region, *map(id, gsims))  # it keeps the models, so no others take their ids

    def make() -> ContextMaker:
        with told_apart(*gsims):  # it looks models up by their text, which must be as in use
            return new_context_maker(gsims, _settings(job), region)

    return job.keep(key, make)


def _settings(job: FinishedJob) -> Any:
    """As the engine's `read_cmakers` prepares them."""

    def prepare() -> Any:
        settings = copy.copy(job.settings)
        magnitudes = job.store["source_mags"].items()
        settings.mags_by_trt = {region: list(data.asstr()[:]) for region, data in magnitudes}
        settings.af = None
        if job.has_kernel:
            settings.af = amplification_function().from_dframe(job.amplification())
        return settings

    return job.keep("settings", prepare)
