"""Inputs that a model accepts, but that do not do what their user would think."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..simulation_inputs.hybrid import Hybrid
from ..simulation_inputs.parameters import (
    TRUNCATED,
    FiniteFault,
    Model,
    PointSource,
    TwoCorner,
    has_high_cut,
)
from ..simulation_inputs.presets import unchanged
from .finite_fault import time_step
from .finite_fault.rupture import normal_quantile
from .point_source import point_source_peaks

Warn: TypeAlias = Callable[[str], None]

#: A smaller effect on a median goes unremarked.
NOTICEABLE = 0.05
#: Up to this size, subfaults were found to move the mean motion little.
COARSEST_SUBFAULT_KM = 5.0
_SPREADS = {"stress_sd_log10", "site_half_range_log10", "spreading_exponent_sds"}


class SimulationWarning(UserWarning):
    """A warning that a simulation will run, but may not give what you intended.

    :param text: what was found, and the key to set
    """

    def __init__(self, text: str) -> None:
        super().__init__(text)


def warn(text: str) -> None:
    warnings.warn(text, SimulationWarning, stacklevel=1)  # one place, so Python shows each once


def _q_floor(model: Model, given: set[str]) -> Iterator[str]:
    if not given & {"q_at_1_hz", "q_exponent"} or "q_minimum" in given:
        return
    lowest, highest = model.q_at_1_hz * np.array([1 / model.periods_s[-1], 100]) ** model.q_exponent
    if lowest < model.q_minimum:
        where = "at every frequency up to 100 Hz"
        if highest > model.q_minimum:
            where = f"below {(model.q_minimum / model.q_at_1_hz) ** (1 / model.q_exponent):.3g} Hz"
        yield (
            f"The preset's q_minimum = {model.q_minimum:g} replaces your Q of "
            f"{model.q_at_1_hz:g} f^{model.q_exponent:g} {where}. Set q_minimum = 0 for yours "
            "alone."
        )


def _two_high_cuts(model: Model, plain: Model, given: set[str]) -> Iterator[str]:
    if model.fmax_hz < plain.fmax_hz and model.kappa_s and "kappa_s" not in given:
        spread = " and kappa_half_range_s = 0" if getattr(model, "aleatory", False) else ""
        yield (
            f"The preset's kappa_s = {model.kappa_s:g} filters as well as your fmax_hz. Set "
            f"kappa_s = 0{spread} for fmax alone."
        )
    if (
        isinstance(model, PointSource)
        and given & {"kappa_s", "fmax_hz"} == {"kappa_s"}
        and has_high_cut(model.kappa_s, math.inf)
    ):
        both, alone = (
            point_source_peaks(m, 6, 10) for m in (model, replace(model, fmax_hz=math.inf))
        )
        ratio, name = min((float(both[name] / alone[name]), name) for name in both)
        if ratio < 1 - NOTICEABLE:
            yield (
                f"The preset's fmax_hz = {model.fmax_hz:g} filters as well as your kappa_s: {name} "
                f"at M 6 and 10 km is {ratio:.2f} times that of kappa alone. Set fmax_hz = inf for "
                "kappa alone."
            )


def _one_corner(model: TwoCorner, given: set[str]) -> Iterator[str]:
    corners = sorted(given & {"log_fa_hz", "log_fb_hz", "log_epsilon"})
    small = model.one_corner_to_magnitude
    if (
        corners
        and not given & {"one_corner_to_magnitude", "log_one_corner_hz"}
        and model.table_magnitude_range[0] <= small
    ):
        yield (
            f"Up to M {small:g} the preset's single corner replaces your {' and '.join(corners)}. "
            "Set log_one_corner_hz or one_corner_to_magnitude too."
        )


def _distributions(model: FiniteFault, given: set[str]) -> Iterator[str]:
    for name, (sd, bounds) in TRUNCATED.items():
        value, (low, high) = getattr(model, name), getattr(model, bounds)
        median = normal_quantile(0.5, value, getattr(model, sd), (low, high))
        if name in given and not {sd, bounds} <= given and abs(median / value - 1) > NOTICEABLE:
            yield (
                f"{name} = {value:g} is the centre of a normal distribution that is cut to {low:g} "
                f"to {high:g}, so the records' median is {median:.3g}. Set {sd} = 0 to fix it, or "
                f"centre {bounds} on it."
            )
    if given & _SPREADS and "sigma_ln" not in given:
        yield (
            f"The table's sigma is the preset's sigma_ln, whatever your "
            f'{" and ".join(sorted(given & _SPREADS))}. Set sigma_ln = "fitted" for the records\' '
            "own scatter."
        )


def _resolution(model: FiniteFault) -> Iterator[str]:
    if problem := time_step.problem(model):
        yield problem
    if model.subfault_km > COARSEST_SUBFAULT_KM:
        yield (
            f"subfault_km = {model.subfault_km:g} is so coarse that motions near the fault depend "
            f"on it. Set subfault_km to {COARSEST_SUBFAULT_KM:g} or less."
        )


def _cautions(model: Model, plain: Model) -> Iterator[str]:
    """Each names the key to set. A key counts as given if its value is not the preset's."""
    given = {key for key, value in vars(model).items() if value != getattr(plain, key)}
    yield from _q_floor(model, given)
    yield from _two_high_cuts(model, plain, given)
    if isinstance(model, TwoCorner):
        yield from _one_corner(model, given)
    if isinstance(model, FiniteFault):
        if model.aleatory:
            yield from _distributions(model, given)
        yield from _resolution(model)


def warnings_about(model: Model | Hybrid) -> list[str]:
    """For an adjustment, they are about the host's and the target's own inputs."""
    if not isinstance(model, Hybrid):
        return list(_cautions(model, unchanged(model.preset)))
    roles = {"host": model.host, "target": model.target}
    return [f"In the {role}: {text}" for role, m in roles.items() for text in warnings_about(m)]
