"""Rules for values that the engine accepts, but that are probably in another unit."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..engine.imts import unit
from .applying import rule
from .codes import Input, declare
from .finding import Finding
from .study import SITE_SETTINGS, Study, span

Findings = Iterator[Finding]

UNIT_DOUBT = declare(
    "unit-doubt",
    "Files and settings",
    warning="a level, distance, velocity, depth or recorded motion seems to be in another unit",
    needs=Input.SETTINGS,
    replaces=("zero-hazard", "poes-not-reached", "levels-end-too-low", "few-levels"),
    reader="One of the job's inputs looks as if it is in the wrong unit.",
)
NO_SCATTER = declare(
    "no-scatter",
    "Files and settings",
    warning="`truncation_level` is 0, so every motion is the median",
    information="the job is a scenario",
    needs=Input.SETTINGS,
    reader="The scatter of ground motion is left out, so the hazard is too low.",
)
MISSING_VS30 = declare(
    "missing-vs30",
    "Sites and distances",
    error="a ground-motion model reads Vs30, and a site has none, or 0",
    needs=Input.JOB_FILE,
    replaces=("absurd-results",),
)


class Plausible(NamedTuple):
    unit: str
    low: float
    high: float
    #: The unit that a smaller, and a larger, value suggests.
    below: str = ""
    above: str = ""


SETTINGS = {
    "maximum_distance": Plausible("km", 10, 3000, "degrees", "metres"),
    "maximum_distance_stations": Plausible("km", 5, 3000, "degrees", "metres"),
    "minimum_distance": Plausible("km", 0, 50, above="metres"),
    "pointsource_distance": Plausible("km", 0, 3000, above="metres"),
    "asset_hazard_distance": Plausible("km", 0, 1000, above="metres"),
    "rupture_mesh_spacing": Plausible("km", 0.02, 100, "degrees", "metres"),
    "complex_fault_mesh_spacing": Plausible("km", 0.02, 100, "degrees", "metres"),
    "area_source_discretization": Plausible("km", 0.25, 200, "degrees", "metres"),
    "region_grid_spacing": Plausible("km", 0, 400, above="metres"),
    "ps_grid_spacing": Plausible("km", 0, 400, above="metres"),
    "distance_bin_width": Plausible("km", 0.5, 1000, "degrees", "metres"),
    "width_of_mfd_bin": Plausible("magnitude units", 0, 1),
    "truncation_level": Plausible("standard deviations", 1, np.inf, "units of probability"),
}
PARAMETERS = {
    "vs30": Plausible("m/s", 50, 3600, "km/s", "ft/s or cm/s"),
    "z1pt0": Plausible("m", 0, 5000, above="feet"),
    "z2pt5": Plausible("km", 0, 15, above="metres"),
    "kappa0": Plausible("s", 0, 0.3, above="milliseconds"),
    "depth": Plausible("km", -9, 11, "metres", "metres"),
}
#: For each unit of motion: what the lowest level is under, and what the highest is between.
LEVELS = {"g": (3, 0.02, 20), "cm/s": (300, 5, 5000)}
OTHER_UNITS = {"g": ("", "cm/s², m/s² or %g"), "cm/s": ("m/s", "mm/s")}
#: The boundaries of the site classes, in m/s, and the metres in a foot.
BOUNDARIES, FOOT = np.array([360, 760, 1500]), 0.3048


def doubt(place: str, name: str, values: np.ndarray, plausible: Plausible) -> Findings:
    for odd, other in (
        (values[(values < plausible.low) & (values != 0)], plausible.below),
        (values[values > plausible.high], plausible.above),
    ):
        if len(odd):
            problem = f"{name} is {span(odd)}, and the engine reads it in {plausible.unit}."
            remedy = f"If it is in {other}, convert it." if other else "Check it."
            yield UNIT_DOUBT(place, problem, remedy, replaces=())


def _numbers(value: Any) -> np.ndarray:
    """A setting's number, or its number for each region. Of pairs, the greatest distance."""
    values = value.values() if isinstance(value, Mapping) else [value or 0]
    values = [v for v in values if not isinstance(v, str)]  # which is the engine's to refuse
    return np.array([np.reshape(v, (-1, 2))[:, 1].max() if np.ndim(v) else v for v in values])


@rule(UNIT_DOUBT, NO_SCATTER)
def settings(study: Study) -> Findings:
    for key in (key for key in SETTINGS if key in study.given):
        values = _numbers(getattr(study.settings, key, 0))
        if key == "truncation_level" and values.max() < 1e-6:
            # A scenario's median field is asked for in this way.
            severity = "information" if study.mode == "scenario" else "warning"
            problem = "truncation_level = 0 leaves out all scatter: every motion is the median."
            remedy = "For scatter give 3, or 99 for no truncation."
            yield NO_SCATTER(study.place(key), problem, remedy, severity=severity)
        else:
            yield from doubt(study.place(key), key, values, SETTINGS[key])


@rule(UNIT_DOUBT, MISSING_VS30)
def site_parameters(study: Study) -> Findings:
    read = {name for each in study.gsim_sets for b in each.branches for name in b.gsim.requires()}
    for name, plausible in PARAMETERS.items():
        values = study.sites.values(name)
        key = (
            "override_vs30" if name == "vs30" and study.sites.override else SITE_SETTINGS.get(name)
        )
        if name in study.sites.from_model and key != "override_vs30":
            place, key = study.shown(study.settings.inputs["site_model"][0]), name
        elif name == "depth":
            place, key, values = study.place("sites"), "A site's depth", study.sites.points[:, 2]
        elif key:
            place = study.place(key)
        else:
            continue
        if name == "vs30":
            yield from _velocities(study, place, key, values, name in read)
        on_soil = len(study.vs30) and study.vs30[0] < 700  # which is deeper than 3 m
        if name == "z1pt0" and name in read and on_soil and 0 < values.max(initial=0) < 3:
            yield from doubt(place, key, values[values > 0], Plausible("m", 3, np.inf, "km"))
        known = values if name == "depth" else values[values > 0]  # -999 asks for an estimate
        yield from doubt(place, key, known, plausible)


def _velocities(study: Study, place: str, key: str, values: np.ndarray, is_read: bool) -> Findings:
    given = study.sites.parameters.get("vs30", np.empty(0))
    if is_read and len(study.sites) and not len(given) and not study.sites.override:
        remedy = "Give reference_vs30_value, or a site model with vs30."
        yield MISSING_VS30(
            place,
            "The sites have no Vs30, and a ground-motion model needs it.",
            remedy,
            engine_says="vs30",
            stops="*",
        )
    elif is_read and not study.sites.override and len(bad := np.flatnonzero(~(given > 0))):
        lon, lat = study.sites.points[bad[0], :2]
        more = f" and {len(bad) - 1:,} more" * (len(bad) > 1)
        problem = f"{key} is {given[bad[0]]:g} at the site {lon:g} {lat:g}{more}."
        engine_says = "vs30"
        yield MISSING_VS30(
            place, problem, "Give every site its vs30, in m/s.", engine_says=engine_says
        )
    if 0 < len(values) <= 3:  # among many, some would match by chance
        for value in values[np.abs(values[:, None] - BOUNDARIES / FOOT).min(axis=1) < 1]:
            problem = f"{key} is {value:g}, which is {value * FOOT:.0f} m/s if it is in ft/s."
            if value <= PARAMETERS["vs30"].high:
                yield UNIT_DOUBT(
                    place, problem, "The engine reads m/s. Check the unit.", replaces=()
                )


@rule(UNIT_DOUBT)
def levels(study: Study) -> Findings:
    oq, key = study.settings, "intensity_measure_types_and_levels"
    first = next(iter(oq.imtls), "PGA")
    given = {
        key: oq.hazard_imtls if key in study.given else {},
        "soil_intensities": {first: [] if oq.soil_intensities is None else oq.soil_intensities},
        "iml_disagg": oq.iml_disagg,
        "minimum_intensity": {
            imt: [oq.minimum_intensity.get(imt, oq.minimum_intensity.get("default", 0))]
            for imt in oq.imtls
        },
    }
    for key, by_measure in given.items():
        odd: dict[tuple[str, str], list[str]] = {}
        for imt, values in by_measure.items():
            if unit(imt) in LEVELS and len(values) and max(values):
                start, low, high = LEVELS[unit(imt)]
                large = max(values) > high or min(values) > start * (
                    3 if key == "iml_disagg" else 1
                )
                if large or (len(values) > 5 and max(values) < low):
                    other = OTHER_UNITS[unit(imt)][bool(large)]
                    odd.setdefault((unit(imt), other), []).append(f"{imt} at {span(values)}")
        for (own, other), spans in odd.items():
            problem = f"{key} has {', '.join(spans)}, and the engine reads that in {own}."
            remedy = f"If it is in {other}, convert it." if other else "Check the unit."
            yield UNIT_DOUBT(study.place(key), problem, remedy, engine_says="be inverted")
