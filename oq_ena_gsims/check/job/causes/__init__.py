"""Trace an error of the engine to the setting, line or file that caused it.

The same steps serve for an error in reading a job, and for one that stops its trial run. A cause
is given only if a trial or a look at the file bears it out. Otherwise it is said to be unknown.
"""

from .cause import Cause
from .failure import Failure
from .search import find, in_branch, problem
from .settings import PassesWith

__all__ = ["Cause", "Failure", "PassesWith", "find", "in_branch", "problem"]
