"""Design spectra against closed forms, the transcription of Toro et al., and other programs."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib.cross_correlation import BakerJayaram2008
from openquake.hazardlib.imt import SA
from scipy.integrate import quad

from oq_ena_gsims import plots, results
from oq_ena_gsims.engine.correlation import correlation
from oq_ena_gsims.results.design.curve import Curve, Unreached
from oq_ena_gsims.results.design.performance_based import performance_based_motion
from oq_ena_gsims.results.design.risk_targeted import risk_targeted_motion
from verification_tables.transcriptions import toro_1997

from .. import jobs
from ..support import oq_ena
from . import small
from .small import NEAR, TORO, WEIGHTS
from .test_dependent_sources import GROUPS

pytestmark = pytest.mark.filterwarnings("ignore::oq_ena_gsims.results.HazardNote")

NORMAL = NormalDist()
PERIODS = {"PGA": 0.01, "SA(0.1)": 0.1, "SA(0.2)": 0.2, "SA(0.4)": 0.4, "SA(1.0)": 1.0}
LEVELS = small.levels(0.002, 30, 90, PERIODS)
#: Latitude, magnitude and annual rate. The site is at 35 N, so the second is 167 km away.
ONE, DISTANT = (35.2, 6.5, 0.01), (36.5, 7.5, 0.004)


def run(factory, tree, sources, **settings):
    usual = {
        "intensity_measure_types_and_levels": LEVELS,
        "truncation_level": 99,
        "use_rates": "true",
    }
    return small.run(factory.mktemp("job"), {"A": (tree, sources)}, **usual | settings)


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    return run(tmp_path_factory, small.one(), [ONE])


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    return run(tmp_path_factory, small.toro(), [NEAR, DISTANT], sites="-90 35, -90 36.4")


def lognormal(imt, source, **options):
    """The ln median and sigma, by the transcription."""
    row = {"rup_mag": source[1], "dist_rjb": math.radians(source[0] - 35) * 6371}
    y = toro_1997.evaluate(TORO, options, row, "pga" if imt == "PGA" else PERIODS[imt])
    return math.log(y["MEAN"]), y["TOTAL_STDDEV"]


def at_rate(imt, annual_rate):
    mu, sigma = lognormal(imt, ONE)
    return math.exp(mu - sigma * NORMAL.inv_cdf(annual_rate / ONE[2]))


def rho(imt, other):
    return BakerJayaram2008().get_correlation(SA(PERIODS[imt]), SA(PERIODS[other]))


def notes(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.parametrize("beta", [0.3, 0.6, 0.8])
def test_the_risk_targeted_motion_of_one_rupture(one, beta):
    """The motion less the capacity is normal in logarithms, with the sum of their variances."""
    found = results.risk_targeted_spectrum(one, beta=beta).set_index("imt")
    for imt in PERIODS:
        mu, sigma = lognormal(imt, ONE)
        capacity = mu - math.hypot(sigma, beta) * NORMAL.inv_cdf(-math.log(0.99) / 50 / ONE[2])
        risk, uniform = math.exp(capacity - 1.28155 * beta), at_rate(imt, -math.log(0.98) / 50)
        own = found.loc[imt, ["level", "level_2475", "risk_coefficient"]]
        assert list(own) == pytest.approx([risk, uniform, risk / uniform], rel=0.002)


def test_the_direction_factors_are_an_option(one, tmp_path_factory):
    plain, turned = (
        results.risk_targeted_spectrum(one, maximum_direction=x) for x in (False, True)
    )
    for column in ("level", "level_2475"):
        assert_allclose(turned[column] / plain[column], [1.1, 1.1, 1.1, 1.15, 1.3])
    larger = run(tmp_path_factory, small.one(component="larger"), [ONE])
    with pytest.raises(ValueError, match="gives the larger one"):
        results.risk_targeted_spectrum(larger, maximum_direction=True)


def test_the_curve_of_the_usgs_calculator(reference):
    curve = pd.read_csv(reference / "usgs" / "risk-target.csv").to_numpy().T
    # The calculator stops iterating within 1% of the risk.
    assert risk_targeted_motion(Curve.of(*curve), 0.8) == pytest.approx(0.6456, abs=0.001)


def test_a_motion_is_right_or_refused_wherever_the_levels_end():
    x = np.linspace(-7, 4, 56)
    rates, given = np.array([0.01 * NORMAL.cdf(-(each + 2) / 0.7) for each in x]), 0
    capacity = -2 - math.hypot(0.7, 0.6) * NORMAL.inv_cdf(-math.log(0.99) / 50 / 0.01)
    for part in [*(slice(i) for i in range(1, 56)), *(slice(i, None) for i in range(55))]:
        try:
            found = risk_targeted_motion(Curve.of(np.exp(x[part]), rates[part]), 0.6)
        except Unreached as need:
            assert str(need) == ("lower" if part.start or part.stop == 1 else "higher")
        else:
            given += 1
            assert found == pytest.approx(math.exp(capacity - 1.28155 * 0.6), rel=0.012)
    assert 30 < given < 60


def test_the_performance_based_motion_of_one_rupture(one):
    found = results.performance_based_spectrum(one).set_index("imt")
    for imt in PERIODS:
        common, rare = at_rate(imt, 1e-4), at_rate(imt, 1e-5)
        factor = max(1, 0.6 * (rare / common) ** 0.8)
        own = found.loc[imt, ["level", "level_10000", "level_100000", "design_factor"]]
        assert list(own) == pytest.approx([common * factor, common, rare, factor], rel=0.002)


@pytest.mark.parametrize("ratio", [2, 3, 4, 4.5, 6])
def test_the_performance_based_motion_meets_its_aim(ratio):
    """A structure with a 1% chance of failing at it fails about once in 100,000 years."""
    x = np.geomspace(1e-3, 1e3, 50)
    k, beta = 1 / math.log10(ratio), 0.4
    motion = performance_based_motion(Curve.of(x, 1e-4 * x**-k))
    capacity = NormalDist(math.log(motion) + 2.326 * beta, beta)
    failures = quad(lambda u: 1e-4 * math.exp(-k * u) * capacity.pdf(u), -5, 8)[0]
    assert 0.8e-5 < failures < 1.1e-5


def test_the_conditional_spectrum_of_one_rupture(one):
    found = results.conditional_spectrum(one, imt="5Hz", return_periods=[2475]).set_index("imt")
    epsilon = -NORMAL.inv_cdf(1 / 2475 / ONE[2])
    for imt in PERIODS:
        (mu, sigma), r = lognormal(imt, ONE), rho(imt, "SA(0.2)")
        expected = [math.exp(mu + r * epsilon * sigma), sigma * math.sqrt(1 - r**2)]
        assert list(found.loc[imt, ["level", "sigma"]]) == pytest.approx(expected, rel=0.002)
    assert correlation(0, 0.01) == 1


def exceeding(imt, level):
    """Each source and branch of the job `two`, with its share of the hazard at the first site."""
    found = []
    for source in (NEAR, DISTANT):
        for branch, weight in WEIGHTS.items():
            mu, sigma = lognormal(imt, source, branch=branch)
            epsilon = (math.log(level) - mu) / sigma
            found.append((source, branch, epsilon, weight * source[2] * NORMAL.cdf(-epsilon)))
    return [(*each[:3], each[3] / sum(x[3] for x in found)) for each in found]


def test_the_conditional_spectrum_of_two_ruptures_and_four_branches(two):
    found = results.conditional_spectrum(two, imt=1, return_periods=1e4, sites=0).set_index("imt")
    parts = exceeding("SA(1.0)", found["uniform_level"]["SA(1.0)"])
    for imt in PERIODS:
        r, terms = rho(imt, "SA(1.0)"), []
        for source, branch, epsilon, share in parts:
            mu, sigma = lognormal(imt, source, branch=branch)
            terms.append((share, mu + r * epsilon * sigma, sigma**2 * (1 - r**2)))
        mean = sum(w * mu for w, mu, _ in terms)
        sigma = math.sqrt(sum(w * (v + (mu - mean) ** 2) for w, mu, v in terms))
        own = found.loc[imt, ["level", "sigma"]]
        assert list(own) == pytest.approx([math.exp(mean), sigma], rel=0.002, abs=1e-6)


def test_a_conditional_spectrum_takes_in_clusters(tmp_path):
    """The cluster's large earthquakes have far more long-period motion than the point source."""
    job = small.write(tmp_path, {"A": (small.one(), [NEAR])})
    model = tmp_path / "source_model.xml"
    text = model.read_text().replace('name="test"', 'name="t" investigation_time="50"')
    cluster = '<sourceGroup tectonicRegion="A" {}>{}</sourceGroup>'.format(*GROUPS[0])
    model.write_text(text.replace("</sourceModel>", f"{cluster}</sourceModel>"))
    path = jobs.run_quickly(job, tmp_path)
    found = results.conditional_spectrum(path, imt=0.2, return_periods=2475).set_index("imt")
    level = found["uniform_level"]["SA(0.2)"]

    def chance(lat, mag):
        return small.rate(level, "SA(0.2)", [(lat, mag, 1)])

    sections = [[(35.7, 7.1, 0.3), (35.7, 7.7, 0.7)], [(35.4, 7.0, 0.6), (35.4, 7.4, 0.4)]]
    north, south = (sum(w * chance(lat, mag) for lat, mag, w in each) for each in sections)
    rate = 0.002 * (1 - (1 - north) * (1 - south)) / (north + south)
    sources = [NEAR, *((lat, mag, rate * w) for each in sections for lat, mag, w in each)]
    weights, means = [x[2] * chance(*x[:2]) for x in sources], []
    for source in sources:
        (mu, sigma), (mu_1, sigma_1) = (lognormal(imt, source) for imt in ("SA(0.2)", "SA(1.0)"))
        means.append(mu_1 + rho("SA(0.2)", "SA(1.0)") * (math.log(level) - mu) / sigma * sigma_1)
    assert 0.2 < weights[0] / sum(weights) < 0.8
    expected = [level, math.exp(np.average(means, weights=weights))]
    assert list(found["level"][1:]) == pytest.approx(expected, rel=0.003)


def test_the_high_and_low_frequency_earthquakes(two):
    found = results.high_low_frequency_earthquakes(two, sites=0).set_index(
        ["return_period", "band"]
    )
    uniform = results.uniform_hazard(two, 0, return_periods=[1e4, 1e5])
    uniform = uniform.set_index(["return_period", "imt"])["level"]
    near, far = (math.hypot(math.radians(x[0] - 35) * 6371, 10) for x in (NEAR, DISTANT))
    for years in (1e4, 1e5):
        for band, imts in {"high": ["SA(0.1)", "SA(0.2)"], "low": ["SA(0.4)", "SA(1.0)"]}.items():
            parts = [each for imt in imts for each in exceeding(imt, uniform[years, imt])]
            share = sum(each[3] for each in parts if each[0] == DISTANT) / 2
            part = 1 if band == "low" else share
            assert band == "high" or share > 0.05
            expected = [5.5 + 2 * part, near ** (1 - part) * far**part, share]
            own = found.loc[years, band]
            assert list(own[["mag", "distance", "distant_share"]]) == pytest.approx(expected, 0.003)
            assert own["distant_only"] == (band == "low")
    beside_the_large_one = results.high_low_frequency_earthquakes(two, sites=1)
    assert not beside_the_large_one["distant_only"].any()


def test_the_deterministic_limit_is_named_only_where_it_might_govern(two):
    assert "deterministic" not in notes(results.risk_targeted_spectrum(two, sites=0))
    said = notes(results.risk_targeted_spectrum(two))
    assert "might govern SA(0.2), SA(0.4) and SA(1.0) at site 1" in said


def test_the_caps_effect_is_that_of_a_run_without_it(tmp_path_factory):
    paths = [run(tmp_path_factory, small.one(cap=x), [(35.02, 7.5, 0.002)]) for x in (True, False)]
    for function in (results.risk_targeted_spectrum, results.performance_based_spectrum):
        capped, free = (function(path, imts="SA(0.1)") for path in paths)
        change = 1 - capped["level"][0] / free["level"][0]
        assert change > 0.03 and f"by {change:.0%} for SA(0.1)" in notes(capped)
        assert "The cap" not in notes(free)
    capped, free = (results.conditional_spectrum(x, imt=0.1, return_periods=2475) for x in paths)
    assert f"by {1 - capped['level'][1] / free['level'][1]:.0%} for" in notes(capped)


def test_too_few_levels_or_periods_name_the_setting(tmp_path_factory):
    levels = small.levels(0.01, 0.7, 20, ["SA(0.1)", "SA(0.2)", "SA(1.0)"])
    path = run(tmp_path_factory, small.one(), [ONE], intensity_measure_types_and_levels=levels)
    tables = [
        results.risk_targeted_spectrum(path, imts=0.2),
        results.performance_based_spectrum(path, imts=0.2),
        results.conditional_spectrum(path, imt=0.2, return_periods=1e4),
        results.high_low_frequency_earthquakes(path),
    ]
    for table in tables:
        assert table["level"].isna().all()
        assert "higher levels in intensity_measure_types_and_levels" in notes(table)
    assert "with SA(0.4) in intensity_measure_types_and_levels" in notes(tables[-1])
    with pytest.raises(ValueError, match="intensity_measure_types_and_levels"):
        results.conditional_spectrum(path, imt=0.3)


def test_levels_that_are_far_apart_are_named(tmp_path_factory, one):
    levels = small.levels(0.002, 30, 9, ["SA(0.2)"])
    path = run(tmp_path_factory, small.one(), [ONE], intensity_measure_types_and_levels=levels)
    coarse, fine = (results.risk_targeted_spectrum(x, imts=0.2) for x in (path, one))
    assert coarse["level"][0] < 0.97 * fine["level"][0]
    assert "far apart" in notes(coarse) and "far apart" not in notes(fine)


def test_the_command_prints_saves_and_plots(two, tmp_path):
    flags = [
        "--csv",
        tmp_path / "tables",
        "--output",
        tmp_path / "all.png",
        "--against",
        "frequency",
    ]
    text = oq_ena("design", two, "--site", "0==Dam", "--annual-frequency", "1e-4", *flags)
    assert text.count("Confirm") == 3 and "Baker and Jayaram" in text
    saved = pd.read_csv(tmp_path / "tables" / "performance_based_spectrum.csv")
    assert_allclose(saved["level"], results.performance_based_spectrum(two, sites=0)["level"])
    assert set(saved["name"]) == {"'=Dam"} and (tmp_path / "all.png").stat().st_size
    assert "Confirm" in (tmp_path / "tables" / "design_notes.txt").read_text()
    for flag in (["--beta", "0.8"], ["--return-period", "475"], ["--conditioning-imt", "PGA"]):
        assert "spectrum" in oq_ena("design", two, "--kind", "performance-based", *flag, status=1)


def test_the_figure_holds_the_tables_values(one):
    [axes] = plots.design_spectra(one, "performance-based", against="frequency").axes
    lines = {line.get_label(): line.get_xydata() for line in axes.lines}
    expected = [(1 / T, at_rate(imt, 1e-5)) for imt, T in PERIODS.items() if imt != "PGA"]
    assert_allclose(lines["Uniform hazard, 10⁻⁵ a year"], expected, rtol=0.002)
