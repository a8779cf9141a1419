"""Documents for a reviewer."""

from ..engine.installed import loading

with loading(__name__):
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
