"""A scenario's design spectrum: trees and percentiles in `predict`."""

import io
import json
import math
from statistics import NormalDist

import pandas as pd
import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.scenarios import predict
from verification_tables.transcriptions import toro_1997

from ..logic_trees.flat_tables import flat_table
from ..support import oq_ena, refusal

TORO = "ENA_ToroEtAl1997"
Z84 = NormalDist().inv_cdf(0.84)
SCENARIO = {"mag": 6.5, "rjb": 20}
FLAGS = ["--mag", 6.5, "--rjb", 20]


def table(*words):
    return pd.read_csv(io.StringIO(oq_ena("predict", *words, "--format", "csv")))


def toro(**options):
    found = toro_1997.evaluate(TORO, options, {"rup_mag": 6.5, "dist_rjb": 20}, "pga")
    return found["MEAN"], found["TOTAL_STDDEV"]


@pytest.fixture
def unlike(tmp_path):
    """Medians of 0.1 and 0.4 g, with sigmas of 0.3 and 0.7."""
    low, high = flat_table(tmp_path / "a.hdf5", 0.1, 0.3), flat_table(tmp_path / "b.hdf5", 0.4, 0.7)
    parts = (low, 0.75, {"SA(1.0)": 0.5}), (high, 0.25, {"SA(1.0)": 0.5})
    branches = [lt.Branch("GMPETable", w, {"gmpe_table": x}, "", more) for x, w, more in parts]
    return lt.Tree("unlike", branches, tectonic_region="East")


def test_percentiles_without_a_tree():
    found = table(TORO, *FLAGS, "--percentile", 84, "--percentile", 2.5, "--percentile", 84)
    assert " ".join(found) == "mag rjb model imt median unit sigma p84 p2.5 in_range note"
    median, sigma = toro()
    expected = [median * math.exp(z * sigma) for z in (Z84, -1.959964)]
    assert list(found.loc[0, ["p84", "p2.5"]]) == pytest.approx(expected, rel=1e-5)


def test_an_intensity_is_not_lognormal():
    tree = lt.Tree("one", [lt.Branch("AllenEtAl2012", 1)])
    for row in predict(tree, "MMI", mag=6, rrup=20, percentiles=84).itertuples():
        assert row.p84 == pytest.approx(row.median + Z84 * row.sigma)


def test_a_ready_tree_in_each_format():
    words = ["--tree", "toro-midcontinent-mw", *FLAGS, "--percentile", 84]
    weights, branches = [0.046, 0.454, 0.454, 0.046], [toro(branch=i) for i in (1, 2, 3, 4)]
    median = math.prod(m**w for w, (m, _) in zip(weights, branches, strict=True))
    p84 = median * math.exp(Z84 * branches[0][1])
    as_json = pd.DataFrame(json.loads(oq_ena("predict", *words, "--format", "json")))
    for found in (table(*words), as_json, predict(lt.toro(), "PGA", percentiles=[84], **SCENARIO)):
        assert list(found["weight"][:4]) == weights and math.isnan(found["weight"][4])
        assert list(found["median"]) == pytest.approx([m for m, _ in branches] + [median], rel=1e-5)
        last = found.iloc[4]
        assert (last.model, last.in_range) == ("toro-midcontinent-mw", "yes")
        assert (last.p84, last.note) == (
            pytest.approx(p84, rel=1e-5),
            "weighted mean of the branches' logs",
        )
    assert f"{p84:.4g}" in oq_ena("predict", *words)


@pytest.mark.parametrize(("imt", "w"), [("PGA", 0.75), ("1Hz", 0.5), ("2Hz", 0.75)])
def test_the_mean_and_the_mixture_honour_weights_by_measure(imt, w, unlike):
    mean, mixed = (
        predict(unlike, imt, mag=6, rhypo=20, percentiles=[5, 84], combine=how)
        for how in ("mean", "mixture")
    )
    assert list(mean["weight"][:2]) == [w, 1 - w]
    row = mean.iloc[2]
    assert row["median"] == pytest.approx(0.1**w * 0.4 ** (1 - w))
    assert row.sigma == pytest.approx(0.3 * w + 0.7 * (1 - w))
    assert row.p84 == pytest.approx(mean.p84[0] ** w * mean.p84[1] ** (1 - w))

    row, low, high = mixed.iloc[2], NormalDist(math.log(0.1), 0.3), NormalDist(math.log(0.4), 0.7)
    for column, fraction in {"p5": 0.05, "median": 0.5, "p84": 0.84}.items():
        x = math.log(row[column])
        assert w * low.cdf(x) + (1 - w) * high.cdf(x) == pytest.approx(fraction, abs=1e-9)
    assert row.sigma**2 == pytest.approx(0.09 * w + 0.49 * (1 - w) + w * (1 - w) * math.log(4) ** 2)
    assert "mixture" in row.note and row.in_range == "unknown"


def test_a_branch_need_not_give_a_measure_at_which_it_has_no_weight():
    ab06 = lt.Branch("ENA_AtkinsonBoore2006", 0.5, {"site": "hard_rock"}, "", {"PGV": 1})
    tree = lt.Tree("mine", [lt.Branch(TORO, 0.5, weights_by_measure={"PGV": 0}), ab06])
    found = predict(tree, ["PGA", "PGV"], mag=6, rjb=600, rrup=600)
    lacking, other, whole = found[found.imt == "PGV"].itertuples()
    assert math.isnan(lacking.median) and lacking.weight == 0 and "not give PGV" in lacking.note
    assert (whole.median, whole.in_range) == (pytest.approx(other.median), "yes")
    assert "in a branch, rjb outside" in found.note[4] and found.in_range[4] == "no"
    with pytest.raises(ValueError, match=r"does not give SA\(3.0\)"):
        predict(tree, "3s", mag=6, rjb=9, rrup=9)


def test_a_file_with_several_sets_needs_a_region(tmp_path):
    path = tmp_path / "tree.xml"
    lt.write(path, lt.toro().for_region("North"), lt.toro("gulf").for_region("South"))
    words = "--tree", path, *FLAGS
    assert "Choose with --region: 'North', 'South'" in refusal("predict", *words)
    assert "no branch set for 'West'" in refusal("predict", *words, "--region", "West")
    found = table(*words, "--region", "south")
    assert found["median"][0] == pytest.approx(toro(region="gulf", branch=1)[0], rel=1e-5)
    assert "is an input" in refusal("predict", *words, "--region", "South", "--output", path)


def test_a_users_column_keeps_its_name_until_a_result_takes_it(tmp_path):
    (tmp_path / "s.csv").write_text("weight,p84,mag,rjb\n1,2,6,9\n3,4,7,9\n")
    words = "--scenarios", tmp_path / "s.csv"
    assert list(table(TORO, *words))[:2] == ["weight", "p84"]
    found = table(TORO, *words, "--tree", "toro-gulf-mw", "--percentile", 84)
    assert list(found["input_weight"]) == [1] * 6 + [3] * 6 and "input_p84" in found


@pytest.mark.parametrize(
    ("words", "message"),
    [
        *((f"--percentile {x}", "a percentile is") for x in (0, 0.84, 100, "nan")),
        ("--combine mixture", "there is no tree"),
        ("--region East", "give --tree FILE.xml"),
        ("--tree toro-gulf", "Did you mean"),
        ("--tree none.xml", "none.xml"),
    ],
)
def test_refusals(words, message):
    assert message in refusal("predict", TORO, *FLAGS, *words.split())
