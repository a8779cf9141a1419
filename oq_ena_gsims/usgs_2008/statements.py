"""What a reader of the job or of its report must be told, in the same words in both."""

from collections.abc import Iterable, Sequence

from ..engine.gsim_spec import GMPE
from ..logic_trees.usgs_2008 import matching_tree
from .model_files import COMMIT
from .source_xml import REGION_TREES

EDITION = (
    "The sources are from the 2008 edition of the USGS's national hazard model. Later editions "
    "have superseded it for design."
)
SUMMED_BRANCHES = (
    "The USGS's source branches for magnitude, recurrence and fault position are summed into the "
    "rates. That keeps the mean, but the fractiles leave those branches out: they show only the "
    "ground-motion models and the two backgrounds."
)
MAGNITUDES = (
    "Background magnitudes are mbLg, and all others are Mw. A mean magnitude mixes the two, as the "
    "USGS's own does."
)
OF_EVERY_JOB = (EDITION, SUMMED_BRANCHES, MAGNITUDES)

OTHER_TREES = (
    "This job is no USGS product. Its ground-motion trees are not those that the USGS used with "
    "these sources, so it reproduces no USGS map."
)
OTHER_FILES = (
    f"The source files differ from those that the USGS published at commit {COMMIT}, so the "
    "results may not be the USGS's."
)
CEILING = (
    "The USGS ends the distribution of ground motion at 3 g for PGA, and at 6 g for periods below "
    "0.75 s. The engine cannot."
)
OUR_SITE_RULE = (
    "Its site rule is ours (oq-ena-gsims), since the USGS's model is only for 760 m/s and hard "
    "rock. That rule does not replace a site-response analysis."
)
OUR_SPECTRUM = (
    "Its extended spectrum is ours (oq-ena-gsims), since the USGS's maps have only PGA and 0.1 to "
    "2 s."
)


def our_methods(site: str, spectrum: str) -> str:
    """What is not the USGS's in a job on the 2008 ground-motion trees.

    :param site: the trees' site condition: `"bc"`, `"hard_rock"` or `"vs30"`
    :param spectrum: `"published"` or `"extended"`
    :returns: the statement, or an empty string if all of it is the USGS's
    """
    ours = [OUR_SITE_RULE] * (site == "vs30") + [OUR_SPECTRUM] * (spectrum == "extended")
    start = "This job has the USGS's sources, relations and weights, but is no USGS product."
    return " ".join([start, *ours]) if ours else ""


def of_trees(sets: Iterable[tuple[str, Sequence[GMPE], Sequence[float]]]) -> str:
    """How the ground-motion trees of a job on these sources differ from the USGS's.

    :param sets: each branch set's tectonic region, ground-motion models and weights
    :returns: the statement, or an empty string if they are the USGS's
    """
    found = set()
    for region, gsims, weights in sets:
        tree = matching_tree(gsims, weights)
        if not tree or tree.name.split()[0] != REGION_TREES.get(region):
            return OTHER_TREES
        options = tree.branches[0].options
        found.add((options["site"], options.get("spectrum", "published")))
    return our_methods(*found.pop()) if len(found) == 1 else OTHER_TREES
