"""Findings that only the writing of a report brings to light."""

from oq_ena_gsims.report import gsim_section
from oq_ena_gsims.verification.tables import verify_in_use

from .case import Case, job_of


def failing(monkeypatch):
    monkeypatch.setattr(
        gsim_section, "verify_in_use", lambda gsims: verify_in_use(gsims).assign(passed=False)
    )


CASES = [
    Case(
        "a list with gaps",
        {"not-given", "job-left-out", "verification-failed"},
        job_of(["ENA_Campbell2003"]),
        patch=failing,
        after_run=lambda job_ini, datastore: [datastore, datastore.with_name("calc_99.hdf5")],
    )
]
