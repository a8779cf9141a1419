"""The tiny model's job in the engine, against a sum that is written out here."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib import nrml, sourceconverter
from openquake.hazardlib.geo import SimpleFaultSurface
from scipy import integrate, stats

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.motions import ground_motions
from oq_ena_gsims.usgs_2008 import rings

from ..jobs import run_quickly
from . import tiny_model as tiny
from .conftest import write_tiny_job


def length(magnitude):
    return 10 ** (-3.22 + 0.69 * magnitude)


def rjb_over_strikes(magnitude, r):
    def to_line(angle):
        along = min(r * math.cos(angle), length(magnitude) / 2)  # the nearest point of the line
        return math.dist((r * math.cos(angle), r * math.sin(angle)), (along, 0))

    return integrate.quad(to_line, 0, math.pi / 2)[0] / (math.pi / 2)


def expected_rates(faults, backgrounds, imt, levels, vs30):
    def chance(branch, mag, rjb, top):
        inputs = {"mag": mag, "rjb": rjb, "rrup": math.hypot(rjb, top), "vs30": vs30}
        y = ground_motions(gsims[id(branch)], imt, **inputs)
        return stats.truncnorm.sf(np.log(levels / y.median[0]) / y.sigma[0], -3, 3)

    gsims = {id(b): b.gsim() for tree in (faults, *backgrounds) for b in tree.branches}
    total = 0
    for tree, key, weight in zip(backgrounds, ("AB", "J"), (0.6, 0.4), strict=True):
        for km, middle in ((11, 12.5), (14, 12.5), (83, 82.5)):
            for mag, rate in zip(tiny.MAGNITUDES, tiny.NODES[key].get(km, ()), strict=False):
                rjb = middle if mag < 6 else rjb_over_strikes(mag, middle - 0.5)
                total += (
                    weight * rate * sum(b.weight * chance(b, mag, rjb, 5) for b in tree.branches)
                )
    for b in faults.branches:
        for mag, weight in tiny.ZONE_WEIGHTS.items():
            rjb = tiny.ZONE_KM - length(mag) / 2
            total += b.weight * weight * tiny.ZONE_RATE * chance(b, mag, rjb, 5)
        total += b.weight * 0.5 * (0.4 * 0.002 + 0.1 * 0.001) * chance(b, 7.4, tiny.SINGLE[0], 10)
        north, south = (
            sum(w * chance(b, mag, ends[0], 10) for mag, w in tiny.SECTION_MAGNITUDES.items())
            for ends in (tiny.NORTH, tiny.SOUTH)
        )
        for years, (rate, weight) in tiny.CLUSTER_FILES.items():
            either = south if years == 1500 else 1 - (1 - north) * (1 - south)
            total += b.weight * weight * rate * either
    return total


def trees_2008(*options):
    backgrounds = [lt.east_2008_background(key, *options) for key in ("ab87", "j96")]
    return lt.east_2008_faults(*options), backgrounds


def trees_2002(**options):
    return lt.east_2002_faults(**options), [lt.east_2002_background(**options)] * 2


@pytest.mark.parametrize(
    ("choices", "trees", "imt", "fine"),
    [
        ({}, lambda: trees_2008("bc"), "SA(0.3)", False),
        ({"site": "hard_rock"}, lambda: trees_2008("hard_rock"), "PGA", True),
        (
            {"relations": 2002, "vs30": 300, "spectrum": "extended"},
            lambda: trees_2002(site="vs30", spectrum="extended"),
            "SA(5.0)",
            False,
        ),
        (
            {"vs30": 300, "spectrum": "extended"},
            lambda: trees_2008("vs30", "extended"),
            "SA(0.04)",
            False,
        ),
    ],
    ids=["2008", "hard rock", "2002 on soil", "2008 on soil"],
)
def test_the_engine_gives_the_sum_over_the_models_ruptures(
    clone, tmp_path, monkeypatch, choices, trees, imt, fine
):
    if fine:
        monkeypatch.setattr(rings, "RADII", np.arange(0.1, 999, 0.1))
    job = write_tiny_job(clone, tmp_path / "job", imts=[imt], **choices)
    curve = results.hazard_curves(run_quickly(job, tmp_path))
    rates = -np.log1p(-curve["poe"].to_numpy()) / 50
    expected = expected_rates(*trees(), imt, curve["level"].to_numpy(), choices.get("vs30", 760))
    assert expected[0] > 1 / 475 and expected[-1] < 1e-4
    # Sharing a rate between radii 1 km apart is worth up to 1% of it here, as finer ones show.
    rtol = 0.003 if fine else 0.01
    assert_allclose(rates[expected > 1e-5], expected[expected > 1e-5], rtol=rtol)


@pytest.mark.parametrize(
    ("magnitude", "distance", "rjb"), [(6.05, 10, 7.65), (7.05, 10, 6.37), (7.05, 50, 38.42)]
)
def test_the_mean_distance_to_a_rupture_is_in_the_usgss_table(magnitude, distance, rjb):
    assert rings.mean_rjb(magnitude, np.array([distance])) == pytest.approx(rjb, abs=0.01)


def test_distances_are_along_great_circles():
    # A quarter of the equator, and 60 degrees over the pole.
    assert rings.epicentral_distances(np.array([[0.0, 0]]), -90, 0) == pytest.approx(
        6371 * np.pi / 2
    )
    assert rings.epicentral_distances(np.array([[90.0, 60]]), -90, 60) == pytest.approx(
        6371 * np.pi / 3
    )


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny")
    return write_tiny_job(tiny.write(folder / "clone"), folder / "job")


@pytest.fixture(scope="module")
def sources(job):
    converter = sourceconverter.SourceConverter(50, rupture_mesh_spacing=1, width_of_mfd_bin=0.1)
    files = (str(job.with_name(name)) for name in ("faults.xml", "clusters_j96.xml"))
    groups = (group for file in files for group in nrml.to_python(file, converter).src_groups)
    return {source.source_id: source for group in groups for source in group}


def test_a_characteristic_magnitude_is_spread_and_keeps_its_moment_rate(sources):
    expected = {}
    for shift, weight in ((-0.1, 0.25), (0, 0.5), (0.1, 0.25)):
        shape = {6.8 + shift: math.exp(-2), 7 + shift: 1, 7.2 + shift: math.exp(-2)}
        scale = 0.001 / sum(p * 10 ** (1.5 * (m - 7)) for m, p in shape.items())
        for m, p in shape.items():
            expected[round(m, 1)] = expected.get(round(m, 1), 0) + weight * scale * p
    source = sources["fault-R_D_east"]
    assert source.name == "R&D <east>"
    assert dict(source.get_annual_occurrence_rates()) == pytest.approx(expected, rel=1e-5)


def test_the_top_of_a_gutenberg_richter_distribution_moves_and_keeps_its_moment_rate(sources):
    plain = {m: 10 ** (2 - m) for m in (6.55, 6.65, 6.75)}
    moments = np.cumsum([rate * 10 ** (1.5 * m) for m, rate in plain.items()])
    factors = 0.5 * np.array([0.25, 0.5, 0.25]) * moments[1] / moments  # ending at each magnitude
    expected = {m: rate * factors[i:].sum() for i, (m, rate) in enumerate(plain.items())}
    rates = sources["fault-Dipping-partial"].get_annual_occurrence_rates()
    assert dict(rates) == pytest.approx(expected, rel=1e-5)


def test_a_dipping_faults_top_edge_lies_under_the_usgss_trace(sources):
    fault = sources["fault-Dipping-partial"]
    depths = fault.upper_seismogenic_depth, fault.lower_seismogenic_depth
    mesh = SimpleFaultSurface.from_fault_data(fault.fault_trace, *depths, fault.dip, 1).mesh
    assert_allclose(mesh.lats[0], 45, atol=0.03 * tiny.KM)
    assert_allclose(mesh.lats[-1], 45 - 10 * tiny.KM, atol=0.2 * tiny.KM)
    assert_allclose(mesh.depths[[0, -1], 0], [4, 14], atol=0.2)  # the mesh is in whole km


def test_an_id_starts_with_the_kind_of_its_source(sources):
    assert {name.partition("-")[0] for name in sources} == {"charleston", "fault", "cluster"}
    assert sources["cluster-New_Madrid_west_trace-north_section_of_2-J96"].name == (
        "New Madrid cluster of 2, west trace, north section (J96 branch)"
    )


def test_the_backgrounds_are_branches_of_the_source_tree(job):
    branches = ElementTree.parse(job.with_name("source_model_logic_tree.xml")).iterfind(
        ".//{*}logicTreeBranch"
    )
    assert [[each.text for each in branch] for branch in branches] == [
        ["faults.xml clusters_ab87.xml background_ab87.xml", "0.6"],
        ["faults.xml clusters_j96.xml background_j96.xml", "0.4"],
    ]
