"""Faults in the engine's own classes (as of 3.26.2), and which inputs run into them."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.gsim.base import GMPE
from openquake.hazardlib.imt import from_string

#: Values of vs30, rake and dip, as far as they are known.
Inputs = Mapping[str, np.ndarray]


class Fault(NamedTuple):
    #: A pattern for the whole name of the class.
    classes: str
    #: An error where the fault moves a result by more than 10%, or stops the job.
    severity: str
    problem: str
    ours: str
    #: Whether it touches a period, which is 0 for PGA and -1 for PGV.
    period: Callable[[float], bool] = lambda T: True
    #: Whether it touches a model, or which of the values of one input it touches.
    condition: Callable[[Any, Inputs], Any] = lambda gsim, x: True


def _softer_than(vs30: float) -> Callable[[Any, Inputs], Any]:
    return lambda gsim, x: x["vs30"] < vs30


def _has_usgs_caps(gsim: Any, x: Inputs) -> bool:
    return getattr(gsim, "mag_eq", "NA") != "NA" or "NSHMP" in type(gsim).__name__


def _soil_with_other_stress(gsim: Any, x: Inputs) -> Any:
    return (x["vs30"] < 760) & (
        "2011" in type(gsim).__name__ or bool(getattr(gsim, "scale_fac", 0))
    )


FAULTS = (
    Fault(
        "ToroEtAl2002(SHARE)?",
        "error",
        "above 2 s it repeats the 2 s value, and at 3 and 4 s it scales the logarithm",
        "ENA_ToroEtAl1997, which ends at 2 s",
        lambda T: T > 2,
    ),
    Fault(
        "ToroEtAl2002(SHARE)?",
        "warning",
        "its sigma at 1 s is up to 3% low",
        'ENA_ToroEtAl1997 with near_source = true and sigma = "total"',
        lambda T: T == 1,
    ),
    Fault(
        "ToroEtAl1997MblgNSHMP2008",
        "warning",
        "its C3 at 0.3 s is not the interpolated one, which is worth -4% to +9%",
        "ENA_ToroEtAl1997",
        lambda T: 0.2 < T < 0.5,
    ),
    Fault(
        "Campbell2003M.*NSHMP2008",
        "warning",
        "its c9 at 0.5 s is wrong, which makes it 5% low at 200 km",
        "ENA_Campbell2003",
        lambda T: 0.3 < T < 1,
    ),
    Fault(
        "AtkinsonBoore2006.*",
        "error",
        "it caps PGV at 1.5 cm/s",
        "ENA_AtkinsonBoore2006 with cap = true",
        lambda T: T == -1,
        _has_usgs_caps,
    ),
    Fault(
        "AtkinsonBoore2006",
        "error",
        "it ignores scale_fac unless mag_eq is set",
        "ENA_AtkinsonBoore2006 with stress_bars",
        condition=lambda gsim, x: bool(gsim.scale_fac) and not _has_usgs_caps(gsim, x),
    ),
    Fault(
        "AtkinsonBoore2006.*",
        "warning",
        "it drives the soil term with each period's stress factor, worth up to 13% on soft soil",
        "ENA_AtkinsonBoore2006",
        lambda T: T != 0,
        _soil_with_other_stress,
    ),
    Fault(
        "YoungsEtAl1997.*",
        "error",
        "on soil it takes c3 from the wrong row, and is up to 51% low",
        "CSZ_YoungsEtAl1997SInter or CSZ_YoungsEtAl1997SSlab",
        lambda T: 0.3 < T < 4,
        _softer_than(760),
    ),
    Fault(
        "YoungsEtAl1997.*",
        "warning",
        "on soil it takes c3 from the wrong row, and is about 1% low",
        "CSZ_YoungsEtAl1997SInter or CSZ_YoungsEtAl1997SSlab",
        lambda T: 0.1 < T < 0.3,
        _softer_than(760),
    ),
    Fault(
        "YoungsEtAl1997.*",
        "error",
        "on rock it has no row above 3 s, and at 4 s it scales the logarithm",
        "CSZ_YoungsEtAl1997SInter or CSZ_YoungsEtAl1997SSlab, which end at 3 s on rock",
        lambda T: T > 3,
        lambda gsim, x: x["vs30"] >= 760,
    ),
    Fault(
        "AtkinsonBoore2003.*",
        "error",
        "it has no row above 3 s, and at 4 s it scales the logarithm",
        "CSZ_AtkinsonBoore2003SInter or CSZ_AtkinsonBoore2003SSlab, which end at 3 s",
        lambda T: T > 3,
    ),
    Fault(
        "AtkinsonBoore2003SInter.*",
        "error",
        "it applies the 2008 erratum only at exactly 0.2 and 0.4 s, not at the periods near them",
        "CSZ_AtkinsonBoore2003SInter",
        lambda T: 0.1 < T < 1 and T not in (0.2, 0.4),
    ),
    Fault(
        "CampbellBozorgnia2003NSHMP2007",
        "error",
        "on any fault that dips 70° or less its hanging-wall term is unbounded, and can give 8 g",
        "WNA_CampbellBozorgnia2003USGS2002",
        condition=lambda gsim, x: x["dip"] <= 70,
    ),
    Fault(
        "CampbellBozorgnia2003(Vertical)?",
        "warning",
        "it labels the 0.075 s row 0.08 s, which is worth up to 7%",
        "WNA_CampbellBozorgnia2003 or WNA_CampbellBozorgnia2003Vertical",
        lambda T: 0.05 < T < 0.1,
    ),
    Fault(
        "SadighEtAl1997",
        "error",
        "it fails below 0.075 s even on rock",
        "WNA_SadighEtAl1997",
        lambda T: 0 < T < 0.075,
    ),
    Fault(
        "AbrahamsonSilva1997(Vertical)?",
        "warning",
        "it ends the hanging wall at 24 km, not 25, and by design puts the footwall on it too",
        "WNA_AbrahamsonSilva1997 or WNA_AbrahamsonSilva1997Vertical",
        condition=lambda gsim, x: (x["rake"] >= 45) & (x["rake"] <= 135),
    ),
    Fault(
        "AbrahamsonSilva1997Vertical",
        "warning",
        "a misprinted coefficient at 1.5 s is worth 0.2%",
        "WNA_AbrahamsonSilva1997Vertical",
        lambda T: 1 < T < 2,
    ),
)


def known_faults(gsim: GMPE, imts: Sequence[str], x: Inputs) -> Iterator[tuple[Fault, str, Any]]:
    """Each fault that the measures and inputs run into, it in words, and its `condition`."""
    for fault in FAULTS:
        if re.fullmatch(fault.classes, type(gsim).__name__):
            periods = {imt: -1 if imt == "PGV" else from_string(imt).period for imt in imts}
            touched = ", ".join(imt for imt, period in periods.items() if fault.period(period))
            where = fault.condition(gsim, x)
            if touched and np.any(where):
                yield fault, f"a fault at {touched}: {fault.problem}", where
