"""The inputs behind the published relations, and where each comes from.

An input is published if a source gives it for this relation, and assumed if none does, and it was
taken from elsewhere or picked from a few candidates. None is tuned to the results.
"""

import difflib
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .parameters import Brune, FiniteFault, Model, TwoCorner

DATA = Path(__file__).with_name("data")
RELATION_DATA = Path(__file__).parents[1] / "ena" / "data"


class PresetInput(NamedTuple):
    value: Any
    origin: str


def _from(origin: str, **values: Any) -> dict[str, PresetInput]:
    return {name: PresetInput(value, origin) for name, value in values.items()}


def _read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, comment="#", index_col=0)


def _amplification(table: int, shear_velocity_km_s: float = 3.7) -> list[tuple[float, float]]:
    """Table 3 or 4 of Atkinson and Boore 2006, moved from 3.7 km/s by the root of the impedance."""
    factors = _read(DATA / f"atkinson_boore_2006_table{table}.csv")["factor"]
    return list((factors * math.sqrt(shear_velocity_km_s / 3.7)).round(5).items())


AB97, AB06 = "Atkinson and Boore 1997", "Atkinson and Boore 2006"

#: Hundredths of a decade's first period: close enough to interpolate, and round, as jobs ask.
_DECADE = (*range(100, 200, 10), *range(200, 500, 25), *range(500, 1000, 50))
DENSE_PERIODS_S = (*(T / scale for scale in (10_000, 1000, 100) for T in _DECADE), 10.0)
_EASTERN_PATH = {
    "density_g_cm3": 2.8,
    "spreading_hinges_km": (70, 130),
    "spreading_exponents": (-1, 0, -0.5),
    "q_at_1_hz": 680,
    "q_exponent": 0.36,
    "q_minimum": 0,
}
_POINT_SOURCE = {
    **_from(
        "assumed: Campbell 2003's, as pyrvt gives it; it reproduces the tables", **_EASTERN_PATH
    ),
    **_from(f"assumed: as in eq. 1 of {AB06}", radiation_pattern=0.55, free_surface_factor=2),
    **_from(
        "assumed: a default of this package",
        sa_factor_by_period_s=(),
        periods_s=DENSE_PERIODS_S,
        table_magnitude_range=(3.5, 8.5),
        # The published tables start at 10 km, and the USGS holds that value nearer in.
        table_distance_range_km=(10, 1500),
    ),
}

_FRANKEL = {
    **_POINT_SOURCE,
    **_from(
        f"published: {AB97}",
        stress_bars=150,
        shear_velocity_km_s=3.6,
        duration_hinges_km=(),
        duration_slopes_s_km=(0.05,),
    ),
    **_from(
        "published: Frankel et al. 1996, Table A7",
        partition_factor=0.71,
        source_duration_cycles=1,
        fmax_hz=100,
    ),
    **_from(
        "published: the 2002 USGS maps, in Campbell 2004; PGV's is assumed to be that of 1 s",
        sigma_ln=(("PGA", 0.75), ("PGV", 0.8), (0.5, 0.75), (0.501, 0.8)),
    ),
}
_FRANKEL_BC = {
    **_FRANKEL,
    **_from(f"published: {AB97}", kappa_s=0.01),
    **_from(f"assumed: {AB06}, Table 4, for 3.6 km/s", amplification_by_hz=_amplification(4, 3.6)),
}
_FRANKEL_HARD_ROCK = {
    **_FRANKEL,
    **_from(f"published: {AB97}", kappa_s=0.006),
    **_from(
        "published: Frankel et al. 1996, Table A7",
        amplification_by_hz=(
            *((0.1, 1), (0.4079, 1.074), (0.8524, 1.120), (1.63, 1.154)),
            *((3.56, 1.177), (7.025, 1.187), (13.95, 1.193)),
        ),
    ),
}

_AB95_DURATION = {
    "duration_hinges_km": (10, 70, 130),
    "duration_slopes_s_km": (0, 0.16, -0.03, 0.04),
}
_AB95_SIGMA = _read(RELATION_DATA / "atkinson_boore_1995_sigma.csv")["Mw"]
_AB95 = {
    **_POINT_SOURCE,
    **_from(
        "published: Atkinson 1993, as Boore's SMSIM gives it",
        log_fa_hz=(2.41, -0.533),
        log_fb_hz=(1.43, -0.188),
        log_epsilon=(2.52, -0.637),
        one_corner_to_magnitude=4,
        log_one_corner_hz=(2.678, -0.5),
    ),
    **_from(f"published: {AB97}", shear_velocity_km_s=3.8, source_duration_cycles=0.5),
    **_from(f"published: {AB06}, after eq. 3", **_AB95_DURATION),
    **_from("assumed: it reproduces the tables", partition_factor=0.707),
    **_from(
        "published: Campbell 2004, Table A20; PGA and PGV are assumed to take its end values",
        sigma_ln=(("PGA", _AB95_SIGMA[0.1]), ("PGV", _AB95_SIGMA[1.0]), *_AB95_SIGMA.items()),
    ),
}
_AB95_BC = {
    **_AB95,
    **_from("assumed: it reproduces the tables", kappa_s=0.01, fmax_hz=100),
    **_from(f"assumed: {AB06}, Table 4, for 3.8 km/s", amplification_by_hz=_amplification(4, 3.8)),
}
_AB95_HARD_ROCK = {
    **_AB95,
    **_from(f"published: {AB97}", kappa_s=0, fmax_hz=50),
    **_from("assumed: it reproduces the tables", amplification_by_hz=((1, 1),)),
}

_CAMPBELL = "published: Campbell 2003, as pyrvt 0.8.1 gives it"
_CAMPBELL_BOTH = {
    **_POINT_SOURCE,
    **_from(
        _CAMPBELL,
        radiation_pattern=0.55,
        free_surface_factor=2,
        partition_factor=0.707,
        source_duration_cycles=1,
        fmax_hz=math.inf,
    ),
    **_from(
        "assumed: that of the Frankel presets. An adjusted relation keeps its own",
        sigma_ln=_FRANKEL["sigma_ln"].value,
    ),
}
_CAMPBELL_EAST = {
    **_CAMPBELL_BOTH,
    **_from(
        _CAMPBELL,
        **_EASTERN_PATH,
        **_AB95_DURATION,
        shear_velocity_km_s=3.6,
        kappa_s=0.006,
        amplification_by_hz=(
            *((0.01, 1.00), (0.1, 1.02), (0.2, 1.03), (0.3, 1.05), (0.5, 1.07), (0.9, 1.09)),
            *((1.25, 1.11), (1.8, 1.12), (3, 1.13), (5.3, 1.14), (8, 1.15)),
        ),
    ),
    **_from("assumed: that of Frankel et al. 1996", stress_bars=150),
}
_CAMPBELL_WEST = {
    **_CAMPBELL_BOTH,
    **_from(
        _CAMPBELL,
        density_g_cm3=2.8,
        shear_velocity_km_s=3.5,
        stress_bars=100,
        spreading_hinges_km=(40,),
        spreading_exponents=(-1, -0.5),
        q_at_1_hz=180,
        q_exponent=0.45,
        q_minimum=0,
        duration_hinges_km=(),
        duration_slopes_s_km=(0.05,),
        kappa_s=0.04,
        amplification_by_hz=(
            *((0.01, 1.00), (0.09, 1.10), (0.16, 1.18), (0.51, 1.42), (0.84, 1.58), (1.25, 1.74)),
            *((2.26, 2.06), (3.17, 2.25), (6.05, 2.58), (16.6, 3.13), (61.2, 4.00), (100, 4.40)),
        ),
    ),
}

_TABLE2 = _read(DATA / "atkinson_boore_2006_table2.csv")
_SD = _TABLE2["sd"]
_RANGE = {name: (row["min"], row["max"]) for name, row in _TABLE2.iterrows()}
_HALF_RANGE = ((_TABLE2["max"] - _TABLE2["min"]) / 2).round(9)
#: The inputs that mean nothing with `aleatory = false`.
_SPREADS = _from(
    f"published: {AB06}, Table 2",
    stress_sd_log10=_SD["log_stress"],
    kappa_half_range_s=_HALF_RANGE["kappa"],
    pulsing_half_range_percent=_HALF_RANGE["pulsing"],
    site_half_range_log10=_HALF_RANGE["log_site"],
    spreading_exponent_sds=(_SD["b1"], _SD["b2"], 0),
    dip_sd_deg=_SD["dip"],
    dip_range_deg=_RANGE["dip"],
    depth_sd_km=_SD["depth"],
    depth_range_km=_RANGE["depth"],
    length_factor_sd=_SD["length_factor"],
    length_factor_range=_RANGE["length_factor"],
    width_factor_sd=_SD["width_factor"],
    width_factor_range=_RANGE["width_factor"],
)
_TABLE6 = _read(RELATION_DATA / "atkinson_boore_2006_table6.csv")
_AB06_HARD_ROCK = {
    **_from(
        f"published: {AB06}, Table 1",
        density_g_cm3=2.8,
        rupture_velocity_ratio=0.8,
        stress_bars=140,
        pulsing_percent=50,
        kappa_s=0.005,
        spreading_hinges_km=(70, 140),
        spreading_exponents=(-1.3, 0.2, -0.5),
        **_AB95_DURATION,
        q_at_1_hz=893,
        q_exponent=0.32,
        q_minimum=1000,
        dip_deg=50,
    ),
    **_SPREADS,
    **_from(
        f"published: {AB06}, Table 2",
        aleatory=True,
        depth_km=_TABLE2["mean"]["depth"],
        length_factor=_TABLE2["mean"]["length_factor"],
        width_factor=_TABLE2["mean"]["width_factor"],
    ),
    **_from(f"published: {AB06}, Table 3", amplification_by_hz=_amplification(3)),
    **_from(
        f"published: {AB06}, Table 6",
        periods_s=sorted(map(float, _TABLE6.index.drop(["PGA", "PGV"]))),
        sigma_ln=0.30 * math.log(10),
    ),
    **_from(
        f"published: {AB06}, in the text",
        radiation_pattern=0.55,
        free_surface_factor=2,
        partition_factor=0.71,
        fmax_hz=math.inf,
        shear_velocity_km_s_by_depth_km=((5, 3.1), (13, 3.7), (14.5, 3.8)),
        duration_at_source_s=1,
        design_magnitudes=[3.5 + 0.5 * i for i in range(10)],
        design_distances_km=(
            *(1, 2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 100, 120, 150),
            *(200, 250, 300, 400, 500, 600, 700, 800, 1000),
        ),
        design_azimuths_deg=list(range(0, 360, 45)),
        trials=20,
    ),
    **_from(
        "assumed: the form of Wells and Coppersmith 1994 for all mechanisms",
        log_length_km=(-2.44, 0.59),
        log_width_km=(-1.01, 0.32),
    ),
    **_from("assumed: as in Boore's EXSIM_DMB", window_peak_fraction=0.2, window_end_ratio=0.2),
    **_from("assumed: the paper gives none", subfault_km=2, time_step_s=0.005),
    **_from(
        "assumed: a default of this package",
        seed=1,
        table_magnitude_range=(3.5, 8.5),
        table_distance_range_km=(1, 1500),
    ),
}
_AB06_BC = {
    **_AB06_HARD_ROCK,
    **_from(f"published: {AB06}, Table 4", amplification_by_hz=_amplification(4)),
    **_from(f"published: {AB06}, in the text", kappa_s=0.02, kappa_half_range_s=0.01),
    **_from(f"published: {AB06}, Table 9", sigma_ln=0.30 * math.log(10)),
}

PRESETS: dict[str, tuple[type[Model], dict[str, PresetInput]]] = {
    "frankel1996_bc": (Brune, _FRANKEL_BC),
    "frankel1996_hard_rock": (Brune, _FRANKEL_HARD_ROCK),
    "ab1995_bc": (TwoCorner, _AB95_BC),
    "ab1995_hard_rock": (TwoCorner, _AB95_HARD_ROCK),
    "ab2006_hard_rock": (FiniteFault, _AB06_HARD_ROCK),
    "ab2006_bc": (FiniteFault, _AB06_BC),
    "campbell2003_east": (Brune, _CAMPBELL_EAST),
    "campbell2003_west": (Brune, _CAMPBELL_WEST),
}


def tectonic_region(model: Model) -> str:
    """As the engine names it."""
    return "Active Shallow Crust" if model.preset == "campbell2003_west" else "Stable Shallow Crust"


def _refuse(key: str, name: str) -> ValueError:
    known = PRESETS[name][1]
    like = [k for k in known if k.startswith(key.lower())] or difflib.get_close_matches(
        key.lower(), known, n=2, cutoff=0.7
    )
    others = [other for other, (_, inputs) in PRESETS.items() if key in inputs]
    problem = (
        f"{key} is not an input of {name}, only of {', '.join(others)}"
        if others
        else f"unknown key {key!r}"
    )
    return ValueError(problem + (f". Did you mean {' or '.join(like[:3])}?" if like else ""))


def build(name: str, inputs: Mapping[str, Any]) -> Any:
    """`preset`, without its warnings."""
    if not isinstance(name, str) or name not in PRESETS:
        raise ValueError(f"preset must be one of {', '.join(PRESETS)}, not {name!r}")
    cls, defaults = PRESETS[name]
    for key in inputs:
        if key not in defaults:
            raise _refuse(key, name)
    model = cls(preset=name, **{key: each.value for key, each in defaults.items()} | dict(inputs))
    if isinstance(model, FiniteFault) and not model.aleatory:
        for key in _SPREADS:
            if getattr(model, key) != defaults[key].value:
                raise ValueError(f"{key} means nothing with aleatory = false")
    return model


@cache
def unchanged(name: str) -> Model:
    return build(name, {})


def origins(model: Model) -> dict[str, str]:
    """Where each input comes from: `published: ...`, `assumed: ...` or `given`."""
    defaults, plain = PRESETS[model.preset][1], unchanged(model.preset)
    return {
        key: defaults[key].origin if value == getattr(plain, key) else "given"
        for key, value in model._inputs().items()
    }
