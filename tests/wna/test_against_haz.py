"""The western and Cascadia relations against Abrahamson's HAZ, and an early OpenSHA."""

import pytest

import oq_ena_gsims as ours

from ..harness import FIVE_FIGURES, assert_within

CB03 = {"": ours.WNA_CampbellBozorgnia2003, "_VERTICAL": ours.WNA_CampbellBozorgnia2003Vertical}


def test_sadigh(outside_table):
    values = outside_table(ours.WNA_SadighEtAl1997(), "haz/SADIGH_ROCK")
    # HAZ has c2 = -0.075 for -0.057 at 0.3 s, and c5 = -1.615 for -1.610 at 3 s.
    slips = values.imt.isin(["SA(0.3)", "SA(3.0)"]) & (values.result_type == "MEAN")
    assert_within(values[~slips], 0.04)  # Table A6 rounds c1, which is ln 1.2
    assert_within(values[slips], 3.05)
    vertical = outside_table(ours.WNA_SadighEtAl1997Vertical(), "haz/SADIGH_ROCK_VERTICAL")
    assert_within(vertical, FIVE_FIGURES)


@pytest.mark.parametrize("events", ["SInter", "SSlab"])
@pytest.mark.parametrize("region", ["cascadia", "japan"])
def test_the_regional_forms_of_atkinson_and_boore(outside_table, events, region):
    gsim = getattr(ours, f"CSZ_AtkinsonBoore2003{events}")(region=region)
    values = outside_table(gsim, f"haz/AB03_{events.upper()}_{region.upper()}")
    # Table A38 turns the authors' figures into natural logs, and rounds them.
    assert_within(values, 0.84)
    assert_within(values[values.result_type != "MEAN"], 0.085)


@pytest.mark.parametrize("component", CB03)
def test_campbell_and_bozorgnia(outside_table, component):
    values = outside_table(CB03[component](), f"haz/CB03{component}")
    # At 0.4 s HAZ repeats the vertical firm-rock c9 of the row above.
    slip = (values.imt == "SA(0.4)") & (values.site_vs30 > 830) & (values.result_type == "MEAN")
    assert_within(values[~(slip & bool(component))], FIVE_FIGURES)


@pytest.mark.parametrize("component", CB03)
@pytest.mark.parametrize(("sigma", "suffix"), [("magnitude", ""), ("pga", "_BY_PGA")])
def test_uncorrected_pga_against_opensha(outside_table, component, sigma, suffix):
    gsim = CB03[component](pga="uncorrected", sigma=sigma)
    name = f"haz/OPENSHA_CB03_UNCORRECTED{component}{suffix}"
    assert_within(outside_table(gsim, name), FIVE_FIGURES)
