"""A weighted set of ground-motion models for one tectonic region."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

from ..core.relation import Relation, base_class
from ..engine.gmpe_table import UNSTATED_REGION
from ..engine.gsim_assumptions import tectonic_region
from ..engine.gsim_spec import GMPE, MIXTURE, GsimSpec, in_words
from ..engine.imts import measure
from ..engine.layers import unwrap
from ..engine.logic_tree_xml import MOST_BRANCHES, PRECISION


@dataclass(frozen=True)
class Branch:
    """A model, by the name of our class or the engine's, with its weight and options.

    `weights_by_measure`, such as `{"PGV": 0, "SA(1.0)": 0.3}`, replace `weight` at just those
    measures. A branch that has some may have a `weight` of 0.
    """

    name: str
    weight: float
    options: Mapping[str, Any] = field(default_factory=dict)
    #: Where the files that options name are, such as a `GMPETable`'s.
    folder: str = field(default="", compare=False, repr=False)
    weights_by_measure: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.name, type):
            object.__setattr__(self, "name", self.name.__name__)
        object.__setattr__(self, "options", self._spec.options)
        object.__setattr__(self, "folder", str(self.folder))
        by_measure = {measure(imt): weight for imt, weight in self.weights_by_measure.items()}
        if len(by_measure) < len(self.weights_by_measure):
            raise ValueError(f"{self.name} has two weights for one measure")
        object.__setattr__(self, "weights_by_measure", by_measure)
        weights = [self.weight, *by_measure.values()]
        for weight in [each for each in weights if each != 0] or weights:
            _check_weight(weight, self.name)

    def weight_at(self, imt: str | None) -> float:
        """The weight for a measure. None stands for those that have none of their own."""
        return self.weights_by_measure.get(measure(imt), self.weight) if imt else self.weight

    def files(self) -> list[Path]:
        """The user's files that the options name. Some of the engine's models find their own."""
        return self._spec.own_files()

    def gsim(self) -> GMPE:
        return self._spec.build()

    @property
    def _spec(self) -> GsimSpec:
        return GsimSpec(self.name, self.options, self.folder)


@dataclass(frozen=True)
class Tree:
    """Branches whose weights sum to one. Making one checks it as the engine would, and more.

    `source` says where the weights come from, and `standing` how far they have been checked.
    `tectonic_region` must be the source model's name for the region. Left out, it is the one that
    the first model declares. If all are tables that name none, it is the engine's for a table.
    """

    name: str
    branches: Sequence[Branch]
    source: str = ""
    standing: str = ""
    tectonic_region: str | None = None
    #: For a tree that `read` gave: the files that any branch set of its file names.
    files_in_job: Sequence[Path] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "branches", tuple(self.branches))
        if not 0 < len(self.branches) <= MOST_BRANCHES:
            raise ValueError(f"{self.name}: the engine takes 1 to {MOST_BRANCHES} branches")
        for imt in (None, *self.weighted_measures()):
            weights = [branch.weight_at(imt) for branch in self.branches]
            if any(weights):  # the engine lets a whole set sit out a measure
                _check_sum(weights, f"{self.name}, at {imt}" if imt else self.name)
        places: dict[Hashable, int] = {}
        for place, branch in enumerate(self.branches, start=1):
            first = places.setdefault(_identity(branch), place)
            if first != place:
                raise ValueError(
                    f"{self.name}: branches {first} and {place} are duplicates "
                    f"({branch._spec.label}). Keep one, with the sum of their weights"
                )
        if self.tectonic_region is None:
            declared = (tectonic_region(unwrap(branch.gsim())) for branch in self.branches)
            region = next((each for each in declared if each is not None), UNSTATED_REGION)
            object.__setattr__(self, "tectonic_region", region)
        if not str(self.tectonic_region).strip():
            raise ValueError(f"{self.name}: give a name for its tectonic region")

    def weighted_measures(self) -> list[str]:
        """The measures for which some branch has a weight of their own."""
        return list(dict.fromkeys(imt for b in self.branches for imt in b.weights_by_measure))

    def weights(self, imt: str) -> list[float]:
        """Each branch's weight for a measure."""
        weights = [branch.weight_at(imt) for branch in self.branches]
        if not any(weights):
            raise ValueError(f"{self.name} gives no branch any weight at {measure(imt)}")
        return weights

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
        words = in_words(options)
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
    shares: dict[Hashable, list[tuple[Branch, float]]] = {}
    for tree, weight in parts:
        for branch in tree.branches:
            shares.setdefault(_identity(branch), []).append((branch, weight))
    imts = dict.fromkeys(imt for tree, _ in parts for imt in tree.weighted_measures())

    def merged(same: list[tuple[Branch, float]]) -> Branch:
        def total(imt: str | None) -> float:
            return min(1, sum(share * branch.weight_at(imt) for branch, share in same))

        by_measure = {imt: total(imt) for imt in imts}
        return replace(same[0][0], weight=total(None), weights_by_measure=by_measure)

    regions = {tree.tectonic_region for tree, _ in parts}
    return Tree(
        name,
        list(map(merged, shares.values())),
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
        return (
            base_class(type(gsim)),
            tuple(gsim.options.items()),
            repr(branch.options.get(MIXTURE)),
        )
    if branch.files():  # the engine's own text may hold just their base names
        spec = branch._spec
        return spec.with_files(lambda file: str(spec.located(file).resolve())).text()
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
