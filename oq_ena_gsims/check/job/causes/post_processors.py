"""A post-processor that stops, and the other setting that it needs."""

import re
from collections.abc import Mapping
from pathlib import Path

from .. import ini
from . import settings
from .cause import Cause
from .failure import Failure
from .settings import PassesWith

SETTINGS = ("postproc_func", "postrisk_func")
#: Values that the engine's post-processors need, often with no message. None is to leave the
#: setting out. Each is tried before it is named.
NEEDS = {
    "investigation_time": "1",
    "quantiles": None,
    "max_sites_disagg": "1000",
    "disagg_by_src": "true",
    "use_rates": "true",
    "mean": "true",
    "individual_rlzs": "true",
    "poes": "0.02",
}
#: What else changes with one of those.
CAUTIONS = {"investigation_time": " Then give poes as probabilities in one year."}


def find(
    failure: Failure,
    job_ini: Path,
    given: Mapping[str, str],
    cures: PassesWith,
    named: Cause | None,
) -> Cause | None:
    """`named` is what the engine's message says of the settings."""
    if not (key := next((key for key in SETTINGS if key in given and cures(key, None)), None)):
        return None
    place, stops = ini.place_of(job_ini, key), f"{key} = {given[key]}"
    if named:
        words = f"The error goes when {stops} is left out. {named.words}".strip()
        return Cause(place, words, named.remedy)
    for other, value in _changes(failure, given):
        if other != key and cures(other, value):
            now = f" ({ini.place_of(job_ini, other)})" * (other in given)
            needs = f"{other} = {value}" if value else f"{other} to be left out"
            words = f"{stops} needs {needs}{now}: the error goes with that, or without {key}."
            change = f"Set {other} = {value}" if value else f"Remove {other}"
            return Cause(place, words, f"{change}, or remove {key}.{CAUTIONS.get(other, '')}")
    words = (
        f"The error goes when {stops} is left out. No change that was tried to one other setting "
        "let it run to its end."
    )
    remedy = f"Remove {key}, or see what the engine's manual says that it needs."
    for other in _quoted(failure, given):
        words += f" The number in the engine's message is the value of {other}."
        remedy = f"Try {other} = {NEEDS[other]} and check again, or remove {key}."
    return Cause(place, words, remedy)


def _changes(failure: Failure, given: Mapping[str, str]) -> list[tuple[str, str | None]]:
    """Each costs a run, so the likeliest come first."""
    if quoted := _quoted(failure, given):
        return [(key, NEEDS[key]) for key in quoted]
    changes = [
        (key, value)
        for key, value in NEEDS.items()
        if (given.get(key, str(ini.default(key))).lower() != value if value else key in given)
    ]
    changes += [(key, None) for key in given if ini.is_optional(key)]
    changes += [(key, value) for key in given if (value := settings.example_to_try(key))]
    likely = settings.mentioned(failure, NEEDS)
    return sorted(changes, key=lambda change: change[0] not in likely)


def _quoted(failure: Failure, given: Mapping[str, str]) -> list[str]:
    """The one of `NEEDS` whose value is the whole of the message, if there is just one."""
    number = r"\d+(?:\.\d*)?"
    if not (found := re.fullmatch(rf"AssertionError: ({number})", failure.said)):
        return []
    values = {key: float(text) for key, text in given.items() if re.fullmatch(number, text)}
    keys = [key for key, value in values.items() if key in NEEDS and value == float(found[1])]
    return keys * (len(keys) == 1)
