"""Report what would go wrong in a job: by rules, and by a trial run in the installed engine."""

from ..engine.installed import loading

with loading(__name__):
    from .checking import check_job

__all__ = ["check_job"]
