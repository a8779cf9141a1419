import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import valid
from openquake.hazardlib.gsim.toro_2002 import ToroEtAl2002
from openquake.hazardlib.gsim_lt import GsimLogicTree

from oq_ena_gsims import ENA_ToroEtAl1997, relations
from oq_ena_gsims.ena.toro_1997 import BRANCH_WEIGHTS

from ..harness import assert_within
from ..support import ROOT, compute, context, median, random_inputs, sigma

TORO_2002 = {"near_source": True, "sigma": "total"}
IMTS = ["PGA", f"SA({1 / 35})", "SA(0.04)", "SA(0.1)", "SA(0.2)", "SA(0.4)", "SA(1.0)", "SA(2.0)"]


def with_the_2_s_epistemic_sigma(total, mag):
    """Our 1 s sigma with the engine's fault put in: it takes the 0.5 Hz case of eq. 6 there."""
    return np.sqrt(total**2 - (0.36 + 0.07 * (mag - 6)) ** 2 + (0.34 + 0.06 * (mag - 6)) ** 2)


def test_a_value_from_the_printed_tables():
    R_M = math.hypot(20, 9.3)
    expected = math.exp(2.20 + 0.81 * 0.5 - 1.27 * math.log(R_M) - 0.0021 * R_M)
    assert median(ENA_ToroEtAl1997(), "PGA", mag=6.5, rjb=20) == pytest.approx(expected)
    assert sigma(ENA_ToroEtAl1997(), "PGA", mag=5.5, rjb=20) == pytest.approx(math.hypot(0.59, 0.2))


@pytest.mark.parametrize("region", ["Midcontinent", "Gulf"])
@pytest.mark.parametrize("scale", ["Mw", "MLg"])
def test_printed_branches_follow_equation_7(region, scale):
    assert BRANCH_WEIGHTS == {1: 0.046, 2: 0.454, 3: 0.454, 4: 0.046}
    name = f"ENA_ToroEtAl1997{region}{scale}"
    ctx = context(mag=[5, 6, 7, 8], rjb=30)
    mean, aleatory = compute(relations()[name](), ctx, IMTS)[:2]
    total = compute(relations()[name](sigma="total"), ctx, IMTS)[1]
    for branch, U in enumerate([-2.33, -0.74, 0.74, 2.33], start=1):
        offset = compute(relations()[f"{name}Branch{branch}"](), ctx, IMTS)[0] - mean
        # C1 and C2 are printed to 0.01, and C2 counts twice at M 8.
        assert_allclose(offset, U * np.sqrt(total**2 - aleatory**2), atol=0.03)


def test_total_sigma_with_a_branch_is_refused():
    for text in ("[ENA_ToroEtAl1997]\nbranch = 2", "[ENA_ToroEtAl1997GulfMwBranch1]"):
        with pytest.raises(ValueError, match="twice"):
            valid.gsim(text + '\nsigma = "total"')


def test_an_option_added_to_a_bare_name_takes_effect():
    gsim = valid.gsim("[ENA_ToroEtAl1997GulfMLgBranch1]\nnear_source = true")
    plain = ENA_ToroEtAl1997(region="gulf", magnitude="mLg", branch=1, near_source=True)
    without = valid.gsim("ENA_ToroEtAl1997GulfMLgBranch1")
    values = [median(g, "PGA", mag=7, rjb=0) for g in (gsim, plain, without)]
    assert values[0] == values[1] < 0.7 * values[2]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('regoin = "gulf"', r"no option 'regoin' \(did you mean region\?\)"),
        ('region = "Gulf"', 'region = "Gulf" is not allowed.*"midcontinent", "gulf"'),
        ("branch = true", "branch = true is not allowed.*left out, 1, 2, 3, 4"),
        ('near_source = "false"', 'near_source = "false" is not allowed.*false, true'),
    ],
)
def test_bad_options_fail_when_the_tree_is_read(tmp_path, line, message):
    tree = (ROOT / "job_examples" / "new_madrid_toro" / "gsim_logic_tree.xml").read_text()
    bad = tree.replace("ENA_ToroEtAl1997MidcontinentMwBranch1", f"[ENA_ToroEtAl1997]\n{line}")
    (tmp_path / "tree.xml").write_text(bad)
    with pytest.raises(ValueError, match=message):
        GsimLogicTree(str(tmp_path / "tree.xml"))


def test_the_engine_checks_periods_before_the_calculation():
    tree = GsimLogicTree(str(ROOT / "job_examples" / "new_madrid_toro" / "gsim_logic_tree.xml"))
    tree.check_imts(["PGA", "SA(0.02857)", "SA(0.3)", "SA(2.0)"])
    with pytest.raises(ValueError, match=r"Branch1 does not give SA\(3.0\).*0.02857 to 2 s"):
        tree.check_imts(["SA(3.0)"])


def test_against_the_engines_class():
    ctx = context(**random_inputs(500))
    ours = compute(ENA_ToroEtAl1997(**TORO_2002), ctx, IMTS)
    theirs = compute(ToroEtAl2002(), ctx, ["PGA", "SA(0.03)", *IMTS[2:]])  # its name for 35 Hz
    ours[1, 6] = with_the_2_s_epistemic_sigma(ours[1, 6], ctx.mag)
    assert_allclose(ours, theirs, rtol=0, atol=1e-9)


def test_against_the_engines_tables(engine_table):
    # 3 and 4 s are not in the paper, and 0.03 s stands for 35 Hz.
    names = ["TORO02/T02_MEAN", "TORO02/T02_STD_TOTAL"]
    gsim = ENA_ToroEtAl1997(**TORO_2002)
    values = engine_table(gsim, *names, drop=[3, 4], rename={"0.03": str(1 / 35)})
    faulty = (values.result_type == "TOTAL_STDDEV") & (values.imt == "SA(1.0)")
    assert_within(values[~faulty], 1e-6)
    at_1_s = values[faulty]
    assert_within(at_1_s, 2.9)
    assert_allclose(with_the_2_s_epistemic_sigma(at_1_s.computed, at_1_s.rup_mag), at_1_s.expected)


def test_epsilon_moves_the_median_by_equation_6_and_leaves_the_sigma():
    ctx = context(mag=[5, 6, 7.5], rjb=30)
    plain, moved = (
        compute(ENA_ToroEtAl1997(**options), ctx, ["PGA", "2.0"])
        for options in ({}, {"epsilon": -1.5})
    )
    sigma_e = [[0.29, 0.36, 0.465], [0.28, 0.34, 0.43]]
    assert_allclose(moved[0] - plain[0], -1.5 * np.array(sigma_e))
    assert_allclose(moved[1], plain[1])
