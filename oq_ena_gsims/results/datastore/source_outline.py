"""What a datastore says of a job's sources without their being loaded."""

import numpy as np

from .job import FinishedJob

#: The engine's codes for sources whose ruptures are built around a hypocentre.
POINT_LIKE = (b"P", b"p", b"A", b"M")


def source_ids(job: FinishedJob) -> list[str]:
    """By the engine's `src_id`, with any endings that the engine gave them."""
    return [name.decode() for name in job.source_info["source_id"]]


def are_faults(job: FinishedJob) -> np.ndarray:
    """By the engine's `src_id`, whether each source has a surface of its own."""
    return ~np.isin(job.source_info["code"], POINT_LIKE)


def has_clusters(job: FinishedJob) -> bool:
    """Whether any group of sources occurs as a whole, at a rate of its own."""
    return any(b"occurrence_rate" in text for text in job.store["toms"][:])


def magnitudes(job: FinishedJob) -> dict[str, np.ndarray]:
    """By region, those that the job's settings leave in."""
    return {name: data.asstr()[:].astype(float) for name, data in job.store["source_mags"].items()}
