"""Evaluate a ground-motion model, ours or the engine's, on arrays."""

from collections.abc import Sequence
from typing import NamedTuple

from .engine.installed import loading

with loading(__name__):
    import numpy as np
    from numpy.typing import ArrayLike

    from .engine.evaluation import evaluate
    from .engine.gsim_spec import GMPE, load_all
    from .engine.imts import measures
    from .engine.input_names import ENGINE_INPUTS, broadcast, check_input_names
    from .engine.trial_ruptures import needs

__all__ = ["Motions", "ground_motions"]


class Motions(NamedTuple):
    """What `ground_motions` returns.

    The first axis of each array is the intensity measure. The other axes are those of the inputs.

    :param median: in g, or cm/s for PGV
    :param sigma: the total standard deviation, in natural-log units
    :param tau: the between-event standard deviation, in natural-log units. It is zero for a
        ground-motion model that gives only the total.
    :param phi: the within-event standard deviation, likewise
    """

    median: np.ndarray
    sigma: np.ndarray
    tau: np.ndarray
    phi: np.ndarray


def ground_motions(
    gsim: GMPE | str, imts: str | float | Sequence[str | float], **inputs: ArrayLike
) -> Motions:
    """Compute a ground-motion model's median and standard deviations.

    The inputs are not checked against their ranges: `oq_ena_gsims.scenarios.predict` does that.

    :param gsim: a ground-motion model of ours or the engine's, as an instance or a class name.
        Options follow the name as on the command line: `"ENA_FrankelEtAl1996:site=hard_rock"`
    :param imts: one or more intensity measures, such as `"PGA"`, `"SA(0.2)"`, `"0.2s"` or `"5Hz"`.
        A number is a period in seconds
    :param inputs: numbers or arrays that broadcast against each other, under the engine's names:
        `mag`; distances and depths such as `rjb` and `ztor`, in km; `rake` and `dip`, in degrees;
        `vs30`, in m/s. Those of the engine's inputs that the model does not read are ignored
    :returns: the `Motions`, with a row for each intensity measure
    :raises ValueError: if an input that the ground-motion model needs is missing, or a keyword is
        not one of the engine's inputs

    >>> motions = ground_motions("ENA_ToroEtAl1997", ["PGA", "SA(1.0)"], mag=6.5, rjb=[20, 100])
    >>> motions.median.round(3).tolist()
    [[0.254, 0.031], [0.13, 0.027]]
    """
    [model], names = load_all([gsim]), measures(imts)
    if not names:
        raise ValueError("give an intensity measure, such as PGA")
    check_input_names([model], inputs, ENGINE_INPUTS)
    if missing := [name for name in needs(model) if name not in inputs]:
        raise ValueError(f"{type(model).__name__} needs {', '.join(missing)}")
    arrays = broadcast(inputs)
    out = evaluate(model, names, {name: arrays[name].ravel() for name in needs(model)})
    np.exp(out[0], out=out[0], where=np.array([imt != "MMI" for imt in names])[:, None])
    return Motions(*out.reshape(4, len(names), *arrays["mag"].shape))
