"""Sound jobs that others wrote. `benchmarks/check.py` makes a trial run of all of our examples."""

import sys
from pathlib import Path

import pytest

from job_examples.kappa_branches import run as kappa_branches
from oq_ena_gsims.check import check_job

from ..support import RELEASE, ROOT

pytestmark = pytest.mark.slow

EXAMPLES = sorted((ROOT / "job_examples").glob("*/job.ini"))
#: Without the two that take seconds to read.
DEMOS = sorted(
    path
    for path in Path(sys.prefix, "demos").glob("*/*/*.ini")
    if path.parent.name not in ("MedianSpectrum", "ClassicalBCR")
)
#: The modes in which a sample most easily leaves nothing to compute.
REHEARSED = ("memphis_disaggregation", "memphis_event_based", "saguenay_scenario")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_our_examples_have_no_error_or_warning(path, tmp_path):
    rehearse = path.parent.name in REHEARSED
    if path.parent.name == "kappa_branches":
        path = kappa_branches.prepare(tmp_path)  # its tables must be simulated first
    findings = check_job(path, rehearse=rehearse)
    assert findings.problem.tolist() == []
    assert findings.attrs["rehearsal"]["status"] == ("finished" if rehearse else "skipped")


@pytest.mark.parametrize("path", DEMOS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_engines_demos_have_no_error(path):
    findings = check_job(
        path, rehearse=path.parent.name in ("ScenarioRisk", "ScenarioLiquefaction")
    )
    assert findings.query("severity == 'error'").problem.tolist() == []
    assert "could not be applied" not in " ".join(findings.problem)


@pytest.mark.skipif(RELEASE == (3, 24), reason="this engine installs no demos")
def test_the_demos_are_installed():
    assert DEMOS
