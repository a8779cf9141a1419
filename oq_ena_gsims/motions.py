"""Evaluate a ground-motion model, ours or the engine's, on arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import IMT, from_string

from . import models
from .core.periods import kind
from .core.relation import Relation
from .measures import measures


class UnsupportedMeasure(ValueError):
    """One of the engine's classes does not give a measure."""


class Motions(NamedTuple):
    """Arrays with a first axis for the measures. Sigmas are in natural logs."""

    #: In g, or cm/s for PGV.
    median: np.ndarray
    sigma: np.ndarray
    #: Between and within events. They are zero for a model that gives only the total.
    tau: np.ndarray
    phi: np.ndarray


def ground_motions(gsim: GMPE | str, imts: str | Sequence[str], **inputs: ArrayLike) -> Motions:
    """A model's median and sigmas for measures such as `"PGA"` and `"SA(0.2)"`.

    The inputs have the engine's names, such as `mag` and `rjb`, and broadcast against each other.
    Any that the model does not need are ignored. They are not checked: `predict` does that.
    """
    [model] = models.load_all(gsim)
    return _ground_motions(model, measures(imts), inputs)


def _ground_motions(gsim: GMPE, imts: Sequence[str], inputs: Mapping[str, ArrayLike]) -> Motions:
    if missing := [name for name in models.needs(gsim) if name not in inputs]:
        raise ValueError(f"{type(gsim).__name__} needs {', '.join(missing)}")
    arrays = dict(zip(inputs, np.broadcast_arrays(*map(np.asarray, inputs.values())), strict=True))
    shape = np.shape(arrays["mag"])
    rows = {name: arrays[name].ravel() for name in models.needs(gsim)}
    if isinstance(gsim, Relation):  # ours take any mixture of rows in one call
        out = np.zeros((4, len(imts), len(rows["mag"])))
        ctx = np.rec.fromarrays(list(rows.values()), dtype=[(name, float) for name in rows])
        gsim.compute(ctx, [from_string(imt) for imt in imts], *out)
    else:
        for imt in map(from_string, imts):  # its table would answer with SA at that period
            if imt.period and _is_undeclared(gsim, imt):
                raise UnsupportedMeasure(f"{type(gsim).__name__} does not give {imt}")
        out = through_the_engine(gsim, imts, rows)
    np.exp(out[0], out=out[0], where=np.array([imt != "MMI" for imt in imts])[:, None])
    return Motions(*out.reshape(4, len(imts), *shape))


def through_the_engine(
    gsim: GMPE, imts: Sequence[str], rows: Mapping[str, np.ndarray]
) -> np.ndarray:
    """The engine's (4, measures, rows), from `ContextMaker` with a call for each rupture."""
    try:
        return _by_rupture(gsim, imts, rows)
    except Exception as error:  # the engine's classes raise whatever their code runs into
        if isinstance(gsim, Relation):
            raise
        raise _explained(gsim, imts, error) from error


def _by_rupture(gsim: GMPE, imts: Sequence[str], rows: Mapping[str, np.ndarray]) -> np.ndarray:
    of_rupture = np.column_stack([rows[k] for k in {"mag", *gsim.REQUIRES_RUPTURE_PARAMETERS}])
    rupture = np.unique(of_rupture, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(rupture, kind="stable")
    magnitudes = [f"{mag:.2f}" for mag in np.unique(rows["mag"])]  # a GMPETable asks for these
    settings = {"imtls": {imt: [0] for imt in imts}, "mags": magnitudes}
    maker = ContextMaker("*", [gsim], settings)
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
    table = getattr(gsim, "imtls", getattr(gsim, "imls", {}))  # a GMPETable's; 3.26 renames it
    for imt in map(from_string, imts):
        periods = table.get("T", [imt.period])
        in_table = kind(imt) != "SA" or min(periods) <= imt.period <= max(periods)
        if _is_undeclared(gsim, imt) or not in_table:
            return UnsupportedMeasure(f"{name} does not give {imt}")
    return ValueError(f"The engine's {name} failed: {type(error).__name__}: {error}")
