"""Documents for a reviewer."""

from .job import write_report
from .verification import TOLERANCE, as_markdown, summary, tables_folder, verify, verify_tables

__all__ = [
    "TOLERANCE",
    "as_markdown",
    "summary",
    "tables_folder",
    "verify",
    "verify_tables",
    "write_report",
]
