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
    """One branch of a logic tree: a ground-motion model, ours or the engine's, and its weight.

    :param name: the model's class or named variant, such as `"ENA_Campbell2003"`
    :param weight: from 0 to 1. It may be 0 only if `weights_by_measure` gives the branch some
    :param options: as a logic tree gives them, such as `{"site": "bc"}`
    :param folder: where the files that the options name are, such as a `GMPETable`'s. Left out, it
        is the working folder
    :param weights_by_measure: weights that replace `weight` at just those intensity measures, such
        as `{"PGV": 0, "SA(1.0)": 0.3}`
    """

    name: str
    weight: float
    options: Mapping[str, Any] = field(default_factory=dict)
    folder: str = field(default="", compare=False, repr=False)
    weights_by_measure: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if isinstance(self.name, type):
            object.__setattr__(self, "name", self.name.__name__)
        _check_model(self.name, self.options)
        object.__setattr__(self, "options", self._spec.options)
        object.__setattr__(self, "folder", str(self.folder))
        by_measure = {measure(imt): weight for imt, weight in self.weights_by_measure.items()}
        if len(by_measure) < len(self.weights_by_measure):
            raise ValueError(f"{self.name} has two weights for one intensity measure")
        object.__setattr__(self, "weights_by_measure", by_measure)
        weights = [self.weight, *by_measure.values()]
        for weight in [each for each in weights if each != 0] or weights:
            _check_weight(weight, self.name)

    def weight_at(self, imt: str | None) -> float:
        """The branch's weight at one intensity measure.

        :param imt: such as `"SA(1.0)"` or `"1s"`. None stands for those with no weight of their own
        :returns: the weight, from 0 to 1
        """
        return self.weights_by_measure.get(measure(imt), self.weight) if imt else self.weight

    def files(self) -> list[Path]:
        """The user's files that the options name. Some of the engine's models find their own.

        :returns: those that exist
        """
        return self._spec.own_files()

    def gsim(self) -> GMPE:
        """Make the ground-motion model.

        :returns: an instance, as the engine would make it
        """
        return self._spec.build()

    @property
    def _spec(self) -> GsimSpec:
        return GsimSpec(self.name, self.options, self.folder)


@dataclass(frozen=True)
class Tree:
    """The weighted ground-motion models of one tectonic region.

    It refuses weights that do not sum to 1, as the engine does, and two branches that compute the
    same thing.

    :param name: what reports and the file's branch set call it
    :param branches: at most as many as the engine takes, which is 183
    :param source: where the weights come from, in words
    :param standing: their provenance, in words: how far they follow that source
    :param tectonic_region: the source model's name for the region. Left out, it is the one that the
        first model declares, or for tables that name none the engine's Active Shallow Crust
    :param files_in_job: set by `read`: the files that any branch set of the same file names

    >>> mine = Tree("mine", [Branch("ENA_Campbell2003", 0.4), Branch("ENA_ToroEtAl1997", 0.6)])
    >>> mine.with_options(site="bc").for_region("Background").branches[0].options
    {'site': 'bc'}
    """

    name: str
    branches: Sequence[Branch]
    source: str = ""
    standing: str = ""
    tectonic_region: str | None = None
    files_in_job: Sequence[Path] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        given = [self.branches] if isinstance(self.branches, Branch) else self.branches
        object.__setattr__(self, "branches", tuple(given))
        if not all(isinstance(branch, Branch) for branch in self.branches):
            raise ValueError(
                f'{self.name}: give a list of branches, such as [Branch("ENA_Campbell2003", 0.4), '
                'Branch("ENA_ToroEtAl1997", 0.6)]'
            )
        if not 0 < len(self.branches) <= MOST_BRANCHES:
            raise ValueError(f"{self.name}: the engine takes 1 to {MOST_BRANCHES} branches")
        for imt in (None, *self.weighted_measures()):
            weights = [branch.weight_at(imt) for branch in self.branches]
            if any(weights):  # the engine lets a whole set have no weight at an IMT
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
        if not isinstance(self.tectonic_region, str | int):
            raise ValueError(
                f"{self.name}: a tree is for one tectonic region, named by text, and not "
                f'{self.tectonic_region!r}. For several, write tree.for_region("A"), '
                'tree.for_region("B")'
            )
        if not str(self.tectonic_region).strip():
            raise ValueError(f"{self.name}: give a name for its tectonic region")

    def weighted_measures(self) -> list[str]:
        """Find the intensity measures at which some branch has a weight of its own.

        :returns: the engine's names for them
        """
        return list(dict.fromkeys(imt for b in self.branches for imt in b.weights_by_measure))

    def weights(self, imt: str) -> list[float]:
        """Give the weights at one intensity measure.

        :param imt: such as `"PGA"` or `"1s"`
        :returns: each branch's weight, in the order of the branches
        """
        weights = [branch.weight_at(imt) for branch in self.branches]
        if not any(weights):
            raise ValueError(f"{self.name} gives no branch any weight at {measure(imt)}")
        return weights

    def for_region(self, tectonic_region: str) -> "Tree":
        """Put the tree in a tectonic region of another name.

        :param tectonic_region: the name that the source model uses
        :returns: a copy for that region
        """
        return replace(self, tectonic_region=tectonic_region)

    def with_options(self, **options: Any) -> "Tree":
        """Add options to every branch. It refuses to change one that a branch already has.

        :param options: such as `site="bc"`
        :returns: a copy with those options, whose name and provenance say so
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
    """Weight several trees into one. A model that is in more than one becomes one branch.

    :param parts: each tree with its weight. The weights sum to 1
    :param name: of the new tree
    :returns: the tree, in the parts' tectonic region if they share one
    """
    parts = list(parts)
    if not all(isinstance(x, Sequence) and len(x) == 2 and isinstance(x[0], Tree) for x in parts):
        raise ValueError("give each tree with its weight, as mix([(first, 0.7), (second, 0.3)])")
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
    """What a model computes, whether it is given by a named variant or by options."""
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


def _check_model(name: Any, options: Any) -> None:
    if isinstance(name, GMPE) or (isinstance(name, str) and ":" in name):
        spec = GsimSpec.of(name) if isinstance(name, GMPE) else GsimSpec.from_command(name)
        raise ValueError(
            f"give the name and the options apart, as Branch({spec.name!r}, weight, {spec.options})"
        )
    if not isinstance(name, str):
        raise ValueError(f'a Branch starts with a name, such as "ENA_Campbell2003", not {name!r}')
    if not isinstance(options, Mapping):
        raise ValueError(f'{name}: options are a dict, such as {{"site": "bc"}}, not {options!r}')


def _check_weight(weight: Any, owner: str) -> None:
    if isinstance(weight, bool) or not isinstance(weight, Real) or not 0 < float(weight) <= 1:
        raise ValueError(f"{owner}: a weight is a number above 0 and at most 1, not {weight!r}")


def _check_sum(weights: Sequence[float], owner: str) -> None:
    total = math.fsum(weights)
    if abs(total - 1) >= PRECISION:
        raise ValueError(
            f"{owner}: the weights sum to {total:.10g}. The engine needs 1 within {PRECISION:g}"
        )
