"""The sigma of a random horizontal component, from the scatter between the two."""

import numpy as np
from openquake.hazardlib import const

from .columns import Columns, remembered
from .inputs import Array
from .options import Option
from .relation import Relation

#: How much of the variance between components, s², each choice adds.
SHARES = {"geometric_mean": 0.0, "random_1997": 1.0, "random_2005": 0.5}

SIGMA = Option(
    "sigma",
    "The standard deviation of ln motion.",
    {
        "geometric_mean": "The sigma of the geometric mean of the two horizontal components.",
        "random_1997": (
            "The sigma of a random horizontal component as first published, which the USGS used."
        ),
        "random_2005": (
            "The sigma of a random horizontal component after the errata of 2005, which halve "
            "the variance added for the scatter between components."
        ),
    },
)
DEPARTURE = (
    "Campbell 2004 says that its sigma includes the scatter between components. It does not: it "
    "is the sigma of the geometric mean, 7% to 16% below the one that the USGS used. It gives no "
    "between- and within-event parts, so those come from OpenSHA and the engine."
)


def declare(gsim: Relation) -> None:
    if SHARES[gsim.options["sigma"]] and gsim.options["component"] == "average":
        gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = const.IMC.RANDOM_HORIZONTAL


@remembered
def sigmas(C: Columns, choice: str) -> tuple[Array, Array, Array]:
    """The total, between-event and within-event sigmas."""
    added = SHARES[choice] * C.s**2
    return np.sqrt(C.sigma**2 + added), C.tau, np.sqrt(C.phi**2 + added)
