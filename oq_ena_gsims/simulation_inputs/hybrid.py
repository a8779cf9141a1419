"""The inputs of the hybrid empirical method: a relation, its host and its target."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..files.input_limits import INPUTS, first_fault
from . import validators
from .parameters import DISTANCES_KM, MAGNITUDES, MOST_PERIODS, PERIODS_S, Model, PointSource
from .presets import PRESETS, build, unchanged
from .validators import Numbers

#: The keys that describe the table, and their checks. The host's and the target's own are unused.
TABLE_KEYS = {
    "periods_s": validators.rising(*PERIODS_S, 1, MOST_PERIODS),
    "table_magnitude_range": validators.limits(MAGNITUDES[0], 9.5),
    "table_distance_range_km": validators.limits(0, DISTANCES_KM[1]),
}
OWN_KEYS = ("relation", "inputs", "target_decay_beyond_km", *TABLE_KEYS)
#: Gives the `TABLE_KEYS` that suit a relation, from its text, its inputs and its folder.
DefaultTable: TypeAlias = Callable[[str, dict[str, float], Path], dict[str, Any]]
KEEPS_SIGMA = (
    "sigma_ln cannot be set in a host-to-target adjustment: the relation keeps its own sigma"
)


@dataclass(frozen=True, kw_only=True)
class Hybrid:
    """A host-to-target adjustment: a relation's median times a target simulation over a host's.

    Get one from `hybrid_model` or `read_model`.

    :param relation: the ground-motion model to adjust, as `NAME` or `NAME:key=value,key=value`
    :param inputs: what it reads besides magnitude and distance, such as `rake` in degrees or `vs30`
        in m/s
    :param host: the point-source model of the region and rock that the relation was derived for
    :param target: the point-source model of your region and rock
    :param target_decay_beyond_km: past this distance in km, the table decays as the target does
    :param periods_s: the table's periods, in seconds
    :param table_magnitude_range: the table's lowest and highest moment magnitude
    :param table_distance_range_km: the table's first and last distance, in km
    :param folder: where the files that the relation's options name are
    """

    relation: str
    inputs: Mapping[str, float] = field(hash=False)
    host: PointSource
    target: PointSource
    target_decay_beyond_km: float
    periods_s: Numbers
    table_magnitude_range: Numbers
    table_distance_range_km: Numbers
    folder: Path = field(default=Path(), compare=False, repr=False)

    @property
    def preset(self) -> str:
        """The name of the target's preset, as in the model file."""
        return self.target.preset


def _point_source(role: str, model: Any) -> PointSource:
    if not isinstance(model, Model):
        try:
            model = build(model, {})
        except ValueError as error:
            raise ValueError(f"{role}: {error}") from None
    if not isinstance(model, PointSource):
        raise ValueError(
            f"the {role}, {model.preset}, is a finite fault, but a host-to-target adjustment is "
            "the ratio of two point sources"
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


def checked_hybrid(
    relation: str,
    host: Model | str,
    target: Model | str,
    default_table: DefaultTable | None,
    *,
    inputs: Mapping[str, float] | None = None,
    target_decay_beyond_km: float = math.inf,
    folder: str | Path = "",
    **of_table: Any,
) -> Hybrid:
    """From the arguments of `stochastic.hybrid_model`.

    A stored table states all the `TABLE_KEYS`, so it opens with no `default_table`, and no engine.
    """
    if not isinstance(relation, str):
        raise ValueError(f'relation needs text, as in "NAME:key=value,key=value", not {relation!r}')
    host, target = _point_source("host", host), _point_source("target", target)
    plain = unchanged(target.preset)
    if target.sigma_ln != plain.sigma_ln:
        raise ValueError(KEEPS_SIGMA)
    fixed = validators.named("inputs", _inputs, {} if inputs is None else inputs)
    table = {}
    for key, check in TABLE_KEYS.items():
        value = of_table.get(key)
        if value is None and getattr(target, key) != getattr(plain, key):
            value = getattr(target, key)
        if value is not None:
            table[key] = validators.named(key, check, value)
    if missing := [key for key in TABLE_KEYS if key not in table]:
        if default_table is None:
            raise ValueError(f"it lacks {', '.join(missing)}")
        table = default_table(relation, fixed, Path(folder)) | table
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
