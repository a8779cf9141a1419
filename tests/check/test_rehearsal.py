"""What a trial run finds, what it keeps of a job, and what it leaves behind."""

import json
import os
import pickle
import re
import signal
import socket
import sys
import tempfile
import zipfile

import numpy as np
import psutil
import pytest
from openquake.hazardlib import nrml, sourceconverter

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.job import read_job
from oq_ena_gsims.check.rehearsal import child_process, parent_process, sample_job
from oq_ena_gsims.engine import trial_ruptures
from oq_ena_gsims.findings import applying

from ..support import RELEASE, oq_ena
from .inputs import (
    EVENT_BASED,
    RISK,
    SCENARIO,
    amplified,
    area,
    modified,
    multipoint,
    point,
    risk_files,
    site_model,
    tree,
)
from .test_rules import OLD

CAMPBELL, AB06 = "ENA_Campbell2003", "ENA_AtkinsonBoore2006"
#: 100 sites from far west to 18 km from the source, so that only the last few are in range.
ROW = [(round(-90.2 - 0.3 * i, 1), 35) for i in range(99, -1, -1)]
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="only a fork inherits a stand-in")


def status(findings):
    return findings.attrs["rehearsal"]["status"]


def errors(findings):
    return list(findings.query("severity == 'error'").itertuples())


@pytest.mark.parametrize(
    ("models", "settings", "place", "words"),
    [
        (
            [AB06, f'[MultiGMPE."PGA".{CAMPBELL}]\n[MultiGMPE."SA(1.0)".{AB06}]'],
            {"imts": ["PGA", "SA(1.0)"]},
            "tree.xml:5",
            "MultiGMPE fails with more than one intensity measure",
        ),
        (
            ['[CB14BasinTerm]\ngmpe_name = "ENA_Campbell2003USGS2002"'],
            {"reference_vs30_value": 760, "reference_depth_to_2pt5km_per_sec": 2},
            "tree.xml:3",
            "reads vs30 and does not ask",
        ),
        (
            {CAMPBELL: {"": 0.5, "PGA": 1}, AB06: {"": 0.5, "PGA": 0}},
            amplified(760) | {"vs30_tolerance": -1, "files": amplified(2800)["files"]},
            "tree.xml:5",
            "cannot amplify a curve that is 0",
        ),
        ([CAMPBELL], {"files": {"tree.xml": tree({"Y": [CAMPBELL]})}}, "tree.xml", "region X"),
        ([CAMPBELL], EVENT_BASED | {"source": point(a=-5)}, r"job.ini:\d+", "too short"),
        ([CAMPBELL], {"imts": ["PGV"]}, "tree.xml:3", "does not give PGV"),  # said by a rule, once
        # The rule allows for a rupture's length, and the engine knows better.
        ([CAMPBELL], {"maximum_distance": 12}, r"job.ini:\d+", "No source is within"),
        (
            [CAMPBELL],
            RISK | {"files": risk_files(["brick"] * 97 + ["straw", "brick"])},
            r"job.ini:\d+",
            "no function for 'straw'",
        ),
    ],
)
def test_a_job_that_the_engine_stops_on(job, models, settings, place, words):
    found = errors(check_job(job(models, **settings)))
    if OLD and "BasinTerm" in str(models):  # whose basin term does not read vs30
        assert not found
        return
    [error] = found
    assert re.search(f"{place}$", error.place)
    assert words in error.problem


def test_an_average_fails_only_after_the_calculation(job):
    findings = check_job(job([f"[AvgGMPE]\na.{CAMPBELL}.weight = 0.5\nb.{AB06}.weight = 0.5"]))
    expected = [] if RELEASE < (3, 25) else ["tree.xml:3"]
    assert [error.place[-10:] for error in errors(findings)] == expected


@pytest.mark.parametrize(
    ("models", "settings", "words"),
    [
        ([modified(AB06, "set_scale_median_scalar.scaling_factor = inf")], SCENARIO, "not numbers"),
        ([CAMPBELL, AB06], EVENT_BASED | {"collapse_gsim_logic_tree": "s0"}, "the same PGA, 1,"),
    ],
)
def test_absurd_results_are_found_without_a_rule(job, monkeypatch, models, settings, words):
    monkeypatch.setattr(applying, "_rules", lambda *_: [])
    [error] = errors(check_job(job(models, **settings)))
    assert words in error.problem


def test_a_rehearsal_that_finishes_overrules_a_rule(job, monkeypatch):
    monkeypatch.setattr(trial_ruptures, "refusal", lambda *_: "does not give PGA")
    path = job([CAMPBELL])
    assert len(errors(check_job(path, rehearse=False))) == 1
    assert check_job(path).empty


def _scattered(prefix, a=3):
    """Thirty sources, of which one is near the sites."""
    places = [(-90, 35 if i == 17 else 45 + i / 2) for i in range(30)]
    return "".join(point(f"{prefix}{i}", *at, (5, 5.5), a) for i, at in enumerate(places))


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        (
            site_model("lon,lat,vs30\n" + "".join(f"{x},{y},2000\n" for x, y in ROW)),
            "12 of 60 sources and 9 of 100 sites",
        ),
        (
            EVENT_BASED
            | {"sites": ", ".join(f"{x} {y}" for x, y in ROW), "ses_per_logic_tree_path": 10**7}
            | {"minimum_magnitude": 5, "minimum_intensity": 0.001},
            "expected events",
        ),
    ],
)
def test_each_region_keeps_a_source_and_a_site_in_range(job, settings, kept):
    sources = {"X": _scattered("x"), "Y": _scattered("y", a=2)}
    findings = check_job(job([AB06], source=sources, **settings))
    summary = findings.attrs["rehearsal"]["summary"]
    assert (status(findings), errors(findings)) == ("finished", [])
    assert kept in summary
    assert "no rupture in range" not in summary


def test_a_failure_of_the_sample_alone_is_no_finding(job):
    """The nearest sources together never reach the probability to be disaggregated."""
    weak = "".join(point(f"w{i}", -90 + i / 100, mags=(5, 5.2), a=-1) for i in range(8))
    settings = {"calculation_mode": "disaggregation", "poes_disagg": 0.002, "num_epsilon_bins": 1}
    settings |= {"mag_bin_width": 1, "distance_bin_width": 100, "coordinate_bin_width": 5}
    findings = check_job(
        job([CAMPBELL], source=weak + point("s", -89.9, 35, (5, 5.2), 4), **settings)
    )
    assert findings.code.tolist() == ["few-levels"]  # it has three
    assert "the whole job" in findings.attrs["rehearsal"]["summary"]


def test_the_catalogues_still_span_the_return_periods(job, tmp_path):
    path = job([CAMPBELL], source=point(a=5), return_periods=2500, **EVENT_BASED)
    sample = sample_job.shrink(read_job(path, tmp_path)[0], tmp_path / "cut", 1)
    assert sample.params["ses_per_logic_tree_path"] == "2500"  # of a year, with an event in each


@pytest.mark.parametrize("inline", [False, True])
def test_an_exposure_is_cut(job, inline):
    findings = check_job(job([CAMPBELL], files=risk_files(["brick"] * 99, inline=inline), **RISK))
    assert findings.empty
    assert re.search(r"\b1\d of 99 assets", findings.attrs["rehearsal"]["summary"])


def test_the_points_of_a_grid_keep_their_own_rates(job, tmp_path):
    read, _ = read_job(job([CAMPBELL], source=multipoint(200) + area(1)), tmp_path)
    sample = sample_job.shrink(read, tmp_path / "cut", 1)
    file = sample.params["inputs"]["source_model_logic_tree"].replace("_logic_tree", "")
    [group] = nrml.to_python(file, sourceconverter.SourceConverter(1, 5, 5, 0.1, 5))
    grid, zone = sorted(group, key=lambda source: source.source_id, reverse=True)
    index = np.rint((grid.mesh.lons + 95) * 10).astype(int)
    assert len(index) == sample_job.POINTS
    assert 48 in index  # which is at the site
    assert [mfd.occurrence_rates for mfd in grid.mfd] == [
        [(i + 1) / 1000] * (1 + i % 2) for i in index
    ]
    assert 20 < len(list(zone)) < 60


@pytest.fixture
def temporary(tmp_path_factory, monkeypatch):
    """The folder for temporary files and the engine's data, and a check that all is left clean."""
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("OQ_DATADIR", str(folder / "oqdata"))
    before = psutil.Process().children(recursive=True)
    yield folder
    assert list(folder.iterdir()) == []
    assert psutil.Process().children(recursive=True) == before


def test_nothing_is_left_behind(job, tmp_path, temporary):
    path = job([CAMPBELL], exports="csv", export_dir="out", source_model_logic_tree_file="lt.zip")
    with zipfile.ZipFile(tmp_path / "lt.zip", "w") as archive:
        archive.write(tmp_path / "source_model_logic_tree.xml", "ssmLT.xml")
        archive.write(tmp_path / "source_model.xml", "source_model.xml")
    before = sorted(tmp_path.rglob("*"))
    assert status(check_job(path)) == "finished"
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize("region", ["X", "Y"], ids=["is used", "is ended, as the sample fails"])
def test_the_run_that_starts_beside_the_sample(job, monkeypatch, temporary, region):
    requests, start = [], parent_process.Run.start

    def counted(run):
        requests.append((run.folder / child_process.REQUEST).read_bytes())
        start(run)

    monkeypatch.setattr(parent_process, "at_once", lambda: 2)
    monkeypatch.setattr(parent_process.Run, "start", counted)
    path = job([CAMPBELL], source=_scattered("x"), files={"tree.xml": tree({region: [CAMPBELL]})})
    assert status(check_job(path)) == ("finished" if region == "X" else "failed")
    is_thinned = [pickle.loads(each)[0].area_spacing is not None for each in requests]
    assert is_thinned == [True] + [False] * (len(requests) - 1)


def test_a_fresh_interpreter_gives_the_same(job, monkeypatch, temporary):
    monkeypatch.setattr(parent_process, "can_fork", lambda: False)
    findings = check_job(job([CAMPBELL], files={"tree.xml": tree({"Y": [CAMPBELL]})}))
    assert "region X" in errors(findings)[0].problem


@needs_fork
def test_an_interruption_leaves_nothing(job, monkeypatch, temporary):
    def interrupt(*_):
        os.kill(os.getppid(), signal.SIGINT)
        signal.pause()

    monkeypatch.setattr(child_process, "_run", interrupt)
    # A shell starts a background command with the signal ignored.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            check_job(job([CAMPBELL]), timeout=20)
    finally:
        signal.signal(signal.SIGINT, earlier)


@needs_fork
def test_it_opens_no_port_and_makes_no_call(job, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as server:
        inherited = psutil.Process().net_connections()

        def call(*_):
            assert len(psutil.Process().net_connections()) == len(inherited)
            socket.create_connection(server.getsockname())

        monkeypatch.setattr(child_process.base, "expose_outputs", call)
        findings = check_job(job([CAMPBELL]))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert "needs the network" in findings.problem.item()


def test_a_timeout_is_a_warning(job, temporary):
    text = oq_ena("check", job([CAMPBELL]), "--timeout", 0.001)
    assert text.endswith("0 error(s), 1 warning(s). No trial run: it timed out after 0.001 s.\n")


@pytest.mark.parametrize("parent", [None, 7])
def test_a_job_on_top_of_another_is_a_warning(job, parent, temporary):
    bare = dict.fromkeys(("rupture_model_file", "gsim_logic_tree_file", "truncation_level"))
    path = job([CAMPBELL], files=risk_files(), hazard_calculation_id=parent, **RISK | bare)
    findings = check_job(path)
    assert (findings.severity.tolist(), status(findings)) == (["warning"], "unfinished")
    assert "--hc" in findings.problem.item()


def test_the_command_gives_every_place_and_fails_only_on_errors(job):
    text = oq_ena("check", job(["ENA_Cambell2003", CAMPBELL, "Nothing"], ["PGV"]), status=1)
    assert re.findall(r"tree.xml:(\d+): error", text) == ["3", "7", "5"]
    text = oq_ena("check", job(["ENA_SomervilleEtAl2001"]), "--quick", "--information")
    assert "The magnitude scale is Mw" in text
    assert "0 error(s), 1 warning(s). No trial run" in text.splitlines()[-1]


def test_json(job):
    report = json.loads(oq_ena("check", job([CAMPBELL], ["PGV"]), "--format", "json", status=1))
    assert (report["errors"], report["warnings"], report["rehearsal"]["status"]) == (1, 0, "failed")
    assert [list(each) for each in report["findings"]] == [
        ["severity", "place", "problem", "remedy", "code"]
    ] * 2
