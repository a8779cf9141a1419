"""The ready trees of 2008, and those that 0.3.0 wrote with the engine's classes."""

import math
from pathlib import Path

import pytest
from openquake.hazardlib.gsim import tavakoli_pezeshk_2005

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.engine import usgs_2008_classes as classes
from oq_ena_gsims.engine.gsim_assumptions import fixed_vs30, known_errors
from oq_ena_gsims.engine.layers import unwrap
from oq_ena_gsims.logic_trees.usgs_2008 import matching_tree
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.usgs_2008 import statements
from oq_ena_gsims.usgs_2008.choices import USGS_IMTS, JobChoices

NAMES = "east-2008-faults", "east-2008-background-ab87", "east-2008-background-j96"
PLAIN = "TavakoliPezeshk2005MwNSHMP2008"
#: The file gsim_logic_tree.xml of a job that 0.3.0 wrote, for each site condition.
OLD_TREES = Path(__file__).with_name("trees_of_0_3_0")


def usgs_median(c1, M, r):
    """Tavakoli and Pezeshk 2005 at 0.3 s, within 70 km, with the USGS's three figures."""
    R = math.hypot(r, -0.470 * math.exp(0.468 * M + 0.0108 * (8.5 - M) ** 2.5))
    f1 = c1 + 0.667 * M - 0.0443 * (8.5 - M) ** 2.5
    f3 = (-1.42 + 2.87e-4 * M) * math.log(R) + (-5.41e-3 + 4.32e-4 * M) * R
    return math.exp(f1 + 6.44e-3 * math.log(r + 4.5) + f3)


def errors(branch, imt="SA(0.3)"):
    return [met.error.problem for met in known_errors(unwrap(branch.gsim(), [imt]), {})]


def old_faults(site):
    return lt.read(OLD_TREES / f"{site}.xml")[0]


def statement(trees):
    return statements.of_trees(
        (x.tectonic_region, [b.gsim() for b in x.branches], [b.weight for b in x.branches])
        for x in trees
    )


@pytest.mark.parametrize(("site", "c1"), [("bc", 0.0293), ("hard_rock", -0.513)])
def test_each_tree_has_the_usgss_tavakoli_and_pezeshk_at_0_3_s(site, c1):
    # Ours has the author's four figures, and the USGS three.
    for tree, rel in ((old_faults(site), 0.001), (lt.east_2008_faults(site), 0.045)):
        median = ground_motions(tree.branches[-1].gsim(), "0.3s", mag=7, rrup=50).median
        assert median == pytest.approx(usgs_median(c1, 7, 50), rel=rel)
        assert not errors(tree.branches[-1])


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


def test_an_engine_without_the_error_is_not_said_to_have_it(monkeypatch):
    term = tavakoli_pezeshk_2005._compute_magnitude_scaling_term
    monkeypatch.setattr(  # as a later release might be
        tavakoli_pezeshk_2005,
        "_compute_magnitude_scaling_term",
        lambda C, mag: term(C, mag) + (0.0293 - 0.491) * (C["c1"] == 0.491),
    )
    monkeypatch.setattr(classes, "has_c1_error", classes.has_c1_error.__wrapped__)
    assert not errors(lt.Branch(PLAIN, 1))
    assert statement([old_faults("bc")]) == statements.OTHER_TREES  # it would now be too low


@pytest.mark.parametrize(("site", "vs30"), [("bc", 760), ("hard_rock", 2000)])
def test_the_trees_that_0_3_0_wrote_are_still_the_usgss(site, vs30):
    trees = lt.read(OLD_TREES / f"{site}.xml")
    assert statement(trees) == ""
    assert {fixed_vs30(unwrap(b.gsim())) for tree in trees for b in tree.branches[-2:]} == {vs30}


@pytest.mark.parametrize(("site", "vs30"), [("bc", 760), ("hard_rock", 2000)])
def test_our_methods_change_nothing_at_the_usgss_sites_and_periods(site, vs30):
    for name in NAMES:
        trees = lt.ready(name, site=site), lt.ready(name, site="vs30", spectrum="extended")
        assert "our variant" not in trees[0].standing and "our variant" in trees[1].standing
        for pair in zip(*(tree.branches for tree in trees), strict=True):
            theirs, ours = (
                ground_motions(b.gsim(), USGS_IMTS, mag=6.5, rjb=30, rrup=31, vs30=vs30).median
                for b in pair
            )
            assert ours == pytest.approx(theirs, rel=1e-6), pair[0]


def test_a_job_is_told_what_in_its_trees_is_ours():
    rock, soil = JobChoices.checked().trees, JobChoices.checked(vs30=300).trees
    extended = JobChoices.checked(spectrum="extended").trees
    assert statement(rock) == ""
    assert "site rule is ours" in statement(soil) and "spectrum" not in statement(soil)
    assert "spectrum is ours" in statement(extended) and "site rule" not in statement(extended)
    swapped = rock[1].for_region(rock[2].tectonic_region)
    for trees in ([rock[0], *soil[1:]], [swapped], JobChoices.checked(2002).trees):
        assert statement(trees) == statements.OTHER_TREES


@pytest.mark.parametrize("site", ["bc", "hard_rock", "vs30"])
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
    with pytest.raises(ValueError, match='"hard_rock" or "vs30"'):
        lt.east_2008_faults("share")
    with pytest.raises(ValueError, match='"ab87" or "j96"'):
        lt.east_2008_background("AB")
