"""`oq-ena usgs-job`: what it writes, and what it refuses."""

import shutil
from pathlib import Path

import pytest
from openquake.commonlib import readinput

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.usgs_2008 import places, source_ids

from ..support import oq_ena, refusal
from . import tiny_model as tiny
from .conftest import write_tiny_job

SITE = "--lon", tiny.LON, "--lat", tiny.LAT
BACKGROUND, ZONE = "Grid/mb-Johnson/CEUS.2007all8.J.xml", "Grid/CEUSchar.71.xml"
FAULTS, CLUSTERS = "Fault/CEUScm.xml", "Cluster/newmad.750.cluster.in.xml"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def settings(job):
    """As the engine reads them."""
    return readinput.get_oqparam(str(job))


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
    assert ([site[:2] for site in written.sites], written.reference_vs30_value) == (
        [(-90, 35)],
        760,
    )
    assert list(written.imtls) == ["PGA", *(f"SA({T})" for T in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0))]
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


@pytest.mark.parametrize(
    ("relations", "words"),
    [(2002, ["2002 ground-motion trees"]), (2008, ["site rule", "extended spectrum"])],
)
def test_soil_and_the_extended_spectrum_make_it_no_usgs_product(clone, tmp_path, relations, words):
    options = "--relations", relations, "--vs30", 300, "-o", "spectrum=extended"
    assert "no USGS product" in oq_ena("usgs-job", clone, *SITE, "--output", tmp_path, *options)
    written = settings(tmp_path / "job.ini")
    assert all(each in written.description for each in ["No USGS product", *words])
    assert written.reference_vs30_value == 300
    assert {"PGV", *(f"SA({1 / hertz})" for hertz in (100, 25, 10, 5, 2.5, 1, 0.1))} < set(
        written.imtls
    )
    gsims = [branch.gsim for branch in readinput.get_gsim_lt(written).branches]
    assert {(g.options["site"], g.options["spectrum"]) for g in gsims} == {("vs30", "extended")}


@pytest.mark.parametrize(("vs30", "site"), [(760, "bc"), (2000, "hard_rock")])
def test_the_usgss_own_velocities_give_its_own_job(clone, tmp_path, vs30, site):
    printed = oq_ena("usgs-job", clone, *SITE, "--output", tmp_path / "a", "--vs30", vs30)
    assert "no USGS product" not in printed
    write_tiny_job(clone, tmp_path / "b", site=site)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_a_site_outside_the_united_states_is_told_so(clone, tmp_path):
    printed = oq_ena("usgs-job", clone, "--lon", -90, "--lat", 27.5, "--output", tmp_path / "job")
    for text in (printed, (tmp_path / "job" / "job.ini").read_text().replace("\n# ", " ")):
        assert "is at sea" in text and "model is for the United States" in text
    for lon, lat, where in [
        (-79.38, 43.65, "in Canada"),  # Toronto
        (-73.57, 45.5, "in Canada"),  # Montreal
        (-99.5, 25.5, "in Mexico"),
        (-70, 35, "at sea"),
    ]:
        assert where in places.abroad(lon, lat)
    on_the_edge = {
        "Detroit": (-83.045, 42.328),
        "Niagara Falls": (-79.062, 43.086),
        "Lubec": (-66.984, 44.86),
        "Block Island": (-71.57, 41.17),
        "Cape Hatteras": (-75.53, 35.25),
        "Marathon": (-81.09, 24.71),
        "Brownsville": (-97.497, 25.902),
        "Laredo": (-99.507, 27.502),
        "Isle Royale": (-88.9, 48),
    }
    assert [name for name, place in on_the_edge.items() if places.abroad(*place)] == []


def test_no_function_ignores_a_keyword(clone, tmp_path):
    for function, arguments in [
        (write_tiny_job, (clone, tmp_path / "job")),
        (lt.east_2008_faults, ()),
        (lt.ready, ("east-2008-faults",)),
        (lt.ready, ("west-2002-extensional",)),
        (lt.toro().with_options, ()),
    ]:
        with pytest.raises((TypeError, ValueError), match="sight"):
            function(*arguments, sight="bc")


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
        ("--lon -122.3", "eastern United States, which covers longitudes -100 to -65"),
        ("--lon -64.9", "outside the grid"),
        ("--lat 50.1", "latitudes 24.6 to 50"),
        ("--lat 24.5", "outside the grid"),
        ("--lat nan", "outside the grid"),
        ("--lon 90", "west of Greenwich are negative"),
        ("--lon 35 --lat -90", "swapped"),
        ("--lon -66 --lat 25", "no background seismicity within reach"),
        ("--imt PGV", "-o spectrum=extended"),
        ("--imt 4s", "SA(4.0) cannot be given"),
        ("--relations 2002 --imt 10s", "extended"),
        ("--vs30 0.76", "Vs30 is in m/s"),
        ("--vs30 nan", "Vs30 is in m/s"),
        ("--vs30 300 -o site=hard_rock", "not both"),
        ("-o site=vs30", "give --vs30"),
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


def test_sources_are_grouped_as_a_reader_would():
    groups = {
        "background-AB87-USGS2008_for_90p0W_35p0N:12": "Background",
        "charleston-M7p3.4": "Charleston",
        "fault-New_Madrid_central": "New Madrid",
        "cluster-New_Madrid_west_trace-south_section_of_2-J96": "New Madrid",
        "fault-Cheraw-partial": "Other faults",
    }
    assert source_ids.source_groups([*groups, "mine"]) == groups
    assert source_ids.source_groups(list(groups)[1:]) == {}  # which is not a job of ours
    assert list(map(source_ids.is_rings, groups)) == [True, False, False, False, False]
