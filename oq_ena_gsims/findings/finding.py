"""One thing that a rule has to say."""

from collections.abc import Collection
from typing import Any, NamedTuple

SEVERITIES = ("error", "warning", "information")


class Finding(NamedTuple):
    #: Programs rely on it, so it never changes. docs/check.md lists them all.
    code: str
    severity: str
    place: str
    problem: str
    remedy: str
    #: A pattern for the engine's own report of the same thing, or for the code of a finding in the
    #: trial run's results. That then is not repeated.
    explains: str | None = None
    #: If this predicts that the engine will stop: the region in whose sources, or "*". It is
    #: dropped if a trial run gets through that region.
    stops: str | None = None
    #: The scenarios of a prediction that it is about, and its intensity measures if not all.
    where: Any = True
    imts: Collection[str] | None = None
    #: The places of the branches that it is about, if a rule on single branches made it.
    branches: Collection[str] = ()

    def __str__(self) -> str:
        return f"{self.severity.title()} [{self.code}]: {self.problem} {self.remedy}"
