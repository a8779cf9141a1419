"""What a user may choose for the job: its ground-motion trees, site condition and periods."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import logic_trees
from ..core.sites import VS30_RANGE
from ..engine.imts import measures, period
from ..engine.usgs_2008_classes import HARD_ROCK_VS30
from ..engine.usgs_2008_classes import IMTS as USGS_IMTS
from ..logic_trees import Tree
from ..motions import ground_motions
from .source_xml import BACKGROUND_REGIONS, FAULT_REGION

#: The velocities that the USGS's program gives its two site conditions, in m/s.
VELOCITIES = {"bc": 760.0, "hard_rock": HARD_ROCK_VS30}

EXTENDED_IMTS = (
    *("PGA", "PGV", "SA(0.01)", "SA(0.02)", "SA(0.03)", "SA(0.05)", *USGS_IMTS[1:]),
    *("SA(3.0)", "SA(5.0)", "SA(10.0)"),
)

_NEEDS_2002 = (
    "The USGS's 2008 ground-motion tree is for 760 m/s or hard rock, and for PGA and 0.1 to 2 s. "
    "The 2002 trees (--relations 2002) go further, though that job is no USGS product"
)


class JobChoices(NamedTuple):
    """Choices that are known to go together.

    :param relations: the year of the ground-motion trees, 2008 or 2002
    :param site: `"bc"`, `"hard_rock"` or `"vs30"`
    :param vs30: the job's Vs30, in m/s
    :param trees: a ground-motion tree for each tectonic region
    :param imts: the intensity measures, by the engine's names
    """

    relations: int
    site: str
    vs30: float
    trees: list[Tree]
    imts: list[str]

    @property
    def ground(self) -> str:
        """The site condition, in words."""
        return "hard rock" if self.site == "hard_rock" else f"Vs30 {self.vs30:g} m/s"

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
        if relations == 2008 and (vs30 is not None or spectrum == "extended" or site == "vs30"):
            what = "spectrum=extended" if spectrum == "extended" else "a Vs30"
            raise ValueError(f"{what} cannot be given here. {_NEEDS_2002}")
        site, vs30 = _site_condition(site, vs30)
        names = measures(imts or (EXTENDED_IMTS if spectrum == "extended" else USGS_IMTS))
        names = sorted(set(names), key=lambda imt: (period(imt), imt))
        trees = ground_motion_trees(relations, site, spectrum)
        for imt in names:
            if relations == 2008 and not (imt == "PGA" or 0.1 <= period(imt) <= 2):
                raise ValueError(f"{imt} cannot be given here. {_NEEDS_2002}")
        for branch in (branch for tree in trees for branch in tree.branches):
            ground_motions(branch.gsim(), names, mag=6, rjb=20, rrup=21, vs30=vs30)
        return cls(relations, site, vs30, trees, names)


def _site_condition(site: str | None, vs30: float | None) -> tuple[str, float]:
    if vs30 is None:
        if (site := site or "bc") not in VELOCITIES:
            raise ValueError(f'site is "bc" or "hard_rock", not {site!r}. For soil, give --vs30')
        return site, VELOCITIES[site]
    if site not in (None, "vs30"):
        raise ValueError(f"give site={site} or a Vs30, not both")
    low, high = VS30_RANGE
    if not low <= vs30 <= high:
        raise ValueError(f"Vs30 is in m/s, from {low:g} to {high:g}, not {vs30:g}")
    return "vs30", float(vs30)


def ground_motion_trees(relations: int, site: str, spectrum: str = "published") -> list[Tree]:
    """The ready trees of a job.

    :param relations: 2008 or 2002
    :param site: `"bc"`, `"hard_rock"`, or for 2002 `"vs30"`
    :param spectrum: `"published"`, or for 2002 `"extended"`
    :returns: a tree for the faults and for each background, named for its tectonic region
    """
    if relations == 2008:
        faults = logic_trees.east_2008_faults(site)
        backgrounds = [logic_trees.east_2008_background(key, site) for key in BACKGROUND_REGIONS]
    else:
        faults = logic_trees.east_2002_faults(site=site, spectrum=spectrum)
        backgrounds = [logic_trees.east_2002_background(site=site, spectrum=spectrum)] * 2
    regions = FAULT_REGION, *BACKGROUND_REGIONS.values()
    return [x.for_region(name) for x, name in zip([faults, *backgrounds], regions, strict=True)]
