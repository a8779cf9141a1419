"""What a file plainly is, from its content, so that no command writes over another kind.

Each kind is declared once, as the words that a refusal uses, and is compared only as a whole. All
the formats of one command's output are one kind.
"""

import csv
import re
import zipfile
import zlib
from pathlib import Path

from .spreadsheet import DELIMITERS, TITLE_ROWS, marked_encoding

PREDICTIONS = "a table of predictions"
FIGURE = "a picture or a PDF"
GROUND_MOTION_TREE = "a ground-motion logic tree"
GROUND_MOTION_TABLE = "a ground-motion table"
VERIFICATION_REPORT = "a verification report"
WEB_PAGE = "an HTML page"
REPORT_WORKBOOK = "a report's workbook"
#: The last author of such a workbook, until someone edits it.
WORKBOOK_AUTHOR = "oq-ena report"
JOB = "a job"
DATASTORE = "a job's datastore"
DATABASE = "a checkpoint or another database"
#: Rows and columns that say no more about themselves.
CSV = "a CSV table"
HAZARD_RESULTS = "a table of hazard results"
BINARY = "a binary file"
SCRIPT = "a script"
DOCUMENT = "a document"
SETTINGS = "a file of settings"
SCENARIOS = "a table of scenarios"

_HEAD_BYTES = 2**16
_SIGNATURES = {
    b"\x89PNG": FIGURE,
    b"\xff\xd8\xff": FIGURE,
    b"GIF8": FIGURE,
    b"%PDF": FIGURE,
    b"SQLite format 3": DATABASE,
    b"oq-ena-gsims checkpoint": DATABASE,
    b"PK\x03\x04": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "an old Excel or Word file",
}
#: A binary file with no signature, under such a name, is taken for a damaged one of the kind.
_ENDINGS = {
    FIGURE: (".png", ".svg", ".pdf"),
    GROUND_MOTION_TABLE: (".hdf5", ".h5"),
    DATABASE: (".checkpoint",),
}
_SCRIPT_ENDINGS = (".py", ".sh", ".bat", ".ps1", ".r", ".m", ".jl", ".f", ".f90", ".c")
_RESULTS = {"model", "imt", "median", "unit", "sigma", "in_range"}
_OF_SOURCES = {"site", "source", "source_name", "annual_rate"}
#: The first that a text matches gives its kind.
_PATTERNS = {
    VERIFICATION_REPORT: r"\A(?:.*\n){0,20}# Verification report",
    SCRIPT: r"\A#!|^(?:import [\w.]+(?: as \w+)?$|from [\w.]+ import |def \w+\(.*:$)",
    JOB: r"^ *(?:calculation_mode|\w+_(?:logic_tree|model)_file|exposure_file) *[=:]",
    "a simulation model": r"""^ *(?:preset|relation) *= *["']|^ *(?:stress_bars|kappa_s) *=""",
    "a JSON file": r'\A\s*(?:\[\s*)?\{\s*"',
    SETTINGS: r"^\[[\w .-]+\]\s*^ *\w+ *=|\A(?:(?:#.*)?\n)*\w+ *=.*\n\w+ *=",
    "an export of the engine's": r"\A#.*generated_by=",
}


def may_replace(path: Path, old: str | None, new: str | None) -> bool:
    """Whether a file of the kind `new` may be written over `path`, which is of the kind `old`."""
    if old == BINARY and path.suffix.lower() in _ENDINGS.get(new or "", ()):
        return True
    return (
        old in (None, new)
        or {old, new} == {CSV, HAZARD_RESULTS}
        or (old, new) == (CSV, PREDICTIONS)
    )


def kind_of(path: Path) -> str | None:
    """None for an empty file, and for text that is nothing in particular."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(b"\x89HDF"):
        return _hdf5(path)
    if head.startswith(b"PK") and _is_report_workbook(path):
        return REPORT_WORKBOOK
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    text = re.sub("\r\n?", "\n", text).lstrip()
    # First, since the columns that pass through a prediction may hold any text.
    if set(re.findall(r"\w+", _first_record(text))) >= _RESULTS:
        return PREDICTIONS
    if re.search("[\x00-\x08\x0e-\x19]", text):
        return BINARY
    if re.match(r"<[?!a-zA-Z]", text):
        return _markup(text)
    suffix = path.suffix.lower()
    if re.search("^```", text, re.MULTILINE) and suffix == ".md":  # it may quote any kind
        return DOCUMENT
    for kind, pattern in _PATTERNS.items():
        if re.search(pattern, text, re.MULTILINE):
            return kind
    if suffix in _SCRIPT_ENDINGS and re.search(r"[=(]|\w --?\w", text):
        return SCRIPT
    if suffix in (".md", ".rst") and re.search(r"^(?:#+ |===).*\n(?:\s*\S.*\n){3}", text, re.M):
        return DOCUMENT
    if suffix in (".toml", ".ini", ".cfg") and re.search(r"^ *[\w.-]+ *=", text, re.MULTILINE):
        return SETTINGS
    return _table(text, suffix)


def _first_record(text: str) -> str:
    """A table's header, whose quoted headings may span lines, or the first object of JSON."""
    found = re.match(r'\[\s*\{[^\n]*|(?:"[^"]*"|[^\n])*', text)
    return found[0] if found else ""


def _is_report_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as file:
            properties = file.read(_HEAD_BYTES).decode(errors="replace")
    except (zipfile.BadZipFile, zlib.error, LookupError, OSError, EOFError, RuntimeError):
        return False
    return bool(re.search(f"lastModifiedBy[^>]*>{WORKBOOK_AUTHOR}<", properties))


def _hdf5(path: Path) -> str:
    import h5py  # slow to import, and `--help` imports this module

    try:
        with h5py.File(path, "r", locking=False) as file:  # a running job holds a lock
            names = set(file)
    except (OSError, RuntimeError):
        return DATASTORE if re.match(r"calc_\d+", path.name) else BINARY
    if {"Mw", "Distances", "IMLs"} <= names:
        return GROUND_MOTION_TABLE
    return DATASTORE if names & {"oqparam", "performance_data"} else "an HDF5 file"


def _markup(text: str) -> str:
    text = re.sub(r"<!--.*?(?:-->|\Z)", "", text, flags=re.DOTALL)
    root, child, *_ = [*re.findall(r"<(?:\w+:)?([a-zA-Z]\w*)", text), "", ""]
    if root.lower() in ("html", "head", "body") or text.lower().startswith("<!doctype html"):
        return WEB_PAGE
    if root == "svg":
        return FIGURE
    if root != "nrml" or not child:
        return "an XML file"
    if child == "logicTree":
        others = set(re.findall(r"""uncertaintyType\s*=\s*["'](\w+)""", text)) - {"gmpeModel"}
        return "a source logic tree" if others else GROUND_MOTION_TREE
    words = re.sub("(?=[A-Z])", " ", child).lower().strip()  # sourceModel, exposureModel
    return f"{'an' if words[:1] in 'aeiou' else 'a'} {words}"


def _table(text: str, suffix: str) -> str | None:
    from .headings import input_named  # it imports numpy

    lines = [line for line in text.split("\n")[:TITLE_ROWS] if line.strip()]
    splits = [[next(csv.reader([x], delimiter=d)) for x in lines] for d in DELIMITERS]
    rows = [row for row in max(splits, key=lambda rows: sum(map(len, rows))) if len(row) > 1]
    if suffix not in (".csv", ".tsv") and not any(re.match(r"\s*-?\d", r[-1]) for r in rows):
        rows = [row for row in rows if all(len(cell.split()) <= 2 for cell in row)]  # not prose
    for row in rows:
        words = {cell.strip().lower() for cell in row}
        if words & {"imt", "poe", "statistic", "return_period"} or words >= _OF_SOURCES:
            return HAZARD_RESULTS  # though it may give sites and magnitudes
        if "result_type" in words:
            return "a verification table"
        if "taxonomy" in words:
            return "an exposure model"
        if "ampcode" in words and "lon" not in words:
            return "an amplification model"
        if {"lon", "lat"} <= words or {"longitude", "latitude"} <= words:
            return "a site model or another table of places"
        if any(input_named(cell) for cell in row):
            return SCENARIOS
    if lines and all(re.fullmatch(r"(?:\s*-?\d+\.\d+\s*,?){2,3}", line) for line in lines):
        return "a list of sites"
    if len(lines) > 1 and input_named(lines[0]):
        return SCENARIOS
    return CSV if len(rows) > (suffix not in (".csv", ".tsv")) else None
