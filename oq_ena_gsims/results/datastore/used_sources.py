"""The sources that a job computed with: after the source logic tree had changed them, and after
the engine had split and merged them.

They are stored as pickles. `_SourceLoader` makes only the engine's own sources, their magnitude
distributions and arrays of numbers, so a datastore still cannot run code of its own.
"""

import io
import pickle
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .job import TWO24, FinishedJob
from .sources import _Inert, _pickles

_CLASSES = (
    *(f"openquake.hazardlib.{name}" for name in ("source.", "mfd.", "pmf.", "tom.", "geo.point.")),
    "openquake.baselib.general.Deduplicate",
)
_ARRAYS = (
    r"numpy\.(ndarray|dtype|record|(rec\.)?recarray"
    r"|_?core\.(multiarray\.(_reconstruct|scalar)|numeric\._frombuffer))"
)


class SourcePath(NamedTuple):
    """One path through the source logic tree."""

    #: Its branch of each set, and `.` where a set does not apply.
    branches: tuple[str, ...]
    weight: float

    def __str__(self) -> str:
        return "/".join(each for each in self.branches if each != ".")


class UsedSource(NamedTuple):
    """A source, or one of the parts into which the engine split it."""

    #: With any endings that the engine gave it.
    id: str
    region: str
    #: The engine's letter for its type.
    code: str
    #: The engine's `grp_id` and `src_id`, which its stored ruptures have too.
    group: int
    number: int
    #: The paths that have it, by their place in `source_paths`. Any that counts it twice is here
    #: twice.
    paths: np.ndarray
    magnitudes: np.ndarray
    #: The mean number of earthquakes a year at each magnitude.
    rates: np.ndarray
    #: Over its ruptures, the sum of what their probabilities of occurrence lack of 1.
    lost_probability: float
    #: The sum of the weights of its ruptures, if they exclude each other.
    rupture_weights: float | None
    #: For a point: its longitude, latitude and greatest depth in km.
    place: tuple[float, float, float] | None


def has_sources(job: FinishedJob) -> bool:
    """Whether it stored them, which scenario and event-based jobs do not."""
    return "_csm" in job.store and "trt_smrs" in job.store


def source_paths(job: FinishedJob) -> list[SourcePath]:
    """All the paths, or those that were sampled."""
    rows = job.owner("full_lt")["full_lt/sm_data"][:]
    return [SourcePath(tuple(x["path"].decode().split("~")), float(x["weight"])) for x in rows]


def files_of_sources(job: FinishedJob) -> dict[str, list[tuple[str, str]]]:
    """For each source's ID, the branch and the file of each time that the engine read it."""
    found: dict[str, list[tuple[str, str]]] = {}
    for row in job.owner("full_lt")["full_lt/source_data"][:]:
        branch, file, source = (row[name].decode() for name in ("branch", "fname", "source"))
        found.setdefault(source, []).append((branch, file))
    return found


def source_ids_in_range(job: FinishedJob) -> dict[str, bool]:
    """For each `src_id`, in order: the source's ID, and whether it reached any site."""
    info = job.source_info
    count = "num_ctxs" if "num_ctxs" in (info.dtype.names or ()) else "num_sites"  # engine 3.23
    return {row["source_id"].decode(): bool(row[count]) for row in info}


def site_model_places(job: FinishedJob) -> np.ndarray | None:
    """The longitudes and latitudes of the job's site model, if it stored one."""
    if "site_model" not in job.store:
        return None
    model = job.store["site_model"][:]
    return np.column_stack([model["lon"], model["lat"]]).astype(float)


def used_sources(job: FinishedJob) -> Iterator[UsedSource]:
    """One at a time, since a large model takes long to load.

    :param job: one that `has_sources`
    """
    for number, keys in enumerate(job.store["trt_smrs"][:]):
        # Engine 3.26 stores a group that it repeats under the last of its numbers.
        contents = list(_pickles(job, number))
        for content in contents or _pickles(job, job.store["source_groups"]["grp_id"][number]):
            group = _SourceLoader(io.BytesIO(content)).load().state
            is_exclusive = group["rup_interdep"] == "mutex"
            for source in group["sources"]:
                magnitudes, rates, lost = _occurrence(source, job.years)
                yield UsedSource(
                    source.source_id,
                    source.tectonic_region_type,
                    source.code.decode(),
                    number,
                    source.id,
                    keys % TWO24,
                    magnitudes,
                    rates,
                    lost,
                    sum(each.weight or 0 for each, _ in source.data) if is_exclusive else None,
                    _place(source),
                )


def _occurrence(source: Any, years: float) -> tuple[np.ndarray, np.ndarray, float]:
    if source.code == b"N":
        magnitudes = np.array([rupture.mag for rupture, _ in source.data], float)
        chances = np.array([[p for p, _ in pmf.data] for _, pmf in source.data], float)
    elif source.code == b"F":
        magnitudes, chances = np.array(source.mags, float), source.probs_occur
    else:
        magnitudes, rates = np.reshape(source.get_annual_occurrence_rates(), (-1, 2)).T
        model = source.temporal_occurrence_model
        if not hasattr(model, "get_pmf") or not hasattr(source, "hypocenter_distribution"):
            return magnitudes, rates, 0.0
        # The negative binomial model, which gives each rupture a probability for each count.
        planes, depths = source.nodal_plane_distribution.data, source.hypocenter_distribution.data
        shares = [p * q for p, _ in planes for q, _ in depths]
        chances = model.get_pmf(np.outer(rates, shares).ravel())
        return magnitudes, rates, float((1 - chances.sum(axis=1)).sum())
    counts = mean_counts(chances, getattr(source, "infer_occur_rates", False))
    return magnitudes, counts / years, float((1 - chances.sum(axis=1)).sum())


def mean_counts(chances: np.ndarray, is_poisson: bool) -> np.ndarray:
    """How often each rupture occurs, from its probabilities of occurring 0, 1, 2... times.

    :param is_poisson: whether only the first counts, as with `infer_occur_rates`
    """
    return -np.log(chances[:, 0]) if is_poisson else chances @ np.arange(chances.shape[1])


def _place(source: Any) -> tuple[float, float, float] | None:
    if source.code != b"P":
        return None
    deepest = max(depth for _, depth in source.hypocenter_distribution.data)
    return source.location.longitude, source.location.latitude, deepest


class _SourceLoader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if re.fullmatch(_ARRAYS, f"{module}.{name}"):
            return super().find_class(module, name)
        if "." not in name and f"{module}.{name}".startswith(_CLASSES):
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        return type("Inert", (_Inert,), {})
