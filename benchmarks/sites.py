"""The speed of the rule for vs30 and of the extended spectrum."""

import warnings

import pandas as pd

from oq_ena_gsims.engine import gsim_spec

from .pairs import IMTS
from .relations import best_times, call

#: The engine's class for the B/C boundary, which its NRCan15SiteTerm takes to any vs30.
BUILT_INS = {
    "ENA_ToroEtAl1997": "ToroEtAl1997MwNSHMP2008",
    "ENA_AtkinsonBoore1995": "FrankelEtAl1996MwNSHMP2008",
    "ENA_AtkinsonBoore1995Quadratic": "FrankelEtAl1996MwNSHMP2008",
    "ENA_AtkinsonBoore2006": "AtkinsonBoore2006Mwbar140NSHMP2008",
    "ENA_Campbell2003": "Campbell2003MwNSHMP2008",
    "ENA_FrankelEtAl1996": "FrankelEtAl1996MwNSHMP2008",
    "ENA_SilvaEtAl2002": "SilvaEtAl2002MwNSHMP2008",
    "ENA_SomervilleEtAl2001": "SomervilleEtAl2001NSHMP2008",
    "ENA_TavakoliPezeshk2005": "TavakoliPezeshk2005MwNSHMP2008",
}
#: As many added measures as published ones.
WHOLE = (*IMTS, "PGV", "SA(0.01)", "SA(0.02)", "SA(0.05)", "SA(5.0)", "SA(10.0)")
ROWS = (50, 20_000)


def measure(name: str, rows: int) -> dict[tuple[str, int], float]:
    site = "vs30_smooth" if name == "ENA_AtkinsonBoore2006" else "vs30"
    wrapped = gsim_spec.load("NRCan15SiteTerm", {"gmpe_name": BUILT_INS[name]})
    calls = [call(wrapped, rows, mixed=False)]
    for each in (site, "hard_rock"):
        calls.append(call(gsim_spec.load(name, {"site": each}), rows, mixed=False))
        extended = gsim_spec.load(name, {"site": each, "spectrum": "extended"})
        calls.append(call(extended, rows, mixed=False, imts=WHOLE))
    theirs, by_vs30, by_vs30_extended, on_rock, on_rock_extended = best_times(calls)
    per_value = len(IMTS) / len(WHOLE)
    return {
        ("Times the engine's speed", rows): theirs / by_vs30,
        ("Extension's cost, by vs30", rows): per_value * by_vs30_extended / by_vs30,
        ("On hard rock", rows): per_value * on_rock_extended / on_rock,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # some of the engine's classes say that they are unverified
    results = {name: measure(name, ROWS[0]) | measure(name, ROWS[1]) for name in BUILT_INS}
    print(pd.DataFrame(results).T.to_string(float_format="{:.1f}".format))
