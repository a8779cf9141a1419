"""Amplify hazard curves at other levels than a job's own, as the engine does."""

import numpy as np
from openquake.baselib.general import DictArray
from openquake.hazardlib.site_amplification import Amplifier

from .job import FinishedJob


def convolved(
    job: FinishedJob, rows: list[int], rock: np.ndarray, poes: np.ndarray, soil: np.ndarray
) -> np.ndarray:
    """From the (sites, IMTs, levels) of probabilities at `rock` levels, those at `soil`."""
    levels = DictArray(dict(zip(job.imts, rock, strict=True)))
    amplifier, found = Amplifier(levels, job.amplification(), soil), []
    for code, curves in zip(job.sitecol["ampcode"][rows], poes, strict=True):
        for imt, curve in zip(job.imts, curves, strict=True):
            own = (
                amplifier.amplify_one(code, imt, curve[:, None])[:, 0] if curve.any() else 0 * soil
            )
            found.append(own)
    return np.reshape(found, (*poes.shape[:2], -1))
