"""The point source against the printed tables, and against pyrvt on a transcribed spectrum."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks import point_source as printed
from oq_ena_gsims.stochastic import point_source_peaks, preset


@pytest.mark.parametrize(("name", "first"), [("frankel1996_bc", 29), ("ab1995_bc", 21)])
def test_each_bc_table(name, first):
    tables = dict(iter(printed.residuals(name).groupby("table")["residual"]))
    assert list(tables) == [f"A{first + i}" for i in range(7)]
    for table, residual in tables.items():
        assert len(residual) == 17 * 21
        assert printed.within(residual, printed.EACH_BC_TABLE), table


def test_hard_rock_tables():
    cells = printed.residuals("ab1995_hard_rock")
    assert sorted(set(cells["table"])) == [f"A{i}" for i in range(10, 20)]
    assert printed.within(printed.short_periods(cells), printed.HARD_ROCK_SHORT_PERIODS)
    assert printed.within(cells["residual"], printed.HARD_ROCK_POOLED)


def test_frankel_hard_rock_against_the_usgs_files(reference):
    cells = printed.usgs_residuals(reference)
    assert len(cells) == 7 * 6 * 21
    assert printed.within(cells["residual"], printed.EACH_BC_TABLE)


def test_the_comparison_notices_a_stress_that_is_three_percent_off():
    cells = printed.residuals("frankel1996_bc", stress_bars=155)
    assert not printed.within(cells["residual"], printed.EACH_BC_TABLE)


def path(f, R, beta):
    spreading = 1 / R if R < 70 else 1 / 70 if R < 130 else (130 / R) ** 0.5 / 70
    return spreading * np.exp(-np.pi * f * R / (680 * f**0.36 * beta))


def frankel_hard_rock(f, M, R):
    M0 = 10 ** (1.5 * M + 16.05)
    fc = 4.906e6 * 3.6 * (150 / M0) ** (1 / 3)
    C = 0.55 * 2 * 0.71e-20 / (4 * np.pi * 2.8 * 3.6**3)
    hz = [0.1, 0.4079, 0.8524, 1.63, 3.56, 7.025, 13.95]
    curve = np.log10([hz, [1, 1.074, 1.120, 1.154, 1.177, 1.187, 1.193]])
    site = 10 ** np.interp(np.log10(f), *curve) * np.exp(-np.pi * 0.006 * f)
    source = C * M0 * (2 * np.pi * f) ** 2 / (1 + (f / fc) ** 2)
    return source * path(f, R, 3.6) * site / np.sqrt(1 + (f / 100) ** 8), 1 / fc + 0.05 * R


def ab1995_hard_rock(f, M, R):
    fa, fb, e = 10 ** (2.41 - 0.533 * M), 10 ** (1.43 - 0.188 * M), 10 ** (2.52 - 0.637 * M)
    if M <= 4:
        fa = fb = 10 ** (2.678 - 0.5 * M)
    shape = (1 - e) / (1 + (f / fa) ** 2) + e / (1 + (f / fb) ** 2)
    C = 0.55 * 2 * 0.707e-20 / (4 * np.pi * 2.8 * 3.8**3)
    source = C * 10 ** (1.5 * M + 16.05) * (2 * np.pi * f) ** 2 * shape
    duration = 0.5 / fa + np.interp(R, [10, 70, 130, 2130], [0, 9.6, 7.8, 87.8])
    return source * path(f, R, 3.8) / np.sqrt(1 + (f / 50) ** 8), duration


@pytest.mark.parametrize(
    ("name", "transcription"),
    [("frankel1996_hard_rock", frankel_hard_rock), ("ab1995_hard_rock", ab1995_hard_rock)],
)
def test_against_pyrvt_out_to_the_edges_of_the_default_table(name, transcription):
    periods = [0.01, 0.033, 0.2, 1, 3, 10]
    model = preset(name, periods_s=periods)
    f = np.geomspace(1e-4, 2000, 4000)  # wider and finer than ours
    for M, R in itertools.product((3.5, 4, 4.1, 6, 8.5), (2, 10, 69, 100, 400, 1500)):
        theirs = printed.pyrvt_peaks(f, *transcription(f, M, R), periods)
        assert_allclose(list(point_source_peaks(model, M, R).values()), theirs, rtol=1e-3)


def test_arrays_broadcast_and_each_cell_is_its_own_scenario():
    model = preset("ab1995_bc", periods_s=[0.2, 1])
    M, R = np.linspace(8, 3.5, 15), np.geomspace(5, 900, 19)
    peaks = point_source_peaks(model, M[:, None], R)
    assert list(peaks) == ["PGA", "PGV", "SA(0.2)", "SA(1.0)"]
    for i, j in ((0, 0), (6, 13), (6, 14), (14, 18)):
        for name, value in point_source_peaks(model, M[i], R[j]).items():
            assert peaks[name][i, j] == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("M", "R", "message"),
    [
        (6, [10, 0], "rhypo_km .* not 0"),
        (np.nan, 10, "magnitude .* not nan"),
        (12, 10, "magnitude"),
    ],
)
def test_bad_scenarios(M, R, message):
    with pytest.raises(ValueError, match=message):
        point_source_peaks(preset("ab1995_bc"), M, R)


def test_a_finite_fault_is_refused():
    with pytest.raises(ValueError, match="not a point-source model"):
        point_source_peaks(preset("ab2006_bc"), 6, 10)


def test_motion_that_underflows_is_refused():
    model = preset("ab1995_bc", q_at_1_hz=10, q_exponent=1, shear_velocity_km_s=1)
    with pytest.raises(ValueError, match="q_at_1_hz"):
        point_source_peaks(model, 6, 3000)


def test_own_amplification_scales_every_measure():
    plain = point_source_peaks(preset("ab1995_hard_rock"), 6, 30)
    doubled = point_source_peaks(preset("ab1995_hard_rock", amplification_by_hz=[[3, 2]]), 6, 30)
    assert_allclose(list(doubled.values()), 2 * np.array(list(plain.values())))


def test_sa_factors_are_interpolated_in_logarithms_and_drop_pga_and_pgv():
    inputs = {"periods_s": [0.1, 0.2, 0.4]}
    plain = point_source_peaks(preset("ab1995_bc", **inputs), 6, 30)
    soil = preset("ab1995_bc", **inputs, sa_factor_by_period_s=[[0.1, 1], [0.4, 4]])
    ratios = {name: x / plain[name] for name, x in point_source_peaks(soil, 6, 30).items()}
    assert ratios == pytest.approx({"SA(0.1)": 1, "SA(0.2)": 2, "SA(0.4)": 4})
