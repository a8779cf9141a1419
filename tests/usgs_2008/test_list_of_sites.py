"""`oq-ena usgs-job --sites`: the list, and the folders that it gives."""

import csv
from pathlib import Path

import openpyxl
import pytest
from openquake.commonlib import readinput

from oq_ena_gsims.usgs_2008 import write_jobs
from oq_ena_gsims.usgs_2008.description import site_name

from ..support import oq_ena, refusal
from .conftest import write_tiny_job

pytestmark = pytest.mark.filterwarnings("ignore:.*source files differ")
HEADER = "name,lon,lat,vs30\n"
TWO = "Évry Dam,-90.125,35.25,300\nMill Dam,-90,35,760\n"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(clone, monkeypatch):
    monkeypatch.chdir(clone.parent)


def command(text, *more):
    Path("dams.csv").write_text(text, encoding="utf-8")
    return "usgs-job", "nshm-cous-2008", "--sites", "dams.csv", "--output", "dams", *more


def contents(folder="dams"):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_any_name_stays_text_and_gets_a_safe_folder_of_its_own(clone):
    folders = {
        "Mill Dam": "mill-dam",
        "MILL dam": "mill-dam-2",
        "Mill Dam 2": "mill-dam-2-2",
        "Barrage de la Chaudière": "barrage-de-la-chaudiere",
        "../../etc/x.hdf5": "etc-x-hdf5",
        "三峡": "site",
        "CON": "site-con",
        '#1; 100%(x)s = "{[a]}" <b> $(ls) \\n': "1-100-x-s-a-b-ls-n",
        "007": "007",
        "long " * 200 + "dam": "long-" * 7 + "long",
    }
    rows = [(name, -90 - i / 100, 35) for i, name in enumerate([*folders, "Mill\n Dam "])]
    with Path("dams.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "lon", "lat"), *rows])
    jobs = write_jobs(clone, "dams", sites="dams.csv", imts=["PGA"])
    assert jobs == [Path("dams", each, "job.ini") for each in [*folders.values(), "mill-dam-3"]]
    for job, name, (_, lon, lat) in zip(jobs, [*folders, "Mill Dam"], rows, strict=True):
        settings = readinput.get_oqparam(str(job))
        assert (site_name(settings.description), settings.sites[0][:2]) == (name, (lon, lat))


def test_each_site_gets_the_job_that_it_would_get_alone(clone):
    printed = oq_ena(*command(HEADER + TWO + "Rock Dam,-90.2,35,\n", "-o", "site=hard_rock"))
    assert "Wrote 3 jobs" in printed and "For 1 of the 3 jobs" in printed
    for folder, choices in {
        "evry-dam": {"name": "Évry Dam", "lon": -90.125, "lat": 35.25, "vs30": 300},
        "mill-dam": {"name": "Mill Dam"},
        "rock-dam": {"name": "Rock Dam", "lon": -90.2, "site": "hard_rock"},
    }.items():
        write_tiny_job(clone, folder, **choices)
        assert contents(f"dams/{folder}") == contents(folder)


def test_the_list_may_be_saved_in_any_form(clone):
    oq_ena(*command(HEADER + TWO))
    european = (
        "Our dams;;;;;\r\n\r\nID;Dam name;Depth (ft);Latitude (°N);Longitude [deg];Vs30 (m/s)\r\n"
        "1;Évry Dam;40;35,250;-90,125;300\r\n;;;;;\r\n2;Mill Dam;12;35;-90;760\r\n"
    )
    Path("a.csv").write_bytes(european.encode("cp1252"))
    Path("b.txt").write_text((HEADER + TWO).replace(",", "\t"), encoding="utf-16")
    book = openpyxl.Workbook()
    book.active.append(["Notes on each site"])
    sheet = book.create_sheet("Dams")
    for row in (["Site", "Long", "Lat", "VS30"], ["Évry Dam", -90.125, 35.25, 300]):
        sheet.append(row)
    sheet.append(["Mill Dam", -90, 35, 760])
    book.save("c.xlsx")
    book.copy_worksheet(sheet).append(["Another", -90, 35.1])
    book.save("d.xlsx")
    for name, more in {"a.csv": {}, "b.txt": {}, "c.xlsx": {}, "d.xlsx": {"sheet": "Dams"}}.items():
        write_jobs(clone, name[0], sites=name, **more)
        assert contents(name[0]) == contents()
    with pytest.raises(ValueError, match="has sites on Dams and Dams Copy"):
        write_jobs(clone, "e", sites="d.xlsx")


def test_every_bad_row_is_named_and_nothing_is_written():
    rows = {
        "A,90,35,": "are negative",
        "B,35,-90,": "swapped",
        "C,-105,39,": "western model",
        "D,-90,north,": "its latitude, 'north', is not a number",
        "E,,,": "its longitude is empty, and its latitude is empty",
        ",-90,35,": "its name is empty",
        "F,-90,35,0.3": "Vs30 is in m/s",
        'G,-90,35,"1,500"': "has a thousands mark",
        "H,-90,nan,": "outside the grid",
        "Lock, and Dam,-90,35,300": "needs quotes",
        "I\a,-90,35,": "is not text",
        "Mill Dam,-90.0,35,": "repeats row 3",
    }
    first, *lines = oq_ena(*command(HEADER + TWO + "\n".join(rows)), status=1).splitlines()
    assert "nothing was written" in first
    for number, (line, words) in enumerate(zip(lines, rows.values(), strict=True), start=4):
        assert line.startswith(f"  row {number}: ") and words in line
    printed = oq_ena(*command(HEADER + TWO + "Far,-66,25,\n"), status=1)
    assert "row 4: Far: the model has no background" in printed
    assert not Path("dams").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "rows names a longitude"),
        (HEADER, "but no sites"),
        (TWO, "no column headed name or longitude or latitude"),
        ("lon,lat\n-90,35\n", "no column headed name."),
        ("name,lon,lat,longitude\nA,-90,35,-91\n", "columns 2 and 4 are both longitude"),
        ("name,lon,lat,Vs30 (ft/s)\nA,-90,35,2500\n", "not converted"),
        ("name,lon,lat,Shear velocity\nA,-90,35,300\n", "may be Vs30"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(text, words):
    assert words in refusal(*command(text))


def test_flags_that_would_be_ignored_are_refused():
    assert "is for one site" in oq_ena(*command(HEADER + TWO, "--lon", -90), status=2)
    alone = "usgs-job", "nshm-cous-2008", "--output", "job", "--lon", -90
    assert "or --sites" in oq_ena(*alone, status=2)
    assert "--sheet is for" in oq_ena(*alone, "--lat", 35, "--sheet", "A", status=2)


def test_a_changed_list_keeps_what_is_the_same_and_replaces_nothing():
    oq_ena(*command(HEADER + TWO))
    before = contents()
    moved = HEADER + TWO.replace("35.25", "35.26") + "New,-90,35.1,\n"
    for changes, rows in (
        ((HEADER + TWO, "--imt", "PGA"), ["row 2", "row 3"]),
        ((moved,), ["row 2"]),
    ):
        lines = oq_ena(*command(*changes), status=1).splitlines()
        assert [line.split(":")[0].strip() for line in lines[1:]] == rows
        assert contents() == before

    printed = oq_ena(*command(HEADER + "Mill Dam,-90.3,27.5,\nMill Dam,-90,35,760\n"))
    assert "not in this list: evry-dam" in printed and "no Vs30 in row 2" in printed
    assert "Mill Dam: The site at -90.3, 27.5 is at sea" in printed
    assert contents().items() > before.items()
    assert b"sites = -90.3 27.5" in contents()["mill-dam-2/job.ini"]


def test_a_full_disk_leaves_no_job(monkeypatch):
    def write_bytes(path, content, write=Path.write_bytes):
        if b"Mill Dam" in content:
            raise OSError("No space left on device")
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    assert "No space" in refusal(*command(HEADER + TWO))
    assert not Path("dams").exists()
