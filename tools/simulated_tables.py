"""Write the data files that come from our own simulations: `python -m tools.simulated_tables`.

The relations read these, so that a hazard job never simulates.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from oq_ena_gsims.stochastic import point_source_peaks, preset

from .extract import PACKAGE, csv_text

DATA = PACKAGE / "ena" / "data"
LOG_R = np.linspace(1, 3, 21)
USGS_MEASURES = ("PGA", 0.1, 0.2, 0.3, 0.5, 1.0, 2.0)
#: An extension needs the donor below 0.1 s, at 1 s and from 2 s.
DONOR_MEASURES = (
    *("PGA", "PGV", 0.01, 0.0125, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05, 0.075, 0.1),
    *(1.0, 2.0, 3.0, 4.0, 5.0, 7.5, 10.0),
)
#: The frequencies of Tables A15, A17 and A18, as ENA_AtkinsonBoore1995 infers them.
INFERRED_PERIODS = {0.31: 0.316, 0.77: 0.794, 1.25: 1.259}
OURS = "Not published: simulated by tools.simulated_tables, with"
Measure = str | float


def simulated(
    name: str, measures: Sequence[Measure], M: Sequence[float], log_r: np.ndarray = LOG_R
) -> np.ndarray:
    """log10 of g or cm/s, by measure, distance and magnitude."""
    model = preset(name, periods_s=[T for T in measures if not isinstance(T, str)])
    peaks = point_source_peaks(model, M, 10 ** log_r[:, None])
    return np.log10([peaks[T if isinstance(T, str) else f"SA({T})"] for T in measures])


def grid_text(
    source: str, measures: Sequence[Measure], M: Sequence[float], log_y: np.ndarray
) -> str:
    rows = (
        [measure, f"{x:.1f}", *(f"{value:.4f}" for value in line)]
        for measure, plane in zip(measures, log_y, strict=True)
        for x, line in zip(LOG_R, plane, strict=False)  # the 1995 hard-rock tables end sooner
    )
    return csv_text(source, ",".join(["period_s", "log_r", *(f"{m:g}" for m in M)]), rows)


def interpolation(x: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The matrix that takes values at the nodes to those at x."""
    return np.transpose([np.interp(x, nodes, unit) for unit in np.eye(len(nodes))])


def smoothest(sampling: np.ndarray, misfit: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The field with the least squared differences between neighbours that samples to `misfit`."""
    periods, distances = (np.eye(size) for size in shape)
    steps = np.vstack(
        [np.kron(np.diff(periods, axis=0), distances), np.kron(periods, np.diff(distances, axis=0))]
    )
    system = np.block([[steps.T @ steps, sampling.T], [sampling, np.zeros((len(sampling),) * 2)]])
    solution = np.linalg.solve(system, np.concatenate([np.zeros(math.prod(shape)), misfit]))
    return solution[: math.prod(shape)].reshape(shape)


def ab95_hard_rock() -> str:
    """Simulation alone is 25% low at 10 km, so the rows are tied to print at M 5 and at M 4.5."""
    printed = pd.read_csv(DATA / "atkinson_boore_1995_hard_rock.csv", comment="#", dtype=str)
    labels = list(printed["period_s"].unique())
    periods = [INFERRED_PERIODS.get(float(T), float(T)) for T in labels[1:]]
    log_r = printed["log_r"].unique().astype(float)
    at_5 = printed["5.00"].to_numpy(float).reshape(len(labels), -1, 1)
    M = (4.4, 4.5, 4.75)
    sim = simulated("ab1995_hard_rock", ["PGA", *periods], [*M, 5], log_r)
    log_y = at_5 + sim[:, :, :-1] - sim[:, :, -1:]

    appendix = pd.read_csv(DATA / "atkinson_boore_1997_appendix.csv", comment="#", index_col=0)
    cells = appendix / math.log(10) + math.log10(981)
    by_distance = interpolation(np.log10(appendix.index), log_r)
    hertz = list(appendix.columns.drop("PGA"))
    by_period = interpolation(-np.log(np.array(hertz, float)), np.log(periods))
    for part, columns, sampling in (
        (log_y[:1], ["PGA"], by_distance),
        (log_y[1:], hertz, np.kron(by_period, by_distance)),
    ):
        misfit = cells[columns].to_numpy().T.ravel() - sampling @ part[:, :, 1].ravel()
        # The correction fades to nothing at M 5, and is held below M 4.5.
        part += smoothest(sampling, misfit, part.shape[:2])[:, :, None] * np.array([1, 1, 0.5])
    source = (
        f"{OURS} the preset ab1995_hard_rock. They continue Atkinson and Boore 1995 (Campbell "
        "2004, Tables A10 to A19) below Mw 5, through the Mw 4.5 cells of Atkinson and Boore 1997: "
        "log10 of cm/s2, by log10 distance in km and Mw."
    )
    return grid_text(source, labels, M, log_y)


def files() -> Iterator[tuple[Path, str]]:
    units = "log10 of g, by log10 distance in km and Mw."
    M = [4.4, 4.6, 4.8]
    for name, model, paper in (
        (
            "frankel_1996",
            "frankel1996_bc",
            "Frankel et al. 1996 (Campbell 2004, Tables A29 to A35)",
        ),
        (
            "atkinson_boore_1995_bc",
            "ab1995_bc",
            "Atkinson and Boore 1995 (Campbell 2004, Tables A21 to A27)",
        ),
    ):
        source = f"{OURS} the preset {model}. They continue the rows of {paper} below Mw 5: {units}"
        log_y = simulated(model, USGS_MEASURES, M)
        yield DATA / f"{name}_below_m5.csv", grid_text(source, USGS_MEASURES, M, log_y)
    yield DATA / "atkinson_boore_1995_hard_rock_below_m5.csv", ab95_hard_rock()

    M = np.linspace(4.4, 8.2, 20).round(1).tolist()
    source = f"{OURS} the preset frankel1996_hard_rock (Frankel et al. 1996, Table A7): {units}"
    log_y = simulated("frankel1996_hard_rock", USGS_MEASURES, M)
    yield DATA / "frankel_1996_hard_rock.csv", grid_text(source, USGS_MEASURES, M, log_y)

    M = np.linspace(4.4, 8.4, 11).round(1).tolist()
    for site in ("hard_rock", "bc"):
        names = f"frankel1996_{site}", f"ab1995_{site}"
        source = (
            f"{OURS} the presets {' and '.join(names)}, which follow Atkinson and Boore 1997, eq. "
            f"1. Their geometric mean is the extended spectrum's donor: {units} PGV is in cm/s."
        )
        log_y = np.mean([simulated(name, DONOR_MEASURES, M) for name in names], axis=0)
        path = PACKAGE / "core" / "data" / f"donor_{site}.csv"
        yield path, grid_text(source, DONOR_MEASURES, M, log_y)


if __name__ == "__main__":
    for path, text in files():
        path.write_text(text, encoding="utf-8", newline="\n")
