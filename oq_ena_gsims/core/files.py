"""Read the coefficient files: CSV, headed by comment lines that name the paper and table."""

import csv
from functools import cache
from pathlib import Path

from openquake.hazardlib.imt import IMT, SA

from .coefficients import Coefficients

MEASURE_COLUMNS = ("period_s", "frequency_hz")


@cache
def read_records(path: Path) -> tuple[dict[str, str], ...]:
    with path.open(encoding="utf-8", newline="") as lines:
        return tuple(csv.DictReader(line for line in lines if not line.startswith("#")))


def measure_of(record: dict[str, str]) -> IMT:
    """The intensity measure that a record names: PGA, PGV, or SA by its period or its frequency."""
    text = record.get("period_s") or record["frequency_hz"]
    if text in ("PGA", "PGV"):
        return IMT(text)
    return SA(float(text) if "period_s" in record else 1 / float(text))


@cache
def read_table(path: Path, **where: str) -> Coefficients:
    """The table in a file, or the part of it with the given labels, such as `region="gulf"`.

    A row with an empty label belongs to every part. Callers share the result.
    """
    labels = (*where, *MEASURE_COLUMNS)
    return Coefficients(
        {
            measure_of(record): {k: float(v) for k, v in record.items() if k not in labels}
            for record in read_records(path)
            if all(record[k] in (v, "") for k, v in where.items())
        }
    )
