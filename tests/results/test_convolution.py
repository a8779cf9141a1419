"""Our convolution against the engine's, and levels on rock that start too high for it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.baselib.general import DictArray
from openquake.hazardlib import site_amplification

from oq_ena_gsims import results
from oq_ena_gsims.results.datastore.convolution import amplified

from . import small
from .small import NEAR, one

FACTORS = """#,,,,"vs30_ref=760"
ampcode,level,PGA,sigma_PGA,SA(1.0)
A,0.01,2.5,0.3,3
A,0.3,1.2,0.4,2
"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soil")
    (folder / "soil.csv").write_text(FACTORS)
    path = small.run(
        folder,
        {"A": (one(), [NEAR])},
        amplification_csv="soil.csv",
        amplification_method="convolution",
        vs30_tolerance=-1,
        soil_intensities=" ".join(map(str, np.geomspace(0.002, 4, 25))),
        intensity_measure_types_and_levels=small.levels(0.1, 5, 15, ["PGA", "SA(1.0)"]),
    )
    with results.open_job(path) as job:
        yield job


@pytest.mark.parametrize("count", [12, 60, 300])  # of levels on soil, which set the engine's grid
def test_curves_are_amplified_as_the_engine_does(job, count):
    rock, soil = np.geomspace(0.003, 3, 17), np.geomspace(0.01, 5, count)
    poes = np.exp(-np.outer([1, 4, 20], rock**0.7))
    poes[2, 11:] = 0  # as truncation leaves a curve
    levels = DictArray(dict.fromkeys(job.imts, rock))
    engine = site_amplification.Amplifier(levels, job.amplification(), soil)
    for m, imt in enumerate(job.imts):
        expected = engine.amplify_one(b"A", imt, poes.T).T
        assert_allclose(amplified(job, 0, m, rock, poes, soil), expected, rtol=1e-9, atol=1e-15)


def test_levels_on_rock_that_start_too_high_are_named(job):
    with pytest.warns(results.HazardNote, match=r"on rock start too high, at 0\.1, .* SA\(1\.0\)"):
        table = results.uniform_hazard(job, return_periods=475, imts=1.0)
    assert list(table["mark"]) == ["below"]
    assert not results.uniform_hazard(job, return_periods=1e5, imts="PGA").attrs["notes"]


def test_the_engine_may_rename_its_amplification_function(job, monkeypatch):
    expected = results.fractiles(job)
    function = vars(site_amplification)["AmplFunction"]
    monkeypatch.setattr(site_amplification, "AmplificationFunction", function, raising=False)
    monkeypatch.delattr(site_amplification, "AmplFunction")
    assert results.fractiles(job.path).equals(expected)
