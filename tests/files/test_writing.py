"""No command writes over a file of another kind, and each may be run again."""

import errno
import io
import os
import sqlite3
from contextlib import closing

import h5py
import openpyxl
import pytest

from oq_ena_gsims.files import file_types
from oq_ena_gsims.files.safe_write import whole_file

from ..support import ROOT, oq_ena, refusal

EXAMPLE = ROOT / "job_examples" / "st_lawrence_soil"
SAMPLES = ROOT / "tests" / "stochastic_samples"
PREDICT = ["predict", "ENA_ToroEtAl1997", "--mag", 6.5, "--rjb", 20]


def datastore():
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file["oqparam"] = "{}"
    return buffer.getvalue()


def workbook():
    openpyxl.Workbook().save(buffer := io.BytesIO())
    return buffer.getvalue()


JOB = (EXAMPLE / "job.ini").read_text()
FILES = [
    ("a job", "job.ini", JOB),
    ("a job", "windows.txt", JOB.replace("\n", "\r\n").encode("utf-16")),
    ("a source model", "a.xml", (EXAMPLE / "source_model.xml").read_bytes()),
    ("a source logic tree", "a.xml", (EXAMPLE / "source_model_logic_tree.xml").read_bytes()),
    (file_types.GROUND_MOTION_TREE, "a.xml", (EXAMPLE / "gsim_logic_tree.xml").read_bytes()),
    ("an exposure model", "a.xml", "<!-- <svg> -->\n<nrml><exposureModel/></nrml>"),
    ("an exposure model", "a.csv", "id,lon,lat,taxonomy,number\na,1,2,wood,3\n"),
    ("a site model or another table of places", "a.csv", (EXAMPLE / "site_model.csv").read_text()),
    (file_types.HAZARD_RESULTS, "a.csv", "site,lon,lat,imt,level,poe\n0,1,2,PGA,0.1,0.02\n"),
    ("a list of sites", "a.csv", "-90.05,35.15\n-89.5,36.6\n"),
    ("an amplification model", "a.csv", "#,vs30_ref=760\nampcode,PGA\nA,1.5\n"),
    ("an export of the engine's", "a.csv", "#,,\"generated_by='OpenQuake'\"\nlon,lat\n1,2\n"),
    ("a table of scenarios", "a.csv", "Dams\nname;Magnitude;Rjb (km)\nA;6,5;20\n"),
    ("a table of scenarios", "a.csv", "rjb\n20\n"),
    ("a verification table", "a.csv", "rup_mag,dist_rjb,result_type,pga\n6,9,MEAN,0.2\n"),
    ("a simulation model", "a.toml", 'preset = "ab1995_bc"\n'),
    ("a simulation model", "a.toml", (SAMPLES / "model_v1.toml").read_bytes()),
    ("a file of settings", "a.cfg", "[dbserver]\nport = 1908\n"),
    ("a JSON file", "a.json", '{"type": "FeatureCollection"}'),
    (file_types.DATASTORE, "results.hdf5", datastore()),
    (file_types.DATASTORE, "calc_7.hdf5", datastore()[:100]),
    (file_types.GROUND_MOTION_TABLE, "calc_7.hdf5", (SAMPLES / "table_v1.hdf5").read_bytes()),
    (file_types.DATABASE, "a.checkpoint", (SAMPLES / "v1.checkpoint").read_bytes()),
    (file_types.DATABASE, "a.checkpoint", (SAMPLES / "v2.checkpoint").read_bytes()),
    ("a workbook or an archive", "a.csv", workbook()),
    (file_types.FIGURE, "a.png", (ROOT / "docs" / "images" / "plot_distance.png").read_bytes()),
    (file_types.FIGURE, "a.svg", '<?xml version="1.0"?>\n<!DOCTYPE svg PUBLIC "a">\n<svg></svg>'),
    (file_types.WEB_PAGE, "a.html", "<!DOCTYPE html>\n<title>A report</title>"),
    (file_types.VERIFICATION_REPORT, "a.md", "# Verification report\n\nPASSED\n"),
    ("a document", "README.md", (ROOT / "README.md").read_bytes()),
    ("a script", "run.py", "print(1)\n"),
    ("a script", "run", "#!/bin/sh\noq engine --run job.ini\n"),
    (file_types.BINARY, "faults.shp", b"\0\0\x27\x0a" + bytes(90)),
]
WRITTEN = {
    file_types.FIGURE,
    file_types.GROUND_MOTION_TABLE,
    file_types.GROUND_MOTION_TREE,
    file_types.VERIFICATION_REPORT,
    file_types.WEB_PAGE,
}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize(("kind", "name", "content"), FILES, ids=[f"{x[0]} {x[1]}" for x in FILES])
def test_a_file_is_replaced_by_its_own_kind_alone(kind, name, content, tmp_path):
    path = tmp_path / name
    path.write_bytes(as_bytes(content))
    if path.suffix not in (".png", ".svg"):  # which predict refuses by name
        assert f"which is {kind}. " in refusal(*PREDICT, "--output", path)
    assert file_types.kind_of(path) == kind
    for other, _, text in [x for x in FILES if x[0] != kind and x[0] in WRITTEN]:
        with pytest.raises(ValueError, match=f"which is {kind}"), whole_file(path) as temporary:
            temporary.write_bytes(as_bytes(text))
        assert list(tmp_path.iterdir()) == [path], other
        assert path.read_bytes() == as_bytes(content)
    with whole_file(path, kind=kind) as temporary:
        temporary.write_text("new")
    assert path.read_text() == "new"


@pytest.mark.parametrize(
    "text", ["", "earlier", "To do, soon:\nrun it, then plot it.\n", "a,b\n1,2"]
)
def test_nondescript_text_is_replaced(text, tmp_path):
    (tmp_path / "out.txt").write_text(text)
    oq_ena(*PREDICT, "--output", tmp_path / "out.txt")
    assert (tmp_path / "out.txt").read_text().startswith("mag,rjb,model")


def test_predictions_are_replaced_in_any_format(tmp_path):
    scenarios, path = tmp_path / "in.csv", tmp_path / "out"
    scenarios.write_text('"<html>\nimport os",lon,lat,mag\ncalculation_mode = 1,1,2,6\n')
    for form in ("csv", "json", "table", "csv", "csv"):
        oq_ena(
            *PREDICT[:2], "--rjb", 9, "--scenarios", scenarios, "--format", form, "--output", path
        )
        assert file_types.kind_of(path) == file_types.PREDICTIONS
    path.write_bytes(path.read_text().replace(",", ";").encode("utf-16"))  # saved by a spreadsheet
    oq_ena(*PREDICT, "--output", path)
    assert "which is a table of predictions" in refusal(
        "logic-tree", "toro-gulf-mw", "--output", path
    )


def test_each_command_keeps_another_kind_and_replaces_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.toml").write_text('preset = "ab1995_bc"\nperiods_s = [0.2, 1.0]\n')
    (tmp_path / "t.csv").write_text("rup_mag,dist_rjb,result_type,pga\n6.5,20,MEAN,0.2541\n")
    for words, name in {
        "logic-tree toro-gulf-mw": "a.xml",
        "verify t.csv --model ENA_ToroEtAl1997": "a.md",
        "plot magnitude ENA_ToroEtAl1997 --rjb 9": "a.svg",
        "simulate m.toml": "a.hdf5",
    }.items():
        (tmp_path / name).write_text(JOB)
        assert "which is a job" in oq_ena(*words.split(), "--output", name, status=1)
        assert (tmp_path / name).read_text() == JOB
        (tmp_path / name).write_text("")
        for _ in range(2):
            oq_ena(*words.split(), "--output", name)


def test_hazard_results_are_replaced_by_a_plain_table(tmp_path):
    (tmp_path / "a.csv").write_text("lon,lat,magnitude,imt,level\n1,2,6,PGA,0.1\n")
    with whole_file(tmp_path / "a.csv", kind=file_types.CSV) as temporary:
        temporary.write_text("a,b\n")
    assert (tmp_path / "a.csv").read_text() == "a,b\n"


def test_a_damaged_table_is_replaced(tmp_path):
    whole = (SAMPLES / "table_v1.hdf5").read_bytes()
    (tmp_path / "t.hdf5").write_bytes(whole[:999])
    with whole_file(tmp_path / "t.hdf5") as temporary:
        temporary.write_bytes(whole)
    assert (tmp_path / "t.hdf5").read_bytes() == whole


def test_a_stated_kind_is_refused_before_the_work(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.hdf5")) as database:
        database.execute("CREATE TABLE job (id)")
    with pytest.raises(ValueError, match="another database"):
        whole_file(tmp_path / "a.hdf5", kind=file_types.GROUND_MOTION_TABLE).__enter__()


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EACCES])
def test_a_failure_names_the_users_file(code, tmp_path):
    """The system names no file when a disk is full, and the temporary one in a read-only folder."""
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    with pytest.raises(OSError) as caught, whole_file(first), whole_file(second) as temporary:
        raise OSError(code, os.strerror(code), *[str(temporary)] * (code == errno.EACCES))
    assert str(caught.value) == f"cannot write {second}: {os.strerror(code).lower()}"
    assert not list(tmp_path.iterdir())
