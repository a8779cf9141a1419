import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openquake.hazardlib import nrml, valid
from openquake.hazardlib.gsim_lt import GsimLogicTree

from job_examples import summaries, trees
from oq_ena_gsims import ENA_Campbell2003
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.logic_trees.published import examples

CAMPBELL, FRANKEL = "ENA_Campbell2003", "ENA_FrankelEtAl1996"
READY = [
    *examples().values(),
    lt.east_2002_faults(True),
    lt.east_2002_background(toro_branches=True),
]


def engine_reads(folder, *written):
    lt.write(folder / "tree.xml", *written)
    return GsimLogicTree(str(folder / "tree.xml"))


def weights(tree):
    return {" ".join([b.name, *map(str, b.options.values())]): b.weight for b in tree.branches}


@pytest.mark.parametrize("tree", READY, ids=lambda tree: tree.name)
def test_the_engine_reads_a_ready_tree(tree, tmp_path):
    read = engine_reads(tmp_path, tree)
    for theirs, ours in zip(read.branches, tree.branches, strict=True):
        assert theirs.trt == tree.tectonic_region
        assert type(theirs.gsim) is type(ours.gsim())
        assert theirs.gsim.options == ours.gsim().options
        assert theirs.weight["weight"] == pytest.approx(ours.weight, rel=1e-14)
    text = " ".join((tmp_path / "tree.xml").read_text().split())
    assert tree.source and f"Source: {tree.source} Provenance: {tree.standing}" in text
    [again] = lt.read(tmp_path / "tree.xml")
    assert weights(again) == pytest.approx(weights(tree))


def test_the_eastern_weights():
    assert weights(lt.east_2002_faults()) == {
        "ENA_ToroEtAl1997MwUSGS2002": 0.25,
        "ENA_FrankelEtAl1996USGS2002": 0.25,
        "ENA_AtkinsonBoore1995USGS2002": 0.25,
        "ENA_Campbell2003USGS2002": 0.125,
        "ENA_SomervilleEtAl2001USGS2002": 0.125,
    }
    background = lt.east_2002_background()
    assert [14 * b.weight for b in background.branches] == pytest.approx([4, 2, 2, 2, 2, 1, 1])
    assert {b.gsim().options["magnitude"] for b in background.branches} == {"mLg"}


def test_toros_four_replace_his_one():
    four = lt.east_2002_background(toro_branches=True).branches[:4]
    assert [b.weight * 3.5 for b in four] == pytest.approx([0.046, 0.454, 0.454, 0.046])
    for i, branch in enumerate(four, start=1):
        wanted = {"branch": i, "magnitude": "mLg", "site": "bc", "cap": True, "sigma": "aleatory"}
        assert wanted.items() <= branch.gsim().options.items()


def test_stress_branches():
    tree = lt.ready("ab06-stress", factor=2, soil_term="2008")
    assert [(b.options["stress_bars"], b.weight) for b in tree.branches] == [
        (70, 0.185),
        (140, 0.63),
        (280, 0.185),
    ]
    assert {b.gsim().options["soil_term"] for b in tree.branches} == {"2008"}


@given(st.text(st.characters(codec="utf-8", min_codepoint=32, max_codepoint=0xFFFD), min_size=1))
def test_any_text_stays_text(tmp_path_factory, text):
    text = f'<a b="&amp;">--> ]]> {text} --'
    tree = lt.Tree(text, [lt.Branch(CAMPBELL, 1)], text, text, tectonic_region=text)
    [branch] = engine_reads(tmp_path_factory.getbasetemp(), tree).branches
    assert branch.trt == text


def test_ids_are_valid_and_unique(tmp_path):
    engine_reads(tmp_path, *(tree.for_region(f"region {i}") for i, tree in enumerate(READY)))
    ids = re.findall('branch(?:Set)?ID="(.*?)"', (tmp_path / "tree.xml").read_text())
    assert len(ids) == len(set(ids)) == sum(1 + len(tree.branches) for tree in READY)
    assert [valid.simple_id(each) for each in ids] == ids
    assert {"Campbell2003USGS2002", "AtkinsonBoore2006_70"} <= set(ids)


def test_composing_from_classes_built_ins_and_wrappers(tmp_path):
    wrapped = {"gmpe": {CAMPBELL: {"cap": True}}, "set_scale_median_scalar": {"scaling_factor": 2}}
    third = np.float64(1) / 3
    branches = [
        (ENA_Campbell2003, third),
        ("ToroEtAl2002", third),
        ("ModifiableGMPE", third, wrapped),
    ]
    read = engine_reads(tmp_path, lt.Tree("mine", [lt.Branch(*b) for b in branches]))
    assert read.branches[2].gsim.gmpe.options["cap"] is True
    assert nrml.read(str(tmp_path / "tree.xml")).logicTree[0]["branchSetID"] == "mine"


def test_a_mix_merges_what_two_trees_share():
    mixed = lt.mix([(lt.west_2002_compressional(), 0.6), (lt.west_2002_extensional(), 0.4)])
    assert [b.weight for b in mixed.branches] == pytest.approx([0.23] * 4 + [0.08])
    assert lt.west_2002_extensional().standing in mixed.standing


def tree_of(*branches):
    return lambda: lt.Tree("mine", [lt.Branch(*branch) for branch in branches])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (tree_of(), "1 to 183 branches"),
        (tree_of((CAMPBELL, 0.5), (FRANKEL, 0.499999)), "sum to 0.999999"),
        *((tree_of((CAMPBELL, w)), "a weight is") for w in (0, -1, 2, "1", True, float("nan"))),
        (tree_of((CAMPBELL, 0.5), (CAMPBELL, 0.5, {"cap": False})), "1 and 2 are duplicates"),
        (
            tree_of(("ENA_ToroEtAl1997", 0.5), ("ENA_ToroEtAl1997MidcontinentMw", 0.5)),
            "duplicates",
        ),
        (tree_of(("ENA_Cambell2003", 1)), "Did you mean ENA_Campbell2003"),
        (tree_of((CAMPBELL, 1, {"site": "soil"})), "not allowed"),
        (tree_of(("AtkinsonBoore2006Mwbar140NSHMP2008", 1, {"scale_fac": 1})), "drops options"),
        (lambda: lt.toro(region="Gulf"), "not allowed"),
        (lambda: lt.toro().for_region(" "), "give a name"),
        (lambda: lt.ready("ab06-stress"), "needs the option factor"),
        (lambda: lt.ab06_stress(1), "above 1"),
        (lambda: lt.ready("ab06-stress", factor=2, stress_bars=100), "already sets"),
        (lambda: lt.ready("east-2002-fault"), "Did you mean east-2002-faults"),
        (lambda: lt.ready("east-2002-faults", toro_branches="no"), "true or false"),
        (lambda: lt.mix([(lt.toro(), 0.5), (lt.toro_total(), 0.6)]), "sum to 1.1"),
        (lambda: lt.to_nrml(lt.east_2002_faults(), lt.east_2002_background()), "two trees are"),
        (lambda: lt.toro().for_region(["A", "B"]), "one tectonic region"),
        (lambda: lt.Tree("mine", [(CAMPBELL, 1)]), "a list of branches"),
        (lambda: lt.Tree("mine", {CAMPBELL: 1}), "a list of branches"),
        (lambda: lt.to_nrml([lt.toro()]), r"write \*trees"),
        (lambda: lt.mix([lt.toro(), lt.toro_total()]), "with its weight"),
        (tree_of((CAMPBELL, 1, "site=bc")), "options are a dict"),
        (tree_of((1, CAMPBELL)), "starts with a name"),
        (tree_of((f"{CAMPBELL}:cap=true", 1)), "'ENA_Campbell2003', weight, {'cap': True}"),
        (tree_of((ENA_Campbell2003(cap=True), 1)), "'ENA_Campbell2003', weight, {'cap': True}"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_writing_two_magnitude_scales_in_one_set_warns(tmp_path, recwarn):
    Mw, mLg = lt.toro_total(), lt.toro_total(magnitude="mLg")
    lt.write(tmp_path / "tree.xml", Mw, mLg.for_region("Background"))
    assert not recwarn
    with pytest.warns(UserWarning, match="as Mw, and others as mLg"):
        lt.write(tmp_path / "tree.xml", lt.mix([(Mw, 0.5), (mLg, 0.5)]))


def test_a_refused_tree_leaves_the_file_alone(tmp_path):
    (tmp_path / "tree.xml").write_text("earlier")
    with pytest.raises(ValueError, match="cannot hold"):
        lt.write(tmp_path / "tree.xml", lt.toro().for_region("a\x00b"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("name", summaries.SUMMARIES)
def test_an_examples_tree_is_fresh(name):
    text = (trees.FOLDER / name / "gsim_logic_tree.xml").read_text(encoding="utf-8")
    assert text == lt.to_nrml(*trees.TREES[name]), "run: python -m job_examples.trees"
