"""The process in which the engine runs a trial run: no workers, sockets or lasting files."""

import gc
import logging
import os
import pickle
import shutil
import signal
import sqlite3
import sys
import tempfile
import threading
import traceback
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import psutil
from openquake.baselib import config
from openquake.calculators import base
from openquake.commonlib import dbapi, logs

from ...engine.portless import use_no_ports
from ...results.datastore.files import check_whole
from ..job.causes import Failure
from . import thinned_sources
from .outcome import Outcome, examine

REQUEST, ANSWER = "request.pickle", "answer.pickle"
NO_NETWORK = "a trial run makes no network call"


class Request(NamedTuple):
    #: The parameters of some jobs, each to be run on top of the one before.
    chain: list[dict[str, Any]]
    #: If given, the sources are thinned, once no area's points are over this many km apart.
    area_spacing: float | None = None


def _refuse_network(event: str, arguments: tuple) -> None:
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        raise OSError(NO_NETWORK)


def _isolate(folder: Path) -> None:
    """Point all that the engine writes, or connects to, at this process and this folder."""
    for name in [name for name in os.environ if name.startswith("OQ_")]:
        del os.environ[name]  # its aids to debugging would cut the sample further
    # For a user named openquake, the engine would ask the database server.
    os.environ.update(OQ_DATADIR=str(folder), OQ_DISTRIBUTE="no", LOGNAME="rehearsal", CI="true")
    os.environ["TMPDIR"] = tempfile.tempdir = config.directory["custom_tmp"] = str(folder)
    config.dbserver.update(host="127.0.0.1", file=str(folder / "db.sqlite3"))
    vars(dbapi.db).update(vars(dbapi.Db(sqlite3.connect, config.dbserver.file, **dbapi.db.kw)))
    use_no_ports()
    sys.addaudithook(_refuse_network)
    dbapi.db("PRAGMA synchronous = OFF")
    logs.dbcmd("upgrade_db")


def _calculate(params: dict[str, Any], folder: Path, area_spacing: float | None = None) -> Any:
    """The steps of `oq engine --run`, without its queue. Returns the calculator."""
    params = {"concurrent_tasks": "2"} | params | {"export_dir": str(folder / "exports")}
    listener = logging.root.handlers[0]
    with logs.init(params) as log:
        logging.root.addHandler(listener)  # engine 3.26 has put its own in its place
        settings = log.get_oqparam()
        if isinstance(settings.hazard_calculation_id, str):  # the name of a datastore
            if (parent := Path(settings.base_path, settings.hazard_calculation_id)).is_file():
                check_whole(parent)  # the engine would wait for the rest of it
            base.fix_hc_id(settings)
        if area_spacing is None:
            calculator = base.calculators(settings, log.calc_id)
        else:
            kind = thinned_sources.calculator(settings.calculation_mode, area_spacing)
            calculator = kind(settings, log.calc_id)
        calculator.run()
        base.expose_outputs(calculator.datastore)
    return calculator


def _run(request: Request, folder: Path) -> Outcome:
    logged: list[str] = []
    listener = logging.Handler(logging.WARNING)
    listener.emit = lambda record: logged.append(  # type: ignore[method-assign]
        f"{record.levelname} {record.getMessage()}"
    )
    logging.root.handlers = [listener]
    logging.root.setLevel(logging.WARNING)
    logging.disable(logging.NOTSET)
    try:
        calculator = _calculate(request.chain[0], folder, request.area_spacing)
        for params in request.chain[1:]:
            calculator.datastore.close()
            parent = {"hazard_calculation_id": calculator.datastore.calc_id}
            calculator = _calculate(params | parent, folder)
    except (Exception, SystemExit) as error:
        return Outcome(*Failure.of(error), logged)
    calculator.datastore.close()
    return examine(Path(calculator.datastore.filename), logged)


def _end_with_parent(lifeline: int, scratch: Path) -> None:
    os.read(lifeline, 1)  # which returns only if the parent was killed outright
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def main(folder: Path, lifeline: int) -> NoReturn:
    """Answer the request in a folder, and end without running any of a parent's clean-up."""
    try:
        gc.freeze()  # or a collection would copy every page of the parent
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
        with (folder / "log.txt").open("w") as log:
            sys.stdout = sys.stderr = log
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
            request, scratch = pickle.loads((folder / REQUEST).read_bytes())
            threading.Thread(target=_end_with_parent, args=(lifeline, scratch), daemon=True).start()
            try:
                _isolate(folder)
                (folder / ANSWER).write_bytes(pickle.dumps(_run(request, folder)))
            except Exception:
                traceback.print_exc()
            if psutil.Process().children():  # a scenario with stations starts Python's tracker
                resource_tracker._resource_tracker._stop()  # type: ignore[attr-defined]
    finally:
        os._exit(0)
