"""Logic trees as NRML, the engine's XML."""

import os
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..engine import gsim_facts
from ..engine.logic_tree_xml import NAMESPACE, branch_sets, model_of, weights_of
from ..files.file_types import GROUND_MOTION_TREE
from ..files.safe_write import whole_file
from .tree import Branch, Tree

#: What XML 1.0 cannot hold, escaped or not.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_INDENT = "\n" + " " * 10


def to_nrml(*trees: Tree, folder: str | os.PathLike[str] | None = None) -> str:
    """The text of a logic tree file, with a branch set for each tree.

    Given the `folder` that it will be in, files such as a `GMPETable`'s are named from there,
    which is where the engine looks. Otherwise they are named as in the options.
    """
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
            name = re.sub("^(ENA|WNA|CSZ)_|EtAl", "", branch.name)
            brief = gsim_facts.with_files(branch.options, lambda file: Path(file).stem)
            words = [k if v is True else v for k, v in brief.items() if v is not False]
            node = ElementTree.SubElement(
                branch_set, "logicTreeBranch", branchID=_new_id([name, *words], taken)
            )
            options = branch.options if folder is None else _named_from(folder, branch)
            text = gsim_facts.as_text(branch.name, options)
            if "\n" in text:
                text = _INDENT + text.replace("\n", _INDENT) + _INDENT[:-2]
            ElementTree.SubElement(node, "uncertaintyModel").text = text
            for imt in (None, *branch.weights_by_measure):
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
    """Write a logic tree file, whole or not at all. Tables are named by paths from its folder."""
    text = to_nrml(*trees, folder=Path(path).parent)
    with whole_file(path, kind=GROUND_MOTION_TREE) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def read(path: str | os.PathLike[str], tectonic_region: str | None = None) -> list[Tree]:
    """A file's branch sets, or one region's, without any branch that never has a weight."""
    sets = [(node.get("applyToTectonicRegionType"), node) for node in branch_sets(path)]
    if tectonic_region is not None:
        regions = ", ".join(repr(region) for region, _ in sets)
        alike = [x for x in sets if str(x[0]).casefold() == tectonic_region.casefold()]
        sets = [x for x in sets if x[0] == tectonic_region] or alike
        if not sets:
            raise ValueError(f"{path} has no branch set for {tectonic_region!r}: it has {regions}")
    trees = []
    for region, branch_set in sets:
        branches = []
        for node in branch_set:
            try:
                weight, by_measure = weights_of(node)
                if weight or any(by_measure.values()):  # the engine allows a placeholder
                    name, options = model_of(node)
                    folder = str(Path(path).parent)
                    branches.append(Branch(name, weight, options, folder, by_measure))
            except ValueError as error:
                raise ValueError(f"{path}, line {node.lineno}: {error}") from error
        name = branch_set.get("branchSetID") or region
        try:
            trees.append(Tree(name, branches, str(path), tectonic_region=region))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from error
    return trees


def _check_files(branches: Iterable[Branch]) -> None:
    """A job keeps a copy of each file under its base name, in a key that a colon would split."""
    seen: dict[str, Path] = {}
    for path in (path for branch in branches for path in branch.files()):
        if not path.samefile(first := seen.setdefault(path.name, path)):
            raise ValueError(
                f"{first} and {path} have one base name, and the engine would take one for the "
                "other. Rename one"
            )
        if ":" in path.name:
            raise ValueError(f"the engine cannot store {path}, whose name has a colon. Rename it")


def _named_from(folder: str | os.PathLike[str], branch: Branch) -> dict[str, Any]:
    def relative(name: str) -> str:
        path = gsim_facts.located(name, branch.folder)
        if not path.is_file():
            return name
        way = Path(os.path.relpath(path, folder))
        if ".." in way.parts:  # which would go astray from a folder that is a link
            way = Path(os.path.relpath(path.parent.resolve() / path.name, Path(folder).resolve()))
        return way.as_posix()

    return gsim_facts.with_files(branch.options, relative)


def _comment(tree: Tree) -> str:
    parts = {"Tree": tree.name, "Source": tree.source, "Standing": tree.standing}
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
