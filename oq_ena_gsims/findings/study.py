"""What the rules are applied to: ground-motion models, and as much as is known of their use."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..engine.gsim_spec import GMPE
from ..engine.layers import Layer
from .codes import Input
from .hazard_trials import HazardTrials

#: The setting of a job that gives a site parameter where no site model does.
SITE_SETTINGS = {
    "vs30": "reference_vs30_value",
    "z1pt0": "reference_depth_to_1pt0km_per_sec",
    "z2pt5": "reference_depth_to_2pt5km_per_sec",
}
#: The rake and dip of a source that has no one mechanism. A thrust hides no finding.
THRUST = (90.0, 30.0)


@dataclass(eq=False)
class GsimBranch:
    place: str
    #: The weight for each intensity measure that has its own, and under None for the rest.
    weights: Mapping[str | None, float]
    layer: Layer
    #: False only if a finished job sampled its tree, and never drew this branch.
    is_drawn: bool = True

    @property
    def gsim(self) -> GMPE:
        return self.layer.gsim

    @property
    def cores(self) -> list[Layer]:
        """The models that do the computing and can be tried alone, as a conditional one cannot."""
        return self.layer.cores(conditional=False)

    def weight(self, imt: str | None = None) -> float:
        return self.weights.get(imt, self.weights.get(None, 1.0))

    def counted(self, layer: Layer) -> list[str]:
        """What one of its models is asked, for the intensity measures at which it has weight."""
        asked = (x for imt, own in layer.asked.items() if self.weight(imt) for x in own)
        return list(dict.fromkeys(asked))


@dataclass(eq=False)
class GsimSet:
    region: str
    place: str
    id: str = ""
    branches: list[GsimBranch] = field(default_factory=list)
    #: Whether every branch could be read.
    is_whole: bool = True
    #: Which of the file's trees it is in, from 0, that tree's ID, and where it starts.
    tree: int = 0
    tree_id: str = ""
    tree_place: str = ""

    @property
    def uses(self) -> list[tuple[GsimBranch, Layer]]:
        """Each model that computes for a branch with some weight."""
        counted = (each for each in self.branches if each.is_drawn and any(each.weights.values()))
        return [(branch, core) for branch in counted for core in branch.cores]


@dataclass
class SiteParameters:
    #: The value of each parameter at each site.
    parameters: dict[str, np.ndarray] = field(default_factory=dict)
    #: Longitude, latitude and depth, where they are known.
    points: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    #: The parameters that come from the site model, and not from a setting.
    from_model: set[str] = field(default_factory=set)
    #: Which sites a source may reach. None if the sources are not known.
    reached: Any = None
    #: The velocities that replace every site's own.
    override: tuple[float, ...] = ()

    def __len__(self) -> int:
        return len(self.points)

    def values(self, name: str) -> np.ndarray:
        """A parameter's distinct values, without NaN."""
        override = self.override if name == "vs30" else ()
        values = np.unique(np.array(override or self.parameters.get(name, ()), float))
        return values[~np.isnan(values)]

    def extremes(self) -> dict[str, np.ndarray]:
        """The parameters of the softest and stiffest sites that a source may reach."""
        vs30 = self.parameters.get("vs30")
        if vs30 is None or self.override:
            first = {name: values[[0, 0]] for name, values in self.parameters.items()}
            return first | ({"vs30": self.values("vs30")[[0, -1]]} if self.override else {})
        usable = vs30 > 0
        if self.reached is not None and (usable & self.reached).any():
            usable &= self.reached
        if not len(rows := np.flatnonzero(usable)):
            return {}
        ends = rows[[vs30[rows].argmin(), vs30[rows].argmax()]]
        return {name: values[ends] for name, values in self.parameters.items()}


@dataclass
class SourceSummary:
    """One seismic source, or several."""

    region: str
    #: The least and the greatest magnitude.
    lowest: float
    highest: float
    is_fault: bool
    #: The rake and dip of each mechanism.
    mechanisms: tuple[tuple[float, float], ...] = (THRUST,)
    #: False only if no rupture can be within `maximum_distance` of a site.
    in_range: bool = True


class Design(NamedTuple):
    """The design motions that a report gives."""

    #: The engine's numbers for them.
    sites: Sequence[int] = ()
    return_periods: Sequence[float] = ()
    #: Those of its shares of the hazard.
    imts: Sequence[str] = ()
    #: None for the job's own.
    quantiles: Sequence[float] | None = None


@dataclass(kw_only=True)
class Study:
    """A job that is yet to run, a finished one, or some scenarios."""

    name: str = ""
    imts: list[str]
    #: The sets that have sources.
    gsim_sets: list[GsimSet] = field(default_factory=list)
    #: The user's files that any branch of the tree names.
    tree_files: Sequence[Path] = ()
    sites: SiteParameters = field(default_factory=SiteParameters)
    sources: Sequence[SourceSummary] = ()
    #: The IDs of a job's sources, and whether any of them are in a cluster.
    source_ids: Sequence[str] = ()
    has_clusters: bool = False
    #: Whether any that may be in range are in a cluster, or exclude each other.
    has_dependent_sources: bool = False
    #: The version of the engine that ran a finished job.
    engine: str = ""
    #: A job's settings, as the engine's OqParam, and the keys that its file gives.
    settings: Any = None
    given: Mapping[str, Any] = field(default_factory=dict)
    #: The Vs30 that a job's amplification factors start from.
    amplified_from: float | None = None
    #: Whether the engine is yet to compute ground motions, so that a model may still stop it.
    will_compute: bool = False
    #: A job's hazard, once it or a sample of it has been computed.
    hazard: HazardTrials | None = None
    #: For scenarios, the value of each input in each.
    scenarios: Mapping[str, np.ndarray] | None = None
    #: A finished job or trial run, as `results.datastore.FinishedJob`.
    finished: Any = None
    design: Design = field(default_factory=Design)
    #: Given the places of some branches, how far their known errors move the design motions, as a
    #: fraction, and whether that was measured on the whole job. None if it cannot be measured.
    harm: Callable[[Collection[str]], tuple[float, bool] | None] = lambda places: None
    #: The inputs at hand that no other field shows.
    also_has: Input = Input.NONE

    @property
    def has(self) -> Input:
        """The inputs at hand, which decide the rules that are applied."""
        shown = {
            Input.SETTINGS: self.settings is not None,
            Input.FIELDS: self.draws_motions or self.scenarios is not None,
            Input.HAZARD: self.hazard is not None,
            Input.FINISHED: self.finished is not None,
            Input.DESIGN: bool(self.design.sites),
        }
        return reduce(or_, filter(shown.get, shown), self.also_has)

    @property
    def vs30(self) -> np.ndarray:
        """The distinct values at the sites that a source may reach. Empty if none is given."""
        sites = self.sites
        values = sites.values("vs30")
        if len(values) and not sites.override and sites.reached is not None and sites.reached.any():
            values = values[np.isin(values, sites.parameters["vs30"][sites.reached])]
        return values[values > 0]

    def on_sites(self, vs30: np.ndarray) -> tuple[str, Any]:
        """Some values of Vs30 in words, and the scenarios that have them."""
        if self.scenarios is None:
            return f"vs30 of {span(vs30)} m/s", True
        return "vs30", np.isin(self.scenarios["vs30"], vs30)

    def inputs(self, region: str) -> Mapping[str, np.ndarray]:
        """The values of Vs30 and of the mechanism that a region's models meet."""
        if self.scenarios is not None:
            return self.scenarios
        mechanisms = {each for source in self.sources_in(region) for each in source.mechanisms}
        rake, dip = np.array(list(mechanisms) or [THRUST]).T
        return {"vs30": self.vs30, "rake": rake, "dip": dip}

    @property
    def mode(self) -> str:
        return self.settings.calculation_mode

    @property
    def draws_motions(self) -> bool:
        """Whether a job draws motions at random, where others integrate their distribution."""
        return bool(self.settings) and not ("classical" in self.mode or "disagg" in self.mode)

    def sources_in(self, region: str) -> list[SourceSummary]:
        """Those that may reach a site, or all of the region's if none can."""
        own = [s for s in self.sources if "*" in (region, s.region) or s.region == region]
        return [source for source in own if source.in_range] or own

    def is_idle(self, region: str) -> bool:
        """Whether a region's sources are all out of range, while those of others are not."""
        is_reached = any(source.in_range for source in self.sources_in(region))
        return not is_reached and any(source.in_range for source in self.sources)

    def farthest(self, region: str) -> float | None:
        """The greatest `maximum_distance` of any magnitude in a region, in km."""
        limits = getattr(self.settings, "maximum_distance", None) or {}
        own = limits.get(region, limits.get("default"))
        pairs = [own] if own is not None and region != "*" else list(limits.values())
        return max((float(np.reshape(p, (-1, 2))[:, 1].max()) for p in pairs), default=None)

    def place(self, setting: str) -> str:
        """Where a setting stands."""
        return self.name

    def shown(self, file: str) -> str:
        """One of the job's files, as the user would write it."""
        return Path(file).name


def span(values: Any) -> str:
    """Such as `300 to 760`, or one number."""
    return " to ".join(dict.fromkeys(f"{v:g}" for v in (np.min(values), np.max(values))))
