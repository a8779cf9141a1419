"""One model's motions for checked inputs, with what must be said about them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..engine import gmpe_table
from ..engine.gsim_assumptions import has_sigma_parts, states_range
from ..engine.gsim_spec import GMPE
from ..engine.input_names import check_input_names
from ..engine.layers import Layer, unwrap
from ..engine.trial_ruptures import needs
from ..files.input_limits import INPUTS, first_fault
from ..motions import Motions, ground_motions
from .geometry import assumptions_for, derive
from .notes import Remark, remarks


class Prediction(NamedTuple):
    """One model's or one tree's results, by measure and scenario. NaN stands for no motion."""

    label: str
    motions: Motions
    has_parts: bool
    #: With a first axis for the percentiles.
    percentiles: np.ndarray
    remarks: list[Remark]
    states_range: bool
    #: A branch's, by measure.
    weights: Sequence[float] = ()


def to_normal(values: np.ndarray, imt: str) -> np.ndarray:
    """Motions on the scale of their sigma: in logs, but for an intensity."""
    return values if imt == "MMI" else np.log(values)


def from_normal(values: np.ndarray, imt: str) -> np.ndarray:
    return values if imt == "MMI" else np.exp(values)


def evaluate(
    gsim: GMPE,
    imts: Sequence[str],
    given: Mapping[str, Any],
    percentiles: Sequence[float] = (),
    optional: Collection[str] = (),
) -> Prediction:
    """A model's results for columns of one length, in which the inputs it reads are checked.

    Any of the `optional` measures that it does not give are NaN.
    """
    layer = unwrap(gsim, imts)
    label = layer.spec.label
    assumptions = assumptions_for(label, needs(gsim), given)
    columns = {**given, **derive(assumptions, given)}
    rows = {name: columns[name] for name in needs(gsim)}
    said = [
        *remarks(layer, columns),
        *(Remark(True, f"assumed {a.words}", kind="assumed") for a in assumptions),
    ]
    out = np.full((4, len(imts), len(rows["mag"])), np.nan)
    # Together if it can be done, which is quicker. A MultiGMPE can fail on several measures.
    apart = imts if type(gsim).__name__ == "MultiGMPE" else optional
    together = [m for m, imt in enumerate(imts) if imt not in apart]
    for places in filter(None, [together, *([m] for m in range(len(imts)) if m not in together)]):
        some = [imts[m] for m in places]
        try:
            out[:, places], about_grid = _on_the_grid(layer, some, rows)
            said += about_grid
        except ValueError as error:
            if some[0] not in optional:
                raise
            said.append(Remark(True, str(error), imts=some))

    values = np.empty((len(percentiles), *out.shape[1:]))
    for m, imt in enumerate(imts if percentiles else ()):
        z = ndtri(np.divide(percentiles, 100))[:, None]
        values[:, m] = from_normal(to_normal(out[0, m], imt) + z * out[1, m], imt)
    return Prediction(
        label, Motions(*out), has_sigma_parts(gsim), values, said, states_range(layer)
    )


def _on_the_grid(
    layer: Layer, imts: Sequence[str], rows: dict[str, np.ndarray]
) -> tuple[np.ndarray, list[Remark]]:
    """A model's motions, with NaN where a table in it has none, and remarks on the tables."""
    inside = layer.tables(imts[0])
    edges = [edge for table in inside for edge in gmpe_table.edges(table, rows)]
    if lowest := [table.m_w[0] for table in inside if gmpe_table.is_plain(table)]:
        # The engine would fail on the whole call. It rounds magnitudes to two places.
        rows = rows | {"mag": np.maximum(rows["mag"], np.ceil(100 * max(lowest) - 1e-9) / 100)}
    out = np.array(ground_motions(layer.gsim, imts, **rows))
    for edge in edges:
        # The engine's own models on tables may carry on past the grid, or give its 1e-20.
        out[:, edge.where & (edge.is_void | (out[0] < 1e-15))] = np.nan
    return out, [Remark(edge.where, edge.words, True, imts, "grid") for edge in edges]


def constants(gsims: Sequence[GMPE], inputs: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Inputs that were given by name, checked. Anything else given so would be ignored."""
    check_input_names(gsims, inputs, INPUTS)
    return {name: checked(name, value) for name, value in inputs.items()}


def checked(name: str, values: Any) -> np.ndarray:
    try:
        numbers = np.atleast_1d(np.asarray(values, float))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a number: {error}") from None
    if fault := first_fault(name, numbers.ravel()):
        place = f", scenario {fault[0] + 1}" if numbers.size > 1 else ""
        raise ValueError(f"{name}{place}: {fault[1]}")
    return numbers
