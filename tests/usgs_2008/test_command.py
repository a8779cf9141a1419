"""`oq-ena usgs-job`: what it writes, and what it refuses."""

import configparser
import shutil
from pathlib import Path

import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.usgs_2008 import source_ids

from ..support import oq_ena, refusal
from . import tiny_model as tiny
from .conftest import write_tiny_job

SITE = "--lon", tiny.LON, "--lat", tiny.LAT
BACKGROUND, ZONE = "Grid/mb-Johnson/CEUS.2007all8.J.xml", "Grid/CEUSchar.71.xml"
FAULTS, CLUSTERS = "Fault/CEUScm.xml", "Cluster/newmad.750.cluster.in.xml"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def settings(job):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(job)
    return {key: value for section in parser.values() for key, value in section.items()}


@pytest.fixture
def refused(clone, tmp_path):
    """The command's one line, having seen that it left nothing behind."""

    def run(*arguments, model=clone):
        before = set(tmp_path.iterdir())
        line = refusal("usgs-job", model, *SITE, "--output", tmp_path / "job", *arguments)
        assert set(tmp_path.iterdir()) == before
        return line

    return run


def test_the_default_job_and_what_it_says_of_itself(clone, tmp_path):
    printed = oq_ena("usgs-job", clone, *SITE, "--output", tmp_path / "my job")
    job = tmp_path / "my job" / "job.ini"
    assert f"oq engine --run '{job}'" in printed
    assert "superseded it for design" in printed
    assert "source files differ from those that the USGS published" in printed
    written = settings(job)
    assert (written["sites"], written["reference_vs30_value"]) == ("-90.0 35.0", "760")
    assert list(eval(written["intensity_measure_types_and_levels"])) == [
        "PGA",
        *(f"SA({T})" for T in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0)),
    ]
    text = " ".join(job.read_text().replace("# ", "").split())
    for words in (
        "2008 edition",
        "superseded",
        "fractiles leave those branches out",
        "mbLg",
        "3 g",
    ):
        assert words in text
    assert "no usgs product" not in (text + printed).lower()


def test_the_2002_trees_make_it_no_usgs_product(clone, tmp_path):
    options = "--relations", 2002, "--vs30", 300, "-o", "spectrum=extended"
    assert "no USGS product" in oq_ena("usgs-job", clone, *SITE, "--output", tmp_path, *options)
    written = settings(tmp_path / "job.ini")
    assert "No USGS product" in written["description"]
    assert written["reference_vs30_value"] == "300"
    assert {"PGV", "SA(0.01)", "SA(10.0)"} < set(
        eval(written["intensity_measure_types_and_levels"])
    )
    gsims = [b.gsim() for tree in lt.read(tmp_path / "gsim_logic_tree.xml") for b in tree.branches]
    assert {(g.options["site"], g.options["spectrum"]) for g in gsims} == {("vs30", "extended")}


def test_windows_line_endings_and_the_eastern_folder_give_the_same_job(clone, tmp_path):
    windows = tiny.write(tmp_path / "windows", newline="\r\n")
    (windows / tiny.EAST / "Fault" / "._CEUScm.xml").write_text("as macOS leaves")
    write_tiny_job(clone, tmp_path / "a")
    write_tiny_job(windows / tiny.EAST, tmp_path / "b")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_it_loses_no_edit_and_no_other_file(clone, tmp_path):
    folder = tmp_path / "job"
    job = write_tiny_job(clone, folder)
    (folder / "notes.txt").write_text("mine")
    before = contents(folder)
    assert write_tiny_job(clone, folder) == job
    assert contents(folder) == before
    job.write_text(job.read_text() + "quantiles = 0.5\n")
    (folder / "faults.xml").unlink()
    before = contents(folder)
    assert f"not write over {job}" in refusal("usgs-job", clone, *SITE, "--output", folder)
    assert contents(folder) == before


def test_a_full_disk_leaves_nothing(clone, tmp_path, monkeypatch):
    def write_bytes(path, content, write=Path.write_bytes):
        if path.suffix == ".ini":
            raise OSError("No space left on device")
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    assert "No space" in refusal("usgs-job", clone, *SITE, "--output", tmp_path / "job")
    assert list(tmp_path.iterdir()) == [clone]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--lon -100.01", "where the USGS adds its western model"),
        ("--lon -122.3", "outside the grid"),
        ("--lon -64.9", "outside the grid"),
        ("--lat 50.1", "latitudes 24.6 to 50"),
        ("--lat 24.5", "outside the grid"),
        ("--lat nan", "outside the grid"),
        ("--lon 90", "west of Greenwich are negative"),
        ("--lon 35 --lat -90", "swapped"),
        ("--lon -66 --lat 25", "no background seismicity within reach"),
        ("--vs30 300", "--relations 2002"),
        ("-o spectrum=extended", "--relations 2002"),
        ("--imt PGV", "--relations 2002"),
        ("--imt 4s", "SA(4.0) cannot be given"),
        ("--relations 2002 --imt 10s", "extended"),
        ("--relations 2002 --vs30 0.76", "Vs30 is in m/s"),
        ("--relations 2002 --vs30 nan", "Vs30 is in m/s"),
        ("--relations 2002 --vs30 300 -o site=hard_rock", "not both"),
        ("--relations 2002 -o site=vs30", "give --vs30"),
        ("-o site=soil", '"bc" or "hard_rock"'),
        ("-o spectrum=long", '"published" or "extended"'),
        ("-o magnitude=Mw", "no option magnitude"),
    ],
)
def test_a_site_or_choice_is_refused_with_the_reason(refused, arguments, words):
    assert words in refused(*arguments.split())


def test_a_wrong_folder_is_refused(refused, clone, tmp_path):
    assert "there is no folder" in refused(model=tmp_path / "missing")
    assert "is not the USGS's 2008 model" in refused(model=tmp_path)
    assert "there is no folder" in refused("--output", tmp_path / "no" / "job")
    assert "a file, not a folder" in refused("--output", clone / tiny.EAST / "config.json")
    shutil.copy(clone / tiny.EAST / FAULTS, clone / tiny.EAST / "Fault" / "mine.xml")
    assert "holds Fault/mine.xml" in refused()


def test_every_file_is_needed_whole(refused, clone):
    for name, text in tiny.files().items():
        path = clone / tiny.EAST / name
        path.unlink()
        assert f"lacks {name}" in refused()
        path.write_text(text[: text.rindex("\n", 0, -2)])
        assert f"{path}: it is cut short" in refused()
        path.write_text(text)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (FAULTS, "FaultSourceSet", "SystemSourceSet", "holds a <SystemSourceSet>"),
        (FAULTS, "</Trace>", "</Trace><LowerTrace/>", "<LowerTrace> in <Geometry> is not handled"),
        (FAULTS, 'dip="45.0"', 'dip="45.0" slip="1"', "attribute slip of <Geometry>"),
        (FAULTS, 'dip="45.0"', "", "lacks the attribute dip"),
        (FAULTS, 'dip="45.0"', 'dip="steep"', "is not a number"),
        (FAULTS, 'rate="0.001"', 'rate="-0.001"', "outside the range"),
        (FAULTS, 'rate="0.001"', 'rate="0.001" floats="true"', 'floats="true"'),
        (FAULTS, 'm="7.0"', 'm="6.5"', "outside the range 6.6"),
        (FAULTS, 'type="GR" weight="0.5"', 'type="GR_TAPER"', "GR_TAPER"),
        (FAULTS, 'moBalance="true"', 'moBalance="false"', "moBalance"),
        (FAULTS, "[0.25, 0.5, 0.25]", "[0.5, 0.5]", "a weight for each"),
        (FAULTS, "-74.10000,45.00000,0.00000", "", "fewer than two points"),
        (FAULTS, "-74.10000,45.00000,0.00000", "-74.1,45.0,3.0", "longitude,latitude,0"),
        (CLUSTERS, 'weight="0.75"', 'weight="0.7"', "sum to 0.95"),
        (CLUSTERS, 'm="7.6"', 'm="7.6" rate="0.1"', "other than its cluster's"),
        (CLUSTERS, "</DefaultMfds>", "</DefaultMfds><MagUncertainty/>", "<MagUncertainty> in"),
        (CLUSTERS, 'm="7.6"', 'm="7.7"', "are both cluster-"),
        (ZONE, "STRIKE_SLIP:1.0", "STRIKE_SLIP:0.5", "focalMechMap"),
        (ZONE, 'strike="0.0"', 'strike="NaN"', "strike"),
        (ZONE, "<Node ", '<Node m="7.0" ', "attribute m of <Node>"),
        (BACKGROUND, 'strike="NaN"', 'strike="20"', "strike"),
        (BACKGROUND, "[0.03, 0.004, 0]", "[0.03, 0.004]", "'0.03, 0.004', and not 3 numbers"),
        (BACKGROUND, "[0.03, 0.004, 0]", "[]", "not 3 numbers"),
        (BACKGROUND, "[0.03, 0.004, 0]", "[0.03, NaN, 0]", "not 3 numbers"),
        (BACKGROUND, "[0.03, 0.004, 0]", "[0.03, -1, 0]", "a rate below 0"),
        (BACKGROUND, "6.0, 6.5]", "6.0, 6.6]", "even steps"),
        (BACKGROUND, 'weight="0.4"', 'weight="0.5"', "must sum to 1"),
        ("Grid/gmm.xml", "TP_05", "PEZESHK_11", "not those of 2008"),
        ("Fault/gmm.xml", "1000.0", "500.0", "maxDistance"),
        ("config.json", "3.0", "2.0", "truncationLevel"),
    ],
)
def test_what_is_not_handled_is_refused(refused, clone, name, old, new, words):
    (clone / tiny.EAST / name).write_text(tiny.files()[name].replace(old, new))
    assert words in refused()


@pytest.mark.parametrize("site", [(-90.0, 35.0), (-65.00001, 49.98765), (-100.0, 24.6)])
def test_the_backgrounds_id_holds_its_site(site):
    name = source_ids.background_id("j96", *site)
    assert source_ids.true_sites(["fault-Meers", name, f"{name}:3", f"{name};1"]) == [site]
    assert source_ids.true_sites(["background", "fault-Meers"]) == []
