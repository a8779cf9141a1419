"""A preset's value or the numerics must not defeat the user's input without a word."""

import math
import warnings

import numpy as np
import pytest

from oq_ena_gsims.simulation_inputs.presets import PRESETS
from oq_ena_gsims.stochastic import (
    SimulationWarning,
    preset,
    read_model,
    read_table,
    record_peaks,
    simulate_record,
)
from oq_ena_gsims.stochastic.finite_fault import time_step

from ..support import oq_ena

FAULT, TWO = "ab2006_hard_rock", "ab1995_hard_rock"


@pytest.mark.parametrize(
    ("name", "inputs", "message", "remedy"),
    [
        (FAULT, {"q_at_1_hz": 100}, "q_minimum = 1000 .* every frequency", {"q_minimum": 0}),
        # 180 f^0.45 reaches 1,000 at 45.2 Hz.
        ("ab2006_bc", {"q_at_1_hz": 180, "q_exponent": 0.45}, "below 45.2 Hz", {"q_minimum": 0}),
        (FAULT, {"q_exponent": 0}, "every frequency", {"q_minimum": 0}),
        (TWO, {"kappa_s": 0.006}, r"fmax_hz = 50 .* 0\.5\d times", {"fmax_hz": math.inf}),
        ("frankel1996_hard_rock", {"kappa_s": 0.002}, "fmax_hz = 100", {"fmax_hz": math.inf}),
        ("ab1995_bc", {"fmax_hz": 30}, "kappa_s = 0.01 filters", {"kappa_s": 0}),
        (FAULT, {"fmax_hz": 30}, "kappa_s = 0.005", {"kappa_s": 0, "kappa_half_range_s": 0}),
        (TWO, {"log_fb_hz": [1.6, -0.188]}, "Up to M 4 ", {"log_one_corner_hz": [2.8, -0.5]}),
        # The medians are those of scipy.stats.truncnorm.
        (FAULT, {"depth_km": 5}, "median is 9.9", {"depth_sd_km": 0}),
        (FAULT, {"depth_km": 5}, "cut to 2 to 30", {"depth_range_km": [2, 8]}),
        (FAULT, {"dip_deg": 90}, "median is 76.5", {"dip_sd_deg": 0}),
        (FAULT, {"length_factor": 1}, "median is 0.865", {"length_factor_sd": 0}),
        (FAULT, {"width_factor": 0.2}, "median is 0.335", {"width_factor_sd": 0}),
        (FAULT, {"stress_sd_log10": 0.1}, "preset's sigma_ln", {"sigma_ln": "fitted"}),
        (FAULT, {"subfault_km": 20}, "coarse", {"subfault_km": 5}),
        (FAULT, {"time_step_s": 0.01, "periods_s": [0.1, 1]}, "50 Hz", {"time_step_s": 0.005}),
        (FAULT, {"kappa_s": 0.003}, "above 100 Hz", {"time_step_s": 0.002}),
    ],
)
def test_the_warning_names_a_key_that_ends_it(name, inputs, message, remedy):
    with pytest.warns(SimulationWarning, match=message) as said:
        model = preset(name, **inputs)
    [warning] = said
    assert all(key in str(warning.message).rpartition(" Set ")[2] for key in remedy)
    for key in remedy.keys() - inputs.keys():  # the file keeps its meaning
        assert getattr(model, key) == getattr(preset(name), key)
    with warnings.catch_warnings(action="error"):
        preset(name, **inputs | remedy)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        *((name, {}) for name in PRESETS),
        ("frankel1996_hard_rock", {"kappa_s": 0.012, "q_at_1_hz": 180}),
        (FAULT, {"q_at_1_hz": 2000, "stress_bars": 280, "dip_deg": 60}),
        (FAULT, {"aleatory": False, "depth_km": 5, "dip_deg": 90}),
    ],
)
def test_no_warning_where_nothing_is_defeated(name, inputs):
    assert preset(name, **inputs).preset == name


def test_the_command_shows_it_once_and_the_table_keeps_it(tmp_path):
    model, table = tmp_path / "model.toml", tmp_path / "table.hdf5"
    model.write_text(f'preset = "{TWO}"\nkappa_s = 0.006\nperiods_s = [0.01, 0.2]')
    lines = oq_ena("simulate", model, "--output", table).splitlines()
    [stored] = read_table(table).warnings
    assert [line for line in lines if "fmax" in line] == [f"Warning: {stored}"]
    assert "SA(0.01) at M 6 and 10 km is 0.59 times" in stored
    with pytest.warns(SimulationWarning, match="fmax_hz"):
        assert read_model(model).fmax_hz == 50


@pytest.mark.filterwarnings("ignore:time_step_s")
def test_the_estimate_of_what_a_time_step_loses_against_records():
    def pga(step):
        model = preset(
            FAULT, aleatory=False, periods_s=[1], design_magnitudes=[4], time_step_s=step
        )
        records = (simulate_record(model, 4, 1, 0, i).acceleration_g for i in range(60))
        mean = np.mean([np.log(record_peaks(a, step, [])["PGA"]) for a in records])
        return np.exp(mean), time_step.kept(model, step)[0]

    for step in (0.02, 0.01):
        (coarse, estimate), (fine, _) = pga(step), pga(0.002)
        # The ratio of 60 records to 60 is uncertain by 3%, and their path is 13 km, not 10.
        assert estimate == pytest.approx(coarse / fine, rel=0.1)
