"""Checkpoints of each version: resumed, damaged, and met by an edited model."""

import hashlib
import shutil
import sqlite3
import warnings
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims.stochastic import SimulationWarning, preset, simulate_design
from oq_ena_gsims.stochastic.finite_fault import checkpoint, checkpoint_v1, design
from oq_ena_gsims.stochastic.finite_fault.checkpoint import open_checkpoint

from .support import SAMPLES, STORED

MODEL = preset("ab2006_bc", **STORED)
pytestmark = pytest.mark.filterwarnings("ignore:Some records come from a checkpoint")


@pytest.fixture
def v1(tmp_path):
    return shutil.copyfile(SAMPLES / "v1.checkpoint", tmp_path / "run.checkpoint")


@pytest.fixture
def v2(tmp_path):
    return shutil.copyfile(SAMPLES / "v2.checkpoint", tmp_path / "run.checkpoint")


@pytest.fixture(params=["v1", "v2"])
def stored(request):
    return request.getfixturevalue(request.param)


def rows_in(path, model=MODEL):
    with open_checkpoint(path, model, design.simulate_records) as store:
        return {scenario: row.tolist() for scenario, row in store.rows.items()}


def execute(path, *statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(*statement).fetchall()


def assert_refused_and_kept(path, message, model=MODEL):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"run.checkpoint: .*{message}"):
        simulate_design(model, path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_it_resumes_and_its_seed_still_gives_its_records(stored, simulated):
    seen, sample = [], 4 * stored.read_bytes().startswith(b"SQLite")
    resumed = simulate_design(MODEL, stored, lambda *counts: seen.append(counts))
    assert (seen, len(simulated)) == ([(4, 6), (6, 6)], sample + 2)
    # If this fails, raise CHECKPOINT_VERSION. Single precision varies by machine.
    assert_allclose(resumed, simulate_design(MODEL), rtol=1e-4)
    simulated.clear()
    pd.testing.assert_frame_equal(simulate_design(MODEL, stored), resumed, check_exact=True)
    assert not simulated
    assert list(stored.parent.iterdir()) == [stored]


def test_version_1_says_what_is_unverified_for_as_long_as_it_is(v1, simulated, monkeypatch):
    monkeypatch.setattr(checkpoint_v1, "SAMPLE", 1)
    for _ in range(2):  # the second time, the file is of version 2
        with pytest.warns(SimulationWarning, match="version 1.* 3 records unverified"):
            simulate_design(MODEL, v1)
        assert v1.read_bytes().startswith(b"oq-ena-gsims checkpoint 2 ")
    assert len(simulated) == 1 + 2


@pytest.mark.parametrize("cut", [1, 100, 4096, 7288, 12280])
def test_version_1_cut_short(v1, cut):
    v1.write_bytes(v1.read_bytes()[:-cut])
    assert_refused_and_kept(v1, "damaged")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda row: row[:-1], "does not fit"),
        (lambda row: row * [1, 1, 1, 1, np.nan], "impossible value"),
        (lambda row: row * [1.001, 1, 1, 1, 1], "wrong distance"),
        (lambda row: row * [1, 1, 1, 1, 1.01], "differs when it is computed again"),
    ],
)
def test_version_1_altered(v1, change, message):
    [(data,)] = execute(v1, "SELECT data FROM records WHERE number = 1")
    execute(v1, "UPDATE records SET data = ? WHERE number = 1", [change(np.frombuffer(data)).data])
    assert_refused_and_kept(v1, f"damaged.*{message}")


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 3", "format version 3.*upgrade"),
        ("PRAGMA user_version = 2", "damaged"),
        ("PRAGMA application_id = 0", "not a checkpoint"),
        ("UPDATE records SET number = -1 WHERE number = 0", "does not fit"),
        ("DELETE FROM model", "damaged"),
        ("DROP TABLE records", "damaged"),
    ],
)
def test_a_newer_foreign_or_malformed_database(v1, statement, message):
    execute(v1, statement)
    assert_refused_and_kept(v1, message)


def test_a_newer_checkpoint_or_another_file(v2):
    heading, rest = v2.read_bytes().split(b"\n", 1)
    body = heading[:-17].replace(b"checkpoint 2", b"checkpoint 3")
    v2.write_bytes(b"%s %s\n%s" % (body, hashlib.sha256(body).hexdigest()[:16].encode(), rest))
    assert_refused_and_kept(v2, "format version 3.*upgrade")
    v2.write_text("Notes on the dam\n")
    assert_refused_and_kept(v2, "not a checkpoint")


def test_wherever_it_is_cut_or_altered_just_the_untouched_records_are_kept(v2):
    data, whole = v2.read_bytes(), list(rows_in(v2).items())
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 10)  # the heading's, then each record's
    places = [*range(30), *range(30, ends[0], 499), *range(ends[0] - 2, len(data))]

    def read(damaged):
        store = checkpoint.Checkpoint(v2, MODEL)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            checkpoint._read(store, damaged)
        return [(scenario, row.tolist()) for scenario, row in store.rows.items()], len(said)

    for place in places:
        cut_within_a_line = place and place not in (*ends, *ends + 1)
        kept = whole[: (ends[1:] <= place).sum()]
        assert read(data[:place]) == (kept, bool(cut_within_a_line)), place
        # A line's end belongs to the next line too.
        kept = [row for i, row in enumerate(whole) if not ends[i] <= place <= ends[i + 1]]
        assert read(data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]) == (kept, 1), place


def test_a_damaged_one_gives_the_same_records_and_is_mended(tmp_path, simulated):
    path = tmp_path / "run.checkpoint"
    expected = simulate_design(MODEL, path)
    path.write_bytes(b"\0" * 100 + path.read_bytes()[100:-30])
    simulated.clear()
    with pytest.warns(SimulationWarning, match="damaged.* 5 sound records are kept"):
        pd.testing.assert_frame_equal(simulate_design(MODEL, path), expected, check_exact=True)
    assert len(simulated) == 1
    with warnings.catch_warnings(action="error"):
        assert len(rows_in(path)) == 6


def test_another_models_records_are_not_believed_without_their_heading(v2, tmp_path_factory):
    other, path = preset("ab2006_bc", **STORED | {"seed": 8}), tmp_path_factory.mktemp("b") / "b"
    v2.write_bytes(v2.read_bytes()[50:])
    assert_refused_and_kept(v2, "other inputs", other)
    rows_in(path, other)
    path.write_bytes(path.read_bytes() + v2.read_bytes())
    with pytest.warns(SimulationWarning, match=" 0 sound records"):
        assert rows_in(path, other) == {}


@pytest.mark.parametrize("change", [{"seed": 8}, {"kappa_s": 0.03}, {"periods_s": [0.2, 2]}])
def test_another_models_checkpoint_is_refused_and_kept(stored, change):
    other = preset("ab2006_bc", **STORED | change)
    assert_refused_and_kept(stored, f"another {next(iter(change))}", other)


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"sigma_ln": 0.5, "table_magnitude_range": [4, 6], "table_distance_range_km": [5, 50]}, 4),
        ({"trials": 4, "design_distances_km": [10, 20], "design_azimuths_deg": [0, 90]}, 4),
        ({"design_magnitudes": [5, 6]}, 2),
        ({"periods_s": [1]}, 4),
    ],
)
def test_an_edit_that_changes_no_record_keeps_them(stored, change, kept):
    model, seen = preset("ab2006_bc", **STORED | change), []
    resumed = simulate_design(model, stored, lambda done, total: seen.append(done))
    assert seen[0] == kept
    assert_allclose(resumed, simulate_design(model), rtol=1e-4)


def test_two_runs_cannot_share_a_checkpoint(stored):
    with open_checkpoint(stored, MODEL, design.simulate_records):
        for _ in range(2):  # the first refusal must not free it
            with pytest.raises(OSError, match="another run is using it"):
                simulate_design(MODEL, stored)
