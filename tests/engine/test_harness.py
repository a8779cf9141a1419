"""Our harness must be able to fail."""

import pandas as pd
import pytest

from oq_ena_gsims import ENA_ToroEtAl1997

from .. import harness
from ..support import ROOT

MEAN, SIGMA = NAMES = [f"midcontinent_mw_aleatory_{kind}.csv" for kind in ("MEAN", "TOTAL_STDDEV")]


@pytest.fixture
def check(tmp_path):
    """Check a copy of two good tables, after a change to one of them."""

    def run(name=None, change=None, cls=ENA_ToroEtAl1997, **tolerances):
        for each in NAMES:
            table = pd.read_csv(ROOT / "verification_tables" / "toro_1997" / each)
            (change(table) if each == name else table).to_csv(tmp_path / each, index=False)
        case = harness.StrictGSIMTestCase()
        case.GSIM_CLASS, case.BASE_DATA_PATH = cls, tmp_path
        case.check(*NAMES, max_discrep_percentage=0.1, **tolerances)

    return run


def scale_one_cell(factor):
    return lambda table: table.assign(pga=table.pga.mask(table.index == 7, table.pga * factor))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("factor", [1.002, 0.998, 0, float("nan"), float("inf")])
def test_fails_on_one_changed_value(check, name, factor):
    check(name, scale_one_cell(1.0005))
    with pytest.raises(AssertionError, match=r"1 of \d+ values"):
        check(name, scale_one_cell(factor))


def test_sigma_has_its_own_tolerance(check):
    check(SIGMA, scale_one_cell(1.005), std_discrep_percentage=1)
    with pytest.raises(AssertionError):
        check(MEAN, scale_one_cell(1.005), std_discrep_percentage=1)


def test_fails_on_a_computed_nan(check):
    def broken():
        gsim = ENA_ToroEtAl1997()
        next(iter(gsim.COEFFS.rows.values()))["C1"] = float("nan")
        return gsim

    with pytest.raises(AssertionError, match="NaN"):
        check(cls=broken)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(index=7), "different input rows"),
        (lambda table: table[table.rup_mag != 8], "different input rows"),
        (lambda table: table.assign(dist_rjb=table.dist_rjb + 1), "different input rows"),
        (lambda table: table.drop(columns="pga"), "different columns"),
        (lambda table: table[:0], "has no rows"),
        (lambda table: table.assign(result_type="MEDIAN"), "needs a result_type"),
        (lambda table: table.assign(damping=2), "damping other than 5%"),
    ],
)
def test_fails_on_a_malformed_table(check, name, change, message):
    with pytest.raises(ValueError, match=message):
        check(name, change)
