"""The one reader of ground-motion logic tree files, and the engine's limits on a tree."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from openquake.baselib.general import BASE183
from openquake.hazardlib import nrml, pmf
from openquake.hazardlib.gsim_lt import bsnodes

from .gsim_spec import GsimSpec

NAMESPACE: str = nrml.NRML05
MOST_BRANCHES = len(BASE183)
#: How near to 1 a set's weights must sum.
PRECISION: float = pmf.PRECISION


@dataclass(frozen=True)
class XmlBranch:
    """A `logicTreeBranch`. Its model and weights are read on request, so one bad branch hides no
    other.
    """

    file: str
    id: str
    #: Of its `uncertaintyModel`, which has this text and these attributes.
    line: int
    text: str
    attributes: Mapping[str, str]
    #: The `imt` and the value of each `uncertaintyWeight`.
    given_weights: tuple[tuple[str | None, float], ...]

    def spec(self) -> GsimSpec:
        return GsimSpec.parse(self.text, self.attributes, str(Path(self.file).parent))

    def weights(self) -> dict[str | None, float]:
        """For each intensity measure that has its own, and under None for the rest."""
        found = dict(self.given_weights)
        if next(iter(found), "") is not None or len(found) < len(self.given_weights):
            raise ValueError(
                "a branch needs one uncertaintyWeight with no imt, then at most one for each imt"
            )
        return found


@dataclass(frozen=True)
class XmlBranchSet:
    file: str
    id: str
    line: int
    region: str | None
    #: Which of the file's trees it is in, from 0, that tree's ID, and the line that it starts on.
    tree: int
    tree_id: str
    tree_line: int
    branches: list[XmlBranch]

    def comment(self) -> str:
        """The XML comment just before it, such as `logic_trees.write` puts there."""
        lines = Path(self.file).read_bytes().decode(errors="replace").splitlines()
        before = "\n".join(lines[: self.line - 1]).rstrip()
        found = re.fullmatch(r"(.*)-->", before.rpartition("<!--")[2], re.DOTALL)
        return " ".join(found[1].split()) if found else ""


def read_sets(path: str | os.PathLike[str]) -> list[XmlBranchSet]:
    """The branch sets of every tree in a file. Only sites with labels use a later tree."""
    file = str(path)
    try:
        trees = list(nrml.read(file).getnodes("logicTree"))
        if not trees:
            raise ValueError("it has no logicTree")
        nodes = [(n, t, x) for n, t in enumerate(trees) for y in t for x in bsnodes(file, y)]
    except OSError:
        raise
    except Exception as error:  # the engine's reader has no one kind of error
        raise ValueError(f"{path} is not a logic tree: {error}") from error
    if any(node.get("uncertaintyType") != "gmpeModel" for *_, node in nodes):
        raise ValueError(f"{path} is not a tree of ground-motion models")
    return [
        XmlBranchSet(
            file,
            node.get("branchSetID") or "",
            node.lineno,
            node.get("applyToTectonicRegionType"),
            number,
            tree.get("logicTreeID") or "",
            tree.lineno,
            [_branch(file, each) for each in node],
        )
        for number, tree, node in nodes
    ]


def _branch(file: str, node: nrml.Node) -> XmlBranch:
    model = next(node.getnodes("uncertaintyModel"), None)
    if model is None:
        raise ValueError(f"{file}, line {node.lineno}: the branch has no uncertaintyModel")
    weights = tuple((w.get("imt"), float(w.text)) for w in node.getnodes("uncertaintyWeight"))
    name, text = node.get("branchID") or "", model.text or ""
    return XmlBranch(file, name, model.lineno, text, dict(model.attrib), weights)


def files_of_one_name(paths: Iterable[Path]) -> Iterator[str]:
    """In words, each pair of files that the engine takes for one, since it goes by base names."""
    seen: dict[str, Path] = {}
    for path in dict.fromkeys(paths):
        if not path.samefile(first := seen.setdefault(path.name, path)):
            yield f"{first} and {path} have one base name, and a job takes one for the other."
