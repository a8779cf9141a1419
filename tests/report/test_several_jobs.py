"""A folder of jobs, in the report and in figures, on point sources with a closed form."""

import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

from oq_ena_gsims import plots, results
from oq_ena_gsims.plots.hazard_panels import draw_spectra
from oq_ena_gsims.report import write_report

from .. import jobs
from ..results import small
from ..results.small import FAR, NEAR, one
from ..support import oq_ena, refusal
from .reading import (
    assert_for_a_reader,
    body_of,
    figures_of,
    labels_of,
    summary_of,
    table_of,
    text_of,
)

#: Each job's folder, with its site's latitude and the truncation of its motions.
SITES = {"Low": (34.6, 6), "Übersee <b>": (35.1, 6), "Middle": (34.9, 4)}
SOURCES = [NEAR, FAR]


def motion(name, imt="PGA", years=10_000):
    lat, truncation = SITES[name]
    return small.motion(years, lambda y: small.rate(y, imt, SOURCES, 0, lat, truncation))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With a job that was never run."""
    folder = tmp_path_factory.mktemp("list") / "dams"
    for name, (lat, truncation) in SITES.items():
        settings = {"sites": f"-90 {lat}", "truncation_level": truncation}
        settings["reference_vs30_value"] = 1829
        job = small.write(folder / name, {"A": (one(), SOURCES)}, **settings)
        shutil.move(jobs.run_quickly(job, folder.parent / name), job.with_name("calc_1.hdf5"))
    small.write(folder / "Unfinished", {"A": (one(), SOURCES)})
    return folder


@pytest.fixture(scope="module")
def written(folder):
    page = folder.with_name("dams.html")
    outputs = ["--output", page, "--xlsx", page.with_suffix(".xlsx"), "--csv", page.with_name("t")]
    flags = ["--annual-frequency", 1e-4, "--return-period", 2475, "--workers", 2]
    return page, oq_ena("report", folder, *outputs, *flags, "--design", "performance-based")


def test_it_opens_with_the_sites_ranked_and_mapped(written):
    page, _ = written
    table = table_of(page, "Table 1.")
    assert table.rows[0] == ["", "2,475 yr", "10⁻⁴ a year", "Performance-based (RG 1.208)"]
    assert [row[1] for row in table.rows[2:]] == ["Übersee <b>", "Middle", "Low"]
    for row in table.rows[2:]:
        common, rare = (motion(row[1], years=years) for years in (1e4, 1e5))
        assert float(row[6]) == pytest.approx(common, rel=0.01)
        assert float(row[9]) == pytest.approx(
            common * max(1, 0.6 * (rare / common) ** 0.8), rel=0.02
        )
    labels = labels_of(next(iter(figures_of(body_of(page)).values())))
    assert {"1", "2", "3", "90°W", "PGA at 10⁻⁴ a year (g)"} <= set(labels)
    assert any(re.fullmatch(r"\d+ km", each) for each in labels)
    assert "Confirm them in your own copy" in text_of(page)
    assert_for_a_reader(page)


def test_what_is_shared_is_given_once_and_what_differs_is_said(written):
    page, _ = written
    assert text_of(page).count("Seismological Research Letters 68") == 1
    [scatter] = table_of(page, "in brief").row("Scatter of the motion")
    assert re.fullmatch(r"At Übersee <b> and Low: .* 6 .*\. At Middle: .* 4 .*", scatter)
    settings = table_of(page, "settings that shape")
    assert settings.row("truncation_level (at Middle)")[0] == "4"
    assert settings.row("investigation_time")[0] == "50"


def test_a_job_that_has_not_finished_is_named(written):
    page, notes = written
    assert "Error. Unfinished is missing from this report" in summary_of(page)
    assert re.search(r"\[job-left-out\].*Unfinished.*has no finished run", notes)


def test_the_files_have_every_site_by_name(written):
    page, _ = written
    table = pd.read_csv(page.with_name("t") / "uniform_hazard.csv")
    rows = table.query("statistic == 'mean' and imt == 'SA(1.0)' and return_period == 10000")
    assert list(rows["site"]) == [0, 1, 2]
    expected = {name: motion(name, "SA(1.0)") for name in SITES}
    assert dict(zip(rows["name"], rows["level"], strict=True)) == pytest.approx(expected, rel=0.01)
    for file in page.with_name("t").iterdir():
        own = pd.read_csv(file)
        assert set(own["name"]) == (set() if "sensitivity" in file.name else set(SITES))
    assert (page.with_name("t") / "performance_based_spectrum.csv").exists()
    sheet = openpyxl.load_workbook(page.with_suffix(".xlsx"))["Site 3"]
    assert any("Low: by its ID" in str(row[0].value) for row in sheet.rows)


def test_sites_are_chosen_by_name_and_jobs_may_be_open(folder, tmp_path):
    with results.open_job(folder / "Low") as low:
        given = [low, folder / "Middle" / "job.ini"]
        write_report(given, page := tmp_path / "r.html", {"Low": "Weir"}, imts="PGA", workers=2)
    assert summary_of(page).startswith("Seismic hazard at Weir")
    assert "no site High" in refusal("report", folder, "--output", page, "--site", "High")
    assert "given twice" in refusal("report", folder, folder / "Low", "--output", page)
    assert "above 0" in refusal("report", folder, "--output", page, "--annual-frequency", 0)


def test_a_figure_has_a_line_for_each_site(folder):
    with pytest.warns(results.HazardNote, match="Unfinished is left out"):
        [axes] = plots.hazard_spectra(folder, return_periods=10_000).axes
    lines = {
        each.get_label(): each.get_ydata()[-1] for each in axes.lines if each.get_label() in SITES
    }
    assert lines == pytest.approx({name: motion(name, "SA(1.0)") for name in SITES}, rel=0.01)
    [axes] = plots.hazard_curves([folder / "Low", folder / "Middle"], imts="PGA").axes
    assert axes.get_legend_handles_labels()[1] == ["Low", "Middle"]


def test_of_a_hundred_sites_the_highest_are_named():
    row = {
        "statistic": "mean",
        "rule": "",
        "mark": "",
        "years": 1,
        "return_period": 1e4,
        "poe": 1e-4,
    }
    levels = np.random.default_rng(0).permutation(100) + 1.0
    rows = [
        row | {"site": i, "imt": imt, "level": x, "bound": np.nan}
        for i, x in enumerate(levels)
        for imt in ("SA(0.2)", "SA(1.0)")
    ]
    [axes] = draw_spectra(pd.DataFrame(rows), {i: f"{x:g}" for i, x in enumerate(levels)}).axes
    handles, labels = axes.get_legend_handles_labels()
    assert labels == ["The other 93 sites", *map(str, range(100, 93, -1))]
    assert set(handles[0].get_ydata()[::3]) == set(range(1, 94))
