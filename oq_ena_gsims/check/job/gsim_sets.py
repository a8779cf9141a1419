"""A job's sets of ground-motion models, with the line that each stands on."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from openquake.baselib.node import Node
from openquake.hazardlib import nrml
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.gsim_lt import bsnodes

from ...engine import gsim_facts
from ...engine.logic_tree_xml import model_of
from ...engine.wrappers import Layer, layers
from ...findings.finding import Finding


@dataclass(eq=False)
class Branch:
    place: str
    #: The folder that its files are named from.
    folder: str
    #: The weight for each measure that has its own, and for None, the rest.
    weights: dict[str | None, float]
    #: The branch's own model, and then all that are inside it.
    layers: list[Layer]

    @property
    def gsim(self) -> GMPE:
        return self.layers[0].gsim

    @property
    def cores(self) -> list[Layer]:
        """The models that do the computing."""
        return [layer for layer in self.layers if not layer.inner]

    @property
    def label(self) -> str:
        if len(self.layers) == 1:
            return self.layers[0].label
        return f"{self.layers[0].name} around {' and '.join(core.label for core in self.cores)}"

    def weight(self, imt: str | None = None) -> float:
        return self.weights.get(imt, self.weights.get(None, 1.0))


@dataclass(eq=False)
class BranchSet:
    region: str
    place: str
    id: str = ""
    #: Which of the file's trees it is in, from 0, and where that starts.
    tree: int = 0
    tree_place: str = ""
    branches: list[Branch] = field(default_factory=list)
    #: Whether every branch could be read.
    whole: bool = True

    @property
    def uses(self) -> list[tuple[Branch, Layer]]:
        """Each model that computes for a branch with some weight."""
        weighty = (branch for branch in self.branches if any(branch.weights.values()))
        return [(branch, core) for branch in weighty for core in branch.cores]


def read_tree(file: str, imts: list[str], findings: list[Finding]) -> list[BranchSet]:
    """The sets of every tree in a file."""
    root = nrml.read(file)
    trees = list(root.getnodes("logicTree"))
    if not trees:
        raise ValueError(f"{file} is not a logic tree")
    sets = []
    for number, tree in enumerate(trees):
        for node in (node for level in tree for node in bsnodes(file, level)):
            if node.get("uncertaintyType") != "gmpeModel":
                raise ValueError(f"{file} is not a tree of ground-motion models")
            region, place = node["applyToTectonicRegionType"], f"{file}:{node.lineno}"
            sets.append(
                BranchSet(region, place, node["branchSetID"], number, f"{file}:{tree.lineno}")
            )
            for branch in node:
                place = f"{file}:{branch.uncertaintyModel.lineno}"
                _add(sets[-1], branch, place, str(Path(file).parent), imts, findings)
    return sets


def read_lone(
    text: str, place: str, folder: str, imts: list[str], findings: list[Finding]
) -> BranchSet:
    """The set that a job's `gsim` stands for."""
    branch_set = BranchSet("*", place)
    node = Node("logicTreeBranch", nodes=[Node("uncertaintyModel", text=text)])
    if text.strip(" []") != "FromFile":
        _add(branch_set, node, place, folder, imts, findings)
    return branch_set


def _add(
    branch_set: BranchSet,
    node: Node,
    place: str,
    folder: str,
    imts: list[str],
    findings: list[Finding],
) -> None:
    try:
        name, options = model_of(node)
        gsim = gsim_facts.load(name, options, folder)
    except ValueError as error:
        findings.append(Finding("error", place, str(error), _remedy(error), ""))
        branch_set.whole = False
        return
    weights = {w.get("imt"): float(w.text) for w in node.getnodes("uncertaintyWeight")}
    found = layers(gsim, name, options, imts)
    branch_set.branches.append(Branch(place, folder, weights or {None: 1.0}, found))


def _remedy(error: ValueError) -> str:
    """For a model that could not be made."""
    if isinstance(error.__cause__, OSError) or "no file" in str(error).lower():
        return "Put the file there, or correct its path, which starts at the tree's folder."
    if re.search(r"DEFINED_FOR_REFERENCE_VELOCITY.* range", str(error)):
        return (
            "The site term starts from other rock than its model declares. Our eastern classes "
            'take site = "bc" under a term from 760 m/s, and with site = "vs30" need no term.'
        )
    return "Correct the name or the option."


def site_parameters(sets: list[BranchSet]) -> set[str]:
    """What the engine asks of the sites: the needs of the first tree, used or not."""
    gsims = (branch.gsim for each in sets if not each.tree for branch in each.branches)
    return {name for gsim in gsims for name in gsim.REQUIRES_SITES_PARAMETERS}
