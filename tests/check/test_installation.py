"""Jobs that are sound, and that one engine or one version of pandas gets wrong."""

import h5py
import numpy as np
import pandas as pd
import pytest

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.job import engine_probes
from oq_ena_gsims.engine.start import engine_version

from ..jobs import NRML, run_quickly
from . import inputs
from .inputs import EVENT_BASED, SCENARIO, point

CAMPBELL = "ENA_Campbell2003"
LOSES = engine_version().startswith("3.26.2")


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


def branch_set(name, kind, values, **filters):
    branches = "".join(
        f'<logicTreeBranch branchID="{name}{i}"><uncertaintyModel>{value}</uncertaintyModel>'
        f"<uncertaintyWeight>{1 / len(values)}</uncertaintyWeight></logicTreeBranch>"
        for i, value in enumerate(values)
    )
    said = "".join(f' {key}="{value}"' for key, value in filters.items())
    start = f'<logicTreeBranchSet uncertaintyType="{kind}" branchSetID="{name}"{said}>'
    return f"{start}{branches}</logicTreeBranchSet>"


def source_files(models, *sets):
    """Every source has the same rate, whatever its greatest magnitude."""
    group = '<sourceGroup tectonicRegion="X">{}</sourceGroup>'
    files = {
        f"{name}.xml": NRML.format(group.format("".join(point(x, a=2) for x in ids)))
        for name, ids in models.items()
    }
    tree = f'<logicTree logicTreeID="t">{"".join(sets)}</logicTree>'
    return files | {"source_model_logic_tree.xml": inputs.NRML.format(tree)}


def larger(**filters):
    return branch_set("m", "maxMagGRAbsolute", [7.2, 7.4], **filters)


BOTH = branch_set("s", "sourceModel", ["a.xml", "b.xml"])
SHARED = {"a": ["p", "shared"], "b": ["p", "shared"]}
EXTRA = branch_set("e", "extendModel", ["c.xml", "d.xml"])


def changed_in(branch):
    first = branch_set("f", "maxMagGRAbsolute", [7.1, 7.3], applyToSources="p")
    second = branch_set("m", "bGRRelative", [0, 0.001], applyToSources="q", applyToBranches=branch)
    return source_files({"a": "pq"}, branch_set("s", "sourceModel", ["a.xml"]), first, second)


@pytest.mark.parametrize(
    ("files", "code"),
    [
        (
            source_files(SHARED, BOTH, larger(applyToSources="p", applyToBranches="s0")),
            "source-lost",
        ),
        (source_files({"a": "p", "b": "p", "c": "q", "d": "r"}, BOTH, EXTRA), "source-lost"),
        (changed_in("f1"), "source-repeated"),
        # The remedies: another ID, and the changed paths first.
        (
            source_files(
                {"a": "pq", "b": "pr"}, BOTH, larger(applyToSources="p", applyToBranches="s0")
            ),
            None,
        ),
        (changed_in("f0"), None),
        (source_files(SHARED, BOTH), None),
    ],
)
def test_an_error_comes_if_and_only_if_a_path_gets_the_wrong_sources(job, tmp_path, files, code):
    levels = {"intensity_measure_types_and_levels": {"PGA": [1e-5, 3]}}
    path = job([CAMPBELL], files=files, **levels)
    with h5py.File(run_quickly(path, tmp_path)) as file:
        rates = -np.log1p(-file["hcurves-rlzs"][0, :, 0, 0])
    # Every earthquake exceeds the first level, and each path has two sources of 10^(2 - 5) a year.
    # Their end at M 7 takes 1% off that, and a lost or repeated source changes the sum by half.
    is_right = np.allclose(rates, 2e-3, rtol=0.03)
    expected = [code] if code and LOSES else []
    assert (codes(path, rehearse=False), is_right) == (expected, not expected), rates
