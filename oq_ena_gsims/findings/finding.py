"""One thing that a check has to say."""

from typing import NamedTuple


class Finding(NamedTuple):
    #: "error", "warning" or "information".
    severity: str
    place: str
    problem: str
    remedy: str
    #: A pattern for the engine's own report of the same thing, which then is not repeated.
    explains: str | None = None
    #: If this foretells that the engine will stop: the region in whose sources, or "*". A
    #: rehearsal that gets through that region overrules it.
    stops: str | None = None
