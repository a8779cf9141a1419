"""`oq-ena report`: what the page says, what it writes, and what it refuses."""

import re
import shutil
import subprocess
from types import SimpleNamespace

import h5py
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.engine.logic_tree_xml import read_sets
from oq_ena_gsims.files.file_types import CSV, WEB_PAGE
from oq_ena_gsims.files.safe_write import check_output
from oq_ena_gsims.report.tree_provenance import provenance, ready_tree
from oq_ena_gsims.verification import tables as verification

from .. import jobs
from ..results import small
from ..results.small import FAR, NEAR, SMALL
from ..support import oq_ena, refusal
from .reading import assert_for_a_reader, browser_command, text_of

SCRIPT = "<script>document.title='run'</script> & <img src=x> {{ 7 * 7 }}"
FRANKEL = "ENA_FrankelEtAl1996"
WRAPPED = {"gmpe": {"ToroEtAl2002": {}}, "set_scale_median_scalar": {"scaling_factor": 1.2}}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A job with one of ours, one of the engine's in a wrapper, and one that it never uses."""
    folder = tmp_path_factory.mktemp("report")
    job = small.write(
        folder,
        {"A": (small.one(), [NEAR, FAR, SMALL])},
        description=SCRIPT,
        sites=None,
        sites_csv="sites.csv",
        intensity_measure_types_and_levels=small.levels(0.002, 0.7, 25, ["SA(0.2)", "SA(4.0)"]),
    )
    branches = [
        lt.Branch(FRANKEL, 0.6, {"spectrum": "extended"}),
        lt.Branch("ModifiableGMPE", 0.4, WRAPPED),
    ]
    idle = small.one("WNA_SpudichEtAl1999").for_region("No sources")
    lt.write(folder / "tree.xml", lt.Tree("mine", branches, standing=SCRIPT).for_region("A"), idle)
    (folder / "sites.csv").write_text("lon,lat,custom_site_id\n-90,35,=<i>$1\n-90,10,Far\n")
    path = jobs.run_quickly(job, folder)
    notes = oq_ena("report", path, "--output", folder / "t" / "r.html", "--csv", folder / "t")
    return path, folder / "t" / "r.html", notes


def test_the_tables_hold_the_engines_mean_and_the_page_marks_what_is_beyond(written):
    path, page, notes = written
    curves = pd.read_csv(page.with_name("hazard_curves.csv"))
    spectra = pd.read_csv(page.with_name("uniform_hazard.csv"))
    with h5py.File(path) as file:
        assert_allclose(
            curves.query("statistic == 'mean'")["poe"], file["hcurves-stats"][:].ravel()
        )
        engines, checksum = file["hmaps-stats"][:].ravel(), file.attrs["checksum32"]
    mean, text = spectra.query("statistic == 'mean'"), text_of(page)
    inside = mean["mark"].isna().to_numpy()
    assert_allclose(mean["level"][inside], engines[inside], rtol=1e-5)
    assert set(mean["mark"][~inside]) == {"above", "below"}
    assert mean["level"][~inside].isna().all()
    for value in engines[inside]:
        assert f" {value:#.3g} " in text
    assert "> 0.700" in text and "[levels-end-too-low]" in notes
    assert "At Far: The hazard is zero" in text
    assert f"Checksum {checksum}" in text
    assert "SA(4 s) (g)*" in text and "SA(0.2 s) (g)*" not in text
    assert list(spectra["extended"]) == list(spectra["imt"] == "SA(4.0)")


def test_it_describes_the_relations_that_were_used_and_no_other(written):
    text = text_of(written[1])
    # Before its own section, a remedy may name another.
    described = text.rpartition("In the entries below")[2]
    assert "Spudich" not in text
    assert set(re.findall(r"\b(?:ENA|WNA|CSZ)_\w+", described)) == {FRANKEL}
    assert "Open-File Report 96-532" in text
    assert re.search(r"PASSED: (\d+) of \1 tables", text)
    assert 'spectrum = "extended"' in text and "Methods of this package, not of the paper" in text
    assert "ToroEtAl2002 has a known error at SA(4.0)" in text and "Serious" not in text
    assert "Used inside ModifiableGMPE" in text
    assert "The user's own" in text
    ranges = pd.read_csv(written[1].with_name("outside_ranges.csv")).dropna(subset="level")
    assert list(ranges["outside"].isna()) == list(ranges["relation"] == "ToroEtAl2002")


def test_users_text_stays_text(written):
    page = written[1]
    source = page.read_text(encoding="utf-8")
    assert not re.search("<script|<img src=x|<i>\\$", source)
    assert text_of(page).count(SCRIPT) == 3  # the title, the description, and the tree's comment
    assert "=<i>$1" in text_of(page)
    assert all(x.startswith(("data:", "#")) for x in re.findall('(?:src|href)="([^"]*)', source))
    assert set(pd.read_csv(page.with_name("sensitivity.csv"))["name"]) == {"'=<i>$1", "Far"}


def test_a_browser_loads_every_figure_and_runs_nothing(written, tmp_path):
    # A copy without the policy that forbids scripts, so that ours can look at the page.
    source = re.sub('<meta http-equiv="Content-Sec[^>]*>', "", written[1].read_text("utf-8"))
    probe = """<script>onload = () => document.body.dataset.seen = [
        [...document.images].filter(each => each.naturalWidth > 100).length,
        document.documentElement.scrollWidth <= innerWidth]</script>"""
    (tmp_path / "page.html").write_text(source.replace("</body>", f"{probe}</body>"), "utf-8")
    command = browser_command(
        tmp_path / "page.html", tmp_path, "--window-size=800,600", "--dump-dom"
    )
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert source.count("<figure") > 4
    assert re.findall('data-seen="([^"]*)', dom) == [f"{source.count('<figure')},true"]
    assert "<title>Hazard report: &lt;script&gt;" in dom


def test_a_job_of_many_sites_needs_a_choice_and_has_no_ruptures(tmp_path, monkeypatch):
    sites = ", ".join(f"-90 {35 - i / 50}" for i in range(11))
    settings = {"poes": None, "intensity_measure_types_and_levels": small.levels(imts=["PGA"])}
    path = small.run(
        tmp_path, {"A": (small.one("WNA_SpudichEtAl1999"), [NEAR])}, sites=sites, **settings
    )
    page = tmp_path / "r.html"
    assert "choose up to 10 sites with --site" in refusal("report", path, "--output", page)

    # The tables are run now: one that is wrong shows.
    tables = tmp_path / "tables"
    shutil.copytree(verification.tables_folder() / "spudich_1999", tables / "spudich_1999")
    for wrong in tables.glob("*/*MEAN.csv"):
        pd.read_csv(wrong).assign(pga=1).to_csv(wrong, index=False)
    monkeypatch.setattr(verification, "tables_folder", lambda: tables)
    notes = oq_ena("report", path, "--output", page, "--site", 10, "--return-period", 5000)
    assert "FAILED 1 of its verification tables" in notes
    text = text_of(page)
    assert "the engine stored no ruptures" in text and "one realization" in text
    assert_for_a_reader(page)
    assert "(5,000 yr)" in text and "2,475" not in text and "1 of 11" in text


def test_refusals_leave_every_file_as_it_was(written, tmp_path):
    path, page, _ = written
    output, job = tmp_path / "r.html", path.parents[1] / "job.ini"
    assert "must end in .html" in refusal("report", path, "--output", tmp_path / "r.pdf")
    assert "no folder" in refusal("report", path, "--output", tmp_path / "no" / "r.html")
    assert "not one of the engine's datastores" in refusal("report", page, "--output", output)
    assert "not a folder" in refusal("report", path, "--output", output, "--csv", job)
    assert "has no PGV" in refusal("report", path, "--output", output, "--imt", "PGV")
    shutil.copy(job, tmp_path / "sensitivity.csv")
    assert "which is a job" in refusal("report", path, "--output", output, "--csv", tmp_path)

    copy = shutil.copy(path, tmp_path / "calc_9.hdf5")
    with h5py.File(copy, "r+") as file:
        del file["hcurves-stats"]
    assert "did not finish" in refusal("report", copy, "--output", output)
    events = jobs.run_quickly(job, tmp_path, calculation_mode="preclassical")
    assert "mode preclassical" in refusal("report", events, "--output", output)
    assert not output.exists()
    for each in page.parent.iterdir():  # but its own earlier output may be replaced
        check_output(each, kind=WEB_PAGE if each == page else CSV)


def as_set(tree):
    weights = [{None: branch.weight} for branch in tree.branches]
    return SimpleNamespace(gsims=[branch.gsim() for branch in tree.branches], written=weights)


@pytest.mark.parametrize(
    "tree",
    [
        lt.toro("gulf", "mLg"),
        lt.ab06_stress(1.5),
        lt.cascadia_2002_interface(),
        lt.ready("toro-midcontinent-mw", cap=True),
        lt.ready("east-2002-faults", toro_branches=True),
        lt.ready("east-2002-background", magnitude="Mw", site="vs30", spectrum="extended"),
    ],
    ids=lambda tree: tree.name,
)
def test_a_ready_tree_is_known_by_its_branches_in_any_order(tree):
    found = provenance(ready_tree(as_set(lt.Tree("renamed", tree.branches[::-1]))), "")
    assert found.startswith(f"The ready tree {tree.name}")
    assert found.endswith(tree.standing)


def test_an_edited_tree_loses_the_standing_in_its_comment(tmp_path):
    lt.write(tmp_path / "tree.xml", lt.toro())
    edited = as_set(lt.toro())
    edited.written = [{None: 0.25}] * 4
    found = provenance(ready_tree(edited), read_sets(tmp_path / "tree.xml")[0].comment())
    assert "differs from that ready tree" in found and "As printed" not in found


def test_a_known_error_on_soil_is_not_laid_at_a_model_that_a_site_term_keeps_on_rock(tmp_path):
    settings = {"intensity_measure_types_and_levels": small.levels(imts=["SA(1.0)"])}
    tree = small.one("NRCan15SiteTerm", gmpe_name="YoungsEtAl1997SSlab")
    path = small.run(tmp_path, {"A": (tree, [NEAR])}, reference_vs30_value=300, **settings)
    assert "known error" not in oq_ena("report", path, "--output", tmp_path / "r.html")
