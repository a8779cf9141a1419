"""The three ways to get a simulation model: a preset, a host-to-target adjustment or a file."""

import math
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..simulation_inputs.hybrid import Hybrid, checked_hybrid
from ..simulation_inputs.parameters import Model
from ..simulation_inputs.presets import build
from ..simulation_inputs.toml_file import read_file
from .cautions import warn, warnings_about


def preset(name: str, /, **inputs: Any) -> Any:
    """Get the simulation model behind a published relation, with any of its inputs replaced.

    It gives a `SimulationWarning` where a value left at the preset's would undo one that you gave.

    :param name: the preset, such as `"frankel1996_bc"` or `"ab2006_hard_rock"`
    :param inputs: keys of a model file, each in the unit that ends its name, such as `kappa_s` and
        `stress_bars`
    :returns: a `Model`

    >>> preset("frankel1996_hard_rock", kappa_s=0.012).stress_bars
    150.0
    """
    model = build(name, inputs)
    for text in warnings_about(model):
        warn(text)
    return model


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
    """Set up the host-to-target adjustment of a relation, by the method of Campbell 2003.

    If `periods_s` or one of the table's ranges is left out, it is the target's where you changed
    that from its preset, and otherwise follows from the relation.

    :param relation: a ground-motion model in Mw, ours or the engine's, as `NAME` or
        `NAME:key=value,key=value`
    :param host: the point-source model, or the name of the preset, that describes the region and
        rock that the relation was derived for
    :param target: the same for your region and rock
    :param inputs: what the relation reads besides magnitude and distance, such as `rake` in degrees
        or `vs30` in m/s
    :param target_decay_beyond_km: past this distance in km, the table decays as the target does
    :param periods_s: the table's periods, in seconds
    :param table_magnitude_range: the table's lowest and highest moment magnitude
    :param table_distance_range_km: the table's first and last distance in km, in the relation's own
        distance metric
    :param folder: where the files that the relation's options name are
    :returns: a `Hybrid`, to give to `simulate_table`

    >>> from oq_ena_gsims.stochastic import preset
    >>> site = preset("campbell2003_east", kappa_s=0.02)
    >>> model = hybrid_model("ENA_Campbell2003", "campbell2003_east", site)
    >>> model.host.kappa_s, model.target.kappa_s
    (0.006, 0.02)
    """
    return checked_hybrid(
        relation,
        host,
        target,
        _default_table,
        inputs=inputs,
        target_decay_beyond_km=target_decay_beyond_km,
        folder=folder,
        periods_s=periods_s,
        table_magnitude_range=table_magnitude_range,
        table_distance_range_km=table_distance_range_km,
    )


def read_model(path: str | PathLike[str]) -> Any:
    """Read a simulation model file.

    :param path: the TOML file
    :returns: a `Model`, or a `Hybrid` if the file names a `relation`
    :raises ValueError: naming the file and the key that is wrong
    """
    model = read_quietly(Path(path))
    for text in warnings_about(model):
        warn(text)
    return model


def read_quietly(path: Path) -> Model | Hybrid:
    return read_file(path, _default_table)


def _default_table(relation: str, inputs: dict[str, float], folder: Path) -> dict[str, Any]:
    from .host_to_target.host_relation import FixedRelation  # it imports the engine

    return FixedRelation(relation, inputs, folder).default_table()
