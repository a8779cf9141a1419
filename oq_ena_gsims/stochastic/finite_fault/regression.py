"""Fit eq. 5 of Atkinson and Boore 2006 to simulated peaks."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...simulation_inputs.parameters import Model
from ..imts import Array, G, measure_names
from ..table_grid import R0, grid
from .record import finite_fault

COEFFICIENTS = [f"c{i}" for i in range(1, 11)]


def terms(magnitude: ArrayLike, rrup_km: ArrayLike, hinges_km: Sequence[float]) -> Array:
    """What c1 to c10 multiply, along a new last axis.

    Eq. 5 is infinite on the fault, so nearer sites count as 1 km, as in ENA_AtkinsonBoore2006.
    """
    M, R_cd = np.broadcast_arrays(np.asarray(magnitude, float), np.maximum(rrup_km, 1.0))
    R1, R2 = hinges_km
    f0 = np.maximum(np.log10(R0 / R_cd), 0)
    f1 = np.minimum(np.log10(R_cd), math.log10(R1))
    f2 = np.maximum(np.log10(R_cd / R2), 0)
    return np.stack([np.ones_like(M), M, M**2, f1, M * f1, f2, M * f2, f0, M * f0, R_cd], axis=-1)


def table_terms(model: Model) -> Array:
    """The terms at each of the table's magnitudes and distances."""
    M, R = grid(model)
    return terms(M[:, None], R, model.spreading_hinges_km)


def check_determined(model: Model, X: Array) -> None:
    """The records must fix every term that the table uses. From R0 on, it uses no c8 or c9."""
    rank = np.linalg.matrix_rank
    with_table = np.vstack([X, table_terms(model).reshape(-1, len(COEFFICIENTS))])
    if len(X) <= len(COEFFICIENTS) or rank(X) < rank(with_table):
        R1, R2 = model.spreading_hinges_km
        raise ValueError(
            "the design cannot determine eq. 5: it needs three design_magnitudes, and five "
            f"design_distances_km that give rupture distances under {R0:g} km, from there to "
            f"{R1:g} km, and beyond {R2:g} km"
        )


def _to_cgs(names: Sequence[str]) -> Array:
    return np.array([1 if name == "PGV" else G for name in names])


def fit_equation5(model: Model, records: pd.DataFrame) -> pd.DataFrame:
    """Fit eq. 5 of Atkinson and Boore 2006 to simulated peaks, by least squares.

    It does not judge how well the records constrain the coefficients: `simulate_table` does.

    :param model: the finite-fault simulation model, whose `spreading_hinges_km` are R1 and R2
    :param records: a table from `simulate_design`
    :returns: a row for each intensity measure, with `c1` to `c10` and `sigma_log10`. As in the
        paper's tables, they give log10 of cm/s² or cm/s.
    """
    hinges = finite_fault(model).spreading_hinges_km
    names = measure_names(model.periods_s)
    if missing := [name for name in ("magnitude", "rrup_km", *names) if name not in records]:
        raise ValueError(f"the records have no column {missing[0]}")
    X = terms(records["magnitude"], records["rrup_km"], hinges)
    peaks = records[names].to_numpy(float)
    if not (np.isfinite(X).all() and np.isfinite(peaks).all() and (peaks > 0).all()):
        raise ValueError("the records must be finite, and their peaks above zero")
    check_determined(model, X)
    log_y = np.log10(peaks * _to_cgs(names))
    c, _, rank, _ = np.linalg.lstsq(X, log_y, rcond=None)
    sigma = np.sqrt(((log_y - X @ c) ** 2).sum(axis=0) / (len(X) - rank))
    return pd.DataFrame(c.T, index=names, columns=COEFFICIENTS).assign(sigma_log10=sigma)


def predict(model: Model, fit: pd.DataFrame, M: ArrayLike, rrup_km: ArrayLike) -> dict[str, Array]:
    """The medians of a fit, in g or cm/s."""
    log_y = terms(M, rrup_km, model.spreading_hinges_km) @ fit[COEFFICIENTS].to_numpy().T
    return dict(zip(fit.index, np.moveaxis(10**log_y / _to_cgs(fit.index), -1, 0), strict=True))
