"""Small pieces of English that messages and documents share."""

import math
from collections.abc import Iterable


def listed(words: Iterable[str]) -> str:
    """Such as `a, b and c`, each once."""
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def count_of_years(return_period: float) -> str:
    """Such as `2,475`. An annual probability of 1/N, which is N - 0.5 years, reads as N."""
    if not 10 <= return_period < math.inf:
        return f"{return_period:.2g}"
    rounded = float(f"{return_period:.2g}")
    # A job's probability has few figures: 0.004988 in 50 years stands for 10,000, and is 9,999.04.
    if return_period % 1 and math.isclose(return_period, rounded, rel_tol=1.5e-4):
        return f"{rounded:,.0f}"
    return f"{return_period + 0.01:,.0f}"
