"""The ready trees against their sources. The USGS's rules are those of Frankel et al. 2002."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import relations
from oq_ena_gsims.logic_trees.published import examples
from oq_ena_gsims.motions import ground_motions

IMTS = ["PGA", *(f"{T}s" for T in (0.075, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3))]


def motions(tree, imts, **inputs):
    return [(b.weight, ground_motions(b.gsim(), imts, **inputs)) for b in tree.branches]


def below(parts, ln_y):
    return sum(w * norm.cdf(ln_y, np.log(each.median), each.sigma) for w, each in parts)


def ln_percentile(parts, share):
    ln_y = sum(w * (np.log(each.median) + norm.ppf(share) * each.sigma) for w, each in parts)
    for _ in range(5):  # Newton's method
        density = sum(w * norm.pdf(ln_y, np.log(each.median), each.sigma) for w, each in parts)
        ln_y = ln_y - (below(parts, ln_y) - share) / density
    assert_allclose(below(parts, ln_y), share, atol=1e-6)
    return ln_y


@pytest.mark.parametrize(
    ("mag", "centre"), [(8.3, 70), (9.0, 60), (7.5, 70), (8.65, 65), (9.3, 60)]
)
def test_the_interface_tree_against_the_usgss_mixture(mag, centre):
    rrup, depth = np.meshgrid([10, *np.arange(centre - 15, centre + 16), 300], [5, 20, 40])
    x = {"mag": mag, "rrup": rrup, "hypo_depth": depth, "vs30": 800, "rake": 90}
    near = 0.5 * np.clip((centre + 15 - rrup) / 30, 0, 1)
    usgs = [
        (near, ground_motions("WNA_SadighEtAl1997", IMTS, **x)),
        (1 - near, ground_motions("CSZ_YoungsEtAl1997SInter", IMTS, **x)),
    ]
    ours = motions(lt.cascadia_2002_interface(), IMTS, **x)
    outside = abs(rrup - centre) >= 15
    for share in (0.5, 0.7, 0.84, 0.9, 0.98):
        off = np.expm1(ln_percentile(ours, share) - ln_percentile(usgs, share))
        assert abs(off[:, outside]).max() < 1e-9
        assert abs(off).max() < 0.05 or mag < 8.3  # the report has no smaller interface earthquake


def test_the_intraslab_weights():
    branches = lt.cascadia_2002_intraslab().branches
    found = [(b.weight, b.gsim().options.get("region"), b.gsim().options["site"]) for b in branches]
    assert found == [(0.5, None, "rock"), (0.25, "global", "bc"), (0.25, "cascadia", "bc")]


def test_gridded_trees_ignore_rake_and_dip():
    x = {"mag": 6.5, "rrup": 8.0, "rjb": 0.0}
    vertical = x | {"rx": 0, "ry0": 0, "ztor": 8}
    strike_slip = motions(lt.west_2002_extensional(), IMTS[2:-1], **vertical, rake=0, dip=90)
    # With these inputs alone, so they can read no rake or dip.
    extensional = motions(lt.west_2002_extensional_gridded(), IMTS[2:-1], **x)
    for (weight, ours), (_, expected) in zip(extensional, strike_slip, strict=True):
        assert weight == 0.2
        assert_allclose(ours, expected)

    gridded = motions(lt.west_2002_compressional_gridded(), IMTS[2:-1], **x)
    footwall = {"mag": 6.5, "rrup": 8.0, "rjb": 5.0, "rx": -5, "ry0": 0, "ztor": 6, "rake": 90}
    reverse, thrust = (
        motions(lt.west_2002_compressional(), IMTS[2:-1], **footwall, dip=dip) for dip in (60, 30)
    )
    on_footwall = motions(lt.west_2002_compressional_gridded(), IMTS[2:-1], **footwall)
    flat = motions(lt.west_2002_compressional(), IMTS[2:-1], **footwall | {"rake": 0}, dip=90)
    for i in range(4):
        ln_y = [np.log(each[i][1].median) for each in (flat, flat, reverse, thrust)]
        assert_allclose(np.log(on_footwall[i][1].median), np.mean(ln_y, axis=0))
        if i != 1:  # Boore et al. read rjb. Above the rupture, the others gain no hanging wall
            assert_allclose(gridded[i][1].median, on_footwall[i][1].median)
    assert [weight for weight, _ in gridded] == [0.25] * 4


def test_every_branch_at_its_defaults_is_a_bare_name():
    for name, tree in examples().items():
        if name != "ab06-stress" and "2008" not in name:
            assert all(relations()[b.name].FIXED and not b.options for b in tree.branches), name
            assert not any(word in tree.standing for word in ("recalled", "assumed", "onfirmed"))


@pytest.mark.parametrize("site", ["bc", "hard_rock", "vs30"])
@pytest.mark.parametrize("name", [name for name, own in lt.NAMES.items() if "spectrum" in own])
def test_a_variant_changes_only_what_it_names_and_says_so(name, site):
    plain, variant = lt.ready(name), lt.ready(name, site=site, spectrum="extended")
    for old, new in zip(plain.branches, variant.branches, strict=True):
        assert new.weight == old.weight
        assert new.gsim().options == old.gsim().options | {"site": site, "spectrum": "extended"}
    assert "our variant" in variant.standing
    assert "variant" not in plain.standing


def test_background_seismicity_in_mw():
    tree = lt.east_2002_background(True, "vs30", magnitude="Mw")
    assert {(b.gsim().options["magnitude"], b.gsim().options["site"]) for b in tree.branches} == {
        ("Mw", "vs30")
    }
    assert [7 * b.weight for b in tree.branches] == pytest.approx(
        [0.092, 0.908, 0.908, 0.092, 2, 2, 1]
    )
    assert "magnitude=Mw it is our variant" in tree.standing
    with pytest.raises(ValueError, match='"mLg" or "Mw"'):
        lt.east_2002_background(magnitude="mw")
