"""What some rules say that the engine does, it does."""

import h5py
import numpy as np
import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.check import check_job

from ..check.inputs import point, tree
from ..jobs import run_quickly
from .cases_design import CLUSTER, with_a_spectrum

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
    assert severities(path, "conditional-spectrum-dependent") == ["error"] * bool(group)
