"""The real model at Charleston, which has every kind of source in reach and feels the ceiling.

`python -m tools.usgs_2008_comparison` does the same at every site.
"""

import runpy

import numpy as np
import pandas as pd
import pytest

from oq_ena_gsims.results.contributions import each_site
from oq_ena_gsims.results.datastore import open_job
from oq_ena_gsims.results.motion_limits import limit_effect
from tools import usgs_2008_comparison as comparison

from ..jobs import run_quickly

pytestmark = pytest.mark.slow

SITE = "Charleston"


@pytest.fixture(scope="module")
def curves(reference):
    table = pd.read_csv(reference / "usgs-2008" / "curves.csv")
    return table[(table["site"] == SITE) & (table["origin"] != "run_java_hard_rock")]


@pytest.fixture(scope="module")
def jobs(reference, curves, tmp_path_factory):
    folder = tmp_path_factory.mktemp("usgs")
    runpy.run_path(str(reference / "usgs-2008" / "rebuild.py"))["rebuild"](folder / "clone")
    return comparison.finished_jobs(folder / "clone", curves, folder, run_quickly)


def test_the_motions_and_the_disaggregation(jobs, curves, reference):
    theirs = pd.read_csv(reference / "usgs-2008" / "disaggregation.csv")
    tables = [
        comparison.against_program(jobs, curves),
        comparison.against_design(jobs, curves),
        comparison.against_disaggregation(jobs, theirs[theirs["site"] == SITE]),
    ]
    assert list(map(len, tables)) == [14, 7, 42]
    for table in tables:
        assert (table["off"].abs() <= table["limit"]).all(), table.to_string()


def test_the_ceiling_is_worth_what_it_is_in_nshmp_haz(jobs, curves):
    rates = np.array([1 / 475, 1 / 2475, 1e-4])
    with open_job(jobs[SITE, "bc"]) as job:
        [site] = each_site(job, [0])
        ours = dict(zip(job.imts, limit_effect(site, "ceiling", rates), strict=True))
    for imt in comparison.KEY_IMTS:
        free, held = (
            comparison.at_rates(part["level_g"], part["annual_rate"], rates)
            for origin in ("run_java_no_ceiling", "run_java")
            for part in [curves[(curves["origin"] == origin) & (curves["imt"] == imt)]]
        )
        # Theirs is interpolated between levels 50% apart, and cuts the lower tail as well.
        assert ours[imt] == pytest.approx(free / held - 1, abs=0.01)
