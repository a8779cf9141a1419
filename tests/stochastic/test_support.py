"""No table holds eq. 5 where its records do not constrain it."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks.finite_fault import published
from oq_ena_gsims.stochastic import (
    SimulationWarning,
    fit_equation5,
    preset,
    read_table,
    simulate_table,
)
from oq_ena_gsims.stochastic.finite_fault import design, fit_checks, plan
from oq_ena_gsims.stochastic.finite_fault.regression import predict
from oq_ena_gsims.stochastic.table_grid import grid

from .support import SMALL

ROCK, NAMES = "ab2006_hard_rock", ["PGA", "PGV", "SA(0.2)", "SA(1.0)"]
MEDIANS = {"aleatory": False, "trials": 1, "design_azimuths_deg": [0, 90, 180, 270]}
THIRTY = {"design_magnitudes": [4, 6, 8], "design_distances_km": [1, 20, 60, 200, 1000]}
THIRTY |= {"design_azimuths_deg": [0, 90], "trials": 1}


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (SMALL | {"trials": 10**9}, "42,000,000,000 records, and the limit is 1,000,000"),
        (SMALL | {"trials": 20_000, "subfault_km": 0.1}, "subfaults in all"),
        (
            SMALL | {"trials": 1, "subfault_km": 0.1, "design_magnitudes": [4, 5, 8]},
            "largest fault",
        ),
        (SMALL | {"periods_s": [0.5, 1]}, "must span 0.2 s"),
        (SMALL | {"design_magnitudes": [4.5, 6]}, "cannot determine eq. 5.* three design_mag"),
        (
            SMALL | {"design_distances_km": [20, 50, 100, 200, 400]},
            "determine eq. 5.* nearer design",
        ),
        (SMALL | {"table_magnitude_range": [3.5, 8.5]}, "table_magnitude_range .* 3.5 to 6.5"),
        (SMALL | {"table_distance_range_km": [1, 1500]}, "table_distance_range_km .* to 600"),
        # A small fault's middle is 13 km down, or 20.
        (MEDIANS, r"near M 3.5, no record is within 12.\d km.* at 10 km, or lower depth_km"),
        (MEDIANS | {"trials": 5}, r"no record is within 12.\d km"),
        (MEDIANS | {"depth_km": 20}, r"within 19.\d km.* at 14 km, or lower depth_km from 20"),
        (MEDIANS | {"table_distance_range_km": [9, 1000]}, "cannot determine eq. 5 at 9 km"),
        (SMALL | {"depth_range_km": [10, 16]}, "no record is within .* depth_range_km"),
        (THIRTY, "no record is within"),
        (THIRTY | {"table_distance_range_km": [15, 1000]}, "too few .* Raise trials to about"),
        # Many records, but nothing between two magnitudes that are almost one.
        (SMALL | {"design_magnitudes": [4, 5.95, 6]}, "too few .* worst cell"),
        ({"time_step_s": 0.02, "periods_s": [0.1, 1]}, "PGA .* Set time_step_s = 0.005"),
        ({"kappa_s": 0, "kappa_half_range_s": 0}, "kappa_s must be at least .* time_step_s"),
    ],
)
@pytest.mark.filterwarnings("ignore::oq_ena_gsims.stochastic.SimulationWarning")
def test_a_bad_design_is_refused_at_once(tmp_path, simulated, inputs, message):
    with pytest.raises(ValueError, match=message):
        simulate_table(preset(ROCK, **inputs), tmp_path / "table.hdf5")
    assert not simulated
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        # More trials only add records to these, so the presets' own 20 are accepted too.
        (ROCK, {"trials": 1}),
        ("ab2006_bc", {"trials": 1, "seed": 2}),
        # What the refusals above advise.
        (ROCK, MEDIANS | {"table_distance_range_km": [10, 1500]}),
        (ROCK, MEDIANS | {"table_distance_range_km": [14, 1500], "depth_km": 20}),
        (ROCK, THIRTY | {"table_distance_range_km": [15, 1000], "trials": 14}),
    ],
)
def test_a_sound_design_gets_as_far_as_its_run(tmp_path, name, inputs):
    def stop(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        simulate_table(preset(name, **inputs), tmp_path / "table.hdf5", stop)


def on_table_6(model, scenarios, scatter, rng):
    """Rows of records that scatter about the published relation, by `scatter` in log10."""
    M, R = np.array(scenarios)[:, 0], plan.rupture_distances(model, scenarios)
    log_y = rng.normal(0, scatter, (len(M), len(NAMES)))
    for each in set(M):
        log_y[each == M] += published(ROCK, NAMES, each, R[each == M]).T
    return np.column_stack([R, 10**log_y])


@pytest.fixture
def with_records(monkeypatch):
    """Put records of a known median and scatter in place of the simulated ones."""

    def use(scatter, factor=lambda scenario: 1):
        made, rng = [], np.random.default_rng(0)

        def task(scenarios, inputs):
            made.extend(scenarios)
            rows = dict(zip(scenarios, on_table_6(inputs, scenarios, scatter, rng), strict=True))
            return {each: row * [1, 1, 1, 1, factor(each)] for each, row in rows.items()}

        monkeypatch.setattr(design, "simulate_records", task)
        return made

    return use


def test_the_standard_error_is_the_scatter_of_repeated_fits():
    model, rng = (
        preset(ROCK, **SMALL | {"table_magnitude_range": [4, 4.1]}),
        np.random.default_rng(1),
    )
    scenarios = plan.scenarios(model)
    records = pd.DataFrame(on_table_6(model, scenarios, 0, rng), columns=["rrup_km", *NAMES])
    records["magnitude"] = np.array(scenarios)[:, 0]
    M, R = grid(model)
    fits = []
    for _ in range(75):
        noisy = records * 10 ** (rng.normal(0, 0.3, records.shape) * records.columns.isin(NAMES))
        medians = predict(model, fit_equation5(model, noisy), M[:, None], R)
        fits += [np.log10(medians[name]) - published_grid(name, M, R) for name in NAMES]
    errors = fit_checks.standard_errors(model, records["magnitude"], records["rrup_km"], 0.3)
    # 300 fits fix a standard deviation to 4%.
    assert_allclose(np.sqrt(np.mean(np.square(fits), axis=0)), errors, rtol=0.15)


def published_grid(name, M, R):
    return np.array([published(ROCK, [name], each, R)[0] for each in M])


def test_records_that_scatter_too_much_are_refused_after_the_run_and_kept(tmp_path, with_records):
    made, output = with_records(0.45), tmp_path / "table.hdf5"
    with pytest.raises(ValueError, match=r"too few.* kept in .*table.hdf5.checkpoint") as refusal:
        simulate_table(preset(ROCK, **SMALL), output)
    assert [path.name for path in tmp_path.iterdir()] == ["table.hdf5.checkpoint"]
    trials = int(re.search(r"trials to about (\d+)", str(refusal.value))[1])
    with pytest.warns(SimulationWarning, match=r"loose.* worst cell, M \S+ and 1 km"):
        simulate_table(preset(ROCK, **SMALL | {"trials": trials}), output)
    assert len(made) == len(set(made)) == 42 * trials
    assert "loose" in read_table(output).warnings[0]


def test_the_worst_cell_is_named_and_a_gross_one_is_a_warning(tmp_path, with_records):
    with_records(0.01, lambda scenario: 0.4 if scenario[:2] == (5, 50) else 1)
    with pytest.warns(SimulationWarning, match=r"cannot follow .* SA\(1.0\) at M 5 and 5\d"):
        simulate_table(preset(ROCK, **SMALL), tmp_path / "table.hdf5")
    notes = read_table(tmp_path / "table.hdf5").notes
    miss = float(re.search(r"worst cell is SA\(1.0\) at M 5 and 5\d\S* km, at ([\d.]+);", notes)[1])
    assert 1.6 < miss < 1 / 0.4  # ten terms for 21 cells follow it part of the way


def test_a_table_beyond_10_km_needs_no_record_within_it(tmp_path, with_records):
    with_records(0)
    inputs = SMALL | MEDIANS | {"sigma_ln": 0.6, "depth_km": 20, "trials": 2}
    model = preset(ROCK, **inputs | {"table_distance_range_km": [15, 500]})
    table = simulate_table(model, tmp_path / "table.hdf5")
    expected = published_grid("PGA", table.magnitudes, table.distances_km)
    assert_allclose(np.log10(table.medians["PGA"]), expected, atol=1e-6)
