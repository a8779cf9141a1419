"""A few of the engine's own jobs. `make test-engine-jobs` tries them all."""

import sys

import pytest

from ..support import RELEASE
from . import trying
from .judging import EXPECTED, mistakes

pytestmark = pytest.mark.slow

NAMES = [
    "scenario/case_16/job.ini",  # which only imports assets
    "scenario/case_11/job.ini",  # which dies of duplicate sites
    "event_based/case_1/job_from_ses.ini",  # which names its parent's file
    "disagg/case_4/job_with_site_model.ini",  # which has two mistakes
    "classical/case_01/job.ini",
    "classical_damage/case_1a/job_haz.ini",  # which the engine stores as classical_damage
]


@pytest.mark.skipif(sys.platform != "linux", reason="each job runs in a fork")
@pytest.mark.parametrize("name", NAMES)
def test_a_job(name, tmp_path):
    if not (trying.INSTALLED / name).exists():
        pytest.skip("this engine does not have that test job")
    if name in EXPECTED and RELEASE != (3, 25):
        pytest.skip("the listed errors are those of engine 3.25's jobs")
    trying.copy_jobs(tmp_path, name.rpartition("/")[0].removesuffix("/case_1a"))
    (tmp_path / "run").mkdir()
    result = trying.tried(tmp_path / name, tmp_path / "run")
    assert list(mistakes(name, result)) == []
    assert result["status"] in ("finished", "failed")
    assert result["report"] == "written" * name.startswith("classical")


STOP = {"code": "engine-stops", "severity": "error", "problem": ""}
SOUND = {"findings": [], "status": "finished", "summary": "", "run": "finished", "report": ""}


@pytest.mark.parametrize(
    ("result", "listed", "words"),
    [
        ({"traceback": "KeyError"}, {}, "a traceback"),
        ({"run": "died", "why": ""}, {}, "a clean pass of a job that dies"),
        ({"findings": [STOP]}, {"engine-stops": "why"}, "a false error"),
        ({"findings": [STOP], "run": "died"}, {}, "an error that is not listed"),
        ({}, {"engine-stops": "why"}, "did not come"),
        ({"summary": "needs --hc"}, {}, "it runs alone"),
        ({"confirmed": False, "confirmation": ""}, {}, "do not bear out"),
        ({"report": "refused", "refusal": ""}, {}, "a refusal"),
    ],
)
def test_each_kind_of_mistake_fails(result, listed, words):
    [found] = mistakes("job", SOUND | result, {"job": listed})
    assert words in found
