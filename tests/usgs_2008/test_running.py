"""`oq-ena usgs-job --run`."""

import multiprocessing
import os
import sys
import time
from pathlib import Path

import psutil
import pytest
from openquake.commonlib import logs

from oq_ena_gsims import results
from oq_ena_gsims.engine import job_pool
from oq_ena_gsims.usgs_2008 import run_jobs, write_jobs

from ..jobs import run_quickly
from ..support import oq_ena
from .conftest import use_own_database

pytestmark = pytest.mark.filterwarnings("ignore:.*source files differ")
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="only a fork inherits a stand-in")


@pytest.fixture
def jobs(clone, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    use_own_database(monkeypatch, tmp_path)
    monkeypatch.setattr(job_pool, "can_fork", lambda: sys.platform == "linux")
    monkeypatch.setattr(job_pool, "_most_workers", lambda: 1)
    Path("dams.csv").write_text(
        "name,lon,lat,vs30\nA,-90,35,760\nB,-90,35.3,760\nÇ <c>,-90.4,34,300\n", encoding="utf-8"
    )
    return write_jobs(clone, "dams", sites="dams.csv", imts=["PGA"])


def statuses():
    return [row.status for row in logs.dbcmd("SELECT status FROM job ORDER BY id")]


def test_a_failure_loses_no_other_job_and_only_what_is_left_is_run_again(jobs, tmp_path):
    faults = jobs[0].with_name("faults.xml")
    whole = faults.read_text()
    faults.write_text(whole.replace("<dip>90", "<dip>190"))
    with pytest.raises(ValueError, match=r"(?s)1 of 3 jobs failed.*a.job.ini: .*--show-log 101"):
        run_jobs("dams")
    assert statuses() == ["failed", "complete", "complete"]
    assert any("190" in line for line in logs.dbcmd("get_log", 101))

    faults.write_text(whole)
    words = "nshm-cous-2008", "--sites", "dams.csv", "--output", "dams", "--imt", "PGA", "--run"
    printed = oq_ena("usgs-job", *words)
    assert "Already run: 2 of 3" in printed and "[1/1] " in printed
    assert [path.name for path in run_jobs(jobs)] == [f"calc_{n}.hdf5" for n in (104, 102, 103)]

    # The third shared a worker with the second, and has the hazard that it has by itself.
    ours, alone = map(results.hazard_curves, (jobs[2], run_quickly(jobs[2], tmp_path / "alone")))
    assert list(ours["poe"]) == pytest.approx(list(alone["poe"]), rel=1e-6)
    with results.open_job(jobs[2]) as finished:
        assert list(finished.sites()["name"]) == ["Ç <c>"]
    assert list(ours["poe"]) != pytest.approx(list(results.hazard_curves(jobs[1])["poe"]), rel=0.1)

    jobs[1].write_text(jobs[1].read_text().replace("calculation_mode = ", "calculation_mode = x"))
    with pytest.raises(ValueError, match="xclassical"):  # so an edited job is run again
        run_jobs(jobs[1].parent)


@needs_fork
def test_a_worker_that_dies_and_an_interruption_leave_nothing_running(jobs, monkeypatch):
    def calculate(log):
        if log.calc_id == 101:
            os._exit(9)
        time.sleep(60)

    def progress(line):
        if line.endswith("failed"):
            raise KeyboardInterrupt

    monkeypatch.setattr(job_pool, "_calculate", calculate)
    with pytest.raises(ValueError, match="its process ended with status 9"):
        run_jobs(jobs[0])
    logs.dbcmd("UPDATE sqlite_sequence SET seq = 100 WHERE name = 'job'")
    logs.dbcmd("DELETE FROM job")
    monkeypatch.setattr(job_pool, "_most_workers", lambda: 2)
    with pytest.raises(KeyboardInterrupt):
        run_jobs(jobs, progress=progress)
    assert statuses() == ["failed", "aborted"]
    assert not multiprocessing.active_children()


@needs_fork
def test_a_worker_opens_no_port_and_calls_no_server(jobs, monkeypatch):
    def calculate(log, whole=job_pool._calculate):
        def note(event, arguments):
            if event in ("socket.connect", "socket.getaddrinfo"):
                ports.append(event)
                raise OSError(event)
            if event == "open" and str(arguments[0]).endswith(".xml"):  # which its tasks read
                ports.extend(psutil.Process().net_connections("inet"))

        ports = []
        inherited = psutil.Process().net_connections("inet")
        sys.addaudithook(note)
        return whole(log) or " ".join(str(each) for each in ports if each not in inherited)

    monkeypatch.delenv("CI")
    monkeypatch.setattr(job_pool, "_calculate", calculate)
    assert len(run_jobs(jobs[0])) == 1


def test_what_cannot_be_run_is_refused(jobs, monkeypatch):
    with pytest.raises(ValueError, match=r"nshm-cous-2008 is no job\.ini"):
        run_jobs("nshm-cous-2008")
    monkeypatch.setenv("OQ_DATABASE", "localhost")
    monkeypatch.setattr(logs, "dbcmd", lambda *_: pytest.fail("the server would have been asked"))
    with pytest.raises(ValueError, match="oq engine --multi --run"):
        run_jobs(jobs)
