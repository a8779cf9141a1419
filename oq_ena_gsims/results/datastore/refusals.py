"""Why a job's hazard cannot be taken apart."""

from .job import FinishedJob


class NoShares(ValueError):
    """The job does not hold what is needed to share its hazard among its ruptures."""


class DoesNotAddUp(NoShares):
    """What the job stored, added up, does not give its own hazard."""


def does_not_add_up(job: FinishedJob, seen: str, found: str = "") -> DoesNotAddUp:
    """A refusal with what was `seen`, and anything that was `found` to be amiss beside that."""
    return DoesNotAddUp(f"{seen}. {found or 'The cause is not known'}{job.other_engine()}")
