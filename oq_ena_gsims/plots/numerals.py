"""Numbers as figures and reports write them."""

import math

from ..engine.imts import unit, with_unit
from ..results.curves import probabilities
from ..words import count_of_years

#: What stands before a design motion, by its `mark`.
SIGNS = {"above": "> ", "below": "< ", "gap": "≥ "}
#: A number under this is written with a power of ten.
SMALL = 0.000999
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(x: float, figures: int = 3, keep_zeros: bool = False) -> str:
    """Such as `2.5×10⁻⁴` or `10⁻⁴`, to some significant `figures`."""
    digits, _, exponent = f"{x:.{figures - 1}e}".partition("e")
    if not keep_zeros:
        digits = f"{float(digits):g}"
    return f"{digits}×" * (digits != "1") + "10" + str(int(exponent)).translate(_RAISED)


def plain(x: float, figures: int = 6) -> str:
    """A number with no trailing zeros, and with a power of ten if it is very small or large."""
    if x and math.isfinite(x) and not SMALL < abs(x) < 1.01e7:
        return power_of_ten(x, figures)
    return f"{float(f'{x:.{figures}g}'):,.12f}".rstrip("0").rstrip(".")


def three_figures(x: float) -> str:
    """A number above 0, with its trailing zeros."""
    if x < SMALL:
        return power_of_ten(x, keep_zeros=True)
    return f"{x:,.{max(0, 2 - math.floor(math.log10(float(f'{x:.3g}'))))}f}"


def in_figures(level: float, mark: str, bound: float) -> str:
    """A design motion to three figures, or what is known of it."""
    if mark == "unsampled":
        return "not sampled"
    return SIGNS.get(mark, "") + three_figures(bound if mark in ("above", "below") else level)


def in_years(return_period: float) -> str:
    """Such as `2,475 yr`."""
    return f"{count_of_years(return_period)} yr"


def chance(return_period: float, years: float) -> str:
    """Such as `2% in 50 yr (2,475 yr)`, or `10⁻⁴ a year (10,000 yr)`."""
    poe = probabilities([return_period], years)[0]
    words = f"{plain(poe, 3)} a year" if years == 1 else f"{plain(100 * poe, 3)}% in {years:g} yr"
    return f"{words} ({in_years(return_period)})"


def per_year(return_period: float) -> str:
    """Its annual frequency, such as `10⁻⁴ a year`."""
    return f"{plain(1 / return_period, 3)} a year"


def measure_name(imt: str) -> str:
    """Such as `SA(0.2 s)`."""
    return with_unit(imt).removesuffix(f" ({unit(imt)})")
