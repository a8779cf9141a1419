"""The conditional spectra that the engine's own post-processor stored."""

import numpy as np

from .job import FinishedJob


def conditional_means(job: FinishedJob) -> np.ndarray | None:
    """The (sites, `poes`, IMTs) of the mean spectra, in g. None if the job computed none."""
    if "cs-stats" not in job.store or not job.has("hcurves-stats"):
        return None
    return np.array(job.store["cs-stats/array"][:, :, 0, :, 0], float)
