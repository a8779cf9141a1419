"""Read a checkpoint of format version 1: an SQLite file, with no checksums.

Its size, its structure and every distance are checked, and a sample of its records is computed
again. If any check fails, it is refused and left alone. Otherwise it becomes version 2, and the
table warns that the other records are unverified.
"""

import math
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ...simulation_inputs.format_versions import CHECKPOINT_VERSION, check_version
from ...simulation_inputs.parameters import FiniteFault
from ...simulation_inputs.toml_file import parse_model
from ..imts import Array
from . import plan
from .plan import Scenario
from .record import finite_fault

Rows: TypeAlias = dict[Scenario, Array]
Simulate: TypeAlias = Callable[[Sequence[Scenario], FiniteFault], Rows]

SIGNATURE = b"SQLite format 3\0"
APPLICATION_ID = int.from_bytes(b"OQEN")
#: How many records are computed again.
SAMPLE = 20
#: Records are summed in single precision, whose rounding varies by machine.
TOLERANCE = 1e-3


def damaged(cause: object) -> ValueError:
    """Without checksums, nothing tells its sound records from the rest."""
    return ValueError(
        f"it is damaged or is not a checkpoint ({cause}): move it away to start again"
    )


def _contents(path: Path) -> tuple[str, list[tuple[int, bytes]]]:
    with closing(sqlite3.connect(path.absolute(), timeout=1)) as database:

        def pragma(name: str) -> int:
            return database.execute(f"PRAGMA {name}").fetchone()[0]

        if pragma("application_id") != APPLICATION_ID:
            raise ValueError("it is not a checkpoint of oq-ena-gsims")
        check_version(pragma("user_version"), CHECKPOINT_VERSION, "checkpoint")
        if pragma("user_version") != 1:
            raise damaged("only format version 1 is an SQLite file")
        # SQLite reads a page that is cut short as if it ended in zeros.
        if (size := path.stat().st_size) != (whole := pragma("page_size") * pragma("page_count")):
            raise damaged(f"it has {size:,} bytes, not {whole:,}")
        if (verdict := str(pragma("integrity_check"))) != "ok":
            raise damaged(verdict.splitlines()[-1])
        texts = database.execute("SELECT text FROM model").fetchall()
        if len(texts) != 1:
            raise damaged("it does not hold one model")
        return str(texts[0][0]), database.execute("SELECT number, data FROM records").fetchall()


def read(path: Path) -> tuple[FiniteFault, Rows]:
    """Its model and records, if its size and structure are sound."""
    try:
        text, numbered = _contents(path)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise OSError(f"cannot use the checkpoint {path}: another run is using it") from None
        raise damaged(error) from None
    try:
        model = finite_fault(parse_model(text))
        plan.check_size(model)
    except ValueError as error:
        raise damaged(error) from None
    scenarios, rows = plan.scenarios(model), {}
    size = 8 * (3 + len(model.periods_s))  # the distance, PGA, PGV and each SA
    for number, data in numbered:
        if not (number in range(len(scenarios)) and isinstance(data, bytes) and len(data) == size):
            raise damaged(f"record {number} does not fit its design")
        row = rows[scenarios[number]] = np.frombuffer(data, "<f8")
        if not (np.isfinite(row).all() and (row[1:] > 0).all()):
            raise damaged(f"record {number} has an impossible value")
    return model, rows


def verify(model: FiniteFault, rows: Rows, simulate: Simulate) -> set[Scenario]:
    """Check every record's distance, and compute a sample again. It gives the others."""
    stored = list(rows)
    for scenario, rrup in zip(stored, plan.rupture_distances(model, stored), strict=True):
        if not math.isclose(rows[scenario][0], rrup, rel_tol=1e-9, abs_tol=1e-9):
            raise damaged(f"a record of M {scenario[0]:g} has the wrong distance")
    # The last was the likeliest to be cut.
    others = np.random.default_rng(0).permutation(len(stored[:-1]))[: SAMPLE - 1]
    sample = [*(stored[i] for i in others), *stored[-1:]]
    for scenario, row in simulate(sample, model).items():
        if not np.allclose(rows[scenario][1:], row[1:], rtol=TOLERANCE, atol=0):
            raise damaged(f"a record of M {scenario[0]:g} differs when it is computed again")
    return set(stored) - set(sample)
