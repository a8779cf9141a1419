import warnings

import pytest

from oq_ena_gsims.usgs_2008 import write_job

from . import tiny_model


def write_tiny_job(clone, folder, **choices):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*source files differ")  # as made-up ones must
        return write_job(clone, folder, **{"lon": tiny_model.LON, "lat": tiny_model.LAT} | choices)


@pytest.fixture
def clone(tmp_path):
    return tiny_model.write(tmp_path / "nshm-cous-2008")
