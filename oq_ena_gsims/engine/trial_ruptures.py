"""Try a model on made-up ruptures, at sites like the job's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import IMT

from ..core.refusal import RefusalError
from ..core.relation import Relation, describe
from .evaluation import UnsupportedMeasure, evaluate, through_the_engine
from .layers import unwrap

Parameters = Mapping[str, np.ndarray]

#: Magnitude, rake, dip and depth: enough to bring out caps, hanging walls and styles of faulting.
RUPTURES = ((5.2, 0, 90, 8), (6.5, -90, 50, 12), (7.8, 90, 40, 45))
DISTANCES = (0.0, 12.0, 60.0, 150.0, 450.0)
#: For what the job does not give.
SITE = {"vs30": 800.0, "z1pt0": 50.0, "z2pt5": 2.0, "h800": 30.0, "kappa0": 0.02, "f0": 2.0}


def needs(gsim: GMPE) -> list[str]:
    """The inputs that a model reads, magnitude first.

    A job gives every model Vs30, and some read it without declaring it, so that is tried.
    """
    declared = list(dict.fromkeys(["mag", *gsim.requires()]))
    if isinstance(gsim, Relation) or "vs30" in declared:
        return declared
    if "reads_undeclared_vs30" not in vars(gsim):
        sites = {"vs30": np.array([300.0, 2000.0])}
        trials = (
            motions(gsim, [imt], sites, ruptures=RUPTURES[1:2], distances=DISTANCES[1:2])
            for imt in ("SA(1.0)", "PGA", "AvgSA(1.0)")
        )
        out = next((each for each in trials if each is not None), np.zeros(2))
        gsim.reads_undeclared_vs30 = not np.allclose(out[..., 0], out[..., 1], equal_nan=True)
    return declared + ["vs30"] * gsim.reads_undeclared_vs30


def _on_grid(gsim: GMPE, mag: np.ndarray) -> np.ndarray:
    """Magnitudes inside those of any table in the model."""
    for table in unwrap(gsim).tables() if isinstance(gsim, GMPE) else ():
        mag = mag.clip(np.min(table.m_w) + 0.01, np.max(table.m_w) - 0.01).round(2)
    return mag


def rows(
    gsim: GMPE,
    sites: Parameters,
    ruptures: Sequence[tuple] = RUPTURES,
    distances: Sequence[float] = DISTANCES,
) -> dict[str, np.ndarray]:
    """Every input for each rupture, distance and site, with the site changing fastest."""
    count = max(map(len, sites.values()), default=1)
    rupture, distance, site = np.indices((len(ruptures), len(distances), count)).reshape(3, -1)
    mag, rake, dip, depth = np.array(ruptures, float)[rupture].T
    rjb = np.array(distances)[distance]
    found = {name: np.full(len(rjb), 10.0) for name in gsim.requires()}
    found |= {name: np.full(len(rjb), 0.0) for name in gsim.REQUIRES_SITES_PARAMETERS}
    found |= {name: np.full(len(rjb), value) for name, value in SITE.items()}
    found |= {"mag": _on_grid(gsim, mag), "rake": rake, "dip": dip, "hypo_depth": depth}
    found |= {"ztor": depth / 4, "width": depth, "rjb": rjb, "repi": rjb + 1, "rx": rjb + 5}
    found |= {"ry0": 0 * rjb, "rrup": np.hypot(rjb, depth / 4), "rhypo": np.hypot(rjb, depth)}
    return found | {name: values[site] for name, values in sites.items()}


def motions(gsim: GMPE, imts: Sequence[str], sites: Parameters, **where: Any) -> np.ndarray | None:
    """The engine's (4, measures, rows), or None if the model fails."""
    try:
        return through_the_engine(gsim, imts, rows(gsim, sites, **where)) if imts else None
    except Exception:  # the engine's classes raise whatever their code runs into
        return None


def failure(gsim: GMPE, imts: Sequence[str], sites: Parameters) -> BaseException | None:
    """What the model itself raises when the engine calls it."""
    try:
        through_the_engine(gsim, imts, rows(gsim, sites))
    except Exception as error:
        return error.__cause__ or error
    return None


def refusal(gsim: GMPE, imt: str, sites: Parameters) -> str | None:
    """What follows a model's name, if it refuses an intensity measure or a site.

    Other failures may be due to the made-up rows.
    """
    try:
        through_the_engine(gsim, [imt], rows(gsim, sites, RUPTURES[1:2], DISTANCES[1:2]))
    except Exception as error:
        cause = error.__cause__ or error
        if isinstance(cause, RefusalError):
            is_own = isinstance(gsim, Relation) and cause.owner == describe(gsim)
            return cause.clause if is_own else f"refuses: {cause}"
        if isinstance(cause, KeyError) and cause.args and isinstance(cause.args[0], IMT):
            return f"does not give {cause.args[0]}"
        if isinstance(error, UnsupportedMeasure):
            return f"does not give {imt}"
    return None


def stands_in(gsim: GMPE, imt: str, sites: Parameters) -> bool:
    """Whether a model answers for a measure that it lacks, with SA at the same period."""
    try:
        inputs = rows(gsim, sites, RUPTURES[1:2], DISTANCES[1:2])
        evaluate(gsim, [imt], {name: inputs[name] for name in needs(gsim)})
    except UnsupportedMeasure:
        return refusal(gsim, imt, sites) is None
    except Exception:
        pass
    return False
