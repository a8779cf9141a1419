"""What a user may choose for the job: its ground-motion trees, site condition and periods."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from .. import logic_trees
from ..core.sites import VS30_RANGE
from ..engine.imts import measures, period
from ..logic_trees import Tree
from ..logic_trees.usgs_2008 import USGS_SITES
from ..motions import ground_motions
from . import statements
from .source_xml import BACKGROUND_REGIONS, FAULT_REGION

USGS_IMTS = ("PGA", *(f"SA({T})" for T in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0)))
#: With 25 and 2.5 Hz, at which the hazard of a nuclear site is given.
EXTENDED_IMTS = (
    *USGS_IMTS,
    "PGV",
    *(f"SA({T})" for T in (0.01, 0.02, 0.03, 0.04, 0.05, 0.4, 3.0, 5.0, 10.0)),
)


class JobChoices(NamedTuple):
    """Choices that are known to go together.

    :param relations: the year of the ground-motion trees, 2008 or 2002
    :param site: `"bc"`, `"hard_rock"` or `"vs30"`
    :param vs30: the job's Vs30, in m/s
    :param spectrum: `"published"` or `"extended"`
    :param trees: a ground-motion tree for each tectonic region
    :param imts: the intensity measures, by the engine's names
    """

    relations: int
    site: str
    vs30: float
    spectrum: str
    trees: list[Tree]
    imts: list[str]

    @property
    def ground(self) -> str:
        """The site condition, in words."""
        return "hard rock" if self.site == "hard_rock" else f"Vs30 {self.vs30:g} m/s"

    @property
    def departures(self) -> list[str]:
        """What a reader must be told of how these choices differ from the USGS's."""
        if self.relations != 2008:
            return [statements.OTHER_TREES]
        return list(filter(None, [statements.our_methods(self.site, self.spectrum)]))

    @classmethod
    def checked(
        cls,
        relations: int = 2008,
        site: str | None = None,
        vs30: float | None = None,
        spectrum: str = "published",
        imts: Sequence[str] = (),
    ) -> "JobChoices":
        """Refuse choices that do not go together, or with which the job would fail.

        :param relations: 2008 or 2002
        :param site: `"bc"` or `"hard_rock"`
        :param vs30: in m/s, in place of `site`
        :param spectrum: `"published"` or `"extended"`
        :param imts: intensity measures, or none for the usual ones
        :returns: the choices
        """
        if relations not in (2008, 2002):
            raise ValueError(f"relations is 2008 or 2002, not {relations!r}")
        if spectrum not in ("published", "extended"):
            raise ValueError(f'spectrum is "published" or "extended", not {spectrum!r}')
        if relations == 2008 and site != "vs30":  # at these two, our rule is the USGS's
            site = site or next((k for k, v in USGS_SITES.items() if v == vs30), None)
        site, vs30 = _site_condition(site, vs30)
        names = measures(imts or (EXTENDED_IMTS if spectrum == "extended" else USGS_IMTS))
        names = sorted(set(names), key=lambda imt: (period(imt), imt))
        trees = _checked_trees(relations, site, spectrum, tuple(names))
        return cls(relations, site, vs30, spectrum, trees, names)


@cache  # since a list of sites asks again for each
def _checked_trees(relations: int, site: str, spectrum: str, imts: tuple[str, ...]) -> list[Tree]:
    if relations == 2008 and spectrum == "published":
        for imt in imts:
            if imt == "PGV" or (imt.startswith("SA") and not 0.1 <= period(imt) <= 2):
                raise ValueError(
                    f"{imt} cannot be given with the USGS's own spectrum, which is PGA and 0.1 to "
                    "2 s. With -o spectrum=extended, our method adds PGV and 0.01 to 10 s"
                )
    trees = ground_motion_trees(relations, site, spectrum)
    for branch in (branch for tree in trees for branch in tree.branches):
        ground_motions(branch.gsim(), imts, mag=6, rjb=20, rrup=21, vs30=760)
    return trees


def _site_condition(site: str | None, vs30: float | None) -> tuple[str, float]:
    if vs30 is None:
        if (site := site or "bc") not in USGS_SITES:
            raise ValueError(f'site is "bc" or "hard_rock", not {site!r}. For soil, give --vs30')
        return site, USGS_SITES[site]
    if site not in (None, "vs30"):
        if USGS_SITES.get(site) == vs30:
            return site, USGS_SITES[site]
        raise ValueError(f"give site={site} or a Vs30, not both")
    low, high = VS30_RANGE
    if not low <= vs30 <= high:
        raise ValueError(f"Vs30 is in m/s, from {low:g} to {high:g}, not {vs30:g}")
    return "vs30", float(vs30)


def ground_motion_trees(relations: int, site: str, spectrum: str = "published") -> list[Tree]:
    """The ready trees of a job.

    :param relations: 2008 or 2002
    :param site: `"bc"`, `"hard_rock"` or `"vs30"`
    :param spectrum: `"published"` or `"extended"`
    :returns: a tree for the faults and for each background, named for its tectonic region
    """
    if relations == 2008:
        faults = logic_trees.east_2008_faults(site, spectrum)
        backgrounds = [
            logic_trees.east_2008_background(key, site, spectrum) for key in BACKGROUND_REGIONS
        ]
    else:
        faults = logic_trees.east_2002_faults(site=site, spectrum=spectrum)
        backgrounds = [logic_trees.east_2002_background(site=site, spectrum=spectrum)] * 2
    regions = FAULT_REGION, *BACKGROUND_REGIONS.values()
    return [x.for_region(name) for x, name in zip([faults, *backgrounds], regions, strict=True)]
