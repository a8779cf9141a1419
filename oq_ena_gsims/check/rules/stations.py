"""A rule for the recorded motions that a scenario is conditioned on."""

from collections.abc import Iterator

from ...engine.imts import unit
from ...findings import Finding, Input, rule
from ...findings.unit_rules import OTHER_UNITS, UNIT_DOUBT, Plausible, doubt
from ..job import Job, sites


@rule(UNIT_DOUBT, needs=Input.JOB_FILE)
def station_units(job: Job) -> Iterator[Finding]:
    if file := job.settings.inputs.get("station_data"):
        for imt, values in sites.recorded(file).items():
            if unit(imt) == "g":
                plausible = Plausible("g", 0, 5, above=OTHER_UNITS["g"][1])
                yield from doubt(job.shown(file), f"{imt}_VALUE", values, plausible)
