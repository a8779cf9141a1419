"""Steps that the transcriptions for eastern North America share.

The shared options, default first, in the order that east_motion applies them:

- magnitude: "Mw", or "mLg" with conversion "ab87" or "j96". The converted Mw is used everywhere.
- spectrum: "published", or "extended" for PGV and 0.01 to 10 s.
- site: "hard_rock", "bc" for the USGS factors to the NEHRP B/C boundary (PGA and 0.1-2 s), or
  "vs30" to follow the site's velocity.
- cap: False, or True to limit the median to 1.5 g for PGA and 3 g for periods up to 0.5 s.
- component: "average", or "larger" for 1.15 times the median, after any cap.
- sigma: "authors", or "usgs2002" for the uniform values of the 2002 USGS maps.

Between tabulated periods, each coefficient is interpolated linearly in log period, each table on
its own periods, before the equations are evaluated. For an amplitude factor, its logarithm is.
"""

import math

from .east_common_figures import Table

# The values of each shared option, default first.
SHARED_CHOICES: dict[str, tuple] = {
    "magnitude": ("Mw", "mLg"),
    "conversion": ("ab87", "j96"),
    "spectrum": ("published", "extended"),
    "site": ("hard_rock", "bc", "vs30"),
    "sigma": ("authors", "usgs2002"),
    "cap": (False, True),
    "component": ("average", "larger"),
}

# The end of each eastern ORIGIN.
OWN_RULES = (
    " Where an option is this package's own method, the tables check its arithmetic, and not its"
    " accuracy or the simulated values that it uses."
)


def complete(options: dict, choices: dict[str, tuple]) -> dict:
    """The options, checked and completed with their defaults."""
    for name, value in options.items():
        if name not in choices or value not in choices[name]:
            raise ValueError(f"Unknown option {name}={value!r}")
    settings = {name: options.get(name, values[0]) for name, values in choices.items()}
    if "conversion" in options and settings["magnitude"] != "mLg":
        raise ValueError("A conversion needs magnitude='mLg'")
    return settings


# Interpolation


def periods(table: dict) -> list[float]:
    """A table's periods, shortest first."""
    return sorted(key for key in table if not isinstance(key, str))


def locate(knots: tuple[float, ...] | list[float], x: float) -> tuple[int, float]:
    """The interval that holds x, or else the nearest, and how far along it x lies."""
    low, high = 0, len(knots) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if x < knots[middle] else (middle, high)
    return low, (x - knots[low]) / (knots[high] - knots[low])


# What is already worked out, by a table's id and a measure. Every table is a module's constant.
_WEIGHTS: dict[tuple, list[tuple[float | str, float]]] = {}
_ROWS: dict[tuple, tuple[float, ...]] = {}


def period_weights(table: dict, imt: float | str) -> list[tuple[float | str, float]]:
    """The keys that a measure is interpolated from, each with its weight in log period."""
    if imt in table:
        return [(imt, 1.0)]
    if (id(table), imt) not in _WEIGHTS:
        tabulated = periods(table)
        if isinstance(imt, str) or not tabulated[0] < imt < tabulated[-1]:
            raise ValueError(f"A table that these options need does not cover {imt!r}")
        i, weight = locate([math.log(period) for period in tabulated], math.log(imt))
        _WEIGHTS[id(table), imt] = [(tabulated[i], 1.0 - weight), (tabulated[i + 1], weight)]
    return _WEIGHTS[id(table), imt]


def coefficients(table: Table, imt: float | str) -> tuple[float, ...]:
    """A table's row for a measure, linear in log period between the printed rows."""
    if (id(table), imt) not in _ROWS:
        weights = period_weights(table, imt)
        columns = range(len(table[weights[0][0]]))
        row = tuple(sum(weight * table[key][i] for key, weight in weights) for i in columns)
        _ROWS[id(table), imt] = row
    return _ROWS[id(table), imt]


# Magnitude


def convert_mlg(mlg: float, conversion: str) -> float:
    """Mw from mLg."""
    if conversion == "ab87":
        return 2.715 - 0.277 * mlg + 0.127 * mlg**2  # Atkinson and Boore (1987)
    return 1.14 + 0.24 * mlg + 0.0933 * mlg**2  # Johnston (1996)


# Cases

# The options of the 2002 USGS maps.
USGS_2002 = {"site": "bc", "sigma": "usgs2002", "cap": True}

# Every period of the B/C factors, and one just past the step in the cap and the USGS sigma.
BC_IMTS = ["pga", 0.1, 0.2, 0.3, 0.5, 0.51, 1.0, 2.0]


def pairs(mags: tuple[float, ...], distances: tuple[float, ...]) -> list[tuple[float, ...]]:
    """Every magnitude with every distance."""
    return [(mag, distance) for mag in mags for distance in distances]


def case(
    name: str,
    gsim: str,
    options: dict,
    keys: tuple[str, ...],
    points: list[tuple[float, ...]],
    imts: list,
) -> dict:
    """An entry of CASES. Each point is a magnitude, then a value for each of the keys."""
    rows = [dict(zip(("rup_mag", *keys), point, strict=True)) for point in sorted(set(points))]
    return {"name": name, "gsim": gsim, "options": options, "rows": rows, "imts": imts}


def mlg(conversion: str) -> dict:
    """The options that read rup_mag as mLg. They name the conversion even if it is the default."""
    return {"magnitude": "mLg", "conversion": conversion}


def on(points: list[tuple[float, ...]], *values: float) -> list[tuple[float, ...]]:
    """Every point with every value of one more input."""
    return [(*point, value) for point in points for value in values]


# Below the simulated columns and between them, inside the grids and beyond their last distance.
SMALL_POINTS = pairs((4.0, 4.45, 4.7, 4.9), (5.0, 85.0, 1500.0))

EXTENDED = {"spectrum": "extended"}
MLG_USGS_SIGMA = {**mlg("j96"), "sigma": "usgs2002"}
# Each of the donors' periods is drawn on, and each relation's ends have a period on both sides.
EXTENDED_IMTS = ["pga", "pgv", 0.01, 0.014, 0.022, 0.029, 0.035, 0.06, 0.09, 0.11, 0.5, 0.51]
EXTENDED_IMTS += [1.9, 2.2, 3.5, 4.5, 6.0, 10.0]
# The donors span Mw 4.4 to 8.4 and 10 to 1000 km.
DONOR_POINTS = [*pairs((4.2, 6.3, 8.6), (4.0, 75.0, 1200.0)), (4.6, 12.0), (8.3, 900.0)]


def vs30_cases(prefix: str, gsim: str, options: dict, key: str, hard_rock: float) -> list[dict]:
    """The vs30 rule, which reaches hard rock at that velocity, as published and extended."""
    keys = (key, "site_vs30")
    # The soil term has hinges at 180, 300 and 760 m/s, and at a B/C PGA of 60 cm/s^2.
    velocities = (150.0, 180.0, 185.0, 295.0, 305.0, 750.0, 760.0, 770.0, 1200.0)
    sweep = on([(6.5, 15.0), (5.2, 150.0)], *velocities, hard_rock - 20.0, hard_rock, 2800.0)
    strong = on([(8.0, 2.0), (6.0, 40.0)], 250.0, 700.0, 760.0, 1200.0, hard_rock, 2800.0)
    capped = {**options, "cap": True, "component": "larger"}
    extended = {**options, **EXTENDED, "cap": True}
    name = prefix + options["site"]
    return [
        case(name, gsim, options, keys, sweep, ["pga", 0.1, 0.14, 0.4, 1.25, 2.0]),
        case(name + "_cap_larger", gsim, capped, keys, strong, BC_IMTS),
        case(name + "_extended_cap", gsim, extended, keys, strong, EXTENDED_IMTS),
    ]


def extended_cases(prefix: str, gsim: str, key: str, in_mlg: dict) -> list[dict]:
    """The extended spectrum on each fixed site, then with the cap and options that read mLg."""
    strong = pairs((5.5, 7.0, 8.0), (2.0, 30.0))
    cases = []
    for site in ("hard_rock", "bc"):
        name, options = f"{prefix}{site}_extended", {"site": site, **EXTENDED}
        capped = {**options, "cap": True, **in_mlg}
        cases.append(case(name, gsim, options, (key,), DONOR_POINTS, EXTENDED_IMTS))
        cases.append(case(name + "_mlg_cap", gsim, capped, (key,), strong, EXTENDED_IMTS))
    return cases


def share_cases(gsim: str, key: str, imts: list) -> list[dict]:
    """The SHARE factors, on both sides of each limit of the rake, as published and extended."""
    keys, share = (key, "rup_rake"), {"site": "share"}
    rakes = (-180.0, -120.0, -119.9, -60.0, -59.9, 30.0, 30.1, 150.0, 150.1)
    strong = on([(5.5, 120.0), (8.6, 0.0)], -90.0, 0.0, 90.0)
    extended = {**share, **EXTENDED, "cap": True}
    return [
        case("share", gsim, share, keys, on([(6.5, 20.0)], *rakes) + strong, imts),
        case("share_extended_cap", gsim, extended, keys, strong, EXTENDED_IMTS),
    ]


def every_option(
    gsim: str, key: str, sweep: list, converted: list, every: list, some: list
) -> list[dict]:
    """The cases of a relation that has the shared options and no others.

    `sweep` and `converted` are its points in Mw and in mLg, and `every` and `some` its measures.
    """
    strong = pairs((5.0, 6.5, 7.5, 8.2), (0.0, 5.0, 15.0, 150.0))
    on_bc = ["pga", 0.1, 0.14, 0.4, 1.4, 2.0]
    variants: list[tuple[str, dict, list, list]] = [
        ("default", {}, sweep, every),
        ("mlg_ab87", mlg("ab87"), converted, some),
        ("mlg_j96", mlg("j96"), converted, some),
        ("bc", {"site": "bc"}, strong, on_bc),
        ("bc_cap_usgs_sigma", USGS_2002, strong, BC_IMTS),
        ("cap_larger", {"cap": True, "component": "larger"}, strong, some),
    ]
    return [
        *(
            case(name, gsim, options, (key,), points, imts)
            for name, options, points, imts in variants
        ),
        *vs30_cases("", gsim, {"site": "vs30"}, key, 2000.0),
        *extended_cases("", gsim, key, MLG_USGS_SIGMA),
    ]
