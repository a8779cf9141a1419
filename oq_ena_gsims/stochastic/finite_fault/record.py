"""Acceleration records from a finite fault, by the 2005 EXSIM that Atkinson and Boore 2006 ran.

Equation numbers are theirs. What they do not print is as Boore 2009 describes that program.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...simulation_inputs import validators
from ...simulation_inputs.parameters import DISTANCES_KM, MAGNITUDES, FiniteFault, Model
from .. import fourier_spectrum
from ..imts import Array, G
from .rupture import Rupture, closest_distance, draw_rupture, site_position, subfault_counts

#: The filters have zero phase, so they spread each arrival both ways. This is the least room left.
PADDING_S = 5.0
#: Subfaults are transformed in batches of about this many samples, which stay in the cache.
BATCH_SAMPLES = 2**18
MOST_SUBFAULTS = 200_000


@dataclass(frozen=True)
class Record:
    """One simulated horizontal accelerogram, from `simulate_record`.

    :param acceleration_g: the samples, in g
    :param time_step_s: the time between samples, in seconds
    :param rrup_km: the closest distance from the site to the rupture, in km
    """

    acceleration_g: Array
    time_step_s: float
    rrup_km: float


@dataclass(frozen=True)
class Subfaults:
    """A value for each subfault."""

    distance: Array
    #: M0 times the scaling H.
    strength: Array
    corner: Array
    delay: Array
    duration: Array


def corner_frequency(rupture: Rupture, moment: Any) -> Any:
    """f0 of eq. 1."""
    return 4.9e6 * rupture.beta * np.cbrt(rupture.stress_bars / moment)


def active_subfaults(ring: NDArray[np.int_], nl: int, pulsing_percent: float) -> NDArray[np.int_]:
    """How many subfaults are slipping as each one starts.

    `ring` numbers the square rings around the hypocentre. A subfault's own ring is slipping, with
    as many before it as the pulsing percentage allows; the earlier ones have healed.
    """
    pulse = max(1, math.floor(nl * pulsing_percent / 200))
    before = np.concatenate([[0], np.cumsum(np.bincount(ring))])
    return before[ring + 1] - before[np.maximum(ring + 1 - pulse, 0)]


def energy_scaling(corner: Array, F0: float, kappa: float, nyquist: float) -> Array:
    """H, which makes the subfaults together radiate the energy of one source with corner F0.

    The energy is that of the velocity spectrum, as in the 2005 program. Boore's revision uses
    acceleration, and needs a stress near 250 bars to give the same motions.
    """
    f = np.geomspace(min(F0, nyquist) / 100, nyquist, 200)
    each, index = np.unique(np.append(corner, F0), return_inverse=True)
    velocity = f * np.exp(-math.pi * kappa * f) * fourier_spectrum.omega_squared(f, each[:, None])
    per_log_f = velocity**2 * f
    energy = (per_log_f[:, 1:] + per_log_f[:, :-1]).sum(axis=1)[index]
    return np.sqrt(len(corner) * energy[-1] / energy[:-1])


def divide(
    model: FiniteFault, rupture: Rupture, site: Array, rng: np.random.Generator
) -> Subfaults:
    """Cut a rupture into subfaults, with a random hypocentre and random slip."""
    nl, nw = subfault_counts(model, rupture.length, rupture.width)
    N, dl, dw = nl * nw, rupture.length / nl, rupture.width / nw
    if N > MOST_SUBFAULTS:
        raise ValueError(
            f"a fault of M {rupture.magnitude:g} has {N:,} subfaults, and the limit is "
            f"{MOST_SUBFAULTS:,}: raise subfault_km"
        )
    i, j = np.divmod(np.arange(N), nw)
    i0, j0 = divmod(int(rng.integers(N)), nw)
    along, down = (i + 0.5) * dl - rupture.length / 2, (j + 0.5) * dw
    R = np.sqrt((along - site[0]) ** 2 + (down - site[1]) ** 2 + site[2] ** 2)

    M0 = fourier_spectrum.seismic_moment(rupture.magnitude)
    slip = 1 - rng.random(N)
    ring = np.maximum(abs(i - i0), abs(j - j0))
    # The dynamic corner frequency is that of all the area that is slipping.
    f0 = corner_frequency(rupture, M0 * active_subfaults(ring, nl, rupture.pulsing_percent) / N)
    H = energy_scaling(f0, corner_frequency(rupture, M0), rupture.kappa, 0.5 / model.time_step_s)

    velocity = model.rupture_velocity_ratio * rupture.beta
    rise_time = math.sqrt(dl * dw / math.pi) / velocity
    rupture_time = np.hypot((i - i0) * dl, (j - j0) * dw) / velocity
    return Subfaults(
        distance=R,
        strength=M0 * slip / slip.sum() * H,
        corner=f0,
        delay=rupture_time + R / rupture.beta + rng.uniform(0, rise_time, N),
        duration=rise_time
        + model.duration_at_source_s
        + fourier_spectrum.path_duration(model, R),  # eq. 3
    )


def window(model: FiniteFault, t: Any) -> Any:
    """Saragoni and Hart's envelope, with a peak of 1. `t` is the fraction of the duration."""
    epsilon, eta = model.window_peak_fraction, model.window_end_ratio
    b = -epsilon * math.log(eta) / (1 + epsilon * (math.log(epsilon) - 1))
    x = t / epsilon
    return np.exp(b * (np.log(x) + 1 - x)) * (t <= 1)


def acceleration(
    model: FiniteFault, rupture: Rupture, sub: Subfaults, rng: np.random.Generator
) -> Array:
    """Eq. 2, in cm/s².

    Each subfault's windowed noise is put at its delay and shaped by eq. 1. The sum is taken over
    their spectra, which needs only one inverse transform. Single precision halves the time, and
    its error is far below the scatter between records.
    """
    dt = model.time_step_s
    padding = math.ceil(max(PADDING_S, 0.5 / sub.corner.min()) / dt)
    starts = padding + np.rint((sub.delay - sub.delay.min()) / dt).astype(int)
    samples = np.maximum(sub.duration / dt, 2).astype(np.float32)
    longest = math.ceil(samples.max())
    n = fft.next_fast_len(int(starts.max()) + longest + padding, real=True)
    f = fft.rfftfreq(n, dt)[1:]

    # What differs between subfaults is taken relative to the rest, to keep within float32's range.
    per_km, nearest = fourier_spectrum.anelastic_per_km(model, f, rupture.beta), sub.distance.min()
    gain = sub.strength * fourier_spectrum.geometric_spreading(
        sub.distance, model.spreading_hinges_km, rupture.spreading_exponents
    )
    common = (
        fourier_spectrum.source_constant(model, rupture.beta)
        * gain.max()
        * (2 * math.pi * f) ** 2
        * np.exp(-per_km * nearest)
        * fourier_spectrum.site_term(model, f, rupture.kappa)
        * rupture.site_factor
    )
    f32, decay, time = (x.astype(np.float32) for x in (f, -per_km, np.arange(longest) + 0.5))
    weight, farther, corner = (
        x.astype(np.float32)[:, None]
        for x in (gain / gain.max(), sub.distance - nearest, sub.corner)
    )

    total = np.zeros(len(f), complex)
    step = max(8, BATCH_SAMPLES // n // 8 * 8)  # the transform works on several rows at once
    for first in range(0, len(starts), step):
        rows = slice(first, first + step)
        noise = window(model, time / samples[rows, None])
        noise *= rng.standard_normal(noise.shape, np.float32)
        # By Parseval's theorem, a unit sum of squares is a spectrum of unit mean square.
        noise *= weight[rows] / np.sqrt(np.square(noise).sum(axis=1, keepdims=True))
        delayed = np.zeros((len(noise), n), np.float32)
        for row, start, values in zip(delayed, starts[rows], noise, strict=True):
            row[start : start + longest] = values
        shape = np.exp(farther[rows] * decay)
        shape *= fourier_spectrum.omega_squared(f32, corner[rows])
        spectra = fft.rfft(delayed)[:, 1:]
        spectra *= shape
        total += spectra.sum(axis=0)
    return fft.irfft(np.concatenate([[0], total * common]), n) / dt


def record_at(
    model: FiniteFault, rupture: Rupture, site: Array, rng: np.random.Generator
) -> Record:
    cgs = acceleration(model, rupture, divide(model, rupture, site, rng), rng)
    return Record(cgs / G, model.time_step_s, closest_distance(rupture, site))


def generator(
    seed: int, M: float, distance: float, azimuth: float, trial: int
) -> np.random.Generator:
    """A stream for one record, which therefore depends on no other record, worker or design."""
    bits = np.array([M, distance, azimuth + 0.0], "<f8").view("<u4").tolist()
    return np.random.Generator(
        np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(*bits, trial)))
    )


def finite_fault(model: Model) -> FiniteFault:
    if not isinstance(model, FiniteFault):
        raise ValueError(f"{model.preset} is not a finite-fault model")
    return model


def simulate_record(
    model: Model, magnitude: float, distance_km: float, azimuth_deg: float, trial: int = 0
) -> Record:
    """Simulate one accelerogram from a finite fault.

    The same arguments and the same `seed` in the model always give the same record.

    :param model: a finite-fault simulation model, from `preset` or `read_model`
    :param magnitude: moment magnitude
    :param distance_km: from the site to the point above the middle of the fault's top edge, in km
    :param azimuth_deg: of the site, in degrees: 0 is along the strike, and 90 is over the hanging
        wall
    :param trial: a whole number that selects another random earthquake and record
    :returns: the `Record`

    >>> from oq_ena_gsims.stochastic import preset
    >>> record = simulate_record(preset("ab2006_hard_rock"), 5.0, 50, 90)
    >>> 45 < record.rrup_km < 60
    True
    """
    model = finite_fault(model)
    M = validators.named("magnitude", validators.number(*MAGNITUDES), magnitude)
    distance = validators.named("distance_km", validators.number(*DISTANCES_KM), distance_km)
    azimuth = validators.named("azimuth_deg", validators.number(0, 360), azimuth_deg)
    trial = validators.named("trial", validators.whole(0, 10**9), trial)
    rng = generator(model.seed, M, distance, azimuth, trial)
    rupture = draw_rupture(model, M, rng)
    return record_at(model, rupture, site_position(rupture, distance, azimuth), rng)
