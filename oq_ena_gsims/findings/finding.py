"""One thing that a rule has to say."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

SEVERITIES = ("error", "warning", "information")


class Finding(NamedTuple):
    """It is made by calling a `codes.Code`."""

    #: Programs rely on it, so it never changes.
    code: str
    severity: str
    place: str
    #: What is so, for the analyst. What to do about it is the remedy.
    problem: str
    remedy: str
    #: What it means for the result, for a report's reader, who has not seen the job's files.
    reader: str = ""
    #: Whether it changes how the result may be used.
    is_on_first_page: bool = True
    #: The codes of findings that would only be its consequences, and so are not given.
    replaces: Collection[str] = ()
    #: A pattern for the engine's own report of the same thing, which then is not repeated.
    engine_says: str | None = None
    #: If this predicts that the engine will stop: the region in whose sources, or "*". It is
    #: dropped if a trial run gets through that region.
    stops: str | None = None
    #: What it is about, if not all: the scenarios of a prediction or the numbers of a job's sites,
    #: and the intensity measures.
    where: Any = True
    imts: Collection[str] | None = None
    #: The share or change that was measured, by which the worst of several sites is chosen.
    size: float = 0

    def __str__(self) -> str:
        return f"{self.severity.title()} [{self.code}]: {self.problem} {self.remedy}"


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Errors first, each finding once, and none that is only the consequence of another."""
    distinct: dict[tuple[str, ...], Finding] = {}
    for each in findings:
        key = each.code, each.place, each.problem, each.remedy
        if (earlier := distinct.get(key)) and isinstance(each.where, list):  # at other sites
            where = earlier.where is True or sorted({*earlier.where, *each.where})
            each = each._replace(where=where)
        distinct[key] = each
    replaced = {code for each in distinct.values() for code in each.replaces}
    kept = (each for each in distinct.values() if each.code not in replaced)
    return sorted(kept, key=lambda each: SEVERITIES.index(each.severity))
