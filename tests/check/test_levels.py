"""Levels and lists of magnitudes: each fault is measured, in `check` and the report, and mended."""

import re

import numpy as np
import pytest

from oq_ena_gsims import results
from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.finished import of_finished_job

from ..findings.cases_convergence import CAMPBELL, DESIGN, DISAGGREGATION, LEVELS, MANY
from ..jobs import run_quickly
from .inputs import amplified, point

SOIL = amplified(2800) | DESIGN
# With no scatter the engine's convolution is a staircase, which moves with the first rock level.
SOIL["files"]["factors.csv"] = SOIL["files"]["factors.csv"].replace("soil,2,0", "soil,2,0.1")
SOIL["soil_intensities"] = " ".join(f"{x:.4f}" for x in np.geomspace(0.05, 5, 20))


def both(path):
    """The one finding of `check`, the report's of the same code, and the engine's design motion."""
    [found] = check_job(path).itertuples()
    datastore = run_quickly(path, path.parent)
    with results.open_job(datastore) as job:
        [reported] = (each for each in of_finished_job(job) if each.code == found.code)
    return found, reported, motion(datastore)


def motion(datastore):
    return results.uniform_hazard(datastore).level.iloc[0]


def mended(path):
    return motion(run_quickly(path, path.parent))


def figures(problem):
    return [float(x) for x in re.findall(r"([\d.]+) g\b", problem)]


def suggested(finding):
    return {LEVELS: '{"PGA": ' + re.search(r"logscale\(.*?\)", finding.remedy)[0] + "}"}


def test_few_levels(job):
    mode = DISAGGREGATION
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


@pytest.mark.parametrize("levels", ["0.005, 0.5, 25", "0.5, 10, 25"], ids=["end", "start"])
def test_rock_levels_that_end_too_soon_or_start_too_late(job, levels):
    found, reported, low = both(
        job([CAMPBELL], **SOIL, **{LEVELS: f'{{"PGA": logscale({levels})}}'})
    )
    right = mended(job([CAMPBELL], **SOIL, **suggested(found)))
    assert low < 0.97 * right
    severity = "error" if low < 0.9 * right else "warning"
    for each in (found, reported):
        assert (each.code, each.severity) == ("rock-levels-short", severity)
        assert figures(each.problem) == pytest.approx([low, right], rel=0.02)


@pytest.mark.parametrize(
    ("distances", "dropped"),
    [
        ('{"X": [(5, 100), (5.5, 200)]}', "M 5.5 to 6.95"),
        ("[(4, 0), (6.49, 0), (6.5, 200), (9, 200)]", "M 5.05 to 6.49"),
    ],
)
def test_magnitudes_that_maximum_distance_drops(job, distances, dropped):
    settings = DESIGN | MANY | {"source": point(a=3.5)}
    found, reported, cut = both(job([CAMPBELL], maximum_distance=distances, **settings))
    whole = re.search(r", as (.*) does", found.remedy)[1]
    right = mended(job([CAMPBELL], maximum_distance=whole, **settings))
    assert (
        found.code == "magnitudes-cut" and dropped in found.problem and dropped in reported.problem
    )
    assert figures(found.problem) == pytest.approx([cut, right], rel=0.005)


def test_the_edges_advised_for_epsilon_bins_run(job):
    settings = DESIGN | MANY | DISAGGREGATION | {"truncation_level": 99}
    [remedy] = check_job(job([CAMPBELL], **settings), rehearse=False).remedy
    settings |= {"disagg_bin_edges": re.search(r"\{.*\}", remedy)[0], "num_epsilon_bins": None}
    assert check_job(job([CAMPBELL], **settings), rehearse=False).empty
    assert mended(job([CAMPBELL], **settings))
