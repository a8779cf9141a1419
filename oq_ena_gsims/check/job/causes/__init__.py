"""Trace an error of the engine to the setting, line or file that caused it.

The same steps serve for an error in reading a job, and for one that stops its trial run.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from .. import ini
from . import duplicate_sites, input_files, known_messages, settings, statements
from .cause import Cause
from .failure import Failure
from .settings import PassesWith

__all__ = ["Cause", "Failure", "PassesWith", "find", "in_branch", "problem"]


def find(failure: Failure, job_ini: Path, passes_with: PassesWith) -> Cause:
    """The surest cause that can be found.

    :param failure: what the engine raised
    :param job_ini: the job's file of settings
    :param passes_with: tries the step that failed again, with one setting changed or left out
    :returns: the place, the cause in words and a remedy
    """
    if job_ini.suffix == ".zip":  # which could not be unpacked
        return Cause(str(job_ini), "", "Unpack the archive, and check the .ini file in it.")
    if cause := input_files.in_job_file(job_ini):
        return cause
    given = ini.given(job_ini)
    inputs = input_files.by_input(job_ini, given)
    arguments = failure, job_ini, given
    in_file = _in_file(failure, job_ini, input_files.being_read(failure, inputs))
    # The engine's own messages say what to change. Python's need a search.
    is_deliberate = statements.is_deliberate(failure)
    named = settings.named_by_engine(*arguments) if is_deliberate else None

    @cache
    def recurs() -> bool:
        return not passes_with("description", "the same job")

    def cures(key: str, value: str | None) -> bool:
        """A trial shows nothing unless it fails again when nothing is changed."""
        return passes_with(key, value) and recurs()

    def by_trial(keys: Iterable[str]) -> Cause | None:
        # A place in a file says more than that the job runs without that file.
        keys = [key for key in keys if not (in_file and key.endswith(ini.FILE_ENDINGS))]
        return settings.by_trial(keys, job_ini, cures)

    if known := known_messages.in_plain_words(failure):
        places = [ini.place_of(job_ini, key) for key in known.settings if key in given]
        places += [found.place for found in (named, in_file) if found]
        return Cause([*places, str(job_ini)][0], known.words, known.remedy)
    described, read = settings.described(failure, given), settings.read_by(failure, given)
    return (
        duplicate_sites.find(*arguments, inputs)
        or settings.refused_value(*arguments)
        or input_files.as_saved(failure, job_ini, inputs)
        or named
        or settings.no_model(*arguments)
        or settings.unset(*arguments, cures)
        or settings.arguments(*arguments)
        or by_trial(described)
        or (in_file if is_deliberate else None)
        or by_trial(key for key in read if key not in described)
        or by_trial(key for key in given if key not in described + read)
        or in_file
        or settings.being_read(*arguments)
        or _unknown(failure, job_ini)
    )


def in_branch(failure: Failure, place: str, job_ini: Path) -> Cause:
    """The cause of a failure in the ground-motion model at `place`."""
    remedy = (
        "Check this branch's options, and the site parameters that it reads. "
        "`oq-ena predict` tries it alone."
    )
    named = statements.is_deliberate(failure) and settings.named_by_engine(
        failure, job_ini, ini.given(job_ini)
    )
    found = known_messages.in_plain_words(failure) or named
    return Cause(place, found.words, found.remedy) if found else Cause(place, "", remedy)


def problem(opening: str, cause: Cause, failure: Failure) -> str:
    """What happened, why, and the engine's own message."""
    return " ".join(filter(None, [opening, cause.words, f"The engine says: {failure.said}"]))


def _in_file(failure: Failure, job_ini: Path, files: list[Path]) -> Cause | None:
    if not files:
        return None
    line = re.search(r"(?:\bline:? ?|\.xml: )(\d+)", failure.message)
    place = ini.shown(job_ini, str(files[0])) + (f":{line[1]}" if line else "")
    if "ExpatError" in failure.message:
        remedy = "Look there for a tag or quote that is not closed, or an & that is not &amp;."
        return Cause(place, f"{files[0].name} is not well-formed XML.", remedy)
    if missing := re.search(
        r"(?:KeyError:|no field of name|no attribute) '?(\w+)", failure.message
    ):
        words = f"The engine looks for {missing[1]} in {files[0].name}, and does not find it."
        return Cause(place, words, "Add it, or check its spelling and its capitals.")
    quoted = re.search(r"(?<![\w.])-?\d+\.?\d*", failure.message)
    # Only the engine's checks of single values are sure to quote the value first.
    is_value = not line and any(Path(x.file).name == "valid.py" for x in failure.frames[:1])
    cells = input_files.cells_of(files[0], float(quoted[0])) if quoted and is_value else []
    if quoted and len({column for _, column in cells}) == 1:
        row, column = cells[0]
        words = f"{column} is {quoted[0]} in this row."
        return Cause(f"{place}:{row}", words, f"Give {column} a value that the message allows.")
    words = f"The engine was reading {files[0].name}."
    if statements.is_deliberate(failure) or failure.message.startswith("InvalidFile"):
        return Cause(
            place, words, f"Change what the engine's message describes in {files[0].name}."
        )
    return Cause(place, words, "Compare it with a file of the same kind in the engine's demos.")


def _unknown(failure: Failure, job_ini: Path) -> Cause:
    where = "".join(f" It failed at line {n} of {Path(x).name}." for x, n in failure.frames[:1])
    return Cause(
        str(job_ini),
        f"No single setting was found to be the cause.{where}",
        "Compare the job with one of its mode that runs, such as the engine's demo. If it looks "
        "right, report the error to the engine's makers.",
    )
