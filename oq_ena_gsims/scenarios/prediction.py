"""Medians and sigmas for scenarios, with what was assumed and what lies outside a range."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..engine import models
from ..engine.measures import measures, unit
from ..engine.models import GMPE, has_parts, needs
from ..files.inputs import INPUTS, first_fault
from ..motions import Motions, ground_motions
from .assumptions import assumptions_for, derive
from .remarks import Remark, remarks

#: The columns that a prediction adds. tau and phi appear when a model gives them.
RESULT_COLUMNS = ("model", "imt", "median", "unit", "sigma", "tau", "phi", "in_range", "note")


class Prediction(NamedTuple):
    """One model's results for some scenarios."""

    label: str
    motions: Motions
    has_parts: bool
    #: Each distinct (in_range, note), and for each scenario the index of its own.
    remarks: list[tuple[str, str]]
    remark: np.ndarray


def inputs_used(gsims: Sequence[GMPE], given: Collection[str]) -> list[str]:
    """Those of the given inputs that some model reads, by itself or through an assumption."""
    used = set()
    for gsim in gsims:
        assumptions = assumptions_for(models.label(gsim), needs(gsim), given)
        used |= {*needs(gsim), *(name for each in assumptions for name in each.needs)}
    return [name for name in given if name in used]


def evaluate(gsim: GMPE, imts: Sequence[str], given: Mapping[str, Any]) -> Prediction:
    """A model's results for columns of one length, in which the inputs it reads are checked."""
    label = models.label(gsim)
    assumptions = assumptions_for(label, needs(gsim), given)
    columns = {**given, **derive(assumptions, given)}
    motions = ground_motions(gsim, imts, **{name: columns[name] for name in needs(gsim)})

    possible = [
        *remarks(gsim, imts, columns),
        *(Remark(True, f"assumed {a.words}") for a in assumptions),
    ]
    codes = np.zeros(len(columns["mag"]), int)  # a bit for each remark
    for bit, each in enumerate(possible):
        codes |= np.left_shift(each.where, bit, dtype=int)
    distinct, index = np.unique(codes, return_inverse=True)
    inside = "yes" if hasattr(gsim, "VALID_RANGE") else "unknown"
    texts = []
    for code in distinct:
        made = [each for bit, each in enumerate(possible) if code >> bit & 1]
        in_range = "no" if any(each.is_outside for each in made) else inside
        texts.append((in_range, "; ".join(each.words for each in made)))
    return Prediction(label, motions, has_parts(gsim), texts, index)


def constants(gsims: Sequence[GMPE], inputs: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Inputs that were given by name, checked. Anything else given so would be ignored."""
    known = {*INPUTS, *(name for gsim in gsims for name in needs(gsim))}
    for name in inputs.keys() - known:
        is_option = any(name in getattr(gsim, "options", ()) for gsim in gsims)
        hint = (
            "It is an option: give it to the model"
            if is_option
            else f"They are {', '.join(sorted(known))}"
        )
        raise ValueError(f"{name} is not an input. {hint}")
    return {name: checked(name, value) for name, value in inputs.items()}


def checked(name: str, values: Any) -> np.ndarray:
    try:
        numbers = np.atleast_1d(np.asarray(values, float))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a number: {error}") from None
    if fault := first_fault(name, numbers):
        place = f", scenario {fault[0] + 1}" if len(numbers) > 1 else ""
        raise ValueError(f"{name}{place}: {fault[1]}")
    return numbers


def apart_from_results(names: Sequence[Any]) -> list[Any]:
    """The user's column names, with `input_` before any that a result would hide."""
    renamed: list[Any] = []
    for name in names:
        if name in RESULT_COLUMNS or name in renamed:
            while name in (*RESULT_COLUMNS, *renamed, *names):
                name = f"input_{name}"
        renamed.append(name)
    return renamed


def predict(
    gsims: GMPE | str | Sequence[GMPE | str],
    imts: str | Sequence[str],
    scenarios: pd.DataFrame | Mapping[str, Any] | None = None,
    **inputs: Any,
) -> pd.DataFrame:
    """A row for each scenario, model and measure.

    `gsims` are models or their names, ours or the engine's. `imts` are such as `PGA`, `SA(0.2)`,
    `0.2s` or `5Hz`. The scenarios' inputs have the engine's names, and come from a table, from
    keywords, or both. The table's columns are kept, and then come `model`, `imt`, `median`, `unit`,
    `sigma`, `in_range` (yes, no, or unknown for the engine's classes) and `note`.
    """
    chosen = models.load_all(gsims)
    imts = measures(imts)
    columns = dict(scenarios.items()) if scenarios is not None else {}
    if twice := columns.keys() & inputs.keys():
        raise ValueError(f"{', '.join(twice)} is given both as a column and by itself")
    indexes = [x.index for x in (columns | inputs).values() if isinstance(x, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise ValueError("the inputs are pandas Series with different indexes: align them first")
    columns |= constants(chosen, inputs)
    used = {name: checked(name, columns[name]) for name in inputs_used(chosen, columns)}
    arrays = np.broadcast_arrays(*(np.atleast_1d(value) for value in columns.values()))
    table = pd.DataFrame(dict(zip(apart_from_results(list(columns)), arrays, strict=True)))
    given = dict(zip(columns, arrays, strict=True))
    given |= {name: np.broadcast_to(values, len(table)) for name, values in used.items()}

    parts = []
    for gsim in chosen:
        result = evaluate(gsim, imts, given)
        in_range, note = np.array(result.remarks, object)[result.remark].T
        for imt, median, sigma, tau, phi in zip(imts, *result.motions, strict=True):
            if not result.has_parts:
                tau = phi = np.nan
            values = result.label, imt, median, unit(imt), sigma, tau, phi, in_range, note
            parts.append(table.assign(**dict(zip(RESULT_COLUMNS, values, strict=True))))
    every = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
    return every if any(map(has_parts, chosen)) else every.drop(columns=["tau", "phi"])
