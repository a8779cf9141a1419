"""The findings of a finished job, which a report opens with."""

from .assembly import of_finished_job

__all__ = ["of_finished_job"]
