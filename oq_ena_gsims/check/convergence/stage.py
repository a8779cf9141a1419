"""A job with some of its numerical settings changed."""

from dataclasses import dataclass
from typing import Any

from ...findings import Study
from ...findings.hazard_trials import HazardTrials, MeanCurves, Values
from ..job.sources import Source
from ..rehearsal.few_sites import FewSites


@dataclass
class Stage:
    study: Study
    #: The settings that differ from the job's own.
    values: Values
    #: The sites and sources that are tried. None for a finished job, which cannot be run again.
    few: FewSites | None = None
    #: Those of the job as written, and its curves with the `values`, once they are computed.
    hazard: HazardTrials | None = None
    curves: MeanCurves | None = None

    def now(self, key: str) -> Any:
        return self.values.get(key, getattr(self.study.settings, key, None))

    @property
    def sources(self) -> list[Source]:
        """Those in range."""
        limit = self.values.get("maximum_distance", 0)
        every = self.few.sources if self.few else []
        return [x for x in every if x.in_range or x.distance - x.reach <= limit]
