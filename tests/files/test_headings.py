"""Headings as analysts write them, in scenario files, tables in memory and verification tables."""

import csv
import io

import pandas as pd
import pytest

from oq_ena_gsims import ENA_ToroEtAl1997
from oq_ena_gsims.files.headings import layout
from oq_ena_gsims.scenarios import predict, read_scenarios
from verification_tables.transcriptions import campbell_2003, toro_1997

from ..support import oq_ena, refusal
from .test_scenario_files import workbook

TORO, CAMPBELL = "ENA_ToroEtAl1997", "ENA_Campbell2003"
IN_MLG = f"{TORO}:magnitude=mLg"
SPELLINGS = {
    "mag": "M|m|Mw|M_w|mLg|mbLg|MN|Moment magnitude|Magnitude (Mw)|mag_mw|M [mLg]|Mag.",
    "rrup": "Rrup_km|Rrup km|R_rup, km|Rrup in km|Rupture distance (km)|ClstD|$R_{rup}$|Rrup/km",
    "rjb": "R_JB [km]|Rjb_km|Joyner-Boore distance|Distance (Rjb)|Rjb\n(km)|Rjb (kilometres)",
    "rhypo": "Rhyp|Hypocentral distance (km)|rhypo_km",
    "vs30": "Vs30 (m/s)|Vs30_mps|Vs30 m/s|Vs30_m_s|VS30 (m/sec)|Vs₃₀|Vs30 [m s-1]",
    "ztor": "Ztor|Z_TOR_km|Depth to top of rupture (km)",
    "hypo_depth": "Depth_km|Focal depth|Zhyp (km)",
    "dip": "Dip_deg|Dip angle (°)",
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "t.csv"

    return save


def rows(path, *words):
    text = oq_ena("predict", *words, "--scenarios", path, "--format", "csv")
    return list(csv.DictReader(io.StringIO(text.partition("Note: ")[0])))


def toro(mag, imt="pga", **options):
    return toro_1997.evaluate(TORO, options, {"rup_mag": mag, "dist_rjb": 20}, imt)["MEAN"]


def campbell(rrup):
    return campbell_2003.evaluate(CAMPBELL, {}, {"rup_mag": 6.5, "dist_rrup": rrup}, "pga")["MEAN"]


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    for heading in SPELLINGS[name].split("|"):
        found = layout(["name", heading])
        assert (found.places, found.notes) == ({name: 1}, []), heading


def test_what_only_looks_like_an_input_is_noted_and_the_rest_is_not():
    alike = (
        "ML|Ms|Rrup_mi|Depth_m|Rrup_est|rjb2|rbj|magnitde|Distance (km)|R|Water depth|Vs|minRrup"
    )
    for heading in alike.split("|"):
        found = layout([heading])
        assert not found.places and f"the column {heading} is not read" in found.notes[0], heading
    others = "name|id|lon|lat|Dam height (m)|height_m|rate|lake|notes|site|MMI|model|sigma|river"
    assert layout(others.split("|")) == layout([])


def test_a_given_distance_is_used_and_not_assumed(saved):
    path = saved("M,rjb,Rrup_km,depth\n6.5,20,40,10\n")
    [row], [again] = rows(path, CAMPBELL), predict(CAMPBELL, "PGA", pd.read_csv(path)).itertuples()
    assert [float(row["median"]), again.median] == pytest.approx([campbell(40)] * 2, rel=1e-5)
    assert row["note"] == again.note == ""
    assert "reads the file's rjb, hypo_depth" in oq_ena("predict", CAMPBELL, "--scenarios", path)


@pytest.mark.parametrize(
    ("text", "flags", "rrup", "note"),
    [
        ("mag,Rrup_km,rrup\n6.5,40,30", [], 30, "Rrup_km is not read as rrup"),
        ("Mw,Magnitude,rrup\n5,6.5,30", [], 30, "Mw is not read as mag"),
        ("mag,Rrup_km\n6.5,40", ["--rrup", 30], 30, "Rrup_km is not read as rrup"),
        ("mag,rjb,depth,Rrup_est\n6.5,30,40,9", [], 50, "source); the column Rrup_est is not read"),
    ],
)
def test_a_column_that_gives_way_passes_through_with_a_note(text, flags, rrup, note, saved):
    [row] = rows(saved(text), CAMPBELL, *flags)
    assert float(row["median"]) == pytest.approx(campbell(rrup), rel=1e-5)
    assert note in row["note"]
    assert {"Rrup_km", "Mw", "Rrup_est"} & set(row)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("Mw,rjb\n6,20", IN_MLG, "only magnitude is Mw"),
        ("Magnitude (mbLg),rjb\n6,20", TORO, "only magnitude is mLg"),
        ("Mw,rjb\n6,20", "ToroEtAl1997MblgNSHMP2008", "only magnitude is Mw"),
        ("M,Mw,rjb\n6,6,20", TORO, "columns 1 and 2 are both mag"),
        ("ML,rjb\n6,20", TORO, "the column ML is not read as mag"),
        ("mag,rjb,depth,Rrup_mi\n6,20,9,30", CAMPBELL, "'Rrup_mi' is rrup in a unit"),
        ("Mw,Rjb_km\n6,-2", TORO, "negative"),
        ("Mw,mLg,rjb\n6,60,20", IN_MLG, "60 is outside 0 to 10"),
    ],
)
def test_refusals_from_a_file_and_from_memory(text, name, message, saved):
    assert message in refusal("predict", name, "--scenarios", saved(text))
    gsim = ENA_ToroEtAl1997(magnitude="mLg") if name == IN_MLG else name
    for read in (pd.read_csv, read_scenarios):
        with pytest.raises(ValueError, match=message):
            predict(gsim, "PGA", read(saved(text)))


def test_each_model_reads_the_magnitude_of_its_own_scale(saved):
    path, expected = saved("mLg,Mw,rjb\n6,5.7,20"), [toro(5.7), toro(6, magnitude="mLg")]
    found = [float(row["median"]) for row in rows(path, TORO, IN_MLG)]
    assert found == pytest.approx(expected, rel=1e-5)
    both = [TORO, ENA_ToroEtAl1997(magnitude="mLg")]
    assert list(predict(both, "PGA", read_scenarios(path))["median"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "content",
    [
        "Moment magnitude,Joyner-Boore distance\nmag,rjb\n6.5,20\n",
        '"Mw\n","Rjb\n(km)"\n6.5,20\n',
        "Magnitude,6.5\nM,Rjb_km\n6.5,20\n",
        workbook(Key=[["M", "magnitude of the event"]], Data=[["Mw", "Rjb_km"], [6.5, 20]]),
    ],
    ids=["words above", "wrapped", "title", "key sheet"],
)
def test_the_header_is_found(content, saved):
    [row] = rows(saved(content), TORO)
    assert float(row["median"]) == pytest.approx(toro(6.5), rel=1e-5)


VALUES = f"6.5,20,MEAN,5,{toro(6.5):.5f},{toro(6.5, 0.2):.5f}\n"
TABLE = "rup_mag,dist_rjb,result_type,damping,pga,0.2\n" + VALUES
TABLES = {
    "semicolons": TABLE.replace(",", ";"),
    "decimal commas": TABLE.replace(",", ";").replace(".", ","),
    "capitals": TABLE.upper(),
    "lower case": TABLE.lower(),
    "title": "Toro 1997,,,,,\n\n" + TABLE,
    "utf-16": TABLE.replace(",", "\t").encode("utf-16"),
    "trailing commas": TABLE.replace("\n", ",,\n"),
    "remarks": "Remarks," + TABLE.replace("\n6", "\nby eq. 3,6"),
    "in words": "Mw,Rjb_km,Result type,Damping (%),PGA (g),5 Hz\n" + VALUES,
    "xlsx": workbook(Table=[line.split(",") for line in TABLE.split()]),
}


@pytest.mark.parametrize("form", TABLES)
def test_verify_reads_a_table_as_people_save_it(form, saved):
    path = saved(TABLES[form])
    assert "PASSED: 1 of 1 tables are within tolerance. 2 values" in oq_ena(
        "verify", path, "--model", TORO
    )
    assert "FAILED" in oq_ena("verify", path, "--model", f"{TORO}:region=gulf", status=1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("pga", "pag"), "'pag' is neither an input nor an intensity measure"),
        (TABLE.replace("pga", "PGA (cm/s2)"), "Give it in g"),
        (TABLE.replace("pga", "5Hz"), "two are SA(0.2)"),
        (TABLE.replace("pga", ""), "has values and no heading"),
        (TABLE.replace("rup_mag", "mLg"), "only magnitude is mLg"),
        (TABLE.replace("dist_rjb", "dist_rjb_mi"), "in a unit"),
        (workbook(A=[["mag", "rjb"]], B=[["mag", "rjb"]]), "several sheets"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_verify_refuses_what_it_cannot_check(content, message, saved):
    assert message in refusal("verify", saved(content), "--model", TORO)
