"""Thinned sources give the curves of the whole ones."""

import math
import time

import numpy as np
import pytest
from openquake.hazardlib.geo import Point, Polygon

from oq_ena_gsims.check.job import read_job
from oq_ena_gsims.check.rehearsal import thinned_sources, thinning
from oq_ena_gsims.check.rehearsal.child_process import Request
from oq_ena_gsims.check.rehearsal.trials import Trials
from oq_ena_gsims.results import open_job

from ..findings.cases_convergence import CAMPBELL
from .inputs import DEPTHS, MFD, NRML, SHAPE, area, multipoint, point

FAULT = f"""<simpleFaultSource id="f" name="f"><simpleFaultGeometry><gml:LineString>
<gml:posList>-90.1 34.9 -90.1 35.6</gml:posList></gml:LineString><dip>60</dip>{DEPTHS}
</simpleFaultGeometry>{SHAPE}{MFD.format(3, 5.6, 5.7)}<rake>0</rake></simpleFaultSource>"""
PLACES = np.random.default_rng(0).uniform([-91, 34], [-89, 36], (200, 2)).round(3)
BRANCH = """<logicTreeBranch branchID="{0}"><uncertaintyModel>{0}</uncertaintyModel>
<uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch>"""
#: It makes the area's rate ten times its file's.
TREE = NRML.format(f"""<logicTree logicTreeID="t">
<logicTreeBranchSet branchSetID="m" uncertaintyType="sourceModel">
{BRANCH.format("source_model.xml").replace('ID="source_model.xml', 'ID="m')}</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="ab" uncertaintyType="abGRAbsolute" applyToSources="a">
{BRANCH.format("5 1").replace('ID="5 1', 'ID="b')}</logicTreeBranchSet></logicTree>""")


@pytest.mark.parametrize(
    "settings",
    [
        {"source": area(0.5), "files": {"source_model_logic_tree.xml": TREE}},
        {"source": multipoint(140)},
        {
            "source": "".join(
                point(f"p{i}", *at, (5, 5.1), 2 + i % 3) for i, at in enumerate(PLACES)
            )
        },
        {"source": FAULT, "rupture_mesh_spacing": 2.5},
    ],
    ids=["area", "grid", "points", "fault"],
)
def test_the_curves_are_those_of_the_engines_whole_run(job, tmp_path, monkeypatch, settings):
    monkeypatch.setattr(thinned_sources, "FEW_POINT_SOURCES", 100)
    settings = settings | {"intensity_measure_types_and_levels": '{"PGA": logscale(0.01, 1, 9)}'}
    read, _ = read_job(job([CAMPBELL], maximum_distance=700, **settings), tmp_path)
    trials = Trials(read, tmp_path, time.monotonic() + 300)
    whole, thinned = trials.run_all([Request([read.params], x) for x in (None, math.inf)], "")
    assert whole.curves.poes.min() > 0
    # Which points are kept differs between builds of LAPACK. This much is under 1% in motion.
    assert thinned.curves.poes == pytest.approx(whole.curves.poes, rel=0.02)
    with open_job(whole.datastore) as one, open_job(thinned.datastore) as other:
        assert len(other.store["rup/mag"]) < 0.6 * len(one.store["rup/mag"])


@pytest.mark.parametrize("km", [40, "[(4, 40), (7, 40), (8, 300)]", "[(5, 100), (7, 500)]"])
def test_a_short_or_varying_maximum_distance_gets_the_curves_of_the_whole_run(job, tmp_path, km):
    levels = {"intensity_measure_types_and_levels": '{"PGA": logscale(0.01, 1, 9)}'}
    read, _ = read_job(job([CAMPBELL], source=area(0.5), maximum_distance=km, **levels), tmp_path)
    trials = Trials(read, tmp_path, time.monotonic() + 300)
    whole, tried = trials.run_all([Request([read.params], x) for x in (None, math.inf)], "")
    assert tried.curves.poes == pytest.approx(whole.curves.poes, rel=1e-4)


@pytest.mark.parametrize("west", [-91, 179])
def test_the_grid_is_the_engines(west):
    corners = [(west, 50), ((west + 182.5) % 360 - 180, 50.3), (west + 0.4, 52)]
    polygon = Polygon([Point(*each) for each in corners])
    ours, theirs = thinned_sources.grid(polygon, 9), polygon.discretize(9)
    assert ours.array == pytest.approx(theirs.array, abs=1e-7)


def test_points_keep_their_total_and_what_falls_off_with_distance():
    rng = np.random.default_rng(1)
    places, rates = rng.uniform(-400, 400, (5000, 2)) @ [1, 1j], rng.uniform(0, 1, 5000)
    seen = places - np.array([[0], [150 + 60j]])
    new = thinning.of_points(abs(seen), np.degrees(np.angle(seen)), rates, 300, 40)
    assert new.min() >= 0 and np.count_nonzero(new) < 150
    assert new.sum() == pytest.approx(rates.sum())
    for power in (1, 2, 3):
        effect = (abs(seen) < 300) / np.hypot(abs(seen), 10) ** power
        assert effect @ new == pytest.approx(effect @ rates, rel=0.003)
