"""The eastern relations against other people's programs, and the faults in those programs."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import valid

import oq_ena_gsims as ours

from ..harness import FIVE_FIGURES, assert_within
from ..support import assert_agree, compute, context, median, random_inputs, sigma

AB06 = ours.ENA_AtkinsonBoore2006
USGS_2008 = {"site": "bc", "cap": True}
USGS_IMTS = ["PGA", "0.1", "0.2", "0.3", "0.5", "1.0", "2.0"]
#: The USGS codes cap at 0.405 and 1.099 in ln g, not at ln 1.5 and ln 3.
CAP_ROUNDING = 0.05
#: They hold 0.75 and 0.80 as 0.326 and 0.347 in log10.
SIGMA_ROUNDING = 0.13
#: The engine's suffix for each way to read magnitudes.
SCALES = {
    "Mw": {},
    "MblgAB1987": {"magnitude": "mLg", "conversion": "ab87"},
    "MblgJ1996": {"magnitude": "mLg", "conversion": "j96"},
}


def medians(values):
    return values[values.result_type == "MEAN"]


def sigmas(values):
    return values[values.result_type != "MEAN"]


def test_ab06_against_boores_program(engine_table):
    values = engine_table(AB06(), "AB06/AB06_MEAN")
    assert_within(values[(values.site_vs30 == 760) | (values.site_vs30 >= 2000)], 0.06)
    assert_within(values, 9.0)  # his program has the 2008 soil term
    # Over 0.06% only on soil, so it lies in that term's coefficients. The engine is off as much.
    assert_within(engine_table(AB06(soil_term="2008"), "AB06/AB06_MEAN"), 0.86)
    assert_within(engine_table(AB06(), "AB06/AB06_STD_TOTAL"), 0.01)


def test_ab06_with_the_2011_stress(engine_table):
    # The table is rounded to three figures in cgs units. The engine is off as much.
    assert_within(engine_table(AB06(stress_bars="ab2011"), "AB06/AB06_UPDATE2011_MEAN"), 0.9)


@pytest.mark.parametrize("stress", [140, 200])
def test_ab06_against_the_usgs(engine_table, stress):
    values = engine_table(AB06(stress_bars=stress, cap=True), f"AB06/AB06MwNSHMP{stress}bar_MEAN")
    assert_within(values, 2.2)  # the USGS used the three-figure coefficients


def test_campbell_against_its_table(engine_table):
    names = ["C03/C03_MEAN", "C03/C03_STD_TOTAL"]
    for name in names:
        assert_within(engine_table(ours.ENA_Campbell2003(), name), 1e-6)


def test_campbell_against_the_usgs(engine_table):
    gsim = ours.ENA_Campbell2003(**USGS_2008)
    assert_within(engine_table(gsim, "C03/C03MwNSHMP2008_STD_TOTAL"), 0.01)
    values = engine_table(gsim, "C03/C03MwNSHMP2008_MEAN")
    # At 0.5 s the USGS has c9 = 1.116 for 1.166, which acts beyond 70 km.
    faulty = (values.imt == "SA(0.5)") & (values.dist_rrup > 70)
    assert_within(values[~faulty], CAP_ROUNDING)
    far = values[faulty]
    assert_allclose(far.computed * (far.dist_rrup / 70) ** -0.05, far.expected, rtol=5e-4)


def test_frankel_against_the_usgs(engine_table):
    names = ["FRANKEL1996/FRANKEL96Mw_MEAN", "FRANKEL1996/FRANKEL96Mw_STD_TOTAL"]
    values = engine_table(ours.ENA_FrankelEtAl1996(cap=True), *names)
    assert_within(medians(values), CAP_ROUNDING)
    assert_within(sigmas(values), SIGMA_ROUNDING)


def test_somerville_against_the_usgs(engine_table):
    names = ["S01/S01NSHMP_MEAN", "S01/S01NSHMP_STD_TOTAL"]
    assert_within(engine_table(ours.ENA_SomervilleEtAl2001(**USGS_2008), *names), CAP_ROUNDING)


def test_toro_against_the_usgs(engine_table):
    names = ["TORO97NSHMP/T097MwNSHMP_MEAN", "TORO97NSHMP/T097MwNSHMP_STD_TOTAL"]
    gsim = ours.ENA_ToroEtAl1997(near_source=True, sigma="usgs2002", **USGS_2008)
    values = engine_table(gsim, *names)
    # The USGS rounds its interpolated 0.3 and 0.5 s rows, and has 1.733 for 1.74 at 0.1 s.
    assert_within(medians(values), 0.65)
    assert_within(sigmas(values), SIGMA_ROUNDING)


@pytest.fixture(scope="module")
def ab97_appendix(papers):
    text = (papers / "atkinson-boore-1997.txt").read_text().partition("\nAPPENDIX")[2]
    table = np.array([line.split() for line in re.findall(r"^\d\.\d0\t.*", text, re.M)], float)
    assert table.shape == (72, 8)
    ctx = context(mag=table[:, 0], rhypo=table[:, 1])
    imts = ["1.0", "0.5", str(1 / 3), "0.2", "0.1", "PGA"]
    return ctx.mag, np.exp(compute(ours.ENA_AtkinsonBoore1995(), ctx, imts)[0].T - table[:, 2:])


def test_ab95_against_the_appendix_of_ab97(ab97_appendix):
    mag, ratio = ab97_appendix
    # The appendix rounds ln Y to 0.01, and the tables round log10 Y to 0.01.
    assert abs(ratio[mag >= 5] - 1).max() < 0.0105


def test_below_the_tables_ab95_passes_through_the_appendix_of_ab97(ab97_appendix):
    mag, ratio = ab97_appendix
    assert abs(ratio[mag == 4.5] - 1).max() < 2e-4  # our rows have four decimals


@pytest.mark.parametrize("name", ["tables-below-m5", "frankel-hard-rock"])
def test_our_simulated_rows_against_the_usgss(reference, name):
    table = pd.read_csv(reference / "usgs" / f"{name}.csv")
    assert table.mag.min() == 4.4
    for (relation, site, imt), part in table.groupby(["relation", "site", "imt"]):
        cls = ours.ENA_FrankelEtAl1996 if "Frankel" in relation else ours.ENA_AtkinsonBoore1995
        found = median(cls(site=site), imt, mag=part.mag, rhypo=10**part.log10_rhypo_km)
        # Two decimals, in the USGS's Frankel and in the printed M 5 rows, are worth 1.2%.
        assert_allclose(found, 10**part.log10_g, rtol=0.0125)


@pytest.mark.parametrize("region", ["midcontinent", "gulf"])
@pytest.mark.parametrize("scale", ["Mw", "mLg"])
def test_toro_against_haz(outside_table, region, scale):
    gsim = ours.ENA_ToroEtAl1997(region=region, magnitude=scale)
    values = outside_table(gsim, f"haz/TORO97_{region.upper()}_{scale.upper()}")
    # For PGA alone, HAZ reads the wrong columns of Tables 3 and 4.
    assert_within(values[(values.result_type == "MEAN") | (values.imt != "PGA")], FIVE_FIGURES)


def test_toro_in_mlg_against_the_usgs(outside_table):
    toro = partial(ours.ENA_ToroEtAl1997, magnitude="mLg", near_source=True, cap=True)
    assert_within(outside_table(toro(), "usgs/TORO97_MLG_HARD_ROCK"), CAP_ROUNDING)
    values = outside_table(toro(site="bc"), "usgs/TORO97_MLG_BC")
    assert_within(values[~values.imt.isin(["SA(0.3)", "SA(0.5)"])], 0.4)  # 1.733 for 1.74 at 0.1 s
    # The USGS's own rows there have C3 = -0.11 and C7 = 7.05, for the interpolated -0.152 and 7.10.
    assert_within(values[values.imt == "SA(0.3)"], 8.2)
    assert_within(values[values.imt == "SA(0.5)"], 0.8)


def test_the_quadratic_against_haz(outside_table):
    values = outside_table(ours.ENA_AtkinsonBoore1995Quadratic(), "haz/AB95_QUADRATIC")
    assert_within(medians(values), FIVE_FIGURES)
    assert_within(sigmas(values), 0.45)  # HAZ holds its own value at 0.13 s, and we interpolate


def test_ab95_against_the_usgs(outside_table):
    # Tables A21 to A27 print two of the USGS's three decimals.
    assert_within(outside_table(ours.ENA_AtkinsonBoore1995(site="bc"), "usgs/AB95_BC"), 1.2)
    # The USGS's 1.5 s table is from later simulations, so this catches only a gross error.
    values = outside_table(ours.ENA_AtkinsonBoore1995(), "usgs/AB95_HARD_ROCK_1P5")
    assert_within(values[(values.rup_mag >= 6) & values.dist_rhypo.between(40, 500)], 8.5)


def test_ab06_on_soil_at_200_bars_against_the_usgs(outside_table):
    values = outside_table(AB06(stress_bars=200, cap=True), "usgs/AB06_200BARS_SOIL")
    assert_within(sigmas(values), FIVE_FIGURES)
    # The USGS has Table 9's three figures, and drives the soil with each period's stress factor.
    assert_within(medians(values)[lambda each: each.imt == "PGA"], 1.45)
    assert_within(medians(values), 15.5)


def test_the_bc_factors_against_the_usgss(reference):
    table = pd.read_csv(reference / "usgs" / "hard-rock-to-bc-factors.csv")
    table = table[table.standing != "program only"]
    assert table.imt.nunique() == 7
    for row in table.itertuples():
        rock, bc = (
            median(ours.ENA_Campbell2003(site=site), row.imt, mag=6, rrup=20)
            for site in ("hard_rock", "bc")
        )
        # One of the USGS's two programs has 1.733 for Toro at 0.1 s.
        assert bc / rock == pytest.approx(row.factor, abs=0.0075 if row.factor == 1.733 else 0.0011)


def test_campbell_against_the_engine():
    gsim = ours.ENA_Campbell2003()
    assert_agree(gsim, "Campbell2003", ["PGA", *map(str, gsim.COEFFS.periods), "0.6"], 1e-7)


@pytest.mark.parametrize("scale", SCALES)
def test_campbell_against_the_engines_usgs_classes(scale):
    gsim, name = (
        ours.ENA_Campbell2003(**USGS_2008, **SCALES[scale]),
        f"Campbell2003{scale}NSHMP2008",
    )
    assert_agree(gsim, name, [imt for imt in USGS_IMTS if imt != "0.5"], CAP_ROUNDING)
    assert_agree(gsim, name, ["0.5"], CAP_ROUNDING, distance=(1, 69))  # its c9 is wrong


@pytest.mark.parametrize("scale", SCALES)
def test_frankel_against_the_engine(scale):
    gsim = ours.ENA_FrankelEtAl1996(cap=True, **SCALES[scale])
    inside = {"mag": gsim.VALID_RANGE["mag"], "distance": (1, 990)}
    # The engine passes a cubic spline through the tables. That is worth 2.4%, to two figures.
    assert_agree(
        gsim, f"FrankelEtAl1996{scale}NSHMP2008", USGS_IMTS, 2.45, SIGMA_ROUNDING, **inside
    )


def test_somerville_against_the_engine():
    gsim = ours.ENA_SomervilleEtAl2001(**USGS_2008)
    assert_agree(gsim, "SomervilleEtAl2001NSHMP2008", USGS_IMTS, CAP_ROUNDING)


@pytest.mark.parametrize(("scale", "theirs"), [("Mw", "Mw"), ("mLg", "Mblg")])
def test_toro_against_the_engines_usgs_classes(scale, theirs):
    gsim = ours.ENA_ToroEtAl1997(magnitude=scale, near_source=True, sigma="usgs2002", **USGS_2008)
    # Their mLg row at 0.3 s has C3 = -0.11, where interpolation gives -0.152.
    imts = [imt for imt in USGS_IMTS if (scale, imt) != ("mLg", "0.3")]
    name = f"ToroEtAl1997{theirs}NSHMP2008"
    # They have the USGS's rounded rows and 0.1 s factor, and put the 100 km hinge on Rjb.
    assert_agree(gsim, name, imts, 0.75, SIGMA_ROUNDING, mag=(5, 7.5), distance=(1, 500))


def test_ab06_against_the_engine():
    gsim = AB06(soil_term="2008")
    imts = ["PGA", "PGV", *map(str, gsim.COEFFS.periods), "0.3"]
    assert_agree(gsim, "AtkinsonBoore2006", imts, 1e-7)
    # On soil the engine drives every period's nonlinearity with that period's stress factor.
    later = AB06(soil_term="2008", stress_bars="ab2011")
    assert_agree(later, "AtkinsonBoore2006Modified2011", ["PGA"], 1e-7)
    # It also has Table 7's 8 Hz row at 0.126 s, and Table 6's at 0.125 s.
    assert_agree(later, "AtkinsonBoore2006Modified2011", imts, 0.2, vs30=[760, 1200, 2500, 800])


def test_ab95_against_the_engines_fitted_equation():
    ctx = context(**random_inputs(300, mag=(5.6, 6.8), distance=(10, 480)))
    gsim = ours.ENA_AtkinsonBoore1995(magnitude="mLg", conversion="ab87")
    inside = ctx[ctx.mag < gsim.VALID_RANGE["mag"][1]]
    theirs = compute(valid.gsim("AtkinsonBoore1995GSCBest"), inside, USGS_IMTS, 0)[0]
    ratio = np.exp(theirs - compute(gsim, inside, USGS_IMTS)[0])
    # A separate fit to the same simulations, so this catches only a gross error.
    assert ratio.min() > 0.83
    assert ratio.max() < 1.19


# Faults that other programs have. Each expected value is worked from the print.


def test_the_cap_leaves_pgv_alone():
    near = {"mag": 7, "rrup": 10, "vs30": 760}
    assert median(AB06(cap=True), "PGV", **near) == pytest.approx(33, rel=0.02)


@pytest.mark.parametrize(
    ("stress", "weight"), [(280, 1), (210, 0.585), (70, -1), (140 / 1.5, -0.585)]
)
def test_the_stress_acts_by_itself_with_the_weight_of_the_erratum(stress, weight):
    near = {"mag": 6, "rrup": 2, "vs30": 2000}  # strong enough for a hidden cap to show
    ratio = median(AB06(stress_bars=stress), "PGA", **near) / median(AB06(), "PGA", **near)
    assert ratio == pytest.approx(10 ** (0.2 * weight), rel=1e-4)


def test_the_2011_stress_stops_rising_below_magnitude_5():
    small = {"mag": 4, "rrup": 20, "vs30": 760}
    expected = median(AB06(stress_bars=10**2.45), "PGA", **small)
    assert median(AB06(stress_bars="ab2011"), "PGA", **small) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("imt", "vs30", "b_lin", "b_nl"),
    [
        ("1.0", 180, -0.700, -0.440),
        ("PGA", 300, -0.361, -0.144),  # eq. 8b ends with b2
        ("PGA", 180.001, -0.361, -0.641),
        ("1.25", 150, -0.713, -0.418),  # the two rows that Table 8 lacks
        ("2.5", 150, -0.735, -0.353),
    ],
)
def test_the_soil_term_is_driven_by_pga_with_its_own_stress_factor(imt, vs30, b_lin, b_nl):
    gsim, near = AB06(stress_bars=560), {"mag": 5.5, "rrup": 10}
    pga_bc = 980.665 * median(gsim, "PGA", **near, vs30=760)
    factor = median(gsim, imt, **near, vs30=vs30) / median(gsim, imt, **near, vs30=760)
    assert factor == pytest.approx((vs30 / 760) ** b_lin * (pga_bc / 100) ** b_nl, rel=2e-3)


def test_ab06_uses_table_6_from_2000_and_gives_sigma_in_natural_logs():
    # Table 6 as printed, for PGA at 10 km. Its three figures are worth 3%.
    expected = 10 ** (0.907 + 0.983 * 7 - 0.066 * 49 - 2.70 + 0.159 * 7 - 0.00448) / 981
    assert median(AB06(), "PGA", mag=7, rrup=10, vs30=2000) == pytest.approx(expected, rel=0.03)
    assert sigma(AB06(), "PGA", mag=7, rrup=10, vs30=2000) == pytest.approx(0.6908, abs=1e-4)


def test_toro_at_0_3_s_interpolates_c3():
    gsim = ours.ENA_ToroEtAl1997MLgUSGS2002()
    low, middle, high = np.log(median(gsim, "0.3", mag=[5, 6, 7], rjb=100))
    assert (low + high) / 2 - middle == pytest.approx(-0.152, abs=5e-4)


def test_toros_hinge_is_on_r_m():
    R_M = np.hypot(99.9, 11.1)  # past the hinge, though the Joyner-Boore distance is not
    expected = np.exp(4.00 - 1.57 * np.log(R_M) - 0.26 * np.log(R_M / 100) - 0.0008 * R_M)
    assert median(ours.ENA_ToroEtAl1997(), str(1 / 35), mag=6, rjb=99.9) == pytest.approx(expected)
