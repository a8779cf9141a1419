"""The ruptures that the engine stores for a job of few sites, and their hazard under any model."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from openquake.baselib.general import DictArray
from openquake.hazardlib.contexts import ContextMaker, read_ctx_by_grp
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.site_amplification import AmplFunction

from ...engine.evaluation import told_apart
from . import Datastore
from .realizations import BLOCK, LogicTree, SourceGroup


def has_ruptures(job: Datastore) -> bool:
    """The engine stores them for up to `max_sites_disagg` sites."""
    return "rup" in job.store and "mag" in job.store["rup"]


def ruptures(
    tree: LogicTree, row: int, model_set: int
) -> Iterator[tuple[SourceGroup, np.recarray]]:
    """Each group of a region's sources that reaches a site, and its context."""
    job = tree.job
    for number, ctx in job.keep("ruptures", lambda: read_ctx_by_grp(job.store)).items():
        group = tree.groups[number]
        if group.model_set == model_set and (here := ctx.sids == job.sitecol["sids"][row]).any():
            yield group, ctx[here]


def merged(ctx: np.recarray, gsim: GMPE) -> np.recarray:
    """One rupture for those that differ, as a model sees them, by under 2% in distance.

    It has their whole rate and their mean distance, which keeps the hazard to about 0.01%.
    """
    ctx = ctx[ctx.occurrence_rate != 0]
    rates, distances = ctx.occurrence_rate, sorted(gsim.REQUIRES_DISTANCES)
    keys = [
        np.where(np.isnan(rates), np.arange(len(ctx)), -1),
        *(ctx[name] for name in sorted({"mag", *gsim.REQUIRES_RUPTURE_PARAMETERS})),
        *(np.floor(50 * np.arcsinh(ctx[name])) for name in distances),
    ]
    group = pd.Series(rates).groupby(keys, dropna=False).ngroup().to_numpy()
    few, weights = ctx[np.unique(group, return_index=True)[1]], np.nan_to_num(rates, nan=1)
    few["occurrence_rate"] = np.bincount(group, rates)
    for name in distances:
        few[name] = np.bincount(group, weights * ctx[name]) / np.bincount(group, weights)
    return few


def exceedances(
    job: Datastore, region: str, gsims: Sequence[GMPE], ctx: Any, levels: np.ndarray
) -> Iterator[tuple[np.recarray, np.ndarray]]:
    """Parts of a context, and their (ruptures, models, measures, levels) of rates on rock.

    The rates are per investigation time. Their sum is the hazard only of independent ruptures.
    """
    maker = ContextMaker(region, list(gsims), _settings(job))
    maker.loglevels = DictArray(dict(zip(job.imts, np.log(levels), strict=True)))
    # The engine gives its probabilities in order of magnitude.
    ctx = ctx[np.argsort(ctx.mag.round(3), kind="stable")]
    step = max(1, BLOCK // (levels.size * len(gsims)))
    for part in (ctx[start : start + step] for start in range(0, len(ctx), step)):
        with told_apart(*gsims):  # from those of another job that this process has read
            poes = np.concatenate([found[0] for found in maker.gen_poes(part)])
        rates = poes * (job.years * part.occurrence_rate)[:, None, None]
        for i in np.flatnonzero(np.isnan(part.occurrence_rate)):  # probabilities, not a rate
            rates[i] = -np.log(np.polynomial.polynomial.polyval(1 - poes[i], part.probs_occur[i]))
        yield part, rates.reshape(len(part), *levels.shape, -1).transpose(0, 3, 1, 2)


def _settings(job: Datastore) -> object:
    """As the engine's `read_cmakers` prepares them."""

    def prepare() -> object:
        settings = copy.copy(job.settings)
        magnitudes = job.store["source_mags"].items()
        settings.mags_by_trt = {region: list(data.asstr()[:]) for region, data in magnitudes}
        if "amplification" in settings.inputs and settings.amplification_method == "kernel":
            settings.af = AmplFunction.from_dframe(job.amplification())
        return settings

    return job.keep("settings", prepare)
