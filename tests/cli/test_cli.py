"""The command, as a user runs it."""

import csv
import io
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib.gsim_lt import GsimLogicTree

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import plots, relations
from oq_ena_gsims.cli import common
from oq_ena_gsims.files.input_limits import INPUTS
from oq_ena_gsims.scenarios import predict
from verification_tables.transcriptions import frankel_1996, toro_1997

from ..support import CLASSES, ROOT, oq_ena, refusal

TORO = "ENA_ToroEtAl1997"


def rows(*arguments):
    return list(csv.DictReader(io.StringIO(oq_ena("predict", *arguments, "--format", "csv"))))


def toro(imt, mag=6.5, rjb=20, **options):
    return toro_1997.evaluate(TORO, options, {"rup_mag": mag, "dist_rjb": rjb}, imt)


@pytest.mark.parametrize("words", [[], ["predict"], ["plot", "distance"], ["check"], ["verify"]])
def test_help_does_not_import_the_engine(words, tmp_path):
    command = [sys.executable, "-X", "importtime", Path(sys.executable).with_name("oq-ena")]
    done = subprocess.run(
        [*command, *words, "--help"], capture_output=True, text=True, cwd=tmp_path
    )
    assert "Usage: oq-ena" in done.stdout
    assert "oq_ena_gsims.cli" in done.stderr
    assert not any(name in done.stderr for name in ("numpy", "openquake.", "numba"))


def test_it_says_when_the_engine_is_compiling(tmp_path):
    # A stand-in for the engine, which compiles one function as it is imported.
    (tmp_path / "openquake" / "hazardlib").mkdir(parents=True)
    for folder in ("openquake", "openquake/hazardlib"):
        (tmp_path / folder / "__init__.py").touch()
    # Engine 3.24 has Python import its own `openquake` at start-up, which would hide the stand-in.
    code = "import sys; sys.meta_path.pop(0); sys.modules.pop('openquake', 0)"
    code += "; from oq_ena_gsims.cli.common import *; start_engine()"
    for body, notices in (("", 0), ("import numba; numba.njit('f8(f8)')(lambda x: x)", 1)):
        (tmp_path / "openquake" / "hazardlib" / "gsim.py").write_text(body)
        done = subprocess.run(
            [sys.executable, "-Bc", code], capture_output=True, text=True, cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr
        assert done.stderr.count(common.COMPILING) == notices


def test_every_input_has_a_flag():
    assert list(common.INPUT_FLAGS) == list(INPUTS)


def test_list_and_show():
    assert [line.split()[0] for line in oq_ena("list").splitlines()] == list(CLASSES)
    assert len(oq_ena("list", "--all").splitlines()) == len(relations())
    text = " ".join(oq_ena("show", "ENA_SomervilleEtAl2001").split())
    for part in (
        "99HQGR0098",
        "mag, rjb",
        "mag 6 to 7.5",
        "2,800 m/s",
        'domain = "rifted"',
        "A45 to A49",
    ):
        assert part in text
    text = oq_ena("show", "ENA_Campbell2003USGS2002")
    assert 'site = "bc" (fixed by the name)' in text
    assert 'Site: "bc" at every site, for 760 m/s.' in text


def test_predict_in_each_format():
    arguments = [TORO, "--mag", 6.5, "--rjb", 20, "-o", "region=gulf", "-o", "near_source=true"]
    arguments += [
        word for imt in ("pga", "SA(0.2)", "0.2s", "5Hz", "35 hz") for word in ("--imt", imt)
    ]
    expected = [
        toro(imt, region="gulf", near_source=True) for imt in ("pga", 0.2, 0.2, 0.2, 1 / 35)
    ]
    for found in (rows(*arguments), json.loads(oq_ena("predict", *arguments, "--format", "json"))):
        for row, values in zip(found, expected, strict=True):
            assert float(row["median"]) == pytest.approx(values["MEAN"], rel=1e-5)
            assert float(row["sigma"]) == pytest.approx(values["TOTAL_STDDEV"], rel=1e-5)
            assert (row["unit"], row["in_range"]) == ("g", "yes")
    assert f"{expected[0]['MEAN']:.4g}" in oq_ena("predict", *arguments)


def test_ours_beside_the_engines():
    ours, theirs = rows(
        f"{TORO}:near_source=true,sigma=total", "ToroEtAl2002", "--mag", 7, "--rjb", 3
    )
    assert (ours["median"], ours["sigma"]) == (theirs["median"], theirs["sigma"])
    assert theirs["in_range"] == "unknown"


def test_a_built_in_with_many_ruptures_and_measures_out_of_order():
    inputs = {"mag": [7, 5, 7, 6], "rrup": [10, 20, 30, 40]}
    table = predict(["ENA_Campbell2003", "Campbell2003"], ["1s", "PGA", "1Hz", "0.2s"], inputs)
    ours, theirs = (part["median"].to_numpy() for _, part in table.groupby("model"))
    assert len(ours) == 16
    assert ours == pytest.approx(theirs)


def test_the_library_and_the_csv_agree():
    names, inputs = (
        ["ENA_AtkinsonBoore2006", "WNA_BooreEtAl1997"],
        {"mag": 8.1, "rjb": 9, "ztor": 2, "rake": 0, "vs30": 400},
    )
    flags = [word for name, value in inputs.items() for word in (f"--{name}", value)]
    written = pd.read_csv(io.StringIO(oq_ena("predict", *names, *flags, "--format", "csv")))
    table = predict(names, "PGA", **inputs)
    assert list(table["tau"].isna()) == [True, False]
    pd.testing.assert_frame_equal(
        written, table.drop(columns="period"), check_dtype=False, rtol=1e-5
    )


def test_an_assumption_and_a_range_are_stated():
    arguments = ["ENA_FrankelEtAl1996", "--mag", 8.5, "--rjb", 30, "--depth", 40]
    [row] = rows(*arguments)
    expected = frankel_1996.evaluate(arguments[0], {}, {"rup_mag": 8.5, "dist_rhypo": 50}, "pga")
    assert float(row["median"]) == pytest.approx(expected["MEAN"], rel=1e-5)
    assert row["in_range"] == "no"
    for text in (row["note"], oq_ena("predict", *arguments)):
        assert "mag outside 5 to 8.2; assumed rhypo from rjb and hypo_depth" in text


@pytest.mark.parametrize(
    ("name", "imt", "columns", "in_range", "note"),
    [
        (TORO, "PGA", {"rjb": 9, "vs30": 250}, "yes", "does not read vs30: it is for 1829 m/s"),
        (TORO, "PGA", {"rjb": 9, "region": "Gulf"}, "yes", "region does not set that option"),
        (
            "CSZ_YoungsEtAl1997SSlab",
            "PGA",
            {"rrup": 20, "rjb": 30.0, "hypo_depth": 40, "vs30": 800},
            "no",
            "less than rjb",
        ),
        ("YoungsEtAl1997SSlab", "1s", {"rrup": 50, "hypo_depth": 40, "vs30": 300}, "unknown", "c3"),
    ],
)
def test_a_note_says_what_would_mislead(name, imt, columns, in_range, note):
    [row] = predict(name, imt, {"mag": 7} | columns).itertuples()
    assert row.in_range == in_range
    assert note in row.note


def test_the_library_takes_no_option_for_an_input():
    for call in (lambda **x: predict(TORO, "PGA", **x), lambda **x: plots.spectra([TORO], **x)):
        with pytest.raises(ValueError, match="It is an option"):
            call(mag=6, rjb=9, region="gulf")
    with pytest.raises(ValueError, match="different indexes"):
        predict(TORO, "PGA", mag=pd.Series([5, 7]), rjb=pd.Series([9, 90], [1, 0]))


def test_every_curve_has_its_own_legend_entry():
    subjects = [lt.toro(), lt.toro().with_options(site="bc"), TORO, TORO]
    [legend] = plots.against_distance(subjects, mag=6).legends
    labels = [text.get_text() for text in legend.get_texts()]
    assert len(labels) == 4
    assert "site=bc" in labels[1]


def test_an_option_that_looks_like_a_number():
    [row] = rows(
        "ENA_AtkinsonBoore2006",
        "-o",
        "soil_term=2008",
        "--mag",
        6,
        "--rrup",
        9,
        "--vs30",
        300,
        "--imt",
        "PGV",
    )
    assert (row["model"], row["unit"]) == ("ENA_AtkinsonBoore2006 soil_term=2008", "cm/s")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"predict {TORO} --mag 6", "needs rjb"),
        (
            "predict ENA_FrankelEtAl1996 --mag 6 --rjb 9",
            "needs rhypo (or repi and hypo_depth, or rjb",
        ),
        ("predict ChiouYoungs2008 --mag 6 --rjb 9 --ztor 1 --dip 90 --rake 0 --vs30 500", "z1pt0"),
        (f"predict {TORO} --mag 6 --rjb -1", "-1 is negative"),
        (f"predict {TORO} --mag nan --rjb 1", "not a finite number"),
        (f"predict {TORO} --mag 65 --rjb 1", "65 is outside 0 to 10"),
        (f"predict {TORO} --mag 6 --rjb 1 --imt 3s", "does not give SA(3.0)"),
        (f"predict {TORO} --mag 6 --rjb 1 --imt 0Hz", "not an intensity measure"),
        (f"predict {TORO} --mag 6 --rjb 1 --imt 0.2", "not an intensity measure"),
        (f"predict {TORO} --mag 6 --rjb 1 -o regoin=gulf", "did you mean region"),
        (f"predict {TORO} --mag 6 --rjb 1 --output no/such.csv", "there is no folder"),
        ("predict ToroEtAl2002 --mag 6 --rjb 1 --imt 9s", "does not give SA(9.0)"),
        ("predict ToroEtAl2002 --mag 6 --rjb 1 -o cap=true", "takes no options"),
        ("predict ToroEtAl1997 --mag 6 --rjb 1", f"Did you mean {TORO}?"),
        (f"predict {TORO} --mag 6 --rjb 1 --input branch=4", "It is an option"),
        (f"predict {TORO}:cap=true,cap=false --mag 6 --rjb 1", "each option once"),
        ("predict Campbell2003 --mag 6 --rrup 1 --imt EAS(1.0)", "does not give EAS"),
        ("show ToroEtAl2002", "not ours"),
        (f"plot distance {TORO} --mag 6 --output a.jpg", "must end in"),
        (f"plot distance {TORO} --mag 6 --rjb 1 --output a.png", "cannot stay fixed"),
        (f"plot spectrum {TORO} --mag 6 --output a.png", "needs rjb"),
        ("plot magnitude --rjb 6 --output a.png", "no ground-motion model or logic tree"),
        ("plot curves 987654 --output a.png", "there is no file"),
        ("logic-tree toro-gulf-mw toro-gulf-mlg --weight 1", "once for each name"),
        ("logic-tree toro-gulf-mw toro-gulf-mlg", "two trees are"),
        ("verify a.csv", "--model"),
        ("check job.ini", "there is no file"),
    ],
)
def test_bad_input_gets_one_message(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in refusal(*words.split())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "suffix", "start"),
    [
        (f"distance {TORO} ToroEtAl2002 --mag 6 --imt PGA --imt 1Hz", "png", b"\x89PNG"),
        ("magnitude --tree east-2002-faults --rjb 20 --depth 10", "svg", b"<?xml"),
        (
            "spectrum Campbell2003 --tree ab06-stress:factor=2 --mag 6 --rrup 9 --vs30 760",
            "pdf",
            b"%PDF",
        ),
        (f"sigma {TORO} --mag 6 --rjb 9", "png", b"\x89PNG"),
        ("sigma --tree toro-gulf-mw --against distance --mag 6", "png", b"\x89PNG"),
    ],
)
def test_plot_writes_each_format(words, suffix, start, tmp_path):
    oq_ena("plot", *words.split(), "--output", tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_a_plot_is_dashed_just_outside_the_range():
    [axes] = plots.against_distance([TORO], mag=6).axes
    solid, dashed = axes.lines
    x, y = solid.get_data()
    assert (axes.get_xlabel(), axes.get_ylabel()) == (
        "Joyner-Boore distance (km)",
        "Median PGA (g)",
    )
    assert list(np.isnan(y)) == list(x > 500)
    assert y[x <= 500] == pytest.approx([toro("pga", 6, r)["MEAN"] for r in x[x <= 500]])
    assert dashed.get_linestyle() == "--"
    assert 450 < x[np.isfinite(dashed.get_ydata())].min() < 500


def test_a_tree_is_plotted_as_its_weighted_mean_and_range():
    path = ROOT / "job_examples" / "new_madrid_toro" / "gsim_logic_tree.xml"
    [axes] = plots.spectra(lt.read(path), mag=6.5, rjb=20).axes
    x, y = axes.lines[0].get_data()
    assert (x[np.isfinite(y)].min(), x[np.isfinite(y)].max()) == (1 / 35, 2)
    branches = [toro(1.0, branch=i)["MEAN"] for i in (1, 2, 3, 4)]
    mean = math.exp(np.log(branches) @ [0.046, 0.454, 0.454, 0.046])
    assert y[x == 1] == pytest.approx(mean)
    band = axes.collections[0].get_paths()[0].vertices
    assert sorted(band[band[:, 0] == 1, 1]) == pytest.approx([branches[0], branches[3]])


def test_logic_tree(tmp_path):
    assert [x.split()[0] for x in oq_ena("logic-tree").splitlines() if x[0] != " "] == list(
        lt.NAMES
    )
    words = ["toro-gulf-mw", "ENA_Campbell2003", "--weight", 0.6, "--weight", 0.4, "-o", "site=bc"]
    oq_ena("logic-tree", *words, "--region", "A & B", "--output", tmp_path / "tree.xml")
    branches = GsimLogicTree(str(tmp_path / "tree.xml")).branches
    weights = [branch.weight["weight"] for branch in branches]
    assert weights == pytest.approx([0.0276, 0.2724, 0.2724, 0.0276, 0.4])
    assert {(b.trt, b.gsim.options["site"]) for b in branches} == {("A & B", "bc")}


@pytest.mark.slow
def test_verify_reports_every_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "PASSED" in oq_ena("verify", "--output", "report.md")
    text = Path("report.md").read_text(encoding="utf-8")
    assert text.count("| passed |") == len(list((ROOT / "verification_tables").glob("*/*.csv")))
    for part in ("OpenQuake engine: 3.", "Origin: A language model", "| 0.1% |"):
        assert part in text


def test_verify_fails_on_a_users_wrong_table(tmp_path):
    path = tmp_path / "mine.csv"
    value = toro("pga", region="gulf")["MEAN"]
    path.write_text(f"rup_mag,dist_rjb,result_type,damping,pga\n6.5,20,MEAN,5,{value * 1.01}\n")
    words = ["verify", path, "--model", TORO, "-o", "region=gulf"]
    assert "0.99% | **FAILED**" in oq_ena(*words, status=1)
    assert "PASSED" in oq_ena(*words, "--tolerance", 1)
    assert "which is an input" in refusal(*words, "--output", path)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ('"6,5",20,MEAN,5,0.2', "row 2, column rup_mag: '6,5' has a comma"),
        ("6.5,-20,MEAN,5,0.2", "row 2, column dist_rjb: -20 is negative"),
        ("1,6.5,20,MEAN,5,0.2", "row 2, column 6: the header has only 5"),
        ("6.5,20,INTER_EVENT_STDDEV,5,0", "gives only the total"),
    ],
)
def test_verify_refuses_a_malformed_table(row, message, tmp_path):
    (tmp_path / "t.csv").write_text(f"rup_mag,dist_rjb,result_type,damping,pga\n{row}\n")
    assert message in refusal("verify", tmp_path / "t.csv", "--model", TORO)


def test_verify_does_not_pass_without_its_tables(tmp_path, monkeypatch):
    monkeypatch.setattr("oq_ena_gsims.verification.tables.tables_folder", lambda: tmp_path)
    assert "Reinstall" in refusal("verify")
