"""The inputs of the hybrid empirical method: a relation, its host and its target."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ...files.input_limits import INPUTS, first_fault
from . import validators
from .parameters import DISTANCES_KM, MAGNITUDES, MOST_PERIODS, PERIODS_S, Model, PointSource
from .presets import PRESETS, build, unchanged, warnings_about
from .validators import Numbers

#: The keys that describe the table, and their checks. The host's and the target's own are unused.
TABLE_KEYS = {
    "periods_s": validators.rising(*PERIODS_S, 1, MOST_PERIODS),
    "table_magnitude_range": validators.limits(MAGNITUDES[0], 9.5),
    "table_distance_range_km": validators.limits(0, DISTANCES_KM[1]),
}
OWN_KEYS = ("relation", "inputs", "target_decay_beyond_km", *TABLE_KEYS)
KEEPS_SIGMA = "sigma_ln cannot be set for a relation that is moved, which keeps its own sigma"


@dataclass(frozen=True, kw_only=True)
class Hybrid:
    """A relation times target over host. Get one from `hybrid_model` or `read_model`."""

    #: As `NAME:key=value,key=value`.
    relation: str
    #: What the relation reads besides magnitude and distance.
    inputs: Mapping[str, float] = field(hash=False)
    host: PointSource
    target: PointSource
    target_decay_beyond_km: float
    periods_s: Numbers
    table_magnitude_range: Numbers
    table_distance_range_km: Numbers
    #: Where the files that the relation's options name are.
    folder: Path = field(default=Path(), compare=False, repr=False)

    @property
    def preset(self) -> str:
        """The target's, as in the model file."""
        return self.target.preset


def _point_source(role: str, model: Any) -> PointSource:
    if not isinstance(model, Model):
        try:
            model = build(model, {})
        except ValueError as error:
            raise ValueError(f"{role}: {error}") from None
    if not isinstance(model, PointSource):
        raise ValueError(
            f"the {role}, {model.preset}, is a finite fault, and a relation is moved by the ratio "
            "of two point sources"
        )
    return model


def _inputs(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise ValueError(f"needs names and values, as in {{rake = 0, vs30 = 620}}, not {given!r}")
    inputs: dict[str, float] = {}
    for name, value in given.items():
        if any(name in keys for _, keys in PRESETS.values()):  # as under a heading [inputs]
            raise ValueError(
                f"is for the relation, and {name} is the target's: put it on an earlier line"
            )
        if not isinstance(value, Real) or (isinstance(value, bool) and name in INPUTS):
            raise ValueError(f"needs a number for {name}, not {value!r}")
        inputs[name] = value if isinstance(value, bool) else float(value)
        if fault := first_fault(name, np.array([value], float)):
            raise ValueError(f"has a bad {name}: {fault[1]}")
    return inputs


def _for_periods(model: PointSource, periods_s: Numbers) -> PointSource:
    plain = unchanged(model.preset)
    unused: Any = {key: getattr(plain, key) for key in (*TABLE_KEYS, "sigma_ln")}
    return replace(model, **unused | {"periods_s": periods_s})


def hybrid_model(
    relation: str,
    host: Model | str,
    target: Model | str,
    *,
    inputs: Mapping[str, float] | None = None,
    target_decay_beyond_km: float = math.inf,
    periods_s: Sequence[float] | None = None,
    table_magnitude_range: Sequence[float] | None = None,
    table_distance_range_km: Sequence[float] | None = None,
    folder: str | Path = "",
) -> Hybrid:
    """A relation, to be moved from a host to a target: point sources, or their presets' names.

    The other arguments are the model file's keys. A table's key that is left out is the target's,
    if that was changed from its preset, and otherwise follows from the relation. Files that the
    relation's options name are found from `folder`.
    """
    if not isinstance(relation, str):
        raise ValueError(f'relation needs text, as in "NAME:key=value,key=value", not {relation!r}')
    host, target = _point_source("host", host), _point_source("target", target)
    plain = unchanged(target.preset)
    if target.sigma_ln != plain.sigma_ln:
        raise ValueError(KEEPS_SIGMA)
    fixed = validators.named("inputs", _inputs, {} if inputs is None else inputs)
    table = {}
    given = periods_s, table_magnitude_range, table_distance_range_km
    for (key, check), value in zip(TABLE_KEYS.items(), given, strict=True):
        if value is None and getattr(target, key) != getattr(plain, key):
            value = getattr(target, key)
        if value is not None:
            table[key] = validators.named(key, check, value)
    if len(table) < len(TABLE_KEYS):  # a stored table states them all, and opens with no engine
        from ..host_to_target.host_relation import FixedRelation

        table = FixedRelation(relation, fixed, Path(folder)).default_table() | table
    return Hybrid(
        relation=relation,
        inputs=fixed,
        host=_for_periods(host, table["periods_s"]),
        target=_for_periods(target, table["periods_s"]),
        target_decay_beyond_km=validators.named(
            "target_decay_beyond_km", validators.number(1, math.inf), target_decay_beyond_km
        ),
        folder=Path(folder).absolute(),
        **table,
    )


def warnings_about_both(model: Hybrid) -> list[str]:
    """About the host's and the target's own inputs."""
    roles = {"host": model.host, "target": model.target}
    return [f"In the {role}: {text}" for role, m in roles.items() for text in warnings_about(m)]
