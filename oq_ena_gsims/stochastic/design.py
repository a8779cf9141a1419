"""Simulate every record of a finite-fault model's design."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .checkpoint import open_checkpoint
from .finite_fault import MOST_SUBFAULTS, finite_fault, simulate_record
from .measures import Array, measure_names
from .model import FiniteFault, Model
from .response import record_peaks
from .rupture import dimensions, subfault_counts

#: Called with the number of records that are finished, and the number in the design.
Progress: TypeAlias = Callable[[int, int], None]

MOST_RECORDS = 1_000_000
#: Subfaults summed over all the records, which is what sets the time.
MOST_WORK = 100_000_000
#: A task is about a second's work, so a kill costs little and the workers finish together.
TASK_RECORDS, TASK_WORK = 100, 10_000


def _shape(model: FiniteFault) -> tuple[int, int, int, int]:
    """Records are numbered with magnitude varying fastest, so that progress is even in time."""
    axes = (model.design_azimuths_deg, model.design_distances_km, model.design_magnitudes)
    azimuths, distances, magnitudes = map(len, axes)
    return model.trials, azimuths, distances, magnitudes


def _scenarios(model: FiniteFault, numbers: Any) -> dict[str, Any]:
    trial, azimuth, distance, magnitude = np.unravel_index(numbers, _shape(model))
    return {
        "magnitude": np.take(model.design_magnitudes, magnitude),
        "distance_km": np.take(model.design_distances_km, distance),
        "azimuth_deg": np.take(model.design_azimuths_deg, azimuth),
        "trial": trial,
    }


def _subfaults(model: FiniteFault, M: float, length_factor: float, width_factor: float) -> int:
    length, width = dimensions(model, M)
    return math.prod(subfault_counts(model, length * length_factor, width * width_factor))


def _mean_subfaults(model: FiniteFault) -> float:
    factors = model.length_factor, model.width_factor
    return float(np.mean([_subfaults(model, M, *factors) for M in model.design_magnitudes]))


def check_size(model: FiniteFault) -> None:
    records = math.prod(_shape(model))
    if records > MOST_RECORDS:
        raise ValueError(
            f"the design has {records:,} records, and the limit is {MOST_RECORDS:,}: reduce "
            "trials, design_magnitudes, design_distances_km or design_azimuths_deg"
        )
    work = round(records * _mean_subfaults(model))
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


def simulate_records(numbers: Sequence[int], inputs: FiniteFault) -> dict[int, Array]:
    """A worker's task: the rupture distance and the peaks of each of these records."""
    rows = {}
    for number in numbers:
        record = simulate_record(inputs, **_scenarios(inputs, number))
        peaks = record_peaks(record.acceleration_g, record.time_step_s, inputs.periods_s)
        rows[number] = np.array([record.rrup_km, *peaks.values()])
    return rows


def simulate_design(
    model: Model, checkpoint: str | PathLike[str] | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """The peaks of every record in a finite-fault model's design, from the engine's workers.

    The columns are `magnitude`, `distance_km`, `azimuth_deg`, `trial`, `rrup_km`, `PGA`, `PGV` and
    each `SA(T)`. Finished records are kept in the file `checkpoint`, from which a later call
    resumes. `progress(done, total)` is called at the start and as records arrive.

    The workers import the main script, so it must call this under `if __name__ == "__main__":`.
    """
    from ..engine import workers  # the engine is slow to import, and only this needs it

    model = finite_fault(model)
    check_size(model)
    total, columns = math.prod(_shape(model)), ["rrup_km", *measure_names(model.periods_s)]
    values, finished = np.empty((total, len(columns))), np.zeros(total, bool)
    report = progress or (lambda done, total: None)

    with open_checkpoint(None if checkpoint is None else Path(checkpoint), model) as store:
        for number, row in store.rows():
            values[number], finished[number] = row, True
        report(int(finished.sum()), total)
        missing = np.flatnonzero(~finished).tolist()
        size = min(TASK_RECORDS, math.ceil(TASK_WORK / _mean_subfaults(model)))
        tasks = [(missing[i : i + size], model) for i in range(0, len(missing), size)]
        if tasks:
            with closing(workers.results(simulate_records, tasks)) as results:
                for rows in results:
                    store.add(rows)
                    values[list(rows)], finished[list(rows)] = list(rows.values()), True
                    report(int(finished.sum()), total)
    if not finished.all():
        raise OSError(f"the workers returned only {finished.sum():,} of {total:,} records")
    peaks = dict(zip(columns, values.T, strict=True))
    return pd.DataFrame(_scenarios(model, np.arange(total)) | peaks)
