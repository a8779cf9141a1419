"""From a job's .ini file, or its folder, to its latest finished run.

The engine's database does not record the .ini file. Each datastore does, so those are searched.
"""

import json
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

import h5py
from openquake.baselib import config
from openquake.commonlib import datastore, readinput

from .quiet import quietly

#: A job that computes hazard writes one of these. `oq check_input` leaves a datastore with none.
RESULTS = ("hcurves-stats", "hcurves-rlzs", "gmf_data/eid", "ruptures")


class Run(NamedTuple):
    """A finished run of a job's .ini file."""

    datastore: Path
    job_ini: Path
    #: When it started, in seconds since 1970.
    started: float
    #: The engine's checksum of its settings and files.
    checksum: int
    #: Whether it was started from another job, whose hazard it may have taken.
    has_parent: bool

    def changed_files(self) -> list[Path]:
        """The job's files that have been written since, unless they all still hold the same."""
        try:
            with quietly():
                settings = readinput.get_oqparam(str(self.job_ini), validate=False)
                files = list(map(Path, settings._input_files))
                if not (written := [file for file in files if self._is_later(file)]):
                    return []  # the checksum would also differ for --param, or another engine
                settings.validate()
                if readinput.get_checksum32(settings) == self.checksum:
                    return []
                # The start is known only to the second.
                return [file for file in written if self._is_later(file, 1)] or written
        except Exception:  # the engine could read them for the run, and raises what it runs into
            later = [x for x in sorted(self.job_ini.parent.iterdir()) if self._is_later(x)]
            return [x for x in later if x.suffix in (".ini", ".xml")] or [self.job_ini]

    def _is_later(self, file: Path, seconds: float = 0) -> bool:
        # Not the time of modification alone, which a copy of an older file may keep.
        times = (file.stat().st_mtime, file.stat().st_ctime) if file.exists() else [float("inf")]
        return max(times) > self.started + seconds


def data_folder() -> Path:
    """Where the engine puts its datastores."""
    return Path(datastore.get_datadir())


def numbered_datastores(folder: Path) -> list[Path]:
    """A folder's `calc_N.hdf5`, in order of N."""
    numbers = (path.stem.removeprefix("calc_") for path in folder.glob("calc_*.hdf5"))
    return [folder / f"calc_{each}.hdf5" for each in sorted(filter(str.isdigit, numbers), key=int)]


def job_files(folder: Path) -> list[Path]:
    """The .ini files that a folder stands for.

    :returns: its `job.ini`, or else its other .ini files, or else the `job.ini` of each folder in
        it, in order of name
    """
    for pattern in ("job.ini", "[!.]*.ini", "[!.]*/job.ini"):
        if found := sorted(path for path in folder.glob(pattern) if path.is_file()):
            return found
    return []


def latest_run(job_ini: Path) -> Run | None:
    """The latest run that finished, among the datastores in the data folder or beside the file."""
    job_ini = job_ini.resolve()
    paths = [*numbered_datastores(job_ini.parent), *numbered_datastores(data_folder())]
    runs = []
    for path in paths:
        with suppress(OSError, KeyError, ValueError):  # it is being written, or is no datastore
            status = path.stat()
            if (run := _read(path, status.st_mtime_ns, status.st_size)).job_ini == job_ini:
                runs.append(run)
    # Of two that started in the same second, the higher number.
    in_order = sorted(runs, key=lambda run: run.started)
    return next((run for run in reversed(in_order) if _has_finished(run)), None)


@cache  # for a hundred jobs, each datastore is read once
def _read(path: Path, modified: int, size: int) -> Run:
    with h5py.File(path, "r") as file:
        settings = json.loads(file["oqparam"][()])
        started = datetime.fromisoformat(file.attrs["date"]).timestamp()
        return Run(
            path,
            Path(settings["inputs"]["job_ini"]).resolve(),
            min(started, modified / 1e9),  # the date is in the time zone of that day
            int(file.attrs["checksum32"]),
            bool(settings.get("hazard_calculation_id")),
        )


def _has_finished(run: Run) -> bool:
    with h5py.File(run.datastore, "r") as file:
        # The engine makes room for a result before it computes it.
        has_results = any(name in file and file[name].id.get_storage_size() for name in RESULTS)
    query = "SELECT status FROM job WHERE ds_calc_dir = ? ORDER BY id DESC"
    for database in (run.datastore.with_name("db.sqlite3"), Path(config.dbserver.file)):
        address = f"{database.expanduser().absolute().as_uri()}?mode=ro"
        with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as connection:
            if row := connection.execute(query, [str(run.datastore.with_suffix(""))]).fetchone():
                return row[0] in ("complete", "shared") and (has_results or run.has_parent)
    return has_results
