"""Logic trees as NRML, the engine's XML."""

import os
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

from ..engine import models
from ..engine.trees import NAMESPACE, branch_sets, model_of
from ..files.writing import whole_file
from .tree import Branch, Tree

#: What XML 1.0 cannot hold, escaped or not.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_INDENT = "\n" + " " * 10


def to_nrml(*trees: Tree) -> str:
    """The text of a logic tree file, with a branch set for each tree."""
    regions = [tree.tectonic_region for tree in trees]
    if not trees:
        raise ValueError("there is no tree to write")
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
            words = [k if v is True else v for k, v in branch.options.items() if v is not False]
            node = ElementTree.SubElement(
                branch_set, "logicTreeBranch", branchID=_new_id([name, *words], taken)
            )
            text = models.as_text(branch.name, branch.options)
            if "\n" in text:
                text = _INDENT + text.replace("\n", _INDENT) + _INDENT[:-2]
            ElementTree.SubElement(node, "uncertaintyModel").text = text
            ElementTree.SubElement(node, "uncertaintyWeight").text = f"{float(branch.weight):.15g}"
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    if found := _NOT_XML.search(text):
        raise ValueError(f"XML cannot hold the character {found[0]!r}")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def write(path: str | os.PathLike[str], *trees: Tree) -> None:
    """Write a logic tree file, whole or not at all."""
    text = to_nrml(*trees)
    with whole_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def read(path: str | os.PathLike[str]) -> list[Tree]:
    """The branch sets of a logic tree file. It refuses weights that depend on the measure."""
    trees = []
    for branch_set in branch_sets(path):
        branches = []
        for node in branch_set:
            weight, *by_measure = node.getnodes("uncertaintyWeight")
            if by_measure:
                raise ValueError(f"{path}, line {node.lineno}: its weights depend on the measure")
            if float(weight.text):  # the engine allows a placeholder of no weight
                name, options = model_of(node)
                branches.append(Branch(name, float(weight.text), options, str(Path(path).parent)))
        region = branch_set["applyToTectonicRegionType"]
        trees.append(Tree(branch_set["branchSetID"], branches, str(path), tectonic_region=region))
    return trees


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
