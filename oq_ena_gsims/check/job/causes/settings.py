"""Find the setting that made the engine fail, and say how to write it."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from ....findings.branch_notes import listed
from .. import ini
from . import statements
from .cause import Cause
from .failure import Failure

#: Whether the step that failed gets to its end once a setting is left out.
PassesWithout = Callable[[str], bool]

#: Where the engine's manual gives no example, or one that nobody should copy.
EXAMPLES = {
    "soil_intensities": "soil_intensities = 0.01 0.02 0.05 0.1 0.15 0.2 0.3 0.5 0.7 1 1.5 2 3 5",
    "truncation_level": "truncation_level = 3",
    "cross_correlation": "cross_correlation = BakerJayaram2008",
    "tile_spec": "tile_spec = [1, 2]",
}
#: Names of settings that the engine's messages do not also use as ordinary words.
PLAIN_NAMES = {"poes", "quantiles"}
#: What is said of a setting whose example does not show the trap.
HINTS = {"iml_disagg": "It takes one level for each intensity measure: run a job for each level."}


def how_to_write(keys: Iterable[str], verb: str) -> str:
    keys = list(keys)
    examples = [x for key in keys if (x := EXAMPLES.get(key) or ini.example(key))]
    hints = [HINTS[key] for key in keys if key in HINTS]
    form = [f"An example of the form: {listed(examples)}"] if examples else []
    return " ".join([f"{verb}.", *hints, *form])


def refused_value(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """A value or a path that the engine refused as it read it."""
    if found := re.search(r"could not convert to \S+: (\w+)=", failure.message):
        key = ini.as_written(found[1], given)
        words, remedy = f"The value of {key} is not valid.", f"Change {key}"
        if re.search(r"\s[#;]", given.get(key, "")):
            remedy = "Put the comment on a line of its own, since it is read as part of the value"
        return Cause(ini.place_of(job_ini, key), words, how_to_write([found[1]], remedy))
    for key, value in given.items() if re.search("No such file|absolute", failure.message) else ():
        names = re.findall(r"""[^\s"'{},:]+""", value) if key.endswith(ini.FILE_ENDINGS) else []
        for name in names:
            if re.search(rf"(^|[\\/ =]){re.escape(Path(name).name)}( is an|'?$)", failure.message):
                remedy = "Give the file's path, starting from the job's folder."
                if "\\" in value:
                    remedy += " Write / for each backslash."
                words = f"The engine cannot open the file that {key} names."
                return Cause(ini.place_of(job_ini, key), words, remedy)
    return None


def named_by_engine(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """The settings that the engine's message names, whether the job gives them or not."""
    # Leave out paths, whose folders may have any name.
    text = re.sub(r"\S*[\\/]\S*", "", failure.message)
    words = (ini.as_written(word, given) for word in re.findall(r"\w+", text))
    known = ini.known_keys() | given.keys()
    keys = [word for word in dict.fromkeys(words) if word in known and _is_name(word)]
    # A plain word is the name of a setting only if the failing statement reads that setting.
    plain = statements.settings_read(failure, given)
    keys += [key for key in plain if not _is_name(key) and re.search(rf"\b{key}\b", text)]
    if not keys:
        return None
    present, absent = ([key for key in keys if (key in given) is x] for x in (True, False))
    is_missing = (
        r"(?i)missing|must|not set|please set|not specified|forgot|requir|has no|AttributeError"
    )
    if absent and re.search(is_missing, text):
        place = ini.place_of(job_ini, present[0]) if present else str(job_ini)
        words_ = f"The job does not set {_any_of(absent)}."
        return Cause(place, words_, how_to_write(absent, f"Add {_any_of(absent)}"))
    if not present:
        return None
    verb = f"Change or remove {_any_of(present)}" if present[1:] else f"Change {present[0]}"
    return Cause(ini.place_of(job_ini, present[0]), "", how_to_write(present, verb))


def unset(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """A setting without a default, which the failing statement needed and the job does not give."""
    if re.search(r"\bNone(Type)?\b", failure.message):
        read = statements.settings_read(failure, ini.known_keys())
        for key in read:
            if ini.as_written(key, given) not in given and ini.has_no_default(key):
                words = f"The engine needs {key} here, and the job does not set it."
                return Cause(str(job_ini), words, how_to_write([key], f"Add {key}"))
    return None


def arguments(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """A setting that holds the arguments of a model or function which another setting names."""
    found = re.search(
        r"(missing \d+ required|unexpected keyword).* arguments?:? (.*)", failure.said
    )
    for key in statements.settings_read(failure, ini.known_keys()) if found else ():
        if found and key.endswith(("_params", "_args")):
            is_missing = found[1].startswith("missing")
            words = f"{key} {'must give' if is_missing else 'cannot have'} {found[2]}."
            verb = f"Change {key}" if key in given else f"Add {key}"
            return Cause(ini.place_of(job_ini, key), words, how_to_write([key], verb))
    return None


def by_trial(
    failure: Failure, job_ini: Path, given: Mapping[str, str], passes_without: PassesWithout
) -> Cause | None:
    """The settings without which the failure goes. Those that the engine was reading come first."""
    read = [key for key in _read(failure, given) if ini.is_optional(key)]
    others = (key for key in given if ini.is_optional(key) and key not in read)
    keys = list(filter(passes_without, read)) or list(filter(passes_without, others))
    if not keys:
        return None
    (first, *rest), places = keys, [ini.place_of(job_ini, key) for key in keys]
    words = f"The cause is {first}: the error goes when that setting is left out."
    if rest:
        also = listed(f"{key} ({place})" for key, place in zip(rest, places[1:], strict=True))
        words = f"The error goes when {first} is left out, and also without {also}."
    return Cause(places[0], words, how_to_write(keys, f"Change or remove {_any_of(keys)}"))


def being_read(failure: Failure, job_ini: Path, given: Mapping[str, str]) -> Cause | None:
    """The job's settings that the failing statement reads, where no trial could confirm one."""
    if not (keys := _read(failure, given)[:3]):
        return None
    words = f"It failed as it worked on {listed(keys)}."
    return Cause(ini.place_of(job_ini, keys[0]), words, how_to_write(keys, f"Check {listed(keys)}"))


def _read(failure: Failure, given: Mapping[str, str]) -> list[str]:
    keys = (ini.as_written(x, given) for x in statements.settings_read(failure, ini.known_keys()))
    return [key for key in keys if key in given and key != "calculation_mode"]


def _is_name(word: str) -> bool:
    return "_" in word or word in PLAIN_NAMES


def _any_of(keys: list[str]) -> str:
    return " or ".join(keys)
