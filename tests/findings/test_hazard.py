"""Settings that bend the hazard: each is measured, in `check` and the report, and mended."""

import re

import numpy as np
import pytest

from oq_ena_gsims import results
from oq_ena_gsims.check import check_job
from oq_ena_gsims.findings import of_study
from oq_ena_gsims.report.finished_study import finished_study
from oq_ena_gsims.results.datastore import open_job
from oq_ena_gsims.results.datastore.realizations import logic_tree

from ..check.inputs import amplified, point
from ..check.test_rules import CAMPBELL, LEVELS
from ..jobs import run_quickly

DESIGN = {"poes": 0.02, "investigation_time": 50, "truncation_level": 3}
MANY = {LEVELS: '{"PGA": logscale(0.005, 5, 40)}'}
BINS = {"mag_bin_width": 1, "distance_bin_width": 50, "coordinate_bin_width": 9}
DISAGGREGATION = BINS | {"calculation_mode": "disaggregation", "num_epsilon_bins": 4}


def both(path):
    """The one finding of `check`, the report's of the same code, and the engine's design motion."""
    [found] = check_job(path).itertuples()
    datastore = run_quickly(path, path.parent)
    with open_job(datastore) as job:
        study = finished_study(logic_tree(job, 0), [0], np.array(job.settings.poes))
        [reported] = of_study(study, lambda rule: "hazard" in rule.function.__module__)
    assert reported.code == found.code
    return found, reported, motion(datastore)


def motion(datastore):
    return results.uniform_hazard(datastore).level.iloc[0]


def mended(path):
    assert check_job(path).empty
    return motion(run_quickly(path, path.parent))


def figures(problem):
    return [float(x) for x in re.findall(r"([\d.]+) g\b", problem)]


def suggested(finding):
    return {LEVELS: '{"PGA": ' + re.search(r"logscale\(.*?\)", finding.remedy)[0] + "}"}


@pytest.mark.parametrize("mode", [{}, DISAGGREGATION], ids=["classical", "disaggregation"])
def test_few_levels(job, mode):
    found, reported, coarse = both(job([CAMPBELL], **DESIGN, **mode))  # 0.01, 0.1 and 3 g
    fine = mended(job([CAMPBELL], **DESIGN, **mode, **suggested(found)))
    assert found.code == "few-levels" and coarse < 0.8 * fine
    for each in (found, reported):
        assert figures(each.problem) == pytest.approx([coarse, fine], rel=0.015)
    assert (reported.where, reported.imts) == ([0], ["PGA"])


@pytest.mark.parametrize(
    ("code", "levels"),
    [("levels-end-too-low", "0.001, 0.05, 20"), ("poes-not-reached", "1.5, 5, 9")],
)
def test_levels_that_miss_the_design_motion(job, code, levels):
    found, reported, _ = both(
        job([CAMPBELL], **DESIGN, **{LEVELS: f'{{"PGA": logscale({levels})}}'})
    )
    right = mended(job([CAMPBELL], **DESIGN, **suggested(found)))
    assert found.code == code
    assert figures(found.problem + reported.problem) == pytest.approx([right] * 2, rel=0.015)


def test_a_probability_that_no_earthquake_reaches(job):
    found, reported, _ = both(job([CAMPBELL], **DESIGN | MANY | {"poes": 0.9}))
    most = 1 - np.exp(-50 * (10 ** (3 - 5) - 10 ** (3 - 7)))  # of any earthquake in the source
    for each in (found, reported):
        assert each.code == "poes-not-reached" and f"probability of {most:.2g}" in each.problem


def test_rock_levels_that_end_too_soon(job):
    soil = amplified(2800) | DESIGN
    soil["soil_intensities"] = " ".join(f"{x:.4f}" for x in np.geomspace(0.05, 5, 20))
    short = {LEVELS: '{"PGA": logscale(0.005, 0.5, 25)}'}
    found, reported, low = both(job([CAMPBELL], **soil, **short))
    right = mended(job([CAMPBELL], **soil, **suggested(found)))
    assert low < 0.9 * right
    for each in (found, reported):
        assert (each.code, each.severity) == ("rock-levels-short", "error")
        assert figures(each.problem) == pytest.approx([low, right], rel=0.02)


@pytest.mark.parametrize(
    ("distances", "dropped"),
    [
        ("[(5, 100), (5.5, 200)]", "M 5.5 to 6.95"),
        ('{"X": [(6.5, 100), (8, 200)]}', "M 5.05 to 6.5"),
        ("[(4, 0), (6.49, 0), (6.5, 200), (9, 200)]", "M 5.05 to 6.49"),
    ],
)
def test_magnitudes_that_maximum_distance_drops(job, distances, dropped):
    settings = DESIGN | MANY | {"source": point(a=3.5)}
    found, reported, cut = both(job([CAMPBELL], maximum_distance=distances, **settings))
    whole = re.search(r"\[\(.*\)\]", found.remedy)[0]
    right = mended(job([CAMPBELL], maximum_distance=whole, **settings))
    assert (
        found.code == "magnitudes-cut" and dropped in found.problem and dropped in reported.problem
    )
    assert figures(found.problem) == pytest.approx([cut, right], rel=0.005)


def test_epsilon_bins_over_an_untruncated_distribution(job):
    settings = DESIGN | MANY | DISAGGREGATION | {"truncation_level": 99}
    found, _, _ = both(job([CAMPBELL], **settings))
    assert found.code == "epsilon-bins"
    edges = re.search(r"\{.*\}", found.remedy)[0]
    assert mended(
        job([CAMPBELL], **settings | {"disagg_bin_edges": edges, "num_epsilon_bins": None})
    )
