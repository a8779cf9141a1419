"""The one reader of a finished job's datastore, `calc_N.hdf5`."""

from .job import FinishedJob, ImtChoice, SiteChoice
from .opening import JobLike, NotRun, datastore_path, jobs_in, open_job

#: The name that the manual of 0.3.0 gave it.
opened = open_job

__all__ = [
    "FinishedJob",
    "ImtChoice",
    "JobLike",
    "NotRun",
    "SiteChoice",
    "datastore_path",
    "jobs_in",
    "open_job",
]
