"""Steps that the western and Cascadia transcriptions share, and builders for their cases."""

import math

# The values of an option are listed with the default first.
COMPONENTS = ("average", "larger")

# The share of the squared component-to-component scatter that each `sigma` option adds. The 2005
# errata to Boore et al. (1997) and Spudich et al. (1999) halve it.
SCATTER_SHARE = {"geometric_mean": 0.0, "random_1997": 1.0, "random_2005": 0.5}


def settings(classes: dict, gsim: str, options: dict) -> dict:
    """All the options of a class, with the defaults filled in."""
    if gsim not in classes:
        raise ValueError(f"unknown class {gsim!r}")
    allowed = classes[gsim]
    for name, value in options.items():
        if value not in allowed.get(name, ()):
            raise ValueError(f"{gsim} does not take {name}={value!r}")
    return {name: options.get(name, values[0]) for name, values in allowed.items()}


def table(columns: tuple, figures: dict) -> dict:
    """A fresh table of coefficients, by measure and then by name."""
    return {imt: dict(zip(columns, values, strict=True)) for imt, values in figures.items()}


def put_columns(target: dict, columns: tuple, figures: dict) -> None:
    """Add or overwrite columns of a table, in the rows that `figures` has."""
    for imt, values in table(columns, figures).items():
        target[imt].update(values)


def periods(coefficients: dict) -> list[float]:
    """The tabulated periods, shortest first."""
    return sorted(imt for imt in coefficients if not isinstance(imt, str))


def at(coefficients: dict, imt: str | float) -> dict:
    """The coefficients for "pga" or a period, linear in log period between tabulated ones."""
    if isinstance(imt, str):
        if imt != "pga":
            raise ValueError(f"the relation does not define {imt!r}")
        return coefficients[imt]
    tabulated = periods(coefficients)
    if not tabulated[0] <= imt <= tabulated[-1]:
        raise ValueError(f"{imt} s is outside {tabulated[0]} to {tabulated[-1]} s")
    if imt in coefficients:
        return coefficients[imt]
    shorter = max(period for period in tabulated if period < imt)
    longer = min(period for period in tabulated if period > imt)
    weight = math.log(imt / shorter) / math.log(longer / shorter)
    low, high = coefficients[shorter], coefficients[longer]
    return {name: low[name] + weight * (high[name] - low[name]) for name in low}


def depth(chosen: dict, row: dict) -> float:
    """The focal depth in km: the option's, or else the row's."""
    return row["rup_hypo_depth"] if chosen["depth_km"] is None else chosen["depth_km"]


def rounded_dip(row: dict) -> float:
    """The dip to compare with a threshold. Geometry uses the dip as given."""
    return round(row["rup_dip"], 1)


def median(ln_y: float, chosen: dict) -> float:
    """Y for the chosen component: the larger one is 1.15 times the average (section A1)."""
    # The base is 2.71828..., not the ln 10 that the Notation section prints.
    y = math.exp(ln_y)
    return 1.15 * y if chosen.get("component") == "larger" else y


def sigmas_with_scatter(c: dict, sigma: str) -> dict:
    """The three standard deviations of Boore et al. (1997) or Spudich et al. (1999).

    Tables A3 and A9 hold the geometric mean's sigma, although the text says that they include the
    component-to-component scatter s. So s is added for a random component, and never removed.
    """
    added = SCATTER_SHARE[sigma] * c["s"] ** 2
    return {
        "TOTAL_STDDEV": math.sqrt(c["sigma"] ** 2 + added),
        "INTER_EVENT_STDDEV": c["inter"],
        "INTRA_EVENT_STDDEV": math.sqrt(c["intra"] ** 2 + added),
    }


def rows(keys: tuple, values: list) -> list[dict]:
    """Rows of inputs from tuples in the order of `keys`."""
    return [dict(zip(keys, map(float, each), strict=True)) for each in values]


def without(inputs: list[dict], *keys: str) -> list[dict]:
    """The rows, less those inputs."""
    return [{key: value for key, value in row.items() if key not in keys} for row in inputs]


def fault_rows(keys: tuple, values: list) -> list[dict]:
    """Rows whose distances agree with each other, for a plane that ends 20 km down.

    Each tuple is (magnitude, rake, dip, ztor, rx, ry0, vs30). Only `keys` are kept.
    """
    given = ("rup_mag", "rup_rake", "rup_dip", "rup_ztor", "dist_rx", "dist_ry0", "site_vs30")
    result = []
    for row in rows(given, values):
        ztor, rx, ry0 = row["rup_ztor"], row["dist_rx"], row["dist_ry0"]
        sin, cos = math.sin(math.radians(row["rup_dip"])), math.cos(math.radians(row["rup_dip"]))
        width = (20.0 - ztor) / sin
        down_dip = min(max(rx * cos - ztor * sin, 0.0), width)
        row["dist_rrup"] = round(math.hypot(rx - down_dip * cos, ztor + down_dip * sin, ry0), 3)
        row["dist_rjb"] = round(math.hypot(max(0.0, -rx, rx - width * cos), ry0), 3)
        result.append({key: row[key] for key in keys})
    return result


def case(gsim: str, options: dict, inputs: list[dict], imts: list, label: str = "") -> dict:
    """One entry of CASES, named after its class, its options and any label."""
    words = [f"{name}_{value}" for name, value in options.items()] or ["default"]
    name = "_".join([gsim, *words, *([label] if label else [])])
    if "depth_km" in options:
        inputs = without(inputs, "rup_hypo_depth")
    return {"name": name, "gsim": gsim, "options": options, "rows": inputs, "imts": imts}


def option_cases(classes: dict, gsim: str, inputs: list[dict], imts: list) -> list[dict]:
    """A case for every value of every option of a class, other than the defaults."""
    return [
        case(gsim, {name: value}, inputs, imts)
        for name, values in classes[gsim].items()
        for value in values[1:]
    ]


def all_measures(tabulated: list[float], *between: float) -> list:
    """PGA, the tabulated periods, and some to interpolate."""
    return ["pga", *sorted({*tabulated, *between})]
