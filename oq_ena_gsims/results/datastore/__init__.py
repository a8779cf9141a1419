"""The one reader of a finished job's datastore, `calc_N.hdf5`."""

from .job import FinishedJob, ImtChoice, SiteChoice
from .opening import JobLike, datastore_path, open_job

#: The name that the manual of 0.3.0 gave it.
opened = open_job

__all__ = ["FinishedJob", "ImtChoice", "JobLike", "SiteChoice", "datastore_path", "open_job"]
