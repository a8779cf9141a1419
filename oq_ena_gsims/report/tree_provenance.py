"""Where a job's branch set comes from: a ready tree, a comment in its file, or the user."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from ..core.relation import Relation
from ..engine.layers import relation_name
from ..engine.wrapper_effects import is_mixture
from ..logic_trees import NAMES, Tree, ready
from ..logic_trees.usgs_2008 import matching_tree
from ..results.datastore.tree import LogicTree, ModelSet

USERS = "The user's own: it is none of this package's ready trees."


def provenance(tree: Tree | None, comment: str) -> str:
    """Of a set that is some `ready_tree`, or none. Its comment may be older, so is only quoted."""
    if tree:
        return f"The ready tree {tree.name}. {tree.source} {tree.standing}"
    named = re.match(r"Tree: (\S+)", comment)
    if named and named[1] in NAMES:
        return f"The user's own: its file calls it {named[1]}, but it differs from that ready tree."
    if re.sub(r"^Tree: \S+$", "", comment):
        older = "which may be older than its branches"
        return f"{USERS} The comment in its file, {older}, reads: “{comment}”"
    return USERS


def ready_tree_of(tree: LogicTree, branches: ModelSet) -> Tree | None:
    """The `ready_tree` of one of a job's sets, found once."""
    return tree.job.keep(("ready", tree.label, branches.region), partial(ready_tree, branches))


def ready_tree(branches: ModelSet) -> Tree | None:
    """The one with the same models and weights, allowing for options given to every branch."""
    gsims: list[Any] = branches.gsims
    if any(len(set(weights.values())) > 1 for weights in branches.written):
        return None
    weights = [each[None] for each in branches.written]
    tree = matching_tree(gsims, weights)  # only the trees of 2008 may have the engine's classes
    if tree or not all(isinstance(gsim, Relation) and not is_mixture(gsim) for gsim in gsims):
        return tree
    shared = dict(set.intersection(*(set(gsim.options.items()) for gsim in gsims)))
    found = []
    for name, given in _candidates(gsims):
        try:
            if len((tree := ready(name, **given)).branches) != len(gsims):
                continue
            own: list[Any] = [branch.gsim() for branch in tree.branches]
            if not all(isinstance(gsim, Relation) for gsim in own):
                continue
            changed = {k: v for k, v in shared.items() if any(g.options.get(k) != v for g in own)}
            tree = ready(name, **given | changed)
            theirs = [_identity(branch.gsim(), branch.weight) for branch in tree.branches]
        except ValueError:  # it takes no such option, or has already set it
            continue
        if set(theirs) == set(map(_identity, gsims, weights)):
            found.append((len(changed), tree))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _candidates(gsims: list[Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each ready tree, with each value of the options that change its branches or weights."""
    stresses = [gsim.options.get("stress_bars") for gsim in gsims]
    values: dict[str, list[Any]] = {
        "toro_branches": [False, True],
        "magnitude": ["mLg", "Mw"],
        "factor": [each / 140 for each in stresses if isinstance(each, int | float)],
    }
    for name, takes in NAMES.items():
        keys = [key for key in takes if key in values]
        for chosen in product(*(values[key] for key in keys)):
            yield name, dict(zip(keys, chosen, strict=True))


def _identity(gsim: Any, weight: float) -> tuple[Any, ...]:
    options = ((k, round(v, 3) if isinstance(v, float) else v) for k, v in gsim.options.items())
    return relation_name(gsim), round(weight, 4), *options
