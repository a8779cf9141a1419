"""What a report says of jobs that are less usual, or wrong."""

import re

import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.report import write_report

from .. import jobs
from ..engine_jobs import trying
from ..logic_trees.flat_tables import flat_table
from ..results import small
from ..results.small import FAR, NEAR, TORO, one
from ..results.test_dependent_sources import source
from ..support import RELEASE
from .reading import assert_for_a_reader, body_of, figures_of, summary_of, table_of, text_of

PGA = {
    "intensity_measure_types_and_levels": small.levels(imts=["PGA"]),
    "poes": 0.02,
    "reference_vs30_value": 1829,
}


def reported(path):
    write_report(path, page := path.with_suffix(".html"))
    assert_for_a_reader(page)
    return page


def page_of(folder, regions, **settings):
    return reported(small.run(folder, regions, **PGA | settings))


def test_a_disaggregation_job_has_its_own_bins_and_names_its_parent(tmp_path):
    regions = {"A": (one(), [NEAR])}
    small.run(tmp_path, regions, description="The first job", **PGA)
    settings = {"calculation_mode": "disaggregation", "mag_bin_width": 2, "distance_bin_width": 50}
    settings |= {"coordinate_bin_width": 90, "num_epsilon_bins": 2}
    job = small.write(tmp_path, regions, **PGA | settings)
    page = reported(jobs.run_quickly(job, tmp_path, hazard_calculation_id="1"))
    assert "Parent job calc_1.hdf5, “The first job”, in mode classical" in text_of(page)
    found = table_of(page, "controlling earthquakes").row("2,475 yr, PGA (g)")
    assert found[1:3] == ["5.50", "19"] and found[4:] == ["4 to 6", "0 to 50", "100.0"]
    assert "The bins are 2 wide in magnitude, 50 wide in distance" in text_of(page)


def test_a_job_of_too_many_sites_says_what_lacks_and_the_appendix_names_the_setting(tmp_path):
    page = page_of(tmp_path, {"A": (one(), [NEAR])}, sites="-90 35, -90 35.1", max_sites_disagg=1)
    summary = summary_of(page)
    assert "cannot give the controlling earthquakes, the hazard by source" in summary
    assert text_of(page).count("Set max_sites_disagg = 2") == 1


def test_magnitudes_of_two_scales_are_noted(tmp_path):
    page = page_of(tmp_path, {"A": (one(), [FAR]), "B": (one(magnitude="mLg"), [NEAR])})
    assert "Mw and mLg" in summary_of(page)
    assert "(Mw or mLg)" in table_of(page, "controlling earthquakes").caption


def test_a_component_that_differs_is_named(tmp_path):
    tree = lt.Tree("t", [lt.Branch(TORO, 0.5), lt.Branch("BooreEtAl2014", 0.5)])
    page = page_of(tmp_path, {"A": (tree, [NEAR])}, use_rates="true")
    assert re.search("horizontal components, but .*RotD50.* in Boore et al. 2014", summary_of(page))
    assert f"Vs30 has no effect on {TORO}." in text_of(page)
    assert table_of(page, "settings that shape").row("use_rates")[0] == "true"


def test_findings_open_the_report_and_a_motion_from_too_few_levels_is_marked(tmp_path):
    levels = '{"PGA": [0.001, 0.01, 0.1, 1, 10], "SA(1.0)": [0.001, 0.01, 0.1, 1, 10]}'
    settings = {"intensity_measure_types_and_levels": levels, "reference_vs30_value": 350}
    settings["maximum_distance"] = "[(4, 300), (6.5, 300)]"
    up_to_seven = (35.15, 6, "0.001 " * 11)
    page = page_of(tmp_path, {"A": (one(), [up_to_seven])}, **settings)
    summary = summary_of(page)
    codes = re.findall(r"(?:Warning|Error) \[([\w-]+)\]", text_of(page))
    assert {"few-levels", "magnitudes-cut", "vs30-ignored"} <= set(codes)
    assert len(re.findall(r"(?:Warning|Error)\. ", summary)) == len(codes)
    assert table_of(page, "Mean design motions").rows[1][1].endswith("†")
    assert "† The job's levels are too far apart" in summary
    assert "†" not in text_of(page_of(tmp_path, {"A": (one(), [up_to_seven])}))


def test_a_table_is_named_by_its_file(tmp_path):
    paths = [flat_table(tmp_path / name, y) for name, y in (("soft.hdf5", 0.2), ("hard.hdf5", 0.1))]
    tree = lt.Tree("t", [lt.Branch("GMPETable", 0.5, {"gmpe_table": str(x)}) for x in paths])
    page = page_of(tmp_path, {"A": (tree, [NEAR])})
    shares = table_of(page, "each ground-motion model's share")
    assert (
        float(shares.row("Table soft.hdf5")[0]) > 90 > 10 > float(shares.row("Table hard.hdf5")[0])
    )
    assert table_of(page, "soft.hdf5 in this job").row("Stated range")
    assert str(tmp_path) not in text_of(page)


def test_a_mixture_is_stated_or_said_to_be_unknown(tmp_path):
    job = small.write(tmp_path, {"A": (lt.toro_total(), [NEAR])}, **PGA)
    tree = job.with_name("tree.xml")
    mixture = f"[{TORO}.mixture_model]\nfactors = [0.7, 1.3]\nweights = [0.4, 0.6]"
    tree.write_text(re.sub("(?<=<uncertaintyModel>)[^<]*", mixture, tree.read_text()))
    page = reported(path := jobs.run_quickly(job, tmp_path))
    assert "[0.7, 1.3]" in table_of(page, "in this job").row("Mixture of distributions")[0]
    assert table_of(page, "controlling earthquakes") and "The ready tree" not in text_of(page)
    tree.unlink()
    assert "mixture_model cannot be known" in text_of(reported(path))


def test_exclusive_sources_whose_stored_numbers_are_not_the_sources(tmp_path):
    """In such a group the engine stores the number after the colon in place of the source's."""
    job = small.write(tmp_path, {"A": (one(), [])}, **PGA)
    both = source("either:7", 35.2, "0.9 0.1", [6]) + source("either:8", 35.5, "0.7 0.3", [7])
    model, group = tmp_path / "source_model.xml", 'src_interdep="mutex" srcs_weights="0.25 0.75"'
    text = model.read_text().replace('name="test"', 'name="t" investigation_time="50"')
    model.write_text(text.replace('"A">', f'"A" {group}>{both}'))
    page = reported(jobs.run_quickly(job, tmp_path))
    assert "is divided among its sources" in text_of(page)
    [row] = table_of(page, "each source's share").rows[2:]
    assert row[1:] == ["6.0\N{EN DASH}7.0", "200", "24", "100.0"]


def test_a_job_on_soil_gives_its_factors_and_says_what_is_of_the_rock(tmp_path):
    """With one factor and next to no scatter, the soil's motion is the rock's times the factor."""
    soil = " ".join(f"{0.02 * 1.15**i:.4f}" for i in range(35))
    settings = {"amplification_csv": "soil.csv", "amplification_method": "convolution"}
    settings |= {"soil_intensities": soil, "vs30_tolerance": -1}
    job = small.write(tmp_path, {"A": (one(), [NEAR])}, **PGA | settings)
    (tmp_path / "soil.csv").write_text('#,"vs30_ref=1829"\nampcode,PGA,sigma_PGA\nA,1.7,0.05\n')
    page = reported(jobs.run_quickly(job, tmp_path))
    assert table_of(page, "site-response factors").row("Any") == ["1.70", "0.05"]
    rock, _, ratio = map(float, table_of(page, "on rock and at the soil's").row("PGA (g)"))
    assert rock == pytest.approx(small.motion(2475, lambda y: small.rate(y, "PGA", [NEAR])), 0.01)
    assert ratio == pytest.approx(1.7, rel=0.03)
    assert "motions at the soil's surface" in table_of(page, "Table 1.").caption
    assert table_of(page, "On rock, controlling earthquakes")


def test_a_job_of_one_level_has_a_marker_for_its_curve(tmp_path):
    page = page_of(
        tmp_path,
        {"A": (one(), [NEAR])},
        intensity_measure_types_and_levels={"PGA": [0.1]},
        poes=None,
    )
    markers = re.findall(
        "<use [^>]*fill: #0072b2", figures_of(body_of(page))["Mean hazard curves."]
    )
    assert len(markers) == 2  # the point, and its entry in the legend


@pytest.mark.filterwarnings("ignore:.*is (experimental|not independently verified)")
def test_a_conditional_model_is_listed_with_its_intensity_measure(tmp_path):
    name = "classical/case_85"
    if RELEASE < (3, 25):
        pytest.skip("this engine has no conditional models")
    trying.copy_jobs(tmp_path, name)
    path = jobs.run_quickly(tmp_path / name / "job.ini", tmp_path)
    write_report(path, page := tmp_path / "r.html", [0], return_periods=[100])
    assert table_of(page, "MacedoEtAl2019SInter in this job").row("Conditional model for") == ["IA"]
