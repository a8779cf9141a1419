"""The real `oq` command, on a job small enough to have a closed form."""

import ast
import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openquake.commonlib import datastore

from job_examples.engine import run_job
from oq_ena_gsims import logic_trees as lt
from oq_ena_gsims.results import hazard_curves
from verification_tables.transcriptions import toro_1997

from .. import jobs
from ..results.small import SOURCE, WEIGHTS
from ..support import oq_ena, refusal

LEVELS = [0.01, 0.03, 0.1, 0.3]
IMTS = {"PGA": "pga", "SA(1.0)": 1.0}
YEARS = 50
#: Due north of the site, by tectonic region: latitude, magnitude, annual rate and options.
SOURCES = {
    "Stable Shallow Crust": (35.3, 6.5, 0.002, {}),
    "Stable Continental Crust": (35.15, 5.5, 0.01, {"region": "gulf", "magnitude": "mLg"}),
}
#: One region by options and one by bare names.
TREES = [
    lt.Tree(
        "options", [lt.Branch("ENA_ToroEtAl1997", w, {"branch": b}) for b, w in WEIGHTS.items()]
    ),
    lt.toro("gulf", "mLg"),
]


def write_job(folder, imts=IMTS):
    return jobs.write_job(
        folder,
        {
            region: SOURCE.format(f"s{i}", *source[:3])
            for i, (region, source) in enumerate(SOURCES.items())
        },
        [tree.for_region(region) for tree, region in zip(TREES, SOURCES, strict=True)],
        sites="-90 35",
        investigation_time=YEARS,
        intensity_measure_types_and_levels=dict.fromkeys(imts, LEVELS),
    )


def closed_form(branches):
    """The (measures, levels) of probabilities, given a branch for each region."""
    rates = np.zeros((len(IMTS), len(LEVELS)))
    for region, (lat, mag, rate, options) in SOURCES.items():
        row = {"rup_mag": mag, "dist_rjb": math.radians(lat - 35) * 6371}
        for m, imt in enumerate(IMTS.values()):
            y = toro_1997.evaluate(
                "ENA_ToroEtAl1997", options | {"branch": branches[region]}, row, imt
            )
            epsilons = np.log(np.array(LEVELS) / y["MEAN"]) / y["TOTAL_STDDEV"]
            rates[m] += [rate * math.erfc(e / math.sqrt(2)) / 2 for e in epsilons]
    return -np.expm1(-YEARS * rates)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    return run_job(write_job(folder), folder)


def sent_to_workers(path):
    """The tasks that the engine pickled. It does not pickle those that it runs itself."""
    with datastore.read(str(path)) as store:
        sizes = ast.literal_eval(store["task_sent"][()].decode())
    return [task for task, pickled in sizes.items() if pickled]


def test_worker_processes_did_the_computing(finished, tmp_path):
    assert any(task.startswith("classical") for task in sent_to_workers(finished))
    assert not sent_to_workers(jobs.run_quickly(write_job(tmp_path), tmp_path))


@pytest.mark.slow
def test_zeromq_workers_give_the_same_curves(finished, tmp_path):
    on_zeromq = run_job(write_job(tmp_path), tmp_path, distribute="zmq")
    assert "Starting oq-zworkerpool" in (tmp_path / "engine.log").read_text()
    assert any(task.startswith("classical") for task in sent_to_workers(on_zeromq))
    assert_allclose(hazard_curves(on_zeromq).poe, hazard_curves(finished).poe, rtol=1e-6)


def test_each_realization_matches_the_closed_form(finished):
    with datastore.read(str(finished)) as store:
        curves = store["hcurves-rlzs"][0]
        tree = store["full_lt"]
        seen = set()
        for realization in tree.get_realizations():
            gsims = dict(zip(tree.gsim_lt.values, realization.gsim_rlz.value, strict=True))
            branches = {region: gsim.options["branch"] for region, gsim in gsims.items()}
            assert_allclose(curves[realization.ordinal], closed_form(branches), rtol=0.01)
            seen.add(tuple(branches.values()))
    assert len(seen) == 16


def test_the_mean_matches_the_closed_form(finished):
    expected = sum(
        WEIGHTS[a] * WEIGHTS[b] * closed_form(dict(zip(SOURCES, (a, b), strict=True)))
        for a, b in itertools.product(WEIGHTS, repeat=2)
    )
    mean = hazard_curves(finished).pivot(index="imt", columns="level", values="poe")
    assert list(mean) == LEVELS
    assert_allclose(mean.loc[list(IMTS)], expected, rtol=0.01)


@pytest.mark.parametrize(
    ("imt", "message"),
    [
        ("SA(3.0)", r"ENA_ToroEtAl1997.* does not give SA\(3.0\).* to 2 s"),
        # Engine 3.26 checks the kind of measure itself, and has its own words.
        ("PGV", r"ENA_ToroEtAl1997.* does not give PGV|unsupported .*PGV.*ENA_ToroEtAl1997"),
    ],
)
def test_an_unsupported_measure_stops_the_job_with_its_cause(imt, message, tmp_path):
    with pytest.raises(RuntimeError, match=message):
        jobs.run_quickly(write_job(tmp_path, [imt]), tmp_path)


def test_the_command_plots_a_finished_job(finished, tmp_path, monkeypatch):
    monkeypatch.setenv("OQ_DATADIR", str(finished.parent))
    oq_ena("plot", "curves", 1, "--imt", "1Hz", "--site", 0, "--output", tmp_path / "curves.svg")
    assert "Probability of exceedance in 50 yr" in (tmp_path / "curves.svg").read_text()
    output = ["--output", tmp_path / "no.png"]
    assert "by number from 0 to 0" in refusal("plot", "curves", finished, "--site", 3, *output)
    assert "did not compute them" in refusal("plot", "uhs", finished, *output)
