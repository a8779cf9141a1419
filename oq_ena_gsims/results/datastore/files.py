"""Open one of the engine's HDF5 files for reading, or say why it cannot be."""

import os
from datetime import datetime
from pathlib import Path

import h5py
from openquake.baselib import hdf5

from ...engine.start import engine_version, release_of

#: How an HDF5 file starts.
SIGNATURE = b"\x89HDF\r\n\x1a\n"


def check_whole(path: Path) -> None:
    """Refuse an HDF5 file that is shorter than its own header says.

    The engine opens files in a mode that skips this test. What is missing is then read as zeros,
    or waited for without end.
    """
    with path.open("rb") as file:
        header, size = file.read(64), os.fstat(file.fileno()).st_size
    if not SIGNATURE.startswith(header[:8]):
        return
    whole = "too few for its header"
    if len(header) == 64:
        # The superblock's "end of file address" (HDF5 file format specification, section II.A).
        start = {0: 40, 1: 44}.get(header[8], 28)
        if (end := int.from_bytes(header[start : start + 8], "little")) <= size:
            return
        whole = f"and its header says {end:,}"
    raise ValueError(
        f"{path} is cut short (truncated): it has {size:,} bytes, {whole}. Copy it again, or run "
        "its job again"
    )


def open_datastore(path: Path) -> hdf5.File:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    check_whole(path)
    if h5py.is_hdf5(path):
        try:
            file = _for_reading(path.absolute())
        except OSError as error:
            is_locked = isinstance(error, BlockingIOError) or "already open" in str(error)
            seen = (
                "it is marked as open for writing, as it is while its job runs or after that is "
                "killed"
                if is_locked
                else "HDF5 refuses it, and the cause is not known"
            )
            raise ValueError(f"cannot open {path}: {seen} ({error})") from error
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


def started(file: hdf5.File) -> float:
    """When a job started, in seconds since 1970."""
    return datetime.fromisoformat(file.attrs["date"]).timestamp()


def other_engine(file: hdf5.File) -> str:
    theirs, ours = (x.partition("-")[0] for x in (origin(file)["engine_version"], engine_version()))
    if release_of(theirs) in ((), release_of(ours)):
        return ""
    return f". Read it with engine {theirs}, which wrote it: this is {ours}"
