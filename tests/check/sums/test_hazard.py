"""The engine's mean, its weights and its disaggregation, against its ruptures and the trees."""

import re

import h5py
import numpy as np
import pytest

from ...support import RELEASE
from ..inputs import point, tree
from .pieces import (
    CAMPBELL,
    CURVES,
    LEVELS,
    TORO,
    branch_set,
    cluster,
    design_motion,
    files,
    group,
    listed_ruptures,
    rates_of_earthquakes,
    run,
    sums,
)

TWO_MEASURES = {"intensity_measure_types_and_levels": {"PGA": LEVELS, "SA(1.0)": LEVELS}}
LABELLED = {
    "site_labels": {"Upland": 1},
    "site_model_file": "sites.csv",
    "sites": None,
    "reference_vs30_value": None,
}
#: Two sites that are mirror images about the sources.
LABELS = {"sites.csv": "lon,lat,vs30,ilabel\n-90.2,35,2000,0\n-89.8,35,2000,1\n"}
with_labels = pytest.mark.skipif(RELEASE < (3, 24), reason="site_labels came with engine 3.24")


def weighted(imt):
    return {CAMPBELL: {"": 0.5, imt: 1}, "ENA_FrankelEtAl1996": {"": 0.5, imt: 0}}


@with_labels
def test_a_cluster_that_one_label_gets_twice(job):
    written = files({"a": group(point()) + cluster("c", "d")}) | LABELS
    written["tree.xml"] = tree({"X": [CAMPBELL]}, {"X": [CAMPBELL]})
    datastore = run(job([CAMPBELL], files=written, **CURVES | LABELLED))
    first, second = rates_of_earthquakes(datastore)[:, 0]
    found = sums(datastore)
    if RELEASE == (3, 24):  # which ignores the labels' trees
        assert "whatever its label" in found.pop("engine-error").problem
    assert list(found) == ["mean-differs"] * bool(abs(first / second - 1) > 0.01)
    for each in found.values():
        assert re.search(r"the sources c and d .* label \w+ of site_labels", each.problem)


def test_the_quick_mean_with_weights_by_intensity_measure(job):
    path = job(weighted("SA(1.0)"), **CURVES | TWO_MEASURES | {"individual_rlzs": None})
    right = run(path)
    assert not sums(right)
    try:
        quick = run(path, use_rates="true")
    except RuntimeError as error:
        assert "cannot be used with imtWeight" in str(error)
        with h5py.File(run(path, individual_rlzs="true")) as file:
            first = file["hcurves-rlzs"][0, 0]
        with h5py.File(right, "r+") as file:  # what engine 3.26 gives
            file["hcurves-stats"][0, 0] = first
        quick, words = right, "mean takes the weights of SA(1.0) at PGA"
    else:
        with h5py.File(right) as a, h5py.File(quick) as b:
            if np.allclose(a["hmaps-stats"][:], b["hmaps-stats"][:], rtol=0.02):
                assert not sums(quick)
                return
        words = "The quick mean of use_rates takes the weights of SA(1.0) at PGA"
    assert words in sums(quick)["mean-differs"].problem


def test_weights_against_the_tree_as_it_is_written(job):
    """The engine reads `SA(1.00)` as the job's `SA(1.0)`. It counts a missing weight as 1."""
    settings = CURVES | {"intensity_measure_types_and_levels": {"SA(1.0)": LEVELS}}
    right = run(
        job({CAMPBELL: {"": 0.9, "SA(1.00)": 0.9}, TORO: {"": 0.1, "SA(1.00)": 0.1}}, **settings)
    )
    assert not sums(right)
    wrong = run(job({CAMPBELL: {"": 0.9, "SA(1.0)": 0.9}, TORO: 0.1}, **settings))
    found = sums(wrong)["weights-differ"]
    assert (
        f"a weight of {0.9 / 1.9:.3g}, and the logic trees as written give it 0.9." in found.problem
    )
    assert f"is {design_motion(wrong):.3g} g, for {design_motion(right):.3g} g" in found.problem


PASSED_OVER = (
    branch_set("a", "bGRRelative", [0, 0.1, 0.2], applyToSources="p"),
    branch_set("b", "bGRRelative", [0.01], applyToSources="p", applyToBranches="a0"),
    branch_set("c", "bGRRelative", [0.02], applyToSources="p", applyToBranches="b0"),
    branch_set("m", "maxMagGRAbsolute", [7.25, 7.5], applyToSources="p"),
)


def test_a_branch_set_that_the_engine_passes_over(job):
    """The last set is for every path. The engine ends one path two sets before it."""
    datastore = run(job([CAMPBELL], files=files({"a": group(point())}, *PASSED_OVER), **CURVES))
    assert rates_of_earthquakes(datastore).shape == (1, 5)  # of the six that are written
    found = sums(datastore)
    assert "lacks the branch set m" in found["weights-differ"].problem
    assert "applyToBranches last" in found["source-rate"].remedy


DISAGGREGATION = CURVES | {
    "calculation_mode": "disaggregation",
    "mag_bin_width": 0.5,
    "distance_bin_width": 25,
    "coordinate_bin_width": 1,
    "num_epsilon_bins": 6,
    "disagg_outputs": "Mag_Dist_Eps Lon_Lat TRT",
}
SOURCES = group(
    point(), point("q", lon=-90.8, mags=(6, 7.5), a=4), listed_ruptures("n", [6], "0.999 0.001")
)
EXCLUSIVE = group(
    listed_ruptures("n", [6, 7], weights="0.5 0.5"), attributes='rup_interdep="mutex"'
)
#: The settings, the one code that they must give, and its words.
BINS = {
    "sound": ({}, None, ""),
    "sound, epsilon_star": (
        {"epsilon_star": "true", "rlz_index": 1, "num_rlzs_disagg": 1},
        None,
        "",
    ),
    "magnitudes end low": (
        {"disagg_bin_edges": {"mag": [5, 6, 6.5]}},
        "bins-sum",
        "above the edges of magnitude, 5 to 6.5 in disagg_bin_edges",
    ),
    "magnitudes start high": (
        {"disagg_bin_edges": {"mag": [6.5, 7, 8]}},
        "bins-misfiled",
        "bin of magnitude from 6.5 to 7",
    ),
    "distances start high": (
        {"disagg_bin_edges": {"dist": [40, 100, 200]}},
        "bins-misfiled",
        "outside the edges, 40 to 200 in disagg_bin_edges",
    ),
    "epsilon_star": (
        {"disagg_bin_edges": {"eps": [0.5, 1, 3]}, "epsilon_star": "true"},
        "bins-sum",
        "epsilon_star leaves it out",
    ),
    "some realizations": ({"num_rlzs_disagg": 2}, "bins-sum", "2 realizations of num_rlzs_disagg"),
    "exclusive": (
        {"files": files({"a": EXCLUSIVE})},
        "bins-sum",
        "exclusive earthquakes, of the source n.",
    ),
}


@pytest.mark.parametrize("name", BINS)
def test_the_engines_bins(job, name):
    settings, code, words = BINS[name]
    if name == "exclusive" and RELEASE < (3, 24):
        pytest.skip("engine 3.23 refuses to disaggregate them")
    models = {CAMPBELL: 0.4, TORO: 0.3, "ENA_FrankelEtAl1996": 0.3}
    models = models if name.startswith(("sound", "some")) else [CAMPBELL]
    settings = {"files": files({"a": SOURCES})} | DISAGGREGATION | settings
    found = sums(datastore := run(job(models, **settings)))
    assert list(found) == [code] * bool(code)
    assert all(words in each.problem for each in found.values())
    if code == "bins-sum":
        with h5py.File(datastore) as file:
            stored = file.get("disagg-stats", file["disagg-rlzs"])["TRT"][0, 0, 0, 0, 0]
        said = re.search(r"of ([\d.e-]+), and the hazard is ([\d.e-]+)\.", found[code].problem)
        assert float(said[1]) == pytest.approx(stored, rel=0.01)
        assert float(said[2]) == pytest.approx(CURVES["poes"], rel=0.1)  # which is interpolated
