import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openquake.hazardlib.gsim.coeffs_table import CoeffsTable
from openquake.hazardlib.imt import PGA, PGV, SA

from oq_ena_gsims.core.coefficients import CACHED_LISTS, Coefficients
from oq_ena_gsims.core.columns import CACHED_TERMS, remembered

ROWS = {PGA(): {"a": 9.0}, SA(1 / 35): {"a": 1.0}, SA(0.2): {"a": 3.0}, SA(2): {"a": -4.0}}
TABLE = Coefficients(ROWS)


@given(st.floats(1 / 35, 2))
def test_interpolates_as_the_engine_does(period):
    expected = CoeffsTable.fromdict(ROWS)[SA(period)]["a"]
    assert TABLE[SA(period)]["a"] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("period", [0.02857, 0.028571, 0.0285714, 0.02856999961])
def test_a_rounded_end_takes_the_end_row(period):
    assert TABLE.row(SA(period))["a"] == 1


@pytest.mark.parametrize("period", [0.028, 0.0285, 0.02856, 0.01, 0, -1, 2.0001, 3, math.nan])
def test_never_extrapolates(period):
    with pytest.raises(ValueError, match=r"PGA, 5%-damped SA from 0\.02857 to 2 s"):
        TABLE.row(SA(period))


@pytest.mark.parametrize(("period", "row"), [(0.0286, 1), (0.19999, 3), (1.9999, -4)])
def test_never_snaps_inside_the_range(period, row):
    assert 0 < abs(TABLE.row(SA(period))["a"] - row) < 0.01


@given(st.floats(0.1, 2))
def test_a_join_interpolates_as_its_parts_do(period):
    other = Coefficients(
        {PGV(): {"b": 0.0}, SA(0.1): {"b": 1.0}, SA(0.7): {"b": 5.0}, SA(4): {"b": 2.0}}
    )
    joined = TABLE.join(other)
    assert joined.measures() == "5%-damped SA from 0.1 to 2 s"
    assert joined.row(SA(period)) == pytest.approx(
        {**TABLE.row(SA(period)), **other.row(SA(period))}
    )


def test_lookups_leave_the_periods_alone_and_the_cache_bounded():
    for i in range(3 * CACHED_LISTS):
        TABLE.columns([SA(0.3 + i / 1000)])
        TABLE[SA(0.3 + i / 1000)]
    assert len(TABLE._columns) <= CACHED_LISTS
    assert [imt.period for imt in TABLE.sa_coeffs] == [1 / 35, 0.2, 2]


def test_remembered_terms_are_bounded_and_arrays_are_not_remembered():
    calls = []
    term = remembered(lambda C, M: calls.append(M) or C.a * M)
    C = Coefficients(ROWS).columns([PGA()])
    for M in (5.0, 6.0, 5.0, np.array([5.0]), np.array([5.0])):
        assert term(C, M) == 9 * M
    assert len(calls) == 4
    for M in range(3 * CACHED_TERMS):
        term(C, M)
    assert len(C.terms) <= CACHED_TERMS
