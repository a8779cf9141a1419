import gc
import os
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

from oq_ena_gsims.verification.comparison import compare

os.environ["CI"] = "true"  # or the engine asks its maker's server for the newest version

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


OUTSIDE = "it needs outside files"


def pytest_terminal_summary(terminalreporter):
    """One line for all the tests that lack outside files, and one for each other skip."""
    reasons = Counter(each.longrepr[2] for each in terminalreporter.stats.get("skipped", ()))
    if count := reasons.pop(f"Skipped: {OUTSIDE}", 0):
        terminalreporter.write_line(
            f"{count} tests were skipped that need the papers or other programs' values: "
            "docs/development.md says how to get them and set OQ_ENA_PAPERS and OQ_ENA_REFERENCE"
        )
    for reason, count in reasons.items():
        terminalreporter.write_line(f"{reason} ({count})")


def folder_from(variable):
    if not os.environ.get(variable):
        pytest.skip(OUTSIDE)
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


@pytest.fixture
def outside_table(reference):
    """Compare a model with another program's medians and sigmas, whichever it has."""

    def run(gsim, stem):
        paths = [reference / f"{stem}_{kind}.csv" for kind in ("MEAN", "STD_TOTAL")]
        return compare(gsim, [path for path in paths if path.exists()])

    return run


def pytest_collection_finish():
    # Or each garbage collection walks through the engine and every test, which a fork then copies.
    gc.freeze()
