"""What is known of a model, also through a wrapper or a table that `simulate` moved it to."""

import tomllib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..core import relation
from . import gmpe_table, gsim_facts
from .builtin_errors import Inputs, known_errors
from .gsim_facts import GMPE
from .names import name_and_options


def moved(gsim: GMPE) -> GMPE | None:
    """The relation that one of our tables was moved from, unless that was a table too."""
    return _relation_in(gmpe_table.record(gsim).get("model", ""))


@lru_cache(maxsize=64)
def _relation_in(model_file: str) -> GMPE | None:
    name, options = name_and_options(tomllib.loads(model_file).get("relation", ""))
    if not name or gsim_facts.files_of(options):
        return None
    try:
        return gsim_facts.innermost(gsim_facts.load(name, options))[
            0
        ]  # such text wraps one at most
    except ValueError:  # from a later release, or another engine. The table serves without it
        return None


def limits(gsim: GMPE) -> dict[str, tuple[float, float]]:
    """The published range of each input, for a model that is no wrapper. The engine's have none."""
    if source := moved(gsim):
        stated = getattr(source, "VALID_RANGE", {})
        return {name: stated[name] for name in gsim_facts.needs(gsim) if name in stated}
    return dict(getattr(gsim, "VALID_RANGE", {}))


def states_range(gsim: GMPE) -> bool:
    return all(map(limits, gsim_facts.innermost(gsim)))


def is_extended(gsim: GMPE, imt: str) -> bool:
    """Whether a model, or any inside it, gives a measure only by `spectrum = "extended"`."""
    return any(
        relation.is_extended(moved(each) or each, imt) for each in gsim_facts.inside(gsim, imt)
    )


def inputs_inside(gsim: GMPE, imts: Sequence[str], x: Inputs) -> Inputs:
    """The inputs as they reach a wrapped model: under a site term, it sees only rock."""
    if gsim_facts.innermost(gsim)[0] is gsim or "vs30" not in x:
        return x
    from . import wrappers  # its package imports the engine's readers, which is slow

    fed = wrappers.fed_vs30(wrappers.layers(gsim, type(gsim).__name__, {}, list(imts)))
    return {**x, "vs30": np.full(np.shape(x["vs30"]), fed)} if fed else x


def faults(gsim: GMPE, imts: Sequence[str], inside: Inputs) -> Iterator[tuple[str, str, Any]]:
    """The class, words and rows of each known fault in a model, or in those it was told to wrap."""
    named = [(gsim, list(imts))]
    if gsim_facts.innermost(gsim)[0] is not gsim:
        from . import wrappers

        found = wrappers.layers(gsim, type(gsim).__name__, {}, list(imts))
        named = [(layer.gsim, layer.imts) for layer in found]
    for each, asked in named:
        for _, words, where in known_errors(each, asked, inside):
            yield type(each).__name__, words, where
