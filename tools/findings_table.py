"""The manual's list of findings, from their declarations."""

from collections.abc import Iterator

from oq_ena_gsims.findings.applying import load
from oq_ena_gsims.findings.codes import CODES, Code

#: The order of the topics. Any other follows these.
TOPICS = (
    "Files and settings",
    "Sites and distances",
    "Ground-motion models",
    "Site conditions",
    "Branch sets",
    "Hazard curves and disaggregation",
)


def every_code() -> dict[str, Code]:
    for package in ("findings", "check", "report"):
        load(f"oq_ena_gsims.{package}")
    return CODES


def _row(code: Code) -> str:
    meanings = " ".join(f"{name.title()}: {words}." for name, words in code.meanings.items())
    given_by = "".join(name.strip("-")[0].upper() for name in code.entry_points)
    return f"| `{code.name}` | {meanings} | {given_by} |"


def findings() -> Iterator[str]:
    codes = sorted(every_code().values(), key=lambda code: code.name)
    for topic in dict.fromkeys([*TOPICS, *sorted(code.topic for code in codes)]):
        yield f"### {topic}"
        rows = (_row(code) for code in codes if code.topic == topic)
        yield "\n".join(["| Code | Severity, and when | In |", "|---|---|---|", *rows])
