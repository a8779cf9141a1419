"""Rules on all the sites and sources together, which a sample of them cannot stand for."""

from collections.abc import Iterator

import numpy as np

from ...findings import Finding, Input, declare, rule
from ...words import listed
from ..job import Job
from ..job.ini import most_gb_for_stations
from ..job.sources import reached

Findings = Iterator[Finding]

NO_SOURCE = "No source is within maximum_distance of a site."
#: More sites than this are a map, whose edges may well be out of range.
FEW_SITES = 100
SLIPS = {
    "the longitude's sign changed": lambda lon, lat: (-lon, lat),
    "the latitude's sign changed": lambda lon, lat: (lon, -lat),
    "longitude and latitude swapped": lambda lon, lat: (lat, lon),
}

NO_SOURCE_IN_RANGE = declare(
    "no-source-in-range",
    "Sites and distances",
    error="no source is within `maximum_distance` of any site",
    needs=Input.JOB_FILE,
)
SITES_OUT_OF_RANGE = declare(
    "sites-out-of-range",
    "Sites and distances",
    warning="some sites have no source in range",
    information="the sites are a grid, or over 100",
    needs=Input.JOB_FILE,
)
REGION_OUT_OF_RANGE = declare(
    "region-out-of-range",
    "Sites and distances",
    information="no source of a region is in range, so only its branches' weights are judged",
    needs=Input.JOB_FILE,
)
TOO_MANY_SITES = declare(
    "too-many-sites",
    "Sites and distances",
    error="there are more sites than `max_sites_disagg` or `max_sites_correl` allows",
    needs=Input.JOB_FILE,
)
STATIONS_MEMORY = declare(
    "stations-memory",
    "Sites and distances",
    warning="conditioning on stations needs more memory than the engine allows",
    needs=Input.JOB_FILE,
)


def place_of_sites(job: Job) -> str:
    inputs = job.settings.inputs
    if job.sites.assets is not None or job.sites.origin == "site_model":
        return job.shown(inputs["site_model" if job.sites.assets is None else "exposure"][0])
    return job.place("sites" if job.sites.origin == "sites" else "region")


def _slip(job: Job, points: np.ndarray) -> str | None:
    """A slip in writing coordinates that would explain why every site is out of range."""
    for words, change in SLIPS.items():
        if reached(job.sources, np.column_stack(change(*points[:, :2].T)), job).any():
            return f"With {words}, a source is in range. Write longitude first, east positive."
    return None


@rule(NO_SOURCE_IN_RANGE, SITES_OUT_OF_RANGE)
def out_of_range(job: Job) -> Findings:
    if job.sites.reached is None or job.sites.reached.all():
        return
    far, place = job.sites.points[~job.sites.reached], place_of_sites(job)
    # If other sites are in range, the coordinates are written the right way round.
    slip = None if job.sites.reached.any() else _slip(job, far)
    remedy = slip or "Check the coordinates, and maximum_distance."
    if len(far) == len(job.sites):
        source = min(job.sources, key=lambda each: each.distance)
        # The distance is a chord, which matters across the globe.
        km = 2 * 6371 * np.arcsin(min(source.distance / (2 * 6371), 1))
        limit = job.farthest(source.region)
        problem = f"{NO_SOURCE} That is {limit:g} km, and the nearest is {km:,.0f} km away."
        yield NO_SOURCE_IN_RANGE(place, problem, remedy)
    else:
        is_map = len(job.sites) > FEW_SITES or job.sites.origin == "grid"
        problem = (
            f"{len(far):,} of {len(job.sites):,} sites, such as {far[0, 0]:g} {far[0, 1]:g}, "
            "have no source within maximum_distance, and get no motion."
        )
        yield SITES_OUT_OF_RANGE(
            place, problem, remedy, severity="information" if is_map else "warning"
        )


@rule(REGION_OUT_OF_RANGE)
def idle_regions(job: Job) -> Findings:
    active = {source.region for source in job.sources if source.in_range}
    if active and (idle := sorted({source.region for source in job.sources} - active)):
        problem = f"No source in {listed(idle)} is within maximum_distance of a site."
        yield REGION_OUT_OF_RANGE(
            job.place("maximum_distance"), problem, "Check that this is what you expect."
        )


@rule(TOO_MANY_SITES)
def too_many_sites(job: Job) -> Findings:
    count, oq = len(job.sites), job.settings
    limits = {
        "max_sites_disagg": job.mode == "disaggregation",
        "max_sites_correl": job.mode == "event_based" and oq.ground_motion_correlation_model,
    }
    for key, applies in limits.items():
        if applies and count > getattr(oq, key, count):
            problem = f"The job has {count:,} sites, and {key} allows {getattr(oq, key):,}."
            remedy = f"Use fewer sites, or set {key} = {count}."
            yield TOO_MANY_SITES(job.place(key), problem, remedy, engine_says=key)


@rule(STATIONS_MEMORY)
def too_many_for_stations(job: Job) -> Findings:
    if "station_data" in job.settings.inputs and job.sites.reached is not None:
        count, models = job.sites.reached.sum(), sum(len(each.branches) for each in job.gsim_sets)
        gb = 2 * models * len(job.imts) * 8 * float(count) ** 2 / 2**30  # two matrices of doubles
        if gb > (most := most_gb_for_stations()):
            problem = (
                f"Conditioning {count:,} sites on stations takes about {gb:,.0f} GB, and the "
                f"engine's conditioned_gmf_gb is {most:g}."
            )
            remedy = "Use fewer sites or intensity measures, or raise that limit in openquake.cfg."
            yield STATIONS_MEMORY(job.place("station_data_file"), problem, remedy)
