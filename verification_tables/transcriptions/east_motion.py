"""From an eastern relation's own equations to its motion at any site and period.

The vs30 rule and the extended spectrum are the project's own, and are written here from their
specification. Medians are natural logs of g or cm/s until the last step.
"""

import math

from . import east_common as common
from . import east_donor_figures as donors
from . import east_soil
from .east_common_figures import BC_FACTORS, Table
from .east_grids import Amplitudes

LN_BC_FACTORS: Table = {imt: (math.log(factor),) for imt, (factor,) in BC_FACTORS.items()}
HARD_ROCK_DONOR = Amplitudes(donors.HARD_ROCK_MAGNITUDES, donors.HARD_ROCK_GRIDS)
BC_DONOR = Amplitudes(donors.BC_MAGNITUDES, donors.BC_GRIDS)

SHORTEST, LONGEST = 0.01, 10.0  # s, the ends of an extended spectrum


class Motion:
    """A relation at one row of inputs. A subclass gives its own equations and their ranges."""

    # The first and last periods, in seconds.
    HARD_ROCK_SPAN: tuple[float, float]
    BC_SPAN = (0.1, 2.0)
    # Whether it has PGV, and a B/C motion of its own in place of the USGS factors.
    HAS_PGV = False
    HAS_BC = False
    HARD_ROCK_VS30 = 2000.0  # m/s
    SHARE: Table

    def __init__(self, settings: dict, row: dict, distance: float) -> None:
        """The distance is that to a point source, in km: the donors are read at it."""
        self.settings, self.row, self.distance = settings, row, distance
        self.extended = settings.get("spectrum") == "extended"

    def mw(self) -> float:
        """The row's magnitude as Mw."""
        if self.settings["magnitude"] == "mLg":
            return common.convert_mlg(self.row["rup_mag"], self.settings["conversion"])
        return self.row["rup_mag"]

    def hard_rock(self, imt: float | str) -> float:
        """The relation's own median on hard rock."""
        raise NotImplementedError

    def bc(self, imt: float | str) -> float:
        """The relation's own median on the B/C boundary, if it has one."""
        raise NotImplementedError

    def sigma(self, imt: float | str) -> float:
        """The authors' standard deviation in natural log units, if they give one."""
        raise NotImplementedError

    # The four parts that a median is made of: "hard_rock", "bc", "bc_factor" and "share_factor"

    def _share_factor(self, imt: float | str) -> float:
        """ln of the SHARE factor, for rock of 800 m/s and the style of faulting."""
        reverse, rock = common.coefficients(self.SHARE, imt)
        normal, rake = 0.95, self.row["rup_rake"]
        factor = rock * reverse**-0.81 * normal**-0.01
        if 30.0 < rake <= 150.0:
            factor *= reverse
        elif -120.0 < rake <= -60.0:
            factor *= normal
        return math.log(factor)

    def _published(self, part: str, imt: float | str) -> float:
        """X, the part where it is known."""
        if part == "bc_factor":
            return common.coefficients(LN_BC_FACTORS, imt)[0]
        if part == "share_factor":
            return self._share_factor(imt)
        return self.bc(imt) if part == "bc" else self.hard_rock(imt)

    def _span(self, part: str) -> tuple[float, float]:
        """The first and last periods at which the part is known."""
        if part == "share_factor":
            tabulated = common.periods(self.SHARE)
            return tabulated[0], tabulated[-1]
        return self.HARD_ROCK_SPAN if part == "hard_rock" else self.BC_SPAN

    def _donor(self, part: str, imt: float | str) -> float:
        """D, whose shape the part borrows."""
        if part == "share_factor":
            return 0.0
        if part == "bc_factor":
            return self._donor("bc", imt) - self._donor("hard_rock", imt)
        donor = BC_DONOR if part == "bc" else HARD_ROCK_DONOR
        return donor.ln(min(max(self.mw(), 4.4), 8.4), min(self.distance, 1000.0), imt)

    def _anchors(self, part: str, imt: float | str) -> list[tuple[float | str, float]]:
        """The measures, with weights, that tie the donor to the part. None where it is known."""
        if isinstance(imt, str):
            has_pgv = self.HAS_PGV and part in ("hard_rock", "bc")
            return [(1.0, 1.0)] if imt == "pgv" and not has_pgv else []
        if not SHORTEST <= imt <= LONGEST:
            raise ValueError(f"{imt} s is outside {SHORTEST} to {LONGEST} s")
        first, last = self._span(part)
        if imt < first:
            w = math.log(imt / SHORTEST) / math.log(first / SHORTEST)
            return [("pga", 1.0 - w), (first, w)]
        return [(last, 1.0)] if imt > last else []

    def _part(self, part: str, imt: float | str) -> float:
        """X, or beyond it in an extended spectrum, D plus the X - D of the anchors."""
        anchors = self._anchors(part, imt) if self.extended else []
        if not anchors:
            return self._published(part, imt)
        offset = sum(w * (self._published(part, at) - self._donor(part, at)) for at, w in anchors)
        return self._donor(part, imt) + offset

    # Sites

    def on(self, site: str, imt: float | str) -> float:
        """The median on "hard_rock", "bc" or "share"."""
        if site == "hard_rock" or (site == "bc" and self.HAS_BC):
            return self._part(site, imt)
        return self._part("hard_rock", imt) + self._part(site + "_factor", imt)

    def on_soil(self, imt: float | str) -> float:
        """The B/C median with the soil term, whose driving PGA has neither cap nor component."""
        pga = math.exp(self.on("bc", "pga"))
        term = self.settings.get("soil_term", "2006")
        return self.on("bc", imt) + east_soil.ln_factor(term, self.row["site_vs30"], pga, imt)

    def _hardness(self) -> float:
        """The weight of hard rock against B/C: linear in ln vs30 between their velocities."""
        weight = math.log(self.row["site_vs30"] / 760.0) / math.log(self.HARD_ROCK_VS30 / 760.0)
        return min(max(weight, 0.0), 1.0)

    def median(self, imt: float | str) -> float:
        """The median at the site, before any cap."""
        site = self.settings["site"]
        if not site.startswith("vs30"):
            return self.on(site, imt)
        if self.row["site_vs30"] < 760.0:
            return self.on_soil(imt)
        # B/C is read even where it has no weight, so that every site has the same measures.
        weight = self._hardness()
        return (1.0 - weight) * self.on("bc", imt) + weight * self.on("hard_rock", imt)

    # The last steps

    def _limit(self, site: str, imt: float | str) -> float:
        """ln of the USGS limit in g, for PGA or a period up to 0.5 s."""
        if isinstance(imt, str):
            return math.log(1.5)
        if not self.extended:
            return math.log(3.0)
        if site.startswith("vs30"):
            weight = self._hardness()
            return (1.0 - weight) * self._limit("bc", imt) + weight * self._limit("hard_rock", imt)
        first = self.BC_SPAN[0] if site == "bc" else self.HARD_ROCK_SPAN[0]
        if site == "share":
            first = max(first, self._span("share_factor")[0])
        w = min(math.log(imt / SHORTEST) / math.log(first / SHORTEST), 1.0)
        return (1.0 - w) * math.log(1.5) + w * math.log(3.0)

    def _total_sigma(self, imt: float | str) -> float:
        """The sigma that the options name."""
        if self.settings["sigma"] == "usgs2002":  # Campbell (2004), section A3
            if imt == "pgv" and not self.extended:
                raise ValueError("The USGS 2002 sigma is not defined for PGV")
            return 0.75 if _is_short(imt) else 0.80
        if isinstance(imt, str):
            return self.sigma(1.0 if imt == "pgv" and not self.HAS_PGV else imt)
        first, last = self.HARD_ROCK_SPAN
        return self.sigma(min(max(imt, first), last))

    def results(self, imt: float | str) -> dict[str, float]:
        """The median in g or cm/s, and the total standard deviation."""
        ln_y = self.median(imt)
        if self.settings["cap"] and _is_short(imt):
            ln_y = min(ln_y, self._limit(self.settings["site"], imt))
        factor = 1.15 if self.settings.get("component") == "larger" else 1.0
        return {"MEAN": factor * math.exp(ln_y), "TOTAL_STDDEV": self._total_sigma(imt)}


def _is_short(imt: float | str) -> bool:
    """Whether the measure is PGA or a period up to 0.5 s, which the USGS treats apart."""
    return imt == "pga" if isinstance(imt, str) else imt <= 0.5
