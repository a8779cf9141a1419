"""The finished records of a run, kept so that it can resume.

It is an SQLite file: a transaction survives a kill whole or not at all, and the primary key
cannot hold a record twice.
"""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from .formats import check_version
from .measures import Array
from .model import Model
from .model_file import model_text, parse_model

#: Raise it too when a seed comes to give other records, so that no run mixes the two kinds.
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"OQEN")


class Checkpoint:
    """Rows of numbers, by the number of their record in the design."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database

    def rows(self) -> Iterator[tuple[int, Array]]:
        for number, data in self.database.execute("SELECT number, data FROM records"):
            yield number, np.frombuffer(data, "<f8")

    def add(self, rows: Mapping[int, Array]) -> None:
        with self.database:
            self.database.executemany(
                "INSERT INTO records VALUES (?, ?)",
                ((number, row.astype("<f8").tobytes()) for number, row in rows.items()),
            )


def _start_or_check(database: sqlite3.Connection, model: Model) -> None:
    def value(query: str) -> object:
        return database.execute(query).fetchone()[0]

    if not value("SELECT count(*) FROM sqlite_master"):
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        database.execute("CREATE TABLE model (text TEXT NOT NULL)")
        database.execute("CREATE TABLE records (number INTEGER PRIMARY KEY, data BLOB NOT NULL)")
        database.execute("INSERT INTO model VALUES (?)", [model_text(model)])
        return
    if value("PRAGMA application_id") != APPLICATION_ID:
        raise ValueError("it is not a checkpoint of oq-ena-gsims")
    check_version(value("PRAGMA user_version"), FORMAT_VERSION, "checkpoint")
    theirs = vars(parse_model(str(value("SELECT text FROM model"))))
    if differing := [key for key, ours in vars(model).items() if theirs.get(key) != ours]:
        raise ValueError(
            f"this checkpoint is from a run with another {', '.join(differing[:4])}. Restore that "
            "model to resume it, or delete the checkpoint to start again"
        )


@contextmanager
def open_checkpoint(path: Path | None, model: Model) -> Iterator[Checkpoint]:
    """Start a checkpoint or reopen this model's, locked against other runs. None keeps nothing."""
    try:
        with closing(sqlite3.connect(path.absolute() if path else ":memory:", timeout=1)) as db:
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            with db:
                db.execute("BEGIN EXCLUSIVE")
                try:
                    _start_or_check(db, model)
                except ValueError as error:
                    raise ValueError(f"{path}: {error}") from None
            yield Checkpoint(db)
    except sqlite3.OperationalError as error:
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        cause = "another run is using it" if busy else error
        raise OSError(f"cannot use the checkpoint {path}: {cause}") from None
    except sqlite3.DatabaseError as error:
        raise ValueError(
            f"{path} is damaged or is not a checkpoint ({error}): move it away to start again"
        ) from None
