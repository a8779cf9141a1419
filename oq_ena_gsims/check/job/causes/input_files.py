"""What is wrong with how a job's files were saved, and which file the engine was reading."""

import configparser
import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from xml.parsers import expat

from ....files.spreadsheet import marked_encoding
from ....files.table_reader import is_number
from .. import ini
from .cause import Cause
from .failure import Failure

#: The input that a part of the engine works on, by a pattern for the traceback.
READERS = {
    r"site_amplification\.py|check_amplification": ("amplification",),
    r"get_station_data|conditioned_gmfs\.py": ("station_data",),
    r"taxonomy_mapping": ("taxonomy_mapping",),
    r"risklib.asset\.py|read_exposure|_read_risk2": ("exposure",),
    r"gsim_lt\.py|logic_tree_xml\.py|single branchset|missing the TRT": ("gsim_logic_tree",),
    r"get_site_model|in assoc\n|in _vs30\n": ("site_model", "sites"),
    r"in get_rupture|job.sources\.py.*in read\n.*rupture": ("rupture_model",),
    r"logictree\.py|source_reader\.py": ("source_model_logic_tree",),
}
#: The inputs that name further files.
NAMING = ("exposure", "source_model_logic_tree")
#: The inputs that are a table under one row of headings.
TABLES = ("site_model", "sites", "amplification", "station_data", "exposure", "rupture_model")
#: Columns that hold numbers in any of them.
NUMBERS = r"(?i)lon(gitude)?|lat(itude)?|depth|vs30|z1pt0|z2pt5|number|mag|rake|level|.*_value"
UTF_8 = 'Save it as UTF-8. In a spreadsheet, that is "CSV UTF-8".'


def by_input(job_ini: Path, given: Mapping[str, str]) -> dict[str, list[Path]]:
    """The files that exist, for each kind of input, with those that they name after them."""
    found: dict[str, list[Path]] = {}
    for key, value in given.items():
        if key.endswith(ini.FILE_ENDINGS):
            kind = key.rpartition("_")[0]
            found[kind] = files = _named_in(f"{value}\n", job_ini.parent)
            for file in files[:] if kind in NAMING else ():
                files += _named_in(file.read_text("utf-8", "replace"), file.parent)
    return found


def _named_in(text: str, folder: Path) -> list[Path]:
    names = dict.fromkeys(re.findall(r"""[^\s<>"']{1,200}\.(?:csv|xml|nrml)\b""", text))
    return [folder / name for name in names if (folder / name).is_file()]


def being_read(failure: Failure, inputs: Mapping[str, list[Path]]) -> list[Path]:
    """The file that the error names, or else those that its part of the engine works on."""
    files = (file for each in inputs.values() for file in each)
    if named := [file for file in files if _is_in(file, failure.message)]:
        return named
    for pattern, kinds in READERS.items():
        read = [file for kind in kinds for file in inputs.get(kind, ())]
        if read and re.search(pattern, failure.trace):
            return read
    return []


def located(failure: Failure, job_ini: Path, files: list[Path]) -> Cause | None:
    """The file, line, column or cell that the error is in, if the message or the file shows it.

    :param files: those that the engine may have been reading
    """
    message = failure.message
    is_named = bool(files) and _is_in(files[0], message)
    if not (is_named or len(files) == 1):
        return None
    file = files[0]
    line = re.search(r"(?:\bline:? ?|\.xml: )(\d+)", message)
    place = ini.shown(job_ini, str(file)) + (f":{line[1]}" if line else "")
    if "ExpatError" in message and not _is_well_formed(file):
        remedy = "Look there for a tag or quote that is not closed, or an & that is not &amp;."
        return Cause(place, f"{file.name} is not well-formed XML.", remedy)
    lacks = r"(?:KeyError:|no field of name|(?:recarray|'DataFrame' object) has no attribute)"
    missing = re.search(rf"{lacks} '?(\w+)", message)
    if missing and not re.search(rf"\b{missing[1]}\b", file.read_text("utf-8", "replace")):
        words = f"The engine looks for {missing[1]} as it reads {file.name}, which has none."
        return Cause(place, words, "Add it, or check its spelling and its capitals.")
    quoted = re.search(r"(?<![\w.])-?\d+\.?\d*", message)
    # Only the engine's checks of single values are sure to quote the value first.
    is_value = not line and any(Path(x.file).name == "valid.py" for x in failure.frames[:1])
    cells = cells_of(file, float(quoted[0])) if quoted and is_value else []
    if quoted and len({column for _, column in cells}) == 1:
        row, column = cells[0]
        words = f"{column} is {quoted[0]} in this row."
        return Cause(f"{place}:{row}", words, f"Give {column} a value that the message allows.")
    if is_named:
        return Cause(place, "", f"Change what the engine's message describes in {file.name}.")
    return None


def _is_in(file: Path, message: str) -> bool:
    return bool(re.search(rf"(?<![\w.]){re.escape(file.name)}", message))


def _is_well_formed(file: Path) -> bool:
    try:
        expat.ParserCreate(namespace_separator="}").Parse(file.read_bytes(), True)
    except expat.ExpatError:
        return False
    return True


def in_job_file(job_ini: Path) -> Cause | None:
    """Why the file of settings cannot be read at all, if it cannot."""
    if cause := _encoding(job_ini, str(job_ini)):
        return cause._replace(remedy="Save it as UTF-8.")
    try:
        ini.given(job_ini)
    except configparser.MissingSectionHeaderError as error:
        words = "A setting comes before the first section heading."
        return Cause(f"{job_ini}:{error.lineno}", words, "Start the file with the line [general].")
    except configparser.ParsingError as error:
        remedy = "Write it as name = value. Indent it if it continues the line before."
        return Cause(f"{job_ini}:{error.errors[0][0]}", "This line is not a setting.", remedy)
    except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
        words = f"{getattr(error, 'option', f'The section [{error.section}]')} is given twice."
        return Cause(f"{job_ini}:{error.lineno}", words, "Keep only one.")
    except Exception as error:  # the engine's own, for one setting in two sections
        for key in re.findall(r"\['(\w+)'", str(error)):
            words = f"{key} is given in more than one section."
            return Cause(ini.place_of(job_ini, key), words, "Keep only one.")
    return None


def as_saved(failure: Failure, job_ini: Path, inputs: Mapping[str, list[Path]]) -> Cause | None:
    """An encoding, a separator or a cell that explains why the engine could not read a file."""
    suspects = being_read(failure, inputs)
    if re.search("Unicode|codec can't|not well-formed|contains NUL", failure.trace):
        # The engine reads a file's first lines in several places that do not name it.
        for file in [*suspects, *(file for each in inputs.values() for file in each)]:
            if cause := _encoding(file, ini.shown(job_ini, str(file))):
                return cause
    tables = {file for kind in TABLES for file in inputs.get(kind, ()) if file.suffix == ".csv"}
    for file in filter(tables.__contains__, suspects):
        place = ini.shown(job_ini, str(file))
        if cause := _encoding(file, place, only_wide=True) or next(_layout(file, place), None):
            return cause
    return None


def _encoding(file: Path, place: str, only_wide: bool = False) -> Cause | None:
    data = file.read_bytes()
    is_xml = file.suffix in (".xml", ".nrml")  # which may be in any encoding that it declares
    remedy = UTF_8 if file.suffix == ".csv" else "Save it as UTF-8."
    if data.startswith(b"PK\x03\x04"):
        return Cause(place, f"{file.name} is a workbook or an archive, and not text.", remedy)
    if (marked := marked_encoding(data[:200]) or "utf-8")[:5] != "utf-8":
        words = f"{file.name} is in {marked[:6].upper()}, and not in UTF-8."
        return None if is_xml else Cause(place, words, remedy)
    if only_wide or (is_xml and re.match(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf-8))""", data)):
        return None
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line, byte = data.count(b"\n", 0, error.start) + 1, data[error.start : error.start + 1]
        words = (
            f"{file.name} is not in UTF-8: this line has a character that is "
            f'"{byte.decode("cp1252", "replace")}" in Windows-1252.'
        )
        return Cause(f"{place}:{line}", words, remedy)
    return None


def _layout(file: Path, place: str) -> Iterator[Cause]:
    with file.open(encoding="utf-8-sig", errors="replace", newline="") as text:
        rows = _rows(text)
        first = list(islice(rows, 2))
        if not first or (len(first) == 1 and not is_number(first[0][1][0])):
            yield Cause(place, f"{file.name} has no rows of values.", "Add them.")
            return
        line, headings = first[0]
        if len(headings) == 1:
            separators = {";": "semicolons", "\t": "tabs"}
            for word in (word for mark, word in separators.items() if mark in headings[0]):
                remedy = "Save it with commas between the columns, and with decimal points."
                yield Cause(f"{place}:{line}", f"Its columns are separated by {word}.", remedy)
        if sum(map(bool, headings)) == 1:
            remedy = "Put the headings on the first line, with commas between them."
            yield Cause(f"{place}:{line}", "This line is not a row of headings.", remedy)
        for line, row in (*first[1:], *rows):
            if len(row) != len(headings):
                words = f"This row has {len(row)} values, and the first has {len(headings)}."
                remedy = "Give each row one value for each column, with decimal points."
                yield Cause(f"{place}:{line}", words, remedy)
            for name, cell in zip(map(str.strip, headings), row, strict=False):
                if re.fullmatch(NUMBERS, name) and not is_number(cell):
                    words = f'{name} is "{cell}" in this row, which is not a number.'
                    remedy = "Write a number, with a decimal point and no unit, or remove the row."
                    yield Cause(f"{place}:{line}", words, remedy)


def cells_of(file: Path, value: float) -> list[tuple[int, str]]:
    """The line and the heading of each cell of a CSV file that has a value, to five decimals."""
    if file.suffix != ".csv":
        return []
    with file.open(encoding="utf-8-sig", errors="replace", newline="") as text:
        rows = _rows(text)
        _, headings = next(rows, (0, []))
        return [
            (line, name.strip())
            for line, row in rows
            for name, cell in zip(headings, row, strict=False)
            if is_number(cell) and round(float(cell), 5) == round(value, 5)
        ]


def _rows(text: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Each row that is no comment, after its line."""
    reader = csv.reader(text)
    return ((reader.line_num, row) for row in reader if row and not row[0].startswith("#"))
