"""Does the job do what it says? Unused settings, far site parameters, and the engine's warnings."""

import re

import h5py
import numpy as np
import pytest

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.finished import of_finished_job
from oq_ena_gsims.check.job import read_job
from oq_ena_gsims.check.rules import unused_settings
from oq_ena_gsims.check.rules.engine_warnings import engine_warnings
from oq_ena_gsims.results import open_job

from ..jobs import run_quickly
from .inputs import EVENT_BASED, RISK, SCENARIO, area, point, risk_files, site_model

CAMPBELL = "ENA_Campbell2003"


def found(path, code):
    return check_job(path, rehearse=False, information=True).query(f"code == '{code}'")


#: For each setting of the table, a value that would change a result if it were used.
VALUES = {
    "spatial_correlation": "full",
    "ground_motion_correlation_model": "JB2009",
    "ground_motion_correlation_params": '{"vs30_clustering": True}',
    "cross_correlation": "full",
    "minimum_intensity": 0.1,
    "hazard_curves_from_gmfs": "true",
    "number_of_ground_motion_fields": 7,
    "ses_per_logic_tree_path": 7,
    "rupture_model_file": "rupture.xml",
    "ground_motion_fields": "false",
    "ses_seed": 7,
    "random_seed": 7,
    "extreme_gmv": {"default": 0.01},
    "secondary_perils": "AllstadtEtAl2022Liquefaction",
    "maximum_distance_stations": 7,
    "imt_ref": "SA(1.0)",
    "mea_tau_phi": "true",
    "compare_with_classical": "true",
    "width_of_mfd_bin": 0.5,
    "area_source_discretization": 7,
    "disagg_by_src": "true",
    "use_rates": "true",
    "pointsource_distance": 1,
    "ps_grid_spacing": 50,
    "poes": 0.001,
    "hazard_maps": "true",
    "uniform_hazard_spectra": "true",
    "quantiles": 0.5,
    "poes_disagg": 0.001,
    "disagg_outputs": "Mag",
    "epsilon_star": "true",
    "num_rlzs_disagg": 1,
    "rlz_index": 0,
    "mag_bin_width": 0.3,
    "distance_bin_width": 7,
    "coordinate_bin_width": 7,
    "num_epsilon_bins": 7,
    "disagg_bin_edges": {"mag": [5, 6]},
    "return_periods": [100, 1000],
    "conditional_loss_poes": 0.1,
    "risk_investigation_time": 7,
    "asset_correlation": 1,
    "master_seed": 7,
    "amplification_method": "kernel",
    "sampling_method": "late_latin",
}
RESULTS = r"hcurves-|hmaps-|gmf_data/(?!slice|rup_info|sigma)|disagg|mean_rates|avg_gmf|loss|agg"
NEIGHBOURS = {"sites": "-90.2 35, -90.201 35", "truncation_level": 3}
MODES = {
    "classical": NEIGHBOURS | {"poes": 0.002},
    "event_based": EVENT_BASED | NEIGHBOURS | {"ses_per_logic_tree_path": 50},
    "scenario": SCENARIO | {"sites": "-71.2 48.3, -71.201 48.3", "truncation_level": 3},
}


def results_of(datastore):
    results = {}

    def add(name, item):
        if isinstance(item, h5py.Dataset) and re.match(RESULTS, name):
            results[name] = item[()].tolist()

    with h5py.File(datastore) as file:
        file.visititems(add)
    return results


@pytest.mark.parametrize("mode", MODES)
def test_no_setting_that_is_called_unused_moves_a_result_of_this_engine(job, tmp_path, mode):
    """Each mode has the settings that it does not use, all at once."""
    assert {x for step in unused_settings.STEPS for x in step.asking + step.harmless} == set(VALUES)
    models = ["AkkarBommer2010", "BooreAtkinson2008"]
    plain = MODES[mode] | {"source": point() + area(0.1), "reference_vs30_value": 760}
    path = job(models, imts=("PGA", "SA(1.0)"), **plain)
    before = results_of(run_quickly(path, tmp_path))
    settings = read_job(path, tmp_path)[0].settings
    settings.cross_correlation = VALUES["cross_correlation"]
    idle = {
        key: VALUES[key] for _, keys in unused_settings.unused(settings, VALUES) for key in keys
    }
    # The engine refuses these two together.
    idle.pop("ps_grid_spacing" if mode == "scenario" else "disagg_by_src", None)
    assert len(idle) > 20
    path = job(models, imts=("PGA", "SA(1.0)"), **plain | idle)
    assert before
    assert results_of(run_quickly(path, tmp_path)) == before


@pytest.mark.parametrize(
    ("settings", "severity", "words"),
    [
        (SCENARIO | {"spatial_correlation": "yes"}, "warning", "ground_motion_correlation_model"),
        (SCENARIO | {"spatial_correlation": "no"}, "information", "spatial_correlation does"),
        (SCENARIO | {"cross_correlation": "yes"}, "warning", "GodaAtkinson2009"),
        (SCENARIO | {"quantile_hazard_curves": 0.5}, "warning", "quantile_hazard_curves does"),
        ({"minimum_intensity": 0.1}, "warning", "minimum_intensity does nothing in this classical"),
        ({"return_periods": [475], "poes": 0.1}, "warning", "either return_periods or poes"),
        ({"return_periods": [475]}, None, ""),
        ({"mag_bin_width": 0.5, "epsilon_star": "false"}, "information", "and mag_bin_width do"),
        (EVENT_BASED | {"number_of_ground_motion_fields": 9}, "warning", "ses_per_logic_tree_path"),
        (
            EVENT_BASED | {"cross_correlation": "GodaAtkinson2009", "minimum_intensity": 0.1},
            None,
            "",
        ),
        (EVENT_BASED | {"hazard_curves_from_gmfs": "true", "poes": 0.01}, None, ""),
    ],
)
def test_an_unused_setting(job, settings, severity, words):
    without = {"width_of_mfd_bin": None, "area_source_discretization": None}
    path = job([CAMPBELL], **settings | (without if "rupture_model_file" in settings else {}))
    table = found(path, "setting-unused")
    assert table.severity.tolist() == [severity] * bool(severity)
    assert all(words in text for text in table.problem + table.remedy)


#: One point. A tenth of a degree to the north is 11.1 km.
MODEL = "lon,lat,vs30\n-90.2,35,760\n"
GRID = {"region": "-90.3 35, -90.1 35, -90.1 35.5, -90.3 35.5", "region_grid_spacing": 30}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"sites": "-90.2 35.5"}, "vs30 from a point of the site model 56 km away"),
        ({"sites": "-90.2 35.07, -90.2 35.075, -90.2 35.2"}, "2 of the 3 sites.* 22 km"),
        ({"sites": "-90.2 35.07"}, None),
        ({}, None),
    ],
)
def test_site_parameters_from_far_away_are_an_error_where_the_engine_stops(
    job, tmp_path, settings, words
):
    path = job([CAMPBELL], **site_model(MODEL) | settings)
    try:
        severity = run_quickly(path, tmp_path) and "warning"
    except RuntimeError as error:
        severity = "error"
        assert words
        assert "nothing closer than 8 km" in str(error)
    table = found(path, "site-model-far")
    assert table.severity.tolist() == [severity] * bool(words)
    assert all(re.search(words, text) for text in table.problem)


def test_a_grid_has_the_count_of_the_engines_own_sites_in_check_and_report(job, tmp_path):
    path = job([CAMPBELL], **site_model(MODEL) | GRID)
    with open_job(run_quickly(path, tmp_path)) as finished:
        lons, lats = finished.sitecol["lon"], finished.sitecol["lat"]
        [reported] = [x for x in of_finished_job(finished) if x.code == "site-model-far"]
    km = 111.2 * np.hypot((lons + 90.2) * np.cos(np.radians(35.3)), lats - 35)
    for problem in (reported.problem, found(path, "site-model-far").problem.item()):
        assert re.search(
            f"^{(km > 30 * 2**0.5).sum()} of the {len(km)} sites.* is {km.max():.0f} km", problem
        )


@pytest.mark.parametrize(
    ("latitude", "words"), [(48.8, "2 of the 2 assets.* 56 km"), (48.35, None)]
)
def test_assets_that_are_far_from_their_site(job, latitude, words):
    written = risk_files(["brick"] * 2) | {"sites.csv": f"lon,lat,vs30\n-71.2,{latitude},760\n"}
    settings = RISK | {"site_model_file": "sites.csv", "asset_hazard_distance": 100}
    problems = found(job([CAMPBELL], files=written, **settings), "site-model-far").problem
    assert [bool(re.search(words, text)) for text in problems] == [True] * bool(words)


def test_the_engines_warnings_are_grouped_and_its_chatter_is_left_out(job, tmp_path):
    path = job([CAMPBELL], intensity_measure_types="SA(1.0)")
    assert "Ignoring intensity_measure_types" in found(path, "engine-warning").problem.item()
    read = read_job(job([CAMPBELL]), tmp_path)[0]
    read.logged += ["Sent 2 classical tasks, 3 KB"]
    read.logged += [f"Discarded {i}/9 stations of /copy{i % 2}/s.csv" for i in (1, 2, 3, 1)]
    [finding] = engine_warnings(read)
    assert '"Discarded 1/9 stations of s.csv", and 2 more' in finding.problem
