"""Write a job for each site of a list, each in a folder of its own."""

import itertools
import os
import re
import shutil
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ..files.safe_write import write_folder
from ..words import listed
from . import statements
from .choices import JobChoices
from .description import describe
from .job import job_files
from .model_files import read_model
from .places import abroad, check_place
from .site_list import ListedSite, read_sites

#: The most characters of a site's name that its folder takes.
LONGEST_FOLDER = 40
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def write_jobs(
    model: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    sites: str | os.PathLike[str],
    sheet: str | None = None,
    relations: int = 2008,
    site: str | None = None,
    vs30: float | None = None,
    spectrum: str = "published",
    imts: Sequence[str] = (),
) -> list[Path]:
    """Write a job for each site of a list, as `write_job` does for one.

    If any row is bad, the error names them all, and nothing is written. Called again, it keeps the
    jobs that are the same and adds those of new sites. It replaces no job that differs, and warns
    of any whose site is no longer in the list.

    :param model: a clone of https://github.com/usgs/nshm-cous-2008
    :param output: the folder for the jobs' folders, which is made if need be
    :param sites: a CSV or `.xlsx` file with the columns `name`, `longitude` and `latitude`, in
        degrees, and optionally `vs30`, in m/s. Other columns are not read
    :param sheet: the workbook's sheet, if it has lists on several
    :param relations: 2008 for the USGS's ground-motion trees, or 2002 for this package's trees of
        the 2002 maps
    :param site: for the rows that give no Vs30: `"bc"` for the B/C boundary at 760 m/s, which is
        the default, or `"hard_rock"`
    :param vs30: in m/s, for those rows, in place of `site`
    :param spectrum: `"extended"` adds PGV and periods from 0.01 to 10 s, by our method
    :param imts: the intensity measures, if not PGA and the USGS's six periods from 0.1 to 2 s
    :returns: the path of each site's job.ini, in the order of the list

    >>> _ = Path("dams.csv").write_text("name,lon,lat\\nMill Dam,-90.05,35.15\\nHigh Dam,-84.09,")
    >>> write_jobs("nshm-cous-2008", "dams", sites="dams.csv")
    Traceback (most recent call last):
    ValueError: nothing was written: dams.csv has rows that cannot be used.
      row 3: High Dam: its latitude is empty
    """
    usual, folder = JobChoices.checked(relations, site, vs30, spectrum, imts), Path(output)
    choices = _choices(sites, *read_sites(Path(sites), sheet), usual, imts)
    _check_output(folder)
    sources, files, problems = read_model(Path(model)), {}, []
    for each, own in choices.items():
        try:
            files[each] = job_files(sources, each.lon, each.lat, own, each.name)
        except ValueError as error:
            problems.append((each.row, f"{each.name}: {error}"))
    _refuse(f"{sites} has rows that cannot be used", problems)
    present = {x.parent: x.read_text("utf-8", "replace") for x in folder.glob("[!.]*/job.ini")}
    folders = _folders(folder, choices, present)
    _refuse(
        "an earlier list, other options or an edit made some of these jobs otherwise. Delete "
        "their folders to write them anew, or choose another output",
        [(x.row, f"{x.name}: {why}") for x in files if (why := _obstacle(folders[x], files[x]))],
    )
    _write_all(folder, {folders[each]: files[each] for each in files})

    notes = [f"{model}: {statements.OTHER_FILES}"] * (not sources.is_published)
    notes += [f"{x.name}: {note}" for x in choices if (note := abroad(x.lon, x.lat))]
    blank = [str(each.row) for each in choices if each.vs30 is None]
    if 0 < len(blank) < len(choices) and site is None and vs30 is None:
        rows = f"row{'s' * (len(blank) > 1)} {listed(blank)}"
        notes.append(f"{sites} gives no Vs30 in {rows}, so {usual.vs30:g} m/s is used there.")
    if others := sorted(path.name for path in present.keys() - folders.values()):
        notes.append(
            f"{folder} also has jobs that are not in this list: {listed(others)}. A report of the "
            "folder includes them, unless you move or delete them."
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return [folders[each] / "job.ini" for each in choices]


def _choices(
    path: object,
    sites: list[ListedSite],
    problems: list[tuple[int, str]],
    usual: JobChoices,
    imts: Sequence[str],
) -> dict[ListedSite, JobChoices]:
    """Each site's choices. It refuses the `problems` that were found in reading, with its own."""
    found, rows = {}, dict[tuple, int]()
    for each in sites:
        try:
            check_place(each.lon, each.lat)
        except ValueError as error:
            problems.append((each.row, f"{each.name}: {error}"))
        try:
            own = usual
            if each.vs30 is not None:
                own = JobChoices.checked(usual.relations, None, each.vs30, usual.spectrum, imts)
        except ValueError as error:
            problems.append((each.row, f"{each.name}: {error}"))
            continue
        first = rows.setdefault((each.name, each.lon, each.lat, own.ground), each.row)
        if first != each.row:
            problems.append((each.row, f"{each.name}: it repeats row {first}"))
        found[each] = own
    _refuse(f"{path} has rows that cannot be used", problems)
    return found


def _refuse(reason: str, problems: Iterable[tuple[int, str]]) -> None:
    if lines := [f"  row {row}: {problem}" for row, problem in sorted(problems)]:
        raise ValueError("\n".join([f"nothing was written: {reason}.", *lines]))


def _check_output(folder: Path) -> None:
    if (folder / "job.ini").exists():
        raise ValueError(f"{folder} is one job's folder. Choose another for the list's jobs")


def _folders(
    output: Path, sites: Mapping[ListedSite, JobChoices], present: Mapping[Path, str]
) -> dict[ListedSite, Path]:
    """A site keeps the folder that has its job, though rows have been added or moved since."""
    by_description = {
        match[1]: folder
        for folder, text in sorted(present.items(), reverse=True)
        if (match := re.search(r"(?m)^description = (.*(?:m/s|hard rock))", text))
    }
    found = {
        each: by_description[description]
        for each, own in sites.items()
        if (description := describe(each.name, each.lon, each.lat, own.ground)) in by_description
    }
    taken = {folder.name.lower() for folder in found.values()}
    for each in (each for each in sites if each not in found):
        stem = _folder_name(each.name)
        names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
        taken.add(name := next(name for name in names if name not in taken))
        found[each] = output / name
    return found


def _folder_name(name: str) -> str:
    """Lower-case ASCII, which every file system keeps apart and no shell needs quotes for."""
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall("[a-z0-9]+", plain.replace("'", "")))[:LONGEST_FOLDER].strip("-")
    return f"site-{stem}".strip("-") if not stem or _RESERVED_ON_WINDOWS.fullmatch(stem) else stem


def _obstacle(folder: Path, texts: Mapping[str, str]) -> str:
    """What keeps a job from being written in a folder, if anything does."""
    if folder.exists() and not folder.is_dir():
        return f"{folder} is a file"
    for name, text in reversed(list(texts.items())):
        path = folder / name
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            return f"{path} differs from the new one"
    return ""


def _write_all(output: Path, jobs: Mapping[Path, Mapping[str, str]]) -> None:
    new = [folder for folder in (output, *jobs) if not folder.exists()]
    try:
        write_folder(output, {})
        for folder, texts in jobs.items():
            write_folder(folder, texts)
    except BaseException:
        for folder in new:
            shutil.rmtree(folder, ignore_errors=True)
        raise
