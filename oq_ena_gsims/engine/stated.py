"""What a model's paper states, also through a wrapper or a table that `simulate` moved it to."""

import tomllib
from functools import lru_cache

from ..core import relation
from . import models, tables
from .models import GMPE
from .names import name_and_options


def moved(gsim: GMPE) -> GMPE | None:
    """The relation that one of our tables was moved from, unless that was a table too."""
    return _relation_in(tables.record(gsim).get("model", ""))


@lru_cache(maxsize=64)
def _relation_in(model_file: str) -> GMPE | None:
    name, options = name_and_options(tomllib.loads(model_file).get("relation", ""))
    try:
        return models.load(name, options) if name and not models.files_of(options) else None
    except ValueError:  # from a later release, or another engine. The table serves without it
        return None


def limits(gsim: GMPE) -> dict[str, tuple[float, float]]:
    """The published range of each input, for a model that is no wrapper. The engine's have none."""
    if source := moved(gsim):
        stated = getattr(source, "VALID_RANGE", {})
        return {name: stated[name] for name in models.needs(gsim) if name in stated}
    return dict(getattr(gsim, "VALID_RANGE", {}))


def states_range(gsim: GMPE) -> bool:
    return all(map(limits, models.innermost(gsim)))


def is_extended(gsim: GMPE, imt: str) -> bool:
    """Whether a model, or any inside it, gives a measure only by `spectrum = "extended"`."""
    return any(relation.is_extended(moved(each) or each, imt) for each in models.inside(gsim, imt))
