"""A file that the engine looked for and that is not there, and what led it to look."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from .. import ini
from .cause import Cause
from .failure import Failure

NOT_THERE = r"No such file|Could not find|File not found|does not exist"
#: In quotes, or from the root to the end of a name. A folder's name may have spaces and dots.
PATHS = (
    r"""(?<!\w)['"]([^'"\n]+\.\w+)['"]""",
    r"(?<![^\s=])((?:[A-Za-z]:\\|/).*?\.\w+)(?=$|[,:] | or | does not)",
    r"([^\s'\"]+\.\w+)$",
)
#: The engine takes a source with no text at all after its opening tag for one that is in an HDF5
#: file, even if its ruptures follow.
UNSPACED_SOURCE = r"<(?:\w+:)?nonParametricSeismicSource\b[^>]*(?<!/)><(?!/)"
#: One that has no ruptures in the XML file. Engine 3.23 stops at it without naming the HDF5 file.
EMPTY_SOURCE = r"<(?:\w+:)?(?:nonParametricSeismic|multiFault)Source\b[^>]*(?:/>|></)"
READS_RUPTURES = r"sourceconverter\.py|non_parametric\.py|multi_fault\.py"


def find(
    failure: Failure, job_ini: Path, given: Mapping[str, str], inputs: Mapping[str, list[Path]]
) -> Cause | None:
    files = [job_ini, *(file for each in inputs.values() for file in each)]
    for pattern in PATHS if re.search(NOT_THERE, failure.message) else ():
        for name in re.findall(pattern, failure.message, re.MULTILINE):
            path = job_ini.parent / name
            if not path.exists() and (cause := _wanted_by(path, job_ini, given, files)):
                return cause
    for model in files if re.search(READS_RUPTURES, failure.trace) else ():
        if not model.with_suffix(".hdf5").exists() and re.search(EMPTY_SOURCE, _text(model)):
            return _beside(model, job_ini)
    return None


def _text(file: Path) -> str:
    """Without its comments, and with each line in its place."""
    comments = r"(?m)^\s*[#;].*" if file.suffix == ".ini" else r"(?s)<!--.*?-->"
    text = file.read_text("utf-8", "replace")
    return re.sub(comments, lambda comment: "\n" * comment[0].count("\n"), text)


def _wanted_by(
    path: Path, job_ini: Path, given: Mapping[str, str], files: list[Path]
) -> Cause | None:
    """The user's own files are looked at, since a trial run's are copies in another folder."""
    name = re.split(r"[\\/]+", path.name)[-1]
    written = rf"""(?<![^\s<>"'=:,{{])(?:[^\s<>"'=,]*[\\/])?{re.escape(name)}(?![\w.])"""
    for file in files:
        for found in re.finditer(written, _text(file)) if file.suffix != ".csv" else ():
            if not (file.parent / found[0]).exists():
                return _named(found, file, job_ini, given)
    for model in files if path.suffix == ".hdf5" else ():
        is_twin = model.stem == path.stem and model.suffix in (".xml", ".nrml")
        if is_twin and not model.with_suffix(".hdf5").exists():
            return _beside(model, job_ini)
    return None


def _named(found: re.Match[str], file: Path, job_ini: Path, given: Mapping[str, str]) -> Cause:
    name = found[0]
    keys = (key for key, value in given.items() if name in value and file == job_ini)
    words = f"{next(keys, file.name)} names {name}, and there is no such file."
    remedy = f"Put it there, or give its path starting from the folder of {file.name}."
    if "\\" in name:
        remedy += " Write / for each backslash."
    return Cause(_at(found, file, job_ini), words + _in_other_capitals(file.parent / name), remedy)


def _beside(model: Path, job_ini: Path) -> Cause:
    twin = model.with_suffix(".hdf5")
    text = _text(model)
    if not re.search(EMPTY_SOURCE, text) and (found := re.search(UNSPACED_SOURCE, text)):
        words = (
            f"The engine looks for this source's ruptures in {twin.name}, which is not there. "
            f"They are in {model.name}, but it reads them only if a space or a new line follows "
            "the source's opening tag."
        )
        remedy = "Start a new line after each <nonParametricSeismicSource …> tag."
        return Cause(_at(found, model, job_ini), words, remedy)
    words = (
        f"The engine looks for the ruptures of a source of {model.name} in {twin.name}, which is "
        f"not there.{_in_other_capitals(twin)}"
    )
    remedy = f"Put {twin.name} in the same folder as {model.name}."
    return Cause(ini.shown(job_ini, str(model)), words, remedy)


def _at(found: re.Match[str], file: Path, job_ini: Path) -> str:
    line = found.string.count("\n", 0, found.start()) + 1
    return f"{ini.shown(job_ini, str(file))}:{line}"


def _in_other_capitals(path: Path) -> str:
    beside: Iterable[Path] = path.parent.iterdir() if path.parent.is_dir() else ()
    alike = [each.name for each in beside if each.name.lower() == path.name.lower()]
    return "".join(f" There is {name}, which differs in its capitals." for name in alike[:1])
