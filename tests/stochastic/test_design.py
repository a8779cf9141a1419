"""A design on the engine's workers: the same on any number, and resumed after a kill."""

import multiprocessing
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import h5py
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from openquake.baselib import parallel
from scipy.interpolate import interpn

from benchmarks.finite_fault import published
from oq_ena_gsims.cli.simulate import simulate
from oq_ena_gsims.stochastic import (
    SimulationWarning,
    fit_equation5,
    model_text,
    preset,
    read_table,
    record_peaks,
    simulate_design,
    simulate_record,
    simulate_table,
    tabulate,
)
from oq_ena_gsims.stochastic.finite_fault import plan, workers
from oq_ena_gsims.stochastic.finite_fault.workers import results

from .support import SMALL

MODEL = preset("ab2006_hard_rock", **SMALL)
MONITORS = []
KILLED = """
import os, signal
from oq_ena_gsims.stochastic import simulate_table
def die(done, total):
    if done >= 300:
        os.kill(os.getpid(), signal.SIGKILL)
simulate_table("model.toml", "table.hdf5", die)
"""


@pytest.fixture(scope="module")
def records():
    return simulate_design(MODEL)


def test_every_scenario_is_there_once_and_can_be_made_again_alone(records):
    scenario = ["magnitude", "distance_km", "azimuth_deg", "trial"]
    assert len(records) == len(records.drop_duplicates(scenario)) == 3 * 7 * 2 * 12
    assert records["PGA"].is_unique
    row = records.set_index(scenario).loc[6, 50, 90, 7]
    record = simulate_record(preset("ab2006_hard_rock"), 6, 50, 90, 7)
    peaks = record_peaks(record.acceleration_g, record.time_step_s, [0.2, 1])
    assert (
        records["rrup_km"].tolist() == plan.rupture_distances(MODEL, plan.scenarios(MODEL)).tolist()
    )
    assert row.to_dict() == {"rrup_km": record.rrup_km, **peaks}


@pytest.mark.skipif(os.name != "posix", reason="it ends the workers by their process group")
@pytest.mark.slow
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
    assert f"rupture distances of {records['rrup_km'].min():.1f} to 401 km" in result.output
    assert re.search(r"standard error.* worst cell, M 4 and 1 km", result.output)
    table = read_table(output)
    pd.testing.assert_frame_equal(table.fit, fit_equation5(MODEL, records), check_exact=True)
    assert not list(tmp_path.glob("*.checkpoint*"))


def test_the_table_of_a_small_design(records, tmp_path, monkeypatch):
    monkeypatch.setattr(tabulate, "run_design", lambda *_: records)
    with pytest.warns(SimulationWarning, match="loose"):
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


def test_slurm_is_refused(monkeypatch):
    monkeypatch.setenv("OQ_DISTRIBUTE", "slurm")
    monkeypatch.setattr(workers, "results", results)
    with pytest.raises(ValueError, match="OQ_DISTRIBUTE=processpool"):
        simulate_design(MODEL)


def echo(word, monitor):
    """A task that first delivers the result of an earlier run's, as its worker would."""
    for earlier in MONITORS[:]:
        earlier.backurl = monitor.backurl
        MONITORS.clear()
        parallel.safely_call(echo, ("a killed run's",), 0, earlier)
    MONITORS[:] = [monitor]
    return word


def two_runs():
    return [list(results(echo, [(word,)])) for word in ("first", "second")]


@pytest.mark.skipif(sys.platform != "linux", reason="it forks, to keep sockets out of this process")
def test_a_run_takes_results_from_its_own_workers_only(monkeypatch):
    monkeypatch.setenv("OQ_DISTRIBUTE", "no")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(two_runs).get(60) == [["first"], ["second"]]
