"""Documents for a reviewer."""

from .verification import TOLERANCE, as_markdown, summary, tables_folder, verify, verify_tables

__all__ = ["TOLERANCE", "as_markdown", "summary", "tables_folder", "verify", "verify_tables"]
