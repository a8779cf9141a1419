"""The command and its table, as the engine's own GMPETable reads it."""

import re
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from openquake.commonlib import datastore

from job_examples.kappa_branches import run as example
from oq_ena_gsims import ENA_AtkinsonBoore1995, ENA_FrankelEtAl1996
from oq_ena_gsims.cli.simulate import simulate
from oq_ena_gsims.logic_trees import Branch, Tree, write
from oq_ena_gsims.stochastic import point_source_peaks, preset, read_table, simulate_table, tabulate

from ..jobs import run_quickly
from ..support import compute, context
from .support import SAMPLES, from_engine

STORED = SAMPLES / "table_v1.hdf5"
PRINTED = ["PGA", "SA(0.1)", "SA(0.2)", "SA(0.3)", "SA(0.5)", "SA(1.0)", "SA(2.0)"]


@pytest.fixture(scope="module")
def frankel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frankel")
    model, table = folder / "model.toml", folder / "frankel.hdf5"
    model.write_text('preset = "frankel1996_bc"')
    result = CliRunner().invoke(simulate, [str(model), "--output", str(table)])
    assert result.exit_code == 0, result.exception
    assert "M 3.5 to 8.5, rhypo 10 to 1500 km; PGA, PGV and SA from 0.01 to 10 s" in result.output
    assert set(folder.iterdir()) == {model, table}
    return table


def test_the_engine_gives_the_printed_medians_and_the_relations_sigmas(frankel):
    R = 10 ** np.linspace(1, 3, 21)
    for M in (5.0, 6.4, 8.2):
        median, sigma = from_engine(frankel, PRINTED, M, R)
        expected = compute(ENA_FrankelEtAl1996(), context(mag=M, rhypo=R), PRINTED)
        assert_allclose(np.log10(median), expected[0] / np.log(10), atol=0.01)
        assert_allclose(sigma, expected[1])


def test_the_grid_is_dense_enough_for_the_engines_interpolation(frankel):
    R, T = np.geomspace(10, 1500, 200), np.array(read_table(frankel).model.periods_s)
    between = np.sqrt(T[1:] * T[:-1]).round(5)
    model = preset("frankel1996_bc", periods_s=[0.01, *between, 10])
    for i, M in enumerate((3.5, 3.55, 6.05, 8.45, 8.5)):
        # Each period is tried at one magnitude, since the engine is slow to read a large table.
        peaks = list(point_source_peaks(model, M, R).items())
        direct = dict([*peaks[:2], *peaks[2 + i :: 5]])
        assert_allclose(from_engine(frankel, list(direct), M, R)[0], list(direct.values()), 0.01)


def test_ab1995_brings_its_relations_sigma(tmp_path):
    simulate_table(preset("ab1995_bc", periods_s=[0.1, 0.2, 0.3, 0.5, 1, 2]), tmp_path / "ab.hdf5")
    expected = compute(ENA_AtkinsonBoore1995(), context(mag=6, rhypo=30), PRINTED)[1]
    assert_allclose(from_engine(tmp_path / "ab.hdf5", PRINTED, 6.0, 30)[1], expected)


def test_a_table_of_sa_alone_with_one_sigma(tmp_path):
    inputs = {"periods_s": [0.1, 2], "sa_factor_by_period_s": [[0.1, 3], [2, 3]], "sigma_ln": 0.5}
    simulate_table(preset("frankel1996_bc", **inputs), tmp_path / "soil.hdf5")
    assert list(read_table(tmp_path / "soil.hdf5").medians) == ["SA(0.1)", "SA(2.0)"]
    median, sigma = from_engine(tmp_path / "soil.hdf5", ["SA(2.0)"], 6.0, 100)
    printed = compute(ENA_FrankelEtAl1996(), context(mag=6, rhypo=100), ["SA(2.0)"])[0]
    assert_allclose(median, 3 * np.exp(printed), rtol=0.015)  # two decimals of log10
    assert_allclose(sigma, 0.5)


def test_the_table_records_every_input_and_not_just_the_preset(frankel):
    assert read_table(frankel).model == preset("frankel1996_bc")
    with h5py.File(frankel) as file:
        assert file.attrs["format_version"] == 1
        assert "\nq_at_1_hz = 680.0  # assumed: Campbell 2003" in file.attrs["model"]
        assert "\nstress_bars = 150.0  # published" in file.attrs["model"]
        assert file.attrs["tectonic_region"] == "Stable Shallow Crust"


def test_the_western_preset_is_for_active_crust(tmp_path):
    simulate_table(preset("campbell2003_west", periods_s=[0.2, 1]), tmp_path / "west.hdf5")
    assert read_table(tmp_path / "west.hdf5").tectonic_region == "Active Shallow Crust"


def test_a_table_of_the_first_hard_rock_preset_keeps_its_own_amplification(tmp_path):
    table = read_table(SAMPLES / "table_v1_hard_rock.hdf5")
    first = ((0.1, 1), (0.5, 1.09), (1, 1.13), (2, 1.16), (5, 1.18), (20, 1.2))
    assert table.model.amplification_by_hz == first
    assert (table.tectonic_region, table.warnings) == ("Stable Shallow Crust", ())
    with h5py.File(SAMPLES / "table_v1_hard_rock.hdf5") as file:
        (tmp_path / "full.toml").write_text(file.attrs["model"])
    again = simulate_table(tmp_path / "full.toml", tmp_path / "again.hdf5")
    assert_allclose(list(again.medians.values()), list(table.medians.values()), rtol=1e-9)


def test_the_stored_table_opens_here_and_in_the_engine():
    table = read_table(STORED)
    assert (table.model.preset, table.model.periods_s) == ("frankel1996_bc", (0.2, 1))
    assert (table.magnitudes[0], table.distances_km[0], table.sigmas_ln["PGA"]) == (6, 10, 0.75)
    for pga in (table.medians["PGA"][0, 0], from_engine(STORED, ["PGA"], 6.0, 10)[0].item()):
        assert np.log10(pga) == pytest.approx(-0.07, abs=0.006)  # Table A29


def test_tables_that_cannot_be_read(tmp_path):
    path = shutil.copyfile(STORED, tmp_path / "table.hdf5")
    for attributes, message in (
        ({"format_version": 3}, "format version 3.*upgrade"),
        ({"format": "another"}, "not a table that oq-ena-gsims wrote"),
    ):
        with h5py.File(path, "r+") as file:
            file.attrs.update(attributes)
        with pytest.raises(ValueError, match=message):
            read_table(path)
    path.write_bytes(STORED.read_bytes()[:3000])
    with pytest.raises(ValueError, match="damaged"):
        read_table(path)


def test_a_failed_write_leaves_the_earlier_table(tmp_path, monkeypatch):
    def full_disk(table, path):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(tabulate, "write_table", full_disk)
    path = shutil.copyfile(STORED, tmp_path / "table.hdf5")
    with pytest.raises(OSError, match="No space"):
        simulate_table(preset("ab1995_bc", periods_s=[0.2, 1]), path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == STORED.read_bytes()


@pytest.mark.parametrize("output", ["model.toml", "missing/table.hdf5", "."])
def test_a_bad_output_is_refused_before_a_long_run(tmp_path, output):
    model = tmp_path / "model.toml"
    model.write_text('preset = "ab2006_bc"')
    with pytest.raises(ValueError, match=re.escape(str(tmp_path))):
        simulate_table(model, tmp_path / output, lambda *_: pytest.fail("it started"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ['preset = "ab2006_bc"']


def test_a_file_of_another_kind_is_refused_before_a_long_run(tmp_path):
    job = shutil.copyfile(example.HERE / "job.ini", tmp_path / "job.ini")
    with pytest.raises(ValueError, match="which is a job"):
        simulate_table(preset("ab2006_bc"), job, lambda *_: pytest.fail("it started"))


def test_the_command_imports_nothing_heavy_and_a_workers_task_no_relation():
    code = (
        "import sys, oq_ena_gsims.cli.simulate; assert 'numpy' not in sys.modules;"
        "import oq_ena_gsims.stochastic.finite_fault.design;"
        "assert not {'openquake.hazardlib', 'oq_ena_gsims.core'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_hazard_is_within_three_percent_of_the_printed_tables(tmp_path):
    """For the kappa example's area source."""
    shutil.copytree(example.HERE, tmp_path, dirs_exist_ok=True)
    # The engine's time grows with the table's periods.
    model = preset("frankel1996_bc", periods_s=[0.1, 0.2, 0.3, 0.5, 1, 2])
    simulate_table(model, tmp_path / "frankel.hdf5")
    branches = [
        Branch("GMPETable", 0.5, {"gmpe_table": "frankel.hdf5"}, tmp_path),
        Branch("ENA_FrankelEtAl1996", 0.5),
    ]
    write(tmp_path / example.TREE, Tree("both", branches))
    levels = "{" + ", ".join(f'"{imt}": logscale(0.002, 3, 30)' for imt in PRINTED) + "}"
    settings = {"intensity_measure_types_and_levels": levels, "area_source_discretization": "25"}
    done = run_quickly(tmp_path / "job.ini", tmp_path, **settings)
    with datastore.read(str(done)) as store:
        table, printed = -np.log1p(-store["hcurves-rlzs"][0].astype(float)) / 50
    compared = printed > 1e-4
    assert (compared.sum(axis=1) >= 10).all()
    assert not compared[:, -1].any()  # the levels reach past that rate
    assert_allclose(table[compared], printed[compared], rtol=0.03)
