"""The engine's classes for the papers that we implement, and the same model among ours."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.gsim.base import GMPE

from .. import relations
from ..core.relation import Relation
from .builtin_errors import CHOICES, SILVA_2008, TAVAKOLI_2008, touching
from .evaluation import evaluate
from .gsim_spec import GsimSpec
from .layers import unwrap
from .usgs_2008_classes import ENDINGS, SILVA, TAVAKOLI_PEZESHK, as_the_usgs

EXTENDED = {"spectrum": "extended"}
#: All that any class of the table takes. They are AtkinsonBoore2006's.
ARGUMENTS = ("mag_eq", "scale_fac")


class Equivalent(NamedTuple):
    """One of our classes with its options, or the reason why none is the same model."""

    ours: str | None
    options: Mapping[str, Any] = {}
    reason: str = ""

    def __str__(self) -> str:
        return str(GsimSpec(str(self.ours), self.options))

    def plus(self, **options: Any) -> "Equivalent":
        return self._replace(options={**self.options, **options})


def _same(ours: str, **options: Any) -> Equivalent:
    return Equivalent(ours, options)


def _none(reason: str) -> Equivalent:
    return Equivalent(None, reason=reason)


_SCALES: dict[str, dict[str, str]] = {
    "Mw": {},
    "MblgAB1987": {"magnitude": "mLg", "conversion": "ab87"},
    "MblgJ1996": {"magnitude": "mLg", "conversion": "j96"},
}
#: The same by the value of AtkinsonBoore2006's `mag_eq`.
_MAG_EQ = dict(zip(("Mw", "Mblg87", "Mblg96"), _SCALES.values(), strict=True))
_REGIONS: dict[str, dict[str, str]] = {
    "": {},
    "Cascadia": {"region": "cascadia"},
    "Japan": {"region": "japan"},
}
_LIMITS = ("Best", "LowerLimit", "UpperLimit")
_USGS_2008 = {"site": "bc", "cap": True}
_TORO_2002 = _same("ENA_ToroEtAl1997", near_source=True, sigma="total")
_TORO_2008 = _same("ENA_ToroEtAl1997", near_source=True, site="bc", sigma="usgs2002", cap=True)
_AB_2006 = _same("ENA_AtkinsonBoore2006", soil_term="2008")

#: By the name of each of the engine's classes and aliases.
EQUIVALENTS: dict[str, Equivalent] = {
    **{
        f"AtkinsonBoore1995GSC{limit}": _none(
            "it is a separate fit to the tables, with its own conversion from mLg and its own sigma"
        )
        for limit in _LIMITS
    },
    "AtkinsonBoore2006": _AB_2006,
    "AtkinsonBoore2006Modified2011": _AB_2006.plus(stress_bars="ab2011"),
    **{
        f"AtkinsonBoore2006{scale}bar{bars}NSHMP2008": _AB_2006.plus(**stress, cap=True, **options)
        for scale, options in _SCALES.items()
        for bars, stress in ((140, {}), (200, {"stress_bars": 200}))
    },
    "AtkinsonBoore2006SGS": _none("it holds the distance at 5 km or more"),
    "Campbell2003": _same("ENA_Campbell2003"),
    "Campbell2003SHARE": _same("ENA_Campbell2003", site="share"),
    **{
        f"Campbell2003{scale}NSHMP2008": _same("ENA_Campbell2003", **_USGS_2008, **options)
        for scale, options in _SCALES.items()
    },
    **{
        f"FrankelEtAl1996{scale}NSHMP2008": _same("ENA_FrankelEtAl1996", cap=True, **options)
        for scale, options in _SCALES.items()
    },
    "SilvaEtAl2002DoubleCornerSaturation": _none("it is the report's form with two corners"),
    "SilvaEtAl2002SingleCornerSaturation": _same("ENA_SilvaEtAl2002"),
    **{
        f"SilvaEtAl2002{scale}NSHMP2008": _same("ENA_SilvaEtAl2002", **_USGS_2008, **options)
        for scale, options in _SCALES.items()
    },
    "SomervilleEtAl2001NSHMP2008": _same("ENA_SomervilleEtAl2001", **_USGS_2008),
    "TavakoliPezeshk2005": _same("ENA_TavakoliPezeshk2005"),
    **{
        f"TavakoliPezeshk2005{scale}NSHMP2008": _same(
            "ENA_TavakoliPezeshk2005", **_USGS_2008, **options
        )
        for scale, options in _SCALES.items()
    },
    "ToroEtAl1997MwNSHMP2008": _TORO_2008,
    "ToroEtAl1997MblgNSHMP2008": _TORO_2008.plus(magnitude="mLg"),
    "ToroEtAl2002": _TORO_2002,
    "ToroEtAl2002SHARE": _TORO_2002.plus(site="share"),
    "AbrahamsonSilva1997": _same("WNA_AbrahamsonSilva1997"),
    "AbrahamsonSilva1997Vertical": _same("WNA_AbrahamsonSilva1997Vertical"),
    **{
        f"BooreEtAl1997{component}{mechanism}": _same("WNA_BooreEtAl1997", **sigma, **faulting)
        for component, sigma in (
            ("GeometricMean", {}),
            ("ArbitraryHorizontal", {"sigma": "random_2005"}),
        )
        for mechanism, faulting in (("", {}), ("Unspecified", {"faulting": "unspecified"}))
    },
    "CampbellBozorgnia2003": _same("WNA_CampbellBozorgnia2003"),
    "CampbellBozorgnia2003Vertical": _same("WNA_CampbellBozorgnia2003Vertical"),
    "CampbellBozorgnia2003NSHMP2007": _same("WNA_CampbellBozorgnia2003", site="bc"),
    "PankowPechmann2004": _none(
        "it is another paper, which revises the rock terms of Spudich et al. 1999"
    ),
    "SadighEtAl1997": _same("WNA_SadighEtAl1997"),
    "AtkinsonBoore2003SInter": _same("CSZ_AtkinsonBoore2003SInter"),
    "AtkinsonBoore2003SInterNSHMP2008": _same(
        "CSZ_AtkinsonBoore2003SInter", site="vs30_usgs", depth_km=20
    ),
    **{
        f"AtkinsonBoore2003SSlab{region}{code}": _same(
            "CSZ_AtkinsonBoore2003SSlab", **options, **site
        )
        for region, options in _REGIONS.items()
        for code, site in (("", {}), ("NSHMP2008", {"site": "vs30_usgs"}))
    },
    **{
        f"CanadaSHM6_InSlab_AtkinsonBoore2003SSlabCascadia{depth}": _none(
            "it has its own site term, and takes its long periods from another relation"
        )
        for depth in (30, 55)
    },
    "Gupta2010SSlab": _none("it is another paper, with its own c1 and sigma"),
    "YoungsEtAl1997SInter": _same("CSZ_YoungsEtAl1997SInter"),
    "YoungsEtAl1997SInterNSHMP2008": _same("CSZ_YoungsEtAl1997SInter", depth_km=20),
    "YoungsEtAl1997SSlab": _same("CSZ_YoungsEtAl1997SSlab"),
    **{
        f"YoungsEtAl1997GSCSSlab{limit}": _none(f"it multiplies the paper's median by {factor}")
        for limit, factor in zip(_LIMITS, ("1.162", "0.577", "2.340"), strict=True)
    },
}


def equivalent(name: str, given: Mapping[str, Any] | None = None) -> Equivalent:
    """Ours for one of the table's names, allowing for the arguments that it was `given`."""
    found, rest = EQUIVALENTS[name], dict(given or {})
    if found.ours and name in ("AtkinsonBoore2006", "AtkinsonBoore2006Modified2011"):
        found = _with_stress(found, rest.pop("mag_eq", "NA"), rest.pop("scale_fac", 0))
    if found.ours and rest:
        return _none(f"it is given {', '.join(rest)}, which the engine's class does not take")
    return found


def of_usgs_wrapper(spec: GsimSpec) -> Equivalent | None:
    """Ours for a whole wrapper, if it is one that version 0.3.0 wrote in the 2008 USGS trees."""
    inner = [part.name for part in spec.inner()]
    for relation, conversion in product((SILVA, TAVAKOLI_PEZESHK), ENDINGS):
        for site in ("bc", "hard_rock") if inner == [relation + ENDINGS[conversion]] else ():
            written = as_the_usgs(relation, conversion, site == "hard_rock")
            if (spec.name, spec.options) == (written.name, written.options):
                return EQUIVALENTS[inner[0]].plus(site=site)
    return None


def _with_stress(found: Equivalent, mag_eq: Any, scale_fac: Any) -> Equivalent:
    if mag_eq not in ("NA", *_MAG_EQ):
        return _none(f"its mag_eq is none of {', '.join(_MAG_EQ)}")
    if type(scale_fac) not in (int, float, np.float64) or not -2 <= scale_fac <= 2:
        return _none("its scale_fac is not from -2 to 2, which is 35 to 560 bars")
    if scale_fac and "stress_bars" in found.options:
        return _none("it is given two stresses, that of 2011 and scale_fac")
    if scale_fac:  # the number of doublings of 140 bars
        bars = round(140 * 2 ** float(scale_fac), 1)
        found = found.plus(stress_bars=int(bars) if bars.is_integer() else bars)
    return found if mag_eq == "NA" else found.plus(cap=True, **_MAG_EQ[mag_eq])


def arguments_of(gsim: GMPE) -> dict[str, Any]:
    return {name: getattr(gsim, name) for name in ARGUMENTS if hasattr(gsim, name)}


def instance(found: Equivalent) -> Relation:
    return relations()[str(found.ours)](**found.options)


def is_instance(gsim: GMPE, found: Equivalent) -> bool:
    """Whether a model is that class with those options, by whatever name."""
    wanted = instance(found)
    return isinstance(gsim, type(wanted)) and gsim.options == wanted.options


def bare_names(found: Equivalent) -> list[str]:
    """Our names that stand for the same options."""
    base = relations()[str(found.ours)]
    named = {k: cls for k, cls in relations().items() if cls.FIXED and issubclass(cls, base)}
    return [name for name, cls in named.items() if is_instance(cls(), found)]


def refused(found: Equivalent, imts: Sequence[str], vs30: Sequence[float]) -> list[str]:
    """The measures that our model does not give at every one of some sites."""
    gsim = instance(found)
    rows = {name: np.full(len(vs30), 6.0) for name in ("mag", *gsim.requires())}
    rows["vs30"] = np.array(vs30, float)
    missing = []
    for imt in imts:
        try:
            evaluate(gsim, [imt], rows)
        except (KeyError, ValueError):
            missing.append(imt)
    return missing


def with_ground(found: Equivalent, missing: Sequence[str], vs30: Sequence[float]) -> list[str]:
    """Refused measures, each with "on rock" or "on soil" if the other has it."""
    soil, rock = (refused(found, missing, [site]) for site in (min(vs30), max(vs30)))
    return [m + (" on rock" if m not in soil else "" if m in rock else " on soil") for m in missing]


def can_extend(found: Equivalent) -> bool:
    return any(option.name in EXTENDED for option in instance(found).OPTIONS)


def advice(gsim: GMPE, imts: Sequence[str], vs30: Any, **options: Any) -> str:
    """What to use in place of one of the engine's classes, with any further `options` of ours."""
    cls = type(gsim)
    if cls.__name__ not in EQUIVALENTS or not cls.__module__.startswith("openquake."):
        return "No class of ours is known to be the same model."
    found = equivalent(cls.__name__, arguments_of(gsim))
    if not found.ours:
        return f"No class of ours is the same model: {found.reason}."
    found = found.plus(**options)

    # Only rock and soil differ in their periods, so the softest and the stiffest site suffice.
    known = np.asarray(vs30, float)[np.isfinite(vs30)]
    sites = [known.min(), known.max()] if known.size else [300.0, 800.0]
    missing = refused(found, imts, sites)
    remarks = []
    if missing and can_extend(found):
        still = refused(found.plus(**EXTENDED), missing, sites)
        if restored := [imt for imt in missing if imt not in still]:
            found, missing = found.plus(**EXTENDED), still
            remarks.append(
                f"The extended spectrum, which gives {', '.join(restored)}, is a method of ours "
                "and not the paper's."
            )
    if missing:
        remarks.append(f"It does not give {', '.join(with_ground(found, missing, sites))}.")
    kept = [imt for imt in imts if imt not in missing]
    for choice, touched, _ in touching(CHOICES, gsim, kept, {"vs30": np.array(sites)}):
        if choice.shows(unwrap(gsim)):
            remarks.append(f"The engine's also differs at {', '.join(touched)}: {choice.problem}.")
    if cls.__name__ in SILVA_2008 + TAVAKOLI_2008:
        remarks.append(
            "If it is in a wrapper from a 2008 tree of version 0.3.0, run `oq-ena switch`, which "
            "replaces the wrapper too."
        )
    return " ".join([f"Use {found}.", *remarks])
