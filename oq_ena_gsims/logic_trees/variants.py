"""A published tree for another site condition or spectrum than its source's."""

from dataclasses import replace
from typing import Any

from .. import relations
from ..core.relation import base_class
from ..engine.gsim_spec import in_words
from .tree import Branch, Tree


def _with(branch: Branch, options: dict[str, Any]) -> Branch:
    """A branch with other options. A named variant that they contradict gives way to its class."""
    cls = relations()[branch.name]
    if options.keys() & cls.FIXED.keys():
        return Branch(base_class(cls).__name__, branch.weight, {**cls.FIXED, **options})
    return Branch(branch.name, branch.weight, {**branch.options, **options})


def variant(tree: Tree, own_site: str, site: str, spectrum: str) -> Tree:
    """A tree for another site or spectrum than its source's, which says so."""
    asked = {"site": (site, own_site), "spectrum": (spectrum, "published")}
    changes = {name: value for name, (value, own) in asked.items() if value != own}
    if not changes:
        return tree
    branches = [_with(branch, changes) for branch in tree.branches]
    return marked_as_ours(replace(tree, branches=branches), in_words(changes))


def marked_as_ours(tree: Tree, change: str) -> Tree:
    """A tree whose name and provenance say that we have made a change to the published one."""
    standing = f"{tree.standing} With {change} it is our variant, and not the published tree."
    return replace(tree, name=f"{tree.name} {change}", standing=standing)
