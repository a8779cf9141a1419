"""Findings on ground-motion models: what they are about, and that their remedies work."""

import re

import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.check import check_job
from oq_ena_gsims.report import write_report
from oq_ena_gsims.results.datastore import open_job
from oq_ena_gsims.results.datastore.realizations import logic_tree
from oq_ena_gsims.scenarios import predict
from oq_ena_gsims.stochastic import hybrid_model, preset, simulate_table

from ..check.inputs import SCENARIO, modified, point, tree
from ..check.test_rules import AB06, CAMPBELL, CEUS, NRCAN, OLD, ON_BC
from ..jobs import run_quickly
from ..logic_trees.flat_tables import flat_table
from ..support import oq_ena

EAST = "campbell2003_east"
FROM_760 = CEUS.replace("3000", "760")
FIXED = "set_fixed_total_sigma.total_sigma = {PGA = 0.4}"
SPLIT = "add_between_within_stds.with_betw_ratio = 1.5"
MIXTURE = "mixture_model = {factors = [1.2, 0.8], weights = [0.5, 0.5]}"
SCENARIO_INPUTS = {"mag": 6.5, "rjb": 20, "hypo_depth": 10, "rake": 0}


def checked(path):
    return set(check_job(path, rehearse=False).code)


def notes(path, vs30, imt="PGA"):
    first = lt.read(path.with_name("tree.xml"))[0]
    return predict(first, imt, vs30=vs30, **SCENARIO_INPUTS).note.iloc[-1]


def predicted(path, vs30):
    return set(re.findall(r"(?:Error|Warning) \[([\w-]+)\]", notes(path, vs30)))


#: The models, the site's vs30, the code, some words of the remedy, and the models that it leads to.
CASES = [
    ([CAMPBELL], 350, "vs30-ignored", 'site = "vs30"', [f'[{CAMPBELL}]\nsite = "vs30"']),
    (
        [modified('ENA_ToroEtAl1997 site = "bc"', FROM_760)],
        260,
        "site-term-twice",
        'site = "hard_rock".* ref_vs30 = 3000',
        [modified('ENA_ToroEtAl1997 site = "hard_rock"', CEUS)],
    ),
    (
        [modified(AB06, CEUS)],
        260,
        "site-term-twice",
        'site = "hard_rock"',
        [modified(f'{AB06} site = "hard_rock"', CEUS)],
    ),
    (
        [modified(CAMPBELL, FROM_760)],
        260,
        "site-term-reference",
        "ref_vs30 = 3000",
        [modified(CAMPBELL, CEUS)],
    ),
    ([modified(CAMPBELL, NRCAN)], 400, "site-term-rock", 'site = "bc"', [modified(ON_BC, NRCAN)]),
    ([AB06], 1990, "vs30-near-step", "vs30_smooth", [f'[{AB06}]\nsite = "vs30_smooth"']),
]


@pytest.mark.parametrize(("models", "vs30", "code", "remedy", "mended"), CASES)
def test_a_remedy_works(job, models, vs30, code, remedy, mended):
    if OLD and re.search("ceus2020", str(models)):
        pytest.skip("this engine's ModifiableGMPE lacks that")
    path = job(models, reference_vs30_value=vs30)
    assert checked(path) == predicted(path, vs30) == {code}
    assert re.search(remedy, check_job(path, rehearse=False).remedy.item())
    path = job(mended, reference_vs30_value=vs30)
    assert checked(path) == predicted(path, vs30) == set()


@pytest.mark.parametrize(
    ("models", "is_noted"),
    [
        (['[ENA_ToroEtAl1997]\nsigma = "total"', CAMPBELL], True),
        (["ToroEtAl2002", CAMPBELL], True),
        (['[ENA_ToroEtAl1997]\nsigma = "aleatory"', CAMPBELL], False),
        (['[ENA_ToroEtAl1997]\nsigma = "total"'], False),
    ],
)
def test_toros_epistemic_sigma_is_noted_beside_other_branches(job, models, is_noted):
    printed = oq_ena("check", job(models, reference_vs30_value=2000), "--quick", "--information")
    assert ("information [epistemic-sigma]" in printed) == is_noted


def test_only_the_scenarios_that_it_concerns_are_noted():
    found = predict(CAMPBELL, "PGA", mag=6, rrup=20, vs30=[2800, 350, 2000])
    assert list(found.note.str.contains("vs30-ignored")) == [False, True, False]
    assert list(found.note.str.count("does not read vs30")) == [1, 1, 1]


@pytest.mark.parametrize(
    ("model", "rock"),
    [
        (
            lambda: hybrid_model(CAMPBELL, EAST, preset(EAST, kappa_s=0.01), periods_s=[0.2, 1]),
            2800,
        ),
        (lambda: preset("frankel1996_bc", periods_s=[0.2, 1]), 760),
        (  # western rock, adjusted to the eastern crust
            lambda: hybrid_model(
                "WNA_SadighEtAl1997:site=rock",
                *("campbell2003_west", EAST),
                inputs={"rake": 0},
                periods_s=[0.2, 1],
            ),
            2800,
        ),
    ],
)
def test_a_simulated_table_stands_for_its_rock(job, tmp_path, model, rock):
    simulate_table(model(), tmp_path / "t.hdf5")
    settings = {"source": point(mags=(5, 6)), "maximum_distance": 90}
    path = job(['[GMPETable]\ngmpe_table = "t.hdf5"'], reference_vs30_value=350, **settings)
    assert checked(path) == predicted(path, 350) == {"vs30-ignored"}
    assert f"it is for {rock} m/s" in notes(path, 350)
    assert predicted(path, rock) == set()


def test_a_table_for_the_sites_vs30_has_no_finding(job, tmp_path):
    keys = {"inputs": {"vs30": 350}, "periods_s": [0.2, 1]}
    simulate_table(hybrid_model(f"{CAMPBELL}:site=vs30", EAST, EAST, **keys), tmp_path / "t.hdf5")
    path = job(['[GMPETable]\ngmpe_table = "t.hdf5"'], reference_vs30_value=350)
    assert checked(path) == predicted(path, 350) == set()
    assert "inputs = {vs30 = 900}" in notes(path, 900)


@pytest.mark.skipif(OLD, reason="this engine's ModifiableGMPE takes no table")
def test_a_wrapped_table_is_the_one_beside_the_tree_from_any_folder(job, tmp_path, monkeypatch):
    grid = {"table_magnitude_range": [5, 7.5], "periods_s": [0.2, 1]}
    (other := tmp_path / "other").mkdir()
    for folder, kappa in ((tmp_path, 0.01), (other, 0.04)):
        model = hybrid_model(CAMPBELL, EAST, preset(EAST, kappa_s=kappa), **grid)
        simulate_table(model, folder / "t.hdf5")
    path = job([modified('GMPETable gmpe_table = "t.hdf5"', CEUS)], reference_vs30_value=400)
    monkeypatch.chdir(tmp_path)
    assert checked(path) == set()
    finished = run_quickly(path, tmp_path)

    monkeypatch.chdir(other)
    assert "use another file" in check_job(path, rehearse=False).problem.item()
    points = " ".join(write_report(finished, tmp_path / "r.html", return_periods=[475]))
    assert "kappa_s from 0.006 to 0.01." in points and "do not add up" not in points
    assert "has changed since" not in points
    (other / "t.hdf5").unlink()
    [found] = check_job(path).itertuples()
    assert found.code == "wrapped-file" and "not find it" in found.problem
    (tmp_path / "t.hdf5").unlink()
    with pytest.raises(ValueError, match="a file that the engine did not store"):
        write_report(finished, tmp_path / "r.html")


def test_two_tables_of_one_name_in_two_regions(job, tmp_path):
    def write(second):
        names = {"X": flat_table(tmp_path / "a" / "t.hdf5", 0.1), "Y": flat_table(second, 0.3)}
        sets = {
            k: [f'[GMPETable]\ngmpe_table = "{v.parent.name}/{v.name}"'] for k, v in names.items()
        }
        sources = {"X": point(), "Y": point("q")}
        return job([AB06], source=sources, files={"tree.xml": tree(sets)}, maximum_distance=90)

    path = write(tmp_path / "b" / "t.hdf5")
    assert checked(path) == predicted(path, 760) == {"same-table-name"}
    assert checked(write(tmp_path / "b" / "u.hdf5")) == set()


@pytest.mark.parametrize("change", [FIXED, "set_scale_total_sigma_scalar.scaling_factor = 0.8"])
def test_a_change_to_the_total_sigma_alone_is_lost_in_fields(job, change):
    path = job([modified(CAMPBELL, SPLIT, change)], **SCENARIO)
    [found] = check_job(path, rehearse=False).itertuples()
    assert (found.code, found.severity) == ("sigma-change-lost", "error")
    assert "with_betw_ratio = 1.5 last" in found.remedy
    assert predicted(path, 2000) == {"sigma-change-lost"}
    assert checked(job([modified(CAMPBELL, SPLIT, change)])) == set()  # a classical job takes it
    path = job([modified(CAMPBELL, change, SPLIT)], **SCENARIO)
    assert checked(path) == predicted(path, 2000) == set()


@pytest.mark.parametrize("name", ["Campbell2003", CAMPBELL])
def test_any_class_takes_a_mixture(job, tmp_path, name):
    path = job([f"[{name}]\n{MIXTURE}"])
    assert check_job(path).empty
    assert predicted(path, 2000) == {"mixture-ignored"}
    with open_job(run_quickly(path, tmp_path)) as finished:  # which does not store it
        [gsim] = logic_tree(finished, 0).model_sets[0].gsims
    assert gsim.mixture_model["factors"] == [1.2, 0.8]
