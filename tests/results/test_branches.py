"""The motion under each branch, and the hazard from outside each relation's range."""

import re
from itertools import product

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import plots, results
from oq_ena_gsims.engine.layers import brief_labels

from .. import jobs
from ..support import oq_ena, refusal
from . import small
from .small import FAR, NEAR, SMALL, TORO, one, toro

BRANCH = """<logicTreeBranch branchID="{}"><uncertaintyModel>{}</uncertaintyModel>
<uncertaintyWeight>{}</uncertaintyWeight></logicTreeBranch>"""
MFD = '<incrementalMFD minMag="5.5" binWidth="0.1"><occurRates>{}</occurRates></incrementalMFD>'
#: Only the first source model has branches for the near source's rate.
SOURCE_TREE = f"""<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><logicTree logicTreeID="s">
<logicTreeBranchSet uncertaintyType="sourceModel" branchSetID="model">
{BRANCH.format("first", "source_model.xml", 0.7)}{BRANCH.format("second", "other.xml", 0.3)}
</logicTreeBranchSet>
<logicTreeBranchSet uncertaintyType="incrementalMFDAbsolute" branchSetID="rate"
applyToBranches="first" applyToSources="r0s0">
{BRANCH.format("low", MFD.format(0.005), 0.4)}{BRANCH.format("high", MFD.format(0.02), 0.6)}
</logicTreeBranchSet></logicTree></nrml>"""
WEIGHTS = {
    "model": {"first": 0.7, "second": 0.3},
    "rate": {"low": 0.4, "high": 0.6},
    "mine": small.WEIGHTS,
    "crust": {"midcontinent": 0.8, "gulf": 0.2},
}


def write_tree_job(folder, **settings):
    crust = lt.Tree(
        "crust", [lt.Branch(TORO, w, {"region": k}) for k, w in WEIGHTS["crust"].items()]
    )
    job = small.write(folder, {"A": (toro(), [NEAR]), "B": (crust, [FAR, SMALL])}, **settings)
    other = (folder / "source_model.xml").read_text().replace(">0.002<", ">0.008<")
    # Under one ID, engine 3.26.2 leaves the small source out of the second model.
    (folder / "other.xml").write_text(other.replace('"r1s1"', '"again"'))
    (folder / "source_model_logic_tree.xml").write_text(SOURCE_TREE)
    return job


@pytest.fixture(scope="module")
def tree_job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("branches")
    return jobs.run_quickly(write_tree_job(folder), folder)


def parts(level, imt, model, rate, branch, region):
    """The annual rates from the near, far and small sources in one realization."""
    near = {"low": 0.005, "high": 0.02}[rate] if model == "first" else 0.01
    far = 0.002 if model == "first" else 0.008
    return np.array(
        [
            small.rate(level, imt, [(*NEAR[:2], near)], branch=branch),
            small.rate(level, imt, [(*FAR[:2], far)], region=region),
            small.rate(level, imt, [SMALL], region=region),
        ]
    )


def paths(weights):
    for path in product(*(each.items() for each in weights.values())):
        yield [name for name, _ in path], np.prod([weight for _, weight in path])


def test_the_motion_under_each_branch_matches_the_closed_form(tree_job):
    table = results.sensitivity(tree_job, [2475]).query("imt == 'PGA'")
    assert list(table["weight"]) == [w for each in WEIGHTS.values() for w in each.values()]
    chosen = [(name, branch) for name, each in WEIGHTS.items() for branch in each]
    for row, (name, branch) in zip(table.itertuples(), chosen, strict=True):
        assert row.branch_set == name and str(branch) in row.branch
        every = list(paths(WEIGHTS | {name: {branch: 1}}))
        none = sum(w * np.exp(-50 * parts(row.level, "PGA", *path).sum()) for path, w in every)
        # 1% in motion is about 2.5% in rate.
        assert -50 / np.log(none) == pytest.approx(2475, rel=0.015), row
    assert_allclose(table["mean"], results.uniform_hazard(tree_job)["level"][1], rtol=1e-4)
    assert set(results.fractiles(tree_job, [0.5])["rule"]) == {"cumulative-weight"}


def test_shares_outside_the_range_match_the_closed_form(tree_job):
    table = results.outside_ranges(tree_job, [475]).query("imt == 'SA(0.2)'")
    level = table["level"].iloc[0]
    rates = {tuple(path): w * parts(level, "SA(0.2)", *path) for path, w in paths(WEIGHTS)}
    total = sum(rates.values()).sum()
    for region in WEIGHTS["crust"]:
        own = sum(each for path, each in rates.items() if path[-1] == region) / total
        [row] = table[table["branch"].str.contains(region)].itertuples()
        expected = [own[1] + own[2], own[2], own[2], 0]  # the small source is below M 5
        assert_allclose([row.share, row.outside, row.magnitude, row.distance], expected, rtol=0.005)
    assert table["share"].sum() == pytest.approx(1)


def test_a_source_has_one_share_over_all_its_source_models(tree_job):
    table = results.source_shares(tree_job, [475]).query("imt == 'PGA'").set_index("source")
    level = table["level"].iloc[0]
    rates = {tuple(path): w * parts(level, "PGA", *path) for path, w in paths(WEIGHTS)}
    near, far, small_one = sum(rates.values()) / sum(rates.values()).sum()
    expected = {"r0s0": near, "r1s0": far, "r1s1": 0.7 * small_one, "again": 0.3 * small_one}
    assert table["share"].to_dict() == pytest.approx(expected, abs=1e-3)
    facts = results.source_summary(tree_job).set_index("source")
    assert facts["annual_rate"]["r1s0"] == pytest.approx(0.7 * 0.002 + 0.3 * 0.008)


def test_a_sampled_set_that_does_not_reach_the_site_has_no_swing(tmp_path):
    regions = {"A": (toro(), [NEAR]), "B": (lt.toro(), [(44, 5.0, 0.01)])}
    path = small.run(tmp_path, regions, number_of_logic_tree_samples=12, use_rates="true")
    table = results.sensitivity(path).query("mark != 'unsampled'")  # engine 3.23 omits those
    far, near = (table[table["region"] == name] for name in "BA")
    assert len(far) >= 12
    assert_allclose(far["level"], far["mean"], rtol=1e-5)
    assert (abs(near["level"] / near["mean"] - 1) > 0.02).all()


def test_shares_outside_the_range_match_the_engines_disaggregation(tmp_path):
    limits = {"WNA_SadighEtAl1997": (4, 8, 100), "WNA_AbrahamsonSilva1997": (4.5, 8, 200)}
    tree = lt.Tree("west", [lt.Branch(name, w) for name, w in zip(limits, (0.3, 0.7), strict=True)])
    sources = [(35.05, 4.25, 0.02), (35.3, 6.25, 0.004), (36.2, 8.25, 0.01), (36.9, 7.75, 0.1)]
    path = small.run(
        tmp_path,
        {"A": (tree, sources)},
        calculation_mode="disaggregation",
        poes=0.1,
        mag_bin_width=0.5,
        distance_bin_width=50,
        coordinate_bin_width=30,
        num_epsilon_bins=1,
        disagg_outputs="Mag_Dist",
        num_rlzs_disagg=0,
        individual_rlzs="true",
        maximum_distance=300,
        truncation_level=5,
    )
    with h5py.File(path) as file:
        rates = -np.log1p(-file["disagg-rlzs/Mag_Dist"][0, :, :, :, 0].astype(float))
        order = file["best_rlzs"][0]
        mag, far = file["disagg-bins/Mag"][:-1] + 0.25, file["disagg-bins/Dist"][:-1] + 25
    rates = rates[..., np.argsort(order)] * [0.3, 0.7]
    shares = rates / rates.sum(axis=(0, 1, 3), keepdims=True)
    table = results.outside_ranges(path)
    for i, (name, (low, high, reach)) in enumerate(limits.items()):
        by_mag, by_distance = np.meshgrid((mag < low) | (mag > high), far > reach, indexing="ij")
        for column, cells in (
            ("magnitude", by_mag),
            ("distance", by_distance),
            ("outside", by_mag | by_distance),
        ):
            expected = shares[cells][..., i].sum(axis=0)
            assert expected.max() > 0.01
            assert_allclose(table.loc[table["relation"] == name, column], expected, atol=1e-4)


RUPTURE = """<nonParametricSeismicSource id="{}" name="once">
<singlePlaneRupture probs_occur="0.9 0.1">
<magnitude>8.3</magnitude><rake>0</rake><hypocenter lon="-90" lat="35.6" depth="10"/>
<planarSurface>
<topLeft lon="-90.01" lat="35.6" depth="9"/><topRight lon="-89.99" lat="35.6" depth="9"/>
<bottomLeft lon="-90.01" lat="35.6" depth="11"/><bottomRight lon="-89.99" lat="35.6" depth="11"/>
</planarSurface></singlePlaneRupture></nonParametricSeismicSource>"""


def test_ruptures_with_probabilities_count_and_so_do_exclusive_ones(tmp_path):
    job = small.write(tmp_path, {"A": (toro(), [RUPTURE.format("a:0"), RUPTURE.format("a:1")])})
    model = tmp_path / "source_model.xml"
    model.write_text(model.read_text().replace('name="test"', 'name="t" investigation_time="50"'))
    path = jobs.run_quickly(job, tmp_path)
    table = results.outside_ranges(path)
    assert_allclose(table.groupby(["imt", "return_period"])["magnitude"].sum(), 1)
    assert set(results.fractiles(path)["rule"]) == {"toro-epsilon"}

    exclusive = '<sourceGroup src_interdep="mutex" srcs_weights="0.5 0.5"'
    model.write_text(model.read_text().replace("<sourceGroup", exclusive))
    path = jobs.run_quickly(job, tmp_path, poes="0.02")
    table = results.outside_ranges(path)
    assert_allclose(table.groupby("imt")["magnitude"].sum(), 1)
    assert set(results.fractiles(path)["rule"]) == {"toro-epsilon"}


def test_labels_hold_only_what_tells_branches_apart():
    def labels(tree):
        return brief_labels([branch.gsim() for branch in tree.branches])

    assert labels(lt.toro().with_options(cap=True))[0] == "Toro1997 branch=1"
    assert labels(lt.ab06_stress(2))[2] == "AtkinsonBoore2006 stress_bars=280"
    background = labels(lt.east_2002_background())
    assert background[:2] == ["Toro1997", "Frankel1996 conversion=ab87"]
    scaled = [
        lt.Branch(
            "ModifiableGMPE",
            0.5,
            {"gmpe": {"ToroEtAl2002": {}}, "set_scale_median_scalar": {"scaling_factor": x}},
        )
        for x in (0.5, 2.0)
    ]
    assert labels(lt.Tree("t", scaled)) == [f"Toro2002 scaling_factor={x}" for x in (0.5, 2.0)]


def test_the_chart_draws_each_branch_from_the_mean(tree_job, tmp_path):
    [axes] = plots.sensitivity(tree_job, ["PGA"], return_periods=[2475]).axes
    table = results.sensitivity(tree_job, [2475]).query("imt == 'PGA'")
    assert_allclose([bar.get_x() for bar in axes.patches], table["mean"])
    assert_allclose([bar.get_x() + bar.get_width() for bar in axes.patches], table["level"])
    labels = [text.get_text() for text in axes.get_yticklabels()]
    # The widest swing comes first.
    assert labels[:2] == ["A", "Toro et al. 1997, branch 1 (0.046)"]
    for bar, row in zip(axes.patches, table.itertuples(), strict=True):
        label = labels[round(bar.get_center()[1])].replace("\n", " ")
        assert label.endswith(f"({row.weight:g})")
        if number := re.search(r"branch=(\d)", row.branch):
            assert f"branch {number[1]}" in label

    output = ["--output", tmp_path / "a.svg"]
    oq_ena("plot", "sensitivity", tree_job, "--imt", "5Hz", "--return-period", 2, *output)
    assert "Beyond the job" in output[1].read_text()
    single = small.run(tmp_path, {"A": (one(), [NEAR])})
    assert "has two branches" in refusal("plot", "sensitivity", single, *output)
