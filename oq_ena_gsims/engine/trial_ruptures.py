"""Try a model on made-up ruptures, at sites like the job's."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import IMT

from .evaluation import UnsupportedMeasure, evaluate, through_the_engine

Parameters = Mapping[str, np.ndarray]

#: Magnitude, rake, dip and depth: enough to bring out caps, hanging walls and styles of faulting.
RUPTURES = ((5.2, 0, 90, 8), (6.5, -90, 50, 12), (7.8, 90, 40, 45))
DISTANCES = (0.0, 12.0, 60.0, 150.0, 450.0)
#: For what the job does not give.
SITE = {"vs30": 800.0, "z1pt0": 50.0, "z2pt5": 2.0, "h800": 30.0, "kappa0": 0.02, "f0": 2.0}


def held(gsim: GMPE) -> Iterator[tuple[str, GMPE]]:
    """The models that a model holds, each with the attribute that it is in."""
    for attribute, value in vars(gsim).items():
        several = value.values() if isinstance(value, dict) else value
        for each in several if isinstance(value, dict | list | tuple) else [value]:
            if isinstance(each, GMPE):
                yield attribute, each


def _on_grid(gsim: GMPE, mag: np.ndarray) -> np.ndarray:
    """Magnitudes inside those of any table in the model."""
    for _, inner in held(gsim):
        mag = _on_grid(inner, mag)
    grid = getattr(gsim, "m_w", None)
    return mag if grid is None else mag.clip(np.min(grid) + 0.01, np.max(grid) - 0.01).round(2)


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
    """Why a model refuses a measure or a site. Other failures may be due to the made-up rows."""
    try:
        through_the_engine(gsim, [imt], rows(gsim, sites, RUPTURES[1:2], DISTANCES[1:2]))
    except Exception as error:
        cause = error.__cause__ or error
        last = cause.__traceback__
        while last and last.tb_next:
            last = last.tb_next
        module = last.tb_frame.f_globals["__name__"] if last else ""
        if isinstance(cause, ValueError) and module.startswith("oq_ena_gsims."):
            return None if module.startswith("oq_ena_gsims.engine") else str(cause)
        if isinstance(cause, KeyError) and cause.args and isinstance(cause.args[0], IMT):
            return f"does not give {cause.args[0]}"
        if isinstance(error, UnsupportedMeasure):
            return f"does not give {imt}"
    return None


def stands_in(gsim: GMPE, imt: str, sites: Parameters) -> bool:
    """Whether a model answers for a measure that it lacks, with SA at the same period."""
    try:
        inputs = rows(gsim, sites, RUPTURES[1:2], DISTANCES[1:2])
        evaluate(gsim, [imt], {name: inputs[name] for name in {"mag", *gsim.requires()}})
    except UnsupportedMeasure:
        return refusal(gsim, imt, sites) is None
    except Exception:
        pass
    return False
