"""What some rules say that the engine does, it does."""

import h5py
import numpy as np
import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.finished import of_finished_job

from ..check.inputs import EVENT_BASED, SCENARIO, point, tree
from ..jobs import run_quickly
from ..usgs_2008 import tiny_model
from ..usgs_2008.conftest import write_tiny_job
from .cases_design import CLUSTER, LEVELS, SPECTRUM, with_a_spectrum

A, B = "ENA_Campbell2003", "ENA_ToroEtAl1997"
AT_PGA = {A: {"": 0.5, "PGA": 0.9}, B: {"": 0.5, "PGA": 0.1}}
PLAIN = {A: 0.8, B: 0.2}


def severities(path, code):
    found = check_job(path, rehearse=False, information=True)
    return list(found[found.code == code].severity)


def weight_of_the_first_path(path):
    """From the engine's own mean of the realizations that differ in region Y."""
    with h5py.File(run_quickly(path, path.parent)) as file:
        paths, mean = file["hcurves-rlzs"][0, :, 0, 1], file["hcurves-stats"][0, 0, 0, 1]
    first, second = np.array([0.9, 0.1]) @ paths.reshape(2, 2)
    return (mean - second) / (first - second)


def test_a_branch_without_a_measures_weight_counts_as_1_until_the_tree_is_written_again(job):
    files = {"tree.xml": tree({"X": AT_PGA, "Y": PLAIN})}
    path = job([A], source={"X": point(), "Y": point("q")}, files=files)
    assert severities(path, "imt-weights-incomplete") == ["error"]
    assert weight_of_the_first_path(path) == pytest.approx(0.5, abs=1e-3)
    lt.write(path.with_name("tree.xml"), *lt.read(path.with_name("tree.xml")))
    assert severities(path, "imt-weights-incomplete") == []
    assert weight_of_the_first_path(path) == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize(
    ("sets", "imt", "expected"),
    [
        ({"X": {A: {"": 0.5, "PGA": 0.5}, B: 0.5}, "Y": [A]}, "PGA", ["error"]),
        ({"X": AT_PGA, "Y": [A]}, "PGA", ["information"]),  # its weight is 1
        ({"X": AT_PGA, "Y": PLAIN}, "SA(1.0)", ["information"]),
        ({"X": PLAIN, "Y": PLAIN, "No sources": AT_PGA}, "PGA", []),  # the engine drops that set
    ],
)
def test_which_missing_weights_matter(job, sets, imt, expected):
    path = job([A], [imt], {"X": point(), "Y": point("q")}, {"tree.xml": tree(sets)})
    assert severities(path, "imt-weights-incomplete") == expected


@pytest.mark.parametrize(
    ("settings", "dataset"),
    [
        (SCENARIO, "avg_gmf"),
        (EVENT_BASED | {"hazard_curves_from_gmfs": "true"}, "hcurves-stats"),
    ],
)
def test_a_job_that_draws_fields_takes_no_weight_by_measure(job, settings, dataset):
    def written(models):
        return job([A], files={"tree.xml": tree({"X": models})}, **settings)

    def mean(path):
        with h5py.File(run_quickly(path, path.parent)) as file:
            return file[dataset][:]

    path = written({A: {"": 0.5, "PGA": 1}, B: 0.5})
    assert severities(path, "imt-weights-incomplete") == []
    assert severities(path, "sampled-weights") == ["warning"]
    np.testing.assert_allclose(mean(written(AT_PGA)), mean(written({A: 0.5, B: 0.5})), rtol=1e-6)


def test_a_set_that_is_not_collapsed_beside_one_that_is_keeps_only_its_last_branch(job):
    def hazard(second):
        files = {"tree.xml": tree({"X": PLAIN, "Y": second})}
        path = job(
            [A], source={"X": point(), "Y": point("q")}, files=files, collapse_gsim_logic_tree="s0"
        )
        with h5py.File(run_quickly(path, path.parent)) as file:
            curves = file["hcurves-rlzs"][0, :, 0, 1]
        return severities(path, "collapsed-set"), curves

    found, curves = hazard(PLAIN)
    sound, with_the_last = hazard([B])
    assert (found, sound) == (["error"], [])
    assert curves == pytest.approx(with_the_last, rel=1e-6)


@pytest.mark.parametrize(
    ("group", "chances"),
    [
        (CLUSTER, ["0 1"]),
        ('src_interdep="mutex" srcs_weights="0.5 0.5"', ["0.999 0.001"] * 2),
        ("", ["0.999 0.001"] * 2),
    ],
)
def test_the_engines_conditional_spectrum_is_right_for_independent_sources_alone(
    job, tmp_path, group, chances
):
    """At its own period it has to be the uniform hazard spectrum."""
    path = with_a_spectrum(job, group, chances)
    with h5py.File(run_quickly(path, tmp_path)) as file:
        conditional, uniform = (
            file["cs-stats/array"][0, 0, 0, 1, 0],
            file["hmaps-stats"][0, 0, 1, 0],
        )
    assert (conditional == pytest.approx(uniform, rel=0.03)) == (not group)
    assert severities(path, "conditional-spectrum-wrong") == ["error"] * bool(group)


@pytest.mark.parametrize(("count", "is_wrong"), [(3, True), (30, False)])
def test_a_conditional_spectrum_is_held_against_the_hazard(job, tmp_path, count, is_wrong):
    """The engine divides by the rate that it interpolated, so coarse levels put it off."""
    levels = f'{{"SA(0.2)": logscale(0.001, 5, {count}), "SA(1.0)": logscale(0.001, 5, {count})}}'
    path = job([A], **SPECTRUM | {LEVELS: levels})
    with results.open_job(run_quickly(path, tmp_path)) as finished:
        codes = [each.code for each in of_finished_job(finished)]
    assert codes.count("conditional-spectrum-wrong") == is_wrong and "rule-failed" not in codes


def test_the_conditional_spectrum_of_a_usgs_job_without_a_cluster_in_range(tmp_path):
    path = write_tiny_job(tiny_model.write(tmp_path / "model"), tmp_path / "job", imts=["SA(1.0)"])
    for clusters in path.parent.glob("clusters_*.xml"):
        clusters.write_text(clusters.read_text().replace('lat="3', 'lat="5'))
    recipe = "".join(f"{key} = {SPECTRUM[key]}\n" for key in list(SPECTRUM)[:3])
    path.write_text(path.read_text() + recipe)
    with h5py.File(run_quickly(path, tmp_path)) as file:
        conditional, uniform = (
            file["cs-stats/array"][0, 1, 0, 0, 0],
            file["hmaps-stats"][0, 0, 0, 1],
        )
    assert 0 < conditional < np.inf
    is_wrong = abs(conditional / uniform - 1) > 0.1
    assert severities(path, "conditional-spectrum-wrong") == ["error"] * int(is_wrong)
