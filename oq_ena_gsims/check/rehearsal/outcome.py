"""What came of a trial run: the engine's failure, or what is amiss in its results."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...findings.hazard_trials import MeanCurves

#: How the engine says that no source reaches a site.
OUT_OF_RANGE = re.compile(
    r"far from all seismic|no sources close|too far from the sites|no sites within|"
    r"All sources were discarded!|ruptures have been filtered out",
    re.IGNORECASE,
)
#: How it says that there is too little of something, which a sample may be to blame for.
TOO_LITTLE = re.compile(
    rf"{OUT_OF_RANGE.pattern}|No ruptures were|No GMFs|zero hazard|no (damage|loss|relevant)|"
    r"is empty|has no values|always zero|Could not associate any|too (short|small)|mesh.spacing|"
    r"longer than the eff_time",
    re.IGNORECASE,
)
OPTIONAL_IMPORT = r"import (\w+).*\nexcept ImportError:\n +(\w+) = None"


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
    #: The mean hazard, or else the first realization's.
    curves: MeanCurves | None = None
    #: The regions that had events, in a job that draws them from sources.
    regions: set[str] | None = None

    @property
    def out_of_range(self) -> bool:
        said = [self.failure, *self.logged * self.all_zero]
        return self.no_rupture or any(OUT_OF_RANGE.search(text) for text in said)

    @property
    def lacks(self) -> str | None:
        """What the engine's installation needs, if that and not the job is what failed."""
        if found := re.search(r"No module named '(\w+)", self.failure):
            return f"the package {found[1]}"
        # The engine sets an optional package that it cannot import to None.
        if found := re.search(r"'NoneType' object has no attribute '(\w+)'", self.failure):
            for file in map(Path, re.findall(r'File "(.*)", line', self.trace)[-1:]):
                code = file.read_text(encoding="utf-8") if file.is_file() else ""
                for package, name in re.findall(OPTIONAL_IMPORT, code):
                    if f"{name}.{found[1]}" in code:
                        return f"the package {package}"
        return None

    @property
    def too_little(self) -> bool:
        return self.out_of_range or bool(TOO_LITTLE.search(self.failure))


def examine(calculator: Any, logged: list[str]) -> Outcome:
    outcome, store = Outcome(logged=logged), calculator.datastore
    store.close()
    store.open("r")
    settings = calculator.oqparam
    if "gmf_data" in store and not {"gmfs", "multi_peril"} & set(settings.inputs):
        _examine_fields(outcome, store, settings)
    elif name := next((n for n in ("hcurves-stats", "hcurves-rlzs") if n in store), None):
        curves = store[name][:]  # by site, statistic or branch, measure and level
        outcome.all_zero = not curves.any()
        outcome.no_rupture = outcome.all_zero and "rup" in store and not len(store["rup/rrup"])
        for m, imt in enumerate(settings.imtls):
            if not np.isfinite(curves[:, :, m]).all():
                outcome.absurd.append(f"probabilities of {imt} that are not numbers")
        if settings.mean or name == "hcurves-rlzs":
            levels = [settings.imtls[imt] for imt in settings.imtls]
            if "amplification" in settings.inputs and settings.soil_intensities is not None:
                levels = [settings.soil_intensities] * len(levels)
            if np.shape(levels) == curves.shape[2:]:
                outcome.curves = MeanCurves(np.array(levels, float), curves[:, 0].astype(float))
    if "ruptures" in store and "source_info" in store:
        regions = list(store["full_lt"].init().trts)
        outcome.regions = {regions[i] for i in np.unique(store["ruptures"]["trt_smr"] // 2**24)}
    return outcome


def _examine_fields(outcome: Outcome, store: Any, settings: Any) -> None:
    fields = store["gmf_data"]
    path = store["events"]["rlz_id"][fields["eid"][:]]
    outcome.all_zero = True
    for m, imt in enumerate(settings.get_primary_imtls()):
        values = fields[imt if imt in fields else f"gmv_{m}"][:]  # 3.23 numbers them
        outcome.all_zero &= not values.any()
        if not np.isfinite(values).all():
            outcome.absurd.append(f"values of {imt} that are infinite or not numbers")
            continue
        for each in np.unique(path):
            own = values[(path == each) & (values > 0)]
            is_constant = len(own) > 1 and np.ptp(own) < 1e-6 * own[0]
            # Without scatter, motions may well be equal. But 1 is what a logarithm of 0 gives.
            if is_constant and (settings.truncation_level > 0.01 or abs(own[0] - 1) < 1e-6):
                outcome.absurd.append(f"the same {imt}, {own[0]:.3g}, in every field of a path")
                break
