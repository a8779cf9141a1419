"""A relation, ours or the engine's, as a function of magnitude and one distance alone.

Importing this imports the engine and every relation, which a finite fault's workers must not.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...engine import gsim_assumptions
from ...engine.gmpe_table import VERTICAL_FAULT
from ...engine.gsim_spec import GsimSpec
from ...engine.layers import unwrap
from ...engine.trial_ruptures import needs
from ...motions import Motions, ground_motions
from ...simulation_inputs.parameters import PERIODS_S
from ...simulation_inputs.presets import DENSE_PERIODS_S
from ...simulation_inputs.validators import Numbers
from ..imts import Array, sa_names
from . import tabulated_periods

#: A relation's own measure is the first of these that it reads.
MEASURES = ("rrup", "rjb", "rhypo", "repi")
#: Those that ignore the source's depth.
HORIZONTAL = ("rjb", "repi")
#: Of the hypocentre, unless `inputs` has `hypo_depth`. It is pyrvt's default.
DEPTH_KM = 8.0
#: The USGS's sigma and cap step just above 0.5 s, and a table is continuous.
PAST_THE_STEP_S = 0.501
#: Two of a relation's own periods that are closer than this ratio need no other between them.
CLOSE_PERIODS = 1.15


class FixedRelation:
    """It refuses a relation that cannot be adjusted, or that lacks an input."""

    def __init__(self, text: str, inputs: Mapping[str, float], folder: Path) -> None:
        spec = GsimSpec.from_command(text).with_files(lambda file: str((folder / file).absolute()))
        self.gsim, self.files = spec.build(), list(map(Path, spec.files()))
        self.layer, self.inputs, self.needs = unwrap(self.gsim), dict(inputs), needs(self.gsim)
        self.name = self.layer.spec.label
        self.tectonic_region = gsim_assumptions.tectonic_region(self.layer)
        if gsim_assumptions.magnitude_scale(self.layer) != "Mw":
            raise ValueError(f"{self.name} is in mLg, and the simulations need Mw")
        own = [name for name in MEASURES if name in self.needs]
        if not own:
            raise ValueError(f"{self.name} reads none of {', '.join(MEASURES)}, as a table must")
        self.metric = own[0]
        self.depth_km = self.inputs.get("hypo_depth", DEPTH_KM)
        distances = self._distances(np.zeros(1))
        if axes := [name for name in self.inputs if name == "mag" or name in distances]:
            raise ValueError(
                f"inputs cannot fix {axes[0]}: the table varies magnitude and {self.metric}, and "
                "the other distances follow from those"
            )
        known = {"mag", *distances, *VERTICAL_FAULT, *self.inputs}
        if missing := [name for name in self.needs if name not in known]:
            example = ", ".join(f"{name} = ..." for name in missing)
            raise ValueError(
                f"{self.name} needs {' and '.join(missing)}: add inputs = {{{example}}}"
            )

    def _distances(self, R: Array) -> dict[str, Array]:
        """For a site abreast of the hypocentre, and on the footwall if the fault dips."""
        ztor = self.inputs.get("ztor", VERTICAL_FAULT["ztor"])
        below = {"rrup": ztor, "rhypo": self.depth_km}.get(self.metric, 0)
        rjb = np.sqrt(np.maximum(R**2 - below**2, 0))
        others = {"rjb": rjb, "repi": rjb, "rx": -rjb, "ry0": 0 * rjb}
        others |= {"rrup": np.hypot(rjb, ztor), "rhypo": np.hypot(rjb, self.depth_km)}
        return others | {self.metric: R}

    def _arguments(self, M: Array, R: Array) -> dict[str, Any]:
        every = VERTICAL_FAULT | self.inputs | self._distances(R) | {"mag": M[:, None]}
        return {name: every[name] for name in self.needs}

    def motions(self, names: Sequence[str], M: Array, R: Array) -> Motions:
        """By measure, magnitude and distance."""
        with np.errstate(all="ignore"):  # what is not finite is refused by name
            return ground_motions(self.gsim, names, **self._arguments(M, R))

    def gives(self, name: str, R: float = 20) -> bool:
        """By trial, since it can depend on the options and the site."""
        try:
            return bool(0 < self.motions([name], np.array([6.0]), np.array([R])).median < np.inf)
        except ValueError:
            return False

    def default_table(self) -> dict[str, Numbers]:
        """As much as a job could ask of the relation itself."""
        self.motions(["SA(0.2)"], np.array([6.0]), np.array([20.0]))  # or say why it gives nothing
        own = sorted(tabulated_periods.tabulated_periods(self.gsim))
        # A job may write an end such as 1/35 s as 0.0286 or 0.02857.
        ends = (float(f"{T:.{figures}g}") for T in own[:1] + own[-1:] for figures in (3, 4, 5))
        close = [(low, high) for low, high in pairwise(own) if high / low < CLOSE_PERIODS]
        more = (T for T in DENSE_PERIODS_S if not any(low < T < high for low, high in close))
        periods = sorted({*own, *ends, *more, PAST_THE_STEP_S})
        periods = [T for T in periods if PERIODS_S[0] <= T <= PERIODS_S[1]]
        smallest, farthest = 3.5, 1500.0
        for table in self.layer.tables():  # past these ends it has no motion
            smallest = max(smallest, float(table.m_w[0]))
            farthest = min(farthest, float(table.distances[-1].min()))
        great = self.tectonic_region == "Subduction Interface"
        return {
            "periods_s": tuple(T for T in periods if self.gives(sa_names([T])[0])),
            "table_magnitude_range": (smallest, 9.5 if great else 8.5),
            "table_distance_range_km": (0.0 if self.gives("SA(0.2)", R=0) else 1.0, farthest),
        }

    def limits(self) -> dict[str, tuple[float, float]]:
        """The published range of magnitude and of its distance. The engine's classes state none."""
        found = gsim_assumptions.published_range(self.layer.cores()[0], self.inputs.get("vs30"))
        return {name: found[name] for name in ("mag", self.metric) if name in found}

    def cautions(self, names: Sequence[str], M: Array, R: Array) -> Iterator[str]:
        used = {*self.needs, *["hypo_depth"] * (self.metric in HORIZONTAL)}
        if len(used.intersection(MEASURES)) > 1:
            used |= {"ztor", *["hypo_depth"] * ("rhypo" in used)}
        if unused := [name for name in self.inputs if name not in used]:
            yield f"{self.name} does not read {' or '.join(unused)}, which inputs gives."
        if gsim_assumptions.component(self.layer) == "vertical":
            yield f"{self.name} is vertical, but the adjustment is that of horizontal motion."
        arguments = self._arguments(M, R)
        rows = dict(zip(arguments, np.broadcast_arrays(*arguments.values()), strict=True))
        for met in gsim_assumptions.known_errors(unwrap(self.gsim, names), rows):
            yield f"The engine's {type(met.layer.gsim).__name__} has {met.words}"
