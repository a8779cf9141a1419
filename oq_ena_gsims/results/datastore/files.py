"""Open one of the engine's HDF5 files for reading, or say why it cannot be."""

import os
from pathlib import Path

import h5py
from openquake.baselib import hdf5

from ...engine.start import engine_version, release_of


def open_datastore(path: Path) -> hdf5.File:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    if h5py.is_hdf5(path):
        try:
            file = _for_reading(path.absolute())
        except OSError as error:
            is_locked = isinstance(error, BlockingIOError) or "already open" in str(error)
            cause = (
                "its job is still running or was stopped, or another program has it open to write"
                if is_locked
                else "the file is damaged or was copied before its job finished"
            )
            raise ValueError(f"cannot open {path}: {cause} ({error})") from error
        if "oqparam" in file:
            try:
                file["oqparam"]
            except Exception as error:  # the engine raises whatever its code runs into
                with file:
                    raise ValueError(
                        f"the engine cannot read the settings in {path} "
                        f"({type(error).__name__}: {error}){other_engine(file)}"
                    ) from error
            return file
        file.close()
    raise ValueError(f"{path} is not one of the engine's datastores, such as calc_1.hdf5")


def _for_reading(path: Path) -> hdf5.File:
    try:
        return hdf5.File(str(path), "r")
    except OSError:
        # The engine's class asks for a mode that HDF5 refuses if this process has the file open.
        return hdf5.File(h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDONLY), "r")


def origin(file: hdf5.File) -> dict[str, str]:
    return {k: str(file.attrs.get(k, "")) for k in ("engine_version", "date", "checksum32")}


def other_engine(file: hdf5.File) -> str:
    theirs, ours = (x.partition("-")[0] for x in (origin(file)["engine_version"], engine_version()))
    if release_of(theirs) in ((), release_of(ours)):
        return ""
    return f". Read it with engine {theirs}, which wrote it: this is {ours}"
