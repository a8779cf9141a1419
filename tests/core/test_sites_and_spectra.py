"""What our rule for vs30 and our extended spectrum promise, on every class that takes them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oq_ena_gsims as ours
from oq_ena_gsims.core.relation import is_extended, own_methods
from oq_ena_gsims.stochastic import point_source_peaks, preset
from tools import extension_errors

from ..support import CLASSES, compute, context, median, random_inputs, sigma

EASTERN = [cls for cls in CLASSES.values() if "spectrum" in cls().options]
each_class = pytest.mark.parametrize("cls", EASTERN, ids=lambda cls: cls.__name__)
INPUTS = random_inputs(30)
WHOLE = ["PGA", "PGV", *map(str, (0.01, 0.02, 0.03, 0.06, 0.1, 0.5, 2.0, 3.0, 6.0, 10.0))]


def by_vs30(cls, **options):
    return cls(site="vs30_smooth" if cls is ours.ENA_AtkinsonBoore2006 else "vs30", **options)


def at(gsim, imts, **inputs):
    return compute(gsim, context(**INPUTS | inputs), imts)[:2]


def test_which_classes_take_them():
    assert len(EASTERN) == 9


@each_class
@pytest.mark.parametrize("options", [{}, {"spectrum": "extended", "cap": True}], ids=str)
def test_each_fixed_site_is_met_at_its_velocity_with_no_step(cls, options):
    gsim = by_vs30(cls, **options)
    imts = WHOLE if options else ["PGA", "0.1", "0.7", "2.0"]
    for site in ("hard_rock", "bc"):
        fixed = cls(site=site, **options)
        expected = at(fixed, imts)
        assert_allclose(
            at(gsim, imts, vs30=fixed.DEFINED_FOR_REFERENCE_VELOCITY), expected, atol=1e-12
        )
    for hinge in (180, 300, 760, 1829, 2000):
        below, above = (at(gsim, imts, vs30=hinge + d) for d in (-1e-4, 1e-4))
        assert_allclose(below, above, atol=1e-5)
    assert gsim.COEFFS.measures() == cls(site="bc", **options).COEFFS.measures()
    assert gsim.VALID_RANGE["vs30"] == (180, 3000)
    assert len(own_methods(gsim)) == 1 + bool(options)
    assert not own_methods(cls())


def test_the_rule_from_printed_figures():
    gsim, near = ours.ENA_Campbell2003(site="vs30", cap=True), {"mag": 7.5, "rrup": 1}
    rock = {imt: median(ours.ENA_Campbell2003(), imt, **near) for imt in ("PGA", "1.0")}
    halfway = (760 * 2000) ** 0.5
    assert median(gsim, "1.0", **near, vs30=halfway) == pytest.approx(rock["1.0"] * 1.34**0.5)
    pga_bc = 1.52 * rock["PGA"]
    assert pga_bc > 1.5  # so the cap would show, if it acted on what drives the soil
    soil = (180 / 760) ** -0.700 * (980.665 * pga_bc / 100) ** -0.440  # Table 8, at 1 Hz
    assert median(gsim, "1.0", **near, vs30=180) == pytest.approx(rock["1.0"] * 1.34 * soil)


def sites_of(cls):
    [site] = [option for option in cls.OPTIONS if option.name == "site"]
    return [value for value in site.values if "soil" not in value]


@each_class
@pytest.mark.parametrize("cap", [False, True])
def test_extension_changes_nothing_that_was_given_and_leaves_no_step(cls, cap):
    for site in sites_of(cls):
        published, extended = (
            cls(site=site, cap=cap, spectrum=s) for s in ("published", "extended")
        )
        given = [imt.string for imt in published.COEFFS]
        assert_allclose(at(extended, [*WHOLE, *given])[:, len(WHOLE) :], at(published, given))
        first, last = published.COEFFS.periods[0], published.COEFFS.periods[-1]
        for end, step in ((first, 1 - 2e-5), (last, 1 + 2e-5)):
            if 0.01 < end < 10:  # Silva et al. reach both ends by themselves
                beyond = f"SA({end * step})"
                assert_allclose(at(extended, [beyond]), at(published, [str(end)]), atol=1e-4)
                assert is_extended(extended, beyond)
        assert not any(is_extended(gsim, imt) for imt in given for gsim in (published, extended))


def test_the_shape_is_that_of_the_simulations():
    M, rjb = 6.4, (50.1187**2 - 100) ** 0.5  # on the donor's grid, with its depth
    peaks = [
        point_source_peaks(preset(f"{name}_hard_rock", periods_s=[0.01, 1, 2, 10]), M, 50.1187)
        for name in ("frankel1996", "ab1995")
    ]
    gsim = ours.ENA_ToroEtAl1997(spectrum="extended")
    for added, anchor in (("SA(10.0)", "SA(2.0)"), ("PGV", "SA(1.0)"), ("SA(0.01)", "PGA")):
        expected = np.sqrt(np.prod([each[added] / each[anchor] for each in peaks]))
        ratio = median(gsim, added, mag=M, rjb=rjb) / median(gsim, anchor, mag=M, rjb=rjb)
        assert ratio == pytest.approx(expected, rel=3e-4)  # the donor has four decimals


def test_the_cap_and_the_sigma_on_added_measures():
    near = {"mag": 8, "rrup": 0, "rjb": 0}
    gsim = ours.ENA_Campbell2003USGS2002(spectrum="extended")
    limits = [median(gsim, str(T), **near)[0] for T in (0.01, 0.001**0.5, 0.1)]
    assert limits == pytest.approx([1.5, 4.5**0.5, 3])
    assert [sigma(gsim, imt, **near) for imt in ("0.01", "10.0", "PGV")] == [0.75, 0.8, 0.8]
    toro = ours.ENA_ToroEtAl1997(spectrum="extended")
    for added, nearest in (("0.01", str(1 / 35)), ("10.0", "2.0"), ("PGV", "1.0")):
        assert sigma(toro, added, **near) == sigma(ours.ENA_ToroEtAl1997(), nearest, **near)


def test_a_refusal_names_the_option_that_gives_the_measure():
    with pytest.raises(ValueError, match='spectrum = "extended" adds PGV'):
        median(ours.ENA_ToroEtAl1997(), "PGV", mag=6, rjb=9)


def error_range(names, imts, *grid):
    found = [extension_errors.errors(name, imts, *grid) for name in names]
    means, deviations = (np.concatenate([each[k] for each in found]) for k in ("mean", "sd"))
    return abs(means).max().round(2), deviations.max().round(2)


@pytest.mark.parametrize(
    ("names", "imts", "mean", "deviation"),
    [
        (list(extension_errors.OURS), ["SA(3.0)", "SA(4.0)"], 0.06, 0.19),
        (["ENA_AtkinsonBoore2006", "ENA_Campbell2003"], extension_errors.SHORT, 0.07, 0.09),
        (["ENA_SomervilleEtAl2001"], extension_errors.SHORT, 0.07, 0.30),
        (["ENA_AtkinsonBoore2006"], ["PGV"], 0.10, 0.15),
    ],
)
def test_it_predicts_a_relations_own_hidden_periods(names, imts, mean, deviation):
    # The limits are the errors of a separate trial of the method.
    found = error_range(names, imts, [5, 6, 7, 8], [10, 30, 100, 300])
    assert found[0] <= mean and found[1] <= deviation, found


def test_it_predicts_later_eastern_models():
    names = ["PezeshkEtAl2011", "ShahjoueiPezeshk2016", "Boore2015NGAEastA04"]
    names += ["SilvaEtAl2002SingleCornerSaturation", "YenierAtkinson2015NGAEast"]
    # The same trial's. docs/sites-and-periods.md has the errors on a wider set of models.
    for imt, limits in (("SA(5.0)", (0.25, 0.24)), ("SA(10.0)", (0.43, 0.39))):
        assert np.less_equal(error_range(names, [imt]), limits).all()
