"""Each row of the table of the engine's errors. One fails here when an engine has mended it."""

import h5py
import numpy as np
import pytest

from oq_ena_gsims.check import check_job
from oq_ena_gsims.check.sums import engine_errors
from oq_ena_gsims.check.sums.engine_errors import KNOWN_ERRORS
from oq_ena_gsims.engine.installed import NEWEST

from ...support import RELEASE
from ..inputs import point, tree
from .pieces import (
    CAMPBELL,
    CLUSTER,
    CURVES,
    cluster,
    files,
    group,
    listed_ruptures,
    rates_of_earthquakes,
    run,
)
from .test_hazard import DISAGGREGATION, LABELLED, LABELS

MIXED = f"[{CAMPBELL}]\nmixture_model = {{factors = [1.5, 0.5], weights = [0.5, 0.5]}}"


def bins_exceed_the_hazard(path):
    with h5py.File(run(path)) as file:
        return file["disagg-rlzs/TRT"][:].sum() > 10 * CURVES["poes"]


def rate_is_not(rate):
    return lambda path: not np.allclose(rates_of_earthquakes(run(path)), rate, rtol=0.02)


def like_sites_differ(path):
    with h5py.File(run(path)) as file:
        return not np.allclose(*file["hcurves-rlzs"][:], rtol=0.02)


def of_sources(*sources, attributes):
    return CURVES | {"files": files({"a": group(*sources, attributes=attributes)})}


def labelled(sources, model, other=None, **settings):
    trees = tree({"X": [model]}, {"X": [other or model]})
    written = files({"a": sources}) | LABELS | {"tree.xml": trees}
    return CURVES | LABELLED | {"files": written} | settings


#: For each row: a job that meets it, and whether the engine gets that job wrong.
TRIALS = {
    "clusters-disaggregated": (
        of_sources(listed_ruptures("c", [7], "0 1"), attributes=CLUSTER.format("indep"))
        | DISAGGREGATION,
        bins_exceed_the_hazard,
    ),
    "probability-of-group": (
        of_sources(point(), attributes='grp_probability="0.5"'),
        rate_is_not(0.005),
    ),
    "labels-ignored": (
        labelled(group(point()), CAMPBELL, "ENA_AtkinsonBoore2006", max_sites_disagg=1),
        lambda path: not like_sites_differ(path),
    ),
    "labels-and-dependence": (
        labelled(group(point()) + cluster("c"), CAMPBELL, max_sites_disagg=1),
        like_sites_differ,
    ),
    "labels-and-mixture": (labelled(group(point()), MIXED), like_sites_differ),
}


@pytest.mark.parametrize("known", KNOWN_ERRORS, ids=lambda known: known.name)
def test_the_engine_has_the_error_if_and_only_if_the_table_says_so(job, known, monkeypatch):
    settings, is_wrong = TRIALS[known.name]
    if "site_labels" in settings and RELEASE < (3, 24):
        pytest.skip("site_labels came with engine 3.24")
    path = job([CAMPBELL], **settings)

    def severities():
        found = check_job(path, rehearse=False)
        return found[found.problem.str.contains(known.effect, regex=False)].severity.tolist()

    is_listed = known.releases[0] <= RELEASE <= known.releases[1]
    assert is_wrong(path) == is_listed, f"correct the releases of {known.name} in KNOWN_ERRORS"
    assert severities() == ["error"] * is_listed
    monkeypatch.setattr(engine_errors, "engine_version", lambda: "4.0.0")
    assert severities() == ["warning"] * (known.releases[1] >= NEWEST)
