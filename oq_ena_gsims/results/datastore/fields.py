"""The ground-motion fields of a finished scenario or event-based job, and its events."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .job import FinishedJob


def fields(job: FinishedJob) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each intensity measure that the job drew, and the `site`, `realization` and `motion` of each
    of its values. The engine stores none that is 0 in all of them."""
    if "gmf_data" not in job.store or {"gmfs", "multi_peril"} & set(job.settings.inputs):
        return
    stored = job.store["gmf_data"]
    realization = job.store["events"]["rlz_id"][stored["eid"][:]]
    table = pd.DataFrame({"site": stored["sid"][:], "realization": realization})
    for m, imt in enumerate(job.settings.get_primary_imtls()):
        column = imt if imt in stored else f"gmv_{m}"  # 3.23 numbers them
        yield imt, table.assign(motion=stored[column][:])


def mean_field(job: FinishedJob) -> np.ndarray:
    """The (sites, IMTs) of the engine's `avg_gmf`, a geometric mean over all fields."""
    return job.store["avg_gmf"][0][:, : len(job.settings.get_primary_imtls())].astype(float)


def realization_weights(job: FinishedJob) -> np.ndarray:
    return job.store["weights"][:].astype(float)


def regions_with_events(job: FinishedJob) -> set[str] | None:
    """None unless the job drew its events from sources."""
    if not ("ruptures" in job.store and "source_info" in job.store):
        return None
    regions = list(job.store["full_lt"].init().trts)
    return {regions[i] for i in np.unique(job.store["ruptures"]["trt_smr"] // 2**24)}


def has_no_rupture(job: FinishedJob) -> bool:
    """Whether a classical job would have stored its ruptures, and had none in range."""
    return "rup" in job.store and not len(job.store["rup/rrup"])
