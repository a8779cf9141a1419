"""From a model to a table for a hazard job."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..files.writing import whole_file
from . import regression
from .design import Progress, check_size, simulate_design
from .measures import Array, measure_names
from .model import FiniteFault, Model
from .model_file import read_model
from .point_source import point_source_peaks
from .table import Table, write_table

MAGNITUDE_STEP = 0.1
#: GMPETable draws straight lines on linear axes between distances, so they must be close.
DISTANCES_PER_DECADE = 60
#: How far eq. 5 may be taken past the design: as far as the default table is past the paper's.
MAGNITUDE_REACH, DISTANCE_REACH = 0.5, 1.5


def grid(model: Model) -> tuple[Array, Array]:
    """The table's magnitudes, and its distances with a point at every hinge."""
    low, high = model.table_magnitude_range
    steps = math.ceil((high - low) / MAGNITUDE_STEP - 1e-9)
    magnitudes = np.linspace(low, high, max(steps, 1) + 1).round(9)
    near, far = model.table_distance_range_km
    count = math.ceil(DISTANCES_PER_DECADE * math.log10(far / near)) + 1
    hinges = (regression.R0, *model.spreading_hinges_km, *model.duration_hinges_km)
    distances = [*np.geomspace(near, far, count), *(R for R in hinges if near < R < far)]
    return magnitudes, np.unique(np.round(distances, 6))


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


def _check_tabulable(model: Model) -> None:
    """Refuse now what would otherwise fail after a long run, or in a colleague's job."""
    if len(model.periods_s) < 2 or not model.periods_s[0] <= 0.2 <= model.periods_s[-1]:
        raise ValueError(
            "periods_s needs two periods or more, and must span 0.2 s, which engine 3.23 reads "
            "from every table"
        )
    if not isinstance(model, FiniteFault):
        return
    check_size(model)
    M, R, hinges = model.design_magnitudes, model.design_distances_km, model.spreading_hinges_km
    regression.check_determined(
        regression.terms(*np.meshgrid(M, R), hinges).reshape(-1, 10), hinges
    )
    for name, low, high in (
        ("table_magnitude_range", M[0] - MAGNITUDE_REACH, M[-1] + MAGNITUDE_REACH),
        ("table_distance_range_km", R[0] / DISTANCE_REACH, R[-1] * DISTANCE_REACH),
    ):
        first, last = getattr(model, name)
        if first < low - 1e-9 or last > high + 1e-9:
            raise ValueError(
                f"{name} takes eq. 5 too far past the simulated records: keep it within "
                f"{low:.4g} to {high:.4g}, or widen the design"
            )


def _tabulate(model: Model, checkpoint: Path, progress: Progress | None) -> Table:
    M, R = grid(model)
    if isinstance(model, FiniteFault):
        fit = regression.fit_equation5(model, simulate_design(model, checkpoint, progress))
        metric, medians = "rrup", regression.predict(model, fit, M[:, None], R)
    else:
        fit, metric, medians = None, "rhypo", point_source_peaks(model, M[:, None], R)
    sigma = sigmas(model, fit)
    return Table(model, M, R, metric, medians, {name: sigma[name] for name in medians}, fit)


def simulate_table(
    model: Model | str | PathLike[str],
    output: str | PathLike[str],
    progress: Progress | None = None,
) -> Table:
    """Simulate a model, or the one in a file, and write a table for the engine's `GMPETable`.

    `output` is replaced whole or not at all. A finite fault keeps its finished records in
    `output` + `.checkpoint` until then, resumes from that file, and calls `progress(done, total)`.
    """
    inputs = []
    if not isinstance(model, Model):
        inputs, model = [Path(model)], read_model(model)
    _check_tabulable(model)
    path = Path(output)
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    checkpoint = path.with_name(f"{path.name}.checkpoint")
    with whole_file(path, inputs) as temporary:
        table = _tabulate(model, checkpoint, progress)
        write_table(table, temporary)
    if isinstance(model, FiniteFault):
        checkpoint.unlink(missing_ok=True)
    return table


def summary(table: Table) -> str:
    """What a table covers, and what the engine does outside it."""
    model, M, R = table.model, table.magnitudes, table.distances_km

    def span(values: Any, form: str = "g") -> str:
        low, high = (format(pick(values), form) for pick in (min, max))
        return low if low == high else f"{low} to {high}"

    peaks = "PGA, PGV and " if "PGA" in table.medians else ""
    lines = [
        f"M {span(M)}, {table.distance_metric} {span(R)} km; {peaks}SA from "
        f"{span(model.periods_s)} s; sigma (ln) {span(table.sigmas_ln.values(), '.2f')}.",
        f"The engine fails below M {M[0]:g}, holds the edge's value above M {M[-1]:g} and within "
        f"{R[0]:g} km, and gives no motion beyond {R[-1]:g} km.",
    ]
    if isinstance(model, FiniteFault) and table.fit is not None:
        scatter = span(table.fit["sigma_log10"] * math.log(10), ".2f")
        lines.append(
            f"The medians are eq. 5, fitted to records of M {span(model.design_magnitudes)} at "
            f"{span(model.design_distances_km)} km and extrapolated past them. The records "
            f"(seed {model.seed}) scatter about it by {scatter} (ln)."
        )
    return "\n".join(lines)
