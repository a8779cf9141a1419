"""Small finite-fault designs, and a table as the engine reads it."""

import numpy as np
from openquake.hazardlib import valid

from oq_ena_gsims.engine.evaluation import told_apart

from ..support import ROOT, compute, context

SAMPLES = ROOT / "tests" / "stochastic_samples"
SMALL = {
    "design_magnitudes": [4, 5, 6],
    "design_distances_km": [1, 5, 20, 50, 100, 200, 400],
    "design_azimuths_deg": [0, 90],
    "trials": 12,
    "periods_s": [0.2, 1],
    "table_magnitude_range": [4, 6.5],
    "table_distance_range_km": [1, 500],
    "sigma_ln": "fitted",
}
#: The stored checkpoints hold the first four of these six records, of `ab2006_bc`.
STORED = {
    "design_magnitudes": [4, 6],
    "design_distances_km": [20],
    "design_azimuths_deg": [90],
    "trials": 3,
    "periods_s": [0.2, 1],
    "seed": 7,
}


def from_engine(path, imts, M, R):
    """The medians and the sigmas, by measure and distance."""
    gsim = valid.gsim(f'[GMPETable]\ngmpe_table = "{path.name}"', str(path.parent))
    if hasattr(gsim, "set_tables"):  # engine 3.23
        gsim.set_tables([f"{M:.2f}"], imts)
    with told_apart(gsim):
        mean, sigma = compute(gsim, context(mag=M, **{gsim.distance_type: R}), imts)[:2]
    return np.exp(mean), sigma
