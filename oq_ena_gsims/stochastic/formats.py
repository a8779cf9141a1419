"""The version that each of our files carries."""

from numbers import Integral
from typing import Any


def check_version(found: Any, newest: int, kind: str) -> None:
    if isinstance(found, bool) or not isinstance(found, Integral) or int(found) < 1:
        raise ValueError(f"format_version must be a whole number from 1, not {found!r}")
    if int(found) > newest:
        raise ValueError(
            f"this {kind} has format version {found}, and this oq-ena-gsims reads up to "
            f"{newest}: upgrade oq-ena-gsims"
        )
