"""Steps that the model-written transcriptions for eastern North America share.

The shared options, default first, in the order that they apply:

- magnitude: "Mw", or "mLg" with conversion "ab87" or "j96". The converted Mw is used everywhere.
- site: "hard_rock", or "bc" for the USGS factors to the NEHRP B/C boundary (PGA and 0.1-2 s).
- cap: False, or True to limit the median to 1.5 g for PGA and 3 g for periods up to 0.5 s.
- component: "average", or "larger" for 1.15 times the median, after any cap.
- sigma: "authors", or "usgs2002" for the uniform values of the 2002 USGS maps (not for PGV).

Between tabulated periods, each coefficient is interpolated linearly in log period, each table on
its own periods, before the equations are evaluated. For an amplitude factor, its logarithm is.
"""

import math

from .east_common_figures import BC_FACTORS, Grid, Table

# The values of each shared option, default first.
SHARED_CHOICES: dict[str, tuple] = {
    "magnitude": ("Mw", "mLg"),
    "conversion": ("ab87", "j96"),
    "site": ("hard_rock", "bc"),
    "sigma": ("authors", "usgs2002"),
    "cap": (False, True),
    "component": ("average", "larger"),
}

LN_BC_FACTORS: Table = {imt: (math.log(factor),) for imt, (factor,) in BC_FACTORS.items()}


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


def _period_weights(table: dict, imt: float | str) -> list[tuple[float | str, float]]:
    """The keys that a measure is interpolated from, each with its weight in log period."""
    if imt in table:
        return [(imt, 1.0)]
    if not isinstance(imt, str):
        tabulated = periods(table)
        for i in range(len(tabulated) - 1):
            short, long = tabulated[i], tabulated[i + 1]
            if short < imt < long:
                weight = math.log(imt / short) / math.log(long / short)
                return [(short, 1.0 - weight), (long, weight)]
    raise ValueError(f"A table that these options need does not cover {imt!r}")


def coefficients(table: Table, imt: float | str) -> tuple[float, ...]:
    """A table's row for a measure, linear in log period between the printed rows."""
    weights = _period_weights(table, imt)
    columns = range(len(table[weights[0][0]]))
    return tuple(sum(weight * table[key][i] for key, weight in weights) for i in columns)


def _linear(x: float, knots: tuple[float, ...], values: list[float] | tuple[float, ...]) -> float:
    """Linear between the knots, which must span x."""
    for i in range(len(knots) - 1):
        if knots[i] <= x <= knots[i + 1]:
            weight = (x - knots[i]) / (knots[i + 1] - knots[i])
            return (1.0 - weight) * values[i] + weight * values[i + 1]
    raise ValueError(f"{x} is outside {knots[0]} to {knots[-1]}")


# Relations given as tables of amplitude


def _least_squares_slope(xs: tuple[float, ...], ys: tuple[float, ...]) -> float:
    """The slope of the straight line that best fits ys against xs."""
    x_mean, y_mean = sum(xs) / len(xs), sum(ys) / len(ys)
    covariance = sum((x - x_mean) * (y - y_mean) for x, y in zip(xs, ys, strict=True))
    return covariance / sum((x - x_mean) ** 2 for x in xs)


def _edge_slopes(axis: tuple[float, ...], lines: Grid, upper: bool) -> list[float]:
    """Each line's slope through the 4 outermost points of the axis, averaged with its neighbours'.

    A line is a row or column of a grid, with one value for each point of the axis.
    """
    edge = slice(-4, None) if upper else slice(0, 4)
    slopes = [_least_squares_slope(axis[edge], line[edge]) for line in lines]
    groups = [slopes[max(i - 1, 0) : i + 2] for i in range(len(slopes))]
    return [sum(group) / len(group) for group in groups]


def _grid_value(
    grid: Grid, mags: tuple[float, ...], xs: tuple[float, ...], mag: float, x: float
) -> float:
    """log10 Y at a magnitude and x = log10 r.

    Inside the grid it is bilinear (Campbell 2004, sections A3.1 and A3.3). Outside, where the
    papers give no rule, it continues from the nearest point of the grid with the edge's slopes.
    """
    mag_c = min(max(mag, mags[0]), mags[-1])
    x_c = min(max(x, xs[0]), xs[-1])
    value = _linear(x_c, xs, [_linear(mag_c, mags, row) for row in grid])
    if mag != mag_c:
        value += (mag - mag_c) * _linear(x_c, xs, _edge_slopes(mags, grid, mag > mag_c))
    if x != x_c:
        columns = tuple(zip(*grid, strict=True))
        value += (x - x_c) * _linear(mag_c, mags, _edge_slopes(xs, columns, x > x_c))
    return value


def look_up(
    grids: dict[float | str, Grid],
    mags: tuple[float, ...],
    log_distances: tuple[float, ...],
    mag: float,
    distance: float,
    imt: float | str,
) -> float:
    """Y in the unit of the grids, with log Y linear in log period between them."""
    x = math.log10(distance)
    log_y = 0.0
    for key, weight in _period_weights(grids, imt):
        log_y += weight * _grid_value(grids[key], mags, log_distances, mag, x)
    return 10.0**log_y


def point_source_distance(settings: dict, row: dict) -> float:
    """The distance that the options name, with the USGS's 10 km floor (Campbell 2004, A3.1)."""
    return max(row["dist_" + settings["distance"]], 10.0)


# The shared options


def convert_mlg(mlg: float, conversion: str) -> float:
    """Mw from mLg."""
    if conversion == "ab87":
        return 2.715 - 0.277 * mlg + 0.127 * mlg**2  # Atkinson and Boore (1987)
    return 1.14 + 0.24 * mlg + 0.0933 * mlg**2  # Johnston (1996)


def moment_magnitude(settings: dict, row: dict) -> float:
    """The row's magnitude as Mw."""
    if settings["magnitude"] == "mLg":
        return convert_mlg(row["rup_mag"], settings["conversion"])
    return row["rup_mag"]


def bc_factor(settings: dict, imt: float | str) -> float:
    """The USGS factor on a hard-rock median if the site is "bc", and otherwise 1."""
    if settings["site"] != "bc":
        return 1.0
    return math.exp(coefficients(LN_BC_FACTORS, imt)[0])


def _cap(imt: float | str) -> float:
    """The USGS limit on the median, in g."""
    if isinstance(imt, str):
        return 1.5 if imt == "pga" else math.inf
    return 3.0 if imt <= 0.5 else math.inf


def usgs_2002_sigma(imt: float | str) -> float:
    """The sigma of the 2002 USGS maps, in natural log units (Campbell 2004, section A3)."""
    if imt == "pga":
        return 0.75
    if isinstance(imt, str):
        raise ValueError(f"The USGS 2002 sigma is not defined for {imt!r}")
    return 0.75 if imt <= 0.5 else 0.80


def finish(settings: dict, median: float, sigma: float, imt: float | str) -> dict[str, float]:
    """The results, from the median at the site and the relation's own sigma."""
    if settings["cap"]:
        median = min(median, _cap(imt))
    if settings.get("component") == "larger":
        median *= 1.15
    if settings["sigma"] == "usgs2002":
        sigma = usgs_2002_sigma(imt)
    return {"MEAN": median, "TOTAL_STDDEV": sigma}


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
