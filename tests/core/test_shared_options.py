import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import const, valid

import oq_ena_gsims as ours

from ..support import compute, context, median, sigma

NEAR = {"mag": 8, "rrup": 1, "rjb": 0, "rhypo": 5, "vs30": 2000}


@pytest.mark.parametrize(
    ("cls", "options", "message"),
    [
        (ours.ENA_Campbell2003, {"magnitude": "mLg"}, "needs conversion"),
        (ours.ENA_Campbell2003, {"conversion": "j96"}, 'needs magnitude = "mLg"'),
        (ours.ENA_Campbell2003, {"distance": "rrup"}, "no option 'distance'"),
        (ours.ENA_Campbell2003, {"site": "deep_soil"}, "not allowed"),
        (
            ours.ENA_ToroEtAl1997,
            {"magnitude": "mLg", "conversion": "j96"},
            "no option 'conversion'",
        ),
        (ours.ENA_ToroEtAl1997, {"branch": 1, "sigma": "usgs2002"}, "twice"),
        (ours.ENA_ToroEtAl1997MwUSGS2002, {"branch": 1}, "twice"),
        (ours.ENA_ToroEtAl1997, {"epsilon": 0, "branch": 2}, "Give one of them"),
        (ours.ENA_ToroEtAl1997, {"epsilon": 0, "sigma": "total"}, "twice"),
        (ours.ENA_ToroEtAl1997MwUSGS2002, {"epsilon": 1}, "twice"),
        (ours.ENA_ToroEtAl1997, {"epsilon": 4.1}, "left out, -4 to 4"),
        (ours.ENA_AtkinsonBoore1995, {"site": "soil_255", "spectrum": "extended"}, "needs PGA"),
        (ours.ENA_SomervilleEtAl2001Vertical, {"spectrum": "extended"}, "no option 'spectrum'"),
        (ours.ENA_FrankelEtAl1996, {"site": "share"}, "not allowed"),
        (ours.ENA_FrankelEtAl1996, {"sigma": "authors"}, "not allowed"),
        (ours.ENA_SomervilleEtAl2001Vertical, {"site": "bc"}, "not allowed"),
        (ours.ENA_SomervilleEtAl2001Vertical, {"component": "larger"}, "no option 'component'"),
        (ours.ENA_AtkinsonBoore2006, {"site": "bc", "soil_term": "2008"}, "means nothing"),
        (ours.ENA_AtkinsonBoore2006, {"soil_term": 2008}, 'Allowed values: "2006", "2008"'),
        (ours.ENA_AtkinsonBoore2006, {"stress_bars": 561}, '35 to 560, "ab2011"'),
        (ours.ENA_AtkinsonBoore2006, {"stress_bars": "140"}, '35 to 560, "ab2011"'),
    ],
)
def test_refuses_what_means_nothing(cls, options, message):
    with pytest.raises(ValueError, match=message):
        cls(**options)


def test_a_numpy_stress_survives_the_logic_tree():
    gsim = ours.ENA_AtkinsonBoore2006(stress_bars=np.float64(140) / 1.5)
    assert valid.gsim(repr(gsim)).options == gsim.options


@pytest.mark.parametrize(
    ("gsim", "imt"),
    [
        (ours.ENA_Campbell2003(site="bc"), "0.05"),
        (ours.ENA_AtkinsonBoore1995Quadratic(site="bc"), "PGV"),
        (ours.ENA_AtkinsonBoore1995(site="deep_soil"), "PGA"),
        (ours.ENA_AtkinsonBoore1995(site="soil_255"), "0.05"),
        (ours.ENA_AtkinsonBoore2006(sigma="usgs2002"), "PGV"),
    ],
)
def test_a_refused_measure_names_the_option_that_excludes_it(gsim, imt):
    with pytest.raises(ValueError, match=r"with (site|sigma) = .* does not give"):
        median(gsim, imt, **NEAR)


@pytest.mark.parametrize(
    "cls", [ours.ENA_Campbell2003, ours.ENA_ToroEtAl1997, ours.ENA_AtkinsonBoore1995Quadratic]
)
def test_bc_factors(cls):
    imts, ctx = ["PGA", "0.1", "0.2", "0.3", "0.5", "1.0", "2.0"], context(**NEAR)
    ratio = np.exp(compute(cls(site="bc"), ctx, imts)[0] - compute(cls(), ctx, imts)[0])
    assert_allclose(ratio[:, 0], [1.52, 1.74, 1.76, 1.72, 1.58, 1.34, 1.20])
    assert cls(site="bc").DEFINED_FOR_REFERENCE_VELOCITY == 760


def test_the_cap_and_the_usgs_sigma_step_just_above_half_a_second():
    gsim = ours.ENA_FrankelEtAl1996(cap=True)
    out = compute(gsim, context(**NEAR), ["PGA", "0.1", "0.5", "0.5001"])[:, :, 0]
    assert_allclose(np.exp(out[0, :3]), [1.5, 3, 3])
    assert np.exp(out[0, 3]) == median(ours.ENA_FrankelEtAl1996(), "0.5001", **NEAR) > 3
    assert_allclose(out[1], [0.75, 0.75, 0.75, 0.80])


def test_the_larger_component_is_declared_and_comes_after_the_cap():
    gsim = ours.ENA_Campbell2003USGS2002(component="larger")
    assert gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT is const.IMC.GREATER_OF_TWO_HORIZONTAL
    assert median(gsim, "PGA", **NEAR) == pytest.approx(1.15 * 1.5)


@pytest.mark.parametrize(("conversion", "Mw"), [("ab87", 4.505), ("j96", 4.6725)])
def test_conversions(conversion, Mw):
    gsim = ours.ENA_Campbell2003(magnitude="mLg", conversion=conversion)
    expected = median(ours.ENA_Campbell2003(), "PGA", mag=Mw, rrup=20)
    assert median(gsim, "PGA", mag=5, rrup=20) == pytest.approx(expected)
    assert gsim.VALID_RANGE["mag"] == {"ab87": (5.47, 7.75), "j96": (5.27, 7.51)}[conversion]


def test_the_1995_sigma_outside_its_printed_periods():
    imts = ["PGA", "0.05", "0.1", "1.0", "2.0", "PGV"]
    for options, short, long in [
        ({}, 0.622, 0.553),
        ({"magnitude": "mLg", "conversion": "j96"}, 0.668, 0.990),
    ]:
        gsim = ours.ENA_AtkinsonBoore1995Quadratic(**options)
        assert_allclose([sigma(gsim, imt, **NEAR)[0] for imt in imts], [short] * 3 + [long] * 3)


def test_soil_255_from_the_printed_figures():
    expected = (255 / 1112) ** -0.212 * np.sqrt(2800 / 1112) * np.exp(-0.01 * np.pi * 10)
    for cls in (ours.ENA_AtkinsonBoore1995, ours.ENA_AtkinsonBoore1995Quadratic):
        ratio = median(cls(site="soil_255"), "0.1", **NEAR) / median(cls(), "0.1", **NEAR)
        assert ratio == pytest.approx(expected)


def test_what_the_usgs2002_names_mean():
    east = {"site": "bc", "sigma": "usgs2002", "cap": True}
    toro = east | {"region": "midcontinent", "near_source": False}
    expected = {
        "ENA_AtkinsonBoore1995": east | {"distance": "rrup"},
        "ENA_Campbell2003": east,
        "ENA_FrankelEtAl1996": east | {"distance": "rrup"},
        "ENA_SomervilleEtAl2001": east | {"domain": "rifted"},
        "ENA_ToroEtAl1997Mw": toro | {"magnitude": "Mw"},
        "ENA_ToroEtAl1997MLg": toro | {"magnitude": "mLg"},
        "WNA_AbrahamsonSilva1997": {"site": "rock", "hanging_wall": "usgs2002"},
        "WNA_BooreEtAl1997": {"site": "bc", "sigma": "random_1997"},
        "WNA_CampbellBozorgnia2003": {"site": "bc", "sigma": "magnitude", "pga": "corrected"},
        "WNA_SadighEtAl1997": {"site": "rock"},
        "WNA_SpudichEtAl1999": {"site": "rock", "sigma": "random_1997"},
        "CSZ_AtkinsonBoore2003SInter": {"site": "bc"},
        "CSZ_AtkinsonBoore2003SSlab": {"site": "bc"},
        "CSZ_SadighEtAl1997SInter": {"site": "rock"},
        "CSZ_YoungsEtAl1997SInter": {"site": "rock"},
        "CSZ_YoungsEtAl1997SSlab": {"site": "rock"},
    }
    for name in ("ENA_AtkinsonBoore1995", "ENA_Campbell2003", "ENA_FrankelEtAl1996"):
        for conversion in ("ab87", "j96"):
            converted = {"magnitude": "mLg", "conversion": conversion}
            expected[f"{name}MLg{conversion.upper()}"] = expected[name] | converted
    no_wall = {"hanging_wall": "off"}
    for name, average, strike_slip, more in (
        ("WNA_AbrahamsonSilva1997", "oblique", "other", no_wall),
        ("WNA_BooreEtAl1997", "usgs_average", "strike_slip", {}),
        ("WNA_SadighEtAl1997", "usgs_average", "strike_slip", {}),
        (
            "WNA_CampbellBozorgnia2003",
            "unknown",
            "strike_slip",
            no_wall | {"seismogenic_distance": "vertical_fault"},
        ),
    ):
        expected[f"{name}CompressionalGridded"] = expected[name] | more | {"faulting": average}
        expected[f"{name}ExtensionalGridded"] = expected[name] | more | {"faulting": strike_slip}
    expected["CSZ_AtkinsonBoore2003SSlabCascadia"] = {"site": "bc", "region": "cascadia"}
    for stage in (1, 2, 3):
        expected[f"CSZ_SadighToYoungsSInterStage{stage}"] = {"site": "rock", "stage": stage}
    names = {name: cls.FIXED for name, cls in ours.relations().items() if "USGS2002" in name}
    assert names == {f"{name}USGS2002": fixed for name, fixed in expected.items()}


def test_what_the_usgs2008_names_mean():
    scales = {
        "": {},
        "MLgAB87": {"magnitude": "mLg", "conversion": "ab87"},
        "MLgJ96": {"magnitude": "mLg", "conversion": "j96"},
    }
    assert {name: cls.FIXED for name, cls in ours.relations().items() if "USGS2008" in name} == {
        f"{name}{suffix}USGS2008": {"site": "bc", "cap": True, **scale}
        for name in ("ENA_SilvaEtAl2002", "ENA_TavakoliPezeshk2005")
        for suffix, scale in scales.items()
    }
