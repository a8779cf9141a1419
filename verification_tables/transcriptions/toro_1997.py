"""Toro, Abrahamson and Schneider (1997): transcribed by a language model.

Options, default first:

- region: "midcontinent" or "gulf".
- magnitude: "Mw" or "mLg", the scale that rup_mag is read in.
- branch: absent for the median, or 1 to 4 for the alternatives of Table 2, lowest first.
- epsilon: absent, or -4 to 4 epistemic standard deviations (eq. 7), in place of a branch.
- sigma: "aleatory", or "total" to include the epistemic part, which a branch already represents.
  "usgs2002" is as in east_common, and is also refused with a branch or an epsilon.
- near_source: False, or True for the distance term of Toro (2002).
- spectrum, site, cap and component: as in east_common, with the site "share" too. There is no
  conversion, as mLg has its own equations.

Between tabulated periods, each coefficient is interpolated linearly in log period before the
equations are evaluated. Magnitudes and distances are not limited to the paper's range.
"""

import math

from . import east_common as common
from .east_motion import Motion
from .east_share_figures import TORO_SHARE
from .number_options import Numbers
from .toro_1997_figures import EQUATION_6, TABLE_2, TABLE_3, TABLE_3_MAGNITUDES, TABLE_4, Table

ORIGIN = (
    "A language model's transcription of Toro, Abrahamson and Schneider (1997), equations 3-7 and "
    "Tables 2-4, with the optional distance term of Toro (2002), equation 4-3, in the form that "
    "the USGS hazard codes use, and the SHARE factors that the OpenQuake engine tabulates."
) + common.OWN_RULES

GSIM = "ENA_ToroEtAl1997"

# The values of each option, default first.
CHOICES: dict[str, tuple] = {
    "region": ("midcontinent", "gulf"),
    "magnitude": ("Mw", "mLg"),
    "branch": (None, 1, 2, 3, 4),
    "epsilon": Numbers((None, -4, 0.994, 4)),
    "sigma": ("aleatory", "total", "usgs2002"),
    "near_source": (False, True),
    "site": (*common.SHARED_CHOICES["site"], "share"),
    **{name: common.SHARED_CHOICES[name] for name in ("spectrum", "cap", "component")},
}

# The tabulated frequencies in Hz, from the shortest period to the longest.
FREQUENCIES = sorted((key for key in TABLE_4["gulf"] if not isinstance(key, str)), reverse=True)
PERIODS = [1.0 / frequency for frequency in FREQUENCIES]


def _settings(options: dict) -> dict:
    """The options, checked and completed with their defaults."""
    settings = common.complete(options, CHOICES)
    epistemic = [settings["branch"] is not None, settings["epsilon"] is not None]
    if all(epistemic):
        raise ValueError("A branch already has its epsilon")
    if any(epistemic) and settings["sigma"] != "aleatory":
        raise ValueError("Only the aleatory sigma goes with a branch or epsilon, each epistemic")
    return settings


def _coefficients(table: Table, imt: float | str) -> tuple[float, ...]:
    """A table's row for PGA or a period, linear in log period between the printed rows."""
    if imt == "pga":
        return table["pga"]
    if not isinstance(imt, str):
        for i in range(len(PERIODS) - 1):
            if PERIODS[i] <= imt <= PERIODS[i + 1]:
                weight = math.log(imt / PERIODS[i]) / math.log(PERIODS[i + 1] / PERIODS[i])
                pairs = zip(table[FREQUENCIES[i]], table[FREQUENCIES[i + 1]], strict=True)
                return tuple((1.0 - weight) * short + weight * long for short, long in pairs)
    raise ValueError(f"Only PGA and periods from 1/35 to 2 s are defined, not {imt!r}")


def _piecewise(x: float, knots: tuple[float, ...], values: tuple[float, ...]) -> float:
    """Linear between the knots, and constant outside them."""
    if x <= knots[0]:
        return values[0]
    for i in range(len(knots) - 1):
        if x <= knots[i + 1]:
            slope = (values[i + 1] - values[i]) / (knots[i + 1] - knots[i])
            return values[i] + slope * (x - knots[i])
    return values[-1]


def _near_source_factor(mag: float, scale: str) -> float:
    """The factor on C7 in Toro (2002), eq. 4-3.

    It is defined for Mw. For mLg, the USGS hazard codes take its geometric mean over two
    magnitude conversions.
    """
    if scale == "Mw":
        return math.exp(-1.25 + 0.227 * mag)
    first = _near_source_factor(common.convert_mlg(mag, "ab87"), "Mw")
    second = _near_source_factor(common.convert_mlg(mag, "j96"), "Mw")
    return math.sqrt(first * second)


def _epistemic_sigma(scale: str, mag: float, imt: float | str) -> float:
    """Eq. 6."""
    at_six, slope = _coefficients(EQUATION_6[scale], imt)
    return at_six + slope * (mag - 6.0)


def _ln_median(settings: dict, mag: float, rjb: float, imt: float | str) -> float:
    """ln of the median on hard rock, in g."""
    row = _coefficients(TABLE_2[settings["region"], settings["magnitude"]], imt)
    # The branches of eq. 7 and Table 5 are printed in Table 2 as their own C1 and C2.
    pair = settings["branch"] or 0
    c1, c2 = row[2 * pair], row[2 * pair + 1]
    c3, c4, c5, c6, c7 = row[10:]

    factor = _near_source_factor(mag, settings["magnitude"]) if settings["near_source"] else 1.0
    r_m = math.sqrt(rjb**2 + (c7 * factor) ** 2)  # eq. 4

    source = c1 + c2 * (mag - 6.0) + c3 * (mag - 6.0) ** 2  # eq. 3
    spreading = -c4 * math.log(r_m) - (c5 - c4) * max(math.log(r_m / 100.0), 0.0)  # eq. 3
    anelastic = -c6 * r_m  # eq. 3
    ln_y = source + spreading + anelastic
    if settings["epsilon"] is None:
        return ln_y
    return ln_y + settings["epsilon"] * _epistemic_sigma(settings["magnitude"], mag, imt)  # eq. 7


def _sigma(settings: dict, mag: float, rjb: float, imt: float | str) -> float:
    """The authors' standard deviation in natural log units."""
    scale = settings["magnitude"]
    by_magnitude = _piecewise(mag, TABLE_3_MAGNITUDES[scale], _coefficients(TABLE_3[scale], imt))
    by_distance = _piecewise(rjb, (5.0, 20.0), _coefficients(TABLE_4[settings["region"]], imt))
    aleatory = math.sqrt(by_magnitude**2 + by_distance**2)  # eq. 5
    if settings["sigma"] != "total":
        return aleatory
    return math.sqrt(aleatory**2 + _epistemic_sigma(scale, mag, imt) ** 2)


class _Motion(Motion):
    HARD_ROCK_SPAN = (PERIODS[0], PERIODS[-1])
    HARD_ROCK_VS30 = 1829.0  # the paper's 6000 ft/s
    SHARE = TORO_SHARE

    def mw(self) -> float:
        """Only the donors need Mw. From mLg it is the mean of the two conversions."""
        mag = self.row["rup_mag"]
        if self.settings["magnitude"] == "Mw":
            return mag
        return (common.convert_mlg(mag, "ab87") + common.convert_mlg(mag, "j96")) / 2.0

    def hard_rock(self, imt: float | str) -> float:
        return _ln_median(self.settings, self.row["rup_mag"], self.row["dist_rjb"], imt)

    def sigma(self, imt: float | str) -> float:
        return _sigma(self.settings, self.row["rup_mag"], self.row["dist_rjb"], imt)


def evaluate(gsim: str, options: dict, row: dict, imt: float | str) -> dict[str, float]:
    """The median and sigma for one row of inputs, and "pga", "pgv" or a period in seconds."""
    if gsim != GSIM:
        raise ValueError(f"Unknown class {gsim!r}")
    return _Motion(_settings(options), row, math.hypot(row["dist_rjb"], 10.0)).results(imt)


def _rows() -> list[dict]:
    """A sweep of distance and a sweep of magnitude, each passing both sides of its hinges."""
    # Table 4 has hinges at 5 and 20 km. In this sweep, R_M reaches 100 km between 90 and 101 km,
    # and at 99.5 km the side depends on the period.
    near = (0.0, 1.0, 4.9, 5.0, 5.1, 12.0, 19.9, 20.0, 20.1)
    far = (50.0, 90.0, 99.5, 101.0, 250.0, 500.0, 600.0)
    # Table 3 has hinges at Mw 5, 5.5 and 8, and at mLg 5, 6 and 7.5.
    magnitudes = (4.5, 4.9, 5.1, 5.4, 5.5, 5.6, 5.9, 6.0, 6.1, 7.4, 7.5, 7.6, 7.9, 8.1, 8.5)
    points = [(mag, rjb) for mag in (5.0, 6.5, 8.0) for rjb in near + far]
    points += [(mag, rjb) for mag in magnitudes for rjb in (8.0, 150.0)]
    return [{"rup_mag": mag, "dist_rjb": rjb} for mag, rjb in sorted(points)]


def _cases() -> list[dict]:
    """Every variant, for each region and magnitude scale."""
    variants: dict[str, dict] = {
        "aleatory": {},
        "total": {"sigma": "total"},
        **{f"branch{branch}": {"branch": branch} for branch in (1, 2, 3, 4)},
        "near_source": {"near_source": True},
    }
    cases = []
    for region in CHOICES["region"]:
        for scale in CHOICES["magnitude"]:
            for name, variant in variants.items():
                chosen = {"region": region, "magnitude": scale, **variant}
                options = {key: value for key, value in chosen.items() if value != CHOICES[key][0]}
                cases.append(
                    {
                        "name": f"{region}_{scale.lower()}_{name}",
                        "gsim": GSIM,
                        "options": options,
                        "rows": _rows(),
                        "imts": ["pga", *sorted([*PERIODS, 0.6, 1.5])],
                    }
                )
    return cases


def _shared_cases() -> list[dict]:
    """The options shared with the other relations, on rows above and below the caps."""
    strong = common.pairs((5.0, 6.5, 7.5, 8.2), (0.0, 8.0, 20.0, 150.0))
    between = ["pga", 0.1, 0.14, 0.4, 1.4, 2.0]
    some = ["pga", 0.04, 0.25, 0.5, 0.6, 2.0]
    usgs = common.USGS_2002
    variants: list[tuple[str, dict, list]] = [
        ("midcontinent_mw_bc", {"site": "bc"}, between),
        ("midcontinent_mw_usgs2002", usgs, common.BC_IMTS),
        ("midcontinent_mlg_usgs2002", {"magnitude": "mLg", **usgs}, common.BC_IMTS),
        ("midcontinent_mw_cap_larger", {"cap": True, "component": "larger"}, some),
        (
            "gulf_mw_branch4_near_source_bc_cap",
            {"region": "gulf", "branch": 4, "near_source": True, "site": "bc", "cap": True},
            between,
        ),
    ]
    return [
        common.case(name, GSIM, options, ("dist_rjb",), strong, imts)
        for name, options, imts in variants
    ]


def _epsilon_cases() -> list[dict]:
    """Each row of eq. 6 on both scales, then its effect on the soil term and the extension."""
    points = common.pairs((5.0, 6.0, 7.8), (3.0, 150.0))
    imts = ["pga", *sorted([*PERIODS, 0.6, 1.5])]
    cases = []
    for scale in CHOICES["magnitude"]:
        for epsilon in CHOICES["epsilon"][1:]:
            name = f"midcontinent_{scale.lower()}_epsilon_{epsilon:g}"
            options = {"magnitude": scale, "epsilon": epsilon}
            cases.append(common.case(name, GSIM, options, ("dist_rjb",), points, imts))
    on_soil = {"site": "vs30", "epsilon": 1.5}
    return cases + common.vs30_cases("epsilon_1.5_", GSIM, on_soil, "dist_rjb", 1829.0)


CASES = [
    *_cases(),
    *_shared_cases(),
    *_epsilon_cases(),
    *common.vs30_cases("", GSIM, {"site": "vs30"}, "dist_rjb", 1829.0),
    *common.vs30_cases("branch1_", GSIM, {"site": "vs30", "branch": 1}, "dist_rjb", 1829.0)[:1],
    *common.extended_cases("", GSIM, "dist_rjb", {"magnitude": "mLg", "sigma": "total"}),
    *common.share_cases(GSIM, "dist_rjb", ["pga", 0.03, 0.035, *PERIODS[1:], 1.5]),
]
