"""Trees of `GMPETable`s, and weights that depend on the measure."""

import math
from pathlib import Path

import numpy as np
import pytest
from openquake.hazardlib.gsim.gmpe_table import GMPETable
from openquake.hazardlib.gsim_lt import GsimLogicTree

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.motions import ground_motions

from ..jobs import run_quickly, write_job
from ..support import oq_ena, refusal
from .flat_tables import averages_tables, flat_table

CAMPBELL, TORO = "ENA_Campbell2003", "ENA_ToroEtAl1997"
POINT = """<pointSource id="1" name="p"><pointGeometry><gml:Point><gml:pos>0 0</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="6" binWidth="0.1"><occurRates>0.001</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist></pointSource>"""


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(path, weight=1.0, **more):
    return lt.Branch("GMPETable", weight, {"gmpe_table": path}, **more)


def pga(gsim):
    return ground_motions(gsim, "PGA", mag=6, rhypo=20).median.item()


def test_tables_with_one_base_name_give_their_own_values(tmp_path):
    low, high = flat_table("low/t.hdf5", 0.4), flat_table("high/t.hdf5", 0.1)
    for form in (Path, Path.absolute):
        tree = lt.mix([(lt.Tree("a", [table(form(path))]), 0.5) for path in (low, high)])
        assert [pga(branch.gsim()) for branch in tree.branches] == pytest.approx([0.4, 0.1])
    own = [GMPETable(gmpe_table=str(path.absolute())) for path in (low, high)]
    before = list(map(repr, own))
    assert list(map(pga, own)) == pytest.approx([0.4, 0.1])
    assert list(map(repr, own)) == before


@averages_tables
@pytest.mark.parametrize("form", [Path, Path.absolute])
def test_tables_with_one_base_name_inside_a_wrapper(form):
    halves = {
        name: {"GMPETable": {"gmpe_table": form(flat_table(f"{name}/t.hdf5", y)), "weight": 0.5}}
        for name, y in (("low", 0.4), ("high", 0.1))
    }
    assert pga(lt.Branch("AvgGMPE", 1, halves).gsim()) == pytest.approx(0.2)


def test_wrapped_tables_are_told_apart_and_named_from_the_trees_folder():
    doubled = {"set_scale_median_scalar": {"scaling_factor": 2}}
    for name, y in (("low", 0.4), ("high", 0.1)):
        path = flat_table(f"{name}/t.hdf5", y, tectonic_region=name).absolute()
        branch = lt.Branch(
            "ModifiableGMPE", 1, {"gmpe": {"GMPETable": {"gmpe_table": path}}} | doubled
        )
        lt.write(f"{name}/tree.xml", lt.Tree("mine", [branch]))
        assert 'gmpe_table = "t.hdf5"' in Path(name, "tree.xml").read_text()
        [tree] = lt.read(f"{name}/tree.xml")
        assert (pga(tree.branches[0].gsim()), tree.tectonic_region) == (pytest.approx(2 * y), name)


def test_a_rewritten_table_gives_its_new_values():
    for value in (0.3, 0.5):
        assert pga(table(flat_table("t.hdf5", value)).gsim()) == pytest.approx(value)


def test_one_table_under_two_names_is_a_duplicate():
    path = flat_table("t.hdf5", 0.3)
    with pytest.raises(ValueError, match="duplicates"):
        lt.Tree("mine", [table(path, 0.5), table(path.absolute(), 0.5)])


def test_one_base_name_is_refused_in_a_file_even_across_sets():
    low, high = (f"GMPETable:gmpe_table={flat_table(f'{x}/t.hdf5', 0.1)}" for x in ("low", "high"))
    two_sets = ["--region", "A", "--region", "B", "--output", "tree.xml"]
    for words in (two_sets, ["--weight", 0.5, "--weight", 0.5, "--region", "A"]):
        assert "have one base name" in refusal("logic-tree", low, high, *words)
    assert not Path("tree.xml").exists()
    oq_ena("logic-tree", low, low, *two_sets)


@pytest.mark.parametrize(
    ("attributes", "region"),
    [
        ({"format": "oq-ena-gsims table"}, "Stable Shallow Crust"),
        ({"format": "oq-ena-gsims table", "tectonic_region": "Volcanic"}, "Volcanic"),
        ({"tectonic_region": np.bytes_("Volcanic")}, "Volcanic"),
    ],
)
def test_a_table_gives_its_region(attributes, region):
    flat_table("t.hdf5", 0.1, **attributes)
    assert f'Type="{region}"' in oq_ena("logic-tree", "GMPETable:gmpe_table=t.hdf5")


def test_a_foreign_missing_or_false_table_is_named():
    words = "logic-tree", "GMPETable:gmpe_table=t.hdf5"
    assert "there is no file t.hdf5" in refusal(*words)
    Path("t.hdf5").write_text("text")
    assert "t.hdf5 is not a table" in refusal(*words)
    flat_table("t.hdf5", 0.1)
    printed = oq_ena(*words)
    assert "Warning: t.hdf5 does not say which tectonic region" in printed
    assert 'Type="Active Shallow Crust"' in printed  # as in 0.1.0
    assert "Warning" not in oq_ena(*words, "--region", "A", "--output", "tree.xml")
    Path("t.hdf5").unlink()
    with pytest.raises(ValueError, match=r"tree.xml: GMPETable: there is no file t.hdf5"):
        lt.read("tree.xml")


def test_the_engine_runs_a_tree_of_tables_with_weights_by_measure(tmp_path):
    ours = {"format": "oq-ena-gsims table"}
    low = table(flat_table("job/tables/low.hdf5", 0.1, **ours), 0.25, weights_by_measure={"1s": 1})
    high = flat_table("elsewhere/high.hdf5", 0.4, **ours).absolute()
    tree = lt.Tree("mine", [low, table(high, 0.75, weights_by_measure={"1s": 0})])
    # A second region has no weights by intensity measure, and a source of the same rate.
    plain = lt.Tree("plain", [table(low.files()[0], 0.6), table(high, 0.4)], tectonic_region="B")
    job = write_job(
        tmp_path / "job",
        {"Stable Shallow Crust": POINT, "B": POINT.replace('id="1"', 'id="2"')},
        [tree, plain],
        sites="0.1 0",
        intensity_measure_types_and_levels={"PGA": [0.2], "SA(1.0)": [0.2]},
    )
    text = (tmp_path / "job" / "tree.xml").read_text()
    assert '"tables/low.hdf5"' in text and '"../elsewhere/high.hdf5"' in text
    curves = results.hazard_curves(run_quickly(job, tmp_path / "run"))
    found = curves[curves.statistic == "mean"].set_index("imt").poe
    above = math.erfc(math.log(2) / 0.5 / math.sqrt(2)) / 2  # twice the median, with a sigma of 0.5
    for imt, of_low in (("PGA", 0.25 + 0.6), ("SA(1.0)", 1 + 0.6)):
        expected = 0.001 * (of_low * above + (2 - of_low) * (1 - above))
        assert found[imt] == pytest.approx(expected, rel=2e-3)
    lt.write("moved.xml", *lt.read(tmp_path / "job" / "tree.xml"))
    assert [pga(b.gsim()) for b in lt.read("moved.xml")[0].branches] == pytest.approx([0.1, 0.4])


def by_measure():
    toro = lt.Branch(TORO, 1, weights_by_measure={"5Hz": 0.3})
    return lt.Tree("mine", [toro, lt.Branch(CAMPBELL, 0, weights_by_measure={"SA(0.20)": 0.7})])


def test_weights_by_measure_are_written_read_and_mixed():
    lt.write("tree.xml", by_measure())
    theirs = [branch.weight.dic for branch in GsimLogicTree("tree.xml").branches]
    assert theirs == [{"weight": 1, "SA(0.2)": 0.3}, {"weight": 0, "SA(0.2)": 0.7}]
    [tree] = lt.read("tree.xml")
    assert tree.branches == by_measure().branches
    assert (tree.weights("PGA"), tree.weights("0.2s")) == ([1, 0], [0.3, 0.7])
    mixed = lt.mix([(tree, 0.5), (lt.Tree("other", [lt.Branch(CAMPBELL, 1)]), 0.5)])
    assert mixed.weights("PGA") + mixed.weights("0.2s") == pytest.approx([0.5, 0.5, 0.15, 0.85])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">0.7<", ">0.6<", r"at SA\(0.2\): the weights sum to 0.9"),
        ("<uncertaintyWeight>0<", '<uncertaintyWeight imt="PGA">0<', "line 1.*with no imt"),
        (' imt="SA(0.2)">0.7', ">0.7", "at most one for each"),
    ],
)
def test_bad_weights_by_measure(old, new, message):
    Path("tree.xml").write_text(lt.to_nrml(by_measure()).replace(old, new))
    with pytest.raises(ValueError, match=message):
        lt.read("tree.xml")


def test_published_weights_by_measure_survive_a_round_trip(reference):
    path = reference / "trees" / "pacific-islands.xml"
    lt.write("again.xml", *lt.read(path))
    before, after = (GsimLogicTree(str(each)).branches for each in (path, "again.xml"))
    imts = {imt for branch in before for imt in branch.weight.dic}
    assert [(b.trt, b.gsim, b.weight.dic) for b in after] == [
        (b.trt, b.gsim, {imt: b.weight[imt] for imt in imts}) for b in before
    ]
