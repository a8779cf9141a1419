"""The ready trees of 2008, and the error in the engine's class that they correct."""

import math

import pytest
from openquake.hazardlib.gsim import tavakoli_pezeshk_2005

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.engine import usgs_2008_classes as classes
from oq_ena_gsims.engine.gsim_assumptions import fixed_vs30, known_errors
from oq_ena_gsims.engine.layers import unwrap
from oq_ena_gsims.logic_trees.usgs_2008 import matching_tree
from oq_ena_gsims.motions import ground_motions

NAMES = "east-2008-faults", "east-2008-background-ab87", "east-2008-background-j96"
PLAIN = "TavakoliPezeshk2005MwNSHMP2008"


def usgs_median(c1, M, r):
    """Tavakoli and Pezeshk 2005 at 0.3 s, within 70 km, with the USGS's three figures."""
    R = math.hypot(r, -0.470 * math.exp(0.468 * M + 0.0108 * (8.5 - M) ** 2.5))
    f1 = c1 + 0.667 * M - 0.0443 * (8.5 - M) ** 2.5
    f3 = (-1.42 + 2.87e-4 * M) * math.log(R) + (-5.41e-3 + 4.32e-4 * M) * R
    return math.exp(f1 + 6.44e-3 * math.log(r + 4.5) + f3)


def errors(branch, imt="SA(0.3)"):
    return [met.error.problem for met in known_errors(unwrap(branch.gsim(), [imt]), {})]


@pytest.mark.parametrize(("site", "c1"), [("bc", 0.0293), ("hard_rock", -0.513)])
def test_the_tree_has_the_usgss_tavakoli_and_pezeshk_at_0_3_s(site, c1):
    branch = lt.east_2008_faults(site).branches[-1]
    median = ground_motions(branch.gsim(), "0.3s", mag=7, rrup=50).median
    assert median == pytest.approx(usgs_median(c1, 7, 50), rel=1e-3)
    assert not errors(branch)


def test_the_error_is_found_where_it_is_not_corrected():
    plain = lt.Branch(PLAIN, 1)
    median = ground_motions(PLAIN, "0.3s", mag=7, rrup=50).median
    assert median == pytest.approx(1.59 * usgs_median(0.0293, 7, 50), rel=0.005)
    assert "59% high" in errors(plain)[0]
    assert (
        errors(plain, "SA(0.4)") and not errors(plain, "SA(0.2)") and not errors(plain, "SA(0.5)")
    )
    everywhere = {"scaling_factor": dict.fromkeys(("SA(0.2)", "SA(0.3)", "SA(0.5)"), 0.63)}
    options = {"gmpe": {PLAIN: {}}, "set_scale_median_vector": everywhere}
    assert errors(lt.Branch("ModifiableGMPE", 1, options))


def test_an_engine_without_the_error_is_not_corrected(monkeypatch):
    term = tavakoli_pezeshk_2005._compute_magnitude_scaling_term
    monkeypatch.setattr(  # as a later release might be
        tavakoli_pezeshk_2005,
        "_compute_magnitude_scaling_term",
        lambda C, mag: term(C, mag) + (0.0293 - 0.491) * (C["c1"] == 0.491),
    )
    monkeypatch.setattr(classes, "has_c1_error", classes.has_c1_error.__wrapped__)
    assert lt.east_2008_faults().branches[-1] == lt.Branch(PLAIN, 0.1)
    assert "corrected" not in lt.east_2008_faults().standing
    assert not errors(lt.Branch(PLAIN, 1))
    test_the_tree_has_the_usgss_tavakoli_and_pezeshk_at_0_3_s("hard_rock", -0.513)


def test_silva_on_hard_rock_is_the_engines_own_hard_rock_class():
    scaled = lt.east_2008_faults("hard_rock").branches[-2].gsim()
    ours, theirs = (
        ground_motions(gsim, classes.IMTS, mag=6.5, rjb=30).median
        for gsim in (scaled, "SilvaEtAl2002SingleCornerSaturation")
    )
    assert ours == pytest.approx(theirs, rel=0.002)
    assert fixed_vs30(unwrap(scaled)) == 2000
    assert fixed_vs30(unwrap(lt.east_2008_faults().branches[-1].gsim())) == 760


@pytest.mark.parametrize("site", ["bc", "hard_rock"])
@pytest.mark.parametrize("name", NAMES)
def test_a_written_tree_is_recognised_until_it_is_changed(name, site, tmp_path):
    tree = lt.ready(name, site=site)
    lt.write(tmp_path / "tree.xml", tree)
    branches = lt.read(tmp_path / "tree.xml")[0].branches[::-1]
    gsims, weights = [b.gsim() for b in branches], [b.weight for b in branches]
    assert matching_tree(gsims, weights).name == tree.name
    assert matching_tree(gsims, weights[::-1]) is None
    assert matching_tree([lt.Branch(PLAIN, 1).gsim(), *gsims[1:]], weights) is None


def test_other_sites_and_conversions_are_refused():
    with pytest.raises(ValueError, match='"bc" or "hard_rock"'):
        lt.east_2008_faults("vs30")
    with pytest.raises(ValueError, match='"ab87" or "j96"'):
        lt.east_2008_background("AB")


#: Hard rock over B/C in nshmp-haz, at PGA and 0.1, 0.2, 0.5, 1 and 2 s. At 0.3 s the second also
#: takes out the engine's error, which the tests above cover.
HARD_ROCK = {
    classes.SILVA: [0.6579, 0.5747, 0.5682, 0.6329, 0.7462, 0.8334],
    classes.TAVAKOLI_PEZESHK: [0.6570, 0.5747, 0.5684, 0.6332, 0.7483, 0.8334],
}


@pytest.mark.parametrize("relation", HARD_ROCK)
def test_the_hard_rock_factors_are_those_of_the_usgs(relation):
    imts = [imt for imt in classes.IMTS if imt != "SA(0.3)"]
    hard, bc = (
        ground_motions(classes.as_the_usgs(relation, None, x).build(), imts, mag=6, rjb=90, rrup=90)
        for x in (True, False)
    )
    assert (hard.median / bc.median).ravel() == pytest.approx(HARD_ROCK[relation], rel=1e-6)
