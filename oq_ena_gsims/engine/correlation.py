"""The correlation of epsilon between periods, by Baker and Jayaram 2008, as the engine has it."""

from openquake.hazardlib.imt import SA

#: The periods that the correlation was fitted to, in seconds.
SHORTEST, LONGEST = 0.01, 10.0


def correlation(period: float, other: float) -> float:
    """Between SA at two periods, in seconds. PGA, whose period is 0, counts as the shortest.

    At 0 itself the equations would give PGA and SA(0.01) a correlation of 0.81.
    """
    from openquake.hazardlib.cross_correlation import BakerJayaram2008

    imts = (SA(max(each, SHORTEST)) for each in (period, other))
    return float(BakerJayaram2008().get_correlation(*imts))
