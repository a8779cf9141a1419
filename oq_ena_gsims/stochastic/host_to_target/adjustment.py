"""The hybrid empirical method of Campbell 2003: a relation's median, times target over host."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...engine.gsim_assumptions import has_sigma_parts
from ...simulation_inputs.hybrid import Hybrid
from ...simulation_inputs.parameters import DISTANCES_KM, MAGNITUDES, PointSource
from ...simulation_inputs.presets import tectonic_region
from .. import table_grid
from ..cautions import Warn
from ..imts import Array, sa_names
from ..point_source import point_source_peaks
from ..table_file import Table
from .host_relation import HORIZONTAL, FixedRelation

#: A point source is infinite at no distance, so the ratio is held within this.
NEAREST_KM = 1.0
#: How far the engine's interpolation may miss the relation, half-way between two points.
MOST_BEND = 0.003
PATH = ("spreading_hinges_km", "spreading_exponents", "q_at_1_hz", "q_exponent", "q_minimum")
#: What a GMPETable gives beyond its last distance is just under this.
NO_MOTION = 2e-20


def _depth(relation: FixedRelation) -> float:
    """What the point source adds to the relation's own distance."""
    return relation.depth_km if relation.metric in HORIZONTAL else 0.0


def _simulated(model: PointSource, relation: FixedRelation, M: Array, R: Array) -> dict[str, Array]:
    rhypo = np.clip(np.hypot(R, _depth(relation)), NEAREST_KM, DISTANCES_KM[1])
    return point_source_peaks(model, np.minimum(M, MAGNITUDES[1])[:, None], rhypo)


def _distances(model: Hybrid, relation: FixedRelation) -> Array:
    hinges = np.array([*table_grid.hinges(model.host), *table_grid.hinges(model.target)])
    own = np.sqrt(np.maximum(hinges**2 - _depth(relation) ** 2, 0))
    return table_grid.distances(
        model.table_distance_range_km, [*own, *hinges, model.target_decay_beyond_km]
    )


def _refined(relation: FixedRelation, names: list[str], M: Array, R: Array) -> tuple[Array, Array]:
    """The grid, halved where the relation bends too much for the engine's straight lines."""
    some = list(dict.fromkeys([*names[:2], *names[2::15], names[-1]]))
    mid_M, mid_R = (((x[1:] + x[:-1]) / 2).round(6) for x in (M, R))
    fine = relation.motions(some, np.sort([*M, *mid_M]), np.sort([*R, *mid_R])).median
    y, by_M, by_R = fine[:, ::2, ::2], fine[:, 1::2, ::2], fine[:, ::2, 1::2]
    with np.errstate(all="ignore"):  # it draws them in logarithms by magnitude, but not by distance
        bent_M = abs(np.sqrt(y[:, 1:] * y[:, :-1]) / by_M - 1) > MOST_BEND
        bent_R = abs((y[..., 1:] + y[..., :-1]) / 2 / by_R - 1) > MOST_BEND
    return np.union1d(M, mid_M[bent_M.any((0, 2))]), np.union1d(R, mid_R[bent_R.any((0, 1))])


def _far_caution(model: Hybrid, relation: FixedRelation) -> str | None:
    """Past its data a relation need not decay as its host does, and the ratio assumes it."""
    if all(getattr(model.host, key) == getattr(model.target, key) for key in PATH):
        return None
    stated = relation.limits().get(relation.metric)
    reach = min(model.target_decay_beyond_km, model.table_distance_range_km[1])
    if stated and reach > stated[1]:
        where = f"beyond its range of {stated[1]:g} km"
    elif not stated and math.isinf(model.target_decay_beyond_km):
        where = "beyond the distances of its data"
    else:
        return None
    return (
        f"The target's path is not the host's, and {where} {relation.name} need not decay as the "
        "host does, so the table can be many times too high or low there. Set "
        "target_decay_beyond_km to follow the target's own decay instead."
    )


def _notes(model: Hybrid, relation: FixedRelation) -> str:
    depth, metric = _depth(relation), relation.metric
    place = f"{depth:g} km deep" if depth else f"at a distance of {metric}, and 1 km at least"
    words = [
        f"The medians are {relation.name} times the ratio of target to host motions, from point "
        f"sources {place}. The sigma is the relation's."
    ]
    if math.isfinite(model.target_decay_beyond_km):
        words.append(f"Beyond {model.target_decay_beyond_km:g} km they decay as the target does.")
    if limits := relation.limits():
        ranges = " and ".join(f"{name} {a:g} to {b:g}" for name, (a, b) in limits.items())
        ranges = ranges.replace("mag ", "M ")
        words.append(f"The relation is published for {ranges} km, and extrapolated outside that.")
    if has_sigma_parts(relation.gsim):
        words.append("The engine reads only the total sigma from a table, not its two parts.")
    return " ".join(words)


def hybrid_table(model: Hybrid, warn: Warn) -> Table:
    relation = FixedRelation(model.relation, model.inputs, model.folder)
    M, R = table_grid.magnitudes(model.table_magnitude_range), _distances(model, relation)
    sa_alone = model.host.sa_factor_by_period_s or model.target.sa_factor_by_period_s
    names = [name for name in ("PGA", "PGV") if not sa_alone and relation.gives(name)]
    names += sa_names(model.periods_s)
    M, R = _refined(relation, names, M, R)
    # Beyond this the relation and the host are held, which leaves the target's own decay.
    held = np.minimum(R, model.target_decay_beyond_km)
    # numpy lets these run beside the relation, which as one of the engine's can take seconds.
    with ThreadPoolExecutor(2) as pool:
        simulations = [
            pool.submit(_simulated, each, relation, M, at)
            for each, at in ((model.target, R), (model.host, held))
        ]
        motions = relation.motions(names, M, R)
        median = motions.median if (held == R).all() else relation.motions(names, M, held).median
    sound = np.isfinite(median + motions.sigma) & (median > NO_MOTION) & (motions.sigma > 0)
    if not sound.all():
        k, i, j = np.argwhere(~sound)[0]
        raise ValueError(
            f"{relation.name} gives no median or no sigma for {names[k]} at M {M[i]:g} and "
            f"{R[j]:.4g} km: narrow table_magnitude_range or table_distance_range_km"
        )
    for text in (*relation.cautions(names, M, held), _far_caution(model, relation)):
        if text:
            warn(text)
    target, host = (each.result() for each in simulations)

    def by_name(planes: Array) -> dict[str, Array]:
        return dict(zip(names, planes, strict=True))

    parts = has_sigma_parts(relation.gsim)
    return Table(
        model=model,
        magnitudes=M,
        distances_km=R,
        distance_metric=relation.metric,
        medians={name: x * target[name] / host[name] for name, x in by_name(median).items()},
        sigmas_ln=by_name(motions.sigma),
        fit=None,
        tectonic_region=relation.tectonic_region or tectonic_region(model.target),
        notes=_notes(model, relation),
        taus_ln=by_name(motions.tau) if parts else None,
        phis_ln=by_name(motions.phi) if parts else None,
    )
