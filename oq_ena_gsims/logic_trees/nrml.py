"""Logic trees as NRML, the engine's XML."""

import os
import re
import textwrap
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

from ..engine.gsim_assumptions import magnitude_scale
from ..engine.gsim_spec import GsimSpec, short_name
from ..engine.layers import unwrap
from ..engine.logic_tree_xml import NAMESPACE, XmlBranch, files_of_one_name, read_sets
from ..files.file_types import GROUND_MOTION_TREE
from ..files.paths import way_to
from ..files.safe_write import whole_file
from .tree import Branch, Tree

#: What XML 1.0 cannot hold, escaped or not.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
TWO_SCALES = "Some branches read the sources' magnitudes as Mw, and others as mLg, in the tree"
_INDENT = "\n" + " " * 10


def to_nrml(*trees: Tree, folder: str | os.PathLike[str] | None = None) -> str:
    """Give the text of a logic tree file.

    If any branch has a weight of its own at an intensity measure, every branch of every tree is
    written with its weight there, as the engine needs.

    :param trees: one for each branch set, and so for each tectonic region
    :param folder: the one that the file will be in. Files such as a `GMPETable`'s are then named
        from there, which is where the engine looks. Left out, they are named as in the options
    :returns: NRML, the engine's XML
    """
    if not all(isinstance(tree, Tree) for tree in trees):
        raise ValueError("give each Tree as an argument of its own. For a list, write *trees")
    regions = [tree.tectonic_region for tree in trees]
    if not trees:
        raise ValueError("there is no tree to write")
    _check_files(branch for tree in trees for branch in tree.branches)
    for region in regions:
        if regions.count(region) > 1:
            raise ValueError(f"two trees are for the tectonic region {region!r}: name each its own")
    # Not the engine's writer, which does not escape an element's text.
    root = ElementTree.Element("nrml", xmlns=NAMESPACE)
    parent = ElementTree.SubElement(root, "logicTree", logicTreeID="ground_motion")
    taken: set[str] = set()
    # At an intensity measure that any branch has a weight for, the engine counts as 1 each branch
    # that has none, in every region. So all of them get one.
    imts = dict.fromkeys(imt for tree in trees for imt in tree.weighted_measures())
    for tree in trees:
        parent.append(ElementTree.Comment(_comment(tree)))
        branch_set = ElementTree.SubElement(
            parent,
            "logicTreeBranchSet",
            branchSetID=_new_id([tree.name], taken),
            uncertaintyType="gmpeModel",
            applyToTectonicRegionType=str(tree.tectonic_region),
        )
        for branch in tree.branches:
            name, spec = short_name(branch.name), branch._spec
            brief = spec.with_files(lambda file: Path(file).stem).options
            words = [k if v is True else v for k, v in brief.items() if v is not False]
            if inner := spec.inner():  # a wrapper's own options are too long for a name
                words = [short_name(each.name) for each in inner]
            node = ElementTree.SubElement(
                branch_set, "logicTreeBranch", branchID=_new_id([name, *words], taken)
            )
            text = (spec if folder is None else _named_from(folder, spec)).text()
            if "\n" in text:
                text = _INDENT + re.sub("\n+", _INDENT, text) + _INDENT[:-2]
            ElementTree.SubElement(node, "uncertaintyModel").text = text
            for imt in (None, *imts):
                weight = ElementTree.SubElement(
                    node, "uncertaintyWeight", {"imt": imt} if imt else {}
                )
                weight.text = f"{float(branch.weight_at(imt)):.15g}"
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    if found := _NOT_XML.search(text):
        raise ValueError(f"XML cannot hold the character {found[0]!r}")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def write(path: str | os.PathLike[str], *trees: Tree) -> None:
    """Write a logic tree file, whole or not at all. Tables are named by paths from its folder.

    It warns of a tree that mixes magnitude scales.

    :param path: the file to write. It may replace a ground-motion logic tree, but no other kind
    :param trees: one for each branch set, and so for each tectonic region

    >>> from oq_ena_gsims.logic_trees import toro
    >>> write("tree.xml", toro().for_region("Faults"))
    >>> [branch.weight for branch in read("tree.xml")[0].branches]
    [0.046, 0.454, 0.454, 0.046]
    """
    text = to_nrml(*trees, folder=Path(path).parent)
    with whole_file(path, kind=GROUND_MOTION_TREE) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
    for tree in trees:
        if len({magnitude_scale(unwrap(branch.gsim())) for branch in tree.branches}) > 1:
            warnings.warn(f"{TWO_SCALES} {tree.name}. Use one scale in a branch set.", stacklevel=2)


def read(path: str | os.PathLike[str], tectonic_region: str | None = None) -> list[Tree]:
    """Read a logic tree file. A branch that has no weight at any intensity measure is left out.

    :param path: a ground-motion logic tree in NRML. Of several trees in one file, the first is read
    :param tectonic_region: read only this region's branch set
    :returns: a `Tree` for each branch set
    """
    sets = [each for each in read_sets(path) if not each.tree]
    files = []
    for xml in (branch for each in sets for branch in each.branches):
        with suppress(ValueError):  # which is raised below, if it is in a set that is wanted
            files += xml.spec().own_files()
    if tectonic_region is not None:
        regions = ", ".join(repr(each.region) for each in sets)
        alike = [x for x in sets if str(x.region).casefold() == tectonic_region.casefold()]
        sets = [x for x in sets if x.region == tectonic_region] or alike
        if not sets:
            raise ValueError(f"{path} has no branch set for {tectonic_region!r}: it has {regions}")
    trees = []
    for each in sets:
        name, branches = (
            each.id or str(each.region),
            list(filter(None, map(_branch, each.branches))),
        )
        try:
            trees.append(Tree(name, branches, str(path), "", each.region, files))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from error
    return trees


def _branch(xml: XmlBranch) -> Branch | None:
    """None for a placeholder with no weight, which the engine allows."""
    try:
        weights = xml.weights()
        if not any(weights.values()):
            return None
        spec, by_measure = xml.spec(), {imt: weight for imt, weight in weights.items() if imt}
        return Branch(spec.name, weights[None], spec.options, spec.folder, by_measure)
    except ValueError as error:
        raise ValueError(f"{xml.file}, line {xml.line}: {error}") from error


def _check_files(branches: Iterable[Branch]) -> None:
    """A job keeps a copy of each file under its base name, in a key that a colon would split."""
    paths = [path for branch in branches for path in branch.files()]
    for problem in files_of_one_name(paths):
        raise ValueError(f"{problem} Rename one")
    for path in paths:
        if ":" in path.name:
            raise ValueError(f"the engine cannot store {path}, whose name has a colon. Rename it")


def _named_from(folder: str | os.PathLike[str], spec: GsimSpec) -> GsimSpec:
    def relative(name: str) -> str:
        if not (path := spec.located(name)).is_file():
            return name
        way = way_to(path, folder)
        if way.startswith("../"):  # which would go astray from a folder that is a link
            way = way_to(path.parent.resolve() / path.name, Path(folder).resolve())
        if PureWindowsPath(way).drive:
            warnings.warn(
                f"{way} is on another drive than the tree. From version 3.25 the engine looks for "
                "it beside the tree, so copy it there",
                stacklevel=2,
            )
        return way

    return spec.with_files(relative)


def _comment(tree: Tree) -> str:
    parts = {"Tree": tree.name, "Source": tree.source, "Provenance": tree.standing}
    lines = [line for k, v in parts.items() if v for line in textwrap.wrap(f"{k}: {v}", 88)]
    # A comment cannot escape anything, and two hyphens would end it.
    return re.sub("-(?=-)", "- ", " " + "\n         ".join(lines) + " ")


def _new_id(words: Iterable[object], taken: set[str]) -> str:
    """A unique name of the letters and length that the engine allows."""
    text = "_".join(f"{word:.4g}" if isinstance(word, float) else str(word) for word in words)
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", text).strip("_")[:70] or "branch"
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name
