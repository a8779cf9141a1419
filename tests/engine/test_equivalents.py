"""The table of equivalents, the faults in the engine's classes, and the advice about both."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib.gsim.atkinson_boore_2006 import AtkinsonBoore2006
from openquake.hazardlib.gsim.base import registry
from openquake.hazardlib.gsim.toro_2002 import ToroEtAl2002
from openquake.hazardlib.imt import from_string

from oq_ena_gsims.engine.builtin_equivalents import EQUIVALENTS, advice, equivalent, instance
from oq_ena_gsims.engine.builtin_errors import CHOICES, KNOWN_ERRORS, touching
from oq_ena_gsims.engine.evaluation import evaluate
from oq_ena_gsims.engine.gsim_spec import GsimSpec, load
from oq_ena_gsims.logic_trees.switching.compare_gsims import difference

pytestmark = pytest.mark.filterwarnings("ignore:.*not independently verified")

#: By a pattern for the names: the largest difference in the median and in sigma, in percent and
#: without sign, as docs/engine-classes.md has them; the number of causes; and the measures lost.
SIZES = {
    "AtkinsonBoore2006": (0, 0, 0, ""),
    "AtkinsonBoore2006Modified2011": (11.5, 0, 1, ""),
    "AtkinsonBoore2006.*bar140.*": ((17_800, 18_900), 0, 1, ""),
    "AtkinsonBoore2006.*bar200.*": ((21_300, 22_600), 0, 2, ""),
    "Campbell2003(SHARE)?": (0, 0, 0, ""),
    "Campbell2003M.*": (14.2, 0.3, 2, ""),
    "Frankel.*": ((1.5, 2.1), 0.1, 1, ""),
    "SilvaEtAl2002Single.*": (0.03, 0, 0, ""),
    "SilvaEtAl2002M.*": ((10.4, 11), 2.3, 1, "SA(2.5), SA(3.0), SA(4.0), SA(5.0)"),
    "TavakoliPezeshk2005": (0, 0, 0, ""),
    "TavakoliPezeshk2005M.*": (37.3, 1.28, 4, "SA(0.05), SA(0.075), SA(2.5), SA(3.0), SA(4.0)"),
    "Somerville.*": (13.0, 2.3, 1, ""),
    "ToroEtAl1997Mw.*": (7.8, 4.8, 1, ""),
    "ToroEtAl1997Mblg.*": (8.0, 4.8, 2, ""),
    "ToroEtAl2002.*": (2.35, 2.8, 2, "SA(2.5), SA(3.0), SA(4.0)"),
    "AbrahamsonSilva1997": (44.8, 0, 1, "SA(0.01)"),
    "AbrahamsonSilva1997Vertical": (87.8, 0, 1, "SA(0.01)"),
    "BooreEtAl1997.*": (0, 0.3, 0, ""),
    "CampbellBozorgnia2003": (79.0, 0.4, 2, ""),
    "CampbellBozorgnia2003Vertical": (73.3, 0, 2, ""),
    "CampbellBozorgnia2003NSHMP2007": ((1e11, 1e12), 2.6, 3, ""),
    "Sadigh.*": (15.9, 1.8, 1, ""),
    "AtkinsonBoore2003SInter.*": ((32, 35), 0.1, 1, "SA(4.0)"),
    "AtkinsonBoore2003SSlab(NSHMP2008)?": (0.5, 0.1, 0, "SA(4.0)"),
    "AtkinsonBoore2003SSlab[CJ].*": ((0.4, 0.6), 0.1, 0, ""),
    "Youngs.*": (103.9, 0, 2, "SA(4.0) on rock"),
}
PAIRED = [name for name, found in EQUIVALENTS.items() if found.ours]


def theirs(text):
    return GsimSpec.parse(text).build()


def scenario(**inputs):
    given = {"mag": 6.5, "rrup": 20, "rjb": 20, "rhypo": 20, "rx": 20, "ry0": 0, "vs30": 760}
    given |= {"rake": 0, "dip": 90, "ztor": 5, "hypo_depth": 30} | inputs
    return {name: np.array([value], float) for name, value in given.items()}


def problems(gsim, *imts, **inputs):
    return [fault.problem for fault, _, _ in touching(KNOWN_ERRORS, gsim, imts, scenario(**inputs))]


def recommended(sentence):
    """The model that a user would write on reading some advice."""
    name, options = re.match(r"Use (\w+)(?: with (.*?))?\.(?: |$)", sentence).groups()
    return theirs("\n".join([f"[{name}]", *(options or "").split(", ")]))


def test_the_table_has_every_name_of_these_papers():
    papers = (
        "ToroEtAl|Campbell2003|AtkinsonBoore(1995|2003|2006)|YoungsEtAl1997|SadighEtAl1997|"
        "BooreEtAl1997|AbrahamsonSilva1997|CampbellBozorgnia2003|FrankelEtAl1996|"
        "SomervilleEtAl2001|PankowPechmann2004|Gupta2010|SilvaEtAl2002|TavakoliPezeshk2005"
    )
    names = {name for name in registry if re.match(f"(CanadaSHM6_InSlab_)?({papers})", name)}
    assert names == set(EQUIVALENTS)
    assert (len(names), len(PAIRED)) == (62, 50)
    assert {name for error in KNOWN_ERRORS + CHOICES for name in error.classes} <= names


@pytest.mark.parametrize("name", PAIRED)
def test_every_pair(name):
    [(median, sigma, causes, lost)] = [v for k, v in SIZES.items() if re.fullmatch(k, name)]
    change = difference(theirs(name), instance(equivalent(name)))
    assert change.unexplained is None
    low, high = median if isinstance(median, tuple) else (median - 0.06, median + 0.06)
    assert low <= abs(change.median.percent) <= high
    assert abs(change.sigma.percent) == pytest.approx(sigma, abs=0.06)
    assert (len(change.causes), ", ".join(change.lost)) == (causes, lost)


@pytest.mark.parametrize("name", PAIRED)
def test_the_advice_keeps_pga_and_the_parts_of_sigma(name):
    """Through the engine's own contexts, on rows that no fault touches."""
    rows = scenario(vs30=800, mag=6.2, rake=-170)
    gsim = theirs(name)
    new = recommended(advice(gsim, ["PGA"], np.array([800.0])))
    before, after = (evaluate(each, ["PGA"], rows)[:, 0, 0] for each in (gsim, new))
    assert after[0] == pytest.approx(before[0], abs=0.02 if "Frankel" in name else 0.01)  # a spline
    assert_allclose(after[1:], before[1:], rtol=0.01)


def test_a_model_without_its_options_has_no_known_cause():
    change = difference(
        theirs("AtkinsonBoore2003SSlabCascadia"), load("CSZ_AtkinsonBoore2003SSlab")
    )
    assert change.unexplained == change.median
    assert not change.causes


def test_the_advice_has_every_option():
    assert advice(theirs("ToroEtAl1997MblgNSHMP2008"), ["PGA", "SA(0.3)"], np.array([760.0])) == (
        'Use ENA_ToroEtAl1997 with near_source = true, site = "bc", sigma = "usgs2002", '
        'cap = true, magnitude = "mLg".'
    )


@pytest.mark.parametrize(
    ("name", "imts", "vs30", "words", "absent"),
    [
        (
            "ToroEtAl2002",
            ["SA(3.0)"],
            [],
            '"extended". The extended spectrum, which gives',
            "not give",
        ),
        ("ToroEtAl2002", ["SA(1.0)"], [], '"total".', "extended"),
        ("ToroEtAl2002", ["SA(0.03)"], [], "also differs at SA(0.03)", "extended"),
        ("YoungsEtAl1997SSlab", ["SA(4.0)"], [300, 800], "not give SA(4.0) on rock.", "extended"),
        ("YoungsEtAl1997SSlab", ["SA(4.0)"], [300, np.nan], "Use CSZ_Youngs", "not give"),
        ("AtkinsonBoore2003SSlab", ["SA(4.0)"], [760], "not give SA(4.0).", "extended"),
        ("Gupta2010SSlab", ["SA(4.0)"], [760], "another paper", "CSZ_"),
        ("SilvaEtAl2002DoubleCornerSaturation", ["PGA"], [760], "two corners", "ENA_"),
        ("TavakoliPezeshk2005MwNSHMP2008", ["SA(0.3)"], [760], "the wrapper too", "its cap"),
        ("AtkinsonBoore2006SGS", ["PGA"], [760], "5 km", "ENA_"),
        ("YoungsEtAl1997GSCSSlabBest", ["SA(1.0)"], [300], "1.162", "CSZ_"),
        ("BooreEtAl2014", ["PGA"], [760], "No class of ours", "WNA_"),
        ("[AtkinsonBoore2006]\nscale_fac = 3", ["PGA"], [], "560 bars", "ENA_"),
        ("[AtkinsonBoore2006Modified2011]\nscale_fac = 1", ["PGA"], [], "two stresses", "ENA_"),
    ],
)
def test_advice(name, imts, vs30, words, absent):
    sentence = advice(theirs(name), imts, np.array(vs30))
    assert words in sentence
    assert absent not in sentence


@pytest.mark.parametrize("scale_fac", [-1, 0.3, 1])
def test_the_advice_follows_the_arguments(scale_fac):
    gsim = AtkinsonBoore2006(mag_eq="Mblg96", scale_fac=scale_fac)
    new = recommended(advice(gsim, ["SA(0.2)"], np.array([])))
    assert_allclose(*(evaluate(g, ["SA(0.2)"], scenario()) for g in (new, gsim)), atol=1e-3)


@pytest.mark.parametrize(
    ("text", "acts_as", "problem"),
    [
        ("[AtkinsonBoore2006]\nscale_fac = 1", "AtkinsonBoore2006", "ignores scale_fac"),
        ("[AtkinsonBoore2006SGS]\nscale_fac = 1", "AtkinsonBoore2006", "ignores scale_fac"),
        (
            '[AtkinsonBoore2006Modified2011]\nmag_eq = "Mw"',
            "AtkinsonBoore2006Mwbar140NSHMP2008",
            "drops the stress",
        ),
    ],
)
def test_arguments_that_the_engine_ignores(text, acts_as, problem):
    gsim = theirs(text)
    assert_allclose(*(evaluate(g, ["PGA"], scenario()) for g in (gsim, theirs(acts_as))))
    [found] = problems(gsim, "SA(1.0)", vs30=300)
    assert problem in found


@pytest.mark.parametrize("name", [n for n in EQUIVALENTS if re.search("2003S|Youngs|Gup|2002", n)])
def test_only_the_classes_that_scale_the_logarithm_are_said_to(name):
    gsim = theirs(name)
    rows = scenario(backarc=0)
    try:
        at_4, below = evaluate(gsim, ["SA(4.0)", "SA(3.999)"], rows)[0, :, 0]
    except ValueError:
        at_4 = below = 0
    said = any("scales the logarithm" in each for each in problems(gsim, "SA(4.0)"))
    assert said == (abs(at_4 - below) > 0.1)


@pytest.mark.parametrize(
    ("imt", "c1", "words"), [("SA(1.5)", -2.1, "17%"), ("SA(4.0)", -3.51, "3.4")]
)
def test_the_engines_tavakoli_and_pezeshk_beside_the_usgss_c1(imt, c1, words):
    gsim = theirs("TavakoliPezeshk2005MwNSHMP2008")
    ratio = np.exp(gsim.COEFFS[from_string(imt)]["c1"] - c1)
    [problem] = problems(gsim, imt)
    assert words in problem
    assert words in (f"{ratio - 1:.0%}", f"{ratio:.1f}")


def test_sadigh_fails_where_it_is_said_to():
    with pytest.raises(ValueError, match="does not give"):
        evaluate(theirs("SadighEtAl1997"), ["SA(0.07)"], scenario())
    assert problems(theirs("SadighEtAl1997"), "SA(0.07)") == ["it fails below 0.075 s even on rock"]


def test_faults_follow_the_code_and_not_the_name(monkeypatch):
    monkeypatch.setattr("openquake.hazardlib.gsim.base.registry", {})  # leave the real one as it is

    class Renamed(ToroEtAl2002):
        pass

    class ToroEtAl2002Mended(ToroEtAl2002):
        def compute(self, ctx: np.recarray, imts, mean, sig, tau, phi):
            pass

    assert problems(Renamed(), "SA(3.0)") == problems(ToroEtAl2002(), "SA(3.0)") != []
    assert not problems(ToroEtAl2002Mended(), "SA(3.0)")
    assert "ENA_" not in advice(Renamed(), ["PGA"], np.array([]))
    assert problems(theirs("AtkinsonBoore2006Mwbar140NSHMP2008"), "PGV", "IA") == [
        "with mag_eq, which the NSHMP2008 names set, it caps PGV at 1.5 cm/s"
    ]
    assert not problems(theirs("AtkinsonBoore2006"), "PGV")
