"""Each of our relations beside the engine's nearest class, and the check that they are right."""

from typing import Any, NamedTuple

import numpy as np
from openquake.hazardlib.gsim.base import GMPE

from oq_ena_gsims import relations, report
from oq_ena_gsims.engine import gsim_spec
from oq_ena_gsims.motions import ground_motions

IMTS = ("PGA", "SA(0.1)", "SA(0.2)", "SA(0.5)", "SA(1.0)", "SA(2.0)")


class Pair(NamedTuple):
    ours: str
    theirs: str
    #: The options that make ours do the same work as theirs.
    options: dict[str, Any] = {}
    #: The agreement of the medians to expect in percent, or None if they are different models.
    percent: float | None = 1e-6
    #: Inputs and measures that keep the check clear of the differences in docs/verification.md.
    where: dict[str, Any] = {}
    imts: tuple[str, ...] = IMTS

    def gsims(self) -> tuple[GMPE, GMPE]:
        return gsim_spec.load(self.ours, self.options), gsim_spec.load(self.theirs)


USGS = {"site": "bc", "cap": True}
PAIRS = (
    Pair("ENA_ToroEtAl1997", "ToroEtAl2002", {"near_source": True, "sigma": "total"}),
    Pair("ENA_AtkinsonBoore1995", "AtkinsonBoore1995GSCBest", percent=None),
    Pair("ENA_AtkinsonBoore1995Quadratic", "AtkinsonBoore1995GSCBest", percent=None),
    Pair("ENA_AtkinsonBoore2006", "AtkinsonBoore2006", {"soil_term": "2008"}),
    Pair("ENA_Campbell2003", "Campbell2003"),
    Pair("ENA_FrankelEtAl1996", "FrankelEtAl1996MwNSHMP2008", {"cap": True}, 2.45),
    Pair("ENA_SilvaEtAl2002", "SilvaEtAl2002SingleCornerSaturation"),
    Pair("ENA_SomervilleEtAl2001", "SomervilleEtAl2001NSHMP2008", USGS, 0.05),
    Pair("ENA_SomervilleEtAl2001Vertical", "SomervilleEtAl2001NSHMP2008", percent=None),
    Pair("ENA_TavakoliPezeshk2005", "TavakoliPezeshk2005"),
    Pair("WNA_AbrahamsonSilva1997", "AbrahamsonSilva1997", where={"rake": 0, "dip": 90}),
    Pair(
        "WNA_AbrahamsonSilva1997Vertical",
        "AbrahamsonSilva1997Vertical",
        where={"rake": 0, "dip": 90},
    ),
    Pair("WNA_BooreEtAl1997", "BooreEtAl1997GeometricMean"),
    Pair("WNA_CampbellBozorgnia2003", "CampbellBozorgnia2003", where={"ztor": 3}),
    Pair("WNA_CampbellBozorgnia2003Vertical", "CampbellBozorgnia2003Vertical", where={"ztor": 3}),
    Pair("WNA_SadighEtAl1997", "SadighEtAl1997", percent=0.04),
    Pair("WNA_SadighEtAl1997Vertical", "SadighEtAl1997", {"site": "rock"}, None),
    Pair("WNA_SpudichEtAl1999", "PankowPechmann2004", percent=0.4, where={"vs30": 300}),
    # It has the 2008 erratum only at the tabulated periods, and 0.5 s is not one.
    Pair(
        "CSZ_AtkinsonBoore2003SInter", "AtkinsonBoore2003SInter", {}, 0.78, imts=IMTS[:3] + IMTS[4:]
    ),
    Pair("CSZ_AtkinsonBoore2003SSlab", "AtkinsonBoore2003SSlab", percent=0.58),
    Pair("CSZ_SadighToYoungsSInter", "YoungsEtAl1997SInter", where={"vs30": 800, "rrup": 90}),
    Pair("CSZ_SadighEtAl1997SInter", "SadighEtAl1997", percent=0.04),
    Pair("CSZ_YoungsEtAl1997SInter", "YoungsEtAl1997SInter", where={"vs30": 800}),
    Pair("CSZ_YoungsEtAl1997SSlab", "YoungsEtAl1997SSlab", where={"vs30": 800}),
)


def inputs(rows: int, mixed: bool) -> dict[str, np.ndarray]:
    """Sites of every class, in no order, around shallow reverse ruptures."""
    rng = np.random.default_rng(0)
    rjb = np.exp(rng.uniform(0, np.log(290), rows))
    values = {
        "mag": rng.uniform(5, 8, rows).round(2) if mixed else 6.8,
        "rjb": rjb,
        "rrup": np.hypot(rjb, 2),
        "rhypo": np.hypot(rjb, 10),
        "rx": rjb * rng.choice([-1, 1], rows),
        "ry0": 0.0,
        "vs30": rng.choice([170.0, 270, 400, 560, 760, 1100, 2200], rows),
        "rake": 90.0,
        "dip": 50.0,
        "ztor": 2.0,
        "hypo_depth": 20.0,
    }
    return {name: np.broadcast_to(value, rows) for name, value in values.items()}


def check() -> None:
    """Stop unless every relation is paired, passes its tables and agrees where it should."""
    results = report.verify()
    if not results["passed"].all():
        raise SystemExit(report.summary(results))
    check_pairs()


def check_pairs() -> None:
    if unpaired := {n for n, c in relations().items() if not c.FIXED} - {p.ours for p in PAIRS}:
        raise SystemExit(f"No engine class is paired with {unpaired}")
    for pair in PAIRS:
        if pair.percent is not None:
            given = inputs(200, mixed=True) | pair.where
            ours, theirs = (ground_motions(g, pair.imts, **given).median for g in pair.gsims())
            percent = 100 * np.abs(ours / theirs - 1).max()
            if not percent <= pair.percent:
                raise SystemExit(f"{pair.ours} is {percent:.2g}% from {pair.theirs}")
