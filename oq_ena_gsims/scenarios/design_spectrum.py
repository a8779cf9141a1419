"""A scenario's design motions: the median and percentiles of a weighted set of relations."""

from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..engine.gsim_spec import GMPE
from ..engine.layers import unwrap
from ..logic_trees import Tree
from ..motions import Motions
from .notes import Remark, tree_remarks
from .prediction import Prediction, evaluate, from_normal, to_normal

#: How a tree's row comes from its branches', in the words of its note.
COMBINATIONS = {
    "mean": "weighted mean of the branches' logs",
    "mixture": "weighted mixture of the branches' distributions",
}


def check_combine(combine: str, has_tree: bool) -> None:
    if combine not in COMBINATIONS:
        raise ValueError(f"combine is {' or '.join(COMBINATIONS)}, not {combine!r}")
    if combine != "mean" and not has_tree:
        raise ValueError(f"there is no tree whose branches could be combined as a {combine}")


def checked_percentiles(values: Any) -> list[float]:
    several: list[Any] = [values] if isinstance(values, Real | str) else list(values)
    for value in several:
        # One below 1 is likelier to be a fraction, 0.84 for 84, than to be meant.
        if isinstance(value, bool) or not isinstance(value, Real) or not 1 <= float(value) < 100:
            raise ValueError(f"a percentile is from 1 to under 100, such as 84, not {value!r}")
    return list({column_name(value): value for value in map(float, several)}.values())


def column_name(percentile: float) -> str:
    return f"p{percentile:.10g}"


def evaluate_tree(
    tree: Tree,
    gsims: Sequence[GMPE],
    imts: Sequence[str],
    inputs: Sequence[Mapping[str, Any]],
    percentiles: Sequence[float] = (),
    combine: str = "mean",
    optional: Collection[str] = (),
) -> list[Prediction]:
    """Each branch's prediction, from its own model and inputs, and last the tree's.

    A branch need not give a measure at which it has no weight. The tree has NaN wherever a branch
    with weight does, as for the `optional` measures that one lacks.
    """
    weights = np.transpose(
        [
            [b.weight_at(x) for b in tree.branches] if x in optional else tree.weights(x)
            for x in imts
        ]
    )
    branches = []
    for branch, gsim, given, own in zip(tree.branches, gsims, inputs, weights, strict=True):
        spare = [imt for imt, weight in zip(imts, own, strict=True) if not weight]
        result = evaluate(gsim, imts, given, percentiles, {*spare, *optional})
        # As the tree names it: an alias keeps its name, and a class's own files are not shown.
        branches.append(result._replace(label=branch._spec.label, weights=own.tolist()))

    out = np.full((2 + len(percentiles), *branches[0].motions.median.shape), np.nan)
    for m, imt in enumerate(imts):
        if counted := [each for each, w in zip(branches, weights[:, m], strict=True) if w]:
            means = to_normal(np.array([each.motions.median[m] for each in counted]), imt)
            sigmas = np.array([each.motions.sigma[m] for each in counted])
            w = weights[weights[:, m] > 0, m]
            sigma, values = _combined(w / w.sum(), means, sigmas, [50, *percentiles], combine)
            out[:, m] = sigma, *from_normal(values, imt)

    remarks = [Remark(True, COMBINATIONS[combine])]
    remarks += tree_remarks(tree, [unwrap(gsim, imts) for gsim in gsims], inputs[0])
    for result, own in zip(branches, weights, strict=True):
        for each in result.remarks:
            about = [x for x, w in zip(imts, own, strict=True) if w and x in (each.imts or imts)]
            words = each.words if each.kind == "assumed" else f"in a branch, {each.words}"
            remarks += [each._replace(words=words, imts=about)] * bool(about)
    none = np.zeros_like(out[0])
    known = all(result.states_range for result in branches)
    whole = Prediction(
        tree.name, Motions(out[1], out[0], none, none), False, out[2:], remarks, known
    )
    return [*branches, whole]


def _combined(
    w: np.ndarray, means: np.ndarray, sigmas: np.ndarray, percentiles: list[float], combine: str
) -> tuple[np.ndarray, np.ndarray]:
    """The sigma and percentiles of weighted normal variables, which lie along the first axis."""
    fractions = np.array(percentiles)[:, None] / 100
    each = means + ndtri(fractions)[:, None] * sigmas  # percentile, branch, scenario
    if combine == "mean":
        return w @ sigmas, w @ each
    # The mixture's percentile lies among its branches'. Forty halvings leave 1e-12 of their spread.
    low, high = each.min(axis=1), each.max(axis=1)
    for _ in range(40):
        middle = (low + high) / 2
        is_short = w @ ndtr((middle[:, None] - means) / np.maximum(sigmas, 1e-12)) < fractions
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.sqrt(w @ (sigmas**2 + (means - w @ means) ** 2)), (low + high) / 2
