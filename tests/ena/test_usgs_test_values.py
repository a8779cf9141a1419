"""The eight branches of the 2008 maps against the test values of the USGS's program nshmp-haz.

Those are 50 earthquakes and sites, at PGA, 0.2, 1 and 2 s, on two kinds of rock, with the caps.
Each cause of a difference is tested, by doing as the USGS does and seeing the difference go.
"""

from decimal import ROUND_HALF_UP, Context

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib.imt import SA

import oq_ena_gsims as ours
from oq_ena_gsims.core.coefficients import Coefficients
from oq_ena_gsims.core.files import read_table
from oq_ena_gsims.core.magnitudes import moment_magnitude
from oq_ena_gsims.ena import atkinson_boore_2006, tavakoli_pezeshk_2005

from ..support import compute, context

TORO = {"near_source": True, "sigma": "usgs2002"}
#: By the USGS's names.
MODELS = {
    "AB_06_140BAR": (ours.ENA_AtkinsonBoore2006, {}),
    "AB_06_200BAR": (ours.ENA_AtkinsonBoore2006, {"stress_bars": 200}),
    "CAMPBELL_03": (ours.ENA_Campbell2003, {}),
    "FRANKEL_96": (ours.ENA_FrankelEtAl1996, {"distance": "rrup"}),
    "SILVA_02": (ours.ENA_SilvaEtAl2002, {}),
    "SOMERVILLE_01": (ours.ENA_SomervilleEtAl2001, {}),
    "TORO_97_MW": (ours.ENA_ToroEtAl1997, TORO),
    "TORO_97_MB": (ours.ENA_ToroEtAl1997, TORO | {"magnitude": "mLg"}),
    "TP_05": (ours.ENA_TavakoliPezeshk2005, {}),
}
CONVERSIONS = {"": None, "_AB": "ab87", "_J": "j96"}
SITES = {760: "bc", 2000: "hard_rock"}
#: In percent. The USGS rounds the caps, and its B/C constants, which hold the factors.
ROUNDING = 0.1
#: It holds sigmas of 0.75 and 0.80 as 0.326 and 0.347 in log10.
SIGMA_ROUNDING = 0.13


@pytest.fixture(scope="module")
def values(reference):
    table = pd.read_csv(reference / "usgs" / "nshmp-haz-tests.csv")
    parts = table.model.str.extract(r"(.*?)(_AB|_J|)$")
    table = table.assign(relation=parts[0], ending=parts[1])
    assert set(table.relation) == set(MODELS)
    table["Mw"] = [
        moment_magnitude(mag, CONVERSIONS[ending])
        for mag, ending in zip(table.mag, table.ending, strict=True)
    ]
    return table


def differences(rows, in_mw=False):
    """The lowest and highest difference of our median, and the largest of sigma, in percent."""
    medians, sigmas = [], []
    for (name, ending, vs30, imt), part in rows.groupby(["relation", "ending", "vs30", "imt"]):
        cls, options = MODELS[name]
        if ending and not in_mw:
            options = options | {"magnitude": "mLg", "conversion": CONVERSIONS[ending]}
        ctx = context(mag=part.Mw if in_mw else part.mag, rjb=part.rjb, rrup=part.rrup)
        ln_y, sigma = compute(cls(site=SITES[vs30], cap=True, **options), ctx, [imt])[:2, 0]
        medians += list(100 * (np.exp(ln_y) / part.median_g - 1))
        sigmas += list(100 * (sigma / part.sigma - 1))
    return np.min(medians), np.max(medians), np.abs(sigmas).max()


def assert_same(rows, percent=ROUNDING, **how):
    low, high, sigma = differences(rows, **how)
    assert max(-low, high) < percent
    assert sigma < SIGMA_ROUNDING


@pytest.mark.parametrize(
    "name", ["CAMPBELL_03", "SILVA_02", "SOMERVILLE_01", "TORO_97_MW", "TORO_97_MB"]
)
def test_the_relations_that_agree_to_rounding(values, name):
    assert_same(values[values.relation == name])


def test_frankel_agrees_to_the_two_decimals_of_its_tables(values):
    rows = values[values.relation == "FRANKEL_96"]
    inside = rows.Mw.between(4.4, 8.2)
    assert_same(rows[inside], 1.2)
    # Beyond its tables the USGS holds the magnitude at their edge, and we extrapolate.
    low, high, _ = differences(rows[~inside])
    assert low < -50 and high > 20
    assert_same(rows[~inside].assign(Mw=rows.Mw.clip(4.4, 8.2)), 1.2, in_mw=True)


def test_tavakoli_and_pezeshk_differ_by_the_usgss_three_figures(values, reference, monkeypatch):
    rows = values[values.relation == "TP_05"]
    assert rows.Mw.max() > 8.5  # where both hold the magnitude
    assert differences(rows) == pytest.approx((-4.0, 1.8, 1.0), abs=0.05)

    theirs = pd.read_csv(reference / "usgs" / "tavakoli-pezeshk-2005-coefficients.csv")
    own = read_table(tavakoli_pezeshk_2005.DATA / "tavakoli_pezeshk_2005.csv")
    by_imt = {
        next(imt for imt in own.rows if imt.period == (0 if T == "PGA" else float(T))): row
        for T, row in theirs.assign(c1=theirs.c1h).set_index("T").to_dict("index").items()
    }
    monkeypatch.setattr(tavakoli_pezeshk_2005, "read_table", lambda _: Coefficients(by_imt))
    assert_same(rows)


def test_atkinson_and_boore_differ_by_three_figures_and_within_2_km(values, monkeypatch):
    rows = values[values.relation.str.startswith("AB_06")]
    assert differences(rows[rows.rrup >= 2]) == pytest.approx((-8.4, 18.2, 0), abs=0.05)
    assert differences(rows[rows.rrup < 2])[1] == pytest.approx(71, abs=0.5)

    three_figures = Context(prec=3, rounding=ROUND_HALF_UP).create_decimal
    for name in ("HARD_ROCK", "BC"):
        printed = {
            # The USGS takes the paper's row for 0.199 s as that of 0.2 s, and we interpolate.
            SA(0.2) if imt.period == 0.199 else imt: {
                k: float(three_figures(str(v))) for k, v in row.items()
            }
            for imt, row in getattr(atkinson_boore_2006, name).rows.items()
        }
        monkeypatch.setattr(atkinson_boore_2006, name, Coefficients(printed))
    assert differences(rows[rows.rrup < 2])[1] > 50
    assert_same(rows.assign(rrup=rows.rrup.clip(lower=2)))
