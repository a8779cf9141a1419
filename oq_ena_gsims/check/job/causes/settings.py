"""Find the setting that made the engine fail, and say how to write it."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path

from ....words import listed
from .. import ini
from .cause import Cause
from .failure import Failure

#: Whether the step that failed gets to its end with another value of a setting, or with None.
PassesWith = Callable[[str, str | None], bool]

#: Where the engine's manual gives no example, or one that nobody should copy.
EXAMPLES = {
    "soil_intensities": "soil_intensities = 0.01 0.02 0.05 0.1 0.15 0.2 0.3 0.5 0.7 1 1.5 2 3 5",
    "truncation_level": "truncation_level = 3",
    "cross_correlation": "cross_correlation = BakerJayaram2008",
    "poes_disagg": "poes_disagg = 0.02",
    "quantiles": "quantiles = 0.16 0.5 0.84",
    "tile_spec": "tile_spec = [1, 2]",
}
#: With an example's value of one of these it would be another job, so no trial changes them.
DEFINING = {
    *("calculation_mode", "description", "export_dir", "gsim", "hazard_calculation_id"),
    *("sites", "region", "intensity_measure_types", "intensity_measure_types_and_levels"),
}
#: Names of settings that the engine's messages do not also use as ordinary words.
PLAIN_NAMES = {"poes", "quantiles", "siteid"}
#: The setting that holds the arguments of the model or function which another names.
ARGUMENTS = {
    "ground_motion_correlation_model": "ground_motion_correlation_params",
    "secondary_perils": "sec_peril_params",
    "postproc_func": "postproc_args",
    "postrisk_func": "postrisk_args",
}
#: What is said of a setting whose example does not show the trap.
HINTS = {"iml_disagg": "It takes one level for each intensity measure: run a job for each level."}


def _example(key: str) -> str:
    """The value that a setting has in an example. Empty if there is none."""
    name, _, value = (EXAMPLES.get(key) or ini.example(key) or "").partition("=")
    return value.strip() if name.strip() == key else ""


def example_to_try(key: str) -> str:
    """An example's value, if with it the job is still the same job. Otherwise empty."""
    return "" if key in DEFINING or key.endswith(ini.FILE_ENDINGS) else _example(key)


def how_to_write(keys: Iterable[str], verb: str) -> str:
    keys = list(keys)
    examples = [f"{key} = {_example(key)}" for key in keys if _example(key)]
    hints = [HINTS[key] for key in keys if key in HINTS]
    form = [f"An example of the form: {listed(examples)}"] if examples else []
    return " ".join([f"{verb}.", *hints, *form])


def refused_value(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """A value that the engine refused as it read it."""
    if found := re.search(r"could not convert to .+?: (\w+)=", failure.message):
        key = ini.as_written(found[1], given)
        words, remedy = f"The value of {key} is not valid.", f"Change {key}"
        if re.search(r"\s[#;]", given.get(key, "")):
            remedy = "Put the comment on a line of its own, since it is read as part of the value"
        return Cause(ini.place_of(job_ini, key), words, how_to_write([found[1]], remedy))
    for key, value in given.items() if "is an absolute path" in failure.message else ():
        names = re.findall(r"""[^\s"'{},]+""", value) if key.endswith(ini.FILE_ENDINGS) else []
        if any(f"{name} is an absolute" in failure.message for name in names):
            words = f"The engine takes no absolute path for {key}."
            remedy = "Give the file's path, starting from the job's folder."
            return Cause(ini.place_of(job_ini, key), words, remedy)
    return None


def named_by_engine(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """The settings that the engine's message names, whether the job gives them or not."""
    # Leave out paths, whose folders may have any name.
    text = re.sub(r"\S*[\\/]\S*", "", failure.message)
    known = ini.known_keys() | given.keys()
    # It names a missing input without the ending that the setting has.
    text = re.sub(r"(?<=[Mm]issing )\w+", lambda x: _as_file(x[0], known), text)
    words = (ini.as_written(word, given) for word in re.findall(r"\w+", text))
    keys = [word for word in dict.fromkeys(words) if word in known and _is_name(word)]
    if not keys:
        return None
    present, absent = ([key for key in keys if (key in given) is x] for x in (True, False))
    # Beside a setting that the job gives, one that has a default is not what is missing.
    absent = [key for key in absent if not (present and ini.default(key))]
    is_missing = (
        r"(?i)missing|must|\bnot set|please set|not specified|forgot|requir|has no|AttributeError"
    )
    if absent and re.search(is_missing, text):
        place = ini.place_of(job_ini, present[0]) if present else str(job_ini)
        words_ = f"The job does not set {_any_of(absent)}."
        return Cause(place, words_, how_to_write(absent, f"Add {_any_of(absent)}"))
    if not present:
        return None
    verb = f"Change {'or remove ' * ini.is_optional(present[0])}{_any_of(present)}"
    return Cause(ini.place_of(job_ini, present[0]), "", how_to_write(present, verb))


def no_model(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """The engine lets a job without a ground-motion model start, and fails at its first rupture."""
    has_model = given.keys() & {"gsim", "gsim_logic_tree_file"}
    if not has_model and "recarray has no attribute mag" in failure.message:
        remedy = "Add gsim_logic_tree_file, or gsim for a single one."
        return Cause(str(job_ini), "The job has no ground-motion model.", remedy)
    return None


def unset(
    failure: Failure, job_ini: Path, given: Mapping[str, str], passes_with: PassesWith
) -> Cause | None:
    """A setting without a default, which the job does not give, and with which the error goes."""
    if re.search(r"\bNone(Type)?\b", failure.message):
        known = ini.known_keys()
        for key in dict.fromkeys([*mentioned(failure, known), *sorted(known)]):
            if ini.as_written(key, given) in given or not ini.has_no_default(key):
                continue
            if (value := example_to_try(key)) and passes_with(key, value):
                words = f"The job does not set {key}, and the error goes when it does."
                return Cause(str(job_ini), words, how_to_write([key], f"Add {key}"))
    return None


def arguments(
    failure: Failure, job_ini: Path, given: Mapping[str, str], passes_with: PassesWith
) -> Cause | None:
    """A setting that holds the arguments of a model or function which another setting names."""
    found = re.search(
        r"(missing \d+ required|unexpected keyword).* arguments?:? (.*)", failure.said
    )
    for owner, key in ARGUMENTS.items():
        if found and owner in given and passes_with(owner, None):
            is_missing = found[1].startswith("missing")
            names = re.sub(r"\. Did you mean.*", "", found[2])  # from Python 3.13
            words = (
                f"For {owner} = {given[owner]}, {key} "
                f"{'must give' if is_missing else 'cannot have'} {names}."
            )
            verb = f"Change {key}" if key in given else f"Add {key}"
            return Cause(ini.place_of(job_ini, key), words, how_to_write([key], verb))
    return None


def by_trial(keys: list[str], job_ini: Path, passes_with: PassesWith) -> Cause | None:
    """Of some settings, those without which the failure goes, or else with an example's value."""
    return _by_omission(keys, job_ini, passes_with) or _by_example(keys, job_ini, passes_with)


def _by_omission(keys: list[str], job_ini: Path, passes_with: PassesWith) -> Cause | None:
    if not (keys := [key for key in keys if ini.is_optional(key) and passes_with(key, None)]):
        return None
    (first, *rest), places = keys, [ini.place_of(job_ini, key) for key in keys]
    words = f"The error goes when {first} is left out."
    if rest:
        also = listed(f"{key} ({place})" for key, place in zip(rest, places[1:], strict=True))
        words = f"The error goes when {first} is left out, and also without {also}."
    return Cause(places[0], words, how_to_write(keys, f"Change or remove {_any_of(keys)}"))


def _by_example(keys: list[str], job_ini: Path, passes_with: PassesWith) -> Cause | None:
    for key in keys:
        if (value := example_to_try(key)) and passes_with(key, value):
            words = f"The error goes when {key} is given another value."
            return Cause(ini.place_of(job_ini, key), words, how_to_write([key], f"Change {key}"))
    return None


def described(failure: Failure, given: Mapping[str, str]) -> list[str]:
    """The job's settings of whose names the message has two words, such as "mesh spacing"."""
    said = set(re.findall("[a-z]{3,}", re.sub(r"\S*[\\/]\S*", "", failure.message)))
    keys = (key for key in given if not key.endswith(ini.FILE_ENDINGS))
    return [key for key in keys if len(said.intersection(key.split("_"))) > 1]


def mentioned(failure: Failure, keys: Collection[str]) -> list[str]:
    """Those that are words of the traceback, the last first. That only orders the trials."""
    words = re.findall(r"\w+", re.sub(r'File ".*"', "", failure.trace))[::-1]
    return [word for word in dict.fromkeys(words) if word in keys]


def likely(failure: Failure, given: Mapping[str, str]) -> list[str]:
    """The job's settings to try first, since each trial is a run: those mentioned, and any 0."""
    zeros = [key for key, value in given.items() if re.fullmatch(r"0\.?0*", value)]
    last_words = set(re.findall("[a-z]{5,}", failure.trace[-500:]))
    echoed = [key for key in given if last_words.intersection(key.split("_"))]
    return list(dict.fromkeys([*zeros, *mentioned(failure, given), *echoed]))


def _as_file(word: str, known: set[str]) -> str:
    return f"{word}_file" if word not in known and f"{word}_file" in known else word


def _is_name(word: str) -> bool:
    return "_" in word or word in PLAIN_NAMES


def _any_of(keys: list[str]) -> str:
    return " or ".join(keys)
