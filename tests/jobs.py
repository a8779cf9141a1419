"""Small jobs, and a quick way to run them."""

import multiprocessing
import os
import shutil
import sqlite3
import sys
import traceback

from openquake.baselib import config, zeromq
from openquake.calculators.base import run_calc
from openquake.commonlib import dbapi, logs

from job_examples.engine import run_job
from oq_ena_gsims import logic_trees

from .support import ROOT

NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="test">{}</sourceModel></nrml>"""
POINT_SOURCE = """<pointSource id="s" name="point">
<pointGeometry><gml:Point><gml:pos>-90 35.2</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="6.5" binWidth="0.1"><occurRates>0.01</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="90" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist></pointSource>"""


def write_job(folder, groups, trees, **settings):
    """A classical job. `groups` is the XML of the sources in each tectonic region."""
    xml = "".join(f'<sourceGroup tectonicRegion="{k}">{v}</sourceGroup>' for k, v in groups.items())
    (folder / "source_model.xml").write_text(NRML.format(xml))
    shutil.copy(ROOT / "job_examples" / "new_madrid_toro" / "source_model_logic_tree.xml", folder)
    logic_trees.write(folder / "tree.xml", *trees)
    settings = {
        "calculation_mode": "classical",
        "source_model_logic_tree_file": "source_model_logic_tree.xml",
        "gsim_logic_tree_file": "tree.xml",
        "reference_vs30_value": 760,
        "rupture_mesh_spacing": 1,
        "width_of_mfd_bin": 0.1,
        "investigation_time": 1,
        "truncation_level": 99,
        "maximum_distance": 1000,
        "individual_rlzs": "true",
    } | settings
    lines = ["[general]", *(f"{k} = {v}" for k, v in settings.items() if v is not None)]
    (folder / "job.ini").write_text("\n".join(lines) + "\n")
    return folder / "job.ini"


def run_in_this_process(job_ini, data, settings):
    os.environ.update(OQ_DATADIR=str(data), OQ_DISTRIBUTE="no")
    zeromq.context = zeromq.zmq.Context()  # a fork lacks the threads of one that has been used
    config.dbserver["file"] = str(data / "db.sqlite3")
    dbapi.db = dbapi.Db(sqlite3.connect, config.dbserver.file, **dbapi.db.kw)
    try:
        dbapi.db("PRAGMA synchronous = OFF")
        logs.dbcmd("upgrade_db")
        run_calc(str(job_ini), **settings).datastore.close()
    except BaseException:
        (data / "error.txt").write_text(traceback.format_exc())
        raise SystemExit(1) from None


def run_quickly(job_ini, folder, **settings):
    """What `run_job` gives, in a second and not fifteen: a fork has the engine imported already.

    It uses no workers. `settings` replace those of the job, and are text.
    """
    if sys.platform != "linux":  # where forking is unsafe or missing
        pairs = ",".join(f"{k}={v}" for k, v in settings.items())
        return run_job(job_ini, folder, *["--param", pairs] * bool(pairs), distribute="no")
    data = folder.absolute() / "data"
    data.mkdir(parents=True, exist_ok=True)
    child = multiprocessing.get_context("fork").Process(
        target=run_in_this_process, args=(job_ini, data, settings)
    )
    child.start()
    child.join()
    if child.exitcode:
        raise RuntimeError(f"The engine failed on {job_ini}:\n{(data / 'error.txt').read_text()}")
    return max(data.glob("calc_*[0-9].hdf5"), key=lambda path: int(path.stem.partition("_")[2]))
