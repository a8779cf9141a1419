"""Records, their spectra and the regression, against theory, other libraries and the paper."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from eqsig.sdof import pseudo_response_spectra
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, signal, stats

from benchmarks import finite_fault as paper
from benchmarks.point_source import statistics, within
from oq_ena_gsims.stochastic import fit_equation5, preset, record_peaks, simulate_record
from oq_ena_gsims.stochastic.finite_fault.record import active_subfaults, divide, window
from oq_ena_gsims.stochastic.finite_fault.rupture import (
    closest_distance,
    draw_rupture,
    site_position,
)

ROCK = preset("ab2006_hard_rock")
MEDIANS = preset("ab2006_hard_rock", aleatory=False)
G = 980.665


@pytest.mark.parametrize(("M", "distance"), [(3.5, 5), (6.5, 20)])
def test_spectra_against_eqsig(M, distance):
    record = simulate_record(ROCK, M, distance, 90)
    ours = record_peaks(record.acceleration_g, record.time_step_s, ROCK.periods_s)
    # eqsig joins samples by straight lines, which at five a cycle would lose 12%.
    fine = signal.resample(record.acceleration_g, 16 * len(record.acceleration_g))
    dt = record.time_step_s / 16
    sa = pseudo_response_spectra(fine, dt, ROCK.periods_s, 0.05)[2]
    pgv = abs(integrate.cumulative_trapezoid(fine * G, dx=dt)).max()
    # Ours samples a cycle 32 times or more, which can lose 0.8%.
    assert_allclose(list(ours.values()), [abs(fine).max(), pgv, *sa], rtol=0.01)


def test_resonance_is_ten_times_the_input_even_between_samples():
    t = np.arange(0, 20, 0.005)
    shaking = np.sin(2 * np.pi * 50 * t + np.pi / 4) * signal.windows.tukey(len(t))
    assert abs(shaking).max() < 0.71
    expected = {"PGA": 1, "PGV": G / (2 * np.pi * 50), "SA(0.02)": 1 / (2 * 0.05)}
    assert record_peaks(shaking, 0.005, [0.02]) == pytest.approx(expected, rel=0.01)


def test_a_peak_after_the_end_of_the_record_counts():
    pulse = signal.windows.hann(40)
    omega, zeta = 2 * np.pi / 10, 0.05
    impulse_peak = omega * np.exp(-zeta * np.arccos(zeta) / np.sqrt(1 - zeta**2))
    expected = pulse.sum() * 0.005 * impulse_peak
    assert record_peaks(pulse, 0.005, [10])["SA(10.0)"] == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("record", [[], [0, np.nan, 0], [[0, 1], [1, 0]]])
def test_bad_records(record):
    with pytest.raises(ValueError, match="acceleration_g"):
        record_peaks(record, 0.01, [1])


def test_one_subfault_has_the_fourier_spectrum_of_equation_1():
    M0, R = 10 ** (1.5 * 4 + 16.05), 200
    records = [simulate_record(MEDIANS, 4, R, 0, i).acceleration_g * G for i in range(150)]
    f = np.fft.rfftfreq(8192, 0.005)[1:]
    power = np.mean([abs(np.fft.rfft(a, 8192)[1:] * 0.005) ** 2 for a in records], axis=0)
    R = np.hypot(R, 13)
    f0 = 4.9e6 * 3.7 * (140 / M0) ** (1 / 3)
    A = 0.55 * 2 * 0.71e-20 / (4 * np.pi * 2.8 * 3.7**3) * M0 * (2 * np.pi * f) ** 2
    A *= np.exp(-np.pi * f * (0.005 + R / (np.maximum(893 * f**0.32, 1000) * 3.7)))
    A *= 70**-1.3 * 2**0.2 * (R / 140) ** -0.5 / (1 + (f / f0) ** 2)
    A *= np.interp(np.log(f), np.log([0.5, 1, 2, 5, 10]), [1, 1.13, 1.22, 1.36, 1.41])
    for low, high in ((0.3, 2), (2, 8), (8, 30), (30, 90)):
        band = (f > low) & (f < high)
        # The narrowest band has about 2,000 independent values: 1% in amplitude.
        assert np.sqrt(np.mean(power[band] / A[band] ** 2)) == pytest.approx(1, abs=0.03)


def test_radiated_energy_does_not_depend_on_the_subfaults():
    def energy(size):
        model = preset("ab2006_hard_rock", aleatory=False, subfault_km=size)
        records = (simulate_record(model, 6.3, 300, 90, i).acceleration_g for i in range(30))
        return np.mean([(np.cumsum(a) ** 2).sum() for a in records])

    # H conserves the energy at the source, and we measure it after attenuation, on few records.
    assert energy(0.8) == pytest.approx(energy(2.5), rel=0.2)


def test_active_subfaults_by_counting():
    i, j = np.indices((8, 3))
    ring = np.maximum(abs(i - 2), abs(j - 1)).ravel()  # rings of 1, 8, 6, 3, 3 and 3
    for percent, expected in ((10, [1, 8, 6, 3, 3, 3]), (50, [1, 9, 14, 9, 6, 6])):
        assert_array_equal(active_subfaults(ring, 8, percent), np.take(expected, ring))


def test_window():
    t = np.linspace(0.001, 1.5, 1500)
    assert t[window(ROCK, t).argmax()] == pytest.approx(0.2)
    assert window(ROCK, np.array([0.2, 1, 1.01])) == pytest.approx([1, 0.2, 0])


@pytest.mark.parametrize(("name", "kappas"), [("hard_rock", (0.002, 0.008)), ("bc", (0.01, 0.03))])
def test_draws_follow_table_2(name, kappas):
    model, rng = preset(f"ab2006_{name}"), np.random.default_rng(0)
    draws = pd.DataFrame([vars(draw_rupture(model, 4, rng)) for _ in range(3000)])
    b1, b2, b3 = np.transpose(draws["spreading_exponents"].tolist())
    depth = draws["top"] + draws["width"] / 2 * np.sin(np.radians(draws["dip_deg"]))

    def truncated(mean, sd, low, high):
        return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)

    for values, distribution in (
        (draws["dip_deg"], truncated(50, 20, 10, 90)),
        (np.log10(draws["stress_bars"]), stats.norm(2.14, 0.31)),
        (draws["pulsing_percent"], stats.uniform(10, 80)),
        (np.log10(draws["site_factor"]), stats.uniform(-0.15, 0.3)),
        (draws["kappa"], stats.uniform(kappas[0], kappas[1] - kappas[0])),
        (b1, stats.norm(-1.3, 0.1)),
        (b2, stats.norm(0.2, 0.5)),
        (depth, truncated(13, 10, 2, 30)),
        (draws["length"] / 10 ** (-2.44 + 0.59 * 4), truncated(0.6, 0.2, 0.2, 1)),
        (draws["width"] / 10 ** (-1.01 + 0.32 * 4), truncated(0.6, 0.2, 0.2, 1)),
    ):
        assert stats.kstest(values, distribution.cdf).pvalue > 0.001
    assert (b3 == -0.5).all()
    assert_allclose(draws["beta"], np.interp(depth, [5, 13, 14.5], [3.1, 3.7, 3.8]))


def test_distances_against_a_mesh():
    rng = np.random.default_rng(1)
    for distance, azimuth in itertools.product((2, 15, 60), range(0, 360, 45)):
        rupture = draw_rupture(ROCK, 7.5, rng)
        assert rupture.top >= 0
        x, down = np.meshgrid(np.linspace(-0.5, 0.5, 801), np.linspace(0, rupture.width, 201))
        dip, angle = np.radians([rupture.dip_deg, azimuth])
        mesh = np.sqrt(
            (x * rupture.length - distance * np.cos(angle)) ** 2
            + (down * np.cos(dip) - distance * np.sin(angle)) ** 2
            + (down * np.sin(dip) + rupture.top) ** 2
        )
        site = site_position(rupture, distance, azimuth)
        assert closest_distance(rupture, site) == pytest.approx(mesh.min(), abs=0.07)
        assert divide(ROCK, rupture, site, rng).distance.mean() == pytest.approx(mesh.mean(), 0.01)


def test_medians_are_those_of_table_1(papers):
    text = (papers / "atkinson-boore-2006.txt").read_text(encoding="utf-8")
    lines = text.partition("\nMedian Value\n")[2].partition("\nRandom\n")[0].splitlines()
    printed = [float(re.search(r"[-+]?\d[\d.]*", line)[0]) for line in lines]
    median = draw_rupture(MEDIANS, 6, np.random.default_rng(0))
    assert printed == [
        *(median.beta, ROCK.density_g_cm3, ROCK.rupture_velocity_ratio, median.stress_bars),
        *(median.pulsing_percent, median.kappa, *median.spreading_exponents),
        *(*ROCK.duration_slopes_s_km, ROCK.q_at_1_hz, ROCK.q_minimum, median.dip_deg),
    ]


def test_the_48_cells_against_table_6():
    # PGV is not among the 48 cells. The benchmark reports it, the randomised cells, and 25 trials.
    residuals = paper.cell_residuals("ab2006_hard_rock", 6, aleatory=False).drop(columns="PGV")
    assert residuals.size == 48
    assert within(residuals, paper.CELLS_MEDIANS), statistics(residuals)


def test_doubled_stress_against_equation_6():
    residuals = paper.stress_residuals((5, 6.5), 2)
    assert within(residuals, paper.STRESS), statistics(residuals)


def from_table_6():
    """Records that lie on the published relation, each twice: 0.3 above it and 0.3 below."""
    measures = ["PGA", "PGV", "SA(1.0)"]
    rows = [
        [M, R, *10 ** (paper.published("ab2006_hard_rock", measures, M, R)[:, 0] + offset)]
        for M in (4, 6, 8)
        for R in (1, 4, 20, 60, 100, 300, 900)
        for offset in (-0.3, 0.3)
    ]
    return pd.DataFrame(rows, columns=["magnitude", "rrup_km", *measures])


def test_regression_recovers_table_6():
    fit = fit_equation5(preset("ab2006_hard_rock", periods_s=[1]), from_table_6())
    printed = [-5.27, 2.26, -0.148, -2.07, 0.150, -0.813, 0.0467, 0.826, -0.162, -4.86e-4]
    assert_allclose(fit.loc["SA(1.0)"].iloc[:10], printed, rtol=0.004)  # three figures
    assert_allclose(fit["c1"], [0.907, -1.44, -5.27], rtol=0.004)
    assert_allclose(fit["sigma_log10"], 0.3 * np.sqrt(42 / 32))


def test_regression_refuses_records_that_cannot_determine_it():
    model, records = preset("ab2006_hard_rock", periods_s=[1]), from_table_6()
    for bad, message in (
        (records.query("rrup_km > 10"), "cannot determine"),
        (records.query("magnitude > 4"), "cannot determine"),
        (records.assign(PGA=0), "above zero"),
        (records.drop(columns="PGV"), "no column PGV"),
    ):
        with pytest.raises(ValueError, match=message):
            fit_equation5(model, bad)
