"""Sites about 1,000 km from New Madrid, where only some of its clusters are within reach."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oq_ena_gsims import results
from oq_ena_gsims.check import check_job
from oq_ena_gsims.usgs_2008 import source_xml

from ..jobs import run_quickly
from . import tiny_model as tiny
from .conftest import write_tiny_job
from .test_hazard import expected_rates, trees_2008


def move_away(clone, clusters):
    """By 1,400 km. The engine takes those of two sections first, and only that of 1500 has one."""
    for years in clusters:
        path = clone / tiny.EAST / "Cluster" / f"newmad.{years}.cluster.in.xml"
        path.write_text(path.read_text().replace(f"{tiny.LON},", "-75.0,"))


@pytest.mark.parametrize("far", [(500, 750, 1000), (500, 750, 1000, 1500)])
def test_the_hazard_is_that_of_the_clusters_within_reach(clone, tmp_path, monkeypatch, far):
    move_away(clone, far)
    job = write_tiny_job(clone, tmp_path / "job", imts=["SA(0.3)"])
    curve = results.hazard_curves(run_quickly(job, tmp_path))
    near = {years: each for years, each in tiny.CLUSTER_FILES.items() if years not in far}
    monkeypatch.setattr(tiny, "CLUSTER_FILES", near)
    expected = expected_rates(*trees_2008("bc"), "SA(0.3)", curve["level"].to_numpy(), 760)
    rates = -np.log1p(-curve["poe"].to_numpy()) / 50
    assert_allclose(rates[expected > 1e-5], expected[expected > 1e-5], rtol=0.01)


def test_check_says_whether_the_engine_stops_on_the_others(clone, tmp_path, monkeypatch):
    """Release 0.3.0 wrote them all. A sample has only the nearest sources, so it finishes."""
    move_away(clone, (500, 750, 1000))
    monkeypatch.setattr(source_xml, "clusters_in_reach", lambda model, *_: model.clusters)
    job = write_tiny_job(clone, tmp_path / "job", imts=["PGA"])
    errors = check_job(job).query("severity == 'error'")
    try:
        run_quickly(job, tmp_path)
    except RuntimeError:
        assert list(errors.code) == ["engine-stops"]
        assert "out of range while another is in range" in errors.problem.iloc[0]
    else:
        assert errors.empty
