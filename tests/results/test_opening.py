"""The ways to name a job, the arguments that every table takes, and what an open job keeps."""

import inspect
import shutil
import sqlite3
import warnings
from collections import Counter
from contextlib import closing

import h5py
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from oq_ena_gsims import results
from oq_ena_gsims.ena.toro_1997 import ENA_ToroEtAl1997
from oq_ena_gsims.report import write_report
from oq_ena_gsims.results.datastore import NotRun, jobs_in

from .. import jobs
from . import small
from .small import FAR, NEAR, toro

REGIONS = {"A": (toro(), [NEAR, FAR])}
SETTINGS = {"sites": "-90 35, -90 35.3", "poes": "0.02 0.1 0.02"}
SETTINGS |= {"intensity_measure_types_and_levels": small.levels(1e-3, 10, 30)}
#: Each function of one job, with the arguments that it needs beside that.
TABLES = {
    name: {"exceedance_rates": [0.1], "design_motions": [475]}.get(name, [])
    for name in results.__all__
    if name.islower() and name not in ("open_job", "datastore_path", "compare")
    if "design." not in getattr(results, name).__module__
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder of jobs. `dam` is job 1, and `weir` has not been run."""
    folder = tmp_path_factory.mktemp("jobs")
    jobs.run_quickly(small.write(folder / "dam", REGIONS, **SETTINGS), folder)
    small.write(folder / "weir", REGIONS)
    return folder


@pytest.fixture
def path(folder, monkeypatch):
    monkeypatch.setenv("OQ_DATADIR", str(folder / "data"))
    return folder / "data" / "calc_1.hdf5"


def test_a_job_has_many_names(folder, path):
    for name in (1, "1", np.int64(1), -1, path, str(path), folder / "dam", folder / "dam/job.ini"):
        with warnings.catch_warnings(action="error"), results.open_job(name) as job:
            assert job.path == path == results.datastore_path(job)
    assert jobs_in([folder, 1]) == [folder / "dam/job.ini", folder / "weir/job.ini", 1]
    for name, error, words in [
        (-2, ValueError, "no job -2"),
        (1.0, TypeError, "not a float"),
        (folder, ValueError, "holds 2 jobs"),
        (folder / "weir", NotRun, "has no finished run"),
    ]:
        with pytest.raises(error, match=words):
            results.open_job(name)


def test_a_jobs_file_means_its_latest_run_that_finished(folder, path):
    second = shutil.copy(path, path.with_name("calc_2.hdf5"))
    row = "id, description, user_name, calculation_mode, status, ds_calc_dir"
    try:
        with closing(sqlite3.connect(path.with_name("db.sqlite3"), isolation_level=None)) as db:
            for status, latest in (("executing", path), ("failed", path), ("complete", second)):
                values = status, str(second.with_suffix(""))
                db.execute(f"REPLACE INTO job ({row}) VALUES (2, '', '', '', ?, ?)", values)
                assert results.datastore_path(folder / "dam") == latest
    finally:
        second.unlink()
    assert results.datastore_path(folder / "dam") == path


@pytest.mark.parametrize("name", ["job.ini", "source_model.xml", "tree.xml"])
def test_a_file_that_has_changed_since_is_named(name, folder, path):
    file = folder / "dam" / name
    file.write_text((text := file.read_text()).replace("0", "1", 1) + "\n")
    try:
        with pytest.warns(results.HazardNote, match=f"have changed since .*{name}") as notes:
            results.uniform_hazard(folder / "dam")
        assert notes[0].filename == __file__
    finally:
        file.write_text(text)
    with results.open_job(folder / "dam") as job:
        assert not job.notes  # it is newer than the run, but holds the same


@pytest.mark.parametrize("kept", [-100, 50_000, 30, 0])
def test_a_cut_datastore_is_refused_and_so_is_its_child(kept, path, tmp_path, monkeypatch):
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path))
    (tmp_path / path.name).write_bytes(path.read_bytes()[:kept])
    with h5py.File(shutil.copy(path, tmp_path / "calc_2.hdf5"), "r+") as file:
        file["oqparam"][()] = file["oqparam"][()].replace(b"{", b'{"hazard_calculation_id": 1,', 1)
    for number in (1, 2):
        with pytest.raises(ValueError, match=r"calc_1\.hdf5 is cut short"):
            results.uniform_hazard(number)


@pytest.mark.parametrize("name", TABLES)
def test_every_table_takes_the_same_arguments(name, path):
    function, needed = getattr(results, name), TABLES[name]
    takes = inspect.signature(function).parameters
    job = results.open_job(path)
    whole = function(job, *needed)
    assert not whole.duplicated().any()  # though the job lists a probability twice
    choice, rows = {"sites": 1}, whole["site"] == 1
    if "imt" in whole:
        assert dict(zip(whole["imt"], whole["period"], strict=True)) == small.IMTS | {"PGA": 0}
        choice, rows = choice | {"imts": "5Hz"}, rows & (whole["imt"] == "SA(0.2)")
    if "return_period" in whole and name != "design_motions":
        choice["return_periods"] = -50 / np.log(1 - 0.02)
        rows &= whole["return_period"] > 2000
    assert rows.any() and ("job" in takes or name == "design_motions")
    assert_frame_equal(function(1, *needed, **choice), whole[rows].reset_index(drop=True))
    with pytest.raises(TypeError, match="imt"):
        function(job, *needed, imt="PGA")

    expected = whole.copy()
    for column in whole.select_dtypes("number"):
        whole.loc[:, column] = 0
    assert_frame_equal(function(job, *needed), expected)
    assert job.is_open
    job.close()


def test_return_periods_in_the_place_of_sites_are_told_their_keyword(path):
    with pytest.raises(ValueError, match=r"uniform_hazard\(job, return_periods=\[2475\]\)"):
        results.uniform_hazard(path, [2475])
    with pytest.raises(TypeError, match="both job and its former name, path"):
        results.uniform_hazard(job=path, path=path)
    table = results.compare(path, 1, 2475, sites=1, imts=1.0)
    assert table[["site", "period", "ratio"]].to_numpy().tolist() == [[1, 1, 1]]


def test_several_jobs_curves_stay_apart_and_only_curves_are_taken(path):
    curves = results.hazard_curves(path, imts="PGA")
    expected = list(results.uniform_hazard(path, return_periods=2475, imts="PGA")["level"])
    yearly = curves.assign(years=1, poe=-np.expm1(np.log1p(-curves["poe"]) / 50))
    found = results.design_motions(pd.concat([curves, yearly]).assign(site=0), 2475)
    assert list(found["level"]) == pytest.approx(2 * expected, rel=1e-3)
    named = pd.concat([curves.assign(job="a"), curves.assign(job="b")])
    assert list(results.design_motions(named, 2475)["level"]) == pytest.approx(2 * expected)
    for table, words in (
        (named.drop(columns="job"), "cannot be told apart"),
        (pd.concat([curves, curves.assign(level=2 * curves["level"])]), "cannot be told apart"),
        (results.uniform_hazard(path), "not hazard curves"),
    ):
        with pytest.raises(ValueError, match=words):
            results.design_motions(table, 2475)


def test_what_is_taken_from_another_table_means_what_it_says(path):
    with results.open_job(path) as job:
        motions = results.uniform_hazard(job, sites=0, return_periods=2475)
        rates = results.exceedance_rates(job, motions.set_index("imt")["level"], sites=0)
        assert list(1 / rates["annual_rate"]) == pytest.approx([2475] * 3, rel=0.05)
        assert job.chosen_imts(["4.96Hz", 1]) == ["SA(0.2)", "SA(1.0)"]
        with pytest.raises(ValueError, match="sites is empty"):
            results.hazard_curves(job, motions.query("level > 99")["site"])
        with pytest.raises(TypeError, match="True or False"):
            results.sensitivity(job, by_relation="False")
        with pytest.warns(results.HazardNote, match="beyond the job's levels"):
            results.source_shares(job, 2)
    with pytest.raises(ValueError, match="has been closed"):
        job.sites()


def test_motions_beyond_a_simulated_catalogue_are_noted(tmp_path):
    settings = {"calculation_mode": "event_based", "hazard_curves_from_gmfs": "true"}
    regions = {"A": (small.one(), [NEAR])}
    path = small.run(tmp_path, regions, ses_per_logic_tree_path=100, **settings)
    assert not results.uniform_hazard(path, return_periods=475).attrs["notes"]
    with pytest.warns(results.HazardNote, match="5,000 years of simulated"):
        results.uniform_hazard(path, return_periods=2475)


@pytest.mark.filterwarnings("ignore::oq_ena_gsims.results.HazardNote")
def test_a_report_evaluates_each_branch_on_each_rupture_once(path, tmp_path, monkeypatch):
    counts, compute = Counter(), ENA_ToroEtAl1997.compute

    def counting(self, ctx, *arguments):
        if "grp_id" in ctx.dtype.names and ctx["occurrence_rate"].any():  # and not a rule's trial
            rows = pd.DataFrame({name: ctx[name] for name in ("sids", "mag")})
            model = self.options["branch"], self.options["epsilon"]
            counts.update((model, *row) for row in rows.itertuples(index=False))
        return compute(self, ctx, *arguments)

    monkeypatch.setattr(ENA_ToroEtAl1997, "compute", counting)
    with results.open_job(path) as job:
        write_report(job, tmp_path / "report.html", sites=[0])
        results.exceedance_rates(job, {"PGA": 0.123}, 0)
        results.conditional_spectrum(job, imt="PGA", return_periods=2475, sites=0)
        assert set(results.fractiles(job, sites=0)["rule"]) == {"toro-epsilon"}
    # Each of the three fractiles is a model of its own: Toro at that epsilon.
    assert len({model for model, *_ in counts}) == 4 + 3
    assert len(counts) == 7 * 2 and set(counts.values()) == {1}


def test_an_unknown_engines_datastore_is_read_only_where_the_sums_confirm_it(path, tmp_path):
    copy = shutil.copy(path, tmp_path)
    with h5py.File(copy, "r+") as file:
        is_old = file.attrs["engine_version"] < "3.25"
        file.attrs["engine_version"] = "3.20.0" if is_old else "3.99.0"
    assert_frame_equal(results.sensitivity(copy), results.sensitivity(path))
    with h5py.File(copy, "r+") as file:  # the middle two have one weight, so the mean stays
        file["_rates/gid"][:] = np.array([0, 2, 1, 3])[file["_rates/gid"][:]]
    assert_frame_equal(results.uniform_hazard(copy), results.uniform_hazard(path))
    with pytest.raises(ValueError, match="ruptures do not give the rates of each branch"):
        results.sensitivity(copy)
    with h5py.File(copy, "r+") as file:
        del file["rup"]
    with pytest.raises(ValueError, match="read only where our sums confirm it"):
        results.sensitivity(copy)
    with h5py.File(copy, "r+") as file:
        file["hcurves-stats"][:] = file["hcurves-stats"][:][:, :, ::-1]
    with pytest.raises(ValueError, match=r"do not add up .* cause is not known"):
        results.hazard_curves(copy)
