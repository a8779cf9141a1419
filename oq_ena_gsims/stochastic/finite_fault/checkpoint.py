"""The finished records of a run, kept so that it can resume.

The file is lines of text, each ending in its own checksum, so damage costs only the lines it hits:

    oq-ena-gsims checkpoint VERSION MODEL CHECKSUM
    record FINGERPRINT VALUES CHECKSUM

MODEL is the model file, as a JSON string. VALUES is base64 of little-endian doubles: the scenario,
the rupture distance and the peaks. FINGERPRINT stands for the inputs that made them, so a record
can be trusted even without the first line. One that came from version 1 and was not computed again
starts with `unverified`.
"""

import base64
import hashlib
import json
import os
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...files.safe_write import naming
from ...simulation_inputs.format_versions import CHECKPOINT_VERSION, check_version
from ...simulation_inputs.parameters import FiniteFault
from ...simulation_inputs.toml_file import model_text, parse_model
from ..cautions import warn
from . import checkpoint_v1
from .checkpoint_v1 import Rows, Simulate, damaged
from .plan import Scenario
from .record import finite_fault

SIGNATURE = b"oq-ena-gsims checkpoint "
#: These choose which records are wanted and what is made of them, and change no record.
NOT_OF_A_RECORD = {
    *("preset", "sigma_ln", "table_magnitude_range", "table_distance_range_km"),
    *("design_magnitudes", "design_distances_km", "design_azimuths_deg", "trials"),
}


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest()[:16].encode()


def _line(body: bytes) -> bytes:
    return b"%s %s\n" % (body, _checksum(body))


def _physics(model: FiniteFault) -> dict[str, Any]:
    return {key: value for key, value in vars(model).items() if key not in NOT_OF_A_RECORD}


def _fingerprint(model: FiniteFault) -> bytes:
    return _checksum(json.dumps(_physics(model), sort_keys=True).encode())


@dataclass
class Checkpoint:
    """The rupture distance and the peaks of each finished record, by its scenario."""

    path: Path | None
    model: FiniteFault
    rows: Rows = field(default_factory=dict)
    unverified: set[Scenario] = field(default_factory=set)
    was_version_1: bool = False

    def lines(self, rows: Rows) -> Iterator[bytes]:
        fingerprint = _fingerprint(self.model)
        for scenario, row in rows.items():
            kind = b"unverified" if scenario in self.unverified else b"record"
            values = base64.b64encode(np.array([*scenario, *row], "<f8").tobytes())
            yield _line(b" ".join([kind, fingerprint, values]))

    def add(self, rows: Rows) -> None:
        self.rows.update(rows)
        if self.path:
            with naming(self.path):
                _write(self.path, "ab", self.lines(rows))

    def doubt(self, wanted: Iterable[Scenario]) -> str | None:
        """What must be said of these records, if some never had a checksum."""
        count = len(self.unverified.intersection(wanted))
        if not (count or self.was_version_1):
            return None
        return (
            "Some records come from a checkpoint of format version 1, which has no checksums. Its "
            "size, structure and distances are sound, and a sample agreed when computed again. "
            f"That leaves {count:,} records unverified."
            + " Delete the checkpoint to compute them again."
            * bool(count)
        )


def _write(path: Path, mode: str, lines: Iterable[bytes]) -> None:
    with path.open(mode) as file:
        file.writelines(lines)
        file.flush()
        os.fsync(file.fileno())


def _another_run(inputs: str) -> ValueError:
    return ValueError(
        f"this checkpoint is from a run with {inputs}. Restore that model to resume it, or delete "
        "the checkpoint to start again"
    )


def _columns(theirs: FiniteFault, ours: FiniteFault) -> list[int]:
    """Where our values are in their rows. It refuses a model whose records do not serve ours."""
    differing = [key for key, value in _physics(ours).items() if getattr(theirs, key) != value]
    if theirs.periods_s != ours.periods_s and set(theirs.periods_s) > set(ours.periods_s):
        differing.remove("periods_s")
    if differing:
        raise _another_run(f"another {', '.join(differing[:4])}")
    return [0, 1, 2, *(3 + theirs.periods_s.index(T) for T in ours.periods_s)]


def _read_version_1(store: Checkpoint, path: Path, simulate: Simulate) -> None:
    theirs, rows = checkpoint_v1.read(path)
    columns = _columns(theirs, store.model)
    store.unverified, store.was_version_1 = checkpoint_v1.verify(theirs, rows, simulate), True
    store.rows = {scenario: row[columns] for scenario, row in rows.items()}


def _read(store: Checkpoint, data: bytes) -> None:
    lines = [line.rpartition(b" ") for line in data.splitlines()]
    sound = [body for body, _, checksum in lines if _checksum(body) == checksum]
    heading = next((body for body in sound if body.startswith(SIGNATURE)), None)
    # A heading that fails its checksum is believed only if nothing else says what the file is.
    if found := re.match(rb"%s(\d+) " % SIGNATURE, heading or (b"" if sound else data)):
        check_version(int(found[1]), CHECKPOINT_VERSION, "checkpoint")
    if not sound and not SIGNATURE.startswith(data[: len(SIGNATURE)]):
        raise damaged("no line has a checksum that holds")
    theirs = store.model
    if heading:
        theirs = finite_fault(parse_model(json.loads(heading.split(b" ", 3)[3])))
    columns, fingerprint = _columns(theirs, store.model), _fingerprint(theirs)
    records = [body.split() for body in sound if not body.startswith(SIGNATURE)]
    own = [(kind, values) for kind, made_by, values in records if made_by == fingerprint]
    if records and not own and not heading:
        raise _another_run("other inputs, and the line that stated them is damaged")
    for kind, values in own:
        row = np.frombuffer(base64.b64decode(values), "<f8")
        M, distance, azimuth, trial = row[:4].tolist()
        scenario = M, distance, azimuth, int(trial)
        store.rows[scenario] = row[4:][columns]
        if kind == b"unverified":
            store.unverified.add(scenario)
    if len(own) + bool(heading) < len(lines):
        warn(
            f"{store.path} is damaged, or was cut off while it was written. Its "
            f"{len(store.rows):,} sound records are kept, and the rest will be computed again."
        )


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """SQLite's lock works on every system, and ends with the process that holds it."""
    lock = path.resolve().with_name(f".{path.name}.lock")
    try:
        with closing(sqlite3.connect(lock, timeout=0)) as database:
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("BEGIN EXCLUSIVE")
            try:
                yield
            finally:
                if os.name == "posix":  # while it is still held, which Windows does not allow
                    lock.unlink(missing_ok=True)
    except sqlite3.DatabaseError as error:
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        cause = "another run is using it" if busy else f"{lock}: {error}"
        raise OSError(f"cannot use the checkpoint {path}: {cause}") from None


@contextmanager
def open_checkpoint(
    path: Path | None, model: FiniteFault, simulate: Simulate
) -> Iterator[Checkpoint]:
    """Start a checkpoint or reopen one, locked against other runs. None keeps nothing.

    One that is refused is left alone. Any other is written again, as its sound records in the
    newest format. `simulate` computes the sample of a version 1 file.
    """
    store = Checkpoint(path, model)
    if path is None:
        yield store
        return
    with _locked(path):
        data = path.read_bytes() if path.exists() else b""
        try:
            if data.startswith(checkpoint_v1.SIGNATURE):
                _read_version_1(store, path, simulate)
            else:
                _read(store, data)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        text = json.dumps(model_text(model)).encode()
        heading = _line(b"%s%d %s" % (SIGNATURE, CHECKPOINT_VERSION, text))
        # Not `whole_file`, which will not write text over a version 1 or a damaged file.
        temporary = path.resolve().with_name(f".{path.name}.new")
        try:
            with naming(path, temporary):
                _write(temporary, "wb", [heading, *store.lines(store.rows)])
                temporary.replace(path.resolve())
        finally:
            temporary.unlink(missing_ok=True)
        if store.was_version_1:
            path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        yield store
