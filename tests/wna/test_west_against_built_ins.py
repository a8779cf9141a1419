"""The western and Cascadia relations against the engine's classes, and the faults in those."""

import math

import numpy as np
import pytest

import oq_ena_gsims as ours

from ..support import assert_agree, median

EXACT = 1e-7
#: Both sides of every threshold that we share with the engine.
VS30 = [150, 179.9, 180, 360, 360.1, 367.9, 368, 421, 421.1, 599.9, 600, 750, 750.1, 759.9, 760]
VS30 += [760.1, 830, 830.1, 1500]
RAKES = [0, 22.4, 22.5, 30, 30.1, 44.9, 45, 90, 135, 135.1, 149.9, 150, 157.5, 157.6, 180, -30, -90]
EDGES = {"vs30": VS30, "rake": RAKES}


def measures(gsim, *but):
    return ["PGA", *(str(T) for T in gsim.COEFFS.periods if T not in but)]


@pytest.mark.parametrize("component", ["", "Vertical"])
def test_abrahamson_silva(component):
    name = f"AbrahamsonSilva1997{component}"
    cls = ours.relations()[f"WNA_{name}"]
    imts = measures(cls(), *[1.5] * bool(component))  # it has a wrong vertical c5 at 1.5 s
    others = [rake for rake in RAKES if not 45 <= rake <= 135]
    assert_agree(cls(hanging_wall="off"), name, imts, EXACT, vs30=VS30, rake=others)
    # It puts every site of a reverse rupture on the hanging wall, and ends the taper at 24 km.
    wall = {"dip": 45, "rx": 1, "ry0": 0, "rrup": [0, 3, 6, 12, 20, 23.9, 25.1, 80]}
    assert_agree(cls(), name, imts, EXACT, vs30=VS30, rake=[45, 90, 135], **wall)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("GeometricMean", {}),
        ("GeometricMeanUnspecified", {"faulting": "unspecified"}),
        ("ArbitraryHorizontal", {"sigma": "random_2005"}),
    ],
)
def test_boore(name, options):
    gsim = ours.WNA_BooreEtAl1997(**options)
    # It builds the total from rounded parts.
    assert_agree(gsim, f"BooreEtAl1997{name}", measures(gsim), EXACT, 0.32, **EDGES)


@pytest.mark.parametrize("component", ["", "Vertical"])
def test_campbell_bozorgnia(component):
    gsim = ours.relations()[f"WNA_CampbellBozorgnia2003{component}"]()
    imts = measures(gsim, 0.075)  # it labels that row 0.08 s
    inputs = EDGES | {"dip": [30, 45, 45.1, 70, 70.1, 90], "ztor": 3}  # it uses rrup for r_seis
    assert_agree(gsim, f"CampbellBozorgnia2003{component}", imts, EXACT, **inputs)


def test_sadigh():
    imts = ["PGA", "0.1", "0.2", "0.3", "0.4", "0.5", "0.75", "1.0", "1.5", "2.0", "3.0", "4.0"]
    # Table A6 rounds ln 1.2 to 0.182.
    assert_agree(ours.WNA_SadighEtAl1997(), "SadighEtAl1997", imts, 0.04, EXACT, **EDGES)
    assert_agree(ours.CSZ_SadighEtAl1997SInter(), "SadighEtAl1997", imts, 0.04, EXACT, rake=90)


@pytest.mark.parametrize(
    ("events", "region", "percent"),
    [
        ("SInter", "", 0.78),
        ("SSlab", "", 0.58),
        ("SSlab", "Cascadia", 1.1),
        ("SSlab", "Japan", 1.1),
    ],
)
def test_atkinson_boore(events, region, percent):
    gsim = ours.relations()[f"CSZ_AtkinsonBoore2003{events}"](region=region.lower() or "global")
    # Table A38 is rounded after its conversion from log10, which counts most far away.
    name = f"AtkinsonBoore2003{events}{region}"
    assert_agree(gsim, name, measures(gsim), percent, 0.08, vs30=VS30, distance=(1, 300))


@pytest.mark.parametrize("events", ["SInter", "SSlab"])
def test_youngs(events):
    gsim, name = ours.relations()[f"CSZ_YoungsEtAl1997{events}"](), f"YoungsEtAl1997{events}"
    assert_agree(gsim, name, measures(gsim, 4), EXACT, vs30=[760, 1500])
    assert_agree(gsim, name, ["PGA", "0.075", "0.1", "0.3"], EXACT, vs30=VS30)  # its c3 is wrong


def test_spudich_on_soil():
    gsim = ours.WNA_SpudichEtAl1999()
    # Pankow and Pechmann 2004 revise only the rock values. Table A9 is rounded to 0.001, and
    # half of that in c4 alone is 0.23% at 100 km.
    inputs = {"vs30": 300, "mag": (5, 7.7), "distance": (0.5, 100)}
    assert_agree(gsim, "PankowPechmann2004", measures(gsim), 0.3, **inputs)


# The faults in the engine's classes. Each expected value is worked from the print.


def test_youngs_on_soil_takes_c3_from_its_own_row():
    R = 100 + 1.097 * math.exp(0.617 * 5)
    expected = math.exp(-3.5387 + 1.438 * 5 - 0.0066 * 5**3 - 1.785 * math.log(R) + 0.00648 * 20)
    inputs = {"mag": 5, "rrup": 100, "hypo_depth": 20, "vs30": 300}
    assert median(ours.CSZ_YoungsEtAl1997SInter(), "1.0", **inputs) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mag", "rake", "rjb"), [(7, 90, 5), (7, 90, 50), (5, 90, 200), (7, -90, 0)]
)
def test_campbell_bozorgnia_has_no_hanging_wall_far_away_or_on_normal_faults(mag, rake, rjb):
    gsim = ours.WNA_CampbellBozorgnia2003USGS2002(faulting="thrust" if rake > 0 else "rake")
    inputs = {"mag": mag, "rake": rake, "rjb": rjb, "rrup": rjb + 8, "rx": rjb, "ztor": 5}
    dipping, vertical = median(gsim, "PGA", **inputs, dip=[30, 90])
    assert dipping == vertical


@pytest.mark.parametrize(
    "gsim",
    [
        ours.CSZ_AtkinsonBoore2003SInter(),
        ours.CSZ_AtkinsonBoore2003SSlab(),
        ours.CSZ_YoungsEtAl1997SSlab(),
    ],
)
def test_4_s_is_refused_where_it_is_not_printed(gsim):
    with pytest.raises(ValueError, match=r"does not give SA\(4.0\).* to 3 s"):
        median(gsim, "4.0", mag=7, rrup=100, hypo_depth=20, vs30=800)


def test_the_2008_erratum_is_continuous_in_period():
    inputs = {"mag": 8.5, "rrup": 100, "hypo_depth": 20, "vs30": 250}
    for period in ("0.199", "0.2", "0.201"):
        value = median(ours.CSZ_AtkinsonBoore2003SInter(), period, **inputs)
        assert value == pytest.approx(0.572, rel=0.01)


@pytest.mark.parametrize(
    ("cls", "row"),
    [
        (ours.WNA_CampbellBozorgnia2003, (-3.076, 0.812, 0.050, -1.252, 0.648, 0.040, 0.121)),
        (ours.WNA_CampbellBozorgnia2003Vertical, (-1.504, 0.756, 0, -1.551, 0.487, 0, 0.343)),
    ],
)
def test_campbell_bozorgnia_has_its_row_at_0_075_s(cls, row):
    c1, c2, c3, c4, c5, c6, c7 = row
    R = math.hypot(10, c7 * math.exp(c5 * 7.5 + c6))
    inputs = {"mag": 7.5, "rrup": 10, "rjb": 9, "rx": 9, "ztor": 4, "dip": 90, "rake": 0}
    expected = math.exp(c1 + c2 * 7.5 + c3 + c4 * math.log(R))
    assert median(cls(), "0.075", **inputs, vs30=300) == pytest.approx(expected)


def test_sadigh_gives_0_07_s_on_rock_and_refuses_it_only_for_soil():
    gsim, inputs = ours.WNA_SadighEtAl1997(), {"mag": 6, "rake": 0, "rrup": 10}
    R = 10 + 3.6564 * math.exp(0.25 * 6)
    expected = math.exp(0.11 + 6 + 0.006 * 2.5**2.5 - 2.128 * math.log(R) - 0.082 * math.log(12))
    assert median(gsim, "0.07", **inputs, vs30=[800, 900]) == pytest.approx(expected)
    with pytest.raises(
        ValueError, match=r"for its soil sites, does not give SA\(0.07\).*0.075 to 4"
    ):
        median(gsim, "0.07", **inputs, vs30=[800, 700])


def test_the_hanging_wall_taper_ends_at_25_km():
    inputs = {"mag": 7, "rake": 90, "dip": 45, "rrup": 24.5, "ry0": 0, "vs30": 800}
    on, off = median(ours.WNA_AbrahamsonSilva1997(), "PGA", **inputs, rx=[1, -1])
    assert np.log(on / off) == pytest.approx(0.37 * 0.5 / 7)


def test_abrahamson_silva_vertical_c5_at_1_5_s():
    gsim = ours.WNA_AbrahamsonSilva1997Vertical(site="rock", faulting="other", hanging_wall="off")
    near, far = median(gsim, "1.5", mag=6.4, rrup=[1e4, 1e5])
    assert np.log(far / near) / np.log(10) == pytest.approx(-0.7285, abs=1e-6)
