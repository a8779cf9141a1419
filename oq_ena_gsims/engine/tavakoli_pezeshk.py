"""Measure the error at 0.3 s in the engine's Tavakoli and Pezeshk 2005, as the USGS used it."""

import math
from functools import cache

import numpy as np

from . import gsim_facts
from .evaluation import evaluate

CLASSES = tuple(
    f"TavakoliPezeshk2005{scale}NSHMP2008" for scale in ("Mw", "MblgAB1987", "MblgJ1996")
)
#: The engine's c1 at 0.3 s, less the one that both USGS programs have had since 2009.
C1_ERROR = 0.491 - 0.0293
#: The paper's eq. 18 to 21 with the USGS's c1, at 0.3 s for Mw 6 at 20 km, in g.
_USGS_MEDIAN = 0.44124


@cache
def correction() -> float:
    """The factor that takes the error out of the installed engine's median at 0.3 s.

    :returns: 0.63, or exactly 1 on an engine that does not have the error
    """
    rows = {"mag": np.array([6.0]), "rrup": np.array([20.0])}
    ln_median = evaluate(gsim_facts.load(CLASSES[0]), ["SA(0.3)"], rows)[0].item()
    has_error = abs(ln_median - math.log(_USGS_MEDIAN) - C1_ERROR) < 0.02
    return math.exp(-C1_ERROR) if has_error else 1.0
