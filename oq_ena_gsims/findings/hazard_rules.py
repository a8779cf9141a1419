"""The limits by which a job's hazard is judged, and a rule on its bins of epsilon."""

from collections.abc import Iterator

from .applying import rule
from .codes import Input, declare
from .finding import Finding
from .study import Study

Findings = Iterator[Finding]

#: A design motion that is off by this much deserves a look, and by this much is wrong.
DOUBTFUL, WRONG = 0.03, 0.10
#: The engine's own limits on the magnitudes of `maximum_distance`.
LEAST_MAGNITUDE, GREATEST_MAGNITUDE = 2.5, 10.2

EPSILON_BINS = declare(
    "epsilon-bins",
    "Hazard curves and disaggregation",
    warning="a disaggregation's epsilon bins are over 2 wide, because `truncation_level` is large",
    needs=Input.SETTINGS,
    reader="The engine's own disaggregation has bins of epsilon that are too wide to be of use.",
)


def magnitude_limits(study: Study, region: str) -> tuple[list[tuple[float, float]], float, float]:
    """A region's `maximum_distance` by magnitude, and the magnitudes that it gives any distance."""
    limits = study.settings.maximum_distance
    pairs = [(float(mag), float(km)) for mag, km in limits.get(region) or limits["default"]]
    reaching = [i for i, (_, km) in enumerate(pairs) if km > 0] or [0]
    return pairs, pairs[max(reaching[0] - 1, 0)][0], pairs[min(reaching[-1] + 1, len(pairs) - 1)][0]


@rule(EPSILON_BINS)
def epsilon_bins(study: Study) -> Findings:
    """The engine spreads them evenly over the whole truncated distribution."""
    oq = study.settings
    if study.mode == "disaggregation" and "eps" not in oq.disagg_bin_edges:
        end, count = oq.truncation_level, oq.num_epsilon_bins
        if count > 1 and end > 4 and 2 * end / count > 2:
            problem = (
                f"The {count} epsilon bins run from {-end:g} to {end:g}, each "
                f"{2 * end / count:.3g} wide, so nearly all the hazard falls in one or two."
            )
            edges = [-end, -2, -1, 0, 1, 2, end]
            words = ", ".join(f"{x:g}" for x in edges)
            remedy = f'Give disagg_bin_edges = {{"eps": [{words}]}} in place of num_epsilon_bins.'
            yield EPSILON_BINS(study.place("num_epsilon_bins"), problem, remedy)
