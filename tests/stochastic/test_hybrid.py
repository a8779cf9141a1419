"""A relation moved from its host to a target."""

import math
import re
import shutil

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.commonlib import datastore

from benchmarks import hybrid as checks
from benchmarks.hybrid import EAST, WEST, at, tabulated
from job_examples.kappa_branches import run as example
from oq_ena_gsims import logic_trees
from oq_ena_gsims.engine.gsim_spec import GsimSpec, load
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.stochastic import (
    SimulationWarning,
    hybrid_model,
    model_text,
    point_source_peaks,
    preset,
    read_model,
    read_table,
    simulate_table,
)

from ..jobs import run_quickly
from ..support import oq_ena, refusal
from .support import SAMPLES, from_engine

TORO, SADIGH = "ENA_ToroEtAl1997", "WNA_SadighEtAl1997:site=rock"
TINY = {"periods_s": [0.2, 1], "table_magnitude_range": [6, 6.1]}
SAME = f'host = "{EAST}"\npreset = "{EAST}"\n'


@pytest.fixture
def written(tmp_path):
    def write(text, name="model.toml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_the_ratio_against_pyrvts_own_model():
    errors = checks.ratio_errors((5, 8), (1, 20, 150))
    assert len(errors) == 3
    assert max(errors.values()) < 0.01, errors


@pytest.mark.parametrize(("name", "region"), [(EAST, "cena"), (WEST, "wna")])
def test_the_presets_against_pyrvts_copy_of_their_inputs(name, region):
    for M, R in ((5, 5), (6.5, 55), (8, 100), (7, 300)):
        peaks = point_source_peaks(preset(name, periods_s=checks.PERIODS), M, R)
        del peaks["PGV"]
        # pyrvt draws the amplification straight on a linear axis, and we on a logarithmic one.
        assert_allclose(list(peaks.values()), checks.pyrvt_peaks(M, R, 0, region), rtol=0.008)


@pytest.mark.filterwarnings("ignore:The target's path")  # 70 km is a little past one host's range
def test_campbell_2003_is_regenerated():
    residual = checks.regenerated()["residual"]
    assert len(residual) == 14 * 7 * 11
    assert checks.rms(residual) < 0.15


@pytest.mark.parametrize(
    ("relation", "inputs", "metric", "others"),
    [
        (f"{TORO}:spectrum=extended,site=vs30,epsilon=0.5", {"vs30": 400}, "rjb", None),
        ("ENA_Campbell2003:sigma=usgs2002,cap=true", {}, "rrup", None),
        ("ENA_AtkinsonBoore1995", {}, "rhypo", None),
        ("ENA_Campbell2003:site=share", {"rake": 90}, "rrup", None),
        ("WNA_BooreEtAl1997", {"rake": 90, "vs30": 620}, "rjb", None),
        ("CSZ_YoungsEtAl1997SSlab", {"vs30": 800, "hypo_depth": 50}, "rrup", None),
        ("ToroEtAl2002", {}, "rjb", None),
        (
            "WNA_CampbellBozorgnia2003",
            {"rake": 0, "vs30": 620},
            "rrup",
            lambda R: {"rjb": R, "rx": -R, "dip": 90, "ztor": 0},
        ),
        (
            "ChiouYoungs2014",
            {"rake": 90, "vs30": 760, "vs30measured": True, "z1pt0": 48, "dip": 45, "ztor": 0.25},
            "rrup",
            lambda R: {"rjb": np.sqrt(R**2 - 1 / 16), "rx": -np.sqrt(R**2 - 1 / 16)},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:The engine's")
def test_with_target_equal_to_host_the_engine_gives_the_relation(
    tmp_path, relation, inputs, metric, others
):
    model = hybrid_model(relation, EAST, EAST, inputs=inputs, table_magnitude_range=[6.2, 6.3])
    table = simulate_table(model, tmp_path / "same.hdf5")
    assert table.distance_metric == metric
    spec = GsimSpec.from_command(relation)
    name, options = spec.name, spec.options
    gsim, R = load(name, options), np.geomspace(0.3, 1000, 150)
    names = ["SA(0.123)", "SA(0.52)", "SA(1.0)", *{"PGA", "PGV"} & set(table.medians)]
    given = inputs | {metric: R} | (others(R) if others else {})
    expected = ground_motions(gsim, names, mag=6.25, **given)
    median, sigma = from_engine(tmp_path / "same.hdf5", names, 6.25, R)
    assert_allclose(median, expected.median, rtol=0.01)
    assert_allclose(sigma, expected.sigma, rtol=0.003)
    with h5py.File(tmp_path / "same.hdf5") as file:
        assert file.attrs["tectonic_region"] == gsim.DEFINED_FOR_TECTONIC_REGION_TYPE.value


@pytest.mark.parametrize(
    ("relation", "inputs", "peaks", "shortest", "longest"),
    [
        (TORO, {}, ["PGA"], 0.02857, 2),
        (f"{TORO}:spectrum=extended", {}, ["PGA", "PGV"], 0.01, 10),
        ("WNA_SadighEtAl1997", {"rake": 0, "vs30": 300}, ["PGA"], 0.075, 4),
        ("AtkinsonBoore2006", {"vs30": 760}, ["PGA", "PGV"], 0.025, 5),
    ],
)
@pytest.mark.filterwarnings("ignore:The engine's")
def test_it_has_the_relations_measures(relation, inputs, peaks, shortest, longest):
    ranges = {"table_magnitude_range": [6, 6.1], "table_distance_range_km": [10, 11]}
    table = tabulated(hybrid_model(relation, EAST, EAST, inputs=inputs, **ranges))
    assert [name for name in table.medians if name[0] == "P"] == peaks
    assert table.model.periods_s[0] <= shortest
    assert table.model.periods_s[-1] == longest


def test_sigmas_and_their_parts_are_the_relations_own(tmp_path):
    inputs = {"rake": 0, "vs30": 620}
    model = hybrid_model("BooreEtAl2014", WEST, preset(WEST, kappa_s=0.02), inputs=inputs, **TINY)
    simulate_table(model, tmp_path / "parts.hdf5")
    table = read_table(tmp_path / "parts.hdf5")
    at_nodes = {"mag": table.magnitudes[:, None], "rjb": table.distances_km}
    own = ground_motions("BooreEtAl2014", list(table.medians), **at_nodes, **inputs)
    assert np.ptp(own.phi[0]) > 0.05
    for stored, expected in zip(
        (table.sigmas_ln, table.taus_ln, table.phis_ln), own[1:], strict=True
    ):
        assert_allclose(list(stored.values()), expected)
    assert "only the total sigma" in table.notes


def test_a_great_earthquake_is_on_the_grid_of_an_interface_relation():
    relation, keys = "CSZ_YoungsEtAl1997SInter", {"inputs": {"vs30": 800, "hypo_depth": 20}}
    keys |= {"periods_s": [0.2, 1], "table_distance_range_km": [100, 110]}
    table = tabulated(hybrid_model(relation, WEST, WEST, **keys))
    expected = ground_motions(relation, "PGA", mag=9.3, rrup=100, **keys["inputs"]).median
    assert_allclose(at(table, [9.3], 100)[0], expected)


def test_the_depth_of_a_horizontal_distance_can_be_set():
    keys = {"inputs": {"hypo_depth": 20}, "periods_s": checks.PERIODS[:6]}
    keys |= {"table_magnitude_range": [6, 6.1], "table_distance_range_km": [0, 1]}
    table = tabulated(hybrid_model(TORO, WEST, EAST, **keys))
    ratio = at(table, [6], 0)[:, 0] / ground_motions(TORO, list(table.medians), mag=6, rjb=0).median
    theirs = checks.pyrvt_peaks(6, 0, 20, "cena") / checks.pyrvt_peaks(6, 0, 20, "wna")
    assert_allclose(ratio, theirs[:7], rtol=0.01)


def test_past_the_relations_range_it_warns_or_follows_the_targets_decay():
    keys = {"inputs": {"rake": 0}, "periods_s": checks.PERIODS, "table_magnitude_range": [6, 6.1]}
    with pytest.warns(SimulationWarning, match="range of 100 km.* target_decay_beyond_km"):
        plain = tabulated(hybrid_model(SADIGH, WEST, EAST, **keys))
    table = tabulated(hybrid_model(SADIGH, WEST, EAST, target_decay_beyond_km=70, **keys))
    assert (len(plain.warnings), table.warnings) == (1, ())
    assert_allclose(at(table, [6], [5, 70]), at(plain, [6], [5, 70]))
    decay = checks.pyrvt_peaks(6, 500, 0, "cena") / checks.pyrvt_peaks(6, 70, 0, "cena")
    assert_allclose((at(table, [6], 500) / at(table, [6], 70))[:, 0], decay, rtol=0.01)


@pytest.mark.parametrize(
    ("relation", "target", "inputs", "message"),
    [
        (TORO, EAST, {"vs30": 760}, "does not read vs30"),
        ("ENA_Campbell2003", EAST, {"hypo_depth": 5}, "does not read hypo_depth"),
        ("ENA_SomervilleEtAl2001Vertical", EAST, {}, "is vertical"),
        ("ToroEtAl2002", EAST, {}, "The engine's ToroEtAl2002 has a known error"),
        (TORO, "frankel1996_hard_rock", {}, "In the target: The preset's fmax_hz"),
    ],
)
def test_warnings(written, relation, target, inputs, message):
    pairs = ", ".join(f"{key} = {value}" for key, value in inputs.items())
    text = f'relation = "{relation}"\nhost = "{EAST}"\npreset = "{target}"\ninputs = {{{pairs}}}\n'
    model = written(
        f"{text}kappa_s = 0.002\ntable_magnitude_range = [6, 6.1]\nperiods_s = [0.04, 1]"
    )
    with pytest.warns(SimulationWarning, match=message):
        assert re.search(message, "\n".join(tabulated(model).warnings))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{SAME}relation = "WNA_SadighEtAl1997"\ninputs = {{rake = 0}}', "needs vs30: add inputs"),
        (f'{SAME}relation = "ChiouYoungs2014"\ninputs = {{rake = 0, vs30 = 620}}', "needs .*z1pt0"),
        (f'{SAME}relation = "CSZ_YoungsEtAl1997SSlab:site=rock"', "needs hypo_depth"),
        (f'{SAME}relation = "{TORO}:magnitude=mLg"', "in mLg, and the simulations need Mw"),
        (f'{SAME}relation = "ENA_Campbell2003:magnitude=mLg,conversion=j96"', "need Mw"),
        (f'{SAME}relation = "ToroEtAl1997MblgNSHMP2008"', "need Mw"),
        (f'{SAME}relation = "ToroEtAl1997"', "Did you mean ENA_ToroEtAl1997"),
        (f'{SAME}relation = "{TORO}:region"', "give each option once"),
        (f"{SAME}relation = 3", "relation needs text"),
        (f'{SAME}relation = "{TORO}"\ninputs = {{rjb = 3}}', "cannot fix rjb"),
        (f'{SAME}relation = "{TORO}"\ninputs = {{vs30 = 0.76}}', "vs30: 0.76 is outside"),
        (f'{SAME}relation = "{TORO}"\ninputs = {{vs30 = "rock"}}', "needs a number for vs30"),
        (f'{SAME}relation = "{TORO}"\ninputs = {{vs30 = true}}', "vs30"),
        (f'{SAME}relation = "{TORO}"\ninputs = 620', "inputs needs names and values"),
        (f'{SAME}relation = "{TORO}"\nvs30 = 620', "vs30 goes in inputs"),
        (f'{SAME}relation = "{TORO}"\n[inputs]\nkappa_s = 0.01', "kappa_s is the target's"),
        (f'{SAME}relation = "{TORO}"\nsigma_ln = 0.6', "keeps its own sigma"),
        (f'{SAME}relation = "{TORO}"\nperiods_s = [0.1, 5]', r"does not give SA\(5.0\)"),
        (f'{SAME}relation = "{TORO}"\nkappa = 0.01', "Did you mean kappa_s"),
        (SAME, "host is for a host-to-target adjustment"),
        (f'relation = "{TORO}"\npreset = "{EAST}"', "needs a line host"),
        (f'relation = "{TORO}"\nhost = "{EAST}"', "needs a line preset"),
        (
            f'relation = "{TORO}"\nhost = "ab2006_bc"\npreset = "{EAST}"',
            "host, ab2006_bc, is a finite",
        ),
        (
            f'relation = "{TORO}"\nhost = "{EAST}"\npreset = "ab2006_bc"',
            "target, ab2006_bc, is a fin",
        ),
        (
            f'relation = "{TORO}"\nhost = "east"\npreset = "{EAST}"',
            "host must be .* no file .*east",
        ),
        (f'relation = "{TORO}"\nhost = "model.toml"\npreset = "{EAST}"', "names a relation itself"),
    ],
)
def test_refusals(written, tmp_path, text, message):
    model = written(text)
    assert re.search(message, refusal("simulate", model, "--output", tmp_path / "table.hdf5"))
    assert list(tmp_path.iterdir()) == [model]


def test_a_host_file_is_found_from_the_model_and_is_stored_whole(written, tmp_path):
    host = written(f'preset = "{EAST}"\nkappa_s = 0.012', "site/host.toml")
    keys = f'preset = "{EAST}"\nperiods_s = [0.2, 1]\ntable_magnitude_range = [6, 6.1]'
    model = written(f'relation = "{TORO}"\nhost = "host.toml"\n{keys}', "site/model.toml")
    assert "host.toml" in refusal("simulate", model, "--output", host)
    said = oq_ena("simulate", model, "--output", tmp_path / "table.hdf5")
    assert "rjb 0 to 1500 km; PGA and SA from 0.2 to 1 s" in said
    assert "8 km deep" in said
    expected = read_model(model)
    host.unlink()
    table = read_table(tmp_path / "table.hdf5")
    assert table.model == expected == read_model(written(model_text(expected)))
    assert (expected.host.kappa_s, expected.target.kappa_s) == (0.012, 0.006)


def test_a_table_can_be_moved_but_not_past_its_edge_or_over_itself(written, tmp_path):
    source = shutil.copyfile(SAMPLES / "table_v2.hdf5", tmp_path / "source.hdf5")
    text = (
        f'{SAME}relation = "GMPETable:gmpe_table=source.hdf5"\ntable_magnitude_range = [6, 6.1]\n'
    )
    with pytest.raises(ValueError, match=r"no median .* narrow .*table_distance_range_km"):
        tabulated(written(text + "table_distance_range_km = [10, 30]"))
    model = written(text)
    assert "an input" in refusal("simulate", model, "--output", source)
    assert_allclose(at(tabulated(model), [6], 20)[[0, 1, -1]], at(read_table(source), [6], 20))


def test_a_targets_sa_factors_leave_sa_alone():
    target = preset(EAST, periods_s=[0.2, 1], sa_factor_by_period_s=[[0.2, 2], [1, 3]])
    table = tabulated(hybrid_model(TORO, EAST, target, table_magnitude_range=[6, 6.1]))
    own = ground_motions(TORO, ["SA(0.2)", "SA(1.0)"], mag=6, rjb=10).median
    assert_allclose(at(table, [6], 10)[:, 0], own * [2, 3])


def test_the_stored_model_file_and_table_of_version_2():
    model, table = read_model(SAMPLES / "model_v2.toml"), read_table(SAMPLES / "table_v2.hdf5")
    assert model == table.model
    assert (model.relation, model.inputs) == (
        "WNA_BooreEtAl1997:site=vs30",
        {"rake": 0, "vs30": 620},
    )
    assert (model.host.kappa_s, model.target.kappa_s) == (0.04, 0.02)
    assert (model.target_decay_beyond_km, table.tectonic_region) == (
        math.inf,
        "Active Shallow Crust",
    )
    own = ground_motions("WNA_BooreEtAl1997", "PGA", mag=6, rjb=20, **model.inputs)
    ratio = (checks.pyrvt_peaks(6, 20, 8, "wna", 0.02) / checks.pyrvt_peaks(6, 20, 8, "wna"))[0]
    median, sigma = from_engine(SAMPLES / "table_v2.hdf5", ["PGA"], 6.0, 20)
    assert_allclose([median.item(), table.medians["PGA"][0, -1]], own.median[0] * ratio, rtol=0.005)
    assert_allclose([sigma.item(), table.taus_ln["PGA"][0, 0]], [own.sigma[0], own.tau[0]])


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    return example.prepare(tmp_path_factory.mktemp("kappa"))


@pytest.fixture(scope="module")
def spectra(prepared):
    """The example's job, made smaller, with the relation itself as a fourth branch."""
    folder = prepared.parent
    own = logic_trees.Tree("own", [logic_trees.Branch(TORO, 1)])
    tree = logic_trees.mix([(example.tree(folder), 0.9), (own, 0.1)])
    job = shutil.copyfile(prepared, folder / "more.ini")
    job.write_text(job.read_text().replace("gsim_logic_tree.xml", "more.xml"))
    logic_trees.write(folder / "more.xml", tree)
    names = ("PGA", "SA(0.03)", "SA(0.123)", "SA(2.0)")
    levels = "{" + ", ".join(f'"{name}": logscale(0.0005, 5, 30)' for name in names) + "}"
    settings = {"intensity_measure_types_and_levels": levels, "area_source_discretization": "40"}
    settings |= {"width_of_mfd_bin": "0.3", "poes": "0.5 0.1 0.02 0.002"}
    with datastore.read(str(run_quickly(job, folder, **settings))) as store:
        gsims = [branch.gsim_rlz.value[0] for branch in store["full_lt"].get_realizations()]
        keys = [re.findall(r"kappa_\d+|Toro", str(gsim))[-1] for gsim in gsims]
        return dict(zip(keys, store["hmaps-rlzs"][0], strict=True))


@pytest.mark.slow
def test_hazard_on_the_hosts_own_kappa_is_the_relations(spectra):
    assert (spectra["Toro"] > 0.0005).all()
    assert_allclose(spectra["kappa_006"], spectra["Toro"], rtol=0.002)  # 1% is the requirement


def test_each_branch_of_the_example_reads_its_own_table(spectra):
    for low, high in (("kappa_003", "kappa_006"), ("kappa_006", "kappa_012")):
        pga, *_, at_2_s = (spectra[low] / spectra[high])[:, 2]
        assert pga > 1.2
        assert 1 < at_2_s < 1.02


def test_the_examples_tree_is_the_modules_and_says_what_to_do_without_tables(prepared, tmp_path):
    written = prepared.with_name("gsim_logic_tree.xml").read_text()
    assert (example.HERE / example.TREE).read_text() == written
    copy = shutil.copytree(example.HERE, tmp_path / "job", ignore=shutil.ignore_patterns("*.hdf5"))
    with pytest.raises(RuntimeError) as error:
        run_quickly(copy / "job.ini", tmp_path)
    assert "run_oq-ena_simulate_first" in str(error.value).strip().splitlines()[-1]
