"""What to predict: models and trees, measures and percentiles, and the table that they give."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..engine.gsim_assumptions import has_sigma_parts, magnitude_scale
from ..engine.gsim_spec import GMPE, label, load_all
from ..engine.imts import measures, spectral_period, unit
from ..engine.input_names import broadcast
from ..engine.layers import unwrap
from ..engine.trial_ruptures import needs
from ..files.headings import Layout, layout, magnitude_column
from ..logic_trees import Branch, Tree
from .design_spectrum import check_combine, checked_percentiles, column_name, evaluate_tree
from .geometry import assumptions_for
from .notes import Remark, in_words
from .prediction import Prediction, checked, constants, evaluate

Subject: TypeAlias = GMPE | str | Tree


def one_or_more(subjects: Any) -> list[Subject]:
    is_one = isinstance(subjects, GMPE | str | Tree | Branch) or not isinstance(subjects, Iterable)
    several = [subjects] if is_one else subjects
    return [each.gsim() if isinstance(each, Branch) else each for each in several]


@dataclass
class Request:
    #: Each model with no tree, and each tree with its branches' models.
    subjects: list[tuple[Tree | None, list[GMPE]]]
    imts: list[str]
    percentiles: list[float]
    combine: str
    #: What the headings of the scenarios' table give.
    layout: Layout

    @classmethod
    def of(
        cls,
        subjects: Subject | Sequence[Subject],
        imts: str | float | Sequence[str | float],
        percentiles: float | Sequence[float],
        combine: str,
    ) -> "Request":
        several = one_or_more(subjects)
        if not several:
            raise ValueError("name a ground-motion model or a tree")
        loaded: list[tuple[Tree | None, list[GMPE]]] = [
            (x, [b.gsim() for b in x.branches]) if isinstance(x, Tree) else (None, load_all(x))
            for x in several
        ]
        check_combine(combine, any(tree for tree, _ in loaded))
        if not (names := measures(imts)):
            raise ValueError("give an intensity measure, such as PGA")
        return cls(loaded, names, checked_percentiles(percentiles), combine, layout([]))

    @property
    def gsims(self) -> list[GMPE]:
        return [gsim for _, gsims in self.subjects for gsim in gsims]

    @property
    def needs(self) -> list[str]:
        return list(dict.fromkeys(name for gsim in self.gsims for name in needs(gsim)))

    @property
    def figures(self) -> list[str]:
        """The columns after `unit` that hold numbers."""
        parts = ["tau", "phi"] * any(map(has_sigma_parts, self.gsims))
        return ["sigma", *parts, *map(column_name, self.percentiles)]

    @property
    def columns(self) -> list[str]:
        weight = ["weight"] * any(tree for tree, _ in self.subjects)
        return ["model", *weight, "imt", "median", "unit", *self.figures, "in_range", "note"]

    def apart_from_results(self, names: Sequence[Any]) -> list[Any]:
        """The user's column names, with `input_` before any that a result could hide."""
        taken = *self.columns, "tau", "phi"
        renamed: list[Any] = []
        for name in names:
            if name in taken or name in renamed:
                while name in (*taken, *renamed, *names):
                    name = f"input_{name}"
            renamed.append(name)
        return renamed

    def _magnitude(self, gsim: GMPE, given: Collection[str]) -> str:
        scale = magnitude_scale(unwrap(gsim))
        return magnitude_column(given, self.layout.scale, label(gsim), scale)

    def inputs_used(self, given: Collection[str]) -> list[str]:
        """Those of the given inputs that some model reads, by itself or through an assumption."""
        used = set()
        for gsim in self.gsims:
            wanted = [self._magnitude(gsim, given), *needs(gsim)[1:]]
            for name in (self.layout.spoilt.keys() & wanted) - set(given):
                raise ValueError(self.layout.spoilt[name])  # rather than assume what is there
            assumptions = assumptions_for(label(gsim), wanted, given)
            used |= {*wanted, *(name for each in assumptions for name in each.needs)}
        return [name for name in given if name in used]

    def predictions(self, given: Mapping[str, Any]) -> Iterator[Prediction]:
        """Each model's, and each tree's after its branches'."""
        notes = [Remark(True, words) for words in self.layout.notes]
        for tree, gsims in self.subjects:
            inputs = [{**given, "mag": given[self._magnitude(gsim, given)]} for gsim in gsims]
            if tree:
                found = evaluate_tree(
                    tree, gsims, self.imts, inputs, self.percentiles, self.combine
                )
            else:
                found = [evaluate(gsims[0], self.imts, inputs[0], self.percentiles)]
            yield from (each._replace(remarks=each.remarks + notes) for each in found)

    def numbers(self, result: Prediction, m: int) -> dict[str, np.ndarray | None]:
        """The median and the `figures` of the measure at place `m`. None is for no such thing."""
        median, sigma, tau, phi = (array[m] for array in result.motions)
        found = {"median": median, "sigma": sigma}
        found |= {"tau": tau, "phi": phi} if result.has_parts else {}
        found |= dict(
            zip(map(column_name, self.percentiles), result.percentiles[:, m], strict=True)
        )
        return {name: found.get(name) for name in ("median", *self.figures)}

    def table(self, columns: Mapping[Any, Any], given: Mapping[str, Any]) -> pd.DataFrame:
        """The `columns` that pass through, beside the results for the inputs that are `given`."""
        names = self.apart_from_results(list(columns))
        table = pd.DataFrame(dict(zip(names, map(np.asarray, columns.values()), strict=True)))
        parts = []
        for result in self.predictions(given):
            texts, index = in_words(result.remarks, result.states_range, self.imts, len(table))
            for m, imt in enumerate(self.imts):
                in_range, note = np.array(texts[m], object)[index].T
                found: dict[str, Any] = {"model": result.label, "imt": imt, "unit": unit(imt)}
                found |= {"weight": result.weights[m] if result.weights else None}
                found |= self.numbers(result, m) | {"in_range": in_range, "note": note}
                values = {k: np.nan if found[k] is None else found[k] for k in self.columns}
                parts.append(table.assign(**values))
        return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def predict(
    gsims: Subject | Sequence[Subject],
    imts: str | float | Sequence[str | float],
    scenarios: pd.DataFrame | Mapping[str, Any] | None = None,
    *,
    percentiles: float | Sequence[float] = (),
    combine: str = "mean",
    **inputs: Any,
) -> pd.DataFrame:
    """Give the median and sigma of ground-motion models for some earthquake scenarios.

    :param gsims: ground-motion models or their names, ours or the engine's, and logic trees.
        Options follow a name as on the command line: `"ENA_FrankelEtAl1996:site=hard_rock"`
    :param imts: intensity measures, such as `PGA`, `SA(0.2)`, `0.2s` or `5Hz`. A number is a
        period in seconds
    :param scenarios: a table with a row for each scenario, headed as a scenario file may be
    :param percentiles: from 1 to under 100. Each adds a column, such as `p84`
    :param combine: how a tree's row is made: `"mean"` is the weighted mean of its branches'
        logarithms, and `"mixture"` the weighted mixture of their distributions
    :param inputs: values by the engine's names, beside the table or in its place: `mag`, distances
        such as `rjb` and depths in km, `vs30` in m/s, and `rake` and `dip` in degrees. Arrays
        broadcast, so `mag=[[5], [6]], rjb=[10, 20, 50]` is six scenarios
    :returns: a row for each scenario, model and intensity measure. After the scenarios' own columns
        come `model`, `imt`, `median`, its `unit`, `sigma` in natural logarithms, `in_range` (yes,
        no, or unknown for the engine's classes), `note` and `period` in seconds. A tree has a row
        for each branch, with its `weight`, and one under its own name

    >>> table = predict("ENA_ToroEtAl1997", "PGA", mag=6.5, rjb=[20, 600])
    >>> round(float(table["median"][0]), 3), list(table["in_range"])
    (0.254, ['yes', 'no'])
    """
    request = Request.of(gsims, imts, percentiles, combine)
    if isinstance(scenarios, list | tuple):  # a mapping for each scenario
        scenarios = pd.DataFrame(scenarios)
    if scenarios is not None and not isinstance(scenarios, pd.DataFrame | pd.Series | Mapping):
        raise ValueError("scenarios is a table. For a file, give read_scenarios(path)")
    columns = dict(scenarios.items()) if scenarios is not None else {}
    if twice := columns.keys() & inputs.keys():
        raise ValueError(f"{', '.join(twice)} is given both as a column and by itself")
    indexes = [x.index for x in (columns | inputs).values() if isinstance(x, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise ValueError("the inputs are pandas Series with different indexes: align them first")
    # A keyword has the engine's own spelling, and so wins over any other among the columns.
    columns |= constants(request.gsims, inputs)
    found = layout([str(name) for name in columns], request.needs)
    stated = getattr(scenarios, "attrs", {}).get("magnitude_scale") if "mag" not in inputs else None
    request.layout = found._replace(scale=found.scale or stated)
    headings = {name: list(columns)[place] for name, place in found.places.items()}
    try:
        used = {
            name: checked(name, columns[headings[name]]) for name in request.inputs_used(headings)
        }
    except ValueError as error:
        raise ValueError("; ".join([str(error), *found.notes])) from None
    arrays = broadcast({name: np.atleast_1d(values) for name, values in columns.items()})
    shape = next(iter(arrays.values())).shape
    columns = {name: values.ravel() for name, values in arrays.items()}
    given = columns | {name: columns[heading] for name, heading in headings.items()}
    given |= {name: np.broadcast_to(values, shape).ravel() for name, values in used.items()}
    table = request.table(columns, given)
    if "period" not in table:  # a column of the user's keeps its name
        table["period"] = table["imt"].map({imt: spectral_period(imt) for imt in request.imts})
    return table
