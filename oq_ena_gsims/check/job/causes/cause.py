"""Why the engine failed, in the user's terms."""

from typing import NamedTuple


class Cause(NamedTuple):
    #: A file, with its line if that is known.
    place: str
    #: Whole sentences. Empty if the engine's own message says it all.
    words: str
    remedy: str
