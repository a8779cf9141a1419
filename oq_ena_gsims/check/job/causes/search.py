"""The order in which the causes of a failure are looked for, from the surest."""

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from ....words import listed
from .. import ini
from . import duplicate_sites, input_files, known_messages, missing_files, post_processors, settings
from .cause import Cause
from .failure import Failure
from .settings import PassesWith


def find(
    failure: Failure,
    job_ini: Path,
    passes_with: PassesWith,
    in_one_part: Callable[[Failure], Cause | None] = lambda _: None,
) -> Cause:
    """The surest cause that can be found.

    :param failure: what the engine raised
    :param job_ini: the job's file of settings
    :param passes_with: tries the step that failed again, with one setting changed or left out
    :param in_one_part: looks for a part of the input that fails alone in the same way
    :returns: the place, the cause in words and a remedy
    """
    if job_ini.suffix == ".zip":  # which could not be unpacked
        return Cause(str(job_ini), "", "Unpack the archive, and check the .ini file in it.")
    if cause := input_files.in_job_file(job_ini):
        return cause
    given = ini.given(job_ini)
    inputs = input_files.by_input(job_ini, given)
    arguments = failure, job_ini, given
    files = input_files.being_read(failure, inputs)
    in_file = input_files.located(failure, job_ini, files)
    named = settings.named_by_engine(*arguments)

    @cache
    def recurs() -> bool:
        return not passes_with("description", "the same job")

    @cache
    def cures(key: str, value: str | None) -> bool:
        """A trial shows nothing unless it fails again when nothing is changed."""
        return passes_with(key, value) and recurs()

    def by_trial(keys: Iterable[str]) -> Cause | None:
        # That the job runs without a file does not say what is wrong in it.
        keys = [key for key in keys if not (files and key.endswith(ini.FILE_ENDINGS))]
        return settings.by_trial(keys, job_ini, cures)

    if known := known_messages.in_plain_words(failure):
        places = [ini.place_of(job_ini, key) for key in known.settings if key in given]
        places += [found.place for found in (named, in_file) if found]
        return Cause([*places, _place(job_ini, files)][0], known.words, known.remedy)
    return (
        duplicate_sites.find(*arguments, inputs)
        or settings.refused_value(*arguments)
        or missing_files.find(*arguments, inputs)
        or input_files.as_saved(failure, job_ini, inputs)
        or settings.arguments(*arguments, cures)
        or post_processors.find(*arguments, cures, named)
        or named
        or settings.no_model(*arguments)
        or settings.unset(*arguments, cures)
        or by_trial(settings.described(failure, given))
        or in_file
        or by_trial(settings.likely(failure, given))
        or by_trial(given)
        or in_one_part(failure)
        or _unknown(failure, job_ini, files)
    )


def in_branch(failure: Failure, place: str, job_ini: Path) -> Cause:
    """The cause of a failure in the ground-motion model at `place`."""
    remedy = (
        "Check this branch's options, and the site parameters that it reads. "
        "`oq-ena predict` tries it alone."
    )
    found = known_messages.in_plain_words(failure) or settings.named_by_engine(
        failure, job_ini, ini.given(job_ini)
    )
    return Cause(place, found.words, found.remedy) if found else Cause(place, "", remedy)


def problem(opening: str, cause: Cause, failure: Failure) -> str:
    """What happened, why, and the engine's own message."""
    return " ".join(filter(None, [opening, cause.words, f"The engine says: {failure.said}"]))


def _place(job_ini: Path, files: list[Path]) -> str:
    return ini.shown(job_ini, str(files[0])) if len(files) == 1 else str(job_ini)


def _unknown(failure: Failure, job_ini: Path, files: list[Path]) -> Cause:
    seen = [f"at line {n} of {Path(x).name}" for x, n in failure.frames[:1]]
    if files:
        names = [file.name for file in files]
        seen.append(f"in a step that reads {listed(names[:4] + ['others'] * (len(names) > 4))}")
    words = "The cause is not known." + f" The engine stopped {', '.join(seen)}." * bool(seen)
    remedy = (
        "If the engine's message does not say what to change, compare the job with one of its mode "
        "that runs, such as the engine's demo. If it looks right, tell the engine's makers."
    )
    return Cause(_place(job_ini, files), words, remedy)
