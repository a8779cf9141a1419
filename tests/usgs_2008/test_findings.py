"""What `check` and `report` say of a written job, and of clusters in any job."""

import re
import shutil

import numpy as np
import pytest
from scipy import stats

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.finished import of_finished_job
from oq_ena_gsims.cli import main
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.results.datastore import open_job
from oq_ena_gsims.usgs_2008 import source_ids

from ..jobs import POINT_SOURCE, run_quickly, write_job
from ..report.reading import assert_for_a_reader, summary_of, text_of
from ..support import oq_ena, refusal
from . import tiny_model as tiny
from .conftest import write_tiny_job
from .test_trees import OLD_TREES

STATED = {"usgs-edition", "usgs-summed-branches", "usgs-magnitudes"}
HERE = "sites = -90.0 35.0"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def checked(job):
    return check_job(job, rehearse=False, information=True)


def grave(found):
    return list(found[found["severity"] != "information"]["code"])


@pytest.fixture
def job(clone, tmp_path):
    return write_tiny_job(clone, tmp_path / "job", imts=["PGA", "SA(0.3)"])


@pytest.mark.parametrize(
    ("choices", "is_usgs"),
    [
        ({}, True),
        ({"site": "hard_rock"}, True),
        ({"relations": 2002, "vs30": 300}, False),
        ({"vs30": 300, "spectrum": "extended"}, False),
    ],
)
def test_a_written_job_gets_no_error_and_no_advice_to_change_it(clone, tmp_path, choices, is_usgs):
    found = checked(write_tiny_job(clone, tmp_path / "job", **choices))
    assert grave(found) == []
    assert set(found["code"]) > STATED | {"distance-range"}
    assert ("no-usgs-product" in set(found["code"])) != is_usgs
    assert not found["remedy"].str.contains("Lower").any()


@pytest.mark.parametrize("sites", ["-90.0 35.001", "-87.65 41.85", "-90 35, -90.5 35"])
def test_check_finds_a_moved_site_in_a_job_with_no_other_trace_of_its_origin(job, sites):
    text = re.sub(r"(?m)^(#|description).*\n", "", job.read_text())
    job = job.with_name("mine.ini")
    job.write_text(text.replace(HERE, f"sites = {sites}"))
    found = checked(job)
    assert grave(found) == ["usgs-site-moved"]
    assert found["severity"][0] == "error"
    assert f"Set {HERE}," in found["remedy"][0]


def test_check_finds_a_site_that_a_file_moves(job):
    edit(job, HERE, "sites_csv = sites.csv")
    job.with_name("sites.csv").write_text("lon,lat\n-90,35\n")
    assert grave(checked(job)) == []
    job.with_name("sites.csv").write_text("lon,lat\n-90,35.1\n")
    assert "11.1 km away" in checked(job)["problem"][0]


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("job.ini", "truncation_level = 3", "truncation_level = 4", "truncation_level"),
        ("job.ini", "distance = 1000", "distance = 300", "maximum_distance"),
        ("gsim_logic_tree.xml", "stress_bars = 200", "stress_bars = 250", "trees are not those"),
    ],
)
def test_an_edited_job_is_no_usgs_product(job, file, old, new, words):
    edit(job.with_name(file), old, new)
    [problem] = checked(job).query("code == 'no-usgs-product'")["problem"]
    assert words in problem


def test_a_job_of_0_3_0_is_the_usgss_until_its_correction_is_taken_out(job):
    shutil.copy(OLD_TREES / "bc.xml", job.with_name("gsim_logic_tree.xml"))
    found = checked(job)
    assert grave(found) == [] and "no-usgs-product" not in set(found["code"])
    edit(job.with_name("gsim_logic_tree.xml"), "0.6302", "1.0")
    assert grave(checked(job)) == ["known-error"] * 3


def test_the_report_of_the_latest_job_needs_only_its_datastore(clone, tmp_path, monkeypatch):
    job = write_tiny_job(clone, tmp_path / "job", imts=["PGA"])
    shutil.copy(OLD_TREES / "bc.xml", job.with_name("gsim_logic_tree.xml"))  # as 0.3.0 wrote it
    finished = run_quickly(job, tmp_path, sites="-90.2 35")
    shutil.rmtree(job.parent)
    finished.rename(finished.with_name("calc_10.hdf5"))
    for name in ("calc_9.hdf5", "calc_11_tmp.hdf5"):
        finished.with_name(name).touch()
    monkeypatch.setenv("OQ_DATADIR", str(finished.parent))
    monkeypatch.chdir(tmp_path)

    notes = oq_ena("report", "-1", "--output", "page.html", "--return-period", 10_000)
    assert set(re.findall(r"\[([\w-]+)\]", notes)) == STATED | {
        "usgs-site-moved",
        "tree-file-lost",
        "not-given",
        "hazard-extrapolated",
    }
    first, page = summary_of(tmp_path / "page.html"), text_of(tmp_path / "page.html")
    for words in (
        "superseded it for design",
        "fractiles leave those branches out",
        "are mbLg",
        "Error. ",
    ):
        assert words in first
    assert "The background sources were written for the site at -90.0, 35.0" in page
    assert_for_a_reader(tmp_path / "page.html")
    assert page.count("The ready tree east-2008-") == 3
    assert "user's own" not in page

    assert "calc_9.hdf5 is" in refusal("plot", "uhs", "--output", "uhs.png", "-2")
    assert "No such option" in oq_ena("report", "1", "--outptu", "x.html", status=2)


def test_every_command_on_a_finished_job_takes_a_negative_number(tmp_path, monkeypatch):
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path))
    commands = [([name], each) for name, each in main.commands.items()]
    commands += [(["plot", name], each) for name, each in main.commands["plot"].commands.items()]
    on_jobs = [words for words, each in commands if "datastore" in (p.name for p in each.params)]
    assert len(on_jobs) >= 4
    for words in on_jobs:
        assert "no job -12" in refusal(*words, "-12", "--output", tmp_path / "out.png")


def test_the_ceiling_against_a_closed_form(tmp_path):
    """One rupture, under the ID of a USGS background, so the motion at a rate is a quantile."""
    name, rate = source_ids.background_id("ab87", -90.0, 35.1), 0.01
    tree, imts = lt.toro_total(site="bc").for_region("X"), ["PGA", "SA(0.2)", "SA(1.0)"]
    job = write_job(
        tmp_path,
        {"X": POINT_SOURCE.replace('id="s"', f'id="{name}"')},
        [tree],
        sites="-90 35.1",
        truncation_level=3,
        intensity_measure_types_and_levels={x: np.geomspace(0.05, 19, 90).tolist() for x in imts},
    )
    y = ground_motions(tree.branches[0].gsim(), imts, mag=6.5, rjb=0.1 / tiny.KM)
    rates, top = np.array([1 / 150, 1 / 2475]), np.log([3, 6, 1e9] / y.median) / y.sigma
    free = stats.truncnorm.isf(rates / rate, -3, 3)
    held = stats.truncnorm.isf(rates / rate, -3, np.minimum(top, 3)[:, None])
    expected = np.expm1(y.sigma[:, None] * (free - held))
    assert (expected > 0.03).tolist() == [[False, True], [False, True], [False, False]]

    def found(path):
        with open_job(path) as finished:
            every = of_finished_job(finished, return_periods=[150, 2475])
        return [each for each in every if each.code == "usgs-ceiling"]

    [finding] = found(run_quickly(job, tmp_path))
    excess = [float(x) / 100 for x in re.findall(r"by ([\d.]+)%", finding.problem)]
    assert excess == pytest.approx(expected[:2, 1], abs=0.002)
    assert re.search(r"at 2,475 years, PGA by [\d.]+%, SA\(0.2\) by [\d.]+%\.$", finding.problem)
    assert "150 years" not in finding.problem
    [finding] = found(run_quickly(job, tmp_path, sites="-90 35.1, -90 35", max_sites_disagg="1"))
    assert "cannot be measured" in finding.problem
