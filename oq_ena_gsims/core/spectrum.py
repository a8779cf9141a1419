"""Our extension of an eastern relation to SA from 0.01 to 10 s, and to PGV.

It takes the shape of a reference spectrum (`donor` in the code), never its level. The relation's
ratio to that spectrum is constant beyond the relation's last period, is linear in log period from
PGA (placed at 0.01 s) to its first period, and for PGV is the ratio at 1 s. The reference spectrum
is the geometric mean of our point-source simulations of Frankel et al. 1996 and Atkinson and Boore
1995, which `tools.simulated_tables` writes.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from openquake.hazardlib.imt import IMT, PGA, PGV, SA

from . import grid
from .coefficients import Coefficients
from .inputs import Array, Values
from .options import Option
from .periods import kind

SHORTEST, LONGEST = 0.01, 10.0
#: The depth in km that turns a Joyner-Boore distance into a hypocentral one for that spectrum.
DONOR_DEPTH = 10.0
#: The reference spectrum's shape is constant beyond its tables.
DONOR_MAGNITUDES, DONOR_FARTHEST = (4.4, 8.4), 1000.0

OPTION = Option(
    "spectrum",
    "The range of intensity measures.",
    {
        "published": "Only the intensity measures that the paper gives, and periods between them.",
        "extended": (
            "PGV, and SA from 0.01 to 10 s. Those that the paper lacks come from this package's "
            "method, not the paper's."
        ),
    },
    ours={
        "extended": (
            "The intensity measures that the paper lacks follow the spectral shape of this "
            "package's point-source simulations. Tested on other relations, the error in natural "
            "logs has a standard deviation of 0.05 to 0.24 below 0.1 s, 0.06 to 0.16 at 3 and 4 s, "
            "0.1 to 0.3 at 5 s, and 0.2 to 0.5 at 10 s."
        )
    },
)
ADVICE = '. spectrum = "extended" adds PGV and SA from 0.01 to 10 s (our method, not the paper\'s)'


@cache
def donor(site: str) -> grid.Grid:
    return grid.Grid(Path(__file__).with_name("data") / f"donor_{site}.csv")


def held(table: Coefficients) -> Coefficients:
    """A table for the extended spectrum: its end rows repeated, and for PGV its row at 1 s."""
    first, last = (table.row(SA(table.periods[i])) for i in (0, -1))
    return Coefficients(
        {SA(SHORTEST): first, SA(LONGEST): last, PGV(): table.row(SA(1.0)), **table.rows}
    )


def anchors(table: Coefficients, imt: IMT) -> dict[IMT, float]:
    """The table's intensity measures that set the level of another, with their weights."""
    if table.covers(imt):
        return {imt: 1.0}
    if kind(imt) == "PGV":
        return {SA(1.0): 1.0}
    first, last = table.periods[0], table.periods[-1]
    if imt.period > last:
        return {SA(last): 1.0}
    weight = math.log(imt.period / SHORTEST) / math.log(first / SHORTEST)
    return {PGA(): 1 - weight, SA(first): weight}


class Extension:
    """How some intensity measures follow from those of a table: logs of motions, or of factors.

    `donors` gives the power of each site's reference spectrum, so `{"bc": 1, "hard_rock": -1}` is
    the shape of a factor between them. With none, the shape is flat.
    """

    def __init__(self, table: Coefficients, imts: Sequence[IMT], donors: Mapping[str, int]) -> None:
        #: The places of the intensity measures that the table lacks.
        self.added = [i for i, imt in enumerate(imts) if not table.covers(imt)]
        each = [anchors(table, imt) for imt in imts]
        needed = list(dict.fromkeys(imt for found in each for imt in found))
        #: The coefficients of the intensity measures to compute.
        self.C = table.columns(needed if self.added else imts)
        self.weights = np.array([[found.get(imt, 0.0) for imt in needed] for found in each])
        self.shape = None
        if self.added and donors:
            ln_y = sum(
                power * np.array([_over_anchors(site, imts[i], each[i]) for i in self.added])
                for site, power in donors.items()
            )
            self.shape = grid.Planes(donor("hard_rock"), np.asarray(ln_y))

    def level(self, ln_published: Array) -> Array:
        """Each measure's weighted anchors, from the values for `C`."""
        return self.weights @ ln_published if self.added else ln_published

    def add_shape(self, ln_y: Array, Mw: Values, r_hypo: Array) -> Array:
        """Add, in place, the reference spectrum's ratio of each IMT to its anchors."""
        if self.shape:
            low, high = DONOR_MAGNITUDES
            M = min(max(Mw, low), high) if isinstance(Mw, float) else np.clip(Mw, low, high)
            shapes = grid.look_up(self.shape, M, np.minimum(r_hypo, DONOR_FARTHEST))
            for i, shape in zip(self.added, shapes, strict=True):
                ln_y[i] += shape
        return ln_y


def _over_anchors(site: str, imt: IMT, weights: Mapping[IMT, float]) -> Array:
    own, *others = grid.planes_of(donor(site).table.columns([imt, *weights]), donor(site)).ln_y
    return own - sum(weight * ln_y for weight, ln_y in zip(weights.values(), others, strict=True))
