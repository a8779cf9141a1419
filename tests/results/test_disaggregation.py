"""The earthquakes and sources behind a design motion, against closed forms and the engine."""

import math
import pickle
import shutil
import zlib
from collections import Counter
from statistics import NormalDist

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims import results
from oq_ena_gsims.results.datastore import open_job, ruptures

from .. import jobs
from . import small
from .small import FAR, NEAR, SMALL, TORO, one, toro

SOURCES = {"r0s0": NEAR, "r0s1": FAR, "r1s0": SMALL}
AREA = """<areaSource id="zone" name="The zone"><areaGeometry><gml:Polygon><gml:exterior>
<gml:LinearRing><gml:posList>-90.5 34.6 -89.5 34.6 -89.5 35.5 -90.5 35.5</gml:posList>
</gml:LinearRing></gml:exterior></gml:Polygon>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></areaGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="5.25" binWidth="0.5"><occurRates>0.02 0.006 0.002</occurRates>
</incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist></areaSource>"""
POINTS = """<multiPointSource id="grid" name="The grid"><multiPointGeometry>
<gml:posList>-90.2 35.1 -89.7 35.3</gml:posList>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></multiPointGeometry>
<magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<multiMFD kind="incrementalMFD" size="2"><bin_width>0.1</bin_width><min_mag>6.1</min_mag>
<occurRates>0.001 0.002</occurRates><lengths>1 1</lengths></multiMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist></multiPointSource>"""


@pytest.fixture(scope="module")
def points(tmp_path_factory):
    """Site 0 is out of every source's reach."""
    regions = {"A": (toro(), [NEAR, FAR]), "B": (one(), [SMALL])}
    folder = tmp_path_factory.mktemp("points")
    return small.run(folder, regions, sites="-90 20, -90 35, -90 35.3", use_rates="true")


def terms(level, imt, site=35.0):
    """For each source and branch: its ID, weighted rate, magnitude, distance and epsilon."""
    for name, source in SOURCES.items():
        distance = math.hypot(math.radians(source[0] - site) * 6371, 10)
        for branch, weight in small.WEIGHTS.items() if name != "r1s0" else [(None, 1)]:
            options = {"branch": branch} if branch else {}
            median, sigma = small.distribution(imt, source, site, **options)
            rate = weight * small.rate(level, imt, [source], site=site, **options)
            yield name, rate, source[1], distance, math.log(level / median) / sigma


def test_means_bins_and_sources_match_the_closed_form(points):
    with open_job(points) as job:
        means, bins, sources = (
            read(job, [475, 10000], [1, 2])
            for read in (
                results.controlling_earthquakes,
                results.disaggregation,
                results.source_shares,
            )
        )
    assert len(means) == 2 * 3 * 2
    for row in means.itertuples():
        names, rates, *values = map(np.array, zip(*terms(row.level, row.imt, row.lat), strict=True))
        true = small.motion(
            row.return_period, lambda y, x=row: sum(each[1] for each in terms(y, x.imt, x.lat))
        )
        assert row.level == pytest.approx(true, rel=0.01)  # it is interpolated between levels
        shares = rates / rates.sum()
        # The engine measures to the rupture's top, on a curved Earth.
        assert_allclose([row.mag, row.distance, row.epsilon], values @ shares, 2e-3, 2e-3)
        own = f"site == {row.site} and imt == '{row.imt}' and return_period == {row.return_period}"
        found = sources.query(own).set_index("source")["share"]
        assert_allclose(found, [shares[names == name].sum() for name in found.index], atol=1e-3)
        assert found.is_monotonic_decreasing

        expected = Counter()
        for share, mag, distance, epsilon in zip(shares, *values, strict=True):
            centre = min(max(epsilon // 0.5 * 0.5 + 0.25, -2.75), 2.75)
            expected[round(mag, 1), distance // 20 * 20 + 10, centre] += share
        found = bins.query(own).set_index(["mag", "distance", "epsilon"])["share"].to_dict()
        assert found == pytest.approx(dict(+expected), abs=1e-3)
        [(modal, share)] = expected.most_common(1)
        assert (row.modal_mag, row.modal_distance, row.modal_epsilon) == modal
        assert row.modal_share == pytest.approx(share, abs=1e-3)


def test_curves_and_facts_of_sources_match_the_closed_form(points):
    curves = results.source_curves(points, [1], imts=["5Hz"])
    assert len(curves) == 3 * 40
    for row in curves[::7].itertuples():
        rate = sum(x[1] for x in terms(row.level, "SA(0.2)", row.lat) if x[0] == row.source)
        assert row.annual_rate == pytest.approx(rate, rel=5e-3, abs=1e-8)
    facts = results.source_summary(points, [1]).set_index("source").loc[list(SOURCES)]
    assert_allclose(facts[["max_mag", "annual_rate"]], [x[1:] for x in SOURCES.values()], 1e-6)
    assert_allclose(facts["distance"], [x[3] for x in terms(1, "PGA")][::4], 2e-3)
    assert list(facts["region"] + facts["type"]) == ["Apoint", "Apoint", "Bpoint"]

    exact = results.exceedance_rates(points, {"PGA": [0.123, 0.77]}, [1])
    rates = np.array([sum(x[1] for x in terms(level, "PGA")) for level in (0.123, 0.77)])
    assert_allclose(exact[["annual_rate", "poe"]].T, [rates, 1 - np.exp(-50 * rates)], 3e-3)


@pytest.mark.filterwarnings("ignore:Some design motions")
def test_a_motion_beyond_the_levels_has_no_value(points):
    for read in (results.disaggregation, results.controlling_earthquakes):
        for table in (read(points, [2], [1]), read(points, [475], [0])):
            assert len(table) == 3 and table[["level", "mag"]].isna().all(axis=None)
    assert results.source_shares(points, [2], [1])["share"].isna().all()
    assert results.source_summary(points, [0]).empty


def test_bins_can_be_set_and_go_on_beyond_their_edges(points):
    bins = {"mag_bins": [5, 5.5, 6], "distance_bins": 100, "epsilon_bins": [-1, 0, 1]}
    table = results.disaggregation(points, [475], [1], **bins)
    assert set(table["mag"]) == {4.75, 5.75, 7.75}  # each bin holds its lower edge
    assert (set(table["distance"]), set(table["epsilon"])) == ({50}, {-0.5, 0.5})
    assert_allclose(table.groupby("imt")["share"].sum(), 1)
    assert table.attrs["edges"]["mag"] == [4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8]
    for bad in (0, -1, np.nan, [5], [6, 5], [5, np.inf], "wide"):
        with pytest.raises(ValueError, match="mag_bins is a width"):
            results.disaggregation(points, mag_bins=bad)


@pytest.mark.filterwarnings("ignore:Some design motions")
def test_reading_in_small_blocks_changes_nothing_and_shows_progress(points, monkeypatch):
    whole, calls = results.controlling_earthquakes(points), []
    monkeypatch.setattr("oq_ena_gsims.results.datastore.job.ROOM", 0)
    for name, size in {"READ": 3, "WORK": 1}.items():
        monkeypatch.setattr(ruptures, name, size)
    parts = results.controlling_earthquakes(points, progress=lambda *x: calls.append(x))
    assert_allclose(parts.drop(columns="imt"), whole.drop(columns="imt"))
    assert calls == [(done, 6) for done in range(1, 7)]


def test_ruptures_that_do_not_add_up_are_refused(points, tmp_path):
    copy = shutil.copy(points, tmp_path)
    with h5py.File(copy, "r+") as file:
        file["rup/occurrence_rate"][:] *= 1.01
    for read in (results.disaggregation, results.source_shares, results.source_curves):
        with pytest.raises(results.NoShares, match=r"do not add up .* cause is not known"):
            read(copy)


class MakesFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return type(self.path).mkdir, (self.path,)


def test_the_pickles_of_ordinary_sources_are_never_run(points, tmp_path):
    copy = shutil.copy(points, tmp_path)
    content = zlib.compress(pickle.dumps(MakesFolder(tmp_path / "made")))
    with h5py.File(copy, "r+") as file:
        del file["_csm"]
        file["_csm/0"] = np.frombuffer(content, np.uint8)
    assert set(results.source_shares(copy)["source"]) == set(SOURCES)
    assert not (tmp_path / "made").exists()


def test_the_engines_disaggregation_and_rates_by_source_agree(tmp_path):
    tree = lt.Tree("t", [lt.Branch(TORO, 0.3), lt.Branch("ENA_Campbell2003", 0.7)])
    path = small.run(
        tmp_path,
        {"A": (tree, [AREA, POINTS, FAR])},  # the last is on the edge of a bin of magnitude
        calculation_mode="disaggregation",
        area_source_discretization=15,
        poes=0.02,
        use_rates="true",
        disagg_by_src="true",
        mag_bin_width=0.5,
        distance_bin_width=25,
        coordinate_bin_width=30,
        num_epsilon_bins=6,
        epsilon_star="true",
        disagg_outputs="Mag_Dist_Eps",
        num_rlzs_disagg=0,
        individual_rlzs="true",
        maximum_distance=200,
    )
    with h5py.File(path) as file:
        rates = -np.log1p(-file["disagg-rlzs/Mag_Dist_Eps"][0, :, :, :, :, 0].astype(float))
        rates = rates @ np.array([0.3, 0.7])[file["best_rlzs"][0]]
        edges = [file[f"disagg-bins/{name}"][:] for name in ("Mag", "Dist", "Eps")]
        by_source, levels = file["mean_rates_by_src/array"][0], file["hmap3"][0, :, 0]
    table = results.disaggregation(path)
    for m, imt in enumerate(small.IMTS):
        own = table[table["imt"] == imt]
        assert_allclose(own["level"], levels[m], rtol=1e-5)
        centres = own[["mag", "distance", "epsilon"]].to_numpy()
        ours = np.histogramdd(centres, edges, weights=own["share"])[0]
        assert_allclose(ours, rates[..., m] / rates[..., m].sum(), atol=1e-3)
    curves = results.source_curves(path)
    assert list(curves["source"].unique()) == ["grid", "r0s2", "zone"]
    ours = curves["annual_rate"].to_numpy().reshape(3, 3, -1).transpose(1, 2, 0)
    assert_allclose(ours, by_source, rtol=1e-3, atol=1e-10)

    facts = results.source_summary(path)
    assert list(facts["source_name"]) == ["The grid", "point", "The zone"]
    assert list(facts["type"]) == ["multipoint", "point", "area"]
    assert_allclose(facts["annual_rate"], [0.003, 0.002, 0.028], rtol=1e-5)


def test_a_job_of_too_many_sites_is_told_what_to_change(tmp_path):
    regions = {"A": (one(), [NEAR])}
    path = small.run(tmp_path, regions, sites="-90 35, -90 35.1", max_sites_disagg=1)
    with pytest.raises(results.NoShares, match="Set max_sites_disagg = 2"):
        results.controlling_earthquakes(path)


def test_two_magnitude_scales_are_noted_and_a_collapsed_set_is_its_branches(tmp_path):
    regions = {"A": (toro(), [NEAR, FAR]), "B": (one(magnitude="mLg"), [SMALL])}
    tables = []
    for settings in ({}, {"collapse_gsim_logic_tree": "mine"}):
        path = small.run(tmp_path, regions, use_rates="true", **settings)
        with pytest.warns(results.HazardNote, match="two scales"):
            tables.append(results.controlling_earthquakes(path))
    assert tables[0].attrs["magnitude_scales"] == ["Mw", "mLg"]
    assert_allclose(*(table.drop(columns="imt") for table in tables), rtol=1e-4, atol=1e-5)


def test_a_mixture_model_is_taken_from_the_trees_file(tmp_path):
    job = small.write(tmp_path, {"A": (one(), [NEAR, FAR])})
    tree = job.with_name("tree.xml")
    mixture = f">[{TORO}.mixture_model]\nfactors = [0.7, 1.3]\nweights = [0.4, 0.6]<"
    tree.write_text(tree.read_text().replace(f">{TORO}<", mixture))
    path = jobs.run_quickly(job, tmp_path)
    row = results.controlling_earthquakes(path, [10000]).iloc[0]
    rates, epsilons, normal = [], [], NormalDist()
    for source in (NEAR, FAR):
        median, sigma = small.distribution("PGA", source)
        for factor, weight in ((0.7, 0.4), (1.3, 0.6)):
            epsilons.append(math.log(row["level"] / median) / (factor * sigma))
            rates.append(weight * source[2] * max(normal.cdf(3) - normal.cdf(epsilons[-1]), 0))
    assert row["epsilon"] == pytest.approx(np.average(epsilons, weights=rates), abs=2e-3)

    with h5py.File(path) as file:
        if b"mixture_model" in file["full_lt/gsim_lt"]["uncertainty"][0]:
            return  # engine 3.23 stores it, so the rest does not arise

    # The engine loses it where the tree comes from a parent, and so must we.
    jobs.run_quickly(job, tmp_path, calculation_mode="preclassical")
    child = jobs.run_quickly(job, tmp_path, hazard_calculation_id="2")
    plain = small.motion(10000, lambda y: small.rate(y, "PGA", [NEAR, FAR]))
    assert results.source_shares(child, [10000])["level"][0] == pytest.approx(plain, rel=0.01)
    assert row["level"] > 1.05 * plain
    tree.unlink()
    with pytest.raises(results.NoShares, match=r"mixture_model.*tree\.xml back"):
        results.outside_ranges(path)
