"""Call a model on rows of inputs, in the contexts that it expects."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from openquake.baselib.performance import Monitor
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import IMT, from_string

from ..core.periods import kind
from ..core.relation import Relation
from .gmpe_table import own_periods
from .layers import unwrap


class UnsupportedMeasure(ValueError):
    """One of the engine's classes does not give a measure."""


def new_context_maker(gsims: Sequence[GMPE], settings: Any, region: str = "*") -> ContextMaker:
    """The engine's `ContextMaker`, with a monitor of its own.

    The default one is shared, and grows with every maker. Each later job would copy it to workers.
    """
    return ContextMaker(region, list(gsims), settings, Monitor())


def evaluate(gsim: GMPE, imts: Sequence[str], rows: Mapping[str, np.ndarray]) -> np.ndarray:
    """The engine's (4, measures, rows), by the quickest way that the model allows."""
    if isinstance(gsim, Relation):  # ours take any mixture of rows in one call
        out = np.zeros((4, len(imts), len(rows["mag"])))
        ctx = np.rec.fromarrays(list(rows.values()), dtype=[(name, float) for name in rows])
        gsim.compute(ctx, [from_string(imt) for imt in imts], *out)
        return out
    for imt in map(from_string, imts):  # its table would answer with SA at that period
        if imt.period and _is_undeclared(gsim, imt):
            raise UnsupportedMeasure(f"{type(gsim).__name__} does not give {imt}")
    return through_the_engine(gsim, imts, rows)


def through_the_engine(
    gsim: GMPE, imts: Sequence[str], rows: Mapping[str, np.ndarray]
) -> np.ndarray:
    """The engine's (4, measures, rows), from `ContextMaker` with a call for each rupture."""
    try:
        with told_apart(gsim):
            return _by_rupture(gsim, imts, rows)
    except Exception as error:  # the engine's classes raise whatever their code runs into
        if isinstance(gsim, Relation):
            raise
        raise _explained(gsim, imts, error) from error


@contextmanager
def told_apart(*gsims: GMPE) -> Iterator[None]:
    """While it lasts, each table in some models gives its own values.

    The engine caches them under the model's text, which may hold only the file's base name. It
    would answer from another folder's table, or from a file that has since been rewritten.
    """
    texts = [(table, table._toml) for gsim in gsims for table in unwrap(gsim).tables()]
    for table, _ in texts:
        # The cache keeps the instance alive, so no other can take its id.
        table._toml = f"{table!r}\n# {id(table)}"
    try:
        yield
    finally:
        for table, text in texts:
            table._toml = text


def _by_rupture(gsim: GMPE, imts: Sequence[str], rows: Mapping[str, np.ndarray]) -> np.ndarray:
    of_rupture = np.column_stack([rows[k] for k in {"mag", *gsim.REQUIRES_RUPTURE_PARAMETERS}])
    rupture = np.unique(of_rupture, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(rupture, kind="stable")
    magnitudes = [f"{mag:.2f}" for mag in np.unique(rows["mag"])]  # a GMPETable asks for these
    settings = {"imtls": {imt: [0] for imt in imts}, "mags": magnitudes}
    maker = new_context_maker([gsim], settings)
    ctx = maker.new_ctx(len(order))
    for name in set(rows) & set(ctx.dtype.names):
        ctx[name] = rows[name][order]
    ruptures = np.split(ctx, np.flatnonzero(np.diff(rupture[order])) + 1)
    results = maker.get_mean_stds(ruptures, split_by_mag=False)[:, 0]
    measures = [maker.imts.index(from_string(imt)) for imt in imts]  # the engine may reorder them
    out = np.empty((4, len(imts), len(order)))
    out[:, :, order] = results[:, measures]
    return out


def _is_undeclared(gsim: GMPE, imt: IMT) -> bool:
    """Wrappers declare no measures, and so rule none out."""
    declared = {each.__name__ for each in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES}
    return bool(declared) and kind(imt) not in declared


def _explained(gsim: GMPE, imts: Sequence[str], error: Exception) -> ValueError:
    name = type(gsim).__name__
    if isinstance(error, KeyError) and isinstance(error.args[0], IMT):
        return UnsupportedMeasure(f"{name} does not give {error.args[0]}")
    for imt in map(from_string, imts):
        periods = own_periods(gsim) or [imt.period]
        in_table = kind(imt) != "SA" or min(periods) <= imt.period <= max(periods)
        if _is_undeclared(gsim, imt) or not in_table:
            return UnsupportedMeasure(f"{name} does not give {imt}")
    return ValueError(f"The engine's {name} failed: {type(error).__name__}: {error}")
