"""`switch`: what it writes, what it says, and a job before and after."""

import math

import h5py
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from openquake.hazardlib.gsim.base import registry
from openquake.hazardlib.gsim.mgmpe.nrcan15_site_term import NRCan15SiteTerm
from openquake.hazardlib.gsim_lt import GsimLogicTree

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.cli import main
from oq_ena_gsims.engine.builtin_equivalents import EQUIVALENTS
from oq_ena_gsims.logic_trees.switching import compare_gsims
from oq_ena_gsims.logic_trees.switching.toml_edit import ModelText, with_class

from ..jobs import run_quickly, write_job

SHARE = '[ENA_Campbell2003]\n      site = "share"'


def branch_set(*models, region="Stable"):
    """A model that starts with a space has attributes, and its own `>`."""
    branches = "".join(
        f"""  <logicTreeBranch branchID='b{n}' >
    <uncertaintyModel{"" if model[0] == " " else ">"}{model}</uncertaintyModel>
    <uncertaintyWeight> {1 / len(models)} </uncertaintyWeight>
    <uncertaintyWeight imt="SA(1.0)">{1 / len(models)}</uncertaintyWeight>
  </logicTreeBranch>
"""
        for n, model in enumerate(models, 1)
    )
    return f"""<logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="{region}"
  applyToTectonicRegionType="{region}">\n{branches}</logicTreeBranchSet>\n"""


def document(*sets, encoding="UTF-8"):
    return f"""<?xml version="1.0" encoding="{encoding}"?>
<!-- Québec: <uncertaintyModel>Campbell2003SHARE</uncertaintyModel> -->
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><logicTree logicTreeID="Campbell2003">
{"".join(sets)}</logicTree></nrml>
"""


def tree(*models, **settings):
    return document(branch_set(*models), **settings)


@pytest.fixture
def switched(tmp_path):
    """The new file's bytes, and the branches."""

    def run(data):
        (tmp_path / "old.xml").write_bytes(data if isinstance(data, bytes) else data.encode())
        branches = lt.switch(tmp_path / "old.xml", tmp_path / "new.xml")
        return (tmp_path / "new.xml").read_bytes(), branches

    return run


@pytest.fixture
def few_scenarios(monkeypatch):
    """For speed, where the text is what is tested."""
    monkeypatch.setattr(compare_gsims, "OFFSETS", (20,))
    monkeypatch.setattr(compare_gsims, "PERIODS", (0.03,))


@pytest.mark.parametrize(
    ("declared", "codec", "mark", "newline"),
    [
        ("UTF-8", "utf-8", "", "\n"),
        ("UTF-8", "utf-8", "\ufeff", "\r\n"),
        ("ISO-8859-1", "latin-1", "", "\r"),
        ("windows-1252", "cp1252", "", "\r\n"),
        ("UTF-16", "utf-16-le", "\ufeff", "\r\n"),
        ("UTF-16", "utf-16-be", "\ufeff", "\n"),
    ],
)
def test_every_other_byte_is_kept(switched, few_scenarios, declared, codec, mark, newline):
    old, new = (
        (mark + tree(model, "\nBooreEtAl2014 ", encoding=declared))
        .replace("\n", newline)
        .encode(codec)
        for model in ("\n  Campbell2003SHARE\n", '\n  [ENA_Campbell2003]\n  site = "share"\n')
    )
    assert switched(old)[0] == new


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Campbell2003", "ENA_Campbell2003"),
        ("Campbell2003SHARE", SHARE),
        ("<![CDATA[Campbell2003SHARE]]>", f"<![CDATA[{SHARE}]]>"),
        ("<!-- é -->Campbell2003SHARE <!-- b -->", f"<!-- é -->{SHARE} <!-- b -->"),
        ("&#67;ampbell<!-- a -->2003", "ENA_Campbell2003<!-- a -->"),
        (
            "[Campbell2003SHARE] # Campbell2003SHARE &amp; co",
            '[ENA_Campbell2003] # Campbell2003SHARE &amp; co\n      site = "share"',
        ),
        (
            " gmpe_name='Campbell2003SHARE' >NRCan15SiteTerm",
            """ gmpe_name='ENA_Campbell2003' >[NRCan15SiteTerm]\n      site = "share\"""",
        ),
        (
            ' scale_fac="1" mag_eq="Mw">AtkinsonBoore2006',
            '[ENA_AtkinsonBoore2006]\n      soil_term = "2008"\n      stress_bars = 280\n'
            "      cap = true",
        ),
    ],
)
def test_forms_of_xml(switched, few_scenarios, tmp_path, old, new):
    assert switched(tree(old))[0].decode() == tree(new)
    GsimLogicTree(str(tmp_path / "new.xml"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[W]\ngmpe_name = 'X' # X\nb = 1", "[W]\ngmpe_name = 'Y' # X\na = 1\nb = 1"),
        ("[W]\n  gmpe.X = {}\n  b = 1", "[W]\n  gmpe.Y = {a = 1}\n  b = 1"),
        ("[W]\ngmpe = {X = {}}", "[W]\ngmpe = {Y = {a = 1}}"),
        ("[W]\nb1.X.weight = 0.5", "[W]\nb1.Y.weight = 0.5\nb1.Y.a = 1"),
        ('[W."SA(0.1)"."X"]\n[W.PGA.Z]', '[W."SA(0.1)"."Y"]\na = 1\n[W.PGA.Z]'),
        ("[W.b1.X]\nweight = 1\n[W.b2.X]", "[W.b1.Y]\na = 1\nweight = 1\n[W.b2.X]"),
        ('[W]\ngmpe.V = {gmpe_name = "X"}', '[W]\ngmpe.V = {gmpe_name = "Y", a = 1}'),
        ('[W]\ngmpe.V.gmpe_name = "X"', '[W]\ngmpe.V.gmpe_name = "Y"\ngmpe.V.a = 1'),
        ("[X]\n[X.mixture_model]\nb = [1]", "[Y]\na = 1\n[Y.mixture_model]\nb = [1]"),
        ('[X]\n mag_eq = "Mw" # why\n scale_fac = 0.5\n', "[Y]\na = 1\n # why\n"),
        ('[W]\ngmpe.X = {mag_eq = "Mw", scale_fac = 1}', "[W]\ngmpe.Y = {a = 1}"),
        ('[W]\ngmpe.X.mag_eq = "Mw"\nb = 1', "[W]\ngmpe.Y.a = 1\nb = 1"),
        ('[X] # why\n"mag\\u005feq" = "Mw"', "[Y]\na = 1\n# why"),  # written anew
    ],
)
def test_forms_of_toml(old, new):
    old, new = (text.replace("X", "AtkinsonBoore2006") for text in (old, new))
    use = next(each for each in ModelText(old).spec().walk() if each.name in EQUIVALENTS)
    assert with_class(ModelText(old), use, "Y", {"a": 1}).text == new


def test_a_period_that_only_ours_lacks_is_not_blamed_on_the_engine(switched):
    average = '[GenericGmpeAvgSA]\ngmpe_name = "ToroEtAl2002"\navg_periods = [1.0, 3.0]'
    _, [branch] = switched(tree(average))
    assert branch.reason.startswith("ours cannot take its place") and "SA(3.0)" in branch.reason


def test_what_is_said_of_a_branch(switched):
    _, [toro, youngs] = switched(tree("ToroEtAl2002", "YoungsEtAl1997SSlab"))
    assert (toro.region, toro.branch_id, toro.line) == ("Stable", "b1", 7)
    assert toro.new == 'ENA_ToroEtAl1997 with near_source = true, sigma = "total"'
    # At M 8 beyond 20 km, Tables 3 and 4 and eq. 6 at 1 s, with its epistemic part and 2 s's.
    aleatory = math.hypot(0.67, 0.12)
    ratio = math.hypot(aleatory, 0.36 + 0.07 * 2) / math.hypot(aleatory, 0.34 + 0.06 * 2)
    assert toro.sigma.percent == pytest.approx(100 * (ratio - 1), abs=0.05)
    assert toro.sigma.where.startswith("SA(1.0), M 8")
    assert toro.lost == toro.restorable == ("SA(2.5)", "SA(3.0)", "SA(4.0)")
    assert 'add spectrum = "extended", which is this package\'s method' in str(toro)
    assert "Cause, in YoungsEtAl1997SSlab: on soil it takes c3 from the wrong row" in str(youngs)
    assert "Lost: SA(4.0) on rock, which no option restores" in str(youngs)


@pytest.mark.parametrize(
    ("model", "part", "median"),
    [
        ('[NRCan15SiteTerm]\ngmpe_name = "Campbell2003SHARE"', 'site = "share"', 0),
        (
            "[ModifiableGMPE]\ngmpe.NRCan15SiteTerm.gmpe_name = 'Campbell2003SHARE'\n"
            "set_scale_median_scalar.scaling_factor = 2",
            'gmpe.NRCan15SiteTerm.site = "share"',
            0,
        ),
        # Half the weight takes the square root of the 2.35% at 0.03 s.
        (
            "[AvgGMPE]\nb1.ToroEtAl2002.weight = 0.5\nb2.BooreEtAl2014.weight = 0.5",
            "b1.ENA_ToroEtAl1997.weight = 0.5",
            1.17,
        ),
        (
            "[AvgPoeGMPE]\nb1.ToroEtAl2002.weight = 0.5\nb2.Campbell2003.weight = 0.5",
            "b1.ENA_ToroEtAl1997.near_source = true",
            2.35,
        ),
        (
            '[MultiGMPE."PGA".ToroEtAl2002]\n[MultiGMPE."SA(0.03)".Campbell2003]',
            "SA(0.03).ENA_Campbell2003",
            0,
        ),
        (
            '[GenericGmpeAvgSA]\ngmpe_name = "Campbell2003SHARE"\navg_periods = [0.5, 1.0]\n'
            'corr_func = "baker_jayaram"',
            'site = "share"',
            0,
        ),
        (
            '[AvgGMPE.b1.GMPETable]\ngmpe_table = "missing.hdf5"\nweight = 0.5\n'
            "[AvgGMPE.b2.Campbell2003SHARE]\nweight = 0.5",
            'b2.ENA_Campbell2003.site = "share"',
            0,
        ),
        ('[SplitSigmaGMPE]\ngmpe_name = "Campbell2003"\nwithin_absolute = 0.3', "ENA_Camp", 0),
    ],
)
def test_wrappers_are_measured_whole(switched, model, part, median):
    _, [branch] = switched(tree(model))
    assert part in (branch.new or branch.reason)
    assert branch.median.percent == pytest.approx(median, abs=0.01)


def test_a_bare_name_serves_where_a_wrapper_drops_options(switched, few_scenarios):
    model = '[M9BasinTerm]\ngmpe_name = "{}"'
    new, _ = switched(tree(model.format("CampbellBozorgnia2003NSHMP2007")))
    assert new.decode() == tree(model.format("WNA_CampbellBozorgnia2003USGS2002"))


def test_a_class_with_no_equivalent_stays_beside_one_that_has(switched, few_scenarios):
    model = "[AvgGMPE]\nb1.AtkinsonBoore2006SGS.weight = 0.5\nb2.{}.weight = 0.5"
    new, [branch] = switched(tree(model.format("Campbell2003")))
    assert new.decode() == tree(model.format("ENA_Campbell2003"))
    assert "AtkinsonBoore2006SGS stays" in branch.notes[0]


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        ("ENA_Campbell2003", "ours already"),
        ("BooreEtAl2014", "no class of the engine's for a paper"),
        ('[GMPETable]\ngmpe_table = "missing.hdf5"', "no class of the engine's for a paper"),
        ("Campbel2003", "Did you mean Campbell2003?"),
        ("[Campbell2003", "not one model in TOML"),
        ("\n", "not one model in TOML"),
        ("Gupta2010SSlab", "another paper"),
        ("[Campbell2003]\nkappa = 0.01", "given kappa"),
        ('[CB14BasinTerm]\ngmpe_name = "AtkinsonBoore2003SSlabCascadia"', "drops the options"),
        ('[SplitSigmaGMPE]\ngmpe_name = "ToroEtAl2002"', "no named variant"),
        ('[MultiGMPE."SA(3.0)".ToroEtAl2002]', "does not give SA(3.0)"),
        ('[GulerceAbrahamson2011]\ngmpe_name = "AtkinsonBoore2006"', "wrapper refuses"),
        ('[NRCan15SiteTerm]\ngmpe_name = "ToroEtAl2002"', "cannot build it as it stands"),
        ('[UnknownWrapper]\ngmpe_name = "Campbell2003"', "cannot build it as it stands"),
    ],
)
def test_left_alone(switched, few_scenarios, model, reason):
    new, [branch] = switched(tree(model))
    assert new.decode() == tree(model)
    assert branch.new is None
    assert reason in str(branch)


def test_a_wrapper_that_is_not_known_to_drop_options(switched, monkeypatch):
    monkeypatch.setitem(registry, "Forgetful", None)  # so that it leaves the registry afterwards

    class Forgetful(NRCan15SiteTerm):
        def __init__(self, gmpe_name, **dropped):
            super().__init__(gmpe_name)

    model = '[Forgetful]\ngmpe_name = "AtkinsonBoore2006"'
    _, [plain, with_arguments] = switched(tree(model, f'{model}\nmag_eq = "Mw"'))
    assert "drops the options" in plain.reason
    assert "with the arguments written" in with_arguments.reason


@pytest.mark.slow
def test_public_trees(reference, few_scenarios, tmp_path):
    branches = []
    for path in (reference / "trees").glob("*.xml"):
        branches += lt.switch(path, tmp_path / path.name)
    left = {branch.old for branch in branches if not branch.new and branch.old in EQUIVALENTS}
    assert sum(bool(branch.new) for branch in branches) == 65
    assert len(left) == 4
    assert not any(EQUIVALENTS[name].ours for name in left)


def test_a_difference_with_no_known_cause_is_not_written(switched, few_scenarios, monkeypatch):
    monkeypatch.setattr(compare_gsims, "CHOICES", ())
    new, [branch] = switched(tree("ToroEtAl2002"))
    assert new.decode() == tree("ToroEtAl2002")
    assert "no known cause: +1." in branch.reason


def test_no_duplicates_are_made(switched, few_scenarios, tmp_path):
    same = "Campbell2003", "[ENA_Campbell2003]"
    aliased = "AtkinsonBoore2006Mwbar140NSHMP2008", '[AtkinsonBoore2006]\nmag_eq = "Mw"'
    sets = branch_set(*same, *aliased), branch_set("Campbell2003", region="Other")
    _, branches = switched(document(*sets))
    assert [branch.new is not None for branch in branches] == [False, False, True, False, True]
    assert "same as branch b2" in branches[0].reason
    GsimLogicTree(str(tmp_path / "new.xml"))


def test_files_that_the_new_tree_would_not_find(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "t.hdf5").touch()
    (tmp_path / "old.xml").write_text(tree('[GMPETable]\ngmpe_table = "t.hdf5"'), "utf-8")
    assert not lt.switch(tmp_path / "old.xml", tmp_path / "new.xml")[0].notes
    assert "t.hdf5" in lt.switch(tmp_path / "old.xml", tmp_path / "other" / "new.xml")[0].notes[0]


@pytest.mark.parametrize(
    ("data", "output", "words"),
    [
        (tree("Campbell2003").encode(), "old.xml", "is an input"),
        (tree("Campbell2003").encode(), "job.ini", "which is a job"),
        (tree("Campbell2003").encode("latin-1"), "new.xml", "not in UTF-8"),
        (tree("Campbell2003", encoding="klingon").encode(), "new.xml", "unknown encoding"),
        (tree("Campbell2003").encode()[:-20], "new.xml", "not a logic tree"),
        (tree("a.xml").replace("gmpeModel", "sourceModel").encode(), "new.xml", "ground-motion"),
        (document().encode(), "new.xml", "no branch"),
    ],
)
def test_refusals_write_nothing(tmp_path, monkeypatch, data, output, words):
    monkeypatch.chdir(tmp_path)
    files = {"old.xml": data, "job.ini": b"[general]\ncalculation_mode = classical\n"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    result = CliRunner().invoke(main, ["switch", "old.xml", "--output", output])
    assert result.exit_code == 1
    assert words in result.output
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_the_command(tmp_path, monkeypatch, few_scenarios):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.xml").write_text(tree("Campbell2003", "BooreEtAl2014"), "utf-8")
    result = CliRunner().invoke(main, ["switch", "old.xml"])
    assert "b1 (line 7): Campbell2003\n  Now: ENA_Campbell2003\n  Median: the same" in result.output
    assert len(list(tmp_path.iterdir())) == 1
    result = CliRunner().invoke(main, ["switch", "old.xml", "--output", "new.xml"])
    assert result.output.endswith("Branches switched: 1 of 2. Wrote new.xml.\n")
    assert not any(branch.new for branch in lt.switch("new.xml"))


POINT = """<pointSource id="{id}" name="{id}">
<pointGeometry><gml:Point><gml:pos>{lon} 35</gml:pos></gml:Point>
<upperSeismoDepth>3</upperSeismoDepth><lowerSeismoDepth>80</lowerSeismoDepth></pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<truncGutenbergRichterMFD aValue="3.5" bValue="1" minMag="5.5" maxMag="7.5"/>
<nodalPlaneDist><nodalPlane probability="0.5" strike="0" dip="90" rake="0"/>
<nodalPlane probability="0.5" strike="0" dip="45" rake="90"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="{depth}"/></hypoDepthDist></pointSource>"""


def test_a_job_gives_the_same_motions_after_the_switch(tmp_path, few_scenarios):
    """At measures and sites that no known error touches, for each branch on its own."""
    crust = (
        "ToroEtAl2002SHARE",
        '[NRCan15SiteTerm]\ngmpe_name = "Campbell2003SHARE"',
        "AtkinsonBoore2006Mwbar200NSHMP2008",
        "[ModifiableGMPE]\ngmpe.AtkinsonBoore2006Modified2011 = {}\n"
        "set_scale_median_scalar.scaling_factor = 1.2",
        "SomervilleEtAl2001NSHMP2008",
    )
    slab = (
        "AtkinsonBoore2003SSlabCascadiaNSHMP2008",
        "AtkinsonBoore2003SInterNSHMP2008",
        "YoungsEtAl1997SInterNSHMP2008",
        "SadighEtAl1997",
    )
    # Two sites by each source, and out of reach of the other, so that no branch hides another.
    sites = "lon,lat,vs30\n-89.8,35,760\n-89,35.2,1100\n-79.8,35,760\n-79,35.2,1100\n"
    (tmp_path / "sites.csv").write_text(sites)
    levels = ", ".join(f'"{m}": logscale(0.0002, 5, 60)' for m in ("PGA", "SA(0.2)", "SA(2.0)"))
    job = write_job(
        tmp_path,
        {
            "Crust": POINT.format(id="a", lon=-90, depth=10),
            "Slab": POINT.format(id="b", lon=-80, depth=50),
        },
        [lt.toro()],
        site_model_file="sites.csv",
        reference_vs30_value=None,
        maximum_distance=300,
        intensity_measure_types_and_levels=f"{{{levels}}}",
        poes="0.002 0.0004",
    )
    old = document(branch_set(*crust, region="Crust"), branch_set(*slab, region="Slab"))
    (tmp_path / "old.xml").write_text(old, "utf-8")
    (tmp_path / "tree.xml").write_text(old, "utf-8")

    def motions(run):
        with h5py.File(run_quickly(job, tmp_path / run)) as file:
            return file["hmaps-rlzs"][:]

    before = motions("before")
    assert all(branch.new for branch in lt.switch(tmp_path / "old.xml", tmp_path / "tree.xml"))
    after = motions("after")
    assert before.shape == (4, len(crust) * len(slab), 3, 2)
    assert before.min() > 0.0002
    assert (after != before).any()
    assert_allclose(after, before, rtol=0.01)


@pytest.mark.parametrize(
    ("other", "reordered"),
    [("DouglasEtAl2013StochasticSD001Q200K005", True), ("PezeshkEtAl2011", False)],
)
def test_it_says_so_if_and_only_if_single_fields_change(tmp_path, few_scenarios, other, reordered):
    """Campbell2003 and ours give the same motions, but stand on either side of a D."""
    job = write_job(
        tmp_path,
        {"Stable": POINT.format(id="a", lon=-90, depth=10)},
        [lt.toro()],
        calculation_mode="event_based",
        ses_per_logic_tree_path=2000,
        sites="-89.8 35",
        intensity_measure_types="PGA",
    )
    for name in ("old.xml", "tree.xml"):
        (tmp_path / name).write_text(tree("Campbell2003", other), "utf-8")

    def fields(run):
        with h5py.File(run_quickly(job, tmp_path / run)) as file:
            data = file["gmf_data"]
            return data["PGA" if "PGA" in data else "gmv_0"][:][data["eid"][:].argsort()]

    before = fields("before")
    first, _ = lt.switch(tmp_path / "old.xml", tmp_path / "tree.xml")
    assert len(before) > 5
    assert ("fall on other realizations" in str(first)) == reordered
    assert (fields("after") != pytest.approx(before, rel=1e-4)) == reordered


def scaled(name, *factors):
    """One of the engine's 2008 classes, as version 0.3.0 wrapped it."""
    imts = ("PGA", "SA(0.1)", "SA(0.2)", "SA(0.3)", "SA(0.5)", "SA(1.0)", "SA(2.0)")
    lines = ["[ModifiableGMPE]", f"[ModifiableGMPE.gmpe.{name}]"]
    lines += ["[ModifiableGMPE.set_scale_median_vector.scaling_factor]"]
    return "\n".join(lines + [f'"{imt}" = {x}' for imt, x in zip(imts, factors, strict=True)])


CORRECTED = scaled("TavakoliPezeshk2005MwNSHMP2008", 1.0, 1.0, 1.0, 0.6302, 1.0, 1.0, 1.0)


def test_the_wrappers_of_an_older_2008_tree_go_with_their_classes(switched):
    to_hard_rock = (0.6579, 0.5747, 0.5682, 0.5814, 0.6329, 0.7462, 0.8334)
    silva = scaled("SilvaEtAl2002MblgJ1996NSHMP2008", *to_hard_rock)
    data, branches = switched(tree(CORRECTED, silva))
    assert [branch.new for branch in branches] == [
        'ENA_TavakoliPezeshk2005 with site = "bc", cap = true',
        'ENA_SilvaEtAl2002 with site = "hard_rock", cap = true, magnitude = "mLg", '
        'conversion = "j96"',
    ]
    assert b"ModifiableGMPE" not in data
    # The wrappers scaled the engine's cap too.
    assert branches[0].median.percent == pytest.approx(100 / 0.6302 - 100, abs=2)
    assert branches[1].median.percent == pytest.approx(100 / 0.5682 - 100, abs=2)
    assert "correction of 2009" not in str(branches[0])


def test_ours_never_goes_inside_a_wrapper_that_corrects_the_engines_class(switched):
    old = tree(f"{CORRECTED}\n[ModifiableGMPE.add_between_within_stds]\nwith_betw_ratio = 1.5")
    data, [branch] = switched(old)
    assert "would make ours 37% low" in branch.reason
    assert data == old.encode()
