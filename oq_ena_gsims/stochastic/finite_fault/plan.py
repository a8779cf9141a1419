"""The records that a finite-fault design asks for: their scenarios, cost and distances."""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ...simulation_inputs.parameters import FiniteFault
from ..imts import Array
from .record import MOST_SUBFAULTS, generator
from .rupture import closest_distance, dimensions, draw_rupture, site_position, subfault_counts

#: The values of SCENARIO, which with the model's physics and seed fix a record.
Scenario: TypeAlias = tuple[float, float, float, int]
SCENARIO = ("magnitude", "distance_km", "azimuth_deg", "trial")

MOST_RECORDS = 1_000_000
#: Subfaults summed over all the records, which is what sets the time.
MOST_WORK = 100_000_000


def scenarios(model: FiniteFault) -> list[Scenario]:
    """Magnitude varies fastest, so that progress is even in time.

    A version 1 checkpoint numbers its records in this order.
    """
    return [
        (M, distance, azimuth, trial)
        for trial in range(model.trials)
        for azimuth in model.design_azimuths_deg
        for distance in model.design_distances_km
        for M in model.design_magnitudes
    ]


def rupture_distances(model: FiniteFault, these: Iterable[Scenario]) -> Array:
    """What each record's `rrup_km` will be, at a small part of the cost of the record."""
    distances = []
    for M, distance, azimuth, trial in these:
        rupture = draw_rupture(model, M, generator(model.seed, M, distance, azimuth, trial))
        distances.append(closest_distance(rupture, site_position(rupture, distance, azimuth)))
    return np.array(distances)


def _subfaults(model: FiniteFault, M: float, length_factor: float, width_factor: float) -> int:
    length, width = dimensions(model, M)
    return math.prod(subfault_counts(model, length * length_factor, width * width_factor))


def mean_subfaults(model: FiniteFault) -> float:
    factors = model.length_factor, model.width_factor
    return float(np.mean([_subfaults(model, M, *factors) for M in model.design_magnitudes]))


def check_size(model: FiniteFault) -> None:
    axes = model.design_magnitudes, model.design_distances_km, model.design_azimuths_deg
    records = model.trials * math.prod(map(len, axes))
    if records > MOST_RECORDS:
        raise ValueError(
            f"the design has {records:,} records, and the limit is {MOST_RECORDS:,}: reduce "
            "trials, design_magnitudes, design_distances_km or design_azimuths_deg"
        )
    work = round(records * mean_subfaults(model))
    if work > MOST_WORK:
        raise ValueError(
            f"the design has {work:,} subfaults in all, and the limit is {MOST_WORK:,}: raise "
            "subfault_km, or reduce trials or the largest of design_magnitudes"
        )
    factors = model.length_factor, model.width_factor
    if model.aleatory:
        factors = model.length_factor_range[1], model.width_factor_range[1]
    largest = _subfaults(model, model.design_magnitudes[-1], *factors)
    if largest > MOST_SUBFAULTS:
        raise ValueError(
            f"the design's largest fault has {largest:,} subfaults, and the limit is "
            f"{MOST_SUBFAULTS:,}: raise subfault_km"
        )
