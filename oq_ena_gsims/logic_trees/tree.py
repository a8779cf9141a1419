"""A weighted set of ground-motion models for one tectonic region."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from ..core.relation import Relation
from ..engine import models
from ..engine.models import GMPE
from ..engine.trees import MOST_BRANCHES, PRECISION


@dataclass(frozen=True)
class Branch:
    """A model, by the name of our class or the engine's, with its weight and options."""

    name: str
    weight: float
    options: Mapping[str, Any] = field(default_factory=dict)
    #: Where the files that options name are, such as a `GMPETable`'s.
    folder: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.name, type):
            object.__setattr__(self, "name", self.name.__name__)
        object.__setattr__(self, "options", dict(self.options))
        _check_weight(self.weight, self.name)

    def gsim(self) -> GMPE:
        return models.load(self.name, self.options, self.folder)


@dataclass(frozen=True)
class Tree:
    """Branches whose weights sum to one. Making one checks it as the engine would, and more.

    `source` says where the weights come from, and `standing` how far they have been checked.
    `tectonic_region` must be the source model's name for the region. Left out, it is the one that
    the first model declares.
    """

    name: str
    branches: Sequence[Branch]
    source: str = ""
    standing: str = ""
    tectonic_region: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "branches", tuple(self.branches))
        if not 0 < len(self.branches) <= MOST_BRANCHES:
            raise ValueError(f"{self.name}: the engine takes 1 to {MOST_BRANCHES} branches")
        _check_sum([branch.weight for branch in self.branches], self.name)
        places: dict[Hashable, int] = {}
        for place, branch in enumerate(self.branches, start=1):
            first = places.setdefault(_identity(branch), place)
            if first != place:
                raise ValueError(
                    f"{self.name}: branches {first} and {place} are duplicates "
                    f"({models.label(branch.gsim())}). Keep one, with the sum of their weights"
                )
        if self.tectonic_region is None:
            declared = self.branches[0].gsim().DEFINED_FOR_TECTONIC_REGION_TYPE
            object.__setattr__(self, "tectonic_region", getattr(declared, "value", declared))
        if not str(self.tectonic_region).strip():
            raise ValueError(f"{self.name}: give a name for its tectonic region")

    def for_region(self, tectonic_region: str) -> "Tree":
        """The same tree for a tectonic region of another name."""
        return replace(self, tectonic_region=tectonic_region)

    def with_options(self, **options: Any) -> "Tree":
        """The same tree with more options on every branch, such as `site="bc"`.

        It refuses to change one that a branch already has.
        """
        for branch in self.branches:
            for key in options.keys() & branch.options.keys():
                if options[key] != branch.options[key]:
                    raise ValueError(f"{self.name} already sets {key} for {branch.name}")
        if not options:
            return self
        words = models.in_words(options)
        return replace(
            self,
            name=f"{self.name} {words}",
            branches=[replace(b, options={**b.options, **options}) for b in self.branches],
            standing=f"{self.standing} Then changed by the user: {words}.".strip(),
        )


def mix(parts: Iterable[tuple[Tree, float]], name: str = "mix") -> Tree:
    """One tree from several weighted ones. A model that is in more than one becomes one branch."""
    parts = list(parts)
    for tree, weight in parts:
        _check_weight(weight, tree.name)
    _check_sum([weight for _, weight in parts], name)
    merged: dict[Hashable, Branch] = {}
    for tree, weight in parts:
        for branch in tree.branches:
            key = _identity(branch)
            earlier = merged[key].weight if key in merged else 0
            merged[key] = replace(merged.get(key, branch), weight=earlier + weight * branch.weight)
    regions = {tree.tectonic_region for tree, _ in parts}
    return Tree(
        name,
        list(merged.values()),
        source=" ".join(
            f"{weight:g} of {tree.name}. {tree.source}".strip() for tree, weight in parts
        ),
        standing=" ".join(dict.fromkeys(tree.standing for tree, _ in parts)).strip(),
        tectonic_region=regions.pop() if len(regions) == 1 else None,
    )


def _identity(branch: Branch) -> Hashable:
    """What a model computes, whether it is given by a bare name or by options."""
    gsim = branch.gsim()
    if isinstance(gsim, Relation):
        cls = type(gsim).__base__ if gsim.FIXED else type(gsim)
        return cls, tuple(gsim.options.items())
    return repr(gsim)


def _check_weight(weight: Any, owner: str) -> None:
    if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 < float(weight) <= 1:
        raise ValueError(f"{owner}: a weight is a number above 0 and at most 1, not {weight!r}")


def _check_sum(weights: Sequence[float], owner: str) -> None:
    total = math.fsum(weights)
    if abs(total - 1) >= PRECISION:
        raise ValueError(
            f"{owner}: the weights sum to {total:.10g}. The engine needs 1 within {PRECISION:g}"
        )
