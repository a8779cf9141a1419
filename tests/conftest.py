import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["CI"] = "true"  # or the engine asks its maker's server for the newest version

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def folder_from(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set (see docs/development.md)")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def reference():
    """Values from other people's programs, which are not ours to distribute."""
    return folder_from("OQ_ENA_REFERENCE")


@pytest.fixture(scope="session")
def papers():
    """The papers as text, which are not ours to distribute."""
    return folder_from("OQ_ENA_PAPERS")
