"""The inputs of a simulation, under the names that a model file gives them.

The limits are wide. They refuse what is unphysical or in the wrong unit, not what is unlikely.
"""

import math
from dataclasses import dataclass, fields
from typing import Annotated, Any

import numpy as np

from . import validators
from .validators import Curve, Numbers, Sigma, curve, limits, number, numbers, rising, whole

MAGNITUDES = (2.0, 9.0)
DISTANCES_KM = (0.1, 3000.0)
PERIODS_S = (0.005, 20.0)
MOST_PERIODS = 300
#: The inputs that are drawn from a truncated normal distribution, with its sd and its ends.
TRUNCATED = {
    "dip_deg": ("dip_sd_deg", "dip_range_deg"),
    "depth_km": ("depth_sd_km", "depth_range_km"),
    "length_factor": ("length_factor_sd", "length_factor_range"),
    "width_factor": ("width_factor_sd", "width_factor_range"),
}
NO_HIGH_CUT = (
    "kappa_s must be at least 0.001 or fmax_hz at most 300: with no high cut, PGA depends on"
)


def has_high_cut(kappa_s: float, fmax_hz: float) -> bool:
    """Whether the spectrum ends at a frequency that can be computed."""
    return kappa_s >= 0.001 or fmax_hz <= 300


@dataclass(frozen=True, kw_only=True)
class Model:
    """A simulation model: a checked set of inputs that cannot be changed, each an attribute.

    Get one from `preset` or `read_model`. The attributes are the keys of a model file. Those below
    are common to point sources and finite faults, and each kind of source adds its own.

    :param preset: the name of the preset that it started from
    :param density_g_cm3: density at the source, in g/cm³
    :param radiation_pattern: the average radiation pattern, a factor
    :param free_surface_factor: amplification by the free surface, a factor
    :param partition_factor: the share of the motion on one horizontal component, a factor
    :param spreading_hinges_km: the distances in km at which geometric spreading changes
    :param spreading_exponents: the power of distance in each segment, one more than the hinges. 1/R
        is -1.
    :param q_at_1_hz: the quality factor Q at 1 Hz
    :param q_exponent: the power of frequency in Q
    :param q_minimum: the lowest Q at any frequency
    :param duration_hinges_km: the distances in km at which the path duration changes slope
    :param duration_slopes_s_km: the slope of path duration in each segment, in s/km
    :param amplification_by_hz: pairs of frequency in Hz and crustal amplification, without kappa
    :param kappa_s: the site's kappa, in seconds
    :param fmax_hz: the corner of the high-cut filter in Hz, or infinity for none
    :param periods_s: the oscillator periods, in seconds
    :param sigma_ln: the table's sigma in natural-log units: one number, or pairs of intensity
        measure and sigma
    :param table_magnitude_range: the table's lowest and highest moment magnitude
    :param table_distance_range_km: the table's first and last distance, in km
    """

    preset: str

    density_g_cm3: Annotated[float, number(1.5, 4)]
    radiation_pattern: Annotated[float, number(0.1, 1)]
    free_surface_factor: Annotated[float, number(1, 2)]
    partition_factor: Annotated[float, number(0.1, 1)]

    spreading_hinges_km: Annotated[Numbers, rising(1, DISTANCES_KM[1], 0, 10)]
    spreading_exponents: Annotated[Numbers, numbers(-3, 2)]
    q_at_1_hz: Annotated[float, number(10, 1e5)]
    q_exponent: Annotated[float, number(0, 1)]
    q_minimum: Annotated[float, number(0, 1e5)]
    duration_hinges_km: Annotated[Numbers, rising(1, DISTANCES_KM[1], 0, 10)]
    duration_slopes_s_km: Annotated[Numbers, numbers(-1, 1)]

    amplification_by_hz: Annotated[Curve, curve((1e-6, 1e4), (0.01, 100))]
    kappa_s: Annotated[float, number(0, 0.3)]
    fmax_hz: Annotated[float, number(1, math.inf)]

    periods_s: Annotated[Numbers, rising(*PERIODS_S, 1, MOST_PERIODS)]
    sigma_ln: Annotated[Sigma, validators.sigma()]
    table_magnitude_range: Annotated[Numbers, limits(*MAGNITUDES)]
    table_distance_range_km: Annotated[Numbers, limits(1, DISTANCES_KM[1])]

    def __post_init__(self) -> None:
        for field in fields(self)[1:]:
            [check] = field.type.__metadata__  # type: ignore[union-attr]
            value = validators.named(field.name, check, getattr(self, field.name))
            object.__setattr__(self, field.name, value)
        self._check_together()

    def _inputs(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    def _one_per_segment(self, name: str, hinges: str) -> None:
        segments, given = len(getattr(self, hinges)) + 1, len(getattr(self, name))
        if given != segments:
            raise ValueError(f"{name} needs {segments} values, one more than {hinges}, not {given}")

    def _check_together(self) -> None:
        self._one_per_segment("spreading_exponents", "spreading_hinges_km")
        self._one_per_segment("duration_slopes_s_km", "duration_hinges_km")
        # The likely slip is to give n of 1/R^n.
        if self.spreading_exponents[0] >= 0 or self.spreading_exponents[-1] > 0:
            raise ValueError(
                "spreading_exponents must make motion fall with distance, near the source and "
                "beyond the last hinge: 1/R is -1"
            )
        lengths = np.diff([0, *self.duration_hinges_km, DISTANCES_KM[1]])
        if np.cumsum(lengths * self.duration_slopes_s_km).min() < -1e-9:
            raise ValueError("duration_slopes_s_km make the path's duration negative")


@dataclass(frozen=True, kw_only=True)
class PointSource(Model):
    shear_velocity_km_s: Annotated[float, number(1, 6)]
    #: The source's duration, times its lowest corner frequency.
    source_duration_cycles: Annotated[float, number(0.1, 10)]
    sa_factor_by_period_s: Annotated[Curve, curve(PERIODS_S, (0.01, 100), 0)]

    def _check_together(self) -> None:
        super()._check_together()
        if not has_high_cut(self.kappa_s, self.fmax_hz):
            raise ValueError(f"{NO_HIGH_CUT} where the integration stops")
        if self.sa_factor_by_period_s:
            first, last = self.sa_factor_by_period_s[0][0], self.sa_factor_by_period_s[-1][0]
            if self.periods_s[0] < first or self.periods_s[-1] > last:
                raise ValueError(
                    f"periods_s must be within those of sa_factor_by_period_s, {first:g} to "
                    f"{last:g} s"
                )


@dataclass(frozen=True, kw_only=True)
class Brune(PointSource):
    stress_bars: Annotated[float, number(1, 5000)]


@dataclass(frozen=True, kw_only=True)
class TwoCorner(PointSource):
    """Each logarithm is a + b M, given as (a, b)."""

    log_fa_hz: Annotated[Numbers, numbers(-10, 10, 2, 2)]
    log_fb_hz: Annotated[Numbers, numbers(-10, 10, 2, 2)]
    log_epsilon: Annotated[Numbers, numbers(-10, 10, 2, 2)]
    one_corner_to_magnitude: Annotated[float, number(0, MAGNITUDES[1])]
    log_one_corner_hz: Annotated[Numbers, numbers(-10, 10, 2, 2)]

    def _check_together(self) -> None:
        super()._check_together()
        for name in ("log_fa_hz", "log_fb_hz", "log_one_corner_hz"):
            a, b = getattr(self, name)
            if b >= 0 or not -2 <= a + 6 * b <= 2:
                raise ValueError(f"{name} must fall with magnitude, and give 0.01 to 100 Hz at M 6")
        a, b = self.log_epsilon
        if max(a + b * self.one_corner_to_magnitude, a + b * MAGNITUDES[1]) > 1e-9:
            raise ValueError("log_epsilon makes epsilon exceed 1 above one_corner_to_magnitude")


@dataclass(frozen=True, kw_only=True)
class FiniteFault(Model):
    """A distribution is given about its central value, so that moving one moves the other."""

    sigma_ln: Annotated[Sigma, validators.sigma("fitted")]
    #: Two, because they are also R1 and R2 of eq. 5.
    spreading_hinges_km: Annotated[Numbers, rising(15, DISTANCES_KM[1], 2, 2)]

    stress_bars: Annotated[float, number(1, 5000)]
    shear_velocity_km_s_by_depth_km: Annotated[Curve, curve((0, 100), (1, 6))]
    rupture_velocity_ratio: Annotated[float, number(0.3, 1.5)]
    pulsing_percent: Annotated[float, number(1, 100)]
    dip_deg: Annotated[float, number(1, 90)]
    depth_km: Annotated[float, number(0.5, 100)]
    log_length_km: Annotated[Numbers, numbers(-10, 10, 2, 2)]
    log_width_km: Annotated[Numbers, numbers(-10, 10, 2, 2)]
    length_factor: Annotated[float, number(0.05, 3)]
    width_factor: Annotated[float, number(0.05, 3)]
    subfault_km: Annotated[float, number(0.1, 50)]
    duration_at_source_s: Annotated[float, number(0, 20)]
    window_peak_fraction: Annotated[float, number(0.05, 0.6)]
    window_end_ratio: Annotated[float, number(0.01, 0.99)]
    time_step_s: Annotated[float, number(0.0005, 0.02)]

    aleatory: Annotated[bool, validators.flag]
    stress_sd_log10: Annotated[float, number(0, 0.6)]
    kappa_half_range_s: Annotated[float, number(0, 0.3)]
    pulsing_half_range_percent: Annotated[float, number(0, 50)]
    site_half_range_log10: Annotated[float, number(0, 1)]
    spreading_exponent_sds: Annotated[Numbers, numbers(0, 1)]
    dip_sd_deg: Annotated[float, number(0, 90)]
    dip_range_deg: Annotated[Numbers, limits(1, 90)]
    depth_sd_km: Annotated[float, number(0, 100)]
    depth_range_km: Annotated[Numbers, limits(0.5, 100)]
    length_factor_sd: Annotated[float, number(0, 3)]
    length_factor_range: Annotated[Numbers, limits(0.05, 3)]
    width_factor_sd: Annotated[float, number(0, 3)]
    width_factor_range: Annotated[Numbers, limits(0.05, 3)]

    design_magnitudes: Annotated[Numbers, rising(*MAGNITUDES)]
    design_distances_km: Annotated[Numbers, rising(*DISTANCES_KM)]
    design_azimuths_deg: Annotated[Numbers, rising(0, 359.9)]
    trials: Annotated[int, whole(1, 10**9)]
    seed: Annotated[int, whole(0, 2**63 - 1)]

    def _check_together(self) -> None:
        super()._check_together()
        self._one_per_segment("spreading_exponent_sds", "spreading_hinges_km")
        for name in ("log_length_km", "log_width_km"):
            a, b = getattr(self, name)
            if not (0 <= b <= 1 and 0 <= a + 6 * b <= 2):
                raise ValueError(f"{name} must have a slope of 0 to 1, and give 1 to 100 km at M 6")
        if self.periods_s[0] < 4 * self.time_step_s:
            raise ValueError(
                f"periods_s starts at {self.periods_s[0]:g} s, which needs a time_step_s of at "
                f"most {self.periods_s[0] / 4:g}"
            )
        if self.aleatory:
            self._check_distributions()
        elif self.sigma_ln == "fitted":
            raise ValueError('sigma_ln = "fitted" needs aleatory = true, or it is far too small')

    def _check_distributions(self) -> None:
        if self.kappa_half_range_s > self.kappa_s:
            raise ValueError(
                f"kappa_half_range_s ({self.kappa_half_range_s:g}) exceeds kappa_s "
                f"({self.kappa_s:g}), so some records would have a negative kappa"
            )
        if self.pulsing_half_range_percent > min(self.pulsing_percent, 100 - self.pulsing_percent):
            raise ValueError("pulsing_half_range_percent takes pulsing_percent outside 0 to 100")
        for name, (_, bounds) in TRUNCATED.items():
            low, high = getattr(self, bounds)
            if not low <= getattr(self, name) <= high:
                raise ValueError(f"{name} must be within {bounds}, {low:g} to {high:g}")
