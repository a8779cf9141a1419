"""Fractiles against closed forms, and against the engine's runs at Toro's epsilon."""

import shutil
from functools import partial
from itertools import product
from statistics import NormalDist

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import plots, results
from oq_ena_gsims.results.fractile_curves import weighted

from .. import jobs
from . import small
from .small import FAR, NEAR, SMALL, TORO, one, poes, toro

QUANTILES = (0.005, 0.05, 0.16, 0.5, 0.84, 0.95, 0.995)
SITES = "-90 35, -90 35.4, -90 20"  # the last is out of reach


def stored(path, name="hcurves-rlzs"):
    with h5py.File(path) as file:
        return file[name][:].astype(float)


def without_ruptures(path, folder):
    """A copy as the engine would leave it for many sites."""
    copy = shutil.copy(path, folder / "copy.hdf5")
    with h5py.File(copy, "r+") as file:
        del file["rup"]
    return copy


@pytest.fixture(scope="module")
def beside_another_region(tmp_path_factory):
    regions = {"A": (one(), [SMALL]), "B": (toro((3, 1, 4, 2)), [NEAR, FAR])}
    return small.run(tmp_path_factory.mktemp("toro"), regions, sites=SITES, max_sites_disagg=5)


@pytest.mark.parametrize(("rule", "error"), [("toro-epsilon", 0.01), ("toro-interpolated", 0.03)])
def test_toros_fractiles_match_the_closed_form(rule, error, beside_another_region, tmp_path):
    path = beside_another_region
    path = without_ruptures(path, tmp_path) if rule == "toro-interpolated" else path
    table = results.fractiles(path, QUANTILES)
    assert set(table) == {*results.hazard_curves(path), "rule"}
    assert set(table["rule"]) == {rule}
    assert not table.query("lat == 20")["poe"].any()
    assert (np.diff(poes(table), axis=1) >= 0).all()
    assert (np.diff(poes(table), axis=3) <= 0).all()
    found = results.design_motions(table.query("lat > 20"), [1000, 2475, 10000]).dropna(
        subset="level"
    )
    assert len(found) > 115
    for row in found.itertuples():
        epsilon = NormalDist().inv_cdf(float(row.statistic.removeprefix("fractile-")))

        def rate(y, row=row, epsilon=epsilon):
            moving = small.rate(y, row.imt, [NEAR, FAR], epsilon, row.lat)
            return moving + small.rate(y, row.imt, [SMALL], 0, row.lat)

        assert row.level == pytest.approx(small.motion(row.return_period, rate), rel=error), row


def test_a_wrapped_capped_sampled_and_amplified_set_matches_runs_at_epsilon(tmp_path):
    """The engine's own runs are the reference, down to the zeros that truncation gives."""
    options, quantiles = {"site": "bc", "cap": True}, (0.16, 0.84)

    def run(name, branches, **settings):
        wrapped = [
            lt.Branch(
                "ModifiableGMPE",
                weight,
                {
                    "gmpe": {model: own | options},
                    "set_scale_median_scalar": {"scaling_factor": 0.5},
                },
            )
            for model, own, weight in branches
        ]
        job = small.write(
            tmp_path / name,
            {"A": (lt.Tree("wrapped", wrapped), [(35.03, 7.5, 0.002)])},
            sites=None,
            reference_vs30_value=None,
            site_model_file="sites.csv",
            amplification_csv="soil.csv",
            amplification_method="convolution",
            soil_intensities="0.2 0.5 1 2 3 5 8 40",
            vs30_tolerance=-1,
            intensity_measure_types_and_levels=small.levels(0.01, 20, 25, ["PGA"]),
            **settings,
        )
        job.with_name("sites.csv").write_text("lon,lat,vs30,ampcode\n-90,35,760,A\n")
        job.with_name("soil.csv").write_text('#,,"vs30_ref=760"\nampcode,PGA,sigma_PGA\nA,2,0\n')
        return jobs.run_quickly(job, job.parent)

    names = [(f"{TORO}MidcontinentMwBranch{i}", {}, small.WEIGHTS[i]) for i in (4, 3, 2)]
    branches = run("b", [*names, (TORO, {"branch": 1}, 0.046)], number_of_logic_tree_samples=3)
    moved = [(TORO, {"epsilon": NormalDist().inv_cdf(q)}, 0.5) for q in quantiles]
    expected = stored(run("e", moved, individual_rlzs="true"))
    table = results.fractiles(branches, quantiles)
    assert set(table["rule"]) == {"toro-epsilon"}
    assert (expected == 0).any()
    assert_allclose(poes(table), expected, rtol=1e-3)

    (tmp_path / "b" / "soil.csv").write_text('#,,"vs30_ref=760"\nampcode,PGA,sigma_PGA\nA,3,0\n')
    with pytest.raises(ValueError, match="has been written since the job ran"):
        results.fractiles(branches, quantiles)
    (tmp_path / "b" / "soil.csv").unlink()
    with pytest.raises(ValueError, match=r"need .*soil.csv"):
        results.fractiles(branches, quantiles)


def test_weights_by_measure_choose_the_rule(tmp_path):
    """Toro's own weights at PGA, one branch at 0.2 s, and a symmetric three at 1 s."""
    branches = [
        lt.Branch(TORO, w, {"branch": i}, weights_by_measure={"SA(0.2)": 0, "SA(1.0)": other})
        for (i, w), other in zip(small.WEIGHTS.items(), (0.2, 0, 0, 0.2), strict=True)
    ]
    branches.append(lt.Branch(TORO, 0, weights_by_measure={"SA(0.2)": 1, "SA(1.0)": 0.6}))
    path = small.run(tmp_path, {"A": (lt.Tree("t", branches), [NEAR])}, individual_rlzs="true")
    table = results.fractiles(path, [0.05, 0.5])
    assert list(table.groupby("imt")["rule"].first()) == [
        "toro-epsilon",
        "one-realization",
        "cumulative-weight",
    ]
    [[lowest, *_, centre]], [[low, median]] = stored(path), poes(table)
    assert_allclose(median[1:], centre[1:], rtol=1e-5)
    assert_allclose(low[1:], [centre[1], lowest[2]], rtol=1e-5)


def test_four_branches_that_differ_in_more_are_not_toros(tmp_path):
    unlike = [*toro().branches[:3], lt.Branch(TORO, 0.046, {"branch": 4, "near_source": True})]
    path = small.run(tmp_path, {"A": (lt.Tree("t", unlike), [NEAR])})
    assert set(results.fractiles(path, [0.5])["rule"]) == {"cumulative-weight"}


def test_two_sets_of_toros_are_sixteen_realizations(tmp_path):
    regions = {"A": (toro(), [FAR]), "B": (lt.toro(), [NEAR])}
    path = small.run(tmp_path, regions, quantiles="0.16 0.84", mean="false", poes=None)
    table = results.fractiles(path).query("imt == 'PGA'")
    assert set(table["rule"]) == {"cumulative-weight"}

    def motion(a, b):
        far, near = (partial(small.rate, imt="PGA", sources=[each]) for each in (FAR, NEAR))
        return small.motion(2475, lambda y: far(y, branch=a) + near(y, branch=b))

    pairs = product(small.WEIGHTS.items(), repeat=2)
    motions, weights = np.array(sorted((motion(a, b), v * w) for (a, v), (b, w) in pairs)).T
    expected = motions[np.searchsorted(weights.cumsum(), [0.16, 0.84])]
    assert_allclose(results.design_motions(table, [2475])["level"], expected, rtol=0.01)
    assert plots.hazard_curves(path).axes[0].lines[0].get_label() == "Mean"  # which it lacks


LEVELS = np.geomspace(0.005, 5, 30)


def curve(motion=1.0, rate=1.0):
    """Truncated at three sigmas."""
    return rate * np.clip(norm.sf(np.log(LEVELS / (0.1 * motion)) / 0.6) - norm.sf(3), 0, None)


@pytest.mark.parametrize("scaled", ["motion", "rate"])
@pytest.mark.parametrize("weights", [(0.5, 0.5), (0.2, 0.6, 0.2), (0.1, 0.4, 0.4, 0.1)])
def test_a_symmetric_trees_median_is_its_centre(scaled, weights):
    rates = np.array([[curve(**{scaled: x}) for x in np.geomspace(0.5, 2, len(weights))]])
    [[median]] = weighted(LEVELS, rates, np.array(weights), [0.5])
    clear = curve() > 0.01  # between levels, where truncation ends a curve is not known
    assert_allclose(median[clear], curve()[clear], rtol=0.02)
    assert (median[curve(1.3) == 0] == 0).all()


#: Realizations: a factor on the motions, one on the rates, and a weight. Few weights make ties.
FACTOR = st.floats(0.3, 3)
TREES = st.lists(st.tuples(FACTOR, FACTOR, st.integers(1, 3)), min_size=1, max_size=6)
SOME = (0.1, 0.16, 0.25, 0.5, 0.75, 0.84)


def fractiles_of(rates, weights):
    return weighted(LEVELS, np.array([rates]), np.divide(weights, sum(weights)), SOME)[0]


@given(TREES, st.data())
def test_adding_hazard_never_lowers_a_fractile(tree, data):
    rates, weights = [curve(a, b) for a, b, _ in tree], [each[2] for each in tree]
    added = st.tuples(st.floats(0.1, 10), st.sampled_from([0, 1e-4, 0.1, 1]))
    more = [each + curve(*data.draw(added)) for each in rates]
    assert (fractiles_of(more, weights) >= fractiles_of(rates, weights) * (1 - 1e-8)).all()


@given(TREES, st.floats(0.01, 0.99), st.floats(1, 1.01))
def test_splitting_a_branch_moves_no_fractile_by_more_than_its_copies_differ(tree, part, factor):
    rates, weights = [curve(a, b) for a, b, _ in tree], [each[2] for each in tree]
    split = [part * weights[0], (1 - part) * weights[0], *weights[1:]]
    before, after = fractiles_of(rates, weights), fractiles_of([rates[0] * factor, *rates], split)
    assert_allclose(after, before, rtol=factor - 1 + 1e-8)


@given(st.lists(st.tuples(st.floats(1.01, 2), st.integers(1, 9)), min_size=1), st.integers(0, 2))
def test_any_symmetric_trees_median_is_its_centre(pairs, central_weight):
    rates = [curve(factor**sign) for factor, _ in pairs for sign in (-1, 1)] + [curve()]
    weights = [weight for _, weight in pairs for _ in "ab"] + [central_weight]
    count = len(rates) - (central_weight == 0)
    median, clear = fractiles_of(rates[:count], weights[:count])[3], curve() > 0.01
    assert_allclose(median[clear], curve()[clear], rtol=1e-12 if central_weight else 0.02)


def test_a_fractile_is_the_realization_at_which_the_weight_reaches_it():
    rates = [curve(1, factor) for factor in (3, 1, 2)]
    expected = [curve(1, factor) for factor in (1, 1, 2, 2, 3, 3)]
    assert_allclose(fractiles_of(rates, [0.3, 0.2, 0.5]), expected)


def test_order_and_repeats_of_realizations_change_nothing():
    rates, weights = np.array([[curve(0.5), curve(1, 3), curve(2)]]), np.array([0.2, 0.5, 0.3])
    expected = weighted(LEVELS, rates, weights, QUANTILES)
    again = weighted(LEVELS, rates[:, [2, 1, 0, 1]], np.array([0.3, 0.1, 0.2, 0.4]), QUANTILES)
    assert_allclose(again, expected, rtol=1e-9)
    assert_allclose(expected[0, [0, -1]], [rates[0].min(axis=0), rates[0].max(axis=0)])


@pytest.mark.parametrize("quantiles", [[], [0], [1], [84], [np.nan]])
def test_bad_quantiles_are_refused(quantiles, beside_another_region):
    with pytest.raises(ValueError, match=r"such as 0\.84"):
        results.fractiles(beside_another_region, quantiles)


def test_missing_rates_are_noticed(beside_another_region, tmp_path):
    copy = without_ruptures(beside_another_region, tmp_path)
    with h5py.File(copy, "r+") as file:
        file["_rates/rate"][:20] = 0
    with pytest.raises(ValueError, match="do not add up"):
        results.fractiles(copy, [0.5])


def test_ruptures_that_do_not_give_the_jobs_rates_are_not_used(beside_another_region, tmp_path):
    copy = shutil.copy(beside_another_region, tmp_path)
    with h5py.File(copy, "r+") as file:
        file["rup/occurrence_rate"][:] *= 1.02
    assert set(results.fractiles(copy, [0.5])["rule"]) == {"toro-interpolated"}
