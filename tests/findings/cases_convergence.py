"""Jobs that have not converged, and jobs whose trial run goes wrong."""

from ..check.inputs import EVENT_BASED, SCENARIO, amplified, modified, point, tree
from .case import Case, job_of

LEVELS, CAMPBELL = "intensity_measure_types_and_levels", "ENA_Campbell2003"
DESIGN = {"poes": 0.02, "investigation_time": 50, "truncation_level": 3}
MANY = {LEVELS: '{"PGA": logscale(0.005, 5, 30)}'}
BINS = {"mag_bin_width": 1, "distance_bin_width": 50, "coordinate_bin_width": 9}
DISAGGREGATION = BINS | {"calculation_mode": "disaggregation", "num_epsilon_bins": 4}
#: The first ends too low, the second starts too high, and the third has too few between.
MISSED = '{"PGA": [0.001, 0.01, 0.05], "SA(0.2)": [0.9, 1.2, 1.5], "SA(1.0)": [0.001, 0.02, 3]}'


def without_time(monkeypatch):
    monkeypatch.setattr("oq_ena_gsims.check.convergence.runs.FIRST_SHARE", 0)
    # Or the run could end while the sample still runs, and so need no time.
    monkeypatch.setattr("oq_ena_gsims.check.rehearsal.trials.Trials.start_ahead", lambda *_: None)


def logging_an_error(monkeypatch):
    from oq_ena_gsims.check.rehearsal import child_process

    monkeypatch.setattr(
        child_process.base, "expose_outputs", lambda _: child_process.logging.error("a fault")
    )


CASES = [
    Case(
        "levels",
        {"levels-end-too-low", "poes-not-reached", "few-levels", "magnitudes-cut"},
        job_of([CAMPBELL], maximum_distance="[(5, 100), (6.8, 200)]", **DESIGN, **{LEVELS: MISSED}),
    ),
    Case(
        "rock levels",
        {"rock-levels-short"},
        job_of(
            [CAMPBELL],
            **amplified(2800) | DESIGN | {LEVELS: '{"PGA": logscale(0.005, 0.5, 25)}'},
        ),
    ),
    Case(
        "epsilons",
        {"epsilon-bins", "converged"},
        job_of([CAMPBELL], **DESIGN | MANY | DISAGGREGATION | {"truncation_level": 99}),
    ),
    Case(
        "catalogue",
        {"sampling-error", "intensity-threshold", "not-converged"},
        job_of(
            [CAMPBELL],
            source=point(mags=(5.2, 7)),
            width_of_mfd_bin=0.5,
            hazard_curves_from_gmfs="true",
            minimum_intensity=0.7,
            **EVENT_BASED | DESIGN | MANY | {"ses_per_logic_tree_path": 1000},
        ),
    ),
    Case(
        "no time",
        {"convergence-unmeasured"},
        job_of([CAMPBELL], **EVENT_BASED),
        patch=without_time,
    ),
    Case(
        "no hazard",
        {"zero-hazard", "engine-log"},
        job_of([CAMPBELL], truncation_level=0.1, **{LEVELS: '{"PGA": [0.9, 2]}'}),
        patch=logging_an_error,
    ),
    Case(
        "infinite",
        {"absurd-results"},
        job_of([modified(CAMPBELL, "set_scale_median_scalar.scaling_factor = inf")], **SCENARIO),
        patch=lambda monkeypatch: monkeypatch.setattr("oq_ena_gsims.findings.applying.RULES", []),
    ),
    Case(
        "stops", {"engine-stops"}, job_of([CAMPBELL], files={"tree.xml": tree({"Y": [CAMPBELL]})})
    ),
    Case("timed out", {"not-rehearsed"}, job_of([CAMPBELL]), check={"timeout": 0.001}),
]
