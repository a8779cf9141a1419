"""Simulate every record of a finite-fault model's design."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...simulation_inputs.parameters import FiniteFault, Model
from .. import cautions
from ..imts import Array, measure_names
from ..response_spectrum import record_peaks
from . import plan
from .checkpoint import open_checkpoint
from .plan import SCENARIO, Scenario
from .record import finite_fault, simulate_record

#: Called with the number of records that are finished, and the number in the design.
Progress: TypeAlias = Callable[[int, int], None]

#: A task is about a second's work, so a kill costs little and the workers finish together.
TASK_RECORDS, TASK_WORK = 100, 10_000


def simulate_records(scenarios: Sequence[Scenario], inputs: FiniteFault) -> dict[Scenario, Array]:
    """A worker's task: the rupture distance and the peaks of each of these records."""
    rows = {}
    for scenario in scenarios:
        arguments: dict[str, Any] = dict(zip(SCENARIO, scenario, strict=True))
        record = simulate_record(inputs, **arguments)
        peaks = record_peaks(record.acceleration_g, record.time_step_s, inputs.periods_s)
        rows[scenario] = np.array([record.rrup_km, *peaks.values()])
    return rows


def run_design(
    model: FiniteFault, checkpoint: Path | None, progress: Progress | None, warn: cautions.Warn
) -> pd.DataFrame:
    """`simulate_design`, which gives `warn` what a user of its results must be told."""
    from . import workers  # the engine is slow to import, and only this needs it

    scenarios, report = plan.scenarios(model), progress or (lambda done, total: None)
    total = len(scenarios)
    with open_checkpoint(checkpoint, model, simulate_records) as store:
        if doubt := store.doubt(scenarios):
            warn(doubt)
        missing = [each for each in scenarios if each not in store.rows]
        done = total - len(missing)
        report(done, total)
        size = min(TASK_RECORDS, math.ceil(TASK_WORK / plan.mean_subfaults(model)))
        if tasks := [(missing[i : i + size], model) for i in range(0, len(missing), size)]:
            with closing(workers.results(simulate_records, tasks)) as results:
                for rows in results:
                    store.add(rows)
                    done += len(rows)
                    report(done, total)
    values = [store.rows[each] for each in scenarios if each in store.rows]
    if len(values) < total:
        raise OSError(f"the workers returned only {len(values):,} of {total:,} records")
    peaks = pd.DataFrame(np.array(values), columns=["rrup_km", *measure_names(model.periods_s)])
    return pd.DataFrame(scenarios, columns=SCENARIO).join(peaks)


def simulate_design(
    model: Model, checkpoint: str | PathLike[str] | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Simulate every record of a finite-fault model, on the engine's workers.

    There is a record for each of the model's magnitudes, distances, azimuths and trials. The
    workers import the main script, so it must call this under `if __name__ == "__main__":`.

    :param model: a finite-fault simulation model, from `preset` or `read_model`
    :param checkpoint: a file that keeps the finished records, from which a later call resumes
    :param progress: called as `progress(done, total)`, in records, at the start and as records
        arrive
    :returns: a row for each record, with `magnitude`, `distance_km`, `azimuth_deg`, `trial`,
        `rrup_km`, `PGA` and each `SA(T)` in g, and `PGV` in cm/s
    """
    model = finite_fault(model)
    plan.check_size(model)
    path = None if checkpoint is None else Path(checkpoint)
    return run_design(model, path, progress, cautions.warn)
