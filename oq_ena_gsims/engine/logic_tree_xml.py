"""Logic tree files as the engine reads them, and its limits on a tree."""

import os

import toml
from openquake.baselib.general import BASE183
from openquake.hazardlib import nrml, pmf, valid
from openquake.hazardlib.gsim_lt import bsnodes

NAMESPACE: str = nrml.NRML05
MOST_BRANCHES = len(BASE183)
#: How near to 1 a set's weights must sum.
PRECISION: float = pmf.PRECISION


def branch_sets(path: str | os.PathLike[str]) -> list[nrml.Node]:
    """The engine's nodes for a file's sets of ground-motion models."""
    try:
        levels = nrml.read(str(path)).logicTree
        found = [node for level in levels for node in bsnodes(path, level)]
    except OSError:
        raise
    except Exception as error:  # the engine's reader has no one kind of error
        raise ValueError(f"{path} is not a logic tree: {error}") from error
    if any(node.get("uncertaintyType") != "gmpeModel" for node in found):
        raise ValueError(f"{path} is not a tree of ground-motion models")
    return found


def model_of(branch: nrml.Node) -> tuple[str, dict]:
    """The name and options in one of the engine's nodes for a branch."""
    node = branch.uncertaintyModel
    text = (node.text or "").strip()
    if not text.startswith("[") and not node.attrib:
        return text, {}  # an alias keeps its name
    try:
        [(name, options)] = toml.loads(valid.to_toml(node)).items()
    except (ValueError, IndexError) as error:
        raise ValueError(
            f"{' '.join(text.split())} is not one model in TOML: {error}. Text "
            "needs double quotes, and true and false are in lower case"
        ) from error
    return name, options


def weights_of(branch: nrml.Node) -> tuple[float, dict[str, float]]:
    """A branch's weight, and those that it has for some measures."""
    nodes = list(branch.getnodes("uncertaintyWeight"))
    imts = [node.get("imt") for node in nodes]
    if not nodes or imts[0] or not all(imts[1:]) or len(set(imts)) < len(imts):
        raise ValueError(
            "a branch needs one uncertaintyWeight with no imt, then at most one for each imt"
        )
    weight, *others = (float(node.text) for node in nodes)
    return weight, dict(zip(imts[1:], others, strict=True))
