"""Evaluate a ground-motion model, ours or the engine's, on arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .engine.evaluation import evaluate
from .engine.gsim_spec import GMPE, load_all
from .engine.imts import measures
from .engine.trial_ruptures import needs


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
    [model] = load_all(gsim)
    return _ground_motions(model, measures(imts), inputs)


def _ground_motions(gsim: GMPE, imts: Sequence[str], inputs: Mapping[str, ArrayLike]) -> Motions:
    if missing := [name for name in needs(gsim) if name not in inputs]:
        raise ValueError(f"{type(gsim).__name__} needs {', '.join(missing)}")
    arrays = dict(zip(inputs, np.broadcast_arrays(*map(np.asarray, inputs.values())), strict=True))
    shape = np.shape(arrays["mag"])
    rows = {name: arrays[name].ravel() for name in needs(gsim)}
    out = evaluate(gsim, imts, rows)
    np.exp(out[0], out=out[0], where=np.array([imt != "MMI" for imt in imts])[:, None])
    return Motions(*out.reshape(4, len(imts), *shape))
