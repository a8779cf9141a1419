"""Try `check`, the engine and `report` on a copy of one of the engine's own test jobs."""

import configparser
import json
import multiprocessing
import os
import re
import shutil
import signal
import traceback
from pathlib import Path

import h5py
from openquake import qa_tests_data
from openquake.calculators.base import expose_outputs
from openquake.commonlib import datastore

from oq_ena_gsims.check import check_job
from oq_ena_gsims.engine.quiet import quietly
from oq_ena_gsims.report import write_report

from ..jobs import run_in_this_process
from .confirming import confirmed

INSTALLED = Path(qa_tests_data.__file__).parent
HAZARD_MODES = ("classical", "preclassical", "disaggregation", "event_based", "scenario")


def settings_of(job_ini):
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    parser.read(job_ini, encoding="utf-8-sig")
    return {key: value for each in parser.sections() for key, value in parser.items(each)}


def hazard_jobs():
    """The names of those that need no network, such as `classical/case_01/job.ini`."""
    for path in sorted(INSTALLED.rglob("*.ini")):
        given = settings_of(path)
        values = " ".join(value for key, value in given.items() if key != "description")
        is_online = "shakemap_id" in given or re.search("https?://|usgs_id", values)
        if given.get("calculation_mode") in HAZARD_MODES and not is_online:
            yield path.relative_to(INSTALLED).as_posix()


def copy_jobs(target, folder=""):
    """The engine unpacks and converts inputs where they lie, so it is given copies."""
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(INSTALLED / folder, target / folder, ignore=ignore, dirs_exist_ok=True)


def tried(job_ini, folder, seconds=20, report=True, timeout=120):
    """What came of each step. `seconds` limits the processor time of the engine's own run."""
    result = {"findings": [], "status": "", "summary": "", "run": "", "report": ""}
    try:
        findings = check_job(job_ini, information=True, timeout=timeout)
    except Exception:
        return result | {"traceback": traceback.format_exc()}
    result |= {"findings": findings.to_dict("records"), **findings.attrs["rehearsal"]}
    report = report and settings_of(job_ini)["calculation_mode"] == "classical"
    result["run"], result["why"] = _run(job_ini, folder, seconds)
    if report and result["run"] == "finished":
        result |= _report(_datastore(folder), folder)

    def again(settings):
        (own := folder / f"again{len(list(folder.glob('again*')))}").mkdir()
        return _datastore(own) if _run(job_ini, own, seconds, settings)[0] == "finished" else None

    if result["run"] == "finished":
        result |= confirmed(result["findings"], settings_of(job_ini), again)
    return result


def _datastore(folder):
    return max(folder.glob("calc_*[0-9].hdf5"), key=lambda path: int(path.stem[5:]))


def _engine(job_ini, folder, seconds, settings):
    signal.setitimer(signal.ITIMER_PROF, seconds)  # processor time, whatever the machine's load
    log = os.open(folder / "log.txt", os.O_WRONLY | os.O_CREAT)
    os.dup2(log, 1)
    os.dup2(log, 2)
    run_in_this_process(job_ini, folder, {"export_dir": str(folder), **settings})
    try:  # the last step of `oq engine --run`
        expose_outputs(datastore.read(str(_datastore(folder))))
    except Exception:
        (folder / "error.txt").write_text(traceback.format_exc())
        raise SystemExit(1) from None


def _run(job_ini, folder, seconds, settings=()):
    child = multiprocessing.get_context("fork").Process(
        target=_engine, args=(job_ini, folder, seconds, dict(settings))
    )
    child.start()
    child.join()
    if child.exitcode == -signal.SIGPROF:
        return "too slow", ""
    error = folder / "error.txt"
    why = error.read_text()[-300:] if error.exists() else f"exit status {child.exitcode}"
    return ("died", why) if child.exitcode else ("finished", "")


def _report(path, folder):
    with h5py.File(path) as file:
        many = "sitecol" in file and len(file["sitecol/sids"]) > 2
    try:
        with quietly():
            write_report(path, folder / "report.html", **{"sites": [0]} if many else {})
    except ValueError as error:  # a refusal in our own words, unless a library raised it
        if "oq_ena_gsims" in Path(traceback.extract_tb(error.__traceback__)[-1].filename).parts:
            return {"report": "refused", "refusal": str(error)}
        return {"traceback": traceback.format_exc()}
    except Exception:
        return {"traceback": traceback.format_exc()}
    return {"report": "written"}


def save(job_ini, folder, file, *arguments):
    """Write what `tried` gives as JSON, and keep nothing else."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    result = tried(job_ini, folder, *arguments)
    file.write_text(json.dumps(result | {"seconds": sum(os.times()[:4])}, indent=1))
    shutil.rmtree(folder)
