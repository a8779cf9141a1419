"""A table stands for the relation that was moved to it, wherever the toolkit meets it."""

import pandas as pd
import pytest

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.check import check_job
from oq_ena_gsims.engine.gsim_spec import load
from oq_ena_gsims.scenarios import predict
from oq_ena_gsims.simulation_inputs.provenance import what_changes
from oq_ena_gsims.stochastic import SimulationWarning, hybrid_model, preset, simulate_table

from .. import jobs
from ..logic_trees.flat_tables import flat_table
from ..results import small
from ..results.small import NEAR, SMALL, TORO
from ..support import oq_ena
from .reading import assert_for_a_reader, text_of

EAST = "campbell2003_east"
GRID = {"table_magnitude_range": [4, 6], "table_distance_range_km": [0, 600]}


def moved(relation, path):
    target = preset(EAST, kappa_s=0.02)
    simulate_table(hybrid_model(relation, EAST, target, periods_s=[0.2, 1, 4], **GRID), path)
    return {"gmpe_table": str(path)}


def job_on(folder, options, imts):
    tree = lt.Tree("moved", [lt.Branch("GMPETable", 1, options)])
    settings = {"intensity_measure_types_and_levels": small.levels(1e-5, 1, 60, imts)}
    return small.write(folder, {"A": (tree, [NEAR, SMALL])}, maximum_distance=300, **settings)


def test_its_range_and_extended_periods_are_the_relations(tmp_path):
    options = moved(f"{TORO}:spectrum=extended", tmp_path / "site.hdf5")
    found = predict(load("GMPETable", options), ["1s", "4s"], mag=[5.5, 4.5, 5.5], rjb=[9, 9, 550])
    assert list(found.in_range) == ["yes"] * 2 + ["no"] * 4  # M 5 to 8, and 1 to 500 km
    assert list(found.note.str.contains("extended")) == [False, True] * 3

    job = job_on(tmp_path, options, ["SA(1.0)", "SA(4.0)"])
    found = check_job(job, rehearse=False).set_index("code").problem
    assert "is for 5 to 8. It is extrapolated" in found["magnitude-range"]
    path = jobs.run_quickly(job, tmp_path)
    (tmp_path / "site.hdf5").unlink()  # the report is of the table that the job stored
    notes = oq_ena("report", path, "--output", tmp_path / "r.html", "--csv", tmp_path / "t")
    text = text_of(tmp_path / "r.html")
    assert_for_a_reader(tmp_path / "r.html")
    assert f"from the preset {EAST} to the preset {EAST} with kappa_s = 0.02" in text
    assert "Seismological Research Letters 68" in text and "PASSED" in text
    assert f'In {TORO}, spectrum = "extended" is this package\'s method' in notes
    assert f"The motions in site.hdf5 are those of {TORO}, host-to-target adjusted" in notes
    spectra = pd.read_csv(tmp_path / "t" / "uniform_hazard.csv")
    assert list(spectra["extended"]) == list(spectra["imt"] == "SA(4.0)")
    shares = pd.read_csv(tmp_path / "t" / "outside_ranges.csv").query("imt == 'SA(1.0)'")
    for row in shares.itertuples():  # at 1 s this kappa changes little
        outside, whole = (small.rate(row.level, row.imt, x) for x in ([SMALL], [NEAR, SMALL]))
        assert row.magnitude == pytest.approx(outside / whole, abs=0.02)
    assert shares["magnitude"].max() > 0.05  # or the tolerance would let 0 pass


def test_every_input_that_a_table_changes_is_named():
    target = preset(EAST, kappa_s=0.02, amplification_by_hz=[[0.1, 1], [10, 2.5]])
    changes = what_changes(hybrid_model(TORO, EAST, target)).split(", ")
    assert sorted(changes) == ["amplification_by_hz", "kappa_s from 0.006 to 0.02"]


def test_a_known_error_of_the_class_that_was_adjusted_is_reported(tmp_path):
    with pytest.warns(SimulationWarning):
        options = moved("ToroEtAl2002", tmp_path / "site.hdf5")
    path = jobs.run_quickly(job_on(tmp_path, options, ["SA(4.0)"]), tmp_path)
    assert "ToroEtAl2002 has a known error" in oq_ena(
        "report", path, "--output", tmp_path / "r.html"
    )


def test_two_jobs_on_tables_of_one_name_each_get_their_own(tmp_path):
    paths = []
    for median in (0.01, 0.1):
        (folder := tmp_path / str(median)).mkdir()
        options = {"gmpe_table": str(flat_table(folder / "t.hdf5", median))}
        tree = lt.Tree("flat", [lt.Branch("GMPETable", 1, options)])
        levels = small.levels(imts=["PGA"])
        paths += [
            small.run(folder, {"A": (tree, [NEAR])}, intensity_measure_types_and_levels=levels)
        ]
    for path in paths:
        assert list(results.outside_ranges(path)["share"]) == pytest.approx([1, 1])


def test_a_relation_that_was_moved_in_a_wrapper_keeps_what_is_known_of_it(tmp_path):
    path = tmp_path / "site.hdf5"

    def simulate(name, **inputs):
        keys = GRID | {"inputs": {"vs30": 400} | inputs, "periods_s": [0.2, 4]}
        model = hybrid_model(f"NRCan15SiteTerm:gmpe_name={name}", EAST, EAST, **keys)
        return simulate_table(model, path)

    assert "published for M 5 to 8" in simulate(f"{TORO},site=bc,spectrum=extended").notes
    found = predict(load("GMPETable", {"gmpe_table": str(path)}), "4s", mag=[5.5, 4.5], rjb=9)
    assert list(found.in_range) == ["yes", "no"] and found.note.str.contains("extended").all()
    with pytest.warns(SimulationWarning, match="ToroEtAl2002SHARE has a known error"):
        simulate("ToroEtAl2002SHARE", rake=0)
