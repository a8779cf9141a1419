"""From a simulation model to a ground-motion table for a hazard job."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..files.file_types import GROUND_MOTION_TABLE
from ..files.safe_write import whole_file
from ..simulation_inputs.hybrid import Hybrid
from ..simulation_inputs.parameters import FiniteFault, Model
from ..simulation_inputs.presets import tectonic_region
from . import cautions
from .cautions import Warn
from .finite_fault import fit_checks, plan, regression, time_step
from .finite_fault.design import Progress, run_design
from .imts import measure_names
from .models import read_quietly
from .point_source import point_source_peaks
from .table_file import Table, write_table
from .table_grid import grid

#: The fraction of a peak that a table may lose to the time step.
MOST_LOST = 0.15


def sigmas(model: Model, fit: pd.DataFrame | None) -> dict[str, float]:
    """Between the periods that the model gives, sigma is linear in log period; outside, level."""
    names = measure_names(model.periods_s)
    given: Any = model.sigma_ln
    if fit is not None and given == "fitted":
        return dict(fit["sigma_log10"] * math.log(10))
    if isinstance(given, float):
        return dict.fromkeys(names, given)
    (_, pga), (_, pgv), *spectral = given
    periods, values = np.transpose(spectral)
    between = np.interp(np.log(model.periods_s), np.log(periods), values)
    return dict(zip(names, [pga, pgv, *between.tolist()], strict=True))


def _check_tabulable(model: Model | Hybrid) -> None:
    """Refuse now what would otherwise fail after a long run, or in a colleague's job."""
    if len(model.periods_s) < 2 or not model.periods_s[0] <= 0.2 <= model.periods_s[-1]:
        raise ValueError(
            "periods_s needs two periods or more, and must span 0.2 s, which engine 3.23 reads "
            "from every table"
        )
    if isinstance(model, FiniteFault):
        plan.check_size(model)
        if problem := time_step.problem(model, MOST_LOST):
            raise ValueError(problem)
        fit_checks.check_design(model)


def _fitted(
    model: FiniteFault, checkpoint: Path, progress: Progress | None, warn: Warn
) -> tuple[pd.DataFrame, str]:
    records = run_design(model, checkpoint, progress, warn)
    try:
        fit = regression.fit_equation5(model, records)
        return fit, fit_checks.assess(model, records, fit, warn)
    except ValueError as error:
        raise ValueError(
            f"{error}. The records are kept in {checkpoint} for the next run"
        ) from None


def _tabulate(
    model: Model | Hybrid, checkpoint: Path, progress: Progress | None, warn: Warn
) -> Table:
    if isinstance(model, Hybrid):
        from .host_to_target.adjustment import (
            hybrid_table,  # it imports the relations, which workers must not
        )

        return hybrid_table(model, warn)
    M, R = grid(model)
    if isinstance(model, FiniteFault):
        fit, notes = _fitted(model, checkpoint, progress, warn)
        metric, medians = "rrup", regression.predict(model, fit, M[:, None], R)
    else:
        fit, notes, metric, medians = None, "", "rhypo", point_source_peaks(model, M[:, None], R)
    sigma = {name: x for name, x in sigmas(model, fit).items() if name in medians}
    return Table(model, M, R, metric, medians, sigma, fit, tectonic_region(model), notes)


def simulate_table(
    model: Model | Hybrid | str | PathLike[str],
    output: str | PathLike[str],
    progress: Progress | None = None,
) -> Table:
    """Run a simulation, and write a ground-motion table for the engine's `GMPETable`.

    This is what `oq-ena simulate` does. A finite fault keeps its finished records in `output` +
    `.checkpoint` until the table is written, and resumes from that file. A `SimulationWarning`
    about the table is also stored in it.

    :param model: a simulation model, a host-to-target adjustment, or the path of a model file
    :param output: the HDF5 file to write. It is replaced whole or not at all.
    :param progress: called as `progress(done, total)`, in records, at the start and as records
        arrive. Only a finite fault calls it.
    :returns: the `Table` that was written

    >>> from oq_ena_gsims.stochastic import preset
    >>> table = simulate_table(preset("frankel1996_hard_rock", kappa_s=0.012), "site.hdf5")
    >>> table.distance_metric, table.sigmas_ln["PGA"]
    ('rhypo', 0.75)
    """
    inputs: list[Path] = []
    noted = []

    def warn(text: str) -> None:
        noted.append(text)
        cautions.warn(text)

    if not isinstance(model, Model | Hybrid):
        inputs, model = [Path(model)], read_quietly(Path(model))
    if isinstance(model, Hybrid):
        from .host_to_target.host_relation import FixedRelation

        inputs += FixedRelation(model.relation, model.inputs, model.folder).files
    path = Path(output)
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    checkpoint = path.with_name(f"{path.name}.checkpoint")
    with whole_file(path, inputs, GROUND_MOTION_TABLE) as temporary:
        _check_tabulable(model)
        for text in cautions.warnings_about(model):
            warn(text)
        table = _tabulate(model, checkpoint, progress, warn)
        table = replace(table, warnings=tuple(noted))
        write_table(table, temporary)
    if isinstance(model, FiniteFault):
        checkpoint.unlink(missing_ok=True)
    return table


def summary(table: Table) -> str:
    """What a table covers, what the engine does outside it, and how it was made."""
    M, R = table.magnitudes, table.distances_km

    def span(values: Any, form: str = "g") -> str:
        low, high = (format(pick(values), form) for pick in (np.min, np.max))
        return low if low == high else f"{low} to {high}"

    peaks = ", ".join(name for name in ("PGA", "PGV") if name in table.medians)
    within = f" and within {R[0]:g} km" if R[0] else ""
    lines = [
        f"M {span(M)}, {table.distance_metric} {span(R)} km; {peaks}{' and ' * bool(peaks)}SA from "
        f"{span(table.model.periods_s, '.4g')} s; sigma (ln) "
        f"{span(list(table.sigmas_ln.values()), '.2f')}; {table.tectonic_region}.",
        f"The engine fails below M {M[0]:g}, holds the edge's value above M {M[-1]:g}{within}, and "
        f"gives no motion beyond {R[-1]:g} km.",
        table.notes,
    ]
    return "\n".join(filter(None, lines))
