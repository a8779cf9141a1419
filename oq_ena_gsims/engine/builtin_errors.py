"""Where the engine's own classes (3.23.5 to 3.26.2) depart from ours, and for which inputs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import from_string

from . import usgs_2008_classes
from .layers import Layer

#: Values of vs30, rake, dip and ztor, as far as they are known.
Inputs = Mapping[str, np.ndarray]


class KnownError(NamedTuple):
    #: The engine's classes that have it.
    classes: tuple[str, ...]
    #: An error where a slip moves a result by more than 10%, or stops the job.
    severity: str
    problem: str
    #: Whether it touches a period, which is 0 for PGA, -1 for PGV and NaN for other measures.
    period: Callable[[float], bool] = lambda T: True
    #: Whether it touches a model, or which of the rows of the inputs it touches.
    condition: Callable[[Any, Inputs], Any] = lambda gsim, x: True
    #: Whether it reaches the results of a model's branch, where a wrapper may correct it.
    shows: Callable[[Layer], bool] = lambda core: True
    #: In percent. A larger difference from our class has another cause.
    explains: float = math.inf


def _named(stem: str, *endings: str) -> tuple[str, ...]:
    return tuple(stem + ending for ending in endings)


TORO_2002 = _named("ToroEtAl2002", "", "SHARE")
CAMPBELL_2008 = _named("Campbell2003M", "wNSHMP2008", "blgAB1987NSHMP2008", "blgJ1996NSHMP2008")
FRANKEL = _named("FrankelEtAl1996M", "wNSHMP2008", "blgAB1987NSHMP2008", "blgJ1996NSHMP2008")
SILVA_2008 = _named(usgs_2008_classes.SILVA, *usgs_2008_classes.ENDINGS.values())
TAVAKOLI_2008 = _named(usgs_2008_classes.TAVAKOLI_PEZESHK, *usgs_2008_classes.ENDINGS.values())
AB_2006 = _named("AtkinsonBoore2006", "", "Modified2011", "SGS")
YOUNGS = (
    *_named("YoungsEtAl1997", "SInter", "SInterNSHMP2008", "SSlab"),
    *_named("YoungsEtAl1997GSCSSlab", "Best", "LowerLimit", "UpperLimit"),
)
AB_INTERFACE = _named("AtkinsonBoore2003SInter", "", "NSHMP2008")
#: The regional subclasses, Canada's and Gupta's have no row for 4 s.
AB_SLAB = _named("AtkinsonBoore2003SSlab", "", "NSHMP2008")
CB_2003 = _named("CampbellBozorgnia2003", "", "Vertical")
AS_1997 = _named("AbrahamsonSilva1997", "", "Vertical")


def has_c1_corrected(core: Layer) -> bool:
    """Whether a model is the engine's Tavakoli and Pezeshk, in a wrapper that mends its 0.3 s."""
    has_error = core.name in TAVAKOLI_2008 and usgs_2008_classes.has_c1_error()
    return has_error and not usgs_2008_classes.shows_c1_error(core)


def _on_soil(gsim: Any, x: Inputs) -> Any:
    return x["vs30"] < 760


def _has_mag_eq(gsim: Any, x: Inputs) -> bool:
    return gsim.mag_eq != "NA"


def _soil_with_other_stress(gsim: Any, x: Inputs) -> Any:
    # The engine looks for this word in the name of the class.
    other = gsim.scale_fac if _has_mag_eq(gsim, x) else "Modified" in type(gsim).__name__
    return _on_soil(gsim, x) & bool(other)


def _reverse_or_dipping(gsim: Any, x: Inputs) -> Any:
    return ((x["rake"] >= 45) & (x["rake"] <= 135)) | (x.get("dip", 90) <= 70)


KNOWN_ERRORS = (
    KnownError(
        TORO_2002,
        "error",
        "above 2 s it repeats the 2 s value, and at 3 and 4 s it scales the logarithm of that, "
        "which turns 0.05 g into 0.0075 and 0.0047 g",
        lambda T: 2 < T <= 4,
    ),
    KnownError(
        TORO_2002,
        "warning",
        "from 1 s it takes the epistemic sigma of 2 s, so its sigma is up to 3% low",
        lambda T: 1 <= T < 2,
    ),
    KnownError(
        ("ToroEtAl1997MblgNSHMP2008",),
        "warning",
        "its C3 at 0.3 s is -0.11 where interpolation gives -0.152, which moves the median by -4% "
        "to +9%",
        lambda T: 0.2 < T < 0.5,
    ),
    KnownError(
        CAMPBELL_2008,
        "warning",
        "its c9 at 0.5 s is 1.116 where the paper has 1.166, which makes it 5% low at 200 km",
        lambda T: 0.3 < T < 1,
    ),
    KnownError(
        TAVAKOLI_2008,
        "error",
        "its c1 at 0.3 s lacks the USGS's correction of 2009, which makes it 59% high there",
        lambda T: 0.2 < T < 0.5,
        shows=usgs_2008_classes.shows_c1_error,
    ),
    KnownError(
        TAVAKOLI_2008,
        "error",
        "its c1 at 1.5 s is -1.94 where the USGS has -2.10, which makes it 17% high there",
        lambda T: 1 < T < 2,
    ),
    KnownError(
        TAVAKOLI_2008,
        "error",
        "its c1 at 4 s repeats that of 3 s, which makes it 3.4 times too high there",
        lambda T: 3 < T <= 4,
    ),
    KnownError(
        AB_2006,
        "error",
        "with mag_eq, which the NSHMP2008 names set, it caps PGV at 1.5 cm/s",
        lambda T: T == -1,
        _has_mag_eq,
    ),
    KnownError(
        AB_2006,
        "error",
        "it ignores scale_fac unless mag_eq is set",
        condition=lambda gsim, x: bool(gsim.scale_fac) and not _has_mag_eq(gsim, x),
    ),
    KnownError(
        ("AtkinsonBoore2006Modified2011",),
        "error",
        "it drops the stress of 2011 when mag_eq is set",
        condition=_has_mag_eq,
    ),
    KnownError(
        AB_2006,
        "warning",
        "away from 140 bars it drives the soil term with each period's stress factor and not "
        "PGA's, which moves the median by up to 13% on soft soil",
        lambda T: T != 0,
        _soil_with_other_stress,
    ),
    KnownError(
        YOUNGS,
        "error",
        "on soil it takes c3 from the wrong row, and is up to 51% low between 0.3 and 4 s",
        lambda T: 0.3 < T < 4,
        _on_soil,
    ),
    KnownError(
        YOUNGS,
        "warning",
        "on soil it takes c3 from the wrong row, and is about 1% low between 0.1 and 0.3 s",
        lambda T: 0.1 < T < 0.3,
        _on_soil,
    ),
    KnownError(
        YOUNGS,
        "error",
        "on rock it has no row above 3 s, and at 4 s it scales the logarithm of the motion",
        lambda T: 3 < T <= 4,
        lambda gsim, x: x["vs30"] >= 760,
    ),
    KnownError(
        AB_INTERFACE + AB_SLAB,
        "error",
        "it has no row above 3 s, and at 4 s it scales the logarithm of the motion",
        lambda T: 3 < T <= 4,
    ),
    KnownError(
        AB_INTERFACE,
        "error",
        "it applies the 2008 erratum only at exactly 0.2 and 0.4 s, not at the periods near them",
        lambda T: 0.1 < T < 1 and T not in (0.2, 0.4),
    ),
    KnownError(
        ("CampbellBozorgnia2003NSHMP2007",),
        "error",
        "on any fault that dips 70° or less its hanging-wall term is unbounded, and can give 8 g",
        condition=lambda gsim, x: x["dip"] <= 70,
    ),
    KnownError(
        (*CB_2003, "CampbellBozorgnia2003NSHMP2007"),
        "warning",
        "by design it takes rupture distance for seismogenic distance, and so is up to five times "
        "too high beside a rupture that reaches above 3 km",
        condition=lambda gsim, x: x.get("ztor", 0) < 3,
    ),
    KnownError(
        CB_2003,
        "warning",
        "it puts the paper's 0.075 s row at 0.08 s, which moves the median by up to 8%",
        lambda T: 0.05 < T < 0.1,
    ),
    KnownError(
        ("SadighEtAl1997",),
        "error",
        "it fails below 0.075 s even on rock",
        lambda T: 0 < T < 0.075,
    ),
    KnownError(
        AS_1997,
        "warning",
        "by design it gives the hanging-wall term to every site of a reverse rupture, even on the "
        "footwall, and to no site of any other rupture. It also ends the term at 24 km, not 25",
        condition=_reverse_or_dipping,
    ),
    KnownError(
        ("AbrahamsonSilva1997Vertical",),
        "warning",
        "a misprinted coefficient at 1.5 s moves the median by 0.2%",
        lambda T: 1 < T < 2,
    ),
)

#: What else parts a class from its equivalent by over 1%. Neither is wrong, so none is a finding.
CHOICES = (
    KnownError(
        TORO_2002,
        "information",
        "it puts the 35 Hz row at 0.03 s and ours at 1/35 s, which moves the median by up to 2.4% "
        "within 500 km",
        lambda T: 0 < T < 0.04,
    ),
    KnownError(
        (
            *CAMPBELL_2008,
            *_named("ToroEtAl1997M", "wNSHMP2008", "blgNSHMP2008"),
            *SILVA_2008,
            "SomervilleEtAl2001NSHMP2008",
            "CampbellBozorgnia2003NSHMP2007",
        ),
        "information",
        "it interpolates between the USGS's six periods where ours has the paper's own rows, "
        "which moves the median by up to 18%",
        lambda T: 0.1 < T < 2 and T not in (0.2, 0.3, 0.5, 1),
    ),
    KnownError(
        AB_2006,
        "information",
        "with mag_eq it caps SA at 3 g up to 0.55 s, and ours up to 0.5 s",
        lambda T: 0.5 < T < 0.55,
        _has_mag_eq,
    ),
    KnownError(
        SILVA_2008 + TAVAKOLI_2008,
        "information",
        "it caps SA at 3 g up to 0.55 s, and ours up to 0.5 s",
        lambda T: 0.5 < T < 0.55,
    ),
    KnownError(
        SILVA_2008 + TAVAKOLI_2008,
        "information",
        "in a wrapper that scales it to hard rock, its cap is scaled too, so its strongest motions "
        "are up to 43% below ours",
        lambda T: T < 0.55,
        shows=usgs_2008_classes.is_on_hard_rock,
    ),
    KnownError(
        TAVAKOLI_2008,
        "information",
        "in a wrapper that corrects it at 0.3 s, its cap there is scaled too, from 3 g to 1.9 g",
        lambda T: 0.2 < T < 0.5,
        shows=has_c1_corrected,
    ),
    KnownError(
        TAVAKOLI_2008,
        "information",
        "at 0.15 s it has the USGS's own constant for the B/C boundary, 7% below the one that "
        "ours interpolates",
        lambda T: 0.1 < T < 0.2,
    ),
    KnownError(
        TAVAKOLI_2008,
        "information",
        "it has the coefficients to three figures and ours to four, which moves the median by up "
        "to 4.5%",
        explains=5,
    ),
    KnownError(
        FRANKEL,
        "information",
        "it interpolates the tables by a cubic spline and ours linearly, which moves the median by "
        "up to 2.4%",
    ),
    KnownError(
        ("SadighEtAl1997",),
        "information",
        "on rock it lacks the extra periods of Sadigh et al. 1993 and interpolates there, which "
        "moves the median by up to 16%",
        lambda T: T > 0 and T not in (0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4),
        lambda gsim, x: x["vs30"] > 750,
    ),
)


def touching(
    errors: Sequence[KnownError], gsim: GMPE, imts: Sequence[str], x: Inputs
) -> Iterator[tuple[KnownError, list[str], Any]]:
    """Each of `errors` that applies, the measures that it touches, and its `condition`."""
    name = _computed_as(type(gsim))
    for error in errors:
        if name in error.classes:
            touched = [imt for imt in imts if error.period(_period(imt))]
            try:
                where = error.condition(gsim, x)
            except KeyError:  # an input that is not known rules nothing out
                where = True
            if touched and np.any(where):
                yield error, touched, where


def _period(imt: str) -> float:
    return {"PGA": 0, "PGV": -1}.get(imt, from_string(imt).period or np.nan)


def _computed_as(cls: type) -> str | None:
    """The name of the engine's class whose code and coefficients a class runs on."""
    for each in cls.__mro__:
        if each.__module__.startswith("openquake."):
            return each.__name__
        if any(name == "compute" or name.startswith("COEFFS") for name in vars(each)):
            break
    return None
