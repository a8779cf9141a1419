"""What the papers say of their own relations. docs/paper-results.md explains any shortfall."""

import numpy as np
import pytest
from scipy.stats import gmean, norm

import oq_ena_gsims as ours
from oq_ena_gsims.core.files import read_records
from oq_ena_gsims.ena import toro_1997
from tools import paper_figures, paper_results
from tools.paper_results import medians, sa


def test_toros_four_points_have_a_normal_distributions_moments_to_order_six():
    table = read_records(toro_1997.DATA / "toro_1997_table5.csv")
    U, W = (np.array([float(row[name]) for row in table]) for name in "UW")
    for order in range(7):  # U is printed to two decimals
        assert W @ U**order == pytest.approx(norm.moment(order), rel=0.01, abs=1e-12)


@pytest.mark.parametrize("magnitude", ["Mw", "mLg"])
def test_the_gulf_is_higher_near_the_source_and_lower_far_away(magnitude):
    gulf, midcontinent = (
        medians(
            ours.ENA_ToroEtAl1997(region=region, magnitude=magnitude),
            [*sa(1), "PGA"],
            (5, 6, 7),
            rjb=np.array([10, 500]),
        )
        for region in ("gulf", "midcontinent")
    )
    (near_1_hz, far_1_hz), (near_pga, far_pga) = (gulf / midcontinent).transpose(0, 2, 1)
    assert near_1_hz.min() > 1.35
    assert max(far_1_hz.max(), far_pga.max()) < 0.8
    assert near_pga == pytest.approx([1, 1, 1], abs=0.2)  # falls short: no higher on the whole


def test_toro_is_1_4_to_2_6_times_the_1995_relation_below_3_hz():
    ratio = paper_results.toro_over_ab95(
        sa(0.5, 1, 2, 2.5), (4.5, 5, 6, 7.25), np.geomspace(1, 500, 60)
    )
    assert all(1.4 < each < 2.6 for each in gmean(ratio, axis=(1, 2)))
    assert (ratio.min(), ratio.max()) == pytest.approx((0.6, 5.8), abs=0.05)  # single points stray


def test_the_quadratic_form_at_a_fixed_probability():
    def excess(imt):
        return [
            100 * (paper_results.quadratic_over_tables(imt, pga) - 1)
            for pga in (0.1, 0.2, 0.25, 0.5)
        ]

    # The paper has 20% to 40% at high frequencies for the first two, and under 10% for the others.
    assert excess(*sa(10)) == pytest.approx([26, 19, 16, 7], abs=0.6)
    assert excess("PGA") == pytest.approx([54, 32, 25, 7], abs=0.6)
    assert max(map(abs, excess(*sa(1)))) < 10


def test_method_1_makes_the_east_like_california_at_low_frequencies():
    def ratio(mag, *frequencies):
        east = ours.ENA_AtkinsonBoore1995(site="soil_255")
        west = ours.WNA_BooreEtAl1997(faulting="unspecified")
        place = {"rjb": np.array([10]), "rhypo": np.hypot(10, paper_results.DEPTH), "vs30": 255}
        return np.divide(
            *(medians(g, sa(*frequencies), (mag,), **place) for g in (east, west))
        ).ravel()

    assert abs(ratio(5, 1, 2, 3, 5) - 1).max() < 0.25
    assert abs(ratio(7, 0.5) - 1).max() < 0.25
    assert min(*ratio(5, 10), *ratio(7, 10)) > 3


def test_ab06_is_below_the_1995_relation_at_high_frequency():
    def factor(depth):
        r = np.geomspace(10, 100, 30)
        return gmean(paper_results.ab95_over_ab06(sa(5, 10, 20), (5.5, 7.5), r, depth), axis=None)

    assert factor(paper_results.DEPTH) == pytest.approx(1.75, abs=0.05)  # the paper has about 1.6
    assert factor(0) == pytest.approx(2.0, abs=0.05)


def test_the_figures_can_be_drawn_and_are_in_the_docs():
    for name, figure in paper_figures.figures().items():
        assert all(axes.lines and axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
        assert (paper_figures.IMAGES / f"{name}.png").exists()
