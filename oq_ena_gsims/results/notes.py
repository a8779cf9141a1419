"""What a user should know before using a result."""

import inspect
import traceback
import warnings
from itertools import takewhile


class HazardNote(UserWarning):
    """Something to know before using a job or a result.

    It is also kept, in the open job's `notes` or the table's `attrs["notes"]`.
    """


def give(notes: list[str]) -> list[str]:
    """Warn of each note, at the caller's line that led here, and return them."""
    stack = traceback.walk_stack(inspect.currentframe())
    frames = (frame.f_globals.get("__name__", "") for frame, _ in stack)
    ours = len(list(takewhile(lambda name: name.startswith("oq_ena_gsims."), frames)))
    for note in notes:
        warnings.warn(note, HazardNote, stacklevel=ours + 1)
    return notes
