"""The hazard of a finished job, from its datastore `calc_N.hdf5`, as pandas tables.

`sites` are the engine's numbers for them, or the job's names. Left out, they are all.
"""

from .branch_sensitivity import sensitivity
from .curves import design_motions, hazard_curves, uniform_hazard
from .datastore import datastore_path
from .fractile_curves import fractiles
from .range_shares import outside_ranges

__all__ = [
    "datastore_path",
    "design_motions",
    "fractiles",
    "hazard_curves",
    "outside_ranges",
    "sensitivity",
    "uniform_hazard",
]
