"""Clustered and mutually exclusive sources, against their formulas written out for scalars."""

import math
import re
from statistics import NormalDist

import pytest

from oq_ena_gsims import results
from oq_ena_gsims.results.datastore import open_job

from .. import jobs
from . import small
from .small import NEAR, toro

RUPTURE = """<singlePlaneRupture probs_occur="{1}"><magnitude>{2}</magnitude><rake>0</rake>
<hypocenter lon="-90" lat="{0}" depth="10"/><planarSurface>
<topLeft lon="-90.01" lat="{0}" depth="9"/><topRight lon="-89.99" lat="{0}" depth="9"/>
<bottomLeft lon="-90.01" lat="{0}" depth="11"/><bottomRight lon="-89.99" lat="{0}" depth="11"/>
</planarSurface></singlePlaneRupture>"""
CLUSTER = 'cluster="true" tom="ClusterPoissonTOM" occurrence_rate="{}"'


def source(name, lat, probabilities, mags, weights=None):
    attribute = f'rup_weights="{weights}"' if weights else ""
    ruptures = "".join(RUPTURE.format(lat, probabilities, mag) for mag in mags)
    tag = "nonParametricSeismicSource"
    return f'<{tag} id="{name}" name="{name} fault" {attribute}>\n{ruptures}</{tag}>'


GROUPS = [
    (
        CLUSTER.format(0.002) + ' rup_interdep="mutex"',
        source("north", 35.7, "0 1", (7.1, 7.7), "0.3 0.7")
        + source("south", 35.4, "0 1", (7.0, 7.4), "0.6 0.4"),
    ),
    (CLUSTER.format(0.001), source("pair", 35.3, "0 1", (6.4, 6.9))),
    (
        'src_interdep="mutex" srcs_weights="0.25 0.75" grp_probability="0.8"',
        source("either:0", 35.2, "0.9 0.1", (6.0, 6.6)) + source("either:1", 35.5, "0.7 0.3", [7]),
    ),
    ('rup_interdep="mutex"', source("size", 35.25, "0.95 0.05", (6.2, 7.2), "0.5 0.5")),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dependent")
    levels = small.levels(imts=["PGA"])
    job = small.write(folder, {"A": (toro(), [NEAR])}, intensity_measure_types_and_levels=levels)
    xml = "".join(f'<sourceGroup tectonicRegion="A" {a}>{b}</sourceGroup>' for a, b in GROUPS)
    model = folder / "source_model.xml"
    text = model.read_text().replace('name="test"', 'name="t" investigation_time="50"')
    model.write_text(text.replace("</sourceModel>", xml + "</sourceModel>"))
    return jobs.run_quickly(job, folder)


def rates(level, epsilon=0.0, **options):
    """Each source's annual rate of exceedance."""

    def p(lat, mag):
        return small.rate(level, "PGA", [(lat, mag, 1)], epsilon, **options)

    north = 0.3 * p(35.7, 7.1) + 0.7 * p(35.7, 7.7)
    south = 0.6 * p(35.4, 7.0) + 0.4 * p(35.4, 7.4)
    cluster = 0.002 * (1 - (1 - north) * (1 - south)) / ((north + south) or 1)
    first = 1 - (1 - 0.1 * p(35.2, 6.0)) * (1 - 0.1 * p(35.2, 6.6))
    return {
        "r0s0": NEAR[2] * p(*NEAR[:2]),
        "north": cluster * north,
        "south": cluster * south,
        "pair": 0.001 * (1 - (1 - p(35.3, 6.4)) * (1 - p(35.3, 6.9))),
        "either": -math.log(1 - 0.8 * (0.25 * first + 0.75 * 0.3 * p(35.5, 7))) / 50,
        "size": -math.log(1 - 0.05 * (p(35.25, 6.2) + p(35.25, 7.2)) / 2) / 50,
    }


def test_each_kind_of_group_has_its_share(path):
    for level, table in results.source_shares(path, [475, 10000]).groupby("level"):
        by_branch = [(weight, rates(level, branch=i)) for i, weight in small.WEIGHTS.items()]
        mean = {name: sum(w * own[name] for w, own in by_branch) for name in by_branch[0][1]}
        expected = {name: rate / sum(mean.values()) for name, rate in mean.items()}
        assert min(expected.values()) > 0.005
        assert table.set_index("source")["share"].to_dict() == pytest.approx(expected, abs=5e-4)


def test_toros_fractiles_and_the_ranges_count_them(path):
    with open_job(path) as job:
        curves, ranges = results.fractiles(job, [0.84]), results.outside_ranges(job, [2475])
    assert set(curves["rule"]) == {"toro-epsilon"}
    expected = small.motion(2475, lambda y: sum(rates(y, NormalDist().inv_cdf(0.84)).values()))
    assert results.design_motions(curves, [2475])["level"][0] == pytest.approx(expected, rel=0.005)
    assert ranges["share"].sum() == pytest.approx(1) and not ranges["outside"].any()


def test_their_facts_count_earthquakes(path):
    facts = results.source_summary(path).set_index("source")
    expected = {"r0s0": 0.01, "north": 0.002, "south": 0.002, "pair": 0.002, "size": 0.001}
    expected["either"] = 0.8 * (0.25 * 0.2 + 0.75 * 0.3) / 50
    assert facts["annual_rate"].to_dict() == pytest.approx(expected)
    assert facts["type"]["north"] == "non-parametric, clustered"
    assert facts["type"]["size"] == "non-parametric, mutually exclusive"
    assert facts["source_name"]["either"] == "either:0 fault; either:1 fault"


def test_the_sums_follow_the_engine_where_branch_sets_hang_from_others(tmp_path):
    """It reads such a tree back with other paths, and 3.26 runs a cluster once for each path."""

    def branch_set(name, values, parent=""):
        branches = "".join(
            f'<logicTreeBranch branchID="{name}{i}"><uncertaintyModel>{value}</uncertaintyModel>'
            f"<uncertaintyWeight>{1 / len(values)}</uncertaintyWeight></logicTreeBranch>"
            for i, value in enumerate(values)
        )
        where = 'applyToSources="r0s0"' + f' applyToBranches="{parent}"' * bool(parent)
        opening = f'<logicTreeBranchSet uncertaintyType="bGRRelative" branchSetID="{name}" {where}>'
        return f"{opening}{branches}</logicTreeBranchSet>"

    levels = {"intensity_measure_types_and_levels": {"PGA": [0.05, 0.2]}, "use_rates": "true"}
    job = small.write(tmp_path, {"A": (small.one(), [NEAR])}, individual_rlzs="true", **levels)
    model, tree = tmp_path / "source_model.xml", tmp_path / "source_model_logic_tree.xml"
    mfd = '<truncGutenbergRichterMFD aValue="3" bValue="1" minMag="5" maxMag="7"/>'
    text = re.sub("<incrementalMFD.*</incrementalMFD>", mfd, model.read_text())
    clusters = "".join(
        f'<sourceGroup tectonicRegion="A" {CLUSTER.format(rate)}>{own}</sourceGroup>'
        for rate, own in [(0.001, GROUPS[1][1]), (0.003, source("far", 35.9, "0 1", [7, 7.5]))]
    )
    text = text.replace('name="test"', 'name="t" investigation_time="50"')
    model.write_text(text.replace("</sourceModel>", clusters + "</sourceModel>"))
    sets = branch_set("a", [0, 0.1]) + branch_set("b", [0.01], "a0")
    sets += branch_set("c", [0.02], "b0") + branch_set("d", [-0.1, 0.1])
    tree.write_text(tree.read_text().replace("</logicTree>", sets + "</logicTree>"))
    path = jobs.run_quickly(job, tmp_path)
    ours = results.exceedance_rates(path, {"PGA": [0.05, 0.2]})["poe"]
    assert list(ours) == pytest.approx(list(results.hazard_curves(path)["poe"]), rel=1e-3)
