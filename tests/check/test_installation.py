"""Jobs that are sound, and that one engine or one version of pandas gets wrong."""

import pandas as pd
import pytest

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.job import engine_probes

from ..jobs import run_quickly
from .inputs import EVENT_BASED, SCENARIO

CAMPBELL = "ENA_Campbell2003"


def row_of_sites(count, lon=-71.2, lat=48.3):
    return ", ".join(f"{lon + i / 2000:.4f} {lat}" for i in range(count))


def codes(path, **keywords):
    return check_job(path, **keywords).query("severity == 'error'").code.tolist()


def test_the_error_for_pandas_comes_if_and_only_if_the_job_dies(job, tmp_path):
    path = job([CAMPBELL], **SCENARIO | {"sites": row_of_sites(1000)})
    if int(pd.__version__.split(".")[0]) < 3:
        assert codes(path) == []
        assert run_quickly(path, tmp_path).exists()
    else:
        assert codes(path) == ["pandas-version"]  # though the trial run finishes
        with pytest.raises(RuntimeError, match="readonly array"):
            run_quickly(path, tmp_path)


@pytest.mark.parametrize(
    ("settings", "count", "dies"),
    [
        (SCENARIO, 1000, True),
        (SCENARIO, 999, False),
        (EVENT_BASED, 1000, True),
        (EVENT_BASED | {"ground_motion_fields": "false"}, 1000, False),
        ({}, 1000, False),
    ],
)
def test_which_jobs_pandas_3_stops(job, monkeypatch, settings, count, dies):
    monkeypatch.setattr(engine_probes, "sites_that_pandas_stops", lambda: 1000)
    place = (-71.2, 48.3) if settings is SCENARIO else (-90.2, 35)
    path = job([CAMPBELL], **settings | {"sites": row_of_sites(count, *place)})
    assert codes(path, rehearse=False) == ["pandas-version"] * dies
