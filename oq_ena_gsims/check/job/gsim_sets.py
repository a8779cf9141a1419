"""A job's sets of ground-motion models, with the line that each stands on."""

import filecmp
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from ...engine.gsim_spec import BackslashInPath, GsimSpec, MissingFile
from ...engine.layers import unwrap
from ...engine.logic_tree_xml import read_sets
from ...findings import Finding, Input, declare
from ...findings.codes import Code
from ...findings.site_rules import SITE_TERM_ROCK
from ...findings.study import GsimBranch, GsimSet

#: The engine stops at a branch that it cannot make, in words that cannot be foreseen.
ANY_MESSAGE = "."

BAD_BRANCH = declare(
    "bad-branch",
    "Files and settings",
    error="a branch's class, option or weight is refused",
    needs=Input.JOB_FILE,
)
MISSING_FILE = declare(
    "missing-file",
    "Files and settings",
    error="a file that a branch names is not there",
    needs=Input.JOB_FILE,
)
WRAPPED_FILE = declare(
    "wrapped-file",
    "Files and settings",
    error="the engine looks for a wrapped table in the current folder, where it is missing or "
    "different",
    needs=Input.JOB_FILE,
)


def read_tree(file: str, imts: list[str], findings: list[Finding]) -> list[GsimSet]:
    """The sets of every tree in a file."""
    sets = []
    for xml in read_sets(file):
        each = GsimSet(xml.region or "", f"{file}:{xml.line}", xml.id, tree=xml.tree)
        each.tree_id, each.tree_place = xml.tree_id, f"{file}:{xml.tree_line}"
        for branch in xml.branches:
            _add(each, f"{file}:{branch.line}", branch.spec, branch.weights, imts, findings)
        sets.append(each)
    return sets


def read_lone(
    text: str, place: str, folder: str, imts: list[str], findings: list[Finding]
) -> GsimSet:
    """The set that a job's `gsim` stands for."""
    lone = GsimSet("*", place)
    if text.strip(" []") != "FromFile":
        _add(lone, place, lambda: GsimSpec.parse(text, {}, folder), dict, imts, findings)
    return lone


def _add(
    gsim_set: GsimSet,
    place: str,
    read_spec: Callable[[], GsimSpec],
    read_weights: Callable[[], Mapping[str | None, float]],
    imts: list[str],
    findings: list[Finding],
) -> None:
    try:
        spec = read_spec()
        layer = unwrap(spec.build(), imts, spec)
        gsim_set.branches.append(GsimBranch(place, read_weights() or {None: 1.0}, layer))
        findings.extend(_wrapped_files(spec, place))
    except ValueError as error:
        code, remedy = _remedy(error)
        findings.append(code(place, str(error), remedy, engine_says=ANY_MESSAGE))
        gsim_set.is_whole = False


def _wrapped_files(spec: GsimSpec, place: str) -> Iterator[Finding]:
    """The engine tells the tree's folder to the outer model alone."""
    for file in dict.fromkeys(x for x in spec.files() if x not in spec.options.values()):
        meant, opened = spec.located(file), replace(spec, folder=".").located(file)
        is_there = opened.is_file()
        if meant.is_file() and not (is_there and filecmp.cmp(meant, opened, shallow=False)):
            problem = (
                f"{file} is inside {spec.name}, so the engine looks for it in the folder that you "
                "run it from, and not in the tree's. From here it would "
                + ("use another file of that name." if is_there else "not find it.")
            )
            remedy = f"Run check and the engine from {spec.folder}."
            engine_says, stops = (None, None) if is_there else ("Unable to.* open file", "*")
            yield WRAPPED_FILE(place, problem, remedy, engine_says=engine_says, stops=stops)


def _remedy(error: ValueError) -> tuple[Code, str]:
    """The code and the remedy for a model that could not be made."""
    if isinstance(error, BackslashInPath):
        return BAD_BRANCH, "Write / for each backslash in the path."
    if isinstance(error, MissingFile) or isinstance(error.__cause__, OSError):
        remedy = "Put the file there, or correct its path, which starts at the tree's folder."
        return MISSING_FILE, remedy
    if re.search(r"DEFINED_FOR_REFERENCE_VELOCITY.* range", str(error.__cause__)):
        return SITE_TERM_ROCK, (
            "The site term starts from other rock than its model is for. Our eastern classes "
            'take site = "bc" under a term from 760 m/s, and with site = "vs30" need no term.'
        )
    return (
        BAD_BRANCH,
        "Change the branch's class, option or weight. `oq-ena list` names our classes.",
    )


def site_parameters(sets: list[GsimSet]) -> set[str]:
    """What the engine asks of the sites: the needs of the first tree, used or not."""
    gsims = (branch.gsim for each in sets if not each.tree for branch in each.branches)
    return {name for gsim in gsims for name in gsim.REQUIRES_SITES_PARAMETERS}
