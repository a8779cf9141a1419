"""The docs' recipes, taken from the pages and run in hazard jobs, against closed forms."""

import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openquake.calculators.export import export
from openquake.commonlib import datastore
from openquake.hazardlib import valid
from openquake.hazardlib.cross_correlation import BakerJayaram2008
from openquake.hazardlib.gsim.mgmpe import modifiable_gmpe
from openquake.hazardlib.imt import from_string
from scipy.stats import norm

from oq_ena_gsims import ENA_ToroEtAl1997, results, stochastic
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.core.sites import BY_VS30
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.results import uniform_hazard
from tools import nga_east

from ..jobs import run_quickly
from ..support import ROOT
from .test_doc_examples import blocks, branches, run_shell, small_job

PAGE = ROOT / "docs" / "recipes.md"
SITE_TERM, KAPPA_ANY_SOIL, KAPPA_ONE_SOIL = branches(PAGE)
IMTS = ["PGA", "SA(0.2)", "SA(1.0)"]
#: The one rupture of `small_job`, 0.2° from the site, and its epsilon at 2% in 50 years.
RUPTURE = {"mag": 6.5, "rjb": 22.24}
EPSILON = norm.isf(-math.log(1 - 0.02) / 50 / 0.01)

needs_site_term = pytest.mark.skipif(
    not hasattr(modifiable_gmpe, "ceus2020_site_term"), reason="engine 3.23 lacks this site term"
)


def run(folder, tree, imts=IMTS, **settings):
    levels = "{" + ", ".join(f'"{imt}": logscale(0.01, 5, 80)' for imt in imts) + "}"
    settings |= {"intensity_measure_types_and_levels": levels, "individual_rlzs": None}
    return run_quickly(small_job(folder, [tree], sites="-90 35", **settings), folder)


def design_motions(text, folder, vs30):
    [(name, options)] = tomllib.loads(text).items()
    tree = lt.Tree("recipe", [lt.Branch(name, 1, options)], tectonic_region="Crust")
    return uniform_hazard(run(folder, tree, reference_vs30_value=vs30))["level"].to_numpy()


def on_standard_soil(rock, vs30):
    """By the engine's other implementation of the site term."""
    return rock * nga_east.standard_amplification(IMTS, rock[0], np.array([vs30]))[:, 0]


@needs_site_term
def test_the_site_term_and_sigma_act_in_a_job(tmp_path):
    rock = ground_motions("ENA_ToroEtAl1997", IMTS, **RUPTURE).median
    sigma = ground_motions(valid.gsim(SITE_TERM), IMTS, **RUPTURE, vs30=760).sigma
    expected = on_standard_soil(rock, 760.0) * np.exp(EPSILON * sigma)
    assert_allclose(design_motions(SITE_TERM, tmp_path, 760), expected, rtol=0.005)


@needs_site_term
def test_the_site_term_is_as_near_the_engines_other_one_as_stated():
    limits = dict.fromkeys(["SA(0.2)", "SA(0.3)", "SA(1.0)", "SA(5.0)"], (0.998, 1.002))
    limits |= {"PGV": (0.998, 1.015), "SA(0.1)": (0.998, 1.13), "PGA": (0.86, 1.002)}
    imts, vs30 = list(limits), np.geomspace(200, 2999, 25)
    low, high = np.transpose(list(limits.values()))[..., None]
    wrapped = valid.gsim(SITE_TERM.replace('site = "hard_rock"', 'spectrum = "extended"'))
    for M, r in nga_east.SHAKING:
        rock = ground_motions(ENA_ToroEtAl1997(spectrum="extended"), imts, mag=M, rjb=r).median
        soil = ground_motions(wrapped, imts, mag=M, rjb=r, vs30=vs30).median
        ratio = soil / rock[:, None] / nga_east.standard_amplification(imts, rock[-1], vs30)
        assert ((low <= ratio) & (ratio <= high)).all(), ratio


@needs_site_term
def test_the_sigma_is_as_stated_whatever_the_ratio():
    for text in (SITE_TERM, SITE_TERM.replace("1.5", "3")):
        found = ground_motions(valid.gsim(text), "SA(1.0)", mag=7, rjb=12, vs30=[760, 2000])
        assert_allclose(found.sigma[0], [0.70, 0.61], atol=0.005)


def simulated(name):
    """Write one of the page's tables here, and give its kappa factor from two point sources."""
    text, command = (text for _, text in blocks(PAGE) if f"{name}.toml" in text)
    Path(f"{name}.toml").write_text(text, encoding="utf-8")
    run_shell(command, shows_output=False)
    host, target = (
        stochastic.point_source_peaks(
            stochastic.preset("campbell2003_east", kappa_s=kappa, periods_s=[0.2, 1]),
            RUPTURE["mag"],
            math.hypot(RUPTURE["rjb"], 8),
        )
        for kappa in (0.006, 0.012)
    )
    return np.array([target[imt] / host[imt] for imt in IMTS])


def median_at_20_km(text):
    return ground_motions(valid.gsim(text, "."), IMTS[:2], mag=6.5, rjb=20, vs30=350).median


@needs_site_term
def test_a_kappa_branch_under_the_site_term(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    toro = ground_motions("ENA_ToroEtAl1997", IMTS, **RUPTURE)
    soil = on_standard_soil(toro.median * simulated("rock_kappa"), 350.0)
    ratio = design_motions(KAPPA_ANY_SOIL, tmp_path, 350) / (soil * np.exp(EPSILON * toro.sigma))
    assert_allclose(ratio[1:], 1, atol=0.005)
    assert 0.95 < ratio[0] < 1  # the engine's two site terms differ in nonlinear PGA
    assert_allclose(median_at_20_km(KAPPA_ANY_SOIL), [0.20, 0.63], atol=0.005)


def test_a_kappa_branch_for_one_soil(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    toro = ground_motions(ENA_ToroEtAl1997(site="vs30"), IMTS, **RUPTURE, vs30=350)
    expected = toro.median * simulated("soil_kappa") * np.exp(EPSILON * toro.sigma)
    assert_allclose(design_motions(KAPPA_ONE_SOIL, tmp_path, 350), expected, rtol=0.005)
    assert_allclose(median_at_20_km(KAPPA_ONE_SOIL), [0.31, 0.65], atol=0.005)


def conditional_spectrum(folder, tree, imts):
    [lines] = [text for language, text in blocks(PAGE) if language == "ini"]
    job = run(folder, tree, imts, **dict(re.findall("(.*) = (.*)", lines)))
    with datastore.read(str(job)) as store:
        store.export_dir = str(folder)
        [path] = export(("cs-stats", "csv"), store)
    assert Path(path).name.startswith("conditional-spectrum")
    ours = results.conditional_spectrum(job, imt="SA(1.0)")
    return pd.read_csv(path, comment="#"), ours, uniform_hazard(job)["level"].to_numpy()


def test_the_conditional_spectrum_of_one_rupture(tmp_path):
    imts = ["SA(0.1)", "SA(0.2)", "SA(1.0)", "SA(2.0)"]
    tree = lt.Tree("median", [lt.Branch("ENA_ToroEtAl1997", 1)])
    found, ours, _ = conditional_spectrum(tmp_path, tree, imts)
    toro = ground_motions("ENA_ToroEtAl1997", imts, **RUPTURE)
    correlation = BakerJayaram2008().get_correlation
    rho = np.array([correlation(from_string(imt), from_string("SA(1.0)")) for imt in imts])
    assert_allclose(found["mea"], toro.median * np.exp(rho * EPSILON * toro.sigma), rtol=0.005)
    assert_allclose(found["std"], toro.sigma * np.sqrt(1 - rho**2), atol=0.002)
    assert_allclose(ours[["level", "sigma"]], found[["mea", "std"]], rtol=0.005, atol=0.002)


def test_the_conditional_spectrum_of_four_branches(tmp_path):
    found, ours, uniform = conditional_spectrum(tmp_path, lt.toro(), ["SA(0.2)", "SA(1.0)"])
    assert found["mea"][1] / uniform[1] == pytest.approx(0.98, abs=0.005)
    assert ours["level"][1] == pytest.approx(uniform[1], rel=1e-5)


def test_nga_east_and_ours_run_in_one_tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [(_, code)] = blocks(ROOT / "docs" / "nga-east.md")
    exec(code, {})
    [tree] = lt.read("gsim_logic_tree.xml")
    assert sum(b.weight for b in tree.branches if "NGA" in b.name) == pytest.approx(0.5)
    [level] = uniform_hazard(run(tmp_path, tree, ["PGA"], reference_vs30_value=760))["level"]
    inputs = RUPTURE | {"rrup": math.hypot(RUPTURE["rjb"], 10), "vs30": 760}
    poe = 0
    for branch in tree.branches:
        median, sigma, *_ = ground_motions(branch.gsim(), "PGA", **inputs)
        poe += branch.weight * -np.expm1(-50 * 0.01 * norm.sf(np.log(level / median) / sigma))
    assert poe[0] == pytest.approx(0.02, rel=0.01)


def test_the_vs30_rule_states_its_measured_range():
    ratios = np.array([nga_east.amplification_ratios(*each)[1] for each in nga_east.SHAKING])
    soft, stiffer = ratios[..., :1], ratios[..., 1:]
    assert f"{stiffer.min():.1f} to {stiffer.max():.1f} times that of the NGA-East" in BY_VS30
    assert f"{soft.min():.1f} to {soft.max():.1f} times at 200 m/s" in BY_VS30
