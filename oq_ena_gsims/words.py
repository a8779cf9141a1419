"""Small pieces of English that messages and documents share."""

from collections.abc import Iterable


def listed(words: Iterable[str]) -> str:
    """Such as `a, b and c`, each once."""
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last
