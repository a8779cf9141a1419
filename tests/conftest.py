import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

from oq_ena_gsims.verification import compare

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


@pytest.fixture
def engine_table(reference, tmp_path):
    """Compare a model with some of the engine's verification tables.

    `drop` lists periods to leave out, and `inputs` adds or replaces input columns.
    """

    def run(gsim, *names, drop=(), rename=None, **inputs):
        paths = []
        for name in names:
            table = pd.read_csv(reference / "engine" / f"{name}.csv", skipinitialspace=True)
            unwanted = [c for c in table if c[0].isdigit() and float(c) in drop]
            assert len(unwanted) == len(drop)
            table = table.drop(columns=unwanted).rename(columns=rename or {}).assign(**inputs)
            paths.append(tmp_path / f"{Path(name).name}.csv")
            table.to_csv(paths[-1], index=False)
        return compare(gsim, paths)

    return run
