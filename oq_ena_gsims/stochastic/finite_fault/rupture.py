"""One trial's earthquake: its draws from Table 2 of Atkinson and Boore 2006, and its geometry.

x is along the strike, y is horizontal in the direction of the dip, and z is down, all in km. The
origin is at the surface, above the middle of the fault's top edge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...simulation_inputs.parameters import FiniteFault
from ..imts import Array


@dataclass(frozen=True)
class Rupture:
    magnitude: float
    length: float
    width: float
    dip_deg: float
    top: float
    beta: float
    stress_bars: float
    pulsing_percent: float
    # The path and the site vary from trial to trial too.
    spreading_exponents: tuple[float, ...]
    kappa: float
    site_factor: float


def dimensions(model: FiniteFault, M: float) -> tuple[float, float]:
    """Length and width before the model's factors."""
    length, width = (10 ** (a + b * M) for a, b in (model.log_length_km, model.log_width_km))
    return length, width


def subfault_counts(model: FiniteFault, length: float, width: float) -> tuple[int, int]:
    """nl and nw of eq. 2."""
    return max(1, round(length / model.subfault_km)), max(1, round(width / model.subfault_km))


def normal_quantile(quantile: float, mean: float, sd: float, limits: Sequence[float]) -> float:
    """Of a normal distribution that is truncated at `limits`."""
    if not sd:
        return mean
    low, high = (ndtr((limit - mean) / sd) for limit in limits)
    return mean + sd * float(ndtri(low + quantile * (high - low)))


def draw_rupture(model: FiniteFault, M: float, rng: np.random.Generator) -> Rupture:
    """Each input takes one number from `rng`, so changing one leaves the others' draws alone."""

    def uniform(centre: float, half_range: float) -> float:
        return centre + model.aleatory * half_range * rng.uniform(-1, 1)

    def normal(mean: float, sd: float, limits: Sequence[float] = (-math.inf, math.inf)) -> float:
        return normal_quantile(rng.random(), mean, model.aleatory * sd, limits)

    length, width = dimensions(model, M)
    length *= normal(model.length_factor, model.length_factor_sd, model.length_factor_range)
    width *= normal(model.width_factor, model.width_factor_sd, model.width_factor_range)
    dip = normal(model.dip_deg, model.dip_sd_deg, model.dip_range_deg)
    depth = normal(model.depth_km, model.depth_sd_km, model.depth_range_km)
    depths, velocities = np.transpose(model.shear_velocity_km_s_by_depth_km)
    return Rupture(
        magnitude=M,
        length=length,
        width=width,
        dip_deg=dip,
        # The depth is that of the fault's middle, unless that would lift it out of the ground.
        top=max(0, depth - width * math.sin(math.radians(dip)) / 2),
        beta=float(np.interp(depth, depths, velocities)),
        stress_bars=model.stress_bars * 10 ** normal(0, model.stress_sd_log10),
        pulsing_percent=uniform(model.pulsing_percent, model.pulsing_half_range_percent),
        spreading_exponents=tuple(
            map(normal, model.spreading_exponents, model.spreading_exponent_sds)
        ),
        kappa=uniform(model.kappa_s, model.kappa_half_range_s),
        site_factor=10 ** uniform(0, model.site_half_range_log10),
    )


def site_position(rupture: Rupture, distance_km: float, azimuth_deg: float) -> Array:
    """A site at the surface: along the strike, down the dip, and out of the fault's plane.

    The first two are measured from the middle of the top edge. An azimuth of 0 is along the
    strike, and 90 is over the hanging wall.
    """
    azimuth, dip = math.radians(azimuth_deg), math.radians(rupture.dip_deg)
    x, y, z = distance_km * math.cos(azimuth), distance_km * math.sin(azimuth), -rupture.top
    sin, cos = math.sin(dip), math.cos(dip)
    return np.array([x, y * cos + z * sin, y * sin - z * cos])


def closest_distance(rupture: Rupture, site: Array) -> float:
    """R_cd of eq. 5."""
    along, down, out = site
    return math.hypot(
        max(abs(along) - rupture.length / 2, 0), max(-down, down - rupture.width, 0), out
    )
