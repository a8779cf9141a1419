"""The command and its table, as the engine's own GMPETable reads it."""

import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from openquake.commonlib import datastore
from openquake.hazardlib import valid

from job_examples.engine import run_job
from job_examples.kappa_branches import run as example
from oq_ena_gsims import ENA_AtkinsonBoore1995, ENA_FrankelEtAl1996
from oq_ena_gsims.cli.simulate import simulate
from oq_ena_gsims.stochastic import point_source_peaks, preset, read_table, simulate_table, tabulate

from ..support import ROOT, compute, context

STORED = ROOT / "tests" / "stochastic_samples" / "table_v1.hdf5"
PRINTED = ["PGA", "SA(0.1)", "SA(0.2)", "SA(0.3)", "SA(0.5)", "SA(1.0)", "SA(2.0)"]


def from_engine(path, imts, M, R):
    """The medians and the sigmas, by measure and distance."""
    gsim = valid.gsim(f'[GMPETable]\ngmpe_table = "{path.name}"', str(path.parent))
    if hasattr(gsim, "set_tables"):  # engine 3.23
        gsim.set_tables([f"{M:.2f}"], imts)
    mean, sigma = compute(gsim, context(mag=M, rhypo=R), imts)[:2]
    return np.exp(mean), sigma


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
    for M in (3.5, 3.55, 6.05, 8.45, 8.5):
        direct = point_source_peaks(model, M, R)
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
        assert "\nq_at_1_hz = 680.0  # published" in file.attrs["model"]


def test_the_stored_table_opens_here_and_in_the_engine():
    table = read_table(STORED)
    assert (table.model.preset, table.model.periods_s) == ("frankel1996_bc", (0.2, 1))
    assert (table.magnitudes[0], table.distances_km[0], table.sigmas_ln["PGA"]) == (6, 10, 0.75)
    for pga in (table.medians["PGA"][0, 0], from_engine(STORED, ["PGA"], 6.0, 10)[0].item()):
        assert np.log10(pga) == pytest.approx(-0.07, abs=0.006)  # Table A29


def test_tables_that_cannot_be_read(tmp_path):
    path = shutil.copyfile(STORED, tmp_path / "table.hdf5")
    for attributes, message in (
        ({"format_version": 2}, "format version 2.*upgrade"),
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


def test_the_command_imports_nothing_heavy():
    code = "import sys, oq_ena_gsims.cli.simulate; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.fixture(scope="module")
def calculation(frankel, tmp_path_factory):
    """One run of the engine: the example's job, with two more branches and the printed periods."""
    folder = tmp_path_factory.mktemp("hazard")
    job = example.prepare(folder)
    shutil.copyfile(frankel, folder / frankel.name)
    models = [f'[GMPETable]\ngmpe_table = "{frankel.name}"', "ENA_FrankelEtAl1996"]
    more = "".join(
        f'<logicTreeBranch branchID="more{i}"><uncertaintyModel>{model}</uncertaintyModel>'
        "<uncertaintyWeight>0.1</uncertaintyWeight></logicTreeBranch>"
        for i, model in enumerate(models)
    )
    tree = folder / "gsim_logic_tree.xml"
    end = "</logicTreeBranchSet>"
    tree.write_text(tree.read_text().replace(">0.4<", ">0.2<").replace(end, more + end))
    levels = "{" + ", ".join(f'"{imt}": logscale(0.002, 3, 30)' for imt in PRINTED) + "}"
    job.write_text(re.sub(r"\{.*\}", levels, job.read_text(), flags=re.DOTALL))
    return run_job(job, folder)


@pytest.fixture(scope="module")
def rates(calculation):
    """Annual rates of exceedance by measure and level, for each branch by its table's name."""
    with datastore.read(str(calculation)) as store:
        poes = store["hcurves-rlzs"][0].astype(float)
        gsims = [branch.gsim_rlz.value[0] for branch in store["full_lt"].get_realizations()]
    names = [Path(getattr(gsim, "filename", "printed")).stem for gsim in gsims]
    return dict(zip(names, -np.log1p(-poes) / 50, strict=True))


def test_hazard_is_within_three_percent_of_the_printed_tables(rates):
    compared = rates["printed"] > 1e-4
    assert (compared.sum(axis=1) >= 10).all()
    assert not compared[:, -1].any()  # the levels reach past that rate
    assert_allclose(rates["frankel"][compared], rates["printed"][compared], rtol=0.03)


def test_each_branch_of_the_example_reads_its_own_table(rates):
    for low, high in itertools.pairwise(("kappa_003", "kappa_006", "kappa_012")):
        at_pga_of_a_fifth_g, at_2_s = (rates[low][i] / rates[high][i] for i in ((0, 18), (6, 10)))
        assert at_pga_of_a_fifth_g > 1.3
        assert 1 < at_2_s < 1.05
