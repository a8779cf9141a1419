"""Jobs that do not add up, or do not do what they say."""

from oq_ena_gsims.check.sums import common

from ..check.inputs import point, site_model, tree
from ..check.sums.pieces import (
    CAMPBELL,
    CLUSTER,
    CURVES,
    cluster,
    files,
    group,
    listed_ruptures,
)
from ..check.sums.test_hazard import DISAGGREGATION, LABELLED, LABELS, PASSED_OVER, SOURCES
from ..check.sums.test_sources import SWARM, larger, points
from ..check.test_what_it_says import MODEL
from ..support import RELEASE
from .case import Case, job_of

MISCOUNTED = {"source-lost", "source-repeated"}
UNSOUND = files(
    {"a": group(point(), point("big", mags=(6.5, 7.1), a=4.5)), "b": group(point("q"), point("r"))},
    *PASSED_OVER,
    first=["a.xml b.xml"],
)
UNCERTAIN = files({"a": group(point(), attributes='grp_probability="0.5"') + group(SWARM)})
SMALL_GRID = {"region": "-90.2 35.5, -90.1 35.5, -90.1 35.6", "region_grid_spacing": 20}
CASES = [
    Case(
        "unsound sources",
        {"source-rate", "source-twice", "magnitudes-rounded", "weights-differ"},
        job_of([CAMPBELL], files=UNSOUND, **CURVES | {"width_of_mfd_bin": 0.2}),
    ),
    Case(
        "not as it says",
        {"probabilities-sum", "engine-error", "setting-unused", "site-model-far", "engine-warning"},
        job_of(
            [CAMPBELL],
            **CURVES
            | site_model(MODEL, minimum_intensity=0.1, intensity_measure_types="PGV", **SMALL_GRID)
            | {"files": UNCERTAIN | {"sites.csv": MODEL}},
        ),
        not_here=() if RELEASE >= (3, 25) else {"probabilities-sum"},
    ),
    Case(
        "miscounted",
        MISCOUNTED,
        job_of(
            [CAMPBELL],
            files=files(
                {"a": points("p", "q"), "b": points("p", "q"), "c": cluster("c")},
                larger(applyToSources="p", applyToBranches="s0"),
                first=["a.xml c.xml", "b.xml c.xml"],
            ),
            **CURVES,
        ),
        not_here=() if RELEASE == (3, 26) else MISCOUNTED,
    ),
    Case(
        "a cluster under labels",
        {"mean-differs"},
        job_of(
            [CAMPBELL],
            files=files({"a": group(point()) + cluster("c")})
            | LABELS
            | {"tree.xml": tree({"X": [CAMPBELL]}, {"X": [CAMPBELL]})},
            **CURVES | LABELLED,
        ),
        not_here=() if (3, 25) <= RELEASE <= (3, 26) else {"mean-differs"},
    ),
    Case(
        "narrow edges",
        {"bins-sum", "bins-misfiled"},
        job_of(
            [CAMPBELL],
            files=files({"a": SOURCES}),
            disagg_bin_edges={"mag": [5.0, 6.0, 6.5], "dist": [40, 100, 200]},
            **DISAGGREGATION,
        ),
    ),
    Case(
        "a cluster disaggregated, with no time for sums",
        {"clusters-disaggregated", "not-summed"},
        job_of(
            [CAMPBELL],
            files=files(
                {"a": group(listed_ruptures("c", [7], "0 1"), attributes=CLUSTER.format("indep"))}
            ),
            **DISAGGREGATION,
        ),
        patch=lambda monkeypatch: monkeypatch.setattr(common, "LONGEST", -1),
    ),
]
