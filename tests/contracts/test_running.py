"""What we set and read to run the engine, or its workers, in a process of our own."""

import inspect
import sqlite3
from contextlib import closing
from multiprocessing import resource_tracker
from pathlib import Path

import numpy as np
import shapely
import zmq
from numpy.testing import assert_allclose
from openquake.baselib import config, parallel, workerpool, zeromq
from openquake.calculators import base
from openquake.commonlib import dbapi
from openquake.hazardlib.geo import Point, Polygon


def nothing(monitor):
    return {}


def test_a_socket_comes_from_zeromq_context_which_makes_its_socket_class(monkeypatch):
    class Socket(zmq.Socket):
        def bind_to_random_port(self, *arguments, **keywords):
            return 1

    class Context(zmq.Context):
        _socket_class = Socket

    with Context(io_threads=0) as context:
        monkeypatch.setattr(zeromq, "context", context)
        with zeromq.Socket("tcp://127.0.0.1:1912-1920", zmq.PULL, "bind") as socket:
            assert (type(socket.zsocket), socket.port) == (Socket, 1)


def test_dbapi_db_is_made_again_from_its_kw(tmp_path):
    again = dbapi.Db(sqlite3.connect, str(tmp_path / "db.sqlite3"), **dbapi.db.kw)
    assert vars(again).keys() == vars(dbapi.db).keys()
    assert again("SELECT 7", scalar=True) == 7
    again.close()


def test_the_database_has_each_jobs_status_by_its_datastores_name(store):
    path = Path(store.filename)
    with closing(sqlite3.connect(path.with_name("db.sqlite3"))) as database:
        [(name, status)] = database.execute("SELECT ds_calc_dir, status FROM job")
    assert (Path(name).name, status) == (path.stem, "complete")


def test_the_configuration_has_these_keys():
    assert {"host", "file", "receiver_ports"} <= config.dbserver.keys()
    assert "custom_tmp" in config.directory
    assert "conditioned_gmf_gb" in config.memory


def test_a_starmap_has_calc_id_monitor_receiver_return_ip_and_h5(monkeypatch, tmp_path):
    monkeypatch.setenv("OQ_DISTRIBUTE", "no")
    monkeypatch.setenv("OQ_DATADIR", str(tmp_path))
    starmap = parallel.Starmap(nothing, [()])
    starmap.h5.close()
    assert starmap.calc_id == starmap.monitor.calc_id
    assert starmap.receiver.endswith(config.dbserver.receiver_ports)
    assert starmap.return_ip.count(".") == 3


def test_worker_master_has_host_cores_and_status():
    master = workerpool.WorkerMaster(type(config)(config.zworkers, host_cores="127.0.0.1 2"))
    assert [host for host, _ in master.host_cores] == ["127.0.0.1"]
    assert not inspect.signature(master.status).parameters


def test_pythons_resource_tracker_can_be_stopped():
    assert callable(resource_tracker._resource_tracker._stop)


def test_precalc_names_the_calculator_of_the_stage_before():
    stages = ("disaggregation", "classical", "preclassical")
    assert [base.calculators[each].precalc for each in stages] == [*stages[1:], None]


def test_a_polygon_has_its_bounds_its_projection_and_its_outline_in_that():
    polygon = Polygon([Point(-91, 34), Point(-89, 34), Point(-90, 36)])
    polygon._init_polygon2d()
    assert_allclose(polygon._bbox, [-91, -89, 36, 34])
    points = polygon._projection(np.array([-90.0, -89.1]), np.array([35.0, 35.9]))
    assert list(shapely.contains_xy(polygon._polygon2d, *points)) == [True, False]
