"""How well a design's records fix eq. 5 where a table uses it. The limits are our own.

Every record's rupture distance is known in advance, so `check_design` applies the limits before the
run, with an assumed scatter. `assess` applies them again with the records' own. A refusal then
keeps the checkpoint, so that raising `trials` computes only the new records. For the presets'
design and a scatter of 0.30, the standard error is a factor of 1.01 at the table's median cell, and
1.12 at its worst, M 3.5 and 1 km.
"""

import math

import numpy as np
import pandas as pd

from ...simulation_inputs.parameters import FiniteFault
from ..cautions import Warn
from ..imts import Array
from ..table_grid import R0, grid
from . import plan, regression

#: How far eq. 5 may be taken past the records: as far as the default table is past the paper's.
MAGNITUDE_REACH, DISTANCE_REACH = 0.5, 1.5
#: A record this near serves the table down to 1 km. The paper's small faults come little nearer.
NEAR_KM = 5.0
#: The most that the standard error may be, as a factor: at the median cell, and at any cell.
MOST_TYPICAL_ERROR, MOST_ERROR = 1.15, 2.5
#: A standard error or a misfit beyond this factor is a warning.
LARGE = 1.5
#: The records' scatter in log10, before there are any, by `aleatory`. The first is the paper's.
EXPECTED_SCATTER = {True: 0.30, False: 0.12}


def _check_ends(model: FiniteFault, rrup: Array) -> None:
    M = model.design_magnitudes
    low, high = M[0] - MAGNITUDE_REACH, M[-1] + MAGNITUDE_REACH
    first, last = model.table_magnitude_range
    too_far = "takes eq. 5 too far past the simulated records"
    if first < low - 1e-9 or last > high + 1e-9:
        raise ValueError(
            f"table_magnitude_range {too_far}: keep it within {low:.4g} to {high:.4g}, or widen "
            "design_magnitudes"
        )
    farthest = float(f"{rrup.max() * DISTANCE_REACH:.2g}")
    if model.table_distance_range_km[1] > farthest:
        raise ValueError(
            f"table_distance_range_km {too_far}: keep it to {farthest:g} km at most, or widen "
            "design_distances_km"
        )


def _check_near(model: FiniteFault, M: Array, rrup: Array) -> None:
    """Each of the table's magnitudes needs a record near its first distance.

    More trials would shrink the standard error there, but not the error of eq. 5's shape.
    """

    def nearest(magnitude: float) -> float:
        apart = abs(M - magnitude)
        return float(rrup[apart <= max(MAGNITUDE_REACH, apart.min()) + 1e-9].min())

    magnitude = max(grid(model)[0], key=nearest)
    R, first = nearest(magnitude), model.table_distance_range_km[0]
    # Eq. 5 has other terms within R0, so no record beyond it says anything of them.
    if (max(first, NEAR_KM) if first < R0 else first * DISTANCE_REACH) >= R:
        return
    if model.design_distances_km[0] > R / 2:
        cause = "add nearer design_distances_km"
    elif model.aleatory:
        cause = "make some faults shallower, by more trials or a lower depth_km or depth_range_km"
    else:
        cause = f"lower depth_km from {model.depth_km:g}, which keeps the faults that far down"
    raise ValueError(
        f"the design cannot determine eq. 5 at {first:g} km: near M {magnitude:g}, no record is "
        f"within {R:.3g} km of its rupture. Start table_distance_range_km at "
        f"{math.ceil(max(min(R, R0), R / DISTANCE_REACH))} km, or {cause}"
    )


def standard_errors(model: FiniteFault, M: Array, rrup: Array, scatter: float) -> Array:
    """Of the fitted median at each cell of the table, in the units of `scatter`.

    It is scatter x sqrt(t' (X'X)^-1 t), for the cell's terms t and the records' terms X.
    """
    root = np.linalg.qr(regression.terms(M, rrup, model.spreading_hinges_km), mode="r")
    weights = regression.table_terms(model) @ np.linalg.pinv(root, 1e-12)
    return scatter * np.linalg.norm(weights, axis=-1)


def _judge(model: FiniteFault, errors: Array, subject: str) -> tuple[float, str]:
    """The worst standard error as a factor, and the errors in words. It refuses large ones."""
    with np.errstate(over="ignore"):
        typical, worst = 10 ** np.array([np.median(errors), errors.max()])
    i, j = np.unravel_index(errors.argmax(), errors.shape)
    M, R = grid(model)
    words = (
        f"{subject} a factor of {typical:.3g} at the table's median cell, and {worst:.3g} at its "
        f"worst cell, M {M[i]:g} and {R[j]:.3g} km"
    )
    if typical > MOST_TYPICAL_ERROR or worst > MOST_ERROR:
        excess = max(
            np.median(errors) / math.log10(MOST_TYPICAL_ERROR),
            errors.max() / math.log10(MOST_ERROR),
        )
        raise ValueError(
            f"the records are too few to constrain eq. 5: {words}. The limits are "
            f"{MOST_TYPICAL_ERROR:g} and {MOST_ERROR:g}. Raise trials to about "
            f"{math.ceil(1.1 * model.trials * excess**2):,}, add records near that cell, or narrow "
            "table_magnitude_range or table_distance_range_km"
        )
    return worst, words


def check_design(model: FiniteFault) -> None:
    """Refuse a table that the records will not constrain, from their geometry alone."""
    scenarios = plan.scenarios(model)
    M, rrup = np.array([each[0] for each in scenarios]), plan.rupture_distances(model, scenarios)
    _check_ends(model, rrup)
    _check_near(model, M, rrup)
    regression.check_determined(model, regression.terms(M, rrup, model.spreading_hinges_km))
    errors = standard_errors(model, M, rrup, EXPECTED_SCATTER[model.aleatory])
    _judge(model, errors, "its standard error would be")


def _misfit(model: FiniteFault, records: pd.DataFrame, fit: pd.DataFrame, warn: Warn) -> str:
    """Eq. 5 against the mean of the records at each of the design's magnitudes and distances."""
    fitted = pd.DataFrame(regression.predict(model, fit, records["magnitude"], records["rrup_km"]))
    cell = [records["magnitude"], records["distance_km"]]
    by_cell = np.log10(fitted / records[fit.index]).groupby(cell)
    misses, rrup = by_cell.mean(), records["rrup_km"].groupby(cell).median()
    M, (low, high) = misses.index.get_level_values(0), model.table_magnitude_range
    near, far = model.table_distance_range_km
    used = (low - MAGNITUDE_REACH <= M) & (high + MAGNITUDE_REACH >= M)
    used &= rrup.clip(1).between(near / DISTANCE_REACH, far * DISTANCE_REACH).to_numpy()
    if used.any():  # a small table may lie between the cells
        misses = misses[used]
    name = misses.abs().max().idxmax()
    worst = misses[name].abs().idxmax()
    miss, count = misses[name][worst], model.trials * len(model.design_azimuths_deg)
    variance = by_cell.var()[name].mean() if count > 1 else fit["sigma_log10"][name] ** 2
    chance = math.sqrt(variance / count)
    words = (
        f"Eq. 5 is {10 ** misses.min(axis=None):.2f} to {10 ** misses.max(axis=None):.2f} times "
        f"the mean of its own records, by cell of the design. The worst cell is {name} at M "
        f"{worst[0]:g} and {rrup[worst]:.3g} km, at {10**miss:.2f}; the mean of its {count:,} "
        f"records is itself uncertain by a factor of {10**chance:.2f}."
    )
    if abs(miss) - 3 * chance > math.log10(LARGE):
        warn(
            f"Eq. 5 cannot follow this model: it is {10**miss:.2f} times its own records for "
            f"{name} at M {worst[0]:g} and {rrup[worst]:.3g} km. Narrow design_magnitudes or "
            "design_distances_km to what the job needs."
        )
    return words


def assess(model: FiniteFault, records: pd.DataFrame, fit: pd.DataFrame, warn: Warn) -> str:
    """The fit's quality in words. It refuses one that the records' real scatter leaves loose."""
    M, rrup = records["magnitude"].to_numpy(), records["rrup_km"].to_numpy()
    scatter = fit["sigma_log10"]
    errors = standard_errors(model, M, rrup, scatter.max())
    worst, words = _judge(model, errors, f"its standard error, largest for {scatter.idxmax()}, is")
    if worst > LARGE:
        warn(f"Part of the fit is loose: {words}. Raise trials, or narrow the table's ranges.")
    low, high = scatter.agg(["min", "max"]) * math.log(10)
    return (
        f"The medians are eq. 5, fitted to {len(records):,} records of M {M.min():g} to "
        f"{M.max():g} at rupture distances of {rrup.min():.1f} to {rrup.max():.0f} km, and "
        f"extrapolated past them. The records (seed {model.seed}) scatter about it by {low:.2f} to "
        f"{high:.2f} (ln), and {words}.\n{_misfit(model, records, fit, warn)}"
    )
