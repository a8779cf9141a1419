"""What the user asked of a report, with the defaults filled in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..plots.figure import Look
from ..plots.numerals import chance, in_years, per_year, plain
from ..results.curves import probabilities
from ..results.source_groups import GroupChoice

#: In inches. A figure of this width fills the page's, at nine tenths of its size.
WIDTH = 8.0
#: The body shows so many return periods, and so many intensity measures. The appendix has all.
MOST_IN_BODY = 3


@dataclass(frozen=True)
class Choices:
    return_periods: list[float]
    #: False if they are the job's own, for then a disaggregation follows any `iml_disagg`.
    are_periods_given: bool
    #: Those of the return periods that were given as annual frequencies.
    as_frequencies: list[float]
    #: The intensity measures of every part but the curves and spectra, which have all.
    measures: list[str]
    are_measures_given: bool
    quantiles: Sequence[float] | None
    groups: GroupChoice
    #: Keys of `results.design.kinds.KINDS`, and the options for those.
    design: list[str]
    design_options: dict[str, Any]
    has_csv: bool
    #: Whether the report is of several sites, and whether of several jobs.
    has_several_sites: bool
    is_list: bool

    @property
    def main_periods(self) -> list[float]:
        return sorted(self.return_periods)[-MOST_IN_BODY:]

    @property
    def main_measures(self) -> list[str]:
        return self.measures[:MOST_IN_BODY]

    @property
    def outer_measures(self) -> list[str]:
        """The first and last of the main ones, which a sentence has room for."""
        return list(dict.fromkeys([self.main_measures[0], self.main_measures[-1]]))

    def period_name(self, return_period: float) -> str:
        """Such as `2,475 yr` or `10⁻⁴ a year`, as the user gave it."""
        return (per_year if return_period in self.as_frequencies else in_years)(return_period)

    def full_name(self, return_period: float, years: float) -> str:
        percent = plain(100 * probabilities([return_period], years)[0], 3)
        # 2% in 50 years is how a code says it, and 0.499% in 50 years is not.
        if return_period in self.as_frequencies or len(percent.replace(".", "").strip("0")) > 2:
            return f"{per_year(return_period)} ({in_years(return_period)})"
        return chance(return_period, years)

    def look(self, height: float, across: int = 1, part: float = 1) -> Look:
        """For panels of a `height` in inches, so many `across` a `part` of the page's width."""
        return Look(part * WIDTH / across, height, part * WIDTH, self.period_name, True)


def periods_of(annual_frequencies: float | Sequence[float] | None) -> list[float]:
    """The return periods of some annual frequencies of exceedance."""
    given = np.atleast_1d([] if annual_frequencies is None else annual_frequencies).astype(float)
    for each in given:
        if not 0 < each <= 1:
            raise ValueError(
                f"an annual frequency is above 0 and up to 1, such as 1e-4: not {each:g}"
            )
    return [float(f"{1 / each:.12g}") for each in given]  # or 1e-5 would give 99,999.99999999999
