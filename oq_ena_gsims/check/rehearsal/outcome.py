"""What came of a trial run: the engine's failure, or what is amiss in its results."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ...findings.hazard_trials import MeanCurves
from ...results.datastore import FinishedJob, open_job
from ...results.datastore.fields import fields, has_no_rupture, regions_with_events

#: How the engine says that no source reaches a site.
OUT_OF_RANGE = re.compile(
    r"far from all seismic|no sources close|too far from the sites|no sites within|"
    r"ruptures have been filtered out",
    re.IGNORECASE,
)
#: How it says that there is too little of something, which a sample may be to blame for.
TOO_LITTLE = re.compile(
    rf"{OUT_OF_RANGE.pattern}|No ruptures were|No GMFs|zero hazard|no (damage|loss|relevant)|"
    r"is empty|has no values|always zero|Could not associate any|too (short|small)|mesh.spacing|"
    r"longer than the eff_time|All sources were discarded",
    re.IGNORECASE,
)
#: The engine sets these names to None if it cannot import their packages.
OPTIONAL = {"nx": "networkx", "onnxruntime": "onnxruntime", "rtgmpy": "rtgmpy"}


@dataclass
class Outcome:
    #: The error that stopped the engine, and its traceback.
    failure: str = ""
    trace: str = ""
    #: The engine's warnings and errors, each after its level.
    logged: list[str] = field(default_factory=list)
    #: Results that no job should give, in words.
    absurd: list[str] = field(default_factory=list)
    #: Whether every probability or motion is 0.
    all_zero: bool = False
    #: Whether that is because no rupture came within range. Only some engines log it.
    no_rupture: bool = False
    #: The mean hazard, if the job computes it.
    curves: MeanCurves | None = None
    #: The regions that had events, in a job that draws them from sources.
    regions: set[str] | None = None
    #: Where the finished job is, unless `open_job` refuses it.
    datastore: Path | None = None
    #: The longitude and latitude of each of its sites.
    sites: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))

    @property
    def warnings(self) -> list[str]:
        return [x.removeprefix("WARNING ") for x in self.logged if x.startswith("WARNING ")]

    @property
    def out_of_range(self) -> bool:
        said = [self.failure, *self.logged * self.all_zero]
        return self.no_rupture or any(OUT_OF_RANGE.search(text) for text in said)

    @property
    def lacks(self) -> str | None:
        """What the engine's installation needs, if that and not the job is what failed."""
        if found := re.search(r"No module named '(\w+)", self.failure):
            return f"the package {found[1]}"
        if found := re.search(r"'NoneType' object has no attribute '(\w+)'", self.failure):
            for name, package in OPTIONAL.items():
                if f"{name}.{found[1]}" in self.trace and not find_spec(package):
                    return f"the package {package}"
        return None

    @property
    def too_little(self) -> bool:
        return self.out_of_range or bool(TOO_LITTLE.search(self.failure))


def examine(datastore: Path, logged: list[str]) -> Outcome:
    try:
        job = open_job(datastore)
    except ValueError:  # the engine has finished it all the same
        return Outcome(logged=logged)
    with job:
        outcome = Outcome(logged=logged, regions=regions_with_events(job), datastore=datastore)
        with suppress(ValueError):  # it has none
            outcome.sites = np.column_stack([job.sitecol["lon"], job.sitecol["lat"]])
        if not _examine_fields(outcome, job):
            _examine_curves(outcome, job)
    return outcome


def _examine_curves(outcome: Outcome, job: FinishedJob) -> None:
    if not (name := next(filter(job.has, ("hcurves-stats", "hcurves-rlzs")), None)):
        return
    curves = job.read(name, range(len(job.sitecol)))  # by site, statistic or branch, IMT and level
    outcome.all_zero = not curves.any()
    outcome.no_rupture = outcome.all_zero and has_no_rupture(job)
    for m, imt in enumerate(job.imts):
        if not np.isfinite(curves[:, :, m]).all():
            outcome.absurd.append(f"probabilities of {imt} that are not numbers")
    is_mean = job.settings.mean if name == "hcurves-stats" else curves.shape[1] == 1
    if is_mean and job.levels.shape == curves.shape[2:]:
        outcome.curves = MeanCurves(job.levels, curves[:, 0])


def _examine_fields(outcome: Outcome, job: FinishedJob) -> bool:
    """Returns whether the job drew fields."""
    zero = []
    for imt, table in fields(job):
        zero.append(not table.motion.to_numpy().any())
        if not np.isfinite(table.motion).all():
            outcome.absurd.append(f"values of {imt} that are infinite or not numbers")
            continue
        for _, motions in table[table.motion > 0].groupby("realization").motion:
            own = motions.to_numpy()
            is_constant = len(own) > 1 and np.ptp(own) < 1e-6 * own[0]
            # Without scatter, motions may well be equal. But 1 is what a logarithm of 0 gives.
            if is_constant and (job.settings.truncation_level > 0.01 or abs(own[0] - 1) < 1e-6):
                outcome.absurd.append(f"the same {imt}, {own[0]:.3g}, in every field of a path")
                break
    outcome.all_zero = bool(zero) and all(zero)
    return bool(zero)
