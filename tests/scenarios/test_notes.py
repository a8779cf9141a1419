"""What `predict` says of extended values, ranges of vs30, and the edges of a table."""

import io

import pandas as pd
import pytest

from oq_ena_gsims import ENA_ToroEtAl1997
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.engine.gsim_spec import load
from oq_ena_gsims.scenarios import predict

from ..logic_trees.flat_tables import averages_tables, flat_table
from ..support import oq_ena

TORO = "ENA_ToroEtAl1997"


def test_each_extended_measure_is_noted_and_no_other():
    # Toro prints PGA and 1 / 35 to 2 s.
    imts = {"PGA": False, "0.01s": True, "35Hz": False, "2s": False, "2.1s": True, "PGV": True}
    words = [word for imt in imts for word in ("--imt", imt)]
    words += ["-o", "spectrum=extended", "--mag", 6, "--rjb", 20, "--format", "csv"]
    text = oq_ena("predict", TORO, "--tree", "toro-gulf-mw", *words)
    found = pd.read_csv(io.StringIO(text), keep_default_na=False)
    assert list(found.note.str.contains("extended")) == list(imts.values()) * 6
    inner = {"gmpe": {TORO: {"spectrum": "extended"}}}
    wrapped = load("ModifiableGMPE", inner | {"set_scale_median_scalar": {"scaling_factor": 2}})
    found = predict(wrapped, list(imts), mag=6, rjb=[20, 30])
    assert list(found.note.str.contains("extended")) == list(imts.values()) * 2


def test_the_range_of_vs30_is_reported():
    gsim = ENA_ToroEtAl1997(site="vs30")
    low, high = gsim.VALID_RANGE["vs30"]
    found = predict(gsim, "PGA", mag=6, rjb=20, vs30=[low - 1, low, high, high + 1])
    assert list(found.in_range) == ["no", "yes", "yes", "no"]
    assert found.note[0] == f"vs30 outside {low:g} to {high:g}"


def scaled(name, **options):
    change = {"set_scale_median_scalar": {"scaling_factor": 2}}
    return load("ModifiableGMPE", {"gmpe": {name: options}} | change)


def test_a_wrapper_hides_no_range():
    found = predict(scaled(TORO, site="vs30"), "PGA", mag=[6, 9, 6], rjb=20, vs30=[300, 300, 100])
    assert list(found.in_range) == ["yes", "no", "no"]
    assert list(found.note) == ["", "mag outside 5 to 8", "vs30 outside 180 to 3000"]
    parts = load("MultiGMPE", {"PGA": {TORO: {}}, "SA(1.0)": {"ENA_SomervilleEtAl2001": {}}})
    assert list(predict(parts, ["PGA", "1s"], mag=5.5, rjb=20).in_range) == ["yes", "no"]


def test_a_wrapper_hides_no_magnitude_scale():
    with pytest.raises(ValueError, match="only magnitude is Mw"):
        predict(scaled(TORO, magnitude="mLg"), "PGA", {"Mw": [6.5], "rjb": [20]})


def test_a_wrapper_hides_no_fault_but_a_site_term_keeps_its_model_off_soil():
    youngs, inputs = "YoungsEtAl1997SSlab", {"mag": 7, "rrup": 60, "hypo_depth": 50, "rake": 0}
    found = predict(scaled(youngs), "1s", vs30=[300, 800], **inputs)
    assert list(found.note.str.contains(f"{youngs} has a known error")) == [True, False]
    on_rock = load("NRCan15SiteTerm", {"gmpe_name": youngs})
    assert predict(on_rock, "1s", vs30=300, **inputs).note.item() == ""


SCENARIOS = [
    (6, 100, 0.3, ""),
    (6, 101, None, "rhypo beyond the table's grid, which ends at 100 km (no motion)"),
    (6, 1, 0.3, "rhypo below the table's grid, which starts at 5 km (edge value used)"),
    (7.5, 20, 0.3, "mag beyond the table's grid, which ends at 7 (edge value used)"),
    (4.9, 20, None, "mag below the table's grid, which starts at 5 (no motion)"),
]


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_a_table_asked_beyond_its_grid(form, tmp_path):
    path = flat_table(tmp_path / "t.hdf5", 0.3)
    lines = ["mag,rhypo", *(f"{mag},{r}" for mag, r, *_ in SCENARIOS)]
    (tmp_path / "s.csv").write_text("\n".join(lines))
    words = "--scenarios", tmp_path / "s.csv", "--percentile", 84, "--format", form
    text = oq_ena("predict", f"GMPETable:gmpe_table={path}", *words)
    assert "e-2" not in text.replace(str(path), "") and "nan" not in text.lower().split()
    assert all(note in text for *_, note in SCENARIOS)
    if form != "table":
        found = getattr(pd, f"read_{form}")(io.StringIO(text)).fillna({"median": 0, "note": ""})
        assert list(found["median"]) == pytest.approx([x[2] or 0 for x in SCENARIOS])
        assert list(found.note) == [x[3] for x in SCENARIOS]
        assert list(found.in_range) == ["unknown"] + ["no"] * 4


@averages_tables
def test_no_motion_in_a_table_is_none_in_what_holds_it(tmp_path):
    options = {"gmpe_table": str(flat_table(tmp_path / "t.hdf5", 0.3))}
    parts = {"a": {"GMPETable": options | {"weight": 0.1}}, "b": {TORO: {"weight": 0.9}}}
    tree = lt.Tree("mine", [lt.Branch("GMPETable", 0.1, options), lt.Branch(TORO, 0.9)])
    for subject in (load("AvgGMPE", parts), tree):
        last = predict(subject, "PGA", mag=6, rjb=200, rhypo=200, percentiles=84).iloc[-1]
        assert last[["median", "sigma", "p84"]].isna().all() and "no motion" in last.note
    by_measure = load("MultiGMPE", {"PGA": {"GMPETable": options}, "SA(1.0)": {TORO: {}}})
    found = predict(by_measure, ["PGA", "1s"], mag=6, rjb=200, rhypo=200)
    assert list(found["median"].isna()) == list(found.note.str.contains("grid")) == [True, False]


def test_the_engines_own_tables_give_no_1e_20():
    gsim = load("NGAEastGMPE", {"gmpe_table": "NGAEast_BOORE_A04_J15.hdf5"})
    near, far = predict(gsim, "PGA", mag=6, rrup=[50, 5000], vs30=3000).itertuples()
    assert near.median > 0.001 and near.note == ""
    assert pd.isna(far.median) and "beyond the table's grid" in far.note
