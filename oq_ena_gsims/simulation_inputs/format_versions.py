"""The version that each of our files carries."""

from numbers import Integral
from typing import Any

#: Raise it too when a seed comes to give other records, so that no run mixes the two kinds.
CHECKPOINT_VERSION = 2
#: Of a model file and of a table. Version 2 adds the host-to-target adjustment. Anything
#: else is still written as version 1, so that earlier releases can read it.
PLAIN_VERSION, HYBRID_VERSION = 1, 2


def check_version(found: Any, newest: int, kind: str) -> None:
    if isinstance(found, bool) or not isinstance(found, Integral) or int(found) < 1:
        raise ValueError(f"format_version must be a whole number from 1, not {found!r}")
    if int(found) > newest:
        raise ValueError(
            f"this {kind} has format version {found}, and this oq-ena-gsims reads up to "
            f"{newest}: upgrade oq-ena-gsims"
        )
