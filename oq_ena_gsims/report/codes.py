"""The findings that only the writing of a report can bring to light."""

from ..findings import Finding, Input, declare

TOPIC = "A report's design motions"
NOT_GIVEN = declare(
    "not-given",
    TOPIC,
    information="a part of the report cannot be computed from this job",
    needs=Input.DESIGN,
    first_page=True,
)
JOB_LEFT_OUT = declare(
    "job-left-out",
    TOPIC,
    error="one of several jobs has not finished, or cannot be read",
    needs=Input.DESIGN,
)
VERIFICATION_FAILED = declare(
    "verification-failed",
    "The installation",
    error="one of our relations fails a verification table for the options in use",
    needs=Input.DESIGN,
)


def not_given(parts: str, reason: str, is_plain: bool = False) -> Finding:
    """`is_plain` says that the reason names no setting or file, and so suits any reader."""
    problem = f"This report cannot give {parts}: {reason}."
    reader = problem if is_plain else f"This report cannot give {parts}. Appendix A says why."
    return NOT_GIVEN("", problem, "", reader=reader)


def job_left_out(name: str, reason: str) -> Finding:
    reader = f"{name} is missing from this report: its job has not finished, or cannot be read."
    return JOB_LEFT_OUT(name, f"{name} is left out: {reason}.", "", reader=reader)


def verification_failed(relation: str, reader_name: str, count: int) -> Finding:
    return VERIFICATION_FAILED(
        relation,
        f"{relation} FAILED {count} of its verification tables.",
        "Run oq-ena verify, install the package again, and then run the job again.",
        reader=f"The software's {reader_name} fails its verification, so the motions may be wrong.",
    )
