"""`switch` with options: where they are set, where not, and their change apart from its own."""

import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.motions import ground_motions

from ..support import oq_ena, refusal
from .test_switch import few_scenarios, tree  # noqa: F401

BOTH = {"site": "vs30", "spectrum": "extended"}


@pytest.fixture
def switched(tmp_path, few_scenarios):  # noqa: F811
    def run(*models, options=BOTH):
        (tmp_path / "old.xml").write_text(tree(*models), "utf-8")
        branches = lt.switch(tmp_path / "old.xml", tmp_path / "new.xml", options)
        return branches, lt.read(tmp_path / "new.xml")[0].branches

    return run


def test_the_options_change_is_apart_from_the_switchs(switched):
    [said], [written] = switched("Campbell2003", options={"site": "bc"})
    assert (written.name, written.options) == ("ENA_Campbell2003", {"site": "bc"})
    assert abs(said.median.percent) < 0.01
    assert said.options.before == "ENA_Campbell2003"
    assert said.options.median.percent == pytest.approx(76, abs=0.1)  # the USGS's 1.76 at 0.2 s
    assert said.options.sigma.percent == 0 and "SA(4.0)" in said.options.lost


@pytest.mark.parametrize(
    "model",
    [
        "Campbell2003MwNSHMP2008",  # whose equivalent has another site
        "ENA_Campbell2003USGS2002",  # a variant that fixes another
        '[ENA_Campbell2003]\nsite = "bc"\ncap = true',
        "[ModifiableGMPE]\ngmpe.Campbell2003MwNSHMP2008 = {}\n"
        "set_scale_median_scalar.scaling_factor = 1.0",
    ],
)
def test_an_option_replaces_the_one_that_was_there(switched, model):
    [said], [written] = switched(model)
    assert not said.options.not_set and "PGV" not in said.lost
    wanted = lt.Branch("ENA_Campbell2003", 1, BOTH | {"cap": True}).gsim()
    x = {"mag": 7.5, "rrup": [1, 50], "vs30": 300}
    found, right = (ground_motions(g, ["PGA", "5s"], **x).median for g in (written.gsim(), wanted))
    assert found == pytest.approx(right)


@pytest.mark.parametrize(
    ("model", "words", "is_changed"),
    [
        ("BooreEtAl2014", "on BooreEtAl2014, which is not ours", False),
        ("SadighEtAl1997", 'spectrum = "extended" on WNA_SadighEtAl1997, since it has no', False),
        ('[NRCan15SiteTerm]\ngmpe_name = "Campbell2003SHARE"', "adds a site term", True),
        ('[M9BasinTerm]\ngmpe_name = "ENA_AtkinsonBoore2006"', "drops options", False),
    ],
)
def test_it_says_which_branches_could_not_take_one(switched, model, words, is_changed):
    [said], _ = switched(model)
    assert words in str(said) and bool(said.options.before) == is_changed


def test_lost_periods_that_the_options_restore_are_not_called_lost(switched):
    [said], _ = switched("ToroEtAl2002")
    assert "SA(3.0)" not in said.lost and "Lost" not in str(said)


def test_two_branches_do_not_become_one(switched):
    [first, second], written = switched("Campbell2003", "Campbell2003SHARE")
    assert first.options.before and "same as another branch" in str(second)
    assert [each.options["site"] for each in written] == ["vs30", "share"]


def test_the_command_and_its_refusals(tmp_path, few_scenarios):  # noqa: F811
    (old := tmp_path / "old.xml").write_text(tree("Campbell2003"), "utf-8")
    words = "switch", old, "--output", tmp_path / "new.xml", "-o"
    assert "has an option sight" in refusal(*words, "sight=vs30")
    assert 'takes site = "soil2"' in refusal(*words, "site=soil2")
    assert not (tmp_path / "new.xml").exists()
    text = oq_ena(*words, "site=vs30")
    assert "Median: the same" in text and "Options, median: +" in text
