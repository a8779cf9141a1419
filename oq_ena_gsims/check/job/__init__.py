"""Read a job with the engine's readers, for what the checks need to know of it."""

from .reading import Job, read_job

__all__ = ["Job", "read_job"]
