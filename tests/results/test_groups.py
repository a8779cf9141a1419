"""Sources and relations as a reader groups them, and sums that follow the engine's own counting."""

import math
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.results.datastore.tree import logic_tree

from .. import jobs
from . import small
from .small import FAR, NEAR, SMALL, TORO, one

PGA = {"intensity_measure_types_and_levels": small.levels(0.005, 5, 80, ["PGA"])}
PGA |= {"use_rates": "true", "individual_rlzs": "true"}
STRONGER = (*NEAR[:2], 3 * NEAR[2])
TREE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><logicTree logicTreeID="t">
<logicTreeBranchSet branchSetID="models" uncertaintyType="sourceModel">{}</logicTreeBranchSet>
</logicTree></nrml>"""
BRANCH = """<logicTreeBranch branchID="m{}"><uncertaintyModel>{}</uncertaintyModel>
<uncertaintyWeight>{}</uncertaintyWeight></logicTreeBranch>"""


def source(id_, name, point):
    return small.SOURCE.format(id_, *point).replace('name="point"', f'name="{name}"')


def tree(weights, **options):
    """Some of Toro's branches, by their numbers."""
    branches = [lt.Branch(TORO, w, options | {"branch": i}) for i, w in weights.items()]
    return lt.Tree("t" + "".join(map(str, weights)), branches)


def with_models(job_ini, models):
    branches = "".join(BRANCH.format(i, x, 1 / len(models)) for i, x in enumerate(models))
    job_ini.with_name("source_model_logic_tree.xml").write_text(TREE.format(branches))
    return job_ini


@pytest.fixture(scope="module", params=[0, 40], ids=["whole", "sampled"])
def job(request, tmp_path_factory):
    """Two regions that share one relation, and two source models with a fault under two IDs."""
    folder = tmp_path_factory.mktemp("groups")
    zones = [source("z:west", "west", FAR), source("z:east", "east", FAR)]
    zones += [source("p1", "point", SMALL), source("p2", "point", SMALL)]
    regions = {
        "A": (tree({1: 0.3, 4: 0.7}), [source("low", "Fault", NEAR)]),
        "B": (tree({2: 0.5, 4: 0.5}, cap=True), zones),
    }
    job_ini = small.write(folder, regions, number_of_logic_tree_samples=request.param, **PGA)
    text = (folder / "source_model.xml").read_text()
    other = text.replace(source("low", "Fault", NEAR), source("high", "Fault", STRONGER))
    (folder / "other.xml").write_text(other)
    path = jobs.run_quickly(with_models(job_ini, ["source_model.xml", "other.xml"]), folder)
    with results.open_job(path) as job:
        yield job


def rate(level, sources, weights, **options):
    return sum(
        w * small.rate(level, "PGA", sources, branch=i, **options) for i, w in weights.items()
    )


def test_sources_are_grouped_and_named_for_a_reader(job):
    plain = results.source_shares(job, 2475).set_index("source")["share"]
    assert set(plain.index) == {"low", "high", "z", "p1", "p2"}
    expected = {"Fault": plain["low"] + plain["high"], "z": plain["z"]}
    points = {f"point ({each})": plain[each] for each in ("p1", "p2")}
    for groups, more in ((True, points), ({"Small": "p*"}, {"Small": sum(points.values())})):
        table = results.source_shares(job, 2475, groups=groups)
        assert dict(table[["source", "share"]].to_numpy()) == pytest.approx(expected | more)
    groups = {"Near": ["Fault", "p1", "p2"], "Far": "z"}
    curves = results.source_curves(job, groups=groups).groupby("source")["annual_rate"].max()
    facts = results.source_summary(job, groups=groups).set_index("source")
    assert facts["annual_rate"]["Far"] == pytest.approx(2 * FAR[2]) == curves["Far"]
    assert list(facts.loc["Near", ["region", "min_mag", "max_mag"]]) == ["A; B", 4.5, 5.5]
    for groups, words in (({"A": "Falt"}, "no source .* 'Fault'"), ({"A": "p1", "B": "p*"}, "two")):
        with pytest.raises(ValueError, match=words):
            results.source_shares(job, groups=groups)


def test_a_relation_is_taken_in_all_its_sets_at_once(job):
    table = results.sensitivity(job, 2475, by_relation=True).query("region != ''")
    tree = logic_tree(job, 0)
    drawn = [tree.weights("PGA") @ (x == 0) for x in (tree.source_model, *tree.branch.T)]
    fault = (*NEAR[:2], drawn[0] * NEAR[2] + (1 - drawn[0]) * STRONGER[2])

    def motion(a, b):
        others = [FAR, FAR, SMALL, SMALL]
        return small.motion(2475, lambda y: rate(y, [fault], a) + rate(y, others, b, cap=True))

    assert list(table["branch"]) == [f"Toro et al. 1997, branch {i}" for i in (1, 4, 2)]
    assert list(table["region"]) == ["A", "A; B", "B"]
    assert_allclose(table["weight"], [0.3, math.nan, 0.5])
    assert table["level"].iloc[1] == pytest.approx(motion({4: 1}, {4: 1}), rel=0.003)
    if not tree.samples:  # a set that lacks the relation keeps its weights
        expected = motion({1: 1}, {2: 0.5, 4: 0.5})
        assert table["level"].iloc[0] == pytest.approx(expected, rel=0.003)


def test_a_missing_weight_counts_as_one_and_a_source_in_two_files_twice(tmp_path):
    regions = {"A": (tree({1: 0.2, 2: 0.3, 4: 0.5}), [NEAR])}
    job_ini = small.write(tmp_path, regions, **PGA | {"use_rates": None})
    text = (tmp_path / "tree.xml").read_text()
    for default, own in (("0.2", 0.4), ("0.3", 0.1)):
        more = f'<uncertaintyWeight imt="PGA">{own}</uncertaintyWeight>'
        text = re.sub(f"(>{default}</uncertaintyWeight>)", rf"\1{more}", text)
    (tmp_path / "tree.xml").write_text(text)
    (tmp_path / "again.xml").write_text((tmp_path / "source_model.xml").read_text())
    path = jobs.run_quickly(with_models(job_ini, ["source_model.xml again.xml"]), tmp_path)
    with results.open_job(path) as job:
        assert logic_tree(job, 0).model_sets[0].written[2] == {None: 0.5}
        [found] = results.exceedance_rates(job, {"PGA": 0.2})["annual_rate"]
        assert results.source_summary(job)["annual_rate"][0] == pytest.approx(2 * NEAR[2])
    assert found == pytest.approx(2 * rate(0.2, [NEAR], {1: 0.4, 2: 0.1, 4: 1}) / 1.5, rel=1e-3)


def test_bins_start_at_the_least_magnitude_and_are_those_that_the_user_asked_for(tmp_path):
    points = [(35.1, 6.6, 0.004), (35.12, 6.7, 0.002), (35.1, 7.0, 0.001)]
    settings = {"mag_bin_width": 0.2, "distance_bin_width": 20, "coordinate_bin_width": 90}
    settings |= {"num_epsilon_bins": 6, "disagg_outputs": "Mag", "poes": 0.02}
    path = small.run(
        tmp_path, {"A": (one(), points)}, calculation_mode="disaggregation", **settings
    )
    table = results.disaggregation(path, imts="PGA", epsilon_bins=[-3, 3])
    assert list(table["mag"]) == [6.7, 7.1]
    shares = [small.rate(table["level"][0], "PGA", [each]) for each in points[:2]]
    distances = [math.hypot(math.radians(each[0] - 35) * 6371, 10) for each in points[:2]]
    for name, values in (("mean_mag", [6.6, 6.7]), ("mean_distance", distances)):
        assert table[name][0] == pytest.approx(np.average(values, weights=shares), rel=1e-3)
    assert results.disaggregation(path).attrs["edges"]["epsilon"] == [-3, -2, -1, 0, 1, 2, 3]
    (tmp_path / "job.ini").unlink()  # the engine stores just one bin
    assert len(results.disaggregation(path).attrs["edges"]["epsilon"]) == 13
