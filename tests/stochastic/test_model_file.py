import re
from pathlib import Path

import numpy as np
import pytest

from oq_ena_gsims import stochastic, wna
from oq_ena_gsims.core.files import read_records
from oq_ena_gsims.simulation_inputs.hybrid import OWN_KEYS
from oq_ena_gsims.simulation_inputs.presets import PRESETS
from oq_ena_gsims.stochastic import (
    model_text,
    point_source_peaks,
    preset,
    read_model,
    simulate_record,
)

from ..support import ROOT

MANUAL = ROOT / "docs" / "simulation.md"
POINT, TWO, FAULT = "frankel1996_bc", "ab1995_bc", "ab2006_bc"


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "model.toml").write_bytes(text.encode(encoding))
        return read_model(tmp_path / "model.toml")

    return run


@pytest.mark.parametrize("name", PRESETS)
def test_one_line_is_a_model_and_its_full_text_gives_each_origin(read, name):
    model = read(f'preset = "{name}"')
    text = model_text(model)
    assert read(text) == model
    assert len(re.findall(r"  # (published|assumed): \w", text)) == len(vars(model)) - 1


def test_an_override_is_marked_and_changes_nothing_else(read):
    model = read(f'preset = "{POINT}"\nkappa_s = 0.02')
    changed = set(model_text(model).splitlines()) - set(model_text(preset(POINT)).splitlines())
    assert changed == {"kappa_s = 0.02  # given"}


def test_the_stored_model_file_opens():
    model = read_model(ROOT / "tests" / "stochastic_samples" / "model_v1.toml")
    assert (model.preset, model.kappa_s, model.q_at_1_hz) == ("frankel1996_hard_rock", 0.01, 680)
    assert model.amplification_by_hz == ((0.5, 1), (10, 1.4))
    assert model.sigma_ln == (("PGA", 0.6), ("PGV", 0.7), (0.1, 0.6), (1, 0.7))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "cp1252"])
def test_files_as_editors_save_them(read, encoding, newline):
    text = f'# Barrage de la Côte-Nord\npreset = "{POINT}"\nkappa_s =\xa00.02\n'
    mark = "\ufeff" * encoding.startswith("utf")
    assert read(mark + text.replace("\n", newline), encoding).kappa_s == 0.02


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a line preset"),
        ('preset = "toro1997"', "preset must be one of frankel1996_bc, .* not 'toro1997'"),
        ("preset = [1]", "preset must be one of"),
        (f"preset = {POINT}", f"not valid TOML.*preset = {POINT}"),
        (f'preset = "{POINT}"\nkappa_s = 0,02\n', "line 2.*kappa_s = 0,02"),
        ("format_version = 3\nnew_key = 1", "format version 3.*upgrade"),
        ('format_version = "1"', "format_version must be"),
        (f'preset = "{POINT}"\n[site]\nkappa_s = 0.02', r"\[site\] is a section"),
        ("p\0r\0e\0", "save it as UTF-8"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(ValueError, match=f"model.toml: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("name", "lines", "message"),
    [
        (POINT, "kappa = 0.02", "unknown key 'kappa'. Did you mean kappa_s"),
        (POINT, "seed = 3", "seed is not an input of frankel1996_bc"),
        (TWO, "stress_bars = 100", "stress_bars is not an input of ab1995_bc"),
        (POINT, "kappa_s = -0.01", "kappa_s must be from 0 to 0.3, not -0.01"),
        (POINT, "kappa_s = nan", "kappa_s must be"),
        (POINT, 'kappa_s = "0.01"', "kappa_s needs a number"),
        (POINT, "stress_bars = true", "stress_bars needs a number"),
        (POINT, "shear_velocity_km_s = 3600", "shear_velocity_km_s must be"),
        (POINT, "kappa_s = 0\nfmax_hz = inf", "kappa_s must be at least"),
        (POINT, "spreading_exponents = [1, 0, 0.5]", "spreading_exponents .* 1/R is -1"),
        (POINT, "spreading_hinges_km = [50]", "spreading_exponents needs 2 values"),
        (POINT, "spreading_hinges_km = [130, 70]", "spreading_hinges_km .* 70 follows 130"),
        (POINT, "duration_slopes_s_km = [-0.05]", "duration_slopes_s_km make .* negative"),
        (POINT, "periods_s = 1", "periods_s needs a list"),
        (POINT, "amplification_by_hz = [1, 2]", "amplification_by_hz needs pairs"),
        (POINT, "amplification_by_hz = [[1, 0]]", r"amplification_by_hz \(second"),
        (POINT, "amplification_by_hz = [[2, 1], [1, 1]]", "amplification_by_hz .* rising"),
        (POINT, "sigma_ln = 0", "sigma_ln must be"),
        (POINT, "sigma_ln = [[0.1, 0.6], [1, 0.7], [2, 0.7]]", "sigma_ln needs .*PGA"),
        (POINT, 'sigma_ln = "fitted"', "sigma_ln needs a number"),
        (POINT, "sa_factor_by_period_s = [[0.1, 1], [2, 2]]", "periods_s must be within"),
        (TWO, "log_epsilon = [2.52, 0.637]", "log_epsilon"),
        (TWO, "log_fa_hz = [2.41, 0.533]", "log_fa_hz"),
        (FAULT, "kappa_s = 0.005", "kappa_half_range_s .* negative kappa"),
        (FAULT, "pulsing_percent = 25", "pulsing_half_range_percent"),
        (FAULT, "depth_km = 40", "depth_km must be within depth_range_km"),
        (FAULT, "log_length_km = [2.44, 0.59]", "log_length_km"),
        (FAULT, "periods_s = [0.01, 1]", "time_step_s of at most 0.0025"),
        (FAULT, "trials = 2.5", "trials needs a whole number"),
        (FAULT, 'aleatory = "no"', "aleatory must be true or false"),
        (FAULT, "aleatory = false\ndip_sd_deg = 5", "dip_sd_deg means nothing"),
        (FAULT, 'aleatory = false\nsigma_ln = "fitted"', "needs aleatory = true"),
    ],
)
def test_bad_inputs_are_refused_by_name(read, name, lines, message):
    with pytest.raises(ValueError, match=message):
        read(f'preset = "{name}"\n{lines}\n')


@pytest.mark.filterwarnings("ignore::oq_ena_gsims.stochastic.SimulationWarning")
@pytest.mark.parametrize("name", [POINT, TWO, FAULT])
def test_every_physical_input_changes_the_motion(name):
    def motion(model):
        if name == FAULT:
            records = [simulate_record(model, 6.6, 200, 90, trial) for trial in range(3)]
            return [record.acceleration_g.std() for record in records]
        return point_source_peaks(model, [3.5, 4.1, 6], 200)["PGA"]

    base = preset(name)
    unchanged = motion(base)
    # These say what to compute, and have tests of their own.
    outputs = ("preset", "periods_s", "sigma_ln", "sa_factor", "table_", "design_", "trials")
    by_hand = {"aleatory": False, "seed": 2, "q_minimum": 2000, "one_corner_to_magnitude": 4.2}
    by_hand |= {"log_epsilon": (2.4, -0.637), "pulsing_half_range_percent": 0, "subfault_km": 3}
    by_hand |= {"pulsing_percent": 60}
    for key, value in vars(base).items():
        if not key.startswith(outputs) and value != () and key != "fmax_hz":
            other = by_hand[key] if key in by_hand else (np.array(value) * 0.95).tolist()
            assert not np.array_equal(motion(preset(name, **{key: other})), unchanged), key
    assert not np.array_equal(motion(preset(name, fmax_hz=20)), unchanged)


def test_the_manual_names_every_input_preset_and_public_name():
    pages = map(MANUAL.with_name, ("simulation-reference.md", "host-to-target.md", "api.md"))
    words = {
        word for page in pages for word in re.findall(r"\w+", page.read_text(encoding="utf-8"))
    }
    keys = {key for name in PRESETS for key in vars(preset(name))} | set(OWN_KEYS)
    assert (keys | set(PRESETS) | set(stochastic.__all__)) - words == set()


def test_the_manuals_model_files_and_its_recipe_for_method_2(read):
    blocks = re.findall(r"```toml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    [soil] = [m for m in map(read, blocks) if getattr(m, "sa_factor_by_period_s", None)]
    table_a3 = read_records(Path(wna.__file__).with_name("data") / "boore_1997.csv")
    c6 = {float(row["period_s"]): float(row["c6"]) for row in table_a3[1:]}
    expected = {T: (255 / 620) ** c6[T] for T in soil.periods_s}
    assert dict(soil.sa_factor_by_period_s) == pytest.approx(expected, abs=5e-4)
