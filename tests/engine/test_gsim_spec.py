"""One type for a model as a tree writes it, and one way to look inside."""

import ntpath
import re
import tomllib

import numpy as np
import pytest
from openquake.hazardlib import valid
from openquake.hazardlib.imt import SA

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.engine.gsim_spec import GsimSpec, load
from oq_ena_gsims.engine.layers import unwrap
from oq_ena_gsims.files import paths
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.scenarios import predict

from ..support import RELEASE

TEXTS = [
    "AtkinsonBoore2006Mwbar200NSHMP2008",
    "[Campbell2003]\nmixture_model = {factors = [1.2, 0.8], weights = [0.5, 0.5]}",
    '[NRCan15SiteTerm]\ngmpe_name = "ENA_Campbell2003"\nsite = "bc"',
    "[AvgGMPE]\na.ToroEtAl2002.weight = 0.4\nb.ENA_Campbell2003 = {weight = 0.6, cap = true}",
]


@pytest.mark.parametrize("text", TEXTS)
def test_it_writes_back_and_builds_what_the_engine_does(text):
    spec = GsimSpec.parse(text)
    assert GsimSpec.parse(spec.text()) == spec
    inputs = {"mag": 6.5, "rrup": 20, "rjb": 18, "vs30": 400}
    ours, theirs = (ground_motions(x, "PGA", **inputs) for x in (spec.build(), valid.gsim(text)))
    assert np.array_equal(ours, theirs)


def test_a_model_inside_has_its_own_options_and_share():
    assert [each.label for each in GsimSpec.parse(TEXTS[2]).inner()] == ["ENA_Campbell2003 site=bc"]
    cores = unwrap(GsimSpec.parse(TEXTS[3]).build()).cores()
    found = [(core.label, core.share) for core in cores]
    assert found == [("ToroEtAl2002", 0.4), ("ENA_Campbell2003 cap=true", 0.6)]


@pytest.mark.skipif(RELEASE < (3, 25), reason="this engine has no conditional models")
def test_a_conditional_model_gives_its_own_measure():
    text = "[ModifiableGMPE]\ngmpe.ENA_Campbell2003 = {}\n"
    text += "conditional_gmpe.IA.gmpe.MacedoEtAl2019SInter = {}"
    layer = unwrap(GsimSpec.parse(text).build(), ["IA", "SA(0.2)"])
    assert [core.name for core in layer.cores("SA(0.2)")] == ["ENA_Campbell2003"]
    base, conditional = layer.cores("IA")
    assert conditional.imts == ["IA"] and set(base.asked["IA"]) == {"PGA", "SA(1.0)"}


@pytest.mark.parametrize("false", [np.False_, np.array(False), False])
def test_numpys_values_are_options_like_any(false):
    branch = lt.Branch("AbrahamsonEtAl2015SInter", 1, {"ergodic": false})
    found = ground_motions(branch.gsim(), "PGA", mag=8, rrup=90, vs30=760, backarc=0)
    assert found.sigma == pytest.approx(0.60)  # the paper's single-station sigma
    assert lt.Branch("ENA_ToroEtAl1997", 1, {"branch": np.int64(2)}).gsim().options["branch"] == 2


def test_an_input_that_a_wrapper_reads_without_declaring_it():
    text = "[ModifiableGMPE]\ngmpe.ENA_Campbell2003 = {}\nsigma_model_alatik2015 = {}"
    found = predict(GsimSpec.parse(text).build(), "1s", mag=6.5, rrup=20, vs30=[400, 2000])
    ctx = np.rec.fromarrays([[6.5, 6.5], [20.0, 20.0], [400.0, 2000.0]], names="mag,rrup,vs30")
    valid.gsim(text).compute(ctx, [SA(1.0)], *(out := np.zeros((4, 1, 2))))
    assert list(found.sigma) == pytest.approx(out[1, 0]) and out[1, 0, 1] < 0.9 * out[1, 0, 0]
    assert not found.note.str.contains("does not read").iloc[1]
    with pytest.raises(ValueError, match="needs vs30"):
        predict(GsimSpec.parse(text).build(), "1s", mag=6.5, rrup=20)


def test_a_wrappers_changes_keep_their_order(tmp_path):
    options = {
        "gmpe": {"ENA_Campbell2003": {}},
        "set_fixed_total_sigma": {"total_sigma": {"PGA": 0.4, "SA(0.2)": 0.5}},
        "add_between_within_stds": {"with_betw_ratio": 0.75},
    }
    lt.write(tmp_path / "t.xml", lt.Tree("t", [lt.Branch("ModifiableGMPE", 1, options)]))
    [branch] = lt.read(tmp_path / "t.xml")[0].branches
    assert list(branch.options.items()) == list(options.items())
    assert ground_motions(branch.gsim(), "PGA", mag=6, rrup=20).tau == pytest.approx(0.4 * 0.8)


def test_windows_paths(monkeypatch):
    spec = GsimSpec("GMPETable", {"gmpe_table": r"C:\Users\xu\t.hdf5", "note": r"a\xb"})
    assert tomllib.loads(spec.text())["GMPETable"] == spec.options
    monkeypatch.setattr(paths, "system", ntpath)
    assert GsimSpec.parse(spec.text()).files() == ["C:/Users/xu/t.hdf5"]
    assert paths.way_to(r"C:\Users\xu\t.hdf5", r"C:\Users\job") == "../xu/t.hdf5"
    assert paths.way_to(r"D:\xu\t.hdf5", r"C:\job") == "D:/xu/t.hdf5"


def test_a_backslash_in_a_tree_is_named():
    with pytest.raises(ValueError, match="backslash"):
        GsimSpec.parse('[GMPETable]\ngmpe_table = "tables\\kappa.hdf5"')
    for file in (r"sub\t.hdf5", r"a\new\b.hdf5"):  # TOML reads these, as a tab and so on
        with pytest.raises(ValueError, match=f"{re.escape(file)}.*backslash"):
            GsimSpec.parse(f'[GMPETable]\ngmpe_table = "{file}"').build()


def test_the_papers_own_period_on_hard_rock_is_not_called_extended():
    gsim = load("ENA_Campbell2003", {"site": "vs30", "spectrum": "extended"})
    found = predict(gsim, "0.04s", mag=7.1, rrup=9, vs30=[2800, 760])
    assert list(found.note.str.contains("not published")) == [False, True]


def test_atkinson_and_boores_caution_near_the_fault():
    found = predict("ENA_AtkinsonBoore2006", "PGA", mag=7.5, rrup=[2, 9.9, 10], vs30=2000)
    assert list(found.note.str.contains("may be high")) == [True, True, False]
