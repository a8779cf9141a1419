"""An eastern relation's median on each site, from its equations for one or two kinds of rock."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from openquake.hazardlib.imt import IMT, PGA

from . import sites, spectrum
from .coefficients import Coefficients
from .columns import Columns, column, remembered
from .inputs import Array, Values, either
from .magnitudes import mean_moment_magnitude
from .terms import ramp

#: A paper's ln median or sigma, from the coefficients, the magnitude and the distance.
Equation: TypeAlias = Callable[[Columns, Values, Array], Array]

#: The USGS's cap and sigma both change just above this period, in seconds (Campbell 2004, A3).
USGS_STEP_PERIOD = 0.5


@dataclass(eq=False, kw_only=True)
class Rocks:
    """An instance's coefficients on each rock, and its way from those to its site."""

    site: str
    #: What the instance gives unless its spectrum is extended.
    published: Coefficients
    hard_rock: Coefficients
    #: None if the B/C boundary is hard rock times the USGS's factors.
    bc: Coefficients | None
    share: Coefficients | None
    soil: sites.Soil
    V_hard_rock: float
    jumps: bool
    #: The equations' magnitude scale and distance.
    in_mlg: bool
    distance: str

    def __post_init__(self) -> None:
        by_vs30 = self.site.startswith("vs30")
        #: The input that the site needs, if any.
        self.site_input = "vs30" if by_vs30 else "rake" if self.share else ""


def _ln_cap(imts: Sequence[IMT], table: Coefficients) -> Array:
    """The USGS's limits, and below the table's first period ours, which joins them."""

    def limit(imt: IMT) -> float:
        if imt.string == "PGV" or imt.period > USGS_STEP_PERIOD:
            return math.inf
        anchors = spectrum.anchors(table, imt).items()
        return sum(weight * math.log(3.0 if each.period else 1.5) for each, weight in anchors)

    return column([limit(imt) for imt in imts])


class Plan:
    """All that a site and spectrum need for one list of intensity measures, worked out once."""

    def __init__(self, C: Columns, rocks: Rocks) -> None:
        by_vs30 = rocks.site_input == "vs30"
        with_pga = [*C.imts, PGA()] if by_vs30 else C.imts  # the last row drives the soil term
        self.ln_cap = _ln_cap(C.imts, rocks.published)
        self.hard_rock = spectrum.Extension(
            rocks.hard_rock, C.imts if rocks.bc else with_pga, {"hard_rock": 1}
        )
        if rocks.site == "bc" or by_vs30:
            donors = {"bc": 1} if rocks.bc else {"bc": 1, "hard_rock": -1}
            self.bc = spectrum.Extension(rocks.bc or sites.BC_FACTORS, with_pga, donors)
        if rocks.share:
            self.share = spectrum.Extension(rocks.share, C.imts, {})
        #: How much higher the limit is on hard rock, whose published periods may start sooner.
        self.ln_cap_rise = None
        if by_vs30:
            self.soil = spectrum.held(rocks.soil.table).columns(C.imts)
            on_hard_rock = _ln_cap(C.imts, rocks.hard_rock)
            if (on_hard_rock != self.ln_cap).any():
                self.ln_cap_rise = np.nan_to_num(on_hard_rock) - np.nan_to_num(self.ln_cap)


@remembered
def _plan(C: Columns, rocks: Rocks) -> Plan:
    return Plan(C, rocks)


class Median:
    """ln g or ln cm/s, for one list of intensity measures."""

    def __init__(
        self, rocks: Rocks, C: Columns, on_hard_rock: Equation, on_bc: Equation | None
    ) -> None:
        self.rocks, self.plan = rocks, _plan(C, rocks)
        self.on_hard_rock, self.on_bc = on_hard_rock, on_bc

    def on_the_site(self, M: Values, r: Array, site_input: Any, capped: bool) -> Array:
        rocks, plan, ln_cap = self.rocks, self.plan, self.plan.ln_cap
        if rocks.jumps:  # as Atkinson and Boore 2006 prescribe
            ln_y = either(
                site_input >= rocks.V_hard_rock,
                lambda M, r, V30: self.hard_rock(M, r),
                lambda M, r, V30: self.soil(self.bc(M, r), np.log(V30 / sites.V_REF)),
                *(M, r, site_input),
            )
        elif rocks.site_input == "vs30":  # our rule
            ln_V = np.log(site_input / sites.V_REF)
            hardness = ramp(ln_V, 0, math.log(rocks.V_hard_rock / sites.V_REF))
            ln_hard_rock = self.hard_rock(M, r)
            ln_bc = self.bc(M, r, ln_hard_rock)
            ln_y = self.soil(ln_bc, np.minimum(ln_V, 0))
            ln_y += hardness * (ln_hard_rock[: len(ln_y)] - ln_bc[:-1])
            if capped and plan.ln_cap_rise is not None:
                ln_cap = ln_cap + hardness * plan.ln_cap_rise
        elif rocks.site == "bc":
            ln_y = self.bc(M, r)
        else:
            ln_y = self.hard_rock(M, r)
            if rocks.share:
                ln_y += plan.share.level(sites.ln_share_factor(plan.share.C, site_input))
        return np.minimum(ln_y, ln_cap, out=ln_y) if capped else ln_y

    def hard_rock(self, M: Values, r: Array) -> Array:
        extension = self.plan.hard_rock
        return self._shaped(extension, extension.level(self.on_hard_rock(extension.C, M, r)), M, r)

    def bc(self, M: Values, r: Array, ln_hard_rock: Array | None = None) -> Array:
        extension = self.plan.bc
        if self.on_bc:
            return self._shaped(extension, extension.level(self.on_bc(extension.C, M, r)), M, r)
        if ln_hard_rock is None:
            ln_hard_rock = self.hard_rock(M, r)
        return self._shaped(extension, ln_hard_rock + extension.level(extension.C.ln_site), M, r)

    def soil(self, ln_bc: Array, ln_V: Array) -> Array:
        """From the B/C motions, of which the last is PGA, and ln(V30 / V_REF)."""
        ln_y = sites.ln_soil_factor(self.plan.soil, ln_V, self.rocks.soil.shaking(ln_bc[-1]))
        ln_y += ln_bc[:-1]
        return ln_y

    def _shaped(self, extension: spectrum.Extension, ln_y: Array, M: Values, r: Array) -> Array:
        if not extension.added:
            return ln_y
        Mw = mean_moment_magnitude(M) if self.rocks.in_mlg else M
        r_hypo = np.sqrt(r * r + spectrum.DONOR_DEPTH**2) if self.rocks.distance == "rjb" else r
        return extension.add_shape(ln_y, Mw, r_hypo)
