"""A design on the engine's workers: the same on any number, and resumed after a kill."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import h5py
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from scipy.interpolate import interpn

from benchmarks.finite_fault import published
from oq_ena_gsims.cli.simulate import simulate
from oq_ena_gsims.stochastic import (
    design,
    fit_equation5,
    model_text,
    preset,
    read_table,
    record_peaks,
    simulate_design,
    simulate_record,
    simulate_table,
)
from oq_ena_gsims.stochastic.checkpoint import open_checkpoint

from ..support import ROOT

SMALL = {
    "design_magnitudes": [4, 5, 6],
    "design_distances_km": [1, 5, 20, 50, 100, 200, 400],
    "design_azimuths_deg": [0, 90],
    "trials": 12,
    "periods_s": [0.2, 1],
    "table_magnitude_range": [4, 6.5],
    "table_distance_range_km": [1, 500],
    "sigma_ln": "fitted",
}
MODEL = preset("ab2006_hard_rock", **SMALL)
#: The stored checkpoint holds the first four of these six records.
STORED = {
    "design_magnitudes": [4, 6],
    "design_distances_km": [20],
    "design_azimuths_deg": [90],
    "trials": 3,
    "periods_s": [0.2, 1],
    "seed": 7,
}
KILLED = """
import os, signal
from oq_ena_gsims.stochastic import simulate_table
def die(done, total):
    if done >= 300:
        os.kill(os.getpid(), signal.SIGKILL)
simulate_table("model.toml", "table.hdf5", die)
"""


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setenv("OQ_DISTRIBUTE", "no")


@pytest.fixture(scope="module")
def records():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OQ_DISTRIBUTE", "no")
        return simulate_design(MODEL)


@pytest.fixture
def simulated(monkeypatch):
    """The scenarios that this process simulates."""
    calls = []

    def spy(model, **scenario):
        calls.append(scenario)
        return simulate_record(model, **scenario)

    monkeypatch.setattr(design, "simulate_record", spy)
    return calls


@pytest.fixture
def stored(tmp_path):
    return shutil.copyfile(
        ROOT / "tests" / "stochastic_samples" / "v1.checkpoint", tmp_path / "v1.checkpoint"
    )


def test_every_scenario_is_there_once_and_can_be_made_again_alone(records):
    scenario = ["magnitude", "distance_km", "azimuth_deg", "trial"]
    assert len(records) == len(records.drop_duplicates(scenario)) == 3 * 7 * 2 * 12
    assert records["PGA"].is_unique
    row = records.set_index(scenario).loc[6, 50, 90, 7]
    record = simulate_record(preset("ab2006_hard_rock"), 6, 50, 90, 7)
    peaks = record_peaks(record.acceleration_g, record.time_step_s, [0.2, 1])
    assert row.to_dict() == {"rrup_km": record.rrup_km, **peaks}


@pytest.mark.skipif(os.name != "posix", reason="it ends the workers by their process group")
def test_killed_on_two_workers_and_resumed_on_one(records, simulated, tmp_path):
    model, output = tmp_path / "model.toml", tmp_path / "table.hdf5"
    model.write_text(model_text(MODEL))
    output.write_text("an earlier table")
    (tmp_path / "oq.cfg").write_text("[distribution]\nnum_cores = 2\n")
    settings = {"OQ_DISTRIBUTE": "processpool", "OQ_CONFIG_FILE": "oq.cfg", "TMPDIR": str(tmp_path)}
    run = subprocess.Popen(
        [sys.executable, "-c", KILLED],
        cwd=tmp_path,
        env=os.environ | settings,
        start_new_session=True,
    )
    try:
        assert run.wait(300) == -signal.SIGKILL
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    assert output.read_text() == "an earlier table"

    result = CliRunner().invoke(simulate, [str(model), "--output", str(output)])
    assert result.exit_code == 0, result.exception
    kept = 504 - len(simulated)
    assert 300 <= kept < 400
    assert f"Resuming from the checkpoint: {kept} of 504 records" in result.output
    assert "504 of 504 records (100%)" in result.output
    table = read_table(output)
    pd.testing.assert_frame_equal(table.fit, fit_equation5(MODEL, records), check_exact=True)
    assert not list(tmp_path.glob("*.checkpoint*"))


def test_the_table_of_a_small_design(records, tmp_path):
    simulate_table(MODEL, tmp_path / "table.hdf5")
    table = read_table(tmp_path / "table.hdf5")
    assert (table.model, table.distance_metric) == (MODEL, "rrup")
    with h5py.File(tmp_path / "table.hdf5") as file:
        assert file.attrs["seed"] == 1
    ours = np.log10([np.interp(50, table.distances_km, x[10]) for x in table.medians.values()])
    # 504 records fix a median to about 0.04, and the whole design misses by up to 0.1.
    assert_allclose(ours, published(MODEL.preset, list(table.medians), 5, 50)[:, 0], atol=0.15)
    # Not the paper's 0.30, which owes much to distances that this design lacks.
    at = np.column_stack([records["magnitude"], records["rrup_km"].clip(1)])
    for name, medians in table.medians.items():
        ln_median = interpn((table.magnitudes, table.distances_km), np.log(medians), at)
        scatter = np.std(np.log(records[name]) - ln_median, ddof=10)
        assert table.sigmas_ln[name] == pytest.approx(scatter, rel=1e-3)


def test_the_stored_checkpoint_resumes_and_its_seed_still_gives_its_records(stored, simulated):
    model, seen = preset("ab2006_bc", **STORED), []
    resumed = simulate_design(model, stored, lambda *counts: seen.append(counts))
    assert (seen, len(simulated)) == ([(4, 6), (6, 6)], 2)
    # If this fails, raise the checkpoint's FORMAT_VERSION. Single precision varies by machine.
    assert_allclose(resumed, simulate_design(model), rtol=1e-4)
    simulated.clear()
    pd.testing.assert_frame_equal(simulate_design(model, stored), resumed, check_exact=True)
    assert not simulated


@pytest.mark.parametrize("change", [{"seed": 8}, {"kappa_s": 0.03}, {"trials": 4}])
def test_another_models_checkpoint_is_refused_and_kept(stored, change):
    before = stored.read_bytes()
    with pytest.raises(ValueError, match=f"v1.checkpoint: .* another {next(iter(change))}"):
        simulate_design(preset("ab2006_bc", **STORED | change), stored)
    assert stored.read_bytes() == before


@pytest.mark.parametrize(
    ("pragma", "message"),
    [("user_version = 2", "format version 2.*upgrade"), ("application_id = 0", "not a checkpoint")],
)
def test_a_newer_or_foreign_checkpoint(stored, pragma, message):
    with closing(sqlite3.connect(stored)) as database:
        database.execute(f"PRAGMA {pragma}")
    with pytest.raises(ValueError, match=message):
        simulate_design(preset("ab2006_bc", **STORED), stored)


def test_a_damaged_checkpoint(stored):
    stored.write_bytes(stored.read_bytes()[:5000])
    with pytest.raises(ValueError, match="damaged"):
        simulate_design(preset("ab2006_bc", **STORED), stored)


def test_two_runs_cannot_share_a_checkpoint(stored):
    model = preset("ab2006_bc", **STORED)
    with open_checkpoint(stored, model), pytest.raises(OSError, match="another run is using it"):
        simulate_design(model, stored)


def test_slurm_is_refused(monkeypatch):
    monkeypatch.setenv("OQ_DISTRIBUTE", "slurm")
    with pytest.raises(ValueError, match="OQ_DISTRIBUTE=processpool"):
        simulate_design(MODEL)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trials": 10**9}, "42,000,000,000 records, and the limit is 1,000,000"),
        ({"trials": 20_000, "subfault_km": 0.1}, "subfaults in all"),
        ({"trials": 1, "subfault_km": 0.1, "design_magnitudes": [4, 5, 8]}, "largest fault"),
        ({"design_magnitudes": [5, 6]}, "cannot determine eq. 5"),
        ({"design_distances_km": [20, 50, 100, 200, 400]}, "cannot determine eq. 5"),
        ({"table_magnitude_range": [3.5, 8.5]}, "table_magnitude_range .* 3.5 to 6.5"),
        ({"table_distance_range_km": [1, 1500]}, "table_distance_range_km .* to 600"),
        ({"periods_s": [0.5, 1]}, "must span 0.2 s"),
    ],
)
def test_a_bad_design_is_refused_at_once(tmp_path, simulated, change, message):
    with pytest.raises(ValueError, match=message):
        simulate_table(preset("ab2006_hard_rock", **SMALL | change), tmp_path / "table.hdf5")
    assert not simulated
    assert not list(tmp_path.iterdir())
