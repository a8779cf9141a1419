"""Whether what `check` and `report` said of one of the engine's jobs is right."""

import tomllib
from pathlib import Path

EXPECTED = tomllib.loads((Path(__file__).parent / "expected.toml").read_text(encoding="utf-8"))
#: The codes of errors which say that the engine will stop.
STOPS = {
    *("engine-stops", "unreadable-input", "bad-branch", "missing-file", "imt-refused"),
    *("labelled-trees", "pandas-version", "too-many-sites", "sigma-parts-missing", "weights-sum"),
    "site-model-far",
}
#: Many of the jobs are coarse on purpose, so these errors are counted and not listed.
COARSE = (
    "not-converged",
    "few-levels",
    "rock-levels-short",
    "magnitudes-rounded",
    "sampling-error",
)


def errors_in(result):
    return {each["code"]: each for each in result["findings"] if each["severity"] == "error"}


def mistakes(name, result, expected=EXPECTED):
    """Each way in which the result of a job is wrong, in words."""
    if "traceback" in result:
        yield f"a traceback:\n{result['traceback']}"
        return
    for each in result["findings"]:
        if each["code"] == "rule-failed":
            yield f"a traceback in a rule: {each['problem']}"
    errors, listed = errors_in(result), expected.get(name, {})
    for code in errors.keys() - {*listed, *COARSE}:
        yield f"an error that is not listed: [{code}] {errors[code]['problem']}"
    for code in listed.keys() - errors.keys() - {"report"}:
        yield f"the listed error {code} did not come"
    if result["run"] == "finished":
        for code in errors.keys() & STOPS:
            yield f"a false error, since the job runs: [{code}] {errors[code]['problem']}"
        if "--hc" in result["summary"]:
            yield "it is said to need an earlier calculation, and it runs alone"
    if (
        result["run"] == "died"
        and not errors.keys() - set(COARSE)
        and result["status"] != "unfinished"
    ):
        yield f"a clean pass of a job that dies: {result['why']}"
    if result.get("confirmed") is False:
        yield f"whole runs do not bear out not-converged: {result['confirmation']}"
    if result["report"] == "refused" and "report" not in listed:
        yield f"a refusal of `report` that is not listed: {result['refusal']}"
    if result["report"] == "written" and "report" in listed:
        yield "the listed refusal of `report` did not come"
