"""Child jobs, files beside a datastore, and other ordinary datastores that are easy to misread."""

import shutil
import warnings

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import results
from oq_ena_gsims.results.datastore import open_job

from .. import jobs
from ..support import RELEASE
from . import small
from .small import FAR, NEAR, SMALL, TORO, one, toro

PGA = {"intensity_measure_types_and_levels": small.levels(imts=["PGA"]), "use_rates": "true"}
BINS = {"mag_bin_width": "1", "distance_bin_width": "50", "coordinate_bin_width": "90"}
BINS |= {"num_epsilon_bins": "2", "calculation_mode": "disaggregation"}


def child(folder, parent, regions, **settings):
    job = small.write(folder, regions, **PGA | settings)
    return jobs.run_quickly(job, folder, hazard_calculation_id=str(parent))


def true_motion(poe):
    def rate(y):
        return sum(w * small.rate(y, "PGA", [NEAR], branch=i) for i, w in small.WEIGHTS.items())

    return small.motion(-50 / np.log1p(-poe), rate)


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """Jobs 1 to 3, each started from the one before. Then job 4, and its disaggregation."""
    folder, regions = tmp_path_factory.mktemp("chain"), {"A": (toro(), [NEAR])}
    return (
        small.run(folder, regions, calculation_mode="preclassical", **PGA),
        child(folder, 1, regions, poes=0.02),
        child(folder, 2, regions, poes="0.1 0.005", truncation_level=1),  # which is ignored
        small.run(folder, regions, poes=0.02, **PGA),
        child(folder, 4, regions, poes=0.001, **BINS),
    )


@pytest.fixture(scope="module")
def strangers(tmp_path_factory):
    """Other jobs 1, 2 and 4, with the same site and sources, and other ground-motion models."""
    folder, regions = tmp_path_factory.mktemp("other"), {"A": (toro(region="gulf"), [NEAR])}
    first = small.run(folder, regions, calculation_mode="preclassical", **PGA)
    second = child(folder, 1, regions, poes=0.02)
    return first, second, small.run(folder, regions, **PGA).rename(folder / "calc_4.hdf5")


def together(folder, *paths):
    return [shutil.copy(path, folder) for path in paths][-1]


@pytest.mark.filterwarnings("ignore:.*ignored its own truncation_level")
def test_a_child_has_its_own_probabilities_and_its_parents_hazard(chain):
    for path, poes in ((chain[2], [0.1, 0.005]), (chain[4], [0.001])):
        expected = [true_motion(poe) for poe in poes]
        assert list(results.uniform_hazard(path)["poe"]) == poes
        for read in (results.uniform_hazard, results.controlling_earthquakes):
            assert_allclose(read(path)["level"], expected, rtol=0.01)
        assert set(results.fractiles(path)["rule"]) == {"toro-epsilon"}
    assert set(results.disaggregation(chain[4])["distance"]) == {25}
    with open_job(chain[2]) as job:
        assert [(x.path.name, x.mode) for x in job.parents] == [
            ("calc_2.hdf5", "classical"),
            ("calc_1.hdf5", "preclassical"),
        ]
        assert job.settings.truncation_level == 3
        assert "ignored its own truncation_level" in job.notes[0]
    with open_job(chain[4]) as job:
        assert not job.notes


def test_a_job_that_was_given_anothers_hazard_is_told_of_multi(chain, tmp_path):
    """As the second of `oq engine --run a/job.ini b/job.ini` is."""

    def second(sources, **settings):
        job = small.write(tmp_path, {"A": (toro(), sources)}, **PGA | settings)
        return jobs.run_quickly(job, chain[3].parents[1], hazard_calculation_id="4")

    with pytest.raises(ValueError, match=r"does not hold its own hazard.* other sites.*--multi"):
        results.uniform_hazard(second([NEAR], sites="-90 35.03"))
    ignored = "its own reference_vs30_value and source_model_logic_tree_file and .*--multi"
    with pytest.warns(results.HazardNote, match=ignored):
        results.uniform_hazard(second([FAR], reference_vs30_value=300))


@pytest.mark.parametrize("number", [2, 4])
def test_another_job_of_the_parents_number_is_refused(number, chain, strangers, tmp_path):
    path = together(tmp_path, *strangers, chain[number])
    with pytest.raises(ValueError, match=r"calc_[24]\.hdf5 is not the parent"):
        results.uniform_hazard(path)


def test_another_preclassical_job_is_refused_by_the_ruptures(chain, strangers, tmp_path):
    path = together(tmp_path, chain[0], strangers[1])
    for read in (results.sensitivity, results.disaggregation):
        with pytest.raises(ValueError, match="not the parent"):
            read(path)


def test_the_parent_is_found_in_the_data_folder_past_a_stranger(
    chain, strangers, tmp_path, monkeypatch
):
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path / "none"))
    path = together(tmp_path, chain[2])
    with pytest.raises(ValueError, match=r"started from calc_2\.hdf5"):
        results.uniform_hazard(path)
    together(tmp_path, *strangers)
    monkeypatch.setenv("OQ_DATADIR", str(chain[0].parent))
    assert results.uniform_hazard(path)["level"][0] == pytest.approx(true_motion(0.1), rel=0.01)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    regions = {"A": (toro(), [NEAR])}
    folder = tmp_path_factory.mktemp("plain")
    return small.run(folder, regions, sites="-90 35, -90 35.3, -91 35", **PGA)


def test_a_folder_of_the_same_name_and_an_open_file_change_nothing(plain, tmp_path):
    expected = results.sensitivity(plain)
    path = shutil.copy(plain, tmp_path / "dam.hdf5")
    (tmp_path / "dam").mkdir()
    for name in ("calc_1.hdf5", "1.hdf5"):
        shutil.copy(plain, tmp_path / "dam" / name)
    (tmp_path / "dam" / "2.hdf5").write_text("notes")
    for mode in ("r", "r+"):
        with h5py.File(path, mode) as file:
            assert results.sensitivity(path).equals(expected)
            assert len(file["weights"]) == 4  # it is still open


def test_rates_that_tasks_left_in_a_folder_are_read(plain, tmp_path):
    path = shutil.copy(plain, tmp_path / "big.hdf5")
    (tmp_path / "big").mkdir()
    with h5py.File(path, "r+") as file, h5py.File(tmp_path / "big" / "7.hdf5", "w") as part:
        file.copy("_rates", part)
        file["_rates/rate"][:] = 0
    assert results.sensitivity(path).equals(results.sensitivity(plain))


def test_two_jobs_are_compared_by_place(plain, tmp_path):
    (tmp_path / "s.csv").write_text("lon,lat\n-92,34\n-90,35.3\n-93,35\n-90,35\n")
    regions = {"A": (toro(), [(*NEAR[:2], 2 * NEAR[2])])}
    settings = {"sites": None, "sites_csv": "s.csv", "investigation_time": 1, "poes": None}
    table = results.compare(
        plain, small.run(tmp_path, regions, use_rates="true", **settings), [1000]
    )
    table = table.set_index(table["lat"].round(1))
    assert sorted(table.index) == [35, 35.3] and set(table["imt"]) == {"PGA"}
    assert (table["site"] != table["site_b"]).any()
    # Twice the rate gives at 1,000 years what was the motion at 2,000.
    expected = true_motion(-np.expm1(-50 / 2000)) / true_motion(-np.expm1(-50 / 1000))
    assert table["ratio"][35] == pytest.approx(expected, rel=0.005)
    elsewhere = small.run(tmp_path, regions, sites="-90.001 35")
    with pytest.raises(ValueError, match="no site at the same place"):
        results.compare(plain, elsewhere)


def test_rates_are_numbered_as_the_engine_that_wrote_them_did(tmp_path):
    """The file is rewritten as engine 3.23 would have it: branches in the order of their text."""
    path = small.run(tmp_path, {"A": (toro((3, 1, 4, 2)), [NEAR])}, **PGA)
    expected = results.sensitivity(path)
    with h5py.File(path, "r+") as file:
        is_old = file.attrs["engine_version"] < "3.25"
        numbers = np.array([1, 3, 0, 2] if is_old else [2, 0, 3, 1])
        file["_rates/gid"][:] = numbers[file["_rates/gid"][:]]
    with pytest.raises(ValueError, match="do not add up"):
        results.sensitivity(path)
    with h5py.File(path, "r+") as file:
        file.attrs["engine_version"] = "3.25.1" if is_old else "3.23.5"
    assert results.sensitivity(path).equals(expected)
    with h5py.File(path, "r+") as file:
        file["_rates/gid"][0] = 9
    with pytest.raises(ValueError, match=r"Read it with engine 3\.2\d\.\d, which wrote it"):
        results.sensitivity(path)


def test_a_magnitude_at_the_edge_of_a_table_is_inside_it(tmp_path):
    with h5py.File(tmp_path / "t.hdf5", "w") as file:
        file["Mw"], file["Distances"] = [4.6, 8.0], np.tile([[[1.0]], [[500.0]]], 2)
        file["Distances"].attrs["metric"] = "rrup"
        for group, value in (("IMLs", 0.1), ("Total", 0.6)):
            file[f"{group}/PGA"] = np.full((2, 1, 2), value)
            file[f"{group}/SA"], file[f"{group}/T"] = np.full((2, 2, 2), value), [0.1, 1.0]
    regions = {"A": (one("GMPETable", gmpe_table=str(tmp_path / "t.hdf5")), [(35.1, 4.6, 0.01)])}
    path = small.run(tmp_path, regions, horiz_comp_to_geom_mean="true", **PGA)
    table = results.outside_ranges(path)
    assert list(table["share"]) == [1, 1] and not table["outside"].any()


def test_intensity_is_not_taken_as_a_logarithm(tmp_path):
    regions = {"A": (one("AllenEtAl2012"), [NEAR, FAR])}
    levels = {"intensity_measure_types_and_levels": str({"MMI": np.arange(3, 10, 0.25).tolist()})}
    path = small.run(tmp_path, regions, **levels)
    [level] = results.controlling_earthquakes(path, [2475])["level"]
    [rate] = results.exceedance_rates(path, {"MMI": level})["annual_rate"]
    assert rate == pytest.approx(1 / 2475, rel=0.02)


def test_a_site_with_no_hazard_and_one_with_certain_hazard_are_read_quietly(tmp_path):
    regions = {"A": (toro(), [(*SMALL[:2], 50)])}
    for site, first in (("-90 20", 0), ("-90 35", 1)):
        if not first and RELEASE == (3, 24):  # which stops on such a job
            continue
        path = small.run(tmp_path, regions, sites=site, **PGA)
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            assert results.hazard_curves(path)["poe"][0] == first
            assert results.fractiles(path)["poe"][0] == first
            assert results.controlling_earthquakes(path)["mag"].notna().all() == first
            assert results.sensitivity(path)["level"].notna().all() == first


def test_an_average_that_the_engine_stores_without_weights_is_named(plain, tmp_path):
    path = shutil.copy(plain, tmp_path)
    with h5py.File(path, "r+") as file:
        branches = file["full_lt/gsim_lt"][:]
        branches["uncertainty"][0] = f"[AvgPoeGMPE.b1.{TORO}]"
        file["full_lt/gsim_lt"][:] = branches
    with pytest.raises(ValueError, match="AvgPoeGMPE, which the engine stores without its weights"):
        results.fractiles(path)
