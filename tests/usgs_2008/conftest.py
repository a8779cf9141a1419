import sqlite3
import warnings

import pytest
from openquake.baselib import config
from openquake.commonlib import dbapi, logs

from oq_ena_gsims.usgs_2008 import write_job

from . import tiny_model


def write_tiny_job(clone, folder, **choices):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*source files differ")  # as made-up ones must
        return write_job(clone, folder, **{"lon": tiny_model.LON, "lat": tiny_model.LAT} | choices)


def use_own_database(monkeypatch, folder):
    """Keep the jobs of `--run` out of the user's database. Their numbers start at 101."""
    database = str(folder / "db.sqlite3")
    (folder / "openquake.cfg").write_text(f"[dbserver]\nfile = {database}\n")
    monkeypatch.setenv("OQ_CONFIG_FILE", str(folder / "openquake.cfg"))  # for a worker's new start
    monkeypatch.setenv("OQ_DATADIR", str(folder))
    monkeypatch.setitem(config.dbserver, "file", database)
    monkeypatch.setattr(dbapi, "db", dbapi.Db(sqlite3.connect, database, **dbapi.db.kw))
    dbapi.db("PRAGMA synchronous = OFF")
    logs.dbcmd("upgrade_db")
    dbapi.db("INSERT INTO sqlite_sequence VALUES ('job', 100)")


@pytest.fixture
def clone(tmp_path):
    return tiny_model.write(tmp_path / "nshm-cous-2008")
