"""Documents for a reviewer."""

from ..verification.tables import (
    TOLERANCE,
    as_markdown,
    summary,
    tables_folder,
    verify,
    verify_tables,
)
from .job import write_report

__all__ = [
    "TOLERANCE",
    "as_markdown",
    "summary",
    "tables_folder",
    "verify",
    "verify_tables",
    "write_report",
]
